"""The nodes of an OR-Tools routing model, and tables between them. Callbacks in their place would be far slower."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp

from corc_core.arrays import Bools, Floats, Ints
from corc_core.evaluation.legs import between
from corc_core.model.problem import Problem
from corc_worker.solvers.ortools.windows import RELOAD

# A vehicle may make this many more trips than it does, in one search.
MORE_TRIPS = 2


class Nodes:
    """The customers, then reloads, each of which belongs to one vehicle, then the starts, then the ends.

    `paths` hold each vehicle's present rows. A stand-in, which `must_drive`, does so even with no stops.
    """

    def __init__(self, problem: Problem, paths: list[Ints], must_drive: Bools) -> None:
        self.problem, self.paths, self.must_drive = problem, paths, must_drive
        self.kinds, vehicles = problem.vehicles.table[problem.vehicles.kinds], np.arange(len(paths))
        reloads = [np.count_nonzero(path == RELOAD) + MORE_TRIPS for path in paths]
        self.owners = np.repeat(vehicles, np.minimum(self.kinds["max_trips"] - 1, reloads))
        starts, ends = self.kinds["start"], self.kinds["end"]
        self.places = np.concatenate((problem.places[1:], starts[self.owners], starts, ends))
        self.customers, self.reloads, self.starts, self.ends = np.split(
            np.arange(len(self.places)), np.cumsum([problem.customers, len(self.owners), len(paths)])
        )
        self.bases = np.concatenate((self.starts, self.reloads))
        self.manager = pywrapcp.RoutingIndexManager(len(self), len(paths), self.starts.tolist(), self.ends.tolist())
        self.routing: Any = pywrapcp.RoutingModel(self.manager)
        self.legs = cache(self._legs)

    def __len__(self) -> int:
        return len(self.places)

    def index(self, node: int | np.integer) -> int:
        """OR-Tools' own number for any node but an end."""
        return self.manager.NodeToIndex(int(node))

    def column(self, of_rows: np.ndarray | None) -> np.ndarray:
        """For each node, its row's value; 0 where it is no customer."""
        return np.zeros(len(self)) if of_rows is None else np.pad(of_rows[1:], (0, len(self) - len(self.customers)))

    def lengths(self, kind: np.void) -> Floats:
        return self.legs(int(kind["profile"]), False)

    def times(self, kind: np.void) -> Floats:
        return self.legs(int(kind["profile"]), True) / kind["speed_factor"]

    def register(self, table_of: Callable[[np.void], np.ndarray]) -> list[int]:
        """For each vehicle, the number of its table. Vehicles with equal tables share one, which speeds the search."""
        known: dict[bytes, int] = {}
        numbers = []
        for kind in self.kinds:
            table = table_of(kind).astype(np.int64)
            table[self.starts, self.ends] *= self.must_drive
            if (key := table.tobytes()) not in known:
                known[key] = self.routing.RegisterTransitMatrix(table.tolist())
            numbers.append(known[key])
        return numbers

    def setting_out(self, dimension: Any) -> list[Any]:
        """A dimension's value at the node after each start and each reload."""
        values = [dimension.CumulVar(index) for index in range(len(self))]
        nexts = (self.routing.NextVar(self.index(node)) for node in self.bases)
        return [self.routing.solver().Element(values, following) for following in nexts]

    def present_routes(self) -> list[list[int]]:
        """As OR-Tools' indices. A round trip ends with a reload, if it has one left, for a new trip to begin with."""
        routes = []
        for vehicle, (path, kind) in enumerate(zip(self.paths, self.kinds, strict=True)):
            spare = self.reloads[self.owners == vehicle].tolist()
            nodes = [spare.pop() if row == RELOAD else row - 1 for row in path.tolist()]
            if nodes and kind["start"] == kind["end"]:
                nodes += spare[:1]
            routes.append([self.index(node) for node in nodes])
        return routes

    def path_in(self, solution: Any, vehicle: int) -> Ints:
        rows, index = [], self.routing.Start(vehicle)
        while not self.routing.IsEnd(index := solution.Value(self.routing.NextVar(index))):
            node = self.manager.IndexToNode(index)
            rows.append(node + 1 if node < len(self.customers) else RELOAD)
        return np.array(rows, np.int32)

    def _legs(self, profile: int, timed: bool) -> Floats:
        origins, destinations = np.repeat(self.places, len(self)), np.tile(self.places, len(self))
        legs = between(self.problem, np.full(len(origins), profile), origins, destinations, timed=timed)
        return legs.reshape(len(self), len(self))
