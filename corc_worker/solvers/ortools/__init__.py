"""The paper's solver: OR-Tools' routing library with guided local search, a window of the partition at a time."""

import numpy as np

from corc_core.evaluation.rules import is_valid
from corc_core.evaluation.score import score_of
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Budget
from corc_worker.solvers.ortools.model import search_window
from corc_worker.solvers.ortools.windows import WINDOW_CUSTOMERS, pick_window
from corc_worker.solvers.stopwatch import Stopwatch

# The search holds the GIL, so this is also how long it can take to notice a cancellation.
LONGEST_SEARCH = 1.0
WINDOW_SECONDS = 0.25
# With a budget in iterations, each search is small enough to end by count, well before its time is up.
SOLUTIONS_TIMES_CUSTOMERS = 8000
SHORTEST_SEARCH = 0.01


def improve(problem: Problem, routes: Routes, budget: Budget, seed: int, stopwatch: Stopwatch) -> tuple[Routes, int]:
    """An iteration is one solution that the search visits."""
    random, done = np.random.default_rng(seed), 0
    whole = problem.customers <= WINDOW_CUSTOMERS
    while stopwatch.left > SHORTEST_SEARCH and (not budget.iterations or done < budget.iterations):
        window = pick_window(problem, routes, random)
        solutions = min(budget.iterations - done, SOLUTIONS_TIMES_CUSTOMERS // min(problem.customers, WINDOW_CUSTOMERS))
        seconds = min(LONGEST_SEARCH if whole or budget.iterations else WINDOW_SECONDS, stopwatch.left)
        middles, visited = search_window(problem, window, seconds, solutions if budget.iterations else None)
        done += solutions if budget.iterations else visited
        before, after = window.present, window.routes(middles)
        # The model works in scaled whole numbers, so its answer is judged again in the real ones.
        if is_valid(problem, after).all() and score_of(problem, after) < score_of(problem, before):
            routes = Routes.joined([routes.where(~np.isin(routes.vehicles, before.vehicles)), after])
    return routes, done
