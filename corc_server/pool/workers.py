"""The connected workers, and what each has been told."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from corc_core.model.method import Method
from corc_core.protocol.messages import Advert, Slice
from corc_core.travel.roads.source import Roads
from corc_server.runs.run import Run

# Each further worker delays adverts by this much, so that their number does not grow with the pool's square.
ADVERT_SECONDS_PER_WORKER = 0.002


class Outbox(Protocol):
    """The way to one worker. No call waits."""

    def open_job(self, job_id: str, method: Method, partition_size: int, roads: list[Roads]) -> None: ...
    def cut_short(self, job_id: str) -> None: ...
    def close_job(self, job_id: str) -> None: ...
    def send_adverts(self, job_id: str, adverts: list[Advert], retired: list[int]) -> None: ...
    def send_slice(self, work: Slice) -> None: ...
    def hang_up(self, reason: str) -> None: ...


class InHand(NamedTuple):
    """When a slice was granted, and when it will be overdue."""

    since: float
    due: float


@dataclass(eq=False)
class Worker:
    """One connected worker."""

    id: int
    name: str
    processes: int
    outbox: Outbox
    connected_at: float
    heard_at: float
    slices: dict[tuple[str, int], InHand] = field(default_factory=dict)  # by job and lease
    open_jobs: set[str] = field(default_factory=set)
    lacking_maps: set[str] = field(default_factory=set)  # jobs whose map it is still fetching
    leaving: bool = False
    round_trip: float = 0.0
    slices_done: int = 0
    busy_seconds: float = 0.0
    told_at: float = 0.0

    @property
    def has_free_process(self) -> bool:
        return not self.leaving and len(self.slices) < self.processes

    def can_solve(self, run: Run) -> bool:
        """Whether it has the job's map, if there is one."""
        needs_map = any(roads.map_key for roads in run.roads)
        return not needs_map or (run.job_id in self.open_jobs and run.job_id not in self.lacking_maps)

    def give(self, work: Slice, in_hand: InHand) -> None:
        """Send it a slice."""
        self.slices[work.job_id, work.lease] = in_hand
        self.outbox.send_slice(work)

    def take_back(self, job_id: str, lease: int) -> InHand | None:
        """Free the process that had this slice, if one had."""
        return self.slices.pop((job_id, lease), None)

    def count_slice(self, busy_seconds: float) -> None:
        """Add a reported slice to its totals."""
        self.slices_done += 1
        self.busy_seconds += busy_seconds

    def tell_news(self, run: Run) -> None:
        """Send the adverts that it has not heard."""
        if run.job_id not in self.open_jobs:
            self.open_jobs.add(run.job_id)
            self.outbox.open_job(run.job_id, run.method, run.pacing.partition_size, run.roads)
            if any(roads.map_key for roads in run.roads):
                self.lacking_maps.add(run.job_id)
        adverts, retired = run.adverts.broker.news_for(self.id)
        if adverts or retired:
            self.outbox.send_adverts(run.job_id, adverts, retired)

    def close_job(self, job_id: str) -> None:
        if job_id in self.open_jobs:
            self.open_jobs.remove(job_id)
            self.lacking_maps.discard(job_id)
            self.outbox.close_job(job_id)


class Pool:
    """The workers. `sizes` and `processes` count those that take slices."""

    def __init__(self, now: Callable[[], float]) -> None:
        self.sizes: dict[int, int] = {}
        self.processes = 0
        self._now = now
        self._workers: dict[int, Worker] = {}
        self._ids = itertools.count(1)

    def __iter__(self) -> Iterator[Worker]:
        return iter(list(self._workers.values()))

    def __contains__(self, worker: Worker) -> bool:
        return worker.id in self._workers

    def add(self, name: str, processes: int, outbox: Outbox) -> Worker:
        worker = Worker(next(self._ids), name, processes, outbox, self._now(), self._now())
        self._workers[worker.id] = worker
        self._count()
        return worker

    def remove(self, worker: Worker) -> None:
        del self._workers[worker.id]
        self._count()

    def let_leave(self, worker: Worker) -> None:
        """It hands back its slices, and gets no more."""
        worker.leaving = True
        self._count()

    def heard_from(self, worker: Worker) -> None:
        """It is alive."""
        worker.heard_at = self._now()

    def spread_news(self, runs: list[Run]) -> None:
        now = self._now()
        for worker in self._workers.values():
            if now - worker.told_at >= ADVERT_SECONDS_PER_WORKER * (len(self._workers) - 1):
                worker.told_at = now
                for run in runs:
                    worker.tell_news(run)

    def _count(self) -> None:
        self.sizes = {worker.id: worker.processes for worker in self._workers.values() if not worker.leaving}
        self.processes = sum(self.sizes.values())
