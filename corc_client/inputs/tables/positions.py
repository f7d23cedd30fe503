"""Where the rows of a table are."""

import numpy as np

from corc_client.inputs.addresses.lookup import Lookup, has_addresses, mark_doubts
from corc_client.inputs.files.numbers import is_missing, parse_number
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.values import split_pair
from corc_client.inputs.headers.words import Heading
from corc_client.inputs.tables.columns import CHOSEN, Column
from corc_client.inputs.tables.table import Table
from corc_core.arrays import Floats
from corc_core.limits import MAX_MAGNITUDE

Axes = tuple[Column, Column]
"""The columns of x and y, or of longitude and latitude."""

_PAIRS = {"lat_lon": ("lat", "lon"), "lon_lat": ("lon", "lat"), "x_y": ("x", "y")}


def find_axes(table: Table, *, required: bool, lookup: Lookup | None = None) -> Axes | None:
    """Both coordinates in one cell become two columns. Addresses alone get two blank ones, if there is a `lookup`."""
    pairs = table.all(*_PAIRS)
    has_axes = table.has("lat", "lon") or (table.has("x") and table.has("y"))
    if pairs and (pairs[0].rank == CHOSEN or not has_axes):
        return _split(table, table.one(pairs[0].role) or pairs[0])
    found = {role: column for role in ("lon", "lat", "x", "y") if (column := table.one(role))}
    whole = [(found[a], found[b]) for a, b in (("lon", "lat"), ("x", "y")) if a in found and b in found]
    if len(whole) == 2:
        if CHOSEN in (found["x"].rank, found["y"].rank):
            return whole[1]
        table.source.warn("using latitude and longitude, not x and y; `columns x=HEADER` does the opposite")
    if whole:
        return whole[0]
    if found:
        table.missing({"lat": "lon", "lon": "lat", "x": "y", "y": "x"}[next(iter(found))])
    elif lookup and has_addresses(table):
        lon, lat = (Column(Heading(""), [""] * len(table.lines), role) for role in ("lon", "lat"))
        table.derived += lon, lat
        return lon, lat
    elif required and has_addresses(table):
        remedy = "pass a map as `roads FILE.osm.pbf`, or a `geocoder URL`"
        table.fault(f"there are addresses and no positions; to look them up, {remedy}")
    elif required:
        table.missing("lat", " and likewise lon (or x and y), or pass `matrix`")
    return None


def locate(table: Table, axes: Axes | None, lookup: Lookup | None) -> None:
    """Look up the addresses of the rows that have no position."""
    mark_doubts(table)
    if lookup and axes and axes[0].role == "lon" and has_addresses(table):
        lookup.locate(table, [not is_blank for is_blank in _find_blank_rows(axes)])


def positions_in(table: Table, axes: Axes, *, may_lack: bool = False) -> Floats:
    """The coordinates, with those that were looked up."""
    coordinates = coordinates_in(table, axes, may_lack=may_lack or bool(table.located))
    for row, cell in enumerate(table.located.cells if table.located else ()):
        if cell:
            coordinates[row] = cell.split()
        elif not may_lack and np.isnan(coordinates[row]).all():
            table.fault("this address cannot be placed; correct it, or give its lat and lon", row)
    return coordinates


def coordinates_in(table: Table, axes: Axes, *, may_lack: bool = False) -> Floats:
    """A fault leaves NaN, as does a row that `may_lack` both."""
    if may_lack and any(not cell[:1].isdigit() and is_missing(cell) for cell in axes[1].cells):
        blank = _find_blank_rows(axes)
        for axis in axes:
            filler = next((cell for cell in axis.sample if parse_number(cell) is not None), "0")
            axis.replace([filler if is_blank else cell for cell, is_blank in zip(axis.cells, blank, strict=True)])
        return np.where(np.array(blank)[:, None], np.nan, coordinates_in(table, axes))
    if axes[0].role.endswith("x"):
        return np.column_stack([table.figures(axis, f"{axis.role} coordinate", low=-MAX_MAGNITUDE) for axis in axes])
    across, up = ([abs(parse_number(cell) or 0) for cell in axis.sample] or [0] for axis in axes)
    hint = ""
    if max(across) <= 90 < np.median(up) <= 180:
        swap = f"`columns {axes[1].role}={axes[0].as_argument}` `columns {axes[0].role}={axes[1].as_argument}`"
        swap = swap if axes[0].header != axes[1].header else f"`columns lon_lat={axes[0].as_argument}`"
        hint = f". If the columns are swapped, pass {swap}"
    elif min(up) > 360 and axes[1].role == "lat":
        hint = ". For a flat grid, use `columns x=HEADER` `columns y=HEADER`"
    lat = table.figures(axes[1], "latitude", low=-90, high=90, small=True, hint=hint)
    return np.column_stack((table.figures(axes[0], "longitude", low=-180, high=360, small=True), lat))


def _find_blank_rows(axes: Axes) -> list[bool]:
    return [is_missing(a) and is_missing(b) for a, b in zip(axes[0].cells, axes[1].cells, strict=True)]


def _split(table: Table, column: Column) -> Axes:
    parts = list(map(split_pair, column.cells))
    for row, (pair, cell) in enumerate(zip(parts, column.cells, strict=True)):
        if len(pair) != 2:
            if not is_missing(cell):
                table.fault(f"{shown(cell)} is not two coordinates; write them as 51.05, 3.71", row, column)
            parts[row] = ["", ""] if is_missing(cell) else ["0", "0"]
    roles = _PAIRS[column.role if column.rank == CHOSEN else _order(table, column)]
    column.reading = " and ".join(roles)
    halves = {role: Column(column.heading, [pair[side] for pair in parts], role) for side, role in enumerate(roles)}
    table.derived += halves.values()
    return (halves["x"], halves["y"]) if "x" in halves else (halves["lon"], halves["lat"])


def _order(table: Table, column: Column) -> str:
    """A header such as `coordinates` does not say what the two numbers are."""
    words = [axis for token in column.heading.tokens for axis in ("lat", "lon") if axis in token.concepts]
    if words or column.role != "lat_lon":
        return column.role if not words else "lat_lon" if words[0] == "lat" else "lon_lat"
    pairs = [pair for pair in map(split_pair, column.sample) if len(pair) == 2]
    values = np.abs([[parse_number(part) or 0 for part in pair] for pair in pairs] or [[0, 0]])
    if values.max() > 180 or values.max(axis=0).min() > 90 or not (values % 1).any():
        order = "x_y"
    else:
        is_wkt = column.sample[0].strip().lower().startswith("point")
        order = "lon_lat" if is_wkt or values[:, 0].max() > 90 else "lat_lon"
    others = " or ".join(f"`columns {role}={column.as_argument}`" for role in _PAIRS if role != order)
    table.warn(f"{shown(column.header)} is read as {', then '.join(_PAIRS[order])}; if not, pass {others}")
    return order
