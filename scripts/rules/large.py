"""Two large generated days, for how soon everyone is served."""

from pathlib import Path

import numpy as np

from scripts.harness import Case


def large_cases(folder: Path, share: float = 1) -> list[Case]:
    """A million stops with windows and 20 depots; 100,000 with windows, three kinds of load, skills and breaks."""
    return [
        _day(folder, round(1e6 * share), 20, with_rules=False),
        _day(folder, round(1e5 * share), 4, with_rules=True),
    ]


def _day(folder: Path, stops: int, depots: int, *, with_rules: bool) -> Case:
    name = f"{stops}-{'rules' if with_rules else 'windows'}"
    case = Case(name, folder / f"{name}.csv", fleet=folder / f"{name}-fleet.csv")
    if case.path.exists():
        return case
    random, rows = np.random.default_rng(stops), depots + stops
    customer, opens = np.arange(rows) >= depots, random.integers(8, 16, rows)
    columns: dict[str, np.ndarray] = {
        "id": np.arange(rows),
        "depot": 1 - customer,
        "lat": np.round(50 + random.uniform(0, 0.4, rows), 6),
        "lon": np.round(8 + random.uniform(0, 0.6, rows), 6),
        "window": np.array([f"{hour}:00-{hour + 3}:00" for hour in range(16)])[opens],
        "service_duration": 3 * customer,
    }
    columns["window"][:depots] = "6:00-22:00"
    kinds = ("weight", "volume", "pallets") if with_rules else ("weight",)
    columns |= {f"demand_{kind}": random.integers(1, 20, rows) * customer for kind in kinds}
    fleet: dict[str, np.ndarray] = {
        "start": np.arange(2 * depots) // 2,
        "count": np.full(2 * depots, stops // depots // 30 + 1),
    }
    fleet |= {f"capacity_{kind}": np.full(2 * depots, 500) for kind in kinds}
    if with_rules:
        columns["skills"] = np.where(customer & (random.random(rows) < 0.2), "cold", "")
        fleet["skills"] = np.tile(["cold", ""], depots)
        breaks = {"break_start": "11:30", "break_end": "13:30", "break_duration": "30 min"}
        fleet |= {column: np.full(2 * depots, text) for column, text in breaks.items()}
    for path, table in ((case.fleet, fleet), (case.path, columns)):
        assert path
        lines = zip(*(map(str, column.tolist()) for column in table.values()), strict=True)
        path.write_text("\n".join(map(",".join, (table, *lines))) + "\n")
    return case
