"""Tells a partition that crashes every solver from a worker that crashes on every partition."""

from collections.abc import Iterable
from dataclasses import dataclass, field

# A job fails when one partition has crashed this many times in a row, on every worker or on this many of them.
MOST_CRASHES = 4


@dataclass
class _Streak:
    count: int = 0
    workers: set[int] = field(default_factory=set)
    last_lease: int = 0  # slices that were already running at a crash count with it as one


class Crashes:
    """Each partition's crashes since its last good slice."""

    def __init__(self) -> None:
        self.failure = ""
        self._pool: set[int] = set()
        self._streaks: dict[int, _Streak] = {}

    def pool_changed(self, workers: Iterable[int]) -> None:
        """Take note of the workers that there are now."""
        self._pool = set(workers)

    def able_workers(self, partition: int, free_workers: Iterable[int]) -> list[int]:
        """After a crash, the others get their turn first: the fault may be the worker's."""
        streak = self._streaks.get(partition)
        if streak is None or streak.workers >= self._pool:
            return list(free_workers)
        return [worker for worker in free_workers if worker not in streak.workers]

    def record(self, partition: int, worker: int, lease: int, newest_lease: int, reason: str) -> None:
        """Count a crash, and set `failure` once the partition is to blame."""
        streak = self._streaks.setdefault(partition, _Streak())
        if lease > streak.last_lease:
            streak.count, streak.last_lease = streak.count + 1, newest_lease
        streak.workers.add(worker)
        widespread = streak.workers >= self._pool or len(streak.workers) >= MOST_CRASHES
        if streak.count >= MOST_CRASHES and widespread:
            self.failure = f"partition {partition} failed {streak.count} times in a row: {reason}"

    def forgive(self, partition: int) -> None:
        """A good slice ends the streak."""
        if streak := self._streaks.get(partition):
            streak.count, streak.workers = 0, set()
