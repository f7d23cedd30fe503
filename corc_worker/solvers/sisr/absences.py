"""Serve more by absence counters, as in the SISR paper: the more often an order is left out, the more it weighs."""

import numpy as np

from corc_core.kernels.loading import routes_of
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_worker.solvers.sisr.annealer import Annealer
from corc_worker.solvers.sisr.settings import ABSENCES
from corc_worker.solvers.sisr.setup import new_search
from corc_worker.solvers.sisr.temperature import temperature_unit
from corc_worker.solvers.stopwatch import Stopwatch


def minimise_absences(problem: Problem, routes: Routes, seed: int, stopwatch: Stopwatch, iterations: int = 0) -> Routes:
    """Routes that miss less than `routes`, or else `routes` themselves. It stops after any `iterations`."""
    search = new_search(problem, routes, seed)
    annealer = Annealer(search)
    temperature = ABSENCES.temperature * temperature_unit(problem, routes, search.neighbours["node"])
    weights = search.worth["weight"]
    true_weights = weights.copy()
    np.minimum(weights, 1, out=weights)

    def absent() -> np.ndarray:
        return search.absent[: search.counters["absent"][0]]

    least, done = true_weights[absent()].sum(), 0
    while least and stopwatch.left > 0 and done < (iterations or np.inf):
        weights[absent()] += weights[absent()] > 0
        done += abs(annealer.run_batch(ABSENCES.iterations_a_count, temperature, stopwatch))
        if (missed := true_weights[absent()].sum()) < least:
            least, routes = missed, routes_of(search.tours)
    return routes
