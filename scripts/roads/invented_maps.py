"""Invented OpenStreetMap files: the example's town, and a country of any size.

python -m scripts.roads.invented_maps town examples/town
python -m scripts.roads.invented_maps country FOLDER/country --junctions 1000000 --stops 200000
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import click
import numpy as np
import osmium
from osmium.osm import mutable

from corc_core.arrays import Floats

Point = tuple[float, float]
# In the open Atlantic, where it cannot be taken for a real place.
ORIGIN = (-30.0, 45.0)
METRES_PER_DEGREE = (78_847.0, 111_132.0)
BLOCK_METRES = 110.0
TOWN = "Riverton"
_TREES = """Alder Almond Aspen Beech Birch Cedar Cherry Chestnut Cypress Elder Hawthorn Hazel Holly Juniper Larch Laurel
Linden Maple Mulberry Poplar Rowan Spruce Sycamore Walnut Willow"""
TREES = _TREES.split()


def lon_lat_of(points: Floats | Sequence[Point]) -> Floats:
    """The positions of points given in metres east and north of the origin."""
    return (np.array(points, float) / METRES_PER_DEGREE + ORIGIN).round(7)


class Sketch:
    """A map drawn in metres. Ways that share a point meet there."""

    def __init__(self) -> None:
        self._nodes: dict[Point, int] = {}
        self._node_tags: dict[Point, dict[str, str]] = {}
        self._ways: list[tuple[list[int], dict[str, str]]] = []
        self._relations: list[tuple[list[tuple[str, int, str]], dict[str, str]]] = []

    def way(self, *points: Point, **tags: str) -> int:
        """Add a way, by default a residential street, and return its id."""
        nodes = [self._nodes.setdefault(point, len(self._nodes) + 1) for point in points]
        self._ways.append((nodes, tags if "route" in tags else {"highway": "residential"} | tags))
        return len(self._ways)

    def tag(self, point: Point, **tags: str) -> None:
        """Tag the node at a point."""
        self._node_tags[point] = tags

    def house(self, point: Point, street: str, number: str, **more: str) -> None:
        """Add an address, with further parts such as its city."""
        self._nodes.setdefault(point, len(self._nodes) + 1)
        self.tag(
            point, **{f"addr:{key}": value for key, value in {"street": street, "housenumber": number, **more}.items()}
        )

    def settlement(self, point: Point, name: str, place: str = "town") -> None:
        self._nodes.setdefault(point, len(self._nodes) + 1)
        self.tag(point, name=name, place=place)

    def add_boundary(self, name: str, admin_level: int, **tags: str) -> None:
        """Add an administrative boundary whose outline lies beyond the map's edge."""
        tags |= {"type": "boundary", "boundary": "administrative", "name": name, "admin_level": str(admin_level)}
        self._relations.append(([], tags))

    def restrict(self, restriction: str, from_way: int, via: Point | list[int], to_way: int, **tags: str) -> None:
        """Add a turn restriction through a point, or through a list of ways."""
        middle = [("w", way, "via") for way in via] if isinstance(via, list) else [("n", self._nodes[via], "via")]
        members = [("w", from_way, "from"), *middle, ("w", to_way, "to")]
        self._relations.append((members, {"type": "restriction", "restriction": restriction} | tags))

    def save(self, path: Path) -> Path:
        """Write it in the format that the path's ending names."""
        with osmium.SimpleWriter(path, overwrite=True) as writer:
            for (point, number), location in zip(self._nodes.items(), lon_lat_of(list(self._nodes)), strict=True):
                writer.add_node(mutable.Node(id=number, location=tuple(location), tags=self._node_tags.get(point, {})))
            for number, (nodes, tags) in enumerate(self._ways, 1):
                writer.add_way(mutable.Way(id=number, nodes=nodes, tags=tags))
            for number, (members, tags) in enumerate(self._relations, 1):
                writer.add_relation(mutable.Relation(id=number, members=members, tags=tags))
        return path


def draw_town(
    sketch: Sketch, centre: Point, side: int, random: np.random.Generator, river: bool = False, named: bool = False
) -> tuple[list[Point], Floats]:
    """A crooked grid with one-way streets and a main road every eighth. Returns its four exits and its blocks."""
    steps = (np.arange(side) - side // 2) * BLOCK_METRES
    x, y = np.meshgrid(steps, steps, indexing="ij")
    x, y = x + 90 * np.sin(y / 520), y + 130 * np.sin(x / 610) + river * 90 * (y > 1.5 * BLOCK_METRES)
    grid = (np.dstack((x, y)) + centre + random.normal(0, 9, (side, side, 2))).round(1).tolist()
    blocks: list[tuple[Point, Point]] = []
    main_ways: dict[tuple[int, Point], int] = {}
    for axis, line in itertools.product((0, 1), range(side)):
        offset = line - side // 2
        points: list[Point] = [tuple(grid[step][line] if axis == 0 else grid[line][step]) for step in range(side)]
        is_main = offset % 8 == 0
        # The river runs between two rows, and only main roads bridge it.
        bank = side // 2 + 1 if river and axis == 1 else -1
        gaps = [] if is_main or bank < 0 else [bank]
        tags = {"highway": "primary" if offset == 0 else "tertiary", "maxspeed": "50"} if is_main else {}
        # Streets round the edge and along the river are whole and two-way, so that no street is a trap.
        is_inner = not is_main and 0 < line < side - 1 and not (river and axis == 0 and offset in (1, 2))
        if is_inner and offset % 2:
            tags["oneway"] = "yes" if offset % 4 == 1 else "-1"
        elif is_inner:
            gaps += np.flatnonzero(random.random(side - 1) < 0.25).tolist()
        if named:
            tags["name"] = f"{TREES[line % len(TREES)]} {('Street', 'Avenue')[axis]}"
            _add_houses(sketch, tags["name"], points, gaps)
        for stretch in _stretches(points, gaps, [step for step in range(side) if (step - side // 2) % 8 == 0]):
            way = sketch.way(*stretch, **tags)
            blocks += itertools.pairwise(stretch)
            if is_main:
                main_ways[axis, stretch[-1]] = way
    for (axis, point), way in main_ways.items():
        if axis == 0 and (1, point) in main_ways:
            sketch.tag(point, highway="traffic_signals")
            if random.random() < 0.3:
                sketch.restrict("no_right_turn", way, point, main_ways[1, point])
    middle = side // 2
    exits = [tuple(grid[i][j]) for i, j in ((0, middle), (-1, middle), (middle, 0), (middle, -1))]
    return exits, np.array(blocks)


def _add_houses(sketch: Sketch, street: str, points: list[Point], gaps: list[int]) -> None:
    """One on each side of each block, a third of the way along it from either end."""
    for block, (start, end) in enumerate(itertools.pairwise(np.array(points))):
        across = (end - start)[::-1] * (12, -12) / np.hypot(*(end - start))
        for side in (1, 2) if block not in gaps else ():
            x, y = (start + (end - start) * side / 3 + across * (2 * side - 3)).round(1).tolist()
            sketch.house((x, y), street, str(4 * block + side), city=TOWN)


def town(side: int = 25, seed: int = 1) -> tuple[Sketch, Floats]:
    """A town on a river, and the ends of its blocks."""
    sketch = Sketch()
    return sketch, draw_town(sketch, (0, 0), side, np.random.default_rng(seed), river=True, named=side <= len(TREES))[1]


def country(junctions: int, seed: int = 1) -> tuple[Sketch, Floats]:
    """Towns of many sizes, each joined to its neighbours by trunk roads; and the ends of their blocks."""
    sketch, random = Sketch(), np.random.default_rng(seed)
    across = max(round(math.sqrt(junctions / 7_000)), 1)
    shares = random.uniform(0.2, 1.8, (across, across))
    exits, blocks = {}, []
    for i, j in itertools.product(range(across), repeat=2):
        centre = (np.array((i, j)) - across // 2) * 20_000 + random.uniform(-2_000, 2_000, 2)
        side = math.ceil(math.sqrt(junctions * shares[i, j] / shares.sum()))
        exits[i, j], own = draw_town(sketch, tuple(centre), side, random)
        blocks.append(own)
        for neighbour, theirs, ours in (((i - 1, j), 1, 0), ((i, j - 1), 3, 2)):
            if neighbour in exits:
                sketch.way(exits[neighbour][theirs], exits[i, j][ours], highway="trunk")
    return sketch, np.concatenate(blocks)


def doorsteps(blocks: Floats, count: int, seed: int = 1) -> Floats:
    """Positions beside random streets, the most central one first."""
    random = np.random.default_rng(seed)
    ends = blocks[random.integers(0, len(blocks), count)]
    points = ends[:, 0] + random.uniform(0.15, 0.85, (count, 1)) * (ends[:, 1] - ends[:, 0])
    points += random.uniform(-8, 8, (count, 2))
    return lon_lat_of(np.roll(points, -np.hypot(*points.T).argmin(), axis=0)).round(6)


def write_stops(path: Path, lon_lat: Floats, seed: int = 1) -> Path:
    """A table of stops with small demands, whose first row is the depot."""
    demands = np.random.default_rng(seed).integers(1, 6, len(lon_lat))
    rows = [f"s{row},{lat},{lon},{demands[row]}" for row, (lon, lat) in enumerate(lon_lat)]
    path.write_text("\n".join(["id,lat,lon,demand", f"depot,{lon_lat[0, 1]},{lon_lat[0, 0]},0", *rows[1:], ""]))
    return path


def _stretches(points: list[Point], gaps: list[int], joints: list[int]) -> Iterable[list[Point]]:
    """The line without the blocks that start at `gaps`, in ways that end at `joints`."""
    cuts = sorted({0, len(points) - 1, *joints, *gaps, *(gap + 1 for gap in gaps)})
    return (points[start : end + 1] for start, end in itertools.pairwise(cuts) if start not in gaps)


@click.command(help=__doc__)
@click.argument("kind", type=click.Choice(["town", "country"]))
@click.argument("stem", type=Path)
@click.option("--junctions", default=1_000_000)
@click.option("--stops", default=120)
def main(kind: str, stem: Path, junctions: int, stops: int) -> None:
    sketch, blocks = town() if kind == "town" else country(junctions)
    sketch.save(stem.with_suffix(".osm.pbf"))
    write_stops(stem.with_suffix(".csv"), doorsteps(blocks, stops + 1))


if __name__ == "__main__":
    main()
