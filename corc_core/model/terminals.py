"""Where vehicles start and end."""

from dataclasses import dataclass

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.errors import InputError
from corc_core.model.data import InstanceData
from corc_core.model.fleet import OPEN, Fleet, Terminal
from corc_core.travel.distances import points_on_earth
from corc_core.travel.interface import NOWHERE

# A home is among the stops within this distance of one, and far from them at so many times its swapped distance.
AMONG_METRES = 100_000
FAR_RATIO = 10


@dataclass(frozen=True, eq=False)
class Terminals:
    """Where vehicles start and end: at a depot's row, `NOWHERE`, or past the last row at one of the `homes`.

    There is an entry for each vehicle type. An unlimited fleet that names no start has one for each depot instead,
    and its vehicles take turns among them.
    """

    fleet: Fleet
    starts: Ints
    ends: Ints
    homes: Floats

    @classmethod
    def of(cls, instance: InstanceData) -> "Terminals":
        fleet, homes = instance.fleet, dict[tuple[float, float], int]()
        depots = {instance.id_of(row): row for row in range(instance.depots)}

        def row_of(terminal: Terminal) -> int:
            if isinstance(terminal, tuple):
                _check_home(instance, terminal)
                return homes.setdefault(terminal, len(instance.demands) + len(homes))
            if terminal not in depots and terminal != OPEN:
                known = ", ".join(list(depots)[:10])
                raise InputError(f"a vehicle starts or ends at {terminal!r}, which is no depot; the depots are {known}")
            return depots.get(terminal, NOWHERE)

        pairs = []
        for kind in fleet.types:
            if unknown := [name for name in kind.reload_at if name not in depots]:
                raise InputError(f"a vehicle reloads at {unknown[0]!r}, which is no depot")
            if kind.start is None and instance.depots > 1 and kind.count is not None:
                raise InputError("with several depots, a limited fleet must say where each vehicle starts")
            for start in range(instance.depots) if kind.start is None else [row_of(kind.start)]:
                pairs.append((start, start if kind.end is None else row_of(kind.end)))
        starts, ends = np.array(pairs, np.int32).T
        positions = np.array(list(homes), np.float64).reshape(-1, 2)
        if homes and instance.geographic and instance.coordinates is not None:
            _refuse_swapped(positions, instance.coordinates)
        return cls(fleet, starts, ends, positions)

    def entries(self, vehicles: Ints) -> Ints:
        return vehicles % len(self.starts) if self.fleet.size is None else self.fleet.type_indices(vehicles)

    def first_alike(self, vehicles: Ints) -> Ints:
        """The lowest numbers that give each of `vehicles` one just like it."""
        unlimited = self.fleet.size is None
        entries = self.entries(vehicles) if unlimited or not self.fleet.is_uniform else np.zeros(len(vehicles), int)
        order, ranks = np.lexsort((vehicles, entries)), np.empty(len(vehicles), np.int32)
        ranks[order] = np.arange(len(order)) - np.searchsorted(entries[order], entries[order])
        first = entries + ranks * len(self.starts) if unlimited else self.fleet.first_vehicles[entries] + ranks
        return first.astype(np.int32)

    def of_vehicles(self, vehicles: Ints) -> tuple[Ints, Ints]:
        """The start and the end of each."""
        entries = self.entries(vehicles)
        return self.starts[entries], self.ends[entries]


def _check_home(instance: InstanceData, position: tuple[float, float]) -> None:
    if instance.matrix is not None:
        raise InputError("with a matrix, a vehicle must start and end at a depot: the matrix has no row for a position")
    if instance.geographic and not (-180 <= position[0] <= 360 and abs(position[1]) <= 90):
        raise InputError(f"a vehicle starts or ends at {position}, which is no longitude and latitude")


def _refuse_swapped(homes: Floats, stops: Floats) -> None:
    """Homes are given longitude first, while `lat_lon` is not, so this slip is easily made."""
    sample = points_on_earth(np.ascontiguousarray(stops[:: len(stops) // 1000 + 1], np.float64))

    def gap(points: Floats, home: Floats) -> float:
        return float(np.linalg.norm(points - points_on_earth(home[None].copy()), axis=1).min())

    # The sample clears nearly every home quickly. All the stops judge the rest.
    for home in homes[np.abs(homes[:, 0]) <= 90]:
        if gap(sample, home) > max(AMONG_METRES, FAR_RATIO * gap(sample, home[::-1])):
            everyone = points_on_earth(np.ascontiguousarray(stops, np.float64))
            far, swapped = gap(everyone, home), gap(everyone, home[::-1])
            if swapped <= AMONG_METRES < far and far > FAR_RATIO * swapped:
                raise InputError(
                    f"a vehicle starts or ends at longitude {home[0]:g}, latitude {home[1]:g}, far from every stop, "
                    f"and would be among them with the two swapped. A position is (longitude, latitude), "
                    f"so give ({home[1]:g}, {home[0]:g})"
                )
