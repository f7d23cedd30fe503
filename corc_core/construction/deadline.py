"""A deadline that compiled code can check: a flag that a timer thread sets."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from corc_core.arrays import Bools

# However short the time limit, construction may take this long, plus so much for each customer. That is enough unless
# routes have thousands of stops, where each insertion takes time in proportion to the route's length.
MIN_SECONDS, MIN_SECONDS_PER_CUSTOMER = 1.0, 1e-4
# Up to this size construction is always completed.
MAX_UNLIMITED_CUSTOMERS = 200


@dataclass(frozen=True, eq=False)
class Deadline:
    """`expired[0]` becomes true `seconds` after `started`."""

    seconds: float = math.inf
    started: float = field(default_factory=time.monotonic)
    expired: Bools = field(default_factory=lambda: np.zeros(1, np.bool_))

    @property
    def elapsed_fraction(self) -> float:
        return (time.monotonic() - self.started) / self.seconds


NO_DEADLINE = Deadline()


@contextmanager
def start_deadline(seconds: float, customer_count: int) -> Iterator[Deadline]:
    """A deadline in `seconds`, or later if a first plan for `customer_count` customers usually needs longer."""
    if customer_count <= MAX_UNLIMITED_CUSTOMERS or seconds == math.inf:
        yield NO_DEADLINE
        return
    deadline = Deadline(max(seconds, MIN_SECONDS + MIN_SECONDS_PER_CUSTOMER * customer_count))
    timer = threading.Timer(deadline.seconds, deadline.expired.fill, (True,))
    timer.daemon = True
    timer.start()
    try:
        yield deadline
    finally:
        timer.cancel()
