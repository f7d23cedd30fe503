"""Make two near customers adjacent: by reversing part of a route (2-opt) or, under rules, swapping tails (2-opt*)."""

from corc_core.kernels.changes import mark_stale, refresh_if_stale, sum_length_again
from corc_core.kernels.legs import distance
from corc_core.kernels.records import as_node, with_rules
from corc_core.kernels.rules import is_valid, may_join, may_precede, price_detour
from corc_core.kernels.tours import anchor, is_symmetric, join
from corc_core.runtime.jit import inline, step
from corc_worker.solvers.sisr.kernels.state import Search, begin, below, keep, log_link, now, touch, undo, update_routes
from corc_worker.solvers.sisr.kernels.tails import reverse_between, swap_tails, tails_fit
from corc_worker.solvers.sisr.settings import TWO_OPT


def _constrained_two_opt(search: Search, customer: int, threshold: float) -> None:
    tours, links = search.tours, search.tours.links
    for _ in range(TWO_OPT.constrained_tries):
        a, b = as_node(customer), search.neighbours[customer, below(search, TWO_OPT.constrained_neighbours)].node
        if links[a].route == tours.nowhere or links[b].route == tours.nowhere:
            continue
        a, b = (b, a) if below(search, 2) else (a, b)
        begin(search)
        if (
            _reverse(search, a, b, threshold)
            if links[a].route == links[b].route
            else _swap_tails(search, a, b, threshold)
        ):
            if update_routes(search) and now(search).change < threshold:
                keep(search)
            else:
                undo(search)


@with_rules(_constrained_two_opt)
def two_opt(search: Search, customer: int, threshold: float) -> None:
    """Try a few near neighbours of `customer`, and keep each change that costs less than `threshold`."""
    if is_symmetric(search.tours):
        for _ in range(TWO_OPT.tries):
            _try_two_opt(search, customer, threshold)
    elif below(search, TWO_OPT.one_way_one_in) == 0:
        _try_one_way_reversal(search, customer, threshold)


@inline
def _try_two_opt(search: Search, customer: int, threshold: float) -> None:
    """Without rules this needs no log: its cost and its length are known beforehand."""
    tours, links = search.tours, search.tours.links
    a, b = as_node(customer), search.neighbours[customer, below(search, TWO_OPT.neighbours)].node
    index = links[a].route
    if links[b].route != index or index == tours.nowhere:
        return
    if below(search, 2):
        a, b = links[a].before, links[b].before
    if links[a].after == b or links[b].after == a:
        return
    route = tours.routes[index]
    change = distance(tours, a, b) + distance(tours, links[a].after, links[b].after) - links[a].leg - links[b].leg
    cost = price_detour(tours, route, as_node(0), change, False)
    if cost < threshold:
        now(search).above_best += cost
        reverse_between(tours, a, b)
        route.length += change


@step
def _try_one_way_reversal(search: Search, customer: int, threshold: float) -> None:
    """Where legs differ by direction, the part that is turned has to be measured."""
    tours, links = search.tours, search.tours.links
    if links[customer].route == tours.nowhere:
        return
    a, b = _ends_of_a_reversal(search, customer)
    route, first, beyond = tours.routes[links[a].route], links[a].after, links[b].after
    change = distance(tours, a, b) + distance(tours, first, beyond) - links[a].leg - links[b].leg
    node = first
    while node != b:
        change += distance(tours, links[node].after, node) - links[node].leg
        node = links[node].after
    cost = price_detour(tours, route, as_node(0), change, False)
    if cost < threshold:
        now(search).above_best += cost
        previous, node = beyond, first
        while previous != b:
            following = links[node].after
            join(tours, node, previous)
            previous, node = node, following
        join(tours, a, b)
        sum_length_again(tours, links[a].route)


@inline
def _ends_of_a_reversal(search: Search, customer: int) -> tuple[int, int]:
    """The node before the part to turn, and its last stop: up to a neighbour, to a route's end, or the whole route."""
    tours, links = search.tours, search.tours.links
    a, b = as_node(customer), search.neighbours[customer, below(search, TWO_OPT.neighbours)].node
    if links[b].route != links[a].route:
        start, choice = anchor(tours, links[a].route), below(search, 4)
        return links[a].before if choice == 0 else start, a if choice == 1 else links[start].before
    node = a
    while node != b and node <= tours.customers:
        node = links[node].after
    a, b = (a, b) if node == b else (b, a)
    return (links[a].before, links[b].before) if below(search, 2) else (a, b)


@inline
def _reverse(search: Search, a: int, b: int, threshold: float) -> bool:
    """If `b` comes later than `a`, drive from `a` to it, and the stops between them backwards."""
    tours, links = search.tours, search.tours.links
    if below(search, 2):
        a, b = links[a].before, links[b].before
    index, first, beyond = links[a].route, links[a].after, links[b].after
    if first == b or b > tours.customers or first > tours.customers:
        return False
    route = tours.routes[index]
    change = distance(tours, a, b) + distance(tours, first, beyond) - links[a].leg - links[b].leg
    if change * route.rate >= threshold:
        return False
    node = first
    while node != b and node <= tours.customers and may_precede(tours, b, node):
        node = links[node].after
    if node != b:
        return False
    touch(search, index)
    log_link(search, a)
    log_link(search, beyond)
    previous, node = beyond, first
    while previous != b:
        log_link(search, node)
        log_link(search, links[node].after)
        following = links[node].after
        route.length += join(tours, node, previous)
        previous, node = node, following
    route.length += join(tours, a, b)
    mark_stale(tours, index)
    return True


@inline
def _swap_tails(search: Search, a: int, b: int, threshold: float) -> bool:
    """Drive from `a` to `b`, and from the stop before `b` to the one after `a`."""
    tours, links = search.tours, search.tours.links
    other, beyond = links[b].before, links[a].after
    change = distance(tours, a, b) + distance(tours, other, beyond) - links[a].leg - links[other].leg
    ours, theirs = tours.routes[links[a].route], tours.routes[links[b].route]
    empties = other > tours.customers and beyond > tours.customers
    if change * ours.rate >= threshold and not empties:
        return False
    refresh_if_stale(tours, links[a].route)
    refresh_if_stale(tours, links[b].route)
    if not (
        is_valid(tours, ours) and is_valid(tours, theirs) and may_join(tours, a, b) and may_join(tours, other, beyond)
    ):
        return False
    if not tails_fit(tours, a, other)[0]:
        return False
    swap_tails(search, a, other)
    return True
