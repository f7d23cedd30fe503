"""Later calls about a job keep its tables and options, and warnings reach the caller."""

import json
import zlib

import pytest

import corc
from scripts.fuzz.samples import workbook
from scripts.web.running import Web
from tests.support import INPUTS

JOB, REPLAN, UNKNOWN_RULES = (
    json.loads((INPUTS / "http" / f"{name}.json").read_text()) for name in ("job", "replan", "unknown-rules")
)
JOB["options"] |= {"iterations": 300}
SHIFT_END = 10.5 * 3600


def solve_job(web, **content):
    response = web.call("POST", "/v1/jobs", **content)
    assert response.status == 201, response.data
    path = f"/v1/jobs/{response.json()['id']}"
    assert web.call("GET", f"{path}/plan.json?wait=true").status == 200
    return path


def with_options(body, **options):
    return body | {"options": body.get("options", {}) | options}


@pytest.fixture(scope="module")
def job(web):
    return solve_job(web, json=with_options(JOB, roads="none"))


def test_replanning_keeps_the_options_after_a_restart(tmp_path):
    with Web(tmp_path, "--workers=1") as web:
        job = solve_job(web, json=JOB)
    with web:
        plan = web.call("POST", f"{job}/replan", json=REPLAN).json()
        assert "NEW" in [stop["id"] for stop in plan["unserved_customers"]]
        assert 8 * 3600 < plan["routes"][0]["return"] <= SHIFT_END
        suggestions = web.call("POST", f"{job}/suggest", json=REPLAN | {"stop": "NEW"}).json()["suggestions"]
        assert all(suggestion["breaks"] for suggestion in suggestions)
        assert [status["job_id"] for status in web.call("GET", "/v1/jobs").json()] == [job.rpartition("/")[2]]


def test_options_and_vehicles_apply_without_stops(web, job):
    def is_valid(**body):
        return web.call("POST", f"{job}/evaluate", json=body).json()["valid"]

    assert is_valid()
    assert not is_valid(options={"speed": 10})
    assert is_valid(options={"speed": 10, "shift": None})
    assert not is_valid(vehicles=[{"id": "van", "capacity": 1}])
    plan = web.call(
        "POST", f"{job}/replan", json={"options": {"shift": "08:00-16:00"}, "stops": REPLAN["stops"]}
    ).json()
    assert "NEW" in plan["routes"][0]["stops"]


def test_the_options_of_an_upload_hold_for_stops_that_are_sent_as_json(web):
    stops = ("stops.csv", b"id;x;y;Zahl;colour\ndepot;0;0;0;\na;10;0;2;red\n")
    options = {"capacity": "3", "open_routes": True, "columns": {"demand": "Zahl"}, "ignore": ["colour"]}
    job = solve_job(web, fields={"stops": stops, "options": json.dumps(options | {"separator": "semicolon"})})
    assert web.call("POST", f"{job}/evaluate", json={"options": {"open_routes": False}}).json()["cost"] == 20
    rows = [{"id": name, "x": x, "y": 0, "demand": 2 * (x > 0)} for name, x in (("depot", 0), ("a", 10), ("b", 20))]
    assert web.call("POST", f"{job}/replan", json={"stops": rows}).json()["cost"] == 30


def test_the_fleet_sheet_of_a_workbook_holds_for_later_stops(web):
    rows = [["id", "x", "y", "demand"], ["depot", 0, 0, 0], ["a", 10, 0, 2]]
    book = workbook(stops=rows, fleet=[["id", "capacity", "count"], ["van", 2, 2]])
    job = solve_job(web, fields={"stops": ("day.xlsx", book)})
    stops = [dict(zip(rows[0], row, strict=True)) for row in [*rows[1:], ["b", 20, 0, 2]]]
    assert web.call("POST", f"{job}/replan", json={"stops": stops}).json()["cost"] == 60


def test_hidden_rows_are_chosen_by_an_option(web):
    stops = ("day.xlsx", (INPUTS / "files/filtered-rows.xlsx").read_bytes())
    response = web.call("POST", "/v1/jobs", fields={"stops": stops, "options": json.dumps({"capacity": 9})})
    assert (response.status, b"skip_hidden_rows" in response.data) == (400, True)
    options = {"capacity": 9, "skip_hidden_rows": True, "roads": "none", "iterations": 100}
    job = solve_job(web, fields={"stops": stops, "options": json.dumps(options)})
    assert [sorted(route["stops"]) for route in web.call("POST", f"{job}/replan", json={}).json()["routes"]] == [
        ["c1", "c3"]
    ]


def test_the_depots_and_the_matrix_are_kept_and_a_matrix_is_never_applied_to_other_stops(web):
    stops = [{"id": name, "x": x, "y": 0, "demand": 1} for name, x in (("a", 1), ("b", 2))]
    fleet = [{"id": "van", "capacity": 5}]
    job = solve_job(web, json={"stops": stops, "depots": [{"id": "hub", "x": -5, "y": 0}], "vehicles": fleet})
    assert web.call("POST", f"{job}/evaluate", json={"stops": stops}).json()["cost"] == 14
    depot = {"id": "depot", "x": 0, "y": 0}
    matrix = [[0, 10, 50], [50, 0, 20], [30, 50, 0]]
    job = solve_job(web, json={"stops": [depot, *stops], "vehicles": fleet, "matrix": matrix})
    assert web.call("POST", f"{job}/evaluate", json={"stops": [depot, *stops]}).json()["cost"] == 60
    for others in (stops[::-1], [stops[0], stops[1] | {"id": "c"}], [*stops, stops[1] | {"id": "c"}]):
        response = web.call("POST", f"{job}/evaluate", json={"stops": [depot, *others]})
        assert response.status == 400 and "matrix" in response.json()["error"]


def test_omitted_columns_are_not_stored(pool, client, tmp_path):
    body = with_options(JOB | {"stops": [stop | {"secret": "door code"} for stop in JOB["stops"]]}, omit=["secret"])
    with Web(tmp_path, f"--connect={client.address}", CORC_TOKEN="any") as web:
        job = solve_job(web, json=body)
        attachment = client.read_attachment(job.rpartition("/")[2])
        assert b"door code" not in zlib.decompress(attachment.partition(b"\n")[2])
        assert "send stops" in web.call("POST", f"{job}/evaluate", json={"options": {"speed": 1}}).json()["error"]
        plan = web.call("POST", f"{job}/replan", json={"stops": REPLAN["stops"]}).json()
        assert plan["routes"][0]["return"] <= SHIFT_END


def test_a_job_with_no_stored_options_asks_for_them(pool, client, tmp_path):
    instance = corc.read_instance(JOB["stops"], fleet=JOB["vehicles"], speed=30, shift="08:00-10:30")
    client.result(job_id := client.submit(instance, corc.Method(iterations=300)), wait=True)
    with Web(tmp_path, f"--connect={client.address}", CORC_TOKEN="any") as web:
        response = web.call("POST", f"/v1/jobs/{job_id}/replan", json=REPLAN)
        assert response.status == 400 and "send options" in response.json()["error"]
        plan = web.call("POST", f"/v1/jobs/{job_id}/replan", json=REPLAN | {"options": JOB["options"]}).json()
        assert plan["routes"][0]["return"] <= SHIFT_END and "not stored" in plan["warnings"][0]


def test_unknown_rules_are_refused(web):
    response = web.call("POST", "/v1/jobs", json=with_options(UNKNOWN_RULES, roads="none"))
    columns = {fault["column"] for fault in response.json()["faults"]}
    assert (response.status, columns) == (400, {"depends_on", "crew_size", "visits_per_week", "service_factor"})


def test_warnings_reach_every_response(web):
    stops = [stop | {"name": "Ann", "zodiac": "Leo", "demand": 0} for stop in JOB["stops"]]
    accepted = web.call("POST", "/v1/jobs", json=with_options(JOB | {"stops": stops}, roads="none")).json()
    job = f"/v1/jobs/{accepted['id']}"
    warnings = accepted["warnings"]
    assert warnings[0] == "stops: carried as text, and not planned for: 'zodiac'" and "every demand is 0" in warnings[1]
    assert web.call("GET", f"{job}/plan.json?wait=true").json()["warnings"] == warnings
    assert web.call("GET", job).json()["notes"][:2] == [f"Warning: {warning}" for warning in warnings]
    for route, more in (("evaluate", {}), ("suggest", {"stop": "A"}), ("replan", {})):
        assert web.call("POST", f"{job}/{route}", json={"stops": stops, **more}).json()["warnings"] == warnings


def test_warnings_reach_a_vroom_client(web):
    problem = {
        "vehicles": [{"id": 1, "start_index": 0, "steps": [{"type": "job", "id": 7, "service_at": 500}]}],
        "jobs": [{"id": 7, "location_index": 1}],
        "matrices": {"car": {"durations": [[0, 100], [100, 0]]}},
    }
    (warning,) = web.call("POST", "/", json=problem).json()["warnings"]
    assert "service_at" in warning
