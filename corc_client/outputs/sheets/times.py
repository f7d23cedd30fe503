"""Times as the driver of one route reads them."""

import math
from datetime import date

import numpy as np

from corc_client.outputs.figures import moments
from corc_client.outputs.figures.moments import DAY
from corc_core.arrays import Floats
from corc_core.model.clock import Clock
from corc_core.model.instance import Instance

# With none of these rules, nothing says at what time of day a route begins.
_ANCHORS = frozenset(("windows", "releases", "shift_start", "shift_end", "break_start", "break_end"))


class RouteClock:
    """Times are to the minute, and carry `+1` on the day after the route leaves."""

    def __init__(self, instance: Instance, clock: Clock, departure: float, finish: float) -> None:
        self._clock, self._departure = clock, departure
        self.counts_from_departure = clock.in_seconds and not instance.rules & _ANCHORS
        self._first_day, self._last_day = (self._on_the_wall(time) // DAY for time in (departure, finish))

    @property
    def date(self) -> date | None:
        return moments.date_at(self._clock, self._departure)

    @property
    def day_number(self) -> int:
        return self._first_day + 1 if self._clock.in_seconds else 1

    def moment(self, time: float) -> str:
        """Empty for a time that does not apply."""
        if not math.isfinite(time):
            return ""
        if not self._clock.in_seconds:
            return f"{round(time, 2):,.15g}"
        if self.counts_from_departure:
            return "+{}:{:02}".format(*divmod(round(time - self._departure) // 60, 60))
        day, seconds = divmod(self._on_the_wall(time), DAY)
        later = f" {day - self._first_day:+}" if day != self._first_day else ""
        return moments.hours_and_minutes(self._clock, seconds) + later

    def length(self, time: float) -> str:
        return moments.length_for_people(self._clock, time)

    def windows(self, windows: Floats) -> list[str]:
        """Those on the route's own days; all of them if it misses every one."""
        pairs = list(dict.fromkeys(map(tuple, windows.tolist())))
        if self._clock.in_seconds:
            first, last = self._first_day * DAY, (self._last_day + 1) * DAY
            walls = [[self._on_the_wall(t) if math.isfinite(t) else t for t in pair] for pair in pairs]
            pairs = [
                (-math.inf if opens <= first else pair[0], math.inf if closes >= last - 60 else pair[1])
                for pair, (opens, closes) in zip(pairs, walls, strict=True)
                if opens < last and closes > first
            ] or pairs
        texts = [(self.moment(opens), self.moment(closes)) for opens, closes in pairs]
        return [f"{a}–{b}" if a and b else f"from {a}" if a else f"by {b}" for a, b in texts if a or b]

    def _on_the_wall(self, time: float) -> int:
        return int(moments.on_the_wall(self._clock, np.array([time]))[0]) if self._clock.utc_offsets else round(time)
