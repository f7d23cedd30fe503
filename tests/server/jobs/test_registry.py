import asyncio
import functools
import threading
import time

import pytest

import corc
from corc import JobState
from corc_core.jobs.request import JobRequest
from corc_server.jobs import records
from corc_server.jobs.leases import LEASE_SECONDS
from corc_server.jobs.registry import Limits, Registry, RequestIdReusedError
from corc_server.jobs.store import Store
from corc_server.runs import preparation
from corc_server.runs.run import Run
from tests.support import scattered

LONG, DAY = corc.Method(time_limit=3600, partitioner="grid"), 86_400


def in_a_loop(test):
    return functools.wraps(test)(lambda **fixtures: asyncio.run(test(**fixtures)))


@pytest.fixture
def store(tmp_path):
    opened = Store(tmp_path)
    yield opened
    opened.close()


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


async def running(registry, customers=20):
    job = await registry.submit(JobRequest(scattered(customers), LONG))
    await until(lambda: registry.status(job).state == JobState.RUNNING)
    return job


def broken(*arguments):
    raise MemoryError


@in_a_loop
async def test_a_retry_is_the_same_request_however_much_time_has_been_spent(store):
    registry = Registry(store, Limits())
    first = await registry.submit(JobRequest(scattered(5), request_id="once", seconds_spent=0.1))
    assert await registry.submit(JobRequest(scattered(5), request_id="once", seconds_spent=0.7)) == first
    with pytest.raises(RequestIdReusedError):
        await registry.submit(JobRequest(scattered(6), request_id="once", seconds_spent=0.1))


@in_a_loop
async def test_a_job_that_has_ended_is_prepared_no_further(store, monkeypatch):
    registry, gate, begun, finished = Registry(store, Limits(), 1), threading.Event(), [], []
    prospects_of, decompose = preparation.Prospects.of, preparation.decompose

    def first_step(problem):
        if threading.current_thread().name.startswith(("preparing", "small")):
            begun.append(problem.customers)
            gate.wait()
        return prospects_of(problem)

    monkeypatch.setattr(preparation.Prospects, "of", first_step)
    monkeypatch.setattr(preparation, "decompose", lambda *arguments: finished.append(1) or decompose(*arguments))
    try:
        jobs = [await registry.submit(JobRequest(scattered(10 + number), LONG)) for number in range(12)]
        await until(lambda: begun)
        for number, job in enumerate(jobs):
            await (registry.cancel if number % 2 else registry.delete)(job)
    finally:
        gate.set()
    await running(registry, 99)
    assert len(begun) <= 5
    assert finished == [1]


@in_a_loop
async def test_any_error_in_saving_is_outlived_and_saving_is_tried_again(store, monkeypatch):
    registry = Registry(store, Limits(), 1)
    job = await running(registry)
    with monkeypatch.context() as patch:
        patch.setattr(records, "outcome_bytes", broken)
        await registry.save_running_jobs()
        assert (await registry.cancel(job)).state == JobState.CANCELLED
        assert (await registry.result(job))[1].reasons
    assert await store.plan(job) is None
    await registry.save_running_jobs()
    assert await store.plan(job)
    assert records.status_from((await store.jobs())[0].status).state == JobState.CANCELLED


@in_a_loop
async def test_a_slow_save_does_not_undo_a_jobs_ending(store, monkeypatch):
    registry, delays, encode = Registry(store, Limits(), 1), [0, 0.2], records.outcome_bytes
    job = await running(registry)
    monkeypatch.setattr(records, "outcome_bytes", lambda outcome: time.sleep(delays.pop()) or encode(outcome))
    await asyncio.gather(registry.save_running_jobs(), registry.cancel(job))
    assert records.status_from((await store.jobs())[0].status).state == JobState.CANCELLED


@in_a_loop
async def test_a_fault_in_one_jobs_run_fails_that_job_alone(store, monkeypatch):
    registry, is_over = Registry(store, Limits(), 1), Run.is_over
    doomed, other = await running(registry), await running(registry)
    monkeypatch.setattr(
        Run, "is_over", lambda run, seconds: (broken if run.job_id == doomed else is_over)(run, seconds)
    )
    registry.tick()
    await registry.wait(doomed)
    assert [registry.status(job).state for job in (doomed, other)] == [JobState.FAILED, JobState.RUNNING]


@in_a_loop
async def test_a_stored_job_that_cannot_be_read_stops_no_other(store):
    first, second = Registry(store, Limits()), Registry(store, Limits())
    jobs = [await first.submit(JobRequest(scattered(5))) for _ in range(2)]
    await store.save(jobs[0], records.status_bytes(first.status(jobs[0])), b"not a plan")
    await second.restore()
    assert [status.state for status in second.statuses()] == [JobState.FAILED, JobState.WAITING]


@in_a_loop
async def test_jobs_are_kept_for_so_long_after_they_end(store, monkeypatch):
    began = time.time()

    async def kept_on_day(day):
        monkeypatch.setattr(time, "time", lambda: began + day * DAY)
        restarted = Registry(store, Limits(keep_seconds=2 * DAY))
        await restarted.restore()
        await restarted.delete_expired_jobs()
        assert [job.id for job in await store.jobs()] == [status.job_id for status in restarted.statuses()]
        return restarted, [job.id for job in await store.jobs()]

    registry, _ = await kept_on_day(0)
    early, late, unfinished = [await registry.submit(JobRequest(scattered(5))) for _ in range(3)]
    await registry.cancel(early)
    registry, kept = await kept_on_day(1.9)
    assert kept == [early, late, unfinished]
    await registry.cancel(late)
    assert (await kept_on_day(2.1))[1] == [late, unfinished]
    assert (await kept_on_day(400))[1] == [unfinished]


@in_a_loop
async def test_cancelling_at_once_ends_a_last_cooling(store, monkeypatch):
    monkeypatch.setattr(Run, "wind_down", lambda run, seconds: 3600)
    registry = Registry(store, Limits(), 1)
    job = await running(registry)
    cooling = asyncio.create_task(registry.cancel(job))
    await asyncio.sleep(0.05)
    assert registry.status(job).state == JobState.RUNNING
    assert await registry.cancel(job, at_once=True) == await cooling
    assert registry.status(job).state == JobState.CANCELLED


@in_a_loop
async def test_a_temporary_job_is_deleted_once_no_client_uses_it_also_after_a_restart(store):
    clock = [0.0]
    first = Registry(store, Limits())
    abandoned, awaited = [await first.submit(JobRequest(scattered(5), temporary=True)) for _ in range(2)]
    permanent = await first.submit(JobRequest(scattered(5)))
    registry = Registry(store, Limits(), now=lambda: clock[0])
    await registry.restore()

    async def list_jobs_after(seconds):
        clock[0] += seconds
        await registry.delete_expired_jobs()
        return [job.id for job in await store.jobs()]

    waiting = asyncio.create_task(registry.wait(awaited))
    assert await list_jobs_after(LEASE_SECONDS - 1) == [abandoned, awaited, permanent]
    assert await list_jobs_after(2) == [awaited, permanent]
    waiting.cancel()
    await asyncio.wait([waiting])
    assert await list_jobs_after(LEASE_SECONDS - 1) == [awaited, permanent]
    assert await list_jobs_after(2) == [permanent]
