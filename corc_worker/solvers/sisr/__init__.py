"""The fast solver: slack induction by string removals (Christiaens and Vanden Berghe 2020), made local."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from corc_core.construction import warm_up_rules, with_a_rule
from corc_core.evaluation.rules import is_valid
from corc_core.evaluation.score import score_of
from corc_core.evaluation.trimming import cut_to_fit
from corc_core.kernels.loading import routes_of
from corc_core.model.instance import Instance
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.model.synthetic import generate
from corc_core.protocol.messages import Budget
from corc_core.runtime.compile_cache import compile_once
from corc_core.travel.distances import FEWEST_APPROXIMATED, Rounding
from corc_worker.solvers.sisr.annealer import Annealer
from corc_worker.solvers.sisr.coarsening import CoarseProblem, may_coarsen
from corc_worker.solvers.sisr.settings import COARSENING, COOLING, PRIZE_BONUS, SIZES, TOLLS
from corc_worker.solvers.sisr.setup import is_large_and_simple, new_search, stops_per_route
from corc_worker.solvers.sisr.temperature import (
    Schedule,
    geometric_schedule,
    large_schedule,
    mean_rate,
    temperature_unit,
)
from corc_worker.solvers.sisr.tolls import TollCharger, has_many_missing
from corc_worker.solvers.stopwatch import Stopwatch


def improve(problem: Problem, routes: Routes, budget: Budget, seed: int, stopwatch: Stopwatch) -> tuple[Routes, int]:
    """Anneal through the budget's part of a cooling. Returns valid routes that serve no less, and the iterations."""
    if is_large_and_simple(problem, budget):
        return _cool_large(problem, routes, budget, seed, stopwatch)
    if problem.customers > SIZES.tiny or not len(routes) or seed % 2 == 0:
        return _cool(problem, routes, budget, seed, stopwatch)
    # No move serves fewer, so a tiny plan that serves the wrong few can only be left by starting afresh.
    afresh, done = _cool(problem, Routes.empty(), budget, seed, stopwatch)
    return min(routes, afresh, key=partial(score_of, problem)), done


def _cool_large(
    problem: Problem, routes: Routes, budget: Budget, seed: int, stopwatch: Stopwatch
) -> tuple[Routes, int]:
    schedule = large_schedule(stops_per_route(routes), temperature_unit(problem, routes), budget.seconds_per_customer)
    coldest = schedule.at(budget.progress_to) / (mean_rate(problem, routes) or np.inf)
    if budget.progress_to > COARSENING.until or not coldest or not may_coarsen(problem, routes):
        return _cool(problem, routes, budget, seed, stopwatch, schedule)
    coarse = CoarseProblem.of(problem, routes, coldest, np.random.default_rng(seed))
    found, done = _cool(coarse.joined.problem, coarse.joined.routes, budget, seed, stopwatch, schedule)
    return coarse.refined(found), done


def _cool(
    problem: Problem, routes: Routes, budget: Budget, seed: int, stopwatch: Stopwatch, schedule: Schedule | None = None
) -> tuple[Routes, int]:
    search, tolls = new_search(problem, routes, seed, budget), None
    if schedule is None:
        unit = temperature_unit(problem, routes, search.neighbours["node"])
        schedule = geometric_schedule(problem, routes, unit, budget.seconds_per_customer, seed)
    if not search.stop_at_best and len(routes.stops) == problem.customers and has_many_missing(search):
        tours = search.tours._replace(range_limited=problem.vehicles.range_limited)
        search = search._replace(tours=tours, settings=search.settings._replace(relaxation_rate=0.0))
        pace = 0 if budget.iterations else stopwatch.left / problem.customers
        tolls = TollCharger(search, schedule.unit / (mean_rate(problem, routes) or 1), pace)
    prizes, bonus = search.worth["prize"].copy(), None
    if problem.needs.prizes is not None and not search.stop_at_best:
        bonus = (search.worth["weight"] == 0) * np.interp(stops_per_route(routes), *PRIZE_BONUS.share)
    batch = COOLING.constrained_iterations_a_call if problem.constrained else COOLING.iterations_a_call
    seconds, done, annealer = stopwatch.left or 1e-9, 0, Annealer(search)
    owed = not stopwatch.cancelled.is_set()  # However long setting up took on a busy machine, there is some search.
    while ((left := stopwatch.left) > 0 or (owed and not done)) and (not budget.iterations or done < budget.iterations):
        share = max(1 - left / seconds, 0)
        if budget.iterations and share < done / budget.iterations + COOLING.lag:
            share = done / budget.iterations
        progress = budget.progress_from + share * (budget.progress_to - budget.progress_from)
        temperature = schedule.at(progress)
        if tolls:
            tolls.set_for(share)
        if bonus is not None:
            search.worth["prize"] = prizes + bonus * (temperature if progress < PRIZE_BONUS.until else 0)
        count = annealer.run_batch(
            min(batch, budget.iterations - done) if budget.iterations else batch, temperature, stopwatch
        )
        if count < 0:
            routes = routes_of(search.tours)
        done += abs(count)
    found = routes if search.stop_at_best else routes_of(search.tours)
    if tolls and not is_valid(problem, found).all():
        # Those who are cut off from their routes are unserved now, so this search pays no tolls.
        repair = stopwatch if budget.iterations else Stopwatch.running_for(min(seconds / 5, TOLLS.longest_repair))
        cold = Budget(repair.left, -(-budget.iterations // 5), budget.progress_to, budget.progress_to)
        found = _cool(problem, cut_to_fit(problem, found), cold, seed, repair, schedule)[0]
        found = min(routes, found, key=partial(score_of, problem))
    return found, done


def warm_up() -> None:
    """Compile the two usual variants of the search, or load them from the cache."""
    warm_up_plain()
    warm_up_general()


def warm_up_plain() -> None:
    _warm_up("plain-search", generate(8, 2))


def warm_up_general() -> None:
    _warm_up("general-search", replace(generate(8, 2), rounding=Rounding.NONE))


def warm_up_tabled() -> None:
    rows = np.arange(FEWEST_APPROXIMATED + 2)
    _warm_up("tabled-search", Instance.from_arrays(matrix=abs(rows[:, None] - rows), demands=rows > 0, capacity=20))


@cache
def warm_up_constrained() -> None:
    """Compile or load the variant with rules, which plain jobs never wait for."""
    _warm_up("constrained-search", with_a_rule(generate(8, 2)))
    warm_up_rules()


def _warm_up(part: str, instance: Instance) -> None:
    compile_once(part, partial(improve, instance.problem, Routes.empty(), Budget(1, 1), 0, Stopwatch.running_for(1e6)))
