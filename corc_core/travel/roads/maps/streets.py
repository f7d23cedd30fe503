"""Cuts ways into streets, each from one junction to the next. Street s is driven as link 2s, or backwards as 2s + 1."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from corc_core.arrays import Bools, Floats, Ints, offsets_of, runs_of
from corc_core.travel.roads.costs import metres_east_north
from corc_core.travel.roads.maps.osm import Ways
from corc_core.travel.roads.maps.tags import Access, Obstacle, Road, Stopping


@dataclass(frozen=True, eq=False)
class Streets:
    """The road network before any rule about turning."""

    # For each point of each street: where it is, and how many metres along its street.
    lon_lat: Floats
    along: Floats
    # For each street.
    first_point: Ints
    way_id: Ints
    stopping: Ints
    roundabout: Bools
    major: Bools
    # Streets with the same number are joined by ways of some kind, if only on foot.
    landmass: Ints
    # For each link. A closed one takes infinitely long.
    tail: Ints
    seconds: Floats
    reluctance: Floats
    access: Ints
    # For each junction.
    node_id: Ints
    junction_lon_lat: Floats
    delay: Floats
    gate: Ints  # who may pass it

    @property
    def can_stop(self) -> Bools:
        """Whether a stop can ever be served from each street."""
        return self.stopping != Stopping.NEVER

    @property
    def head(self) -> Ints:
        """The junction at which each link ends."""
        return self.tail.reshape(-1, 2)[:, ::-1].ravel()

    @property
    def metres(self) -> Floats:
        """The length of each link."""
        return np.repeat(self.along[self.first_point[1:] - 1], 2)

    def bearings(self) -> Floats:
        """The direction in which each link sets out, in degrees clockwise from north."""
        starts, ends = self.first_point[:-1], self.first_point[1:] - 1
        origins, nexts = np.column_stack((starts, ends)).ravel(), np.column_stack((starts + 1, ends - 1)).ravel()
        return np.degrees(np.arctan2(*metres_east_north(self.lon_lat[origins], self.lon_lat[nexts])))


def cut_into_streets(ways: Ways) -> Streets:
    """A junction is where ways meet or end, or where something holds traffic up."""
    nodes, lon_lat = np.asarray(ways.nodes), np.asarray(ways.lon_lat).reshape(-1, 2)
    way_first = offsets_of(np.asarray(ways.sizes))
    ids, first_seen, numbers, uses = np.unique(nodes, return_index=True, return_inverse=True, return_counts=True)
    is_junction = (uses > 1) | np.isin(ids, list(ways.obstacles))
    is_junction[numbers[way_first[:-1]]] = is_junction[numbers[way_first[1:] - 1]] = True
    junction_of = (np.cumsum(is_junction, dtype=np.int32) - 1)[numbers]

    cuts = np.flatnonzero(is_junction[numbers])
    way_of_cut = np.searchsorted(way_first, cuts, side="right") - 1
    within_way = way_of_cut[:-1] == way_of_cut[1:]
    starts, ends, way = cuts[:-1][within_way], cuts[1:][within_way], way_of_cut[:-1][within_way]
    sizes = ends - starts + 1
    first_point = offsets_of(sizes)
    lon_lat_of_points = lon_lat[runs_of(starts, sizes)]
    along = _metres_along(lon_lat_of_points, first_point)

    road = dict(zip(Road._fields, np.array(ways.roads, np.float32)[way].T, strict=True))
    clear = Obstacle(Access.OPEN, 0.0)
    gate, delay = np.array([ways.obstacles.get(node, clear) for node in ids[is_junction].tolist()]).T
    return Streets(
        lon_lat=lon_lat_of_points,
        along=along,
        first_point=first_point,
        way_id=np.asarray(ways.ids)[way],
        stopping=road["stopping"].astype(np.int8),
        roundabout=road["roundabout"] > 0,
        major=road["major"] > 0,
        landmass=_landmasses(ways)[way],
        tail=np.column_stack((junction_of[starts], junction_of[ends])).ravel(),
        seconds=_link_seconds(road, way, along[first_point[1:] - 1]),
        reluctance=np.column_stack((road["forward_reluctance"], road["backward_reluctance"])).ravel(),
        access=np.column_stack((road["forward_access"], road["backward_access"])).ravel().astype(np.int8),
        node_id=ids[is_junction],
        junction_lon_lat=lon_lat[first_seen[is_junction]],
        delay=delay,
        gate=gate.astype(np.int8),
    )


def _landmasses(ways: Ways) -> Ints:
    """A number for each way, and then for each path, that is shared by all that touch."""
    nodes, sizes = np.concatenate((ways.nodes, ways.path_nodes)), np.concatenate((ways.sizes, ways.path_sizes))
    order = np.argsort(nodes)
    way, is_shared = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)[order], np.diff(nodes[order]) == 0
    touching = (way[:-1][is_shared], way[1:][is_shared])
    graph = csr_array((np.ones(len(touching[0]), bool), touching), shape=(len(sizes), len(sizes)))
    return connected_components(graph, directed=False)[1]


def _metres_along(lon_lat: Floats, first_point: Ints) -> Floats:
    steps = np.concatenate(([0], np.hypot(*metres_east_north(lon_lat[:-1], lon_lat[1:]))))
    steps[first_point[:-1]] = 0
    total = np.cumsum(steps)
    return total - np.repeat(total[first_point[:-1]], np.diff(first_point))


def _link_seconds(road: dict[str, Floats], way: Ints, metres: Floats) -> Floats:
    speeds = np.column_stack((road["forward"], road["backward"])) / 3.6
    driven = metres[:, None] / np.maximum(speeds, 1e-9)
    timetabled = road["seconds"] * metres / np.maximum(np.bincount(way, metres)[way], 1e-9)
    seconds = np.where(road["seconds"][:, None] > 0, timetabled[:, None], driven)
    return np.where(speeds > 0, seconds, np.inf).ravel()
