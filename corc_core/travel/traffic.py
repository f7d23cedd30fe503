"""Speeds that change by the hour, also in the middle of a leg (Ichoua, Gendreau and Potvin 2003)."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from corc_core.arrays import Floats
from corc_core.errors import InputError

Period = tuple[float, float, float]
"""A start, an end, and what speeds are multiplied by between them."""

DAY = 86_400.0
# Where time has no unit, the periods do not repeat.
FOR_EVER = 2.0**40
MOST_PERIODS = 288
FACTORS = (0.01, 100.0)


def traffic_table(periods: Iterable[Period], *, daily: bool) -> Floats:
    """A row for each change of speed: its moment, the new factor, and the usual driving time covered by then.

    The last row is the end of the cycle.
    """
    cycle, pieces = DAY if daily else FOR_EVER, list[Period]()
    for start, end, factor in periods:
        if not FACTORS[0] <= factor <= FACTORS[1]:
            raise InputError(f"a factor of traffic must be from {FACTORS[0]:g} to {FACTORS[1]:g}, not {factor:g}")
        if not (0 <= start < cycle and 0 <= end <= cycle and start != end and (daily or start < end)):
            raise InputError("each period of traffic needs a start and a different end, within one day")
        pieces += [(start, end, factor)] if start < end else [(start, cycle, factor), (0, end, factor)]
    if len(pieces) > MOST_PERIODS:
        raise InputError(f"the traffic has over the limit of {MOST_PERIODS} periods")
    pieces = sorted(piece for piece in pieces if piece[0] < piece[1])
    if any(first[1] > second[0] for first, second in pairwise(pieces)):
        raise InputError("two periods of traffic overlap")
    changes = {0.0: 1.0} | {end: 1.0 for _, end, _ in pieces} | {start: factor for start, _, factor in pieces}
    moments, factors = np.array(sorted((changes | {cycle: changes[0]}).items())).T
    return np.column_stack((moments, factors, np.append(0, np.cumsum(np.diff(moments) * factors[:-1]))))


class Traffic:
    """Answers from a `traffic_table`. Leaving later never arrives earlier."""

    def __init__(self, table: Floats) -> None:
        self._moments, self._factors, self._covered = table.T.tolist()
        self.max_factor: float = max(*self._factors, 1.0)
        self.cycle_duration: float = self._moments[-1]

    def get_period(self, moment: float) -> tuple[float, float]:
        """The speed factor at `moment`, and the time until its period ends."""
        within = moment % self.cycle_duration
        row = min(bisect_right(self._moments, within), len(self._moments) - 1)
        return self._factors[row - 1], self._moments[row] - within

    def covered(self, moment: float) -> float:
        """How much usual driving time fits between time 0 and this moment."""
        cycles, within = divmod(moment, self._moments[-1])
        row = bisect_right(self._moments, within) - 1
        return cycles * self._covered[-1] + self._covered[row] + (within - self._moments[row]) * self._factors[row]

    def after(self, moment: float, drive: float) -> float:
        """The arrival after a leg that usually takes `drive`. For a negative one, the departure before it."""
        if not (drive and math.isfinite(moment + drive)):
            return moment + drive
        cycles, within = divmod(self.covered(moment) + drive, self._covered[-1])
        row = bisect_right(self._covered, within) - 1
        return cycles * self._moments[-1] + self._moments[row] + (within - self._covered[row]) / self._factors[row]

    def next_rise(self, moment: float) -> tuple[float, bool]:
        """When speeds next go up, and whether that is their very next change."""
        cycles, within = divmod(moment, self._moments[-1])
        first, rows = bisect_right(self._moments, within), len(self._moments) - 1
        for step in range(rows):
            later, row = divmod(first + step - 1, rows)
            if self._factors[row + 1] > self._factors[row]:
                return (cycles + later) * self._moments[-1] + self._moments[row + 1], step == 0
        return math.inf, False
