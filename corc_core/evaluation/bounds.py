"""Proofs that no route can serve a stop. None assumes that the direct leg is the shortest way."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.evaluation.legs import between
from corc_core.evaluation.loads import capacities
from corc_core.evaluation.room import own_loads
from corc_core.evaluation.rules import exceeds, qualified
from corc_core.model.problem import Problem
from corc_core.model.vehicles import Vehicles
from corc_core.travel.distances import Rounding, Speed
from corc_core.travel.interface import NOWHERE, Travel
from corc_core.travel.matrix import MatrixTravel
from corc_core.travel.straight import StraightTravel

# Rounded legs can make a roundabout way a little shorter than the direct one. Up to here that way is searched for.
# Beyond, each leg is allowed the most that it could gain.
MOST_PLACES_SEARCHED = 2000
MOST_GAINED = {Rounding.NEAREST: 0.5, Rounding.FLOOR: 1.0, Rounding.DIMACS: 0.1, Rounding.CEIL: 0.0, Rounding.NONE: 0.0}
# Kinds of vehicle times stops in doubt that are looked at. Past this, those still in doubt are taken to be possible.
MOST_PAIRS = 100_000_000


class Obstacle(IntEnum):
    """What keeps a vehicle from a stop. A stop's own is the furthest that any vehicle gets down this list."""

    WEIGHT = 0
    SKILLS = 1
    NO_ROAD = 2
    RANGE = 3
    TIME = 4
    NONE = 5


@dataclass(frozen=True, eq=False)
class Obstacles:
    """One entry a row. For `RANGE`, the least span and the limit; for `TIME`, the earliest arrival."""

    kinds: Ints
    needed: Floats
    allowed: Floats


def find_obstacles(problem: Problem) -> Obstacles:
    """Most stops are cleared by the first vehicle that can drive straight to them and back."""
    rows = len(problem.demands)
    found = Obstacles(np.full(rows, Obstacle.NONE), np.full(rows, np.inf), np.zeros(rows))
    doubtful, pairs = problem.customer_rows, 0
    for vehicle in _each_kind(problem):
        if not len(doubtful) or (pairs := pairs + len(doubtful)) > MOST_PAIRS:
            return found
        doubtful = doubtful[_judge(problem, vehicle, doubtful, _direct(problem, vehicle))[0] != Obstacle.NONE]
    found.kinds[doubtful], ways, nearest_miss = Obstacle.WEIGHT, _ShortestWays(problem), np.full(rows, np.inf)
    for vehicle in _each_kind(problem):
        if not len(doubtful):
            break
        kinds, needed = _judge(problem, vehicle, doubtful, ways.of(vehicle))
        so_far = found.kinds[doubtful]
        misses = needed - np.where(kinds == Obstacle.RANGE, vehicle.limit[0], 0)
        better = (kinds > so_far) | ((kinds == so_far) & (misses < nearest_miss[doubtful]))
        found.kinds[doubtful[better]], found.needed[doubtful[better]] = kinds[better], needed[better]
        found.allowed[doubtful[better]], nearest_miss[doubtful[better]] = vehicle.limit[0], misses[better]
        doubtful = doubtful[kinds != Obstacle.NONE]
    return found


def can_serve_alone(problem: Problem, vehicle: Vehicles, stops: Ints) -> Bools:
    """Whether nothing is seen to keep one vehicle from driving straight to each stop and on to its end."""
    return _judge(problem, vehicle, stops, _direct(problem, vehicle))[0] == Obstacle.NONE


# For some stops, the way out to each and the way home from it, as lengths or, if asked, as times.
Ways = Callable[[Ints, bool], tuple[Floats, Floats]]


def _each_kind(problem: Problem) -> Iterator[Vehicles]:
    """One vehicle of each kind, the largest first."""
    present = np.flatnonzero(np.bincount(problem.vehicles.kinds))
    return (Vehicles(problem.vehicles.table, present[index : index + 1]) for index in range(len(present))[::-1])


def _judge(problem: Problem, vehicle: Vehicles, stops: Ints, ways: Ways) -> tuple[Ints, Floats]:
    """The first obstacle between one vehicle and each stop, and the figure that goes with it."""
    kinds, needed, loads = np.full(len(stops), Obstacle.NONE), np.full(len(stops), np.inf), own_loads(problem, stops)
    kinds[~qualified(problem, vehicle, stops)] = Obstacle.SKILLS
    kinds[(loads > capacities(problem, vehicle)).any(axis=1)] = Obstacle.WEIGHT
    if len(left := np.flatnonzero(kinds == Obstacle.NONE)) and (vehicle.range_limited or not problem.travel.metric):
        needed[left] = spans = np.add(*ways(stops[left], False)) + problem.service[stops[left]]
        kinds[left[exceeds(spans, vehicle.limit)]] = Obstacle.RANGE
        kinds[left[np.isinf(spans)]] = Obstacle.NO_ROAD
    if len(left := np.flatnonzero(kinds == Obstacle.NONE)) and problem.time_binds:
        late, needed[left] = _too_late(problem, vehicle, stops[left], *ways(stops[left], True))
        kinds[left[late]] = Obstacle.TIME
    return kinds, needed


def _too_late(problem: Problem, vehicle: Vehicles, stops: Ints, out: Floats, home: Floats) -> tuple[np.ndarray, Floats]:
    """Whether the vehicle cannot serve each in time, with no break and no setting up, and its earliest arrival."""
    needs, kind = problem.needs, vehicle.table[vehicle.kinds[0]]
    fastest = kind["speed_factor"] * (1 if problem.traffic is None else problem.traffic[:, 1].max())
    out, home = out / fastest, home / fastest
    work = np.zeros(len(stops)) if needs.service_durations is None else needs.service_durations[stops]
    releases = needs.releases[stops] if needs.releases is not None and kind["depots"][0] == NOWHERE else -np.inf
    leaves = np.maximum(kind["earliest"], releases)
    starts = arrivals = leaves + out
    late = exceeds(out + home + work + kind["break_duration"] * (not problem.flexible_breaks), kind["max_duration"])
    late |= exceeds(out + home, kind["max_driving"])
    late |= exceeds(leaves, kind["depot_closes"]) | exceeds(kind["end_opens"], kind["latest"])
    if needs.windows is not None:
        opens, closes = needs.windows[stops].transpose(2, 1, 0)
        begins = np.maximum(arrivals, opens)
        starts = np.where(exceeds(begins + work * problem.finish_in_window, closes), np.inf, begins).min(axis=0)
    return late | np.isinf(starts) | exceeds(starts + work + home, kind["latest"]), arrivals


def _direct(problem: Problem, vehicle: Vehicles) -> Ways:
    def ways(stops: Ints, timed: bool) -> tuple[Floats, Floats]:
        profile, start, end = (np.repeat(vehicle.column(name), len(stops)) for name in ("profile", "start", "end"))
        places = problem.places[stops]
        out = between(problem, profile, start, places, timed=timed)
        return out, between(problem, profile, places, end, timed=timed)

    return ways


class _ShortestWays:
    """Lower bounds on any way between a terminal and a stop, each worked out when first needed."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known: dict[tuple[int, int, bool, bool, float], Floats] = {}

    def of(self, vehicle: Vehicles) -> Ways:
        profile, start, end = (int(vehicle.column(name)[0]) for name in ("profile", "start", "end"))
        travel = self._problem.profiles[profile]
        if not isinstance(travel, MatrixTravel | StraightTravel):
            return _fastest_ways(_direct(self._problem, vehicle))

        def ways(stops: Ints, timed: bool) -> tuple[Floats, Floats]:
            places, weight = self._problem.places[stops], _weight_of_work(self._problem, vehicle) if timed else 1.0
            out = self._from(profile, start, timed, True, weight)
            home = self._from(profile, end, timed, travel.symmetric, weight)
            return out[places], home[places]

        return ways

    def _from(self, profile: int, terminal: int, timed: bool, outward: bool, weight: float) -> Floats:
        key, travel = (profile, terminal, timed, outward, weight), self._problem.profiles[profile]
        if key not in self._known:
            if terminal == NOWHERE:
                self._known[key] = np.zeros(len(travel))
            elif isinstance(travel, StraightTravel) and len(travel) > MOST_PLACES_SEARCHED:
                self._known[key] = self._straight(travel, terminal, timed, weight)
            else:
                self._known[key] = _dijkstra(travel, terminal, self._least_work(timed, weight), timed, outward)
        return self._known[key]

    def _least_work(self, timed: bool, weight: float) -> Floats:
        """What passing through each place takes at least. A vehicle can pass through its start by reloading."""
        problem = self._problem
        work = problem.needs.service_durations if timed else problem.service
        least = np.full(len(problem.travel), np.inf)
        np.minimum.at(least, problem.places[problem.depots :], 0 if work is None else weight * work[problem.depots :])
        table = problem.vehicles.table
        depots = np.append(table["start"][table["max_trips"] > 1], table["depots"])
        least[depots[depots != NOWHERE]] = 0
        return least

    def _straight(self, travel: StraightTravel, terminal: int, timed: bool, weight: float) -> Floats:
        problem = self._problem
        exact = replace(travel, rounding=Rounding.NONE).distances(terminal, np.arange(len(travel)))
        speed = travel.speed if timed else Speed()
        gain = MOST_GAINED[travel.rounding] / speed.distance_per_time + 0.5 * speed.whole_seconds
        lightest = max(problem.demands[problem.depots :].min(), 1e-9)
        most_stops = min(problem.customers, problem.vehicles.haul.max() / lightest)
        gained = gain + (most_stops - 1) * max(gain - self._least_work(timed, weight).min(), 0)
        return np.maximum(exact / speed.distance_per_time - gained, 0)


def _weight_of_work(problem: Problem, vehicle: Vehicles) -> float:
    """Ways are timed at a speed factor of 1, which work does not share; nor does it count as driving."""
    return (
        0.0
        if problem.traffic is not None or vehicle.column("max_driving")[0] < np.inf
        else float(vehicle.column("speed_factor")[0])
    )


def _fastest_ways(direct: Ways) -> Ways:
    """Each leg on roads is the fastest way, so no detour is faster, though one may be shorter or round lower."""

    def ways(stops: Ints, timed: bool) -> tuple[Floats, Floats]:
        out, home = (np.where(np.isinf(legs), np.inf, 0.98 * legs if timed else 0) for legs in direct(stops, timed))
        return out, home

    return ways


def _dijkstra(travel: Travel, source: int, passing: Floats, timed: bool, outward: bool) -> Floats:
    """A row at a time, so that no second matrix is built."""
    places, ask = np.arange(len(travel)), travel.durations if timed else travel.distances
    shortest, done = np.where(places == source, 0.0, np.inf), np.zeros(len(places), np.bool_)
    leaving = shortest
    while leaving[via := int(leaving.argmin())] < np.inf:
        done[via] = True
        shortest = np.minimum(shortest, leaving[via] + (ask(via, places) if outward else ask(places, via)))
        leaving = np.where(done, np.inf, shortest + passing)
    return shortest
