"""Where many legs are missing, valid plans lie far apart. So a slice may cross one for a toll, which rises."""

from functools import cached_property

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_worker.solvers.sisr.kernels.state import Search
from corc_worker.solvers.sisr.settings import TOLLS


def has_many_missing(search: Search) -> bool:
    """Whether tolls are worth it. Under rules a missing leg has no duration either, so there they are not tried."""
    return search.tours.rules is None and TOLLS.fewest_missing < _share_missing(search) < TOLLS.most_missing


class TollCharger:
    """Rewrites the search's matrix, in which a missing leg becomes about as long as a way round it, plus a toll."""

    def __init__(self, search: Search, unit: float, seconds_per_customer: float) -> None:
        self._search, self._unit, self._toll = search, unit, 0.0
        self._haste = float(np.interp(seconds_per_customer, *TOLLS.haste))
        matrix = search.tours.matrix
        self._missing = matrix >= search.tours.no_road
        np.copyto(matrix, _ways_round(search), where=self._missing)

    def set_for(self, share: float) -> None:
        """Charge the toll that is due at this share of the slice."""
        matrix = self._search.tours.matrix
        toll = self._unit * max(toll for since, toll in TOLLS.schedule if since <= share**self._haste)
        if toll != self._toll:
            np.add(matrix, toll - self._toll, out=matrix, where=self._missing)
            self._toll = toll
            self._measure_again()

    def _legs_driven(self) -> Ints:
        """From each node, as an index into the flat matrix."""
        tours = self._search.tours
        rows = tours.places["row"].astype(np.int64)
        return rows * len(tours.matrix) + rows[tours.links["after"]]

    def _measure_again(self) -> None:
        tours = self._search.tours
        tours.links["leg"] = tours.matrix.take(self._legs_driven())
        tours.routes["length"] = np.bincount(tours.links["route"], tours.links["leg"], len(tours.routes))
        if tours.symmetric:  # Only then do the kernels trust these copies.
            self._search.neighbours["distance"] = tours.matrix.take(self._legs_to_neighbours)
            self._search.to_depot[:] = tours.matrix[tours.places["row"][0], tours.places["row"][: tours.customers + 1]]

    @cached_property
    def _legs_to_neighbours(self) -> Ints:
        rows, near = self._search.tours.places["row"].astype(np.int64), self._search.neighbours["node"]
        return rows[: len(near), None] * len(self._missing) + rows[near]


def _share_missing(search: Search) -> float:
    """A neighbour has a leg one way at least. So roads that are closed both ways show only among the neighbours."""
    tours, near = search.tours, search.neighbours[1:]
    if tours.no_road == np.inf:
        return 0.0
    rows = tours.places["row"][near["node"]]
    among = float((tours.matrix[rows[:, :1], rows[:, 1:]] >= tours.no_road / 2).mean())
    return max(float((near["distance"] >= tours.no_road / 2).mean()), among / (1 + among))


def _ways_round(search: Search) -> Floats:
    """The opposite leg, or the way over one of a few near places; failing those, the longest leg."""
    tours = search.tours
    matrix, rows, near = tours.matrix.astype(np.float32), tours.places["row"], search.neighbours[1:]
    nearest = np.take_along_axis(near["node"], np.argsort(near["distance"], axis=1)[:, : TOLLS.ways_round], axis=1)
    over = np.tile(np.arange(len(matrix)), (TOLLS.ways_round, 1))
    over[:, rows[1 : tours.customers + 1]] = rows[nearest].T
    ways = np.minimum(matrix, matrix.T)
    for via in over:
        np.minimum(ways, matrix[np.arange(len(matrix)), via][:, None] + matrix[via], out=ways)
    depot = rows[0]  # Its nearest places are seldom on the way, so it tries them all.
    np.minimum(ways[depot], (matrix[depot][:, None] + matrix).min(axis=0), out=ways[depot])
    np.minimum(ways[:, depot], (matrix + matrix[:, depot]).min(axis=1), out=ways[:, depot])
    if tours.symmetric:
        ways = np.minimum(ways, ways.T)
    return np.minimum(ways, ways.max(where=ways < tours.no_road / 2, initial=0))
