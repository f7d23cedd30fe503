"""A route as one page for a phone. It asks for nothing, and can be read even where scripts do not run."""

import hashlib
import html
import secrets
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import resources
from string import Template

from corc_client.outputs.sheets.contents import Entry, Pairs, Place, Sheet, Trip
from corc_client.outputs.sheets.links import build_directions_url, build_geo_url
from corc_client.outputs.sheets.phones import extract_phone_numbers
from corc_client.outputs.sheets.sketch import MARK_RADIUS, Sketch, Sketcher
from corc_client.outputs.style import counted
from corc_core.arrays import Floats

MAP_SIZE = (300, 240)


def phone_page(sheet: Sheet, sketcher: Sketcher, mark: str) -> str:
    """`mark` is a comment for the top of the file."""
    return Template(_asset("page.html")).substitute(
        mark=mark,
        title=html.escape(" · ".join(filter(None, (sheet.vehicle, sheet.day, sheet.plan_title)))),
        style=_asset("style.css"),
        script=_asset("ticks.js"),
        key=_key_of_ticks(sheet),
        plan=_text("p", " · ".join(filter(None, (sheet.day, sheet.plan_title))), "plan"),
        vehicle=_text("h1", sheet.vehicle) + _text("p", sheet.driver, "driver"),
        facts=_pairs(sheet.facts, "facts"),
        faults="".join(_text("p", fault, "fault") for fault in sheet.faults),
        stops=counted(len(sheet.stops), "stop"),
        folds=_fold("Map", _map(sketcher.sketch(sheet.route, *MAP_SIZE)))
        + "".join(map(_loading_list, sheet.trips))
        + _fold("Vehicle", _pairs(sheet.details, "others")),
        entries="\n".join(_render_entries(sheet)),
        remarks="".join(_text("p", remark) for remark in sheet.remarks),
    )


def _key_of_ticks(sheet: Sheet) -> str:
    """A route with no date may be tomorrow's to the letter, so each writing of it starts afresh."""
    if not sheet.dated:
        return secrets.token_hex(16)
    return hashlib.sha256(ascii((sheet.plan_title, sheet.name, sheet.day, sheet.entries)).encode()).hexdigest()[:32]


def _render_entries(sheet: Sheet) -> Iterator[str]:
    origin = None
    for entry in sheet.entries:
        yield _entry(entry, _links(entry.place, origin, sheet.profile))
        origin = entry.place if entry.place.lon_lat else origin


def _entry(entry: Entry, links: str) -> str:
    place = entry.place
    spans = [f"arrive {entry.arrival}" * bool(entry.arrival), f"until {entry.departure}" * bool(entry.departure)]
    when = _text("b", entry.time) + _text("span", ", ".join(filter(None, spans)))
    loading = entry.kind in ("start", "reload")
    chips = [
        *(_text("li", f"Late by {entry.late_by}", "late") for _ in range(bool(entry.late_by))),
        _text("li", entry.other_end),
        *(_text("li", f"Window {window}") for window in entry.windows),
        _amounts("Deliver", entry.deliver, "deliver"),
        _amounts("Collect", entry.collect, "collect"),
        _amounts(
            "Load" if loading else "Then aboard",
            entry.aboard if loading or entry.other_end else [],
            "deliver" * loading,
        ),
    ]
    tick = (
        f'<label class="tick"><input type="checkbox" autocomplete="off" aria-label="Stop {entry.number} is done">'
        f"<span>{entry.number}</span></label>"
    )
    return (
        f'<li class="entry {entry.kind}">{tick if entry.number else ""}'
        f'<div class="head">{_element("p", when, "when")}{_text("h2", entry.heading)}</div><div class="body">'
        + _text("p", place.address, "address")
        + _text("p", " · ".join(filter(None, (place.id if place.name else "", place.phone))), "reference")
        + _element("ul", "".join(chips), "chips")
        + _text("p", place.notes, "notes")
        + _fold("More", _pairs(place.others, "others"))
        + _element("p", links, "actions")
        + "</div></li>"
    )


def _amounts(verb: str, amounts: list[str], look: str) -> str:
    return _text("li", f"{verb} {' · '.join(amounts)}", look) if amounts else ""


def _links(place: Place, origin: Place | None, profile: str) -> str:
    numbers, links = extract_phone_numbers(place.phone), []
    if url := html.escape(build_directions_url(place, origin, profile)):
        geo = f' data-geo="{geo_url}"' if (geo_url := build_geo_url(place, profile)) else ""
        links.append(f'<a class="navigate" href="{url}"{geo} target="_blank" rel="noreferrer">Navigate</a>')
    for number in numbers:
        label = f"Call {number.replace(';ext=', ' ext. ')}" if len(numbers) > 1 else "Call"
        links.append(f'<a href="tel:{number}">{label}</a>')
    return "".join(links)


def _loading_list(trip: Trip) -> str:
    rows = [(str(stop.number), _reference(stop.place), "\n".join(stop.deliver)) for stop in trip.stops]
    cells = (
        "".join(f"<td>{html.escape(cell)}</td>" for cell in row)
        for row in [*rows, ("", "Total", "\n".join(trip.total))]
    )
    table = "<tr><th>Stop</th><th>Last stop first</th><th>Load</th></tr>" + "".join(f"<tr>{row}</tr>" for row in cells)
    return _fold(trip.title, _element("table", table))


def _reference(place: Place) -> str:
    return f"{place.name} ({place.id})" if place.name else place.id


def _map(sketch: Sketch) -> str:
    def path(lines: Iterable[Floats], look: str) -> str:
        steps = "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line.tolist()) for line in lines)
        return f'<path class="{look}" d="{steps}"/>'

    shapes = [path(sketch.streets, "streets"), path([sketch.line], "course")]
    shapes += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2"/>' for x, y in sketch.stops.tolist()]
    shapes += [f'<rect x="{x - 5:.1f}" y="{y - 5:.1f}" width="10" height="10"/>' for x, y in sketch.terminals.tolist()]
    for index, (x, y) in zip(sketch.numbers, sketch.stops[sketch.numbers].tolist(), strict=True):
        shapes.append(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{MARK_RADIUS}"/><text x="{x:.1f}" y="{y:.1f}">{index + 1}</text>'
        )
    frame = f'viewBox="0 0 {sketch.width} {sketch.height}" role="img" aria-label="A map of the route"'
    return f"<svg {frame}>{''.join(shapes)}</svg>{_text('p', sketch.note, 'reference')}"


def _pairs(pairs: Pairs, look: str) -> str:
    return _element("dl", "".join(f"<div>{_text('dt', name)}{_text('dd', text)}</div>" for name, text in pairs), look)


def _fold(title: str, markup: str) -> str:
    return f"<details>{_text('summary', title)}{markup}</details>" if markup else ""


def _text(tag: str, text: str, look: str = "") -> str:
    return _element(tag, html.escape(text), look)


def _element(tag: str, markup: str, look: str = "") -> str:
    """Nothing, if it would be empty."""
    attributes = f' class="{look}"' if look else ""
    return f"<{tag}{attributes}>{markup}</{tag}>" if markup else ""


@cache
def _asset(name: str) -> str:
    return resources.files("corc_client.outputs.sheets").joinpath(f"phone/{name}").read_text(encoding="utf-8")
