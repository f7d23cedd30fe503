"""Give each chain a vehicle and fill it up, from the farthest to the nearest.

A route with room pulls customers from neighbours that have not had their turn. Free room so moves towards the
depot, where a route costs least, and the chains that are eaten whole on the way need no vehicle.
"""

import heapq
from typing import NamedTuple

import numpy as np

from corc_core.arrays import Bools, Ints
from corc_core.kernels.changes import cheapest_in_route, cut, insert, refresh_if_stale
from corc_core.kernels.insertion import NEAR, cheapest_among
from corc_core.kernels.legs import distance
from corc_core.kernels.records import Tours, as_node, with_rules
from corc_core.kernels.rules import cost_on, has_room, is_valid, price_detour
from corc_core.kernels.tours import anchor, detour, give_vehicle, load_of, vehicle_of
from corc_core.runtime.jit import allocating, entry, inline, step

PULLED_NEIGHBOURS = 10
DONORS_SCANNED = 2000
VEHICLES_TRIED = 256


class Filling(NamedTuple):
    """Whose turn it is, and which vehicles are taken."""

    order: Ints  # routes, the farthest first
    settled: Bools  # for each route and for nowhere, whether its customers are out of reach
    neighbours: Ints
    positions: np.ndarray  # under rules, room to list a route's nodes in
    fleet: Ints  # the real vehicles' places in `tours.vehicles`, by rising capacity
    capacities: Ints  # theirs
    next_free: Ints  # leads from a position in `fleet` towards the next vehicle that is not taken


@entry
def fill_routes(tours: Tours, filling: Filling) -> None:
    routes_left, vehicles_left, largest = len(filling.order), len(filling.fleet), len(filling.fleet) - 1
    for turn in range(len(filling.order)):
        index = filling.order[turn]
        route = tours.routes[index]
        filling.settled[index] = True
        if route.stops == 0:
            continue
        if vehicles_left == 0:
            cut(tours, tours.links[anchor(tours, index)].after, route.stops)
            continue
        while filling.next_free[largest] != largest:
            largest -= 1
        _take_vehicle(tours, filling, index, largest)
        routes_left, vehicles_left = routes_left - 1, vehicles_left - 1
        if route.stops:
            routes_left -= _top_up(tours, filling, turn, routes_left > vehicles_left)


@entry
def fill_constrained_routes(tours: Tours, filling: Filling) -> None:
    """The routes keep their stand-ins, so `filling` needs no fleet."""
    for turn in range(len(filling.order)):
        index = filling.order[turn]
        filling.settled[index] = True
        refresh_if_stale(tours, index)
        if tours.routes[index].stops and is_valid(tours, tours.routes[index]):
            _top_up(tours, filling, turn, False)


@step
def _take_vehicle(tours: Tours, filling: Filling, index: int, largest: int) -> None:
    """The smallest free vehicle that can drive the route; else the largest, with the route cut down to fit."""
    route = tours.routes[index]
    position = _first_free(filling, _first_at_least(filling.capacities, load_of(tours, route)))
    for _ in range(VEHICLES_TRIED):
        if position >= largest or cost_on(tours, route, tours.vehicles[filling.fleet[position]]) < np.inf:
            break
        position = _first_free(filling, position + 1)
    position = min(position, largest)
    filling.next_free[position] = position + 1
    give_vehicle(tours, index, filling.fleet[position])
    while route.stops and (route.room < 0 or not is_valid(tours, route)):
        cut(tours, tours.links[anchor(tours, index)].before, 1)


@inline
def _first_at_least(rising: Ints, value: int) -> int:
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < value else (low, middle)
    return low


@inline
def _first_free(filling: Filling, position: int) -> int:
    while filling.next_free[position] != position:
        filling.next_free[position] = filling.next_free[filling.next_free[position]]
        position = filling.next_free[position]
    return position


@allocating
def _top_up(tours: Tours, filling: Filling, turn: int, at_any_cost: bool) -> int:
    """Returns how many other routes this emptied."""
    index = filling.order[turn]
    route, start = tours.routes[index], anchor(tours, index)
    candidates, reach, emptied, donors_tried = [(0.0, 0)][:0], 0.0, 0, 0
    node = tours.links[start].after
    while node != start and route.room > 0:
        _offer_neighbours(tours, filling, node, candidates)
        reach += distance(tours, start, node) / route.stops
        node = tours.links[node].after
    # A unit of room that stays empty wastes its share of the trip out and back.
    unit_value = 2 * reach / max(vehicle_of(tours, route).capacity, 1)
    while route.room > 0:
        if not candidates:
            donors_tried += 1
            if donors_tried > 2 or not _offer_donor(tours, filling, turn, candidates):
                break
        customer = as_node(heapq.heappop(candidates)[1])
        donor = tours.links[customer].route
        if filling.settled[donor] or not has_room(tours, route, customer):
            continue
        after, added = _position_in(tours, filling, customer, index)
        if added < np.inf and (at_any_cost or added < unit_value * route.room):
            cut(tours, customer, 1)
            insert(tours, customer, after, True)
            emptied += tours.routes[donor].stops == 0
            _offer_neighbours(tours, filling, customer, candidates)
    return emptied


@allocating
def _offer_neighbours(tours: Tours, filling: Filling, customer: int, candidates: list[tuple[float, int]]) -> None:
    for other in filling.neighbours[customer, :PULLED_NEIGHBOURS]:
        if not filling.settled[tours.links[other].route]:
            heapq.heappush(candidates, (distance(tours, customer, other), int(np.int64(other))))


@allocating
def _offer_donor(tours: Tours, filling: Filling, turn: int, candidates: list[tuple[float, int]]) -> bool:
    """With no neighbour left to pull from, turn to the waiting route that lies most nearly on the way home."""
    last = tours.links[anchor(tours, filling.order[turn])].before
    nearest, least = -1, np.inf
    for donor in filling.order[turn + 1 : turn + 1 + DONORS_SCANNED]:
        if tours.routes[donor].stops:
            first = tours.links[anchor(tours, donor)].after
            cost = 2 * distance(tours, last, first) + distance(tours, first, anchor(tours, donor))
            if cost < least:
                nearest, least = donor, cost
    if nearest < 0:
        return False
    node = tours.links[anchor(tours, nearest)].after
    while node <= tours.customers:
        heapq.heappush(candidates, (distance(tours, last, node), int(np.int64(node))))
        node = tours.links[node].after
    return True


def _constrained_position_in(tours: Tours, filling: Filling, customer: int, index: int) -> tuple[int, float]:
    """Of the positions that keep every rule, the cheapest, and its detour."""
    positions, node = filling.positions, anchor(tours, index)
    for slot in range(tours.routes[index].stops + 1):
        positions[slot], node = node, tours.links[node].after
    best, _ = cheapest_among(tours, customer, positions, tours.routes[index].stops + 1, np.inf, NEAR)
    return best, detour(tours, customer, best) if best else np.inf


@with_rules(_constrained_position_in)
def _position_in(tours: Tours, filling: Filling, customer: int, index: int) -> tuple[int, float]:
    best, least = as_node(0), np.inf
    for other in filling.neighbours[customer]:
        link = tours.links[other]
        if link.route == index:
            for after in (link.before, link.node):
                added = detour(tours, customer, after)
                if added < least:
                    best, least = after, added
    if least == np.inf:
        return cheapest_in_route(tours, customer, index, False)
    in_range = price_detour(tours, tours.routes[index], customer, least, False) < np.inf
    return best, least if in_range else np.inf
