"""Run jobs while killing and freezing workers and killing the server. Every job must end with a valid, full plan."""

import random
import signal
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import click

import corc
from corc_core.evaluation.score import score_of
from corc_core.protocol.messages import SILENCE_SECONDS
from corc_server.jobs.records import outcome_from
from scripts.cluster import Cluster, wait_until
from scripts.service.instances import KINDS, instance_of

FAULTS = ("kill a worker", "freeze a worker", "kill the server")
PATIENT_TIME_LIMIT = 3600.0


class BrokenPromiseError(Exception):
    pass


class FaultRun:
    def __init__(
        self, cluster: Cluster, seed: int, job_seconds: float, *, patient: bool = False, kinds: Sequence[str] = KINDS
    ) -> None:
        """A `patient` run lets a job go on past `job_seconds` until it is full, so the machine's speed is no matter."""
        self.cluster, self.random, self.job_seconds = cluster, random.Random(seed), job_seconds
        self.kinds = kinds
        self.time_limit = PATIENT_TIME_LIMIT if patient else job_seconds
        self.jobs: dict[str, corc.Instance] = {}
        self.stored: dict[str, tuple[int, float]] = {}
        self.frozen: dict[int, float] = {}  # when to let each worker go on

    def run(self, faults: int, pause: float) -> Counter[str]:
        for _ in range(2):
            self.cluster.start_worker()
        kinds = [FAULTS[index % len(FAULTS)] for index in range(faults)]
        self.random.shuffle(kinds)
        with self.cluster.client() as client:
            for kind in kinds:
                self._keep_two_jobs_running(client)
                self._pass_time(self.random.uniform(0.5, 1.5) * pause)
                self._strike(kind)
            wait_until(lambda: self._pass_time(0.2) and not self._still_running(client), 300)
            for job_id, instance in self.jobs.items():
                plan = client.result(job_id)
                if not (plan.full and corc.check(instance, plan).valid):
                    raise BrokenPromiseError(f"job {job_id} ended with {plan}")
        if self.stored.keys() != self.jobs.keys() or "Traceback" in self.cluster.log:
            raise BrokenPromiseError(f"a plan was not stored, or a program failed:\n{self.cluster.log}")
        return Counter(kinds)

    def _still_running(self, client: corc.Client) -> int:
        """After ending the jobs of a patient run that have had their time."""
        for job in client.jobs():
            if not job.state.ended and not job.unserved and self.time_limit > job.seconds > self.job_seconds:
                client.cancel(job.job_id)
        return sum(not job.state.ended for job in client.jobs())

    def _keep_two_jobs_running(self, client: corc.Client) -> None:
        while self._still_running(client) < 2:
            kind, seed = self.kinds[len(self.jobs) % len(self.kinds)], self.random.randrange(2**32)
            customers = self.random.randrange(1000, 6000) // (4 if kind == "roads" else 1)
            instance = instance_of(kind, customers, seed, self.cluster.folder)
            method = corc.Method(time_limit=self.time_limit, partitioner=self.random.choice(["routes", "grid"]))
            self.jobs[client.submit(instance, method)] = instance

    def _strike(self, kind: str) -> None:
        index = self.random.randrange(2)
        if kind == "kill the server":
            self.cluster.kill_server()
            self.cluster.start_server()
        elif kind == "kill a worker":
            worker = self.cluster.workers.pop(index)
            worker.kill()
            worker.wait()
            self.cluster.start_worker()
        else:
            worker = self.cluster.workers[index]
            worker.send_signal(signal.SIGSTOP)
            self.frozen[worker.pid] = time.monotonic() + self.random.choice([1, SILENCE_SECONDS + 2])

    def _pass_time(self, seconds: float) -> bool:
        until = time.monotonic() + seconds
        while time.monotonic() < until:
            for worker in self.cluster.workers:
                if self.frozen.get(worker.pid, float("inf")) < time.monotonic():
                    worker.send_signal(signal.SIGCONT)
                    del self.frozen[worker.pid]
            self._check_stored_plans()
            time.sleep(0.25)
        return True

    def _check_stored_plans(self) -> None:
        for job_id, data in self.cluster.stored_plans().items():
            missed, cost = score_of(self.jobs[job_id].problem, outcome_from(data).routes)
            if (missed, cost) > self.stored.get(job_id, (missed, cost)):
                raise BrokenPromiseError(
                    f"job {job_id}'s stored plan went from {self.stored[job_id]} to {missed, cost}"
                )
            self.stored[job_id] = (missed, cost)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--faults", default=54)
@click.option("--seed", default=0)
@click.option("--pause", default=2.5, help="Mean seconds between faults.")
@click.option("--job-seconds", default=15.0)
@click.option("--kind", "kinds", type=click.Choice(KINDS), multiple=True, default=KINDS, help="Jobs take turns.")
def main(faults: int, seed: int, pause: float, job_seconds: float, kinds: tuple[str, ...]) -> None:
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster:
        run = FaultRun(cluster.start_server(), seed, job_seconds, kinds=kinds)
        struck = run.run(faults, pause)
    click.echo(f"{len(run.jobs)} jobs ended valid and full, and no stored plan got worse, through {dict(struck)}.")


if __name__ == "__main__":
    main()
