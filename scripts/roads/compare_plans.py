"""Plan one table of stops in several ways, and cost every plan on a real OSRM's legs.

python -m scripts.roads.compare_plans MAP.osm.pbf STOPS.csv --capacity 150 --seconds 40 table roads osrm straight
"""

import json
import sys
import tempfile
from pathlib import Path

import click
import numpy as np

import corc
from corc_core.model.routes import Routes
from scripts.harness import run_capped
from scripts.roads import osrm_server

WAYS = ("table", "roads", "osrm", "straight", "pyvrp")
MEMORY_CAP_MB = 8_000


def with_pyvrp(instance: corc.Instance, capacity: int, seconds: float) -> Routes:
    """It is handed the whole table, and fetching that is not on its clock."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    metres = corc.road_matrices(instance)[0].astype(np.int64)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in metres],
        clients=[pyvrp.Client(row, delivery=[int(demand)]) for row, demand in enumerate(instance.demands) if row],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(instance.customers, capacity=[capacity])],
        distance_matrices=[metres],
        duration_matrices=[np.zeros_like(metres)],
    )
    routes = pyvrp.solve(data, MaxRuntime(seconds), seed=1, collect_stats=False).best.routes()
    stops = ([visit.idx + 1 for visit in route if visit.is_client()] for route in routes)
    return Routes.from_lists((vehicle, np.array(each, np.int32)) for vehicle, each in enumerate(stops))


@click.command(help=__doc__)
@click.argument("map_file", type=Path)
@click.argument("stops", type=Path)
@click.argument("ways", type=click.Choice(WAYS), nargs=-1, required=True)
@click.option("--capacity", default=150)
@click.option("--seconds", default=40.0)
def main(map_file: Path, stops: Path, ways: tuple[str, ...], capacity: int, seconds: float) -> None:
    osrm_server.install()
    corc.Roads.from_map(map_file)
    with tempfile.TemporaryDirectory() as name, osrm_server.serve(osrm_server.build(map_file, Path(name))) as osrm:
        judge = corc.read_instance(stops, capacity=capacity, osrm=osrm.url)
        table, plan, summary = (Path(name) / file for file in ("table.npy", "plan.sol", "summary.json"))
        if "table" in ways:
            np.save(table, corc.road_matrices(judge)[0])
        options = {"table": [f"--matrix={table}"], "roads": [f"--roads={map_file}"], "osrm": [f"--osrm={osrm.url}"]}
        solve = [sys.executable, "-m", "corc_client", "solve", stops, f"--capacity={capacity}", "--quiet", "--json"]
        first = 0.0
        for way in ways:
            if way == "pyvrp":
                routes, figures = with_pyvrp(judge, capacity, seconds), ""
            else:
                command = [*solve, f"--time-limit={seconds}", f"--out={plan}", *options.get(way, [])]
                if (record := run_capped(command, 2 * seconds + 60, MEMORY_CAP_MB, summary)).failure:
                    raise click.ClickException(f"{way}: {record.failure}")
                routes, full = corc.read_solution(plan, judge), json.loads(summary.read_text())["seconds_to_full"]
                figures = f", full after {full} s, {record.peak_megabytes:,.0f} MB"
            judged = corc.Plan(judge, routes)
            first = first or judged.distance
            print(
                f"{way}: {judged.distance:,} m ({judged.distance / first - 1:+.2%}), {judged.status}{figures}",
                flush=True,
            )


if __name__ == "__main__":
    main()
