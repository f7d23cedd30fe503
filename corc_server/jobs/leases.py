"""A temporary job exists only while a client uses it, so a client that crashes leaves no job behind."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterator

LEASE_SECONDS = 60.0


class Leases:
    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._deadlines: dict[str, float] = {}
        self._call_counts = Counter[str]()

    def add(self, job_id: str) -> None:
        self._deadlines[job_id] = self._now() + LEASE_SECONDS

    def remove(self, job_id: str) -> None:
        self._deadlines.pop(job_id, None)

    @contextlib.contextmanager
    def hold(self, job_id: str) -> Iterator[None]:
        """The lease of `job_id`, if it has one, cannot expire in this block, and is renewed after it."""
        self._call_counts[job_id] += 1
        try:
            yield
        finally:
            self._call_counts[job_id] -= 1
            if not self._call_counts[job_id]:
                del self._call_counts[job_id]
            if job_id in self._deadlines:
                self.add(job_id)

    def list_expired(self) -> list[str]:
        now = self._now()
        return [job for job, deadline in self._deadlines.items() if deadline < now and job not in self._call_counts]
