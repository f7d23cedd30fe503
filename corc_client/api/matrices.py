"""The whole tables of an instance on roads, for other tools."""

from collections.abc import Iterator

import numpy as np

from corc_client.inputs.files.faults import bad_option
from corc_core.arrays import Floats
from corc_core.limits import check_customer_count
from corc_core.model.instance import Instance
from corc_core.travel.roads.travel import RoadTravel

ROWS_AT_ONCE = 500


def road_matrices(instance: Instance) -> tuple[Floats, Floats]:
    """Metres and seconds from each row of the instance to each other; infinite where there is no road."""
    metres, seconds = np.concatenate(list(road_rows(instance)), axis=1)
    return metres, seconds


def road_rows(instance: Instance) -> Iterator[Floats]:
    """`road_matrices` a few rows at a time: each block is the metres, then the seconds."""
    if not isinstance(travel := instance.problem.travel, RoadTravel):
        raise bad_option("a matrix needs roads: give `roads` or `osrm`")
    check_customer_count(instance.customers, matrix=True)
    places = instance.problem.places
    spots = travel.spots.take(places)
    for start in range(0, len(places), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        yield np.where(places[rows, None] == places, 0, travel.roads.router.table(spots.take(rows), spots))
