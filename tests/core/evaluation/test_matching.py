"""Plans are matched by id, and routes keep their vehicles."""

from dataclasses import replace

import numpy as np
import pytest

import corc
from corc_client.connection.arguments import checked_arguments
from corc_core.evaluation.measures import measure
from corc_core.evaluation.rules import is_valid
from corc_core.evaluation.trimming import cut_to_fit
from corc_core.evaluation.vehicle_matching import keep_vehicles
from corc_core.jobs.request import JobRequest, Outcome
from corc_core.model.routes import Routes
from corc_core.protocol.codecs.jobs import decode_job, encode_job, encode_outcome, merge_plan
from corc_core.stubs import jobs_pb2
from tests.support import varied

VAN, TRUCK = corc.VehicleType(9, 2, id="van", max_trips=2), corc.VehicleType(9, id="truck")


def day(ids, *types):
    xy = [[0, 0], *([ord(name), 0] for name in ids)]
    fleet = corc.Fleet(types or [VAN, TRUCK])
    return corc.Instance.from_arrays(xy=xy, demands=[0] + [1] * len(ids), ids=["depot", *ids], fleet=fleet)


PLAN = corc.Plan(day("abcd"), Routes.from_paths([(0, [2, 0, 1]), (2, [3, 4])], 1))


def named(instance, routes):
    return [(route.vehicle, route.stops, route.reloads) for route in corc.Plan(instance, routes).routes]


def from_file(instance, path):
    corc.write_plan(PLAN, path)
    return checked_arguments(instance, None, path)


def read_for_the_old_day(instance, path):
    corc.write_plan(PLAN, path)
    return checked_arguments(instance, None, corc.read_solution(path, PLAN.instance))


def over_the_wire(instance, _):
    routes = merge_plan(encode_outcome(Outcome(PLAN.tours), PLAN.instance)).routes
    return decode_job([*encode_job(JobRequest(instance)), jobs_pb2.Job(initial_routes=routes)]).initial


@pytest.mark.parametrize(
    "way", [lambda instance, _: checked_arguments(instance, None, PLAN), from_file, read_for_the_old_day, over_the_wire]
)
def test_adding_and_reordering_stops_and_vehicles_shifts_nothing(way, tmp_path):
    instance = day("dxcba", TRUCK, replace(VAN, count=3))
    assert named(instance, way(instance, tmp_path / "plan.json")) == [
        ("van-1", ["b", "a"], (1,)),
        ("truck", ["c", "d"], ()),
    ]


def test_what_was_removed_is_named_and_the_rest_stays():
    verdict = corc.check(day("bcd", VAN), PLAN)
    assert verdict.faults == ["'a' is not a customer", "the fleet has no vehicle 'truck'"]
    assert [(each.rule, each.vehicle, each.stop) for each in verdict.violations] == [
        ("unknown_stop", "van-1", "a"),
        ("unknown_vehicle", "truck", None),
    ]


def test_a_vehicle_keeps_its_route_when_the_count_of_its_type_changes():
    verdict = corc.check(day("abcd", replace(TRUCK, count=2), replace(VAN, count=1)), PLAN)
    assert [route.vehicle for route in verdict.plan.routes] == ["van", "truck-1"]


@pytest.mark.parametrize(
    "types",
    [
        [corc.VehicleType(9, None)],
        [corc.VehicleType(9, None, id="van")],
        [corc.VehicleType(9, 2), TRUCK, corc.VehicleType(9, 2), corc.VehicleType(9, id="a-1")],
        [replace(kind, date=date) for date in ("Monday", "2027-03-02") for kind in (VAN, corc.VehicleType(9, 2))],
        [replace(kind, date="Monday") for kind in (VAN, corc.VehicleType(9, 2))],
    ],
)
def test_every_name_of_a_vehicle_leads_back_to_it(types, tmp_path):
    instance = day("abcdefgh", *types)
    vehicles = list(range(instance.fleet.size or 8))
    plan = corc.Plan(instance, Routes.from_lists((vehicle, [vehicle + 1]) for vehicle in vehicles))
    corc.write_plan(plan, tmp_path / "plan.json")
    assert corc.read_solution(tmp_path / "plan.json", instance).vehicles.tolist() == vehicles


@pytest.mark.parametrize(
    ("second", "kept"),
    [
        ({}, True),
        ({"capacity": 8}, True),
        ({"fixed_cost": 5}, True),
        ({"capacity": 2}, False),
        ({"cost_per_distance": 2}, False),
    ],
)
def test_routes_go_back_to_their_vehicles_where_that_costs_nothing(second, kept):
    problem = day("abcde", TRUCK, replace(TRUCK, id="other", **second)).problem
    earlier, found = Routes.from_lists([(0, [1, 2]), (1, [3, 4, 5])]), Routes.from_lists([(0, [5, 4, 3]), (1, [2, 1])])
    assert keep_vehicles(problem, found, earlier).stops_of(0).tolist() == ([2, 1] if kept else [5, 4, 3])


@pytest.mark.parametrize("seed", range(10))
def test_keeping_vehicles_changes_neither_cost_nor_validity(seed):
    problem, random = varied(seed).problem, np.random.default_rng(seed)
    earlier, found = (
        Routes.from_lists(enumerate(np.array_split(random.permutation(problem.customer_rows), len(problem.vehicles))))
        for _ in range(2)
    )
    found = cut_to_fit(problem, found)
    kept = keep_vehicles(problem, found, earlier)
    assert is_valid(problem, kept).all()
    assert len(set(kept.vehicles)) == len(found)
    assert measure(problem, kept).costs.sum() == pytest.approx(measure(problem, found).costs.sum())
