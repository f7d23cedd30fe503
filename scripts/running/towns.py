"""The instances, plans and reports that the benchmarks of a dispatch use."""

from collections.abc import Iterator

import numpy as np

import corc
from corc_core.model.routes import Routes

HOUR = 3600
START_TIME = 10.5 * HOUR
REPORT_INTERVAL = 10
STOPS_PER_VEHICLE = 15


def create_town(stop_count: int, seed: int = 0, vehicle_count: int | None = None) -> corc.Instance:
    """Stops with windows of 3 h in a square of 20 km. A larger town begins with the stops of a smaller one."""
    draws = np.random.default_rng(seed).random((stop_count + 1, 4))
    draws[0] = 0.5, 0.5, 0, 0
    opens = (8 + 7 * draws[:, 3]) * HOUR
    return corc.Instance.from_arrays(
        xy=20_000 * draws[:, :2],
        ids=range(stop_count + 1),
        demands=np.ceil(5 * draws[:, 2]),
        windows=np.vstack(([0, 24 * HOUR], np.column_stack((opens, opens + 3 * HOUR))[1:])),
        service_durations=300,
        fleet=corc.Fleet([corc.VehicleType(80, vehicle_count, shift_start=8 * HOUR, shift_end=19 * HOUR)]),
        clock=corc.Clock(),
    )


def create_fleet_plan(vehicle_count: int) -> corc.Plan:
    """Each vehicle serves `STOPS_PER_VEHICLE` neighbouring stops, in the order of their windows."""
    instance = create_town(vehicle_count * STOPS_PER_VEHICLE, vehicle_count=vehicle_count)
    assert instance.coordinates is not None and instance.windows is not None
    (x, y), opens = instance.coordinates[1:].T, instance.windows[:, 0, 0]
    groups = (1 + np.lexsort((y, x // 1000))).astype(np.int32).reshape(vehicle_count, -1)
    return corc.Plan(instance, Routes.from_lists(enumerate(rows[np.argsort(opens[rows])] for rows in groups)))


def start_dispatch(client: corc.Client, plan: corc.Plan) -> str:
    dispatch_id = client.create_dispatch()
    client.update_dispatch(dispatch_id, 1, plan.instance, plan)
    return dispatch_id


def list_stop_reports(route: corc.Route, start: float, end: float) -> Iterator[corc.Event]:
    """The driver's departure and completions after `start` and up to `end`, each at its planned time."""
    if route.departure is not None and start < route.departure <= end:
        yield corc.Event(
            corc.EventType.DEPARTED, f"{route.vehicle}:left", route.departure, route.vehicle, from_driver=True
        )
    for visit in route.visits:
        if start < visit.departure <= end:
            yield corc.Event(
                corc.EventType.COMPLETED, f"done:{visit.id}", visit.departure, stop=visit.id or "", from_driver=True
            )


def create_report(plan: corc.Plan, route: corc.Route, time: float) -> list[corc.Event]:
    """What a phone sends at `time`: the completions since its last report, and a position near its next stop."""
    assert plan.instance.coordinates is not None
    row = next((int(visit.id or 0) for visit in route.visits if visit.departure > time), 0)
    x, y = plan.instance.coordinates[row].tolist()
    position = (x + 200 + time % 300, y)
    report = corc.Event(
        corc.EventType.POSITION, f"{route.vehicle}:{time}", time, route.vehicle, position=position, from_driver=True
    )
    return [*list_stop_reports(route, time - REPORT_INTERVAL, time), report]
