"""How the pool's time is divided, with a clock that the test turns and workers that only wait."""

import heapq
from collections import Counter

import pytest

import corc
from corc_core.jobs.request import JobRequest
from corc_core.jobs.status import JobState, JobStatus
from corc_core.protocol.messages import Report
from corc_server.pool.dispatcher import Dispatcher
from corc_server.runs.job import Job
from corc_server.runs.preparation import prepare
from tests.support import scattered


class WaitingPool:
    """One worker of two processes. A slice takes what it is allowed, or its job's entry in `takes`."""

    def __init__(self):
        self.now, self.used, self.ended, self.takes, self._running = 0.0, Counter(), {}, {}, []
        self.cut = []
        self.dispatcher = Dispatcher(self._end, lambda: self.now)
        self._worker = self.dispatcher.connect("worker", 2, self)

    def add(self, name, customers, takes=None, owner="", **options):
        method = corc.Method(**{"time_limit": 1e5, "partitioner": "grid", "partitions": 2} | options)
        status = JobStatus(name, name, JobState.WAITING, customers, customers, owner=owner)
        job = Job(JobRequest(scattered(customers), method), status, now=lambda: self.now)
        job.pool_is(available=True)
        job.start(prepare(job.instance, job.method, None, 2))
        self.takes[name] = takes
        self.dispatcher.add(job)
        return job

    def run(self, seconds):
        until = self.now + seconds
        while self._running and self.now < until:
            self.now, _, _, took, work = heapq.heappop(self._running)
            self.used[work.job_id] += took
            self.dispatcher.pool.heard_from(self._worker)
            self.dispatcher.tick()
            self.dispatcher.report(self._worker, Report(work.job_id, work.lease, work.version, work.routes, 0, took))

    def send_slice(self, work):
        took = self.takes[work.job_id] or work.budget.seconds
        heapq.heappush(self._running, (self.now + took, work.job_id, work.lease, took, work))

    def cut_short(self, job_id):
        self.cut.append(job_id)

    def _end(self, job, state, message):
        assert state == JobState.FINISHED, message
        self.ended[job.id] = self.now
        self.dispatcher.remove(job)

    open_job = close_job = send_adverts = lambda *arguments: None


def test_a_job_is_charged_what_it_used_and_not_what_it_was_allowed():
    pool = WaitingPool()
    pool.add("by the clock", 2000)
    pool.add("by iterations", 2000, takes=0.1, iterations=10**9)
    pool.run(20)
    assert pool.used["by iterations"] == pytest.approx(pool.used["by the clock"], rel=0.1)


def test_a_last_cooling_cuts_the_slices_in_hand_short_once_and_not_its_own():
    pool = WaitingPool()
    job = pool.add("stopped", 2000, time_limit=100)
    pool.add("other", 2000)
    pool.run(30)
    assert pool.dispatcher.wind_down(job) > 0
    pool.run(1)
    assert pool.dispatcher.wind_down(job) > 0
    assert pool.cut == ["stopped"]


def test_a_team_gets_no_more_by_sending_more_jobs():
    pool = WaitingPool()
    pool.add("south", 1200, owner="south")
    for number in range(4):
        pool.add(f"north {number}", 1200, owner="north")
    pool.run(20)
    assert pool.used["south"] == pytest.approx(pool.used.total() / 2, rel=0.1)


@pytest.mark.parametrize(("customers", "options"), [(60, {"partitions": 1}), (100, {"iterations": 10**6})])
def test_a_small_job_beside_long_ones_waits_for_one_slice_at_most(customers, options):
    def seconds_beside(long_jobs):
        pool = WaitingPool()
        for number in range(long_jobs):
            pool.add(f"long {number}", 1200, takes=1.0)
        pool.run(3)
        began = pool.now
        pool.add("small", customers, takes=0.2, **options)
        pool.run(30)
        return pool.ended["small"] - began

    assert seconds_beside(3) <= 1.25 * seconds_beside(0) + 1


def test_small_jobs_sent_one_after_another_all_go_first():
    pool, seconds = WaitingPool(), []
    for number in range(3):
        pool.add(f"long {number}", 1200, takes=1.0)
    for name in map(str, range(30)):
        began = pool.now
        pool.add(name, 100, takes=0.2, iterations=10**6, partitions=1)
        while name not in pool.ended:
            pool.run(0.1)
        seconds.append(pool.ended[name] - began)
    assert max(seconds) <= pool.used["0"] + 1.01


def test_a_stream_of_small_jobs_starves_nobody():
    pool = WaitingPool()
    pool.add("long", 1200, takes=1.0)
    while pool.now < 120:
        if len(pool.takes) - len(pool.ended) < 3:
            pool.add(f"small {len(pool.takes)}", 100, takes=1.0, iterations=10**5)
        pool.run(0.1)
    assert len(pool.ended) > 5
    # One of four jobs, in the half of the pool that goes by turns.
    assert pool.used["long"] > pool.used.total() / 8
