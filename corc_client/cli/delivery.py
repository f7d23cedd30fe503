"""Handing a plan over. Whatever fails on the way, it ends up in a file or in front of its user."""

import importlib
import io
import json
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import NoReturn

import click

from corc_client.api.keeping import keep_plan, whereabouts
from corc_client.cli import streams
from corc_client.cli.interrupts import Interrupts
from corc_client.cli.options import Options
from corc_client.cli.summary import describe, describe_search, exit_status, is_listed, route_lines, warn_about
from corc_client.connection.errors import JobFailedError
from corc_client.outputs import write_plan
from corc_client.outputs.atomic import is_stdout
from corc_client.outputs.json_file import write_json
from corc_client.outputs.sheets.folder import write_drivers
from corc_core.errors import CorcError
from corc_core.jobs.plan import Plan


@cache
def preload_writers(paths: tuple[Path, ...]) -> None:
    """Matplotlib takes seconds to load, which would otherwise come after the time limit."""
    if any(path.suffix.lower() == ".png" for path in paths):
        threading.Thread(
            target=importlib.import_module, args=("corc_client.outputs.picture.png_file",), daemon=True
        ).start()


def deliver(fetch: Callable[[], Plan], values: Options, interrupts: Interrupts, job_id: str = "") -> NoReturn:
    """Write the files, print the summary, and exit. Neither a failed job nor a failed file costs the other files."""
    try:
        try:
            plan, failures = fetch(), []
        except JobFailedError as error:
            plan, failures = error.plan, [str(error)]
        interrupts.hold_off()
        written = _write(plan, values["out"], failures)
        if values["drivers"]:
            with _noting(failures, str(values["drivers"])):
                write_drivers(plan, values["drivers"])
                written.append(values["drivers"])
        # Routes are printed only when they are few, and a terminal that has hung up may still take them.
        safe = set(written) >= set(values["out"]) and bool(
            values["out"] or (is_listed(plan) and not interrupts.hung_up)
        )
        kept = None if safe else keep_plan(plan, job_id)
        shown = False
        with _noting(failures, "the summary"):
            shown = _summarise(plan, values, written)
        if safe and not values["out"] and not shown:
            safe, kept = False, keep_plan(plan, job_id)
        if not safe:
            _say_where(plan, kept, failures)
    finally:
        interrupts.ignore()
    if failures:
        raise CorcError("; ".join(failures))
    sys.exit(exit_status(plan))


def to_stdout(paths: Sequence[Path]) -> bool:
    """Then all else is said on standard error."""
    return any(map(is_stdout, paths))


def _write(plan: Plan, paths: Sequence[Path], failures: list[str]) -> list[Path]:
    written = []
    for path in paths:
        with _noting(failures, str(path)):
            write_plan(plan, path)
            written.append(path)
    return written


@contextmanager
def _noting(failures: list[str], what: str) -> Iterator[None]:
    try:
        yield
    except CorcError as error:
        failures.append(str(error))
    except (Exception, KeyboardInterrupt) as error:  # Such as a lack of memory. The plan may still be saved.
        failures.append(f"cannot write {what}: {error!r}")


def _summarise(plan: Plan, values: Options, written: list[Path]) -> bool:
    """False if standard output has closed."""
    shown = streams.show(json.dumps(plan.summary())) if values["as_json"] else True
    if not values["quiet"]:
        lines = [*describe(plan), *describe_search(plan)]
        if files := [str(path) for path in written if not is_stdout(path)]:
            lines.append(f"Wrote {', '.join(files)}.")
        if values["as_json"] or to_stdout(values["out"]):
            click.echo("\n".join(lines), err=True)
        else:
            shown = streams.show("\n".join(lines + ([] if values["out"] else route_lines(plan))))
    warn_about(plan)
    return shown


def _say_where(plan: Plan, kept: Path | None, failures: list[str]) -> None:
    if kept:
        streams.insist(f"{whereabouts(kept)}\ncorc plot turns it into any other format, and --initial goes on from it.")
    else:
        write_json(plan, text := io.BytesIO())
        streams.insist(f"No disk has room for the plan, so here it is, as a .json file:\n{text.getvalue().decode()}")
        failures.append("the plan could not be kept in any file")
