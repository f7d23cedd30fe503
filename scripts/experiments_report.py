"""The studies' tables and figures, beside the paper's. paper_figures.csv quotes its Tables 2 and 3."""

import csv
from pathlib import Path

from matplotlib.figure import Figure

from scripts.harness import Record, fill_in, table

PARTITIONERS = {"sweep": "Sweep", "grid": "Grid", "random": "Random", "cc": "CC-CVRP"}
MODES = {"ind": "Ind", "reopt": "Reopt", "corc": "CoRC"}
STARVATION = (0.01, 0.25, 0.5, 0.75, 0.99)
# Independent partitions have served all that they ever will after one solve each, and would idle out the rest.
TIME_SHARES = {"ind": 1 / 6, "reopt": 1.0, "corc": 1.0, "fast": 0.5}
Records = dict[str, Record]


def run_name(instance: str, mode: str, partitioner: str, partitions: int | None = None, starve: float = 0) -> str:
    return f"{instance}/{mode}/{partitioner}/{partitions or 'default'}/{starve:g}"


def paper_figures() -> dict[tuple[str, str], dict[str, str]]:
    """By instance and method."""
    with Path(__file__).with_name("paper_figures.csv").open() as file:
        return {(row["instance"], row["method"]): row for row in csv.DictReader(file)}


def write(records: Records, instances: list[str], counts: tuple[int, ...], page: Path) -> None:
    quoted = paper_figures()
    largest, modes = instances[-1], MODES | {"fast": "fast preset"}
    by_count = {str(k): [records.get(run_name(largest, mode, "grid", k)) for mode in modes] for k in counts}
    by_share = {
        f"{s:.0%}": [records.get(run_name(largest, mode, "grid", 100, s)) for mode in modes] for s in STARVATION
    }
    sections = {"methods": "\n\n".join(f"### {name}\n\n{_methods(records, name, quoted)}" for name in instances)}
    (page.parent / "images").mkdir(exist_ok=True)
    for name, heading, rows in (("partitions", "Partitions", by_count), ("starvation", "Starved", by_share)):
        cells = [[label, *(" / ".join(_cells(record)) for record in row)] for label, row in rows.items()]
        sections[name] = table([heading, *modes.values()], cells)
        _figure(rows, heading, list(modes.values())).savefig(page.parent / "images" / f"{name}.png", dpi=100)
    fill_in(page, sections)


def _cells(record: Record | None) -> list[str]:
    """Seconds to a full plan, distance, and missed demand."""
    if record is None:
        return ["not run", "", ""]
    if record.failure:
        return ["N/A", record.failure, "100.00"]
    seconds = "INF" if record.unserved else f"{record.seconds_to_full or record.seconds:.1f}"
    return [seconds, f"{record.cost:,.0f}", f"{record.missed_demand_percent:.2f}"]


def _methods(records: Records, instance: str, quoted: dict[tuple[str, str], dict[str, str]]) -> str:
    runs = {
        f"{partitioner_title}-{mode_title}": run_name(instance, mode, partitioner)
        for partitioner, partitioner_title in PARTITIONERS.items()
        for mode, mode_title in MODES.items()
    } | {"ScaleNet": "", "HGS": f"{instance}/hgs", "fast preset": f"{instance}/fast"}
    rows = []
    for method, name in runs.items():
        theirs = quoted.get((instance, method), {})
        distance = theirs.get("distance", "")
        paper = [theirs.get("seconds", ""), f"{int(distance):,}" if distance.isdigit() else distance]
        ours = _cells(records.get(name)) if name else ["quoted only", "", ""]
        rows.append([method, *ours, *paper, theirs.get("missed_percent", "")])
    return table(
        ["Method", "Time (s)", "Distance", "Missed (%)", "Paper's time", "Paper's distance", "Paper's missed"], rows
    )


def _figure(rows: dict[str, list[Record | None]], heading: str, titles: list[str]) -> Figure:
    figure = Figure((10, 3.6), layout="constrained")
    missed, seconds = figure.subplots(1, 2)
    for column, (title, marker) in enumerate(zip(titles, "os^x", strict=True)):
        found = [record if (record := row[column]) and not record.failure else None for row in rows.values()]
        gap = float("nan")
        missed.plot(list(rows), [r.missed_demand_percent if r else gap for r in found], marker=marker, label=title)
        seconds.plot(list(rows), [(r.seconds_to_full if r else None) or gap for r in found], marker=marker)
    missed.set(xlabel=heading, ylabel="Missed demand (%)")
    seconds.set(xlabel=heading, ylabel="Seconds to a full plan, where reached", ylim=(0, None))
    figure.legend(loc="outside upper center", ncols=len(titles), frameon=False)
    return figure
