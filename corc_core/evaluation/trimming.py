"""Make routes valid by taking out the orders that break a rule."""

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.evaluation.legs import leg_lengths
from corc_core.evaluation.loads import capacities
from corc_core.evaluation.measures import measure
from corc_core.evaluation.room import own_loads
from corc_core.evaluation.rules import is_valid, violations
from corc_core.evaluation.score import priorities, weights
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes

# No other stop's removal is tried for these: the stop that they name goes.
BLAMES_ITS_STOP = ("skills", "vehicle", "together", "shipment", "aboard", "no_road", "no_road_back")
# Stops that are evaluated in all the trials of one call, which bounds its time. Past this, suspicion alone decides.
TRIAL_STOPS = 500_000
# A route that has lost many orders loses this share of that number in the next round, so that rounds stay few.
GROWTH = 0.125


def cut_to_fit(problem: Problem, routes: Routes, trial_stops: int = TRIAL_STOPS) -> Routes:
    """Valid routes on the same vehicles, with the stops that stay in the same order.

    Round after round, each faulty route loses the order without which it breaks the rules least.
    """
    faulty = routes.where(~is_valid(problem, routes))
    dropped, budget, step = np.zeros(len(problem.demands), np.bool_), trial_stops, 1.0
    while len(faulty):
        tries = min(budget // (4 * len(faulty.stops)), int(faulty.sizes.max()))
        budget -= tries * len(faulty.stops)
        culprits = problem.orders.together(faulty.stops, _culprits(problem, faulty, tries, int(step)))
        dropped[faulty.stops[culprits]], step = True, step * (1 + GROWTH)
        faulty = problem.orders.drop(faulty, culprits)
        faulty = faulty.where(~is_valid(problem, faulty))
    return problem.orders.drop(routes, dropped[routes.stops])


def _culprits(problem: Problem, routes: Routes, tries: int, count: int) -> Bools:
    """`count` stops of each route, after trying the removal of its `tries` likeliest."""
    found = [(each.rule, each.stop) for each in violations(problem, routes) if each.stop is not None]
    blamed = np.isin(routes.stops, [stop for rule, stop in found if rule in BLAMES_ITS_STOP])
    named = np.isin(routes.stops, [stop for _, stop in found])
    undecided = routes.each_stop(routes.totals(blamed.astype(np.int32)) == 0)
    ranks = _ranks(routes, ~named, np.where(named, 0, -_burdens(problem, routes)))
    if tries > count and (tried := undecided & (ranks < tries)).any():
        left = np.full((3, len(routes.stops)), np.inf)
        left[:, tried] = _trials(problem, routes, np.flatnonzero(tried))
        worth = priorities(problem, routes.stops), weights(problem, routes.stops)
        ranks = _ranks(routes, left[0], left[1], ~named, *worth, left[2])
    return blamed | (undecided & (ranks < count))


def _burdens(problem: Problem, routes: Routes) -> Floats:
    """Each stop's share of its vehicle's capacity, plus that of its route's length."""
    legs = np.nan_to_num(leg_lengths(problem, routes).arriving, posinf=0)
    room = routes.each_stop(capacities(problem, problem.vehicles[routes.vehicles]))
    shares = (own_loads(problem, routes.stops) / np.maximum(room, 1)).max(axis=1)
    return shares + legs / routes.each_stop(np.maximum(routes.totals(legs), 1e-9))


def _trials(problem: Problem, routes: Routes, positions: Ints) -> Floats:
    """For the route of each position, without that stop: how many violations are left, how large, and the cost."""
    copies = routes.picked(routes.each_stop(np.arange(len(routes)))[positions])
    orders = problem.orders.numbers
    kept = orders[copies.stops] != copies.each_stop(orders[routes.stops[positions]])
    trials, left = copies.keeping_stops(kept), np.zeros((3, len(positions)))
    numbers, measures = np.flatnonzero(copies.totals(kept.astype(np.int32))), measure(problem, trials)
    for each in violations(problem, trials, measures):
        left[:2, numbers[each.route]] += 1, np.log1p(each.amount - each.limit)
    left[2, numbers] = measures.objectives
    left[0, np.isinf(left[2])] = np.inf  # A missing leg hides the other violations.
    return left


def _ranks(routes: Routes, *keys: np.ndarray) -> Ints:
    """Each stop's rank on its route, from 0, by the first key and then the next."""
    order = np.lexsort((*keys[::-1], routes.each_stop(np.arange(len(routes)))))
    return np.argsort(order) - routes.each_stop(routes.offsets[:-1])
