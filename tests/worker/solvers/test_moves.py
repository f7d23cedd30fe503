"""Each move updates its totals by hand. Here the evaluator works them out again, and an undo must restore them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import corc
from corc_core.construction import complete
from corc_core.evaluation.measures import measure
from corc_core.evaluation.rules import is_valid
from corc_core.evaluation.score import prizes
from corc_core.kernels.loading import new_tours, routes_of
from corc_core.kernels.records import PlainTours, TabledTours, Tours
from corc_core.model.routes import Routes
from corc_worker.solvers.sisr.kernels.anneal import anneal
from corc_worker.solvers.sisr.setup import new_search
from tests.exhaustive.cases import CASES
from tests.support import scattered, varied
from tests.worker.solvers.kernels import moves

AFTER_A_RUIN = ("RUIN", "DROP_RELOADS", "CROSS", "SWAP", "SWAP_FOR_CHEAPER", "RECREATE")


def with_breaks(day):
    noon = np.median(day.problem.needs.windows[1:, 0, 0])
    rested = [
        replace(kind, break_start=noon, break_end=1.5 * noon, break_duration=noon / 20) for kind in day.fleet.types
    ]
    return replace(day, fleet=corc.Fleet(rested))


@cache
def problems():
    instances = [varied(seed, customers=40) for seed in range(6)]
    instances += [CASES[kind](seed) for kind in CASES for seed in range(6)]
    instances += [corc.generate(60, 6, utilisation=0.7, windows=True, depots=2, seed=seed) for seed in range(2)]
    instances += [scattered(40, seed, fleet=corc.Fleet([corc.VehicleType(35, 1, max_trips=6)])) for seed in range(2)]
    instances += [scattered(40, seed) for seed in range(2)] + [scattered(40, unserved_penalty=30)]
    instances += [with_breaks(corc.generate(60, 8, utilisation=0.6, windows=True))]
    wholes = [instance.problem for instance in instances]
    return [whole.part(whole.customer_rows, np.arange(len(whole.vehicles))) for whole in wholes]


def searches():
    for seed, problem in enumerate(problems()):
        search = new_search(problem, complete(problem, Routes.empty()), seed)
        search = search._replace(stop_at_best=False)
        anneal(search, 200, 5.0)
        yield problem, search


def state(search):
    routes = routes_of(search.tours)
    books = search.tours.routes[["room", "length", "service", "stops", "vehicle"]]
    return routes.stops.tolist(), routes.reload_marks.tolist(), books.tolist()


def cost_if_valid(problem, search, said_valid):
    routes = routes_of(search.tours)
    measures, books = measure(problem, routes), search.tours.routes[:-1]
    books, drivable = books[books["stops"] > 0], np.isfinite(measures.distances)
    assert books["length"][drivable] == pytest.approx(measures.distances[drivable], abs=1e-5)
    assert books["room"].tolist() == (problem.vehicles.haul[routes.vehicles] - measures.loads).tolist()
    assert said_valid == is_valid(problem, routes, measures).all()
    return measures.objectives.sum() if said_valid else None


def prizes_missed(problem, search, waiting):
    """Those who are `waiting` to be put back do not count as left out yet."""
    removed = search.removed[: search.counters["removed"][0] * waiting]
    return np.nansum(prizes(problem, np.setdiff1d(problem.unserved(routes_of(search.tours)), removed)))


def test_the_cases_reach_the_plain_general_and_constrained_variants_and_optional_stops():
    variants = {(type(search.tours), search.tours.rules is not None) for _, search in searches()}
    assert variants == {(PlainTours, False), (Tours, False), (Tours, True)}
    assert {problem.constrained for problem in problems() if problem.has_optional_stops} == {False, True}


@pytest.mark.parametrize("name", AFTER_A_RUIN)
def test_a_move_keeps_true_books_and_can_be_undone(name):
    move, changed = getattr(moves, name), 0
    for problem, search in searches():
        rare = move == moves.DROP_RELOADS and problem.vehicles.uses("max_trips")
        for seed in range(1, min(problem.customers, 40 if rare else 3) + 1):
            before, cost = state(search), cost_if_valid(problem, search, True)
            missed = prizes_missed(problem, search, waiting=False)
            valid = moves.make(search, moves.RUIN, seed)
            ruined = before if move == moves.RUIN else state(search)
            valid = valid if move == moves.RUIN else moves.make(search, move, seed)
            changed += state(search) != ruined
            if (now := cost_if_valid(problem, search, valid)) is not None:
                now += prizes_missed(problem, search, waiting=move != moves.RECREATE) - missed
                assert search.counters["change"][0] == pytest.approx(now - cost, abs=1e-4)
            moves.make(search, moves.UNDO, seed)
            assert state(search) == before
    assert changed


def test_times_that_are_patched_or_put_back_equal_those_worked_out_afresh():
    patched = [each for each in searches() if each[0].constrained and each[1].tours.rules.uses.only_times]
    assert {problem.vehicles.uses("break_duration") for problem, _ in patched} == {False, True}
    for problem, search in patched:
        for seed in range(1, problem.customers + 1):
            for move in (moves.RUIN, moves.SWAP, moves.RECREATE, moves.UNDO):
                moves.make(search, move, seed)
                routes = routes_of(search.tours)
                afresh = new_tours(problem, problem.vehicles, routes).rules.times[routes.stops]
                for name in ("earliest", "earliest_before_break", "latest", "latest_before_break"):
                    assert search.tours.rules.times[name][routes.stops] == pytest.approx(afresh[name])
            anneal(search, 20, 5.0)


def test_two_opt_keeps_true_books_and_every_rule():
    changed = 0
    for problem, search in searches():
        for seed in range(1, min(problem.customers, 3) + 1):
            before, booked = state(search), search.counters["above_best"][0]
            cost = cost_if_valid(problem, search, True)
            moves.make(search, moves.TWO_OPT, seed)
            change = cost_if_valid(problem, search, True) - cost
            assert search.counters["above_best"][0] - booked == pytest.approx(change, abs=1e-4)
            changed += state(search) != before
    assert changed


@pytest.mark.parametrize("rounding", ["none", "nearest", "floor", "ceil"])
def test_a_large_matrix_is_rounded_before_it_loses_precision(rounding):
    matrix = np.random.default_rng(0).integers(1, 2000, (251, 251)) / 2 - 1e-9
    whole = corc.Instance.from_arrays(matrix=matrix, demands=np.arange(251) > 0, capacity=9, rounding=rounding).problem
    problem, rows = whole.part(whole.customer_rows, np.arange(40)), np.arange(251)
    single = new_search(problem, Routes.empty(), 0).tours.single
    assert np.array_equal(single, problem.distances(rows[:, None], rows).astype(np.float32))


@pytest.mark.parametrize("one_way", [False, True])
def test_a_large_matrix_has_its_own_variant_whose_books_the_evaluator_confirms(one_way):
    random = np.random.default_rng(0)
    xy, demands = random.uniform(0, 1000, (801, 2)), np.append(0, random.integers(1, 4, 800))
    matrix = np.rint(np.hypot(*(xy[:, None] - xy).T) * (random.uniform(1, 2, (801, 801)) if one_way else 1))
    whole = corc.Instance.from_arrays(matrix=matrix, demands=demands, capacity=50).problem
    problem = whole.part(whole.customer_rows, np.arange(len(whole.vehicles)))
    search = new_search(problem, complete(problem, Routes.empty()), 0)
    assert isinstance(search.tours, TabledTours)
    before = cost_if_valid(problem, search, True)
    anneal(search, 5000, 5.0)
    assert search.counters["transferred_in"][0] > 0
    assert search.counters["above_best"][0] == cost_if_valid(problem, search, True) - before < 0
