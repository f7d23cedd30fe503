"""Limits on rides from and to a depot and under traffic, and rides that are as short as the plan's cost allows."""

from dataclasses import replace

import numpy as np
import pytest

import corc
from corc_core.evaluation.measures import measure
from corc_core.evaluation.rules import is_valid, violations
from corc_core.evaluation.timetable import timetables
from corc_core.kernels.loading import new_tours
from corc_core.model.routes import Routes
from corc_core.travel.traffic import Traffic
from tests.exhaustive.cases import CASES, wild_case
from tests.exhaustive.search import as_routes
from tests.exhaustive.test_evaluator_agrees import random_routes


def make_line_instance(positions, vehicle=None, **fields):
    fleet = corc.Fleet([corc.VehicleType(9, 1, **vehicle or {})])
    fields.setdefault("demands", [0] + [1] * len(positions))
    return corc.Instance.from_arrays(xy=[[0, 0], *([x, 0] for x in positions)], fleet=fleet, **fields)


def make_shipment(positions, **fields):
    return make_line_instance(positions, shipment=["", "s", "s"], type=["", "pickup", "delivery"], **fields)


def is_valid_for_both(problem, routes):
    valid = bool(is_valid(problem, routes)[0])
    assert new_tours(problem, problem.vehicles, routes).routes["valid"][0] == valid
    return valid


def test_a_plain_delivery_rides_from_the_start_of_its_trip():
    problem = make_line_instance(
        [10, 30], {"max_trips": 2}, service_durations=[0, 20, 0], max_ride=[np.inf, 99, 35]
    ).problem
    direct, reloading = Routes.from_lists([(0, [1, 2])]), Routes.from_paths([(0, [1, 0, 2])], 1)
    assert [each[:5] for each in violations(problem, direct)] == [("max_ride", 0, 2, 50, 35)]
    assert not is_valid_for_both(problem, direct)
    assert is_valid_for_both(problem, reloading)


def test_a_plain_pickup_rides_to_the_end_of_its_trip():
    problem = make_line_instance([10, 30], demands=[0, 0, 1], pickups=[0, 1, 0], max_ride=[np.inf, 15, np.inf]).problem
    assert [each[:5] for each in violations(problem, Routes.from_lists([(0, [1, 2])]))] == [("max_ride", 0, 1, 50, 15)]
    assert not is_valid_for_both(problem, Routes.from_lists([(0, [1, 2])]))
    assert is_valid_for_both(problem, Routes.from_lists([(0, [2, 1])]))


def test_a_later_trip_waits_at_the_depot_and_not_with_its_goods_aboard():
    windows = [(0, 999), (0, 10), (200, 300)]
    problem = make_line_instance([10, 30], {"max_trips": 2}, windows=windows, max_ride=35).problem
    routes = Routes.from_paths([(0, [1, 0, 2])], 1)
    _, reload, delivery = next(timetables(problem, routes)).calls
    assert is_valid_for_both(problem, routes)
    assert (reload.departure, delivery.start) == (170, 200)


def test_a_ride_under_traffic_is_valid_if_any_pickup_time_allows_it():
    verdicts = set()
    for seed in range(150):
        random = np.random.default_rng(seed)
        changes = np.sort(random.choice(300, 6, replace=False)).reshape(3, 2).tolist()
        clock = corc.Clock(in_seconds=False, traffic=[(*each, random.choice([0.3, 0.5, 0.9, 1.4])) for each in changes])
        length, opens = random.integers(10, 60), random.integers(10, 200)
        closes, limit = opens + random.integers(5, 150), length * random.uniform(0.8, 1.6)
        windows = [(0, 9999), (opens, closes), (0, 9999)]
        problem = make_shipment([1, 1 + length], windows=windows, max_ride=limit, clock=clock).problem
        traffic = Traffic(problem.traffic)
        shortest = min(traffic.after(start, length) - start for start in np.linspace(opens, closes, 2000))
        if abs(shortest - limit) > 0.3:
            verdicts.add(valid := is_valid_for_both(problem, Routes.from_lists([(0, [1, 2])])))
            assert valid == (shortest < limit), seed
    assert verdicts == {True, False}


def test_a_break_falls_outside_a_ride_that_has_no_slack_for_it():
    verdicts = set()
    for break_start in range(0, 80, 5):
        vehicle = {"break_start": break_start, "break_end": break_start + 25, "break_duration": 30}
        problem = make_shipment([10, 30], vehicle=vehicle, windows=[(0, 999), (20, 22), (0, 999)], max_ride=25).problem
        verdicts.add(valid := is_valid_for_both(problem, Routes.from_lists([(0, [1, 2])])))
        assert valid == (break_start + 25 >= 40)
    assert verdicts == {True, False}


def list_ride_durations(problem, day):
    calls = {call.row: call for call in day.calls if call.kind == "stop"}
    deliveries = [row for row in calls if problem.needs.pair[row] < 0]
    return [calls[row].start - calls[problem.partners[row]].departure for row in deliveries]


@pytest.mark.parametrize("make_case", [CASES["ties"], CASES["bends"], wild_case])
def test_delaying_pickups_lengthens_no_ride_and_changes_no_cost(make_case, monkeypatch):
    shortened_count = 0
    for seed in range(80):
        instance = make_case(seed)
        problem, routes = instance.problem, as_routes(random_routes(instance, seed, 30))
        routes = routes.where(is_valid(problem, routes))
        if not (problem.timed and len(routes)) or problem.needs.pair is None:
            continue
        with monkeypatch.context() as patch:
            patch.setattr("corc_core.evaluation.timetable.delay_pickups", lambda simulation, day: day)
            earliest = list(timetables(problem, routes))
        for before, after in zip(earliest, timetables(problem, routes), strict=True):
            saved = np.subtract(list_ride_durations(problem, before), list_ride_durations(problem, after))
            assert (saved > -1e-5).all()
            assert (after.departure, after.finish) == pytest.approx((before.departure, before.finish))
            assert not any(call.late_by for call in after.calls)
            assert sum(call.overdue for call in after.calls) == pytest.approx(sum(c.overdue for c in before.calls))
            shortened_count += saved.sum() > 1e-3
    assert shortened_count > 0


def test_overlapping_rides_all_start_late():
    ends = {"shipment": ["", "", "a", "b", "a", "b"], "type": ["", "", "pickup", "pickup", "delivery", "delivery"]}
    instance = make_line_instance([5, 10, 20, 30, 40], windows=[(0, 999), (5, 5), *[(0, 999)] * 3, (200, 210)], **ends)
    routes = Routes.from_lists([(0, [1, 2, 3, 4, 5])])
    for each in (instance, replace(instance, max_ride=500)):
        assert [call.start for call in next(timetables(each.problem, routes)).calls] == [5, 170, 180, 190, 200]
        assert measure(each.problem, routes).durations.tolist() == [240]
