import numpy as np
import pytest

import corc
from corc_core.evaluation.faults import find_faults
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Advert
from corc_server.partitions.broker import Broker
from corc_server.partitions.partitioners import PARTITIONERS, Territory
from corc_server.runs.preparation import prepare
from corc_server.runs.repair import repair
from tests.support import scattered, varied


def first_partitions(instance, **options):
    return prepare(instance, corc.Method(**options).resolved(instance.customers), None, 2).holdings


@pytest.mark.parametrize("partitioner", PARTITIONERS)
@pytest.mark.parametrize("partitions", [1, 7, 500])
@pytest.mark.parametrize("starve", [0, 0.5, 1])
def test_every_customer_and_vehicle_is_dealt_once(partitioner, partitions, starve):
    holdings = first_partitions(corc.generate(300, 12), partitioner=partitioner, partitions=partitions, starve=starve)
    assert sorted(np.concatenate([holding.customers for holding in holdings])) == list(range(1, 301))
    assert sorted(np.concatenate([np.append(h.spare, h.routes.vehicles) for h in holdings])) == list(range(12))
    assert len(holdings) <= partitions


@pytest.mark.parametrize("partitioner", ["sweep", "grid", "cc", "random"])
def test_capacity_follows_demand(partitioner):
    for holding in first_partitions(corc.generate(4000, 400), partitioner=partitioner, partitions=9):
        assert holding.phi.total_demand / holding.phi.total_capacity == pytest.approx(0.95, abs=0.02)


def test_starved_partitions_start_with_no_vehicle():
    holdings = first_partitions(corc.generate(4000, 400), partitioner="grid", partitions=100, starve=0.25)
    assert sum(holding.vehicle_count == 0 for holding in holdings) == 25


def test_clusters_share_the_demand_where_grid_cells_do_not():
    random = np.random.default_rng(0)
    territory = Territory(random.normal(size=(5000, 2)), random.integers(1, 9, 5000), np.ones(5000, int))
    largest = {
        name: np.bincount(PARTITIONERS[name](territory, 16, random), territory.demands).max() / territory.demands.sum()
        for name in ("cc", "grid")
    }
    assert largest["cc"] <= 1.06 / 16 < 2 / 16 < largest["grid"]


def test_the_papers_method_gets_the_fewest_vehicles_within_95_percent():
    instance = corc.Instance.from_arrays(xy=np.zeros((96, 2)), demands=[0] + [10] * 95, capacity=100)
    assert sum(holding.vehicle_count for holding in first_partitions(instance, preset="paper")) == 10


@pytest.mark.parametrize("seed", range(30))
def test_any_initial_plan_is_made_valid(seed):
    problem, random = varied(seed).problem, np.random.default_rng(seed)
    wild = Routes.from_lists((random.integers(-1, 12), random.integers(-2, 66, random.integers(20))) for _ in range(9))
    routes, notes = repair(problem, wild)
    assert find_faults(problem, routes) == []
    assert notes


def test_a_valid_initial_plan_is_left_as_it_is():
    routes, notes = repair(scattered(3).problem, Routes.from_lists([(2, [3, 1]), (0, [2])]))
    assert (routes.stops.tolist(), routes.vehicles.tolist(), notes) == ([3, 1, 2], [2, 0], [])


def test_the_broker_sends_each_worker_the_latest_only_and_once():
    broker = Broker()
    for version in range(5):
        broker.publish(0, Advert(0, version, 1, None))
    broker.publish(1, None)
    assert broker.news_for(1) == broker.news_for(2) == ([Advert(0, 4, 1, None)], [1])
    broker.publish(0, Advert(0, 4, 1, None))
    assert broker.news_for(1) == ([], [])
