"""The rest of a vehicle's route, timed from where the vehicle is. It does no search."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from corc_core.dispatch.builder import Location
from corc_core.dispatch.orders import OrderBook
from corc_core.dispatch.timeline import Entry, Kind, Timeline
from corc_core.dispatch.travel_times import TravelTimes
from corc_core.jobs.history import RouteVersion, Transfer, Visit
from corc_core.model.fleet import Break, VehicleType

# A computed time that is this close to the planned one is taken to be that, since planned times are rounded.
TIME_TOLERANCE = 1.5


@dataclass(frozen=True, eq=False)
class VehicleContext:
    """What is fixed about one vehicle of a dispatch."""

    name: str
    kind: VehicleType
    start: Location | None
    end: Location | None
    book: OrderBook
    travel: TravelTimes
    transfers: Mapping[str, Transfer]  # by the id of the fetch

    def get_location(self, stop: str | None) -> Location | None:
        """Of a stop, a depot or a fetch; None if it is no longer in the instance."""
        if transfer := self.transfers.get(stop or ""):
            if not isinstance(transfer.place, str):
                return transfer.place
            stop = transfer.place
        row = self.book.rows.get(stop or "")
        return None if row is None else self.book.locations[row]

    def get_drive(self, origin: Location | None, destination: Location | None) -> float:
        return self.travel.measure(self.kind, origin, destination)[1]


class Target(NamedTuple):
    """A stop, a reload or the end of a route, with the time at which the plan sets out for it."""

    kind: Kind
    visit: Visit
    row: int  # -1 unless it is a stop of the instance
    location: Location | None
    trip: int
    leg_start: float
    break_count: int  # of the route, up to the arrival here
    previous_id: str | None


class PlannedRoute:
    """One version of a route, as targets to drive to. `trips` has the ids of each trip's stops."""

    def __init__(self, context: VehicleContext, version: RouteVersion) -> None:
        self.context, self.version = context, version
        self.targets, self.breaks, self.trips = list[Target](), list[Visit](), [list[str]()]
        rows, leg_start, previous_id = context.book.rows, version.departure, None
        for visit in version.visits:
            if visit.kind == "break":
                self.breaks.append(visit)
                continue
            is_stop, location, trip = visit.kind == "stop", context.get_location(visit.id), len(self.trips) - 1
            if is_stop:
                self.trips[-1].append(visit.id or "")
            else:
                self.trips.append([])
                location = context.start if location is None else location
            kind, row = (Kind.STOP, rows.get(visit.id or "", -1)) if is_stop else (Kind.DEPOT, -1)
            self.targets.append(Target(kind, visit, row, location, trip, leg_start, len(self.breaks), previous_id))
            leg_start, previous_id = visit.departure, visit.id if is_stop else None
        end = Visit("end", None, version.finish, version.finish, version.finish)
        trip, count = len(self.trips) - 1, len(self.breaks)
        self.targets.append(Target(Kind.END, end, -1, context.end, trip, leg_start, count, previous_id))
        self.stops = {target.visit.id or "": target for target in self.targets if target.kind == Kind.STOP}
        self.fetched = {context.transfers[stop].stop for stop in self.stops if stop in context.transfers}

    def list_legs(self) -> list[tuple[Location, Location]]:
        path = [self.context.start, *(target.location for target in self.targets)]
        return [(origin, to) for origin, to in pairwise(path) if origin is not None and to is not None]

    def get_departure(self, trip: int) -> float:
        """The planned start of a trip."""
        reloads = (target.visit.departure for target in self.targets if target.kind == Kind.DEPOT)
        return [self.version.departure, *reloads][trip]

    def list_manifest(self, trip: int, excluded: Collection[str]) -> list[str]:
        """The stops of a trip whose goods are loaded at its start. That may include one that is no longer known."""
        book, transfers = self.context.book, self.context.transfers
        fetched = {transfers[stop].stop for stop in self.trips[trip] if stop in transfers}
        stops = (stop for stop in self.trips[trip] if not (stop in excluded or stop in fetched or stop in transfers))
        return [stop for stop in stops if stop not in book.rows or book.needs_depot_goods[book.rows[stop]]]


def find_break_window(kind: VehicleType, visit: Visit) -> Break | None:
    """The break of the vehicle that `visit` is, or None for a rest after driving."""
    duration = visit.departure - visit.start
    matches = [each for each in kind.breaks if each[0] <= visit.start + TIME_TOLERANCE]
    return next((each for each in reversed(matches) if abs(each[2] - duration) <= TIME_TOLERANCE), None)


def create_stop_entry(context: VehicleContext, stop: str, arrival: float, start: float, departure: float) -> Entry:
    """With the goods that serving `stop` loads and unloads."""
    book, row, loaded = context.book, context.book.rows.get(stop), tuple[str, ...]()
    if transfer := context.transfers.get(stop):
        loaded = (transfer.stop,)
    elif row in book.pickup_rows:
        loaded = (book.ids[book.partners[row]],)
    collects = not loaded and (row is None or book.instance.pickups is not None)
    location = context.get_location(stop)
    return Entry(
        Kind.STOP, stop, arrival, start, departure, location, loaded=loaded, unloaded=(stop,), collects=collects
    )


class Projection:
    """Iterates over the entries that follow `timeline` on `route`.

    It leaves out the stops in `removed`, and those whose goods are not aboard. Nothing but a break is earlier than
    `not_before`. A leg that the vehicle sets out on as planned keeps its planned times if those are before
    `fixed_until`, so that a later change to an order does not change the past.
    """

    def __init__(
        self,
        route: PlannedRoute,
        timeline: Timeline,
        removed: Collection[str],
        not_before: float = -math.inf,
        fixed_until: float = -math.inf,
    ) -> None:
        self._route, self._context, self._removed = route, route.context, removed
        self._timeline, self._not_before, self._fixed_until = timeline.copy(), not_before, fixed_until

    def __iter__(self) -> Iterator[Entry]:
        timeline, route = self._timeline, self._route
        excluded = timeline.visited.keys() | self._removed
        last_trip = max((target.trip for stop, target in route.stops.items() if stop not in excluded), default=-1)
        for target in route.targets if timeline.departure_count or last_trip >= 0 else ():
            if target.visit.id in excluded if target.kind == Kind.STOP else self._is_needless(target, last_trip):
                continue
            if timeline.is_at_depot:
                if (trip := max(timeline.departure_count, target.trip)) >= len(route.trips):
                    return
                timeline.append(departure := self._create_departure(trip))
                yield departure
            if target.kind != Kind.STOP or self._has_goods(target):
                for entry in self._drive_to(target):
                    timeline.append(entry)
                    yield entry

    def _is_needless(self, target: Target, last_trip: int) -> bool:
        """Whether a reload or the end has been reached already, or no stop follows the reload."""
        timeline = self._timeline
        if timeline.is_at_depot and target.location in (None, timeline.last.location):
            return True
        is_past = target.trip < max(timeline.depot_count, timeline.departure_count - 1)
        return target.kind == Kind.DEPOT and (is_past or target.trip >= last_trip)

    def _has_goods(self, target: Target) -> bool:
        book, row = self._context.book, target.row
        is_shipment_delivery = row >= 0 and book.partners[row] > 0 and row not in book.pickup_rows
        return not (is_shipment_delivery or (row >= 0 and book.needs_depot_goods[row])) or (
            target.visit.id in self._timeline.aboard
        )

    def _create_departure(self, trip: int) -> Entry:
        timeline, route, book = self._timeline, self._route, self._context.book
        last = timeline.last
        manifest = route.list_manifest(trip, {*self._removed, *timeline.visited})
        time, planned = (
            max(last.departure, self._not_before, route.version.since or -math.inf),
            route.get_departure(trip),
        )
        reload = [target.visit for target in route.targets if target.kind == Kind.DEPOT][trip - 1] if trip else None
        if reload and last.kind == Kind.END:
            time = max(time, last.start + self._context.kind.reload_duration)
        if (
            not (reload and timeline.departure_count)
            or planned - reload.start > self._context.kind.reload_duration + TIME_TOLERANCE
        ):
            time = max(time, planned)
        if trip and book.instance.releases is not None:
            time = max([time, *(book.releases[book.rows[stop]] for stop in route.trips[trip] if stop in book.rows)])
        time = planned if abs(time - planned) <= TIME_TOLERANCE and planned >= self._not_before else time
        return Entry(Kind.DEPARTURE, None, time, time, time, last.location, loaded=manifest, trip=trip)

    def _drive_to(self, target: Target) -> Sequence[Entry]:
        """The breaks on the way, and the entry at `target`."""
        last, planned, context = self._timeline.last, target.visit, self._context
        owed = self._route.breaks[self._timeline.break_count :]
        due = owed[: max(target.break_count - self._timeline.break_count, 0)]
        is_on_plan = self._is_on_plan(target)
        drive = max(context.get_drive(last.location, target.location) - last.driven, 0.0)
        is_unknown = target.kind == Kind.STOP and target.location is None
        if all(each.start >= last.departure - TIME_TOLERANCE for each in due):
            breaks, arrival = self._take_breaks(last, drive, [(each.start, each) for each in due])
            is_past = is_on_plan and planned.start <= self._fixed_until
            ends = ((target.previous_id, target.leg_start), (planned.id, planned.start))
            if is_past and all(context.book.changed_at.get(stop or "", math.inf) > time for stop, time in ends):
                return [*breaks, self._create_entry(target, planned.arrival, planned.start, planned.departure)]
            if is_on_plan and (is_unknown or (last.location is None and last.kind == Kind.STOP)):
                arrival = planned.arrival
            if abs(arrival - planned.arrival) <= TIME_TOLERANCE and planned.arrival >= self._not_before:
                return [*breaks, self._serve(target, planned.arrival)]
        breaks, arrival = self._take_breaks(last, drive, self._choose_breaks(target, last, drive, owed, len(due)))
        return [*breaks, self._serve(target, max(arrival, self._not_before))]

    def _is_on_plan(self, target: Target) -> bool:
        """Whether the vehicle set out for `target` from where and when the plan does, with only breaks since."""
        entry = next((each for each in reversed(self._timeline.entries) if each.kind != Kind.BREAK), None)
        if entry is None or entry.kind == Kind.WAYPOINT:
            return False
        return entry.id == target.previous_id and abs(entry.departure - target.leg_start) <= TIME_TOLERANCE

    def _choose_breaks(
        self, target: Target, last: Entry, drive: float, owed: Sequence[Visit], due_count: int
    ) -> list[tuple[float, Visit]]:
        """Each with its earliest start. A break moves to a later leg if it is early, and to this one if it is late."""
        chosen: list[tuple[float, Visit]] = []
        for index, visit in enumerate(owed):
            opens, closes, _ = find_break_window(self._context.kind, visit) or (-math.inf, math.inf, 0)
            entry = self._serve(target, max(self._take_breaks(last, drive, chosen)[1], self._not_before))
            can_wait = target.kind != Kind.END and entry.departure <= max(closes, visit.start)
            if can_wait and (index >= due_count or opens > entry.start):
                break
            chosen.append((opens, visit))
        return chosen

    def _take_breaks(self, last: Entry, drive: float, breaks: list[tuple[float, Visit]]) -> tuple[list[Entry], float]:
        """The entries of `breaks`, each of which has its earliest start, and the arrival after `drive`."""
        travel, time, driven, entries = self._context.travel, last.departure, last.driven, []
        for earliest, visit in breaks:
            start = max(time, earliest)
            reached, covered = min(travel.get_arrival(time, drive), start), min(travel.get_drive(time, start), drive)
            drive, driven, time = drive - covered, driven + covered, start + visit.departure - visit.start
            entries.append(Entry(Kind.BREAK, None, reached, start, time, last.location, driven=driven))
        return entries, travel.get_arrival(time, drive)

    def _serve(self, target: Target, arrival: float) -> Entry:
        planned, book, row = target.visit, self._context.book, target.row
        if target.kind != Kind.STOP:
            start = max(arrival, planned.start) if planned.start > planned.arrival + TIME_TOLERANCE else arrival
            loading = self._context.kind.reload_duration * (target.kind == Kind.DEPOT)
            return self._create_entry(target, arrival, start, start + loading)
        start, duration, setup = arrival, planned.departure - planned.start, 0.0
        if row >= 0:
            clock = book.instance.clock
            setup = book.setup_durations[row] * (target.location != self._timeline.last.location)
            is_inside = bool(clock and clock.setup_in_window)
            start, duration = arrival + setup * (not is_inside), book.service_durations[row] + setup * is_inside
            if book.instance.windows is not None:
                windows = book.get_windows(row)
                start = max(start, next((opens for opens, closes in windows if start <= closes), start))
        if planned.start - planned.arrival > setup + TIME_TOLERANCE and planned.id not in book.changed_at:
            start = max(start, planned.start)  # The plan waits here, for a window or to shorten a ride.
        if start <= (changed_at := book.changed_at.get(planned.id or "", -math.inf)) < planned.start:
            start = max(planned.arrival, changed_at + 1)  # The vehicle set out before the order was changed.
        start = planned.start if abs(start - planned.start) <= TIME_TOLERANCE and planned.start >= arrival else start
        return self._create_entry(target, arrival, start, start + duration)

    def _create_entry(self, target: Target, arrival: float, start: float, departure: float) -> Entry:
        if target.kind == Kind.STOP:
            return create_stop_entry(self._context, target.visit.id or "", arrival, start, departure)
        if target.kind == Kind.DEPOT:
            departure = min(departure, start + self._context.kind.reload_duration)
        location = self._timeline.last.location if target.location is None else target.location
        return Entry(target.kind, target.visit.id, arrival, start, departure, location)
