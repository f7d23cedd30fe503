"""What a route sheet says, in words. Paper and phone lay out the same sheet."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from corc_client.outputs.figures import cargo
from corc_client.outputs.figures.bending import traffic_lines
from corc_client.outputs.figures.changes import described
from corc_client.outputs.figures.columns import reasons_of
from corc_client.outputs.figures.lines import KINDS, lines_of
from corc_client.outputs.figures.paths import coordinates_of
from corc_client.outputs.figures.schedule import schedule_of
from corc_client.outputs.longitudes import wrapped
from corc_client.outputs.sheets.times import RouteClock
from corc_client.outputs.style import in_metres, title_of
from corc_core.arrays import Floats
from corc_core.evaluation.faults import find_faults, limit_faults
from corc_core.evaluation.names import Names
from corc_core.jobs.plan import Plan
from corc_core.jobs.reason import Reason
from corc_core.model.details import ROLES, joined
from corc_core.model.fleet import WEEKDAYS, VehicleType
from corc_core.model.instance import Instance
from corc_core.travel.roads.vehicle import PROFILE_CALLED

Pairs = list[tuple[str, str]]


@dataclass(frozen=True)
class Place:
    """A stop or a depot in the planner's own words. `others` are the columns with no role that are filled in."""

    id: str = ""
    name: str = ""
    address: str = ""
    phone: str = ""
    notes: str = ""
    others: Pairs = field(default_factory=list)
    lon_lat: tuple[float, float] | None = None

    @property
    def title(self) -> str:
        return self.name or self.id


@dataclass(frozen=True)
class Entry:
    """A line of a sheet: the start, a stop, a break, a reload or the end. Amounts have a text for each kind of load."""

    kind: str
    place: Place
    number: int = 0  # of a stop, from 1
    time: str = ""
    arrival: str = ""  # only where the driver has to wait
    departure: str = ""
    late_by: str = ""
    other_end: str = ""  # of a shipment
    is_loaded: bool = False  # at the depot
    windows: list[str] = field(default_factory=list)
    deliver: list[str] = field(default_factory=list)
    collect: list[str] = field(default_factory=list)
    aboard: list[str] = field(default_factory=list)

    @property
    def heading(self) -> str:
        if self.kind in ("stop", "break"):
            return self.place.title if self.number else "Break"
        return f"{self.kind.title()} at {self.place.title}"


@dataclass(frozen=True)
class Trip:
    """What to load at the start or at a reload: the stops that get anything, last stop first."""

    title: str
    total: list[str]
    stops: list[Entry]


@dataclass(frozen=True)
class Sheet:
    """One route. `name` is the plan's for it, which in a plan of several days is the `vehicle` and the day."""

    route: int
    name: str
    plan_title: str
    vehicle: str
    profile: str
    driver: str
    day: str
    dated: bool
    details: Pairs
    facts: Pairs
    remarks: list[str]
    faults: list[str]
    entries: list[Entry]
    trips: list[Trip]

    @property
    def stops(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.number]


def sheets_of(plan: Plan) -> Iterator[Sheet]:
    """One at a time, since a plan may have many thousands."""
    return map(_Sheets(plan).of_route, range(len(plan.tours)))


def unserved_of(plan: Plan) -> Iterator[tuple[Place, Reason]]:
    """Every stop that is on no sheet."""
    instance = plan.instance
    for row, reason in zip(plan.left_out.tolist(), reasons_of(plan, plan.left_out), strict=True):
        yield _place(instance, instance.id_of(row), instance.details.of_row(row)), reason
    for stop in instance.unplaced:
        yield _place(instance, stop.id, stop.details), Reason.NO_POSITION


def _place(instance: Instance, name: str, cells: Mapping[str, str]) -> Place:
    roles = instance.details.roles
    texts = {role: joined(role, (cells.get(header, "").strip() for header in roles.get(role, ()))) for role in ROLES}
    shown = {header for headers in roles.values() for header in headers}
    others = [(header, text) for header, text in cells.items() if text.strip() and header not in shown]
    return Place(name, texts["name"], texts["address"], texts["phone"], texts["notes"], others)


class _ByName(Names):
    """A driver knows stops by their ids, and needs no name for the route in hand."""

    def stop(self, place: int) -> str:
        return self.instance.id_of(place) if self.instance else super().stop(place)

    def route(self, vehicle: int) -> str:
        return "it"


class _Sheets:
    def __init__(self, plan: Plan) -> None:
        instance = plan.instance
        self._plan, self._instance, self._lines = plan, instance, lines_of(plan)
        self._offsets = np.append(self._lines.firsts, len(self._lines.kinds)).tolist()
        self._kinds, self._peaks, self._capacities = cargo.kinds_of(instance), cargo.peaks(plan), cargo.capacities(plan)
        self._lon_lat = None
        if instance.geographic:
            points = coordinates_of(instance)
            self._lon_lat = np.column_stack((wrapped(points[:, 0]), points[:, 1]))
        self._is_valid = not limit_faults(instance.problem, plan.tours, plan.measures)

    def of_route(self, route: int) -> Sheet:
        instance, lines, vehicle = self._instance, self._lines, int(self._plan.tours.vehicles[route])
        first, last, kind = self._offsets[route], self._offsets[route + 1] - 1, instance.fleet.type_of(vehicle)
        leaves, ends = lines.times[first, 2], lines.times[last, 0]
        clock = RouteClock(instance, instance.clock, leaves, ends) if instance.clock else None
        entries, number = [], 0
        for line in range(first, last + 1):
            number += (is_stop := KINDS[lines.kinds[line]] == "stop")
            entries.append(self._entry(line, number if is_stop else 0, clock, self._peaks[route] > 0))
        day, dated = _day(kind.date, clock)
        name = instance.fleet.undated_name_of(vehicle)
        return Sheet(
            route=route,
            name=instance.fleet.name_of(vehicle),
            plan_title=title_of(instance),
            vehicle=f"Vehicle {name}" if name.isdecimal() else name,
            profile=_get_profile(kind),
            driver=kind.driver,
            day=day,
            dated=dated,
            details=[(header, text) for header, text in kind.details.items() if text.strip() and text != kind.driver],
            facts=self._facts(route, entries, clock),
            remarks=self._changes(instance.fleet.name_of(vehicle)) + self._remarks(clock),
            faults=self._faults(route),
            # An open end is no place to go to.
            entries=[entry for entry in entries if entry.kind not in ("start", "end") or entry.place.id],
            trips=_trips(entries),
        )

    def _entry(self, line: int, number: int, clock: RouteClock | None, carried: np.ndarray) -> Entry:
        instance, lines = self._instance, self._lines
        row, kind = int(lines.rows[line]), KINDS[lines.kinds[line]]
        cells = instance.details.of_row(row) if 0 <= row < len(instance.demands) else {}
        place = _place(instance, lines.names[line], cells)
        if row >= 0 and self._lon_lat is not None:
            place = replace(place, lon_lat=tuple(self._lon_lat[row].tolist()))
        entry = Entry(kind, place, number, aboard=self._amounts(lines.aboard[line], carried))
        if number:
            collected = [] if instance.pickups is None else self._amounts(instance.pickups[row])
            delivered, other_end = (
                self._amounts(cargo.demands(instance, np.array([row]))[0]),
                cargo.other_end(instance, row),
            )
            entry = replace(
                entry,
                deliver=delivered,
                collect=collected,
                other_end=other_end,
                is_loaded=bool(delivered) and not other_end,
            )
        if clock is None:
            return entry
        *times, late_by = lines.times[line].tolist()
        arrival, start, departure = map(clock.moment, times)
        time = start or arrival or departure
        return replace(
            entry,
            time=time,
            arrival=arrival if arrival != time and kind != "break" else "",
            departure=departure if departure != time else "",
            late_by=clock.length(late_by) if late_by > 0 else "",
            windows=clock.windows(instance.windows[row]) if number and instance.windows is not None else [],
        )

    def _amounts(self, amounts: Floats, shown: np.ndarray | None = None) -> list[str]:
        """By default, those that are not 0."""
        wanted = amounts > 0 if shown is None else shown & ~np.isnan(amounts)
        named = zip(self._kinds, amounts.tolist(), wanted.tolist(), strict=True)
        several = len(self._kinds) > 1
        return [
            f"{kind} {_number(amount)}".lstrip() if several else _number(amount) for kind, amount, on in named if on
        ]

    def _facts(self, route: int, entries: list[Entry], clock: RouteClock | None) -> Pairs:
        measures = self._plan.measures
        facts = [("Stops", f"{self._plan.tours.sizes[route]:,}")]
        if clock and not clock.counts_from_departure:
            facts += [("Starts", entries[0].time), ("Ends", entries[-1].time)]
        if clock:
            facts.append(("Takes", clock.length(float(measures.durations[route]))))
        if clock and (overtime := schedule_of(self._plan).days["overtime"][route]):
            facts.append(("Overtime", clock.length(float(overtime))))
        distance = float(measures.distances[route])
        facts.append(
            ("Distance", f"{distance / 1000:,.1f} km" if in_metres(self._instance) else _number(round(distance, 1)))
        )
        word = "Load" if cargo.is_simple(self._plan) else "Peak load"
        for kind, peak, capacity in zip(self._kinds, self._peaks[route], self._capacities[route], strict=True):
            if peak:
                limit = f" of {_number(capacity)}" if capacity < 1e9 else ""
                facts.append((f"{word}, {kind}" if kind else word, _number(peak) + limit))
        return facts

    def _changes(self, vehicle: str) -> list[str]:
        if self._plan.changes is None:
            return []
        own = [
            f"This sheet is new: the route {described(each)}." for each in self._plan.changes if each.vehicle == vehicle
        ]
        return own or ["This route has not changed."]

    def _remarks(self, clock: RouteClock | None) -> list[str]:
        remarks = ["Times are hours and minutes from the start."] if clock and clock.counts_from_departure else []
        remarks += traffic_lines(self._instance)
        if in_metres(self._instance) and self._instance.roads is None:
            remarks.append("Distances are straight lines, not roads.")
        return remarks

    def _faults(self, route: int) -> list[str]:
        """`corc plot` also prints plans that are not valid."""
        if self._is_valid:
            return []
        alone = self._plan.tours.where(np.arange(len(self._plan.tours)) == route)
        faults = find_faults(self._instance.problem, alone, _ByName().in_units_of(self._instance))
        return [f"This route breaks a rule: {fault}." for fault in faults]


def _get_profile(vehicle_type: VehicleType) -> str:
    """The road profile. With matrices a profile may have any name, and an unknown one counts as a car."""
    return vehicle_type.on_roads.profile if vehicle_type.profile.strip().lower() in PROFILE_CALLED else "car"


def _trips(entries: list[Entry]) -> list[Trip]:
    starts = [index for index, entry in enumerate(entries) if entry.kind in ("start", "reload")]
    if len(starts) > 1 and not any(entry.number for entry in entries[: starts[1]]):  # It first fetches its goods.
        del starts[0]
    trips = []
    for number, (start, end) in enumerate(zip(starts, [*starts[1:], len(entries)], strict=True), 1):
        depot, stops = entries[start].place.title, [entry for entry in reversed(entries[start:end]) if entry.is_loaded]
        title = "Loading list" + (f", trip {number}" if len(starts) > 1 else "") + (f", at {depot}" if depot else "")
        trips += [Trip(title, entries[start].aboard, stops)] if stops else []
    return trips


def _day(label: str, clock: RouteClock | None) -> tuple[str, bool]:
    """In words, and whether it is a date."""
    if label in WEEKDAYS:
        return label, False
    if day := date.fromisoformat(label) if label else clock and clock.date:
        return f"{WEEKDAYS[day.weekday()]} {day.day} {day:%B} {day.year}", True
    return f"Day {clock.day_number}" if clock and clock.day_number > 1 else "", False


def _number(amount: float) -> str:
    return f"{round(amount, 9):,.12g}" if math.isfinite(amount) else ""
