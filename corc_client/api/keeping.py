"""A safe place for a plan that would otherwise be lost."""

import os
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from platformdirs import user_state_path

from corc_client.outputs import write_plan
from corc_core.jobs.plan import Plan

# With more stops than this, working out a .json's timetables would outlast the time limit.
MOST_TIMED_STOPS = 100_000


def keep_plan(plan: Plan, label: str = "") -> Path | None:
    """Write it where only its user can read it; `None` if no disk takes it. The same `label` gives the same name."""
    label = label or f"{time.strftime('%Y-%m-%d-%H%M%S')}-{os.urandom(3).hex()}"
    stem = re.sub(r"[^A-Za-z0-9]+", "-", f"{plan.instance.name[:60]}-{label[:60]}").strip("-")
    slow = plan.instance.clock is not None and plan.instance.customers > MOST_TIMED_STOPS
    for folder in _folders():
        for extension in (".sol", ".json") if slow else (".json", ".sol"):
            with suppress(Exception):  # Whatever stops one format or one disk, the next may do.
                write_plan(plan, path := folder / f"{stem}{extension}")
                return path
    return None


def whereabouts(path: Path) -> str:
    """Tells its user of a kept plan."""
    return f"The plan is kept in {path}"


def _folders() -> Iterator[Path]:
    """The lasting one first, and memory last, for when the disks are full."""
    with suppress(OSError):
        folder = user_state_path("corc") / "plans"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        yield folder
    for parent in (None, "/dev/shm"):
        with suppress(OSError):
            folder = Path(tempfile.mkdtemp(prefix="corc-plan-", dir=parent))
            yield folder
            folder.rmdir()
