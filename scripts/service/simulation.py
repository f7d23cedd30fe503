"""Drive the real ledger, dispatcher and store through faults, with a clock of its own. A seed repeats a run.

No stop or vehicle may be lost or doubled, no stored plan may get worse, and every job must finish.
"""

import asyncio
import logging
import random
import tempfile
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click
import numpy as np

import corc
from corc_core.evaluation.faults import find_faults
from corc_core.evaluation.score import Score, score_of
from corc_core.jobs.request import JobRequest
from corc_core.protocol.messages import SILENCE_SECONDS
from corc_server.jobs.records import outcome_from
from corc_server.jobs.registry import Limits, Registry
from corc_server.jobs.store import Store
from corc_server.pool.workers import Worker
from corc_server.runs.run import Run
from scripts.service.simulated_worker import SimulatedWorker

# Each with its weight. The first three strike the next message.
FAULTS = {"lost": 3, "late": 10, "repeated": 10, "dead worker": 2, "silent worker": 1, "restart": 1}
WORKERS, JOBS, JOB_SECONDS = 3, 2, 60.0


class BrokenPromiseError(Exception):
    """The service has lost, doubled or spoilt something."""


class Simulation:
    """One seeded run, with its store in `folder`."""

    def __init__(self, folder: Path, seed: int) -> None:
        self.counts: Counter[str] = Counter()
        self._folder, self._dice, self._now = folder, random.Random(seed), 0.0
        self._jobs: dict[str, corc.Instance] = {}
        self._stored: dict[str, Score] = {}
        self._start_server()

    async def run(self, faults: int) -> None:
        """Strike so many times, and then let the jobs finish in peace."""
        try:
            for _ in range(faults):
                await self._keep_jobs_running()
                await self._step("")
                (fault,) = self._dice.choices(list(FAULTS), list(FAULTS.values()))
                while not await self._step(fault):
                    await self._keep_jobs_running()
                self.counts[fault] += 1
            deadline = self._now + 10 * JOB_SECONDS
            while self._jobs:
                await self._step("")
                _require(self._now < deadline, "a job does not end")
        finally:
            self._store.close()

    def _start_server(self) -> None:
        self._store = Store(self._folder)
        self._registry = Registry(self._store, Limits(), now=lambda: self._now)
        self._workers: dict[Worker, SimulatedWorker] = {}
        self._silent_until: dict[Worker, float] = {}
        self._under_way: list[tuple[float, Callable[[], object]]] = []

    async def _keep_jobs_running(self) -> None:
        while len(self._jobs) < JOBS:
            await self._submit()

    async def _submit(self) -> None:
        dice, customers = self._dice, self._dice.randint(85, 150)
        seed = dice.randrange(2**32)
        instance = corc.generate(
            customers, dice.randint(8, 40), utilisation=dice.uniform(0.3, 1), seed=seed, identical=seed % 2 == 0
        )
        if seed % 4 == 0:
            instance = instance.with_vehicles(2 * customers)  # More than a slice is ever offered.
        partitions, starve = dice.randint(1, 8), dice.choice([0, 0.4])
        method = corc.Method(time_limit=JOB_SECONDS, partitioner="sweep", partitions=partitions, starve=starve)
        # With a clock from the start, the real time that partitioning takes does not count.
        self._jobs[await self._registry.submit(JobRequest(instance, method, seconds_spent=0))] = instance
        await _quiet()

    async def _step(self, fault: str) -> bool:
        """Whether the fault struck: one that needs a message may find none."""
        self._now += self._dice.uniform(0, 0.3)
        self._tend_workers()
        worker = self._dice.choice(list(self._workers))
        struck = await self._strike(fault, worker) or self._speak(worker, fault)
        due = [deliver for when, deliver in self._under_way if when <= self._now]
        self._under_way = [(when, deliver) for when, deliver in self._under_way if when > self._now]
        for deliver in due:
            deliver()
        self._registry.tick()
        await _quiet()
        for run in self._registry.dispatcher.runs:
            _check_ledger(run)
        await self._check_store(after_saving=self._dice.random() < 0.1)
        return struck

    def _tend_workers(self) -> None:
        dispatcher = self._registry.dispatcher
        self._workers = {worker: its for worker, its in self._workers.items() if worker in dispatcher.pool}
        while len(self._workers) < WORKERS:
            outbox = SimulatedWorker(self._dice)
            self._workers[dispatcher.connect("simulated", self._dice.randint(1, 2), outbox)] = outbox
            dispatcher.pool_changed()
        for worker in self._workers:
            if self._silent_until.get(worker, 0) <= self._now:
                dispatcher.pool.heard_from(worker)

    async def _strike(self, fault: str, worker: Worker) -> bool:
        if fault == "dead worker":
            self._speak(worker, "late")
            self._registry.dispatcher.disconnect(worker, "it died")
        elif fault == "silent worker":
            self._silent_until[worker] = self._now + self._dice.uniform(0.5, 2) * SILENCE_SECONDS
        elif fault == "restart":
            self._store.close()
            self._start_server()
            await self._registry.restore()
            self._tend_workers()
            self._registry.tick()
            await _quiet()
        return fault in ("dead worker", "silent worker", "restart")

    def _speak(self, worker: Worker, fault: str) -> bool:
        """Send a report or a proposal, if the worker has one."""
        dice, dispatcher, its = self._dice, self._registry.dispatcher, self._workers[worker]
        message: Callable[[], object]
        if its.slices and dice.random() < 0.8:
            report = its.solve_one()
            message = partial(dispatcher.report, worker, report)
        elif its.adverts and (proposal := its.proposal(job_id := dice.choice(list(its.adverts)))):
            message = partial(dispatcher.propose, worker, job_id, proposal)
        else:
            return False
        sent, delay = max(self._now, self._silent_until.get(worker, 0)), dice.expovariate(0.5)
        delays = {"lost": (), "late": (delay,), "repeated": (0, delay)}.get(fault, (0,))
        self._under_way += [(sent + each, message) for each in delays]
        return True

    async def _check_store(self, *, after_saving: bool) -> None:
        if after_saving:
            await self._registry.save_running_jobs()
        for job_id, instance in list(self._jobs.items()):
            status = self._registry.status(job_id)
            _require(status.state != corc.JobState.FAILED, f"a job failed: {status.message}")
            if after_saving or status.state.ended:
                data = await self._store.plan(job_id)
                _require(data is not None or not status.partitions, "a plan is not stored")
                if data is not None:
                    self._check_plan(job_id, instance, data)
            if status.state.ended:
                self.counts.update(jobs=1, operations=sum(vars(status.operations).values()))
                await self._registry.delete(job_id)
                del self._jobs[job_id]

    def _check_plan(self, job_id: str, instance: corc.Instance, data: bytes) -> None:
        routes = outcome_from(data).routes
        _require(not find_faults(instance.problem, routes), "a stored plan is not valid")
        score = score_of(instance.problem, routes)
        before = self._stored.get(job_id, score)
        _require(score <= before._replace(cost=before.cost * (1 + 1e-9)), "a stored plan got worse")
        self._stored[job_id] = score


def _check_ledger(run: Run) -> None:
    holdings, prospects = [each.holding for each in run.ledger.partitions.values()], run.endgame.prospects
    stops = np.sort(np.concatenate([prospects.hopeless, *(each.customers for each in holdings)]))
    vehicles = np.sort(np.concatenate([part for each in holdings for part in (each.routes.vehicles, each.spare)]))
    _require(np.array_equal(stops, prospects.problem.customer_rows), "a stop is lost or doubled")
    _require(np.array_equal(vehicles, np.arange(len(prospects.problem.vehicles))), "a vehicle is lost or doubled")


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise BrokenPromiseError(otherwise)


async def _quiet() -> None:
    """Let what the server does in threads come to an end, so that their speed changes nothing."""
    while others := asyncio.all_tasks() - {asyncio.current_task()}:
        await asyncio.wait(others)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--faults", default=100_000)
@click.option("--seed", default=0)
def main(faults: int, seed: int) -> None:
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        simulation = Simulation(Path(folder), seed)
        asyncio.run(simulation.run(faults))
    click.echo(f"Nothing was lost, doubled or made worse: {dict(simulation.counts.most_common())}")


if __name__ == "__main__":
    main()
