"""This checkout against OTHER, in alternating runs of one worker: iterations a second, and cost.

The instances are generated. Speed is iterations over the seconds that the solver was busy, as each plan reports them.
Each result is saved as it comes.
"""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import click
import numpy as np

from scripts.cluster import command, environment
from scripts.harness import Record, Results, table

HERE = Path(__file__).resolve().parent.parent
MIXED_FLEET = "id,capacity,count,fixed_cost,cost_per_distance\nvan,80,{0},300,1\nlorry,200,{0},900,1.4\n"

DEPOTS_FLEET = "start,capacity,count,max_duration\n0,150,{0},4000\n1,150,{0},4000\n"
RELOADS_FLEET = "capacity,count,max_trips,reload_duration\n60,{0},4,30\n"
BREAKS_FLEET = "capacity,count,break_start,break_end,break_duration\n150,{0},2000,3000,200\n"


def write_instances(folder: Path, customers: int) -> dict[str, list[object]]:
    """The arguments of `corc solve` for each."""
    random = np.random.default_rng(0)
    xy, demands = random.integers(0, 1000, (customers + 1, 2)), np.append(0, random.integers(1, 20, customers))
    plane, earth, matrix, fleet = (folder / f"{name}.csv" for name in ("plane", "earth", "matrix", "fleet"))
    for path, header, points in ((plane, "x,y", xy), (earth, "lat,lon", xy / 4000 + [50, 8])):
        rows = np.column_stack((np.arange(len(xy)), demands == 0, points, demands))
        np.savetxt(path, rows, "%.10g", ",", header=f"id,depot,{header},demand", comments="")
    np.savetxt(matrix, np.hypot(*(xy[:, None] - xy).T) * random.uniform(1, 1.4, (len(xy), len(xy))), "%.0f", ",")
    fleet.write_text(MIXED_FLEET.format(demands.sum() // 200 + 1))
    opens = random.integers(800, 4000, len(xy))
    day, depots = folder / "day.csv", folder / "depots.csv"
    for path, count in ((day, 1), (depots, 2)):
        stop = np.arange(len(xy)) >= count
        times = (opens * stop, np.where(stop, opens + 900, 7000), 20 * stop)
        rows = np.column_stack((np.arange(len(xy)), ~stop, xy, demands * stop, *times))
        header = "id,depot,x,y,demand,window_start,window_end,service_duration"
        np.savetxt(path, rows, "%.10g", ",", header=header, comments="")

    def timed(stops: Path, name: str, vehicles: str) -> list[object]:
        (path := folder / f"{name}-fleet.csv").write_text(vehicles.format(demands.sum() // 100))
        return [stops, f"--fleet={path}"]

    return {
        "plane": [plane, "--capacity=150"],
        "latitudes": [earth, "--capacity=150"],
        "matrix": [plane, "--capacity=150", f"--matrix={matrix}"],
        "mixed fleet": [plane, f"--fleet={fleet}"],
        "route limit": [plane, "--capacity=600", "--max-distance=2900"],
        "tight fleet": [plane, "--capacity=150", f"--vehicles={int(demands.sum() / 150 / 0.995) + 1}"],
        "windows": [day, "--capacity=150"],
        "depots": timed(depots, "depots", DEPOTS_FLEET),
        "reloads": timed(day, "reloads", RELOADS_FLEET),
        "breaks": timed(day, "breaks", BREAKS_FLEET),
    }


def run(checkout: Path, arguments: list[object]) -> Record:
    """`seconds` are those that the solver was busy."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "plan.json")
        solve = command("corc_client", "solve", *arguments, "--workers=1", "--quiet", f"--out={out}")
        subprocess.run(solve, cwd=checkout, env=environment(PYTHONPATH=str(checkout)), stdout=subprocess.DEVNULL)
        if not out.exists():
            sys.exit(f"{checkout} wrote no plan")
        plan = json.loads(out.read_text())
    busy, missed = plan["seconds"] * plan["solver_busy_percent"] / 100, plan["missed_demand_percent"]
    return Record(busy, 0, cost=plan["cost"], iterations=plan["iterations"], missed_demand_percent=missed)


def summary(pairs: list[tuple[Record, Record]]) -> list[str]:
    """Of this checkout's and the other's records, seed by seed."""
    speeds = np.array([[record.iterations / record.seconds for record in pair] for pair in pairs])
    costs, missed = (
        np.mean([[getattr(r, name) for r in pair] for pair in pairs], 0) for name in ("cost", "missed_demand_percent")
    )
    ratios = speeds[:, 0] / speeds[:, 1]
    return [
        *(f"{speed:,.0f}" for speed in np.median(speeds, axis=0)),
        f"{np.median(ratios):.1%} ({ratios.min():.0%} to {ratios.max():.0%})",
        f"{costs[0] / costs[1] - 1:+.2%}",
        f"{missed[0]:.2f}% against {missed[1]:.2f}%",
    ]


@click.command(help=__doc__)
@click.argument("other", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path))
@click.option("--customers", default=1000, show_default=True)
@click.option("--iterations", default=1_000_000, show_default=True)
@click.option("--seeds", default=3, show_default=True)
@click.option("--only", multiple=True, metavar="INSTANCE", help="Run these instances only. Repeatable.")
@click.option("--results", "folder", type=Path, default=Path("results"), show_default=True)
def main(other: Path, customers: int, iterations: int, seeds: int, only: tuple[str, ...], folder: Path) -> None:
    results, checkouts, rows = Results(folder / "checkouts.jsonl"), {"this": HERE, "other": other}, []
    for checkout in checkouts.values():
        subprocess.run(
            command("corc_worker", "--compile"), cwd=checkout, env=environment(PYTHONPATH=str(checkout)), check=True
        )
    for name, arguments in write_instances(folder.resolve(), customers).items():
        if only and name not in only:
            continue
        pairs = []
        for seed in range(seeds):
            options, found = [*arguments, f"--iterations={iterations}", f"--seed={seed}"], {}
            for label in sorted(checkouts, reverse=seed % 2 == 1):
                key = f"{name}/{customers}/{iterations}/{seed}/{label}"
                found[label] = results.measure(key, partial(run, checkouts[label], options))
            pairs.append((found["this"], found["other"]))
        rows.append([name, *summary(pairs)])
    print(table(["Instance", "Iterations a second", "The other's", "Share", "Cost", "Demand missed"], rows))


if __name__ == "__main__":
    main()
