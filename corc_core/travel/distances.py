"""How a leg's length is rounded, how long it takes, and where a latitude lies in space."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from corc_core.arrays import Floats

EARTH_RADIUS = 6_371_008.8
# A larger search may have legs a hair off. A smaller one may find the very best plan, which a metre can decide.
FEWEST_APPROXIMATED = 200


class Rounding(StrEnum):
    """What is done to each leg's length. `dimacs` cuts it off after one decimal."""

    NEAREST = "nearest"
    NONE = "none"
    FLOOR = "floor"
    CEIL = "ceil"
    DIMACS = "dimacs"

    def apply(self, lengths: Floats) -> Floats:
        match self:
            case Rounding.NEAREST:
                return np.floor(lengths + 0.5)
            case Rounding.FLOOR:
                return np.floor(lengths)
            case Rounding.CEIL:
                return np.ceil(lengths)
            case Rounding.DIMACS:
                return np.floor(10 * lengths) / 10
        return lengths


class Speed(NamedTuple):
    """Turns lengths into times, where no table of durations says better."""

    distance_per_time: float = 1.0
    whole_seconds: bool = False

    def durations(self, lengths: Floats) -> Floats:
        times = lengths / self.distance_per_time
        return np.floor(times + 0.5) if self.whole_seconds else times


def points_on_earth(lon_lat: Floats) -> Floats:
    """Earth-centred positions in metres, which have no seam at the poles or the 180th meridian."""
    lon, lat = np.radians(lon_lat).T
    return EARTH_RADIUS * np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))
