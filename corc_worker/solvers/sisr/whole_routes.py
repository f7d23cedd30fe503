"""Moves that open, replace or dissolve a whole route. No single insertion leads there, so each is judged once built."""

from dataclasses import replace
from functools import partial

import numpy as np

from corc_core.arrays import Ints
from corc_core.construction import complete, force_in
from corc_core.construction.deadline import start_deadline
from corc_core.evaluation.room import hours_shortfall, load_shortfall, stop_shortfall
from corc_core.evaluation.score import priorities, prizes, score_of
from corc_core.evaluation.trimming import cut_to_fit
from corc_core.model.problem import Problem, rows_of_part
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Budget
from corc_core.travel.neighbours import nearest_neighbours
from corc_worker.solvers.sisr import improve
from corc_worker.solvers.sisr.absences import minimise_absences
from corc_worker.solvers.sisr.settings import WHOLE_ROUTES
from corc_worker.solvers.sisr.setup import stops_per_route
from corc_worker.solvers.stopwatch import Stopwatch


def with_a_new_route(problem: Problem, routes: Routes, seed: int, stopwatch: Stopwatch) -> Routes:
    """For unserved stops that lie together, on a spare vehicle or in place of a route; if that is better."""
    random, unserved, spare = np.random.default_rng(seed), problem.unserved(routes), problem.spare_vehicles(routes)
    worth = np.nan_to_num(prizes(problem, unserved)) + priorities(problem, unserved) + 1e-9
    centre = random.choice(unserved, 1, p=worth / worth.sum())
    size = int(max(stops_per_route(routes), WHOLE_ROUTES.fewest_stops) * random.uniform(*WHOLE_ROUTES.group_sizes))
    near = np.append(centre, nearest_neighbours(problem.travel, problem.places, centre, size, unserved))
    group = unserved[problem.orders.together(unserved, np.isin(unserved, near))]
    opens = len(spare) > 0 and (not len(routes) or random.random() < WHOLE_ROUTES.opening_rate)
    vehicle = random.choice(spare if opens else routes.vehicles, 1)
    part, budget = (
        problem.part(group, vehicle),
        Budget(stopwatch.left, WHOLE_ROUTES.iterations_a_stop * len(group), 0.5),
    )
    built = complete(_all_required(part), Routes.empty(), timeout=stopwatch.left)
    built = improve(part, built, budget, 2 * seed, stopwatch)[0]
    changed = Routes.joined((routes.where(routes.vehicles != vehicle), built.renumbered(rows_of_part(group), vehicle)))
    if not problem.has_optional_stops:
        with start_deadline(stopwatch.left, problem.customers) as deadline:
            changed = force_in(problem, changed, deadline)
    return min(routes, changed, key=partial(score_of, problem))


def with_fewer_routes(problem: Problem, routes: Routes, budget: Budget, seed: int, stopwatch: Stopwatch) -> Routes:
    """Dissolve short routes, for as long as the others can be made to take their stops; if that is better."""
    random, fewer = np.random.default_rng(seed), routes
    eliminating = stopwatch.at_most(stopwatch.left * WHOLE_ROUTES.eliminating_share)
    while len(fewer) > 1 and eliminating.left > 0:
        victim = np.argsort(fewer.sizes, kind="stable")[random.integers(min(len(fewer), WHOLE_ROUTES.victims))]
        kept = fewer.where(np.arange(len(fewer)) != victim)
        stops = np.append(kept.stops, fewer.stops_of(victim))
        part = _all_required(problem.part(stops, kept.vehicles))
        if any(short(part, part.customer_rows) for short in (load_shortfall, stop_shortfall, hours_shortfall)):
            break
        found = minimise_absences(part, _local(kept), seed, eliminating, budget.iterations)
        if len(found.stops) < len(stops):
            break
        fewer = found.renumbered(rows_of_part(stops), kept.vehicles)
    if fewer is routes:
        return routes
    polishing = stopwatch.at_most(WHOLE_ROUTES.polishing_slices * budget.seconds)
    return min(routes, improve(problem, fewer, budget, 2 * seed, polishing)[0], key=partial(score_of, problem))


def with_the_important(problem: Problem, routes: Routes, seed: int, stopwatch: Stopwatch) -> Routes | None:
    """Make room for the highest priority that is missed, as if no lower one were there. None if none is served."""
    every, unserved = priorities(problem, np.arange(len(problem.demands))), problem.unserved(routes)
    matters = problem.orders.together(np.arange(len(every)), every >= every[unserved].max(initial=0))
    if matters[routes.stops].all():
        return None
    kept, vehicles = routes.keeping_stops(matters[routes.stops]), np.arange(len(problem.vehicles))
    stops = np.append(kept.stops, unserved[matters[unserved]])
    part, local = problem.part(stops, vehicles), replace(kept, stops=_local(kept).stops)
    with start_deadline(stopwatch.left, part.customers) as deadline:
        local = force_in(part, cut_to_fit(part, local), deadline)
    found = minimise_absences(part, local, seed, stopwatch).renumbered(rows_of_part(stops), vehicles)
    return min(routes, complete(problem, found, timeout=stopwatch.left), key=partial(score_of, problem))


def _all_required(problem: Problem) -> Problem:
    return replace(problem, penalty=None, needs=replace(problem.needs, prizes=None, priorities=None))


def _local(routes: Routes) -> Routes:
    """In the numbers of the part that has their stops first, and their vehicles."""
    stops: Ints = np.arange(1, len(routes.stops) + 1, dtype=np.int32)
    return replace(routes, vehicles=np.arange(len(routes), dtype=np.int32), stops=stops)
