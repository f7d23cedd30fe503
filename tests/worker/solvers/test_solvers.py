import sys
import threading

import numpy as np
import pytest

import corc
from corc_core import construction
from corc_core.construction import complete
from corc_core.evaluation.faults import find_faults
from corc_core.evaluation.measures import measure
from corc_core.evaluation.score import score_of
from corc_core.kernels.loading import routes_of
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Budget
from corc_core.runtime.compile_cache import is_solver_compiled
from corc_worker.solvers import load_solver, sisr
from corc_worker.solvers.ortools.windows import WINDOW_CUSTOMERS, pick_window
from corc_worker.solvers.sisr.absences import minimise_absences
from corc_worker.solvers.sisr.kernels.anneal import anneal
from corc_worker.solvers.sisr.settings import COOLING
from corc_worker.solvers.sisr.setup import new_search
from corc_worker.solvers.sisr.temperature import Schedule
from corc_worker.solvers.stopwatch import Stopwatch
from tests.exhaustive.cases import CASES
from tests.support import scattered, varied

ITERATIONS = {"sisr": 5000, "ortools": 60}


def improve(solver, problem, routes, seed=0):
    budget = Budget(60, ITERATIONS[solver], seconds_per_customer=1)
    return load_solver(solver)(problem, routes, budget, seed, Stopwatch.running_for(60))[0]


@pytest.mark.parametrize("seed", range(90))
def test_the_searchs_own_books_stay_true(seed):
    """Every move and every undo updates loads and lengths by hand; here they are recomputed from scratch."""
    problem = (varied(seed, customers=1 + seed) if seed % 5 else scattered(4 * seed + 1, seed, capacity=90)).problem
    start = complete(problem, Routes.empty()) if seed % 2 else Routes.empty()
    search = new_search(problem, start, seed)
    anneal(search._replace(stop_at_best=False), 3000, 2.0)
    routes, books = routes_of(search.tours), search.tours.routes[:-1]
    measures, books = measure(problem, routes), books[books["stops"] > 0]
    assert find_faults(problem, routes) == []
    assert books["length"] == pytest.approx(measures.distances, abs=1e-5)
    assert books["room"].tolist() == (problem.vehicles.capacity[routes.vehicles] - measures.loads).tolist()
    assert sorted(search.absent[: search.counters["absent"][0]]) == problem.unserved(routes).tolist()
    assert score_of(problem, routes).missed <= score_of(problem, start).missed


@pytest.mark.parametrize("seed", range(18))
def test_ortools_keeps_every_rule_and_never_does_worse(seed):
    problem = varied(seed, customers=25).problem
    start = complete(problem, Routes.empty())
    routes = improve("ortools", problem, start)
    assert find_faults(problem, routes) == []
    assert score_of(problem, routes) <= score_of(problem, start)


@pytest.mark.parametrize("solver", ITERATIONS)
@pytest.mark.parametrize("options", [{"capacity": 30}, {"capacity": 2000}, {"capacity": 2000, "max_distance": 1e6}])
def test_both_solvers_shorten_short_and_long_routes(solver, options):
    problem = scattered(300, **options).problem
    size = options["capacity"] // 5
    start = Routes.from_lists(enumerate(np.split(np.arange(1, 301), range(size, 300, size))))
    assert score_of(problem, improve(solver, problem, start)).cost < 0.97 * score_of(problem, start).cost


@pytest.mark.parametrize("solver", ITERATIONS)
def test_both_solvers_leave_out_the_least_demand(solver):
    problem = corc.Instance.from_arrays(
        xy=[[0, 0], [1, 0], [2, 0], [900, 0]], demands=[0, 4, 5, 6], capacity=10, vehicles=1
    ).problem
    assert sorted(improve(solver, problem, Routes.from_lists([(0, [1, 2])])).stops) == [1, 3]


@pytest.mark.parametrize("solver", ITERATIONS)
def test_a_cancelled_solver_hands_back_what_it_has(solver):
    problem, cancelled = scattered(50).problem, threading.Event()
    cancelled.set()
    start = complete(problem, Routes.empty())
    routes, iterations = load_solver(solver)(problem, start, Budget(1e6), 0, Stopwatch(1e18, cancelled))
    assert (len(routes.stops), iterations) == (50, 0)


def test_an_ortools_window_stays_small_on_a_huge_route():
    problem = scattered(20_000, capacity=10**6).problem
    window = pick_window(problem, Routes.from_lists([(0, np.arange(1, 10_001))]), np.random.default_rng(0))
    assert len(window.unserved) + sum(len(piece.stops) for piece in window.pieces) <= WINDOW_CUSTOMERS


def test_no_job_ever_waits_for_the_compiler():
    """An array of another type would quietly compile a kernel again, in the middle of a job's time limit."""
    construction.warm_up()
    sisr.warm_up()
    sisr.warm_up_tabled()
    sisr.warm_up_constrained()
    assert is_solver_compiled(rules=True)
    modules = [module for name, module in sys.modules.items() if name.startswith("corc_") and ".kernels." in name]
    kernels = [value.compiled for module in modules for value in vars(module).values() if hasattr(value, "compiled")]
    before = [len(kernel.signatures) for kernel in kernels]
    for seed in range(40):
        for instance in (varied(seed, customers=1 + seed), CASES["rules"](seed), CASES["days"](seed)):
            problem = instance.problem.part(instance.problem.customer_rows, np.arange(len(instance.problem.vehicles)))
            sisr.improve(problem, complete(problem, Routes.empty()), Budget(60, 10), 0, Stopwatch.running_for(60))
    assert [len(kernel.signatures) for kernel in kernels] == before
    assert max(before) == 4


@pytest.mark.parametrize("solver", ITERATIONS)
def test_an_entry_for_no_road_does_not_blind_the_search(solver):
    xy = scattered(30).coordinates
    matrix = np.hypot(*(xy[:, None] - xy).T)
    matrix[5, 20] = 1e15
    problem = corc.Instance.from_arrays(matrix=matrix, demands=[0] + [1] * 30, capacity=30).problem
    start = Routes.from_lists([(0, np.arange(1, 31))])
    assert score_of(problem, improve(solver, problem, start)).cost < 0.5 * score_of(problem, start).cost


def test_a_cooling_that_lags_behind_its_time_still_reaches_its_end(monkeypatch):
    class Hurried:
        ticks, cancelled = iter(range(100, -1, -1)), threading.Event()
        left = property(lambda self: next(self.ticks))

    reached, problem = [], scattered(50).problem
    monkeypatch.setattr(Schedule, "at", lambda _, progress: reached.append(progress) or 1.0)
    sisr.improve(problem, complete(problem, Routes.empty()), Budget(100, 10**9), 0, Hurried())
    assert reached[-1] >= COOLING.quench_from


def test_absence_counters_find_room_in_a_fleet_with_no_time_to_spare():
    problem = corc.generate(120, 6, utilisation=0.97, windows=True, seed=1).problem
    start = complete(problem, Routes.empty())
    assert len(problem.unserved(start))
    found = minimise_absences(problem, start, 0, Stopwatch.running_for(100))
    assert (find_faults(problem, found), len(found.stops)) == ([], 120)


def test_with_a_tenth_of_the_legs_missing_the_plan_is_nearly_as_short():
    instance = scattered(60, capacity=60)
    matrix = np.rint(np.hypot(*(instance.coordinates[:, None] - instance.coordinates).T))
    good = improve("sisr", instance.problem, complete(instance.problem, Routes.empty()))
    closed = np.random.default_rng(0).random(matrix.shape) < 0.1
    for _, stops in good:
        closed[[0, *stops], [*stops, 0]] = False
    problem = corc.Instance.from_arrays(
        matrix=np.where(closed, np.inf, matrix), demands=instance.demands, capacity=60
    ).problem
    routes = complete(problem, Routes.empty())
    for seed in range(20):
        budget = Budget(60, 10_000, seed / 20, (seed + 1) / 20, 1)
        routes, _ = sisr.improve(problem, routes, budget, seed, Stopwatch.running_for(60))
        assert find_faults(problem, routes) == []
    assert score_of(problem, routes) < (0, 1.03 * score_of(problem, good).cost)
