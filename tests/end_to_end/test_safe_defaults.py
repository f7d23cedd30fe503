"""With no options, nobody else gets in, and every job gets a plan."""

import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import grpc
import pytest

import corc
from corc_core.protocol.own_token import own_token, own_token_path, token_for
from corc_core.stubs import jobs_pb2
from corc_core.stubs.jobs_pb2_grpc import JobServiceStub
from scripts.cluster import Cluster
from tests.support import ROOT, run_corc, scattered


def test_a_default_server_admits_its_user_alone(tmp_path):
    with Cluster(tmp_path) as cluster:
        cluster.start_server().start_worker()
        assert corc.solve(scattered(5), connect=cluster.address).full
        stranger = run_corc("jobs", "--connect", cluster.address, XDG_CONFIG_HOME=str(tmp_path / "other"))
        assert (stranger.returncode, "wants a token" in stranger.stderr) == (1, True)
        with grpc.insecure_channel(cluster.address) as channel, pytest.raises(grpc.RpcError, match="UNAUTHENTICATED"):
            JobServiceStub(channel).ListJobs(jobs_pb2.ListJobsRequest())
        assert own_token() not in cluster.log
    assert own_token_path().stat().st_mode & 0o777 == 0o600


def test_the_users_own_token_stays_on_the_machine():
    assert [token_for(address, None) for address in ("localhost:1", "planner.example:1")] == [own_token(), None]


@pytest.mark.parametrize("options", [{}, {"partitioner": "grid", "partitions": 3}, {"iterations": 10**9}])
@pytest.mark.parametrize("customers", [1, 200])
def test_a_limit_that_ran_out_before_the_job_arrived_still_gives_a_plan(client, customers, options):
    instance = scattered(customers, windows=[(0, 1e5)] * (customers + 1))
    job = client.submit(instance, corc.Method(time_limit=0.01, **options), started_at=time.monotonic() - 60)
    assert client.result(job, wait=True).full


def test_even_with_no_worker(cluster):
    with cluster.client() as client:
        job = client.submit(scattered(5), corc.Method(time_limit=5), started_at=time.monotonic() - 60)
        assert client.result(job, wait=True).full


def test_every_job_of_a_crowd_is_searched(pool):
    def solve(seed):
        return corc.solve(scattered(35 + seed % 2 * 100, seed), connect=pool.address, time_limit=0.3)

    with ThreadPoolExecutor(60) as threads:
        plans = list(threads.map(solve, range(60)))
    assert all(plan.full and plan.search.iterations for plan in plans)


def test_a_server_that_is_slow_to_answer_is_waited_for(cluster):
    cluster.server.send_signal(signal.SIGSTOP)
    threading.Timer(5, cluster.server.send_signal, [signal.SIGCONT]).start()
    with cluster.client() as client:
        assert client.jobs() == []


def test_a_delete_can_be_retried_even_across_a_restart(cluster):
    with cluster.client() as client:
        first, second = client.submit(scattered(3)), client.submit(scattered(4))
        for job in (first, first, second):
            client.delete(job)
        cluster.kill_server()
        (restart := threading.Timer(0.5, cluster.start_server)).start()
        client.delete(second)
        restart.join()
        with pytest.raises(corc.ServiceError, match="there is no job"):
            client.delete("mistyped")


def test_a_result_is_no_larger_than_the_proto_says_and_streams_at_any_size(pool, client):
    stops = 40_000
    day = corc.generate(stops, 800, identical=True)
    day = replace(day, ids=[f"{row:036}" for row in range(stops + 1)], service_durations=10)
    job = client.submit(day, corc.Method(stop_when_full=True))
    client.result(job, wait=True, instance=day)
    with grpc.insecure_channel(pool.address) as channel:
        sizes = [
            each.ByteSize() for each in JobServiceStub(channel).StreamResult(jobs_pb2.StreamResultRequest(job_id=job))
        ]
    assert 4 << 20 < sum(sizes) <= stops * (60 + 2 * 36) + 800 * 150
    assert "up to 60 bytes and twice its id's" in (ROOT / "protos/corc/v1/jobs.proto").read_text()
    client.delete(job)


def test_the_image_has_the_libraries_that_wheels_link_against_and_its_probe_needs_no_handshake():
    deploy = ROOT / "scripts" / "deploy"
    assert "libexpat1" in (deploy / "Dockerfile").read_text()
    assert "grpc: {port" not in (deploy / "kubernetes.yaml").read_text()
