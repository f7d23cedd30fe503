"""Reads the ways that a vehicle may use from an OpenStreetMap file, whose objects may come in any order."""

import zlib
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from xml.parsers.expat import ExpatError

import osmium
from google.protobuf.message import DecodeError
from osmium.osm import NODE, RELATION, WAY

from corc_core.errors import InputError
from corc_core.travel.roads.maps import tags as rules
from corc_core.travel.roads.maps.formats import unpacked
from corc_core.travel.roads.maps.inspection import Deleted, Versions, check_blocks, deleted_objects, history_error
from corc_core.travel.roads.maps.profile import CAR, Profile

REPORT_EVERY = 20_000
# A line in well-known binary starts with its byte order, its type and its number of points.
WKB_HEADER_DIGITS = 18
DAMAGE = (RuntimeError, ValueError, EOFError, OSError, ExpatError, DecodeError, zlib.error, osmium.InvalidLocationError)

LonLat = tuple[float, float]


class Restriction(NamedTuple):
    """A turn that is forbidden, or the only one allowed, in OpenStreetMap's ids."""

    only: bool
    from_way: int
    via_node: int | None
    via_ways: tuple[int, ...]
    to_way: int


@dataclass
class Ways:
    """Drivable ways, with their nodes laid end to end."""

    ids: "array[int]" = field(default_factory=lambda: array("q"))
    sizes: "array[int]" = field(default_factory=lambda: array("q"))
    roads: list[rules.Road] = field(default_factory=list)
    nodes: "array[int]" = field(default_factory=lambda: array("q"))
    lon_lat: "array[float]" = field(default_factory=lambda: array("d"))
    obstacles: dict[int, rules.Obstacle] = field(default_factory=dict)
    restrictions: list[Restriction] = field(default_factory=list)
    # Footpaths and other ways that are closed to the vehicle, likewise end to end.
    path_sizes: "array[int]" = field(default_factory=lambda: array("q"))
    path_nodes: "array[int]" = field(default_factory=lambda: array("q"))


def read_ways(path: Path, name: str, progress: Callable[[str], None], profile: Profile = CAR) -> Ways:
    """All that matters to the profile in the file that the user calls `name`."""
    try:
        with unpacked(path, name) as (plain, kind):
            if kind == "pbf":
                check_blocks(plain)
            file, reader = (
                osmium.io.File(str(plain), kind),
                _Reader(deleted_objects(plain, kind, name), progress, profile),
            )
            # Only XML is small enough for a look at every node. A history in PBF says so in its header.
            _read(file, name, reader, every_node=kind == "osm")
            reader.add_incomplete(file, name)
    except DAMAGE as error:
        # A full disk is no fault of the map's.
        if isinstance(error, InputError) or getattr(error, "errno", None):
            raise
        raise InputError(f"the map {name} is cut short or damaged ({error}); download it again") from None
    if not reader.ways.ids:
        raise InputError(f"the map {name} has no roads that a {profile.name} may use; it may be cut short")
    return reader.ways


def _read(file: osmium.io.File, name: str, reader: "_Reader", every_node: bool) -> None:
    """All the nodes first, wherever in the file they stand."""
    versions, locations = Versions(), osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    with osmium.io.Reader(file, NODE) as nodes:
        if nodes.header().has_multiple_object_versions:
            raise history_error(name)
        osmium.apply(
            nodes,
            locations,
            *[versions] * every_node,
            osmium.filter.KeyFilter(*rules.node_keys(reader.profile)),
            reader,
        )
    with osmium.io.Reader(file, WAY | RELATION) as others:
        wanted = osmium.filter.KeyFilter("highway", "route")
        wanted.enable_for(WAY)
        osmium.apply(others, versions, wanted, locations, reader)
    if versions.differ():
        raise history_error(name)


class _Reader:
    """Osmium calls the method of each object's kind."""

    def __init__(self, deleted: Deleted, progress: Callable[[str], None], profile: Profile) -> None:
        self.ways, self.profile, self._keys = Ways(), profile, rules.way_keys(profile)
        self._deleted, self._progress = deleted, progress
        self._lines = osmium.geom.WKBFactory()
        self._roads: dict[tuple[tuple[str, str], ...], rules.Road | None] = {}
        self._obstacles: dict[tuple[tuple[str, str], ...], rules.Obstacle] = {}
        # Extracts that were joined repeat the ways along their border.
        self._done = set(deleted["way"])
        self._incomplete: list[tuple[int, rules.Road, list[int], list[LonLat | None]]] = []

    def node(self, node: Any) -> None:
        tags = tuple((key, value) for key, value in node.tags)
        if tags not in self._obstacles:
            self._obstacles[tags] = rules.obstacle_at(dict(tags), self.profile)
        if any(obstacle := self._obstacles[tags]):
            self.ways.obstacles[node.id] = obstacle

    def way(self, way: Any) -> None:
        if way.id in self._done:
            return
        self._done.add(way.id)
        tags = tuple((key, value) for key, value in way.tags if key in self._keys)
        if tags not in self._roads:
            self._roads[tags] = rules.road_of(dict(tags), self.profile)
        nodes = [node.ref for node in way.nodes]
        if (road := self._roads[tags]) is None:
            if "highway" in way.tags:
                self.ways.path_sizes.append(len(nodes))
                self.ways.path_nodes.extend(nodes)
            return
        try:
            line = bytes.fromhex(self._lines.create_linestring(way, osmium.geom.ALL)[WKB_HEADER_DIGITS:])
        except (osmium.InvalidLocationError, RuntimeError):
            self._incomplete.append((way.id, road, nodes, [_lon_lat(node) for node in way.nodes]))
        else:
            self._add(way.id, road, nodes, line)

    def relation(self, relation: Any) -> None:
        if not relation.tags.get("type", "").startswith("restriction") or relation.id in self._deleted["relation"]:
            return
        if (kind := rules.restriction_of(dict(relation.tags), self.profile)) is None:
            return
        members: dict[tuple[str, str], list[int]] = {}
        for member in relation.members:
            members.setdefault((member.role, member.type), []).append(member.ref)
        via_node, via_ways = members.get(("via", "n"), [None])[0], tuple(members.get(("via", "w"), ()))
        self.ways.restrictions += [
            Restriction(kind == "only", from_way, via_node, via_ways, to_way)
            for from_way in members.get(("from", "w"), ())
            for to_way in members.get(("to", "w"), ())
        ]

    def add_incomplete(self, file: osmium.io.File, name: str) -> None:
        """The ways with nodes that osmium's index lacks: an editor's new ones, or those beyond the map's edge."""
        missing = {
            node for *_, nodes, line in self._incomplete for node, at in zip(nodes, line, strict=True) if at is None
        }
        is_mostly_missing = len(missing) > len(self.ways.nodes)
        found = _look_for(missing, file) if is_mostly_missing or min(missing, default=0) < 0 else {}
        for way_id, road, nodes, line in self._incomplete:
            self._add_stretches(way_id, road, nodes, [at or found.get(n) for n, at in zip(nodes, line, strict=True)])
        if missing and not self.ways.ids:
            raise InputError(f"the map {name} has roads but not their nodes; in Overpass, ask for them with `(._;>;);`")
        lost = {node for node in missing - found.keys() if node < 0}
        if self._deleted["node"]:
            lost |= self._deleted["node"].intersection(self.ways.nodes)
        if lost:
            raise InputError(f"a road of the map {name} runs through the node {min(lost)}, which has been deleted")

    def _add_stretches(self, way_id: int, road: rules.Road, nodes: list[int], line: list[LonLat | None]) -> None:
        """Of a way that leaves the map, each stretch inside it."""
        start, degrees = 0, array("d")
        for end, at in enumerate((*line, None)):
            if at is not None:
                degrees.extend(at)
                continue
            self._add(way_id, road, nodes[start:end], degrees.tobytes())
            start, degrees = end + 1, array("d")

    def _add(self, way_id: int, road: rules.Road, nodes: list[int], line: bytes) -> None:
        if len(nodes) < 2:
            return
        ways = self.ways
        ways.ids.append(way_id)
        ways.sizes.append(len(nodes))
        ways.roads.append(road)
        ways.nodes.extend(nodes)
        ways.lon_lat.frombytes(line)
        if len(ways.ids) % REPORT_EVERY == 0:
            self._progress(f"reading roads ({len(ways.ids):,})")


def _look_for(missing: set[int], file: osmium.io.File) -> dict[int, LonLat]:
    """Slowly: among all the nodes, and in the ways themselves, where Overpass's `out geom` puts positions."""
    found = {}
    things: Any = osmium.FileProcessor(file, NODE | WAY)
    for thing in things:
        for number, node in [(thing.id, thing)] if thing.is_node() else ((node.ref, node) for node in thing.nodes):
            if number in missing and (at := _lon_lat(node)):
                found[number] = at
    return found


def _lon_lat(node: Any) -> LonLat | None:
    return (node.lon, node.lat) if node.location.valid() else None
