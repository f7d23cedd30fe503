"""Gather scattered free room on one vehicle by swapping customers of slightly different demand."""

import numpy as np

from corc_core.arrays import Ints
from corc_core.evaluation.room import room_under
from corc_core.model.problem import Problem
from corc_worker.solvers.stopwatch import Stopwatch

HOSTS_TRIED = 4
FAILURES_ALLOWED = 3


def waiting_customers(problem: Problem, loading: Ints) -> Ints:
    """Those with a demand that some vehicle could carry, heaviest first."""
    demands = problem.demands
    waiting = np.flatnonzero((loading < 0) & (demands > 0) & (demands <= problem.vehicles.capacity.max()))
    return waiting[np.argsort(-demands[waiting], kind="stable")]


def gather_room(problem: Problem, loading: Ints, stopwatch: Stopwatch) -> Ints:
    failures = 0
    for customer in waiting_customers(problem, loading).tolist():
        room, demand = room_under(problem, loading), problem.demands[customer]
        if failures >= FAILURES_ALLOWED or not stopwatch.left:
            break
        if room.sum(dtype=np.float64) < demand:
            continue
        hosts = np.argsort(-np.where(problem.vehicles.capacity >= demand, room, -1), kind="stable")[:HOSTS_TRIED]
        for host in hosts.tolist():
            trial = loading.copy()
            if _make_room(problem, trial, room.copy(), host, demand):
                loading, trial[customer] = trial, host
                break
        else:
            failures += 1
    return loading


def _make_room(problem: Problem, loading: Ints, room: Ints, host: int, wanted: int) -> bool:
    """Again and again, the swap or move out of `host` that frees the most."""
    demands = problem.demands
    while room[host] < wanted:
        own = np.flatnonzero(loading == host)
        own = own[np.argsort(demands[own], kind="stable")]
        others = np.flatnonzero((loading >= 0) & (loading != host) & (room[loading] > 0))
        # Trading with the depot, whose demand is 0, stands for a plain move to a vehicle.
        vehicles = np.concatenate((loading[others], np.flatnonzero((room > 0) & (np.arange(len(room)) != host))))
        others = np.concatenate((others, np.zeros(len(vehicles) - len(others), others.dtype)))
        if not len(own) or not len(others):
            return False
        heaviest = np.searchsorted(demands[own], demands[others] + room[vehicles], side="right") - 1
        gains = np.where(heaviest >= 0, demands[own[heaviest]] - demands[others], 0)
        if gains.max() <= 0:
            return False
        useful = np.minimum(gains, wanted - room[host])
        best = np.flatnonzero(useful == useful.max())
        trips = problem.distances(own[heaviest[best]], others[best])
        choice = best[trips.argmin()]
        loading[own[heaviest[choice]]] = vehicles[choice]
        loading[others[choice]] = host if others[choice] else -1
        room[host] += gains[choice]
        room[vehicles[choice]] -= gains[choice]
    return True
