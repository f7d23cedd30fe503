"""Which of two plans is better."""

from typing import NamedTuple

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.evaluation.measures import measure
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes

# A unit of unserved demand counts this many times as much as an unserved customer who has no demand.
MISSED_UNIT = 256
# And a point of priority more than any demand.
MISSED_PRIORITY = 2**64


class Score(NamedTuple):
    """What is minimised, in this order: the required stops that are left out, then cost, penalties and prizes."""

    missed: int
    cost: float


def score(problem: Problem, unserved: Ints, cost: float) -> Score:
    """That of a plan whose routes cost this much."""
    if not len(unserved):
        return Score(0, cost)
    missed = int(weights(problem, unserved).sum()) + MISSED_PRIORITY * int(priorities(problem, unserved).sum())
    return Score(missed, cost + float(np.nansum(prizes(problem, unserved))))


def score_of(problem: Problem, routes: Routes) -> Score:
    """That of these routes, with every other customer left out."""
    return score(problem, problem.unserved(routes), float(measure(problem, routes).objectives.sum()))


def prizes(problem: Problem, stops: Ints) -> Floats:
    """What leaving each out costs: its prize, else the penalty for its demand; NaN where it is required."""
    own = np.full(len(stops), np.nan) if problem.needs.prizes is None else problem.needs.prizes[stops]
    return own if problem.penalty is None else np.where(np.isnan(own), problem.penalty * problem.amounts[stops], own)


def required(problem: Problem, stops: Ints) -> Bools:
    """Whether serving each comes before cost."""
    return np.isnan(prizes(problem, stops))


def weights(problem: Problem, stops: Ints) -> Ints:
    """How much it counts to leave each out; 0 where it is optional."""
    amounts = 1 if problem.count_stops else np.maximum(problem.amounts[stops] * MISSED_UNIT, 1)
    return required(problem, stops) * np.int64(amounts)


def priorities(problem: Problem, stops: Ints) -> Ints:
    """Each one's priority; 0 where it is optional."""
    own = problem.needs.priorities
    return np.zeros(len(stops), np.int64) if own is None else np.where(required(problem, stops), own[stops], 0)


def pays(problem: Problem, routes: Routes) -> Bools:
    """Whether each route is better driven than left out whole."""
    return ~(measure(problem, routes).objectives > routes.totals(prizes(problem, routes.stops)))
