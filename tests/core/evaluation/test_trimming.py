"""Repair takes out the orders that break a rule, and no others."""

from dataclasses import replace

import numpy as np
import pytest

import corc
from corc_core.evaluation.rules import is_valid, violations
from corc_core.evaluation.trimming import cut_to_fit
from corc_core.model.orders import Orders
from corc_core.model.routes import Routes
from corc_server.runs.repair import repair
from tests.exhaustive.cases import CASES

ROUTE = Routes.from_lists([(0, range(1, 9))])


def street(vehicle=None, **fields):
    """Eight stops, 10 apart."""
    fleet = corc.Fleet([corc.VehicleType(**{"capacity": 8} | (vehicle or {}))])
    usual = {"xy": [[10 * row, 0] for row in range(9)], "demands": [0] + [1] * 8, "fleet": fleet}
    return corc.Instance.from_arrays(**usual | fields).problem


def but_third(usual, third):
    return [third if row == 3 else usual for row in range(9)]


@pytest.mark.parametrize(
    "problem",
    [
        street(windows=but_third((0, 200), (0, 25))),
        # In these the third stop is on time itself, and makes all that follow it late.
        street(windows=[None, *but_third((0, 100), (500, 600))[1:]]),
        street(windows=[None] + [(0, 100)] * 8, service_durations=but_third(0, 300)),
        street(windows=[None] + [(0, 100)] * 8, releases=but_third(0, 300)),
        street(demands=[0, 1, 1, 5, 1, 1, 1, 1, 1]),
        street({"max_distance": 170}, xy=[[10 * row, 90 * (row == 3)] for row in range(9)]),
        street({"max_stops": 7}, priorities=but_third(5, 1)),
        street(skills=but_third("", "cold")),
    ],
)
def test_only_the_stop_at_fault_is_taken_out(problem):
    assert cut_to_fit(problem, ROUTE).stops.tolist() == [1, 2, 4, 5, 6, 7, 8]


def test_a_route_that_loses_its_way_home_is_judged_again():
    matrix = [[0, 1, 1], [np.inf, 0, 1], [1, 1, 0]]
    problem = corc.Instance.from_arrays(matrix=matrix, demands=[0, 4, 5], capacity=8).problem
    assert cut_to_fit(problem, Routes.from_lists([(0, [1, 2])])).stops.tolist() == [2]


@pytest.mark.parametrize("trial_stops", [0, 10_000])
def test_any_routes_come_out_valid_and_violations_name_just_the_faulty(trial_stops, monkeypatch):
    monkeypatch.setattr("corc_core.evaluation.trimming.TRIAL_STOPS", trial_stops)
    for case in CASES.values():
        for seed in range(12):
            problem, random = case(seed).problem, np.random.default_rng(seed)
            halves = np.array_split(random.permutation(problem.customer_rows), min(2, len(problem.vehicles)))
            routes = Routes.from_lists(enumerate(halves))
            routes = replace(routes, reloads=random.random(len(routes.stops)) < 0.2).keeping_stops(routes.stops > 0)
            valid, mended = is_valid(problem, routes), cut_to_fit(problem, routes)
            assert {each.route for each in violations(problem, routes)} == set(np.flatnonzero(~valid))
            assert is_valid(problem, mended).all()
            assert set(routes.where(valid).stops) <= set(mended.stops)


def test_the_stops_of_one_order_are_dropped_and_labelled_together():
    problem = street(skills=but_third("", "cold"))
    vars(problem)["orders"] = orders = Orders(np.array([0, 1, 2, 3, 4, 5, 3, 7, 1]))
    assert cut_to_fit(problem, ROUTE).stops.tolist() == [1, 2, 4, 5, 7, 8]
    assert repair(problem, Routes.from_lists([(0, [1, 2, 4])]))[0].stops.tolist() == [2, 4]
    assert orders.together(np.array([8, 2, 6, 1, 3]), np.array([0, 1, 2, 3, 0])).tolist() == [3, 1, 2, 3, 2]
