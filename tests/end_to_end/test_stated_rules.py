"""Small days whose right plans are known, and routes of thousands of stops."""

import math
import time
from dataclasses import replace

import numpy as np
import pytest

import corc
from corc_core.construction import complete, deadline
from corc_core.evaluation.rules import is_valid
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Budget
from corc_worker.solvers.sisr import annealer, improve, warm_up_constrained
from corc_worker.solvers.stopwatch import Stopwatch
from tests.exhaustive.cases import CASES
from tests.support import INPUTS, assert_valid

HOUR, MINUTE = 3600, 60


def read_case(name, **options):
    directory = INPUTS / "plans"
    return corc.read_instance(directory / f"{name}.csv", fleet=directory / f"{name}-fleet.csv", speed=60, **options)


def solve_case(client, name, **options):
    """The start of service at each stop, in the order of the visits."""
    plan = corc.solve(read_case(name, **options), connect=client, time_limit=100)
    assert plan.full
    assert_valid(plan)
    return {visit.id: visit.start for route in plan.routes for visit in route.visits if visit.kind == "stop"}


def test_a_pickup_waits_until_traffic_allows_its_ride(client):
    starts = solve_case(client, "ride-in-traffic", traffic="07:00-09:00=0.5")
    assert 8 * HOUR + 50 * MINUTE - 1e-3 <= starts["p"] <= 10 * HOUR
    assert starts["d"] - starts["p"] <= 25 * MINUTE + 1e-3


def test_max_ride_binds_a_plain_delivery(client):
    assert list(solve_case(client, "ride-from-depot")) == ["far", "near"]


def test_a_ride_that_is_too_long_alone_is_the_reason(client):
    plan = corc.solve(read_case("ride-from-depot", max_ride=5), connect=client, time_limit=100)
    assert {plan.instance.id_of(row): reason for row, reason in plan.reasons.items()} == {"near": "ride_too_long"}


def test_a_passenger_boards_as_late_as_costs_nothing(client):
    assert solve_case(client, "early-boarding")["p2"] == 8 * HOUR + 14 * MINUTE


@pytest.mark.parametrize("stops", [[1, 2, 3, 4], [1, 3, 2, 4]])
def test_a_passenger_alights_before_the_vehicle_waits_there(client, stops):
    instance = read_case("late-alighting")
    initial = corc.Plan(instance, Routes.from_lists([(2, stops)]))
    (route,) = corc.solve(instance, connect=client, initial=initial, time_limit=100).routes
    starts = {visit.id: visit.start for visit in route.visits}
    assert route.stops == ["p1", "d1", "p2", "d2"]
    assert (starts["d1"] - starts["p1"], starts["p2"]) == (20 * MINUTE, 11 * HOUR)


@pytest.mark.parametrize(
    ("traffic", "arrival"), [("08:00-04:00=0.5", 4.75), ("22:00-00:00=0.5", 4.5), ("06:00-06:00=0.5", 5.5)]
)
def test_traffic_crosses_midnight(client, traffic, arrival):
    assert solve_case(client, "night-traffic", traffic=traffic, leave_early=True) == {"a": arrival * HOUR}


def test_a_first_plan_uses_all_vehicles():
    problem = read_case("all-vehicles", use_all_vehicles=True, balance="duration").problem
    routes = complete(problem, Routes.empty())
    assert (len(routes), len(routes.stops)) == (3, 9)


@pytest.mark.parametrize("kind", ["days", "rules", "ties"])
def test_opening_routes_keeps_every_rule_and_every_stop(kind):
    opened_count = 0
    for instance in map(CASES[kind], range(40)):
        if instance.fleet.size and not instance.fewest_vehicles:
            usual = complete(instance.problem, Routes.empty())
            problem = replace(instance, use_all_vehicles=True).problem
            routes = complete(problem, usual)
            assert is_valid(problem, routes).all()
            assert set(usual.stops) <= set(routes.stops)
            assert (len(set(routes.stops)), len(set(routes.vehicles))) == (len(routes.stops), len(routes))
            opened_count += len(routes) - len(usual)
    assert opened_count > 0


def make_one_vehicle_shipments(count, *, one_door=False, capacity=10**6, **fields):
    xy = np.random.default_rng(0).uniform(0, 1000, (2 * count + 1, 2))
    if one_door:
        xy[2::2] = xy[2]
    ends = {
        "shipment": ["", *(str(row // 2) for row in range(2 * count))],
        "type": ["", *["pickup", "delivery"] * count],
    }
    return corc.Instance.from_arrays(
        xy=xy, demands=[0] + [1] * 2 * count, capacity=capacity, vehicles=1, **ends | fields
    )


@pytest.mark.parametrize("fields", [{"one_door": True}, {}, {"capacity": 5}, {"max_ride": 2000}])
def test_one_route_of_many_shipments_is_planned(client, fields):
    """Trying every pair of positions took minutes here, so the test's timeout catches that."""
    plan = corc.solve(make_one_vehicle_shipments(1000, **fields), connect=client, time_limit=1, stop_when_full=True)
    assert len(plan.tours.stops) > 500
    assert_valid(plan)


def test_construction_stops_at_its_deadline(monkeypatch):
    problem = make_one_vehicle_shipments(3000).problem
    warm_up_constrained()
    monkeypatch.setattr(deadline, "MIN_SECONDS", 0)
    monkeypatch.setattr(deadline, "MIN_SECONDS_PER_CUSTOMER", 0)
    routes = complete(problem, Routes.empty(), timeout=1e-3)
    assert len(routes.stops) < problem.customers
    assert is_valid(problem, routes).all()


def test_the_search_checks_its_deadline_between_slow_iterations(monkeypatch):
    problem, anneal, sizes = make_one_vehicle_shipments(100).problem, annealer.anneal, []
    routes = complete(problem, Routes.empty())

    def anneal_slowly(search, iterations, temperature):
        sizes.append(iterations)
        time.sleep(0.05)
        return anneal(search, iterations, temperature)

    warm_up_constrained()
    monkeypatch.setattr(annealer, "anneal", anneal_slowly)
    improve(problem, routes, Budget(math.inf, 5), 0, Stopwatch.running_for(1e6))
    assert sizes == [1] * 5
