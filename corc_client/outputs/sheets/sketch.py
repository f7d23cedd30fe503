"""A small map of one route, as lines and marks for either paper or a phone to draw."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corc_client.outputs.figures.paths import coordinates_of, layout_of, paths_of
from corc_client.outputs.figures.streets import CREDIT, network_around, streets_of
from corc_core.arrays import Floats
from corc_core.jobs.plan import Plan
from corc_core.travel.distances import points_on_earth
from corc_core.travel.layout import flat_layout
from corc_core.travel.roads.shapes import Backdrop

MARGIN, MARK_RADIUS = 16.0, 6.5
MAX_STREETS = 2_500


@dataclass(frozen=True, eq=False)
class Sketch:
    """In a frame whose x runs east and whose y runs south. `numbers` are the stops that have room for theirs."""

    width: float
    height: float
    streets: list[Floats]
    line: Floats
    terminals: Floats
    stops: Floats
    numbers: list[int]
    note: str


class Sketcher:
    """Draws the routes of one plan."""

    def __init__(self, plan: Plan) -> None:
        instance = plan.instance
        self._plan, self._paths, self._streets = plan, paths_of(plan), streets_of(plan)
        self._points = coordinates_of(instance) if instance.geographic else layout_of(instance)
        self.note = f"Roads {CREDIT}" if self._streets else "Schematic" if instance.coordinates is None else ""

    def course_of(self, route: int) -> Floats:
        """Along the streets if they are known, and else from stop to stop."""
        line = self._streets.of_route(route) if self._streets else ()
        return np.asarray(line) if len(line) else self._points[self._paths.stops_of(route)]

    def sketch(self, route: int, width: float, height: float) -> Sketch:
        path, own = self._paths.stops_of(route), self._plan.tours.stops_of(route)
        course, origin = self.course_of(route), self._points[path[:1]]

        def flat(points: Floats) -> Floats:
            if self._plan.instance.geographic:
                points = flat_layout(points_on_earth(np.concatenate((origin, points))))[1:]
            return points * (1, -1)

        extent = flat(np.concatenate((course, self._points[path])))
        low, high, frame = extent.min(axis=0), extent.max(axis=0), np.array([width, height])
        scale = 1 / (((high - low) / (frame - 2 * MARGIN)).max() or 1.0)

        def framed(points: Floats) -> Floats:
            return (flat(points) - (low + high) / 2) * scale + frame / 2

        stops, streets = framed(self._points[own]), list[Floats]()
        if network := self._network:
            first, lon_lat = network.lines
            reach = np.ptp(course, axis=0).max() * 1.5 + 1e-3
            near = (np.abs(lon_lat[first[:-1]] - (course.min(axis=0) + course.max(axis=0)) / 2) < reach).all(axis=1)
            for chosen in (near, near & network.major):
                if not streets and chosen.sum() <= MAX_STREETS:
                    lines = (framed(lon_lat[first[each] : first[each + 1]]) for each in np.flatnonzero(chosen))
                    streets = [_thinned(line) for line in lines if ((line > 0) & (line < frame)).all(axis=1).any()]
        terminals = framed(self._points[np.setdiff1d(path, own)])
        return Sketch(width, height, streets, _thinned(framed(course)), terminals, stops, _with_room(stops), self.note)

    @cached_property
    def _network(self) -> Backdrop | None:
        return network_around(self._plan, self._streets) if self._streets else None


def _thinned(line: Floats) -> Floats:
    """Without the points that no eye could tell from the one before."""
    coarse = np.rint(line * 2)
    return line[np.append(True, (coarse[1:] != coarse[:-1]).any(axis=1))]


def _with_room(stops: Floats) -> list[int]:
    taken: list[int] = []
    for index, stop in enumerate(stops):
        if (np.hypot(*(stops[taken] - stop).T) >= 2 * MARK_RADIUS).all():
            taken.append(index)
    return taken
