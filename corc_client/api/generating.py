"""Synthetic instances: the paper's, and the same with several depots or with windows."""

import math
from dataclasses import replace

import numpy as np

from corc_client.outputs.figures.schedule import schedule_of
from corc_core.arrays import Floats, Ints
from corc_core.errors import InputError
from corc_core.jobs.plan import Plan
from corc_core.model import synthetic
from corc_core.model.fleet import Fleet
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes
from corc_core.model.synthetic import SIDE

MOST_DEPOTS = 1000
SERVICE = 2000
# A window's width, as a share of the day.
WINDOW_SHARES = (0.1, 0.3)
# Steps across and up that leave any number of points evenly spread: powers of the plastic ratio.
_EVEN_STEPS = np.array([0.7548776662, 0.5698402910])


def generate(
    customers: int,
    vehicles: int,
    *,
    utilisation: float = 0.95,
    seed: int = 0,
    identical: bool = False,
    windows: bool = False,
    depots: int = 1,
) -> Instance:
    """Uniform points on a square, and a fleet that `utilisation` of its capacity would fill.

    With `windows` or several `depots` it is built around a plan, so up to a utilisation of 1 all can be served.
    """
    if not 1 <= depots <= MOST_DEPOTS:
        raise InputError(f"the number of depots must be from 1 to {MOST_DEPOTS:,}, not {depots}")
    plain = synthetic.generate(customers, vehicles, utilisation=utilisation, seed=seed, identical=identical)
    if depots == 1 and not windows:
        return plain
    return planted_plan(plain, depots, windows, np.random.default_rng([seed, 1])).instance


def planted_plan(plain: Instance, depots: int, windows: bool, random: np.random.Generator) -> Plan:
    """The customers and vehicles of `plain`, with demands, depots and windows that suit a plan of compact routes."""
    assert plain.coordinates is not None
    capacities = np.repeat(
        [kind.capacity for kind in plain.fleet.types], [kind.count or 0 for kind in plain.fleet.types]
    )
    routes = _compact_routes(plain.coordinates, _shared_out(plain.customers, capacities))
    demands = np.zeros(len(plain.demands))
    demands[routes.stops] = _fitted(plain.demands[routes.stops], routes, _shared_out(plain.demands.sum(), capacities))
    sites, fleet = plain.coordinates[:1], plain.fleet
    if depots > 1:
        sites = np.rint(SIDE * (0.1 + 0.8 * ((random.random(2) + np.arange(depots)[:, None] * _EVEN_STEPS) % 1)))
        starts = np.arange(len(capacities)) % depots
        starts[routes.vehicles] = [
            np.hypot(*(sites - centre).T).argmin() for centre in routes.centres(plain.coordinates)
        ]
        fleet, numbers = _stationed(fleet, starts)
        routes = routes.renumbered(np.arange(len(demands)) + depots - 1, numbers)
    instance = replace(
        plain,
        demands=np.concatenate((np.zeros(depots), demands[1:])),
        coordinates=np.concatenate((sites, plain.coordinates[1:])),
        fleet=fleet,
        depots=depots,
        name=plain.name + (f"-d{depots}" if depots > 1 else "") + ("-tw" if windows else ""),
    )
    return Plan(_with_windows(instance, routes, random) if windows else instance, routes)


def _shared_out(total: float, weights: Floats) -> Ints:
    """Whole numbers in proportion to `weights` that add up to `total`."""
    return np.diff(np.floor(np.cumsum(weights) * total / weights.sum() + 1e-6), prepend=0).astype(np.int64)


def _compact_routes(points: Floats, sizes: Ints) -> Routes:
    """The square is ploughed in strips about as wide as a route, and each route then goes round its centre."""
    used = np.flatnonzero(sizes).astype(np.int32)
    xs, ys = points[1:].T
    strips = (ys * math.isqrt(len(used)) / (SIDE + 1)).astype(int)
    routes = Routes(used, sizes[used].astype(np.int32), 1 + np.lexsort((np.where(strips % 2, -xs, xs), strips)))
    angles = np.arctan2(*(points[routes.stops] - routes.each_stop(routes.centres(points))).T)
    return replace(routes, stops=routes.stops[np.lexsort((angles, routes.each_stop(used)))].astype(np.int32))


def _fitted(drawn: Floats, routes: Routes, loads: Ints) -> Floats:
    """Whole demands of 1 or more, in proportion to those `drawn`, that add up to each vehicle's load."""
    running = np.cumsum(drawn)
    running -= routes.each_stop((running - drawn)[routes.offsets[:-1]])
    spare = routes.each_stop(np.maximum(loads[routes.vehicles] - routes.sizes, 0))
    whole = routes.each_stop(routes.totals(drawn))
    return 1 + np.rint(spare * running / whole) - np.rint(spare * (running - drawn) / whole)


def _stationed(fleet: Fleet, starts: Ints) -> tuple[Fleet, Ints]:
    """The fleet at its depots, and each vehicle's new number: identical ones become a type for each depot."""
    if len(fleet.types) > 1:
        types = [replace(kind, start=str(start)) for kind, start in zip(fleet.types, starts.tolist(), strict=True)]
        return Fleet(types), np.arange(len(starts))
    counts = enumerate(np.bincount(starts).tolist())
    types = [replace(fleet.types[0], start=str(start), count=count) for start, count in counts if count]
    return Fleet(types), np.argsort(np.argsort(starts, kind="stable"))


def _with_windows(instance: Instance, routes: Routes, random: np.random.Generator) -> Instance:
    """Each route sets out at some time of a day that the longest nearly fills. Its stops' windows hold its times."""
    services = np.where(np.arange(len(instance.demands)) < instance.depots, 0.0, SERVICE)
    instance = replace(instance, service_durations=services)
    schedule = schedule_of(Plan(instance, routes))
    finishes = schedule.days["finish"]
    day = math.ceil(1.2 * finishes.max())
    times = schedule.stops["start"] + routes.each_stop(np.floor(random.uniform(0, day - finishes)))
    widths = np.ceil(day * random.uniform(*WINDOW_SHARES, len(times)))
    opens = np.clip(np.ceil(times - random.uniform(0, widths)), 0, day - widths)
    windows = np.tile([0.0, day], (len(services), 1))
    windows[routes.stops] = np.column_stack((opens, opens + widths))
    return replace(instance, windows=windows)
