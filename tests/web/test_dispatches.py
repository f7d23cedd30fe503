import contextlib
import json
import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from corc_web.app import THREADS
from scripts.cluster import environment
from tests.support import ROOT
from tests.web.dispatching import EXAMPLE_DIRECTORY, NEW_ORDER, DispatchApi, request_json, solve_example

HOUR = 3600


@pytest.fixture(scope="module")
def job_id(web):
    return solve_example(web, roads="none")


@pytest.fixture
def dispatch(web, job_id):
    return DispatchApi(web, job_id)


def select_stops(state, *statuses):
    return {stop for stop, each in state["stops"].items() if each["status"] in statuses}


def test_dispatch_is_created_once_listed_and_deleted(web, job_id):
    key = {"Idempotency-Key": "create"}
    first, second = (request_json(web, "POST", "/v1/dispatches", {"job_id": job_id}, 201, key) for _ in range(2))
    assert first == second
    request_json(web, "POST", "/v1/dispatches", {"job_id": job_id, "progress": "reported"}, 409, key)
    assert [each["id"] for each in request_json(web, "GET", "/v1/dispatches")].count(first["id"]) == 1
    path = f"/v1/dispatches/{first['id']}"
    assert len(request_json(web, "GET", f"{path}?at=07:00")["stops"]) == 30
    request_json(web, "DELETE", path, None, 204)
    request_json(web, "GET", path, None, 404)
    request_json(web, "GET", f"{path}/events", None, 404, {"Accept": "text/event-stream"})


def test_one_completion_does_not_reopen_earlier_deliveries(dispatch):
    served = select_stops(dispatch.get("?at=11:00"), "assumed_completed")
    stop = dispatch.find_busiest_vehicle("11:00")[1][0]
    dispatch.post("events", [{"type": "completed", "stop": stop, "time": "11:00"}])
    plan = dispatch.post("replan", {"at": "11:01"})
    state = dispatch.get("?at=11:01")
    assert len(served) > 5 and served <= select_stops(state, "assumed_completed")
    assert (state["stops"][stop]["status"], state["stops"][stop]["completed_at"]) == ("completed", 11 * HOUR)
    assert not any(change["gained"] for change in plan["changes"])


def test_delay_moves_etas_at_once_and_only_once(dispatch):
    vehicle, stops = dispatch.find_busiest_vehicle("09:00")
    before = dispatch.get(f"?at=09:00&vehicle={vehicle}")
    event = {"event_id": "jam", "type": "delayed", "vehicle": vehicle, "duration": "2h", "time": "09:00"}
    revision = dispatch.post("events", [event])["revision"]
    after = dispatch.get(f"?at=09:00&vehicle={vehicle}")
    assert list(after["vehicles"]) == [vehicle] and after["revision"] == revision > before["revision"]
    assert after["vehicles"][vehicle]["position"]["lat"] == pytest.approx(52.1, abs=0.2)
    assert after["stops"][stops[0]]["eta"] >= 11 * HOUR > before["stops"][stops[0]]["eta"]
    assert dispatch.post("events", [event])["revision"] == revision
    assert dispatch.get("?at=09:30")["stops"][stops[0]]["eta"] == after["stops"][stops[0]]["eta"]


@pytest.mark.parametrize(
    "fields",
    [
        {"type": "completed", "stop": "unknown"},
        {"type": "position", "vehicle": "van-a", "lat": 5.1, "lon": 52.1},
        {"type": "delayed", "vehicle": "van-a", "duration": "soon"},
        {"type": "departed", "vehicle": "van-a", "time": "noonish"},
        {"type": "teleported"},
        {"type": "order_added", "order": NEW_ORDER | {"Weight (kg)": "lots"}},
    ],
)
def test_bad_event_is_named_and_its_batch_is_not_stored(dispatch, fields):
    valid = {"type": "departed", "vehicle": "van-a", "time": "08:00"}
    assert (
        "bad-one" in dispatch.post("events", [valid, {"event_id": "bad-one", "time": "09:00"} | fields], 400)["error"]
    )
    assert dispatch.get("/events") == []


@pytest.mark.parametrize("entry", [{"type": "completed", "stop": "unknown", "time": "09:00"}, 3])
def test_bad_event_without_id_is_named_by_its_number(dispatch, entry):
    valid = {"type": "departed", "vehicle": "van-a", "time": "08:00"}
    assert re.search(r"event 2\b", dispatch.post("events", [valid, entry], 400)["error"])


def test_followers_hold_no_threads(web, dispatch):
    headers = {"Authorization": web.token, "Accept": "text/event-stream"}
    with contextlib.ExitStack() as stack:
        streams = [
            stack.enter_context(web.call("GET", f"{dispatch.path}/events", headers, preload_content=False))
            for _ in range(THREADS + 10)
        ]
        dispatch.post("events", [{"type": "departed", "vehicle": "van-a", "time": "08:00"}])
        assert {stream.readline() for stream in streams} == {b"id: 1\n"}


def test_batch_must_be_a_list_within_the_limit(dispatch):
    assert "10,000" in dispatch.post("events", [{"type": "departed"}] * 10_001, 413)["error"]
    assert "list" in dispatch.post("events", {"type": "departed"}, 400)["error"]


def test_idempotency_key_covers_events_and_replan(dispatch):
    key, batch = {"Idempotency-Key": "k"}, [{"type": "order_added", "order": NEW_ORDER, "time": "07:00"}]
    assert dispatch.post("events", batch, 200, key) == dispatch.post("events", batch, 200, key)
    dispatch.post("events", [{"type": "order_cancelled", "stop": "SO-1001"}], 409, key)
    assert len(dispatch.get("/events")) == 1
    first, second = (dispatch.post("replan", {"at": "07:00"}, 200, key) for _ in range(2))
    assert first == second and any("SO-2001" in change["gained"] for change in second["changes"])


def test_order_is_read_with_the_job_options(dispatch):
    order = {name: value for name, value in NEW_ORDER.items() if name != "Service (min)"}
    dispatch.post("events", [{"type": "order_added", "order": order, "time": "07:00"}])
    visits = {v["id"]: v for route in dispatch.post("replan", {"at": "07:00"})["routes"] for v in route["visits"]}
    assert visits["SO-2001"]["departure"] - visits["SO-2001"]["start"] == pytest.approx(7 * 60)


def test_event_stream_resumes_and_follows(web, dispatch):
    def create_position(number):
        return {
            "event_id": f"p{number}",
            "type": "position",
            "vehicle": "van-a",
            "lat": 52.1,
            "lon": 5.1,
            "time": "09:00",
        }

    def read_event():
        lines = [stream.readline().decode() for _ in range(3)]
        return lines[0].strip(), json.loads(lines[1].removeprefix("data: "))["event_id"]

    dispatch.post("events", [create_position(1), create_position(2)])
    headers = {"Authorization": web.token, "Accept": "text/event-stream", "Last-Event-ID": "1"}
    with web.call("GET", f"{dispatch.path}/events", headers, preload_content=False) as stream:
        assert read_event() == ("id: 2", "p2")
        dispatch.post("events", [create_position(3)])
        assert read_event() == ("id: 3", "p3")
    assert [(each["event_id"], each["lat"]) for each in dispatch.get("/events?after=2")] == [("p3", 52.1)]


@pytest.mark.parametrize("field", ["stop", "order"])
def test_accepted_slot_is_applied_as_offered(dispatch, field):
    enquiry = {field: NEW_ORDER, "at": "10:30", "slots": ["12:00-14:00", "14:00-17:00"]}
    first, second = dispatch.post("suggest", enquiry)["suggestions"]
    assert (first["window"], second["window"]) == ([12 * HOUR, 14 * HOUR], [14 * HOUR, 17 * HOUR])
    assert "SO-2001" not in dispatch.get("?at=10:30")["stops"]
    dispatch.post("accept", {"suggestion_id": second["suggestion_id"]})
    state = dispatch.get("?at=10:30")["stops"]["SO-2001"]
    assert (state["vehicle"], state["eta"]) == (second["vehicle"], second["time"])
    dispatch.post("accept", {"suggestion_id": first["suggestion_id"]}, 409)


def test_suggestion_for_a_vehicle_that_breaks_down_is_refused(dispatch):
    dispatch.post("events", [{"type": "order_added", "order": NEW_ORDER, "time": "10:30"}])
    (offer,) = dispatch.post("suggest", {"stop": "SO-2001", "at": "10:30", "count": 1})["suggestions"]
    dispatch.post("events", [{"type": "vehicle_unavailable", "vehicle": offer["vehicle"], "time": "10:30"}])
    dispatch.post("accept", {"suggestion_id": offer["suggestion_id"]}, 409)
    assert dispatch.get("?at=10:30")["stops"]["SO-2001"]["status"] == "unassigned"


def test_stateless_job_routes_take_events(web, job_id, dispatch):
    path, vehicle = f"/v1/jobs/{job_id}", dispatch.find_busiest_vehicle("09:00")[0]
    delay = {"type": "delayed", "vehicle": vehicle, "duration": "7h", "time": "09:00"}
    assert request_json(web, "POST", f"{path}/evaluate", {})["valid"]
    violations = request_json(web, "POST", f"{path}/evaluate", {"events": [delay]})["violations"]
    assert {each["vehicle"] for each in violations} == {vehicle}
    body = {"at": "10:30", "events": [{"type": "order_added", "order": NEW_ORDER}]}
    assert request_json(web, "POST", f"{path}/suggest", body | {"stop": "SO-2001"})["suggestions"]
    changes = request_json(web, "POST", f"{path}/replan", body)["changes"]
    assert [stop for change in changes for stop in change["gained"]] == ["SO-2001"]


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("jq")), reason="needs curl and jq")
def test_guide_commands_work_as_typed(tmp_path):
    """The guide's own first block starts the server, on a free port and with a temporary state directory."""
    shutil.copytree(EXAMPLE_DIRECTORY, tmp_path, dirs_exist_ok=True)
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "running-day.md").read_text(), re.DOTALL)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"127.0.0.1:{listener.getsockname()[1]}"
    script = "".join(blocks).replace("127.0.0.1:7442", address)
    script = script.replace("corc-web &", f"corc-web --listen {address} --state-dir state &\ntrap 'kill $!; wait' EXIT")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    run = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", script],
        cwd=tmp_path,
        env=environment(PATH=path),
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    outcome, log = (json.loads((tmp_path / f"{name}.json").read_text()) for name in ("outcome", "log"))
    assert {"SO-2001", "SO-2002"} <= select_stops(outcome, "assumed_completed")
    assert any(stop.endswith(":fetch") for stop in outcome["stops"])
    assert select_stops(outcome, "cancelled", "unassigned", "planned") == {"SO-1008"}
    assert select_stops(outcome, "completed") == {log[1]["stop"]}
    assert json.loads((tmp_path / "0900.json").read_text())["at"] == 9 * HOUR
