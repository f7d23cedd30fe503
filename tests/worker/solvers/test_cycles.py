"""Cyclic transfers on their own, without the ruins that would hide their faults."""

import numpy as np
import pytest

import corc
from corc_core.construction import complete
from corc_core.evaluation.measures import measure
from corc_core.evaluation.rules import is_valid
from corc_core.kernels.loading import routes_of
from corc_core.kernels.records import Tours
from corc_core.model.routes import Routes
from corc_worker.solvers.sisr.settings import TRANSFERS
from corc_worker.solvers.sisr.setup import new_search, new_transfers
from tests.support import varied
from tests.worker.solvers.kernels import moves

TOWNS, STOPS, SEEDS = 5, 12, 30


def searching(instance, routes=None, seed=0):
    whole = instance.problem
    problem = whole.part(whole.customer_rows, np.arange(len(whole.vehicles)))
    search = new_search(problem, routes or complete(problem, Routes.empty()), seed)
    return problem, search._replace(tours=Tours(*search.tours), exchange=new_transfers(search.tours, True))


def towns(demands, capacities, seed):
    """Each town's route serves the first stop of the next town, in place of its own."""
    random, angles = np.random.default_rng(0), np.repeat(np.arange(TOWNS), STOPS) * 2 * np.pi / TOWNS
    xy = 10_000 * np.column_stack((np.cos(angles), np.sin(angles))) + random.uniform(0, 50, (TOWNS * STOPS, 2))
    xy[::STOPS] = xy[STOPS // 2 :: STOPS]  # So a stray's best place is far from the legs of the one that leaves.
    fleet = corc.Fleet([corc.VehicleType(capacity, 1) for capacity in capacities])
    xy, demands = np.vstack(([0, 0], xy)), np.append(0, demands)
    instance = corc.Instance.from_arrays(xy=xy, demands=demands, fleet=fleet, rounding="none")
    stops = np.arange(1, TOWNS * STOPS + 1, dtype=np.int32).reshape(TOWNS, STOPS)
    stops[:, 0] = np.roll(stops[:, 0], -1)
    return searching(instance, Routes(np.arange(TOWNS), np.full(TOWNS, STOPS), stops.ravel()), seed)


def towns_on_each_route(search):
    routes = routes_of(search.tours)
    return [len(set(each)) for each in np.split((routes.stops - 1) // STOPS, routes.offsets[1:-1])]


@pytest.mark.parametrize("demand", [1, 127, 1_000_000])
def test_a_ring_of_full_routes_can_hand_every_stray_home_at_once(demand):
    outcomes = []
    for seed in range(SEEDS):
        _, search = towns(np.full(TOWNS * STOPS, demand), [STOPS * demand] * TOWNS, seed)
        assert towns_on_each_route(search) == [2] * TOWNS
        moves.exchange(search, 0.0)
        outcomes.append(towns_on_each_route(search))
    assert [1] * TOWNS in outcomes


def test_loads_that_share_a_class_never_overload_a_route():
    demands = np.full(TOWNS * STOPS, 1000)
    demands[::STOPS] += TRANSFERS.load_classes * np.arange(TOWNS)
    for seed in range(SEEDS):
        problem, search = towns(demands, (STOPS - 1) * 1000 + np.roll(demands[::STOPS], -1), seed)
        moves.exchange(search, 0.0)
        assert is_valid(problem, routes_of(search.tours)).all()


@pytest.mark.parametrize("temperature", [0.0, 30.0])
def test_exchanges_keep_true_books_and_every_limit_and_only_heat_makes_them_dearer(temperature):
    changes = []
    for seed in range(24):
        problem, search = searching(varied(seed, customers=90), seed=seed)
        before = routes_of(search.tours)
        cost = measure(problem, before).costs.sum()
        for _ in range(4):
            booked = search.counters["above_best"][0]
            moves.exchange(search, temperature)
            routes = routes_of(search.tours)
            measures = measure(problem, routes)
            assert sorted(routes.stops) == sorted(before.stops)
            assert is_valid(problem, routes, measures).all()
            changes.append(measures.costs.sum() - cost)
            assert search.counters["above_best"][0] - booked == pytest.approx(changes[-1], abs=1e-4)
            cost += changes[-1]
    assert min(changes) < -1
    assert (max(changes) > 1e-6) == (temperature > 0)
