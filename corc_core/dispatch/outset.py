"""Where and when the part of a vehicle's day that can still be changed begins, and what is left of its limits."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import pairwise, takewhile
from typing import Any

import numpy as np

from corc_core.dispatch.builder import Location
from corc_core.dispatch.projection import TIME_TOLERANCE, find_break_window
from corc_core.dispatch.state import DispatchState
from corc_core.dispatch.timeline import Entry, Evidence, Kind, Timeline
from corc_core.dispatch.tracker import Tracker
from corc_core.jobs.history import Visit
from corc_core.model.fleet import Break, VehicleType

# A limit that is used up must still be above 0.
MIN_LIMIT = 1e-6
# The vehicle stays free for other work if the stop that it is driving to has asked for a time this much later.
MAX_COMMITTED_WAIT = 900.0


class Phase(Enum):
    WAITING = auto()  # it has not left
    EN_ROUTE = auto()
    AT_DEPOT = auto()  # or on its way there, and may load again
    ENDED = auto()


@dataclass(frozen=True, eq=False)
class Outset:
    """`timeline` includes the stop or the depot that the vehicle is driving to. `ahead` is what was to follow it.

    The vehicle is `free` from then on, at the timeline's last location; None before the day. `retries` are failed
    stops whose goods are aboard, and for which there is time at the end of the trip.
    """

    vehicle: int
    tracker: Tracker
    phase: Phase
    timeline: Timeline
    free: float | None
    ahead: list[Entry]
    retries: list[str]

    @property
    def kind(self) -> VehicleType:
        return self.tracker.context.kind

    @property
    def next_trip(self) -> list[str]:
        """The stops that are left of the trip that it is on, or those of the one that it is about to begin."""
        stops = (entry for entry in self.ahead if entry.kind in (Kind.STOP, Kind.DEPOT))
        entries = list(stops)
        is_fetching = self.phase == Phase.WAITING and entries and entries[0].kind == Kind.DEPOT
        return [
            entry.id or "" for entry in takewhile(lambda each: each.kind == Kind.STOP, entries[bool(is_fetching) :])
        ]

    @property
    def trips_left(self) -> int:
        """That it may still begin. Fetching the first goods from a depot is no trip."""
        first_stop = next((i for i, entry in enumerate(self.timeline.entries) if entry.kind == Kind.STOP), None)
        kinds = [entry.kind for entry in self.timeline.entries[:first_stop]]
        start, kind = self.tracker.context.start, self.kind
        has_fetched = (
            Kind.DEPOT in kinds
            and kind.reload_at
            and start not in map(self.tracker.context.get_location, kind.reload_at)
        )
        return kind.max_trips - self.timeline.departure_count + bool(has_fetched)


def find_outset(state: DispatchState, vehicle: int, retried: Collection[str] = ()) -> Outset:
    """`retried` are stops that are on no route and are to be served."""
    tracker, future = state.get_tracker(vehicle).copy(), state.get_future(vehicle)
    timeline = tracker.timeline
    timeline.renumber_trips()
    retries = [stop for stop in timeline.aboard if stop in retried]

    def create(phase: Phase, ahead: list[Entry], free: float = -math.inf) -> Outset:
        free = max(free, tracker.time, timeline.last.departure)
        return Outset(vehicle, tracker, phase, timeline, None if state.at is None else free, ahead, retries)

    if not tracker.is_available:
        return create(Phase.ENDED, [])
    if not timeline.departure_count:
        return create(Phase.WAITING, future)
    if not timeline.is_at_depot:
        retries = _select_retries(tracker, future, retries)
        index = next((i for i, entry in enumerate(future) if entry.kind != Kind.BREAK), None)
        if index is not None and (timeline.last.departure <= tracker.time or timeline.last.driven):
            # After a late report, it may have goods aboard that its route was to load on a later trip.
            has_deliveries = bool(retries) or any(entry.id in timeline.aboard for entry in future)
            if _is_committed(state, tracker, future[index], has_deliveries):
                for entry in future[: index + 1]:
                    timeline.append(entry)
                future = future[index + 1 :]
            else:
                tracker.stop_on_leg(future[index])
    if not timeline.is_at_depot:
        return create(Phase.EN_ROUTE, future)
    depot = next(entry for entry in reversed(timeline.entries) if entry.kind in (Kind.DEPOT, Kind.END))
    if depot.kind == Kind.DEPOT:
        return create(Phase.AT_DEPOT, future)
    outset = create(Phase.AT_DEPOT, future, max(tracker.time, depot.start) + tracker.context.kind.reload_duration)
    if future:  # It has been given another trip already, and is loading for that.
        return create(Phase.AT_DEPOT, future, depot.start + tracker.context.kind.reload_duration)
    return (
        outset
        if outset.trips_left > 0 and _can_reload_at(tracker, depot.location)
        else replace(outset, phase=Phase.ENDED)
    )


def _can_reload_at(tracker: Tracker, location: Location | None) -> bool:
    context = tracker.context
    return location is not None and location in (
        [*map(context.get_location, context.kind.reload_at)] or [context.start]
    )


def _is_committed(state: DispatchState, tracker: Tracker, heading: Entry, has_deliveries: bool) -> bool:
    """Whether the vehicle must go on to where it is heading."""
    if heading.kind == Kind.DEPOT:
        return not has_deliveries
    if heading.kind == Kind.END:  # A matrix has no location on the way, so it loads there if it can.
        may_reload = tracker.timeline.departure_count < tracker.context.kind.max_trips
        return (
            isinstance(heading.location, int)
            and may_reload
            and not has_deliveries
            and _can_reload_at(tracker, heading.location)
        )
    planned, kind = tracker.route.stops[heading.id or ""].visit, tracker.context.kind
    if heading.start > max(planned.start + TIME_TOLERANCE, heading.arrival + MAX_COMMITTED_WAIT):
        return False
    after = tracker.timeline.copy()
    after.append(heading)
    capacities = [kind.capacity, *(kind.capacities[name] for name in state.book.instance.load_kinds[1:])]
    return bool((state.compute_load(after) <= np.maximum(capacities, state.compute_load(tracker.timeline))).all())


def _select_retries(tracker: Tracker, future: list[Entry], stops: list[str]) -> list[str]:
    """Those that fit at the end of the trip within the shift. A shipment is delivered in any case."""
    context, book = tracker.context, tracker.context.book
    trip = [tracker.timeline.last, *takewhile(lambda entry: entry.kind not in (Kind.DEPOT, Kind.END), future)]
    time, location, selected = max(trip[-1].departure, tracker.time), trip[-1].location, []
    time += sum(entry.departure - entry.start for entry in future[len(trip) - 1 :] if entry.kind == Kind.BREAK)
    for stop in stops:
        row = book.rows[stop]
        start = max(
            context.travel.get_arrival(time, context.get_drive(location, book.locations[row])),
            book.get_windows(row)[0][0],
        )
        done = start + book.setup_durations[row] + book.service_durations[row]
        finish = context.travel.get_arrival(done, context.get_drive(book.locations[row], context.end))
        is_failed = any(entry.id == stop and entry.evidence == Evidence.FAILED for entry in tracker.timeline.entries)
        if finish <= context.kind.shift_end + (context.kind.max_overtime or 0) or book.partners[row] or not is_failed:
            time, location = done, book.locations[row]
            selected.append(stop)
    return selected


def create_remaining_type(outset: Outset, **fields: Any) -> VehicleType | None:
    """The vehicle for the rest of its day, with these `fields`. None if it has no time left and is not on the road."""
    kind, timeline = outset.kind, outset.timeline
    fields |= {"delay": 0, "at": None, "driver": "", "details": {}, "date": ""}
    if outset.free is None:
        return replace(kind, **fields)
    start, end, breaks = max(outset.free, kind.shift_start or 0), kind.shift_end, _list_owed_breaks(outset)
    if outset.phase != Phase.WAITING:
        departure = next(entry.departure for entry in timeline.entries if entry.kind == Kind.DEPARTURE)
        end = min(end, departure + kind.max_duration)
        fields |= _compute_limits_left(outset) | {"fixed_cost": 0, "max_duration": math.inf}
        if kind.break_after_driving < math.inf and (driven := _sum_driving(timeline, since_break=True)):
            left = max(kind.break_after_driving - driven, MIN_LIMIT)
            if any(entry.kind == Kind.BREAK for entry in outset.ahead):
                breaks = sorted([*breaks, (start, start + left, kind.break_duration)])
            else:
                fields["max_driving"] = min(fields["max_driving"], left)
    rested, fitting = start, list[Break]()
    for opens, closes, duration in breaks:
        rested = max(rested, opens)
        fitting.append((opens, max(closes, rested), duration))
        rested += duration
    if rested > end and outset.phase != Phase.EN_ROUTE:
        return None
    if rested > end:  # The way home is overtime, which `Remaining` allows.
        end = rested
    if kind.break_after_driving < math.inf:
        fields |= {"break_start": None, "break_end": math.inf, "more_breaks": fitting}
    else:
        first = fitting[0] if fitting else (None, math.inf, 0)
        fields |= dict(zip(("break_start", "break_end", "break_duration"), first, strict=True))
        fields["more_breaks"] = fitting[1:]
    return replace(kind, shift_start=start, shift_end=end, **fields)


def _list_owed_breaks(outset: Outset) -> list[Break]:
    """One whose window has closed is owed only if the vehicle has left, and was still to take it."""

    def list_windows(entries: list[Entry]) -> list[Break | None]:
        breaks = (entry for entry in entries if entry.kind == Kind.BREAK)
        return [find_break_window(outset.kind, Visit("break", None, *entry[2:5])) for entry in breaks]

    taken = list_windows(outset.timeline.entries)
    has_left = outset.phase != Phase.WAITING
    planned = list_windows(outset.ahead) if has_left else []
    now = outset.tracker.time if has_left else outset.free or 0
    return [each for each in outset.kind.breaks if each not in taken and (each[1] >= now or each in planned)]


def _compute_limits_left(outset: Outset) -> dict[str, Any]:
    kind, entries, is_out = outset.kind, outset.timeline.entries, outset.phase == Phase.EN_ROUTE
    context, stops = outset.tracker.context, [entry.id or "" for entry in entries if entry.is_served]
    left: dict[str, Any] = {
        "max_driving": max(kind.max_driving - _sum_driving(outset.timeline), MIN_LIMIT),
        "max_trips": max(outset.trips_left + is_out, 1),
        "max_stops": None if kind.max_stops is None else max(kind.max_stops - len(stops), 0) + is_out,
    }
    if kind.max_distance < math.inf:
        used = sum(
            context.travel.measure(kind, first.location, second.location)[0] for first, second in pairwise(entries)
        )
        if (service_times := context.book.instance.service_times) is not None:
            used += sum(service_times[context.book.rows[stop]] for stop in stops if stop in context.book.rows)
        left["max_distance"] = max(kind.max_distance - float(used), MIN_LIMIT)
    return left


def _sum_driving(timeline: Timeline, *, since_break: bool = False) -> float:
    driven, has_left = 0.0, False
    for previous, entry in pairwise(timeline.entries):
        has_left |= previous.kind == Kind.DEPARTURE
        driven += max(entry.arrival - previous.departure, 0) * (has_left and entry.kind != Kind.DEPARTURE)
        driven *= not (since_break and entry.kind == Kind.BREAK)
    return driven
