"""List the cheapest ways to move a short string of customers to a neighbouring route, whether that has room or not."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from corc_core.kernels.legs import distance
from corc_core.kernels.records import as_node, is_plain
from corc_core.kernels.tours import anchor, is_symmetric
from corc_core.runtime.jit import Record, inline, step
from corc_worker.solvers.sisr.kernels.state import Search, below, now, uniform
from corc_worker.solvers.sisr.settings import TRANSFERS


@step
def list_transfers(search: Search) -> None:
    """For each load class, a chain of transfers in which those from one route are consecutive."""
    tours, exchange = search.tours, search.exchange
    now(search).transfers = 0
    for load_class in range(TRANSFERS.load_classes):
        exchange.chains[load_class] = -1
    first_route = below(search, tours.nowhere)
    for offset in range(tours.nowhere):
        customer = tours.links[anchor(tours, (first_route + offset) % tours.nowhere)].after
        position = below(search, 2 * TRANSFERS.run)
        while customer <= tours.customers:
            if uniform(search) > TRANSFERS.blink_rate:
                _offer_strings_at(search, customer, position // TRANSFERS.run % 2)
            customer, position = tours.links[customer].after, position + 1


@inline
def _offer_strings_at(search: Search, customer: int, run: int) -> None:
    """Strings that have `customer` at one end, which comes to lie beside a neighbour."""
    tours, ranks = search.tours, 0
    for rank in range(TRANSFERS.neighbours):
        route = tours.links[search.neighbours[customer, rank].node].route
        ranks |= ((route != tours.links[customer].route) & (route != tours.nowhere)) << rank
    if ranks == 0:
        return
    count = _list_strings(search, customer)
    for _ in range(TRANSFERS.candidates):
        if ranks == 0:
            return
        link = tours.links[search.neighbours[customer, as_node(trailing_zeros(ranks))].node]
        ranks &= ranks - 1
        onward = distance(tours, customer, link.node)
        back = onward if is_symmetric(tours) else distance(tours, link.node, customer)
        for index in range(count):
            string = search.exchange.strings[index]
            behind = back + distance(tours, string.far_end, link.after) - link.leg
            ahead = distance(tours, link.before, string.far_end) + onward - tours.links[link.before].leg
            if not is_symmetric(tours) and string.length > 1:
                behind, ahead = (behind, np.inf) if string.leads else (np.inf, ahead)
            rate = 1.0 if is_plain(tours) else tours.routes[link.route].rate
            transfer = _slot_for(search, string, link.route, run)
            cost = rate * (min(ahead, behind) + string.inner) - string.saving
            if cost < transfer.cost:
                transfer.cost, transfer.before, transfer.length = cost, string.before, string.length
                transfer.load, transfer.after = string.load, link.before if ahead < behind else link.node
                transfer.turned = string.leads == (ahead < behind)


@inline
def _list_strings(search: Search, customer: int) -> int:
    """Those that `customer` leads, and those that it ends. Returns how many there are."""
    tours, links, count = search.tours, search.tours.links, 0
    route = links[customer].route
    for leads in (True, False):
        first = last = as_node(customer)
        load, inner = tours.places[customer].demand, 0.0
        for length in range(1, TRANSFERS.longest_string + 1):
            before, beyond = links[first].before, links[last].after
            if leads or length > 1:
                string = search.exchange.strings[count]
                string.before, string.far_end, string.leads = before, last if leads else first, leads
                string.length, string.inner, string.route = length, inner, route
                string.load, string.load_class = load, _load_class(search, load)
                shorter = links[before].leg + inner + links[last].leg - distance(tours, before, beyond)
                string.saving = shorter * tours.routes[route].rate
                count += 1
            added = beyond if leads else before
            if added > tours.customers:
                break
            load, inner = load + tours.places[added].demand, inner + links[last if leads else before].leg
            first, last = (first, added) if leads else (added, last)
    return count


@inline
def _load_class(search: Search, load: int) -> int:
    """Loads in one class mostly differ by less than a route's spare room."""
    return np.uint64((load + 0.5) * search.exchange.classes_per_load) % np.uint64(TRANSFERS.load_classes)  # type: ignore


@inline
def _slot_for(search: Search, string: Record, target: int, run: int) -> Record:
    """The transfer that this one competes with, or else a new one. When there are too many, the last is a spare."""
    exchange, counters = search.exchange, now(search)
    slot = as_node((target * TRANSFERS.load_classes + string.load_class) * 2 + run) % as_node(TRANSFERS.slots)
    rival = exchange.transfers[exchange.slots[slot]]
    listed = exchange.slots[slot] < counters.transfers
    if listed & (rival.source == string.route) & (rival.target == target) & (rival.load_class == string.load_class):
        return rival
    transfer = exchange.transfers[as_node(counters.transfers)]
    transfer.cost, transfer.source, transfer.target = np.inf, string.route, target
    if counters.transfers < len(exchange.transfers) - 1:
        transfer.load_class, transfer.following = string.load_class, exchange.chains[string.load_class]
        exchange.slots[slot] = exchange.chains[string.load_class] = counters.transfers
        counters.transfers += 1
    return transfer
