"""Shares the pool among the running jobs, and passes what workers say to the job that it concerns."""

import contextlib
import logging
from collections import Counter
from collections.abc import Callable, Iterator

from corc_core.errors import RoadsError
from corc_core.jobs.status import JobState, WorkerStatus
from corc_core.protocol.messages import SILENCE_SECONDS, Proposal, Report
from corc_server.partitions.holding import Holding
from corc_server.partitions.ledger import InvalidReportError, Lease
from corc_server.pool.shares import Shares
from corc_server.pool.workers import InHand, Outbox, Pool, Worker
from corc_server.runs.job import Job
from corc_server.runs.run import Resources, Run

log = logging.getLogger(__name__)
# A worker ends its own overdue slices well before this. One that does not is stuck.
OVERDUE_SECONDS = 120.0


class Dispatcher:
    """Stands between the running jobs and the workers. A fault in one job's run fails that job alone."""

    def __init__(self, end_job: Callable[[Job, JobState, str], object], now: Callable[[], float]) -> None:
        self.pool = Pool(now)
        self.counts: Counter[str] = Counter()
        self._runs: dict[str, tuple[Job, Run]] = {}
        self._shares = Shares()
        self._end_job, self._now = end_job, now
        self._ticked_at = now()

    @property
    def processes(self) -> int:
        """Of all the workers that take slices."""
        return self.pool.processes

    @property
    def runs(self) -> list[Run]:
        """Of the jobs that are being solved."""
        return [run for _, run in self._runs.values()]

    def add(self, job: Job) -> None:
        """A job that has been partitioned."""
        assert job.run
        self._runs[job.id] = (job, job.run)
        self._shares.open(job)
        job.run.workers_changed(self.pool.sizes, job.seconds)
        self.dispatch()

    def wind_down(self, job: Job) -> float:
        """Begin its last cooling, without waiting for the slices in hand. Returns the most seconds that it takes."""
        is_new, seconds = not job.cancelled, job.wind_down()
        for worker in self.pool:
            if is_new and seconds and job.id in worker.open_jobs:
                worker.outbox.cut_short(job.id)
        return seconds

    def remove(self, job: Job) -> None:
        """A job that has ended."""
        self._runs.pop(job.id, None)
        self._shares.close(job.id)
        for worker in self.pool:
            worker.close_job(job.id)

    def connect(self, name: str, processes: int, outbox: Outbox) -> Worker:
        """A new worker. Call `pool_changed` once it has been welcomed."""
        worker = self.pool.add(name, processes, outbox)
        log.info("worker %s joined with %d processes", name, processes)
        return worker

    def disconnect(self, worker: Worker, reason: str) -> None:
        """Its partitions go to the others."""
        if worker in self.pool:
            log.log(logging.INFO if worker.leaving else logging.WARNING, "worker %s left: %s", worker.name, reason)
            for job_id, lease in list(worker.slices):
                self._take_back(worker, job_id, lease)
            self.pool.remove(worker)
            self.pool_changed(gone=worker.id)

    def pool_changed(self, gone: int | None = None) -> None:
        """Tell every run which workers there are."""
        for job, run in list(self._runs.values()):
            with self._failing_alone(job):
                run.workers_changed(self.pool.sizes, job.seconds, gone)
        self.dispatch()

    def fail(self, job_id: str, reason: str) -> None:
        """End a running job, which keeps its best plan."""
        if job_id in self._runs:
            self._end_job(self._runs[job_id][0], JobState.FAILED, reason)

    def lease_of(self, worker: Worker, report: Report) -> Lease | None:
        """The lease that a report answers, unless it has ended."""
        running = self._runs.get(report.job_id)
        return running[1].ledger.find_lease(report.lease, worker.id) if running else None

    def report(self, worker: Worker, report: Report, checked: Holding | None = None) -> None:
        """Raises `InvalidReportError`, unless the routes come already `checked`."""
        if self._take_back(worker, report.job_id, report.lease):
            worker.count_slice(report.busy_seconds)
        if report.job_id in self._runs:
            job, run = self._runs[report.job_id]
            with self._failing_alone(job):
                taken = run.report(report, worker.id, job.seconds, checked)
                self.counts["slices" if taken else "stale_reports"] += 1
        self.dispatch()

    def propose(self, worker: Worker, job_id: str, proposal: Proposal) -> str:
        """Why it is refused, or nothing."""
        refusal = "the job has ended"
        if job_id in self._runs:
            job, run = self._runs[job_id]
            with self._failing_alone(job):
                refusal = run.propose(proposal, worker.id, job.seconds)
                worker.tell_news(run)
        if not refusal:
            self.dispatch()
        return refusal

    def slice_failed(self, worker: Worker, job_id: str, lease: int, reason: str) -> None:
        """A slice has ended without routes."""
        self._take_back(worker, job_id, lease)
        if job_id in self._runs:
            log.warning("a slice of job %s failed on worker %s: %s", job_id, worker.name, reason)
            self.counts["failed_slices"] += 1
            job, run = self._runs[job_id]
            with self._failing_alone(job):
                run.slice_failed(lease, worker.id, reason, job.seconds)
        self.dispatch()

    def tick(self) -> None:
        """Count the time, and dismiss workers that are silent or stuck."""
        now = self._now()
        passed, self._ticked_at = now - self._ticked_at, now
        self._shares.pass_time(passed, self.processes)
        for job, _ in self._runs.values():
            job.count_pool_time(passed * self.processes)
        for worker in self.pool:
            if passed > SILENCE_SECONDS / 4:
                self.pool.heard_from(worker)  # It was the server that stood still.
            elif now - worker.heard_at > SILENCE_SECONDS:
                self._dismiss(worker, f"silent for {SILENCE_SECONDS:g} s")
            elif any(now > in_hand.due for in_hand in worker.slices.values()):
                self._dismiss(worker, "a slice is long overdue")
        self.dispatch()

    def dispatch(self) -> None:
        """End the jobs that are over, and give every free process a slice."""
        for job, run in list(self._runs.values()):
            with self._failing_alone(job):
                if run.failure:
                    self._end_job(job, JobState.FAILED, run.failure)
                elif run.is_over(job.seconds):
                    self._end_job(job, JobState.FINISHED, "")
        while self._grant():
            pass
        self.pool.spread_news(self.runs)

    def worker_statuses(self) -> list[WorkerStatus]:
        """Of every connected worker."""
        owned = Counter(each.owner for run in self.runs for each in run.ledger.partitions.values())
        return [
            WorkerStatus(
                name=worker.name,
                processes=worker.processes,
                busy_processes=len(worker.slices),
                partitions=owned[worker.id],
                slices=worker.slices_done,
                busy_seconds=worker.busy_seconds,
                connected_seconds=self._now() - worker.connected_at,
            )
            for worker in self.pool
        ]

    def _grant(self) -> bool:
        free = {worker.id: worker for worker in self.pool if worker.has_free_process}
        if not free:
            return False
        for job_id in self._shares.queue():
            job, run = self._runs[job_id]
            if not (round_trips := {worker.id: worker.round_trip for worker in free.values() if worker.can_solve(run)}):
                continue
            with self._failing_alone(job):
                resources = Resources(self.processes, self._shares.share_of(job_id))
                if granted := run.next_slice(round_trips, job.seconds, resources):
                    worker, work, now = free[granted[0]], granted[1], self._now()
                    due = now + work.longest_seconds + OVERDUE_SECONDS
                    job.slice_began()
                    self._shares.slice_began(job_id, work.lease)
                    worker.tell_news(run)
                    worker.give(work, InHand(now, due))
                    return True
        return False

    def _take_back(self, worker: Worker, job_id: str, lease: int) -> bool:
        in_hand = worker.take_back(job_id, lease)
        if in_hand:
            self._shares.slice_ended(job_id, lease, self._now() - in_hand.since)
        return in_hand is not None

    def _dismiss(self, worker: Worker, reason: str) -> None:
        self.disconnect(worker, reason)
        worker.outbox.hang_up(reason)

    @contextlib.contextmanager
    def _failing_alone(self, job: Job) -> Iterator[None]:
        try:
            yield
        except InvalidReportError:
            raise
        except RoadsError as error:
            self._end_job(job, JobState.FAILED, str(error))
        except Exception as error:
            log.exception("job %s cannot go on", job.id)
            self._end_job(job, JobState.FAILED, f"internal error: {error!r}")
