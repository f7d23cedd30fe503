"""Clarke and Wright's savings: join chains of customers end to end, the best saving first."""

from typing import NamedTuple

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.kernels.legs import distance
from corc_core.kernels.records import Tours
from corc_core.runtime.jit import entry, inline


class Chains(NamedTuple):
    """`other_end`, `load` and `span` hold at a chain's ends only."""

    sides: Ints  # the customers before and after each one, 0 for the depot; in either order if distances are symmetric
    other_end: Ints
    load: Ints
    span: Floats
    capacities: Ints  # the fleet's distinct capacities, rising
    larger_left: Ints  # for each capacity, larger vehicles less the chains that need one
    limit: float


@entry
def list_savings(tours: Tours, ends: Ints, neighbours: Ints, leg_weight: float, savings: Floats) -> None:
    """The saving of going from each end to each of its neighbours; 0 where joining them would not pay.

    In the first pass, a pair that is as good either way and stands in both rows has its saving in the later one only.
    """
    fixed_cost, once = tours.vehicles[0].fixed_cost, tours.symmetric and len(ends) == tours.customers
    for row in range(len(ends)):
        for column in range(neighbours.shape[1]):
            a, b = ends[row], neighbours[row, column]
            if once and a < b and _is_in_row(neighbours, b - 1, a):
                savings[row, column] = 0.0
                continue
            home, leg = distance(tours, a, 0) + distance(tours, 0, b), distance(tours, a, b)
            weighted = max(home - leg_weight * leg, 0.0) + 1e-6 / (1 + leg)
            savings[row, column] = weighted if home >= leg or fixed_cost > 0 else 0.0


@inline
def _is_in_row(neighbours: Ints, row: int, customer: int) -> bool:
    found = False
    for column in range(neighbours.shape[1]):
        found |= neighbours[row, column] == customer
    return found


@entry
def measure_alone(tours: Tours, chains: Chains) -> None:
    for customer in range(1, tours.customers + 1):
        trip = distance(tours, 0, customer) + distance(tours, customer, 0)
        chains.span[customer] = trip + tours.places[customer].service


@entry
def join_chains(tours: Tours, chains: Chains, firsts: Ints, seconds: Ints) -> None:
    for index in range(len(firsts)):
        a, b = firsts[index], seconds[index]
        side_a, side_b = _open_side(tours, chains, a, 1), _open_side(tours, chains, b, 0)
        if side_a < 0 or side_b < 0 or chains.other_end[a] == b:
            continue
        span = chains.span[a] + chains.span[b]
        span += distance(tours, a, b) - distance(tours, a, 0) - distance(tours, 0, b)
        # Where a detour is a short cut, a chain that is too long may be on its way to one that is not.
        too_long = span > chains.limit and span >= max(chains.span[a], chains.span[b])
        if too_long or not _claim_vehicle(chains, chains.load[a], chains.load[b]):
            continue
        head, tail = chains.other_end[a], chains.other_end[b]
        chains.sides[a, side_a], chains.sides[b, side_b] = b, a
        chains.other_end[head], chains.other_end[tail] = tail, head
        chains.load[head] = chains.load[tail] = chains.load[a] + chains.load[b]
        chains.span[head] = chains.span[tail] = span


@inline
def _open_side(tours: Tours, chains: Chains, customer: int, wanted: int) -> int:
    if chains.sides[customer, wanted] == 0:
        return wanted
    return 1 - wanted if tours.symmetric and chains.sides[customer, 1 - wanted] == 0 else -1


@inline
def _claim_vehicle(chains: Chains, load_a: int, load_b: int) -> bool:
    """Whether the fleet has enough large vehicles for the two chains to become one. If so, books the change."""
    if load_a + load_b > chains.capacities[-1]:
        return False
    for level in range(len(chains.capacities)):
        if chains.capacities[level] >= load_a + load_b:
            break
        if chains.capacities[level] >= max(load_a, load_b) and chains.larger_left[level] <= 0:
            return False
    for level in range(len(chains.capacities)):
        capacity = chains.capacities[level]
        if capacity >= load_a + load_b:
            break
        chains.larger_left[level] += int(load_a > capacity) + int(load_b > capacity) - 1
    return True


@entry
def walk_chains(tours: Tours, chains: Chains, sizes: Ints, stops: Ints) -> int:
    """Lay the chains end to end. Returns how many there are."""
    count = written = 0
    for start in range(1, tours.customers + 1):
        if _open_side(tours, chains, start, 0) < 0 or (tours.symmetric and chains.other_end[start] < start):
            continue
        previous, customer = 0, start
        while customer:
            stops[written] = customer
            previous, customer = (
                customer,
                int(np.int64(chains.sides[customer, 0]) + chains.sides[customer, 1] - previous),
            )
            written += 1
            sizes[count] += 1
        count += 1
    return count
