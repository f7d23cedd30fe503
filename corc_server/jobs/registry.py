"""Every job's life: accepted and stored, partitioned, saved as it runs, ended, and taken up again after a restart."""

import asyncio
import contextlib
import logging
import math
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from corc_core.database import StoreError
from corc_core.errors import CorcError, LimitError
from corc_core.jobs.request import JobRequest, Outcome
from corc_core.jobs.status import JobState, JobStatus, PartitionStatus
from corc_core.limits import MAX_CUSTOMERS
from corc_core.model.instance import Instance
from corc_server.jobs import records
from corc_server.jobs.leases import Leases
from corc_server.jobs.preparing import Preparer
from corc_server.jobs.road_access import RoadAccess, watch_osrm
from corc_server.jobs.saving import Saver
from corc_server.jobs.store import Store, StoredJob
from corc_server.pool.dispatcher import Dispatcher
from corc_server.runs.job import Job

log = logging.getLogger(__name__)
TICK_SECONDS = 0.05
SAVE_SECONDS, LONGEST_SAVE_SECONDS = 3.0, 10.0
# So many deleted jobs are remembered, so that deleting one again succeeds.
DELETED_KEPT = 10_000


class UnknownJobError(CorcError):
    """There is no such job, or it is not the caller's."""

    def __init__(self, job_id: str) -> None:
        super().__init__(f"there is no job {job_id!r}")


class NoPlanError(CorcError):
    """The job has no plan to give."""


class RequestIdReusedError(CorcError):
    """The same request id came with a different request."""


@dataclass(frozen=True)
class Limits:
    """How much a server takes on, and for how long."""

    customers: int = MAX_CUSTOMERS
    jobs: int = 1000  # that have not ended
    watchers: int = 1000
    upload_mib: int = 4096  # of all the jobs that are arriving at one time
    keep_seconds: float = math.inf  # after a job has ended

    def check_size(self, instance: Instance) -> None:
        if instance.customers > self.customers:
            raise LimitError(f"{instance.customers:,} customers is over this server's limit of {self.customers:,}")


@dataclass(eq=False)
class _Live:
    job: Job
    over: asyncio.Event = field(default_factory=asyncio.Event)
    preparing: asyncio.Task[None] | None = None
    watching: asyncio.Task[None] | None = None  # its OSRM server
    ending: asyncio.Task[None] | None = None


class Registry:
    """All the jobs of a server."""

    def __init__(
        self,
        store: Store,
        limits: Limits,
        expected_processes: int = 0,
        now: Callable[[], float] = time.monotonic,
        roads: RoadAccess | None = None,
        list_other_map_keys: Callable[[], set[str]] = set,
    ) -> None:
        """With `expected_processes`, jobs are partitioned while those workers are still starting.

        The maps of `list_other_map_keys` are kept although no job uses them.
        """
        self.stopping = False
        self.limits = limits
        self.leases = Leases(now)
        self.dispatcher = Dispatcher(self.end, now)
        self._expected_processes, self._now = expected_processes, now
        self._store, self._saver, self._preparer = store, Saver(store), Preparer()
        self._roads, self._list_other_map_keys = roads or RoadAccess(), list_other_map_keys
        self._live: dict[str, _Live] = {}
        self._ended: dict[str, JobStatus] = {}
        self._ended_at: dict[str, float] = {}
        self._deleted: dict[str, str] = {}  # owners
        self._requests: dict[tuple[str, str], tuple[str, str]] = {}  # a job's id and digest, by owner and request id
        self._submitting = asyncio.Lock()

    @property
    def map_keys(self) -> set[str]:
        """Of the maps that unfinished jobs use."""
        return {live.job.instance.roads.map_key for live in self._live.values() if live.job.instance.roads}

    async def map_file(self, key: str) -> Path | None:
        """The file of a map that an unfinished job uses."""
        return await asyncio.to_thread(self._roads.map_file, key) if key in self.map_keys else None

    async def restore(self) -> None:
        """Take up what the store holds. One job that cannot be read keeps no other from going on."""
        for stored in await self._store.jobs():
            status = records.status_from(stored.status)
            self._requests[status.owner, stored.request_id] = (stored.id, stored.digest)
            if status.temporary:
                self.leases.add(stored.id)
            if not status.state.ended:
                try:
                    request, outcome = await self._stored_request(stored.id), await self._saver.outcome(stored.id)
                    self._live[stored.id] = _Live(Job(request, status, outcome, self._now))
                    log.info("job %s goes on from %.0f s", stored.id, status.seconds)
                    continue
                except Exception as error:
                    log.error("job %s cannot be taken up again: %s", stored.id, error)
                    status = replace(status, state=JobState.FAILED, message=f"it cannot be taken up again: {error}")
            self._ended[stored.id], self._ended_at[stored.id] = status, stored.ended_at or time.time()

    async def serve(self) -> None:
        """Keep the jobs moving, until cancelled."""
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._keep_house())
            while True:
                self.tick()
                await asyncio.sleep(TICK_SECONDS)

    async def submit(self, request: JobRequest, owner: str = "") -> str:
        """Returns once the job is stored."""
        instance = request.instance
        self.limits.check_size(instance)
        status = JobStatus(
            secrets.token_hex(6), instance.name, JobState.WAITING, instance.customers, instance.customers,
            submitted_at=time.time(), owner=owner, notes=request.notes, temporary=request.temporary,
        )  # fmt: skip
        job = Job(request, status, now=self._now)
        for warning in await asyncio.to_thread(self._roads.admit, instance) if instance.roads else ():
            job.add_note(warning)
        digest = await asyncio.to_thread(records.request_digest, request) if request.request_id else ""
        async with self._submitting:
            if request.request_id and (owner, request.request_id) in self._requests:
                return await self._same_job(*self._requests[owner, request.request_id], digest)
            if len(self._live) >= self.limits.jobs:
                raise LimitError(f"the server already has its limit of {self.limits.jobs:,} unfinished jobs")
            if instance.roads:
                await asyncio.to_thread(self._roads.keep, instance.roads)
            stored = StoredJob(job.id, request.request_id, digest, records.status_bytes(job.status()))
            await self._store.add(stored, records.request_bytes(request) if self._store.durable else ())
            self._requests[owner, request.request_id] = (job.id, digest)
            self._live[job.id] = _Live(job)
            if request.temporary:
                self.leases.add(job.id)
        log.info("job %s accepted: %r", job.id, instance)
        self.tick()
        return job.id

    async def admit_roads(self, instance: Instance) -> None:
        """For an instance that is measured here without being a job. Raises what `submit` would."""
        if instance.roads:
            await asyncio.to_thread(self._roads.admit, instance)

    def status(self, job_id: str) -> JobStatus:
        """How a job stands now."""
        if job_id in self._live:
            return self._live[job_id].job.status()
        if job_id not in self._ended:
            raise UnknownJobError(job_id)
        return self._ended[job_id]

    def partitions(self, job_id: str) -> list[PartitionStatus]:
        run = self._live[job_id].job.run if job_id in self._live else None
        return list(run.ledger.statuses()) if run else []

    def owner(self, job_id: str) -> str:
        """Also of a job that was lately deleted."""
        return self._deleted[job_id] if job_id in self._deleted else self.status(job_id).owner

    def statuses(self) -> list[JobStatus]:
        """Of every job, oldest first."""
        return sorted(map(self.status, [*self._ended, *self._live]), key=lambda status: status.submitted_at)

    async def wait(self, job_id: str, seconds: float | None = None) -> None:
        """Until the job ends, or for `seconds`."""
        if job_id in self._live:
            with self.leases.hold(job_id), contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._live[job_id].over.wait(), seconds)

    async def result(self, job_id: str) -> tuple[JobStatus, Outcome]:
        """The best plan so far, and the status that goes with it."""
        status, live = self.status(job_id), self._live.get(job_id)
        if status.state == JobState.FAILED and not status.partitions:
            raise NoPlanError(f"job {job_id} failed: {status.message}")
        if live and not live.job.has_plan:
            raise NoPlanError(f"job {job_id} has no plan yet: it is {status.message or status.state}")
        outcome = await (asyncio.to_thread(live.job.outcome()) if live else self._saver.outcome(job_id))
        if outcome is None:
            raise UnknownJobError(job_id)
        return status, outcome

    async def instance(self, job_id: str) -> Instance:
        """The instance that was submitted."""
        self.status(job_id)
        live = self._live.get(job_id)
        return live.job.instance if live else (await self._stored_request(job_id)).instance

    async def read_attachment(self, job_id: str) -> list[bytes]:
        """In pieces."""
        return await asyncio.to_thread(records.extract_attachment, await self._store.request_pieces(job_id))

    async def cancel(self, job_id: str, *, at_once: bool = False) -> JobStatus:
        """End a job, after a last quick cooling unless `at_once`, and keep its best plan."""
        if not at_once and (live := self._live.get(job_id)) and not live.ending:
            await self.wait(job_id, self.dispatcher.wind_down(live.job))
        if job_id in self._live:
            await asyncio.shield(self.end(self._live[job_id].job, JobState.CANCELLED, ""))
        return self.status(job_id)

    async def delete(self, job_id: str) -> None:
        """End a job, and remove it from memory and from the store."""
        if job_id in self._deleted:
            return
        owner = (await self.cancel(job_id, at_once=True)).owner
        await self._store.delete(job_id)
        self._deleted[job_id] = owner
        if len(self._deleted) > DELETED_KEPT:
            del self._deleted[next(iter(self._deleted))]
        self._ended.pop(job_id, None)
        self._ended_at.pop(job_id, None)
        self._saver.forget(job_id)
        self.leases.remove(job_id)
        self._requests = {key: value for key, value in self._requests.items() if value[0] != job_id}

    def end(self, job: Job, state: JobState, message: str) -> asyncio.Task[None]:
        """Stop all work on a job. The task is done when the ending is stored and known."""
        live = self._live[job.id]
        if live.ending is None:
            self.dispatcher.remove(job)
            for task in filter(None, (live.preparing, live.watching)):
                task.cancel()
            live.ending = asyncio.create_task(self._conclude(live, job.end(state, message)))
        return live.ending

    def tick(self) -> None:
        """Start and end whatever is due."""
        processes = max(self.dispatcher.processes, self._expected_processes)
        for live in [live for live in self._live.values() if not live.ending]:
            job = live.job
            job.pool_is(available=processes > 0)
            # A job whose time has run out with no worker still gets its first plan.
            if live.preparing is None and (processes or job.seconds > (job.method.time_limit or math.inf)):
                live.preparing = asyncio.create_task(self._prepare(job, processes))
        self.dispatcher.tick()

    async def save_running_jobs(self) -> None:
        """Store every plan that is newer than the store's."""
        for live in list(self._live.values()):
            if not live.ending:
                await self._saver.save_progress(live.job)
        await self._saver.retry_endings()

    async def delete_expired_jobs(self) -> None:
        """Those that ended longer ago than jobs are kept, and temporary ones that no client uses."""
        ended_before = time.time() - self.limits.keep_seconds
        expired = [job_id for job_id, ended_at in self._ended_at.items() if ended_at < ended_before]
        for job_id in [*self.leases.list_expired(), *expired]:
            try:
                await self.delete(job_id)
                log.info("job %s has expired, and is deleted", job_id)
            except (StoreError, UnknownJobError) as error:
                log.warning("job %s has expired, but is not deleted: %s", job_id, error)

    async def _same_job(self, job_id: str, first_digest: str, digest: str) -> str:
        if first_digest != digest and self._store.durable:  # Another release may have digested it in another way.
            first_digest = await asyncio.to_thread(records.request_digest, await self._stored_request(job_id))
        if first_digest != digest:
            raise RequestIdReusedError(f"that request_id belongs to job {job_id}, which is a different request")
        return job_id

    async def _prepare(self, job: Job, processes: int) -> None:
        try:
            if roads := job.instance.roads:
                await asyncio.to_thread(self._roads.open, roads)
                if roads.osrm:
                    self._live[job.id].watching = asyncio.create_task(watch_osrm(job.instance, job.add_note))
            job.start(await self._preparer.prepare(job, processes))
            self.dispatcher.add(job)
        except CorcError as error:
            self.end(job, JobState.FAILED, str(error))
        except Exception as error:
            log.exception("job %s could not be partitioned", job.id)
            self.end(job, JobState.FAILED, f"partitioning failed: {error!r}")

    async def _conclude(self, live: _Live, status: JobStatus) -> None:
        """Nobody hears that a job has ended until its plan is stored, or storing has failed."""
        job, ended_at = live.job, time.time()
        assemble = None if status.state == JobState.FAILED and not job.has_plan else job.outcome()
        await self._saver.save_ending(status, assemble, ended_at)
        self._ended[job.id], self._ended_at[job.id] = status, ended_at
        del self._live[job.id]
        live.over.set()
        outcome = status.message or f"cost {status.cost:.10g}, {status.unserved} unserved"
        log.info("job %s %s after %.1f s: %s", job.id, status.state, status.seconds, outcome)

    async def _keep_house(self) -> None:
        while self._store.durable:
            began = self._now()
            await self.save_running_jobs()
            await self.delete_expired_jobs()
            with contextlib.suppress(StoreError):
                await self._store.checkpoint()
            async with self._submitting:
                self._roads.keep_only(self.map_keys | self._list_other_map_keys())
            await asyncio.sleep(min(max(SAVE_SECONDS, 10 * (self._now() - began)), LONGEST_SAVE_SECONDS))

    async def _stored_request(self, job_id: str) -> JobRequest:
        return await asyncio.to_thread(records.request_from, await self._store.request_pieces(job_id))
