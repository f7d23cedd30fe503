"""The rows of a matrix file, one at a time, since the whole may be gigabytes of text."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice

import numpy as np

from corc_client.inputs.files.decoding import stream_lines
from corc_client.inputs.files.numbers import NumberReader, StoredNumber, parse_number, plain_row
from corc_client.inputs.files.rows import detect_separator, split_line
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.files.workbook import Workbook
from corc_client.inputs.headers.units import UNITS
from corc_client.inputs.matrices.no_road import BLANKS, WORDS
from corc_core.arrays import Floats, Ints

_SAMPLE_CELLS = 200_000
# Durations are seconds, so a number format with one of these units makes its cell a fault.
_NOT_SECONDS = {word for word, unit in UNITS.items() if unit.measure == "time" and unit.size != 1}
_SPECIAL = dict.fromkeys(BLANKS, np.nan) | dict.fromkeys(WORDS, np.inf)
_SHEETS = {"distance": ("matrix", "distances", "distance"), "duration": ("durations", "duration", "times", "time")}
# In the quick way of reading, NaN is kept for blanks.
_NO_ROAD = re.compile("n(?:ull|an|one|a)(?!\\w)", re.IGNORECASE)
_NUMBER_LIKE = re.compile(r"\s*[\d.,]+\s*")


class MatrixRow:
    """Text is split into cells only if the quick way of reading it fails."""

    def __init__(self, rows: "MatrixRows", line: int, content: str | list[str]) -> None:
        self.line = line
        self._rows = rows
        self._content = content

    @cached_property
    def cells(self) -> list[str]:
        if isinstance(self._content, list):
            return self._content
        return split_line(self._content, self._rows.separator or ",")

    @cached_property
    def width(self) -> int:
        """The number of cells, less blank ones at the end."""
        return next((index + 1 for index in reversed(range(len(self.cells))) if self.cells[index].strip()), 0)

    @property
    def filled(self) -> int:
        """The number of cells that are neither blank nor a dash."""
        return sum(cell.strip() not in BLANKS for cell in self.cells)

    def label(self, column: int) -> str:
        cells = self._split(column + 1)[0]
        return cells[column].strip() if column < len(cells) else ""

    @property
    def what(self) -> str:
        return self._rows.what

    def has_room_for(self, cells: int) -> bool:
        """Whether the cells that it lacks at its end are blank, and not cut off. A sheet does not store those."""
        return self._rows.separator is None or len(self.cells) >= max(cells, self._rows.usual_cells)

    def is_filler(self, column: int) -> bool:
        """Whether a cell is 0 or no number, as on the diagonal."""
        return not parse_number(self.label(column))

    def quick_numbers(self, start: int, count: int, diagonal: int) -> Floats | None:
        """The `count` cells from `start`, as `numbers` gives them, if they are plain. `diagonal` may hold anything."""
        values = self._quick_numbers(start, diagonal)
        if values is not None and len(values) < count and self.has_room_for(start + count):
            values = np.append(values, np.full(count - len(values), np.nan))
            values[diagonal] = 0
        return values if values is not None and len(values) == count else None

    def numbers(self, cells: list[str], wanted: Ints, diagonal: int) -> Floats:
        """The `wanted` of `cells`, with NaN for a blank and infinity for a word that says "no road"."""
        cells = cells + [""] * (int(wanted.max()) + 1 - len(cells))
        chosen = [cells[column] for column in wanted.tolist()]
        chosen[diagonal] = "0"
        values = np.array([_SPECIAL.get(cell.strip().lower(), 0.0) for cell in chosen])
        plain = np.flatnonzero(values == 0)
        values[plain] = self._rows.reader.column(
            self.what, [chosen[i] for i in plain.tolist()], [self.line] * len(plain)
        )
        return values

    def _split(self, count: int) -> tuple[list[str], str | None]:
        """At least the first `count` cells, and the text after them if it has no quotes."""
        separator = self._rows.separator
        if isinstance(self._content, list) or separator is None:
            return self.cells, None
        if '"' not in self._content:
            parts = self._content.split(None if separator == " " else separator, count)
            return parts, parts[count] if len(parts) > count else None
        label, _, rest = self._content.rpartition('"' + separator)
        if count == 1 and '"' not in rest and len(cells := split_line(label + '"', separator)) == 1:
            return cells, rest
        return self.cells, None

    def _quick_numbers(self, start: int, diagonal: int) -> Floats | None:
        text, separator = self._split(start)[1], self._rows.separator
        if text is None or separator is None:
            return None
        marks = {mark for mark in ".," if mark != separator and mark in text}
        if not marks <= {self._rows.reader.settled_mark()}:
            return None
        text = (text.replace(",", ".") if "," in marks else text).rstrip().rstrip(separator)
        split_at = None if separator == " " else separator
        if not text.strip():
            return None
        if "n" in text or "N" in text:
            text = _NO_ROAD.sub(" -1 ", text)
        if split_at and (split_at * 2 in text or text.startswith(split_at)):
            text = separator.join([cell or "nan" for cell in text.split(separator)])
        with suppress(ValueError):
            values = plain_row(text, split_at)
            values[diagonal : diagonal + 1] = 0
            return values
        cells = text.split(split_at, diagonal + 1)
        cells[diagonal : diagonal + 1] = ["0"]
        with suppress(ValueError):
            return plain_row(separator.join(cells), split_at)
        return None


class MatrixRows:
    """`what` is distance or duration."""

    def __init__(self, source: Source, size: int, what: str) -> None:
        self.source, self.what = source, what
        self._size = size
        self._label_move: tuple[int, int] | None = None
        self._workbook = Workbook(source) if source.is_workbook else None
        self.separator = None if self._workbook else detect_separator(source, stream_lines(source), ",;\t| ") or " "

    def after(self, line: int) -> Iterator[MatrixRow]:
        """The rows below `line` that are not blank or comments."""
        return map(self._with_label_in_front, self._as_written(line))

    def move_labels(self, column: int, to: int) -> None:
        """From now on, rows read as if their labels were in column `to`."""
        self._label_move = column, to

    @cached_property
    def usual_cells(self) -> int:
        """How many cells the first rows have, which is one too many where every line ends in a separator."""
        counts = sorted(len(row.cells) for row in islice(self.after(0), 9))
        return counts[len(counts) // 2]

    @cached_property
    def reader(self) -> NumberReader:
        # The first row and column may be labels, whose points and commas prove nothing.
        rows = islice(self.after(0), 1, 2 + _SAMPLE_CELLS // self._size)
        cells = (cell for row in rows for cell in row.cells[1:] if not isinstance(cell, StoredNumber))
        return NumberReader(self.source, self.separator, ["\n".join(filter(_NUMBER_LIKE.fullmatch, cells))])

    def _as_written(self, line: int) -> Iterator[MatrixRow]:
        if self._workbook:
            rows = self._workbook.rows(self._sheet(self._workbook), _NOT_SECONDS if self.what == "duration" else ())
            return (MatrixRow(self, at, cells) for at, cells in rows if at > line and "".join(cells).strip())
        lines = enumerate(stream_lines(self.source), 1)
        blank = f' \t"{self.separator}'
        return (
            MatrixRow(self, at, text)
            for at, text in lines
            if at > line and text.strip(blank) and not (text[0] == "#" and text.count(self.separator or ",") < 1)
        )

    def _with_label_in_front(self, row: MatrixRow) -> MatrixRow:
        if self._label_move is None or row.width <= self._label_move[0]:
            return row
        (column, to), cells = self._label_move, list(row.cells)
        cells.insert(to, cells.pop(column))
        return MatrixRow(self, row.line, cells)

    def _sheet(self, workbook: Workbook) -> str:
        option = "`matrix_sheet`" if self.what == "distance" else "`duration_matrix_sheet`"
        sheets = workbook.sheets(option)
        sheets = [name for name in sheets if name.lower() in _SHEETS[self.what]] or sheets
        if len(sheets) > 1:
            sheets = [name for name in sheets if any(any(cells) for _, cells in islice(workbook.rows(name), 100))]
        if len(sheets) != 1:
            cause = f"cannot tell which sheet holds the matrix ({', '.join(map(shown, sheets))})"
            raise self.source.error(f"{cause}; choose with {option}")
        return sheets[0]
