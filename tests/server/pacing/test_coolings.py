import itertools

import numpy as np
import pytest

import corc
from corc_core.construction import with_a_rule
from corc_server.pacing.allowance import Allowance
from corc_server.pacing.coolings import cooling_at
from corc_server.pacing.sizing import Pacing
from corc_server.runs.preparation import prepare
from corc_server.runs.run import Run
from tests.support import scattered


@pytest.mark.parametrize(
    ("customers", "seconds_per_customer", "ends"),
    [
        (10_000, 2e-2, [0.1 / 9, 0.1 / 3, 0.1, 1]),
        (10_000, 1e-3, [0.1, 1]),
        (1_000_000, 1e-4, [1]),
        (10_000, 0, [1]),
        (200, 0.3, [0.25, 0.5, 0.75, 1]),
    ],
)
def test_coolings_cover_the_job_without_a_gap(customers, seconds_per_customer, ends):
    moments = np.linspace(0, 1.05, 2000).tolist()
    coolings = list(dict.fromkeys(cooling_at(moment, customers, seconds_per_customer) for moment in moments))
    assert [cooling.ends for cooling in coolings] == pytest.approx(ends)
    assert [cooling.begins for cooling in coolings] == pytest.approx([0, *ends[:-1]])


@pytest.mark.parametrize(("seconds_per_customer", "ends"), [(1.2e-2, [0.05 / 3, 0.05, 0.4, 1]), (9e-4, [0.1, 1])])
def test_a_cooling_ends_midway_unless_time_is_too_short_to_get_hot(seconds_per_customer, ends):
    coolings = (cooling_at(moment, 10_000, seconds_per_customer, midway=True) for moment in np.linspace(0, 1, 2000))
    assert list(dict.fromkeys(cooling.ends for cooling in coolings)) == pytest.approx(ends)


def test_only_large_jobs_without_rules_or_tables_cool_midway():
    plain, rows = scattered(2001), np.arange(2002)
    tabled = corc.Instance.from_arrays(matrix=abs(rows[:, None] - rows), demands=plain.demands, capacity=60)
    instances = (plain, scattered(2000), with_a_rule(plain), tabled)
    assert [Pacing(each.problem, corc.Method()).cools_midway(2) for each in instances] == [True, False, False, False]


def budgets_by_second(customers, **progress):
    instance = scattered(customers)
    method = corc.Method(time_limit=100, partitions=4).resolved(instance.customers)
    prepared = prepare(instance, method, None, 2)
    allowance = Allowance(Pacing(prepared.problem, method), 0, **progress)
    partition = next(iter(Run("job", prepared, allowance).ledger.partitions.values()))
    return {tenths / 10: allowance.grant(partition, tenths / 10, 2, 0, 0) for tenths in range(1000)}


def test_a_small_job_melts_its_plan_in_every_try_but_the_first():
    budgets = budgets_by_second(200)
    assert [budgets[seconds].progress_from for seconds in (0, 25, 50, 75)] == [0.25, 0, 0, 0]


@pytest.mark.parametrize("customers", [200, 1000, 3000])
def test_a_continued_plan_is_reheated_about_halfway_and_no_further(customers):
    budgets = budgets_by_second(customers, first_progress=0.5, hottest=0.5)
    assert min(budget.progress_from for budget in budgets.values()) == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize(
    ("customers", "cold_at", "halfway"), [(2000, (1.1, 3.2, 9.8, 99.8), 55), (3000, (1.6, 4.9, 39.8, 99.8), 70)]
)
def test_a_long_job_is_cold_early_and_again_at_its_end(customers, cold_at, halfway):
    budgets = budgets_by_second(customers)
    assert all(0 <= budget.progress_from <= budget.progress_to <= 1 for budget in budgets.values())
    assert [budgets[seconds].progress_from for seconds in cold_at] == [1, 1, 1, 1]
    assert budgets[halfway].progress_from == pytest.approx(0.5, abs=0.01)
    efforts = [effort for effort, _ in itertools.groupby(budget.seconds_per_customer for budget in budgets.values())]
    assert efforts == sorted(efforts)
    assert sum(efforts) == pytest.approx(100 * 2 / customers)
