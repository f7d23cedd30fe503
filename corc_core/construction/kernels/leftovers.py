"""Put unserved customers into any route that has room, however long the detour."""

import numpy as np

from corc_core.arrays import Ints
from corc_core.kernels.changes import cheapest_in_route, insert
from corc_core.kernels.records import Tours, as_node
from corc_core.kernels.rules import has_room, opening_cost
from corc_core.runtime.jit import entry, step

# Positions looked at for one customer before the best so far is taken, and routes before it is given up.
POSITIONS_SCANNED = 3000
ROUTES_SCANNED = 5000


@entry
def insert_leftovers(tours: Tours, customers: Ints, open_routes: Ints) -> None:
    """`customers` come heaviest first; `open_routes` are those with room for the lightest."""
    count, lightest = len(open_routes), tours.places[customers[-1]].demand
    for customer in customers:
        slot, after = _cheapest_slot(tours, as_node(customer), open_routes[:count])
        if slot >= 0:
            insert(tours, as_node(customer), after, True)
            if tours.routes[open_routes[slot]].room < lightest:
                count -= 1
                open_routes[slot] = open_routes[count]


@step
def _cheapest_slot(tours: Tours, customer: int, open_routes: Ints) -> tuple[int, int]:
    best_slot, best, least, scanned = -1, as_node(0), np.inf, 0
    for offset in range(min(len(open_routes), ROUTES_SCANNED)):
        slot = (offset + customer) % len(open_routes)
        route = tours.routes[open_routes[slot]]
        if not has_room(tours, route, customer):
            continue
        after, added = cheapest_in_route(tours, customer, open_routes[slot], False)
        cost = added * route.rate + opening_cost(tours, route)
        if added < np.inf and cost < least:
            best_slot, best, least = slot, after, cost
        scanned += route.stops + 1
        if scanned > POSITIONS_SCANNED * (1 if best_slot >= 0 else 10):
            break
    return best_slot, best
