import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import openrouteservice
import pytest
from openrouteservice.optimization import Job, Vehicle

from corc_client.outputs import EXTENSIONS
from corc_web import jobs, situations, vroom
from corc_web.callbacks import service as callback_service
from corc_web.days import routes
from corc_web.dispatches import events as dispatch_events
from corc_web.dispatches import routes as dispatch_routes
from tests.support import ROOT

STOPS = [
    {"id": name, "x": x, "y": 0, "demand": int(x > 0)} for name, x in (("depot", 0), ("a", 10), ("b", 20), ("c", 30))
]
DAY = {"stops": STOPS, "vehicles": [{"id": "van", "capacity": 2, "count": 2}], "options": {"iterations": 300}}
IN_TOWN = [[-30.000172, 44.998619], [-29.994, 45.003], [-30.006, 45.004]]


def as_team(name):
    return {"Authorization": f"Bearer for-{name}"}


def finished(web, headers=None, **content):
    answer = web.call("POST", "/v1/jobs", headers, **content)
    assert answer.status == 201, answer.data
    events = web.call("GET", f"{answer.headers['location']}/events", headers).data.decode().split("\n\n")
    assert json.loads(events[-2].removeprefix("data: "))["state"] == "finished"
    return answer.headers["location"]


def test_a_job_is_solved_judged_added_to_and_replanned(web):
    job = finished(web, json=DAY)
    plan = web.call("GET", f"{job}/plan.json").json()
    assert plan["cost"] == 80
    crammed = {"plan": {"routes": [{"vehicle": "van-1", "stops": ["a", "b", "c"]}]}}
    judged = web.call("POST", f"{job}/evaluate", json=crammed).json()
    assert (judged["valid"], judged["cost"], judged["violations"][0]["rule"]) == (False, 60, "capacity")
    more = {"stops": [*STOPS, {"id": "d", "x": 12, "y": 0, "demand": 1}]}
    assert web.call("POST", f"{job}/suggest", json=more | {"stop": "d"}).json()["suggestions"][0]["added_cost"] == 4
    replanned = web.call("POST", f"{job}/replan", json=more).json()
    assert (replanned["cost"], [change["gained"] for change in replanned["changes"]]) == (84, [["d"]])


def test_uploaded_files_give_every_format(web):
    files = {
        name: (f"{name}.csv", (ROOT / f"examples/town-{file}.csv").read_bytes())
        for name, file in (("stops", "orders"), ("fleet", "fleet"))
    }
    job = finished(web, fields=files | {"options": '{"iterations": 300}'})
    answers = {extension: web.call("GET", f"{job}/plan{extension}") for extension in (*EXTENSIONS, ".zip")}
    assert {answer.status for answer in answers.values()} == {200}
    assert answers[".json"].json()["unserved"] == 0 and answers[".pdf"].data.startswith(b"%PDF")
    assert "van-1.html" in zipfile.ZipFile(io.BytesIO(answers[".zip"].data)).namelist()


def test_a_matrix_may_come_as_an_array(web):
    job = finished(web, json=DAY | {"stops": [{"id": "depot"}, {"id": "a", "demand": 1}], "matrix": [[0, 3], [4, 0]]})
    assert web.call("GET", job).json()["cost"] == 7


def test_faults_come_back_by_row_and_column(web):
    answer = web.call("POST", "/v1/jobs", json=DAY | {"stops": [*STOPS, {"id": "d", "x": 1, "y": 1, "demand": "lots"}]})
    assert answer.status == 400
    assert [(fault["file"], fault["row"], fault["column"]) for fault in answer.json()["faults"]] == [
        ("stops", 5, "demand")
    ]


@pytest.mark.parametrize("option", ["roads", "osrm", "geocoder", "traffic", "mapping", "fleet", "matrix", "initial"])
def test_no_option_names_a_path_or_an_address(web, option, tmp_path):
    (path := tmp_path / "traffic.csv").write_text("07:00,09:00,0.5\n")
    answer = web.call("POST", "/v1/jobs", json=DAY | {"options": {option: str(path)}})
    assert answer.status == 400 and option in answer.json()["error"]


@pytest.mark.parametrize("body", [bytes(2**20 + 1), iter([bytes(2**19)] * 2 + [b"x"])], ids=["stated", "chunked"])
def test_a_large_request_is_refused(web, body):
    answer = web.call("POST", "/", body=body)
    assert (answer.status, answer.json()["code"]) == (413, 4)


def test_the_openrouteservice_client_plans_a_day(web):
    client = openrouteservice.Client(key=web.token, base_url=web.url)
    vehicle = Vehicle(1, profile="driving-car", start=IN_TOWN[0], end=IN_TOWN[0], capacity=[2])
    stops = [Job(number, location=IN_TOWN[number], amount=[1]) for number in (1, 2)]
    answer = client.optimization(jobs=stops, vehicles=[vehicle], geometry=True)
    assert (answer["code"], answer["unassigned"]) == (0, [])
    line = openrouteservice.convert.decode_polyline(answer["routes"][0]["geometry"])["coordinates"]
    assert len(line) > 10 and line[0] == pytest.approx(IN_TOWN[0], abs=1e-3)


ROUTES = [
    (method, route.path)
    for module in (vroom, jobs, situations, routes, dispatch_routes, dispatch_events, callback_service)
    for route in module.router.routes
    for method in route.methods
]
# The status for a route that names nothing, and for one that names north's job or day. None is "let in".
CALLERS = {
    "nobody": ({}, 401, 401),
    "wrong": ({"Authorization": "Bearer wrong"}, 401, 401),
    "north": (as_team("north"), None, None),
    "north, bare": ({"Authorization": "for-north"}, None, None),
    "south": (as_team("south"), None, 404),
    "owner": (None, None, None),
    "another site": (as_team("north") | {"Origin": "https://other.example"}, 403, 403),
    "another site, with no origin": (as_team("north") | {"Sec-Fetch-Site": "cross-site"}, 403, 403),
    "another host": (as_team("north") | {"Host": "other.example"}, 403, 403),
    "a listed site": (as_team("north") | {"Origin": "https://friend.example"}, None, None),
}


@pytest.mark.parametrize("caller", CALLERS)
def test_every_route_with_every_token(web, caller):
    headers, about_none, about_one = CALLERS[caller]
    names = {
        "job_id": finished(web, as_team("north"), json=DAY).rpartition("/")[2],
        "day_id": web.call("POST", "/app/days", as_team("north")).json()["id"],
        "extension": "json",
        "subject": "fleet",
    }
    dispatch = web.call("POST", "/v1/dispatches", as_team("north"), json={"job_id": names["job_id"]})
    names["dispatch_id"] = dispatch.json()["id"]
    bodies = {
        "suggest": {"stop": "a"},
        "events": [],
        "accept": {"suggestion_id": "a"},
        "edits": {"seen": 1, "edit": {"kind": "told"}},
    }
    answers = {}
    for method, path in sorted(ROUTES, key=lambda route: route[0] == "DELETE"):
        body = {"json": bodies.get(path.rpartition("/")[2], {})} if method == "POST" else {}
        status = web.call(method, path.format(**names) + "?stop=a&name=a&seen=1", headers, **body).status
        answers[method, path] = None if status in (200, 204, 400, 409) else status
    assert answers == {(method, path): about_one if "_id}" in path else about_none for method, path in ROUTES}


def test_a_team_lists_only_its_own(web):
    finished(web, as_team("north"), json=DAY)
    web.call("POST", "/app/days", as_team("north"))
    assert web.call("GET", "/v1/jobs?api_key=for-south", {}).json() == []
    assert web.call("GET", "/app/days", as_team("south")).json()["days"] == []


def test_schemathesis_finds_no_server_error(web, tmp_path):
    checks = "--checks=not_a_server_error,response_schema_conformance,content_type_conformance"
    options = [checks, "--phases=fuzzing", "--max-examples=15", "--seed=1", f"--header=Authorization: {web.token}"]
    program = Path(sys.executable).with_name("schemathesis")
    done = subprocess.run(
        [program, "run", f"{web.url}/openapi.json", *options], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.returncode == 0, done.stdout
