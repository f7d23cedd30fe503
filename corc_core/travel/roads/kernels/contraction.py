"""Customizable contraction hierarchies (Dibbelt, Strasser and Wagner 2016), carrying length and time with the weight.

Vertices are numbered by rank. An edge joins a vertex to a higher one: side UP is the way there, side DOWN the way back.
"""

from typing import NamedTuple

import numpy as np

from corc_core.arrays import Bools, Ints
from corc_core.runtime.jit import entry, inline
from corc_core.travel.roads.costs import NO_WAY

UP, DOWN = 0, 1


class Edges(NamedTuple):
    """Each vertex's edges to higher ones. `via` is the vertex that a shortcut skips, or the complement of a link."""

    first: Ints
    head: Ints
    key: Ints
    time: Ints
    via: Ints


@entry
def add_shortcuts(first: Ints, head: Ints) -> tuple[Ints, Ints]:
    """The edges once each vertex's higher neighbours are all joined, given each vertex's own higher neighbours."""
    size = len(first) - 1
    new_first = np.zeros(size + 1, np.int64)
    new_head = np.empty(2 * len(head) + size, np.int32)
    child, sibling, seen_by = np.full(size, -1), np.full(size, -1), np.full(size, -1)
    end = 0
    for vertex in range(size):
        if end + size > len(new_head):
            new_head = np.concatenate((new_head, np.empty(len(new_head) // 2 + size, np.int32)))
        start, lower = end, child[vertex]
        seen_by[vertex] = vertex
        neighbours = head[first[vertex] : first[vertex + 1]]
        while True:
            for neighbour in neighbours:
                if seen_by[neighbour] != vertex:
                    seen_by[neighbour] = vertex
                    # Insertion keeps them sorted, and most arrive in order.
                    slot = end
                    while slot > start and new_head[slot - 1] > neighbour:
                        new_head[slot] = new_head[slot - 1]
                        slot -= 1
                    new_head[slot] = neighbour
                    end += 1
            if lower < 0:
                break
            neighbours = new_head[new_first[lower] : new_first[lower + 1]]
            lower = sibling[lower]
        new_first[vertex + 1] = end
        if end > start:
            sibling[vertex], child[new_head[start]] = child[new_head[start]], vertex
    return new_first, new_head[:end]


@entry
def place_arcs(edges: Edges, tails: Ints, heads: Ints, keys: Ints, times: Ints, links: Ints) -> None:
    """Give each edge the cost of the best arc along it."""
    for arc in range(len(tails)):
        low, high = min(tails[arc], heads[arc]), max(tails[arc], heads[arc])
        if low != high:
            edge = edges.first[low]
            while edges.head[edge] != high:
                edge += 1
            _offer(edges, edge, UP if tails[arc] == low else DOWN, keys[arc], times[arc], ~links[arc])


@entry
def cost_shortcuts(edges: Edges, start: int, end: int) -> None:
    """Offer the way through each of these vertices to the edges between its higher neighbours. Lowest first."""
    key, time = edges.key, edges.time
    for vertex in range(start, end):
        for near in range(edges.first[vertex], edges.first[vertex + 1]):
            if key[near, UP] == NO_WAY and key[near, DOWN] == NO_WAY:
                continue
            top = edges.first[edges.head[near]]
            for far in range(near + 1, edges.first[vertex + 1]):
                while edges.head[top] != edges.head[far]:
                    top += 1
                _offer(edges, top, UP, key[near, DOWN] + key[far, UP], time[near, DOWN] + time[far, UP], vertex)
                _offer(edges, top, DOWN, key[far, DOWN] + key[near, UP], time[far, DOWN] + time[near, UP], vertex)


@entry
def drop_detours(edges: Edges, needed: Bools, start: int, end: int) -> None:
    """Unmark the edges of these vertices that a way through a higher vertex beats. Highest first."""
    key = edges.key
    for vertex in range(end - 1, start - 1, -1):
        for near in range(edges.first[vertex], edges.first[vertex + 1]):
            top = edges.first[edges.head[near]]
            for far in range(near + 1, edges.first[vertex + 1]):
                while edges.head[top] != edges.head[far]:
                    top += 1
                _beat(key, needed, far, UP, key[near, UP] + key[top, UP])
                _beat(key, needed, far, DOWN, key[top, DOWN] + key[near, DOWN])
                _beat(key, needed, near, UP, key[far, UP] + key[top, DOWN])
                _beat(key, needed, near, DOWN, key[top, UP] + key[far, DOWN])


@inline
def _offer(edges: Edges, edge: int, side: int, key: int, time: int, via: int) -> None:
    known = edges.key[edge, side]
    if key < known or (key == known and time < edges.time[edge, side]):
        edges.key[edge, side], edges.time[edge, side], edges.via[edge, side] = key, time, via


@inline
def _beat(keys: Ints, needed: Bools, edge: int, side: int, key: int) -> None:
    if key < keys[edge, side]:
        keys[edge, side], needed[edge, side] = key, False
