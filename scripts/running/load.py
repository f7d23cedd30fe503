"""A fleet that reports to one server, which is then killed."""

import asyncio
import contextlib
import itertools
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import click
import grpc
import numpy as np
import psutil

import corc
from corc_core.protocol.codecs.dispatches import encode_event
from corc_core.stubs import dispatches_pb2 as wire
from corc_core.stubs.dispatches_pb2_grpc import DispatchServiceStub
from scripts.cluster import Cluster
from scripts.running.towns import (
    REPORT_INTERVAL,
    START_TIME,
    create_fleet_plan,
    create_report,
    list_stop_reports,
    start_dispatch,
)

# Reports go on for this long after the measurement, and the server is killed halfway through.
KILL_SECONDS = 1.0


@click.command()
@click.option("--vehicles", "vehicle_count", default=1000)
@click.option("--seconds", default=60)
@click.option("--overview", is_flag=True, help="Also read the state of every stop, every 10 s.")
def load(vehicle_count: int, seconds: int, overview: bool) -> None:
    """The time from a report to the ETAs that show it, and what survives kill -9."""
    plan = create_fleet_plan(vehicle_count)
    with tempfile.TemporaryDirectory() as directory, Cluster(Path(directory), "--insecure") as cluster:
        with cluster.start_server().client() as client:
            dispatch_id = start_dispatch(client, plan)
            for route in plan.routes:
                client.add_events(dispatch_id, list_stop_reports(route, 0, START_TIME))
            client.get_dispatch(dispatch_id, START_TIME)
        fleet = _Fleet(cluster, plan, dispatch_id)
        latencies, cpu_percent = asyncio.run(fleet.run(seconds, overview))
        with cluster.start_server().client() as client:
            lost = fleet.acknowledged_ids - {event.event_id for event in client.list_events(dispatch_id)}
    median, p99, maximum = 1000 * np.percentile(latencies, [50, 99, 100])
    click.echo(
        f"{vehicle_count:,} vehicles for {seconds} s{', with overviews' * overview}: a report shows after "
        f"{median:.0f} ms, {p99:.0f} ms at the 99th percentile, and {maximum:.0f} ms at most; "
        f"the server uses {cpu_percent:.0f}% of a core"
    )
    click.echo(f"After kill -9, {len(lost):,} of {len(fleet.acknowledged_ids):,} acknowledged events are lost")


class _Fleet:
    """Reports are sent on schedule, whether or not earlier ones have been answered."""

    def __init__(self, cluster: Cluster, plan: corc.Plan, dispatch_id: str) -> None:
        self._cluster, self._plan, self._dispatch_id = cluster, plan, dispatch_id
        self._latencies, self.acknowledged_ids = list[float](), set[str]()
        self._is_killed, self._report_indices = False, itertools.count()

    async def run(self, seconds: int, overview: bool) -> tuple[list[float], float]:
        """Returns each report's latency and the server's CPU percentage, then kills it during further reports."""
        assert self._cluster.server
        process = psutil.Process(self._cluster.server.pid)
        async with grpc.aio.insecure_channel(self._cluster.address) as channel:
            stub = DispatchServiceStub(channel)
            process.cpu_percent()
            await self._send_reports(stub, seconds, overview)
            result = list(self._latencies), process.cpu_percent()
            asyncio.get_running_loop().call_later(KILL_SECONDS / 2, self._kill_server)
            await self._send_reports(stub, KILL_SECONDS, False)
        return result

    async def _send_reports(self, stub: DispatchServiceStub, seconds: float, overview: bool) -> None:
        """Returns once all are answered."""
        routes, start = self._plan.routes, time.perf_counter()
        async with asyncio.TaskGroup() as tasks:
            for offset in np.arange(0, seconds, REPORT_INTERVAL / len(routes)).tolist():
                await asyncio.sleep(start + offset - time.perf_counter())
                round_index, vehicle = divmod(next(self._report_indices), len(routes))
                at = START_TIME + REPORT_INTERVAL * (1 + round_index)
                tasks.create_task(self._report(stub, routes[vehicle], at, start + offset))
                if overview and vehicle == 0:
                    tasks.create_task(self._read_overview(stub, at))

    def _kill_server(self) -> None:
        self._is_killed = True
        self._cluster.kill_server()

    async def _report(self, stub: DispatchServiceStub, route: corc.Route, at: float, scheduled: float) -> None:
        events = create_report(self._plan, route, at)
        with self._ignore_errors_after_kill():
            request = wire.AddEventsRequest(dispatch_id=self._dispatch_id, events=map(encode_event, events))
            revision = (await stub.AddEvents(request)).revision
            self.acknowledged_ids.update(event.event_id for event in events)
            state = await stub.GetDispatch(
                wire.GetDispatchRequest(dispatch_id=self._dispatch_id, at=at, vehicle=route.vehicle)
            )
            self._latencies.append(time.perf_counter() - scheduled)
            vehicle = state.vehicles[0]
            has_position = vehicle.status != "en_route" or tuple(vehicle.position) == events[-1].position
            if not (state.summary.revision >= revision and has_position and len(state.stops) == len(route.stops)):
                raise click.ClickException(f"the state of {route.vehicle} does not show its report at {at:g}")

    async def _read_overview(self, stub: DispatchServiceStub, at: float) -> None:
        await stub.GetDispatch(wire.GetDispatchRequest(dispatch_id=self._dispatch_id, at=at))

    @contextlib.contextmanager
    def _ignore_errors_after_kill(self) -> Iterator[None]:
        try:
            yield
        except grpc.RpcError:
            if not self._is_killed:
                raise
