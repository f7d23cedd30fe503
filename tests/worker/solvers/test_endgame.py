import numpy as np
import pytest

import corc
from corc_core.construction import complete
from corc_core.evaluation.faults import find_faults
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Packing
from corc_worker.solvers.endgame import serve_more
from corc_worker.solvers.endgame.packing import servable_demand
from corc_worker.solvers.endgame.patterns import relax
from corc_worker.solvers.stopwatch import Stopwatch
from tests.support import most_servable


def problem_of(demands, capacities):
    xy = np.random.default_rng(0).uniform(0, 100, (len(demands) + 1, 2))
    fleet = corc.Fleet(corc.VehicleType(capacity) for capacity in capacities)
    return corc.Instance.from_arrays(xy=xy, demands=[0, *demands], fleet=fleet).problem


@pytest.mark.parametrize("seed", range(40))
def test_bounds_are_true_and_tight_on_tiny_packings(seed):
    random, unit = np.random.default_rng(seed), 10**6 if seed % 2 else 1  # Large numbers take the coarse knapsack.
    demands, capacities = random.integers(unit, 12 * unit, 7), random.integers(6 * unit, 20 * unit, 3)
    packing, best = Packing.of(demands, capacities), most_servable(demands, capacities)
    assert relax(packing, [], Stopwatch.running_for(60), optimistic=True).bound >= best
    assert servable_demand(packing, Stopwatch.running_for(60)) == best


def test_the_relaxation_proves_what_totals_cannot():
    packing = Packing.of(np.repeat(np.arange(51, 61), 50), np.full(499, 100))
    assert servable_demand(packing, Stopwatch.running_for(60)) == packing.demands.sum() * 50 - 51


@pytest.mark.parametrize("seed", range(4))
def test_a_packing_with_almost_no_room_to_spare_is_found(seed):
    """Each vehicle's capacity, less one unit, was cut into three demands."""
    pairs = np.random.default_rng(seed).integers(26, 38, (40, 2))
    problem = problem_of(np.column_stack((pairs, 100 - pairs.sum(axis=1))).ravel(), [100] * 35 + [101] * 5)
    start = complete(problem, Routes.empty())
    routes = serve_more(problem, start, seed, Stopwatch.running_for(60))
    assert len(start.stops) < len(routes.stops) == 120
    assert find_faults(problem, routes) == []


def test_few_routes_change():
    problem = problem_of([5, 4, 5, 4, 2] + [6, 4] * 50, [10] * 52)
    start = Routes.from_lists([(0, [1, 2]), (1, [3, 4]), *((2 + k, [6 + 2 * k, 7 + 2 * k]) for k in range(50))])
    routes = serve_more(problem, start, 0, Stopwatch.running_for(60))
    assert len(routes.stops) == 105
    assert len({tuple(stops) for _, stops in routes} - {tuple(stops) for _, stops in start}) == 2
