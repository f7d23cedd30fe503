"""The streets in the picture of a plan on roads."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from corc_client.outputs import style
from corc_client.outputs.figures.streets import Streets, network_around
from corc_core.arrays import Bools, Floats, runs_of
from corc_core.jobs.plan import Plan
from corc_core.travel.distances import points_on_earth
from corc_core.travel.layout import flat_layout
from corc_core.travel.roads.router import Lines

POINTS_PER_PATH = 2_000


def draw_streets(axes: Axes, plan: Plan, streets: Streets, width: float) -> None:
    """The network, and over it every leg."""

    def draw(lines: Lines, chosen: Bools, colour: str, line_width: float, layer: int) -> None:
        sizes = np.diff(lines.first)[chosen]
        points = _in_kilometres(plan, lines.lon_lat[runs_of(lines.first[:-1][chosen], sizes)])
        broken = np.insert(points, np.cumsum(sizes)[:-1], np.nan, axis=0)
        pieces = [broken[start : start + POINTS_PER_PATH + 1] for start in range(0, len(broken), POINTS_PER_PATH)]
        look = {"colors": colour, "linewidths": line_width, "zorder": layer, "capstyle": "round"}
        axes.add_collection(LineCollection(pieces, **look), autolim=False)  # type: ignore[arg-type]

    if network := network_around(plan, streets):
        draw(network.lines, ~network.major, "#dde1e8", 0.7 * width, 1)
        draw(network.lines, network.major, "#c5ccd6", 1.6 * width, 2)
    colours = np.repeat(np.arange(len(plan.tours)) % len(style.ROUTE_COLOURS), np.diff(streets.first_leg))
    for index, colour in enumerate(style.ROUTE_COLOURS[: len(plan.tours)]):
        draw(streets.legs, colours == index, colour, width, 3)


def corners_of(plan: Plan, streets: Streets) -> Floats:
    """Of the box around every leg, which may reach well beyond the stops."""
    points = _in_kilometres(plan, streets.legs.lon_lat)
    return np.array([points.min(axis=0), points.max(axis=0)])


def _in_kilometres(plan: Plan, lon_lat: Floats) -> Floats:
    """East and north of the first depot."""
    assert plan.instance.coordinates is not None
    return flat_layout(points_on_earth(np.concatenate((plan.instance.coordinates[:1], lon_lat))))[1:] / 1000
