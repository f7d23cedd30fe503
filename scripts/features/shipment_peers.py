"""PyVRP and VROOM on an instance of shipments, each on one core. Their clocks start once they have their models."""

import time
from datetime import timedelta
from pathlib import Path

import numpy as np

import corc
from scripts.harness import Record

# These solvers want whole numbers.
FINE = 1000


class _Whole:
    def __init__(self, path: Path) -> None:
        instance = corc.read_instance(path)
        problem, places = instance.problem, np.arange(instance.customers + 1)
        assert instance.windows is not None
        assert instance.service_durations is not None
        self.exact = np.array([problem.distances(origin, places) for origin in places.tolist()])
        self.matrix = np.ceil(FINE * self.exact - 1e-6).astype(np.int64)
        self.windows = (FINE * instance.windows[:, 0]).astype(np.int64).tolist()
        self.service = (FINE * instance.service_durations).astype(np.int64).tolist()
        self.pairs = list(zip(instance.ties.pickups.tolist(), instance.ties.deliveries.tolist(), strict=True))
        self.loads = instance.demands.astype(int).tolist()
        self.capacity, self.vehicles = (
            int(instance.fleet.types[0].capacity),
            min(len(problem.vehicles), len(self.pairs)),
        )

    def record(self, routes: list[list[int]], began: float) -> Record:
        cost = sum(self.exact[[0, *route], [*route, 0]].sum() for route in routes)
        unserved = 2 * len(self.pairs) - sum(map(len, routes))
        return Record(time.monotonic() - began, 0, cost=float(cost), unserved=unserved, routes=len(routes))


def with_pyvrp(path: Path, seconds: float) -> Record:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    day = _Whole(path)
    shipments = [
        pyvrp.Shipment(a, b, *day.windows[a], day.service[a], *day.windows[b], day.service[b], [FINE * day.loads[b]])
        for a, b in day.pairs
    ]
    fleet = pyvrp.VehicleType(day.vehicles, [FINE * day.capacity], tw_late=day.windows[0][1])
    locations = [pyvrp.Location(0, 0) for _ in day.windows]
    data = pyvrp.ProblemData(locations, [], [pyvrp.Depot(0)], [fleet], [day.matrix], [day.matrix], shipments=shipments)
    began = time.monotonic()
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=1, collect_stats=False).best
    routes = [
        [day.pairs[visit.idx][visit.is_delivery()] for visit in route if visit.is_shipment()] for route in best.routes()
    ]
    return day.record(routes if best.is_feasible() else [], began)


def with_vroom(path: Path, seconds: float) -> Record:
    """At level 5, until it ends or the time is up."""
    import vroom

    day, model = _Whole(path), vroom.Input()
    model.set_durations_matrix("car", day.matrix.astype(np.uint32))
    for number in range(day.vehicles):
        hours = vroom.TimeWindow(*day.windows[0])
        model.add_vehicle(vroom.Vehicle(number, start=0, end=0, capacity=[day.capacity], time_window=hours))
    for pair in day.pairs:
        steps = (
            vroom.ShipmentStep(k, k, default_service=day.service[k], time_windows=[vroom.TimeWindow(*day.windows[k])])
            for k in pair
        )
        model.add_shipment(*steps, amount=vroom.Amount([day.loads[pair[1]]]))
    began = time.monotonic()
    answer = model.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds)).to_dict()
    return day.record([[step["id"] for step in route["steps"] if "id" in step] for route in answer["routes"]], began)
