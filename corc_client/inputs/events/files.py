"""A file of events: a table, JSON Lines or a JSON list."""

from collections.abc import Iterator, Mapping
from typing import Any

from corc_client.inputs.conventions import Conventions
from corc_client.inputs.events.parsing import COMMON_KEYS, KEYS_BY_TYPE, TEXT_KEYS, EventParser, find_event_type
from corc_client.inputs.files.decoding import preview, read_text
from corc_client.inputs.files.faults import Faults, get_cause
from corc_client.inputs.files.ignoring import Ignored
from corc_client.inputs.files.in_memory import TableLike, source_of
from corc_client.inputs.files.json_text import parse_json
from corc_client.inputs.files.numbers import StoredNumber, is_missing
from corc_client.inputs.files.options import DECIMAL_MARKS, ReadOptions
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.headers.stops import STOP_COLUMNS
from corc_client.inputs.headers.vocabulary import Role, Vocabulary
from corc_client.inputs.headers.words import key_of
from corc_client.inputs.tables.table import Table, read_table
from corc_core.errors import InputError
from corc_core.jobs.events import ORDER_EDITS, Event
from corc_core.model.instance import Instance

MAX_EVENT_ROWS = 10_000_000
_NAMES = {
    "stop": ["stop ? id"],
    "vehicle": ["vehicle ? id"],
    "time": ["time", "timestamp"],
    "lat": ["lat"],
    "lon": ["lon"],
    "type": ["event ? type"],
}
_KEYS = dict.fromkeys((*COMMON_KEYS, *TEXT_KEYS, *(key for keys in KEYS_BY_TYPE.values() for key in keys)))
EVENT_COLUMNS = Vocabulary(
    subject="events",
    roles=[
        Role(key, "number" if key in ("lat", "lon", "x", "y") else "text", _NAMES.get(key, ()), patterns=())
        for key in _KEYS
        if key != "order"
    ],
    essential="type",
    example="time,type,stop,vehicle",
)
Entry = tuple[int | None, Any]
"""An event as `EventParser` takes it, after its line number."""


def read_events(path: TableLike, instance: Instance, options: Mapping[str, Any] = {}) -> list[Event]:
    """`options` are those of `read_instance` for `instance`. Raises one `InputError` that lists the bad lines."""
    options = Conventions.from_instance(instance).merge_options(options)
    read_options = ReadOptions(
        options.get("encoding"),
        decimal=options.get("decimal"),
        warn=options.get("warn"),
        include_hidden_rows=bool(options.get("include_hidden_rows")),
        skip_hidden_rows=bool(options.get("skip_hidden_rows")),
        omitted=Ignored(options.get("omit") or ()),
    )
    source, faults, events = source_of(path, "events", read_options), Faults(), list[Event]()
    with source.gathering(faults):
        if not (source.is_sheet or source.head.strip()):
            return []
        if not source.is_sheet and preview(source).lstrip().startswith(("{", "[")):
            entries = _list_json_entries(source)
        else:
            table = read_table(source, EVENT_COLUMNS, MAX_EVENT_ROWS)
            entries = _list_table_entries(table, Ignored(options.get("ignore") or ()))
            options = {
                **options,
                "decimal": {mark: name for name, mark in DECIMAL_MARKS.items()}.get(table.decimal_mark or ""),
            }
        parser = EventParser(instance, options)
        for line, entry in entries:
            try:
                events.append(parser.parse_event(entry))
            except InputError as error:
                source.fault(get_cause(error), line)
    if faults:
        raise faults.error()
    return events


def _list_json_entries(source: Source) -> Iterator[Entry]:
    text = read_text(source)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if text.lstrip().startswith("[") or lines[0][1].strip() == "{":
        content = parse_json(source, text)
        yield from ((None, entry) for entry in (content if isinstance(content, list) else [content]))
    else:
        yield from ((number, parse_json(source, line, number)) for number, line in lines)


def _list_table_entries(table: Table, ignored: Ignored) -> Iterator[Entry]:
    """The rows that add one order, such as the two ends of a shipment, become one entry."""
    if not table.has("type"):
        raise table.source.error(f"there is no type column among {table.header}", table.header.line)
    headers = [key_of(column.header) for column in table.columns]
    for column in table.columns:
        if headers.count(key_of(column.header)) > 1:
            raise table.source.error(f"the column {shown(column.header)} is repeated", table.header.line)
    keys = {columns[0]: key for key in _KEYS if (columns := table.all(key))}
    entries: dict[object, Entry] = {}
    for row, line in enumerate(table.lines):
        cells = {column: column.cells[row] for column in table.columns if not is_missing(column.cells[row])}
        entry: dict[str, Any] = {keys[column]: cell for column, cell in cells.items() if column in keys}
        if find_event_type(entry.get("type")) not in ORDER_EDITS:
            for column in (each for each in cells if each not in keys and not ignored.covers(each.header)):
                if column.label == "notes":
                    entry["note"] = "\n".join(filter(None, (entry.get("note"), cells[column])))
                elif not column.label:  # A customer's name or address beside a report is only for the reader.
                    cause = f"only an order takes this column; clear the cell, or pass `ignore {column.as_argument}`"
                    table.fault(cause, row, column)
            entries[line] = line, entry
            continue
        order = {
            "id" if keys.get(column) == "stop" else column.header: _restore_number(cell)
            for column, cell in cells.items()
            if keys.get(column) not in COMMON_KEYS
        }
        entry = {key: entry[key] for key in COMMON_KEYS if key in entry}
        shipments = [cell for header, cell in order.items() if STOP_COLUMNS.role_of(header) == "shipment"]
        group = (*entry.values(), *shipments[:1]) if "event_id" in entry or shipments else line
        orders = entries.setdefault(group, (line, entry | {"order": []}))[1]["order"]
        orders += [order] * (order not in orders)
    yield from entries.values()


def _restore_number(cell: str) -> object:
    """A workbook's number has no doubtful decimal mark."""
    return float(cell) if isinstance(cell, StoredNumber) and "." in cell else cell
