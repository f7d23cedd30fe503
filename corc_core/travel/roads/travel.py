"""Travel along roads, worked out when it is asked for."""

from collections import deque
from functools import cached_property

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.travel.distances import Rounding, Speed, points_on_earth
from corc_core.travel.interface import Travel
from corc_core.travel.roads.router import Spots
from corc_core.travel.roads.source import Roads
from corc_core.travel.roads.vehicle import CAR

# The evaluator asks for the same few sets of legs several times over, as lengths and as times.
RECENT_QUESTIONS = 6
# A truck does not reach a stop from which it must stay this much farther than a car would.
MAX_EXTRA_WALK_METRES = 50.0


class RoadTravel(Travel):
    """Each leg is the fastest way for the roads' vehicle, in whole metres and whole seconds."""

    rounding = Rounding.NONE
    speed = Speed()

    def __init__(self, roads: Roads, lon_lat: Floats) -> None:
        self.roads, self.lon_lat = roads, lon_lat
        self.points = points_on_earth(lon_lat)
        self._given: tuple[Ints, Floats] | None = None
        self._recent: deque[tuple[Ints, Ints, Floats]] = deque(maxlen=RECENT_QUESTIONS)

    def __len__(self) -> int:
        return len(self.lon_lat)

    @property
    def symmetric(self) -> bool:
        return False

    @property
    def metric(self) -> bool:
        return False

    @cached_property
    def spots(self) -> Spots:
        """Where each place meets the road."""
        lon, lat = self.lon_lat.T
        wrapped = np.column_stack((np.where(lon > 180, lon - 360, lon), lat))
        spots = self.roads.router.locate(wrapped, self.roads.snap_limit)
        if self.roads.map_key and self.roads.vehicle.is_bulky:
            by_car = self.roads.for_vehicle(CAR).router.locate(wrapped, self.roads.snap_limit).gap
            kept_out = spots.gap > by_car + MAX_EXTRA_WALK_METRES
            spots.street[kept_out], spots.gap[kept_out] = -1, by_car[kept_out]
        return spots

    def distances(self, origins: Ints | int, destinations: Ints | int) -> Floats:
        return self._legs(origins, destinations)[0].copy()

    def durations(self, origins: Ints | int, destinations: Ints | int) -> Floats:
        return self._legs(origins, destinations)[1].copy()

    def among(self, places: Ints) -> "RoadTravel":
        part = RoadTravel(self.roads, self.lon_lat[places])
        if "spots" in vars(self):
            part.spots = self.spots.take(places)
        return part

    def tables(self) -> tuple[Floats, Floats]:
        metres, seconds = (np.array(table, np.float64, order="C") for table in self.roads.router.among(self.spots))
        np.fill_diagonal(metres, 0)
        np.fill_diagonal(seconds, 0)
        return metres, seconds

    def remember(self, origins: Ints, destinations: Ints, legs: Floats) -> None:
        """Take these metres and seconds as given, in place of any that were given before."""
        keys, first = np.unique(origins.astype(np.int64) * len(self) + destinations, return_index=True)
        self._given = (keys, legs[:, first]) if len(keys) else None
        self._recent.clear()

    def _legs(self, origins: Ints | int, destinations: Ints | int) -> Floats:
        """Metres, then seconds, each shaped as the pairs are."""
        origins, destinations = (np.array(ends) for ends in np.broadcast_arrays(origins, destinations))
        for asked_origins, asked_destinations, legs in list(self._recent):
            if np.array_equal(origins, asked_origins) and np.array_equal(destinations, asked_destinations):
                return legs
        legs = self._given_legs(origins.ravel(), destinations.ravel())
        if len(missing := np.flatnonzero(np.isnan(legs[0]))):
            legs[:, missing] = self._work_out(origins.ravel()[missing], destinations.ravel()[missing])
        legs = legs.reshape(2, *origins.shape)
        self._recent.append((origins, destinations, legs))
        return legs

    def _given_legs(self, origins: Ints, destinations: Ints) -> Floats:
        """NaN for the others."""
        legs = np.tile(np.where(origins == destinations, 0, np.nan), (2, 1))
        if self._given is not None:
            (keys, given), asked = self._given, origins.astype(np.int64) * len(self) + destinations
            found = np.minimum(np.searchsorted(keys, asked), len(keys) - 1)
            legs = np.where(keys[found] == asked, given[:, found], legs)
        return legs

    def _work_out(self, origins: Ints, destinations: Ints) -> Floats:
        places, numbers = np.unique(np.concatenate((origins, destinations)), return_inverse=True)
        return np.array(self.roads.router.pairs(self.spots.take(places), *np.split(numbers, 2)))
