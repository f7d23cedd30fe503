"""corc solve."""

import os
from pathlib import Path
from typing import Any

import click

from corc_client.api.solving import open_service, solve_on
from corc_client.cli import options
from corc_client.cli.delivery import deliver, preload_writers
from corc_client.cli.destinations import check_outputs
from corc_client.cli.display import progress_display
from corc_client.cli.interrupts import Interrupts
from corc_client.cli.streams import outlive_stderr
from corc_client.clusters.local import needs_rarer_kernels
from corc_core.jobs.plan import Plan
from corc_core.jobs.status import JobStatus
from corc_core.runtime.process import STARTED_AT


@click.command()
@click.argument("instance_file", metavar="INSTANCE", type=options.FILE)
@options.problem_options
@options.method_options
@options.output_options
@click.option("--workers", type=int, metavar="N", help="Private solver processes.  [default: the usable cores]")
@options.server_options
@click.option("--ray", metavar="ADDRESS", help="Have this Ray cluster place the workers.")
def solve(instance_file: Path, workers: int | None, ray: str | None, **values: Any) -> None:
    """Plan routes for INSTANCE: a CSV, TSV or xlsx of stops, a VRPLIB or Solomon file, or VROOM's JSON.

    Ctrl-C ends the search within a few seconds, and a second one at once. The best plan is still written,
    also after a hang-up. One that cannot be written or printed is kept in a file, whose name is shown.
    """
    interrupts = Interrupts()
    outlive_stderr()
    method = options.method_from(values)
    check_outputs(values["out"])
    instance = options.instance_from(instance_file, values)
    check_outputs(values["out"], instance)
    initial = options.initial_from(values, instance)
    shared = values["connect"] or (os.environ.get("CORC_SERVER") and workers is None and ray is None)

    def search() -> Plan:
        client = options.client_from(values) if shared else None
        started_at, rules = STARTED_AT + values["map_seconds"], needs_rarer_kernels(instance)
        on_compile = None if values["quiet"] else announce_compiling
        service = open_service(started_at, workers, client, ray, on_compile, rules=rules)
        with progress_display(quiet=values["quiet"]) as show:

            def on_status(status: JobStatus) -> None:
                if status.state.ended:
                    interrupts.hold_off()
                if status.iterations:
                    preload_writers(values["out"])
                show(status)

            return solve_on(service, instance, method, initial, on_status)

    deliver(search, values, interrupts)


def announce_compiling() -> None:
    click.echo("Compiling the solver. This happens once, and takes about a minute.", err=True)
