"""A few of the cases that `python -m tests.exhaustive` runs, through a real server and workers."""

import pytest

import corc
from tests.exhaustive.cases import CASES
from tests.exhaustive.search import optimum, worth_of
from tests.exhaustive.test_ortools_model import without_breaks


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", CASES)
def test_the_plan_is_the_best_there_is(client, kind, seed):
    instance = CASES[kind](seed)
    plan = corc.solve(instance, connect=client, time_limit=100)
    assert worth_of(instance, plan.tours) == pytest.approx(optimum(instance).worth)


@pytest.mark.parametrize("seed", range(3))
def test_ortools_plans_a_day_with_rules(client, seed):
    instance = without_breaks(CASES["rules"](seed))
    plan = corc.solve(instance, connect=client, solver="ortools", iterations=200)
    assert worth_of(instance, plan.tours) == pytest.approx(optimum(instance).worth)
