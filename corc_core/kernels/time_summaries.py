"""Summaries of a route's time up to and after each node (after Vidal et al. 2013), which bound a change at once.

Arriving earlier never hurts. So the earliest time at which the vehicle can leave a node, before its break and after it,
says all about the way there, and the latest all about the way on.
"""

import numpy as np

from corc_core.kernels.journal import note_times
from corc_core.kernels.legs import calls_at_depot, depot_between, length_between, place_reached, time_between
from corc_core.kernels.records import Tours
from corc_core.kernels.tours import anchor
from corc_core.kernels.traffic import soonest_after
from corc_core.kernels.windows import (
    arrival_after_break,
    late_cost_at,
    latest_arrival,
    setup_at,
    trip_release,
    window_for,
)
from corc_core.runtime.jit import Record, inline

# The earliest time to leave a node: with the break behind, and with the break still to come.
Earliest = tuple[float, float]
# From the start to leaving a node: the time at work, the time at the wheel, and the latest departure.
Span = tuple[float, float, float]


@inline
def earliest_at(tours: Tours, node: int) -> Earliest:
    return tours.rules.times[node].earliest, tours.rules.times[node].earliest_before_break


@inline
def span_at(tours: Tours, node: int) -> Span:
    span = tours.rules.spans[node]
    return span.busy, span.driving, span.start_by


@inline
def extend_earliest(
    tours: Tours, vehicle: Record, earliest: Earliest, drive: float, node: int, setup: float
) -> Earliest:
    """From leaving one node to leaving the next. Infinite where that is too late."""
    (after, before), work = earliest, tours.rules.stops[node].service_durations + setup
    arrival = soonest_after(tours, after, drive)
    if before <= vehicle.break_end:
        arrival = min(arrival, arrival_after_break(vehicle, before, drive))
        before = window_for(tours, node, before + drive, setup)[0] + work
    else:
        before = np.inf
    return window_for(tours, node, arrival, setup)[0] + work, before


@inline
def extend_span(tours: Tours, span: Span, drive: float, node: int, setup: float) -> Span:
    """From leaving one node to leaving the next."""
    (busy, driving, start_by), stop, drive = span, tours.rules.stops[node], drive * tours.rules.fastest
    return busy + drive + setup + stop.service_durations, driving + drive, min(start_by, stop.closes - busy - drive)


@inline
def is_in_time(tours: Tours, earliest: Earliest, node: int) -> bool:
    """Whether a route can go on as it does from `node`, for a vehicle that leaves that at these times."""
    (after, before), times = earliest, tours.rules.times[node]
    return (after <= times.latest and after < np.inf) or (before <= times.latest_before_break and before < np.inf)


@inline
def least_duration(tours: Tours, vehicle: Record, earliest: Earliest, span: Span, node: int) -> float:
    """Of a route that gets to leaving `node` in this way, and goes on as it does from there."""
    (busy, _, start_by), tail = span, tours.rules.spans[node]
    finish = max(min(earliest) + tail.busy_after, tail.finish)
    start_by = min(start_by, tours.rules.times[node].latest - busy)
    return max(busy + tail.busy_after + vehicle.break_duration, finish - start_by)


@inline
def may_follow(tours: Tours, first: int, second: int, alike: bool) -> bool:
    """A quick filter: whether the way up to one node may go on as the way from another does."""
    rules = tours.rules
    vehicle, stop = rules.kinds[tours.routes[tours.links[first].route].kind], rules.stops[second]
    a, b = tours.places[first], tours.places[second]
    drive = time_between(tours, vehicle, a, b, length_between(tours, a, b, vehicle.profile))
    arrival = soonest_after(tours, min(earliest_at(tours, first)), drive)
    if rules.uses.late and arrival > max(stop.due, rules.times[second].earliest - stop.service_durations):
        return False  # Such a move hardly ever pays, and they are too many to judge.
    return arrival <= stop.closes and (not alike or arrival + stop.service_durations <= rules.times[second].latest)


@inline
def may_precede(tours: Tours, first: int, second: int) -> bool:
    """Whether the windows of two stops allow this order on time."""
    stops = tours.rules.stops
    return stops[first].opens + stops[first].service_durations <= min(stops[second].closes, stops[second].due)


@inline
def delay_between(tours: Tours, first: int, second: int) -> float:
    """Roughly, how much slack two routes lose when one goes on as the other."""
    times, stop = tours.rules.times, tours.rules.stops[second]
    return max(stop.opens - min(earliest_at(tours, first)), times[first].latest - times[second].latest)


@inline
def leg_time(
    tours: Tours, vehicle: Record, start: int, origin: int, destination: int, length: float, reloads: int
) -> tuple[float, float, float]:
    """On a leg of the route from `start`: all its time, that since a reload, and the set-up time at its end."""
    here, there = tours.places[origin], place_reached(tours, destination)
    if not calls_at_depot(vehicle, start, origin, destination, reloads):
        drive = time_between(tours, vehicle, here, there, length)
        return drive, drive, setup_at(tours, here, destination)
    depot = depot_between(tours, vehicle, start, here, there)
    back = time_between(tours, vehicle, here, depot, length_between(tours, here, depot, vehicle.profile))
    out = time_between(tours, vehicle, depot, there, length_between(tours, depot, there, vehicle.profile))
    return back + vehicle.reload_duration + out, out, setup_at(tours, depot, destination)


@inline
def _time_from(tours: Tours, vehicle: Record, start: int, node: int) -> tuple[float, float, float]:
    link = tours.links[node]
    return leg_time(tours, vehicle, start, node, link.after, link.leg, link.reloads)


@inline
def later_by(
    tours: Tours, vehicle: Record, start: int, earliest: Earliest, node: int, setup: float, most: float
) -> float:
    """What lateness costs more from `node` on, if that is left at `earliest`. It stops counting at `most`."""
    times, added = tours.rules.times, 0.0
    while node != start:
        added += late_cost_at(tours, node, earliest[0], setup) - times[node].late_cost
        if earliest[0] == times[node].earliest or (added >= most and earliest[0] > times[node].earliest):
            break
        drive, _, setup = _time_from(tours, vehicle, start, node)
        node = tours.links[node].after
        earliest = extend_earliest(tours, vehicle, earliest, drive, node, setup)
    return added


@inline
def summarise_forwards(tours: Tours, index: int, node: int, may_stop: bool) -> float:
    """Refresh what follows a node, after `summarise_backwards`. With `may_stop`, only until nothing differs.

    Returns a bound on the route's duration: infinite if it is late, and 0 unless spans are in use.
    """
    rules, links, route, start = tours.rules, tours.links, tours.routes[index], anchor(tours, index)
    vehicle, times, spans = rules.kinds[route.kind], rules.times, rules.spans
    if node == start:
        note_times(tours, start)
        departure = vehicle.earliest if vehicle.earliest <= vehicle.depot_closes else np.inf
        times[start].earliest = np.inf if vehicle.break_duration else departure
        times[start].earliest_before_break = departure if vehicle.break_duration else np.inf
        if rules.uses.spans:
            # A release can put the departure off even where the vehicle leaves early.
            at_once = rules.uses.leave_early and not rules.uses.releases
            spans[start].busy = spans[start].driving = 0.0
            spans[start].start_by = vehicle.earliest if at_once else vehicle.depot_closes
    earliest, span = earliest_at(tours, node), span_at(tours, node) if rules.uses.spans else (0.0, 0.0, 0.0)
    first = links[node].after
    while True:
        drive, out, setup = _time_from(tours, vehicle, start, node)
        if rules.uses.releases and (node == start or links[node].reloads):
            earliest = max(earliest[0], trip_release(tours, links[node].after) - (drive - out)), earliest[1]
        node = links[node].after
        earliest = extend_earliest(tours, vehicle, earliest, drive, node, setup)
        if rules.uses.spans:
            span = extend_span(tours, span, drive, node, setup)
        if node == start:
            # A leg's time includes its reload.
            loadings = max(route.trips - 1, 0) + (vehicle.fetches if route.stops else 0)
            route.driving = span[1] - loadings * vehicle.reload_duration * rules.fastest if rules.uses.spans else 0.0
            if not is_in_time(tours, earliest, start):
                return np.inf
            return least_duration(tours, vehicle, earliest, span, start) if rules.uses.spans else 0.0
        if may_stop and node != first and earliest_at(tours, node) == earliest:
            return 0.0
        note_times(tours, node)
        times[node].earliest, times[node].earliest_before_break = earliest
        if rules.uses.late:
            times[node].late_cost = late_cost_at(tours, node, earliest[0], setup)
        if rules.uses.spans:
            spans[node].busy, spans[node].driving, spans[node].start_by = span


@inline
def summarise_backwards(tours: Tours, index: int, node: int, may_stop: bool) -> None:
    """Refresh what precedes a node. With `may_stop`, only until nothing differs."""
    rules, links, start = tours.rules, tours.links, anchor(tours, index)
    vehicle, times, spans = rules.kinds[tours.routes[index].kind], rules.times, rules.spans
    if node == start:
        note_times(tours, start)
        times[start].latest, times[start].latest_before_break = vehicle.latest, -np.inf
        if rules.uses.spans:
            spans[start].busy_after, spans[start].finish = 0.0, vehicle.end_opens
    first = node
    while links[node].before != start:
        previous = links[node].before
        drive, _, setup = _time_from(tours, vehicle, start, previous)
        arrive_by, before_break = latest_arrival(tours, node, times[node].latest, setup), -np.inf
        if vehicle.break_duration:
            before_break = latest_arrival(tours, node, times[node].latest_before_break, setup) - drive
            if vehicle.break_start + vehicle.break_duration <= arrive_by:
                before_break = max(before_break, min(vehicle.break_end, arrive_by - drive - vehicle.break_duration))
        own, latest = times[previous], soonest_after(tours, arrive_by, -drive)
        if may_stop and node != first and own.latest == latest and own.latest_before_break == before_break:
            return
        note_times(tours, previous)
        own.latest, own.latest_before_break = latest, before_break
        if rules.uses.spans:
            rest = setup + rules.stops[node].service_durations + spans[node].busy_after
            spans[previous].busy_after = drive * rules.fastest + rest
            opens = rules.stops[node].opens - (0.0 if rules.uses.setup_in_window else setup)
            spans[previous].finish = max(spans[node].finish, opens + rest)
        node = previous


@inline
def summarise_trips(tours: Tours, index: int) -> None:
    """Note at each stop how late its trip may leave the depot."""
    rules, links, start = tours.rules, tours.links, anchor(tours, index)
    vehicle, node, trip_by = rules.kinds[tours.routes[index].kind], start, np.inf
    while links[node].after != start:
        following = links[node].after
        if node == start or links[node].reloads:
            _, out, setup = _time_from(tours, vehicle, start, node)
            trip_by = latest_arrival(tours, following, rules.times[following].latest, setup) - out
        rules.spans[following].trip_by, node = trip_by, following
