"""Savings and insertion under rules. Chains are routes on stand-in vehicles, one for each kind, that they share."""

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.kernels.changes import cut, insert, mark_stale, refresh_if_stale
from corc_core.kernels.insertion import EXACT, NEAR, cheapest_among
from corc_core.kernels.legs import distance, length_between
from corc_core.kernels.records import Tours, as_node
from corc_core.kernels.rules import has_room, may_carry, may_join
from corc_core.kernels.scheduler import is_qualified
from corc_core.kernels.time_summaries import delay_between
from corc_core.kernels.tours import anchor, give_vehicle, link_in, load_of
from corc_core.runtime.jit import entry, inline, step

KINDS_COMPARED, KINDS_TRIED = 2048, 24
ROUTES_SCANNED, IDLE_ROUTES_TRIED = 300, 64


@entry
def start_single_routes(tours: Tours, available: Ints) -> None:
    """Put customer c on route c - 1, with the cheapest kind that can serve it alone, if any can."""
    estimates = np.empty(min(len(available), KINDS_COMPARED))
    for customer in range(1, tours.customers + 1):
        index = as_node(customer - 1)
        link_in(tours, as_node(customer), anchor(tours, index))
        if _take_cheapest_kind(tours, index, available, estimates) < 0:
            cut(tours, as_node(customer), 1)
            refresh_if_stale(tours, index)


@step
def _take_cheapest_kind(tours: Tours, index: int, available: Ints, estimates: Floats) -> int:
    """Of those with vehicles left that can drive the route; or -1. Of two that cost the same, the larger."""
    route, ends, first_kind = tours.routes[index], tours.links[anchor(tours, index)], int(index) * 7919
    first, last = tours.places[ends.after], tours.places[ends.before]
    between = route.length - ends.leg - tours.links[ends.before].leg
    first_kind = first_kind % len(available) if len(available) > len(estimates) else 0
    for slot in range(len(estimates)):
        kind = (first_kind + slot) % len(available)
        vehicle, start, end = tours.vehicles[kind], tours.rules.terminals[2 * kind], tours.rules.terminals[2 * kind + 1]
        length = (
            between + length_between(tours, start, first, as_node(0)) + length_between(tours, last, end, as_node(0))
        )
        usable = available[kind] > 0 and load_of(tours, route) <= vehicle.capacity
        usable &= is_qualified(tours, tours.rules.kinds[kind], ends.after)
        # While chains are single stops, a fixed cost would favour vehicles that are too small to grow in.
        fixed = vehicle.fixed_cost if route.stops > 1 else 0.0
        estimates[slot] = fixed + max(vehicle.rate, 1e-9) * length if usable else np.inf
    for _ in range(KINDS_TRIED):
        best = 0
        for slot in range(len(estimates)):
            best = slot if estimates[slot] <= estimates[best] else best
        if estimates[best] == np.inf:
            break
        estimates[best] = np.inf
        if _can_drive(tours, index, (first_kind + best) % len(available)):
            return (first_kind + best) % len(available)
    return -1


@step
def _can_drive(tours: Tours, index: int, kind: int) -> bool:
    give_vehicle(tours, index, kind)
    refresh_if_stale(tours, index)
    return tours.routes[index].valid


@entry
def list_constrained_savings(tours: Tours, neighbours: Ints, leg_weight: float, gap: float, savings: Floats) -> None:
    """The saving of going from each chain's last stop to each neighbour that begins one; else 0."""
    links, fixed_cost = tours.links, tours.vehicles[0].fixed_cost
    for a in range(1, tours.customers + 1):
        for column in range(neighbours.shape[1]):
            b = neighbours[a, column]
            savings[a, column] = 0.0
            if links[a].after > tours.customers and links[b].before > tours.customers and may_join(tours, a, b):
                if gap < np.inf and delay_between(tours, a, b) > gap:
                    continue
                home, leg = links[a].leg + links[links[b].before].leg, distance(tours, a, b)
                if home >= leg or fixed_cost > 0:
                    savings[a, column] = max(home - leg_weight * leg, 0.0) + 1e-6 / (1 + leg)


@entry
def join_routes(tours: Tours, firsts: Ints, seconds: Ints, expired: Bools) -> None:
    """Hang one chain after another wherever the vehicle of either can drive both, until `expired[0]` is set."""
    links, routes = tours.links, tours.routes
    for pair in range(len(firsts)):
        if expired[0]:
            break
        a, b = as_node(firsts[pair]), as_node(seconds[pair])
        ours, theirs = links[a].route, links[b].route
        if min(links[a].after, links[b].before) <= tours.customers or ours == theirs or tours.nowhere in (ours, theirs):
            continue
        own_kind, other_kind, count = routes[ours].vehicle, routes[theirs].vehicle, routes[theirs].stops
        load = load_of(tours, routes[ours]) + load_of(tours, routes[theirs])
        if not (may_carry(tours, routes[ours], load) or may_carry(tours, routes[theirs], load)):
            continue
        if not may_join(tours, a, b):
            continue
        _move(tours, b, count, a)
        refresh_if_stale(tours, ours)
        if not tours.routes[ours].valid and (own_kind == other_kind or not _can_drive(tours, ours, int(other_kind))):
            _move(tours, b, count, anchor(tours, theirs))
            _can_drive(tours, ours, int(own_kind))
        refresh_if_stale(tours, theirs)


@step
def _move(tours: Tours, first: int, count: int, after: int) -> None:
    cut(tours, first, count)
    node = first
    for _ in range(count):
        following = tours.links[node].after
        link_in(tours, node, after)
        after, node = node, following
    mark_stale(tours, tours.links[after].route)


@entry
def book_vehicles(tours: Tours, order: Ints, available: Ints) -> None:
    """Give each chain in turn a kind that has a vehicle left, cutting it down where none can drive it whole."""
    estimates, left = np.empty(min(len(available), KINDS_COMPARED)), available.sum()
    for position in range(len(order)):
        index = as_node(order[position])
        route = tours.routes[index]
        own = int(route.vehicle)
        while route.stops:
            kind = _take_cheapest_kind(tours, index, available, estimates) if left else -1
            if kind < 0 and available[own] > 0 and _can_drive(tours, index, own):
                kind = own
            if kind >= 0:
                available[kind], left = available[kind] - 1, left - 1
                break
            last, dropped = tours.links[anchor(tours, index)].before, (route.stops + 2) // 3 if left else route.stops
            for _ in range(dropped - 1):
                last = tours.links[last].before
            cut(tours, last, dropped)


@entry
def insert_each(tours: Tours, customers: Ints, neighbours: Ints, prizes: Floats, expired: Bools) -> None:
    """Beside a neighbour if it can be, else on an unused vehicle, else anywhere nearby. Never above its prize."""
    links, positions = tours.links, np.empty(len(tours.links) + 2 * neighbours.shape[1], np.uint32)
    idle = np.flatnonzero(np.array([tours.routes[index].stops == 0 for index in range(tours.nowhere)]))
    idle_count = len(idle)
    for turn in range(len(customers)):
        if expired[0]:
            break
        customer, count = as_node(customers[turn]), 0
        for other in neighbours[turn]:
            if has_room(tours, tours.routes[links[other].route], customer):
                positions[count], positions[count + 1], count = other, links[other].before, count + 2
        best, least = cheapest_among(tours, customer, positions, count, prizes[turn], NEAR)
        if not best:
            count = _list_routes_near(tours, customer, neighbours[turn], positions)
            for offset in range(min(idle_count, IDLE_ROUTES_TRIED)):
                index = idle[(turn * 7919 + offset * (1 + idle_count // IDLE_ROUTES_TRIED)) % idle_count]
                if has_room(tours, tours.routes[index], customer):
                    positions[count], count = anchor(tours, index), count + 1
            best, least = cheapest_among(tours, customer, positions, count, least, EXACT)
        if best:
            if tours.routes[links[best].route].stops == 0:
                idle_count -= 1
                idle[np.argmax(idle == links[best].route)] = idle[idle_count]
            insert(tours, customer, best, True)


@inline
def _list_routes_near(tours: Tours, customer: int, neighbours: Ints, positions: Ints) -> int:
    """Every position of the routes with room whose numbers lie around that of a neighbour's."""
    middle, count = 0, 0
    for other in neighbours:
        if not middle and tours.links[other].route != tours.nowhere:
            middle = int(tours.links[other].route)
    first = max(min(middle - ROUTES_SCANNED // 2, tours.nowhere - ROUTES_SCANNED), 0)
    for index in range(first, min(first + ROUTES_SCANNED, tours.nowhere)):
        if tours.routes[index].stops and has_room(tours, tours.routes[index], customer):
            node = anchor(tours, index)
            for _ in range(tours.routes[index].stops + 1):
                positions[count], count, node = node, count + 1, tours.links[node].after
    return count
