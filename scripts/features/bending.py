"""Lateness at a price, even days, and rush hours."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import corc
from scripts.harness import table

HOUR = 3600
RUSH = ((7 * HOUR, 9.5 * HOUR, 0.6), (16 * HOUR, 18.5 * HOUR, 0.7))
# A prohibitive one and a low one, for 3,600 units of time, where a unit of distance takes one and costs one.
PRICES = 1e4 * HOUR, 0.1 * HOUR


def lateness(paths: list[Path], client: corc.Client, seconds: float) -> str:
    rows = []
    for path in paths:
        instance = corc.read_instance(path, rounding="dimacs")
        days = [instance, *(replace(instance, late_cost=np.full(len(instance.demands), price)) for price in PRICES)]
        hard, *priced = (corc.solve(day, connect=client, time_limit=seconds) for day in days)
        speeds = (f"{plan.search.iterations / hard.search.iterations:.0%}" for plan in priced)
        rows.append([path.stem, *(f"{plan.cost / hard.cost - 1:+.2%}" for plan in priced), *speeds])
    return table(
        ["Instance", "Cost, at a prohibitive price", "At a low one", "Iterations, at the first", "At the second"], rows
    )


def balance(client: corc.Client, seconds: float) -> str:
    rows = []
    for seed in range(3):
        day = replace(_town(250, seed, vans=9, room=32), windows=None)
        free, even = (
            corc.solve(replace(day, balance=way), connect=client, time_limit=seconds) for way in (None, "duration")
        )
        works = (np.array([route.duration for route in plan.routes], float) for plan in (free, even))
        rows.append(
            [
                seed,
                *(f"{np.ptp(each) / each.mean():.0%}" for each in works),
                f"{even.distance / free.distance - 1:+.1%}",
            ]
        )
    return table(["Day", "Longest less shortest, over the mean", "With `--balance duration`", "Distance"], rows)


def traffic(client: corc.Client, seconds: float) -> str:
    """Both plans are driven through the rush hours, leaving whenever is best there."""
    day = _town(1000, 0, vans=60, room=40)
    slow, rows = replace(day, clock=corc.Clock(traffic=RUSH)), []
    for name, planned in (("without traffic", day), ("with traffic", slow)):
        plan = corc.solve(planned, connect=client, time_limit=seconds)
        late = sum(each.rule == "window" for each in corc.check(slow, plan).violations)
        rows.append([name, late, f"{plan.distance / 1000:,.0f}", f"{plan.search.iterations / seconds:,.0f}"])
    return table(["Planned", "Late stops", "km", "Iterations a second"], rows)


def large(client: corc.Client) -> str:
    day = replace(
        _town(100_000, 0, vans=5000, room=40), clock=corc.Clock(traffic=RUSH), late_cost=np.full(100_001, 3e4)
    )
    plan = corc.solve(day, connect=client, time_limit=120, stop_when_full=True)
    return table(["Stops", "Unserved", "Seconds"], [["100,000", plan.unserved_count, f"{plan.search.seconds:.1f}"]])


def _town(stops: int, seed: int, vans: int, room: int) -> corc.Instance:
    random = np.random.default_rng(seed)
    xy, opens = random.uniform(-10_000, 10_000, (stops + 1, 2)), random.integers(7, 17, stops + 1) * HOUR
    xy[0] = 0
    return corc.Instance.from_arrays(
        xy=xy,
        demands=np.arange(stops + 1) > 0,
        windows=np.vstack(([0, 24 * HOUR], np.column_stack((opens, opens + HOUR))[1:])),
        service_durations=480,
        fleet=corc.Fleet([corc.VehicleType(room, vans, shift_start=6 * HOUR, shift_end=20 * HOUR)]),
        clock=corc.Clock(),
    )
