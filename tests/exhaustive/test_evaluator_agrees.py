"""The evaluator, its timetables and its proofs, against the exhaustive search."""

import math
from itertools import pairwise

import numpy as np
import pytest

import corc
from corc_core.evaluation.bounds import Obstacle, find_obstacles
from corc_core.evaluation.measures import measure
from corc_core.evaluation.rules import is_valid
from corc_core.evaluation.score import score_of
from corc_core.evaluation.timetable import timetables
from corc_core.model.problem import rows_of_part
from corc_core.model.routes import Routes
from corc_server.runs.prospects import Prospects
from corc_server.runs.reasons import explain
from tests.exhaustive.cases import CASES
from tests.exhaustive.driver import driver_of, drivers
from tests.exhaustive.search import as_routes, optimum

SEEDS = range(25)


def random_routes(instance, seed, count=60):
    """Pairs of a vehicle and its trips, valid or not."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        stops = instance.depots + random.permutation(instance.customers)[: random.integers(1, 5)]
        stops = (
            np.sort(np.append(stops[stops > instance.depots + 3], instance.depots + np.arange(4)))
            if instance.shipment and random.random() < 0.5
            else stops
        )
        reloads = 1 + np.flatnonzero(random.random(len(stops) - 1) < 0.4 * ("max_trips" in instance.rules))
        yield int(random.integers(len(instance.problem.vehicles))), [trip.tolist() for trip in np.split(stops, reloads)]


@pytest.mark.parametrize("kind", CASES)
def test_any_route_is_valid_and_costs_as_worked_out_independently(kind):
    verdicts = set()
    for seed in SEEDS:
        instance = CASES[kind](seed)
        plan, fleet, problem = list(random_routes(instance, seed)), drivers(instance), instance.problem
        expected = [driver_of(fleet, vehicle, instance.fleet.size is None).cost(trips) for vehicle, trips in plan]
        routes = as_routes(plan)
        costs = np.where(is_valid(problem, routes), measure(problem, routes).costs, math.inf)
        assert costs.tolist() == pytest.approx(expected, rel=1e-7), instance.name
        verdicts.update(np.isinf(costs).tolist())
    assert verdicts == {True, False}


@pytest.mark.parametrize("kind", ["days", "rules"])
def test_a_valid_routes_timetable_runs_forwards_and_keeps_its_windows(kind):
    for seed in SEEDS:
        instance = CASES[kind](seed)
        routes, problem = as_routes(random_routes(instance, seed)), instance.problem
        routes = routes.where(is_valid(problem, routes))
        for day, duration in zip(timetables(problem, routes), measure(problem, routes).durations, strict=True):
            times = [day.departure, *(at for call in day.calls for at in call[2:5]), day.finish]
            assert all(first <= second + 1e-6 for first, second in pairwise(times)), instance.name
            assert day.driving + day.service + day.breaks + day.waiting == pytest.approx(duration), instance.name
            assert not any([day.leaves_late_by, day.returns_late_by, *(call.late_by for call in day.calls)])
            for call in day.calls:
                if call.kind == "stop" and instance.windows is not None:
                    assert any(opens <= call.start <= closes + 1e-6 for opens, closes in instance.windows[call.row])


@pytest.mark.parametrize("kind", CASES)
def test_every_fault_can_be_put_in_words(kind):
    for seed in SEEDS:
        instance = CASES[kind](seed)
        for route in random_routes(instance, seed, 5):
            routes = as_routes([route])
            faults = corc.check(instance, routes).faults
            assert (not faults) == is_valid(instance.problem, routes).all()
            assert not any(" nan" in fault or " inf" in fault for fault in faults), faults


@pytest.mark.parametrize(("kind", "seeds"), [("matrices", range(30)), ("days", range(6, 14)), ("rules", range(12))])
def test_a_stop_proved_hopeless_is_on_no_valid_route(kind, seeds):
    proofs = 0
    for instance in map(CASES[kind], seeds):
        best, problem = optimum(instance), instance.problem
        hopeless = np.flatnonzero(find_obstacles(problem).kinds != Obstacle.NONE)
        assert best.servable.isdisjoint(hopeless.tolist()), instance.name
        assert corc.check(instance, best.routes).faults == []
        assert score_of(problem, best.routes).cost == pytest.approx(best.worth.cost, rel=2e-3)  # Distance breaks ties.
        if explain(Prospects.of(problem), Routes.empty(), instance).explanation.proved:
            assert len(best.routes.stops) < instance.customers, instance.name
        proofs += len(hopeless)
    assert proofs


@pytest.mark.parametrize("kind", CASES)
def test_a_part_judges_routes_as_the_whole_does(kind):
    for seed in SEEDS:
        problem, random = CASES[kind](seed).problem, np.random.default_rng(seed)
        customers, vehicles = (
            random.permutation(problem.customer_rows)[:4],
            random.permutation(len(problem.vehicles))[:2],
        )
        rows = problem.customer_rows
        customers = rows[problem.orders.together(rows, np.isin(rows, customers))]
        part = problem.part(customers, vehicles)
        local = as_routes((k, [random.permutation(len(customers))[:2] + 1]) for k in list(range(len(vehicles))) * 5)
        routes = local.renumbered(rows_of_part(customers), vehicles)
        assert is_valid(part, local).tolist() == is_valid(problem, routes).tolist()
        assert measure(part, local).costs.tolist() == measure(problem, routes).costs.tolist()
