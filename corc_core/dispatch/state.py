"""The state of a dispatch at one time: where each vehicle and each order is, and when each stop will be served."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from corc_core.arrays import Floats
from corc_core.dispatch.assembly import assemble_plan
from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.folding import Folder
from corc_core.dispatch.record import RecordedRoute
from corc_core.dispatch.timeline import Entry, Evidence, Kind, Timeline, convert_to_visits
from corc_core.dispatch.tracker import Tracker
from corc_core.jobs.events import EventType, Progress
from corc_core.jobs.history import History
from corc_core.jobs.plan import Plan
from corc_core.jobs.reason import Reason
from corc_core.model.units import plain_number


class StopStatus(StrEnum):
    PLANNED = "planned"
    ARRIVED = "arrived"
    COMPLETED = "completed"
    ASSUMED_COMPLETED = "assumed_completed"
    FAILED = "failed"
    CANCELLED = "cancelled"
    UNASSIGNED = "unassigned"


@dataclass(frozen=True, slots=True)
class StopState:
    """`eta` is when its service starts or started, and `late_by` how long after its window that is.

    `completed_at` is the reported time. `aboard` names the vehicle that has its goods, if one has. `reason` is why
    it is unassigned, or what was reported with its failure.
    """

    status: StopStatus
    vehicle: str | None = None
    eta: float | None = None
    completed_at: float | None = None
    late_by: float = 0
    aboard: str | None = None
    reason: str | None = None
    note: str | None = None


@dataclass(frozen=True)
class VehicleState:
    """`status` is waiting, en_route, at_depot, finished or unavailable. `position` is (x, y) or (longitude, latitude).

    `load` has each kind that is aboard now. `stops` are those that are still to be served, in order, and `finish`
    is when its route will end.
    """

    status: str
    progress: Progress
    position: tuple[float, float] | None
    load: list[float]
    stops: list[str]
    finish: float | None


class DispatchState:
    """A pure function of `dispatch` and `at`, computed vehicle by vehicle as it is asked for.

    With `at` None, the day has not begun. An event that is later than `at` counts all the same.
    """

    def __init__(self, dispatch: Dispatch, at: float | None) -> None:
        self.dispatch, self.book = dispatch, dispatch.book
        known = [time for time in (at, dispatch.record.at) if time is not None]
        self.at = max(known) if known and dispatch.instance.clock else None
        self._folder = Folder(dispatch, -math.inf if self.at is None else self.at)
        self._trackers, self._futures = dict[int, Tracker](), dict[int, list[Entry]]()
        self._entry_indices: dict[int, dict[str | None, Entry]] = {}

    def get_tracker(self, vehicle: int) -> Tracker:
        if vehicle not in self._trackers:
            self._trackers[vehicle] = self._folder.track_vehicle(vehicle)
        return self._trackers[vehicle]

    def get_future(self, vehicle: int) -> list[Entry]:
        if vehicle not in self._futures:
            self._futures[vehicle] = list(self.get_tracker(vehicle).project_from_now())
        return self._futures[vehicle]

    def list_pending_stops(self, vehicle: int) -> list[str]:
        return [entry.id or "" for entry in self.get_future(vehicle) if entry.kind == Kind.STOP]

    def list_candidates(self, stop: str) -> list[int]:
        """The vehicles that may have `stop` on their timelines."""
        dispatch = self.dispatch
        named = (dispatch.find_vehicle(event.vehicle) for event in dispatch.log.by_stop.get(stop, ()) if event.vehicle)
        return list(dict.fromkeys([*dispatch.vehicles_of_stop.get(stop, ()), *(v for v in named if v is not None)]))

    def find_carrier(self, stop: str) -> int | None:
        """The vehicle that has the goods for `stop` aboard."""
        book = self.book
        pickup = book.ids[book.partners[book.rows[stop]]] if stop in book.rows else ""
        vehicles = [*self.list_candidates(stop), *self.list_candidates(pickup)]
        return next((vehicle for vehicle in vehicles if stop in self.get_tracker(vehicle).timeline.aboard), None)

    def find_entry(self, stop: str) -> tuple[int, Entry] | None:
        """The vehicle and the visit that served `stop` or will."""
        found = list[tuple[int, Entry]]()
        for vehicle in self.list_candidates(stop):
            if (entry := self._index_entries(vehicle).get(stop)) and entry.is_served:
                found.append((vehicle, entry))
        return min(found, key=lambda each: _PRECEDENCE[each[1].evidence], default=None)

    def _index_entries(self, vehicle: int) -> dict[str | None, Entry]:
        indices = self._entry_indices
        if vehicle not in indices:
            indices[vehicle] = {entry.id: entry for entry in self.get_future(vehicle) if entry.kind == Kind.STOP}
            indices[vehicle].update(self.get_tracker(vehicle).timeline.visited)
        return indices[vehicle]

    def is_abandoned(self, stop: str) -> bool:
        """Whether it was cancelled, or it or the other end of its shipment has failed for good."""
        ends = self.book.find_order(stop) if self.dispatch.log.by_stop else ()
        return stop in self.book.cancellations or any(map(self.dispatch.find_final_failure, ends))

    def get_stop_state(self, stop: str) -> StopState:
        dispatch, book = self.dispatch, self.book
        carrier = self.find_carrier(stop)
        aboard = None if carrier is None else self.get_tracker(carrier).context.name
        if found := self.find_entry(stop):
            tracker, entry = self.get_tracker(found[0]), found[1]
            status = _STATUSES[entry.evidence]
            if status == StopStatus.ARRIVED and not tracker.is_reported and entry.departure < tracker.time:
                status = StopStatus.ASSUMED_COMPLETED
            completion = dispatch.find_completion(stop) if status == StopStatus.COMPLETED else None
            eta = plain_number(entry.start) if dispatch.instance.clock else None
            completed_at, note = (
                (plain_number(completion.timestamp), completion.note or None) if completion else (None, None)
            )
            return StopState(
                status, tracker.context.name, eta, completed_at, self.compute_lateness(entry), aboard, note=note
            )
        if stop in book.cancellations:
            return StopState(StopStatus.CANCELLED, aboard=aboard)
        if failures := dispatch.list_failures(stop):
            reporter = dispatch.find_reporter(failures[-1])
            name = None if reporter is None else dispatch.get_vehicle_name(reporter)
            return StopState(StopStatus.FAILED, name, aboard=aboard, reason=failures[-1].reason or None)
        status = StopStatus.FAILED if self.is_abandoned(stop) else StopStatus.UNASSIGNED
        return StopState(status, aboard=aboard, reason=self.get_reason(stop))

    def list_stop_states(self, vehicle: int | None = None) -> Iterator[tuple[str, StopState]]:
        """Of every stop and every planned fetch, or of those that `vehicle` has served, failed or is to serve."""
        book, transfers = self.book, self.dispatch.transfers
        if vehicle is None:
            stops = [*book.ids[book.instance.depots :], *book.unplaced_ids, *filter(self.find_entry, transfers)]
        else:
            entries = (*self.get_tracker(vehicle).timeline.entries, *self.get_future(vehicle))
            stops = list(dict.fromkeys(entry.id or "" for entry in entries if entry.kind == Kind.STOP))
        return (
            (stop, self.get_stop_state(stop))
            for stop in stops
            if stop in book.rows or stop in transfers or vehicle is None
        )

    def get_vehicle_state(self, vehicle: int) -> VehicleState:
        tracker, future = self.get_tracker(vehicle), self.get_future(vehicle)
        timeline, status = tracker.timeline, "en_route"
        if not tracker.is_available:
            status = "unavailable"
        elif timeline.is_at_depot:
            status = "waiting" if not timeline.departure_count else "at_depot" if future else "finished"
        location, _ = tracker.estimate_location(next((entry for entry in future if entry.kind != Kind.BREAK), None))
        is_timed = self.dispatch.instance.clock and (future or timeline.departure_count)
        return VehicleState(
            status,
            Progress.REPORTED if tracker.is_reported else Progress.PLANNED,
            location if isinstance(location, tuple) else None,
            list(map(plain_number, self.compute_load(timeline))),
            self.list_pending_stops(vehicle),
            plain_number((future or timeline.entries)[-1].start) if is_timed else None,
        )

    def get_reason(self, stop: str) -> Reason:
        """Why a stop that is on no route is left out."""
        if stop in self.book.unplaced_ids:
            return Reason.NO_POSITION
        if self.is_abandoned(stop) or any(
            each.type == EventType.FAILED for each in self.dispatch.log.by_stop.get(stop, ())
        ):
            return Reason.FAILED
        return self.dispatch.record.unserved.get(stop, Reason.NOT_IN_PLAN)

    def compute_lateness(self, entry: Entry) -> float:
        """After the stop's last window."""
        instance, row = self.book.instance, self.book.rows.get(entry.id or "")
        if row is None or instance.windows is None or not instance.clock:
            return 0
        late_by = (entry.departure if instance.clock.finish_in_window else entry.start) - self.book.deadlines[row]
        return plain_number(late_by) if late_by > 1e-3 else 0

    def compute_load(self, timeline: Timeline) -> Floats:
        """Each kind of load that is aboard at the end of `timeline`, cancelled and refused goods included."""
        return (self._sum_loads(timeline.aboard) + self._sum_loads(timeline.collected, is_collected=True)).round(9)

    def _sum_loads(self, stops: Collection[str], *, is_collected: bool = False) -> Floats:
        rows, amounts = self.book.rows, self.book.pickups if is_collected else self.book.demands
        load: Floats = amounts[[rows[stop] for stop in stops if stop in rows]].sum(axis=0, dtype=np.float64)
        for stop in (stop for stop in stops if stop not in rows):
            load += self.dispatch.get_removed_load(stop)[is_collected]
        return load

    def _list_loads_aboard(self, vehicle: int) -> Iterator[tuple[str, list[list[float]]]]:
        """On arriving at and on leaving each stop, unless they follow from the stops that the vehicle serves."""
        past = self.get_tracker(vehicle).timeline
        entries = [*past.entries, *self.get_future(vehicle)]
        served = {entry.id for entry in entries if entry.is_served and entry.id in self.book.rows}
        has_failed = any(entry.evidence == Evidence.FAILED for entry in past.entries)
        if not has_failed and all(stop in served for entry in entries for stop in entry.loaded):
            return
        timeline = Timeline(past.origin, past.shipment_deliveries)
        load = self.compute_load(timeline)
        for entry in entries:
            arriving, unloaded = load, [stop for stop in entry.unloaded if stop in timeline.aboard]
            timeline.append(entry)
            if entry.is_served and entry.id:
                collected = self._sum_loads([entry.id] * entry.collects, is_collected=True)
                load = (load + self._sum_loads(entry.loaded) - self._sum_loads(unloaded) + collected).round(9)
                yield entry.id, [arriving.tolist(), load.tolist()]
            else:
                load = self.compute_load(timeline)

    def compute_overload(self, vehicle: int) -> float:
        """The most by which any kind of load will exceed the vehicle's capacity, beyond what it does already."""
        tracker, kinds = self.get_tracker(vehicle), self.book.instance.load_kinds
        timeline, kind = tracker.timeline.copy(), tracker.context.kind
        capacities = np.array([kind.capacity, *(kind.capacities[name] for name in kinds[1:])])
        limits, excess = np.maximum(capacities, self.compute_load(timeline)), 0.0
        for entry in self.get_future(vehicle):
            timeline.append(entry)
            if entry.loaded or entry.collects:
                limits = capacities if entry.kind == Kind.DEPARTURE else limits
                excess = max(excess, float((self.compute_load(timeline) - limits).max()))
        return excess if excess > 1e-9 else 0.0

    def get_route(self, vehicle: int) -> RecordedRoute:
        """Its whole day as it now stands, without the trips that have no stop."""
        tracker, rows, transfers = self.get_tracker(vehicle), self.book.rows, self.dispatch.transfers
        departure, finish, all_visits = convert_to_visits([*tracker.timeline.entries, *self.get_future(vehicle)])
        visits, has_stop = [], False
        for visit in reversed(all_visits):
            if visit.kind == "stop":
                is_known = visit.id in rows or (visit.id in transfers and transfers[visit.id or ""].stop in rows)
                is_kept = is_known and (
                    len(self.list_candidates(visit.id or "")) < 2 or self._serves(vehicle, visit.id or "")
                )
                has_stop |= is_kept
            else:
                is_kept, has_stop = visit.kind == "break" or has_stop, has_stop and visit.kind == "break"
            if is_kept:
                visits.append(visit)
        visits.reverse()
        stops, reloads = list[str](), list[int]()
        for visit in visits:
            if visit.kind == "stop":
                stops.append(visit.id or "")
            elif visit.kind == "reload" and stops:
                reloads.append(len(stops))
        return RecordedRoute(tracker.context.name, stops, reloads, departure, finish, visits)

    def _serves(self, vehicle: int, stop: str) -> bool:
        found = self.find_entry(stop)
        return found is not None and found[0] == vehicle

    @cached_property
    def routes(self) -> list[RecordedRoute]:
        vehicles = self.dispatch.list_active_vehicles()
        return [route for each in vehicles if (route := self.intact_routes.get(each) or self.get_route(each)).stops]

    @cached_property
    def intact_routes(self) -> dict[int, RecordedRoute]:
        """Those that still go as recorded. Nothing is computed for them, so that the work follows the events."""
        is_assumed = self.at is None or self.dispatch.progress == Progress.PLANNED
        return self.dispatch.find_intact_routes() if is_assumed else {}

    def list_affected_vehicles(self) -> list[int]:
        return [vehicle for vehicle in self.dispatch.list_active_vehicles() if vehicle not in self.intact_routes]

    @cached_property
    def plan(self) -> Plan:
        """The whole day, with the times that were reported and those that are now expected."""
        plan = assemble_plan(self.dispatch, self.routes, self.at, self.get_reason)[0]
        vehicles = self.list_affected_vehicles() if self.at is not None else ()
        loads = dict(each for vehicle in vehicles for each in self._list_loads_aboard(vehicle))
        if not (loads or plan.dispatch_history):
            return plan
        return replace(plan, dispatch_history=replace(plan.dispatch_history or History(), loads_aboard=loads))


_STATUSES = {
    Evidence.REPORTED: StopStatus.COMPLETED,
    Evidence.ARRIVED: StopStatus.ARRIVED,
    Evidence.IMPLIED: StopStatus.ASSUMED_COMPLETED,
    Evidence.ASSUMED: StopStatus.ASSUMED_COMPLETED,
    Evidence.PLANNED: StopStatus.PLANNED,
}
_PRECEDENCE = {evidence: rank for rank, evidence in enumerate(_STATUSES)}
