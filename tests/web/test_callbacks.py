import json
import queue
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from scripts.cluster import command, environment, wait_until
from scripts.web.running import Web
from tests.web.dispatching import NEW_ORDER, DispatchApi, request_json, solve_example


class Delivery(NamedTuple):
    path: str
    headers: dict
    body: bytes


class Receiver(ThreadingHTTPServer):
    """Answers each request with the next of `statuses`, and then with `default_status`."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.reset()

    def reset(self):
        self.deliveries, self.statuses, self.default_status = queue.Queue(), [], 204

    def receive(self):
        return self.deliveries.get(timeout=60)


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else self.server.default_status)
        self.send_header("location", f"{self.server.url}/redirected")
        self.end_headers()
        self.server.deliveries.put(Delivery(self.path, dict(self.headers), body))

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def shared_receiver():
    with Receiver() as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def receiver(shared_receiver):
    shared_receiver.reset()
    return shared_receiver


@pytest.fixture(scope="module")
def directory(tmp_path_factory):
    return tmp_path_factory.mktemp("callbacks")


@pytest.fixture(scope="module")
def web(directory, shared_receiver):
    (directory / "teams").write_text("north for-north\n")
    options = [f"--allow-callback={shared_receiver.url}", f"--client-tokens-file={directory / 'teams'}", "--workers=1"]
    with Web(directory, *options) as running:
        yield running
        assert "Traceback" not in running.log


@pytest.fixture(scope="module")
def job_id(web):
    return solve_example(web)


def verify_delivery(web, delivery, headers=None):
    secret = request_json(web, "GET", "/v1/callback-secret", headers=headers)["secret"]
    return Webhook(secret).verify(delivery.body, delivery.headers)


def receive_changes(web, receiver, expected_type, key):
    message = verify_delivery(web, receiver.receive())
    assert message["type"] == expected_type, message
    return {change[key]: change for change in message["data"]["changes"]}


def create_delay(vehicle, duration):
    return {"type": "delayed", "vehicle": vehicle, "duration": duration, "time": "09:00"}


def test_job_callback_is_signed_retried_and_not_redirected(web, receiver):
    receiver.statuses = [307, 500]
    job_id = solve_example(web, callback_url=f"{receiver.url}/jobs?key=1")
    deliveries = [receiver.receive() for _ in range(3)]
    assert len({(each.path, each.headers["webhook-id"], each.body) for each in deliveries}) == 1
    message = verify_delivery(web, deliveries[-1])
    assert (deliveries[0].path, message["type"]) == ("/jobs?key=1", "job.ended")
    assert (message["data"]["job_id"], message["data"]["state"]) == (job_id, "finished")
    with pytest.raises(WebhookVerificationError):
        verify_delivery(web, deliveries[-1], {"Authorization": "Bearer for-north"})


def test_unlisted_origin_is_refused_by_name(web, receiver, job_id):
    job_count = len(request_json(web, "GET", "/v1/jobs"))
    with Receiver() as unlisted:
        for path, body in (("/v1/jobs", {"stops": []}), ("/v1/dispatches", {"job_id": job_id})):
            error = request_json(web, "POST", path, body | {"callback_url": f"{unlisted.url}/hook"}, 400)["error"]
            assert unlisted.url in error and "--allow-callback" in error
            url_with_user = f"{receiver.url}@{unlisted.url.removeprefix('http://')}/"
            assert "no user" in request_json(web, "POST", path, body | {"callback_url": url_with_user}, 400)["error"]
    assert len(request_json(web, "GET", "/v1/jobs")) == job_count


def test_allow_callback_takes_only_an_origin(receiver, tmp_path):
    options = ["--listen=127.0.0.1:0", f"--state-dir={tmp_path}", f"--allow-callback={receiver.url}/hook"]
    run = subprocess.run(command("corc_web", *options), env=environment(), capture_output=True, text=True)
    assert run.returncode and "origin with no path" in run.stderr


def test_dispatch_reports_eta_and_route_changes(web, receiver, job_id, directory):
    dispatch = DispatchApi(web, job_id, callback_url=receiver.url, eta_threshold="90min")
    vehicle, stops = dispatch.find_busiest_vehicle("09:00")
    planned_eta = dispatch.get("?at=09:00")["stops"][stops[0]]["eta"]
    # This is below the threshold, so the next callback is that of the cancellation.
    dispatch.post("events", [create_delay(vehicle, "40min")])
    dispatch.post("events", [{"type": "order_cancelled", "stop": stops[-1], "time": "09:00"}])
    changes = receive_changes(web, receiver, "route.changed", "vehicle")
    assert {name: (each["lost"], each["stops"]) for name, each in changes.items()} == {
        vehicle: (stops[-1:], stops[:-1])
    }

    dispatch.post("events", [create_delay(vehicle, "3h")])
    change = receive_changes(web, receiver, "eta.changed", "stop")[stops[0]]
    assert (change["previous_eta"], change["eta"]) == (planned_eta, dispatch.get("?at=09:00")["stops"][stops[0]]["eta"])

    dispatch.post("events", [{"type": "order_changed", "order": {"id": stops[1], "Weight (kg)": 1}, "time": "09:00"}])
    assert receive_changes(web, receiver, "route.changed", "vehicle")[vehicle]["updated"] == [stops[1]]

    offer = dispatch.post("suggest", {"order": NEW_ORDER, "at": "09:00"})["suggestions"][0]
    dispatch.post("accept", {"suggestion_id": offer["suggestion_id"]})
    assert receive_changes(web, receiver, "route.changed", "vehicle")[offer["vehicle"]]["gained"] == ["SO-2001"]
    assert receive_changes(web, receiver, "eta.changed", "stop")["SO-2001"]["eta"] == offer["time"]

    request_json(web, "DELETE", dispatch.path, None, 204)
    wait_until(lambda: not list((directory / "state" / "callbacks").glob(f"*{dispatch.id}*")), 30)


def test_registrations_and_undelivered_callbacks_survive_a_restart(web, receiver, job_id):
    receiver.default_status = 503
    dispatch = DispatchApi(web, job_id, callback_url=f"{receiver.url}/dispatch")
    vehicle, stops = dispatch.find_busiest_vehicle("09:00")
    dispatch.post("events", [create_delay(vehicle, "1h")])
    solve_example(web, callback_url=f"{receiver.url}/job")

    def receive_both():
        bodies = {}
        while len(bodies) < 2:
            delivery = receiver.receive()
            bodies[delivery.path] = delivery.headers["webhook-id"], json.loads(delivery.body)
        return bodies

    refused = receive_both()
    web.__exit__()
    receiver.reset()
    web.__enter__()
    assert receive_both() == refused
    dispatch.post("events", [create_delay(vehicle, "2h")])
    assert stops[0] in receive_changes(web, receiver, "eta.changed", "stop")
