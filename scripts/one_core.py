"""CoRC on one worker beside PyVRP, over several seeds. Two runs go at once, so it needs two cores and nothing else.

Each SET is a folder of instances, each .vrp beside its best known .sol. What is already in --results is not run again.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import click
import numpy as np

from scripts.benchmark_report import gap_of
from scripts.harness import Case, Record, Results, compile_first, fill_in, table
from scripts.rules.contests import ROUNDINGS, Contests

MEGABYTES = 12_000


def contest(folder: Path, contests: Contests, results: Results, seconds: float, seeds: int) -> list[str]:
    """Runs one set, and gives its row of the table. PyVRP has one run on each instance."""
    cases = [Case(path.stem, path, ROUNDINGS.get(folder.name)) for path in sorted(folder.glob("*.vrp"))]
    with ThreadPoolExecutor(2) as pool:
        runs = [
            [
                pool.submit(results.measure, f"{folder.name}/{case.name}/{seconds:g}/{name}", run)
                for name, run in (
                    ("best-known", partial(contests.best_known, case)),
                    ("pyvrp", partial(contests.pyvrp, case, seconds)),
                    *((f"corc-{seed}", partial(contests.corc, case, seconds, 1, seed)) for seed in range(seeds)),
                )
            ]
            for case in cases
        ]
    records = {case.name: [run.result() for run in own] for case, own in zip(cases, runs, strict=True)}
    return [f"`{folder.name}/`", str(len(cases)), f"{seconds:g}", *summary(records)]


def summary(records: dict[str, list[Record]]) -> list[str]:
    """From each instance's best known plan, PyVRP's and then ours."""
    gaps = {name: [gap_of(run, best.cost) for run in runs] for name, (best, *runs) in records.items()}
    if failures := [f"{name}: {gap}" for name, own in gaps.items() for gap in own if isinstance(gap, str)]:
        raise click.ClickException(f"there is no mean without a full plan from every run. {'; '.join(failures)}")
    theirs, *ours = np.array(list(gaps.values()), float).T
    by_seed, behind = np.mean(ours, axis=1), np.mean(ours, axis=0) - theirs
    losses = [f"{name} by {by:.2f}%" for name, by in zip(gaps, behind, strict=True) if by >= 0.005]
    spread = f"{by_seed.min():.2f}% to {by_seed.max():.2f}%"
    return [f"{theirs.mean():.2f}%", f"**{by_seed.mean():.2f}%**", spread, ", ".join(losses) or "none"]


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("sets", metavar="SET...", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--seconds", default=30.0)
@click.option("--seeds", type=click.IntRange(1), default=3)
@click.option("--referee", type=Path, help="A Python program that judges INSTANCE SOLUTION, in place of corc check.")
@click.option("--results", "folder", type=Path, default=Path("results"))
@click.option("--page", type=Path, help="Gets the table, which is also printed.")
def main(sets: list[Path], seconds: float, seeds: int, referee: Path | None, folder: Path, page: Path | None) -> None:
    results, contests = Results(folder / "one-core.jsonl"), Contests(MEGABYTES, referee)
    compile_first()
    rows = [contest(each, contests, results, seconds, seeds) for each in sets]
    print(text := table(["Set", "Instances", "Seconds", "PyVRP", "CoRC", "Its seeds", "PyVRP wins"], rows))
    if page:
        fill_in(page, {"one-core": text})


if __name__ == "__main__":
    main()
