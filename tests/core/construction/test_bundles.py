import numpy as np
import pytest

import corc
from corc_core.construction import complete
from corc_core.construction.bundles import bundle
from corc_core.evaluation.faults import find_faults
from corc_core.evaluation.score import score_of
from corc_core.model.routes import Routes


def orders(seed, capacity, **rules):
    random = np.random.default_rng(seed)
    address = np.append(0, random.integers(1, 12, 90))
    if rules:
        opens = np.append(0, random.integers(0, 2, 90) * 300)
        rules |= {"windows": np.column_stack((opens, opens + np.append(9999, np.full(90, 200))))}
    xy, demands = random.uniform(0, 100, (12, 2))[address], np.append(0, random.integers(1, 5, 90))
    return corc.Instance.from_arrays(xy=xy, demands=demands, capacity=capacity, **rules).problem


@pytest.mark.parametrize("rules", [{}, {"service_durations": 7}, {"service_durations": 7, "releases": 20}])
@pytest.mark.parametrize("capacity", [12, 80])
def test_bundled_routes_are_as_valid_and_as_dear_as_their_orders(capacity, rules):
    for seed in range(5):
        problem = orders(seed, capacity, **rules)
        routes = complete(problem, Routes.empty())
        assert (find_faults(problem, routes), len(routes.stops)) == ([], 90)
        bundles = bundle(problem, routes, np.random.default_rng(seed), 0.5)
        assert bundles.problem.customers < 90
        assert find_faults(bundles.problem, bundles.routes) == []
        assert score_of(bundles.problem, bundles.routes) == pytest.approx(score_of(problem, routes))
        assert bundles.unbundled(bundles.routes).stops.tolist() == routes.stops.tolist()


def test_an_address_is_split_only_where_a_vehicle_cannot_hold_it():
    assert bundle(orders(0, 80), Routes.empty()).problem.customers == 11
    assert bundle(orders(0, 12), Routes.empty()).problem.demands.max() <= 12
