"""One window as an OR-Tools routing model: its objective, and the search."""

from dataclasses import replace

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from corc_core.arrays import Floats, Ints
from corc_core.evaluation.measures import route_costs
from corc_core.evaluation.score import MISSED_UNIT, priorities, prizes, weights
from corc_core.model.problem import Problem, rows_of_part
from corc_core.model.vehicles import Vehicles
from corc_worker.solvers.ortools.clock import Clock, can_work
from corc_worker.solvers.ortools.limits import add_limits
from corc_worker.solvers.ortools.nodes import Nodes
from corc_worker.solvers.ortools.stretches import problem_of
from corc_worker.solvers.ortools.windows import Window

# The dearest leg costs this many whole units; more where time has a price, since a tick must cost a whole number.
COST_UNITS, COST_UNITS_WITH_TIME = 1e7, 1e10
MOST_PENALTY = 1e18
# A leg this many times the usual stands for no road. Taken at its word, it would round every other leg to nothing.
NO_ROAD = 1e4


def search_window(problem: Problem, window: Window, seconds: float, solutions: int | None) -> tuple[list[Ints], int]:
    """Each piece's new stops, and how many solutions were visited."""
    middles, (own, paths) = [piece.stops for piece in window.pieces], problem_of(problem, window)
    working = np.flatnonzero(can_work(own) | np.array([len(path) > 0 for path in paths], np.bool_))
    if not len(working) or not own.customers:
        return middles, 0
    must_drive = np.array([window.pieces[number].is_cut for number in working])
    nodes = Nodes(replace(own, vehicles=own.vehicles[working]), [paths[number] for number in working], must_drive)
    add_limits(nodes)
    _add_objective(nodes, Clock(nodes) if problem.time_binds else None, len(window.unserved) > 0)

    parameters, routing = pywrapcp.DefaultRoutingSearchParameters(), nodes.routing
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(max(int(1000 * seconds), 1))
    # Scheduling solves a linear program for each route, and only a price on time needs one.
    parameters.disable_scheduling_beware_this_may_degrade_performance = not nodes.kinds["time_rate"].any()
    if solutions is not None:
        parameters.solution_limit = solutions + 1
    routing.CloseModelWithParameters(parameters)
    start = routing.ReadAssignmentFromRoutes(nodes.present_routes(), True)
    if not (solution := start and routing.SolveFromAssignmentWithParameters(start, parameters)):
        return middles, 0
    for vehicle, number in enumerate(working.tolist()):
        middles[number] = rows_of_part(window.customers)[nodes.path_in(solution, vehicle)]
    return middles, routing.solver().Solutions()


def _add_objective(nodes: Nodes, clock: Clock | None, anyone_unserved: bool) -> None:
    routing, kinds, problem = nodes.routing, nodes.kinds, nodes.problem
    dearest = max(max(_leg_costs(nodes, kind).max() for kind in kinds), kinds["fixed_cost"].max(), 1e-9)
    units = COST_UNITS
    if clock and kinds["time_rate"].any():
        dearest, units = max(dearest, kinds["time_rate"].max() * clock.horizon), COST_UNITS_WITH_TIME
    scale = units / dearest
    for vehicle, table in enumerate(nodes.register(lambda kind: np.rint(_leg_costs(nodes, kind) * scale))):
        routing.SetArcCostEvaluatorOfVehicle(table, vehicle)
        routing.SetFixedCostOfVehicle(round(kinds["fixed_cost"][vehicle] * scale), vehicle)
        routing.SetVehicleUsedWhenEmpty(bool(nodes.must_drive[vehicle]), vehicle)
        if clock and (rate := round(kinds["time_rate"][vehicle] * scale / clock.scale)):
            clock.time.SetSpanCostCoefficientForVehicle(rate, vehicle)
    if anyone_unserved or problem.has_optional_stops:
        for node, penalty in enumerate(_penalties(problem, scale, units)):
            routing.AddDisjunction([nodes.index(node)], penalty)


def _leg_costs(nodes: Nodes, kind: np.void) -> Floats:
    """Without the fixed cost, and without the price of the day's duration."""
    vehicle = Vehicles(np.array([kind]), np.zeros(1, np.int32))
    lengths = nodes.lengths(kind)
    driving = nodes.times(kind) if kind["driving_rate"] else np.zeros(1)
    costs = route_costs(vehicle, lengths, np.zeros(1), driving) - kind["fixed_cost"]
    costs[np.isinf(costs)] = 0
    return np.minimum(costs, NO_ROAD * np.median(costs[costs > 0])) if costs.any() else costs


def _penalties(problem: Problem, scale: float, units: float) -> list[int]:
    """Prizes, or the paper's ρ·d. Any required demand outweighs them and any detour, and a priority all demand."""
    customers = problem.customer_rows
    optional = np.minimum(np.nan_to_num(prizes(problem, customers)) * scale, MOST_PENALTY / len(customers))
    required = weights(problem, customers) / MISSED_UNIT
    required = np.where(required > 0, 1 + 4 * required, 0) * (4 * units + optional.sum())
    required += priorities(problem, customers) * required.sum()
    if (total := (optional + required).sum()) > MOST_PENALTY:
        return ((optional + required) * MOST_PENALTY / total).astype(np.int64).tolist()
    return (optional + required).astype(np.int64).tolist()
