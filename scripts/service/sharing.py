"""How quickly a server answers, and solves a small job, alone and beside a huge job, a matrix job and a road job."""

import statistics
import tempfile
import threading
import time
from pathlib import Path

import click
import numpy as np

import corc
from scripts.cluster import Cluster, wait_until
from scripts.service.instances import instance_of

LONG = corc.Method(time_limit=3600)
SMALL_JOBS = {"60 stops, to its end": (60, None), "100 stops, 2,000,000 iterations": (100, 2_000_000)}


def small_job_seconds(client: corc.Client, repeats: int) -> dict[str, float]:
    """The median time from submitting to having the plan."""

    def once(customers: int, iterations: int | None) -> float:
        began = time.monotonic()
        corc.solve(corc.generate(customers, 6, utilisation=0.9), LONG, connect=client, iterations=iterations)
        return time.monotonic() - began

    return {name: statistics.median(once(*job) for _ in range(repeats)) for name, job in SMALL_JOBS.items()}


def keep_asking(cluster: Cluster, job: str, waits: list[float], stop: threading.Event) -> None:
    """Ask for a status every 20 ms. An answer that is late also counts for the questions that it held up."""
    with cluster.client() as client:
        client.status(job)
        while not stop.wait(0.02):
            began = time.monotonic()
            client.status(job)
            waits.extend(np.arange(time.monotonic() - began, 0, -0.02).tolist())


def percentiles(waits: list[float]) -> str:
    """In milliseconds."""
    median, slow, slowest = 1000 * np.percentile(waits, [50, 99, 100])
    return f"median {median:.0f} ms, 99th percentile {slow:.0f} ms, longest {slowest:.0f} ms"


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--huge", default=1_000_000, help="Stops in the huge job.")
@click.option("--matrix", default=6000, help="Stops in the matrix job, on six routes.")
@click.option("--roads", default=2000, help="Stops in the road job.")
@click.option("--processes", default=2)
@click.option("--seconds", default=30.0, help="For how long the status is asked while the three jobs run.")
@click.option("--repeats", default=3)
def main(huge: int, matrix: int, roads: int, processes: int, seconds: float, repeats: int) -> None:
    with (
        tempfile.TemporaryDirectory() as name,
        Cluster(Path(name)) as cluster,
        cluster.start_server().client() as client,
    ):
        cluster.start_worker("--processes", processes)
        cluster.wait_for_workers(1)
        large = {
            kind: instance_of(kind, size, 0, cluster.folder) for kind, size in (("matrix", matrix), ("roads", roads))
        }
        large["huge"] = corc.generate(huge, huge // 25, identical=True)
        alone = small_job_seconds(client, repeats)
        waits: list[float] = []
        stop = threading.Event()
        asking = threading.Thread(target=keep_asking, args=(cluster, client.jobs()[0].job_id, waits, stop), daemon=True)
        asking.start()
        jobs = {kind: client.submit(instance, LONG) for kind, instance in large.items()}
        wait_until(lambda: all(client.status(job).iterations for job in jobs.values()), 600)
        click.echo(f"status while they arrive and are partitioned: {percentiles(waits)}")
        waits.clear()
        time.sleep(seconds)
        click.echo(f"status while they run: {percentiles(waits)}")
        stop.set()
        asking.join()
        for job, beside in small_job_seconds(client, repeats).items():
            click.echo(f"{job}: {alone[job]:.1f} s alone, {beside:.1f} s beside them")
        for kind, status in zip(jobs, map(client.status, jobs.values()), strict=True):
            click.echo(f"{kind}: {status.iterations:,} iterations, {status.solver_busy_percent:.0f}% of the pool")


if __name__ == "__main__":
    main()
