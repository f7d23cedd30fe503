"""What a file says about its places and fleet, before options are applied."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from corc_core.arrays import Floats
from corc_core.model.details import Unplaced
from corc_core.model.fleet import Fleet
from corc_core.travel.distances import Rounding


@dataclass
class Stops:
    """Places in the file's order. `depot` is the first depot's position among them, if the file marks one.

    `columns` has further fields of an `Instance` with a value for each row, such as `windows`, as arrays or lists.
    `places` names each row's place in a matrix: by a `place` column where they are stated, or else by a second id.
    """

    ids: list[str]
    demands: Floats
    depot: int | None
    line_of: Callable[[int], int | None]
    coordinates: Floats | None = None
    geographic: bool = False
    matrix: Floats | None = None
    service_times: Floats | None = None
    rounding: Rounding = Rounding.NONE
    name: str = ""
    more_depots: list[int] = field(default_factory=list)
    columns: dict[str, Any] = field(default_factory=dict)
    places: list[str] | None = None
    places_are_stated: bool = False
    details: dict[str, list[str]] = field(default_factory=dict)
    detail_roles: dict[str, list[str]] = field(default_factory=dict)
    unplaced: list[Unplaced] = field(default_factory=list)
    unserved_penalty: float | None = None

    def taking(self, rows: list[int]) -> "Stops":
        """These rows, in this order."""

        def taken(column: Any) -> Any:
            return (
                [column[row] for row in rows] if isinstance(column, list) else None if column is None else column[rows]
            )

        depots = np.flatnonzero(np.isin(rows, self.depots)).tolist()
        return replace(
            self,
            depot=next(iter(depots), None),
            more_depots=depots[1:],
            line_of=lambda row: self.line_of(rows[row]),
            columns={name: taken(column) for name, column in self.columns.items()},
            details={header: taken(cells) for header, cells in self.details.items()},
            **{
                name: taken(getattr(self, name))
                for name in ("ids", "demands", "coordinates", "service_times", "places")
            },
        )

    @property
    def depots(self) -> list[int]:
        """The position of every depot."""
        return [] if self.depot is None else [self.depot, *self.more_depots]


@dataclass(frozen=True)
class StatedFleet:
    """Either one `capacity` with its costs, or vehicles `listed` one by one. `max_distance` is for every route.

    `traits` are further fields of the one `VehicleType`, such as `max_duration`.
    """

    capacity: float | None = None
    vehicles: int | None = None
    fixed_cost: float = 0.0
    cost_per_distance: float = 1.0
    max_distance: float = math.inf
    listed: Fleet | None = None
    traits: Mapping[str, Any] = field(default_factory=dict)
