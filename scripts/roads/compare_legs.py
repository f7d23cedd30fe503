"""Compare our legs with a real OSRM's over random pairs of stops, and draw the twenty that differ most.

python -m scripts.roads.compare_legs MAP.osm.pbf STOPS.csv --picture worst.png
"""

import json
import tempfile
import urllib.request
from pathlib import Path

import click
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import corc
from corc_core.arrays import Floats
from corc_core.travel.roads.costs import metres_east_north
from corc_core.travel.roads.network import RoadNetwork
from corc_core.travel.roads.shapes import backdrop
from corc_core.travel.roads.source import Roads
from scripts.roads import osrm_server

WORST = 20
MIN_SEGMENT_METRES = 4


def retraced(url: str, line: Floats) -> float:
    """How much farther OSRM drives when led along a line without turning round. About 0 if the line breaks no rule."""
    east, north = metres_east_north(line[:-1], line[1:])
    lengths = np.hypot(east, north)
    if (long := lengths > MIN_SEGMENT_METRES).sum() < 2:
        return 0.0
    places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in ((line[:-1] + line[1:]) / 2)[long])
    bearings = ";".join(f"{bearing % 360},20" for bearing in np.degrees(np.arctan2(east, north))[long].astype(int))
    query = f"{url}/route/v1/driving/{places}?bearings={bearings}&continue_straight=true&overview=false&snapping=any"
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(query) as answer:
        return json.load(answer)["routes"][0]["distance"] - np.ptp((np.cumsum(lengths) - lengths / 2)[long])


def draw(axes: Axes, network: RoadNetwork, ours: Floats, theirs: Floats) -> None:
    """Our way in blue over OSRM's in orange, from the dot, with arrows on one-way streets."""
    both = np.concatenate((ours, theirs))
    low, high = both.min(axis=0) - 0.001, both.max(axis=0) + 0.001
    streets = backdrop(network.arrays, low, high, 50_000)
    first, points = streets.lines
    axes.add_collection(LineCollection(np.split(points, first[1:-1]), colors="0.8", linewidths=0.5))
    arrows = first[:-1][streets.one_way]
    steps = points[arrows + 1] - points[arrows]
    steps /= np.maximum(np.hypot(*steps.T), 1e-12)[:, None]
    axes.quiver(*points[arrows].T, *steps.T, color="0.45", angles="xy", scale=45, width=0.002, headwidth=5)
    axes.plot(*theirs.T, color="tab:orange", linewidth=3.5)
    axes.plot(*ours.T, color="tab:blue", linewidth=1.3, marker="o", markevery=[0])
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[])
    axes.set_aspect(1 / np.cos(np.radians(low[1])))


@click.command(help=__doc__)
@click.argument("map_file", type=Path)
@click.argument("stops", type=Path)
@click.option("--pairs", default=10_000)
@click.option("--picture", type=Path)
def main(map_file: Path, stops: Path, pairs: int, picture: Path | None) -> None:
    lon_lat = corc.read_instance(stops, capacity=1e9).coordinates
    assert lon_lat is not None
    origins, steps = np.random.default_rng(0).integers((0, 1), len(lon_lat), (pairs, 2)).T
    destinations = (origins + steps) % len(lon_lat)
    osrm_server.install()
    with tempfile.TemporaryDirectory() as folder, osrm_server.serve(osrm_server.build(map_file, Path(folder))) as osrm:
        routers = [roads.router for roads in (Roads.from_map(map_file), Roads.from_osrm(osrm.url))]
        located = [(router, router.locate(lon_lat, 500)) for router in routers]
        ours, theirs = (np.array(router.pairs(spots, origins, destinations)) for router, spots in located)
        differences = np.abs(ours - theirs) / np.maximum(theirs, 1)
        for what, values in zip(("length", "time"), differences, strict=True):
            shares = (f"{rank}th percentile {np.percentile(values, rank):.2%}" for rank in (50, 90, 99))
            print(f"{what}: {', '.join(shares)}")
        figure, network = Figure(figsize=(20, 16), layout="tight"), routers[0]
        assert isinstance(network, RoadNetwork)
        for axes, pair in zip(figure.subplots(4, 5).ravel(), np.argsort(-differences[0])[:WORST], strict=True):
            ends = np.array([origins[pair], destinations[pair]])
            our_line, their_line = (router.follow(spots.take(ends)).lon_lat for router, spots in located)
            title = "{} to {}: {:g} m, {:g} s; OSRM {:g} m, {:g} s".format(*ends, *ours[:, pair], *theirs[:, pair])
            print(f"{title}; led along our way it drives {retraced(osrm.url, our_line):+.0f} m")
            draw(axes, network, our_line, their_line)
            axes.set_title(title, fontsize=9)
    if picture:
        figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main()
