"""The legs that routes drive."""

from typing import NamedTuple

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.travel.interface import NOWHERE

MOST_STARTS_COMPARED = 64


class Legs(NamedTuple):
    """Lengths or times, laid out like the routes' stops, except for `home`, which has one entry a route."""

    arriving: Floats  # from the stop before; or from where the trip begins, for its first stop
    to_reload: Floats  # from the stop before to the depot; 0 unless the vehicle loads before this stop
    home: Floats

    def totals(self, routes: Routes) -> Floats:
        return routes.totals(self.arriving + self.to_reload) + self.home


def leg_lengths(problem: Problem, routes: Routes) -> Legs:
    """Infinite where there is no road."""
    return _legs(problem, routes, timed=False)


def leg_times(problem: Problem, routes: Routes) -> Legs:
    """At each vehicle's own speed."""
    arriving, to_reload, home = _legs(problem, routes, timed=True)
    factors = problem.vehicles[routes.vehicles].column("speed_factor")
    return Legs(arriving / routes.each_stop(factors), to_reload / routes.each_stop(factors), home / factors)


class Loadings(NamedTuple):
    """Where vehicles call at a depot on the way to a stop: to reload, or to fetch their first goods."""

    positions: Ints  # of those stops, among the routes'
    origins: Ints  # the places that they come from
    choices: Ints  # a row of the depots' places for each, filled up with `NOWHERE`


def loadings(problem: Problem, routes: Routes) -> Loadings:
    fleet, kinds = problem.vehicles, problem.vehicles.kinds[routes.vehicles]
    marks, firsts = routes.reload_marks.copy(), routes.offsets[:-1]
    marks[firsts] = fleet.table["fetches"][kinds] > 0
    positions = np.flatnonzero(marks)
    owners = np.searchsorted(firsts, positions, side="right") - 1
    starts, choices = fleet.table["start"][kinds[owners]], fleet.table["depots"][kinds[owners]]
    choices[:, 0] = np.where(choices[:, 0] == NOWHERE, starts, choices[:, 0])
    origins = np.where(positions == firsts[owners], starts, problem.places[routes.stops[positions - 1]])
    return Loadings(positions, origins, choices[:, : (choices != NOWHERE).sum(axis=1).max(initial=1)])


def chosen_depots(problem: Problem, routes: Routes, found: Loadings) -> Ints:
    """For each loading, which of its choices makes the shortest way."""
    if found.choices.shape[1] == 1:
        return np.zeros(len(found.positions), np.int64)
    profiles = routes.each_stop(problem.vehicles[routes.vehicles].column("profile"))[found.positions]
    places = problem.places[routes.stops[found.positions]]
    ways = [
        between(problem, profiles, found.origins, at) + between(problem, profiles, at, places) for at in found.choices.T
    ]
    return np.where(found.choices.T == NOWHERE, np.inf, ways).argmin(axis=0)


def previous_places(problem: Problem, routes: Routes) -> tuple[Ints, Loadings]:
    """The place that each stop is reached from: the stop before, the start, or the depot of a loading."""
    found, before = loadings(problem, routes), np.roll(problem.places[routes.stops], 1)
    before[routes.offsets[:-1]] = problem.vehicles[routes.vehicles].column("start")
    before[found.positions] = found.choices[np.arange(len(found.positions)), chosen_depots(problem, routes, found)]
    return before, found


def _legs(problem: Problem, routes: Routes, *, timed: bool) -> Legs:
    used, places = problem.vehicles[routes.vehicles], problem.places[routes.stops]
    profiles, (before, (loads, origins, _)) = used.column("profile"), previous_places(problem, routes)
    stop_profiles, to_reload = routes.each_stop(profiles), np.zeros(len(places))
    to_reload[loads] = between(problem, stop_profiles[loads], origins, before[loads], timed=timed)
    return Legs(
        arriving=between(problem, stop_profiles, before, places, timed=timed),
        to_reload=to_reload,
        home=between(problem, profiles, places[routes.offsets[1:] - 1], used.column("end"), timed=timed),
    )


def to_nearest_start(problem: Problem) -> Floats:
    """For each row. Of very many starts, only some are compared."""
    starts = np.unique(problem.vehicles.table["start"])[:MOST_STARTS_COMPARED]
    if starts[0] == NOWHERE:
        return np.zeros(len(problem.places))
    return problem.travel.distances(starts[:, None], problem.places[None, :]).min(axis=0)


def between(problem: Problem, profiles: Ints, origins: Ints, destinations: Ints, *, timed: bool = False) -> Floats:
    """Legs between places, each on its own profile. A leg from or to `NOWHERE` is 0."""
    legs, real = np.zeros(len(origins)), (origins != NOWHERE) & (destinations != NOWHERE)
    for number, travel in enumerate(problem.profiles):
        ask, own = travel.durations if timed else travel.distances, real & (profiles == number)
        if own.any():
            chosen = slice(None) if own.all() else own
            legs[chosen] = ask(origins[chosen], destinations[chosen])
    return legs
