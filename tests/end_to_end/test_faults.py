"""Nothing that was accepted is lost."""

import queue
import resource
import signal
import subprocess
import threading
from dataclasses import replace

import grpc
import numpy as np
import psutil
import pytest

import corc
from corc import JobState
from corc_core.model.routes import Routes
from corc_core.protocol.codecs import work as codec
from corc_core.protocol.messages import PROTOCOL_VERSION, Report
from corc_core.stubs import workers_pb2 as wire
from corc_core.stubs.workers_pb2_grpc import WorkerServiceStub
from scripts.cluster import Cluster, command, wait_until
from scripts.fault_run import FaultRun
from tests.support import assert_valid, is_gone, scattered

LONG = corc.Method(time_limit=3600)


class HandDrivenWorker:
    """Speaks the real protocol, and says whatever a test wants."""

    def __init__(self, address, version=PROTOCOL_VERSION):
        self._outbox, self._channel = queue.SimpleQueue(), grpc.insecure_channel(address)
        self.send(hello=wire.Hello(protocol_version=version, name="by hand", processes=1))
        self._stream = WorkerServiceStub(self._channel).Work(iter(self._outbox.get, None))

    def send(self, **message):
        self._outbox.put(wire.WorkRequest(**message))

    def next_slice(self):
        return codec.decode_slice(next(response for response in self._stream if response.HasField("slice")).slice)

    def ending(self):
        with pytest.raises(grpc.RpcError) as caught:
            list(self._stream)
        self.close()
        return caught.value.code(), caught.value.details()

    def close(self):
        self._outbox.put(None)
        self._channel.close()


def wait_for_progress(client, job):
    iterations = client.status(job).iterations
    wait_until(lambda: client.status(job).iterations > iterations)


def test_a_short_seeded_fault_run(cluster):
    assert FaultRun(cluster, seed=1, job_seconds=4, patient=True).run(faults=6, pause=2).total() == 6


def test_a_job_waits_for_workers_and_a_late_one_gets_a_share(cluster):
    with cluster.client() as client:
        job = client.submit(scattered(3000), LONG)
        waiting = client.status(job)
        assert (waiting.state, waiting.message, waiting.seconds) == (JobState.WAITING, "waiting for a worker", 0)
        with pytest.raises(corc.ServiceError, match="no plan yet"):
            client.result(job)
        first = cluster.start_worker()
        wait_for_progress(client, job)
        cluster.start_worker()
        wait_until(lambda: [w.slices > 0 and w.partitions > 0 for w in client.workers()] == [True, True])

        solvers = psutil.Process(first.pid).children()
        first.terminate()
        assert first.wait(60) == 0
        assert all(map(is_gone, solvers))
        wait_for_progress(client, job)
        assert "left: it was stopped" in cluster.log
        assert client.cancel(job).state == JobState.CANCELLED
        assert client.result(job).full


def test_a_small_job_does_not_wait_for_a_long_one(client):
    long_job = client.submit(scattered(20_000), LONG)
    wait_for_progress(client, long_job)
    assert corc.solve(scattered(10), connect=client, time_limit=3600).search.iterations > 0
    assert client.status(long_job).state == JobState.RUNNING
    client.delete(long_job)
    with pytest.raises(corc.ServiceError, match="no job"):
        client.status(long_job)


def test_jobs_and_their_watchers_go_on_after_the_server_is_killed(cluster):
    cluster.start_worker()
    instance, seen = scattered(2000), []
    with cluster.client() as client:
        done = client.submit(scattered(5), request_id="once")
        finished = client.result(done, wait=True)
        job = client.submit(instance, corc.Method(time_limit=8))
        watcher = threading.Thread(target=lambda: seen.extend(client.watch(job)))
        watcher.start()
        wait_until(lambda: job in cluster.stored_plans())
        cluster.kill_server()
        cluster.start_server()
        assert client.status(job).seconds > 0
        assert client.result(job).full
        watcher.join()
        assert seen[-1].state == JobState.FINISHED
        assert client.result(done).summary() == finished.summary()
        assert client.submit(scattered(5), request_id="once") == done
        with pytest.raises(corc.InputError, match="different request"):
            client.submit(scattered(6), request_id="once")


def test_a_worker_may_start_before_its_server(cluster):
    cluster.kill_server()
    cluster.start_worker()
    wait_until(lambda: "trying again" in cluster.log)
    cluster.start_server().wait_for_workers(1)


def test_a_frozen_workers_partitions_go_to_another(cluster):
    frozen = cluster.start_worker("--name", "frozen")
    with cluster.client() as client:
        job = client.submit(scattered(3000), LONG)
        wait_for_progress(client, job)
        frozen.send_signal(signal.SIGSTOP)
        cluster.start_worker("--name", "awake")
        wait_until(
            lambda: [(w.name, w.partitions) for w in client.workers()] == [("awake", client.status(job).partitions)]
        )
        frozen.send_signal(signal.SIGCONT)
        cluster.wait_for_workers(2)
        wait_for_progress(client, job)
        assert_valid(client.result(job))


def test_a_crashed_solver_is_replaced(cluster):
    worker = psutil.Process(cluster.start_worker().pid)
    with cluster.client() as client:
        job = client.submit(scattered(3000), LONG)
        wait_for_progress(client, job)
        (solver,) = worker.children()
        solver.kill()
        wait_until(lambda: [child for child in worker.children() if child.pid != solver.pid])
        wait_for_progress(client, job)


def test_a_partition_that_crashes_every_solver_fails_its_job_and_no_other(cluster):
    worker = HandDrivenWorker(cluster.address)
    with cluster.client() as client:
        doomed = client.submit(scattered(100), LONG)
        for _ in range(4):
            worker.send(slice_failed=wire.SliceFailed(job_id=doomed, lease=worker.next_slice().lease, reason="SIGSEGV"))
        with pytest.raises(corc.ServiceError, match=r"failed: partition 0 failed 4 times in a row: SIGSEGV") as failed:
            client.result(doomed, wait=True)
        assert failed.value.plan.full
        other = client.submit(scattered(100), LONG)
        assert worker.next_slice().job_id == other
    worker.close()


@pytest.mark.parametrize(
    ("forge", "complaint"),
    [
        (lambda work: Routes.from_lists([(0, work.routes.stops)]), "over capacity"),
        (lambda work: replace(work.routes, stops=work.routes.stops + 1), "is not a customer"),
        (lambda work: replace(work.routes, vehicles=np.zeros(len(work.routes), int)), "more than one route"),
        (lambda work: replace(work.routes, sizes=work.routes.sizes[1:]), "sizes do not match"),
    ],
)
def test_a_worker_that_reports_bad_routes_is_refused(cluster, forge, complaint):
    worker = HandDrivenWorker(cluster.address)
    with cluster.client() as client:
        job = client.submit(scattered(200), replace(LONG, partitions=2))
        work = worker.next_slice()
        assert work.problem.customers < 200
        worker.send(report=codec.encode_report(Report(job, work.lease, work.version, forge(work))))
        code, details = worker.ending()
        assert code == grpc.StatusCode.INVALID_ARGUMENT
        assert complaint in details
        plan = client.result(job)
        assert plan.full
        assert_valid(plan)


def test_a_protocol_mismatch_is_explained(pool):
    code, details = HandDrivenWorker(pool.address, version=99).ending()
    assert code == grpc.StatusCode.FAILED_PRECONDITION
    assert f"version 99 and the server {PROTOCOL_VERSION}" in details


def test_two_servers_share_neither_a_folder_nor_a_port(pool, tmp_path):
    for listen, folder, complaint in (
        ("127.0.0.1:0", pool.folder / "state", "another server is using"),
        (pool.address, tmp_path, f"cannot listen on {pool.address}"),
    ):
        arguments = command("corc_server", "--listen", listen, "--state-dir", folder)
        second = subprocess.run(arguments, capture_output=True, text=True, timeout=60)
        assert second.returncode == 1
        assert complaint in second.stderr


def test_a_full_disk_is_a_clear_error_and_loses_nothing(tmp_path):
    with Cluster(tmp_path) as cluster, cluster.start_server().client() as client:
        kept = client.submit(scattered(5))
        psutil.Process(cluster.server.pid).rlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))
        with pytest.raises(corc.ServiceError, match=r"cannot store jobs in .*full"):
            client.submit(scattered(30_000))
        assert [job.job_id for job in client.jobs()] == [kept]
        cluster.start_worker()
        assert client.result(kept, wait=True).full
