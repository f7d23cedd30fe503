"""Route sheets for printing. Each begins on a new page, and the stops that are on none come last."""

import warnings
from collections.abc import Callable, Collection
from functools import partial
from itertools import islice
from typing import BinaryIO

from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas

from corc_client.outputs.figures.set_aside import status_counts
from corc_client.outputs.sheets.contents import Entry, Place, Sheet, Trip, sheets_of, unserved_of
from corc_client.outputs.sheets.pdf_pages import MARGIN, PADDING, RULE, WIDTH, Cell, Column, Pages, Row
from corc_client.outputs.sheets.pdf_text import BOLD, PLAIN, REGULAR, SMALL, STAND_IN, STRONG, Style, Typesetter
from corc_client.outputs.sheets.sketch import MARK_RADIUS, Sketch, Sketcher
from corc_client.outputs.style import INK, MUTED_INK, ROUTE_COLOURS, UNSERVED_COLOUR, counted, title_of
from corc_client.outputs.text import utf8
from corc_core.arrays import Floats
from corc_core.jobs.plan import Plan

HEADLINE, SUBLINE, HEADING = Style(BOLD, 18), Style(REGULAR, 11), Style(BOLD, 11)
ALARM = Style(BOLD, 8.5, UNSERVED_COLOUR)
MAP_WIDTH, MAP_HEIGHT, TALL_MAP_HEIGHT, MANY_STOPS = 290.0, 170.0, 290.0, 30
LETTERS_NAMED = 10


def write_pdf(plan: Plan, file: BinaryIO, vehicles: Collection[str] = ()) -> None:
    """Of every route, or only of these vehicles'."""
    setter, sketcher, title = Typesetter(), Sketcher(plan), title_of(plan.instance)
    canvas = Canvas(file, A4, initialFontName=REGULAR, lang="en")  # type: ignore[arg-type]  # The stub is wrong.
    canvas.setTitle(utf8(title).decode())
    canvas.setAuthor("CoRC")
    canvas.setSubject("Route sheets")

    def begin(bookmark: str) -> Pages:
        canvas.bookmarkPage(key := str(canvas.getPageNumber()))
        canvas.addOutlineEntry(utf8(bookmark).decode(), key)
        return Pages(canvas, setter)

    for sheet in (each for each in sheets_of(plan) if not vehicles or each.name in vehicles):
        pages = begin(" · ".join(filter(None, (sheet.vehicle, sheet.driver, sheet.day))))
        height = TALL_MAP_HEIGHT if len(sheet.stops) > MANY_STOPS else MAP_HEIGHT
        _head(pages, canvas, sheet, sketcher.sketch(sheet.route, MAP_WIDTH, height))
        _stops(pages, sheet)
        for trip in sheet.trips:
            _loading_list(pages, trip)
        pages.finish(" · ".join(filter(None, (sheet.vehicle, sheet.driver, sheet.day, title))))
    if not (plan.full or vehicles) or canvas.getPageNumber() == 1:
        _unserved(pages := begin("Not on any route"), plan)
        pages.finish(title)
    canvas.save()
    if setter.missing:
        some = " ".join(
            each if each.isprintable() else f"U+{ord(each):04X}" for each in islice(setter.missing, LETTERS_NAMED)
        )
        warnings.warn(
            f"the PDF cannot print {counted(len(setter.missing), 'letter')} ({some}), and shows {STAND_IN} for each. "
            "The drivers' pages and the workbook have them.",
            stacklevel=2,
        )


def _head(pages: Pages, canvas: Canvas, sheet: Sheet, sketch: Sketch) -> None:
    top, width = pages.y, WIDTH - sketch.width - 16
    pages.draw(partial(_draw_map, canvas, sketch, MARGIN + WIDTH - sketch.width, top))
    pages.paragraph(sheet.plan_title, SMALL, width)
    pages.paragraph(sheet.vehicle, HEADLINE, width)
    for text in (sheet.driver, sheet.day):
        pages.paragraph(text, SUBLINE, width)
    pages.y -= PADDING
    facts = (Row([[(name, PLAIN)], [(text, STRONG)]]) for name, text in sheet.facts)
    pages.table([Column("", width / 2), Column("", width / 2, right=True)], facts)
    pages.y -= PADDING
    for text in (*(f"{header}: {text}" for header, text in sheet.details), *sheet.remarks):
        pages.paragraph(text, SMALL, width)
    pages.y = min(pages.y, top - sketch.height) - 2 * PADDING
    for fault in sheet.faults:
        pages.paragraph(fault, ALARM)


def _stops(pages: Pages, sheet: Sheet) -> None:
    def plain(texts: list[str], style: Style = PLAIN) -> Cell:
        return [(text, style) for text in texts]

    makers: dict[str, Callable[[Entry], Cell]] = {
        "No.": lambda entry: plain([str(entry.number)] if entry.number else [], STRONG),
        "Time": _times,
        "Stop": lambda entry: [*_about(entry.heading, entry.place), (entry.other_end, Style(BOLD, 8))],
        "Window": lambda entry: plain(entry.windows),
        "Deliver": lambda entry: plain(entry.deliver, Style(BOLD)),
        "Collect": lambda entry: plain(entry.collect, Style(BOLD)),
        "Aboard": lambda entry: plain(entry.aboard, Style(colour=MUTED_INK)),
    }
    every = {title: list(map(make, sheet.entries)) for title, make in makers.items()}
    cells = {title: column for title, column in every.items() if any(column)}
    widths = {title: _width_of(column) for title, column in cells.items() if title != "Stop"}
    # The stops' own words get what the figures leave, and at least half of the page.
    squeeze = min(1.0, 0.6 * WIDTH / sum(widths.values()))
    widths = {title: width * squeeze for title, width in widths.items()}
    widths["Stop"] = WIDTH - sum(widths.values())
    columns = [Column(title, widths[title], title not in ("Time", "Stop", "Window")) for title in cells]
    rows = zip(sheet.entries, zip(*cells.values(), strict=True), strict=True)
    pages.table(columns, (Row(row, tick=bool(entry.number), shaded=not entry.number) for entry, row in rows))


def _width_of(cells: list[Cell]) -> float:
    widest = max(style.width_of(text) for cell in cells for text, style in cell)
    return min(max(widest + 2 * PADDING + 4, 42), 120)


def _times(entry: Entry) -> Cell:
    parts = [("", entry.time, STRONG), ("arrive ", entry.arrival, SMALL), ("until ", entry.departure, SMALL)]
    return [(word + text, style) for word, text, style in (*parts, ("late ", entry.late_by, ALARM)) if text]


def _about(heading: str, place: Place) -> Cell:
    position = "{1:.5f}, {0:.5f}".format(*place.lon_lat) if place.lon_lat and not place.address else ""
    others = [place.id if place.name else "", position, *(f"{header}: {text}" for header, text in place.others)]
    return [
        (heading, STRONG),
        (place.address, PLAIN),
        (place.phone and f"Phone {place.phone}", PLAIN),
        (place.notes and f"Note: {place.notes}", Style(BOLD, 8)),
        (" · ".join(filter(None, others)), SMALL),
    ]


def _loading_list(pages: Pages, trip: Trip) -> None:
    named = any(stop.place.name for stop in trip.stops)
    columns = [Column("Stop", 42, True), Column("", WIDTH - 332), Column("Id" * named, 130), Column("Load", 160, True)]

    def row(number: str, title: str, name: str, amounts: list[str]) -> Row:
        cells = [[(number, STRONG)], [(title, PLAIN if number else STRONG)], [(name, PLAIN)]]
        return Row([*cells, [(" · ".join(amounts), Style(BOLD))]], tick=bool(number), shaded=not number)

    rows = [
        row(str(stop.number), stop.place.title, stop.place.id if named else "", stop.deliver) for stop in trip.stops
    ]
    pages.y -= 18
    # Whoever loads the van should not have to turn the page for a short list.
    pages.need(min(70 + 20 * len(rows), 300))
    heading = [(trip.title, HEADING), ("Load in this order: the last stop comes first.", SMALL)]
    pages.table(columns, [*rows, row("", "Total", "", trip.total)], heading)


def _unserved(pages: Pages, plan: Plan) -> None:
    pages.paragraph(title_of(plan.instance), SMALL)
    pages.paragraph("Not on any route", HEADLINE)
    pages.paragraph(f"{counted(plan.unserved_count, 'stop')}. This page is for the planner.", SUBLINE)
    if plan.instance.not_planned:
        pages.paragraph(f"Not planned, and not listed: {status_counts(plan.instance)}.", PLAIN)
    pages.y -= 2 * PADDING
    rows = (Row([_about(place.title, place), [(reason.text, PLAIN)]]) for place, reason in unserved_of(plan))
    pages.table([Column("Stop", 0.6 * WIDTH), Column("Why", 0.4 * WIDTH)], rows)


def _draw_map(canvas: Canvas, sketch: Sketch, left: float, top: float) -> None:
    def stroke(lines: list[Floats], colour: str, width: float) -> None:
        path = canvas.beginPath()
        for (x, y), *rest in (line.tolist() for line in lines):
            path.moveTo(x, -y)
            for x, y in rest:
                path.lineTo(x, -y)
        canvas.setStrokeColor(colour)
        canvas.setLineWidth(width)
        canvas.drawPath(path)

    canvas.saveState()
    canvas.translate(left, top)
    canvas.setLineJoin(1)
    frame = canvas.beginPath()
    frame.roundRect(0, -sketch.height, sketch.width, sketch.height, 4)
    canvas.setStrokeColor(RULE)
    canvas.clipPath(frame, stroke=1)
    if sketch.streets:
        stroke(sketch.streets, "#d5dae1", 0.6)
    stroke([sketch.line], ROUTE_COLOURS[0], 1.2)
    canvas.setLineWidth(0.8)
    canvas.setFillColor(INK)
    for x, y in sketch.terminals.tolist():
        canvas.rect(x - 4.5, -y - 4.5, 9, 9, stroke=0, fill=1)
    canvas.setFillColor("white")
    for x, y in sketch.stops.tolist():
        canvas.circle(x, -y, 1.8, fill=1)
    for index, (x, y) in zip(sketch.numbers, sketch.stops[sketch.numbers].tolist(), strict=True):
        canvas.setFillColor("white")
        canvas.circle(x, -y, MARK_RADIUS, fill=1)
        canvas.setFillColor(INK)
        canvas.setFont(BOLD, size := 6.5 if index < 99 else 5)
        canvas.drawCentredString(x, -y - 0.36 * size, str(index + 1))
    canvas.setFont(REGULAR, 6)
    canvas.setFillColor(MUTED_INK)
    canvas.drawRightString(sketch.width - 4, 3 - sketch.height, sketch.note)
    canvas.restoreState()
