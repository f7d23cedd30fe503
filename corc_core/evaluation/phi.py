"""Φ, the statistics that a partition advertises."""

from typing import NamedTuple

import numpy as np

from corc_core.arrays import Ints
from corc_core.evaluation.loads import hauled
from corc_core.evaluation.score import priorities
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes


class Phi(NamedTuple):
    """The paper's six statistics, then those that the `nearby` policy needs."""

    smallest_missed_demand: float  # D^min; 0 if nobody is unserved
    free_capacity: float  # Q^free
    missed_customers: int  # N^miss
    free_vehicles: int  # N^free
    total_demand: float  # D^tot
    total_capacity: float  # Q^tot
    largest_free_slot: float = 0.0
    largest_free_vehicle: float = 0.0
    customers: int = 0
    routes: int = 0
    missed_priority: int = 0  # the highest
    served_priority: int = 0  # the lowest


def phi_of(problem: Problem, routes: Routes, unserved: Ints, spare: Ints, loads: Ints | None = None) -> Phi:
    """That of a partition. The routes' `loads` may be given where they are known."""
    phi = statistics(
        missed_demands=problem.demands[unserved],
        loads=hauled(problem, routes) if loads is None else loads,
        capacities=problem.vehicles.haul[routes.vehicles],
        free_capacities=problem.vehicles.haul[spare],
        served=len(routes.stops),
    )
    if problem.needs.priorities is None:
        return phi
    missed, served = priorities(problem, unserved), priorities(problem, routes.stops)
    return phi._replace(
        missed_priority=int(missed.max(initial=0)), served_priority=int(served.min()) if len(served) else 0
    )


def statistics(*, missed_demands: Ints, loads: Ints, capacities: Ints, free_capacities: Ints, served: int) -> Phi:
    """The paper's f. `loads` and `capacities` are the routes', and `free_capacities` the unused vehicles'."""
    room, free = capacities - loads, float(free_capacities.sum(dtype=np.float64))
    largest_free_vehicle = float(free_capacities.max(initial=0))
    return Phi(
        smallest_missed_demand=float(missed_demands.min()) if len(missed_demands) else 0.0,
        free_capacity=float(room.sum(dtype=np.float64)) + free,
        missed_customers=len(missed_demands),
        free_vehicles=len(free_capacities),
        total_demand=float(loads.sum() + missed_demands.sum()),
        total_capacity=float(capacities.sum(dtype=np.float64)) + free,
        largest_free_slot=max(float(room.max(initial=0)), largest_free_vehicle),
        largest_free_vehicle=largest_free_vehicle,
        customers=served + len(missed_demands),
        routes=len(loads),
    )
