"""Moves that strings of customers cannot make: swapping the tails of two routes, and reversing part of one."""

from corc_core.kernels.changes import mark_stale
from corc_core.kernels.records import Tours, as_node
from corc_core.kernels.rules import cost_of, may_carry, may_join
from corc_core.kernels.tours import anchor, is_symmetric, join, load_of, take_aboard
from corc_core.runtime.jit import inline, step
from corc_worker.solvers.sisr.kernels.state import Search, below, log_link, now, touch


@step
def cross_at_gaps(search: Search) -> None:
    """Reconnect two ruined routes across their gaps. The removed load makes room for tails of unequal weight."""
    tours = search.tours
    a, b = search.gaps[0], search.gaps[1 + below(search, now(search).gaps - 1)]
    index_a, index_b = tours.links[a].route, tours.links[b].route
    if index_a == index_b or index_a == tours.nowhere or index_b == tours.nowhere:
        return
    route_a, route_b = tours.routes[index_a], tours.routes[index_b]
    if route_a.stops == 0 or route_b.stops == 0:
        return
    straight, turned = tails_fit(tours, a, b)
    straight = straight and may_join(tours, a, tours.links[b].after) and may_join(tours, b, tours.links[a].after)
    if turned and (not straight or below(search, 2)):
        b = tours.links[b].after
        _reverse_route(search, index_b)
    elif not straight:
        return
    swap_tails(search, a, b)


@inline
def tails_fit(tours: Tours, a: int, b: int) -> tuple[bool, bool]:
    """Whether the loads allow swapping what follows two nodes: as the routes are, and with the second turned round."""
    route_a, route_b = tours.routes[tours.links[a].route], tours.routes[tours.links[b].route]
    head_a, head_b = _load_up_to(tours, a), _load_up_to(tours, b)
    tail_a, tail_b = load_of(tours, route_a) - head_a, load_of(tours, route_b) - head_b
    straight = may_carry(tours, route_a, head_a + tail_b) and may_carry(tours, route_b, head_b + tail_a)
    turned = may_carry(tours, route_a, head_a + head_b) and may_carry(tours, route_b, tail_a + tail_b)
    return straight, turned and is_symmetric(tours)


@inline
def _load_up_to(tours: Tours, node: int) -> int:
    load = 0
    while node <= tours.customers:
        load += tours.places[node].demand
        node = tours.links[node].before
    return load


@inline
def _reverse_route(search: Search, route: int) -> None:
    links = search.tours.links
    start = node = anchor(search.tours, route)
    leg = links[links[start].before].leg
    while True:
        log_link(search, node)
        link = links[node]
        link.before, link.after, link.leg, leg = link.after, link.before, leg, link.leg
        node = link.before
        if node == start:
            return


@inline
def swap_tails(search: Search, a: int, b: int) -> None:
    """What followed node `a` now follows node `b`, and the other way round."""
    tours, links = search.tours, search.tours.links
    index_a, index_b = links[a].route, links[b].route
    touch(search, index_a)
    touch(search, index_b)
    before = cost_of(tours, tours.routes[index_a]) + cost_of(tours, tours.routes[index_b])
    after_a, after_b = links[a].after, links[b].after
    for node in (a, b, anchor(tours, index_a), anchor(tours, index_b)):
        log_link(search, node)
    tours.routes[index_a].length -= links[a].leg
    tours.routes[index_b].length -= links[b].leg
    links[a].leg = links[b].leg = 0.0
    _adopt_tail(search, a, after_b)
    _adopt_tail(search, b, after_a)
    now(search).change += cost_of(tours, tours.routes[index_a]) + cost_of(tours, tours.routes[index_b]) - before


@inline
def _adopt_tail(search: Search, last: int, first: int) -> None:
    """Hang the customers from `first` onwards after `last`, whose own leg has been taken off the books."""
    tours, links = search.tours, search.tours.links
    index = links[last].route
    new, old = tours.routes[index], tours.routes[links[first].route]
    node = as_node(first)
    if node <= tours.customers:
        log_link(search, node)
        new.length += join(tours, last, node)
    while node <= tours.customers:
        log_link(search, node)
        link = links[node]
        link.route = index
        take_aboard(tours, new, node, 1)
        take_aboard(tours, old, node, -1)
        new.length, old.length = new.length + link.leg, old.length - link.leg
        last, node = node, link.after
    new.length += join(tours, last, anchor(tours, index))
    mark_stale(tours, index)


@step
def reverse_between(tours: Tours, a: int, b: int) -> None:
    """Join `a` to `b`, and their successors to each other, by turning the shorter way round the circle."""
    links = tours.links
    from_a, from_b = a, b
    while from_a != b and from_b != a:
        from_a, from_b = links[from_a].after, links[from_b].after
    if from_a != b:
        a, b = b, a
    first, beyond = links[a].after, links[b].after
    node, leg = first, 0.0
    while node != beyond:
        link = links[node]
        link.before, link.after, link.leg, leg = link.after, link.before, leg, link.leg
        node = link.before
    join(tours, a, b)
    join(tours, first, beyond)
