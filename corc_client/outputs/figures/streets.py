"""The streets that a plan's routes follow, for every output that draws them."""

import json
import warnings
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from corc_core.arrays import Floats, Ints, offsets_of, runs_of
from corc_core.errors import RoadsError
from corc_core.jobs.driven import driven_pairs
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance
from corc_core.travel.distances import points_on_earth
from corc_core.travel.interface import NOWHERE
from corc_core.travel.roads.router import Lines
from corc_core.travel.roads.shapes import Backdrop, backdrop
from corc_core.travel.roads.source import CREDIT as CREDIT
from corc_core.travel.roads.source import Roads
from corc_core.travel.roads.travel import RoadTravel

MAX_BACKDROP_POINTS = 1_000_000
LONG_LEG_POINTS = 100
MARGIN_SHARE, MARGIN_DEGREES = 0.25, 0.01


class Streets(NamedTuple):
    """A line for each leg. Route r drives the legs from `first_leg[r]` up to the next route's first."""

    first_leg: Ints
    legs: Lines

    def of_route(self, route: int) -> Floats:
        """Its longitudes and latitudes: at least two, unless it has no leg."""
        start, end = self.legs.first[self.first_leg[route : route + 2]]
        line = self.legs.lon_lat[start:end]
        moves = np.append(True, (line[1:] != line[:-1]).any(axis=1))[: len(line)]
        return line[moves] if moves.sum() > 1 else line[:2]

    def leg_lengths(self, route: int) -> Floats:
        """In metres, along the lines."""
        first = self.legs.first[self.first_leg[route] : self.first_leg[route + 1] + 1]
        points = points_on_earth(self.legs.lon_lat[first[0] : first[-1]])
        along = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
        return along[first[1:] - first[0] - 1] - along[first[:-1] - first[0]]

    def thinned(self, most_points: int) -> "Streets":
        """With about so many points at most. Only long legs lose any."""
        first, lon_lat = self.legs
        if len(lon_lat) <= most_points:
            return self
        sizes = np.diff(first)
        steps = np.repeat(np.where(sizes > LONG_LEG_POINTS, 2 * len(lon_lat) // most_points, 1), sizes)
        kept = (np.arange(len(lon_lat)) - np.repeat(first[:-1], sizes)) % steps == 0
        kept[first[1:] - 1] = True
        return Streets(self.first_leg, Lines(offsets_of(kept.astype(np.int64))[first], lon_lat[kept]))


NO_STREETS = Streets(np.zeros(1, np.int64), Lines(np.zeros(1, np.int64), np.empty((0, 2))))
_known: WeakKeyDictionary[Plan, Streets | None] = WeakKeyDictionary()


def streets_of(plan: Plan) -> Streets | None:
    """None unless the plan is on roads that can be asked. A leg with no road is drawn straight."""
    if plan not in _known:
        _known[plan] = _follow(plan)
    return _known[plan]


def _roads_to_draw(instance: Instance) -> list[RoadTravel]:
    """Those that it drives on, or those that were given beside VROOM's matrices for the geometry alone."""
    if instance.roads or "drawn_on" not in instance.annotations or instance.coordinates is None:
        return instance.road_travels
    lon_lat = np.zeros_like(instance.coordinates, np.float64)
    lon_lat[instance.problem.places] = instance.coordinates
    roads = Roads(**json.loads(instance.annotations["drawn_on"]))
    return [RoadTravel(roads, lon_lat[: instance.problem.places.max() + 1])]


def _follow(plan: Plan) -> Streets | None:
    if not (len(plan.tours) and _roads_to_draw(plan.instance)):
        return None
    return trace_legs(plan.instance, plan.tours.vehicles, *driven_pairs(plan.instance.problem, plan.tours))


def trace_legs(instance: Instance, vehicles: Ints, route: Ints, origins: Ints, destinations: Ints) -> Streets | None:
    """Return the streets between pairs of places. `route` has each pair's index in `vehicles`, in ascending order."""
    if not (len(route) and (travels := _roads_to_draw(instance))):
        return None
    profiles = np.minimum(instance.problem.vehicles[vehicles].column("profile")[route], len(travels) - 1)
    starts, sizes, points = np.zeros(len(route), np.int64), np.zeros(len(route), np.int64), np.empty((0, 2))
    for profile in np.unique(profiles).tolist():
        own = profiles == profile
        try:
            first, sizes[own], lon_lat = _legs(travels[profile], origins[own], destinations[own])
        except RoadsError as error:
            warnings.warn(f"the routes are drawn as straight lines: {error}", stacklevel=2)
            return None
        starts[own], points = first + len(points), np.concatenate((points, lon_lat))
    legs = Lines(offsets_of(sizes), points[runs_of(starts, sizes)])
    return Streets(offsets_of(np.bincount(route, minlength=len(vehicles))), legs)


def _legs(travel: RoadTravel, origins: Ints, destinations: Ints) -> tuple[Ints, Ints, Floats]:
    """Each leg's first point and its number of points, then the points."""
    # One long walk asks OSRM the least. It jumps where a route ends elsewhere than the next one starts.
    jumps = origins != np.append(NOWHERE, destinations[:-1])
    lines = travel.roads.router.follow(
        travel.spots.take(np.insert(destinations, np.flatnonzero(jumps), origins[jumps]))
    )
    own = np.arange(len(origins)) + np.cumsum(jumps) - 1
    starts, sizes = lines.first[own], np.diff(lines.first)[own]
    straight = sizes < 2
    ends = np.column_stack((origins, destinations))[straight].ravel()
    starts[straight], sizes[straight] = len(lines.lon_lat) + 2 * np.arange(straight.sum()), 2
    return starts, sizes, np.concatenate((lines.lon_lat, travel.spots.lon_lat[ends]))


def network_around(plan: Plan, streets: Streets) -> Backdrop | None:
    """The map's own streets in and around the plan. OSRM has none to give."""
    network = next((travel.roads.network for travel in _roads_to_draw(plan.instance)), None)
    if network is None:
        return None
    points = streets.legs.lon_lat if len(plan.tours) else np.asarray(plan.instance.coordinates)
    low, high = points.min(axis=0), points.max(axis=0)
    margin = MARGIN_SHARE * (high - low) + MARGIN_DEGREES
    return backdrop(network.arrays, low - margin, high + margin, MAX_BACKDROP_POINTS)
