"""A private server keeps its job in memory, so its client holds a copy of the best plan."""

import time
from collections.abc import Callable
from contextlib import suppress

from corc_core.errors import ServiceError
from corc_core.jobs.plan import Plan
from corc_core.jobs.status import JobStatus

SHORTEST_SECONDS = 1.0
# The wait after a fetch is so many times as long as the fetch, which so takes little from the search.
WAITS_PER_FETCH = 100


class Checkpoints:
    def __init__(self, fetch: Callable[[], Plan]) -> None:
        self.latest: Plan | None = None
        self._fetch, self._due = fetch, 0.0
        self._figures: tuple[int, float] | None = None

    def consider(self, status: JobStatus) -> None:
        """Fetch the plan, if it has changed and one is due."""
        figures, began = (status.unserved, status.cost), time.monotonic()
        if status.state.ended or not status.partitions or figures == self._figures:
            return
        first_full = not status.unserved and self._figures and self._figures[0]
        if began >= self._due or first_full:
            with suppress(ServiceError):  # The watcher hears of it too.
                self.latest, self._figures = self._fetch(), figures
            self._due = began + max(SHORTEST_SECONDS, WAITS_PER_FETCH * (time.monotonic() - began))
