"""A compiled handle on both prices of every position: the summaries' and the scheduler's."""

import numpy as np

from corc_core.kernels.insertion import EXACT, least_cost, may_go_after, scheduled_cost
from corc_core.kernels.legs import leg_length
from corc_core.kernels.records import as_node
from corc_core.kernels.rules import has_room
from corc_core.kernels.tours import anchor
from corc_core.runtime.jit import entry


@entry
def price_positions(tours, waiting, prices):
    """For each node and each pattern of reloads: the bound, given a cut-off just above the true cost, and that cost."""
    customer = as_node(waiting)
    for link in tours.links:
        if link.route == tours.nowhere or not tours.routes[link.route].valid:
            continue
        route, start = tours.routes[link.route], anchor(tours, link.route)
        vehicle = tours.rules.kinds[route.kind]
        for pattern in range(4 if tours.rules.uses.trips else 1):
            before, after = pattern & 1 > 0, pattern & 2 > 0
            if (before and link.node == start) or (after and link.after == start):
                continue
            out = leg_length(tours, vehicle, start, link.node, customer, before)
            onward = leg_length(tours, vehicle, start, customer, link.after, after)
            cost, bound = scheduled_cost(tours, customer, link, (out, onward), (before, after), EXACT), np.inf
            if has_room(tours, route, customer) and may_go_after(tours, customer, link, EXACT):
                bound = least_cost(tours, customer, link, (before, after), cost + 1e-3, EXACT)[0]
            prices[link.node, pattern, 0], prices[link.node, pattern, 1] = bound, cost
