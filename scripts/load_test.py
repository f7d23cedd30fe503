"""The server's CPU cost for each slice, under simulated workers.

They are real workers, agents and all, but for their solvers: those wait out each slice and report the same routes.
"""

import asyncio
import tempfile
import time
from pathlib import Path

import click
import grpc
import psutil

import corc
from corc_core.protocol.messages import Report, Slice
from corc_core.protocol.transport import Endpoint
from corc_core.stubs.workers_pb2_grpc import WorkerServiceStub
from corc_worker.connection.session import Session
from corc_worker.processes.solver_pool import SolverPool
from scripts.cluster import Cluster, wait_until


class IdleSolvers(SolverPool):
    async def solve(self, work: Slice) -> Report:
        await asyncio.sleep(work.budget.seconds)
        return Report(work.job_id, work.lease, work.version, work.routes, busy_seconds=work.budget.seconds)


async def simulate_worker(address: str, name: str, processes: int) -> None:
    async with Endpoint(address).channel(grpc.aio) as channel:
        await Session(WorkerServiceStub(channel).Work(), name, IdleSolvers(processes)).run(asyncio.Event())


def measure(cluster: Cluster, workers: int, processes: int, customers: int, seconds: float) -> str:
    assert cluster.server
    server = psutil.Process(cluster.server.pid)
    cluster.wait_for_workers(workers)
    with cluster.client() as client:

        def totals() -> tuple[float, ...]:
            pool, exchanges = client.workers(), client.status(job).operations.route_exchanges
            slices, busy = sum(worker.slices for worker in pool), sum(worker.busy_seconds for worker in pool)
            return time.monotonic(), sum(server.cpu_times()[:2]), slices, busy, exchanges

        job = client.submit(corc.generate(customers, customers // 25, identical=True), corc.Method(time_limit=3600))
        wait_until(lambda: totals()[2] >= 2 * workers * processes, 600)
        before = totals()
        time.sleep(seconds)
        wall, cpu, slices, busy, exchanges = (after - first for first, after in zip(before, totals(), strict=True))
        partitions = client.cancel(job, at_once=True).partitions
    return (
        f"{workers} workers with {processes} processes each, {customers:,} customers in {partitions} partitions\n"
        f"{slices:.0f} slices of {busy / slices:.2f} s and {exchanges:.0f} route exchanges in {wall:.0f} s\n"
        f"solvers busy {busy / wall / workers / processes:.0%}, server busy {cpu / wall:.0%} of one core\n"
        f"{1000 * cpu / slices:.2f} ms of server CPU a slice: one core feeds about {busy / cpu:.0f} solver processes"
    )


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--workers", default=32)
@click.option("--processes", default=32, help="For each worker.")
@click.option("--customers", default=1_000_000)
@click.option("--seconds", default=20.0)
def main(workers: int, processes: int, customers: int, seconds: float) -> None:
    async def run(cluster: Cluster) -> str:
        pool = [asyncio.create_task(simulate_worker(cluster.address, f"w{n}", processes)) for n in range(workers)]
        try:
            return await asyncio.to_thread(measure, cluster, workers, processes, customers, seconds)
        finally:
            for task in pool:
                task.cancel()

    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder), "--insecure") as cluster:
        click.echo(asyncio.run(run(cluster.start_server())))


if __name__ == "__main__":
    main()
