"""The service as a stranger's client meets it: security, limits and operations."""

import queue
import re
import shutil
import subprocess
import urllib.request

import grpc
import psutil
import pytest
import trustme
from google.protobuf import json_format
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

import corc
from corc_core.stubs import jobs_pb2, model_pb2
from corc_core.stubs.jobs_pb2_grpc import JobServiceStub
from scripts.cluster import Cluster, command, environment, wait_until
from tests.support import ROOT, run_corc, scattered

TOKEN = "a-token-for-this-test"
SMALL = {"x": [0, 3], "y": [0, 4], "demands": [0, 1], "fleet": [{"capacity": 5}]}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("guarded"), trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "server.pem")
    (folder / "token").write_text(TOKEN + "\n")
    tls = ("--tls-cert", folder / "server.pem", "--tls-key", folder / "server.pem")
    with Cluster(folder, "--token-file", folder / "token", *tls, "--log-level=debug") as cluster:
        yield cluster.start_server()


@pytest.fixture
def stub(pool):
    with grpc.insecure_channel(pool.address) as channel:
        yield JobServiceStub(channel)


def failure(call):
    with pytest.raises(grpc.RpcError) as caught:
        call()
    return caught.value.code().name, caught.value.details()


def test_a_job_runs_over_tls_and_the_token_shows_nowhere(guarded):
    folder = guarded.folder
    worker = guarded.start_worker("--token-file", folder / "token", "--tls-ca", folder / "ca.pem")
    with guarded.client(token=TOKEN, tls_ca=folder / "ca.pem") as client:
        assert corc.solve(scattered(8), connect=client).search.iterations > 0
    assert TOKEN not in guarded.log + str([psutil.Process(p.pid).cmdline() for p in (worker, guarded.server)])
    assert "--tls-ca" in run_corc("jobs", "--connect", guarded.address, CORC_TOKEN=TOKEN).stderr
    assert "--token-file" in run_corc("jobs", "--connect", guarded.address, "--tls-ca", folder / "ca.pem").stderr
    assert guarded.start_worker("--tls-ca", folder / "ca.pem").wait(60) == 1
    assert "refused this worker" in guarded.log


def test_listening_beyond_loopback_needs_a_token(tmp_path):
    arguments = command("corc_server", "--listen", "0.0.0.0:0", "--state-dir", tmp_path)
    refused = subprocess.run(arguments, capture_output=True, text=True, env=environment(), timeout=60)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "--insecure" in refused.stderr


def test_the_api_pages_request_gets_the_api_pages_answer(stub):
    request, answer, timed, _ = re.findall(r"```json\n(.*?)```", (ROOT / "docs" / "grpc.md").read_text(), re.DOTALL)
    response = stub.Solve(json_format.Parse(request, jobs_pb2.SolveRequest()))
    documented = json_format.Parse(answer, jobs_pb2.SolveResponse())

    def essence(each):
        routes = sorted((sorted(route.stops), route.load, route.distance) for route in each.plan.routes)
        return routes, each.status.cost, each.status.state, each.plan.unserved_customers, each.plan.explanation

    assert essence(response) == essence(documented)
    (route,) = stub.Solve(json_format.Parse(timed, jobs_pb2.SolveRequest())).plan.routes
    assert (list(route.stops), route.distance, len(route.timetable.visits)) == (["school", "bakery"], 12_800, 2)


@pytest.mark.parametrize(
    ("job", "complaint"),
    [
        ({}, "no vehicles"),
        ({"instance": SMALL | {"demands": [0, -1]}}, "demand of -1"),
        ({"instance": SMALL | {"demands": []}}, "demands must be a list"),
        ({"instance": SMALL | {"x": [0, float("inf")]}}, "coordinate of inf"),
        ({"instance": SMALL | {"x": [0]}}, "differ in length"),
        ({"instance": SMALL | {"matrix": [0, 1, 1]}}, "needs 4 entries"),
        ({"instance": SMALL | {"packed_matrix": [b"abc"]}}, "whole floats"),
        ({"instance": SMALL | {"rounding": 77}}, "not a rounding"),
        ({"instance": SMALL | {"fleet": [{"capacity": 5}, {"capacity": 6}]}}, "a count for each"),
        ({"instance": SMALL, "method": {"solver": "magic"}}, "solver must be one of"),
        ({"instance": SMALL, "method": {"time_limit": -1}}, "time limit"),
        ({"instance": SMALL, "seconds_spent": float("nan")}, "seconds_spent"),
    ],
)
def test_the_server_checks_every_job_itself(stub, job, complaint):
    code, details = failure(lambda: stub.Submit(jobs_pb2.SubmitRequest(job=job)))
    assert code == "INVALID_ARGUMENT"
    assert complaint in details


def test_the_server_lists_its_rules_and_refuses_a_later_releases_field(stub):
    van = model_pb2.VehicleType.FromString(b"\xb8\x3e\x01")  # field 999, set to 1
    van.capacity = 5
    assert {"windows", "roads"} <= set(stub.GetCapabilities(jobs_pb2.GetCapabilitiesRequest()).rules)
    request = jobs_pb2.SubmitRequest(job={"instance": SMALL | {"fleet": [van]}})
    assert "does not know field 999 of VehicleType" in failure(lambda: stub.Submit(request))[1]


def test_a_stream_that_is_cut_short_makes_no_job(stub):
    pieces = [jobs_pb2.SubmitStreamRequest(piece={"instance": SMALL})]
    assert failure(lambda: stub.SubmitStream(iter(pieces)))[0] == "INVALID_ARGUMENT"
    assert failure(lambda: stub.GetStatus(jobs_pb2.GetStatusRequest(job_id="nobody")))[0] == "NOT_FOUND"


def test_a_large_job_travels_in_pieces_under_the_default_message_size(client, stub):
    instance = corc.generate(200_000, 4000, identical=True)
    job = client.submit(instance, corc.Method(stop_when_full=True))
    plan = client.result(job, wait=True)
    assert (plan.full, plan.instance.coordinates.tolist()) == (True, instance.coordinates.tolist())
    pieces = stub.StreamResult(jobs_pb2.StreamResultRequest(job_id=job))
    assert sum(len(route.stops) for response in pieces for route in response.piece.routes) == 200_000
    client.delete(job)


def test_limits_and_metrics(tmp_path):
    limits = ("--max-customers=10", "--max-jobs=1", "--max-watchers=1", "--metrics=127.0.0.1:0", "--insecure")
    with Cluster(tmp_path, *limits) as cluster, grpc.insecure_channel(cluster.start_server().address) as channel:
        stub, large = JobServiceStub(channel), SMALL | {"x": [0] * 12, "y": [0] * 12, "demands": [0] * 12}
        refusals = [failure(lambda: stub.Submit(jobs_pb2.SubmitRequest(job={"instance": large})))]
        job = stub.Submit(jobs_pb2.SubmitRequest(job={"instance": SMALL})).job_id
        refusals.append(failure(lambda: stub.Submit(jobs_pb2.SubmitRequest(job={"instance": SMALL}))))
        slow_watcher = stub.Watch(jobs_pb2.WatchRequest(job_id=job))
        next(slow_watcher)
        refusals.append(failure(stub.Watch(jobs_pb2.WatchRequest(job_id=job)).next))
        assert [code for code, _ in refusals] == ["RESOURCE_EXHAUSTED"] * 3

        port = re.search(r"metrics on port (\d+)", cluster.log)[1]
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        metrics = opener.open(f"http://127.0.0.1:{port}/metrics").read().decode()
        assert 'corc_jobs{state="waiting"} 1.0' in metrics
        assert "corc_watchers 1.0" in metrics
        assert "corc.v1.JobService" in ProtoReflectionDescriptorDatabase(channel).get_services()


def test_uploads_share_a_limit_that_small_jobs_pass(tmp_path):
    def upload(stub, mebibytes):
        pieces = queue.SimpleQueue()
        for _ in range(mebibytes):
            pieces.put(jobs_pb2.SubmitStreamRequest(piece={"instance": {"packed_matrix": [bytes(1_040_000)]}}))
        return pieces, stub.SubmitStream.future(iter(pieces.get, None))

    def ending(pieces, call):
        pieces.put(None)
        return failure(call.result)

    with (
        Cluster(tmp_path, "--max-upload-mib=5", "--insecure") as cluster,
        grpc.insecure_channel(cluster.start_server().address) as channel,
    ):
        stub = JobServiceStub(channel)
        uploads = [upload(stub, 3), upload(stub, 3)]
        wait_until(lambda: any(call.done() for _, call in uploads), 20)
        assert stub.Submit(jobs_pb2.SubmitRequest(job={"instance": SMALL})).job_id
        assert ("RESOURCE_EXHAUSTED", "the server takes 5 MiB of uploads at a time; try again later") in [
            ending(*each) for each in uploads
        ]
        assert "before a piece marked last" in ending(*upload(stub, 5))[1]


def test_keep_deletes_jobs_that_have_ended(tmp_path):
    with Cluster(tmp_path, "--keep=1e-6") as cluster, cluster.start_server().client() as client:
        ended, waiting = client.submit(scattered(3)), client.submit(scattered(3))
        client.cancel(ended)
        wait_until(lambda: [job.job_id for job in client.jobs()] == [waiting])


def test_the_image_is_built_from_the_package_and_nothing_else():
    lines = (ROOT / "scripts" / "deploy" / "Dockerfile").read_text().splitlines()
    copied = {source for line in lines if line.startswith("COPY") for source in line.split()[1:-1]}
    packages = {path.parent.name for path in ROOT.glob("corc*/__init__.py")}
    assert copied == packages | {"pyproject.toml", "README.md", "LICENSE", "protos"}
    assert set((ROOT / ".dockerignore").read_text().splitlines()) >= {"*", *(f"!{source}" for source in copied)}


def test_many_small_jobs_at_once_all_finish(client):
    jobs = [client.submit(scattered(8, seed)) for seed in range(40)]
    wait_until(lambda: all(client.status(job).state == corc.JobState.FINISHED for job in jobs))
    assert {client.status(job).unserved for job in jobs} == {0}


def test_the_node_example(tmp_path):
    example = ROOT / "examples" / "node"
    if not (shutil.which("node") and (example / "node_modules").is_dir()):
        pytest.skip("needs Node.js, and npm ci in examples/node")
    with Cluster(tmp_path) as cluster:
        cluster.start_server().start_worker()
        line, env = (
            ["node", example / "solve.js", cluster.address],
            environment(CORC_TOKEN=run_corc("token").stdout.strip()),
        )
        done = subprocess.run(line, capture_output=True, text=True, timeout=100, env=env)
    assert done.stdout.splitlines() == [
        "west van from west depot: far north at 30, north at 60",
        "east van from east depot: east at 40, far east at 100",
        "distance 120",
    ], done.stderr
    assert "JOB_STATE_FINISHED" in done.stderr
