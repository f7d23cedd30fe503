"""Look a table's addresses up, without planning."""

from typing import Any

from corc_client.api.remembered import with_remembered_answers
from corc_client.inputs.addresses.lookup import ATTRIBUTION, ATTRIBUTION_HEADER, Lookup, addresses_in, has_addresses
from corc_client.inputs.answers import ColumnChoices, resolve_columns
from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.in_memory import TableLike, source_of
from corc_client.inputs.files.numbers import is_missing
from corc_client.inputs.files.options import FilePath, ReadOptions, Warn
from corc_client.inputs.mapping import ColumnMapping
from corc_client.inputs.tables.columns import split_choices
from corc_client.inputs.tables.positions import coordinates_in, find_axes
from corc_client.inputs.tables.stop_table import open_stop_table
from corc_core.travel.roads.source import Roads, roads_from

ADDED = ("lat", "lon", "match", "matched_address")


@with_remembered_answers
def geocode(
    table: TableLike,
    *,
    roads: Roads | FilePath | None = None,
    geocoder: str | None = None,
    geocoder_kind: str | None = None,
    columns: ColumnChoices | None = None,
    mapping: FilePath | ColumnMapping | None = None,
    preparing: Warn = lambda _: None,
    **spelling: Any,
) -> dict[str, list[str]]:
    """The same table as columns of text, with `lat`, `lon`, `match` and `matched_address`.

    A `geocoder` also adds `attribution`. A row that has a position keeps it.
    `spelling` is `encoding`, `separator`, `decimal` and `sheet`.
    """
    if roads is None and geocoder is None:
        raise bad_option("to look addresses up, pass a map as `roads FILE.osm.pbf`, or a `geocoder URL`")
    choices, entries = resolve_columns(columns, mapping)
    options = ReadOptions(**spelling, columns=split_choices(choices)[0], mapping=entries)
    rows = open_stop_table(source_of(table, "stops", options))
    if not has_addresses(rows):
        raise rows.source.error(f"there is no address among {rows.header}; name it with `columns address=HEADER`")
    axes, size = find_axes(rows, required=False), len(rows.lines)
    axes = axes if axes and axes[0].role == "lon" else None
    own = {c.header: list(c.cells) for c in rows.columns if not (c.is_derived or (axes and c in axes))}
    added = {name: own.pop(name, [""] * size) if "match" in name else [""] * size for name in ADDED}
    placed = [row for row, cell in enumerate(axes[1].cells) if not is_missing(cell)] if axes else []
    for row, (lon, lat) in (
        zip(placed, coordinates_in(rows, axes, may_lack=True)[placed].tolist(), strict=True) if axes else ()
    ):
        added["lat"][row], added["lon"][row] = repr(lat), repr(lon)
    source, addresses = roads_from(roads, None, None, preparing), addresses_in(rows)
    wanted = [row for row in range(size) if not added["lat"][row]]
    for row, found in zip(
        wanted,
        Lookup(lambda: source, geocoder, geocoder_kind, preparing).find(addresses[row] for row in wanted),
        strict=True,
    ):
        added["lon"][row], added["lat"][row] = (f"{each:.6f}" for each in found.lon_lat) if found.lon_lat else ("", "")
        added["match"][row], added["matched_address"][row] = str(found.match), found.address
    if geocoder and ATTRIBUTION_HEADER not in own:
        added[ATTRIBUTION_HEADER] = [ATTRIBUTION * bool(address) for address in added["matched_address"]]
    return {header: cells for header, cells in own.items() if header not in ADDED} | added
