"""Changes to the linked lists, with each route's running totals. Whether a change is allowed is for `rules`."""

from corc_core.kernels.legs import distance
from corc_core.kernels.records import Tours, as_node, is_plain, is_tabled, with_rules
from corc_core.runtime.jit import Record, inline


@inline
def is_symmetric(tours: Tours) -> bool:
    return (is_plain(tours) and not is_tabled(tours)) or tours.symmetric


@inline
def is_range_limited(tours: Tours) -> bool:
    return not is_plain(tours) and tours.range_limited


@inline
def anchor(tours: Tours, route: int) -> int:
    return as_node(tours.customers + 1 + route)


@inline
def vehicle_of(tours: Tours, route: Record) -> Record:
    return tours.vehicles[route.vehicle]


@inline
def load_of(tours: Tours, route: Record) -> int:
    return vehicle_of(tours, route).capacity - route.room


@inline
def detour(tours: Tours, customer: int, after: int) -> float:
    """The distance that visiting `customer` straight after a node would add."""
    link = tours.links[after]
    return distance(tours, after, customer) + distance(tours, customer, link.after) - link.leg


@inline
def join(tours: Tours, first: int, second: int) -> float:
    """Make `second` follow `first`. Returns how much longer the leg from `first` became."""
    link = tours.links[first]
    leg = distance(tours, first, second)
    change = leg - link.leg
    link.leg, link.after, tours.links[second].before = leg, second, first
    return change


@inline
def take_aboard(tours: Tours, route: Record, customer: int, sign: int) -> None:
    """Add a customer to a route's totals or, with a `sign` of -1, take one off."""
    place = tours.places[customer]
    route.room -= sign * place.demand
    route.stops += sign
    if is_range_limited(tours):
        route.service += sign * place.service


@inline
def link_in(tours: Tours, customer: int, after: int) -> float:
    """Returns the change in length."""
    link = tours.links[customer]
    link.route, link.leg = tours.links[after].route, 0.0
    change = join(tours, customer, tours.links[after].after) + join(tours, after, customer)
    route = tours.routes[link.route]
    take_aboard(tours, route, customer, 1)
    route.length += change
    return change


@inline
def link_out(tours: Tours, first: int, count: int) -> float:
    """Take `count` customers in a row off their route. Returns the change in length."""
    before, route = tours.links[first].before, tours.routes[tours.links[first].route]
    node, change = as_node(first), 0.0
    for _ in range(count):
        link = tours.links[node]
        take_aboard(tours, route, node, -1)
        change -= link.leg
        link.route, node = tours.nowhere, link.after
    change += join(tours, before, node)
    route.length += change
    return change


@inline
def give_vehicle(tours: Tours, index: int, vehicle: int) -> None:
    """Under rules, this also changes the legs that leave the anchor and the last stop."""
    route = tours.routes[index]
    route.room += tours.vehicles[vehicle].capacity - vehicle_of(tours, route).capacity
    route.vehicle, route.rate = vehicle, tours.vehicles[vehicle].rate
    _follow_vehicle(tours, index)


@inline
def place_terminals(tours: Tours, index: int) -> None:
    """Put a constrained route's start and end where its vehicle's are."""
    start, kind = anchor(tours, index), tours.routes[index].kind
    tours.places[start] = tours.rules.terminals[2 * kind]
    tours.places[start + tours.nowhere] = tours.rules.terminals[2 * kind + 1]


def _follow_constrained_vehicle(tours: Tours, index: int) -> None:
    route, start = tours.routes[index], anchor(tours, index)
    route.kind, route.stale = tours.rules.kind_of[route.vehicle], True
    place_terminals(tours, index)
    for node in (start, tours.links[start].before):
        route.length += join(tours, node, tours.links[node].after)


@with_rules(_follow_constrained_vehicle)
def _follow_vehicle(tours: Tours, index: int) -> None:
    pass
