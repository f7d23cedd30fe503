"""Orders of several stops leave a route together, and go back on one route or not at all."""

import numpy as np

from corc_core.kernels.changes import insert_with_delivery, order_demand
from corc_core.kernels.insertion import EXACT, NEAR, RELAXED
from corc_core.kernels.pairs import cheapest_on_route
from corc_core.kernels.records import as_node, with_rules
from corc_core.kernels.tours import anchor
from corc_core.runtime.jit import inline, step
from corc_worker.solvers.sisr.kernels.ruin import remove_string
from corc_worker.solvers.sisr.kernels.state import (
    Search,
    below,
    charge_unserved,
    log_link,
    now,
    queue,
    touch,
    uniform,
    update_routes,
)
from corc_worker.solvers.sisr.settings import INSERTION


@with_rules(lambda search: _complete(search) if search.tours.rules.uses.orders else None)
def complete_orders(search: Search) -> None:
    """Queue the rest of each order that has a stop in the queue."""


@step
def _complete(search: Search) -> None:
    tours, counters, marks = search.tours, now(search), search.tours.rules.marks
    marks[0].walk += 1
    stamp, slot = marks[0].walk, 0
    for index in range(counters.removed):
        marks[search.removed[index]].queued = stamp
    while slot < counters.removed:
        member, slot = tours.rules.stops[search.removed[slot]].next_in_order, slot + 1
        if marks[member].queued != stamp:
            marks[member].queued = stamp
            if tours.links[member].route == tours.nowhere:
                queue(search, member)
                charge_unserved(search, member, -1)
            else:
                remove_string(search, member, 1)


@with_rules(lambda search, customer: search.tours.rules.stops[customer].order != 0)
def has_company(search: Search, customer: int) -> bool:
    """Whether its order has other stops."""
    return False


def _place_constrained_order(
    search: Search, customer: int, mode: int, for_unserved: bool, overpaid: float, random_rate: float
) -> None:
    if search.tours.rules.stops[customer].leads:
        _place(search, as_node(customer), mode, for_unserved, overpaid, random_rate)


@with_rules(_place_constrained_order)
def place_order(
    search: Search, customer: int, mode: int, for_unserved: bool, overpaid: float, random_rate: float
) -> None:
    """The whole order, when its leading stop's turn comes. An optional one may cost `overpaid` times its prizes."""


@step
def _place(search: Search, leader: int, mode: int, for_unserved: bool, overpaid: float, random_rate: float) -> None:
    tours, stops, counters = search.tours, search.tours.rules.stops, now(search)
    member, index, before, prizes, weight, placed = leader, as_node(tours.nowhere), counters.change, 0.0, 0, True
    while True:
        prizes, weight = prizes + search.worth[member].prize, weight + search.worth[member].weight
        if placed and stops[member].pair >= 0:
            if random_rate and uniform(search) < random_rate:
                after, last = _anywhere(search, member, index)
            elif index == tours.nowhere:
                after, last = _on_any_route(search, member, mode, for_unserved)
            else:
                after, last, _ = cheapest_on_route(tours, member, index, search.positions, np.inf, mode)
            placed = after > 0
            if placed:
                index = tours.links[after].route
                _put(search, member, after, last)
        member = stops[member].next_in_order
        if member == leader:
            break
    if placed and (weight or overpaid == np.inf or counters.change - before <= overpaid * prizes):
        return
    queued = counters.removed
    while True:
        if tours.links[member].route != tours.nowhere:
            remove_string(search, member, 1)
            counters.removed = queued
        charge_unserved(search, member, 1)
        member = stops[member].next_in_order
        if member == leader:
            break
    update_routes(search)


@inline
def _put(search: Search, customer: int, after: int, last: int) -> None:
    tours = search.tours
    touch(search, tours.links[after].route)
    for node in (as_node(after), tours.links[after].after, as_node(customer)):
        log_link(search, node)
    if last:
        for node in (as_node(last), tours.links[last].after, tours.rules.stops[customer].partner):
            log_link(search, node)
    now(search).change += insert_with_delivery(tours, customer, after, last)


@inline
def _on_any_route(search: Search, customer: int, mode: int, for_unserved: bool) -> tuple[int, int]:
    """The routes of its neighbours first; all others only in an exact look, or for lack of any."""
    tours, counters, candidates = search.tours, now(search), search.candidates
    place, own_demand = tours.places[customer], tours.places[customer].demand
    place.demand = order_demand(tours, customer)  # So that the rest of the order finds room too.
    opens = counters.idle > 0 and uniform(search) < search.settings.opening_rate
    best, best_last, least, count = as_node(0), as_node(0), np.inf, 0 if opens else _list_near(search, customer)
    for stage in range(3):
        if stage == 1:
            count = min(counters.idle, INSERTION.idle_routes if best or opens else INSERTION.idle_routes_in_need)
            for slot in range(count):
                candidates[slot] = search.idle[slot if count == counters.idle else below(search, counters.idle)]
        elif stage == 2:
            count = 0
            for index in range(
                tours.nowhere if (mode != NEAR and not opens) or (not best and (for_unserved or opens)) else 0
            ):
                candidates[count], count = index, count + (tours.routes[index].stops > 0)
        for slot in range(count):
            if not best or uniform(search) > search.settings.blink_rate:
                after, last, least = cheapest_on_route(tours, customer, candidates[slot], search.positions, least, mode)
                best, best_last = (after, last) if after else (best, best_last)
    place.demand = own_demand
    return best, best_last


@inline
def _list_near(search: Search, customer: int) -> int:
    """The ruined routes, and those beside the customer or its delivery, each once."""
    tours, candidates, count = search.tours, search.candidates, now(search).touched
    for slot in range(count):
        candidates[slot] = search.touched[slot]
    for rank in range(INSERTION.order_neighbours):
        for end in (as_node(customer), tours.rules.stops[customer].partner):
            index = tours.links[search.neighbours[end, rank].node].route
            is_new = index != tours.nowhere
            for slot in range(count):
                is_new &= candidates[slot] != index
            candidates[count], count = index, count + is_new
    return count


@step
def _anywhere(search: Search, customer: int, index: int) -> tuple[int, int]:
    """With a few stops and odd rules, the best plan may be one that no cheapest insertion leads to."""
    tours, links = search.tours, search.tours.links
    if index == tours.nowhere and search.absent_slot[customer] >= 0 and below(search, 2):
        return as_node(0), as_node(0)
    index = as_node(below(search, tours.nowhere) if index == tours.nowhere else index)
    after, left = anchor(tours, index), tours.routes[index].stops
    for _ in range(below(search, left + 1)):
        after, left = links[after].after, left - 1
    last, node = as_node(customer), after
    for _ in range(below(search, left + 1)):
        last = node = links[node].after
    links[customer].reloads = below(search, 3) * below(search, 2) if tours.rules.uses.trips else 0
    return after, last if tours.rules.stops[customer].partner else as_node(0)


@inline
def mode_of(scans_all: bool, relaxed: bool) -> int:
    return RELAXED if relaxed else EXACT if scans_all else NEAR
