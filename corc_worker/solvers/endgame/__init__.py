"""The endgame for a very full fleet: forget distances, repack as few vehicles as will do, then mend their routes.

A *loading* gives each place its vehicle, or -1.
"""

import numpy as np

from corc_core.arrays import Ints
from corc_core.evaluation.score import score_of
from corc_core.evaluation.trimming import cut_to_fit
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_worker.solvers.endgame.gather import gather_room
from corc_worker.solvers.endgame.repack import repack
from corc_worker.solvers.stopwatch import Stopwatch


def serve_more(problem: Problem, routes: Routes, seed: int, stopwatch: Stopwatch) -> Routes:
    """Routes that score better than `routes`, or else `routes` themselves."""
    random = np.random.default_rng(seed)
    loading = np.full(problem.customers + 1, -1, np.int32)
    loading[routes.stops] = np.repeat(routes.vehicles, routes.sizes)
    loading = gather_room(problem, loading, stopwatch.at_most(stopwatch.left / 4))
    loading = repack(problem, loading, random, stopwatch)
    mended = cut_to_fit(problem, _routes_for(problem, routes, loading))
    return min(routes, mended, key=lambda each: score_of(problem, each))


def _routes_for(problem: Problem, routes: Routes, loading: Ints) -> Routes:
    """Customers who keep their vehicle keep their order; each of the others goes where its detour is least."""
    staying = problem.orders.drop(routes, loading[routes.stops] != routes.each_stop(routes.vehicles))
    stops, between = dict(staying), problem.distances
    moving = problem.unserved(staying)
    for customer in moving[loading[moving] >= 0].tolist():
        vehicle = int(loading[customer])
        path = np.array([0, *stops.get(vehicle, ()), 0])
        detours = between(path[:-1], customer) + between(customer, path[1:]) - between(path[:-1], path[1:])
        stops[vehicle] = np.insert(path[1:-1], detours.argmin(), customer)
    return Routes.from_lists(stops.items())
