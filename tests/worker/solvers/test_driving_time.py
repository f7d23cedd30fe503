from dataclasses import replace

import numpy as np
import pytest

import corc
from corc_core.evaluation.measures import measure
from corc_core.evaluation.rules import is_valid
from corc_core.model.routes import Routes
from corc_worker.solvers.driving_time import with_time_as_distance


def day(seed, **vehicle):
    random = np.random.default_rng(seed)
    lengths, times = random.integers(1, 100, (2, 9, 9)).astype(float)
    lengths[1, 2] = times[3, 4] = np.inf
    opens = np.append(0, random.integers(0, 100, 8))
    van = corc.VehicleType(capacity=9, count=2, cost_per_distance=0, cost_per_driving_hour=3600, fixed_cost=7)
    fast = replace(van, speed_factor=1.3, cost_per_driving_hour=900, cost_per_hour=50)
    return corc.Instance.from_arrays(
        matrix=lengths,
        duration_matrix=times if seed % 2 else None,
        demands=[0] + [1] * 8,
        windows=np.column_stack((opens, opens + np.append(900, [150] * 8))),
        fleet=corc.Fleet([replace(van, **vehicle), fast]),
    ).problem


@pytest.mark.parametrize("seed", range(6))
def test_every_route_costs_the_same_and_is_as_valid(seed):
    problem, random, verdicts = day(seed), np.random.default_rng(seed), set()
    timed = with_time_as_distance(problem)
    assert not timed.vehicles.uses("driving_rate")
    for _ in range(30):
        routes = Routes.from_lists(list(enumerate(random.permutation(np.arange(1, 9)).reshape(4, 2))))
        valid = is_valid(problem, routes)
        assert (is_valid(timed, routes) == valid).all()
        assert measure(timed, routes).objectives[valid] == pytest.approx(measure(problem, routes).objectives[valid])
        verdicts.update(valid.tolist())
    assert verdicts == {False, True}


@pytest.mark.parametrize("vehicle", [{"cost_per_distance": 1}, {"max_distance": 500}])
def test_distance_is_kept_where_it_counts(vehicle):
    problem = day(1, **vehicle)
    assert with_time_as_distance(problem) is problem
