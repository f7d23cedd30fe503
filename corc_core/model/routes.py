"""A set of routes, packed in a few arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from corc_core.arrays import Bools, Floats, Ints, no_indices, offsets_of


@dataclass(frozen=True, eq=False)
class Routes:
    """Route r is driven by `vehicles[r]` (from 0) and visits the next `sizes[r]` of `stops`, which are rows.

    No route is empty, and depots are left out. `reloads` marks the stops that the vehicle reloads before.
    """

    vehicles: Ints
    sizes: Ints
    stops: Ints
    reloads: Bools | None = None

    @classmethod
    def empty(cls) -> "Routes":
        return cls(no_indices(), no_indices(), no_indices())

    @classmethod
    def from_lists(cls, routes: Iterable[tuple[int, Sequence[int] | Ints]]) -> "Routes":
        """From pairs of a vehicle and its stops. Empty routes are dropped."""
        used = [(vehicle, stops) for vehicle, stops in routes if len(stops)]
        return cls(
            np.array([vehicle for vehicle, _ in used], np.int32),
            np.array([len(stops) for _, stops in used], np.int32),
            np.concatenate([no_indices(), *(np.asarray(stops, np.int32) for _, stops in used)]),
        )

    @classmethod
    def from_paths(cls, paths: Iterable[tuple[int, Sequence[int] | Ints]], depots: int) -> "Routes":
        """As `from_lists`, where one of the first `depots` rows between two stops stands for a reload."""
        routes = cls.from_lists(paths)
        at_depot = (routes.stops >= 0) & (routes.stops < depots)
        return replace(routes, reloads=at_depot).keeping_stops(~at_depot) if at_depot.any() else routes

    @classmethod
    def joined(cls, parts: Iterable["Routes"]) -> "Routes":
        parts = [cls.empty(), *parts]
        reloading = any(part.reloads is not None for part in parts)
        return cls(
            np.concatenate([part.vehicles for part in parts]),
            np.concatenate([part.sizes for part in parts]),
            np.concatenate([part.stops for part in parts]),
            np.concatenate([part.reload_marks for part in parts]) if reloading else None,
        )

    def __len__(self) -> int:
        return len(self.vehicles)

    def __iter__(self) -> Iterator[tuple[int, Ints]]:
        for index, vehicle in enumerate(self.vehicles.tolist()):
            yield vehicle, self.stops_of(index)

    @cached_property
    def offsets(self) -> Ints:
        return offsets_of(self.sizes)

    def stops_of(self, index: int) -> Ints:
        return self.stops[self.offsets[index] : self.offsets[index + 1]]

    @cached_property
    def reload_marks(self) -> Bools:
        """`reloads`, also where there are none."""
        return np.zeros(len(self.stops), np.bool_) if self.reloads is None else self.reloads

    def reloads_of(self, index: int) -> Ints:
        """The positions in one route of the stops that follow a reload."""
        return np.flatnonzero(self.reload_marks[self.offsets[index] : self.offsets[index + 1]])

    @cached_property
    def trips(self) -> "Routes":
        """The same stops, with each trip as a route of its own."""
        if self.reloads is None:
            return self
        begins = self.reloads.copy()
        begins[self.offsets[:-1]] = True
        starts = np.flatnonzero(begins)
        return Routes(self.each_stop(self.vehicles)[starts], np.diff(starts, append=len(self.stops)), self.stops)

    def each_stop(self, per_route: np.ndarray) -> np.ndarray:
        """Each route's value, once for each of its stops."""
        return np.repeat(per_route, self.sizes, axis=0)

    def where(self, kept: Bools) -> "Routes":
        stops = self.each_stop(kept)
        reloads = None if self.reloads is None else self.reloads[stops]
        return Routes(self.vehicles[kept], self.sizes[kept], self.stops[stops], reloads)

    def picked(self, indices: Ints) -> "Routes":
        """These routes, in this order."""
        sizes = self.sizes[indices]
        stops = np.repeat(self.offsets[indices] - offsets_of(sizes)[:-1], sizes) + np.arange(sizes.sum())
        reloads = None if self.reloads is None else self.reloads[stops]
        return Routes(self.vehicles[indices], sizes, self.stops[stops], reloads)

    def keeping_stops(self, kept: Bools) -> "Routes":
        """A trip that loses all its stops loses its reload too."""
        sizes = self.totals(kept.astype(np.int32)).astype(np.int32)
        routes = Routes(self.vehicles[sizes > 0], sizes[sizes > 0], self.stops[kept])
        if self.reloads is None:
            return routes
        reloads = np.diff(np.cumsum(self.reloads)[kept], prepend=0) > 0
        reloads[routes.offsets[:-1]] = False
        return replace(routes, reloads=reloads if reloads.any() else None)

    def renumbered(self, rows: Ints, vehicles: Ints) -> "Routes":
        """The same routes, with each stop and vehicle looked up in a table."""
        return replace(self, vehicles=vehicles[self.vehicles].astype(np.int32), stops=rows[self.stops].astype(np.int32))

    def totals(self, per_stop: Floats | Ints) -> np.ndarray:
        """For each route, the sum of values that are laid out like `stops`."""
        return np.add.reduceat(per_stop, self.offsets[:-1]) if len(self) else per_stop[:0]

    def centres(self, layout: Floats) -> Floats:
        return self.totals(layout.take(self.stops, axis=0)) / self.sizes[:, None]
