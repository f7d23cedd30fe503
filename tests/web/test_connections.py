"""Clients that wait or disconnect, proxies, probes and the sign-in link. The server here has no worker."""

import contextlib
import json
import re
import socket
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from corc_core.errors import InputError
from corc_web.public_url import PublicUrl
from corc_web.sign_in import CODE_LIFETIME_SECONDS, SignInCode
from scripts.cluster import Cluster, wait_until
from scripts.web.running import Web
from tests.support import INPUTS, ROOT

JOB = json.loads((INPUTS / "http" / "job.json").read_text())
VROOM = {
    "vehicles": [{"id": 1, "start_index": 0}],
    "jobs": [{"id": 7, "location_index": 1}],
    "matrices": {"car": {"durations": [[0, 100], [100, 0]]}},
}
PUBLIC_URL = "https://routes.example/corc"


@pytest.fixture(scope="module")
def idle_web(tmp_path_factory):
    directory = tmp_path_factory.mktemp("idle")
    with Cluster(directory, "--insecure") as cluster, cluster.start_server().client() as client:
        with Web(
            directory,
            f"--connect={client.address}",
            f"--public-url={PUBLIC_URL}/",
            needs_worker=False,
            CORC_TOKEN="any",
        ) as web:
            yield web
        assert "Traceback" not in web.log


def send_request(web, method, path, body=None, missing_byte_count=0):
    host, port = web.url.removeprefix("http://").split(":")
    content = json.dumps(body).encode() if body else b""
    connection = socket.create_connection((host, int(port)), timeout=60)
    headers = f"Host: {host}\r\nAuthorization: {web.token}\r\nContent-Length: {len(content) + missing_byte_count}"
    connection.sendall(f"{method} {path} HTTP/1.1\r\n{headers}\r\n\r\n".encode() + content)
    return connection


def count_jobs(web):
    return len(web.call("GET", "/v1/jobs", timeout=30).json())


@pytest.mark.parametrize("route", ["plan.json?wait=true", "events"])
def test_waiting_and_disconnected_clients_hold_no_thread(idle_web, route):
    job = f"/v1/jobs/{idle_web.call('POST', '/v1/jobs', json=JOB).json()['id']}"
    process = psutil.Process(idle_web.process.pid)
    descriptor_count = process.num_fds()
    with contextlib.ExitStack() as stack:
        connections = [stack.enter_context(send_request(idle_web, "GET", f"{job}/{route}")) for _ in range(520)]
        assert idle_web.call("GET", job, timeout=60).status == idle_web.call("GET", "/", timeout=60).status == 200
        assert process.num_threads() < 200
        for connection in connections[1:]:
            connection.close()
        wait_until(lambda: process.num_fds() < descriptor_count + 20)
        assert idle_web.call("POST", f"{job}/cancel").status == 200
        received = b""
        while b'"cancelled"' not in received and b'"routes"' not in received:
            received += (data := connections[0].recv(65536))
            assert data
    assert received.startswith(b"HTTP/1.1 200")


def test_vroom_requests_hold_no_thread_and_leave_no_job_when_cut_off(idle_web):
    job_count = count_jobs(idle_web)
    with contextlib.ExitStack() as stack:
        for _ in range(120):
            stack.enter_context(send_request(idle_web, "POST", "/", VROOM))
        stack.enter_context(send_request(idle_web, "POST", "/", VROOM, missing_byte_count=5))
        wait_until(lambda: count_jobs(idle_web) == job_count + 120, 100)
    wait_until(lambda: count_jobs(idle_web) == job_count, 100)


def test_a_replan_request_leaves_no_job_when_cut_off(idle_web):
    job_id = idle_web.call("POST", "/v1/jobs", json=JOB).json()["id"]
    job_count = count_jobs(idle_web)
    with send_request(idle_web, "POST", f"/v1/jobs/{job_id}/replan", {"plan": {"routes": []}}):
        wait_until(lambda: count_jobs(idle_web) == job_count + 1)
        assert idle_web.call("GET", "/v1/jobs").json()[-1]["temporary"]
    wait_until(lambda: count_jobs(idle_web) == job_count)


def test_a_waiting_client_gets_its_plan_after_a_restart_of_the_server(tmp_path):
    with Web(tmp_path, "--workers=1") as web, ThreadPoolExecutor(1) as pool:
        stops = [
            {"id": index or "depot", "x": index * 37 % 101, "y": index * 53 % 103, "demand": int(index > 0)}
            for index in range(300)
        ]
        body = {"stops": stops, "options": {"capacity": 9, "time_limit": 600}}
        job = f"/v1/jobs/{web.call('POST', '/v1/jobs', json=body).json()['id']}"
        response = pool.submit(web.call, "GET", f"{job}/plan.json?wait=true")
        wait_until(lambda: web.call("GET", job).json()["iterations"])
        (server,) = (each for each in psutil.Process(web.process.pid).children() if "corc_server" in each.cmdline())
        server.terminate()
        wait_until(lambda: "starting it again" in web.log)
        wait_until(lambda: web.call("POST", f"{job}/cancel").status == 200)
        assert response.result().json()["unserved"] == 0


def test_the_readiness_probe_passes_with_no_worker(idle_web):
    (path,) = re.findall(r"httpGet: \{path: (\S+),", (ROOT / "scripts" / "deploy" / "kubernetes.yaml").read_text())
    assert (idle_web.call("GET", path, {}).status, idle_web.call("GET", "/health", {}).status) == (200, 503)


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ({"Host": "routes.example", "Origin": "https://routes.example"}, 201),
        ({"Host": "Routes.Example:443"}, 201),
        ({"Origin": "https://routes.example"}, 201),
        ({"Origin": "https://routes.example:8443"}, 403),
        ({"Host": "routes.example", "Origin": "https://other.example"}, 403),
        ({"Host": "other.example"}, 403),
    ],
)
def test_the_host_and_the_origin_of_the_public_url_are_allowed(idle_web, headers, expected):
    assert idle_web.call("POST", "/v1/jobs", headers | {"Authorization": "any"}, json=JOB).status == expected


def test_links_use_the_public_url(idle_web):
    response = idle_web.call("POST", "/v1/jobs", json=JOB)
    assert response.headers["location"] == f"{PUBLIC_URL}/v1/jobs/{response.json()['id']}"
    assert idle_web.link == f"{PUBLIC_URL}/"
    assert idle_web.call("GET", "/openapi.json").json()["servers"] == [{"url": PUBLIC_URL}]
    links = re.findall(r"""["'](/[^"']*\.(?:js|css|json))["']""", idle_web.call("GET", "/docs").data.decode())
    assert links and all(link.startswith("/corc/") for link in links)
    for path in ("/static/main.js", *(link.removeprefix("/corc") for link in links)):
        assert idle_web.call("GET", path, {}).status == 200


def test_a_public_url_is_normalized_or_refused():
    assert str(PublicUrl.parse("HTTPS://Bücher.example:443/")) == "https://xn--bcher-kva.example"
    for text in ("", "routes.example", "ftp://routes.example", "https://a:b@routes.example", "https://x.example/?a"):
        with pytest.raises(InputError, match="--public-url"):
            PublicUrl.parse(text)


def test_the_printed_link_holds_no_token_and_works_once(tmp_path):
    with Web(tmp_path, "--workers=1", needs_worker=False) as web:
        assert web.token not in web.link + web.log
        code = web.link.partition("#code=")[2]
        assert web.call("GET", "/v1/jobs", {"Authorization": code}).status == 401
        responses = [web.call("POST", "/app/sign-in", {"X-Sign-In-Code": each}) for each in ("wrong", "", code, code)]
        assert [response.status for response in responses] == [401, 401, 200, 401]
        assert responses[2].json() == {"token": web.token}


def test_a_sign_in_code_expires():
    clock = [0.0]
    sign_in_code = SignInCode("token", lambda: clock[0])
    clock[0] += CODE_LIFETIME_SECONDS + 1
    assert sign_in_code.redeem(sign_in_code.code) is None
