"""The scheduler agrees with the evaluator, and the summaries bound it."""

from dataclasses import replace

import numpy as np
import pytest

from corc_core.evaluation.measures import measure
from corc_core.evaluation.rules import is_valid
from corc_core.kernels.loading import new_tours
from tests.exhaustive.cases import CASES as JUDGED
from tests.exhaustive.cases import wild_case
from tests.exhaustive.search import as_routes
from tests.exhaustive.test_evaluator_agrees import random_routes
from tests.worker.solvers.kernels.positions import price_positions

CASES = JUDGED | {"wild": wild_case}
KINDS = [kind for kind in CASES if kind != "matrices"]


def laid_out(kind, seeds):
    """Random routes, valid or not, each on a vehicle of its own: the problem, one route, and its arrays."""
    for seed in seeds:
        instance = CASES[kind](seed)
        whole = instance.problem
        problem = whole.part(whole.customer_rows, np.arange(len(whole.vehicles)))
        for route in random_routes(instance, seed, 12 * problem.constrained):
            routes = as_routes([route])
            routes = replace(routes, stops=routes.stops + 1 - whole.depots)
            yield problem, routes, new_tours(problem, problem.vehicles, routes)


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_judges_any_route_as_the_evaluator_does(kind):
    verdicts = set()
    for problem, routes, tours in laid_out(kind, range(40)):
        if problem.orders.are_split(routes).any():  # To the search, the rest of the order is waiting to be placed.
            continue
        judged, measures = tours.routes[routes.vehicles[0]], measure(problem, routes)
        verdicts.add(valid := bool(is_valid(problem, routes, measures)[0]))
        assert judged["valid"] == valid
        assert not valid or judged["cost"] == pytest.approx(measures.objectives[0], abs=1e-2)
    assert verdicts == {False, True}


@pytest.mark.parametrize("kind", KINDS)
def test_no_summary_turns_away_or_overprices_a_position_that_the_scheduler_accepts(kind):
    accepted = refused = 0
    for problem, routes, tours in laid_out(kind, range(100)):
        waiting = problem.unserved(routes)
        for customer in waiting[
            (problem.orders.sizes[waiting] == 1) & ~problem.orders.are_split(routes).any()
        ].tolist():
            prices = np.full((len(tours.links), 4, 2), np.nan)
            price_positions(tours, customer, prices)
            bounds, costs = prices[~np.isnan(prices[:, :, 0])].T
            assert (bounds <= costs + 1e-2).all()
            if not (tours.rules.uses.scheduler or tours.rules.uses.trips):
                np.testing.assert_allclose(bounds, costs, atol=1e-2)
            accepted, refused = accepted + np.isfinite(costs).sum(), refused + np.isinf(bounds).sum()
    assert min(accepted, refused) > 100
