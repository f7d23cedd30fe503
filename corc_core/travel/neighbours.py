"""Which stops lie nearest to each other."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.runtime.cores import usable_cores
from corc_core.travel.interface import Travel
from corc_core.travel.matrix import MatrixTravel

# Queries go in blocks, to bound the memory that they take and to fit the processor's cache.
BLOCK_ENTRIES = 50_000
# More than any partition has, so this is a job's first plan, and the other cores are waiting for it.
MANY_STOPS = 50_000
# Up to here, comparing every pair is quicker than importing a tree.
FEW_PAIRS = 200**2
# Within this share of the usual distance from a depot, a stop has no direction to speak of.
AT_THE_DEPOT = 1e-3


def nearest_neighbours(travel: Travel, places: Ints, stops: Ints, count: int, among: Ints | None = None) -> Ints:
    """A row for each of `stops`: up to `count` others of `among` (themselves, by default), nearest first.

    `places` gives the place of every stop.
    """
    among = stops if among is None else among
    count = max(min(count, len(among) - 1), 0)
    if count == 0:
        return np.empty((len(stops), 0), np.int32)
    if isinstance(travel, MatrixTravel):
        return _by_table(travel, places, stops, count, among)
    assert travel.points is not None
    return nearest_points(travel.points.take(places, axis=0), stops, count, among)


def radial_neighbours(travel: Travel, places: Ints, count: int, radial_weight: float) -> Ints:
    """For all stops but the first, a depot. A step towards it or away from it counts only `radial_weight` times.

    Routes that drive far out pass stops along the way for next to nothing, so they lie side by side like spokes.
    """
    stops = np.arange(1, len(places), dtype=np.int32)
    radii = np.minimum(travel.distances(places[0], places), travel.distances(places, places[0]))
    if not 0 < (usual := np.median(radii)) <= radii.max() < np.inf:
        return nearest_neighbours(travel, places, stops, count)
    if isinstance(travel, MatrixTravel):
        return _by_table(travel, places, stops, count, stops, (radii, radial_weight))
    assert travel.points is not None
    spokes = travel.points.take(places, axis=0) - travel.points[places[0]]
    radii = np.linalg.norm(spokes, axis=1, keepdims=True) + AT_THE_DEPOT * usual
    # A direction and the logarithm of a radius keep small shapes as they are, so the weight holds everywhere.
    return nearest_points(np.hstack((spokes / radii, radial_weight * np.log(radii))), stops, count, stops)


def nearest_points(points: Floats, stops: Ints, count: int, among: Ints) -> Ints:
    """As `nearest_neighbours`, given a point for every stop in any number of dimensions."""
    if len(stops) * len(among) <= FEW_PAIRS:
        squares = ((_set_apart(points, stops)[:, None] - _set_apart(points, among)) ** 2).sum(axis=2)
        squares[stops[:, None] == among] = np.inf
        return among[np.argsort(squares, kind="stable")[:, :count]].astype(np.int32)
    from scipy.spatial import cKDTree  # Slow to import.

    found, rows = np.empty((len(stops), count), np.int32), max(BLOCK_ENTRIES // count, 1)
    tree = cKDTree(_set_apart(points, among), balanced_tree=False)

    def query(start: int) -> None:
        block = stops[start : start + rows]
        nearest = among[tree.query(_set_apart(points, block), count + 1)[1]]
        # Among stops at one address, a stop may stand anywhere in its own row, or not at all.
        found[start : start + rows] = np.where(nearest[:, 1:] == block[:, None], nearest[:, :1], nearest[:, 1:])

    with ThreadPoolExecutor(usable_cores() if len(stops) > MANY_STOPS else 1) as threads:
        list((threads.map if len(stops) > MANY_STOPS else map)(query, range(0, len(stops), rows)))
    return found


def _by_table(
    travel: MatrixTravel, places: Ints, stops: Ints, count: int, among: Ints, radial: tuple[Floats, float] | None = None
) -> Ints:
    found, rows = np.empty((len(stops), count), np.int32), max(BLOCK_ENTRIES // len(among), 32)
    there = places[among]
    for start in range(0, len(stops), rows):
        block = stops[start : start + rows]
        here = places[block]
        lengths = _block(travel.matrix, here, there)
        if not travel.symmetric:
            np.minimum(lengths, _block(travel.matrix.T, here, there), out=lengths)
        if radial:
            radii, weight = radial[0].astype(lengths.dtype), radial[1]
            lengths -= (1 - weight) * np.minimum(np.abs(radii[block, None] - radii[among]), lengths)
        np.minimum(lengths, np.finfo(lengths.dtype).max, out=lengths)
        lengths[here[:, None] == there] = 0
        lengths[block[:, None] == among] = np.inf
        found[start : start + rows] = among[_shortest_columns(lengths, count)]
    return found


def _shortest_columns(lengths: Floats, count: int) -> Ints:
    """Of each row, in order. Sorting is much quicker than `argsort`, so each length's last bits become its column."""
    keys, column_bits = lengths.view(f"i{lengths.itemsize}"), (1 << lengths.shape[1].bit_length()) - 1
    keys &= ~column_bits
    keys |= np.arange(lengths.shape[1], dtype=keys.dtype)
    keys.partition(count - 1, axis=1)
    return np.sort(keys[:, :count], axis=1) & column_bits


def _block(matrix: Floats, rows: Ints, columns: Ints) -> Floats:
    """A copy. A partition's places are mostly numbered in a row, and then slicing is much quicker."""
    if not (np.diff(columns) == 1).all():
        return matrix[rows].take(columns, 1)
    across = slice(columns[0], columns[-1] + 1)
    return matrix[rows[0] : rows[-1] + 1, across].copy() if (np.diff(rows) == 1).all() else matrix[rows, across]


def _set_apart(points: Floats, stops: Ints) -> Floats:
    """Each moved by a hair, since a tree cannot divide stops at one address and would compare them all."""
    moved = points.take(stops, axis=0)
    moved[:, 0] += (stops * 0.6180339887498949 % 1) * 1e-9 * (np.abs(moved[:, 0]) + 1)
    return moved
