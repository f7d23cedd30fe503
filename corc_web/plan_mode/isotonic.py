"""Isotonic regression under time window penalties, solved exactly by dynamic programming."""

import math
from dataclasses import dataclass, field

import numpy as np

from corc_core.arrays import Floats
from corc_core.errors import LimitError

# Of windows times breakpoints. It bounds the run time, and the backtracking table, which has one bit per cell.
MAX_TABLE_CELLS = 10**9


@dataclass(frozen=True)
class Penalty:
    """The distance from a value, clamped to [`clamp_min`, `clamp_max`], to the nearest of `windows`."""

    windows: list[tuple[float, float]]
    clamp_min: float = -math.inf
    clamp_max: float = math.inf

    def list_breakpoints(self) -> list[float]:
        return [self.clamp_min, self.clamp_max, *(edge for window in self.windows for edge in window)]

    def evaluate(self, values: Floats) -> Floats:
        values = values.clip(self.clamp_min, self.clamp_max)
        distances = np.full(len(values), math.inf)
        for start, end in self.windows:
            np.minimum(distances, np.abs(values - values.clip(start, end)), out=distances)
        return distances


@dataclass
class Variable:
    """A non-negative unknown, with hard bounds and soft penalties."""

    lower_bound: float = 0
    upper_bound: float = math.inf
    penalties: list[Penalty] = field(default_factory=list)

    @property
    def is_unconstrained(self) -> bool:
        return not self.penalties and self.lower_bound <= 0 and self.upper_bound == math.inf


def solve_isotonic(variables: list[Variable], *, minimise_span: bool) -> list[float] | None:
    """Return non-decreasing values for `variables`, or None if their bounds allow none.

    They minimise the total penalty and then, with `minimise_span`, the last value minus the first. The objective is
    separable, so the optima form a lattice. Its least element is returned, and consists of breakpoints only.
    """
    grid, last = _build_grid(variables), len(variables) - 1
    # best[k] is the optimum so far with all values at most grid[k]. NumPy orders complex numbers lexicographically,
    # so the real part is the penalty and the imaginary part is the span.
    best = np.zeros(len(grid), np.complex128)
    improvements: dict[int, np.ndarray] = {}
    for index, variable in enumerate(variables):
        if variable.is_unconstrained and 0 < index < last:
            continue
        for penalty in variable.penalties:
            best.real += penalty.evaluate(grid)
        best.real[: np.searchsorted(grid, variable.lower_bound)] = math.inf
        best.real[np.searchsorted(grid, variable.upper_bound, side="right") :] = math.inf
        if minimise_span and index in (0, last):
            best.imag += grid if index else -grid
        best = np.minimum.accumulate(best)
        improvements[index] = np.packbits(np.append(True, best[1:] != best[:-1]))
    if best[-1].real == math.inf:
        return None
    values, grid_index = np.zeros(len(variables)), len(grid) - 1
    for index, bits in reversed(improvements.items()):
        grid_index -= int(np.unpackbits(bits, count=grid_index + 1)[::-1].argmax())
        values[index] = grid[grid_index]
    # A skipped variable takes its predecessor's value.
    return np.maximum.accumulate(values).tolist()


def _build_grid(variables: list[Variable]) -> Floats:
    penalties = [penalty for variable in variables for penalty in variable.penalties]
    points = [0.0, *(bound for variable in variables for bound in (variable.lower_bound, variable.upper_bound))]
    grid = np.unique(points + [point for penalty in penalties for point in penalty.list_breakpoints()])
    grid = grid[(grid >= 0) & (grid < math.inf)]
    row_count = sum(len(penalty.windows) for penalty in penalties)
    row_count += sum(not (variable.penalties or variable.is_unconstrained) for variable in variables)
    if row_count * len(grid) > MAX_TABLE_CELLS:
        raise LimitError(f"{row_count:,} time windows and forced times on one route is over the limit of plan mode")
    return grid
