"""One job on the real server, solvers and agents, on a clock that gives each worker a core of its own.

Slices are really solved, one after another, and each ends on the clock when it would have if all had run at once.
"""

import asyncio
import heapq
import itertools
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import corc
from corc_core.jobs.request import JobRequest
from corc_core.model.method import Method
from corc_core.protocol.messages import Advert, Proposal, Slice
from corc_core.travel.matrix_view import MatrixView
from corc_server.jobs.registry import TICK_SECONDS, Limits, Registry
from corc_server.jobs.store import Store
from corc_server.pool.dispatcher import Dispatcher
from corc_worker.agents.agents import Agents
from corc_worker.solvers.slices import solve_slice

MESSAGE_SECONDS = 0.001


class Clock:
    """The server does one thing at a time, and the time that this really takes passes on the clock."""

    def __init__(self) -> None:
        self.now = 0.0
        self._due: list[tuple[float, int, bool, Callable[[], object]]] = []
        self._order = itertools.count()

    def after(self, seconds: float, action: Callable[[], object], *, on_server: bool = False) -> None:
        heapq.heappush(self._due, (self.now + seconds, next(self._order), on_server, action))

    def step(self) -> None:
        due, _, on_server, action = heapq.heappop(self._due)
        self.now, began = max(self.now, due), time.monotonic()
        action()
        self.now += on_server * (time.monotonic() - began)


class TimedWorker:
    """An `Outbox` with one solver process."""

    def __init__(self, clock: Clock, dispatcher: Dispatcher) -> None:
        self._clock, self._dispatcher = clock, dispatcher
        self._agents: dict[str, Agents] = {}
        self.worker = dispatcher.connect("simulated", 1, self)

    def open_job(self, job_id: str, method: Method, partition_size: int, roads: object) -> None:
        self._agents[job_id] = Agents(self.worker.id, method, partition_size, partial(self._propose, job_id))
        self._clock.after(MESSAGE_SECONDS, partial(self.worker.lacking_maps.discard, job_id))

    def close_job(self, job_id: str) -> None:
        self._agents.pop(job_id).close()

    def cut_short(self, job_id: str) -> None:
        raise NotImplementedError("a slice is solved whole as soon as it arrives")

    def hang_up(self, reason: str) -> None:
        raise RuntimeError(f"a worker was dismissed: {reason}")

    def send_adverts(self, job_id: str, adverts: list[Advert], retired: list[int]) -> None:
        self._clock.after(MESSAGE_SECONDS, partial(self._hear, job_id, adverts, retired))

    def send_slice(self, work: Slice) -> None:
        profiles = tuple(
            each.among(np.arange(len(each))) if isinstance(each, MatrixView) else each for each in work.problem.profiles
        )
        received = replace(work, problem=replace(work.problem, profiles=profiles))
        self._clock.after(MESSAGE_SECONDS, partial(self._solve, received))

    def _hear(self, job_id: str, adverts: list[Advert], retired: list[int]) -> None:
        if job_id in self._agents:
            self._agents[job_id].hear(adverts, retired)

    def _solve(self, work: Slice) -> None:
        if not (agents := self._agents.get(work.job_id)):
            return
        agents.before_slice(work)
        report = solve_slice(work, threading.Event())

        def finish() -> None:
            proposed = replace(report, proposal=agents.after_slice(work, report))
            self._clock.after(MESSAGE_SECONDS, partial(self._dispatcher.report, self.worker, proposed), on_server=True)

        self._clock.after(report.busy_seconds, finish)

    async def _propose(self, job_id: str, proposal: Proposal) -> str:
        return self._dispatcher.propose(self.worker, job_id, proposal)


async def solve(instance: corc.Instance, method: Method, workers: int) -> tuple[corc.Plan, corc.JobStatus]:
    """The time limit includes making the first plan, as on a running server."""
    clock = Clock()
    with TemporaryDirectory() as folder:
        store = Store(Path(folder))
        registry = Registry(store, Limits(), now=lambda: clock.now)
        pool = [TimedWorker(clock, registry.dispatcher) for _ in range(workers)]

        def tick() -> None:
            for each in pool:
                registry.dispatcher.pool.heard_from(each.worker)
            registry.tick()
            clock.after(TICK_SECONDS, tick, on_server=True)

        job_id = await registry.submit(JobRequest(instance, method))
        while not registry.dispatcher.runs and not registry.status(job_id).state.ended:
            await asyncio.sleep(0.01)
        tick()
        while registry.dispatcher.runs:
            clock.step()
            await asyncio.sleep(0)
        await registry.wait(job_id)
        status, outcome = await registry.result(job_id)
        store.close()
    return corc.Plan(instance, outcome.routes), status
