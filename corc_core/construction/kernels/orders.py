"""First places for orders that are tied: to other stops, to a vehicle or to a position."""

from typing import Any

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.kernels.changes import cut, insert_with_delivery, order_demand, refresh_if_stale
from corc_core.kernels.insertion import NEAR
from corc_core.kernels.pairs import cheapest_on_route
from corc_core.kernels.records import Tours, as_node
from corc_core.kernels.scheduler import is_qualified
from corc_core.kernels.ties import change_penalty
from corc_core.runtime.jit import entry, inline, step

# Routes that are tried beside the neighbours': those opened last, and more where none of these fits.
RECENT_ROUTES, MOST_ROUTES = 6, 200


@entry
def insert_orders(tours: Tours, leaders: Ints, neighbours: Ints, prizes: Floats, expired: Bools) -> None:
    """Each order whole, on the route that suits its leading stop best. Never above its prize."""
    positions: Any = np.empty(len(tours.links), np.uint32)
    opened: Any = np.empty(tours.nowhere, np.uint32)
    tried, count = np.full(tours.nowhere + 1, -1), 0
    for index in range(tours.nowhere):
        opened[count], count = index, count + (tours.routes[index].stops > 0)
    for turn in range(len(leaders)):
        if expired[0]:
            break
        leader = as_node(leaders[turn])
        place, own_demand = tours.places[leader], tours.places[leader].demand
        place.demand = order_demand(tours, leader)  # So that the rest of the order finds room too.
        after, last = _best_place(tours, leader, neighbours[turn], opened[:count], prizes[turn], positions, tried)
        place.demand = own_demand
        if after:
            index = tours.links[after].route
            is_new = tours.routes[index].stops == 0
            insert_with_delivery(tours, leader, after, last)
            if _add_the_rest(tours, leader, index, positions, expired) and is_new:
                opened[count], count = index, count + 1


@step
def _best_place(
    tours: Tours, leader: int, neighbours: Ints, opened: Ints, least: float, positions: Ints, tried: Ints
) -> tuple[int, int]:
    best, best_last, stop = as_node(0), as_node(0), tours.rules.stops[leader]
    is_bound, near = stop.pin > 0 or stop.change_cost > 0, len(neighbours) + min(RECENT_ROUTES, len(opened))
    others, idle_kinds, tried[tours.nowhere] = 0, 0, leader
    for slot in range(near + tours.nowhere):
        if slot < len(neighbours):
            index = tours.links[neighbours[slot]].route
        elif slot < near:
            index = opened[len(opened) - near + slot]
        elif best and not is_bound:
            break
        else:
            index = as_node((slot + leader) % tours.nowhere)
        route = tours.routes[index]
        if tried[index] == leader or not _may_take(tours, index, leader, slot >= near and best > 0):
            continue
        if slot >= near:
            others, idle_kinds = others + (route.stops > 0), idle_kinds + (route.stops == 0)
            if (others if route.stops else idle_kinds) > MOST_ROUTES:
                continue
        tried[index] = leader
        after, last, least = cheapest_on_route(tours, leader, index, positions, least, NEAR)
        best, best_last = (after, last) if after else (best, best_last)
    return best, best_last


@inline
def _may_take(tours: Tours, index: int, customer: int, only_preferred: bool) -> bool:
    vehicle = tours.rules.kinds[tours.routes[index].kind]
    return is_qualified(tours, vehicle, customer) and not (only_preferred and change_penalty(tours, vehicle, customer))


@step
def _add_the_rest(tours: Tours, leader: int, index: int, positions: Ints, expired: Bools) -> bool:
    """Or else take the order off again."""
    stops, member, fits = tours.rules.stops, tours.rules.stops[leader].next_in_order, True
    while member != leader and fits:
        if stops[member].pair >= 0:
            after, last, _ = cheapest_on_route(tours, member, index, positions, np.inf, NEAR)
            fits = after > 0 and not expired[0]
            if fits:
                insert_with_delivery(tours, member, after, last)
        member = stops[member].next_in_order
    member = leader
    while not fits:
        if tours.links[member].route != tours.nowhere:
            cut(tours, member, 1)
        member = stops[member].next_in_order
        if member == leader:
            break
    refresh_if_stale(tours, index)
    return fits
