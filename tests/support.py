"""Real processes and small instances for the tests."""

import itertools
import math
import subprocess
from pathlib import Path

import numpy as np
import psutil

import corc
from corc_core.model.routes import Routes
from scripts.cluster import command, environment

ROOT = Path(__file__).resolve().parent.parent
INPUTS = ROOT / "tests" / "inputs"
PUBLIC_DATA = ROOT.parent / "shared" / "data"


def run_corc(*arguments, cwd=None, **env):
    return subprocess.run(
        command("corc_client", *arguments), capture_output=True, text=True, cwd=cwd, env=environment(**env), timeout=200
    )


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def scattered(customers, seed=0, capacity=30, **options):
    random = np.random.default_rng(seed)
    demands = np.append(0, random.integers(1, 6, customers))
    options = {"rounding": "nearest"} | ({} if "fleet" in options else {"capacity": capacity}) | options
    return corc.Instance.from_arrays(xy=random.integers(0, 1000, (customers + 1, 2)), demands=demands, **options)


def varied(seed, customers=60):
    """Every feature of the model turns up, in every combination, as the seed runs."""
    random = np.random.default_rng(seed)
    xy, demands = random.uniform(0, 100, (customers + 1, 2)), np.append(0, random.integers(0, 10, customers))
    options = {"rounding": random.choice(["nearest", "none", "floor", "ceil"]), "demands": demands}
    if seed % 3 == 0:
        options["xy"] = xy
    elif seed % 3 == 1:
        options["lat_lon"] = np.array([70, 179.9995]) + xy / 1e5 * [1, 3]
    else:
        options["matrix"] = np.hypot(*(xy[:, None] - xy).T) * random.uniform(1, 2, (customers + 1, customers + 1))
    limited, kinds = random.random() < 0.5, random.integers(1, 4)
    types = [
        corc.VehicleType(
            capacity=int(random.integers(10, 60)),
            count=int(random.integers(1, 2 + customers // (4 * kinds))),
            fixed_cost=float(random.choice([0, 40])),
            cost_per_distance=float(random.choice([1, 1.5])),
            max_distance=float(random.uniform(150, 500)) if limited else math.inf,
        )
        for _ in range(kinds)
    ]
    if limited:
        options["service_times"] = 3
    if random.random() < 0.25:
        options["unserved_penalty"] = 4
    return corc.Instance.from_arrays(fleet=corc.Fleet(types), **options)


def most_servable(demands, capacities):
    """By trying every way to give each customer a vehicle or none."""
    choices = np.array(list(itertools.product(range(len(capacities) + 1), repeat=len(demands))))
    loads = np.stack([(choices == vehicle) @ np.array(demands) for vehicle in range(len(capacities))], axis=1)
    return int(loads[(loads <= capacities).all(axis=1)].sum(axis=1).max())


def assert_valid(plan):
    assert corc.check(plan.instance, plan).faults == []


def plan_with_depots_on_the_way(**options):
    """On the example's map: a van that fetches its goods from a depot and reloads there, and a plain one."""
    places = corc.read_instance(ROOT / "examples" / "town.csv", capacity=1).coordinates[:5]
    home, east, west, x, y = places[:, ::-1].tolist()
    fetching = corc.VehicleType(5, 1, id="van", start="home", end="home", max_trips=2, reload_at=["east", "west"])
    instance = corc.Instance.from_arrays(
        lat_lon=[home, east, west, east, x, west, y],
        depots=3,
        demands=[0, 0, 0, 4, 3, 1, 1],
        ids=["home", "east", "west", "a", "b", "c", "d"],
        fleet=corc.Fleet([fetching, corc.VehicleType(5, 1, id="bike", start="home", end="home")]),
        **options,
    )
    return corc.Plan(instance, Routes.from_paths([(0, np.array([3, 0, 4])), (1, np.array([5, 6]))], 3))


def plan_on_roads():
    """On the example's map: a round trip with a reload, an open route, and one that starts at its first stop."""
    stops = corc.read_instance(ROOT / "examples" / "town.csv", capacity=1).coordinates[:10]
    types = [{"max_trips": 2}, {"end": "none"}, {"start": "none", "end": "depot"}]
    instance = corc.Instance.from_arrays(
        lat_lon=stops[:, ::-1],
        demands=[0] + [1] * 9,
        ids=["depot", "<a> & b\x01", *(f"s{row}" for row in range(2, 10))],
        fleet=corc.Fleet([corc.VehicleType(capacity=9, count=1, **kind) for kind in types]),
        roads=ROOT / "examples" / "town.osm.pbf",
    )
    paths = [(0, np.array([1, 2, 0, 3, 4])), (1, np.array([5, 6])), (2, np.array([7, 8, 9]))]
    return corc.Plan(instance, Routes.from_paths(paths, 1))
