"""What the vroom-express routes accept and refuse, with and without a map."""

import json

import openrouteservice
import pytest
from openrouteservice.convert import decode_polyline
from openrouteservice.optimization import Job, Vehicle

from scripts.web.running import Web
from tests.support import INPUTS

IN_TOWN = [-29.994, 45.003]


def read_case(name):
    return json.loads((INPUTS / "vroom" / f"{name}.json").read_text())


def build_map_changes(**vehicle):
    return {"matrices": None, "vehicles": [{"id": 1, **vehicle}], "jobs": [{"id": 1, "location": IN_TOWN}]}


def test_with_no_map_and_no_matrix_the_answer_is_a_routing_error(tmp_path):
    with Web(tmp_path, "--workers=1") as web:
        for name, options in (("geometry", {"g": True}), ("driving-hgv", {}), ("geometry", {"c": True})):
            response = web.call("POST", "/", json=read_case(name) | {"options": options})
            assert (response.status, response.json()["code"]) == (500, 3)
            assert "no matrices" in response.json()["error"]
        assert web.call("POST", "/", json={"vehicles": []}).json()["code"] == 2
        assert web.call("POST", "/", json=read_case("client-extra-keys")).json()["code"] == 0


def test_straight_lines_are_used_for_motor_vehicles_when_enabled(tmp_path):
    with Web(tmp_path, "--workers=1", "--straight-lines") as web:
        car, truck = (web.call("POST", "/", json=read_case(name)).json() for name in ("geometry", "driving-hgv"))
        assert car["summary"]["cost"] == truck["summary"]["cost"] > 0
        (route,) = truck["routes"]
        assert decode_polyline(route["geometry"])["coordinates"] == [step["location"] for step in route["steps"]]
        request = read_case("geometry")
        request["vehicles"][0]["profile"] = "foot-walking"
        answer = web.call("POST", "/", json=request).json()
        assert answer["code"] == 3
        assert "'foot-walking'" in answer["error"]


def test_keys_that_vroom_does_not_know_are_ignored(web):
    request = read_case("client-extra-keys") | {"tenant": 4}
    request["jobs"][0] |= {"location_id": 17, "services": [1]}
    request["vehicles"][0] |= {"capacity": [1], "costs": {"tolls": 5}, "steps": [{"type": "start", "arrival": 0}]}
    request["matrices"]["car"]["sources"] = [{"name": "Yard"}]
    task = {"id": 9, "location_index": 1, "amount": [5], "pickup": [5]}  # VROOM reads no load from a shipment's task.
    request["shipments"] = [{"pickup": task, "delivery": task, "amount": [1], "order": 12}]
    summary = web.call("POST", "/", json=request).json()["summary"]
    assert (summary["cost"], summary["unassigned"], summary["pickup"]) == (3807, 0, [1])


@pytest.mark.parametrize("is_plan_mode", [False, True])
@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("per_task_hour", "per_task_hour"),
        ("service_per_type", "service_per_type"),
        ("break-max_load", "max_load"),
        ("break-two-windows", "several time_windows"),
        ("break-no-service", "no service time"),
        ("costs-max_distance", "max_distance"),
    ],
)
def test_unsupported_keys_are_refused_by_name_without_advice(web, name, key, is_plan_mode):
    answer = web.call("POST", "/", json=read_case(name) | {"options": {"c": is_plan_mode}}).json()
    assert answer["code"] == 2
    assert key in answer["error"]
    assert "pass" not in answer["error"]
    assert [fault["remedies"] for fault in answer["faults"]] == [[]]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"matrices": None, "matrix": [[5e14, 2e15, 5e14, 5e14]] * 4}, "over the limit of 1e+15"),
        ({"options": {"g": True}}, "geometry needs every place's [longitude, latitude] as well"),
        (build_map_changes(start=IN_TOWN, profile="hovercraft"), "'hovercraft' without matrices (profile)"),
        (build_map_changes(start=[8, 50]), "not within 500 m of a road of the map town.osm.pbf"),
    ],
)
def test_no_error_recommends_an_option(web, changes, message):
    answer = web.call("POST", "/", json=read_case("client-extra-keys") | changes).json()
    assert answer["error"].endswith(message)
    assert not any(fault["remedies"] for fault in answer["faults"])


@pytest.mark.parametrize("profile", ["driving-car", "driving-hgv", "cycling-regular", "custom"])
def test_a_lone_matrix_is_used_for_a_lone_profile(web, profile):
    client = openrouteservice.Client(key=web.token, base_url=web.url)
    vehicle = Vehicle(1, profile=profile, start_index=0, end_index=0)
    answer = client.optimization(jobs=[Job(1, location_index=1)], vehicles=[vehicle], matrix=[[0, 70], [30, 0]])
    assert (answer["code"], answer["summary"]["duration"]) == (0, 100)
