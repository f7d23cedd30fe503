"""Where one more order could go in a plan, what that would cost, and which rules it would break."""

from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from corc_core.arrays import Floats, Ints, offsets_of
from corc_core.evaluation.legs import between
from corc_core.evaluation.measures import measure
from corc_core.evaluation.rules import Violation, qualified, violations
from corc_core.evaluation.timetable import timetables
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.travel.interface import NOWHERE

# The routes that pass nearest, and the kinds of unused vehicle, that are tried.
NEAR_ROUTES, SPARE_KINDS = 8, 6
# Stops that are evaluated in all the trials for one order, which bounds the time.
TRIAL_STOPS = 3000
# The best gaps for each end of a shipment, of which all pairs are compared.
MAX_PAIRED_GAPS = 100


class Placement(NamedTuple):
    """`route` is one route, with the order on it. `added` includes penalties, and `added_cost` is the user's money."""

    route: Routes
    added: float
    added_cost: float
    violations: list[Violation]


def placements(problem: Problem, routes: Routes, stop: int, trial_stops: int = TRIAL_STOPS) -> list[Placement]:
    """The likeliest places for the order of an unserved stop. Valid ones come first, and the cheapest of them."""
    members = order_of(problem, stop)
    near, spare = nearest_routes(problem, routes, members), problem.spare_vehicles(routes)
    spare = spare[problem.vehicles[spare].first_of_each_kind(1)]
    spare = spare[np.argsort(~qualified(problem, problem.vehicles[spare], members[:1]), kind="stable")[:SPARE_KINDS]]
    trials, owners = [alone(members, vehicle) for vehicle in spare.tolist()], [len(near)] * len(spare)
    days = list(timetables(problem, near)) if problem.time_binds and problem.needs.windows is not None else []
    for index in range(len(near)):
        route = near.picked(np.array([index]))
        leaving = [days[index].departure, *(c.departure for c in days[index].calls if c.kind == "stop")] if days else []
        most = max(trial_stops // (len(near) * (len(route.stops) + len(members))), 2)
        own = _with_order(problem, route, members, np.array(leaving), most)
        trials, owners = trials + own, owners + [index] * len(own)
    joined, before = Routes.joined(trials), measure(problem, near)
    after = measure(problem, joined)
    added, costs = (getattr(after, n) - np.append(getattr(before, n), 0)[owners] for n in ("objectives", "costs"))
    by_route = attrgetter("route")
    broken = {k: list(each) for k, each in groupby(sorted(violations(problem, joined, after), key=by_route), by_route)}
    found = [Placement(trial, added[k], costs[k], broken.get(k, [])) for k, trial in enumerate(trials)]
    return sorted(found, key=lambda each: (len({v.rule for v in each.violations}), _excess(each), each.added))


def order_of(problem: Problem, stop: int) -> Ints:
    """The stops that go with one, itself included, with deliveries last."""
    members = np.flatnonzero(problem.orders.numbers == problem.orders.numbers[stop]).astype(np.int32)
    return members if problem.needs.pair is None else members[np.argsort(problem.needs.pair[members] < 0, stable=True)]


def alone(stops: Ints, vehicle: int) -> Routes:
    return Routes.from_lists([(vehicle, stops)])


def _excess(placement: Placement) -> float:
    return sum(each.amount - each.limit for each in placement.violations)


def _detours(problem: Problem, routes: Routes, stop: int) -> Floats:
    """For each gap, of which a route has one more than stops. By straight lines, where roads would be slow."""
    fleet, starts = problem.vehicles[routes.vehicles], routes.offsets
    places = problem.places[routes.stops]
    before, after = (
        np.insert(places, starts[:-1], fleet.column("start")),
        np.insert(places, starts[1:], fleet.column("end")),
    )
    there, points = np.full(len(before), problem.places[stop]), problem.travel.points

    def legs(origins: Ints, destinations: Ints) -> Floats:
        if points is None:
            return np.minimum(between(problem, 0 * origins, origins, destinations), 1e30)
        lengths = np.linalg.norm(points[origins] - points[destinations], axis=1)
        return lengths * ((origins != NOWHERE) & (destinations != NOWHERE))

    return legs(before, there) + legs(there, after) - legs(before, after)


def nearest_routes(problem: Problem, routes: Routes, members: Ints) -> Routes:
    """Half of them among those that may have room."""
    if not len(routes):
        return routes
    firsts, fleet = offsets_of(routes.sizes + 1)[:-1], problem.vehicles[routes.vehicles]
    least = np.sum([np.minimum.reduceat(_detours(problem, routes, stop), firsts) for stop in members[:2]], axis=0)
    unfit = routes.totals(problem.demands[routes.stops]) + problem.demands[members].sum() > fleet.haul
    unfit |= ~qualified(problem, fleet, members[:1])
    ranked = [*np.lexsort((least, unfit))[: 3 * NEAR_ROUTES // 4].tolist(), *np.argsort(least)[:NEAR_ROUTES].tolist()]
    return routes.picked(np.array(list(dict.fromkeys(ranked))[:NEAR_ROUTES]))


def _with_order(problem: Problem, route: Routes, members: Ints, leaving: Floats, most: int) -> list[Routes]:
    """In the gaps with the least detour and the best fit in time, and on a trip of its own."""

    def misfits(stop: int) -> Floats:
        detours = _detours(problem, route, stop)
        if not len(leaving) or problem.needs.windows is None:
            return detours
        opens, closes = problem.needs.windows[stop].T[:, :, None]
        off = np.maximum(np.maximum(leaving - closes, opens - np.append(leaving[1:], np.inf)), 0).min(axis=0)
        return detours + np.minimum(off, 1e9) * problem.travel.speed.distance_per_time

    # The first stop goes in one gap, and all the others in that or a later one.
    first, last, size = misfits(members[0]), misfits(members[-1]), len(route.stops)
    early = late = np.arange(size + 1)
    if len(members) > 1:
        best_gaps = np.union1d(np.argsort(first)[:MAX_PAIRED_GAPS], np.argsort(last)[:MAX_PAIRED_GAPS])
        early, late = best_gaps[np.array(np.triu_indices(len(best_gaps)))]
    trials = []
    for pair in np.argsort(first[early] + last[late], kind="stable")[:most].tolist():
        gaps = [early[pair]] + [late[pair]] * (len(members) - 1)
        marks = np.insert(route.reload_marks, gaps, False)
        trials.append(Routes(route.vehicles, route.sizes + len(members), np.insert(route.stops, gaps, members), marks))
        if route.reload_marks[early[pair] : early[pair] + 1].any():  # The same, as the next trip's first stop.
            marks = np.insert(route.reload_marks & (np.arange(size) != early[pair]), gaps, np.arange(len(gaps)) == 0)
            trials.append(replace(trials[-1], reloads=marks))
    if problem.vehicles[route.vehicles].column("max_trips")[0] > 1:
        marks = np.append(route.reload_marks, np.arange(len(members)) == 0)
        trials.append(Routes(route.vehicles, route.sizes + len(members), np.append(route.stops, members), marks))
    return trials
