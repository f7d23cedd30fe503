"""Where a removed customer may go back in: beside its neighbours, at a route's ends, or on an unused vehicle."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from corc_core.kernels.changes import cheapest_in_route
from corc_core.kernels.legs import distance
from corc_core.kernels.records import as_node, with_rules
from corc_core.kernels.rules import has_room, opening_cost, price_detour
from corc_core.kernels.tours import anchor, detour, is_range_limited, is_symmetric
from corc_core.runtime.jit import inline, step
from corc_worker.solvers.sisr.kernels.constrained_positions import cheapest_constrained_position
from corc_worker.solvers.sisr.kernels.state import Search, below, now, uniform
from corc_worker.solvers.sisr.settings import INSERTION


@with_rules(cheapest_constrained_position)
def cheapest_position(
    search: Search, customer: int, scans_all: bool, for_unserved: bool, relaxed: bool
) -> tuple[int, float]:
    """The node to put `customer` after, and the cost; infinite where it fits nowhere."""
    tours = search.tours
    best, least = _beside_neighbours(search, customer, relaxed)
    if now(search).tries_ends or least == np.inf:
        best, least = _at_ends_of_touched(search, customer, best, least, relaxed)
    if scans_all or (for_unserved and least == np.inf):
        best, least = _anywhere(search, customer, best, least, relaxed)
    if now(search).idle and least > search.to_depot[customer]:
        index = _idle_route_for(search, customer)
        if index >= 0:
            start, route = anchor(tours, index), tours.routes[index]
            cost = price_detour(tours, route, customer, detour(tours, customer, start), relaxed)
            cost += opening_cost(tours, route)
            if cost < least:
                best, least = start, cost
    return best, least


@inline
def _beside_neighbours(search: Search, customer: int, relaxed: bool) -> tuple[int, float]:
    tours = search.tours
    best, least = as_node(0), np.inf
    ranks = _neighbours_with_room(search, customer)
    if uniform(search) < INSERTION.blink_rate:
        ranks &= ranks - 1
        ranks &= ranks - 1
    for _ in range(INSERTION.candidates):
        if ranks == 0:
            break
        candidate = search.neighbours[customer, as_node(trailing_zeros(ranks))]
        ranks &= ranks - 1
        link = tours.links[candidate.node]
        if is_symmetric(tours) and not is_range_limited(tours):
            behind = candidate.distance + distance(tours, customer, link.after) - link.leg
            ahead = candidate.distance + distance(tours, customer, link.before) - tours.links[link.before].leg
        else:
            behind, ahead = detour(tours, customer, link.node), detour(tours, customer, link.before)
        after = link.before if ahead < behind else link.node
        cost = price_detour(tours, tours.routes[link.route], customer, min(ahead, behind), relaxed)
        best, least = (after if cost < least else best), min(cost, least)
    return best, least


@inline
def _neighbours_with_room(search: Search, customer: int) -> int:
    """A bit for each neighbour whose route has room. No branch depends on one neighbour: those mispredict."""
    tours, ranks = search.tours, 0
    for rank in range(INSERTION.neighbours):
        route = tours.routes[tours.links[search.neighbours[customer, rank].node].route]
        ranks |= has_room(tours, route, customer) << rank
    return ranks


@inline
def _at_ends_of_touched(search: Search, customer: int, best: int, least: float, relaxed: bool) -> tuple[int, float]:
    tours = search.tours
    for index in range(now(search).touched):
        route = tours.routes[search.touched[index]]
        if not has_room(tours, route, customer):
            continue
        start = tours.links[anchor(tours, search.touched[index])]
        if is_symmetric(tours):  # In a matrix, a string's legs from one end lie side by side.
            first = search.to_depot[customer] + distance(tours, start.after, customer) - start.leg
            last = search.to_depot[customer] + distance(tours, start.before, customer) - tours.links[start.before].leg
        else:
            first, last = detour(tours, customer, start.node), detour(tours, customer, start.before)
        after = start.node if first < last else start.before
        cost = price_detour(tours, route, customer, min(first, last), relaxed) + opening_cost(tours, route)
        best, least = (after if cost < least else best), min(cost, least)
    return best, least


@step
def _anywhere(search: Search, customer: int, best: int, least: float, relaxed: bool) -> tuple[int, float]:
    tours = search.tours
    for index in range(tours.nowhere):
        route = tours.routes[index]
        if route.stops and has_room(tours, route, customer):
            after, added = cheapest_in_route(tours, customer, index, relaxed)
            if added < np.inf and added * route.rate < least:
                best, least = after, added * route.rate
    return best, least


@inline
def _idle_route_for(search: Search, customer: int) -> int:
    """An empty route, picked at random, whose vehicle can carry `customer`; or -1."""
    count = now(search).idle
    slot = below(search, count)
    for _ in range(min(count, INSERTION.idle_routes_in_need)):
        route = search.tours.routes[search.idle[slot]]
        if route.stops == 0 and has_room(search.tours, route, customer):
            return search.idle[slot]
        slot = slot + 1 if slot + 1 < count else 0
    return -1
