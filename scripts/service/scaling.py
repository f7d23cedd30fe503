"""What more workers gain, on a simulated clock that gives each a core, and with real ones that share these cores.

An INSTANCE is a .vrp beside its best known .sol, or STOPS.csv:MAP.osm.pbf. Results are saved as they come.
"""

import asyncio
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import groupby
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean

import click
from matplotlib.figure import Figure

import corc
from corc_core.runtime.cores import usable_cores
from corc_worker.processes.solver_main import load
from corc_worker.solvers import sisr
from scripts.benchmark import best_known
from scripts.harness import Case, Record, Results, compile_first, fill_in, run_corc, table
from scripts.rules.contests import ROUNDINGS
from scripts.service import simulated_clock

POOLS = (1, 2, 4, 8, 16, 64)
ROAD_CAPACITY = 150
instances_argument = click.argument("instances", metavar="INSTANCE...", nargs=-1, required=True)


@click.group(help=__doc__)
@click.option("--results", "folder", type=Path, default=Path("results"), show_default=True)
@click.option("--page", type=Path, help="Gets the table, which is also printed.")
@click.pass_context
def main(context: click.Context, folder: Path, page: Path | None) -> None:
    compile_first()
    context.obj = Results(folder / "scaling.jsonl"), page


@main.command()
@instances_argument
@click.option("--seconds", default=6.0, show_default=True)
@click.pass_obj
def pools(kept: tuple[Results, Path | None], instances: tuple[str, ...], seconds: float) -> None:
    """Each size of pool, for the same time."""
    (results, page), figure, rows = kept, Figure((6.5, 3.6), layout="constrained"), []
    runs = _simulate(results, [(name, workers, seconds) for workers in POOLS[::-1] for name in instances])
    axes = figure.add_subplot(xscale="log", xlabel=f"Workers, for {seconds:g} s", ylabel="Gap (%)")
    for folder, names in groupby(instances, lambda name: _case(name).path.parent.name):
        gaps = {}
        for name in names:
            costs = [runs[name, workers, seconds].cost for workers in POOLS]
            gaps[_case(name).name] = [100 * (cost / (_best(name) or min(costs)) - 1) for cost in costs]
        means = list(map(fmean, zip(*gaps.values(), strict=True)))
        axes.plot(POOLS, means, "o-", label=f"{folder}: mean of {len(gaps)}" if len(gaps) > 1 else folder)
        gaps |= {f"**Mean of {folder}**": means} if len(gaps) > 1 else {}
        rows += [[name, *(f"{gap:.2f}%" for gap in own)] for name, own in gaps.items()]
    axes.set_xticks(POOLS, map(str, POOLS))
    axes.minorticks_off()
    axes.set_ylim(bottom=0)
    axes.legend(frameon=False)
    _show(page, "pools", table(["Workers", *map(str, POOLS)], rows))
    if page:
        figure.savefig(page.parent / "images" / "workers.png", dpi=110)


@main.command()
@instances_argument
@click.pass_obj
def sooner(kept: tuple[Results, Path | None], instances: tuple[str, ...]) -> None:
    """Sixteen workers for 12 s, against two for 48 s, or 24 s with windows."""
    (results, page), longer = kept, {name: 24.0 if _case(name).rounding else 48.0 for name in instances}
    runs = _simulate(results, [*((name, 16, 12.0) for name in instances), *((n, 2, s) for n, s in longer.items())])
    rows = [
        [_case(name).name, _gap(name, runs[name, 16, 12.0]), _gap(name, runs[name, 2, seconds]), f"{seconds:g}"]
        for name, seconds in longer.items()
    ]
    _show(page, "sooner", table(["Instance", "16 workers, for 12 s", "2 workers", "Their seconds"], rows))


@main.command()
@instances_argument
@click.pass_obj
def real(kept: tuple[Results, Path | None], instances: tuple[str, ...]) -> None:
    """Real processes: sixteen for 96 s and two for 48 s; and one and two for 6 s, beside the simulation of those."""
    (results, page), rows = kept, []
    simulated = _simulate(results, [(name, workers, 6.0) for name in instances for workers in (1, 2)])
    for name in instances:
        for workers, seconds in ((16, 96.0), (2, 48.0), (2, 6.0), (1, 6.0)):
            solve = partial(run_corc, _case(name), seconds, 12_000, f"--workers={workers}")
            run, alike = results.measure(f"real/{Path(name).name}/{workers}/{seconds:g}", solve), ""
            if (name, workers, seconds) in simulated:
                alike = _gap(name, simulated[name, workers, seconds])
            rows.append(
                [_case(name).name, workers, f"{seconds:g}", _gap(name, run), alike, f"{run.solver_busy_percent:.0f}%"]
            )
    _show(page, "real-workers", table(["Instance", "Workers", "Seconds", "Gap", "Simulated", "Busy"], rows))


def _simulate(results: Results, runs: list[tuple[str, int, float]]) -> dict[tuple[str, int, float], Record]:
    """One on each core."""
    names = {run: f"{Path(run[0]).name}/{run[1]}/{run[2]:g}" for run in runs}
    with ProcessPoolExecutor(usable_cores(), get_context("spawn")) as pool:
        begun = {run: pool.submit(_simulated, *run) for run, name in names.items() if name not in results.records}
        return {run: results.measure(name, lambda run=run: begun[run].result()) for run, name in names.items()}  # type: ignore[misc]


def _simulated(name: str, workers: int, seconds: float) -> Record:
    load()
    sisr.warm_up_constrained()
    sisr.warm_up_tabled()
    stops, _, roads = name.partition(":")
    instance = corc.read_instance(stops, roads=roads, capacity=ROAD_CAPACITY) if roads else _case(name).instance()
    asyncio.run(
        simulated_clock.solve(instance, corc.Method(time_limit=0.5), 2)
    )  # Whatever else is loaded on first use.
    began = time.monotonic()
    plan, status = asyncio.run(simulated_clock.solve(instance, corc.Method(time_limit=seconds), workers))
    busy = status.solver_busy_percent
    return Record(time.monotonic() - began, 0, cost=plan.cost, iterations=status.iterations, solver_busy_percent=busy)


def _case(name: str) -> Case:
    path = Path(name.partition(":")[0])
    return Case(path.stem, path, ROUNDINGS.get(path.parent.name))


def _best(name: str) -> float | None:
    return best_known(_case(name))


def _gap(name: str, record: Record) -> str:
    return record.failure or f"{record.cost / (_best(name) or record.cost) - 1:.2%}"


def _show(page: Path | None, section: str, text: str) -> None:
    print(text)
    if page:
        fill_in(page, {section: text})


if __name__ == "__main__":
    main()
