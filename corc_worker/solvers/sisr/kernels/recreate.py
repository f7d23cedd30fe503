"""Put the removed orders back, one by one, each where it costs least."""

import numpy as np

from corc_core.kernels.changes import insert
from corc_core.kernels.legs import distance
from corc_core.kernels.records import as_node, is_constrained, with_rules
from corc_core.kernels.rules import has_room
from corc_core.kernels.tours import anchor
from corc_core.runtime.jit import inline, step
from corc_worker.solvers.sisr.kernels.constrained_positions import on_unused_vehicle
from corc_worker.solvers.sisr.kernels.orders import has_company, mode_of, place_order
from corc_worker.solvers.sisr.kernels.positions import cheapest_position
from corc_worker.solvers.sisr.kernels.state import Search, below, charge_unserved, log_link, now, touch, uniform
from corc_worker.solvers.sisr.settings import INSERTION


@inline
def recreate(search: Search, give_up_at: float, relaxed: bool) -> bool:
    """Returns False as soon as the iteration cannot be accepted any more."""
    settings, counters = search.settings, now(search)
    _order_removed(search)
    scans_all = uniform(search) < settings.scan_all_rate
    counters.tries_ends |= uniform(search) < settings.route_ends_rate
    for_unserved = counters.missed < 0  # For an unserved customer, any detour will do.
    minds_prizes = search.optional_stops and uniform(search) < INSERTION.minds_prizes_rate
    overpaid = INSERTION.most_overpaid ** uniform(search) if minds_prizes else 1.0
    random_rate = 2 * settings.random_position_rate * uniform(search) if relaxed else 0.0
    for index in range(_open_a_route(search), counters.removed):
        customer = search.removed[index]
        if has_company(search, customer):
            most = overpaid if minds_prizes else np.inf
            place_order(search, customer, mode_of(scans_all, relaxed), for_unserved, most, random_rate)
            if counters.missed > 0 or (counters.missed == 0 and counters.change > give_up_at):
                return False
            continue
        if relaxed and uniform(search) < random_rate:
            after, cost = _any_position(search, customer)
        else:
            after, cost = cheapest_position(search, customer, scans_all, for_unserved, relaxed)
        if cost == np.inf or (
            minds_prizes and not search.worth[customer].weight and cost > overpaid * search.worth[customer].prize
        ):
            charge_unserved(search, customer, 1)
        elif (
            is_constrained(search.tours)
            and not relaxed
            and counters.missed == 0
            and counters.change + cost > give_up_at
        ):
            return False  # Before the insertion, which under rules costs more than finding its place.
        else:
            put(search, customer, after, not relaxed)
        if counters.missed > 0 or (counters.missed == 0 and counters.change > give_up_at):
            return False
    return True


@step
def _any_position(search: Search, customer: int) -> tuple[int, float]:
    """With a few stops and odd rules, the best plan may be one that no cheapest insertion leads to."""
    tours = search.tours
    if search.absent_slot[customer] >= 0 and below(search, 4):
        return as_node(0), np.inf
    after = as_node(below(search, tours.customers + 1))
    if tours.links[after].route == tours.nowhere and below(search, 2):
        after = anchor(tours, below(search, tours.nowhere))
    _any_reloads(search, customer)
    return after, 0.0 if has_room(tours, tours.routes[tours.links[after].route], customer) else np.inf


def _any_constrained_reloads(search: Search, customer: int) -> None:
    search.tours.links[customer].reloads = below(search, 4) * below(search, 2) if search.tours.rules.uses.trips else 0


@with_rules(_any_constrained_reloads)
def _any_reloads(search: Search, customer: int) -> None:
    pass


@inline
def put(search: Search, customer: int, after: int, priced: bool) -> None:
    tours = search.tours
    touch(search, tours.links[after].route)
    log_link(search, after)
    log_link(search, tours.links[after].after)
    log_link(search, customer)
    now(search).change += insert(tours, customer, after, priced)


def _open_a_constrained_route(search: Search) -> int:
    if now(search).idle and now(search).removed and uniform(search) < search.settings.opening_rate:
        start = as_node(0) if has_company(search, search.removed[0]) else on_unused_vehicle(search, search.removed[0])
        if start:
            put(search, search.removed[0], start, True)
            return 1
    return 0


@with_rules(_open_a_constrained_route)
def _open_a_route(search: Search) -> int:
    """Under rules, a new route may pay although its first stop alone never does. Returns how many were placed."""
    return 0


@inline
def _order_removed(search: Search) -> None:
    """In a sweep, or else at random, heaviest first, farthest first or nearest first, in the proportion 4:4:2:1."""
    count, removed, keys = now(search).removed, search.removed, search.keys
    if now(search).missed < 0 and uniform(search) < INSERTION.weightiest_first_rate:
        for index in range(count):
            keys[index] = -search.worth[removed[index]].weight * (1 + 0.1 * uniform(search))
    elif search.settings.sweep_rate > 0 and uniform(search) < search.settings.sweep_rate:
        # To or from a landmark: always beginning at the far side would draw the routes away from the depot.
        landmark = as_node(1 + below(search, INSERTION.landmarks) * search.tours.customers // INSERTION.landmarks)
        sign = 2 * below(search, 2) - 1
        for index in range(count):
            keys[index] = sign * distance(search.tours, landmark, removed[index])
    else:
        rule = below(search, 11)
        for index in range(count):
            other = below(search, index + 1)
            removed[index], removed[other] = removed[other], removed[index]
        if rule < 4:
            return
        for index in range(count):
            to_depot = search.to_depot[removed[index]] * (1 if rule == 10 else -1)
            keys[index] = -search.tours.places[removed[index]].demand if rule < 8 else to_depot
    for index in range(1, count):
        customer, key, slot = removed[index], keys[index], index
        while slot > 0 and keys[slot - 1] > key:
            removed[slot], keys[slot] = removed[slot - 1], keys[slot - 1]
            slot -= 1
        removed[slot], keys[slot] = customer, key
