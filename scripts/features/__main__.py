"""Benchmarks of single features, on a running server. Run them with nothing else on the machine.

DATA is a folder with windows/, shipments/, rides/ and roads/. Long runs are saved as they come, and not made again.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import corc
from scripts.cluster import running_server
from scripts.features import bending, shipments, short_fleet, small_days
from scripts.harness import Results, compile_first, fill_in

ON_ONE_PROCESS = ("small-days", "ending-early")


def suites(
    data: Path, results: Results, only: tuple[str, ...], seconds: float | None, referee: Path | None, vroom: Path | None
) -> dict[str, Callable[[corc.Client], str]]:
    def files(folder: Path | None, pattern: str) -> list[Path]:
        paths = sorted(folder.glob(pattern) if folder else [], key=lambda path: path.stat().st_size)
        return [path for path in paths if not only or path.stem in only]

    pairs, windows = files(data / "shipments", "*.txt"), files(data / "windows", "*.vrp")
    city = data / "roads" / "porto-alegre.osm.pbf", data / "roads" / "porto-alegre-30000.csv"
    return {
        "small-days": lambda client: small_days.beside_vroom(files(vroom, "*.json"), client),
        "ending-early": lambda client: small_days.ending_early(files(vroom, "*.json"), client),
        "priorities": lambda client: short_fleet.priorities(client, seconds or 20),
        "oversubscribed": lambda client: short_fleet.oversubscribed(client, seconds or 10),
        "fewest-windows": lambda client: short_fleet.vehicles(windows, results, client, seconds or 60),
        "shipments": lambda client: shipments.distances(pairs, results, client, referee, seconds or 30),
        "fewest-shipments": lambda client: shipments.vehicles(pairs, results, client, referee, seconds or 60),
        "rides": lambda client: shipments.rides(
            files(data / "rides", "*.txt"), results, client, referee, seconds or 30
        ),
        "large-shipments": lambda _: shipments.large(results, *city),
        "lateness": lambda client: bending.lateness(windows, client, seconds or 30),
        "balance": lambda client: bending.balance(client, seconds or 10),
        "traffic": lambda client: bending.traffic(client, seconds or 10),
        "large-bending": bending.large,
    }


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("names", metavar="[SUITE]...", nargs=-1)
@click.option("--only", multiple=True, metavar="INSTANCE", help="Run these instances only. Repeatable.")
@click.option("--seconds", type=float, help="For each run.  [default: the suite's]")
@click.option("--referee", type=Path, help="A Python program that judges a plan of shipments: INSTANCE PLAN.")
@click.option("--vroom", type=Path, help="A folder of small days in VROOM's JSON.")
@click.option("--results", "folder", type=Path, default=Path("results"), show_default=True)
@click.option("--page", type=Path, help="Gets the tables, which are also printed.")
def main(data: Path, names: tuple[str, ...], folder: Path, page: Path | None, **options: Any) -> None:
    known = suites(data, Results(folder / "features.jsonl"), **options)
    if unknown := set(names) - known.keys():
        raise click.UsageError(f"there is no suite {min(unknown)}; there are {', '.join(known)}")
    compile_first()
    for name in names or [name for name in known if options["vroom"] or name not in ON_ONE_PROCESS]:
        with running_server(1 if name in ON_ONE_PROCESS else 2) as client:
            text = known[name](client)
        print(f"\n{name}\n\n{text}", flush=True)
        if page:
            fill_in(page, {name: text})


if __name__ == "__main__":
    main()
