"""How long a dispatch takes to suggest, to replan, and to open after a restart."""

import itertools
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click
import psutil

import corc
from corc_core.limits import MAX_EVENT_BATCH
from scripts.cluster import Cluster, running_server, wait_until
from scripts.running.towns import (
    HOUR,
    REPORT_INTERVAL,
    START_TIME,
    create_fleet_plan,
    create_report,
    create_town,
    start_dispatch,
)

NEW_ORDER_COUNT = 10
RESTART_COUNT = 5


@click.command()
@click.argument("sizes", type=int, nargs=-1)
def latency(sizes: tuple[int, ...]) -> None:
    """A suggestion for each of ten new orders, and their replanning, before the day and at 10:30."""
    for stop_count in sizes:
        with running_server(1) as client:
            job_id = client.submit(create_town(stop_count), corc.Method(time_limit=3 + stop_count / 3000))
            client.result(job_id, wait=True)
            for at, label in ((corc.BEFORE_DAY, "before the day"), (START_TIME, "at 10:30")):
                click.echo(f"{stop_count:,} stops, {label}: {_measure_new_orders(client, job_id, stop_count, at)}")


@click.command()
def opening() -> None:
    """The first read of one vehicle's ETAs after a restart, for 1,000 vehicles with 1,000 and with 100,000 events."""
    plan = create_fleet_plan(1000)
    with tempfile.TemporaryDirectory() as directory, Cluster(Path(directory), "--insecure") as cluster:
        with cluster.start_server().client() as client:
            dispatch_ids = {count: _create_reported_day(client, plan, count) for count in (1000, 100_000)}
        durations: dict[int, list[float]] = {count: [] for count in dispatch_ids}
        for _, (count, dispatch_id) in itertools.product(range(RESTART_COUNT), dispatch_ids.items()):
            cluster.kill_server()
            with cluster.start_server().client() as client:
                _wait_until_idle(cluster)
                read = partial(client.get_dispatch, dispatch_id, START_TIME + HOUR, plan.routes[0].vehicle)
                durations[count].append(_measure_seconds(read))
    small, large = map(statistics.median, durations.values())
    click.echo(
        f"A day opens in {small:.2f} s with 1,000 events, and in {large:.2f} s with 100,000: {large / small:.1f} times"
    )


def _measure_new_orders(client: corc.Client, job_id: str, stop_count: int, at: float) -> str:
    dispatch_id, town = client.create_dispatch(job_id), create_town(stop_count + NEW_ORDER_COUNT)
    client.get_dispatch_instance(dispatch_id)
    client.get_dispatch(dispatch_id, at)
    columns = ("coordinates", "demands", "windows", "service_durations")
    orders = [
        (corc.OrderStop(town.id_of(row), {name: getattr(town, name)[row].tolist() for name in columns}),)
        for row in range(stop_count + 1, stop_count + 1 + NEW_ORDER_COUNT)
    ]
    durations = [
        _measure_seconds(partial(client.suggest_dispatch, dispatch_id, at=at, order=order)) for order in orders
    ]
    start = time.perf_counter()
    client.add_events(
        dispatch_id, [corc.Event(corc.EventType.ORDER_ADDED, time=max(at, 0), order=each) for each in orders]
    )
    plan = client.replan_dispatch(dispatch_id, at)
    seconds = time.perf_counter() - start
    client.delete_dispatch(dispatch_id)
    return (
        f"a suggestion in {1000 * statistics.median(durations):.0f} ms; "
        f"ten orders replanned in {seconds:.2f} s, {plan.unserved_count} unserved"
    )


def _create_reported_day(client: corc.Client, plan: corc.Plan, event_count: int) -> str:
    dispatch_id, times = start_dispatch(client, plan), itertools.count(START_TIME, REPORT_INTERVAL)
    reports = (event for at in times for route in plan.routes for event in create_report(plan, route, at))
    events = itertools.islice(reports, event_count)
    while batch := list(itertools.islice(events, MAX_EVENT_BATCH)):
        client.add_events(dispatch_id, batch)
    return dispatch_id


def _wait_until_idle(cluster: Cluster) -> None:
    """A server loads its compiled kernels in the background after it starts."""
    assert cluster.server
    process = psutil.Process(cluster.server.pid)
    wait_until(lambda: process.cpu_percent(0.3) < 10)


def _measure_seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start
