"""The paper's three studies, with their tables and figures. What is already in --results is not run again.

AGS is a folder that holds Ghent1, Brussels1, Flanders1 and Flanders2 as .vrp files. --quick needs none: it runs the
same studies on small generated instances, and writes its page beside its results.
"""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import click

import corc
from scripts import experiments_report
from scripts.experiments_report import MODES, PARTITIONERS, STARVATION, run_name
from scripts.harness import Case, Results, compile_first, generated_case, run_corc, run_peer

BELGIAN = ("Ghent1", "Brussels1", "Flanders1", "Flanders2")


@dataclass(frozen=True)
class Study:
    results: Results
    seconds: float
    megabytes: float
    options: tuple[str, ...] = ()

    def run(self, case: Case, mode: str, partitioner: str, partitions: int | None = None, starve: float = 0) -> None:
        """The paper's measure is the time to a full plan, so a run ends there."""
        options = ["--stop-when-full", "--workers=2", f"--partitioner={partitioner}", f"--starve={starve}"]
        options += ["--preset=fast"] if mode == "fast" else ["--preset=paper", f"--mode={mode}", *self.options]
        options += [f"--partitions={partitions}"] if partitions else []
        seconds = self.seconds * experiments_report.TIME_SHARES[mode]
        name = run_name(case.name, mode, partitioner, partitions, starve)
        self.results.measure(name, partial(run_corc, case, seconds, self.megabytes, *options))

    def compare_methods(self, case: Case, short_seconds: float) -> None:
        for partitioner in PARTITIONERS:
            for mode in MODES:
                self.run(case, mode, partitioner)
        self.results.measure(f"{case.name}/fast", partial(run_corc, case, short_seconds, self.megabytes, "--workers=2"))
        self.run_hgs(case, short_seconds)

    def run_hgs(self, case: Case, short_seconds: float) -> None:
        """For as long as it took in the paper, where it finished there."""
        quoted = experiments_report.paper_figures().get((case.name, "HGS"), {}).get("seconds", "N/A")
        seconds = short_seconds if quoted == "N/A" else float(quoted)
        self.results.measure(f"{case.name}/hgs", partial(run_peer, "hgs", case, seconds, self.megabytes, 2 * seconds))

    def vary_partitions(self, case: Case, counts: tuple[int, ...]) -> None:
        for count in counts:
            for mode in (*MODES, "fast"):
                self.run(case, mode, "grid", count)

    def vary_starvation(self, case: Case, partitions: int) -> None:
        for share in STARVATION:
            for mode in (*MODES, "fast"):
                self.run(case, mode, "grid", partitions, share)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("ags", required=False, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--quick", is_flag=True, help="Small instances and short waits: a few minutes.")
@click.option("--study", "studies", type=click.Choice(["methods", "partitions", "starvation"]), multiple=True)
@click.option("--seconds", default=120.0, help="The time limit for CoRC and Reopt.")
@click.option("--memory-cap", default=8000.0, help="Megabytes.")
@click.option("--results", "folder", type=Path, default=Path("results"))
@click.option("--page", type=Path, default=Path("docs/experiments.md"), help="Gets the tables.")
def main(
    ags: Path | None, quick: bool, studies: tuple[str, ...], seconds: float, memory_cap: float, folder: Path, page: Path
) -> None:
    if quick:
        study = Study(Results(folder / "quick.jsonl"), 36, memory_cap, ("--advert-wait=100", "--proposal-wait=10"))
        cases, page = [generated_case("Gen3K", folder, partial(corc.generate, 3000, 200))], folder / "quick.md"
    elif ags is None:
        raise click.UsageError("give the folder of Belgian instances, or --quick")
    else:
        study = Study(Results(folder / "experiments.jsonl"), seconds, memory_cap)
        cases = [Case(name, ags / f"{name}.vrp") for name in BELGIAN]
        cases += [generated_case(f"Gen{k}K", folder, partial(corc.generate, 1000 * k, 400)) for k in (100, 200)]
    compile_first()
    counts = (9, 49, 100) if quick else (9, 49, 100, 484, 961)
    for name in studies or ("methods", "partitions", "starvation"):
        if name == "methods":
            for case in cases:
                study.compare_methods(case, study.seconds / 12)
        elif name == "partitions":
            study.vary_partitions(cases[-1], counts)
        else:
            study.vary_starvation(cases[-1], 100)
    experiments_report.write(study.results.records, [case.name for case in cases], counts, page)


if __name__ == "__main__":
    main()
