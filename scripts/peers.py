"""Solve an instance with another open solver. Writes a .sol file, and prints the best cost over time as JSON."""

import json
import time
from collections.abc import Callable
from pathlib import Path

import click
import numpy as np

import corc
from corc_core.arrays import Ints
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes

History = list[tuple[float, float]]
STARTED_AT = time.monotonic()
# These solvers want whole numbers, so unrounded legs are counted in thousandths.
FINE = 1000


def whole_matrix(problem: Problem) -> tuple[Ints, int]:
    places, scale = np.arange(problem.customers + 1), FINE if problem.travel.rounding == "none" else 1
    matrix = np.empty((len(places), len(places)), np.int64)
    for origin in range(len(places)):
        matrix[origin] = np.rint(scale * problem.distances(origin, places))
    return matrix, scale


def with_pyvrp(problem: Problem, seconds: float) -> tuple[Routes, History]:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    (matrix, scale), fleet = whole_matrix(problem), problem.vehicles
    # Loads are scaled with distances, as PyVRP's own reader does: its overload penalties assume so.
    members = [np.flatnonzero(fleet.kinds == kind).tolist() for kind in range(fleet.kinds.max() + 1)]
    types = [
        pyvrp.VehicleType(
            len(each),
            capacity=[scale * int(fleet.capacity[each[0]])],
            fixed_cost=round(scale * fleet.fixed_cost[each[0]]),
            unit_distance_cost=round(fleet.rate[each[0]]),
        )
        for each in members
    ]
    assert problem.travel.points is not None
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in problem.travel.points[problem.places].tolist()],
        clients=[
            pyvrp.Client(place, delivery=[scale * demand])
            for place, demand in enumerate(problem.demands.tolist())
            if place
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=types,
        distance_matrices=[matrix],
        duration_matrices=[np.zeros_like(matrix)],
    )
    history: History = []
    out_of_time = MaxRuntime(seconds)

    def stop(best_cost: int) -> bool:
        if best_cost < 2**62 and (not history or best_cost / scale < history[-1][1]):
            history.append((time.monotonic() - STARTED_AT, best_cost / scale))
        return out_of_time(best_cost)

    best = pyvrp.solve(data, stop, seed=1, collect_stats=False).best
    routes = [
        (members[route.vehicle_type()].pop(), [visit.idx + 1 for visit in route if visit.is_client()])
        for route in best.routes()
    ]
    return Routes.from_lists(routes), history


def with_ortools(problem: Problem, seconds: float) -> tuple[Routes, History]:
    """One model of the whole instance with guided local search, as OR-Tools' own guide builds it."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    (matrix, scale), capacity = whole_matrix(problem), problem.vehicles.capacity
    vehicles = min(len(capacity), int(1.1 * problem.demands.sum() / capacity.mean()) + 3)
    manager = pywrapcp.RoutingIndexManager(len(matrix), vehicles, 0)
    routing = pywrapcp.RoutingModel(manager)
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(matrix.tolist()))
    loads = routing.RegisterUnaryTransitVector(problem.demands.tolist())
    routing.AddDimensionWithVehicleCapacity(loads, 0, capacity[:vehicles].tolist(), True, "load")
    history: History = []
    routing.AddAtSolutionCallback(
        lambda: history.append((time.monotonic() - STARTED_AT, routing.CostVar().Max() / scale))
    )
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(int(1000 * seconds))
    solution = routing.SolveWithParameters(parameters)
    routes: list[list[int]] = [[] for _ in range(vehicles if solution else 0)]
    for vehicle, stops in enumerate(routes):
        index = routing.Start(vehicle)
        while not routing.IsEnd(index := solution.Value(routing.NextVar(index))):
            stops.append(manager.IndexToNode(index))
    best = np.minimum.accumulate([cost for _, cost in history]).tolist()
    return Routes.from_lists(enumerate(routes)), [(at, cost) for (at, _), cost in zip(history, best, strict=True)]


def with_hgs(problem: Problem, seconds: float) -> tuple[Routes, History]:
    """HGS takes identical vehicles only, so a mixed fleet is given to it as vehicles of the smallest capacity."""
    import hygese

    assert problem.travel.points is not None
    x, y = problem.travel.points[problem.places].T
    data = {
        "x_coordinates": x,
        "y_coordinates": y,
        "demands": problem.demands,
        "vehicle_capacity": int(problem.vehicles.capacity.min()),
        "depot": 0,
    }
    result = hygese.Solver(hygese.AlgorithmParameters(timeLimit=seconds), verbose=False).solve_cvrp(data, rounding=True)
    return Routes.from_lists(enumerate(result.routes)), [(time.monotonic() - STARTED_AT, result.cost)]


PEERS: dict[str, Callable[[Problem, float], tuple[Routes, History]]] = {
    "pyvrp": with_pyvrp,
    "ortools": with_ortools,
    "hgs": with_hgs,
}


@click.command(help=__doc__)
@click.argument("peer", type=click.Choice(list(PEERS)))
@click.argument("instance_file", type=Path)
@click.argument("solution", type=Path)
@click.option("--time-limit", type=float, required=True)
@click.option("--rounding")
def main(peer: str, instance_file: Path, solution: Path, time_limit: float, rounding: str | None) -> None:
    routes, history = PEERS[peer](corc.read_instance(instance_file, rounding=rounding).problem, time_limit)
    solution.write_text("".join(f"Route #{k + 1}: {' '.join(map(str, stops))}\n" for k, stops in routes) + "Cost 0\n")
    print(json.dumps(history))


if __name__ == "__main__":
    main()
