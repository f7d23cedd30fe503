"""An order in the stops table's columns, read by the table reader in the units of an existing instance."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from corc_client.inputs.addresses.lookup import Lookup
from corc_client.inputs.conventions import Conventions
from corc_client.inputs.days import bind_to_days
from corc_client.inputs.events.order_loads import LoadColumns
from corc_client.inputs.events.order_table import Row, get_role, open_order_table
from corc_client.inputs.events.times import create_setting, get_anchor, get_time_scale
from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.in_memory import InMemory, cell_text
from corc_client.inputs.files.options import ReadOptions
from corc_client.inputs.files.source import shown
from corc_client.inputs.files.stops import Stops
from corc_client.inputs.headers.words import key_of
from corc_client.inputs.order_lines import with_lines_joined
from corc_client.inputs.questions import Question, QuestionError
from corc_client.inputs.reading import with_names_of
from corc_client.inputs.rule_options import RuleOptions
from corc_client.inputs.tables.day import Day, read_day
from corc_client.inputs.tables.stop_table import StopTable, open_stop_table
from corc_client.inputs.tables.table import Table
from corc_client.inputs.times.options import TimeOptions
from corc_client.inputs.times.spans import Anchor
from corc_core.errors import InputError
from corc_core.jobs.events import OrderStop
from corc_core.model.clock import HOUR, Clock
from corc_core.model.instance import Instance
from corc_core.model.stops import VEHICLE_REFERENCES

# The `Instance` column that a role sets, if that is one value.
FIELDS_BY_ROLE = {
    **{role: f"{role}s" for role in ("service_time", "service_duration", "setup_duration", "release", "prize")},
    **{role: role for role in ("skills", "shipment", "together", "position", *VEHICLE_REFERENCES)},
    **{role: role for role in ("locked", "max_ride", "max_late", "late_cost")},
    "priority": "priorities",
}


def parse_order(
    columns: Row | Sequence[Row], instance: Instance, options: Mapping[str, Any] = {}, *, is_change: bool = False
) -> tuple[OrderStop, ...]:
    """The stops of one row, or of a list of rows. `options` are those of `read_instance` for `instance`.

    With `is_change`, they have only the fields that `columns` states, and a blank value clears its field.
    """
    return OrderReader(instance, options).read_order(columns, is_change=is_change)


def _format_order_question(question: Question) -> str:
    """Options describe the columns of the stops table, so they cannot answer for one that only an order has."""
    roles = " or ".join(role for role in question.roles if role != "text")
    return f"in 'order', {question.text}; {f'rename it to {roles}, or ' if roles else ''}remove it"


def parse_slots(
    texts: Iterable[object], clock: Clock | Instance | None, options: Mapping[str, Any] = {}
) -> list[tuple[float, float]]:
    """From windows such as "10:00-12:00", or pairs of numbers on the clock. An instance also gives its night shift."""
    instance = clock if isinstance(clock, Instance) else None
    if not isinstance(clock := instance.clock if instance else clock, Clock):
        if texts:
            raise bad_option("a slot needs a plan with times; plan it with a `speed` or a shift")
        return []
    hour = get_time_scale(instance, options)[0] if instance else HOUR if clock.in_seconds else 60
    anchor = get_anchor(instance) if instance else Anchor.from_clock(clock)
    options, slots = Conventions.from_instance(instance).merge_options(options) if instance else options, []
    for slot in [texts] if isinstance(texts, str) else texts:
        if isinstance(slot, tuple | list) and len(slot) == 2 and all(type(side) in (int, float) for side in slot):
            start, end = slot
        else:
            table = open_stop_table(InMemory({"window": [cell_text(slot)]}, "slots", ReadOptions(warn=lambda _: None)))
            windows = _read_times(table, clock, hour, anchor, options).of(table).get("window", np.zeros((1, 0, 2)))[0]
            start, end = windows[0].tolist() if len(windows) == 1 else (math.nan, math.nan)
        if not -math.inf < start <= end < math.inf:
            raise InputError(f"a slot must be one start and one end, such as 10:00-12:00, not {slot!r:.60}")
        slots.append((float(start), float(end)))
    return slots


class OrderReader:
    """Reads the orders of one batch of events, so a change may name a shipment that the batch has added."""

    def __init__(self, instance: Instance, options: Mapping[str, Any]) -> None:
        self._instance, self._conventions = instance, Conventions.from_instance(instance)
        self._options = self._conventions.merge_options(options)
        self._hour, self._bare_duration = get_time_scale(instance, options)
        self._added_ids = set[str]()

    def read_order(self, columns: Row | Sequence[Row], *, is_change: bool) -> tuple[OrderStop, ...]:
        rows = [columns] if isinstance(columns, Mapping) else columns
        if not (isinstance(rows, list | tuple) and rows and all(isinstance(row, Mapping) and row for row in rows)):
            raise InputError("'order' must be an object with the stops table's columns, or a list of such objects")
        groups = [[row] for row in rows] if is_change else [list(rows)]
        try:
            order = tuple(stop for group in groups for stop in self._read_rows(group, is_change))
        except QuestionError as error:
            raise bad_option("; ".join(map(_format_order_question, error.questions))) from None
        if is_change and not order:
            raise InputError("'order' states no column to change")
        self._added_ids.update(stop.id for stop in order)
        return order

    def _read_rows(self, rows: list[Row], is_change: bool) -> list[OrderStop]:
        instance = self._instance

        def changes_shipment(table: Table) -> bool:
            names = [cell.strip() for column in table.all("id")[:1] for cell in column.cells[:1] if is_change]
            return any(self._has_stop(f"{name}:pickup") and not self._has_stop(name) for name in names)

        table = open_order_table(rows, instance, self._conventions, self._options, changes_shipment)
        is_shipment = changes_shipment(table)
        reader = StopTable(
            table,
            has_matrix=instance.matrix is not None,
            lookup=self._lookup,
            is_partial=is_change,
            is_shipment=is_shipment,
        )
        if reader.is_depot.any():
            raise InputError(f"the order {shown(reader.ids[reader.is_depot.argmax()])} is marked as a depot")
        for name in reader.closed_weekdays:
            raise InputError(f"the window of the order {shown(name)} spans a day that it is closed; give it one date")
        if reader.axes and instance.coordinates is not None and reader.geographic != instance.geographic:
            raise InputError(
                f"'order' must have {'lat and lon' if instance.geographic else 'x and y'}, as the stops do"
            )
        day = _read_times(table, instance.clock, self._hour, get_anchor(instance), self._options)
        loads = LoadColumns(table, instance, self._conventions)
        phrases = {skill for kind in instance.fleet.types for skill in kind.skills}
        stops = with_names_of(instance.fleet, reader.stops(loads.stated, day, None, phrases))
        stated_roles = _list_stated_roles(table, reader.ids)
        stops = with_lines_joined(table.source, stops)
        if is_change:
            self._refuse_unknown_columns(table)
        order = []
        for row, stop_id in enumerate(stops.ids):
            roles = stated_roles[stop_id]
            fields = _get_fields(stops, row, roles) | self._get_windows(stops, row, roles, is_change)
            fields |= self._get_location(table, stops, row, is_change) | loads.get_fields(stops, row, is_change)
            details = self._get_details(table, stops, row, keeps_blanks=is_change and not is_shipment)
            if not is_change:
                fields = self._get_defaults(day, fields) | {k: v for k, v in fields.items() if v is not None}
            if fields or details:
                order.append(OrderStop(stop_id, fields, details))
        return order

    def _refuse_unknown_columns(self, table: Table) -> None:
        """A misspelt header would otherwise become a new column of text, and change nothing."""
        known = set(map(key_of, self._instance.details))
        for column in table.columns:
            if not (get_role(column) or column.label or column.reading or key_of(column.header) in known):
                raise InputError(f"the stops have no column {shown(column.header)} to change")

    def _has_stop(self, stop_id: str) -> bool:
        return stop_id in self._added_ids or stop_id in (self._instance.ids or ())

    @cached_property
    def _lookup(self) -> Lookup | None:
        roads, geocoder = self._instance.roads, self._options.get("geocoder")
        can_look_up = geocoder or (roads and roads.map_key)
        return Lookup(lambda: roads, geocoder, self._options.get("geocoder_kind")) if can_look_up else None

    def _get_windows(self, stops: Stops, row: int, roles: set[str], is_change: bool) -> dict[str, Any]:
        """None is an open side. A change to one side leaves the other as it is."""
        stated = roles & {"window", "window_start", "window_end"}
        windows = bind_to_days(stops, self._instance, get_anchor(self._instance).first_day)[row]
        pairs = [
            [time if math.isfinite(time) else None for time in pair] for pair in np.unique(windows, axis=0).tolist()
        ]
        if is_change and stated in ({"window_start"}, {"window_end"}):
            return {min(stated): pairs[0][0] if "window_start" in stated else pairs[-1][1]}
        is_open = pairs == [[None, None]]
        return {"windows": None if is_open else pairs} if stated or not is_open else {}

    def _get_location(self, table: Table, stops: Stops, row: int, is_change: bool) -> dict[str, Any]:
        name, fields = shown(stops.ids[row]), dict[str, Any]()
        if stops.coordinates is not None and np.isfinite(stops.coordinates[row]).all():
            fields["coordinates"] = stops.coordinates[row].tolist()
        elif table.located and any(cells[row].strip() for cells in _list_address_columns(stops)):
            raise InputError(f"the address of the order {name} is not found; correct it, or give its lat and lon")
        if self._instance.matrix is None:
            if not (fields or is_change):
                raise InputError(f"the order {name} has no position")
        elif stops.places or not is_change:
            place = (stops.places or stops.ids)[row]
            if (index := self._place_indexes.get(place)) is None:
                known = ", ".join(map(shown, list(self._place_indexes)[:3]))
                cause = f"the matrix has no place {shown(place)}" if stops.places else "it has no 'place'"
                raise InputError(f"the order {name} needs a place in the matrix, such as {known}, and {cause}")
            fields["places"] = index
        return fields

    @cached_property
    def _place_indexes(self) -> dict[str, int]:
        """By the matrix's labels, and by the ids of the stops that are there."""
        instance, labels = self._instance, self._conventions.place_labels
        assert instance.matrix is not None
        rows = np.arange(len(instance.demands))
        if not labels and instance.places is not None:
            labels = list(map(str, range(len(instance.matrix))))
        indexes = {label: index for index, label in enumerate(labels)}
        for stop_id, row in zip(instance.ids_of(rows), rows.tolist(), strict=True):
            indexes.setdefault(stop_id, row if instance.places is None else int(instance.places[row]))
        return indexes

    def _get_details(self, table: Table, stops: Stops, row: int, *, keeps_blanks: bool) -> dict[str, str]:
        """Under the instance's own headers."""
        known = self._instance.details
        headers = {key_of(header): header for header in known}
        for role, stated in stops.detail_roles.items():
            if len(stated) == len(known.roles.get(role, ())) == 1:
                headers.setdefault(key_of(stated[0]), known.roles[role][0])
        rule_headers = {column.header for column in table.columns if get_role(column) not in ("", "id", "depot")}
        return {
            headers.get(key_of(header), header): cells[row].strip()
            for header, cells in stops.details.items()
            if (cells[row].strip() or keeps_blanks) and (header not in rule_headers or key_of(header) in headers)
        }

    def _get_defaults(self, day: Day, fields: Mapping[str, Any]) -> dict[str, Any]:
        """What the job's options give a stop that has no value of its own."""
        names = ("max_ride", "max_late", "late_cost")
        rules = RuleOptions(**{name: self._options[name] for name in names if name in self._options})
        defaults = {name: rules.get_value(name, self._hour, self._bare_duration) for name in names}
        if "service_duration" in day.of_options:
            defaults["service_durations"] = float(day.of_options["service_duration"][0])
        has_load = any(np.any(fields.get(name) or 0) for name in ("demands", "more_demands", "pickups"))
        if not (has_load or fields.get("shipment")):
            del defaults["max_ride"]
        return {name: value for name, value in defaults.items() if value is not None and math.isfinite(value)}


def _read_times(table: Table, clock: Clock | None, hour: float, anchor: Anchor, options: Mapping[str, Any]) -> Day:
    times = TimeOptions(
        speed=(clock.speed or 1) if clock else None,
        service_duration=options.get("service_duration"),
        date_order=options.get("date_order"),
        timezone=options.get("timezone") if clock and clock.first_day else None,
    )
    is_depot = np.zeros(len(table.lines), np.bool_)
    setting = create_setting(clock, hour, options)
    day = read_day([(table, is_depot)], None, times, setting, timed=bool(clock), anchor=anchor)
    if day.clock and not clock:
        raise bad_option("'order' has times, and the plan has none; plan it with a `speed` or a shift")
    return day


def _list_stated_roles(table: Table, ids: list[str]) -> dict[str, set[str]]:
    """By stop. A column that is blank throughout is stated for every stop, and clears its field."""
    roles = {stop_id: set[str]() for stop_id in ids}
    for column in table.columns:
        for stop_id, cell in zip(ids, column.cells, strict=True):
            if column.reading != "ignored" and (cell.strip() or not column.sample):
                roles[stop_id].add(get_role(column))
    return roles


def _list_address_columns(stops: Stops) -> list[list[str]]:
    return [stops.details[header] for header in stops.detail_roles.get("address", ())]


def _get_fields(stops: Stops, row: int, roles: set[str]) -> dict[str, Any]:
    columns: dict[str, Any] = {**stops.columns, "service_times": stops.service_times}
    fields: dict[str, Any] = {}
    for name in (name for role, name in FIELDS_BY_ROLE.items() if role in roles):
        value = None if columns.get(name) is None else columns[name][row]
        if isinstance(value, float):
            fields[name] = float(value) if math.isfinite(value) else None
        else:
            fields[name] = (sorted(value) if isinstance(value, frozenset) else value) or None
    return fields | ({"type": columns["type"][row]} if fields.get("shipment") else {})
