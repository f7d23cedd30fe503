"""Compact groups of whole routes, with about as many customers in each."""

import numpy as np

from corc_core.arrays import Ints
from corc_server.partitions.partitioners.protocol import Territory


def by_routes(territory: Territory, count: int, generator: np.random.Generator) -> Ints:
    """Halve the routes' centres across their longer side, again and again."""
    labels = np.zeros(len(territory.sizes), np.int64)
    pending = [(np.arange(len(labels)), 0, count)]
    while pending:
        members, first, parts = pending.pop()
        labels[members] = first
        if parts == 1 or len(members) < 2:
            continue
        positions, half = territory.positions[members], parts // 2
        members = members[np.argsort(positions[:, positions.std(axis=0).argmax()], kind="stable")]
        running = np.cumsum(territory.sizes[members])
        cut = np.clip(np.searchsorted(running, running[-1] * half / parts, side="right"), 1, len(members) - 1)
        pending += [(members[:cut], first, half), (members[cut:], first + half, parts - half)]
    return labels
