from dataclasses import replace

import numpy as np
import pytest

import corc
from corc_core.construction import complete
from corc_core.evaluation.faults import find_faults
from corc_core.evaluation.measures import measure
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Budget
from corc_worker.solvers import sisr
from corc_worker.solvers.sisr.coarsening import CoarseProblem, may_coarsen
from corc_worker.solvers.sisr.settings import COARSENING
from corc_worker.solvers.stopwatch import Stopwatch

KINDS = ("plane", "earth", "one-way", "closed", "shared rows")


def planned(kind, stops=300, seed=0, **options):
    random = np.random.default_rng(seed)
    xy, demands = random.uniform(0, 1000, (stops + 1, 2)), np.append(0, random.integers(0, 4, stops))
    matrix = np.rint(np.hypot(*(xy[:, None] - xy).T) * random.uniform(1, 1.3, (stops + 1, stops + 1)))
    np.fill_diagonal(matrix, 9999)
    closed = np.where(np.pad(random.random((stops, stops)) < 0.1, (1, 0)), np.inf, matrix)
    travel = {
        "plane": {"xy": xy},
        "earth": {"lat_lon": xy / 111_000 + [50, 4]},
        "one-way": {"matrix": matrix},
        "closed": {"matrix": closed},
        "shared rows": {"matrix": matrix, "places": np.append(0, random.integers(0, stops, stops))},
    }[kind]
    problem = corc.Instance.from_arrays(demands=demands, capacity=60, **travel, **options).problem
    problem = problem.part(problem.customer_rows, np.arange(stops // 10))
    return problem, complete(problem, Routes.empty())


def searched(problem, routes, progress=0.5):
    budget = Budget(60, 5000, progress, progress, seconds_per_customer=1)
    return sisr.improve(problem, routes, budget, 0, Stopwatch.running_for(60))[0]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("temperature", [10, 40, 1e6])
def test_any_plan_of_segments_is_a_valid_plan_of_their_stops(kind, temperature):
    problem, routes = planned(kind)
    segments = CoarseProblem.of(problem, routes, temperature, np.random.default_rng(0))
    joined = segments.joined
    assert joined.problem.customers < problem.customers
    assert not joined.problem.constrained
    found = searched(joined.problem, joined.routes)
    apart = segments.refined(found)
    assert sorted(apart.stops) == problem.customer_rows.tolist()
    assert find_faults(problem, apart) == []
    assert measure(problem, apart).loads.tolist() == measure(joined.problem, found).loads.tolist()


@pytest.mark.parametrize("kind", ["one-way", "closed", "shared rows"])
def test_with_a_table_the_segments_gain_exactly_what_their_stops_do(kind):
    problem, routes = planned(kind)
    segments = CoarseProblem.of(problem, routes, 30, np.random.default_rng(0))
    joined = segments.joined
    found = searched(joined.problem, joined.routes)
    before, after = (measure(joined.problem, each).distances.sum() for each in (joined.routes, found))
    gain = measure(problem, routes).distances.sum() - measure(problem, segments.refined(found)).distances.sum()
    assert gain == pytest.approx(before - after)
    assert gain != 0


def test_a_segment_is_short_beside_the_temperature():
    problem, routes = planned("plane")
    joined = CoarseProblem.of(problem, routes, 20, np.random.default_rng(0)).joined
    each = Routes(np.arange(len(joined.sizes)), joined.sizes, joined.orders)
    lengths = [problem.distances(stops[:-1], stops[1:]).sum() for _, stops in each]
    assert COARSENING.length * 10 < max(lengths) <= COARSENING.length * 20


def test_a_route_that_was_reversed_takes_its_segments_backwards():
    xy = [[0, 0], [100, 0], [101, 0], [200, 0], [200, 1], [0, 300]]
    problem = corc.Instance.from_arrays(xy=xy, demands=[0] * 6, capacity=1, vehicles=1).problem
    segments = CoarseProblem.of(problem, Routes.from_lists([(0, [1, 2, 3, 4, 5])]), 30, np.random.default_rng(3))
    assert segments.joined.sizes.tolist() == [2, 2, 1]
    assert segments.refined(Routes.from_lists([(0, [3, 2, 1])])).stops.tolist() == [5, 4, 3, 2, 1]


def test_stops_are_not_joined_under_a_route_limit_or_while_some_are_unserved():
    problem, routes = planned("plane")
    assert may_coarsen(problem, routes)
    assert not may_coarsen(problem, routes.where(np.arange(len(routes)) > 0))
    assert not may_coarsen(replace(problem, penalty=1e6), routes)
    assert not may_coarsen(*planned("plane", max_distance=1e5))


@pytest.mark.parametrize("kind", KINDS)
def test_a_large_hot_search_keeps_its_plan_valid_and_full(kind):
    problem, routes = planned(kind, stops=800)
    found = searched(problem, routes, progress=0.2)
    assert sorted(found.stops) == problem.customer_rows.tolist()
    assert find_faults(problem, found) == []
