import numpy as np
import pytest

import corc
from corc_core.construction import complete
from corc_core.evaluation.faults import find_faults
from corc_core.evaluation.measures import measure
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Cut, Operation, Proposal
from corc_server.partitions.decomposition import decompose, whole_holding
from corc_server.partitions.holding import Holding
from corc_server.partitions.operations import carry_out
from corc_server.partitions.partitioners import PARTITIONERS
from tests.support import varied


def two_partitions(instance, seed):
    problem, random = instance.problem, np.random.default_rng(seed)
    routes = complete(problem, Routes.empty())
    whole = whole_holding(problem, routes.where(random.random(len(routes)) < 0.6), np.array([], int))
    return decompose(whole, instance.layout, PARTITIONERS["routes"], 2, 0, random)


def contents(*holdings):
    pool = Holding.pooled(holdings)
    return sorted(pool.customers), sorted([*pool.routes.vehicles, *pool.spare]), sorted(list(s) for _, s in pool.routes)


@pytest.mark.parametrize("operation", Operation)
def test_an_operation_loses_nothing_keeps_true_books_and_leaves_its_inputs_alone(operation):
    done = 0
    for seed in range(12):
        instance = varied(seed) if seed % 2 else corc.generate(80, 12, windows=True, depots=3, seed=seed)
        giver, taker = two_partitions(instance, seed)
        before = contents(giver), contents(taker)
        proposal = Proposal(operation, 0, 0, 0, 1, 0, must_fit=seed % 4 < 2, cut=Cut(seed % 3), direction=seed)
        if outcome := carry_out(proposal, giver, taker, instance.layout):
            done += 1
            assert contents(*outcome) == contents(giver, taker)
            for holding in outcome:
                assert find_faults(instance.problem, holding.routes) == []
                assert holding.measures.costs == pytest.approx(measure(instance.problem, holding.routes).costs)
        assert (contents(giver), contents(taker)) == before
    assert done


def test_spare_vehicles_go_to_the_partition_at_their_depot():
    xy = np.random.default_rng(0).uniform(0, 10, (42, 2)) + np.resize([[0, 0], [1000, 0]], (42, 2))
    fleet = corc.Fleet([corc.VehicleType(10, 4, start="0"), corc.VehicleType(10, 4, start="1")])
    instance = corc.Instance.from_arrays(xy=xy, demands=[0, 0] + [1] * 40, fleet=fleet, depots=2)
    whole = whole_holding(instance.problem, Routes.empty(), np.array([], int))
    west, east = decompose(whole, instance.layout, PARTITIONERS["routes"], 2, 0, np.random.default_rng(0))
    assert (west.spare.tolist(), east.spare.tolist()) == ([0, 1, 2, 3], [4, 5, 6, 7])
