"""Small days on a running server of one process, beside VROOM at level 5 on two threads."""

import time
from pathlib import Path

import numpy as np

import corc
from scripts.harness import table


def beside_vroom(paths: list[Path], client: corc.Client) -> str:
    import vroom

    rows = []
    corc.solve(corc.read_instance(paths[0]), connect=client, time_limit=0.2)
    for path in paths:
        model, day = vroom.Input.from_json(path), corc.read_instance(path)
        began = time.monotonic()
        summary = model.solve(exploration_level=5, nb_threads=2).to_dict()["summary"]
        theirs = time.monotonic() - began
        row = [path.stem, f"{theirs:.2f}"]
        for limit in (None, theirs / 10):
            began, plan = time.monotonic(), corc.solve(day, connect=client, time_limit=limit)
            fewer = f", {plan.unserved_count - summary['unassigned']:+} unserved".replace(", +0 unserved", "")
            row += [f"{time.monotonic() - began:.2f}", f"{plan.cost / summary['cost'] - 1:+.1%}{fewer}"]
        rows.append(row)
    return table(["Day", "VROOM's seconds", "CoRC's, with no limit", "Its cost", "Given a tenth", "Its cost"], rows)


def ending_early(paths: list[Path], client: corc.Client) -> str:
    """With no limit, against ten seconds."""
    rows, losses = [], []
    for path in paths:
        day = corc.read_instance(path)
        early, full = (corc.solve(day, connect=client, time_limit=limit) for limit in (None, 10))
        losses.append(early.cost / full.cost - 1)
        rows.append([path.stem, f"{early.search.seconds:.1f}", f"{losses[-1]:+z.2%}"])
    return table(["Day", "Seconds", "Cost"], [*rows, ["**Mean**", "", f"**{np.mean(losses):+z.2%}**"]])
