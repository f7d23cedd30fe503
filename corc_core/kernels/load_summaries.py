"""Summaries of what is aboard, for several kinds of load, pickups and trips."""

from corc_core.kernels.records import CARRIED, DELIVERED, PICKED_UP, Tours, as_node
from corc_core.kernels.tours import anchor
from corc_core.runtime.jit import Record, inline

UP_TO, FROM, ON = range(3)


@inline
def load_fits(tours: Tours, route: Record, customer: int, after: int) -> bool:
    """Whether a customer's delivery fits on the way to a position, and its pickup on the way from there."""
    rules = tours.rules
    for kind in range(rules.amounts.shape[1]):
        arriving = rules.peaks[after, kind, UP_TO] + rules.amounts[customer, kind, DELIVERED]
        leaving = rules.peaks[after, kind, FROM] + rules.amounts[customer, kind, PICKED_UP]
        if max(arriving, leaving) > rules.capacities[route.kind, kind]:
            return False
    return True


@inline
def shipment_fits(tours: Tours, route: Record, pickup: int, node: int) -> bool:
    """On the leg that leaves a node."""
    rules, fits = tours.rules, True
    for kind in range(rules.amounts.shape[1]):
        fits &= rules.peaks[node, kind, ON] + rules.amounts[pickup, kind, CARRIED] <= rules.capacities[route.kind, kind]
    return fits


@inline
def summarise_loads(tours: Tours, index: int) -> bool:
    """Refresh a route's `peaks`. Returns whether they are within its capacities."""
    rules, links, start = tours.rules, tours.links, anchor(tours, index)
    amounts, peaks, fits = rules.amounts, rules.peaks, True
    for kind in range(amounts.shape[1]):
        # First each node notes the pickups aboard as the vehicle leaves it, then the deliveries join them.
        node, collected = links[start].after, 0
        peaks[start, kind, UP_TO] = 0
        while node != start:
            collected += amounts[node, kind, PICKED_UP] + amounts[node, kind, CARRIED]
            peaks[node, kind, UP_TO] = collected
            node, collected = links[node].after, 0 if links[node].reloads else collected
        undelivered = peak = 0
        while True:
            node = links[node].before
            if links[node].reloads:
                undelivered = peak = 0
            peaks[node, kind, UP_TO] += undelivered
            peaks[node, kind, ON] = peaks[node, kind, UP_TO]
            peaks[node, kind, FROM] = peak = max(peak, peaks[node, kind, UP_TO])
            if node == start:
                break
            undelivered += amounts[node, kind, DELIVERED]
        node, peak = links[start].after, peaks[start, kind, UP_TO]
        while node != start:
            aboard = peaks[node, kind, UP_TO]
            change = amounts[node, kind, PICKED_UP] + amounts[node, kind, CARRIED] - amounts[node, kind, DELIVERED]
            peak = max(peak, aboard, aboard - change)
            peaks[node, kind, UP_TO] = peak
            fits &= peak <= rules.capacities[tours.routes[index].kind, kind]
            node, peak = as_node(links[node].after), 0 if links[node].reloads else peak
    return fits
