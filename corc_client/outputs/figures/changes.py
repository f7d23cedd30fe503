"""What replanning changed, in words."""

from corc_core.jobs.plan import Change, Plan

LISTED = 12


def change_lines(plan: Plan) -> list[str]:
    """One for each vehicle whose driver needs a new sheet."""
    if plan.changes is None:
        return []
    return [f"{each.vehicle}: {described(each)}." for each in plan.changes] or ["No route has changed."]


def described(change: Change) -> str:
    gained = [stop for stop in change.gained if ":fetch" not in stop]
    fetched = [stop.rpartition(":fetch")[0] for stop in change.gained if ":fetch" in stop]
    lists = {
        "gains": gained,
        "fetches from a breakdown": fetched,
        "loses": change.lost,
        "has new times at": change.retimed,
        "has another load or address for": change.updated,
    }
    parts = [
        f"{verb} {', '.join(ids[:LISTED])}" + f" and {len(ids) - LISTED:,} more" * (len(ids) > LISTED)
        for verb, ids in lists.items()
        if ids
    ]
    return "; ".join(parts + ["has its stops in a new order"] * change.reordered)
