"""The neighbours that kernels look at. Under windows, nearest in space is not nearest in time."""

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.kernels.legs import distance, time_between
from corc_core.kernels.records import Tours
from corc_core.model.problem import Problem
from corc_core.runtime.jit import entry, inline
from corc_core.travel.neighbours import nearest_neighbours, nearest_points, radial_neighbours

# What a unit of waiting, and of lateness, counts beside a unit of driving (after Vidal et al. 2013).
WAITING, LATENESS = 0.2, 1.0
TABLE_CANDIDATES = 3


def neighbour_table(problem: Problem, tours: Tours | None, count: int, radial_weight: float = 1) -> Ints:
    """Up to `count` near customers for each row of a partition, nearest first. Row 0, and any filler, is 0.

    With constrained `tours`, windows count too. For `radial_weight`, see `radial_neighbours`.
    """
    rows, count = problem.customer_rows, max(min(count, problem.customers - 1), 0)
    table = np.zeros((problem.customers + 1, count), np.int32)
    if radial_weight < 1:
        table[1:] = radial_neighbours(problem.travel, problem.places, count, radial_weight)
        return table
    if tours is None or problem.needs.windows is None or not count:
        table[1:] = nearest_neighbours(problem.travel, problem.places, rows, count)
        return table
    pace = distance_per_time(problem)
    if problem.travel.tabled or problem.travel.points is None:
        candidates = nearest_neighbours(problem.travel, problem.places, rows, TABLE_CANDIDATES * count)
    else:
        points, each = problem.travel.points.take(problem.places, axis=0), max(3 * count // 4, min(count, 16))
        with_time = np.column_stack((points, WAITING * pace * _middles(problem)))
        candidates = np.hstack((nearest_points(points, rows, each, rows), nearest_points(with_time, rows, each, rows)))
    _rank(tours, np.ascontiguousarray(candidates), pace, table)
    return table


def distance_per_time(problem: Problem) -> float:
    """How far vehicles usually get in a unit of time."""
    rows = problem.customer_rows[:200]
    legs = problem.places[rows], problem.places[np.roll(rows, 1)]
    lengths, times = problem.travel.distances(*legs), problem.travel.durations(*legs)
    known = (times > 0) & (lengths < np.inf)
    return float(np.median(lengths[known] / times[known])) if known.any() else problem.travel.speed.distance_per_time


def _middles(problem: Problem) -> Floats:
    """Of each stop's windows, within the span of all windows' ends."""
    assert problem.needs.windows is not None
    ends = problem.needs.windows
    ends = ends if problem.needs.due is None else np.minimum(ends, problem.needs.due[:, None, None])
    known = ends[1:][np.isfinite(ends[1:])]
    return np.clip(ends, known.min(), known.max()).mean(axis=(1, 2)) if len(known) else np.zeros(len(ends))


@entry
def _rank(tours: Tours, candidates: Ints, pace: float, table: Ints) -> None:
    keys, seen = np.empty(table.shape[1] + 1), np.zeros(len(table), np.int32)
    for customer in range(1, len(table)):
        row, count = table[customer], 0
        for other in candidates[customer - 1]:
            if seen[other] == customer:
                continue
            seen[other], slot = customer, count
            key = min(_apart(tours, customer, other, pace), _apart(tours, other, customer, pace))
            while slot and keys[slot - 1] > key:
                if slot < len(row):
                    keys[slot], row[slot] = keys[slot - 1], row[slot - 1]
                slot -= 1
            if slot < len(row):
                keys[slot], row[slot], count = key, other, min(count + 1, len(row))


@inline
def _apart(tours: Tours, first: int, second: int, pace: float) -> float:
    """The leg, plus the waiting or the lateness that driving it must cause, as a distance."""
    a, b, length = tours.rules.stops[first], tours.rules.stops[second], distance(tours, first, second)
    busy = a.service_durations + time_between(
        tours, tours.rules.kinds[0], tours.places[first], tours.places[second], length
    )
    return length + pace * (
        WAITING * max(b.opens - busy - min(a.closes, a.due), 0.0)
        + LATENESS * max(a.opens + busy - min(b.closes, b.due), 0.0)
    )
