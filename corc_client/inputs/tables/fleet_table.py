"""A fleet from a spreadsheet."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from corc_client.inputs.files.numbers import is_missing, parse_number
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.headers.fleet import FLEET_COLUMNS
from corc_client.inputs.headers.languages import list_entries
from corc_client.inputs.headers.values import NO, YES, holds, split_pair
from corc_client.inputs.tables.carried import carried_in
from corc_client.inputs.tables.columns import Column, refuse
from corc_client.inputs.tables.day import DURATIONS, Day, hourly_prices
from corc_client.inputs.tables.loads import Load
from corc_client.inputs.tables.positions import coordinates_in
from corc_client.inputs.tables.structure import free_columns, names_in, settle_time_span
from corc_client.inputs.tables.table import Table, read_table
from corc_client.inputs.tables.vehicle_counts import names_and_counts
from corc_client.inputs.tables.wishes import skills_in
from corc_client.inputs.times.moments import tidied
from corc_core.arrays import Floats
from corc_core.errors import InputError, LimitError
from corc_core.limits import MAX_VEHICLE_TYPES
from corc_core.model.clock import DEFAULT_KM_PER_HOUR
from corc_core.model.fleet import OPEN, SIZES, Fleet, Terminal, VehicleType

_ANY_NUMBER = 2**31 - 1
_OPEN_ENDS = NO - {"0", "0.0", "n", "f"} | {OPEN, *(word for _, word in list_entries("values", "open_end"))}

Traits = dict[str, Sequence[Any]]
"""For fields of `VehicleType`, each row's value, or `None` for the default."""


@dataclass(frozen=True)
class Surroundings:
    """What a fleet's table must agree with. `depots` maps each name for a depot to its id; `None` is unknown."""

    loads: list[Load]
    day: Day = field(default_factory=Day)
    in_metres: bool = False
    has_travel_times: bool = False
    geographic: bool | None = None
    depots: Mapping[str, str] | None = None
    plain_capacity: float = 1.0
    phrases: Collection[str] = ()


def open_fleet_table(source: Source) -> Table:
    """With its columns' roles, but no value read yet."""
    table = read_table(source, FLEET_COLUMNS, MAX_VEHICLE_TYPES)
    if not table.lines:
        raise source.error("there are no vehicles under the header", table.header.line)
    if table.ends_in_total:
        table.drop_total()
    settle_time_span(table, "shift")
    return table


def fleet_in(table: Table, around: Surroundings) -> Fleet | None:
    """`None` where there are faults, which the table's source has been told of."""
    ids, counts = names_and_counts(table)
    traits: Traits = {"id": ids, **_capacities(table, around), **_costs_and_limits(table, around)}
    traits |= _hours(table, around.day) | _speeds(table, around)
    traits["skills"] = skills_in(table, around.phrases) or [frozenset()] * len(ids)
    traits |= _locations(table, around) | _sizes(table) | _labels(table)
    _warn_of_unread_figures(table)
    types = []
    for row, count in enumerate(counts):
        stated = {name: own[row] for name, own in traits.items() if own[row] is not None and own[row] == own[row]}
        try:
            types.append(VehicleType(stated.pop("capacity", 1.0), count, **stated))
        except InputError as error:
            table.fault(str(error), row)
    if table.source.faults:
        return None
    _check_names_differ(table, types)
    if len({kind.id for kind in types if kind.id}) < sum(bool(kind.id) for kind in types):  # It has a row for each day.
        types = [replace(kind, date=str(date.min + timedelta(row))) for row, kind in enumerate(types)]
    _check_starts(table, types, around.depots or {})
    if not any(kind.count != 0 for kind in types):
        raise table.source.error("the fleet has no vehicles: none is available", table.lines[-1])
    try:
        return Fleet(types)
    except LimitError as error:
        raise table.source.over_limit(str(error), table.lines[-1]) from None


def first_start(table: Table, *, geographic: bool) -> str | None:
    """As `depot` takes it, if every vehicle starts at a position of its own."""
    for column in table.all("start"):
        if all(holds("pair", [cell]) for cell in column.cells):
            return "; ".join(split_pair(column.cells[0]))
    columns = [table.all(f"start_{axis}") for axis in (("lat", "lon") if geographic else "xy")]
    if not all(columns) or any(parse_number(cell) is None for found in columns for cell in found[0].cells):
        return None
    return "; ".join(found[0].cells[0] for found in columns)


def has_own_speeds(table: Table) -> bool:
    """Whether every vehicle states its speed."""
    return any(not any(map(is_missing, column.cells)) for column in table.all("speed"))


def counted(fleet: Fleet) -> str:
    """Such as "3 vehicles, and 1 row kept at home"."""
    size = "any number of vehicles" if fleet.size is None else f"{fleet.size:,} vehicle{'s' * (fleet.size > 1)}"
    idle = sum(kind.count == 0 for kind in fleet.types)
    return size + (f", and {idle:,} row{'s' * (idle > 1)} kept at home" if idle else "")


def _capacities(table: Table, around: Surroundings) -> Traits:
    values = []
    for load in around.loads:
        if load.capacity and (column := load.capacity.column):
            column.reading = load.reading("capacity", load.capacity, several=len(around.loads) > 1)
            values.append(load.converted(load.capacity, table.figures(column)))
    if not values:
        return {"capacity": [around.plain_capacity] * len(table.lines)}
    kinds = [load.kind or "load" for load in around.loads[1:]]
    more = np.nan_to_num(np.column_stack(values)[:, 1:]).tolist()
    return {"capacity": values[0].tolist(), "capacities": [dict(zip(kinds, row, strict=False)) for row in more]}


def _costs_and_limits(table: Table, around: Surroundings) -> Traits:
    traits: Traits = {}
    if column := table.one("fixed_cost"):
        traits["fixed_cost"] = table.figures(column, blank=0).tolist()
    if column := table.one("cost_per_distance"):
        traits["cost_per_distance"] = (table.figures(column, blank=1) / _metres(table, column, around)).tolist()
    if column := table.one("max_distance"):
        traits["max_distance"] = (table.figures(column, blank=math.inf) * _metres(table, column, around)).tolist()
    for role in ("cost_per_hour", "overtime_cost"):
        if column := table.one(role):
            traits[role] = hourly_prices(table, column, around.day.hour).tolist()
    for role, unlimited in (("max_stops", None), ("max_trips", _ANY_NUMBER)):
        if column := table.one(role):
            traits[role] = _whole_numbers(table, column, unlimited)
    if table.has("reload_duration") and not table.has("max_trips"):
        table.warn("with no max_trips, each vehicle makes one trip and never reloads")
    return traits


def _whole_numbers(table: Table, column: Column, unlimited: int | None) -> list[float | None]:
    """A fraction is left for the model to refuse."""
    values = table.figures(column, blank=math.inf).tolist()
    return [
        None if is_missing(cell) else unlimited if value == math.inf else int(value) if value.is_integer() else value
        for value, cell in zip(values, column.cells, strict=True)
    ]


def _metres(table: Table, column: Column, around: Surroundings) -> float:
    """Where distances are known to be metres, columns headed km or miles are converted."""
    unit = column.heading.unit_of("length")
    if not unit or unit.size == 1:
        return 1.0
    if not around.in_metres:
        table.warn(f"{shown(column.header)} is taken as it is, so distances must be in {unit.name} too")
        return 1.0
    column.reading = f"{column.role} ({'per ' * column.role.startswith('cost')}{unit.name})"
    return unit.size


def _hours(table: Table, day: Day) -> Traits:
    times = day.of(table)
    traits: Traits = {role: times[role].tolist() for role in times if role in DURATIONS}
    for name in ("shift", "break"):
        if name in times:
            spans: Floats = times[name]
            for row in np.flatnonzero((spans != spans[:, :1]).any(axis=(1, 2))).tolist():
                remedy = "number their columns, as in break2_start" if name == "break" else "give each a row"
                table.fault(f"there are several {name}s in one cell; {remedy}", row)
            starts, ends = np.where(np.isfinite(spans[:, 0]), spans[:, 0], np.nan).T
            traits |= {f"{name}_start": starts.tolist(), f"{name}_end": ends.tolist()}
    for name in (name for name in times if name.startswith("break ") and name.replace(" ", "_duration ") not in times):
        table.fault(f"{name} has no duration; add a column {name.replace(' ', '')}_duration")
    further, all_day = [], np.full((len(table.lines), 1, 2), (0, np.inf))
    for name in (name for name in times if name.startswith("break_duration ")):
        windows = times.get(name.replace("_duration", ""), all_day)
        further.append(np.column_stack((np.maximum(windows[:, 0], 0), times[name])).tolist())
    if further:
        traits["more_breaks"] = [[tuple(own) for own in row if own[2] > 0] for row in zip(*further, strict=True)]
    if "break" in times and "break_duration" not in times and "break_duration" in day.of_options:
        traits["break_duration"] = [float(day.of_options["break_duration"][0])] * len(table.lines)
    elif "break" in times and "break_duration" not in times:
        cause = "a break could last from its start to its end, or start anywhere between them"
        fixed = "For a fixed break, make break_end the same as break_start"
        table.fault(f"{cause}; add a break_duration column, or pass `break_duration 45min`. {fixed}")
        del traits["break_start"], traits["break_end"]
    return traits


def _locations(table: Table, around: Surroundings) -> Traits:
    """Where it starts, ends and reloads, and where it is now."""
    aliases = {tidied(alias): depot for alias, depot in (around.depots or {}).items()}
    traits: Traits = {name: _terminals(table, name, around, aliases) for name in ("start", "end")}
    traits["at"] = _positions(table, "at", around)
    if column := table.one("reload_at"):
        traits["reload_at"] = [[aliases.get(tidied(n), n) for n in names_in(cell)] for cell in table.texts(column)]
    return traits


def _sizes(table: Table) -> Traits:
    """In metres and tonnes."""
    traits: Traits = {}
    for role in SIZES:
        if column := table.one(role):
            values, unit = table.figures(column, blank=math.nan), column.heading.unit
            traits[role] = (values * (unit.size / (1000 if unit.measure == "weight" else 1) if unit else 1)).tolist()
    if column := table.one("profile"):
        traits["profile"] = [text.lower() * (not is_missing(text)) for text in table.texts(column)]
    return traits


def _labels(table: Table) -> Traits:
    driver = next((c for c in table.columns if c.role == "driver" or (c.is_pinned_to and not c.reading)), None)
    drivers: Traits = {"driver": table.texts(driver, driver.reading or "driver")} if driver else {}
    cells = carried_in(table)[0]
    return drivers | {"details": [{h: own[row] for h, own in cells.items()} for row in range(len(table.lines))]}


def _speeds(table: Table, around: Surroundings) -> Traits:
    clock = around.day.clock
    column = table.one("speed_factor")
    factors = table.figures(column, blank=1) if column else np.ones(len(table.lines))
    if clock and (column := table.one("speed")):
        if around.has_travel_times or around.depots is None or not (clock.in_seconds or not column.heading.unit):
            refuse(table.source, table.header, column, "a vehicle's own speed here, only a speed_factor")
        else:
            usual = clock.speed or (DEFAULT_KM_PER_HOUR if clock.in_seconds else 1.0)
            speeds, unit = table.figures(column, blank=math.nan), column.heading.unit_of("speed")
            factors *= np.nan_to_num(speeds * (unit.size if unit else 1) / usual, nan=1)
            column.reading = f"speed ({unit.name if unit else 'km/h'})" if clock.in_seconds else "speed"
    return {"speed_factor": factors.tolist()}


def _terminals(table: Table, name: str, around: Surroundings, aliases: Mapping[str, str]) -> list[Terminal | None]:
    """A depot's id, or where there is none a position."""
    depots = around.depots
    is_single = depots is not None and len(set(depots.values())) <= 1
    roles = [role for role in FLEET_COLUMNS.by_name if role.split("_")[0] == name]
    if table.source.options.ignore_constraints and (is_single or depots is None):
        for dropped in table.all(*roles):
            dropped.reading = "ignored"
            table.warn(f"going on without the vehicles' own {name} (column {shown(dropped.header)})")
        return [None] * len(table.lines)
    terminals = _positions(table, name, around)
    if not (column := table.one(name)) or not any(map(str.strip, column.cells)):
        return terminals
    if "return" in column.heading.concepts and {cell.strip().lower() for cell in column.sample} <= YES | NO:
        return [OPEN if text.lower() in NO else None for text in table.texts(column, "whether it returns")]
    for row, text in enumerate(table.texts(column)):
        if depots and (depot := depots.get(text, aliases.get(tidied(text)))):
            terminals[row] = depot
        elif text.lower() in (_OPEN_ENDS if name == "end" else {OPEN}):
            terminals[row] = OPEN
        elif holds("pair", [text]) and not is_missing(text):
            first, second = (parse_number(part) or 0 for part in split_pair(text))
            terminals[row] = (second, first) if around.geographic else (first, second)
        elif is_missing(text) or terminals[row] or (is_single and len(column.sample) == 1 and column.rank > 0):
            continue  # A label for the position, or the one depot by another name.
        elif depots is None:
            terminals[row] = text
        elif depots:
            known = ", ".join(map(shown, list(dict.fromkeys(depots.values()))[:10]))
            remedy = f"use one of {known}, or give {name}_lat and {name}_lon"
            table.fault(f"the {name} {shown(text)} is not a depot's id; {remedy}", row, column)
    return terminals


def _positions(table: Table, name: str, around: Surroundings) -> list[Terminal | None]:
    for axes, geographic in ((("lon", "lat"), True), (("x", "y"), False)):
        first, second = (table.one(f"{name}_{axis}") for axis in axes)
        if not any(column and column.sample for column in (first, second)):
            continue
        if not first or not second:
            table.missing(f"{name}_{axes[bool(first)]}")
        elif around.geographic not in (None, geographic):
            table.fault(f"{shown(first.header)} is not in the stops' kind of coordinates; give both alike")
        else:
            positions = coordinates_in(table, (first, second), may_lack=True).tolist()
            return [None if math.isnan(x + y) else (x, y) for x, y in positions]
    return [None] * len(table.lines)


def _check_starts(table: Table, types: list[VehicleType], depots: Mapping[str, str]) -> None:
    lost = [row for row, kind in enumerate(types) if kind.start is None and kind.count]
    if lost and len(set(depots.values())) > 1:
        known, column = ", ".join(map(shown, list(dict.fromkeys(depots.values()))[:10])), table.one("start")
        cause = "with several depots, a limited fleet must say where it starts"
        for row in lost if column else [None]:
            table.fault(f"{cause}; {'give one of' if column else 'add a start column with'} {known}", row, column)


def _check_names_differ(table: Table, types: list[VehicleType]) -> None:
    """The second of several `van` is called van-2 in a plan, so no other row may have that id."""
    counts = {kind.id: kind.count or 0 for kind in types if kind.id and kind.count != 1}
    for row, kind in enumerate(types):
        stem, _, number = kind.id.rpartition("-")
        if kind.count == 1 and number.isdecimal() and number[0] != "0" and int(number) <= counts.get(stem, 0):
            table.fault(f"the id {shown(kind.id)} is also the name of one {shown(stem)}; rename it", row)


def _warn_of_unread_figures(table: Table) -> None:
    """A cost, count or limit under an unusual header would otherwise be easy to miss."""
    for column in free_columns(table):
        is_remark = FLEET_COLUMNS.is_record(column.heading) or column.label or "id" in column.heading.concepts
        if not is_remark and holds("number", column.sample):
            advice = "if it is a count, a cost or a limit, pass `columns ROLE=HEADER`"
            table.warn(f"the column {shown(column.header)} is not used; {advice}")
