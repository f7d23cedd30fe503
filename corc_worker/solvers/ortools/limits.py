"""The rules of the model that need no clock."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.evaluation.loads import capacities, deliveries
from corc_core.evaluation.measures import Sums
from corc_core.evaluation.rules import SUMMED_LIMITS, SummedLimit, qualified
from corc_core.model.problem import TOLERANCE
from corc_worker.solvers.ortools.nodes import Nodes

# The largest limit is this many whole units.
LIMIT_UNITS = 1e10


def add_limits(nodes: Nodes) -> None:
    """Loads, skills, closed roads, and every limit that the evaluator sums along a route."""
    kinds = nodes.kinds
    _add_loads(nodes)
    _add_owners(nodes)
    for limit in SUMMED_LIMITS:
        _limit(nodes, limit.column, nodes.problem.vehicles.bound(limit.column), partial(_amounts, nodes, limit))
    if any(np.isinf(nodes.lengths(kind)).any() for kind in kinds):
        _limit(nodes, "closed roads", np.full(len(kinds), 0.5), lambda kind: np.isinf(nodes.lengths(kind)) * 1.0)


def _amounts(nodes: Nodes, limit: SummedLimit, kind: np.void) -> Floats:
    rows = nodes.column(np.arange(nodes.problem.customers + 1))
    return limit.amount(Sums.of_legs(nodes.problem, rows, nodes.lengths(kind), nodes.times(kind)))


def _limit(nodes: Nodes, name: str, limits: Floats, amounts: Callable[[np.void], Floats]) -> None:
    """Amounts are rounded down, so that the present routes always pass."""
    if not np.isfinite(limits).any():
        return
    scale = LIMIT_UNITS / (limits[np.isfinite(limits)].max() + TOLERANCE)
    tables = nodes.register(lambda kind: np.minimum(amounts(kind) * scale, 2 * LIMIT_UNITS))
    most = np.minimum((limits + TOLERANCE) * scale, 2 * LIMIT_UNITS * len(nodes)).astype(np.int64)
    nodes.routing.AddDimensionWithVehicleTransitAndCapacity(tables, 0, most.tolist(), True, name)


def _add_loads(nodes: Nodes) -> None:
    """With pickups, a trip sets out with at least its deliveries aboard."""
    problem, routing = nodes.problem, nodes.routing
    delivered, pickups = deliveries(problem, np.arange(len(problem.demands))), problem.needs.pickups
    for kind, limits in enumerate(capacities(problem, problem.vehicles).T):
        if pickups is None or not pickups[:, kind].any():
            _load(nodes, f"delivered {kind}", delivered[:, kind], limits, from_empty=True)
            continue
        due = _load(nodes, f"to deliver {kind}", -delivered[:, kind], limits)
        aboard = _load(nodes, f"aboard {kind}", pickups[:, kind] - delivered[:, kind], limits)
        for loaded, needed in zip(nodes.setting_out(aboard), nodes.setting_out(due), strict=True):
            routing.solver().Add(loaded >= needed)


def _load(nodes: Nodes, name: str, changes: Ints, limits: Ints, *, from_empty: bool = False) -> Any:
    """A reload takes the most away, and its slack gives any amount back."""
    routing, steps, most = nodes.routing, nodes.column(changes), int(limits.max()) * bool(len(nodes.reloads))
    steps[nodes.reloads] = -most
    vector = routing.RegisterUnaryTransitVector(steps.tolist())
    routing.AddDimensionWithVehicleCapacity(vector, 2 * most, limits.tolist(), from_empty, name)
    load = routing.GetDimensionOrDie(name)
    for node in (*nodes.customers, *nodes.starts) if most else ():
        load.SlackVar(nodes.index(node)).SetValue(0)
    return load


def _add_owners(nodes: Nodes) -> None:
    """Which vehicles may visit each node."""
    problem, routing = nodes.problem, nodes.routing
    able = qualified(problem, problem.vehicles, problem.customer_rows[:, None])
    for node in np.flatnonzero(~able.all(axis=1)):
        routing.VehicleVar(nodes.index(node)).RemoveValues(np.flatnonzero(~able[node]).tolist())
    for node, owner in zip(nodes.reloads, nodes.owners.tolist(), strict=True):
        routing.AddDisjunction([nodes.index(node)], 0)
        routing.VehicleVar(nodes.index(node)).SetValues([-1, owner])
        # A reload with no trip after it is dropped from the answer, so it must be no short cut.
        if not problem.travel.metric and nodes.kinds["start"][owner] != nodes.kinds["end"][owner]:
            routing.NextVar(nodes.index(node)).RemoveValue(routing.End(owner))
