"""The stops that break a tie: to the rest of their order, to a position, or to the goods aboard."""

import numpy as np

from corc_core.arrays import Bools, Ints
from corc_core.evaluation.loads import deliveries
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes


def pickup_positions(problem: Problem, routes: Routes) -> Ints:
    """For each delivery, where in `stops` its pickup is, if that is earlier on the same trip. Otherwise -1."""
    found = np.full(len(routes.stops), -1)
    if problem.needs.pair is None or not len(routes):
        return found
    # Trial routes may share stops, so a stop's trip is part of its key.
    trips = routes.trips.each_stop(np.arange(len(routes.trips))) * len(problem.demands)
    keys, wanted = trips + routes.stops, trips + problem.partners[routes.stops]
    order = np.argsort(keys)
    at = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(
        (keys[at] == wanted) & (at < np.arange(len(at))) & (problem.needs.pair[routes.stops] < 0), at, found
    )


def before_their_pickup(problem: Problem, routes: Routes) -> Bools:
    """Or on another trip of its route."""
    assert problem.needs.pair is not None
    is_delivery = problem.needs.pair[routes.stops] < 0
    return is_delivery & (pickup_positions(problem, routes) < 0) & ~problem.orders.are_split(routes)


def out_of_order(routes: Routes, ranks: Ints, counted: Bools) -> Bools:
    """Of the `counted` stops, those that follow one of a higher rank."""
    lifted = ranks - ranks.min(initial=0) + 1
    bases = routes.each_stop(np.arange(len(routes))) * (lifted.max(initial=0) + 1)
    return counted & (bases + lifted < np.maximum.accumulate(bases + lifted * counted))


def not_aboard(problem: Problem, routes: Routes) -> Bools:
    """A vehicle that is under way delivers what it has aboard before it reloads, and other goods after."""
    under_way = routes.each_stop(problem.vehicles[routes.vehicles].column("under_way") > 0)
    reloads = np.cumsum(routes.reload_marks)
    first_trip = reloads == routes.each_stop(reloads[routes.offsets[:-1]])
    aboard = (
        np.zeros(len(under_way), np.bool_) if problem.needs.aboard is None else problem.needs.aboard[routes.stops] > 0
    )
    return under_way & deliveries(problem, routes.stops).any(axis=1) & (first_trip != aboard)
