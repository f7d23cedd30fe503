"""Finds the nearest point of a street, through a grid of the map's straight segments."""

import math
from enum import IntEnum
from typing import NamedTuple

from corc_core.arrays import Bools, Floats, Ints
from corc_core.runtime.jit import entry, inline, step
from corc_core.travel.roads.costs import EQUATOR_METRES_PER_DEGREE

CELL_DEGREES = 0.002
COLUMNS = 1 << 18
FIRST_RADIUS = 40.0


class Reach(IntEnum):
    """How a street can be reached from the road network, and left again."""

    ALWAYS = 0
    PRIVATE = 1
    PART_TIME = 2
    ON_FOOT = 3
    NEVER = 4


class Grid(NamedTuple):
    """Sorted cells, each with a segment that touches it, named by its first point, and that segment's street."""

    cell: Ints
    point: Ints
    street: Ints


@entry
def snap_points(
    grid: Grid, shape: Floats, usable: Bools, lon_lat: Floats, limit: float, entries: Ints, found: Floats
) -> None:
    """For each place: the nearest usable entry or -1, then the share along its segment and the metres to it."""
    for index in range(len(lon_lat)):
        radius = min(FIRST_RADIUS, limit)
        while True:
            entries[index] = _nearest(grid, shape, usable, lon_lat[index, 0], lon_lat[index, 1], radius, found[index])
            if entries[index] >= 0 or radius >= limit:
                break
            radius = min(4 * radius, limit)


@step
def _nearest(grid: Grid, shape: Floats, usable: Bools, lon: float, lat: float, radius: float, found: Floats) -> int:
    squeeze = max(math.cos(math.radians(lat)), 1e-6)
    reach = radius / EQUATOR_METRES_PER_DEGREE
    west, east = _cell(max(lon - reach / squeeze, -180.0)), _cell(min(lon + reach / squeeze, 180.0))
    best, least = -1, reach * reach
    for row in range(_cell(max(lat - reach, -90.0)), _cell(min(lat + reach, 90.0)) + 1):
        index = _first_from(grid.cell, row * COLUMNS + west)
        while index < len(grid.cell) and grid.cell[index] <= row * COLUMNS + east:
            point = grid.point[index]
            x, y = (shape[point, 0] - lon) * squeeze, shape[point, 1] - lat
            dx, dy = (shape[point + 1, 0] - shape[point, 0]) * squeeze, shape[point + 1, 1] - shape[point, 1]
            share = min(max(-(x * dx + y * dy) / max(dx * dx + dy * dy, 1e-30), 0.0), 1.0)
            square = (x + share * dx) ** 2 + (y + share * dy) ** 2
            if square <= least and usable[grid.street[index]]:
                best, least, found[0] = index, square, share
            index += 1
    found[1] = math.sqrt(least) * EQUATOR_METRES_PER_DEGREE
    return best


@inline
def _cell(degrees: float) -> int:
    return int((degrees + 180) / CELL_DEGREES)


@inline
def _first_from(cells: Ints, cell: int) -> int:
    low, high = 0, len(cells)
    while low < high:
        middle = (low + high) >> 1
        if cells[middle] < cell:
            low = middle + 1
        else:
            high = middle
    return low
