"""The houses, streets and towns that a map names."""

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium
from osmium.osm import NODE, RELATION, WAY

from corc_core.runtime.cache import key_of
from corc_core.travel.roads import store
from corc_core.travel.roads.maps.formats import unpacked
from corc_core.travel.roads.source import Roads

LonLat = tuple[float, float]
_NAME_KEYS = ("name", "alt_name", "official_name", "short_name", "loc_name", "int_name")
_SETTLEMENTS = ("city", "town", "village", "hamlet", "suburb", "borough", "quarter", "neighbourhood")
_REGION_LEVELS = ("2", "3", "4", "5")
_MOST_INTERPOLATED = 500


class House(NamedTuple):
    street: str
    number: str
    town: str
    district: str
    postcode: str
    lon: float
    lat: float
    is_interpolated: bool = False
    state: str = ""
    country: str = ""


class Street(NamedTuple):
    names: list[str]
    line: list[LonLat]


class Settlement(NamedTuple):
    """`kind` is OpenStreetMap's `place`."""

    names: list[str]
    kind: str
    lon: float
    lat: float


@dataclass
class Gazetteer:
    houses: list[House] = field(default_factory=list)
    streets: list[Street] = field(default_factory=list)
    settlements: list[Settlement] = field(default_factory=list)
    regions: list[str] = field(default_factory=list)  # names that may follow a town's, such as a state's
    boundaries: list[str] = field(default_factory=list)  # names of smaller areas, which may be other towns
    boundary_codes: list[str] = field(default_factory=list)  # ISO 3166


def gazetteer_of(roads: Roads, progress: Callable[[str], None]) -> Gazetteer:
    """Read from the map the first time, and kept beside it."""
    entry = store.derived(roads.map_key, f"addresses-{key_of(Path(__file__).read_bytes())}")
    with entry.locked():
        if not entry.is_sound():
            progress("reading addresses")
            with unpacked(store.map_path(roads.map_key), roads.map_name) as (path, kind), entry.writing() as folder:
                (folder / "names.json").write_text(json.dumps(vars(_Reader().read(osmium.io.File(str(path), kind)))))
    saved = json.loads((entry.path / "names.json").read_text())
    rows = {"houses": House, "streets": Street, "settlements": Settlement}
    return Gazetteer(**saved | {name: [kind(*row) for row in saved[name]] for name, kind in rows.items()})


class _Reader:
    """Osmium calls the method of each object's kind."""

    def __init__(self) -> None:
        self._found = Gazetteer()
        self._street_of: dict[tuple[str, int], str] = {}
        self._outlined: dict[int, dict[str, str]] = {}  # a building's tags, by a way of its outline
        self._numbered: dict[int, House] = {}

    def read(self, file: osmium.io.File) -> Gazetteer:
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locations.ignore_errors()
        having = osmium.filter.KeyFilter
        self._apply(file, RELATION, having("name", "addr:housenumber"))
        self._apply(file, NODE, locations, having("addr:housenumber", "place"))
        self._apply(file, WAY, having("addr:housenumber", "addr:interpolation", "highway", "place"), locations)
        if self._outlined:
            self._apply(file, WAY, osmium.filter.IdFilter(number for number in self._outlined if number > 0), locations)
        return self._found

    def _apply(self, file: osmium.io.File, kind: Any, *handlers: Any) -> None:
        with osmium.io.Reader(file, kind) as reader:
            osmium.apply(reader, *handlers, self)

    def relation(self, relation: Any) -> None:
        tags = dict(relation.tags)
        if tags.get("type") in ("associatedStreet", "street") and "name" in tags:
            self._street_of |= {(member.type, member.ref): tags["name"] for member in relation.members}
        elif tags.get("boundary") == "administrative":
            is_region = tags.get("admin_level") in _REGION_LEVELS
            (self._found.regions if is_region else self._found.boundaries).extend(_names(tags))
            self._found.boundary_codes += filter(None, map(tags.get, ("ISO3166-1", "ISO3166-2")))
        elif "addr:housenumber" in tags:
            outers = [member.ref for member in relation.members if member.type == "w" and member.role != "inner"]
            self._outlined |= dict.fromkeys(outers[:1], tags)

    def node(self, node: Any) -> None:
        if node.location.valid() and (house := self._add(dict(node.tags), (node.lon, node.lat), ("n", node.id))):
            self._numbered[node.id] = house

    def way(self, way: Any) -> None:
        line = [(node.lon, node.lat) for node in way.nodes if node.location.valid()]
        tags = dict(way.tags) | self._outlined.pop(way.id, {})
        if not line:
            return
        if "addr:interpolation" in tags and "addr:housenumber" not in tags:
            self._interpolate(tags, [node.ref for node in way.nodes if node.location.valid()], line)
        elif "addr:housenumber" in tags or tags.get("place") in _SETTLEMENTS:
            (west, east), (south, north) = ((min(axis), max(axis)) for axis in zip(*line, strict=True))
            self._add(tags, ((west + east) / 2, (south + north) / 2), ("w", way.id))
        elif tags.get("highway") not in ("platform", "bus_stop", "proposed") and (names := _names(tags)):
            self._found.streets.append(Street(names, line))

    def _add(self, tags: dict[str, str], at: LonLat, key: tuple[str, int]) -> House | None:
        if tags.get("place") in _SETTLEMENTS and (names := _names(tags)):
            self._found.settlements.append(Settlement(names, tags["place"], *at))
        self._found.regions += filter(None, map(tags.get, ("addr:state", "addr:province", "addr:county")))
        if "addr:housenumber" not in tags:
            return None
        street = (
            tags.get("addr:street") or tags.get("addr:place") or self._street_of.get(key) or tags.get("addr:hamlet", "")
        )
        others = (tags.get(f"addr:{part}", "") for part in ("housenumber", "city", "suburb", "postcode"))
        number, town, district, postcode = others
        state, country = tags.get("addr:state") or tags.get("addr:province", ""), tags.get("addr:country", "")
        house = House(street, number, town, district, postcode, *at, state=state, country=country)
        self._found.houses += [house] * bool(street)
        return house

    def _interpolate(self, tags: dict[str, str], nodes: list[int], line: list[LonLat]) -> None:
        """The numbers between each two that are mapped on the line, evenly along it."""
        step = defaultdict(int, odd=2, even=2, all=1, **{str(n): n for n in range(1, 11)})[tags["addr:interpolation"]]
        points = np.array(line)
        along = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
        ends = [(along[i], self._numbered[node]) for i, node in enumerate(nodes) if node in self._numbered]
        ends = [(at, house) for at, house in ends if house.number.isascii() and house.number.isdecimal()]
        for (start, first), (end, last) in pairwise(ends) if step else ():
            low, high, street = int(first.number), int(last.number), tags.get("addr:street") or first.street
            for number in range(low, high + (1 if high > low else -1), step if high > low else -step)[
                :_MOST_INTERPOLATED
            ]:
                at = start + (end - start) * (number - low) / ((high - low) or 1)
                lon, lat = (float(np.interp(at, along, axis)) for axis in points.T)
                between = first._replace(street=street, number=str(number), lon=lon, lat=lat)
                self._found.houses += [between._replace(is_interpolated=number not in (low, high))] * bool(street)


def _names(tags: dict[str, str]) -> list[str]:
    """The usual one first, then the others in any language."""
    keys = [*_NAME_KEYS, *(key for key in tags if key.startswith("name:") and len(key) <= len("name:xxx"))]
    return list(dict.fromkeys(name.strip() for key in keys if key in tags for name in tags[key].split(";")))
