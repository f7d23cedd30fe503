"""How hot the search is at each point of a cooling."""

from typing import NamedTuple

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.evaluation.legs import to_nearest_start
from corc_core.kernels.neighbours import distance_per_time
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.travel.neighbours import nearest_neighbours
from corc_worker.solvers.sisr.settings import COOLING, SIZES
from corc_worker.solvers.sisr.setup import stops_per_route


class Schedule(NamedTuple):
    """One for the whole cooling, however its slices fall. It is geometric between the given points."""

    unit: float
    progress: Floats
    temperatures: Floats

    def at(self, progress: float) -> float:
        """As a cost."""
        if progress >= COOLING.quench_from:
            return self.unit * COOLING.quenched
        return self.unit * float(np.exp(np.interp(progress, self.progress, np.log(self.temperatures))))


def geometric_schedule(
    problem: Problem, routes: Routes, unit: float, seconds_per_customer: float, seed: int
) -> Schedule:
    """A small partition has the time to melt whole, so it gets all the heat that it can afford."""
    seconds = seconds_per_customer / (COOLING.constrained_slowdown if problem.constrained else 1)
    hottest = float(np.interp(seconds, *COOLING.affordable))
    if problem.customers > SIZES.small:
        useful = COOLING.constrained_useful if problem.constrained else COOLING.useful
        hottest = min(hottest, float(np.interp(stops_per_route(routes), *useful)))
    if problem.customers <= SIZES.tiny:
        hottest *= COOLING.most_tiny_factor ** np.random.default_rng(seed).random()
    elif problem.needs.prizes is not None:
        hottest = min(hottest, COOLING.hottest_with_prizes)
    return Schedule(unit, np.array((0.0, 1.0)), np.array((hottest, COOLING.coldest)))


def large_schedule(route_stops: float, unit: float, seconds_per_customer: float) -> Schedule:
    """For a large partition without rules: slowest in the critical range, where the plan takes shape."""
    affordable = max(np.interp(seconds_per_customer, *each) for each in (COOLING.affordable, COOLING.large_affordable))
    upper, lower = np.interp(route_stops, *COOLING.large_critical_from), COOLING.large_critical_to
    hottest = min(affordable, COOLING.large_start_factor * upper)
    upper = min(hottest, upper)
    temperatures = np.array((hottest, upper, np.sqrt(upper * lower), lower, COOLING.large_coldest))
    spent = np.append(0, np.cumsum(-np.diff(np.log(temperatures)) * COOLING.large_time_shares))
    return Schedule(unit, spent / spent[-1], temperatures)


def temperature_unit(problem: Problem, routes: Routes, table: Ints | None = None) -> float:
    """The cost of the mean distance to near neighbours at other addresses: those in `table`, or else a sample's."""
    stops = problem.customer_rows
    if table is None:
        stops = stops[:: len(stops) // COOLING.unit_sample + 1]
        nearest = nearest_neighbours(
            problem.travel, problem.places, stops, COOLING.unit_neighbours, problem.customer_rows
        )
    else:
        nearest = table[1:, : min(COOLING.unit_neighbours, max(problem.customers - 1, 1))]
    return mean_rate(problem, routes) * _mean_distance(problem, stops[:, None], nearest)


def mean_rate(problem: Problem, routes: Routes) -> float:
    """What a unit of distance costs, on the vehicles that serve the stops."""
    fleet = problem.vehicles
    rates = fleet.rate + fleet.column("distance_penalty")
    if fleet.uses("time_rate", "driving_rate"):
        rates = rates + (fleet.column("time_rate") + fleet.column("driving_rate")) / (distance_per_time(problem) or 1)
    if fleet.uses("work_penalty"):  # Its slope at a usual route, which lies a tenth above the even share.
        rates = rates + 0.2 * fleet.column("work_penalty") * fleet.column("even_share") / (
            distance_per_time(problem) or 1
        )
    return float(np.average(rates, weights=np.bincount(routes.vehicles, routes.sizes, len(fleet)) + 1e-6))


def _mean_distance(problem: Problem, stops: Ints, nearest: Ints) -> float:
    near = problem.distances(stops, nearest)
    if problem.travel.tabled:  # Neighbours are near in one direction at least. The other may be closed, or huge.
        back = problem.distances(nearest, stops)
        near = np.where(near > COOLING.lopsided * back, back, near)
    if (shared := near == 0).mean() > 0.2 or near.max() == np.inf:
        near = near[~shared & (near < np.inf), None]
    if not len(near):
        radii = to_nearest_start(problem)[1:]
        return float(np.median(radii[radii < np.inf])) / 4 if radii.min() < np.inf else 1.0
    # A few huge legs must not set the scale, nor many.
    ceiling = min(4 * np.quantile(near[:, -1], 0.95), 1000 * np.quantile(near[:, -1], 0.25) or np.inf)
    return float(np.minimum(near, ceiling).mean())
