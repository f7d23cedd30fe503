"""Cyclic transfers (Thompson and Psaraftis 1993): each route in a ring passes a string on, and takes one as heavy.

Ruins trade between full routes in one place only. A ring gives here and takes there, over any number of routes.
"""

from corc_core.kernels.records import with_rules
from corc_core.kernels.rules import may_carry
from corc_core.kernels.tours import load_of
from corc_core.runtime.jit import Record, inline, step
from corc_worker.solvers.sisr.kernels.recreate import put
from corc_worker.solvers.sisr.kernels.ruin import remove_string
from corc_worker.solvers.sisr.kernels.state import Search, begin, below, keep, now, undo, uniform, update_routes
from corc_worker.solvers.sisr.kernels.transfers import list_transfers
from corc_worker.solvers.sisr.settings import TRANSFERS


@with_rules(lambda search, temperature: None)
def transfer_in_cycles(search: Search, temperature: float) -> None:
    _exchange(search, temperature)


@step
def _exchange(search: Search, temperature: float) -> None:
    exchange = search.exchange
    list_transfers(search)
    for index in range(now(search).transfers):
        exchange.transfers[index].cost -= TRANSFERS.noise * temperature * uniform(search)
    for node in range(len(exchange.spent)):
        exchange.spent[node] = False
    first_class = below(search, TRANSFERS.load_classes)
    for offset in range(TRANSFERS.load_classes):
        _find_cycles(search, exchange.chains[(first_class + offset) % TRANSFERS.load_classes])


@inline
def _find_cycles(search: Search, chain: int) -> None:
    """Bellman and Ford's shortest paths over routes, carrying out each ring of negative cost as it closes."""
    transfers, labels, queue = search.exchange.transfers, search.exchange.labels, search.exchange.queue
    waiting, front = _label_routes(search, chain), 0
    for _ in range(TRANSFERS.most_visits_a_route * waiting):
        if waiting == 0:
            return
        route = queue[front]
        front, waiting = front + 1 if front + 1 < len(queue) else 0, waiting - 1
        labels[route].queued, index = False, labels[route].first
        while index >= 0 and transfers[index].source == route:
            transfer = transfers[index]
            cost, label = labels[route].cost + transfer.cost, labels[transfer.target]
            if cost < label.cost and _extends_a_path(search, index):
                label.cost, label.arrival = cost, index
                if not label.queued:
                    label.queued, queue[(front + waiting) % len(queue)] = True, transfer.target
                    waiting += 1
            index = transfer.following


@inline
def _label_routes(search: Search, chain: int) -> int:
    """Start afresh with the routes in one chain of transfers, and queue those that give. Returns how many do."""
    transfers, labels = search.exchange.transfers, search.exchange.labels
    index, count = chain, 0
    while index >= 0:
        for route in (transfers[index].source, transfers[index].target):
            label = labels[route]
            label.cost, label.arrival, label.first, label.queued = 0.0, -1, -1, False
        index = transfers[index].following
    index = chain
    while index >= 0:
        label = labels[transfers[index].source]
        if not label.queued:
            label.first, label.queued, search.exchange.queue[count] = index, True, transfers[index].source
            count += 1
        index = transfers[index].following
    return count


@step
def _extends_a_path(search: Search, index: int) -> bool:
    """If it closes a ring instead, or ends a path at a route with room, that is carried out where it pays."""
    tours, transfers, labels = search.tours, search.exchange.transfers, search.exchange.labels
    last = first = transfers[index]
    if not _may_give(search, last, labels[last.source].arrival):
        return False
    total, count = last.cost, 1
    while first.source != last.target and labels[first.source].arrival >= 0:
        first = transfers[labels[first.source].arrival]
        total, count = total + first.cost, count + 1
    closes, end = first.source == last.target, tours.routes[last.target]
    if total >= 0 or not (closes or may_carry(tours, end, load_of(tours, end) + last.load)):
        return not closes
    transfer = last
    for left in range(count - 1, -1, -1):
        arrival = labels[transfer.source].arrival if left else index if closes else -1
        if not _may_give(search, transfer, arrival):
            return not closes
        transfer = transfers[arrival]
    _carry_out(search, last, count)
    return False


@inline
def _may_give(search: Search, transfer: Record, arrival: int) -> bool:
    """Whether its legs are still there, and its route can take the transfer numbered `arrival` in return, if any."""
    tours, spent = search.tours, search.exchange.spent
    node, taken, route = transfer.before, search.exchange.transfers[arrival], tours.routes[transfer.source]
    for _ in range(transfer.length + 1):
        if spent[node] or (arrival >= 0 and node == taken.after):
            return False
        node = tours.links[node].after
    fits = arrival < 0 or may_carry(tours, route, load_of(tours, route) + taken.load - transfer.load)
    return fits and not spent[transfer.after]


@inline
def _carry_out(search: Search, last: Record, count: int) -> None:
    """The `count` transfers of the path that ends with `last`. They are undone if they make a route too long."""
    exchange, transfer = search.exchange, last
    begin(search)
    for _ in range(count):
        after, waiting_from = transfer.after, now(search).removed
        exchange.spent[transfer.before] = exchange.spent[after] = True
        remove_string(search, search.tours.links[transfer.before].after, transfer.length)
        for index in range(waiting_from, now(search).removed):
            customer = search.removed[index]
            put(search, customer, after, True)
            exchange.spent[customer], after = True, after if transfer.turned else customer
        label = exchange.labels[transfer.source]
        transfer, label.arrival = exchange.transfers[label.arrival], -1
    if update_routes(search):
        keep(search)
    else:
        undo(search)
