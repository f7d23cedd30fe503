"""Capacity-constrained clustering, after Alesiani, Ermis and Gkiotsalitis (2022)."""

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_server.partitions.partitioners.protocol import Territory
from corc_server.partitions.partitioners.routes import by_routes

ROUNDS = 8
HEADROOM = 1.05


def capacity_constrained(territory: Territory, count: int, generator: np.random.Generator) -> Ints:
    """k-means in which no cluster takes much more than its share of the demand."""
    capacity = max(HEADROOM * territory.demands.sum() / count, float(territory.demands.max()))
    labels = by_routes(territory, count, generator)
    for _ in range(ROUNDS):
        members = np.bincount(labels)
        sums = np.column_stack([np.bincount(labels, axis) for axis in territory.positions.T])
        previous, labels = labels, _assign(territory, sums[members > 0] / members[members > 0, None], capacity)
        if np.array_equal(previous, labels):
            break
    return labels


def _assign(territory: Territory, centres: Floats, capacity: float) -> Ints:
    """Everyone asks the nearest centre with room; it takes those with the most demand for their distance first."""
    from scipy.spatial import cKDTree  # Slow to import, and the server should answer at once.

    labels, room = np.full(len(territory.demands), -1), np.full(len(centres), capacity)
    waiting = np.arange(len(labels))
    while len(waiting):
        open_centres = np.flatnonzero(room >= territory.demands[waiting].max())
        if not len(open_centres):
            labels[waiting] = cKDTree(centres).query(territory.positions[waiting])[1]
            break
        distances, nearest = cKDTree(centres[open_centres]).query(territory.positions[waiting])
        order = np.lexsort((-territory.demands[waiting] / (distances + 1e-9), nearest))
        waiting, asked = waiting[order], open_centres[nearest[order]]
        demands = territory.demands[waiting]
        running = np.cumsum(demands)
        taken = running - (running - demands)[np.searchsorted(asked, asked)] <= room[asked]
        labels[waiting[taken]] = asked[taken]
        room -= np.bincount(asked[taken], demands[taken], len(centres))
        waiting = waiting[~taken]
    return labels
