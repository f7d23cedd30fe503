"""Calls the compiled search in steps that are short enough to keep a deadline."""

import time
from typing import Any

from corc_core.runtime.packs import Pack
from corc_worker.solvers.sisr.kernels.anneal import anneal
from corc_worker.solvers.sisr.kernels.state import Search
from corc_worker.solvers.sisr.settings import COOLING
from corc_worker.solvers.stopwatch import Stopwatch

# The factor by which a step may be larger than the previous one.
MAX_GROWTH = 4


class Annealer:
    """Sizes each step by the speed of the previous one. The results do not depend on how a batch is divided."""

    def __init__(self, search: Search) -> None:
        self._packed: Any = Pack(search)
        self._step_size = 1

    def run_batch(self, iterations: int, temperature: float, stopwatch: Stopwatch) -> int:
        """Returns the number of iterations done, negated if the search stopped at a new best plan."""
        done = 0
        while done < iterations and (not done or stopwatch.left > 0):
            size, started = min(self._step_size, iterations - done), time.monotonic()
            if (count := anneal(self._packed, size, temperature)) < 0:
                return count - done
            affordable = size * COOLING.seconds_between_clock_checks / max(time.monotonic() - started, 1e-9)
            self._step_size, done = max(int(min(affordable, MAX_GROWTH * self._step_size)), 1), done + count
        return done
