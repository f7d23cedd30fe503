"""A day's tables as the dispatcher sees them, and how they are read."""

import math
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from corc_client.inputs.addresses.lookup import CHECK_HEADER
from corc_client.inputs.answers import list_column_keys
from corc_client.inputs.files.in_memory import InMemory, cell_text, source_of
from corc_client.inputs.files.numbers import MergedNumber, StoredNumber
from corc_client.inputs.files.options import ReadOptions
from corc_client.inputs.files.rows import Row, is_filler
from corc_client.inputs.files.source import Source
from corc_client.inputs.mapping import VOCABULARIES, mapping_of
from corc_client.inputs.other_formats import as_table
from corc_client.inputs.tables.header import MAX_COLUMNS
from corc_client.inputs.tables.sheets import open_sheet
from corc_client.inputs.tables.table import ADDITIVE_ROLES, Table
from corc_client.inputs.vroom.instance import is_vroom
from corc_core.errors import Fault, InputError
from corc_core.model.instance import Instance
from corc_core.travel.roads.source import Roads
from corc_web.days.revisions import Json
from corc_web.reading import instance_in

MAX_ROWS = 100_000
FIRST_FLEET = {
    "headers": ["id", "count", "capacity", "shift_start", "shift_end"],
    "rows": [["van", "", "", "08:00", "17:00"]],
}
FIRST_DEPOTS = {"headers": ["id", "address", "lat", "lon"], "rows": []}
MAX_CACHED_READINGS = 16


class Grid(InMemory):
    """A table of `headers` and `rows`. A cell is text, or a number where a workbook held one."""

    def __init__(self, table: Json, subject: str) -> None:
        super().__init__(table, subject, ReadOptions())
        self.separator = table.get("separator")

    def rows(self) -> Iterator[Row]:
        yield 0, list(self.table["headers"])
        yield from ((line, list(map(cell_text, row))) for line, row in enumerate(self.table["rows"], 1))


def parse_file_options(sheet: str = "", encoding: str = "", hidden_rows: str = "") -> ReadOptions:
    """From the query parameters of an upload. They apply to that file alone."""
    return ReadOptions(
        sheet=sheet or None,
        encoding=encoding or None,
        include_hidden_rows=hidden_rows == "include",
        skip_hidden_rows=hidden_rows == "skip",
    )


def table_in(source: Source, subject: str, options: ReadOptions) -> Json:
    """The cells of an uploaded file, from its header on, and any warnings. Nothing in them is judged yet."""
    warnings: list[str] = []
    if is_vroom(source := as_table(source_of(source, subject, replace(options, warn=warnings.append)))):
        raise source.error("the app takes a table, as CSV or a workbook; send JSON to /solve or /v1/jobs")
    header, separator, rows = open_sheet(source, VOCABULARIES[subject])
    additive = {i for i, cell in enumerate(header.cells) if VOCABULARIES[subject].role_of(cell) in ADDITIVE_ROLES}
    kept = [
        [_stored(cell, index in additive) for index, cell in enumerate(cells)]
        for _, cells in islice(rows, MAX_ROWS + 1)
        if not is_filler(cells)
    ]
    if next(rows, None) or len(kept) > MAX_ROWS or len(header.cells) > MAX_COLUMNS:
        raise source.over_limit(f"the app takes up to {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns")
    if not (kept and any(header.cells)):
        raise source.error("there are no rows under a header here")
    width = len(header.cells)
    kept = [
        row if any(str(cell).strip() for cell in row[width:]) and not source.is_workbook else row[:width]
        for row in kept
    ]
    table = {"headers": header.cells, "rows": [row + [""] * (width - len(row)) for row in kept], "separator": separator}
    return table | ({"warnings": [getattr(each, "as_written", each) for each in warnings]} if warnings else {})


def _stored(cell: str, is_additive: bool) -> str | float:
    if is_additive and isinstance(cell, MergedNumber):
        return f"{cell} (a merged cell: for each row, or their total?)"
    return (
        float(cell)
        if isinstance(cell, StoredNumber) and math.isfinite(float(cell)) and abs(float(cell)) < 2**53
        else str(cell)
    )


@dataclass
class Reading:
    """`instance` is `None` if there are faults. Rows count from 0 here."""

    instance: Instance | None = None
    faults: tuple[Fault, ...] = ()
    warnings: list[str] = field(default_factory=list)
    roles: Mapping[str, Mapping[str, Mapping[str, Any]]] = field(default_factory=dict)  # by table and header
    rows_of: dict[str, list[int]] = field(default_factory=dict)  # by a stop's id
    doubts: dict[str, str] = field(default_factory=dict)  # on a stop's address, by its id

    def header_of(self, table: str, role: str) -> str | None:
        return next((header for header, own in self.roles.get(table, {}).items() if own["role"] == role), None)


_readings = OrderedDict[tuple[str, str, bool], Reading]()
_readings_lock = threading.Lock()


def read_cached(
    key: str, load_setup: Callable[[], Json], name: str, maps: Mapping[str, Roads], *, has_begun: bool
) -> Reading:
    """`key` is the digest of the setup."""
    cache_key = (key, name, has_begun)
    with _readings_lock:
        reading = _readings.pop(cache_key, None)
    reading = reading or _read(load_setup(), name, maps, has_begun=has_begun)
    with _readings_lock:
        _readings[cache_key] = reading
        while len(_readings) > MAX_CACHED_READINGS:
            _readings.popitem(last=False)
    return reading


def _read(setup: Json, name: str, maps: Mapping[str, Roads], *, has_begun: bool) -> Reading:
    reading, noted = Reading(), list[Table]()
    reading.warnings += setup["stops"].get("warnings", [])
    tables = {subject: Grid(setup[subject], subject) for subject in VOCABULARIES if setup[subject]["rows"]}
    mapping = {
        subject: {
            header: role
            for header, role in setup["mapping"].get(subject, {}).items()
            if header in list_column_keys(grid.table["headers"])
        }
        for subject, grid in tables.items()
    }
    try:
        more = {"mapping": mapping, "warn": reading.warnings.append, "noting": noted, "keep_done": has_begun}
        reading.instance = replace(instance_in(tables, setup["options"], maps, **more), name=name)
    except InputError as error:
        reading.faults = error.faults or (Fault(str(error)),)
    reading.roles = mapping_of(noted)
    for table in noted:
        if table.vocabulary.subject == "stops" and len(table.ids) == len(table.lines):
            for stop, line in zip(table.ids, table.lines, strict=True):
                reading.rows_of.setdefault(stop, []).append(line - 1)
            for column in (each for each in table.columns if each.header == CHECK_HEADER and each.is_derived):
                reading.doubts = {stop: doubt for stop, doubt in zip(table.ids, column.cells, strict=True) if doubt}
    return reading
