import math

import numpy as np
import pytest

import corc
from corc_core.construction import complete
from corc_core.construction.kernels.savings import list_savings
from corc_core.evaluation.faults import find_faults
from corc_core.kernels.loading import new_tours
from corc_core.model.routes import Routes
from corc_core.travel.neighbours import nearest_neighbours
from tests.support import scattered, varied


@pytest.mark.parametrize("seed", range(60))
def test_construction_is_valid_and_keeps_what_it_is_given(seed):
    problem = varied(seed, customers=1 + seed * 2).problem
    first = complete(problem, Routes.empty())
    half = first.where(np.arange(len(first)) % 2 == 0)
    second = complete(problem, half)
    assert find_faults(problem, first) == find_faults(problem, second) == []
    assert set(half.stops) <= set(second.stops)


def test_the_smallest_fleet_is_enough_where_demands_are_small():
    vehicles = math.ceil(scattered(4000, capacity=100).demands.sum() / 100)
    routes = complete(scattered(4000, capacity=100, vehicles=vehicles).problem, Routes.empty())
    assert len(routes.stops) == 4000


def test_a_mixed_fleet_is_filled_almost_to_the_brim():
    assert len(complete(corc.generate(5000, 20, utilisation=0.999).problem, Routes.empty()).stops) == 5000


def test_a_far_depot_gets_no_more_routes_than_it_needs():
    near = scattered(3000, capacity=100)
    xy = np.vstack(([[-100_000, 0]], near.coordinates[1:]))
    problem = corc.Instance.from_arrays(xy=xy, demands=near.demands, capacity=100).problem
    assert len(complete(problem, Routes.empty())) <= math.ceil(near.demands.sum() / 100) + 1


def test_nobody_is_their_own_neighbour_even_at_one_address():
    problem = corc.Instance.from_arrays(xy=np.zeros((51, 2)), demands=np.arange(51), capacity=99).problem
    customers = np.arange(1, 51)
    rows = nearest_neighbours(problem.travel, problem.places, customers, 8)
    assert all(len(set(row) - {customer}) == 8 for customer, row in zip(customers, rows, strict=True))


@pytest.mark.parametrize("one_way", [False, True])
def test_every_pair_of_neighbours_has_a_saving_and_only_one_where_direction_is_no_matter(one_way):
    random = np.random.default_rng(0)
    xy = np.vstack(([0, 0], random.uniform(900, 1000, (60, 2))))
    matrix = np.hypot(*(xy[:, None] - xy).T) + one_way * random.random((61, 61))
    problem = corc.Instance.from_arrays(matrix=matrix, demands=np.arange(61) > 0, capacity=9).problem
    ends, savings = problem.customer_rows, np.empty((60, 5), np.float32)
    neighbours = nearest_neighbours(problem.travel, problem.places, ends, 5)
    list_savings(new_tours(problem, problem.vehicles, Routes.empty()), ends, neighbours, 1.0, savings)
    pairs = np.column_stack((np.repeat(ends, 5), neighbours.ravel()))
    pairs = pairs if one_way else np.sort(pairs)
    assert sorted(pairs[savings.ravel() > 0].tolist()) == np.unique(pairs, axis=0).tolist()
