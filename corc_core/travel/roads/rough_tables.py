"""A partition's tables from a small share of their legs, for a router that is slow.

A search uses short legs, and those at depots. These are exact, and a far leg is taken to run by way of a landmark.
One that the search does pick is exact from the next slice on, and the server always costs the true one.
"""

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.travel.roads.osrm import Osrm
from corc_core.travel.roads.travel import RoadTravel

# Up to here, the whole table takes hardly more requests.
MAX_PLACES_IN_FULL = 350
NEIGHBOURS = 30
LANDMARK_SHARE = 0.04
LANDMARKS_TRIED = 3


def is_worth_roughing(travel: RoadTravel) -> bool:
    """Whether fetching its whole table would take long."""
    return bool(travel.roads.osrm) and len(travel) > MAX_PLACES_IN_FULL


def rough_tables(travel: RoadTravel, terminals: Ints, origins: Ints, destinations: Ints) -> tuple[Floats, Floats]:
    """Exact at `terminals`, between near places, and for the given legs."""
    from scipy.spatial import cKDTree  # Slow to import.

    router, spots, size = travel.roads.router, travel.spots, len(travel)
    assert isinstance(router, Osrm)
    # Drawn by position, so that a place is a landmark in every partition or in none.
    is_landmark = (spots.lon_lat @ (7_654_321.0, 1_234_567.0)) * np.pi % 1 < LANDMARK_SHARE
    is_landmark[terminals] = is_landmark[0] = True
    near = np.zeros((size, size), bool)
    near[np.arange(size)[:, None], cKDTree(travel.points).query(travel.points, NEIGHBOURS)[1]] = True
    near[origins, destinations] = True
    legs = router.partly(spots, is_landmark, near | near.T)

    landmarks, best = np.flatnonzero(is_landmark), np.full_like(legs, np.inf)
    for via in landmarks[np.argsort(legs[1][:, landmarks], axis=1)[:, :LANDMARKS_TRIED]].T:
        detour = legs[:, np.arange(size), via][:, :, None] + legs[:, via]
        best = np.where(detour[1] < best[1], detour, best)
    metres, seconds = np.where(np.isnan(legs), best, legs)
    return metres, seconds
