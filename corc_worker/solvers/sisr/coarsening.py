"""While the search is hot, the order of close stops is noise. So a segment of them moves as one, for one slice."""

from dataclasses import dataclass, replace

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.construction.bundles import Bundles
from corc_core.evaluation.room import shares_of_a_vehicle
from corc_core.evaluation.stand_ins import with_orders_merged
from corc_core.model.problem import Problem, rows_of_part
from corc_core.model.routes import Routes
from corc_core.travel.interface import Travel
from corc_core.travel.matrix import MatrixTravel
from corc_core.travel.straight import StraightTravel
from corc_worker.solvers.sisr.settings import COARSENING


def may_coarsen(problem: Problem, routes: Routes) -> bool:
    """A segment stands for its stops only roughly, which no limit but capacity can bear."""
    limited = problem.constrained or problem.vehicles.range_limited or problem.has_optional_stops
    return not limited and len(routes.stops) == problem.customers


@dataclass(frozen=True, eq=False)
class CoarseProblem:
    """On a plane or the Earth, each lies midway between its ends. A table leads to its first stop and from its last."""

    whole: Problem
    joined: Bundles

    @classmethod
    def of(cls, problem: Problem, routes: Routes, temperature: float, random: np.random.Generator) -> "CoarseProblem":
        """`temperature` is a distance."""
        stops = routes.stops
        legs = problem.distances(np.roll(stops, 1), stops)
        legs[routes.offsets[:-1]] = np.inf
        begins = _at_every(legs / (COARSENING.length * temperature), random)
        begins |= _at_every(shares_of_a_vehicle(problem, stops) / COARSENING.load, random)
        starts = np.flatnonzero(begins)
        sizes = np.diff(starts, append=len(stops))
        travel = _travel(problem, rows_of_part(stops[starts]), rows_of_part(stops[starts + sizes - 1]))
        vehicles = replace(problem.vehicles, table=problem.vehicles.table.copy())
        vehicles.table["start"] = vehicles.table["end"] = 0
        merged = with_orders_merged(problem, stops, starts)
        merged = replace(merged, profiles=(travel,), places=np.arange(len(travel), dtype=np.int32), vehicles=vehicles)
        kept = replace(routes, stops=np.cumsum(begins, dtype=np.int32)).keeping_stops(begins)
        return cls(problem, Bundles(merged, kept, stops, sizes))

    def refined(self, routes: Routes) -> Routes:
        """Routes over segments, as routes over their stops."""
        apart = self.joined.unbundled(routes)
        if self.whole.travel.tabled:
            return apart
        sizes = self.joined.sizes[routes.stops - 1]
        lasts = np.cumsum(sizes) - 1
        firsts, order = lasts - sizes + 1, np.arange(len(apart.stops))
        turned = _better_turned(self.whole, routes, apart.stops[firsts], apart.stops[lasts])
        mirrored = np.repeat(firsts + lasts, sizes) - order
        return replace(apart, stops=apart.stops[np.where(np.repeat(turned, sizes), mirrored, order)])


def _at_every(steps: Floats, random: np.random.Generator) -> Bools:
    """Where the running total of `steps` passes a whole number. A step of 1 or more always does."""
    running = np.floor(random.random() + np.cumsum(np.minimum(steps, 1)))
    return (np.diff(running, prepend=0) > 0) | (steps >= 1)


def _travel(problem: Problem, firsts: Ints, lasts: Ints) -> Travel:
    travel, entries, exits = problem.travel, problem.places[firsts], problem.places[lasts]
    if isinstance(travel, StraightTravel):
        return replace(travel, points=(travel.points[entries] + travel.points[exits]) / 2)
    assert isinstance(travel, MatrixTravel)
    return travel.between(exits, entries)


def _better_turned(problem: Problem, routes: Routes, firsts: Ints, lasts: Ints) -> Bools:
    """Whether each segment of `routes` lies better backwards, between the ends of the two beside it."""
    ends = np.stack((firsts, lasts))
    before, after = np.roll(ends, 1, axis=1), np.roll(ends, -1, axis=1)
    before[:, routes.offsets[:-1]] = after[:, routes.offsets[1:] - 1] = 0
    onward = problem.distances(before, firsts) + problem.distances(lasts, after)
    backward = problem.distances(before, lasts) + problem.distances(firsts, after)
    return backward.sum(axis=0) < onward.sum(axis=0)
