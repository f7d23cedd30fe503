"""The questions that moves ask: may these ends join, may this vehicle drive this route, and what does it cost?

After a change, `refresh` judges a constrained route and renews its summaries. A function under `with_rules` is the
answer where there are no rules.
"""

import numpy as np

from corc_core.kernels import time_summaries
from corc_core.kernels.legs import leg_length
from corc_core.kernels.load_summaries import summarise_loads
from corc_core.kernels.records import Tours, as_node, is_plain, with_rules
from corc_core.kernels.scheduler import is_qualified, route_cost, schedule, sum_extras
from corc_core.kernels.ties import balance_penalty, ties_hold
from corc_core.kernels.tours import anchor, is_range_limited, load_of, vehicle_of
from corc_core.runtime.jit import Record, inline, step


@inline
def has_room(tours: Tours, route: Record, customer: int) -> bool:
    """A quick filter, true wherever `customer` may go. Nobody has room on `nowhere`."""
    return route.room >= tours.places[customer].demand


@inline
def range_left(tours: Tours, route: Record) -> float:
    return vehicle_of(tours, route).limit - route.length - route.service


@inline
def price_detour(tours: Tours, route: Record, customer: int, added: float, relaxed: bool) -> float:
    """Without rules, what a detour costs a route with room, less any fixed cost. A `relaxed` one has no limit."""
    if is_range_limited(tours) and added + tours.places[customer].service > range_left(tours, route) and not relaxed:
        return np.inf
    return added if is_plain(tours) else added * route.rate


@inline
def opening_cost(tours: Tours, route: Record) -> float:
    return vehicle_of(tours, route).fixed_cost if route.stops == 0 else 0.0


@inline
def cost_on(tours: Tours, route: Record, vehicle: Record) -> float:
    """What a route costs on any vehicle, infinite if it is too heavy or too long. Under rules, an estimate."""
    if route.stops == 0:
        return 0.0
    if load_of(tours, route) > vehicle.capacity or route.length + route.service > vehicle.limit:
        return np.inf
    return vehicle.fixed_cost + vehicle.rate * route.length


@inline
def may_carry(tours: Tours, route: Record, load: int) -> bool:
    return load <= vehicle_of(tours, route).capacity


def _constrained_may_join(tours: Tours, first: int, second: int) -> bool:
    if tours.rules.uses.orders and tours.rules.marks[first].open_pairs:
        return False
    if not tours.rules.uses.clock or second > tours.customers:
        return True
    # The latest times at `second` hold only for a vehicle like the one that they were worked out for.
    alike = tours.routes[tours.links[first].route].kind == tours.routes[tours.links[second].route].kind
    return time_summaries.may_follow(tours, first, second, alike)


@with_rules(_constrained_may_join)
def may_join(tours: Tours, first: int, second: int) -> bool:
    """A quick filter: whether one route up to `first` may go on as another does from `second`. Both are fresh."""
    return True


@inline
def may_precede(tours: Tours, first: int, second: int) -> bool:
    """A quick filter under rules: whether one customer can ever come before another."""
    return not tours.rules.uses.clock or time_summaries.may_precede(tours, first, second)


@with_rules(lambda tours, route: route.valid)
def is_valid(tours: Tours, route: Record) -> bool:
    """Whether a fresh route keeps every rule. Even a removal can break one, where a detour is a short cut."""
    return not is_range_limited(tours) or range_left(tours, route) >= 0


@with_rules(lambda tours, route: route.cost)
def cost_of(tours: Tours, route: Record) -> float:
    """Under rules, as of the last `refresh`."""
    return route.length * route.rate + vehicle_of(tours, route).fixed_cost if route.stops else 0.0


@with_rules(lambda tours, route, customer: is_qualified(tours, tours.rules.kinds[route.kind], customer))
def may_visit(tours: Tours, route: Record, customer: int) -> bool:
    """Whether a route's vehicle may ever serve `customer`."""
    return True


@step
def refresh(tours: Tours, index: int, changed: int) -> float:
    """Judge a constrained route, and renew its summaries. Returns the change in its cost.

    If `changed` is not 0, the route was fresh and valid but for that customer, who was priced, or a gap beside it.
    """
    uses, route = tours.rules.uses, tours.routes[index]
    vehicle = tours.rules.kinds[route.kind]
    if uses.remeasure:
        _remeasure(tours, index, vehicle)
    cost = _summarise(tours, index, vehicle, as_node(0 if uses.remeasure or uses.releases else changed))
    valid = cost < np.inf
    if route.stops and valid and uses.scheduler:
        cost, violations = schedule(tours, index, vehicle)
        valid = violations == 0
    cost = 0.0 if route.stops == 0 else cost if valid else route_cost(vehicle, route.length, 0.0, 0.0)
    change, route.cost, route.valid, route.stale = cost - route.cost, cost, valid or route.stops == 0, False
    return change


@inline
def _summarise(tours: Tours, index: int, vehicle: Record, changed: int) -> float:
    """Returns the summaries' bound on the route's cost: infinite if they show that it breaks a rule."""
    uses, route, start = tours.rules.uses, tours.routes[index], anchor(tours, index)
    valid, duration = route.room >= 0 and route.stops <= vehicle.max_stops and route.trips <= vehicle.max_trips, 0.0
    if uses.skills and not changed:
        node = tours.links[start].after
        while node != start:
            valid &= is_qualified(tours, vehicle, node)
            node = tours.links[node].after
    if uses.ties:
        valid &= ties_hold(tours, index, vehicle, True)
    if uses.loads:
        valid &= summarise_loads(tours, index)
    if uses.clock:
        may_stop = changed > 0 and not uses.spans
        before, after = (tours.links[changed].before, tours.links[changed].after) if changed else (start, start)
        time_summaries.summarise_backwards(tours, index, after, may_stop)
        duration = time_summaries.summarise_forwards(tours, index, before, may_stop)
        if uses.release_bounds:
            time_summaries.summarise_trips(tours, index)
    extras = _summarise_extras(tours, index, vehicle) if uses.extras else 0.0
    valid &= range_left(tours, route) >= 0
    return route_cost(vehicle, route.length, duration, route.driving) + extras if valid else np.inf


@step
def _summarise_extras(tours: Tours, index: int, vehicle: Record) -> float:
    route, node = tours.routes[index], tours.links[anchor(tours, index)].after
    route.extra, route.served, _ = sum_extras(tours, index, vehicle)
    while tours.rules.uses.late and node <= tours.customers:
        route.extra, node = route.extra + tours.rules.times[node].late_cost, tours.links[node].after
    return route.extra + balance_penalty(vehicle, route.driving + route.served, route.stops)


@inline
def _remeasure(tours: Tours, index: int, vehicle: Record) -> None:
    """Each leg on the route's own profile, and over the depot where it reloads between two stops."""
    route, start = tours.routes[index], anchor(tours, index)
    node, route.length, route.trips = start, 0.0, 1
    while True:
        link = tours.links[node]
        link.reloads = link.reloads and node != start and link.after != start
        link.leg = leg_length(tours, vehicle, start, node, link.after, link.reloads)
        node, route.length, route.trips = link.after, route.length + link.leg, route.trips + link.reloads
        if node == start:
            return
