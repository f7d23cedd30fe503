"""Reading the stops, the depots and the fleet side by side, since each settles doubts in the others."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from corc_client.inputs.addresses.lookup import Lookup
from corc_client.inputs.days import exclude_closed_days, over_the_days
from corc_client.inputs.depot import settle_depots, with_depots
from corc_client.inputs.files.faults import Faults
from corc_client.inputs.files.in_memory import InMemory
from corc_client.inputs.files.source import Source
from corc_client.inputs.files.stops import StatedFleet, Stops
from corc_client.inputs.fleet_options import FleetOptions, with_loads
from corc_client.inputs.headers.values import holds, says_nothing
from corc_client.inputs.order_lines import with_lines_joined, with_unplaced_aside
from corc_client.inputs.plausibility import warn_of_odd_positions
from corc_client.inputs.tables.column_questions import (
    accept_load_kinds,
    ask_about_columns,
    list_load_kinds,
    raise_questions,
)
from corc_client.inputs.tables.day import Day, read_day
from corc_client.inputs.tables.fleet_table import (
    Surroundings,
    counted,
    first_start,
    fleet_in,
    has_own_speeds,
    open_fleet_table,
)
from corc_client.inputs.tables.loads import Amount, Load, amounts_in, pair_loads
from corc_client.inputs.tables.selection import Selection
from corc_client.inputs.tables.stop_table import StopTable, open_stop_table
from corc_client.inputs.tables.structure import free_columns, relate, settle_degrees, settle_gis_axes
from corc_client.inputs.tables.table import Table
from corc_client.inputs.tables.wishes import phrases_in
from corc_client.inputs.times.options import TimeOptions
from corc_client.inputs.times.scale import Setting
from corc_client.inputs.vrplib.instance import is_vrplib, read_vrplib
from corc_core.arrays import Bools
from corc_core.model.clock import Clock
from corc_core.model.fleet import Fleet
from corc_core.model.rules import fleet_tells_time
from corc_core.model.stops import VEHICLE_REFERENCES

_TIMED_COLUMNS = {"windows", "service_durations", "setup_durations", "releases"}


@dataclass(frozen=True)
class Request:
    """The files, and what the options say. `has_travel_times` is for a duration matrix or for roads."""

    stops: Source
    depots: Source | None
    fleet: Source | Fleet | None
    depot: str | None
    vehicles: FleetOptions
    times: TimeOptions
    has_matrix: bool
    has_travel_times: bool
    has_rounding: bool
    selection: Selection = field(default_factory=Selection)
    timed: bool = False
    lookup: Lookup | None = None


@dataclass(frozen=True)
class Reading:
    """The stops are still in their file's order."""

    stops: Stops
    fleet: Fleet
    loads: list[Load]
    day: Day
    has_own_speeds: bool
    not_planned: Mapping[str, int]


def read_together(request: Request) -> Reading:
    """Raises one error that lists all that is wrong in the files."""
    faults, reading = Faults(), None
    with ExitStack() as stack:
        for source in (request.stops, request.depots, request.fleet):
            if isinstance(source, Source):
                stack.enter_context(source.gathering(faults))
        reading = _Reader(request).read()
    if faults or reading is None:
        raise faults.error()
    _compact(reading.stops.ids)
    return reading


def _compact(ids: list[str]) -> None:
    """Ids lie scattered among the other cells, whose memory cannot go back to the system until they move."""
    packed = "\0".join(ids)
    if packed.count("\0") == len(ids) - 1:
        ids.clear()
        ids += packed.split("\0")


class _Reader:
    def __init__(self, request: Request) -> None:
        self._request, source = request, request.stops
        self._table: StopTable | None = None
        self._benchmark: Stops | None = None
        self._stated = StatedFleet()
        if not isinstance(source, InMemory) and is_vrplib(source):
            self._benchmark, self._stated = read_vrplib(
                source, has_matrix=request.has_matrix, has_rounding=request.has_rounding
            )
        table = None if self._benchmark else open_stop_table(source)
        depots = open_stop_table(request.depots, of_depots=True) if request.depots else None
        self._vehicles: Table | None = open_fleet_table(request.fleet) if isinstance(request.fleet, Source) else None
        self._settle_columns(table, depots)
        if table:
            self._table = StopTable(
                table,
                has_matrix=request.has_matrix,
                selection=request.selection,
                vehicles=self._vehicles,
                lookup=request.lookup,
            )
        elif request.selection.where or request.selection.date:
            raise source.error("this is no table, so leave out `where` and `date`")
        self._depots = StopTable(depots, has_matrix=request.has_matrix, lookup=request.lookup) if depots else None
        self._phrases = phrases_in(self._vehicles, table)
        if isinstance(request.fleet, Fleet):
            self._phrases = {skill for kind in request.fleet.types for skill in kind.skills}

    def _settle_columns(self, stops: Table | None, depots: Table | None) -> None:
        """Let each table settle the others' columns, then raise the questions that remain."""
        request, vehicles = self._request, self._vehicles
        kinds = list_load_kinds(vehicles) if vehicles else {amount.kind for amount in self._list_capacities()}
        if vehicles:
            accept_load_kinds(vehicles, list_load_kinds(stops) if stops else ())
        if stops:
            count = request.vehicles.vehicles
            fleet = request.fleet if isinstance(request.fleet, Fleet) else Fleet.uniform(1, count) if count else None
            accept_load_kinds(stops, kinds)
            relate(stops, vehicles, fleet)
            if not request.has_matrix:
                settle_degrees(stops, request.depot)
            if depots and stops.has("lat") and not depots.has("lat"):
                settle_gis_axes(depots)
        for table in filter(None, (stops, depots, vehicles)):
            ask_about_columns(table)
        if stops and kinds and not stops.has("demand", "pickup"):
            for column in [each for each in free_columns(stops) if each.heading.concepts <= {"delivery"}]:
                if holds("load", column.sample) and not says_nothing(column.sample):
                    stops.ask(column, ["demand"], "there is a capacity, and no other column is the demand")
        raise_questions(stops, depots, vehicles)

    def read(self) -> Reading | None:
        request, loads, day = self._request, self._loads(), self._day()
        stops, depots = self._stops(loads, day)
        fleet = self._fleet(stops, loads, day, depots)
        if request.stops.faults or fleet is None:
            return None
        for table in (self._table, self._depots):
            if table:
                table.describe()
        if self._vehicles:
            self._vehicles.describe(counted(fleet))
        if self._table:
            warn_of_odd_positions(request.stops, stops)
        with request.stops.blamed():
            fleet = request.vehicles.applied(request.stops, fleet, self._stated, day)
            clock = day.clock  # `over_the_days` clears a `first_day` that stands for a weekday.
            stops, fleet, day.clock = over_the_days(with_names_of(fleet, stops), *self._dated(fleet, day))
            if clock and self._table and self._table.closed_weekdays:
                stops = exclude_closed_days(stops, self._table.closed_weekdays, fleet, clock)
        has_speeds = bool(self._vehicles and has_own_speeds(self._vehicles))
        return Reading(stops, fleet, loads, day, has_speeds, dict(self._table.not_planned) if self._table else {})

    def _dated(self, fleet: Fleet, day: Day) -> tuple[Fleet, Clock | None, Bools]:
        """With which of its types have hours on a date. One with a date and no hours has that whole day."""
        times, types = day.of(self._vehicles) if self._vehicles else {}, list(fleet.types)
        dated = times.get("dated", np.array([bool(kind.date) for kind in types])) > 0
        for row, (start, end) in enumerate(times["day"][:, 0].tolist() if "day" in times else ()):
            if start > -np.inf:
                hours = types[row].shift_start or 0, types[row].shift_end
                first, last = (time + start * (not dated[row]) for time in hours)
                types[row], dated[row] = (
                    replace(types[row], shift_start=max(first, start), shift_end=last if last < np.inf else end - 1),
                    True,
                )
        return Fleet(types), day.clock, dated

    def _list_capacities(self) -> list[Amount]:
        request = self._request
        if self._vehicles:
            return amounts_in(self._vehicles, "capacity")
        if isinstance(request.fleet, Fleet):
            return list(
                map(
                    Amount.named, dict.fromkeys(name for kind in request.fleet.types for name in ("", *kind.capacities))
                )
            )
        return list(map(Amount.named, request.vehicles.capacities))

    def _loads(self) -> list[Load]:
        request, stops, capacities = self._request, self._table.table if self._table else None, self._list_capacities()
        if not stops and len(capacities) > 1 and not self._vehicles:
            raise request.stops.error("the file has one kind of load, so give one capacity")
        loads = pair_loads(stops, self._vehicles, capacities)
        raise_questions(stops)
        if stops and not loads and not capacities:
            stops.warn("there is no demand and no capacity, so each stop counts as 1 and any number fit in a vehicle")
        elif stops and not loads and len(capacities) == 1:
            stops.warn("there is no demand, so each stop counts as 1 against the capacity")
            return [Load("", Amount("", ""), capacity=capacities[0])]
        elif stops and not loads:
            stops.missing("demand")
        elif self._vehicles and not capacities:
            self._vehicles.missing("capacity")
        # A vehicle must be able to carry the first kind, but may have no room for another.
        return sorted(loads, key=lambda load: (_is_ever_zero(load.capacity), load.kind != "", load.kind != "weight"))

    def _day(self) -> Day:
        request, benchmark, stated = self._request, self._benchmark, self._stated
        own_fleet = request.fleet if isinstance(request.fleet, Fleet) else None if request.fleet else stated.listed
        has_times = bool(benchmark and _TIMED_COLUMNS & benchmark.columns.keys())
        has_times |= bool(benchmark and stated.traits.keys() & {"shift_start", "shift_end", "max_duration"})
        geographic = bool(self._table and self._table.geographic)
        planar = not geographic and (not self._table or self._table.axes is not None)
        setting = Setting(geographic, planar, request.has_travel_times, has_times, request.times.unit)
        timed = request.timed or has_times or request.has_travel_times or request.vehicles.minimise == "duration"
        timed = timed or bool(own_fleet and fleet_tells_time(own_fleet))
        places = [(each.table, each.is_depot) for each in (self._table, self._depots) if each]
        return read_day(places, self._vehicles, request.times, setting, timed=timed)

    def _stops(self, loads: list[Load], day: Day) -> tuple[Stops, dict[str, str]]:
        """With each depot's id by every name for it."""
        request, names = self._request, dict[str, str]()
        stops = self._table.stops(loads, day, request.depot, self._phrases) if self._table else self._benchmark
        assert stops is not None
        if self._table and not request.stops.faults:
            stops = with_unplaced_aside(request.stops, with_lines_joined(request.stops, stops))
        if self._depots and self._benchmark:
            raise request.stops.error("the file names its own depots, so leave out `depots`")
        if self._depots and request.depots:
            stops, names = with_depots(request.depots, stops, self._depots.stops([], day, None))
            names = self._depots.aliases(names) | names
        elif self._table:
            names = self._table.aliases({})
        option = request.depot
        if option is None and stops.depot is None and self._vehicles and not request.has_matrix:
            option = first_start(self._vehicles, geographic=stops.geographic)
            if option:
                request.stops.warn("there is no depot, so the first vehicle's start stands for it")
        stops = settle_depots(request.stops, stops, option, request.lookup)
        depots = {stops.ids[row]: stops.ids[row] for row in stops.depots}
        return _with_service(stops, day), {alias: name for alias, name in names.items() if name in depots} | depots

    def _fleet(self, stops: Stops, loads: list[Load], day: Day, depots: dict[str, str]) -> Fleet | None:
        request = self._request
        if isinstance(request.fleet, Fleet):
            return with_loads(request.fleet, loads)
        if self._vehicles:
            around = Surroundings(
                loads,
                day,
                in_metres=stops.geographic and not request.has_matrix,
                has_travel_times=request.has_travel_times,
                geographic=stops.geographic,
                depots=depots,
                plain_capacity=len(stops.ids),
                phrases=self._phrases,
            )
            return fleet_in(self._vehicles, around)
        stated = self._stated if loads else replace(self._stated, capacity=len(stops.ids))
        if request.stops.faults and not (request.vehicles.capacities or stated.capacity or stated.listed):
            return None
        if len(stops.depots) > 1 and request.vehicles.vehicles and not stated.listed and "start" not in stated.traits:
            cause = "with several depots, a limited fleet must say where it starts"
            raise request.stops.error(f"{cause}; pass a `fleet` with a start column, or leave out `vehicles`")
        return None if request.stops.faults else request.vehicles.from_file(request.stops, stated, loads)


def with_names_of(fleet: Fleet, stops: Stops) -> Stops:
    """A pin may be typed in another case than the vehicle's name."""
    known = {name.casefold(): name for kind in fleet.types for name in (kind.id, kind.driver)}

    @cache
    def spelt(names: frozenset[str]) -> frozenset[str]:
        return frozenset(name if fleet.vehicles_called(name) else known.get(name.casefold(), name) for name in names)

    pins = {name: list(map(spelt, stops.columns[name])) for name in VEHICLE_REFERENCES if name in stops.columns}
    return replace(stops, columns=stops.columns | pins)


def _is_ever_zero(capacity: Amount | None) -> bool:
    return bool(capacity and capacity.column and any(not cell.strip(" 0.,") for cell in capacity.column.sample))


def _with_service(stops: Stops, day: Day) -> Stops:
    """Under a clock, service times are durations, and `service_duration` fills in the blanks."""
    if not day.clock:
        return stops
    columns, service_times = dict(stops.columns), stops.service_times
    if service_times is not None and "service_durations" not in columns:
        columns["service_durations"], service_times = service_times, None
    if "service_duration" in day.of_options:
        own = columns.get("service_durations", np.full(len(stops.ids), np.nan))
        columns["service_durations"] = np.where(np.isnan(own), day.of_options["service_duration"][0], own)
    for name in ("service_durations", "setup_durations"):
        if name in columns:
            columns[name] = np.nan_to_num(columns[name])
            columns[name][stops.depots] = 0
    return replace(stops, columns=columns, service_times=service_times)
