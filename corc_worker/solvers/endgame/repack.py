"""Repack the roomiest few vehicles, and twice as many each time that they are not enough."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from corc_core.arrays import Ints
from corc_core.evaluation.room import room_under
from corc_core.model.problem import Problem
from corc_core.protocol.messages import Packing
from corc_worker.solvers.endgame.exact import is_small, pack_exactly
from corc_worker.solvers.endgame.gather import waiting_customers
from corc_worker.solvers.endgame.packing import MOST_DISTINCT_DEMANDS, dive
from corc_worker.solvers.endgame.patterns import Pattern, carried, relax, total_demand
from corc_worker.solvers.stopwatch import Stopwatch

FEWEST_VEHICLES, MOST_VEHICLES = 8, 1024


def repack(problem: Problem, loading: Ints, random: np.random.Generator, stopwatch: Stopwatch) -> Ints:
    count, most = FEWEST_VEHICLES, min(len(problem.vehicles), MOST_VEHICLES)
    while stopwatch.left and len(waiting := waiting_customers(problem, loading)):
        room = room_under(problem, loading)
        if not room.any():
            break
        vehicles = np.lexsort((random.random(len(room)), -room))[:count]
        wanted = min(problem.demands[waiting].sum(), room.sum(dtype=np.float64))
        if count >= most or room[vehicles].sum(dtype=np.float64) >= wanted:
            loading = _repack_vehicles(problem, loading, vehicles, waiting, random, stopwatch, settle=count >= most)
        if count >= most:
            break
        count *= 2
    return loading


def _repack_vehicles(
    problem: Problem,
    loading: Ints,
    vehicles: Ints,
    waiting: Ints,
    random: np.random.Generator,
    stopwatch: Stopwatch,
    *,
    settle: bool,
) -> Ints:
    """Unless told to `settle` for less, gives up at once where these vehicles cannot take everyone or be filled."""
    aboard = np.flatnonzero(np.isin(loading, vehicles) & (problem.demands > 0))
    customers = np.concatenate((aboard, waiting))
    packing = Packing.of(problem.demands[customers], problem.vehicles.capacity[vehicles])
    if len(packing.demands) > MOST_DISTINCT_DEMANDS:
        return loading
    kinds = np.searchsorted(packing.capacities, problem.vehicles.capacity[vehicles])
    items = np.searchsorted(packing.demands, problem.demands[aboard])
    current = [
        Pattern(kind, np.bincount(items[loading[aboard] == vehicle], minlength=len(packing.demands)))
        for vehicle, kind in zip(vehicles.tolist(), kinds.tolist(), strict=True)
    ]
    relaxation = relax(packing, current, stopwatch)
    ideal = min(total_demand(packing), problem.vehicles.capacity[vehicles].sum(dtype=np.float64))
    if relaxation.bound < ideal and not settle:
        return loading
    patterns = dive(packing, relaxation, random, stopwatch) if relaxation.bound > carried(packing, current) else []
    if settle and carried(packing, patterns) < ideal and is_small(packing):
        patterns = max(patterns, pack_exactly(packing, stopwatch)[0], key=lambda found: carried(packing, found))
    if carried(packing, patterns) <= carried(packing, current):
        return loading
    return _load(problem, loading, customers, packing, vehicles, _closest_vehicles(packing, patterns, current))


def _closest_vehicles(packing: Packing, patterns: list[Pattern], current: list[Pattern]) -> Ints:
    """A row of counts for each vehicle: the new patterns, each on the vehicle whose load it is most like."""
    held = np.array([pattern.counts for pattern in current])
    kinds = np.array([pattern.kind for pattern in current])
    alike = [np.where(kinds == p.kind, np.minimum(held, p.counts) @ packing.demands, -np.inf) for p in patterns]
    wanted = np.zeros_like(held)
    wanted[linear_sum_assignment(np.array(alike), maximize=True)[1]] = [pattern.counts for pattern in patterns]
    return wanted


def _load(problem: Problem, loading: Ints, customers: Ints, packing: Packing, vehicles: Ints, wanted: Ints) -> Ints:
    """Customers stay where their demand is still wanted. Each open place takes the nearest free one."""
    result, landmarks = loading.copy(), np.zeros(len(problem.vehicles), np.int32)
    landmarks[loading[loading >= 0]] = np.flatnonzero(loading >= 0)
    for item, demand in enumerate(packing.demands.tolist()):
        places_left = dict(zip(vehicles.tolist(), wanted[:, item].tolist(), strict=True))
        free = []
        for customer in customers[problem.demands[customers] == demand].tolist():
            if places_left.get(int(loading[customer]), 0):
                places_left[int(loading[customer])] -= 1
            else:
                free.append(customer)
        result[free] = -1
        for vehicle, places in places_left.items():
            for _ in range(places):
                nearest = problem.distances(int(landmarks[vehicle]), np.array(free)).argmin()
                result[free.pop(int(nearest))] = vehicle
    return result
