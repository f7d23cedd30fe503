"""What it costs to put an order on a constrained route: a bound from the summaries, then the scheduler's word."""

import numpy as np

from corc_core.arrays import Ints
from corc_core.kernels.legs import leg_length, place_reached, time_between
from corc_core.kernels.load_summaries import load_fits
from corc_core.kernels.records import RELOAD_AFTER, RELOAD_BEFORE, Tours, as_node
from corc_core.kernels.rules import price_detour, refresh
from corc_core.kernels.scheduler import MENDABLE, is_qualified, route_cost, schedule
from corc_core.kernels.ties import balance_penalty, change_penalty, ranks_allow
from corc_core.kernels.time_summaries import (
    earliest_at,
    extend_earliest,
    extend_span,
    is_in_time,
    later_by,
    least_duration,
    leg_time,
    span_at,
)
from corc_core.kernels.tours import anchor
from corc_core.kernels.windows import late_cost_at
from corc_core.runtime.jit import Record, inline, step

# How to look at positions. `NEAR` passes over those whose detour is long at the route's usual speed, which is only an
# estimate where time is paid for. `RELAXED` minds no limit of time or distance: more stops may yet make a short cut.
NEAR, EXACT, RELAXED = range(3)
# A trip is split in the middle only at the first positions, beside the nearest neighbours: elsewhere it hardly pays.
SPLITS_TRIED = 2
# For one insertion, which would otherwise take time in proportion to the square of a long route's stops.
MAX_SCHEDULED_STOPS = 100_000

# Of the leg to a customer and the leg from it.
Lengths = tuple[float, float]
Reloads = tuple[bool, bool]


@step
def cheapest_among(
    tours: Tours, customer: int, positions: Ints, count: int, bound: float, mode: int
) -> tuple[int, float]:
    """The best of these nodes to put `customer` after, and its cost; or 0 if none is below `bound`.

    The customer's link notes where that takes a reload.
    """
    rules, best, scheduled_stops = tours.rules, as_node(0), 0
    for slot in range(count):
        if scheduled_stops > MAX_SCHEDULED_STOPS:
            break
        link = tours.links[as_node(positions[slot])]
        route = tours.routes[link.route]
        if route.stale:
            refresh(tours, link.route, as_node(0))
        if not may_go_after(tours, customer, link, mode):
            continue
        splits = rules.uses.trips and (
            slot < SPLITS_TRIED or link.reloads or max(link.node, link.after) > tours.customers
        )
        for pattern in range(4 if splits else 1):
            reloads = (pattern & RELOAD_BEFORE) > 0, (pattern & RELOAD_AFTER) > 0
            cost, lengths = least_cost(tours, customer, link, reloads, bound, mode)
            if cost < bound and (rules.uses.scheduler or pattern or link.reloads):
                cost = scheduled_cost(tours, customer, link, lengths, reloads, mode)
                scheduled_stops += route.stops
            if cost < bound:
                best, bound, tours.links[customer].reloads = link.node, cost, pattern
    return best, bound


@inline
def has_time(tours: Tours, customer: int, link: Record, mode: int) -> bool:
    """Whether a fresh route could fit `customer` in here if driving took no time. It has no branch to mispredict."""
    rules, stop = tours.rules, tours.rules.stops[customer]
    if not rules.uses.clock or mode == RELAXED:
        return True
    earliest = min(earliest_at(tours, link.node))
    leaves_next = max(earliest, stop.opens) + stop.service_durations + rules.stops[link.after].service_durations
    return (earliest <= stop.closes) & (leaves_next <= rules.times[link.after].latest)


@inline
def may_go_after(tours: Tours, customer: int, link: Record, mode: int) -> bool:
    """A quick filter, which needs no leg."""
    rules, route = tours.rules, tours.routes[link.route]
    if not has_time(tours, customer, link, mode):
        return False
    if rules.uses.ties and not ranks_allow(tours, link.node, customer, link.after):
        return False
    vehicle = rules.kinds[route.kind]
    return route.stops < vehicle.max_stops and is_qualified(tours, vehicle, customer)


@inline
def least_cost(
    tours: Tours, customer: int, link: Record, reloads: Reloads, bound: float, mode: int
) -> tuple[float, Lengths]:
    """A lower bound on what a position adds: infinite only if it surely breaks a rule, or is not below `bound`.

    It is exact unless `uses.scheduler` is set or the position has a reload.
    """
    uses, route, start = tours.rules.uses, tours.routes[link.route], anchor(tours, link.route)
    vehicle, (before, after) = tours.rules.kinds[route.kind], reloads
    if before or after:
        at_an_end = (before and link.node == start) or (after and link.after == start)
        if at_an_end or route.trips + before + after - link.reloads > vehicle.max_trips:
            return np.inf, (0.0, 0.0)
    out = leg_length(tours, vehicle, start, link.node, customer, before)
    lengths = out, leg_length(tours, vehicle, start, customer, link.after, after)
    added = lengths[0] + lengths[1] - link.leg
    cost = added * route.rate if route.stops else route_cost(vehicle, lengths[0] + lengths[1], 0.0, 0.0)
    if cost >= bound and (mode != EXACT or not (uses.spans or uses.extras or uses.simulation)):
        return np.inf, lengths
    if mode != RELAXED and price_detour(tours, route, customer, added, False) == np.inf:
        return np.inf, lengths
    joins_trip_before = not before and after == link.reloads
    if uses.loads and joins_trip_before and not load_fits(tours, route, customer, link.node):
        return np.inf, lengths
    duration, driving = 0.0, 0.0
    if uses.clock and mode != RELAXED:
        duration, driving = _least_times(tours, vehicle, customer, link, lengths, reloads)
        if duration == np.inf or not _may_wait_for_release(tours, customer, link, before, after):
            return np.inf, lengths
    if mode != RELAXED and (uses.spans or uses.extras or uses.simulation):
        cost = route_cost(vehicle, route.length + added, duration, driving) - route.cost
    if mode != RELAXED and uses.extras:
        work = driving + route.served + tours.rules.stops[customer].service_durations
        cost += route.extra + change_penalty(tours, vehicle, customer) + balance_penalty(vehicle, work, route.stops + 1)
        if uses.late:
            cost += _added_lateness(tours, customer, link, lengths, reloads, bound - cost)
    return cost, lengths


@step
def _added_lateness(
    tours: Tours, customer: int, link: Record, lengths: Lengths, reloads: Reloads, most: float
) -> float:
    """Its cost, on a day with no break and no wait for a release. It stops counting at `most`."""
    vehicle, start = tours.rules.kinds[tours.routes[link.route].kind], anchor(tours, link.route)
    drive, _, setup = leg_time(tours, vehicle, start, link.node, customer, lengths[0], reloads[0])
    earliest = extend_earliest(tours, vehicle, earliest_at(tours, link.node), drive, customer, setup)
    own = late_cost_at(tours, customer, earliest[0], setup)
    drive, _, setup = leg_time(tours, vehicle, start, customer, link.after, lengths[1], reloads[1])
    earliest = extend_earliest(tours, vehicle, earliest, drive, link.after, setup)
    return own + later_by(tours, vehicle, start, earliest, link.after, setup, most - own)


@inline
def _least_times(
    tours: Tours, vehicle: Record, customer: int, link: Record, lengths: Lengths, reloads: Reloads
) -> tuple[float, float]:
    """Bounds on the route's duration, infinite if it is late, and on its driving time."""
    start = anchor(tours, link.route)
    first, _, setup = leg_time(tours, vehicle, start, link.node, customer, lengths[0], reloads[0])
    second, _, next_setup = leg_time(tours, vehicle, start, customer, link.after, lengths[1], reloads[1])
    earliest = extend_earliest(tours, vehicle, earliest_at(tours, link.node), first, customer, setup)
    earliest = extend_earliest(tours, vehicle, earliest, second, link.after, next_setup)
    if not is_in_time(tours, earliest, link.after):
        return np.inf, 0.0
    if not tours.rules.uses.spans:
        return 0.0, 0.0
    span = extend_span(tours, span_at(tours, link.node), first, customer, setup)
    duration = least_duration(
        tours, vehicle, earliest, extend_span(tours, span, second, link.after, next_setup), link.after
    )
    if reloads[0] or reloads[1] or link.reloads or vehicle.fetches:
        return duration, 0.0
    direct = time_between(tours, vehicle, tours.places[link.node], place_reached(tours, link.after), link.leg)
    return duration, tours.routes[link.route].driving + (first + second - direct) * tours.rules.fastest


@inline
def _may_wait_for_release(tours: Tours, customer: int, link: Record, before: bool, after: bool) -> bool:
    """Whether the trip that a customer joins can leave late enough."""
    joined = link.after if before or link.node > tours.customers else link.node
    if not tours.rules.uses.release_bounds or joined > tours.customers or before + after != link.reloads:
        return True
    return tours.rules.stops[customer].releases <= tours.rules.spans[joined].trip_by


@step
def scheduled_cost(tours: Tours, customer: int, link: Record, lengths: Lengths, reloads: Reloads, mode: int) -> float:
    """What a position adds, from scheduling the route with `customer` hung into it for the moment."""
    own, route = tours.links[customer], tours.routes[link.route]
    saved, own_saved = (link.after, link.leg, link.reloads), (own.after, own.leg, own.reloads)
    own.after, own.leg, own.reloads = link.after, lengths[1], reloads[1]
    link.after, link.leg, link.reloads = customer, lengths[0], reloads[0]
    cost, violations = schedule(tours, link.route, tours.rules.kinds[route.kind])
    link.after, link.leg, link.reloads = saved
    own.after, own.leg, own.reloads = own_saved
    return np.inf if violations & ~(MENDABLE if mode == RELAXED else 0) else cost - route.cost
