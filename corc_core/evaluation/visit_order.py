"""Breaks ties between orders of visits: a load is picked up at the last chance and delivered at the first."""

from dataclasses import replace

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.evaluation.measures import measure
from corc_core.evaluation.rules import is_valid
from corc_core.evaluation.tied import pickup_positions
from corc_core.evaluation.timetable import timetables
from corc_core.model.problem import TOLERANCE, Problem
from corc_core.model.routes import Routes

# Stops that are evaluated in all trials of one plan, which bounds the time.
MAX_TRIAL_STOPS = 50_000


def reorder_colocated_visits(problem: Problem, routes: Routes) -> Routes:
    """`routes`, with shipments' stops moved to other visits of the same location where that shortens rides for free."""
    if problem.needs.pair is None or not problem.timed or not len(routes):
        return routes
    keys, stops, budget = _compute_sort_keys(problem, routes), routes.stops.copy(), MAX_TRIAL_STOPS
    is_moved = keys != np.arange(len(keys))
    for index in np.flatnonzero(routes.totals(is_moved * 1)).tolist():
        span = slice(*routes.offsets[index : index + 2])
        route, positions = routes.picked(np.array([index])), np.arange(span.start, span.stop)
        accepted, best = positions.astype(np.float64), None
        # All moves at once are tried first, and then each alone.
        for moved in (is_moved[span], *(positions == each for each in positions[is_moved[span]][:50])):
            trial_keys = np.where(moved, keys[span], accepted)
            trial = replace(route, stops=route.stops[np.argsort(trial_keys, kind="stable")])
            if np.array_equal(trial.stops, stops[span]) or (budget := budget - len(positions)) < 0:
                continue
            best = best or _evaluate_route(problem, route)
            cost, ride_time = _evaluate_route(problem, trial)
            if cost <= best[0] + TOLERANCE and ride_time < best[1] - TOLERANCE:
                stops[span], accepted, best = trial.stops, trial_keys, (cost, ride_time)
    return replace(routes, stops=stops)


def _compute_sort_keys(problem: Problem, routes: Routes) -> Floats:
    """Each stop's index, or a fraction beside the visit of its location that it could move to."""
    size, pickups = len(routes.stops), pickup_positions(problem, routes)
    deliveries = np.flatnonzero(pickups >= 0)
    pickups, keys = pickups[deliveries], np.arange(size, dtype=np.float64)
    bases = problem.places[routes.stops].astype(np.int64) * size
    visits: Ints = np.sort(bases + np.arange(size))
    first = visits[np.searchsorted(visits, bases[deliveries] + pickups, side="right")] - bases[deliveries]
    last = visits[np.searchsorted(visits, bases[pickups] + deliveries) - 1] - bases[pickups]
    is_round_trip = bases[pickups] == bases[deliveries]
    keys[deliveries] = np.where((first < deliveries) & ~is_round_trip, first - 0.25, deliveries)
    keys[pickups] = np.where((last > pickups) & (last < keys[deliveries]) & ~is_round_trip, last + 0.25, pickups)
    return keys


def _evaluate_route(problem: Problem, route: Routes) -> tuple[float, float]:
    """Its objective value, which is infinite if it is invalid, and the sum of its rides."""
    measures = measure(problem, route)
    if not is_valid(problem, route, measures)[0]:
        return np.inf, np.inf
    assert problem.needs.pair is not None
    calls = [call for call in next(timetables(problem, route)).calls if call.kind == "stop"]
    signs = np.sign(problem.needs.pair[route.stops])
    times = np.where(signs > 0, [call.departure for call in calls], [call.start for call in calls])
    return float(measures.objectives[0]), float(-signs @ times)
