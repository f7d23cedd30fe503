"""Which day a time with no date falls on, where work goes on past midnight."""

from typing import NamedTuple

import numpy as np

from corc_client.inputs.times.moments import DAY
from corc_core.arrays import Bools, Floats, Ints

# A shift that states only its start is taken to last this long, in placing the times after midnight.
_OPEN_SHIFT = DAY / 2


class Night(NamedTuple):
    """The working hours, which end after the first midnight. A `guessed` one comes from the windows alone."""

    start: float
    end: float
    guessed: bool = False

    def placed(self, starts: Floats, ends: Floats, movable: Bools) -> tuple[Ints, Floats]:
        """Which windows hold, and how much later than typed. One that meets the hours on both days holds twice."""
        opens, closes = np.maximum(starts, 0), np.where(np.isinf(ends), np.maximum(starts, 0), ends)
        has_start, has_end = np.isfinite(starts), np.isfinite(ends)
        today = (closes >= self.start) | (has_start & ~has_end & (opens + DAY >= self.end))
        tomorrow = movable & (closes < 2 * DAY) & (opens + DAY <= self.end) & ((has_start & has_end) | ~today)
        tomorrow &= ~today | (opens + DAY < self.end)
        if self.guessed:
            tomorrow &= ~today
        kept = np.flatnonzero(today | ~tomorrow), np.flatnonzero(tomorrow)
        return np.concatenate(kept), np.repeat([0.0, DAY], list(map(len, kept)))


def night_of_hours(starts: Floats, ends: Floats) -> Night | None:
    """From shifts, or from depots' hours."""
    stated = np.isfinite(starts)
    ends = np.where(np.isfinite(ends), ends, np.where(stated, starts + _OPEN_SHIFT, -np.inf))
    if not stated.any() or ends.max() <= DAY or starts[stated].min() >= DAY:
        return None
    return Night(float(starts[stated].min()), float(ends.max()))


def night_of_windows(starts: Floats, ends: Floats) -> Night | None:
    """Where a window crosses midnight and nothing else says when work starts: after the longest lull of the day."""
    closed = np.isfinite(starts) & np.isfinite(ends) & (starts < DAY)
    if not closed.any() or ends[closed].max() <= DAY:
        return None
    order = np.argsort(starts[closed])
    starts, ends = starts[closed][order], ends[closed][order]
    reached = np.maximum.accumulate(np.concatenate(([ends.max() - DAY], ends[:-1])))
    first = int(np.argmax(starts - reached))
    if starts[first] <= reached[first] or first == 0:
        return None
    return Night(float(starts[first]), float(reached[first]) + DAY, guessed=True)
