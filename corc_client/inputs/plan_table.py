"""A plan as a spreadsheet has it: a row for each stop, with its vehicle."""

from collections import Counter
from typing import Any

from corc_client.inputs.files.decoding import read_text
from corc_client.inputs.files.numbers import parse_number
from corc_client.inputs.files.rows import Row, detect_separator, text_rows
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.files.workbook import Workbook
from corc_client.inputs.headers.words import key_of
from corc_core.model.instance import Instance

# The headers of each role, the likeliest first.
_HEADERS = {
    "vehicle": ("vehicle", "route", "driver"),
    "id": ("id", "orderid", "orderno", "ordernumber", "order", "stopid", "stop", "name", "customer"),
    "position": ("position", "sequence", "seq", "no", "stop"),
    "trip": ("trip",),
    "kind": ("kind",),
}
_LAST_TITLE_ROW = 30


def is_plan_table(source: Source) -> bool:
    return source.name.lower().endswith((".csv", ".tsv")) or source.is_workbook


def cells_of(source: Source, sheet: str = "") -> list[Row]:
    """Of a workbook, the sheet of this name if it has one, and else its first."""
    if source.is_workbook:
        names = (book := Workbook(source)).sheets("`sheet`")
        return list(book.rows(sheet if sheet in names else names[0])) if names else []
    lines = read_text(source).split("\n")
    return list(text_rows(source, lines, detect_separator(source, lines) or ","))


def table_as_plan(source: Source, instance: Instance) -> dict[str, Any]:
    """In the form of a `.json` plan. Rows of depots and breaks, and rows with no vehicle, are left out."""
    depots, ids = set(map(instance.id_of, range(instance.depots))), set(instance.ids or ())
    visits: dict[str, list[tuple[float, str, object]]] = {}
    reloads = Counter[str]()
    for line, row in _rows(source, ids):
        # Our own tables put an apostrophe before a name that a spreadsheet would run as a formula.
        vehicle, stop = row["vehicle"].removeprefix("'"), row["id"] if row["id"] in ids else row["id"].removeprefix("'")
        reloads[vehicle] += row.get("kind") == "reload"
        if vehicle and stop not in depots and row.get("kind") not in ("start", "end", "break", "reload"):
            if (position := parse_number(row.get("position", str(line)))) is None:
                raise source.error(f"the position {shown(row['position'])} is not a number", line)
            visits.setdefault(vehicle, []).append((position, stop, row.get("trip", reloads[vehicle])))
    # Vehicles that are all alike and have no ids may go by any names, such as their drivers'.
    renamed = instance.fleet.is_uniform and not instance.fleet.types[0].id and not all(map(str.isdecimal, visits))
    routes = []
    for number, (vehicle, rows) in enumerate(visits.items(), 1):
        _, stops, trips = zip(*sorted(rows, key=lambda visit: visit[0]), strict=True)
        marks = [index for index in range(1, len(trips)) if trips[index] != trips[index - 1]]
        routes.append({"vehicle": number if renamed else vehicle, "stops": list(stops), "reloads": marks})
    return {"routes": routes}


def _rows(source: Source, ids: set[str]) -> list[tuple[int, dict[str, str]]]:
    rows = cells_of(source, "Stops")
    for top, (_, cells) in enumerate(rows[:_LAST_TITLE_ROW]):
        headers = list(map(key_of, cells))
        found = {role: [headers.index(name) for name in names if name in headers] for role, names in _HEADERS.items()}
        if found["vehicle"] and found["id"]:
            body = [(line, [cell.strip() for cell in cells] + [""] * len(headers)) for line, cells in rows[top + 1 :]]
            best = max(found["id"], key=lambda index: len(ids & {cells[index] for _, cells in body}))
            stop = found["id"][0] if headers[found["id"][0]] == "id" else best
            columns = {role: index for role, indices in found.items() for index in indices[::-1] if index != stop}
            return [(line, {role: cells[at] for role, at in (columns | {"id": stop}).items()}) for line, cells in body]
    raise source.error("a plan in a table needs the columns vehicle and id, as in the plan.csv that CoRC writes", 1)
