"""Scheduling, with no network and a clock that the test turns."""

from collections import Counter

import numpy as np
import pytest

import corc
from corc_core.jobs.request import JobRequest
from corc_core.jobs.status import JobState, JobStatus
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Operation, Proposal, Report
from corc_server.pacing.allowance import Allowance
from corc_server.pacing.settings import SETTINGS
from corc_server.pacing.sizing import Pacing
from corc_server.runs.job import CAPPED_NOTE, Job
from corc_server.runs.preparation import prepare
from corc_server.runs.reasons import Prospects
from corc_server.runs.run import Resources, Run
from tests.support import scattered

BOTH = {1: 0.0, 2: 0.0}


def start(instance, **options):
    method = corc.Method(time_limit=600, **options).resolved(instance.customers)
    prepared = prepare(instance, method, None, 2)
    run = Run("job", prepared, Allowance(Pacing(prepared.problem, method), 0))
    run.workers_changed({1: 1, 2: 1}, 0)
    return run


def unchanged(work, proposal=None):
    return Report("job", work.lease, work.version, work.routes, proposal=proposal)


def test_customers_who_stay_unserved_do_not_hold_up_the_search():
    run, random = start(scattered(4000, vehicles=300, max_distance=1200), partitions=8), np.random.default_rng(0)
    slices, lengths = Counter(), []
    for _ in range(160):
        worker, work = run.next_slice(BOTH, 1, Resources(2))
        slices.update(run.ledger.partitions[work.partition].holding.customers.tolist())
        lengths.append(work.budget.seconds)
        other = run.ledger.partitions[(work.partition + random.integers(1, 8)) % 8]
        pair = (work.partition, work.version, other.id, other.version)
        exchange = Proposal(Operation.ROUTE_EXCHANGE, work.partition, *pair, direction=random.uniform(0, 6))
        run.report(unchanged(work, exchange), worker, 1)
    assert not run.settled
    assert min(lengths[40:]) > SETTINGS.shortest_slice
    assert min(slices.values()) >= 10


@pytest.mark.parametrize("customers", [5, 30, 80])
def test_a_tiny_instances_cooling_has_time_to_end_on_a_much_slower_machine(customers):
    run = start(scattered(customers))
    budget = run.next_slice(BOTH, 1, Resources(2))[1].budget
    assert (budget.progress_from, budget.progress_to) == (0, 1)
    assert budget.seconds > 20 * budget.iterations / run.pacing.profile.iterations_per_second


def test_a_tiny_job_that_waited_out_its_time_limit_still_gets_one_slice():
    run = start(scattered(8))
    assert not run.is_over(700)
    worker, work = run.next_slice(BOTH, 700, Resources(2))
    assert (work.budget.seconds, work.budget.repack_seconds) == (SETTINGS.shortest_slice, 0)
    assert not run.is_over(701)
    run.report(unchanged(work), worker, 701)
    assert run.is_over(701)


def test_a_tiny_job_that_can_serve_nobody_ends_on_time():
    assert start(scattered(8, max_distance=1)).is_over(700)


def test_one_sick_worker_fails_no_job():
    run, reports = start(scattered(2000)), 0
    for _ in range(100):
        granted = run.next_slice({1: 0.0}, 1, Resources(2)) or run.next_slice({2: 0.0}, 1, Resources(2))
        worker, work = granted
        if worker == 1:
            run.slice_failed(work.lease, worker, "out of memory", 1)
        else:
            reports += run.report(unchanged(work), worker, 1)
    assert (run.failure, reports >= 40) == ("", True)


def test_solvers_that_die_together_count_as_one_crash():
    run = start(scattered(100))
    for worker, work in [run.next_slice({1 + turn % 2: 0.0}, 1, Resources(8)) for turn in range(8)]:
        run.slice_failed(work.lease, worker, "SIGKILL", 1)
    assert run.failure == ""


def test_algorithm_1_solves_only_what_has_changed():
    run = start(corc.generate(400, 20), preset="paper", partitions=4, starve=0.5)
    for _ in range(2):
        worker, work = run.next_slice(BOTH, 1, Resources(2))
        run.report(unchanged(work), worker, 1)
    assert run.next_slice(BOTH, 2, Resources(2)) is None
    starved, _, _, fed = sorted(run.ledger.partitions.values(), key=lambda partition: partition.holding.vehicle_count)
    transfer = Proposal(Operation.VEHICLE_TRANSFER, fed.id, fed.id, fed.version, starved.id, starved.version)
    assert run.propose(transfer, fed.owner, 3) == ""
    assert {run.next_slice(BOTH, 3, Resources(2))[1].partition for _ in range(2)} == {starved.id, fed.id}


def test_a_job_that_ends_before_it_starts_keeps_its_initial_plan():
    request = JobRequest(scattered(3), initial=Routes.from_lists([(0, [3, 1, 2])]))
    job = Job(request, JobStatus("job", "", JobState.WAITING, 3, 3))
    assert job.outcome()().routes.stops.tolist() == [3, 1, 2]


@pytest.mark.parametrize("partitioned", [False, True])
@pytest.mark.parametrize(("spent", "notes"), [(0, ()), (700, (CAPPED_NOTE,))])
def test_a_job_says_that_its_iterations_were_cut_short_however_far_it_got(partitioned, spent, notes):
    request = JobRequest(scattered(3), corc.Method(time_limit=600, iterations=1000), seconds_spent=spent)
    job = Job(request, JobStatus("job", "", JobState.WAITING, 3, 3))
    if partitioned:
        job.start(prepare(job.instance, job.method, None, 1))
    assert job.status().notes == notes


@pytest.mark.parametrize("others", [5, 2100])
def test_rounding_is_no_ground_for_a_false_proof(others):
    """There and back, 10.8 rounds to 22; by way of 5.4 on the way out, to 21."""
    xy = [[0, 0], [5.4, 0], [10.8, 0], [40, 0], *[[1, 1]] * others]
    demands = [0] + [1] * (3 + others)
    instance = corc.Instance.from_arrays(xy=xy, demands=demands, capacity=5, max_distance=21, rounding="nearest")
    assert Prospects.of(instance.problem).hopeless.tolist() == [3]


def test_a_run_that_is_stopped_while_hot_cools_to_the_end_within_seconds():
    run, seconds, budgets = start(scattered(2000)), 100.0, []
    while not run.is_over(seconds):
        worker, work = run.next_slice(BOTH, seconds, Resources(2))
        budgets.append(work.budget)
        seconds += work.budget.seconds
        run.report(unchanged(work), worker, seconds)
        assert 0 < run.wind_down(seconds) < 4.5
    assert [budget.progress_from for budget in budgets[1:]] == pytest.approx([b.progress_to for b in budgets[:-1]])
    assert (budgets[0].progress_to < 0.2, budgets[-1].progress_from) == (True, 1)
    assert sum(budget.seconds for budget in budgets[1:]) == pytest.approx(4)


def test_among_very_many_partitions_each_has_its_turn_and_the_last_report_counts():
    method = corc.Method(time_limit=600, partitioner="random", partitions=300)
    job = Job(JobRequest(scattered(3000, vehicles=3000), method), JobStatus("job", "", JobState.WAITING, 3000, 3000))
    job.start(prepare(job.instance, job.method, None, 2))
    job.run.workers_changed({1: 300}, 0)
    slices = [job.run.next_slice({1: 0.0}, 1, Resources(300))[1] for _ in range(300)]
    assert len({work.partition for work in slices}) == 300
    job.run.report(Report("job", slices[0].lease, slices[0].version, Routes.from_lists([(0, [1])])), 1, 1)
    assert job.end(JobState.CANCELLED, "").unserved == 2999


def one_round(run, seconds, processes=6):
    free = dict.fromkeys(range(1, processes + 1), 0.0)
    granted = []
    while free and (each := run.next_slice(free, seconds, Resources(processes))):
        granted.append(each)
        del free[each[0]]
    return granted


def groups(run):
    return {frozenset(each.holding.customers.tolist()) for each in run.ledger.partitions.values()}


def in_lockstep():
    run = start(scattered(3000), partitions=6)
    assert run.settled
    return run


def test_in_lockstep_every_border_moves_once_all_have_reported():
    run = in_lockstep()
    granted, before = one_round(run, 1), groups(run)
    assert len({work.partition for _, work in granted}) == len(before) == 6
    for worker, work in granted[1:]:
        run.report(unchanged(work), worker, 1.1)
    assert (one_round(run, 1.1), groups(run)) == ([], before)
    run.report(unchanged(granted[0][1]), granted[0][0], 1.1)
    assert len(one_round(run, 1.1)) == 6
    assert not groups(run) & before
    assert sorted(stop for group in groups(run) for stop in group) == list(range(1, 3001))


def test_nobody_waits_long_for_a_lost_slice_and_its_partition_is_left_alone():
    run = in_lockstep()
    (worker, lost), *others = one_round(run, 1)
    kept = frozenset(run.ledger.partitions[lost.partition].holding.customers.tolist())
    for each, work in others:
        run.report(unchanged(work), each, 1.1)
    assert len({work.partition for _, work in one_round(run, 1 + 2 * lost.budget.seconds)} - {lost.partition}) == 5
    assert kept in groups(run)
    assert run.report(unchanged(lost), worker, 9)
