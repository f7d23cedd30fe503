"""The paper's three simple partitioners."""

import math

import numpy as np

from corc_core.arrays import Floats, Ints, offsets_of
from corc_server.partitions.partitioners.protocol import Territory


def sweep(territory: Territory, count: int, generator: np.random.Generator) -> Ints:
    """Sectors of equal angle around the depot."""
    x, y = territory.positions.T
    return _bins((np.arctan2(y, x) + np.pi) / (2 * np.pi), count)


def grid(territory: Territory, count: int, generator: np.random.Generator) -> Ints:
    """Equal cells over the bounding box. Where `count` is no square, some rows have one cell more."""
    low, span = territory.positions.min(axis=0), np.ptp(territory.positions, axis=0)
    x, y = ((territory.positions - low) / np.where(span > 0, span, 1)).T
    rows = round(math.sqrt(count))
    columns = count // rows + (np.arange(rows) < count % rows)
    row = _bins(y, rows)
    return offsets_of(columns)[row] + _bins(x, columns[row])


def random(territory: Territory, count: int, generator: np.random.Generator) -> Ints:
    """Equal numbers of customers, wherever they are."""
    return generator.permutation(len(territory.sizes)) % count


def _bins(fractions: Floats, count: int | Ints) -> Ints:
    return np.minimum((fractions * count).astype(np.int64), count - 1)
