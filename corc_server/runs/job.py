"""A job that has not ended: its request, its clock and, once partitioned, its run."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from corc_core.evaluation.visit_order import reorder_colocated_visits
from corc_core.jobs.plan import Milestone
from corc_core.jobs.request import JobRequest, Outcome
from corc_core.jobs.status import JobState, JobStatus
from corc_core.model.routes import Routes
from corc_server.pacing.allowance import Allowance
from corc_server.pacing.settings import SETTINGS
from corc_server.runs.preparation import Prepared
from corc_server.runs.prospects import Prospects
from corc_server.runs.reasons import explain
from corc_server.runs.repair import repair
from corc_server.runs.run import Past, Run
from corc_server.runs.stopwatch import Stopwatch

CAPPED_NOTE = "The time limit came before the iterations were done, so this run is not repeatable."


class Job:
    """A request, the seconds that it has had, and its run."""

    def __init__(
        self,
        request: JobRequest,
        status: JobStatus,
        stored: Outcome | None = None,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        """After a restart, `status` and `stored` are the last that were saved."""
        self.id, self.owner, self.instance = status.job_id, status.owner, request.instance
        self.method = request.method.resolved(request.instance.customers)
        self.initial, self._given = stored.routes if stored else request.initial, request.initial
        self.open_ended = request.method.time_limit is None and request.method.iterations is None
        self.resumed, self.ended = stored is not None, False
        self.follows_wall_clock = request.seconds_spent is not None
        self.run: Run | None = None
        self._stopwatch = Stopwatch(max(status.seconds, request.seconds_spent or 0), now)
        self._stopwatch.run(self.follows_wall_clock)
        self._pool_seconds = 0.0  # solver time that the pool has had since the job was partitioned
        self._has_workers = self._has_had_slice = self.cancelled = False
        self._status = replace(status, time_limit=self.method.time_limit)
        self._stored = stored

    @property
    def seconds(self) -> float:
        """What counts against the time limit."""
        return self._stopwatch.seconds

    @property
    def may_end_early(self) -> bool:
        """Whether more solver time brings its end nearer."""
        method = self.method
        return method.iterations is not None or method.stop_when_full or bool(self.run and self.run.pacing.tiny)

    def pool_is(self, *, available: bool) -> None:
        """The clock runs only while there are workers."""
        self._has_workers = available
        self._stopwatch.run(self.follows_wall_clock or (available and self._has_had_slice))

    def slice_began(self) -> None:
        """The clock starts with the first, so that no job spends its time limit in the queue."""
        self._has_had_slice = True
        self._stopwatch.run(True)

    def wind_down(self) -> float:
        """Mark it as cancelled, and begin a last cooling. Returns the most seconds that this takes."""
        self.cancelled = True
        return self.run.wind_down(self.seconds) if self.run and self._has_workers else 0

    def end(self, state: JobState, message: str) -> JobStatus:
        """Stop the clock, and give the final status."""
        self.ended = True
        self._stopwatch.run(False)
        if self.run:
            self.run.review(self.seconds)
        state = JobState.CANCELLED if self.cancelled and state == JobState.FINISHED else state
        return replace(self.status(), state=state, message=message)

    def start(self, prepared: Prepared) -> None:
        """Begin the search."""
        if not self.follows_wall_clock:
            # Time in a queue is not the job's own. A crowded server prepares slowly, so a slice's time is kept.
            spare = (self.method.time_limit or math.inf) - self.seconds - SETTINGS.usual_short_slice
            self._stopwatch.add(max(min(prepared.seconds, spare), 0))
        seconds, status = self.seconds, self._status
        continued = len(prepared.initial.routes) and not len(prepared.initial.unserved) and not self.resumed
        progress = SETTINGS.continued_progress if continued else 0
        if self.resumed:
            progress = 0 if self.method.iterations else min(seconds / (self.method.time_limit or 1), 1)
        history: tuple[Milestone, ...] = self._stored.history if self._stored else ()
        delivery = SETTINGS.timetable_delivery_seconds if self.instance.clock else SETTINGS.delivery_seconds
        held_back = delivery * self.instance.customers * self.follows_wall_clock
        pacing = replace(prepared.pacing, open_ended=self.open_ended and prepared.pacing.may_end_early)
        allowance = Allowance(pacing, seconds, progress, status.iterations, held_back)
        allowance.hottest, allowance.follows_wall_clock = progress if continued else 0, self.follows_wall_clock
        self.run = Run(self.id, prepared, allowance, Past(history, status.operations, status.seconds_to_full))
        if not self.resumed:
            self._status = replace(status, notes=(*status.notes, *prepared.notes))

    def add_note(self, note: str) -> None:
        """Something that its user should hear."""
        if note not in self._status.notes:
            self._status = replace(self._status, notes=(*self._status.notes, note))

    def count_pool_time(self, seconds: float) -> None:
        """Add solver time that the pool has had, whoever used it."""
        self._pool_seconds += seconds

    def status(self) -> JobStatus:
        state, message = JobState.RUNNING if self.run else JobState.PARTITIONING, ""
        if not self._has_workers:
            state, message = JobState.WAITING, "waiting for a worker"
        status = replace(self._status, state=state, message=message, seconds=self.seconds)
        if self._is_capped(status.seconds) and CAPPED_NOTE not in status.notes:
            status = replace(status, notes=(*status.notes, CAPPED_NOTE))
        if self.run is None:
            return status
        busy_percent = min(100 * self.run.busy_seconds / max(self._pool_seconds, 1e-9), 100)
        return replace(self.run.described(status), solver_busy_percent=busy_percent)

    def _is_capped(self, seconds: float) -> bool:
        """Whether the time limit has come, perhaps before any search, with iterations still to do."""
        if self.method.iterations is None or self.method.time_limit is None:
            return False
        if self.run is None:
            return seconds >= self.method.time_limit
        return self.run.iterations < self.method.iterations and self.run.allowance.is_out_of_time(seconds)

    @property
    def has_plan(self) -> bool:
        return self.run is not None or self._stored is not None

    def outcome(self) -> Callable[[], Outcome]:
        """The best plan as it is now, to be assembled later and in any thread."""
        instance, stored, initial = self.instance, self._stored, self.initial or Routes.empty()
        best = self.run.assembler.best if self.run else None
        prospects = self.run.endgame.prospects if self.run else None
        history = tuple(self.run.assembler.history) if self.run else ()
        earlier, exhausted = self._given, bool(self.run and self.run.is_exhausted)

        @cache
        def assemble() -> Outcome:
            if best is None and stored:
                return stored
            routes = best.routes(instance, earlier) if best else repair(instance.problem, initial)[0]
            routes = reorder_colocated_visits(instance.problem, routes)
            outcome = explain(prospects or Prospects.of(instance.problem), routes, instance, exhausted=exhausted)
            return replace(outcome, history=history)

        return assemble
