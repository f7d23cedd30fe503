"""A fleet that cannot serve everyone, and the fewest vehicles that can."""

from functools import partial
from pathlib import Path

import numpy as np

import corc
from scripts.harness import Results, record_of, table

HOUR, VANS, ROOM, URGENT = 3600, 5, 20, 20
# Gehring and Homberger's, by a copy of SINTEF's tables from 2024.
FEWEST_KNOWN = {"C1_10_1": 100, "C1": 90, "C2": 29, "R1": 91, "R2": 19, "RC1": 90, "RC2": 18}


def priorities(client: corc.Client, seconds: float) -> str:
    """The urgent orders lie anywhere, and each van has time for its share of them."""
    rows = []
    for orders, with_windows in ((20_000, False), (20_000, True), (200_000, False), (200_000, True)):
        random = np.random.default_rng(orders)
        urgent = np.zeros(orders + 1)
        urgent[1 + random.choice(orders, URGENT, replace=False)] = 100
        day = _day(random.uniform(-10_000, 10_000, (orders + 1, 2)), with_windows, priorities=urgent)
        plan = corc.solve(day, connect=client, time_limit=seconds)
        served = np.count_nonzero(urgent[plan.tours.stops])
        rows.append([f"{orders:,}", "yes" if with_windows else "no", f"{served} of {URGENT}", len(plan.tours.stops)])
    return table(["Orders", "Windows", "Urgent ones served", "Served in all"], rows)


def oversubscribed(client: corc.Client, seconds: float) -> str:
    """Ten times the orders that fit, against the nearest quarter of them."""
    rows = []
    for with_windows in (False, True):
        xy = np.random.default_rng(1).uniform(-10_000, 10_000, (10 * 50 * ROOM + 1, 2))
        xy = xy[np.argsort(np.hypot(*xy.T))]
        every, nearest = (
            corc.solve(_day(part, with_windows, 50), connect=client, time_limit=seconds)
            for part in (xy, xy[: len(xy) // 4 + 1])
        )
        served = (len(plan.tours.stops) for plan in (every, nearest))
        rows.append(["yes" if with_windows else "no", *served, f"{every.cost / nearest.cost - 1:+.1%}"])
    return table(["Windows", "Served, of 10,000", "Served, of the nearest 2,500", "Cost"], rows)


def vehicles(paths: list[Path], results: Results, client: corc.Client, seconds: float) -> str:
    rows = []
    for path in paths:
        instance = corc.read_instance(path, rounding="none", fewest_vehicles=True)
        solve = partial(corc.solve, instance, connect=client, time_limit=seconds)
        ours = results.measure(f"fewest/{path.stem}/{seconds:g}", lambda solve=solve: record_of(solve()))  # type: ignore[misc]
        known = FEWEST_KNOWN.get(path.stem) or FEWEST_KNOWN[path.stem.partition("_")[0]]
        rows.append([path.stem, known, np.nan if ours.unserved else ours.routes])
    return table(
        ["Instance", "Fewest known", "CoRC"], [*rows, ["**All**", *map(sum, list(zip(*rows, strict=True))[1:])]]
    )


def _day(xy: np.ndarray, with_windows: bool, vans: int = VANS, **more: np.ndarray) -> corc.Instance:
    opens = (8 + np.arange(len(xy)) % 7) * HOUR
    windows = np.vstack(([0, 24 * HOUR], np.column_stack((opens, opens + 3 * HOUR))[1:]))
    timed = {"windows": windows, "service_durations": 300, "clock": corc.Clock()} if with_windows else {}
    demands = np.arange(len(xy)) > 0
    return corc.Instance.from_arrays(xy=xy, demands=demands, capacity=ROOM, vehicles=vans, **timed, **more)  # type: ignore[arg-type]
