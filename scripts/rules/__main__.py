"""CoRC beside PyVRP and VROOM, on public sets and generated days. Run it with nothing else on the machine.

DATA is a folder with windows/, depots/, trips/, prizes/, sites/, grocer/, ags/ and xl/. Each .vrp has its best known
.sol beside it, or its cost in best-known.csv.
Each result is saved as it comes, and what is already in --results is not run again.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import click

from scripts.harness import Case, Results, compile_first, fill_in, run_corc
from scripts.rules.contests import ROUNDINGS, Contests
from scripts.rules.large import large_cases
from scripts.rules.report import BEST_KNOWN, tables

SUITES = (*ROUNDINGS, "grocer", "ags", "xl", "planted", "vroom", "large")
# PyVRP 0.14 does not return on the sites, and its tables grow with the square of an instance.
WITHOUT_PEER, MOST_FOR_PYVRP = ("sites", "ags", "xl"), 15_000
FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def run_with_best_known(
    suite: str, cases: list[Case], contests: Contests, results: Results, seconds: float, *, side_by_side: bool
) -> None:
    """PyVRP uses one core, so another run of it may have the other meanwhile."""
    for group in (cases[start : start + 2] for start in range(0, len(cases), 2)):
        names, on_one_core = {case: f"{suite}/{case.name}/{seconds:g}" for case in group}, {}
        for case, name in names.items():
            results.measure(f"{name}/{BEST_KNOWN}", partial(contests.best_known, case))
            if suite not in WITHOUT_PEER and case.instance().customers <= MOST_FOR_PYVRP:
                on_one_core[f"{name}/pyvrp"] = partial(contests.pyvrp, case, seconds)
        with ThreadPoolExecutor(2 if side_by_side else 1) as pool:
            list(pool.map(results.measure, on_one_core, on_one_core.values()))
        for case, name in names.items():
            results.measure(f"{name}/corc", partial(contests.corc, case, seconds, 2))


def run_day(case: Case, contests: Contests, results: Results, first_level: int, most_seconds: float) -> None:
    """VROOM at the highest level that ends in time, then CoRC in a quarter of what that took."""
    for level in range(first_level, -1, -1):
        name = f"vroom/{case.name}/{level}"
        theirs = results.measure(f"{name}/pyvroom", partial(contests.pyvroom, case, level, most_seconds))
        if theirs.time_limit is not None:
            results.measure(f"{name}/corc", partial(contests.corc_on_day, case, round(theirs.time_limit / 4, 2)))
        if theirs.failure != "over the time cap":
            return


@click.command(help=__doc__)
@click.argument("data", type=FOLDER)
@click.option("--suite", "suites", type=click.Choice(SUITES), multiple=True, help="Repeatable.  [default: all]")
@click.option("--only", multiple=True, metavar="INSTANCE", help="Run these instances only. Repeatable.")
@click.option("--seconds", type=float, default=60, show_default=True)
@click.option("--side-by-side", is_flag=True, help="Make two runs at once where each takes one core.")
@click.option("--planted", type=FOLDER, help="Large instances with windows planted around their best known .sol.")
@click.option("--vroom", type=FOLDER, help="Days in VROOM's JSON.")
@click.option("--vroom-level", type=click.IntRange(0, 5), default=5, show_default=True)
@click.option("--vroom-cap", type=float, default=900, show_default=True, help="Seconds. Past it, the level is lowered.")
@click.option("--large-share", type=float, default=1, show_default=True, help="Of the large days' stops.")
@click.option("--referee", type=FILE, help="A Python program that judges INSTANCE SOLUTION, in place of corc check.")
@click.option("--vroom-judge", type=FILE, help="Likewise, for `judge DAY ANSWER`.")
@click.option("--results", "folder", type=Path, default=Path("results"), show_default=True)
@click.option("--page", type=Path, help="Gets the tables, which are also printed.")
@click.option("--memory-cap", type=float, default=12_000, show_default=True, help="Megabytes.")
def main(data: Path, suites: tuple[str, ...], only: tuple[str, ...], seconds: float, folder: Path, **more: Any) -> None:
    results = Results(folder / "rules.jsonl")
    contests = Contests(more["memory_cap"], more["referee"], more["vroom_judge"])
    compile_first()
    for suite in suites or [suite for suite in SUITES if more.get(suite, True)]:
        if suite == "large":
            cases = large_cases(folder, more["large_share"])
        elif source := more.get(suite, data / suite):
            paths = sorted(source.glob("*.json" if suite == "vroom" else "*.vrp"), key=lambda path: path.stat().st_size)
            cases = [Case(path.stem, path, ROUNDINGS.get(suite)) for path in paths]
        else:
            raise click.UsageError(f"the suite {suite} needs --{suite}")
        cases = [case for case in cases if not only or case.name in only]
        if suite == "vroom":
            for case in cases:
                run_day(case, contests, results, more["vroom_level"], more["vroom_cap"])
        elif suite == "large":
            for case in cases:
                run = partial(run_corc, case, 2 * seconds, contests.megabytes, "--workers=2", "--stop-when-full")
                results.measure(f"large/{case.name}/{2 * seconds:g}/corc", run)
        else:
            run_with_best_known(suite, cases, contests, results, seconds, side_by_side=more["side_by_side"])
    sections = tables(results.records)
    print(*(f"\n{suite}\n\n{text}" for suite, text in sections.items()), sep="\n")
    if more["page"]:
        fill_in(more["page"], sections)


if __name__ == "__main__":
    main()
