import json
from dataclasses import replace

import pytest

import corc
from corc_core.model.routes import Routes
from tests.support import ROOT, run_corc

STOPS, FLEET = (ROOT / "tests" / "inputs" / "traps" / f"excluded-vehicle{suffix}.csv" for suffix in ("", "-fleet"))
# The truck is cheaper, so only an exclusion moves a stop to a van.
VAN, TRUCK = corc.VehicleType(10, 2, id="van", fixed_cost=500), corc.VehicleType(30, 1, id="truck", skills=["crane"])


def create_instance(excluded, fleet=(VAN, TRUCK), **fields):
    return corc.Instance.from_arrays(
        xy=[(0, 0), (1000, 0), (1000, 100), (1000, 200)],
        ids=["depot", "a", "b", "c"],
        demands=[0, 2, 2, 2],
        fleet=corc.Fleet(fleet),
        excluded_vehicle=["", excluded, "", ""],
        **fields,
    )


def get_vehicles(plan):
    return {stop: route.vehicle for route in plan.routes for stop in route.stops}


def test_table_exclusion_is_planned_and_checked(pool, tmp_path):
    (fleet := tmp_path / "fleet.csv").write_text("id,capacity,fixed_cost\nvan,10,200\ntruck,30,50\n")
    for table in (FLEET, fleet):
        arguments = ("--fleet", table, "--iterations", 200, "--connect", pool.address, "--out", "-")
        routes = json.loads(run_corc("solve", STOPS, *arguments).stdout)["routes"]
        assert [route["vehicle"] for route in routes if "OldTown" in route["stops"]] == ["van"]
    (plan := tmp_path / "plan.csv").write_text("vehicle,id\ntruck,OldTown\ntruck,B\n")
    result = run_corc("check", STOPS, plan, "--fleet", FLEET)
    assert result.returncode != 0 and "'OldTown', which must not go on this vehicle" in result.stdout + result.stderr


@pytest.mark.parametrize(
    ("excluded", "fields", "expected"),
    [
        (["truck", "van-1"], {}, {"a": "van-2"}),
        ("van-1", {"vehicle": ["", "van", "", ""]}, {"a": "van-2"}),
        (
            "truck",
            {"preferred_vehicle": ["", "truck", "", ""], "vehicle": ["", ["van-2", "truck"], "", ""]},
            {"a": "van-2"},
        ),
        (
            ["truck", "van-2"],
            {"together": ["", "x", "x", ""], "skills": ["", "", "", "crane"]},
            {"b": "van-1", "c": "truck"},
        ),
        (["truck", "van-2"], {"shipment": ["", "x", "x", ""], "type": ["", "delivery", "pickup", ""]}, {"b": "van-1"}),
        (["1", "2", "3"], {"fleet": [corc.VehicleType(10, None)]}, {"a": "4"}),
    ],
    ids=["several names", "pin", "preference", "together and skills", "shipment", "unlimited fleet"],
)
def test_exclusion_combines_with_other_rules(client, excluded, fields, expected):
    plan = corc.solve(create_instance(excluded, **fields), connect=client, iterations=200)
    assert plan.full and get_vehicles(plan).items() >= expected.items()


def test_exclusion_applies_on_every_day_unless_it_names_one():
    days = [replace(TRUCK, date=date) for date in ("Monday", "Tuesday")]
    for excluded, expected in (("truck", [False, False]), ("truck (Monday)", [False, True])):
        instance = create_instance(excluded, days)
        plans = (corc.Plan(instance, Routes.from_lists([(vehicle, [1])])) for vehicle in (0, 1))
        assert [corc.check(instance, plan).valid for plan in plans] == expected


def test_violations_distinguish_exclusions_from_pins_and_skills():
    instance = create_instance("van", vehicle=["", "", "truck", ""], skills=["", "", "", "crane"])
    verdict = corc.check(instance, corc.Plan(instance, Routes.from_lists([(0, [1, 2, 3])])))
    assert {each.stop: each.rule for each in verdict.violations} == {
        "a": "excluded_vehicle",
        "b": "vehicle",
        "c": "skills",
    }


def test_stop_that_excludes_every_vehicle_has_its_own_reason(client):
    plan = corc.solve(create_instance(["van", "truck"]), connect=client, iterations=200)
    assert [(stop.id, stop.reason) for stop in plan.unserved_customers] == [("a", "allowed_vehicles_cannot")]


def test_unsupported_uses_are_refused_by_name(tmp_path):
    with pytest.raises(corc.InputError, match="no vehicle 'lorry'"):
        create_instance("lorry")
    with pytest.raises(corc.InputError, match="excluded_vehicle"):
        corc.write_instance(create_instance("truck"), tmp_path / "instance.vrp")


def test_replanning_and_suggestions_keep_exclusions(client):
    instance = create_instance(["truck", "van-2"], clock=corc.Clock(), together=["", "", "x", "x"])
    plan = corc.Plan(instance, Routes.from_lists([(2, [2, 3])]))
    assert [each.vehicle for each in corc.suggest(instance, plan, "a") if not each.breaks] == ["van-1"]
    order = {"id": "d", "x": 1000, "y": 150, "demand": 1, "excluded_vehicle": "truck;van-1"}
    events = [{"type": "order_added", "time": 0, "order": order}]
    vehicles = get_vehicles(corc.replan(instance, plan, events=events, connect=client, iterations=200))
    assert (vehicles["a"], vehicles["d"]) == ("van-1", "van-2")


def test_excluded_vehicle_does_not_fetch_after_a_breakdown(client):
    instance = create_instance("truck", clock=corc.Clock())
    plan = corc.Plan(instance, Routes.from_lists([(0, [1, 2, 3])]))
    events = [{"type": "vehicle_unavailable", "time": 60, "vehicle": "van-1"}]
    replanned = corc.replan(instance, plan, events=events, connect=client, iterations=200)
    assert get_vehicles(replanned)["a"] == "van-2"
