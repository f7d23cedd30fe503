"""Check a truck's legs against the map's own tags, and compare bicycle and foot legs with OSRM's.

python -m scripts.roads.profiles MAP.osm.pbf
"""

import re
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Any

import click
import numpy as np
import osmium

from corc_core.arrays import Floats
from corc_core.travel.roads.source import Roads
from corc_core.travel.roads.travel import RoadTravel
from corc_core.travel.roads.vehicle import CAR, RoadVehicle
from scripts.roads import osrm_server

TRUCK = RoadVehicle("truck", height=3.8, weight=18)
Segment = frozenset[tuple[float, ...]]


def forbidden_segments(map_file: Path) -> dict[Segment, str]:
    """With the tag that forbids each. This uses none of the product's rules."""
    found, allowed = dict[Segment, str](), set[Segment]()
    ways: Any = osmium.FileProcessor(map_file).with_locations().with_filter(osmium.filter.KeyFilter("highway"))
    for way in (each for each in ways if each.is_way()):
        tags = dict(way.tags)
        key = next((key for key in ("hgv", "motor_vehicle", "vehicle", "access") if key in tags), "")
        why = key * (tags.get(key) == "no")
        for key, size in (("maxheight", TRUCK.height), ("maxweight", TRUCK.weight), ("maxweightrating", TRUCK.weight)):
            limit = re.fullmatch(r"([\d.]+) ?[mt]?", tags.get(key, ""))
            why = key if limit and float(limit[1]) < size else why
        why += " (with an exception)" * any(name.endswith(":conditional") for name in tags) * bool(why)
        line = [(round(node.lon, 7), round(node.lat, 7)) for node in way.nodes if node.location.valid()]
        for segment in map(frozenset, pairwise(line)):
            found.update({segment: why}) if why else allowed.add(segment)
    return {segment: why for segment, why in found.items() if segment not in allowed}


def breaches(roads: Roads, lon_lat: Floats, forbidden: dict[Segment, str]) -> Counter[str]:
    """How many of the legs from each place to the next use a forbidden way."""
    travel = RoadTravel(roads, lon_lat)
    lines = roads.router.follow(travel.spots.take(travel.spots.street >= 0))
    points = list(map(tuple, lines.lon_lat.round(7).tolist()))
    legs = (map(frozenset, pairwise(points[start:end])) for start, end in pairwise(lines.first.tolist()))
    return Counter(min((forbidden[each] for each in leg if each in forbidden), default="lawful") for leg in legs)


@click.command(help=__doc__)
@click.argument("map_file", type=Path)
@click.option("--pairs", default=10_000)
def main(map_file: Path, pairs: int) -> None:
    roads, forbidden = Roads.from_map(map_file), forbidden_segments(map_file)
    assert roads.network
    shape = roads.network.arrays["shape"]
    lon_lat = shape[np.random.default_rng(0).integers(0, len(shape), 2 * pairs)]
    for vehicle in (TRUCK, CAR):
        print(f"legs of a {vehicle}, as a truck: {dict(breaches(roads.for_vehicle(vehicle), lon_lat, forbidden))}")
    osrm_server.install()
    for profile in ("bicycle", "foot"):
        with (
            tempfile.TemporaryDirectory() as folder,
            osrm_server.serve(osrm_server.build(map_file, Path(folder), profile)) as osrm,
        ):
            ours, theirs = (
                RoadTravel(each.for_vehicle(RoadVehicle(profile)), lon_lat[:100]).tables()[0]
                for each in (roads, Roads.from_osrm(osrm.url))
            )
        both = np.isfinite(ours + theirs) & (theirs > 0)
        median, tail = np.percentile(np.abs(ours[both] / theirs[both] - 1), (50, 90))
        print(
            f"{profile}: {both.sum():,} legs differ from OSRM's by a median of {median:.1%}; 90th percentile {tail:.1%}"
        )


if __name__ == "__main__":
    main()
