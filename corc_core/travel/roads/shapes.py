"""The course of streets, for drawing."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corc_core.arrays import Bools, Floats, Ints, offsets_of, runs_of
from corc_core.travel.roads.router import Lines

MapArrays = Mapping[str, NDArray[Any]]


class Trace(NamedTuple):
    """The stretches that ways drive, end to end: each is a link, from one share of its length to another."""

    first: Ints
    link: Ints
    shares: Floats


class Backdrop(NamedTuple):
    """Streets to draw beneath a plan. A one-way street's line runs the way that it is driven."""

    lines: Lines
    major: Bools
    one_way: Bools


def lines_of(arrays: MapArrays, trace: Trace) -> Lines:
    """A line for each way."""
    street, backwards = trace.link // 2, trace.link % 2 == 1
    first, points = _points_of(arrays, street, backwards)
    sizes = np.diff(first)
    metres = arrays["along"][arrays["first_point"][street + 1] - 1].astype(np.float64)
    along = np.where(
        np.repeat(backwards, sizes), np.repeat(metres, sizes) - arrays["along"][points], arrays["along"][points]
    )
    # With the stretches laid a metre apart on one scale, one interpolation cuts them all to length.
    offset = np.cumsum(metres + 1) - (metres + 1)
    scale = along + np.repeat(offset, sizes)
    cut = np.clip(scale, *(np.repeat(offset + share * metres, sizes) for share in trace.shares.T))
    if not len(cut):
        return Lines(np.zeros_like(trace.first), np.empty((0, 2)))
    lon_lat = np.column_stack([np.interp(cut, scale, degrees) for degrees in arrays["shape"][points].T]).round(7)
    is_new = np.append(True, (lon_lat[1:] != lon_lat[:-1]).any(axis=1))
    is_new[first[trace.first[trace.first < len(street)]]] = True
    return Lines(offsets_of(is_new.astype(np.int64))[first[trace.first]], lon_lat[is_new])


def backdrop(arrays: MapArrays, south_west: Floats, north_east: Floats, most_points: int) -> Backdrop:
    """The streets that touch a box. If they have too many points, the fastest streets are kept."""
    first_point = arrays["first_point"]
    is_inside = ((arrays["shape"] >= south_west) & (arrays["shape"] <= north_east)).all(axis=1)
    street = np.flatnonzero(np.logical_or.reduceat(is_inside, first_point[:-1]))
    seconds = arrays["link_seconds"].reshape(-1, 2)[street]
    pace = seconds.min(axis=1) / np.maximum(arrays["along"][first_point[street + 1] - 1], 1e-9)
    order = np.lexsort((pace.round(3), ~arrays["major"][street]))
    kept = np.sort(order[np.cumsum(np.diff(first_point)[street[order]]) <= most_points])
    street, is_closed = street[kept], np.isinf(seconds[kept])
    first, points = _points_of(arrays, street, is_closed[:, 0])
    return Backdrop(Lines(first, arrays["shape"][points]), arrays["major"][street], is_closed[:, 0] | is_closed[:, 1])


def _points_of(arrays: MapArrays, street: Ints, backwards: Bools) -> tuple[Ints, Ints]:
    """Where each street's points start when laid end to end, and those points in driving order."""
    starts, ends = arrays["first_point"][street], arrays["first_point"][street + 1]
    points, sizes = runs_of(starts, ends - starts), ends - starts
    return offsets_of(sizes), np.where(
        np.repeat(backwards, sizes), np.repeat(starts + ends - 1, sizes) - points, points
    )
