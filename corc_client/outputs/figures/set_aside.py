"""The planner's rows that never reached the search."""

from corc_core.model.instance import Instance

LISTED = 8


def set_aside_lines(instance: Instance) -> list[str]:
    """A sentence on the rows with no position, and one on those that their status keeps out."""
    lines, more = [], len(instance.unplaced) - LISTED
    if instance.unplaced:
        names = ", ".join(stop.id for stop in instance.unplaced[:LISTED]) + (f" and {more:,} more" if more > 0 else "")
        lines.append(f"Unserved, with no position: {names}.")
    if instance.not_planned:
        lines.append(f"Not planned: {status_counts(instance)}.")
    return lines


def status_counts(instance: Instance) -> str:
    """Such as `2 cancelled, 1 on hold`."""
    return ", ".join(f"{count:,} {status}" for status, count in instance.not_planned.items())
