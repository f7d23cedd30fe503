"""What a user feels besides the final plan: Ctrl-C, a busy machine, starting up, and the kind of travel.

Each INSTANCE is a .vrp beside its best known .sol. Each result is saved as it comes.
"""

import contextlib
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import click
import numpy as np

import corc
from scripts.benchmark import best_known
from scripts.benchmark_report import gap_of, percent
from scripts.cluster import command
from scripts.harness import Case, Record, Results, compile_first, fill_in, run_corc, table, verify

LIMIT, INTERRUPTED_AT = 60, (15, 30, 45)
BUSY_PROCESSES, BUSY_SECONDS = 8, 8
TRAVEL_STOPS, TRAVEL_SECONDS, TRAVEL_ROUNDS = 3000, 15, 4
MEGABYTES = 12_000
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def interrupted(case: Case, seconds: float, *options: str) -> Record:
    """Its `seconds` are those from the Ctrl-C to the command's end."""
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.json")
        solve = command("corc_client", "solve", *case.arguments, f"--time-limit={LIMIT}", f"--out={plan}", *options)
        with subprocess.Popen(solve, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            time.sleep(seconds)
            process.send_signal(signal.SIGINT)
            began = time.monotonic()
        return verify(Record(time.monotonic() - began, 0), case, plan)


def interruption(case: Case, seconds: int, results: Results, seeds: int) -> list[str]:
    """A row of the table: the slowest ending, the mean gaps, their ratio, and that of each seed."""
    best, endings, gaps = best_known(case), [], []
    for seed in range(seeds):
        name, options = f"{case.name}/{seconds}/{seed}", (f"--seed={seed}", "--quiet")
        cut = results.measure(f"{name}/interrupted", partial(interrupted, case, seconds, *options))
        given = results.measure(f"{name}/given", partial(run_corc, case, seconds, MEGABYTES, *options))
        endings.append(cut.seconds)
        gaps.append([gap_of(record, best) for record in (cut, given)])
    if failures := [gap for pair in gaps for gap in pair if isinstance(gap, str)]:
        raise click.ClickException(f"{case.name} at {seconds} s: {failures[0]}")
    means = np.array(gaps, float).mean(axis=0)
    ratio, *each = (f"{ours / other:.2f}" if other > 0 else "none" for ours, other in np.array([means, *gaps], float))
    return [case.name, str(seconds), f"{max(endings):.1f}", *map(percent, means), ratio, ", ".join(each)]


def interruptions(cases: list[Case], results: Results, seeds: int) -> str:
    header = ["Instance", "Ctrl-C at second", "Seconds to end", "Gap", "Gap, given that time", "Ratio", "By seed"]
    return table(header, [interruption(case, at, results, seeds) for case in cases for at in INTERRUPTED_AT])


@contextlib.contextmanager
def busy_machine() -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for _ in range(BUSY_PROCESSES):
            spinning = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            stack.callback(spinning.kill)
        yield


def crowded(cases: list[Case], results: Results) -> str:
    with busy_machine():
        runs = [results.measure(f"{c.name}/busy", partial(run_corc, c, BUSY_SECONDS, MEGABYTES)) for c in cases]
    rows = [[case.name, percent(gap_of(run, best_known(case)))] for case, run in zip(cases, runs, strict=True)]
    return table(["Instance", "Gap"], rows)


def starting_up(stops: Path) -> str:
    """Medians of nine alternating runs."""

    def seconds(arguments: list[str]) -> float:
        began = time.monotonic()
        subprocess.run(arguments, capture_output=True, check=True)
        return time.monotonic() - began

    both = [sys.executable, "-c", "import grpc, numba, numpy"], command("corc_client", "solve", stops, "--capacity=20")
    imports, solve = map(statistics.median, zip(*(map(seconds, both) for _ in range(9)), strict=True))
    row = [f"{solve:.2f} s", f"{imports:.2f} s", f"{solve / imports:.2f}"]
    return table(["The whole command", "Importing gRPC, Numba and NumPy", "Ratio"], [row])


def kinds_of_travel(results: Results) -> str:
    """The same stops each time. The kinds take turns, forwards and backwards, since the machine's speed drifts."""
    random = np.random.default_rng(0)
    xy, demands = random.integers(0, 20_000, (TRAVEL_STOPS + 1, 2)), np.append(0, random.integers(1, 10, TRAVEL_STOPS))
    matrix = np.rint(np.hypot(*(xy[:, None] - xy).T))
    travels: dict[str, dict[str, object]] = {
        "Plane": {"xy": xy, "rounding": "nearest"},
        "Latitudes": {"lat_lon": xy / [111_200, 71_500] + [50, 4]},
        "Matrix": {"matrix": matrix},
        "One-way matrix": {"matrix": np.rint(matrix * random.uniform(1, 1.1, matrix.shape))},
    }

    def run(travel: dict[str, object]) -> Record:
        instance = corc.Instance.from_arrays(demands=demands, capacity=100, **travel)  # type: ignore[arg-type]
        return Record(TRAVEL_SECONDS, 0, iterations=corc.solve(instance, time_limit=TRAVEL_SECONDS).search.iterations)

    done = dict.fromkeys(travels, 0.0)
    for turn in range(TRAVEL_ROUNDS):
        for name, travel in list(travels.items())[:: -1 if turn % 2 else 1]:
            done[name] += results.measure(f"travel/{name}/{turn}", partial(run, travel)).iterations / TRAVEL_ROUNDS
    rows = [[name, f"{count / TRAVEL_SECONDS:,.0f}", f"{count / done['Plane']:.0%}"] for name, count in done.items()]
    return table(["Travel", "Iterations a second", "Share of the plane's"], rows)


@click.command(help=__doc__)
@click.option("--interrupt", type=FILE, multiple=True, metavar="INSTANCE", help="Repeatable.")
@click.option("--seeds", type=click.IntRange(1), default=3, show_default=True, help="For each interruption.")
@click.option("--busy", type=FILE, multiple=True, metavar="INSTANCE", help="Repeatable.")
@click.option("--unrounded", multiple=True, metavar="NAME", help="A busy instance whose legs are not rounded.")
@click.option("--start", type=FILE, metavar="STOPS.csv", help="A few stops, for vehicles of capacity 20.")
@click.option("--travel", is_flag=True)
@click.option("--results", "folder", type=Path, default=Path("results"), show_default=True)
@click.option("--page", type=Path, help="Gets the tables, which are also printed.")
def main(
    interrupt: list[Path],
    seeds: int,
    busy: list[Path],
    unrounded: list[str],
    start: Path | None,
    travel: bool,
    folder: Path,
    page: Path | None,
) -> None:
    results, sections = Results(folder / "promptness.jsonl"), {}
    compile_first()
    if interrupt:
        sections["interrupted"] = interruptions([Case(path.stem, path) for path in interrupt], results, seeds)
    if busy:
        sections["busy"] = crowded(
            [Case(path.stem, path, "none" if path.stem in unrounded else None) for path in busy], results
        )
    if start:
        sections["start"] = starting_up(start)
    if travel:
        sections["travel"] = kinds_of_travel(results)
    print(*sections.values(), sep="\n\n")
    if page:
        fill_in(page, sections)


if __name__ == "__main__":
    main()
