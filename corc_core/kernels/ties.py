"""The rules that tie a route's stops to each other, and the penalties that need no clock."""

from corc_core.kernels.records import DELIVERED, Tours, as_node
from corc_core.kernels.tours import anchor
from corc_core.runtime.jit import Record, inline, step


@step
def ties_hold(tours: Tours, index: int, vehicle: Record, notes: bool) -> bool:
    """Whether orders are whole, and the stops in a possible order. With `notes`, it renews `open_pairs`.

    An order's stop that is on no route is waiting to be placed, and counts for nothing.
    """
    rules, links, marks = tours.rules, tours.links, tours.rules.marks
    marks[0].walk += 1
    node, holds, open_pairs, rank, sequence, first_trip = links[anchor(tours, index)].after, True, 0, -9.0, 0.0, True
    while node <= tours.customers:
        stop, link = rules.stops[node], links[node]
        other_route = links[stop.next_in_order].route
        holds &= (other_route == index) | (other_route == tours.nowhere)
        holds &= (stop.rank >= rank) & ((stop.sequence == 0) | (stop.sequence >= sequence))
        holds &= (stop.pair >= 0) | (marks[stop.partner].walk == marks[0].walk)
        if vehicle.under_way and _has_goods(tours, node):
            holds &= first_trip == (stop.aboard > 0)
        open_pairs += (stop.pair > 0) - (stop.pair < 0)
        holds &= not (link.reloads and open_pairs)
        marks[node].walk, rank, sequence = marks[0].walk, stop.rank, max(sequence, stop.sequence)
        if notes:
            marks[node].open_pairs = open_pairs
        node, first_trip = link.after, first_trip and not link.reloads
    return holds and open_pairs == 0


@inline
def _has_goods(tours: Tours, node: int) -> bool:
    goods = tours.places[node].demand
    for kind in range(tours.rules.amounts.shape[1] if tours.rules.uses.loads else 0):
        goods += tours.rules.amounts[node, kind, DELIVERED]
    return goods > 0


@inline
def ranks_allow(tours: Tours, before: int, customer: int, after: int) -> bool:
    """Whether a customer's position lets it stand between two nodes."""
    stops = tours.rules.stops
    rank = stops[customer].rank
    return (before > tours.customers or stops[before].rank <= rank) and (
        after > tours.customers or rank <= stops[after].rank
    )


@inline
def change_penalty(tours: Tours, vehicle: Record, node: int) -> float:
    """For going on another vehicle than the preferred one."""
    stop = tours.rules.stops[node]
    if stop.change_cost == 0 or tours.rules.qualified[as_node(vehicle.skills), as_node(stop.preferred)]:
        return 0.0
    return stop.change_cost


@inline
def balance_penalty(vehicle: Record, work: float, stops: int) -> float:
    """Convex, so that it adds up over partitions and never rewards a detour (Matl, Hartl and Vidal 2018)."""
    over_work, over_stops = max(work - vehicle.even_share, 0.0), max(stops - vehicle.even_share, 0.0)
    return vehicle.work_penalty * over_work * over_work + vehicle.stops_penalty * over_stops * over_stops
