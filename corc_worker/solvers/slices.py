"""One slice, from the routes that a partition kept to those that it reports."""

import threading
import time
from dataclasses import replace
from functools import partial

import numpy as np

from corc_core.construction import complete
from corc_core.construction.bundles import bundle
from corc_core.evaluation.measures import measure
from corc_core.evaluation.rules import is_valid
from corc_core.evaluation.score import pays, required, score, score_of
from corc_core.evaluation.trimming import cut_to_fit
from corc_core.evaluation.vehicle_matching import cheapest_vehicles
from corc_core.jobs.driven import driven_pairs
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Report, Slice
from corc_core.travel.interface import NOWHERE
from corc_core.travel.matrix import MatrixTravel
from corc_core.travel.roads.rough_tables import is_worth_roughing, rough_tables
from corc_core.travel.roads.travel import RoadTravel
from corc_worker.solvers import load_solver
from corc_worker.solvers.driving_time import with_time_as_distance
from corc_worker.solvers.sisr import warm_up_constrained
from corc_worker.solvers.sisr.absences import minimise_absences
from corc_worker.solvers.sisr.settings import BUNDLING, PRIZE_BONUS, SIZES, VEHICLE_SWAPS, WHOLE_ROUTES
from corc_worker.solvers.sisr.whole_routes import with_a_new_route, with_fewer_routes, with_the_important
from corc_worker.solvers.stopwatch import Stopwatch


def solve_slice(work: Slice, cancelled: threading.Event) -> Report:
    began = time.monotonic()
    work = replace(work, problem=with_time_as_distance(_with_road_tables(work.problem, work.routes)))
    problem, budget = work.problem, work.budget
    routes, iterations, servable = work.routes, budget.iterations, None
    if problem.customers and len(problem.vehicles):
        if problem.constrained:
            warm_up_constrained()
        has_prizes = problem.needs.prizes is not None
        only_declined = has_prizes and len(routes) and not required(problem, problem.unserved(routes)).any()
        is_wanted = not only_declined or work.seed % PRIZE_BONUS.rebuilt_one_in == 0
        if is_wanted and len(routes.stops) < problem.customers:
            routes = _with_first_routes(problem, routes, budget.seconds)
        # A slow router, or slow first routes, must not leave the search with no time at all.
        searching_from = max(began, time.monotonic() - budget.seconds / 2)
        if _tries_a_new_route(work, routes):
            short = Stopwatch(searching_from + WHOLE_ROUTES.slice_share * budget.seconds, cancelled)
            routes = with_a_new_route(problem, routes, work.seed, short)
        if budget.repack_seconds:
            routes, servable = _endgame(work, routes, Stopwatch(searching_from + budget.repack_seconds, cancelled))
        stopwatch = Stopwatch(searching_from + budget.seconds, cancelled)
        routes, iterations = _search(work, routes, stopwatch)
        if work.solver != "sisr" or len(routes) > VEHICLE_SWAPS.matched_from:
            routes = _on_cheapest_vehicles(problem, routes, work.seed)
        if not has_prizes or budget.progress_to >= PRIZE_BONUS.until:
            routes = _without_losing_routes(problem, routes)
        if problem.schedules_approximately and not is_valid(problem, routes).all():
            routes = min(work.routes, cut_to_fit(problem, routes), key=partial(score_of, problem))
    return Report(work.job_id, work.lease, work.version, routes, iterations, time.monotonic() - began, servable)


def _with_road_tables(problem: Problem, routes: Routes) -> Problem:
    """From here on, roads are a matrix like any other."""
    if not isinstance(problem.travel, RoadTravel) or not (problem.customers and len(problem.vehicles)):
        return problem
    # Where a limit could rest on an estimated leg, every leg must be exact.
    is_exact = problem.time_binds or problem.vehicles.range_limited or len(problem.profiles) > 1
    if is_exact or not is_worth_roughing(problem.travel):
        return replace(problem, profiles=tuple(MatrixTravel(*travel.tables()) for travel in problem.profiles))
    terminals = np.concatenate((problem.vehicles.table["start"], problem.vehicles.table["end"]))
    tables = rough_tables(problem.travel, terminals[terminals != NOWHERE], *driven_pairs(problem, routes)[1:])
    return replace(problem, profiles=(MatrixTravel(*tables),))


def _with_first_routes(problem: Problem, routes: Routes, timeout: float) -> Routes:
    completed = complete(problem, routes, timeout=timeout)
    if not problem.has_optional_stops or not len(routes):
        return completed
    return min(routes, _without_losing_routes(problem, completed), key=partial(score_of, problem))


def _tries_a_new_route(work: Slice, routes: Routes) -> bool:
    problem = work.problem
    differ = problem.has_optional_stops or problem.needs.priorities is not None
    wanted = differ and work.solver == "sisr" and SIZES.tiny < problem.customers > len(routes.stops)
    return wanted and np.random.default_rng([work.seed, 1]).random() < WHOLE_ROUTES.rate


def _search(work: Slice, routes: Routes, stopwatch: Stopwatch) -> tuple[Routes, int]:
    """Orders for one address move together, but for some slices where someone is unserved or there are few."""
    problem, solver, random = work.problem, load_solver(work.solver), np.random.default_rng(work.seed)
    everyone = len(routes.stops) == problem.customers
    if not problem.bundles_orders or (
        (not everyone or problem.customers <= SIZES.small) and random.random() < BUNDLING.skipped_rate
    ):
        return solver(problem, routes, work.budget, work.seed, stopwatch)
    bundles = bundle(problem, routes, random, BUNDLING.cuts if everyone else BUNDLING.cuts_with_unserved)
    found, iterations = solver(bundles.problem, bundles.routes, work.budget, work.seed, stopwatch)
    routes_found = bundles.unbundled(found)
    # A bundle of orders with no demand counts as one, so the solver may have misjudged whom to leave out.
    worse = not everyone and score(problem, problem.unserved(routes_found), 0) > score(
        problem, problem.unserved(routes), 0
    )
    return routes if worse else routes_found, iterations


def _endgame(work: Slice, routes: Routes, stopwatch: Stopwatch) -> tuple[Routes, int | None]:
    problem = work.problem
    if work.eliminates:
        return with_fewer_routes(problem, routes, work.budget, work.seed, stopwatch), None
    if (found := with_the_important(problem, routes, work.seed, stopwatch)) is not None:
        return found, None
    if problem.constrained and not work.packing:
        return minimise_absences(work.problem, routes, work.seed, stopwatch), None
    # OR-Tools is slow to import, and most jobs never get here.
    from corc_worker.solvers.endgame import serve_more
    from corc_worker.solvers.endgame.packing import servable_demand

    servable = servable_demand(work.packing, stopwatch.at_most(stopwatch.left / 3)) if work.packing else None
    return (minimise_absences if work.problem.constrained else serve_more)(
        work.problem, routes, work.seed, stopwatch
    ), servable


def _on_cheapest_vehicles(problem: Problem, routes: Routes, seed: int) -> Routes:
    if not problem.vehicles.mixed_costs or problem.constrained:
        return routes
    spare, random = problem.spare_vehicles(routes), np.random.default_rng(seed)
    return cheapest_vehicles(problem, routes, spare, measure(problem, routes), random)[0]


def _without_losing_routes(problem: Problem, routes: Routes) -> Routes:
    """A whole route can cost more than its prizes although no single stop of it does."""
    return routes.where(pays(problem, routes)) if problem.has_optional_stops else routes
