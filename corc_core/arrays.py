"""Array aliases and the few array idioms used everywhere."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]


def no_indices() -> Ints:
    return np.empty(0, np.int32)


def offsets_of(sizes: Ints) -> Ints:
    """Where each of several runs starts when laid end to end, then where the last one ends."""
    return np.concatenate(([0], np.cumsum(sizes, dtype=np.int64)))


def runs_of(starts: Ints, sizes: Ints) -> Ints:
    """Several runs of consecutive numbers, laid end to end."""
    offsets = offsets_of(sizes)
    return np.repeat(starts - offsets[:-1], sizes) + np.arange(offsets[-1])


def without(values: Ints, unwanted: Ints) -> Ints:
    """`values` in their order, less the unwanted ones."""
    return values[~np.isin(values, unwanted)]


def group_by(labels: Ints, groups: int) -> list[Ints]:
    """The positions that carry each label from 0 to `groups` - 1."""
    order = np.argsort(labels, kind="stable").astype(np.int32)
    return np.split(order, np.cumsum(np.bincount(labels, minlength=groups))[:-1])


def distinct_in_order(values: Ints) -> tuple[Ints, Ints]:
    """The distinct values, which fit 32 bits, as they first appear; and for each value its position among them."""
    positions = np.arange(len(values))
    keys = values.astype(np.int64) << 32 | positions
    keys.sort()  # Several times as quick as a stable `argsort`.
    order, begins = keys & 0xFFFFFFFF, np.diff(keys >> 32, prepend=1 << 32) != 0
    first = np.empty(len(values), np.int32)
    first[order] = order[np.maximum.accumulate(positions * begins)]
    is_first = first == positions
    return values[is_first], (np.cumsum(is_first, dtype=np.int32) - 1)[first]


def first_alike(pairs: Floats) -> Ints:
    """For each row of two numbers, the first row that is equal to it."""
    alike = np.arange(len(pairs), dtype=np.int32)
    suspects = repeated_at(pairs[:, 0] + pairs[:, 1] * np.pi)
    _, first, inverse = np.unique(pairs[suspects, 0] + 1j * pairs[suspects, 1], return_index=True, return_inverse=True)
    alike[suspects] = suspects[first[inverse]]
    return alike


def repeated_at(values: np.ndarray) -> Ints:
    """The positions, rising, of every value that occurs more than once."""
    order = np.argsort(values)
    rising, repeated = values[order], np.zeros(len(values), np.bool_)
    ties = np.flatnonzero(rising[1:] == rising[:-1])
    repeated[order[ties]] = repeated[order[ties + 1]] = True
    return np.flatnonzero(repeated)
