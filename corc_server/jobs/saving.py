"""Keeps the store up to date with the jobs, and keeps in memory what it cannot take."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Callable

from corc_core.database import StoreError
from corc_core.jobs.request import Outcome
from corc_core.jobs.status import JobStatus
from corc_server.jobs import records
from corc_server.jobs.store import Store
from corc_server.runs.job import Job

log = logging.getLogger(__name__)
Assemble = Callable[[], Outcome]


class Saver:
    """No failure to save gets past it: the job goes on, and saving is tried again."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._saved_best: dict[str, object] = {}
        self._unsaved: dict[str, tuple[JobStatus, Assemble | None, float]] = {}  # ended jobs that are not in the store
        self._turns: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def save_progress(self, job: Job) -> None:
        """A running job's status, and its plan if that has changed."""
        if job.run and self._store.durable:
            best = job.run.assembler.best
            changed = best is not self._saved_best.get(job.id)
            if await self._save(job.status(), job.outcome() if changed else None) and not job.ended:
                self._saved_best[job.id] = best

    async def save_ending(self, status: JobStatus, assemble: Assemble | None, ended_at: float) -> None:
        """A job's final status and plan."""
        self._unsaved[status.job_id] = (status, assemble, ended_at)
        if self._store.durable and await self._save(status, assemble, ended_at):
            self.forget(status.job_id)

    async def retry_endings(self) -> None:
        """Store the endings that could not be stored before."""
        for job_id in list(self._unsaved):
            if job_id in self._unsaved and not self._turns[job_id].locked():
                await self.save_ending(*self._unsaved[job_id])

    async def outcome(self, job_id: str) -> Outcome | None:
        """The plan that was last saved, or that waits to be."""
        if job_id in self._unsaved and (assemble := self._unsaved[job_id][1]):
            return await asyncio.to_thread(assemble)
        data = await self._store.plan(job_id)
        return None if data is None else await asyncio.to_thread(records.outcome_from, data)

    def forget(self, job_id: str) -> None:
        """Drop what is held for a job that will not be saved again."""
        for held in (self._saved_best, self._unsaved, self._turns):
            held.pop(job_id, None)

    async def _save(self, status: JobStatus, assemble: Assemble | None, ended_at: float | None = None) -> bool:
        # In turn, or a save that is slow to encode could land on top of a later one.
        async with self._turns[status.job_id]:
            try:
                plan = await asyncio.to_thread(lambda: records.outcome_bytes(assemble())) if assemble else None
                await self._store.save(status.job_id, records.status_bytes(status), plan, ended_at)
            except Exception as error:
                text = "job %s is kept in memory and saving will be tried again: %s"
                log.error(text, status.job_id, error, exc_info=not isinstance(error, StoreError))
                return False
        return True
