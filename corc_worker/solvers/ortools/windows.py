"""A window is a few neighbouring routes, or stretches of long ones, with the unserved customers near them.

Its size is fixed, so neither the model's memory nor the time to build it grows with the partition.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corc_core.arrays import Ints, no_indices
from corc_core.evaluation.legs import between
from corc_core.evaluation.loads import hauled
from corc_core.evaluation.room import room_left
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes

WINDOW_CUSTOMERS = 160
LONGEST_STRETCH = 50
MOST_UNSERVED = 30
MOST_SPARE_VEHICLES = 4
RELOAD = 0


@dataclass(frozen=True, eq=False)
class Piece:
    """One vehicle's route, with `RELOAD` between its trips. Only `stops` may change; `head` and `tail` stay."""

    vehicle: int
    head: Ints
    stops: Ints
    tail: Ints

    @property
    def is_cut(self) -> bool:
        return bool(len(self.head) or len(self.tail))


@dataclass(frozen=True, eq=False)
class Window:
    """The pieces that have stops come first."""

    pieces: list[Piece]
    unserved: Ints

    @cached_property
    def customers(self) -> Ints:
        rows = np.concatenate([*(piece.stops for piece in self.pieces), self.unserved])
        return rows[rows != RELOAD]

    @cached_property
    def present(self) -> Routes:
        return self.routes([piece.stops for piece in self.pieces])

    def routes(self, middles: list[Ints]) -> Routes:
        pairs = zip(self.pieces, middles, strict=True)
        return Routes.from_paths(((p.vehicle, np.concatenate((p.head, middle, p.tail))) for p, middle in pairs), 1)


def pick_window(problem: Problem, routes: Routes, random: np.random.Generator) -> Window:
    """Around a customer drawn at random; all of a small problem."""
    unserved, whole = problem.unserved(routes), problem.customers <= WINDOW_CUSTOMERS
    seeds = unserved if len(unserved) and (not len(routes) or random.random() < 0.5) else routes.stops
    seed = int(random.choice(seeds))
    if not whole:
        unserved = unserved[np.argsort(problem.distances(seed, unserved), kind="stable")[:MOST_UNSERVED]]
    pieces: list[Piece] = []
    if len(routes):
        to_stops = problem.distances(seed, routes.stops)
        order = np.argsort(np.minimum.reduceat(to_stops, routes.offsets[:-1]), kind="stable").tolist()
        if len(unserved):
            room = room_left(problem, routes.vehicles, hauled(problem, routes))
            order = list(dict.fromkeys([order[0], int(room.argmax()), *order]))
        for index in order:
            if not whole and len(unserved) + sum(len(piece.stops) for piece in pieces) >= WINDOW_CUSTOMERS - 10:
                break
            nearest = int(to_stops[routes.offsets[index] : routes.offsets[index + 1]].argmin())
            pieces += _piece(routes, index, None if whole else nearest)
    pieces += [
        Piece(vehicle, *[no_indices()] * 3) for vehicle in _spare_vehicles(problem, routes, seed, unserved, random)
    ]
    return Window(pieces, unserved)


def _piece(routes: Routes, index: int, around: int | None) -> list[Piece]:
    """A long route is cut to a stretch inside one of its trips, if that leaves any stops."""
    stops, reloads, vehicle = routes.stops_of(index), routes.reloads_of(index), int(routes.vehicles[index])
    path = np.insert(stops, reloads, RELOAD)
    if around is None or len(stops) <= LONGEST_STRETCH:
        return [Piece(vehicle, no_indices(), path, no_indices())]
    trip = int(np.searchsorted(reloads, around, side="right"))
    first = reloads[trip - 1] + 1 if trip else 0
    last = reloads[trip] - 1 if trip < len(reloads) else len(stops)
    if (length := min(last - first, LONGEST_STRETCH)) <= 0:
        return []
    start = trip + int(np.clip(around - length // 2, first, last - length))
    return [Piece(vehicle, *np.split(path, [start, start + length]))]


def _spare_vehicles(
    problem: Problem, routes: Routes, seed: int, unserved: Ints, random: np.random.Generator
) -> list[int]:
    """A few at random, those that start nearby more often."""
    spare = problem.spare_vehicles(routes)
    spare = random.permutation(spare[problem.vehicles[spare].first_of_each_kind(2 + len(unserved))])
    if len(spare) > MOST_SPARE_VEHICLES and problem.vehicles.differ_in("start"):
        vehicles, place = problem.vehicles[spare], np.full(len(spare), problem.places[seed])
        away = between(problem, vehicles.column("profile"), vehicles.column("start"), place)
        spare = spare[np.argsort(away * random.exponential(size=len(spare)), kind="stable")]
    return spare[:MOST_SPARE_VEHICLES].tolist()
