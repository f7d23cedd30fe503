"""Put a customer on a route, or take some off, and say what that does to the cost."""

import numpy as np

from corc_core.kernels.records import RELOAD_AFTER, RELOAD_BEFORE, Tours, as_node, with_rules
from corc_core.kernels.rules import opening_cost, price_detour, refresh
from corc_core.kernels.tours import anchor, detour, link_in, link_out
from corc_core.runtime.jit import inline, step


@inline
def _link_in_with_reloads(tours: Tours, customer: int, after: int) -> None:
    own, link = tours.links[customer], tours.links[after]
    link.reloads, own.reloads = (own.reloads & RELOAD_BEFORE) > 0, (own.reloads & RELOAD_AFTER) > 0
    link_in(tours, customer, after)


def _constrained_insert(tours: Tours, customer: int, after: int, priced: bool) -> float:
    _link_in_with_reloads(tours, customer, after)
    index = tours.links[after].route
    return refresh(tours, index, as_node(customer if priced and tours.routes[index].valid else 0))


@step
def insert_with_delivery(tours: Tours, customer: int, after: int, last: int) -> float:
    """Under rules. Unless `last` is 0, the customer is a pickup, and its delivery goes after that."""
    _link_in_with_reloads(tours, customer, after)
    if last:
        delivery = tours.rules.stops[customer].partner
        tours.links[delivery].reloads = RELOAD_AFTER * tours.links[last].reloads
        _link_in_with_reloads(tours, delivery, last)
    return refresh(tours, tours.links[after].route, as_node(0))


@inline
def order_demand(tours: Tours, customer: int) -> int:
    """Of all the stops of its order, or just its own for a pickup."""
    demand, member = tours.places[customer].demand, tours.rules.stops[customer].next_in_order
    while member != customer and not tours.rules.stops[customer].partner:
        demand, member = demand + tours.places[member].demand, tours.rules.stops[member].next_in_order
    return demand


@with_rules(_constrained_insert)
def insert(tours: Tours, customer: int, after: int, priced: bool) -> float:
    """`priced` says that the position was found to keep every rule, which saves checking them again."""
    route = tours.routes[tours.links[after].route]
    opening = opening_cost(tours, route)
    return link_in(tours, customer, after) * route.rate + opening


def _constrained_cut(tours: Tours, first: int, count: int) -> float:
    before, node = tours.links[tours.links[first].before], as_node(first)
    for _ in range(count if tours.rules.uses.trips else 0):
        before.reloads |= tours.links[node].reloads
        node = tours.links[node].after
    link_out(tours, first, count)
    route, beside = tours.routes[before.route], before.node if before.node <= tours.customers else before.after
    if tours.rules.uses.only_times and route.stops and route.valid and not route.stale:
        return refresh(tours, before.route, as_node(beside))
    route.stale = True
    return 0.0


@with_rules(_constrained_cut)
def cut(tours: Tours, first: int, count: int) -> float:
    """Take off `count` customers in a row. A constrained route may go stale, and then its refresh tells the change."""
    route = tours.routes[tours.links[first].route]
    return link_out(tours, first, count) * route.rate - opening_cost(tours, route)


def _constrained_refresh(tours: Tours, index: int) -> float:
    return refresh(tours, as_node(index), as_node(0)) if tours.routes[index].stale else 0.0


@with_rules(_constrained_refresh)
def refresh_if_stale(tours: Tours, index: int) -> float:
    """Refresh a route if it is stale. Returns the change in cost that has not been told yet."""
    return 0.0


def _constrained_mark_stale(tours: Tours, index: int) -> None:
    tours.routes[index].stale = True


@with_rules(_constrained_mark_stale)
def mark_stale(tours: Tours, index: int) -> None:
    pass


@inline
def sum_length_again(tours: Tours, index: int) -> None:
    """Adding and taking off a huge leg leaves an error in a running total."""
    start = anchor(tours, index)
    node, length = tours.links[start].after, tours.links[start].leg
    while node != start:
        node, length = tours.links[node].after, length + tours.links[node].leg
    tours.routes[index].length = length


@step
def cheapest_in_route(tours: Tours, customer: int, index: int, relaxed: bool) -> tuple[int, float]:
    """Without rules, the node to put `customer` after and the detour, infinite where the route limit forbids it."""
    start = anchor(tours, index)
    best, least, node = start, detour(tours, customer, start), tours.links[start].after
    while node != start:
        added = detour(tours, customer, node)
        if added < least:
            best, least = node, added
        node = tours.links[node].after
    return best, least if price_detour(tours, tours.routes[index], customer, least, relaxed) < np.inf else np.inf
