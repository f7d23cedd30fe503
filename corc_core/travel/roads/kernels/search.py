"""Searches in a contraction hierarchy: every best way climbs from both its ends to one highest vertex."""

import math
from typing import NamedTuple

from corc_core.arrays import Bools, Floats, Ints
from corc_core.runtime.jit import entry, inline, step
from corc_core.travel.roads.costs import LENGTH_MASK, NO_WAY, PER_UNIT
from corc_core.travel.roads.kernels.contraction import Edges

LANES = 32
KEY, TIME = 0, 1


class Seeds(NamedTuple):
    """For each place, the vertices at which its search starts and what it costs to get there."""

    first: Ints
    vertex: Ints
    key: Ints
    time: Ints


class Labels(NamedTuple):
    """One search's state. Keys are stored less NO_WAY, so that untouched zeroed memory means "not reached"."""

    key: Ints
    time: Ints
    # The edge that reached a vertex, or the complement of a seed; and the vertex at that edge's lower end.
    edge: Ints
    parent: Ints
    # Vertices to visit, as a heap with the lowest on top, and all that were reached. Element 0 is each one's size.
    heap: Ints
    reached: Ints


@entry
def search_pairs(
    up: Edges,
    down: Edges,
    starts: Seeds,
    ends: Seeds,
    forward: Labels,
    backward: Labels,
    pairs: Ints,
    legs: Ints,
    found: Floats,
) -> None:
    """Find the metres and seconds between each pair of places, given the key and time of a leg to beat."""
    for pair in range(len(pairs)):
        _meet(up, down, starts, ends, forward, backward, pairs[pair], legs[pair])
        found[0, pair], found[1, pair] = _whole(legs[pair, 0], legs[pair, 1])
        _clear(forward)
        _clear(backward)


@entry
def trace_pairs(
    up: Edges,
    down: Edges,
    starts: Seeds,
    ends: Seeds,
    forward: Labels,
    backward: Labels,
    pairs: Ints,
    legs: Ints,
    seeds: Ints,
    sizes: Ints,
    links: Ints,
    stack: Ints,
) -> int:
    """Write the seeds and the links of each way that beats its leg. Returns how many ways fitted in `links`."""
    end = 0
    for pair in range(len(pairs)):
        top = _meet(up, down, starts, ends, forward, backward, pairs[pair], legs[pair])
        start = end
        if top >= 0:
            # The climb from the origin is known from the top down, so it is written backwards and then turned round.
            end, seeds[pair, 0] = _descend(up, down, forward, top, links, end, stack)
            for offset in range((end - start) // 2 if end <= len(links) else 0):
                links[start + offset], links[end - 1 - offset] = links[end - 1 - offset], links[start + offset]
            end, seeds[pair, 1] = _descend(down, up, backward, top, links, end, stack)
        _clear(forward)
        _clear(backward)
        if end > len(links):
            return pair
        sizes[pair] = end - start
    return len(pairs)


@entry
def mark_above(edges: Edges, marked: Bools) -> None:
    """Also mark every vertex to which one can climb from a marked one."""
    for vertex in range(len(marked)):
        if marked[vertex]:
            for edge in range(edges.first[vertex], edges.first[vertex + 1]):
                marked[edges.head[edge]] = True


@entry
def sweep_rows(
    climb: Edges, starts: Seeds, labels: Labels, number: Ints, descent: Edges, ends: Seeds, best: Ints, legs: Floats
) -> None:
    """Fill tables of metres and seconds: climb from a start for each lane of `best`, then sweep down once.

    `descent` and `ends` know vertices by their `number`, which is -1 for those that lead to no end.
    """
    spare, width = len(best) - 1, best.shape[2]
    for first_row in range(0, legs.shape[1], max(width, 1)):
        lanes = min(width, legs.shape[1] - first_row)
        best[:, KEY], best[:, TIME] = NO_WAY, 0
        for lane in range(lanes):
            _climb(climb, starts, first_row + lane, labels, number, best, lane)
        for index in range(spare - 1, -1, -1):
            for edge in range(descent.first[index], descent.first[index + 1]):
                _lower_lanes(best, index, descent.head[edge], descent.key[edge], descent.time[edge])
        for column in range(legs.shape[2]):
            for lane in range(width):
                best[spare, KEY, lane] = NO_WAY
            for seed in range(ends.first[column], ends.first[column + 1]):
                _lower_lanes(best, spare, ends.vertex[seed], ends.key[seed], ends.time[seed])
            for lane in range(lanes):
                metres, seconds = _whole(best[spare, KEY, lane], best[spare, TIME, lane])
                legs[0, first_row + lane, column], legs[1, first_row + lane, column] = metres, seconds


@step
def _climb(edges: Edges, seeds: Seeds, place: int, labels: Labels, number: Ints, best: Ints, lane: int) -> None:
    _plant(labels, seeds, place)
    while labels.heap[0]:
        vertex = _pop(labels.heap)
        _relax(edges, labels, vertex, NO_WAY)
        index = number[vertex]
        if index >= 0:
            best[index, KEY, lane], best[index, TIME, lane] = labels.key[vertex] + NO_WAY, labels.time[vertex]
    _clear(labels)


@inline
def _lower_lanes(best: Ints, target: int, source: int, key: int, time: int) -> None:
    """Free of branches, so that it compiles to vector instructions."""
    own, above = best[target], best[source]
    for lane in range(own.shape[1]):
        new_key, new_time = above[KEY, lane] + key, above[TIME, lane] + time
        old_key, old_time = own[KEY, lane], own[TIME, lane]
        own[KEY, lane] = min(new_key, old_key)
        own[TIME, lane] = new_time if new_key - (new_time < old_time) < old_key else old_time


@inline
def _whole(key: int, time: int) -> tuple[float, float]:
    """Metres and seconds, each to the nearest whole one."""
    if key >= NO_WAY:
        return math.inf, math.inf
    return float(((key & LENGTH_MASK) + PER_UNIT // 2) // PER_UNIT), float((time + PER_UNIT // 2) // PER_UNIT)


@step
def _meet(
    up: Edges, down: Edges, starts: Seeds, ends: Seeds, forward: Labels, backward: Labels, pair: Ints, leg: Ints
) -> int:
    """Climb from both places, lowest vertex first. Returns the top of a way that beats `leg`, or -1."""
    _plant(forward, starts, pair[0])
    _plant(backward, ends, pair[1])
    top = -1
    while forward.heap[0] and backward.heap[0]:
        if forward.heap[1] < backward.heap[1]:
            _relax(up, forward, _pop(forward.heap), leg[0])
        elif backward.heap[1] < forward.heap[1]:
            _relax(down, backward, _pop(backward.heap), leg[0])
        else:
            vertex = _pop(forward.heap)
            _pop(backward.heap)
            key = forward.key[vertex] + backward.key[vertex] + 2 * NO_WAY
            time = forward.time[vertex] + backward.time[vertex]
            if key < leg[0] or (key == leg[0] and time < leg[1]):
                leg[0], leg[1], top = key, time, vertex
            _relax(up, forward, vertex, leg[0])
            _relax(down, backward, vertex, leg[0])
    return top


@step
def _descend(
    own: Edges, other: Edges, labels: Labels, vertex: int, links: Ints, end: int, stack: Ints
) -> tuple[int, int]:
    """Write the links from `vertex` down to its search's seed. Returns where they end, and that seed."""
    while labels.edge[vertex] >= 0:
        lower = labels.parent[vertex]
        stack[0, 0], stack[0, 1], stack[0, 2] = vertex, lower, own.via[labels.edge[vertex]]
        depth = 1
        while depth:
            depth -= 1
            near, far, via = stack[depth, 0], stack[depth, 1], stack[depth, 2]
            if via < 0:
                if end < len(links):
                    links[end] = ~via
                end += 1
            else:
                stack[depth, 0], stack[depth, 1], stack[depth, 2] = via, far, _via_of(other, via, far)
                stack[depth + 1, 0], stack[depth + 1, 1], stack[depth + 1, 2] = near, via, _via_of(own, via, near)
                depth += 2
        vertex = lower
    return end, ~labels.edge[vertex]


@inline
def _via_of(edges: Edges, low: int, high: int) -> int:
    edge = edges.first[low]
    while edges.head[edge] != high:
        edge += 1
    return edges.via[edge]


@step
def _plant(labels: Labels, seeds: Seeds, place: int) -> None:
    for seed in range(seeds.first[place], seeds.first[place + 1]):
        _reach(labels, seeds.vertex[seed], seeds.key[seed] - NO_WAY, seeds.time[seed], ~seed, -1)


@inline
def _relax(edges: Edges, labels: Labels, vertex: int, bound: int) -> None:
    key, time = labels.key[vertex], labels.time[vertex]
    if key + NO_WAY <= bound:
        for edge in range(edges.first[vertex], edges.first[vertex + 1]):
            if key + edges.key[edge] + NO_WAY <= bound:
                _reach(labels, edges.head[edge], key + edges.key[edge], time + edges.time[edge], edge, vertex)


@inline
def _reach(labels: Labels, vertex: int, key: int, time: int, edge: int, parent: int) -> None:
    known = labels.key[vertex]
    if key < known or (key == known and time < labels.time[vertex]):
        if known == 0:
            labels.reached[0] += 1
            labels.reached[labels.reached[0]] = vertex
            _push(labels.heap, vertex)
        labels.key[vertex], labels.time[vertex], labels.edge[vertex], labels.parent[vertex] = key, time, edge, parent


@step
def _clear(labels: Labels) -> None:
    for index in range(1, labels.reached[0] + 1):
        labels.key[labels.reached[index]] = labels.time[labels.reached[index]] = 0
    labels.reached[0] = labels.heap[0] = 0


@step
def _push(heap: Ints, vertex: int) -> None:
    heap[0] += 1
    slot = heap[0]
    while slot > 1 and heap[slot >> 1] > vertex:
        heap[slot] = heap[slot >> 1]
        slot >>= 1
    heap[slot] = vertex


@step
def _pop(heap: Ints) -> int:
    lowest, last = heap[1], heap[heap[0]]
    heap[0] -= 1
    slot = 1
    while 2 * slot <= heap[0]:
        child = 2 * slot + (2 * slot < heap[0] and heap[2 * slot + 1] < heap[2 * slot])
        if heap[child] >= last:
            break
        heap[slot] = heap[child]
        slot = child
    heap[slot] = last
    return lowest
