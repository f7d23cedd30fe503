"""Whether the fleet has room: in all, on each vehicle, and for stops that a plan leaves out."""

import heapq
from functools import reduce
from typing import NamedTuple

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.evaluation.loads import capacities, deliveries, peak_loads
from corc_core.evaluation.rules import qualified
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes

# Stops times vehicles that are compared. Past this, only the emptiest vehicles are looked at.
MOST_PAIRS = 20_000_000


class Shortfall(NamedTuple):
    """More is needed of a kind of load, or of stops, than is available. `largest` is the most of any one vehicle."""

    kind: int
    needed: int
    available: int
    largest: int

    @property
    def missing(self) -> int:
        return self.needed - self.available


def load_shortfall(problem: Problem, stops: Ints) -> Shortfall | None:
    """The kind of load that these stops have most too much of, on all the fleet's trips together."""
    hauls = capacities(problem, problem.vehicles) * problem.vehicles.column("max_trips")[:, None].astype(np.float64)
    needed = deliveries(problem, stops).sum(axis=0)
    if problem.needs.pickups is not None:
        needed = np.maximum(needed, problem.needs.pickups[stops].sum(axis=0))
    return _worst(needed, hauls.sum(axis=0), hauls.max(axis=0))


def stop_shortfall(problem: Problem, stops: Ints) -> Shortfall | None:
    """Whether there are more of them than the vehicles may visit."""
    limits = problem.vehicles.column("max_stops")[:, None]
    return _worst(np.array([len(stops)]), limits.sum(axis=0), limits.max(axis=0))


def hours_shortfall(problem: Problem, stops: Ints) -> Shortfall | None:
    """Whether service alone takes longer than the vehicles may work."""
    fleet, durations = problem.vehicles, problem.needs.service_durations
    if durations is None or not problem.time_binds:
        return None
    hours = np.clip(fleet.column("latest") - fleet.column("earliest"), 0, fleet.column("max_duration"))
    needed = np.floor(durations[stops].sum(keepdims=True))
    return _worst(needed, np.ceil(hours.sum(keepdims=True)), hours.max(keepdims=True))


def stops_within_reach(problem: Problem) -> float:
    """Roughly the most of its usual stops that the fleet could serve."""
    rows = problem.customer_rows
    found = (short(problem, rows) for short in (load_shortfall, stop_shortfall, hours_shortfall))
    return len(rows) * min((each.available / each.needed for each in found if each), default=1)


def heaviest_excess(problem: Problem, stops: Ints) -> Shortfall | None:
    """The kind of load in which one of these stops is furthest beyond the largest vehicle."""
    largest = capacities(problem, problem.vehicles).max(axis=0)
    return _worst(own_loads(problem, stops).max(axis=0), largest, largest)


def own_loads(problem: Problem, stops: Ints) -> Ints:
    """The room that each stop needs on a vehicle of its own."""
    delivered = deliveries(problem, stops)
    others = (np.abs(each[stops]) for each in (problem.needs.pickups, problem.needs.carried) if each is not None)
    return reduce(np.maximum, others, delivered)


def has_room_for(problem: Problem, routes: Routes, stops: Ints) -> tuple[Bools, Bools]:
    """Whether some vehicle is sure to have room for each stop, and whether one with its skills is."""
    fleet, spare = problem.vehicles, problem.spare_vehicles(routes)
    vehicles = fleet[np.concatenate((routes.vehicles, spare[fleet[spare].first_of_each_kind(1)]))]
    room, used = capacities(problem, vehicles), slice(len(routes))
    trips_left = vehicles.column("max_trips")[used] > 1 + routes.totals(routes.reload_marks.astype(np.int32))
    room[used] -= np.where(trips_left[:, None], 0, peak_loads(problem, routes))
    room[np.flatnonzero(routes.sizes >= vehicles.column("max_stops")[used])] = -1
    loads, anywhere, with_skills = own_loads(problem, stops), np.zeros(len(stops), bool), np.zeros(len(stops), bool)
    for index in np.argsort(-room[:, 0], kind="stable")[: MOST_PAIRS // max(len(stops), 1), None]:
        fits = (loads <= room[index]).all(axis=1)
        anywhere |= fits
        with_skills |= fits & qualified(problem, vehicles[index], stops)
    return anywhere, with_skills


def room_left(problem: Problem, vehicles: Ints, loads: Ints | int) -> Ints:
    """Of the first kind of load, on all the trips of these vehicles."""
    return problem.vehicles.haul[vehicles] - loads


def room_under(problem: Problem, loading: Ints) -> Ints:
    """On every vehicle, where `loading` gives each row its vehicle, or -1."""
    loads = np.zeros(len(problem.vehicles), np.int64)
    np.add.at(loads, loading[loading >= 0], problem.demands[loading >= 0])
    return room_left(problem, np.arange(len(loads)), loads)


def fits_into(problem: Problem, stops: Ints, rooms: Ints | Floats) -> Bools:
    """Which of these stops find a place, if each in turn takes the largest of the `rooms` that are left."""
    slots, fitting = np.sort(-rooms)[: len(stops)].tolist(), np.zeros(len(stops), np.bool_)
    for index, demand in enumerate(problem.demands[stops].tolist()):
        if slots and demand <= -slots[0]:
            heapq.heapreplace(slots, slots[0] + demand)
            fitting[index] = True
    return fitting


def shares_of_a_vehicle(problem: Problem, stops: Ints) -> Floats:
    """How much of a usual vehicle each stop fills, in its bulkiest kind of load."""
    usual = np.median(capacities(problem, problem.vehicles[np.arange(min(len(problem.vehicles), 1000))]), axis=0)
    return (deliveries(problem, stops) / np.maximum(usual, 1)).max(axis=1)


def cuts_to_fit(shares: Floats, begins: Bools) -> Bools:
    """Where to cut the runs that fill more than a vehicle, so that no piece does."""
    if not len(shares):
        return begins
    starts, run = np.flatnonzero(begins), np.cumsum(begins) - 1
    before = np.cumsum(shares) - shares
    before -= before[starts][run]
    step = np.maximum(1 - np.maximum.reduceat(shares, starts), 1e-9)[run]
    pieces = np.where(np.add.reduceat(shares, starts)[run] > 1 + 1e-9, before // step, 0)
    return np.diff(pieces, prepend=0) != 0


def _worst(needed: np.ndarray, available: np.ndarray, largest: np.ndarray) -> Shortfall | None:
    kind = int((needed / np.maximum(available, 1e-9)).argmax())
    if needed[kind] <= available[kind]:
        return None
    return Shortfall(kind, int(needed[kind]), int(available[kind]), int(largest[kind]))
