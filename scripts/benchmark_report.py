"""The benchmark's tables and convergence plot."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from corc_core.arrays import Floats
from scripts.harness import Record, fill_in, table

Records = dict[str, Record]
BestKnown = dict[str, float | None]
TITLES = {
    "filo2": "FILO2",
    "corc": "CoRC, 2 workers",
    "corc-one-worker": "CoRC, 1 worker",
    "corc-hour": "CoRC, 1 worker, an hour",
    "pyvrp": "PyVRP",
    "ortools": "OR-Tools",
}
NOT_RUN = "not run"
LEAD_FROM_SECONDS = 3


def write(records: Records, known: dict[str, BestKnown], page: Path) -> None:
    large = known["ags"] | known["italy"] | known["uniform"]
    sections = {
        "ags": _gaps(records, known["ags"], ["filo2", "corc", "corc-one-worker"]),
        "lead": _lead(records, known["ags"]),
        "million": _against_filo2(records, known["million"]),
        "hour": _hour(records, known["hour"]),
        "long": _against_filo2(records, known["italy"] | known["uniform"]),
        "others": _gaps(records, _with(records, known["ags"], "ortools"), ["filo2", "corc", "pyvrp", "ortools"]),
        "resources": _resources(records, large),
        "x": _gaps(records, known["x"], ["pyvrp", "corc"]),
        "mixed-fleet": _gaps(records, known["mixed-fleet"], ["pyvrp", "corc"]),
        "scale": _scale(records, known["scale"]),
    }
    fill_in(page, {name: text for name, text in sections.items() if text != table([], [])})
    (page.parent / "images").mkdir(exist_ok=True)
    if plotted := _with(records, known["ags"], "corc"):
        _convergence(records, plotted).savefig(page.parent / "images" / "convergence.png", dpi=100)


def _with(records: Records, known: BestKnown, solver: str) -> BestKnown:
    return {name: best for name, best in known.items() if f"{name}/{solver}" in records}


def gap_of(record: Record | None, best: float | None) -> float | str:
    if record is None or best is None:
        return NOT_RUN
    return record.failure or ("not full" if record.unserved else 100 * (record.cost / best - 1))


def percent(gap: float | str) -> str:
    return gap if isinstance(gap, str) else f"{gap:z.2f}%"


def _seeds_of(records: Records, run: str) -> list[Record]:
    return [record for name, record in records.items() if run in (name, name.rpartition("/")[0])]


def _mean_gap(records: Records, run: str, best: float | None) -> float | str:
    """Over the seeds of a run."""
    gaps = [gap_of(record, best) for record in _seeds_of(records, run)]
    failures = [gap for gap in gaps or [NOT_RUN] if isinstance(gap, str)]
    return failures[0] if failures else float(np.mean(np.array(gaps, float)))


def _best_at(record: Record, moments: Floats) -> Floats:
    """Infinite before its first plan."""
    seconds, costs = np.array([[0, np.inf], *record.history, [record.seconds, record.cost]]).T
    return np.array([costs[seconds <= moment].min() for moment in moments])


def _lead(records: Records, known: BestKnown) -> str:
    solvers = ("corc", "corc-one-worker")
    rows = [
        [name, *(_least_lead(records[f"{name}/filo2"], _seeds_of(records, f"{name}/{each}")) for each in solvers)]
        for name in _with(records, known, "corc")
    ]
    return table(["Instance", *(TITLES[solver] for solver in solvers)], rows)


def _least_lead(theirs: Record, seeds: list[Record]) -> str:
    """Over every seed, and every moment at which they have a plan. Below zero, ours is the longer."""
    if not seeds:
        return NOT_RUN
    moments = np.arange(LEAD_FROM_SECONDS, theirs.seconds, 0.1)
    moments = np.append(moments[_best_at(theirs, moments) < np.inf], theirs.seconds + 1)
    leads = 1 - np.max([_best_at(ours, moments) for ours in seeds], axis=0) / _best_at(theirs, moments)
    return f"{percent(100 * leads.min())}, at {min(moments[leads.argmin()], theirs.seconds):.0f} s"


def _hour(records: Records, known: BestKnown) -> str:
    runs = [(name, best, records[f"{name}/corc-hour"]) for name, best in _with(records, known, "corc-hour").items()]
    rows = [[name, f"{best:,.0f}", f"{run.cost:,.0f}", percent(gap_of(run, best))] for name, best, run in runs]
    return table(["Instance", "Best known", TITLES["corc-hour"], "Gap"], rows)


def _gaps(records: Records, known: BestKnown, solvers: list[str]) -> str:
    known = _with(records, known, "corc")
    gaps = [[_mean_gap(records, f"{name}/{solver}", best) for solver in solvers] for name, best in known.items()]
    rows = [
        [name, f"{records[f'{name}/corc'].time_limit:.0f}", *map(percent, row)]
        for name, row in zip(known, gaps, strict=True)
    ]
    if len(rows) > 1:
        means = [
            "" if any(isinstance(gap, str) for gap in column) else np.mean(column) for column in zip(*gaps, strict=True)
        ]
        rows.append(["**Mean**", "", *(f"**{mean:.2f}%**" if mean != "" else "" for mean in means)])
    return table(["Instance", "Seconds", *(TITLES[solver] for solver in solvers)], rows)


def _against_filo2(records: Records, known: BestKnown) -> str:
    rows = []
    for name, best in _with(records, known, "corc").items():
        theirs, ours = records[f"{name}/filo2"], records[f"{name}/corc"]
        gaps = [percent(gap_of(record, best)) if best else "no best known" for record in (theirs, ours)]
        difference = percent(gap_of(ours, theirs.cost or None))
        seconds = f"{ours.time_limit:.0f}"
        seconds += "" if seconds == f"{round(theirs.seconds, 1):.0f}" else f" (FILO2: {theirs.seconds:.0f})"
        rows.append([name, seconds, f"{theirs.cost:,.0f}", f"{ours.cost:,.0f}", difference, *gaps])
    return table(["Instance", "Seconds", "FILO2", TITLES["corc"], "Difference", "FILO2's gap", "CoRC's gap"], rows)


def seconds_text(value: float | None) -> str:
    return "never" if value is None else f"{value:.1f}"


def _resources(records: Records, known: BestKnown) -> str:
    rows = []
    for name in _with(records, known, "corc"):
        theirs, ours, alone = records[f"{name}/filo2"], records[f"{name}/corc"], records.get(f"{name}/corc-one-worker")
        speed_up = f"{ours.iterations / alone.iterations:.2f}" if alone and alone.iterations else NOT_RUN
        memory = (f"{record.peak_megabytes:,.0f}" for record in (ours, theirs))
        rows.append([name, seconds_text(ours.seconds_to_full), f"{ours.solver_busy_percent:.0f}%", speed_up, *memory])
    paired = _with(records, _with(records, known, "corc"), "corc-one-worker")
    both, one = (sum(records[f"{name}/{run}"].iterations for name in paired) for run in ("corc", "corc-one-worker"))
    if one:
        rows.append(["**All iterations**", "", "", f"**{both / one:.2f}**", "", ""])
    header = ["Instance", "Seconds to full", "Solvers busy", "Iterations, 2 workers ÷ 1", "Peak MB", "FILO2's peak MB"]
    return table(header, rows)


def _scale(records: Records, known: BestKnown) -> str:
    columns: dict[str, Callable[[Record], str]] = {
        "Seconds to full": lambda record: seconds_text(record.seconds_to_full),
        "First full plan": lambda record: f"{record.history[0][1]:,.0f}" if record.history else record.failure,
        "At the time limit": lambda record: f"{record.cost:,.0f}",
        "Seconds, file to file": lambda record: f"{record.seconds:.1f}",
        "Peak MB": lambda record: f"{record.peak_megabytes:,.0f}",
    }
    rows = [
        [
            *(f"{int(count):,}" for count in name.split("-")),
            *(cell(records[f"{name}/corc"]) for cell in columns.values()),
        ]
        for name in _with(records, known, "corc")
    ]
    return table(["Customers", "Vehicles", *columns], rows)


def _convergence(records: Records, known: BestKnown) -> Figure:
    figure = Figure((11, 3.1 * ((len(known) + 2) // 3) + 0.5), layout="constrained")
    lines = {}
    for index, (name, best) in enumerate(known.items()):
        axes = figure.add_subplot((len(known) + 2) // 3, 3, index + 1)
        for colour, (solver, title) in enumerate(TITLES.items()):
            record = records.get(f"{name}/{solver}")
            if record and record.history and best and not record.failure and solver != "corc-hour":
                seconds, costs = np.array([*record.history, [record.seconds, record.cost]]).T
                (lines[title],) = axes.step(seconds, 100 * (costs / best - 1), where="post", color=f"C{colour}")
        axes.set(title=name, xlabel="Wall time (s)", ylabel="Gap to best known (%)", xlim=(0, None))
        axes.set_yscale("symlog", linthresh=0.1, linscale=0.4)  # A plan may beat the best known.
        axes.set_yticks([0, 0.1, 0.2, 0.5, 1, 2, 5, 10], ["0", "0.1", "0.2", "0.5", "1", "2", "5", "10"])
        axes.set_ylim(bottom=-0.1)
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    figure.legend(lines.values(), lines.keys(), loc="outside upper center", ncols=len(lines), frameon=False)
    return figure
