"""Driving through traffic. `rules.traffic` is a `traffic_table`."""

import numpy as np

from corc_core.kernels.records import Tours
from corc_core.runtime.jit import inline, step

MOMENT, FACTOR, COVERED = range(3)


@inline
def _row_at(tours: Tours, column: int, value: float) -> tuple[float, int, float]:
    """How many whole cycles lie before a moment, or a time covered; its row; and how far it is into that."""
    table, row = tours.rules.traffic, 0
    cycle = table[len(table) - 1, column]
    cycles = 0.0 if 0 <= value < cycle else np.floor(value / cycle)
    value -= cycles * cycle
    while row < len(table) - 2 and table[row + 1, column] <= value:
        row += 1
    return cycles, row, value - table[row, column]


@inline
def covered(tours: Tours, moment: float) -> float:
    """How much usual driving time fits between time 0 and this moment."""
    table, (cycles, row, into) = tours.rules.traffic, _row_at(tours, MOMENT, moment)
    return cycles * table[len(table) - 1, COVERED] + table[row, COVERED] + into * table[row, FACTOR]


@inline
def get_period(tours: Tours, moment: float) -> tuple[float, float]:
    """The speed factor at `moment`, and the time until its period ends."""
    table, (_, row, into) = tours.rules.traffic, _row_at(tours, MOMENT, moment)
    return table[row, FACTOR], table[row + 1, MOMENT] - table[row, MOMENT] - into


@step
def _in_traffic(tours: Tours, moment: float, drive: float) -> float:
    if drive == 0 or not np.isfinite(moment + drive):
        return moment + drive
    table, (cycles, row, into) = tours.rules.traffic, _row_at(tours, COVERED, covered(tours, moment) + drive)
    return cycles * table[len(table) - 1, MOMENT] + table[row, MOMENT] + into / table[row, FACTOR]


@inline
def after_driving(tours: Tours, moment: float, drive: float) -> float:
    """The arrival after a leg that usually takes `drive`. For a negative one, the departure before it."""
    return _in_traffic(tours, moment, drive) if len(tours.rules.traffic) else moment + drive


@inline
def soonest_after(tours: Tours, moment: float, drive: float) -> float:
    """`after_driving` for the summaries. A leg may hold a reload, and then the fastest hour's speed bounds it."""
    if not len(tours.rules.traffic):
        return moment + drive
    return moment + drive * tours.rules.fastest if tours.rules.uses.trips else _in_traffic(tours, moment, drive)


@step
def next_rise(tours: Tours, moment: float) -> tuple[float, bool]:
    """When speeds next go up, and whether that is their very next change."""
    table, (cycles, first, _) = tours.rules.traffic, _row_at(tours, MOMENT, moment)
    rows = len(table) - 1
    for turn in range(rows):
        row = (first + turn) % rows
        if table[row + 1, FACTOR] > table[row, FACTOR]:
            return (cycles + (first + turn) // rows) * table[rows, MOMENT] + table[row + 1, MOMENT], turn == 0
    return np.inf, False
