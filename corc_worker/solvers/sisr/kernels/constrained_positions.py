"""Under rules, list the positions worth pricing. Most fail a rule, so there are more than a plain search needs."""

import numpy as np

from corc_core.kernels.insertion import NEAR, cheapest_among, has_time
from corc_core.kernels.records import as_node
from corc_core.kernels.rules import has_room
from corc_core.kernels.tours import anchor
from corc_core.runtime.jit import inline, step
from corc_worker.solvers.sisr.kernels.orders import mode_of
from corc_worker.solvers.sisr.kernels.state import Search, below, now, uniform
from corc_worker.solvers.sisr.settings import INSERTION


def cheapest_constrained_position(
    search: Search, customer: int, scans_all: bool, for_unserved: bool, relaxed: bool
) -> tuple[int, float]:
    tours, positions, blinks = search.tours, search.positions, uniform(search) < search.settings.blink_rate
    mode = mode_of(scans_all, relaxed)
    count, rank = _list_beside(search, customer, 0, 0, INSERTION.constrained_candidates, np.inf)
    count = _list_gap(search, customer, count)
    count = _keep_timely(search, customer, count, mode)
    best, least = cheapest_among(tours, customer, positions, count, np.inf, mode)
    if best and blinks:
        count, listed = 0, count
        for slot in range(listed):
            positions[count], count = positions[slot], count + (positions[slot] != best)
        other, cost = cheapest_among(tours, customer, positions, count, np.inf, mode)
        best, least = (other, cost) if other else (best, least)
    if scans_all:
        count = _list_everywhere(search, customer)
    else:
        count = _list_ends(search, customer, _list_beside(search, customer, rank, 0, len(positions), least)[0])
    count = _keep_timely(search, customer, count, mode)
    other, least = cheapest_among(tours, customer, positions, count, least, mode)
    best = other if other else best
    count = _list_everywhere(search, customer) if for_unserved and not best and not scans_all else 0
    if now(search).idle and (
        tours.rules.uses.all_vehicles or least > search.to_depot[customer] * tours.vehicles[0].rate
    ):
        count = _list_idle(search, customer, count, INSERTION.idle_routes if best else INSERTION.idle_routes_in_need)
    if count:
        other, least = cheapest_among(tours, customer, positions, count, least, mode)
        best = other if other else best
    return best, least


@inline
def on_unused_vehicle(search: Search, customer: int) -> int:
    """The anchor of a cheap one that can serve `customer`, or 0."""
    count = _list_idle(search, customer, 0, 1 + below(search, INSERTION.idle_routes))
    return cheapest_among(search.tours, customer, search.positions, count, np.inf, NEAR)[0]


@inline
def _keep_timely(search: Search, customer: int, listed: int, mode: int) -> int:
    """Most positions fail a window, and which ones is a guess for the processor, so they are dropped with no branch."""
    tours, positions, count = search.tours, search.positions, 0
    for slot in range(listed):
        link = tours.links[positions[as_node(slot)]]
        positions[as_node(count)] = link.node
        count += has_time(tours, customer, link, mode) | tours.routes[link.route].stale
    return count


@inline
def _list_beside(search: Search, customer: int, rank: int, count: int, wanted: int, bound: float) -> tuple[int, int]:
    """After and before its neighbours from `rank` on. Returns how many are listed, and the next rank.

    A detour is at least twice the way to one end of a leg less that leg, so `bound` rules out the far ones.
    """
    tours, links, positions = search.tours, search.tours.links, search.positions
    while rank < search.neighbours.shape[1] and count < wanted:
        neighbour, rank = search.neighbours[customer, as_node(rank)], rank + 1
        link = links[neighbour.node]
        route = tours.routes[link.route]
        room, rate = has_room(tours, route, customer), 2 * route.rate
        positions[as_node(count)] = link.node
        count += room & ((neighbour.distance - link.leg) * rate < bound)
        positions[as_node(count)] = link.before
        count += room & ((neighbour.distance - links[link.before].leg) * rate < bound)
    return count, rank


@inline
def _list_gap(search: Search, customer: int, count: int) -> int:
    """Both ends of the gap that it left, which may lie beside none of its neighbours."""
    tours, links, positions = search.tours, search.tours.links, search.positions
    before, after = links[customer].before, links[customer].after
    for _ in range(INSERTION.longest_gap):
        if links[before].route != tours.nowhere and links[after].route != tours.nowhere:
            break
        before = links[before].before if links[before].route == tours.nowhere else before
        after = links[after].after if links[after].route == tours.nowhere else after
    positions[count] = before
    count += has_room(tours, tours.routes[links[before].route], customer)
    positions[count] = links[after].before
    return count + (has_room(tours, tours.routes[links[after].route], customer) & (links[after].before != before))


@inline
def _list_ends(search: Search, customer: int, count: int) -> int:
    """Where the ruined routes start, reload and end."""
    tours, links, positions = search.tours, search.tours.links, search.positions
    for slot in range(now(search).touched):
        start = links[anchor(tours, search.touched[slot])]
        if has_room(tours, tours.routes[start.route], customer):
            positions[count], positions[count + 1], count, node = start.node, start.before, count + 2, start.after
            while tours.rules.uses.trips and node != start.node:
                positions[count], count, node = node, count + links[node].reloads, links[node].after
    return count


@step
def _list_everywhere(search: Search, customer: int) -> int:
    tours, count = search.tours, 0
    for index in range(tours.nowhere):
        route = tours.routes[index]
        if (route.stops or search.touched_in[index] == now(search).iteration) and has_room(tours, route, customer):
            node = anchor(tours, index)
            for _ in range(route.stops + 1):
                search.positions[count], count, node = node, count + 1, tours.links[node].after
    return count


@inline
def _list_idle(search: Search, customer: int, count: int, wanted: int) -> int:
    """Unused vehicles, picked at random."""
    tours, idle = search.tours, now(search).idle
    for turn in range(min(wanted, idle)):
        index = as_node(search.idle[turn if wanted >= idle else below(search, idle)])
        if tours.routes[index].stops == 0 and has_room(tours, tours.routes[index], customer):
            search.positions[count], count = anchor(tours, index), count + 1
    return count
