"""Seeded instances of each kind that the service is tried with. Every stop of each can be served."""

from pathlib import Path

import numpy as np

import corc
from scripts.roads.invented_maps import doorsteps, town

KINDS = ("plain", "windows", "depots", "roads")


def instance_of(kind: str, customers: int, seed: int, folder: Path) -> corc.Instance:
    """`kind` is one of `KINDS`, or "matrix". A map is kept in `folder`."""
    if kind == "plain":
        return corc.generate(customers, 100, utilisation=0.98, seed=seed)
    random, depots = np.random.default_rng(seed), 4 if kind == "depots" else 1
    demands = np.concatenate((np.zeros(depots), random.integers(1, 6, customers)))
    xy = random.uniform(0, 1000, (len(demands), 2))
    if kind == "windows":
        opens = random.uniform(0, 6000, len(demands))
        windows = np.column_stack((opens, opens + 1500))
        windows[0] = 0, np.inf
        return corc.Instance.from_arrays(xy=xy, demands=demands, capacity=60, windows=windows, service_durations=10)
    if kind == "depots":
        return corc.Instance.from_arrays(xy=xy, demands=demands, capacity=60, depots=depots)
    if kind == "matrix":  # Six long routes, which cannot be cut into small partitions.
        matrix = np.hypot(*(np.subtract.outer(axis, axis) for axis in xy.T)).round()
        return corc.Instance.from_arrays(matrix=matrix, demands=demands, capacity=np.ceil(demands.sum() / 5.9))
    sketch, blocks = town()
    if not (path := folder / "town.osm.pbf").exists():
        sketch.save(path)
    lat_lon = doorsteps(blocks, len(demands), seed)[:, ::-1]
    return corc.Instance.from_arrays(lat_lon=lat_lon, demands=demands, capacity=60, roads=path)
