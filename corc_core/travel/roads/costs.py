"""The whole numbers in which the road engine counts, so that every search agrees on a leg exactly.

A *key* holds the weight that a search minimises above the length, so one sum carries both and length breaks ties.
Weights and times are in hundredths of a second, and lengths in centimetres.
"""

import numpy as np

from corc_core.arrays import Floats, Ints

PER_UNIT = 100
LENGTH_BITS = 32
LENGTH_MASK = (1 << LENGTH_BITS) - 1
NO_WAY = 1 << 61
# The WGS 84 ellipsoid.
EQUATOR_METRES_PER_DEGREE = 111_319.49
ECCENTRICITY_SQUARED = 0.00669438


def hundredths(values: Floats) -> Ints:
    """Seconds or metres, as the engine counts them."""
    return np.rint(values * PER_UNIT).astype(np.int64)


def keys_of(weights: Floats, metres: Floats) -> Ints:
    """The keys of ways with these weights, in seconds, and these lengths."""
    return (hundredths(weights) << LENGTH_BITS) + hundredths(metres)


def metres_east_north(origins: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """The step between nearby longitudes and latitudes."""
    latitude = np.radians((origins[:, 1] + targets[:, 1]) / 2)
    flattening = 1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    scale = EQUATOR_METRES_PER_DEGREE / np.sqrt(flattening)
    east = ((targets[:, 0] - origins[:, 0] + 180) % 360 - 180) * np.cos(latitude)
    north = (targets[:, 1] - origins[:, 1]) * (1 - ECCENTRICITY_SQUARED) / flattening
    return east * scale, north * scale
