"""A pickup and its delivery in one row, which becomes two."""

from corc_client.inputs.files.numbers import is_missing
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.stops import OF_EACH_END, POSITIONS
from corc_client.inputs.headers.words import Heading
from corc_client.inputs.tables.columns import Column
from corc_client.inputs.tables.table import Table


def settle_shipment_ends(table: Table, *, is_shipment: bool = False) -> None:
    """The roles of the pickup's end stand if the rows have a second position, or are known to be shipments."""
    roles = {column.role for column in table.columns}
    ends = roles | {column.label for column in table.columns}
    places = (*POSITIONS, *["address", "street"] * roles.isdisjoint(POSITIONS))
    has_both = is_shipment or any({place, f"pickup_{place}"} <= ends for place in places)
    for column in (each for each in table.columns if not each.is_settled):
        role, label = (text.removeprefix("pickup_") for text in (column.role, column.label))
        if has_both:
            # A shipment is ready at its pickup.
            is_ready = role == "window_start" and "ready" in column.heading.concepts and len(table.all(role)) > 1
            column.role = "pickup_window_start" if is_ready else "id" if role == "shipment" else column.role
            column.rank = max(column.rank, role == "shipment")
        elif role != column.role:
            column.role = role if role not in roles and (role in POSITIONS or "demand" not in roles) else ""
        elif label != column.label:
            column.label = "" if label in ends else label


def split_shipments(table: Table, id_column: Column | None, *, is_shipment: bool = False) -> None:
    """A row with one of its two positions blank stays a single stop, unless `is_shipment`."""
    firsts = [c for c in table.columns if c.role.startswith("pickup_") or c.label.startswith("pickup_")]
    if not (origins := _places(firsts, "pickup_")) and not is_shipment:
        return
    ends = [
        [is_shipment or not is_missing(cell) for cell in (column.cells if column else [""] * len(table.lines))]
        for column in (origins, _places(table.columns, ""))
    ]
    halves = [
        (row, kind)
        for row, (a, b) in enumerate(zip(*ends, strict=True))
        for kind in ("pickup",) * a + ("delivery",) * (b or not a)
    ]
    names = id_column.cells if id_column else list(map(str, range(1, len(table.lines) + 1)))
    keys = [names[row].strip() * (ends[0][row] and ends[1][row]) for row, _ in halves]
    ids = [f"{key}:{kind}" if key else names[row] for key, (row, kind) in zip(keys, halves, strict=True)]
    table.take([row for row, _ in halves])
    at_pickup = [kind == "pickup" for _, kind in halves]
    for column in [c for c in table.columns if c not in firsts and c is not id_column]:
        if (column.role in OF_EACH_END and column.role != "service_duration") or column.label not in ("", "notes"):
            column.replace(["" if blank else cell for cell, blank in zip(column.cells, at_pickup, strict=True)])
    for first in firsts:
        _merge(table, first, at_pickup)
    if id_column:
        id_column.replace(ids)
    for role, cells in (("shipment", keys), ("type", [kind for _, kind in halves]), *[("id", ids)] * (not id_column)):
        table.columns.append(Column(Heading(""), cells, role, 0))


def _places(columns: list[Column], prefix: str) -> Column | None:
    placed = (c for c in columns if c.role in [prefix + role for role in POSITIONS])
    return next(placed, None) or next((c for c in columns if c.label in (f"{prefix}address", f"{prefix}street")), None)


def _merge(table: Table, first: Column, at_pickup: list[bool]) -> None:
    """Move its cells into the delivery's column of the same meaning, or else keep them at the pickups alone."""
    role, label = (text.removeprefix("pickup_") * text.startswith("pickup_") for text in (first.role, first.label))
    twins = [c for c in table.columns if c is not first and (c.role == role if role else c.label == label)]
    if twins and first.heading.unit != twins[0].heading.unit:
        table.fault(f"{shown(first.header)} and {shown(twins[0].header)} differ in their unit; give both one")
    others = twins[0].cells if twins else [""] * len(at_pickup)
    cells = [own if is_own else other for own, other, is_own in zip(first.cells, others, at_pickup, strict=True)]
    if twins:
        twins[0].replace(cells)
        first.reading = first.role or first.label
    elif role:
        table.columns.append(Column(Heading("", first.header), cells, role, 0))
        first.reading = first.role
    else:
        first.replace(cells)
        first.label = label
