"""Prepare a map afresh, then plan its stops, with the time and memory of each.

python -m scripts.roads.large_map MAP.osm.pbf STOPS.csv --capacity 300
"""

import json
import sys
import tempfile
from pathlib import Path

import click

from corc_core.travel.roads import store
from scripts.harness import run_capped

CAP_SECONDS, CAP_MB = 3_600, 16_000


@click.command(help=__doc__)
@click.argument("map_file", type=Path)
@click.argument("stops", type=Path)
@click.option("--capacity", default=300)
@click.option("--seconds", default=120.0, help="The time limit.")
def main(map_file: Path, stops: Path, capacity: int, seconds: float) -> None:
    prepared = store.prepared(store.add_map(map_file))
    prepared.discard()
    program = "import sys, corc; corc.Roads.from_map(sys.argv[1])"
    record = run_capped([sys.executable, "-c", program, map_file], CAP_SECONDS, CAP_MB)
    if record.failure:
        raise click.ClickException(record.failure)
    disk = sum(path.stat().st_size for path in prepared.path.iterdir()) / 2**20
    print(f"prepared in {record.seconds:.1f} s and {record.peak_megabytes:,.0f} MB; {disk:,.0f} MB on disk", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        options = [f"--roads={map_file}", f"--capacity={capacity}", f"--time-limit={seconds}", "--json", "--quiet"]
        output = Path(folder) / "summary.json"
        record = run_capped(
            [sys.executable, "-m", "corc_client", "solve", stops, *options], CAP_SECONDS, CAP_MB, output
        )
        if record.failure:
            raise click.ClickException(record.failure)
        summary = json.loads(output.read_text())
    print(f"full after {summary['seconds_to_full']} s; {summary['distance']:,} m after {record.seconds:.0f} s")
    print(f"{record.peak_megabytes:,.0f} MB in all")


if __name__ == "__main__":
    main()
