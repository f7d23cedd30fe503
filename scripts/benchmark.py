"""CoRC beside FILO2, PyVRP and plain OR-Tools, one after another. Run it with nothing else on the machine.

DATA is a folder with the public instances in ags/, italy/, x/ and mixed-fleet/, each .vrp beside its best known .sol.
What is already in --results is not run again. The plans of an hour are kept there too.
"""

import operator
import re
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import click
import numpy as np

import corc
from scripts import benchmark_report
from scripts.harness import Case, Record, Results, compile_first, generated_case, run_capped, run_corc, run_peer, verify

SUITES = ("ags", "italy", "uniform", "x", "mixed-fleet", "scale", "others", "million", "hour")
SMALL_SECONDS, SCALE_SECONDS, MILLION_SECONDS, HOUR = 30, 60, 300, 3600
FILO2_TIME_CAP = 4 * 3600  # A million stops take it two hours.
# As published with the instances, which come without their plans.
BEST_KNOWN = {"Valle-D-Aosta": 21_679_514, "Trentino-Alto-Adige": 102_063_181}
HOUR_RUNS = ("italy/Trentino-Alto-Adige", "ags/Flanders2")
SCALES = ((100_000, 400), (1_000_000, 4_000), (100_000, 4_000), (1_000_000, 40_000))


def cases_of(suite: str, data: Path, scratch: Path) -> list[Case]:
    if suite == "uniform":
        return [generated_case("Uniform", scratch, long_routes)]
    if suite == "million":
        return [generated_case("Million", scratch, partial(corc.generate, 1_000_000, 4_000, identical=True))]
    if suite == "hour":
        return [Case(Path(name).name, data / f"{name}.vrp") for name in HOUR_RUNS]
    if suite == "scale":
        return [generated_case(f"{n}-{m}", scratch, partial(corc.generate, n, m)) for n, m in SCALES]
    paths = sorted((data / ("ags" if suite == "others" else suite)).glob("*.vrp"), key=lambda path: path.stat().st_size)
    return [Case(path.stem, path, "none" if suite == "mixed-fleet" else None) for path in paths]


def long_routes() -> corc.Instance:
    """100,000 uniform customers around a central depot, at about 260 stops a route."""
    random = np.random.default_rng(1)
    xy, demands = random.integers(0, 100_001, (100_001, 2)), random.integers(1, 4, 100_001)
    xy[0], demands[0] = 50_000, 0
    return corc.Instance.from_arrays(xy=xy, demands=demands, capacity=520, rounding="nearest")


def best_known(case: Case) -> float | None:
    if not (solution := case.path.with_suffix(".sol")).exists():
        return BEST_KNOWN.get(case.name)
    instance = case.instance()
    return float(corc.Plan(instance, corc.read_solution(solution, instance)).cost)


def run_filo2(binary: Path, case: Case, megabytes: float) -> Record:
    """With its default 100,000 iterations. A verbose build's progress table gives its history."""
    with tempfile.TemporaryDirectory() as folder:
        log, strict_copy = Path(folder, "log"), Path(folder, "instance.vrp")
        strict_copy.write_text(_in_filo2_layout(case.instance()))
        record = run_capped([binary, strict_copy, "--outpath", f"{folder}/"], FILO2_TIME_CAP, megabytes, log)
        text = re.sub(r"\x1b\[[0-9;]*m", "", log.read_text())
        # Its rows hold the share of iterations done, the best cost, and its iterations a second.
        rows = np.array(re.findall(r"^\s*([\d.]+)\s+(\d+)\s+(\d+)\s+\d+\s+([\d.]+)\s", text, re.MULTILINE), float)
        if len(rows):
            searched = rows[:, 1] / rows[:, 3]
            record.history = np.column_stack((record.seconds - 100_000 / rows[-1, 3] + searched, rows[:, 2])).tolist()
        return verify(record, case, next(Path(folder).glob("*.sol"), Path(folder)))


def run_suite(
    suite: str, cases: list[Case], results: Results, filo2: Path | None, megabytes: float, seed: int
) -> list[Callable[[], None]]:
    """FILO2 runs once, whatever the seed. The runs on one worker are returned, still to be made."""
    on_one_worker: list[Callable[[], None]] = []
    for case in cases:

        def ours(label: str, seconds: float, workers: int, *options: str, case: Case = case) -> None:
            run = partial(run_corc, case, seconds, megabytes, f"--workers={workers}", f"--seed={seed}", *options)
            results.measure(f"{case.name}/{label}" + (f"/{seed}" if seed else ""), run)

        if suite == "scale":
            ours("corc", SCALE_SECONDS, 2)
        elif suite == "hour":
            plan = results.folder / f"{case.name}-{seed}.sol"  # It may beat the best known.
            on_one_worker.append(partial(ours, "corc-hour", HOUR, 1, f"--out={plan}"))
        elif suite in ("x", "mixed-fleet"):
            results.measure(f"{case.name}/pyvrp", partial(run_peer, "pyvrp", case, SMALL_SECONDS, megabytes))
            ours("corc", SMALL_SECONDS, 2)
        elif filo2 is None:
            raise click.UsageError(f"the suite {suite} needs --filo2")
        else:
            seconds = round(
                results.measure(f"{case.name}/filo2", partial(run_filo2, filo2, case, megabytes)).seconds, 1
            )
            if suite == "others":
                for peer in ("pyvrp", "ortools"):
                    results.measure(f"{case.name}/{peer}", partial(run_peer, peer, case, seconds, megabytes))
                continue
            ours("corc", MILLION_SECONDS if suite == "million" else seconds, 2)
            if suite == "ags":
                on_one_worker.append(partial(ours, "corc-one-worker", seconds, 1))
    return on_one_worker


def _in_filo2_layout(instance: corc.Instance) -> str:
    """FILO2 reads its header by position."""
    assert instance.coordinates is not None
    header = f"NAME : a\nCOMMENT : a\nTYPE : CVRP\nDIMENSION : {instance.customers + 1}\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    points = "".join(f"{k} {x:.15g} {y:.15g}\n" for k, (x, y) in enumerate(instance.coordinates.tolist(), 1))
    demands = "".join(f"{k} {demand:.0f}\n" for k, demand in enumerate(instance.demands.tolist(), 1))
    capacity = f"CAPACITY : {instance.fleet.types[0].capacity:.0f}\n"
    return f"{header}{capacity}NODE_COORD_SECTION\n{points}DEMAND_SECTION\n{demands}DEPOT_SECTION\n1\n-1\nEOF\n"


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--filo2", type=click.Path(exists=True, dir_okay=False, path_type=Path), help="FILO2's binary.")
@click.option("--suite", "suites", type=click.Choice(SUITES), multiple=True, help="Repeatable.  [default: all]")
@click.option("--only", multiple=True, metavar="INSTANCE", help="Run these instances only. Repeatable.")
@click.option("--seeds", type=click.IntRange(1), default=1, show_default=True, help="CoRC's gaps are their means.")
@click.option("--side-by-side", is_flag=True, help="Make CoRC's runs on one worker two at a time.")
@click.option("--results", "folder", type=Path, default=Path("results"), show_default=True)
@click.option("--page", type=Path, default=Path("docs/benchmarks.md"), show_default=True, help="Gets the tables.")
@click.option("--memory-cap", type=float, default=12_000, show_default=True, help="Megabytes.")
def main(
    data: Path,
    filo2: Path | None,
    suites: tuple[str, ...],
    only: tuple[str, ...],
    seeds: int,
    side_by_side: bool,
    folder: Path,
    page: Path,
    memory_cap: float,
) -> None:
    results = Results(folder / "benchmark.jsonl")
    compile_first()
    cases = {suite: cases_of(suite, data, folder) for suite in SUITES}
    for seed, suite in product(range(seeds), suites or SUITES):
        chosen = [case for case in cases[suite] if not only or case.name in only]
        on_one_worker = run_suite(suite, chosen, results, filo2, memory_cap, seed)
        with ThreadPoolExecutor(2 if side_by_side else 1) as pool:
            list(pool.map(operator.call, on_one_worker))
    known = {suite: {case.name: best_known(case) for case in cases[suite]} for suite in SUITES}
    benchmark_report.write(results.records, known, page)


if __name__ == "__main__":
    main()
