"""Savings construction over near neighbours."""

import sys

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.construction.kernels.savings import Chains, join_chains, list_savings, measure_alone, walk_chains
from corc_core.kernels.loading import new_tours
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.travel.neighbours import nearest_neighbours

PASSES = 5
END_NEIGHBOURS = 40
CAPACITY_LEVELS = 256
# Without rules and for more customers than this, half the neighbours are worth the time and the memory that they save.
HUGE = 300_000
# Pairs are handled this many at a time, to bound the memory that they take.
BLOCK = 1 << 19


def savings_chains(problem: Problem, neighbours: Ints) -> Routes:
    """Routes that serve everyone, numbered in order. There may be more of them than vehicles."""
    tours = new_tours(problem, problem.vehicles[np.zeros(1, np.int32)], Routes.empty())
    chains = _lone_customers(problem, tours.no_road)
    measure_alone(tours, chains)
    ends, neighbours = np.arange(1, problem.customers + 1, dtype=np.int32), neighbours[1:]
    for _ in range(PASSES):
        savings = np.empty(neighbours.shape, np.float32)
        list_savings(tours, ends, neighbours, leg_weight(problem), savings)
        pairs = best_first(savings.ravel())
        for block in np.split(pairs, range(BLOCK, len(pairs), BLOCK)):
            join_chains(tours, chains, ends[block // max(neighbours.shape[1], 1)], neighbours.ravel()[block])
        # Chains hemmed in by full ones get another chance, with the other open ends as their neighbours.
        has_room = chains.load[ends] + problem.demands[1:].min() <= chains.capacities[-1]
        ends = ends[(chains.sides[ends] == 0).any(axis=1) & has_room]
        neighbours = nearest_neighbours(problem.travel, problem.places, ends, END_NEIGHBOURS)
    sizes, stops = np.zeros(problem.customers, np.int32), np.empty(problem.customers, np.int32)
    count = walk_chains(tours, chains, sizes, stops)
    return Routes(np.arange(count, dtype=np.int32), sizes[:count], stops)


def first_neighbours(problem: Problem, usual: int) -> int:
    """How many to look at in the first pass."""
    return usual if problem.customers <= HUGE else usual // 2


def leg_weight(problem: Problem) -> float:
    """Long routes come out better, with fewer ring-shaped stretches, when the joining leg counts for more."""
    stops_per_route = problem.vehicles.capacity.mean() / max(problem.demands[1:].mean(), 1e-9)
    return float(np.interp(stops_per_route, (20, 120), (1.0, 1.4)))


def _lone_customers(problem: Problem, no_road: float) -> Chains:
    places = np.arange(problem.customers + 1, dtype=np.int32)
    fleet = np.sort(problem.vehicles.capacity)
    levels = np.unique(fleet)
    levels = levels[np.unique(np.linspace(0, len(levels) - 1, CAPACITY_LEVELS).astype(int))]
    larger_vehicles = len(fleet) - np.searchsorted(fleet, levels, side="right")
    larger_demands = len(places) - np.searchsorted(np.sort(problem.demands), levels, side="right")
    return Chains(
        sides=np.zeros((len(places), 2), np.int32),
        other_end=places,
        load=problem.demands.astype(np.int64),
        span=np.zeros(len(places)),
        capacities=levels.astype(np.int64),
        larger_left=(larger_vehicles - larger_demands).astype(np.int64),
        limit=min(float(problem.vehicles.limit.max()), no_road / 2),
    )


def best_first(savings: Floats) -> Ints:
    """Positions of the positive savings, largest first. Positive floats sort as their bits do, and far faster."""
    keys, filled = np.empty(np.count_nonzero(savings > 0), np.int64), 0
    for start in range(0, len(savings), BLOCK):
        positions = start + np.flatnonzero(savings[start : start + BLOCK] > 0)
        keys[filled : filled + len(positions)] = savings[positions].view(np.int32).astype(np.int64) << 32 | positions
        filled += len(positions)
    keys.sort()
    return keys.view(np.int32)[sys.byteorder == "big" :: 2][::-1]
