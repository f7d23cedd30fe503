"""Legs between any locations, such as a vehicle's reported position and a stop."""

import math
from collections.abc import Iterable

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.dispatch.builder import Location
from corc_core.model.fleet import VehicleType
from corc_core.model.instance import Instance
from corc_core.travel.distances import Speed, points_on_earth
from corc_core.travel.interface import Travel
from corc_core.travel.matrix import MatrixTravel
from corc_core.travel.roads.travel import RoadTravel
from corc_core.travel.straight import StraightTravel
from corc_core.travel.traffic import Traffic, traffic_table

Leg = tuple[Location, Location]
# The cache is emptied at this size, since each reported position adds a leg.
MAX_CACHED_LEGS = 2_000_000
# A leg for which there is no road is estimated from its straight line, so that ETAs stay finite.
FALLBACK_METRES_PER_SECOND = 6.0


class TravelTimes:
    """For the travel model of `instance`. It stays valid when orders are added or changed."""

    def __init__(self, instance: Instance) -> None:
        self._instance, clock = instance, instance.clock
        self._speed = clock.travel_speed if clock else Speed()
        self._cache: dict[object, dict[Leg, tuple[float, float]]] = {}
        self.traffic = (
            Traffic(traffic_table(clock.traffic, daily=clock.in_seconds)) if clock and clock.traffic else None
        )

    def get_legs(self, kind: VehicleType) -> dict[Leg, tuple[float, float]]:
        """The length and the duration at a speed factor of 1, of each leg that has been computed for `kind`."""
        return self._cache.setdefault(kind.on_roads if self._instance.roads else kind.profile, {})

    def prefetch(self, kind: VehicleType, legs: Iterable[Leg]) -> None:
        """Compute several legs in one call."""
        known = self.get_legs(kind)
        if len(known) > MAX_CACHED_LEGS:
            known.clear()
        if missing := [leg for leg in dict.fromkeys(legs) if leg not in known]:
            known.update(zip(missing, self._compute_legs(kind, missing), strict=True))

    def measure(self, kind: VehicleType, origin: Location | None, destination: Location | None) -> tuple[float, float]:
        """The length of a leg, and its duration for `kind` with no traffic. An open end is 0 from everywhere."""
        if origin is None or destination is None or origin == destination:
            return 0.0, 0.0
        known, leg = self.get_legs(kind), (origin, destination)
        length, duration = known.get(leg) or known.setdefault(leg, self._compute_legs(kind, [leg])[0])
        return length, duration / kind.speed_factor

    def get_arrival(self, time: float, drive: float) -> float:
        return self.traffic.after(time, drive) if self.traffic else time + drive

    def get_drive(self, start: float, end: float) -> float:
        """The driving time with no traffic that fits between two times."""
        return self.traffic.covered(end) - self.traffic.covered(start) if self.traffic else end - start

    def interpolate(
        self, kind: VehicleType, origin: Location, destination: Location, fraction: float
    ) -> Location | None:
        """The location at `fraction` of a leg. A matrix has none between its ends."""
        if not 0 < fraction < 1:
            return origin if fraction <= 0 else destination
        if not isinstance(origin, tuple):
            return None
        line: Floats = np.array([origin, destination], np.float64)
        if self._instance.roads:
            travel = RoadTravel(self._instance.roads.for_vehicle(kind.on_roads), line)
            line = street if len(street := travel.roads.router.follow(travel.spots).lon_lat) else line
        if self._instance.geographic:
            line = np.column_stack((np.unwrap(line[:, 0], period=360), line[:, 1]))
        points = points_on_earth(np.ascontiguousarray(line)) if self._instance.geographic else line
        distances = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
        x, y = (round(float(np.interp(fraction * distances[-1], distances, axis)), 7) for axis in line.T)
        return x + 360 * (self._instance.geographic and x < -180), y

    def get_straight_distance(self, first: Location, second: Location) -> float:
        if not (isinstance(first, tuple) and isinstance(second, tuple)):
            return 0.0 if first == second else math.inf
        if self._instance.geographic:
            return math.dist(*points_on_earth(np.array([first, second], np.float64)).tolist())
        return math.dist(first, second)

    def _compute_legs(self, kind: VehicleType, legs: list[Leg]) -> list[tuple[float, float]]:
        travel, origins, destinations = self._create_travel(kind, legs)
        lengths, durations = travel.distances(origins, destinations), travel.durations(origins, destinations)
        if (is_missing := np.isinf(durations) | np.isinf(lengths)).any():
            points = travel.points
            straight = 0.0 if points is None else np.linalg.norm(points[origins] - points[destinations], axis=1)
            lengths = np.where(is_missing, straight, lengths)
            durations = np.where(is_missing, np.round(straight / FALLBACK_METRES_PER_SECOND), durations)
        return list(zip(lengths.tolist(), durations.tolist(), strict=True))

    def _create_travel(self, kind: VehicleType, legs: list[Leg]) -> tuple[Travel, Ints, Ints]:
        instance = self._instance
        if instance.matrix is not None:
            own = [profile[1:] for profile in instance.profiles if profile.name == kind.profile]
            lengths, durations = own[0] if own else (instance.matrix, instance.duration_matrix)
            origins, destinations = np.array(legs, np.int64).T
            return MatrixTravel(lengths, durations, instance.rounding, self._speed), origins, destinations
        coordinates, origins = np.array(legs, np.float64).reshape(-1, 2), np.arange(0, 2 * len(legs), 2)
        if instance.roads:
            return RoadTravel(instance.roads.for_vehicle(kind.on_roads), coordinates), origins, origins + 1
        points = points_on_earth(coordinates) if instance.geographic else coordinates
        return StraightTravel(points, instance.rounding, self._speed), origins, origins + 1
