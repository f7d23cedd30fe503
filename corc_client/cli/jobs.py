"""The commands that talk to a shared server."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from corc_client.cli import options
from corc_client.cli.delivery import deliver
from corc_client.cli.destinations import check_outputs
from corc_client.cli.display import amount, figures, progress_display
from corc_client.cli.interrupts import Interrupts
from corc_client.cli.streams import insist, outlive_stderr
from corc_client.connection.client import Client
from corc_core.errors import ServiceError
from corc_core.jobs.plan import Plan
from corc_core.jobs.status import JobState, JobStatus
from corc_core.protocol.own_token import own_token

job_argument = click.argument("job_id", metavar="JOB")


@click.command()
@click.argument("instance_file", metavar="INSTANCE", type=options.FILE)
@options.problem_options
@options.method_options
@options.server_options
@click.option("--request-id", metavar="TEXT", help="Submitting again with the same text gives the same job.")
def submit(instance_file: Path, request_id: str | None, **values: Any) -> None:
    """Queue a job on a server, and print its id."""
    outlive_stderr()
    method, instance = options.method_from(values), options.instance_from(instance_file, values)
    initial = options.initial_from(values, instance)
    with options.client_from(values) as client:
        job_id = client.submit(instance, method, initial=initial, request_id=request_id)
        click.echo(job_id)
        accepted = client.status(job_id)
    limit = "" if accepted.time_limit is None else f", with a time limit of {accepted.time_limit:g} s"
    for note in accepted.notes:
        click.echo(note, err=True)
    click.echo(f"Accepted{limit}. It is {accepted.message or accepted.state}.", err=True)


@click.command()
@job_argument
@click.option("--wait", is_flag=True, help="Wait for the job to end.")
@options.output_options
@options.server_options
def result(job_id: str, wait: bool, **values: Any) -> None:
    """Fetch a job's best plan so far, or its final one. Ctrl-C or a hang-up ends the wait, and not the job."""
    interrupts = Interrupts()
    outlive_stderr()
    check_outputs(values["out"])

    def fetch() -> Plan:
        try:
            if wait:
                _follow(client, job_id, quiet=values["quiet"])
            return client.result(job_id)
        except KeyboardInterrupt:
            if not (job := client.status(job_id)).partitions:
                raise
            if not job.state.ended:
                insist(f"Job {job_id} goes on. This is its best plan so far.")
            return client.result(job_id)

    with options.client_from(values) as client:
        deliver(fetch, values, interrupts, job_id)


@click.command()
@job_argument
@options.json_option
@options.server_options
def watch(job_id: str, as_json: bool, **values: Any) -> None:
    """Show a job's progress until it ends. Ctrl-C leaves the job running."""
    with options.client_from(values) as client:
        final = _follow(client, job_id)
    if final.state == JobState.FAILED:
        raise ServiceError(f"job {job_id} failed: {final.message}")
    _print_status(final, as_json=as_json)


@click.command()
@job_argument
@options.json_option
@options.server_options
def status(job_id: str, as_json: bool, **values: Any) -> None:
    """Show how a job stands."""
    with options.client_from(values) as client:
        _print_status(client.status(job_id), as_json=as_json)


@click.command()
@job_argument
@click.option("--at-once", is_flag=True, help="Without the few seconds in which the search cools.")
@options.json_option
@options.server_options
def cancel(job_id: str, at_once: bool, as_json: bool, **values: Any) -> None:
    """End a job, and keep its best plan."""
    with options.client_from(values) as client:
        _print_status(client.cancel(job_id, at_once=at_once), as_json=as_json)


@click.command()
@job_argument
@options.server_options
def delete(job_id: str, **values: Any) -> None:
    """End a job, and remove it and its plan from the server."""
    with options.client_from(values) as client:
        client.delete(job_id)
    click.echo(f"Deleted {job_id}.")


@click.command()
@options.json_option
@options.server_options
def jobs(as_json: bool, **values: Any) -> None:
    """List the server's jobs."""
    with options.client_from(values) as client:
        found = client.jobs()
    rows: list[tuple[str, ...]] = [
        (j.job_id, j.name, j.state, f"{j.customers:,}", f"{j.unserved:,}", amount(j.cost), f"{j.seconds:.0f}")
        for j in found
    ]
    header: tuple[str, ...] = ("JOB", "NAME", "STATE", "CUSTOMERS", "UNSERVED", "COST", "SECONDS")
    if any(job.owner for job in found):
        header, rows = (*header, "OWNER"), [(*row, job.owner) for row, job in zip(rows, found, strict=True)]
    click.echo(json.dumps(list(map(asdict, found))) if as_json else _table(header, rows) if rows else "No jobs.")


@click.command()
@options.json_option
@options.server_options
def workers(as_json: bool, **values: Any) -> None:
    """List the server's workers."""
    with options.client_from(values) as client:
        found = client.workers()
    rows = [
        (w.name, f"{w.busy_processes}/{w.processes}", f"{w.partitions}", f"{w.slices:,}", f"{w.busy_seconds:,.0f}")
        for w in found
    ]
    header = ("WORKER", "BUSY", "PARTITIONS", "SLICES", "SOLVER SECONDS")
    click.echo(json.dumps(list(map(asdict, found))) if as_json else _table(header, rows) if rows else "No workers.")


@click.command()
def token() -> None:
    """Print your own token, which a server that was given none asks for."""
    click.echo(own_token())


COMMANDS = (submit, result, watch, status, cancel, delete, jobs, workers, token)


def _follow(client: Client, job_id: str, *, quiet: bool = False) -> JobStatus:
    with progress_display(quiet=quiet) as show:
        for latest in client.watch(job_id):
            show(latest)
    return latest


def _print_status(job: JobStatus, *, as_json: bool) -> None:
    limit = "" if job.time_limit is None else f" of {job.time_limit:g}"
    text = "\n".join([f"{job.job_id}  {job.state}  {job.seconds:.1f}{limit} s  {figures(job)}", *job.notes])
    click.echo(json.dumps(asdict(job)) if as_json else text)


def _table(header: tuple[str, ...], rows: list[Any]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in (header, *rows))
