"""Turns a map file into the arrays that searches read."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from routingkit_cch import compute_order_inertial

from corc_core.arrays import Floats, Ints, offsets_of
from corc_core.travel.roads.costs import NO_WAY, hundredths, keys_of
from corc_core.travel.roads.kernels import contraction
from corc_core.travel.roads.kernels.contraction import DOWN, UP, Edges
from corc_core.travel.roads.kernels.snapping import CELL_DEGREES, COLUMNS
from corc_core.travel.roads.maps.osm import read_ways
from corc_core.travel.roads.maps.profile import CAR, Profile
from corc_core.travel.roads.maps.reach import reach_of
from corc_core.travel.roads.maps.restrictions import TurnRules
from corc_core.travel.roads.maps.streets import Streets, cut_into_streets
from corc_core.travel.roads.maps.turns import Turns, build_turns

Arrays = Iterator[tuple[str, NDArray[Any]]]
PROGRESS_STEPS = 10


def prepare_arrays(path: Path, name: str, progress: Callable[[str], None], profile: Profile = CAR) -> Arrays:
    """Each array of a prepared map with its name, one at a time so that each can be saved and freed."""
    progress("reading roads")
    ways = read_ways(path, name, progress, profile)
    streets = cut_into_streets(ways)
    progress(f"working out the turns at {len(streets.delay):,} junctions")
    turns = build_turns(streets, TurnRules(streets, ways.restrictions), profile)
    del ways
    yield from _street_arrays(streets)
    yield "reach", reach_of(streets, turns)
    yield from _grid_arrays(streets)

    progress(f"ranking {len(streets.delay):,} junctions")
    rank = _rank(turns, streets.junction_lon_lat[turns.junction])
    yield "vertex_after", rank[turns.vertex_after]
    yield "turn_first", offsets_of(np.bincount(turns.link, minlength=len(streets.tail)))
    yield "turn_vertex", rank[turns.tail]
    yield "turn_weight", turns.weight.astype(np.float32)
    yield "turn_seconds", turns.seconds.astype(np.float32)

    edges = _edges(streets, turns, rank)
    del streets, turns
    yield from _hierarchy_arrays(edges, progress)


def _street_arrays(streets: Streets) -> Arrays:
    yield "shape", streets.lon_lat
    yield "along", streets.along.astype(np.float32)
    yield "first_point", streets.first_point
    yield "major", streets.major
    yield "link_seconds", streets.seconds.astype(np.float32)
    yield "link_weight", (streets.seconds * streets.reluctance).astype(np.float32)


def _grid_arrays(streets: Streets) -> Arrays:
    """Long segments are cut into pieces no larger than a cell, and each is listed in the cells of its corners."""
    street = np.repeat(np.arange(len(streets.way_id), dtype=np.int32), np.diff(streets.first_point))
    points = np.flatnonzero((street[:-1] == street[1:]) & streets.can_stop[street[:-1]])
    start = (streets.lon_lat[points] + 180) / CELL_DEGREES
    step = (streets.lon_lat[points + 1] + 180) / CELL_DEGREES - start
    # A segment across the 180th meridian would otherwise circle the Earth.
    step[np.abs(step[:, 0]) > 180 / CELL_DEGREES] = 0
    pieces = np.abs(step).max(axis=1, initial=0).astype(np.int64) + 1
    segment = np.repeat(np.arange(len(points)), pieces)
    piece = np.arange(len(segment)) - offsets_of(pieces)[segment]
    (x0, y0), (x1, y1) = (
        (start[segment] + step[segment] * ((piece + end) / pieces[segment])[:, None]).astype(np.int64).T
        for end in (0, 1)
    )
    corners = (
        (x0, y0, np.ones(len(x0), bool)),
        (x1, y0, x0 != x1),
        (x0, y1, y0 != y1),
        (x1, y1, (x0 != x1) & (y0 != y1)),
    )
    cells = np.concatenate([(y * COLUMNS + x)[is_new] for x, y, is_new in corners])
    order = np.argsort(cells, kind="stable")
    listed = np.concatenate([points[segment[is_new]] for _, _, is_new in corners])[order]
    yield "grid_cell", cells[order]
    yield "grid_point", listed.astype(np.int32)
    yield "grid_street", street[listed]


def _rank(turns: Turns, lon_lat: Floats) -> Ints:
    """RoutingKit's nested dissection: the vertices that cut the network in two come last."""
    # It asks for lists, but takes any sequence, and a view needs no Python object for each number.
    views: list[Any] = [each.data for each in (turns.tail, turns.head, lon_lat[:, 1], lon_lat[:, 0])]
    order = compute_order_inertial(len(lon_lat), *views)
    return np.argsort(order).astype(np.int32)


def _edges(streets: Streets, turns: Turns, rank: Ints) -> Edges:
    tails, heads = rank[turns.tail], rank[turns.head]
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    first, head = contraction.add_shortcuts(offsets_of(np.bincount(low, minlength=len(rank))), high[np.argsort(low)])
    shape = (len(head), 2)
    edges = Edges(first, head, np.full(shape, NO_WAY), np.zeros(shape, np.int32), np.zeros(shape, np.int32))
    seconds = streets.seconds[turns.link]
    # No arc is free, so no loop ties with staying put.
    weights = np.maximum(turns.weight + seconds * streets.reluctance[turns.link], 0.01)
    keys = keys_of(weights, streets.metres[turns.link])
    contraction.place_arcs(edges, tails, heads, keys, hundredths(turns.seconds + seconds), turns.link)
    return edges


def _hierarchy_arrays(edges: Edges, progress: Callable[[str], None]) -> Arrays:
    work = np.cumsum(np.diff(edges.first) ** 2)
    cuts = np.searchsorted(work, np.arange(1, PROGRESS_STEPS) * work[-1] / PROGRESS_STEPS).tolist()
    stretches = list(pairwise([0, *cuts, len(work)]))
    for done, (start, end) in enumerate(stretches):
        progress(f"finding shortcuts ({done / (2 * PROGRESS_STEPS):.0%})")
        contraction.cost_shortcuts(edges, start, end)
    needed = edges.key < NO_WAY
    for done, (start, end) in enumerate(reversed(stretches), PROGRESS_STEPS):
        progress(f"finding shortcuts ({done / (2 * PROGRESS_STEPS):.0%})")
        contraction.drop_detours(edges, needed, start, end)
    for name, side in (("up", UP), ("down", DOWN)):
        kept = np.flatnonzero(needed[:, side])
        yield f"{name}_first", np.searchsorted(kept, edges.first)
        yield f"{name}_head", edges.head[kept]
        yield f"{name}_key", edges.key[kept, side]
        yield f"{name}_time", edges.time[kept, side]
        yield f"{name}_via", edges.via[kept, side]
