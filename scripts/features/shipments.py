"""Pickups tied to deliveries: the public sets beside PyVRP and VROOM, and large generated days."""

import json
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import corc
from scripts.features.shipment_peers import with_pyvrp, with_vroom
from scripts.harness import Case, Record, Results, record_of, run_corc, table

# Cordeau (2006), as quoted with the instances.
OPTIMA = {"a2-20": 344.83, "a4-40": 557.69, "a6-60": 819.25, "a7-70": 889.12}
HOUR = 3600


def distances(paths: list[Path], results: Results, client: corc.Client, referee: Path | None, seconds: float) -> str:
    """The peers take a core each."""
    rows, ratios = [], []
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for path in paths:
            name, peers = f"shipments/{path.stem}/{seconds:g}", {"pyvrp": with_pyvrp, "vroom": with_vroom}
            new = {peer: run for peer, run in peers.items() if f"{name}/{peer}" not in results.records}
            runs = {peer: pool.submit(run, path, seconds) for peer, run in new.items()}
            theirs = [results.measure(f"{name}/{peer}", lambda peer=peer: runs[peer].result()) for peer in peers]  # type: ignore[misc] # noqa: B023
            ours = results.measure(f"{name}/corc", partial(_solved, path, client, referee, seconds))
            ratios.append([ours.cost / each.cost if _is_full(each) else np.nan for each in theirs])
            rows.append([path.stem, *map(_cost, (*theirs, ours)), f"{ratios[-1][0]:.3f}".replace("nan", "")])
    rows.append(["**CoRC ÷ the peer**", *(f"**{mean:.3f}**" for mean in np.nanmean(ratios, axis=0)), "", ""])
    return table(["Instance", "PyVRP", "VROOM", "CoRC", "CoRC ÷ PyVRP"], rows)


def vehicles(paths: list[Path], results: Results, client: corc.Client, referee: Path | None, seconds: float) -> str:
    rows = []
    for path in paths:
        run = partial(_solved, path, client, referee, seconds, fewest_vehicles=True)
        ours = results.measure(f"fewest/{path.stem}/{seconds:g}", run)
        known = len(re.findall(r"^Route[^:]*:.*\d", path.with_suffix(".sol").read_text(errors="replace"), re.MULTILINE))
        rows.append([path.stem, known, ours.routes if _is_full(ours) else np.nan])
    return table(
        ["Instance", "Fewest known", "CoRC"], [*rows, ["**All**", *map(sum, list(zip(*rows, strict=True))[1:])]]
    )


def rides(paths: list[Path], results: Results, client: corc.Client, referee: Path | None, seconds: float) -> str:
    runs = {
        path.stem: results.measure(f"rides/{path.stem}/{seconds:g}", partial(_solved, path, client, referee, seconds))
        for path in paths
    }
    rows = [[name, OPTIMA[name], _cost(run), f"{run.cost / OPTIMA[name] - 1:z.2%}"] for name, run in runs.items()]
    return table(["Instance", "Optimum, as quoted", "CoRC", "Gap"], rows)


def large(results: Results, roads: Path | None, stops_on_roads: Path | None) -> str:
    """Until all are served. Each shipment goes to one of the places near its pickup."""
    random = np.random.default_rng(0)
    days: dict[str, tuple[int, np.ndarray, list[str]]] = {}
    days |= {"50,000, on straight lines": (50_000, random.uniform((50, 8), (50.3, 8.5), (100_000, 2)), [])}
    if roads and stops_on_roads:
        places = corc.read_instance(stops_on_roads, capacity=10**6).coordinates
        assert places is not None
        days["5,000, on a map"] = (5_000, places[1:, ::-1], [f"--roads={roads}", "--snap-limit=5000"])
    rows = []
    for name, (count, places, options) in days.items():
        case = _courier_day(results.folder, count, places)
        run = results.measure(f"large/{name}", partial(run_corc, case, 120, 12_000, "--stop-when-full", *options))
        rows.append([name, run.failure or run.seconds_to_full, f"{run.seconds:.1f}", f"{run.peak_megabytes:,.0f}"])
    return table(["Shipments", "Seconds to full", "Seconds, file to file", "Peak MB"], rows)


def _courier_day(folder: Path, count: int, places: np.ndarray) -> Case:
    random = np.random.default_rng(count)
    pickups, choices = places[random.integers(len(places), size=count)], random.integers(len(places), size=(count, 20))
    nearest = np.linalg.norm(places[choices] - pickups[:, None], axis=2).argmin(axis=1)
    deliveries, hours = places[choices[np.arange(count), nearest]], random.integers(8, 15, count)
    case = Case(f"couriers-{count}", folder / f"couriers-{count}.csv", fleet=folder / f"couriers-{count}-fleet.csv")
    lines = ["id,pickup_lat,pickup_lon,delivery_lat,delivery_lon,demand,pickup_window,delivery_window,service_duration"]
    for k, (a, b, hour) in enumerate(zip(pickups, deliveries, hours, strict=True)):
        windows = f"{hour}:00-{hour + 2}:00,{hour}:00-{hour + 4}:00"
        lines.append(f"{k},{a[0]:.6f},{a[1]:.6f},{b[0]:.6f},{b[1]:.6f},{1 + k % 5},{windows},3 min")
    case.path.write_text("\n".join(lines) + "\n")
    lat, lon = places[np.linalg.norm(places - places.mean(axis=0), axis=1).argmin()]
    assert case.fleet
    case.fleet.write_text(
        f"count,capacity,start_lat,start_lon,shift_start,shift_end\n{count // 8},20,{lat},{lon},6:00,21:00\n"
    )
    return case


def _solved(path: Path, client: corc.Client, referee: Path | None, seconds: float, **options: bool) -> Record:
    began = time.monotonic()
    instance = corc.read_instance(path, **options)  # type: ignore[arg-type]
    plan = corc.solve(instance, connect=client, time_limit=seconds - (time.monotonic() - began))
    record = record_of(plan)
    if referee:
        with tempfile.TemporaryDirectory() as folder:
            corc.write_plan(plan, out := Path(folder, "plan.json"))
            verdict = json.loads(subprocess.run([sys.executable, referee, path, out], capture_output=True).stdout)
        record.cost, record.failure = verdict["distance"], "; ".join(verdict["faults"][:1])
    return record


def _is_full(record: Record) -> bool:
    return not (record.failure or record.unserved)


def _cost(record: Record) -> str:
    return f"{record.cost:,.1f}" if _is_full(record) else record.failure or "not full"
