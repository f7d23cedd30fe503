"""Tables that run on from page to page, under a footer that counts the pages of each sheet."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas

from corc_client.outputs.sheets.pdf_text import BOLD, SMALL, STAND_IN, Style, Typesetter
from corc_client.outputs.style import INK, MUTED_INK

MARGIN, PADDING = 36.0, 4.0
WIDTH, TOP, BOTTOM = A4[0] - 2 * MARGIN, A4[1] - MARGIN, 56.0
RULE, SHADE = "#c5ccd6", "#eef1f5"
TITLES = Style(BOLD, 7.5, MUTED_INK)
MISSING_NOTE = (
    f"{STAND_IN} stands for a letter that cannot be printed here. The driver's page and the workbook have it."
)

Text = tuple[str, Style]
Cell = Sequence[Text]


class Column(NamedTuple):
    title: str
    width: float
    right: bool = False


@dataclass(frozen=True)
class Row:
    """With `tick`, the first cell begins with a box."""

    cells: Sequence[Cell]
    tick: bool = False
    shaded: bool = False


class Pages:
    """The pages of one sheet. They are drawn at the end, when their number is known. `y` runs up the page."""

    def __init__(self, canvas: Canvas, setter: Typesetter) -> None:
        self._canvas, self._setter, self.y = canvas, setter, TOP
        self._pages: list[list[Callable[[], None]]] = [[]]
        self._with_stand_ins: set[int] = set()

    def draw(self, drawing: Callable[[], None]) -> None:
        self._pages[-1].append(drawing)

    def need(self, height: float) -> None:
        """Begin a new page unless this one has so much room."""
        if self.y - height < BOTTOM:
            self._pages.append([])
            self.y = TOP

    def paragraph(self, text: str, style: Style, width: float = WIDTH) -> None:
        for line in self._setter.lines(text, style, width):
            self.need(style.leading)
            self._put(line, style, MARGIN, self.y)
            self.y -= style.leading

    def table(self, columns: Sequence[Column], rows: Iterable[Row], heading: Cell = ()) -> None:
        """A row stays in one piece unless it is taller than a page. Titles stand again on each page."""
        titles, titled_page = self._set(columns, Row([[(column.title, TITLES)] for column in columns])), 0
        for row in rows:
            cells = self._set(columns, row)
            above = 0.0 if titled_page else _height(titles) + sum(style.leading for _, style in heading)
            self.need(above + (height if (height := _height(cells)) < (TOP - BOTTOM) / 2 else 60))
            for text, style in () if titled_page else heading:
                self.paragraph(text, style)
            tick = row.tick
            while True:
                if titled_page != len(self._pages) and any(titles):
                    self._row(columns, titles, rule=INK)
                titled_page = len(self._pages)
                fitting = [_fitting(cell, self.y - BOTTOM - 2 * PADDING) for cell in cells]
                self._row(columns, fitting, tick=tick, shaded=row.shaded)
                cells, tick = [cell[len(done) :] for cell, done in zip(cells, fitting, strict=True)], False
                if not any(cells):
                    break
                self.need(TOP)

    def finish(self, footer: str) -> None:
        footer = self._setter.one_line(footer, SMALL, WIDTH - 80)
        for number, drawings in enumerate(self._pages, 1):
            for drawing in drawings:
                drawing()
            self._write(footer, SMALL, MARGIN, MARGIN + 2)
            count = f"Page {number} of {len(self._pages)}"
            self._write(count, SMALL, MARGIN + WIDTH - SMALL.width_of(count), MARGIN + 2)
            if number in self._with_stand_ins or STAND_IN in footer:
                self._write(MISSING_NOTE, SMALL, MARGIN, MARGIN + 13)
            self._canvas.showPage()

    def _set(self, columns: Sequence[Column], row: Row) -> list[Cell]:
        return [
            [
                (line, style)
                for text, style in cell
                for line in self._setter.lines(text, style, column.width - 2 * PADDING)
            ]
            for column, cell in zip(columns, row.cells, strict=True)
        ]

    def _row(
        self,
        columns: Sequence[Column],
        cells: list[Cell],
        *,
        tick: bool = False,
        shaded: bool = False,
        rule: str = RULE,
    ) -> None:
        height, x = _height(cells), MARGIN
        self.draw(partial(self._frame, self.y, height, sum(column.width for column in columns), tick, shaded, rule))
        for column, cell in zip(columns, cells, strict=True):
            y = self.y - PADDING
            for line, style in cell:
                self._put(
                    line, style, x + (column.width - PADDING - style.width_of(line) if column.right else PADDING), y
                )
                y -= style.leading
            x += column.width
        self.y -= height

    def _frame(self, top: float, height: float, width: float, tick: bool, shaded: bool, rule: str) -> None:
        canvas = self._canvas
        if shaded:
            canvas.setFillColor(SHADE)
            canvas.rect(MARGIN, top - height, width, height - 0.3, stroke=0, fill=1)
        canvas.setLineWidth(0.6)
        canvas.setStrokeColor(rule)
        canvas.line(MARGIN, top - height, MARGIN + width, top - height)
        if tick:
            canvas.setStrokeColor(INK)
            canvas.roundRect(MARGIN + 1, top - PADDING - 10.5, 10, 10, 1.5)

    def _put(self, line: str, style: Style, x: float, top: float) -> None:
        if STAND_IN in line:
            self._with_stand_ins.add(len(self._pages))
        self.draw(partial(self._write, line, style, x, top))

    def _write(self, line: str, style: Style, x: float, top: float) -> None:
        self._canvas.setFont(style.font, style.size)
        self._canvas.setFillColor(style.colour)
        self._canvas.drawString(x, top - style.size, line)


def _height(cells: Sequence[Cell]) -> float:
    return 2 * PADDING + max(sum(style.leading for _, style in cell) for cell in cells)


def _fitting(cell: Cell, room: float) -> Cell:
    return [text for text in cell if (room := room - text[1].leading) >= -1e-6]
