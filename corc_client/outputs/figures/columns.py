"""A plan as columns, for writers that cannot afford an object for each of a million stops."""

from dataclasses import dataclass

import numpy as np

from corc_client.outputs.figures import cargo
from corc_client.outputs.text import tidy_numbers
from corc_core.arrays import Floats, Ints
from corc_core.evaluation.legs import leg_lengths
from corc_core.jobs.plan import Plan
from corc_core.jobs.reason import Reason
from corc_core.model.routes import Routes

DISTANCE_DECIMALS = 6


@dataclass(frozen=True, eq=False)
class Visits:
    """One entry a served stop. `loads` and `distances` run from the route's start up to and including the stop."""

    places: Ints
    routes: Ints
    positions: Ints
    trips: Ints
    loads: Floats
    distances: Floats


def visits_of(plan: Plan) -> Visits:
    """The served stops, route after route."""
    tours, problem = plan.tours, plan.instance.problem
    routes = np.repeat(np.arange(len(tours)), tours.sizes)
    legs = leg_lengths(problem, tours)
    arriving, reloads = legs.arriving + legs.to_reload, np.cumsum(tours.reload_marks)
    return Visits(
        places=tours.stops,
        routes=routes,
        positions=np.arange(1, len(routes) + 1) - tours.offsets[routes],
        trips=1 + reloads - reloads[tours.offsets[routes]],
        loads=_running_totals(tours, problem.demands[tours.stops]) / plan.instance.load_scale,
        distances=np.round(_running_totals(tours, arriving), DISTANCE_DECIMALS),
    )


def vehicle_names(plan: Plan) -> list[str]:
    """One a route."""
    fleet = plan.instance.fleet
    if not any(kind.id or kind.date for kind in fleet.types):
        return list(map(str, (plan.tours.vehicles + 1).tolist()))
    return [fleet.name_of(vehicle) for vehicle in plan.tours.vehicles.tolist()]


def route_totals(plan: Plan) -> list[str]:
    """For each route, its load, capacity, distance and cost as members of a JSON object."""
    measures, capacities = plan.measures, cargo.capacities(plan)[:, 0]
    columns = (measures.loads / plan.instance.load_scale, capacities, measures.distances, measures.costs)
    return [
        f'"load": {load}, "capacity": {capacity}, "distance": {distance}, "cost": {cost}'
        for load, capacity, distance, cost in zip(*map(tidy_numbers, columns), strict=True)
    ]


def reasons_of(plan: Plan, customers: Ints) -> list[Reason]:
    """Why each of these is left out."""
    return [plan.reasons.get(customer, Reason.NOT_IN_PLAN) for customer in customers.tolist()]


def earliest_arrivals(plan: Plan, customers: Ints) -> Floats:
    """At stops that are left out as no vehicle can be there in time; NaN at the others."""
    return np.array([plan.earliest_arrivals.get(customer, np.nan) for customer in customers.tolist()], np.float64)


def _running_totals(tours: Routes, per_stop: Floats | Ints) -> Floats:
    """Summed route by route: differences of one running sum over the whole plan would lose the last digits."""
    totals = np.empty(len(per_stop))
    for size in np.unique(tours.sizes).tolist():
        stops = tours.offsets[:-1][tours.sizes == size, None] + np.arange(size)
        totals[stops] = np.cumsum(per_stop[stops], axis=1)
    return totals
