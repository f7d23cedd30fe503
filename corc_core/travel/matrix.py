"""Travel by tables of distances and durations."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.travel.distances import Rounding, Speed
from corc_core.travel.interface import Travel

LARGEST_INT32 = 2**31 - 1
# An entry from LARGEST_INT32 up stands for "no road" if it is this many times the largest ordinary entry.
FAR_BEYOND = 16
# Few enough to stay in the processor's cache.
ROWS_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class MatrixTravel(Travel):
    """Row i holds the legs from place i. The diagonal is ignored, and a leg closed in either table is closed."""

    matrix: Floats
    duration_matrix: Floats | None = None
    rounding: Rounding = Rounding.NONE
    speed: Speed = field(default_factory=Speed)
    points: None = None

    def __len__(self) -> int:
        return len(self.matrix)

    @cached_property
    def symmetric(self) -> bool:
        return all(_is_symmetric(table) for table in (self.matrix, self.duration_matrix) if table is not None)

    @property
    def metric(self) -> bool:
        return False

    def distances(self, origins: Ints | int, destinations: Ints | int) -> Floats:
        lengths = self.rounding.apply(_looked_up(self.matrix, origins, destinations))
        if self.duration_matrix is None:
            return lengths
        return np.where(np.isinf(self.durations(origins, destinations)), np.inf, lengths)

    def durations(self, origins: Ints | int, destinations: Ints | int) -> Floats:
        if self.duration_matrix is None:
            return super().durations(origins, destinations)
        return _looked_up(self.duration_matrix, origins, destinations)

    def among(self, places: Ints) -> "MatrixTravel":
        return self.between(places, places)

    def between(self, exits: Ints, entries: Ints) -> "MatrixTravel":
        """Travel among new places. Place i is reached at `entries[i]`, and left from `exits[i]`."""
        durations = None if self.duration_matrix is None else _cut(self.duration_matrix, exits, entries)
        return replace(self, matrix=_cut(self.matrix, exits, entries), duration_matrix=durations)

    def tables(self, precision: type[np.floating] = np.float64) -> tuple[Floats, Floats | None]:
        lengths = _fresh(self.matrix, precision, self.rounding)
        if self.duration_matrix is None:
            return lengths, None
        durations = _fresh(self.duration_matrix, precision)
        lengths[np.isinf(durations)] = np.inf
        return lengths, durations


def closed_roads(matrix: Floats, no_road: float | None = None) -> Floats:
    """`matrix` with infinity for every spelling of "no road"; `matrix` itself if it needs no change.

    Those are NaN, a negative number, `no_road` and up, and 2,147,483,647 and up where that is far beyond the rest.
    """
    if not matrix.size or (matrix.min() >= 0 and matrix.max() < min(no_road or np.inf, LARGEST_INT32)):
        return matrix
    threshold = min(no_road or np.inf, _stand_in(matrix))
    closed = ~((matrix >= 0) & (matrix < threshold))
    return np.where(closed, np.inf, matrix) if (closed & (matrix != np.inf)).any() else matrix


def fits_single(table: Floats) -> bool:
    """Whether single precision, which takes half the memory, holds every entry exactly."""
    blocks = (table[start : start + ROWS_AT_ONCE] for start in range(0, len(table), ROWS_AT_ONCE))
    with np.errstate(over="ignore"):
        return table.dtype == np.float32 or all(np.array_equal(block.astype(np.float32), block) for block in blocks)


def _stand_in(matrix: Floats) -> float:
    """The lowest huge entry that has a wide gap below it, or infinity."""
    ordinary = float(matrix.max(where=matrix < LARGEST_INT32, initial=0))
    huge = np.unique(matrix[matrix >= LARGEST_INT32]).astype(np.float64)
    below = np.concatenate(([ordinary], huge[:-1]))
    # With nothing ordinary at all, the huge entries are the distances, unless they are all alike.
    beyond = (huge >= FAR_BEYOND * below) & ((below > 0) | (len(huge) == 1))
    return float(huge[beyond].min(initial=np.inf))


def _looked_up(table: Floats, origins: Ints | int, destinations: Ints | int) -> Floats:
    return np.where(origins == destinations, 0.0, table[origins, destinations].astype(np.float64))


def _fresh(table: Floats, precision: type[np.floating], rounding: Rounding = Rounding.NONE) -> Floats:
    copy = np.empty(table.shape, precision)
    for start in range(0, len(table), ROWS_AT_ONCE):
        rows = table[start : start + ROWS_AT_ONCE]
        copy[start : start + ROWS_AT_ONCE] = rows if rounding == Rounding.NONE else rounding.apply(rows.astype(float))
    np.fill_diagonal(copy, 0)
    return copy


def _cut(table: Floats, rows: Ints, columns: Ints) -> Floats:
    part = np.empty((len(rows), len(columns)), table.dtype)
    for start in range(0, len(rows), ROWS_AT_ONCE):
        block = slice(start, start + ROWS_AT_ONCE)
        part[block] = table.take(rows[block], 0).take(columns, 1)
        part[block][rows[block, None] == columns] = 0  # What was on the diagonal may now lie beside it.
    return part


def _is_symmetric(table: Floats) -> bool:
    blocks = (slice(start, start + ROWS_AT_ONCE) for start in range(0, len(table), ROWS_AT_ONCE))
    return all(np.array_equal(table[rows, rows.start :], table[rows.start :, rows].T) for rows in blocks)
