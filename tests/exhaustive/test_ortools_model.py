"""The OR-Tools model, with no evaluator behind it to throw its wrong answers away."""

import math
from dataclasses import replace

import numpy as np
import pytest

import corc
from corc_core.evaluation.faults import find_faults
from corc_core.evaluation.score import score_of
from corc_core.jobs.request import JobRequest
from corc_core.model.problem import rows_of_part
from corc_core.model.routes import Routes
from corc_worker.solvers.ortools.model import search_window
from corc_worker.solvers.ortools.windows import pick_window
from tests.exhaustive.cases import CASES, NO_BREAK
from tests.exhaustive.search import as_routes, optimum, worth_of


def without_breaks(instance):
    return replace(instance, fleet=corc.Fleet(replace(kind, **NO_BREAK) for kind in instance.fleet.types))


def searched(instance, routes, seed=0):
    """The model's answer, and how many solutions it visited."""
    problem, vehicles = instance.problem, np.arange(len(instance.problem.vehicles))
    part, local = (
        problem.part(problem.customer_rows, vehicles),
        replace(routes, stops=routes.stops + 1 - problem.depots),
    )
    window = pick_window(part, local, np.random.default_rng(seed))
    middles, visited = search_window(part, window, 60, 8)
    return window.routes(middles).renumbered(rows_of_part(problem.customer_rows), vehicles), visited


@pytest.mark.parametrize(("kind", "seeds"), [("days", range(3)), ("rules", range(12))])
def test_the_model_allows_the_optimum_and_prefers_nothing_near_it(kind, seeds):
    for seed in seeds:
        instance = without_breaks(CASES[kind](seed))
        best = optimum(instance)
        routes, visited = searched(instance, best.routes)
        assert visited, instance.name
        assert worth_of(instance, routes).matches(best.worth), instance.name


@pytest.mark.parametrize(("kind", "seeds"), [("days", range(6, 9)), ("rules", range(16, 32))])
def test_the_model_builds_valid_routes_from_none(kind, seeds):
    for seed in seeds:
        instance = without_breaks(CASES[kind](seed))
        routes, _ = searched(instance, Routes.empty())
        assert len(routes), instance.name
        assert worth_of(instance, routes).cost < math.inf, instance.name


def test_a_break_is_refused_by_name_before_anything_is_sent():
    fleet = corc.Fleet([corc.VehicleType(5, break_start=10, break_end=20, break_duration=5)])
    instance = corc.Instance.from_arrays(xy=[[0, 0], [1, 1]], demands=[0, 1], fleet=fleet)
    for method in (corc.Method(solver="ortools"), corc.Method(preset="paper")):
        with pytest.raises(corc.InputError, match=r"ortools solver cannot plan a driver's break"):
            JobRequest(instance, method)
    assert JobRequest(instance, corc.Method(preset="paper", solver="sisr")).instance is instance


@pytest.mark.parametrize("trips", [1, 3])
def test_stretches_of_a_long_route_are_shortened_within_what_the_route_has_to_spare(trips):
    """The windows are planted around a poor route, which also uses up every limit."""
    random, stops = np.random.default_rng(trips), 210
    routes = as_routes([(0, np.split(np.arange(1, stops + 1), trips))])
    kind = corc.VehicleType(stops, max_trips=trips, reload_duration=9, max_stops=stops, cost_per_hour=900, end="none")
    fields = {"xy": random.integers(0, 100, (stops + 1, 2)), "demands": [0] + [1] * stops, "service_durations": 3}
    fields["pickups"] = [0, *random.integers(0, 3, stops)]
    plan = corc.Plan(corc.Instance.from_arrays(fleet=corc.Fleet([kind]), **fields), routes)
    (route,), peak = plan.routes, int(plan.measures.peaks.max())
    windows = [None, *((visit.start - 900, visit.start + 300) for visit in route.visits if visit.kind == "stop")]
    kind = replace(kind, capacity=peak, max_duration=route.duration + 1, max_distance=route.distance + 1)
    problem = corc.Instance.from_arrays(fleet=corc.Fleet([kind]), windows=windows, **fields).problem
    better = 0
    for _ in range(8):
        window = pick_window(problem, routes, random)
        assert all(piece.is_cut for piece in window.pieces)
        after = window.routes(search_window(problem, window, 60, 10)[0])
        assert sorted(after.stops) == sorted(routes.stops)
        assert find_faults(problem, after) == []
        better += score_of(problem, after) < score_of(problem, routes)
    assert better == 8
