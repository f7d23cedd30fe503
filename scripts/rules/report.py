"""The tables, from whatever has been measured. A record's name is `suite/instance/setting/contestant`."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from scripts.benchmark_report import NOT_RUN, TITLES, gap_of, percent, seconds_text
from scripts.harness import Record, table

Rows = dict[tuple[str, str], dict[str, Record]]
BEST_KNOWN = "best-known"


def tables(records: dict[str, Record]) -> dict[str, str]:
    """One for each suite."""
    suites: dict[str, Rows] = defaultdict(lambda: defaultdict(dict))
    for name, record in records.items():
        suite, instance, setting, contestant = name.split("/")
        suites[suite][instance, setting][contestant] = record
    special: dict[str, Callable[[Rows], str]] = {"vroom": _days, "large": _large}
    special["planted"] = partial(_gaps, with_time_to_full=True)
    return {suite: special.get(suite, _gaps)(rows) for suite, rows in suites.items()}


def _gaps(rows: Rows, *, with_time_to_full: bool = False) -> str:
    """Means are over the instances for which every contestant has a full plan."""
    contestants = [name for name in ("pyvrp", "corc") if any(name in row for row in rows.values())]
    gaps = [[gap_of(row.get(name), row[BEST_KNOWN].cost or None) for name in contestants] for row in rows.values()]
    lines = [
        [*key, *map(percent, own), seconds_text(row["corc"].seconds_to_full) if "corc" in row else NOT_RUN]
        for (key, row), own in zip(rows.items(), gaps, strict=True)
    ]
    if complete := [own for own in gaps if not any(isinstance(gap, str) for gap in own)]:
        means = np.mean(np.array(complete), axis=0)
        lines.append([f"**Mean of {len(complete)}**", "", *(f"**{mean:.2f}%**" for mean in means), ""])
        if contestants[0] == "pyvrp" and means[0] > 0:
            lines.append(["**Share of PyVRP's**", "", "", *(f"**{mean / means[0]:.2f}**" for mean in means[1:]), ""])
    header = ["Instance", "Seconds", *(TITLES[name] for name in contestants), "Seconds to full"]
    shown = slice(None if with_time_to_full else -1)
    return table(header[shown], [line[shown] for line in lines])


def _days(rows: Rows) -> str:
    def cells(record: Record | None) -> list[str]:
        if record is None or record.failure:
            return [record.failure if record else NOT_RUN, "", ""]
        return [seconds_text(record.time_limit), f"{record.cost:,.0f}", str(record.unserved)]

    lines = [[*key, *cells(row.get("pyvroom")), *cells(row.get("corc"))] for key, row in rows.items()]
    columns = [f"{who} {what}" for who in ("VROOM's", "CoRC's") for what in ("seconds", "cost", "unassigned")]
    return table(["Day", "VROOM's level", *columns], lines)


def _large(rows: Rows) -> str:
    lines = [
        [
            name,
            record.failure or seconds_text(record.seconds_to_full),
            f"{record.seconds:.1f}",
            f"{record.peak_megabytes:,.0f}",
        ]
        for (name, _), row in rows.items()
        for record in row.values()
    ]
    return table(["Stops", "Seconds to full", "Seconds, file to file", "Peak MB"], lines)
