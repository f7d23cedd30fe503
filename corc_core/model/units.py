"""Demands and capacities as whole numbers of a small unit, so that 0.1 + 0.2 fits in 0.3."""

import numpy as np

from corc_core.arrays import Bools, Floats, Ints

MAX_DECIMALS = 9
# Sums of loads stay exact as floats below this.
MAX_UNITS = 2.0**53


def load_scale(demands: Floats, capacities: Floats) -> int:
    """The smallest power of ten that makes every value whole, as far as the sums stay exact."""
    values = np.concatenate((demands, capacities))
    largest = max(float(demands.sum()), float(capacities.max()))
    scale = 1
    while scale < 10**MAX_DECIMALS and largest * scale * 10 < MAX_UNITS and not _is_whole(values * scale).all():
        scale *= 10
    return scale


def demand_units(demands: Floats, scale: int | Ints) -> Ints:
    """Digits beyond the scale round up, and capacities' down, so that no vehicle is ever overloaded."""
    scaled = demands * scale
    return np.where(_is_whole(scaled), np.rint(scaled), np.ceil(scaled)).astype(np.int64)


def capacity_units(capacities: Floats, scale: int | Ints) -> Ints:
    scaled = capacities * scale
    return np.where(_is_whole(scaled), np.rint(scaled), np.floor(scaled)).astype(np.int64)


def plain_number(value: float) -> int | float:
    """784 rather than 784.0, and no digits that only rounding errors put there."""
    value = round(float(value), MAX_DECIMALS) if abs(value) < 1e3 else round(float(value), 6)
    return int(value) if value.is_integer() else value


def _is_whole(values: Floats) -> Bools:
    return np.abs(values - np.rint(values)) <= 1e-15 * values
