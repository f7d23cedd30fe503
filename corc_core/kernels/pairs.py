"""The best places on one route for a shipment's two stops, or for a single stop."""

import numpy as np

from corc_core.arrays import Ints
from corc_core.kernels.insertion import NEAR, RELAXED, cheapest_among, may_go_after
from corc_core.kernels.legs import leg_length
from corc_core.kernels.load_summaries import shipment_fits
from corc_core.kernels.records import RELOAD_AFTER, RELOAD_BEFORE, Tours, as_node
from corc_core.kernels.rules import has_room, range_left, refresh
from corc_core.kernels.scheduler import MENDABLE, is_qualified, schedule
from corc_core.kernels.ties import ranks_allow
from corc_core.kernels.time_summaries import Earliest, earliest_at, extend_earliest, is_in_time, leg_time
from corc_core.kernels.tours import anchor
from corc_core.runtime.jit import Record, inline, step

# Up to here an exact look passes over no position for the length of its detour.
FEW_CUSTOMERS = 30
# On a route of more stops, only so many pickup positions are tried, which keeps an insertion linear in its length.
LONG_ROUTE_STOPS, LONG_ROUTE_PICKUP_POSITIONS = 100, 8


@step
def cheapest_on_route(
    tours: Tours, customer: int, index: int, positions: Ints, bound: float, mode: int
) -> tuple[int, int, float]:
    """The node to put `customer` after, the one for its delivery if it is a pickup, and the cost.

    The first is 0 if nothing is below `bound`. The customer's link notes where it takes a reload.
    """
    rules, route, start = tours.rules, tours.routes[index], anchor(tours, index)
    best, best_for_delivery, node, delivery = as_node(0), as_node(0), start, rules.stops[customer].partner
    if not delivery:
        count = route.stops + 1 if has_room(tours, route, customer) else 0
        for slot in range(count):
            positions[slot], node = node, tours.links[node].after
        best, bound = cheapest_among(tours, customer, positions, count, bound, mode)
        return best, best_for_delivery, bound
    if route.stale:
        refresh(tours, as_node(index), as_node(0))
    vehicle = rules.kinds[route.kind]
    if route.stops + 2 > vehicle.max_stops or not is_qualified(tours, vehicle, delivery):
        return best, best_for_delivery, bound
    is_long = route.stops > LONG_ROUTE_STOPS
    if is_long:
        _bound_pickup_positions(tours, customer, as_node(index), positions, mode)
    for attempt in range(LONG_ROUTE_PICKUP_POSITIONS + 1 if is_long else route.stops + 1):
        if is_long and attempt < LONG_ROUTE_PICKUP_POSITIONS:
            slot = _pop_best_position(tours, route.stops + 1, bound / max(route.rate, 1e-300))
            if slot < 0:
                break
            node = as_node(positions[slot])
        elif is_long:  # The end of the route lengthens no other ride.
            node = tours.links[start].before
        link = tours.links[node]
        if rules.uses.clock and mode != RELAXED and min(earliest_at(tours, node)) > rules.stops[customer].closes:
            if is_long:
                continue
            break
        for on_next_trip in range(1 + link.reloads if may_go_after(tours, customer, link, mode) else 0):
            last, cost = _cheapest_delivery(tours, customer, link, on_next_trip > 0, is_long, bound, mode)
            if last:
                best, best_for_delivery, bound = node, last, cost
                tours.links[customer].reloads = RELOAD_BEFORE if on_next_trip else RELOAD_AFTER * link.reloads
        node = link.after
    return best, best_for_delivery, bound


@step
def _bound_pickup_positions(tours: Tours, pickup: int, index: int, positions: Ints, mode: int) -> None:
    """List a route's nodes in `positions`, and in `insertion_bounds` the least distance that each adds."""
    rules, route, start = tours.rules, tours.routes[index], anchor(tours, index)
    vehicle, delivery = rules.kinds[route.kind], rules.stops[pickup].partner
    direct, node, later_detour = leg_length(tours, vehicle, start, pickup, delivery, False), start, np.inf
    for slot in range(route.stops + 1):
        node = tours.links[node].before
        link = tours.links[node]
        positions[slot], rules.insertion_bounds[slot] = node, np.inf
        has_space = shipment_fits(tours, route, pickup, node)
        later_detour = later_detour if has_space and not link.reloads else np.inf
        if not (has_space or link.reloads):
            continue
        from_delivery = leg_length(tours, vehicle, start, delivery, link.after, link.reloads)
        if may_go_after(tours, pickup, link, mode):
            to_pickup = leg_length(tours, vehicle, start, node, pickup, False)
            from_pickup = leg_length(tours, vehicle, start, pickup, link.after, False)
            if link.reloads or _fits_in_time(tours, pickup, link, to_pickup, from_pickup, mode):
                onward = min(direct + from_delivery, from_pickup + later_detour)
                rules.insertion_bounds[slot] = to_pickup + onward - link.leg
        if may_go_after(tours, delivery, link, mode):
            to_delivery = leg_length(tours, vehicle, start, node, delivery, False)
            detour = to_delivery + from_delivery - link.leg
            if detour < later_detour and _fits_in_time(tours, delivery, link, to_delivery, from_delivery, mode):
                later_detour = detour


@step
def _fits_in_time(tours: Tours, customer: int, link: Record, arriving: float, leaving: float, mode: int) -> bool:
    """Whether `customer` alone fits after `link`, over legs of the lengths `arriving` and `leaving`."""
    if not tours.rules.uses.clock or mode == RELAXED:
        return True
    vehicle, start = tours.rules.kinds[tours.routes[link.route].kind], anchor(tours, link.route)
    earliest = _reach(tours, vehicle, start, earliest_at(tours, link.node), link.node, customer, arriving, False)[0]
    earliest = _reach(tours, vehicle, start, earliest, customer, link.after, leaving, link.reloads > 0)[0]
    return is_in_time(tours, earliest, link.after)


@inline
def _pop_best_position(tours: Tours, count: int, limit: float) -> int:
    """The index of the least of `insertion_bounds` below `limit`, which is then excluded; or -1."""
    bounds, best = tours.rules.insertion_bounds, -1
    for slot in range(count):
        if bounds[slot] < limit:
            best, limit = slot, bounds[slot]
    if best >= 0:
        bounds[best] = np.inf
    return best


@inline
def _cheapest_delivery(
    tours: Tours, pickup: int, link: Record, on_next_trip: bool, is_long: bool, bound: float, mode: int
) -> tuple[int, float]:
    """With the pickup after `link`: walk on with the shipment aboard, and try its delivery on each leg.

    If the route `is_long`, only the shortest detour is scheduled or, failing that, the delivery that follows at once.
    """
    rules, route, start = tours.rules, tours.routes[link.route], anchor(tours, link.route)
    vehicle, delivery, timed = (
        rules.kinds[route.kind],
        rules.stops[pickup].partner,
        rules.uses.clock and mode != RELAXED,
    )
    is_exact = not (rules.uses.scheduler or rules.uses.spans or rules.uses.extras or rules.uses.trips)
    prunes, given_bound = is_exact or mode == NEAR or tours.customers > FEW_CUSTOMERS, bound
    opening = 0.0 if route.stops else vehicle.fixed_cost + link.leg * route.rate
    out = leg_length(tours, vehicle, start, link.node, pickup, on_next_trip)
    # `added` counts the legs up to `last`, less the route's own up to the node after `gap`.
    best, last, gap, added, reloads = (
        as_node(0),
        as_node(pickup),
        link,
        out - link.leg,
        link.reloads and not on_next_trip,
    )
    if prunes and mode == NEAR:
        onward = leg_length(tours, vehicle, start, pickup, link.after, reloads)
        if opening + (added + onward) * route.rate >= bound:
            return best, bound
    earliest, riding = earliest_at(tours, link.node) if timed else (0.0, 0.0), 0.0
    if timed:
        earliest = _reach(tours, vehicle, start, earliest, link.node, pickup, out, on_next_trip)[0]
    while (on_next_trip and last == pickup) or shipment_fits(tours, route, pickup, gap.node):
        if timed and (min(earliest) > rules.stops[delivery].closes or riding > rules.stops[pickup].max_ride):
            break
        following = gap.after
        first = leg_length(tours, vehicle, start, last, delivery, False)
        second = leg_length(tours, vehicle, start, delivery, following, reloads)
        cost = opening + (added + first + second) * route.rate
        if (cost < bound or not prunes) and ranks_allow(tours, last, delivery, following):
            spans = added + first + second + tours.places[pickup].service + tours.places[delivery].service
            valid = mode == RELAXED or not tours.range_limited or spans <= range_left(tours, route)
            if valid and timed:
                there = _reach(tours, vehicle, start, earliest, last, delivery, first, False)[0]
                there = _reach(tours, vehicle, start, there, delivery, following, second, reloads)[0]
                valid = is_in_time(tours, there, following)
            if valid and not (is_exact or is_long):
                cost = _scheduled_cost(tours, pickup, link, on_next_trip, last, mode)
            if valid and cost < bound:
                best, bound = last, cost
        if following == start or reloads:
            break
        leg = leg_length(tours, vehicle, start, last, following, False) if last == pickup else gap.leg
        if timed:
            earliest, busy = _reach(tours, vehicle, start, earliest, last, following, leg, False)
            riding += busy
            if mode == NEAR and not is_in_time(tours, earliest, following):
                break
        last, gap = following, tours.links[following]
        added, reloads = added + leg - gap.leg, gap.reloads > 0
    while best and is_long and not is_exact:
        bound = _scheduled_cost(tours, pickup, link, on_next_trip, best, mode)
        if bound < given_bound:
            break
        best = as_node(pickup if bound == np.inf and best != pickup else 0)
    return best, bound if best else given_bound


@inline
def _reach(
    tours: Tours, vehicle: Record, start: int, earliest: Earliest, origin: int, node: int, length: float, reloads: bool
) -> tuple[Earliest, float]:
    """The earliest times to leave `node`, and the least time that getting and serving there takes."""
    drive, _, setup = leg_time(tours, vehicle, start, origin, node, length, reloads)
    busy = drive * tours.rules.fastest + tours.rules.stops[node].service_durations
    return extend_earliest(tours, vehicle, earliest, drive, node, setup), busy


@step
def _scheduled_cost(tours: Tours, pickup: int, link: Record, on_next_trip: bool, last: int, mode: int) -> float:
    """What the two add, from scheduling the route with both hung into it for the moment."""
    links, route, delivery = tours.links, tours.routes[link.route], tours.rules.stops[pickup].partner
    vehicle, start, gap = tours.rules.kinds[route.kind], anchor(tours, link.route), links[last]
    saved = _way_on(link), _way_on(gap), _way_on(links[pickup]), _way_on(links[delivery])
    _hang(tours, vehicle, start, link, pickup, on_next_trip)
    _hang(tours, vehicle, start, gap, delivery, False)
    cost, violations = schedule(tours, link.route, vehicle)
    link.after, link.leg, link.reloads = saved[0]
    gap.after, gap.leg, gap.reloads = saved[1]
    links[pickup].after, links[pickup].leg, links[pickup].reloads = saved[2]
    links[delivery].after, links[delivery].leg, links[delivery].reloads = saved[3]
    return np.inf if violations & ~(MENDABLE if mode == RELAXED else 0) else cost - route.cost


@inline
def _way_on(link: Record) -> tuple[int, float, int]:
    return link.after, link.leg, link.reloads


@inline
def _hang(tours: Tours, vehicle: Record, start: int, link: Record, customer: int, reloads_before: bool) -> None:
    own = tours.links[customer]
    own.after, own.reloads = link.after, link.reloads and not reloads_before
    own.leg = leg_length(tours, vehicle, start, customer, link.after, own.reloads)
    link.after, link.reloads = customer, reloads_before
    link.leg = leg_length(tours, vehicle, start, link.node, customer, reloads_before)
