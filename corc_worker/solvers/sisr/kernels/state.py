"""What the search works on, and how one iteration's changes are kept or undone."""

from typing import NamedTuple

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.kernels.changes import refresh_if_stale, sum_length_again
from corc_core.kernels.journal import open_journal, restore_times
from corc_core.kernels.records import MATRIX, Tours, as_node, is_constrained, record, with_rules
from corc_core.kernels.rules import is_valid
from corc_core.kernels.tours import is_range_limited, place_terminals
from corc_core.runtime.jit import Record, Records, inline, step
from corc_worker.solvers.sisr.settings import Moves

COUNTERS = np.dtype(
    [
        ("random", "u8"),
        ("iteration", "i8"),
        ("change", "f8"),  # in cost, since the iteration began
        ("missed", "i8"),  # likewise in the weight of the unserved
        ("above_best", "f8"),  # the cost, less that of the best plan seen
        ("missed_above_best", "i8"),
        ("logged", "i8"),
        ("touched", "i8"),
        ("removed", "i8"),
        ("gaps", "i8"),
        ("idle", "i8"),
        ("absent", "i8"),
        ("cursor", "i8"),  # in `seeds`
        ("passes", "i8"),
        ("transfers", "i8"),
        ("transferred_in", "i8"),  # the iteration
        ("tries_ends", "?"),
    ],
    align=True,
)
NEIGHBOUR = np.dtype([("node", "u4"), ("distance", "f4")], align=True)
# What it means to leave a customer out: a required one has a weight, and an optional one a prize.
WORTH = np.dtype([("weight", "i8"), ("prize", "f8")], align=True)
# A string follows the node `before`. It `leads` from one customer to its `far_end`, or else comes from there.
_STRING = {"load": "i8", "before": "u4", "load_class": "u1", "length": "u1"}
STRING = record(saving="f8", inner="f8", **_STRING, leads="?", far_end="u4", route="u4")
# It would move to the node `after`. `following` is the next transfer in its chain, or -1.
TRANSFER = record(cost="f8", **_STRING, turned="?", after="u4", source="u4", target="u4", following="i4")
# The cheapest path to a route, the transfer with which that arrives, and the first transfer from the route.
LABEL = record(cost="f8", arrival="i4", first="i4", queued="?")


class Transfers(NamedTuple):
    """The working memory of cyclic transfers."""

    interval: int  # in iterations
    classes_per_load: float
    strings: Records  # at one customer
    transfers: Records
    slots: Ints  # a hash table of `transfers`
    chains: Ints  # the first transfer of each load class
    labels: Records  # for each route
    queue: Ints  # of routes
    spent: Bools  # whether the leg from a node has changed since the transfers were listed


class Search(NamedTuple):
    """Each list is an array, filled as far as the counter of the same name says."""

    tours: Tours
    settings: Moves
    mixed_fleet: bool
    mixed_costs: bool
    optional_stops: bool
    stop_at_best: bool  # whether to return on each new best plan, so that it can be copied
    counters: Records
    neighbours: Records
    to_depot: Floats
    worth: Records
    seeds: Ints  # customers, in the order in which ruins begin at them
    positions: Ints  # nodes to try a customer after
    candidates: Ints  # routes to try an order on
    logged: Records  # links as they were before this iteration changed them
    touched: Ints  # routes that this iteration changed
    saved_routes: Records  # those routes as they were
    touched_in: Ints  # for each route, the last iteration that changed it
    removed: Ints  # orders waiting to be reinserted
    keys: Floats  # by which they are sorted for that
    gaps: Ints  # the node before each removed string
    idle: Ints  # routes with no stops
    absent: Ints  # unserved customers
    absent_slot: Ints  # each customer's place in `absent`, or -1
    exchange: Transfers


@inline
def now(search: Search) -> Record:
    return search.counters[0]


@inline
def _random_bits(search: Search) -> int:
    """The top 32 bits of a 64-bit linear congruential generator."""
    counters = now(search)
    counters.random = counters.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(counters.random >> np.uint64(32))  # type: ignore[return-value]


@inline
def uniform(search: Search) -> float:
    return (_random_bits(search) + 0.5) * 2.0**-32


@inline
def below(search: Search, bound: int) -> int:
    return (_random_bits(search) * bound) >> 32


@inline
def log_link(search: Search, node: int) -> None:
    counters = now(search)
    search.logged[as_node(counters.logged)] = search.tours.links[node]
    counters.logged += 1


@inline
def is_touched(search: Search, route: int) -> bool:
    return search.touched_in[route] == now(search).iteration


@inline
def touch(search: Search, route: int) -> None:
    counters = now(search)
    if not is_touched(search, route):
        search.touched_in[route] = counters.iteration
        search.touched[counters.touched] = route
        search.saved_routes[counters.touched] = search.tours.routes[route]
        counters.touched += 1


@inline
def queue(search: Search, customer: int) -> None:
    counters = now(search)
    search.removed[counters.removed] = customer
    counters.removed += 1


@inline
def charge_unserved(search: Search, customer: int, sign: int) -> None:
    now(search).missed += sign * search.worth[customer].weight
    now(search).change += sign * search.worth[customer].prize


@inline
def begin(search: Search) -> None:
    counters = now(search)
    counters.iteration += 1
    counters.tries_ends = False
    counters.change = counters.missed = counters.logged = counters.touched = counters.removed = counters.gaps = 0
    open_journal(search.tours)


@inline
def undo(search: Search) -> None:
    counters, tours = now(search), search.tours
    for index in range(counters.logged - 1, -1, -1):
        tours.links[search.logged[index].node] = search.logged[index]
    for index in range(counters.touched):
        _restore_route(tours, search.touched[index], search.saved_routes[index])
    restore_times(tours)


def _restore_constrained_route(tours: Tours, index: int, saved: Record) -> None:
    other_kind = tours.routes[index].kind != saved.kind
    tours.routes[index] = saved
    if other_kind:
        place_terminals(tours, index)
    tours.routes[index].stale = not tours.rules.uses.only_times


@with_rules(_restore_constrained_route)
def _restore_route(tours: Tours, index: int, saved: Record) -> None:
    tours.routes[index] = saved


@inline
def update_routes(search: Search) -> bool:
    """Bring the changed routes, and the change in cost, up to date. Returns whether those routes keep every rule."""
    tours, counters, valid = search.tours, now(search), True
    for slot in range(counters.touched if is_constrained(tours) or is_range_limited(tours) else 0):
        counters.change += refresh_if_stale(tours, search.touched[slot])
        valid &= is_valid(tours, tours.routes[search.touched[slot]])
    return valid


@inline
def keep(search: Search) -> None:
    counters = now(search)
    counters.above_best += counters.change
    counters.missed_above_best += counters.missed
    for index in range(counters.touched):
        if (search.saved_routes[index].stops == 0) != (search.tours.routes[search.touched[index]].stops == 0):
            list_idle_routes(search)
            break
    if is_range_limited(search.tours) and search.tours.metric == MATRIX:
        for index in range(counters.touched):
            sum_length_again(search.tours, search.touched[index])
    if counters.absent or search.optional_stops:
        for index in range(counters.removed):
            update_absent(search, search.removed[index])


@step
def list_idle_routes(search: Search) -> None:
    counters = now(search)
    counters.idle = 0
    for route in range(search.tours.nowhere):
        if search.tours.routes[route].stops == 0:
            search.idle[counters.idle] = route
            counters.idle += 1


@inline
def update_absent(search: Search, customer: int) -> None:
    counters, slot = now(search), search.absent_slot[customer]
    unserved = search.tours.links[customer].route == search.tours.nowhere
    if unserved and slot < 0:
        search.absent[counters.absent], search.absent_slot[customer] = customer, counters.absent
        counters.absent += 1
    elif not unserved and slot >= 0:
        counters.absent -= 1
        last = search.absent[counters.absent]
        search.absent[slot], search.absent_slot[last] = last, slot
        search.absent_slot[customer] = -1
