"""Progress on standard error: a live line on a terminal, plain lines anywhere else."""

import contextlib
import sys
from collections.abc import Callable, Iterator

import click

from corc_core.jobs.status import JobState, JobStatus
from corc_core.model.units import plain_number

LINES_PER_JOB = 10


def amount(value: float) -> str:
    return f"{plain_number(round(value, 3)):,}"


def figures(status: JobStatus) -> str:
    if not status.partitions and not status.state.ended:
        return status.message or status.state
    served = 100 - status.missed_demand_percent
    share = "100%" if not status.unserved else f"{min(served, 99.99):.2f}%"
    trades = sum(vars(status.operations).values())
    waiting = f"  ({status.message})" if status.message else ""
    return f"served {share}  cost {amount(status.cost)}  routes {status.vehicles_used:,}  trades {trades:,}{waiting}"


@contextlib.contextmanager
def progress_display(*, quiet: bool = False) -> Iterator[Callable[[JobStatus], None]]:
    if quiet:
        yield lambda status: None
    elif sys.stderr.isatty():
        with _live_line() as show:
            yield show
    else:
        yield _PlainLines()


def _heading(status: JobStatus) -> str:
    limit = "" if status.time_limit is None else f", time limit {status.time_limit:g} s"
    return f"{status.name or 'Job ' + status.job_id}: {status.customers:,} customers{limit}"


class _PlainLines:
    def __init__(self) -> None:
        self._shown: JobStatus | None = None

    def __call__(self, status: JobStatus) -> None:
        shown = self._shown
        if shown is None:
            click.echo(_heading(status), err=True)
        interval = min(max((status.time_limit or 60) / LINES_PER_JOB, 1), 30)
        changed = shown is None or shown.state != status.state or bool(shown.unserved) != bool(status.unserved)
        if changed or (shown and status.state == JobState.RUNNING and status.seconds - shown.seconds >= interval):
            click.echo(f"{status.seconds:7.1f} s  {figures(status)}", err=True)
            self._shown = status


@contextlib.contextmanager
def _live_line() -> Iterator[Callable[[JobStatus], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = (BarColumn(14), TextColumn("{task.completed:.1f} s"), TextColumn("{task.description}", markup=False))
    bar = Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True)
    with contextlib.ExitStack() as stack:

        def show(status: JobStatus) -> None:
            if not bar.task_ids:
                stack.enter_context(bar)
                bar.console.print(_heading(status), markup=False, highlight=False)
                bar.add_task("", total=status.time_limit)
            bar.update(bar.task_ids[0], completed=status.seconds, description=figures(status), refresh=True)

        yield show
