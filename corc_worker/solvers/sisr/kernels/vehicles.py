"""Moves that put a route on another vehicle, for mixed fleets."""

import numpy as np

from corc_core.kernels.records import Tours, as_node, is_constrained
from corc_core.kernels.rules import cost_of, cost_on, may_visit
from corc_core.kernels.tours import anchor, give_vehicle, load_of, vehicle_of
from corc_core.runtime.jit import Record, inline, step
from corc_worker.solvers.sisr.kernels.ruin import remove_string
from corc_worker.solvers.sisr.kernels.state import Search, below, log_link, now, touch
from corc_worker.solvers.sisr.settings import VEHICLE_SWAPS


@step
def swap_at_random(search: Search) -> None:
    """Swap a ruined route's vehicle with another's, and remove the customers that no longer fit."""
    tours, counters = search.tours, now(search)
    ours, choice = search.touched[below(search, counters.touched)], below(search, 3)
    if choice == 0 and counters.idle:
        theirs = search.idle[below(search, counters.idle)]
    elif choice == 1:
        theirs = search.touched[below(search, counters.touched)]
    else:
        theirs = np.uint32(below(search, tours.nowhere))
    a, b = tours.routes[ours], tours.routes[theirs]
    difference = vehicle_of(tours, a).capacity - vehicle_of(tours, b).capacity
    shrinking = a if difference > 0 else b
    load, excess = load_of(tours, shrinking), abs(difference) - shrinking.room
    if ours == theirs or float(excess) * shrinking.stops > float(VEHICLE_SWAPS.most_shed) * load:
        return
    _swap(search, ours, theirs)
    if is_constrained(tours) and not (_shed_forbidden(search, ours) and _shed_forbidden(search, as_node(theirs))):
        return
    _shed_excess(search, ours if difference > 0 else theirs)


@inline
def _swap(search: Search, ours: int, theirs: int) -> None:
    tours = search.tours
    a, b = tours.routes[ours], tours.routes[theirs]
    before, vehicles = cost_of(tours, a) + cost_of(tours, b), (b.vehicle, a.vehicle)
    for side in range(2):
        index = as_node(theirs if side else ours)
        touch(search, index)
        if is_constrained(tours):
            log_link(search, anchor(tours, index))
            log_link(search, tours.links[anchor(tours, index)].before)
        give_vehicle(tours, index, vehicles[side])
    now(search).change += cost_of(tours, a) + cost_of(tours, b) - before


@step
def _shed_forbidden(search: Search, index: int) -> bool:
    """Remove the customers whom a route's new vehicle may not visit, unless they are too many."""
    tours, start = search.tours, anchor(search.tours, index)
    node = tours.links[start].after
    while node != start and now(search).removed < 2 * VEHICLE_SWAPS.most_shed:
        allowed = may_visit(tours, tours.routes[index], node)
        node = tours.links[node].after if allowed else as_node(remove_string(search, node, 1))
    return node == start


@inline
def _shed_excess(search: Search, index: int) -> None:
    """Remove a run of customers, from the route's gap if it has one and else from one end."""
    tours, route = search.tours, search.tours.routes[index]
    edge = anchor(tours, index)
    for gap in range(now(search).gaps):
        if tours.links[search.gaps[gap]].route == index:
            edge = search.gaps[gap]
    backwards = below(search, 2) == 1
    while route.room < 0:
        if edge <= tours.customers and (backwards or tours.links[edge].after > tours.customers):
            leaving, edge = edge, tours.links[edge].before
        else:
            leaving = tours.links[edge].before if backwards and edge > tours.customers else tours.links[edge].after
        remove_string(search, leaving, 1)


@step
def swap_for_cheaper(search: Search) -> None:
    """Give each changed route the cheapest vehicle that an idle or another changed route can trade with it."""
    tours, counters = search.tours, now(search)
    changed = counters.touched
    for slot in range(changed):
        ours = search.touched[slot]
        best, most = ours, 1e-9
        first = below(search, counters.idle)
        for offset in range(-changed, min(counters.idle, VEHICLE_SWAPS.partners)):
            theirs = search.touched[-offset - 1] if offset < 0 else search.idle[(first + offset) % counters.idle]
            a, b = tours.routes[ours], tours.routes[theirs]
            gain = _gain(tours, a, vehicle_of(tours, b)) + _gain(tours, b, vehicle_of(tours, a))
            if most < gain < np.inf:
                best, most = theirs, gain
        if best != ours:
            _swap(search, ours, best)


@inline
def _gain(tours: Tours, route: Record, other: Record) -> float:
    return cost_on(tours, route, vehicle_of(tours, route)) - cost_on(tours, route, other)
