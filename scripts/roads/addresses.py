"""How well, and how fast, addresses are placed. The table has `address`, and the true `lat` and `lon` or none.

python -m scripts.roads.addresses MAP.osm.pbf ADDRESSES.csv
"""

import csv
import time
from collections import Counter
from pathlib import Path
from typing import Any

import click
import numpy as np

import corc
from corc_client.inputs.addresses.gazetteer import gazetteer_of
from corc_core.travel.distances import points_on_earth

NEAR_METRES, WRONG_METRES = 75, 200


def many_addresses(roads: corc.Roads, count: int) -> list[str]:
    """The map's own, a third of them with a slip and half with a flat, so that few are alike."""
    houses, random, addresses = gazetteer_of(roads, print).houses, np.random.default_rng(0), []
    for house in (houses[row] for row in random.integers(0, len(houses), count)):
        street, at = house.street, int(random.integers(0, len(house.street)))
        if random.random() < 1 / 3:
            street = street[:at] + street[at : at + 2][::-1] + street[at + 2 :]
        flat = f", Apt {random.integers(1, 99)}" * (random.random() < 0.5)
        addresses.append(f"{street} {house.number}{flat}, {house.town}")
    return addresses


@click.command(help=__doc__)
@click.argument("map_file", type=Path)
@click.argument("table", type=Path)
@click.option("--timed", default=100_000, help="How many addresses to time.")
def main(map_file: Path, table: Path, timed: int) -> None:
    rows, roads = list(csv.DictReader(table.read_text().splitlines())), corc.Roads.from_map(map_file)
    found, counts = corc.geocode({"address": [row["address"] for row in rows]}, roads=roads), Counter[str]()
    for row, lat, lon, match, address in zip(rows, *(found[key] for key in list(found)[1:]), strict=True):
        metres: Any = np.inf
        if lat and row["lat"]:
            metres = np.linalg.norm(
                np.diff(points_on_earth(np.array([[lon, lat], [row["lon"], row["lat"]]], float)), axis=0)
            )
        if not row["lat"]:
            outcome = "invented, and placed" if lat else "invented, and refused"
        elif metres > WRONG_METRES and match in ("exact", "corrected"):
            outcome = "wrong"
        else:
            outcome = "near" if metres <= NEAR_METRES else "missed"
        counts[outcome] += 1
        if outcome not in ("near", "invented, and refused"):
            print(f"{outcome}: {row['address']} -> {match} {address} ({metres:.0f} m)")
    print(dict(counts))
    if timed:
        addresses, began = many_addresses(roads, timed), time.monotonic()
        matches = Counter(corc.geocode({"address": addresses}, roads=roads)["match"])
        print(f"{timed:,} rows, {len(set(addresses)):,} distinct: {time.monotonic() - began:.1f} s: {dict(matches)}")


if __name__ == "__main__":
    main()
