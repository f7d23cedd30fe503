"""An instance as the user states it."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corc_core.arrays import Floats
from corc_core.errors import InputError
from corc_core.model import lowering, rules, validation
from corc_core.model.clock import Clock
from corc_core.model.columns import as_numbers, normalised
from corc_core.model.data import InstanceData
from corc_core.model.data import Profile as Profile
from corc_core.model.fleet import Fleet
from corc_core.model.problem import Problem
from corc_core.model.terminals import Terminals
from corc_core.model.ties import Ties, shipment_loads
from corc_core.travel.distances import Rounding, points_on_earth
from corc_core.travel.layout import flat_layout, points_like
from corc_core.travel.matrix import closed_roads
from corc_core.travel.roads.source import OsrmServers, Roads, roads_from
from corc_core.travel.roads.travel import RoadTravel


@dataclass(frozen=True, eq=False, repr=False)
class Instance(InstanceData):
    """A routing problem. Every array has a row for each of the `depots` first, then one for each customer.

    `coordinates` are x and y, or longitude and latitude if `geographic`. A `matrix` overrides them for distances;
    its diagonal is ignored, and `places` lets rows share its rows. Without `ids`, rows go by their position.
    docs/python.md explains the fields from `depots` on.
    """

    @classmethod
    def from_arrays(
        cls,
        *,
        demands: ArrayLike,
        xy: ArrayLike | None = None,
        lat_lon: ArrayLike | None = None,
        matrix: ArrayLike | None = None,
        capacity: float | None = None,
        vehicles: int | None = None,
        max_distance: float | None = None,
        fleet: Fleet | None = None,
        ids: Sequence[object] | None = None,
        service_times: ArrayLike | None = None,
        rounding: str | None = None,
        unserved_penalty: float | None = None,
        name: str = "",
        no_road: float | None = None,
        roads: Roads | str | os.PathLike[str] | None = None,
        osrm: OsrmServers | None = None,
        snap_limit: float | None = None,
        **more: Any,
    ) -> "Instance":
        """Give `xy`, `lat_lon` or `matrix`, and either `capacity` or a `fleet`. The depots come first.

        `more` are the class's fields from `depots` on, as arrays or lists. `roads` may be a map's path.
        """
        if unknown := more.keys() - (known := [each.name for each in fields(cls) if each.kw_only]):
            raise TypeError(f"from_arrays() takes no {min(unknown)!r}; its further arguments are {', '.join(known)}")
        if xy is not None and lat_lon is not None:
            raise InputError("give xy or lat_lon, not both")
        if fleet is None and capacity is not None:
            fleet = Fleet.uniform(capacity, vehicles, math.inf if max_distance is None else max_distance)
        elif fleet is None or (capacity, vehicles, max_distance) != (None, None, None):
            raise InputError("give either a fleet, or capacity (with vehicles and max_distance if they are limited)")
        if rounding is not None and rounding not in list(Rounding):
            raise InputError(f"rounding must be one of {', '.join(Rounding)}, not {rounding!r}")
        if more.get("duration_matrix") is not None:
            more["duration_matrix"] = closed_roads(as_numbers("duration_matrix", more["duration_matrix"]), no_road)
        great_circle = lat_lon is not None and matrix is None and more.get("duration_matrix") is None
        coordinates = None if xy is None else as_numbers("xy", xy)
        if lat_lon is not None:
            coordinates = np.atleast_1d(as_numbers("lat_lon", lat_lon))[..., ::-1].copy()
        demands = as_numbers("demands", demands)
        if service_times is not None and np.isscalar(service_times):
            service_times = np.full(demands.shape, service_times)
        return cls(
            demands=demands,
            fleet=fleet,
            coordinates=coordinates,
            geographic=lat_lon is not None,
            matrix=None if matrix is None else closed_roads(as_numbers("matrix", matrix), no_road),
            rounding=Rounding(rounding or (Rounding.NEAREST if great_circle else Rounding.NONE)),
            ids=None if ids is None else [str(value) for value in ids],
            service_times=None if service_times is None else as_numbers("service_times", service_times),
            unserved_penalty=unserved_penalty,
            name=name,
            roads=roads_from(roads, osrm, snap_limit),
            **more,
        )

    def __post_init__(self) -> None:
        validation.check_outline(self)
        for name, value in normalised(self).items():
            object.__setattr__(self, name, value)
        if self.clock is None and rules.tells_time(self):
            object.__setattr__(self, "clock", Clock(in_seconds=self.geographic or self.duration_matrix is not None))
        validation.check_contents(self)
        self.terminals, self.ties  # noqa: B018  # These raise if a vehicle's place, or a stop's vehicle, is unknown.
        if len(self.ties.pickups):
            demands = lowering.all_demands(self)
            demands, pickups = shipment_loads(self, demands, 0 * demands if self.pickups is None else self.pickups)
            more = None if self.more_demands is None else demands[:, 1:]
            vars(self).update(demands=np.ascontiguousarray(demands[:, 0]), more_demands=more, pickups=pickups)

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, customers={self.customers}, vehicles={self.fleet.size or 'unlimited'})"

    @cached_property
    def rules(self) -> frozenset[str]:
        """The names of the rules that it uses beyond a capacity and a route limit."""
        return rules.rules_of(self)

    @cached_property
    def load_scales(self) -> tuple[int, ...]:
        """For each kind of load, how many of `problem`'s whole units make one unit of the user's."""
        return lowering.load_scales(self)

    @property
    def load_scale(self) -> int:
        return self.load_scales[0]

    @cached_property
    def terminals(self) -> Terminals:
        """Where each vehicle starts and ends."""
        return Terminals.of(self)

    @cached_property
    def ties(self) -> Ties:
        """Its shipments, and which stops go together."""
        return Ties.of(self)

    @cached_property
    def layout(self) -> Floats:
        """A flat position for each row, with the first at the origin, even where there is only a matrix."""
        if self.coordinates is None:
            assert self.matrix is not None
            points = points_like(self.matrix)
            return flat_layout(points if self.places is None else points[self.places])
        points = np.ascontiguousarray(self.coordinates, np.float64)
        return flat_layout(points_on_earth(points) if self.geographic else points)

    @cached_property
    def problem(self) -> Problem:
        """An unlimited fleet has a vehicle for each customer here, at each depot that it may start from."""
        return lowering.problem_of(self, self.terminals, self.ties, self.load_scales)

    @cached_property
    def road_travels(self) -> list[RoadTravel]:
        """One for each of `fleet.on_roads`, if it has roads."""
        return [each for each in self.problem.profiles if isinstance(each, RoadTravel)] if self.roads else []

    def with_vehicles(self, count: int) -> "Instance":
        """This instance with `count` vehicles of its one type."""
        (kind,) = self.fleet.types
        return replace(self, fleet=Fleet([replace(kind, count=count)]))
