"""Collects what concerns each vehicle, and feeds it to a `Tracker` in the order of time."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.projection import PlannedRoute
from corc_core.dispatch.reports import ReportTracker
from corc_core.dispatch.timeline import Timeline
from corc_core.dispatch.tracker import Tracker
from corc_core.jobs.events import STOP_REPORTS, Event, EventType, Progress
from corc_core.jobs.history import Transfer

# The time; the number of the route version that is in force; and the order among events at one time.
Key = tuple[float, float, int, int]
END_KEY: Key = (math.inf, math.inf, 0, 0)
_RANKS = {each: rank for rank, each in enumerate(EventType)} | {EventType.VEHICLE_AVAILABLE: 11}


class Step(NamedTuple):
    """One of an event, a new version of the route, a stop to remove, or the last position of a track that begins."""

    key: Key
    event: Event | None = None
    route: PlannedRoute | None = None
    removed: str | None = None
    is_void: bool = False  # whether an assumed visit to `removed` did not happen
    track_end: Event | None = None


class Folder:
    """Computes trackers for one dispatch at the time `now`, which is minus infinity before the day."""

    def __init__(self, dispatch: Dispatch, now: float) -> None:
        self._dispatch, self._now = dispatch, now
        self._partial: dict[tuple[int, Key], Tracker] = {}
        self._steps: dict[int, list[Step]] = {}
        self._checkpoints: dict[int, dict[int, ReportTracker]] = {}  # by vehicle, and by the number of steps applied
        self._dependencies: dict[int, set[int]] = {}  # the other vehicles whose timelines each one's steps consulted

    def track_vehicle(self, vehicle: int) -> Tracker:
        """After all its steps, at `now` or at its last step if that is later."""
        cache = self._dispatch.fold_cache
        signatures, tracker = cache.get(vehicle, ({}, None))
        if not tracker or any(self._get_signature(each) != signature for each, signature in signatures.items()):
            tracker = self._fold(vehicle, END_KEY)
            cache[vehicle] = {each: self._get_signature(each) for each in self._list_dependencies(vehicle)}, tracker
        tracker = tracker.copy()
        if (time := max(self._now, tracker.time)) > -math.inf:
            tracker.advance(time)
        if not tracker.is_available:
            tracker.hand_over(self._list_fetched(vehicle, tracker, (self._now, math.inf, 0, 0), is_final=True))
        return tracker

    def _get_signature(self, vehicle: int) -> object:
        dispatch = self._dispatch
        return (
            dispatch.get_routes(vehicle)[0],
            dispatch.progress,
            dispatch.shipment_deliveries,
            self._list_steps(vehicle),
        )

    def _list_dependencies(self, vehicle: int) -> set[int]:
        """Transitively, and with `vehicle` itself."""
        found, pending = {vehicle}, [vehicle]
        while pending:
            pending += (new := self._dependencies.get(pending.pop(), set()) - found)
            found |= new
        return found

    def _fold(self, vehicle: int, until: Key) -> Tracker:
        """After the steps before `until`. The result is shared, and must not be changed."""
        dispatch, steps = self._dispatch, self._list_steps(vehicle)
        if vehicle not in self._checkpoints:
            route = dispatch.get_routes(vehicle)[0]
            timeline = Timeline(route.context.start, dispatch.shipment_deliveries)
            tracker = ReportTracker(route.context, route, timeline, is_reported=dispatch.progress == Progress.REPORTED)
            tracker.invalidated = {step.removed for step in steps if step.removed and step.is_void}
            self._checkpoints[vehicle] = {0: tracker}
        checkpoints, step_count = self._checkpoints[vehicle], bisect_left(steps, until, key=attrgetter("key"))
        first = max(count for count in checkpoints if count <= step_count)
        tracker = checkpoints[first].copy()
        for index, step in enumerate(steps[first:step_count], first):
            if step.route:
                checkpoints[index] = tracker.copy()
                tracker.switch_route(step.route, step.key[0], self._find_claimed(vehicle, step.route, step.key))
            elif step.removed:
                tracker.remove_stop(step.removed, step.key[0])
            elif step.event:
                if step.event.type == EventType.VEHICLE_AVAILABLE:
                    tracker.hand_over(self._list_fetched(vehicle, tracker, step.key))
                tracker.apply_event(step.event)
                if step.track_end:
                    tracker.begin_track(step.track_end)
        checkpoints[step_count] = tracker
        return tracker

    def _track_until(self, vehicle: int, key: Key, asker: int) -> Tracker:
        """As the step at `key` of the vehicle `asker` finds it."""
        self._dependencies.setdefault(asker, set()).add(vehicle)
        if (vehicle, key) not in self._partial:
            self._partial[vehicle, key] = tracker = self._fold(vehicle, key).copy()
            if math.isfinite(key[0]):
                tracker.advance(max(key[0], tracker.time))
        return self._partial[vehicle, key]

    def _list_fetched(self, vehicle: int, tracker: Tracker, key: Key, *, is_final: bool = False) -> list[str]:
        """The goods aboard that another vehicle has fetched by `key` or, if that `is_final`, in its present state."""
        dispatch, fetched = self._dispatch, list[str]()
        for transfer in dispatch.transfers.values():
            if transfer.stop in tracker.timeline.aboard and self._is_from(transfer, vehicle):
                for other in dispatch.vehicles_of_stop.get(transfer.id, ()):
                    if other != vehicle:
                        theirs = self._track_until(other, END_KEY if is_final else key, vehicle).copy()
                        theirs.advance(max(key[0], theirs.time))
                        fetched += [transfer.stop] * (transfer.id in theirs.timeline.visited)
        return fetched

    def _is_from(self, transfer: Transfer, vehicle: int) -> bool:
        return self._dispatch.find_vehicle(transfer.vehicle) == vehicle

    def _find_claimed(self, vehicle: int, route: PlannedRoute, key: Key) -> set[str]:
        """A report that came late can show that a stop was moved after another vehicle had served or loaded it."""
        claimed = set[str]()
        for stop in route.stops:
            for other in self._dispatch.vehicles_of_stop[stop]:
                if other == vehicle or self._find_first_time(other, stop) > key[0]:
                    continue
                tracker = self._track_until(other, key, vehicle)
                entry, is_aboard = tracker.timeline.visited.get(stop), stop in tracker.timeline.aboard
                is_held = (
                    is_aboard and stop not in route.fetched and stop not in self._list_fetched(other, tracker, key)
                )
                if is_held or (entry and entry.is_served):
                    claimed.add(stop)
        return claimed

    def _find_first_time(self, vehicle: int, stop: str) -> float:
        """At which `vehicle` was given `stop`."""
        since = next(route.version.since for route in self._dispatch.get_routes(vehicle) if stop in route.stops)
        return -math.inf if since is None else since

    def _list_steps(self, vehicle: int) -> list[Step]:
        if vehicle not in self._steps:
            routes = self._dispatch.get_routes(vehicle)
            switches = [
                Step((route.version.since, route.version.event_count + 0.5, index, 0), route=route)
                for index, route in enumerate(routes)
                if index and route.version.since is not None
            ]
            steps = [*switches, *self._list_event_steps(vehicle, routes), *self._list_removals(vehicle, routes)]
            self._steps[vehicle] = sorted(steps, key=attrgetter("key"))
        return self._steps[vehicle]

    def _create_key(self, event: Event, routes: list[PlannedRoute], time: float | None = None) -> Key:
        """An event at the very time of a new version precedes it only if that version was planned with it."""
        time = event.timestamp if time is None else time
        counts = [route.version.event_count for route in routes if route.version.since == time]
        epoch = max((count + 1 for count in counts if count < event.sequence), default=0)
        return time, epoch, _RANKS[event.type], event.sequence

    def _list_event_steps(self, vehicle: int, routes: list[PlannedRoute]) -> Iterator[Step]:
        dispatch, log = self._dispatch, self._dispatch.log
        events = dispatch.list_vehicle_events(vehicle)
        for stop in {stop for route in routes for stop in route.stops} if log.by_stop else ():
            unnamed = (event for event in log.by_stop.get(stop, ()) if not event.vehicle)
            events += [event for event in unnamed if dispatch.find_reporter(event) == vehicle]
        for event in events:
            if (
                event.type not in STOP_REPORTS
                or event.stop in dispatch.book.rows
                or event.stop in dispatch.vehicles_of_stop
            ):
                yield Step(self._create_key(event, routes), event)
        for name in dispatch.get_log_names(vehicle):
            for first, last in log.tracks.get(name, ()):
                yield Step(self._create_key(first, routes), first, track_end=None if first is last else last)
                if first is not last:
                    yield Step(self._create_key(last, routes), last)

    def _list_removals(self, vehicle: int, routes: list[PlannedRoute]) -> Iterator[Step]:
        """Of stops that were cancelled, deleted, given up or served by another vehicle, and of needless fetches."""
        dispatch, book = self._dispatch, self._dispatch.book
        for stop in dict.fromkeys(stop for route in routes for stop in route.stops):
            if stop in dispatch.transfers:
                yield from self._list_fetch_removals(dispatch.transfers[stop], routes)
            elif stop not in book.rows:
                yield Step((self._now, 0, 0, 0), removed=stop)
            if cancellation := book.cancellations.get(stop):
                time = min(cancellation.timestamp, max(self._now, routes[-1].version.since or -math.inf))
                yield Step(self._create_key(cancellation, routes, time), removed=stop, is_void=True)
            if stop in dispatch.log.by_stop:
                event = dispatch.find_completion(stop) or dispatch.find_final_failure(stop)
                is_own = event is not None and dispatch.find_reporter(event) == vehicle
                if event and not (is_own and event.type == EventType.COMPLETED):
                    time, epoch, rank, sequence = self._create_key(event, routes)
                    yield Step((time, epoch, rank + 1, sequence), removed=stop, is_void=not is_own)

    def _list_fetch_removals(self, transfer: Transfer, routes: list[PlannedRoute]) -> Iterator[Step]:
        dispatch, source = self._dispatch, self._dispatch.find_vehicle(transfer.vehicle)
        if transfer.stop not in dispatch.book.rows:
            yield Step((self._now, 0, 0, 0), removed=transfer.id)
        ending = dispatch.book.cancellations.get(transfer.stop) or dispatch.find_completion(transfer.stop)
        if ending and (ending.type == EventType.ORDER_CANCELLED or dispatch.find_reporter(ending) == source):
            yield Step(self._create_key(ending, routes), removed=transfer.id)
        if source is None or transfer.since is None:
            return
        if dispatch.is_available(source, transfer.since):
            yield Step((transfer.since, 0, 0, 0), removed=transfer.id)
        for event in dispatch.list_vehicle_events(source):
            if event.type == EventType.VEHICLE_AVAILABLE and event.timestamp >= transfer.since:
                yield Step(self._create_key(event, routes), removed=transfer.id)
