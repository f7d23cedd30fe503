"""Remove strings of customers from the routes around one of them."""

from corc_core.kernels.changes import cut
from corc_core.kernels.records import as_node, is_constrained
from corc_core.kernels.tours import anchor
from corc_core.runtime.jit import inline
from corc_worker.solvers.sisr.kernels.state import (
    Search,
    below,
    charge_unserved,
    is_touched,
    log_link,
    now,
    queue,
    touch,
    uniform,
)
from corc_worker.solvers.sisr.settings import RUIN, SEEDS


@inline
def ruin(search: Search, seed: int) -> None:
    """Two or three short strings: with full routes, one string alone can only go back where it was.

    Unserved customers that are met on the way join the removed ones.
    """
    tours, settings = search.tours, search.settings
    strings, absent = 2 + (uniform(search) < settings.third_string_rate), 0
    if is_constrained(tours) and uniform(search) < settings.closing_rate:
        _remove_route(search, tours.links[seed].route)
    for rank in range(-1, search.neighbours.shape[1] + (uniform(search) < settings.far_string_rate)):
        customer = seed if rank < 0 else search.neighbours[seed, min(rank, search.neighbours.shape[1] - 1)].node
        if rank == search.neighbours.shape[1]:
            customer = as_node(1 + below(search, tours.customers))
            if tours.links[customer].route == tours.nowhere:
                break
        route = tours.links[customer].route
        if route == tours.nowhere:
            if search.absent_slot[customer] >= 0 and absent < RUIN.most_absent:
                queue(search, customer)
                charge_unserved(search, customer, -1)
                absent += 1
        elif not is_touched(search, route):
            remove_around(search, customer)
            strings -= 1
            if strings == 0:
                return
    if absent and not now(search).touched:  # No route comes near, so any may have to make room.
        for _ in range(SEEDS.served_tries):
            customer = as_node(1 + below(search, tours.customers))
            if tours.links[customer].route != tours.nowhere:
                remove_around(search, customer)
                return


@inline
def _remove_route(search: Search, index: int) -> None:
    """A short route only, since the stops of a long one never all find another."""
    tours = search.tours
    if index != tours.nowhere and tours.routes[index].stops <= RUIN.longest_closed_route:
        remove_string(search, tours.links[anchor(tours, index)].after, tours.routes[index].stops)


@inline
def remove_around(search: Search, customer: int) -> None:
    """Remove a string that holds `customer`, sometimes sparing a run in its middle."""
    tours, settings, counters = search.tours, search.settings, now(search)
    stops = tours.routes[tours.links[customer].route].stops
    length = min(int(uniform(search) * min(stops, settings.longest_string)) + 1, stops)
    spared = 0
    if 1 < length < stops and uniform(search) < settings.split_rate:
        spared = 1
        while length + spared < stops and uniform(search) > RUIN.spared_run_ends_rate:
            spared += 1
    first = _start_of_span(search, customer, length + spared)
    search.gaps[counters.gaps] = tours.links[first].before
    counters.gaps += 1
    head = 1 + below(search, length - 1) if spared else length
    node = remove_string(search, first, head)
    if spared:
        for _ in range(spared):
            node = tours.links[node].after
        remove_string(search, node, length - head)


@inline
def _start_of_span(search: Search, customer: int, span: int) -> int:
    """The first of `span` consecutive stops that hold `customer` at a random position."""
    links, customers = search.tours.links, search.tours.customers
    first = last = as_node(customer)
    missing = span - 1
    for _ in range(below(search, span)):
        if links[last].after > customers:
            break
        last = links[last].after
        missing -= 1
    while missing and links[first].before <= customers:
        first = links[first].before
        missing -= 1
    return first


@inline
def remove_string(search: Search, first: int, length: int) -> int:
    """Every removal ends here, and queues the orders that it takes off. Returns the node after the string."""
    links = search.tours.links
    touch(search, links[first].route)
    log_link(search, links[first].before)
    node = as_node(first)
    for _ in range(length):
        log_link(search, node)
        queue(search, node)
        node = links[node].after
    log_link(search, node)
    now(search).tries_ends |= max(node, links[first].before) > search.tours.customers
    now(search).change += cut(search.tours, first, length)
    return node
