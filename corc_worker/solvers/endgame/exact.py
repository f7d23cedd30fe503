"""Small packings, solved exactly with CP-SAT."""

import math

import numpy as np
from ortools.sat.python import cp_model

from corc_core.protocol.messages import Packing
from corc_worker.solvers.endgame.patterns import Pattern, total_demand
from corc_worker.solvers.stopwatch import Stopwatch

MOST_VARIABLES = 300
LONGEST_SEARCH = 1.0


def is_small(packing: Packing) -> bool:
    vehicles = np.minimum(packing.capacity_counts, packing.demand_counts.sum()).sum()
    return bool(np.count_nonzero(packing.demand_counts) * vehicles <= MOST_VARIABLES)


def pack_exactly(packing: Packing, stopwatch: Stopwatch) -> tuple[list[Pattern], int]:
    """The best loadings found, and a proved bound on the demand that any can carry."""
    model, items = cp_model.CpModel(), np.flatnonzero(packing.demand_counts)
    demands, counts = packing.demands[items].tolist(), packing.demand_counts[items].tolist()
    kinds = np.repeat(np.arange(len(packing.capacities)), np.minimum(packing.capacity_counts, sum(counts))).tolist()
    if not kinds:
        return [], 0
    taken = [[model.new_int_var(0, count, "") for count in counts] for _ in kinds]
    loads = [cp_model.LinearExpr.weighted_sum(row, demands) for row in taken]
    for vehicle, kind in enumerate(kinds):
        model.add(loads[vehicle] <= int(packing.capacities[kind]))
        if vehicle and kinds[vehicle - 1] == kind:
            model.add(loads[vehicle] <= loads[vehicle - 1])
    for item, count in enumerate(counts):
        model.add(sum(row[item] for row in taken) <= count)
    model.maximize(sum(loads))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = min(stopwatch.left, LONGEST_SEARCH)
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return [], total_demand(packing)
    patterns = [Pattern(kind, np.zeros(len(packing.demands), np.int64)) for kind in kinds]
    for pattern, row in zip(patterns, taken, strict=True):
        pattern.counts[items] = [solver.value(variable) for variable in row]
    return patterns, math.floor(solver.best_objective_bound + 1e-6)
