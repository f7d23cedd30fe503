"""Many small searches by Dijkstra's method, on a graph that has no hierarchy yet."""

import heapq
from typing import NamedTuple

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.runtime.jit import entry

# A search that has passed this many vertices has seen a whole town.
MAX_VERTICES = 20_000


class Arcs(NamedTuple):
    """Each vertex's arcs, with the link that each drives."""

    first: Ints
    head: Ints
    link: Ints


@entry
def explore(arcs: Arcs, weights: Floats, starts: Ints, targets: Ints, limits: Floats, passed: Bools) -> None:
    """Mark the vertices within its limit of each start. A search that can enter its target link lowers its limit."""
    seen_by = np.full(len(passed), -1, np.int32)
    for index in range(len(starts)):
        heap, count, found, weight = [(0.0, np.int64(starts[index]))], 0, False, 0.0
        while heap and count < MAX_VERTICES and not found:
            weight, vertex = heapq.heappop(heap)
            if seen_by[vertex] == index:
                continue
            seen_by[vertex], passed[vertex] = index, True
            count += 1
            for arc in range(arcs.first[vertex], arcs.first[vertex + 1]):
                found |= arcs.link[arc] == targets[index]
                if weight + weights[arc] < limits[index] and seen_by[arcs.head[arc]] != index:
                    heapq.heappush(heap, (weight + weights[arc], np.int64(arcs.head[arc])))
        if found or count == MAX_VERTICES:
            limits[index] = weight
