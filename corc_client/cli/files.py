"""The commands that need no server."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from corc_client.api import checking, generating
from corc_client.cli import options
from corc_client.cli.delivery import to_stdout
from corc_client.cli.destinations import check_outputs
from corc_client.cli.display import amount
from corc_client.cli.streams import outlive_stderr, show
from corc_client.cli.summary import describe, exit_status, warn_about
from corc_client.inputs.solutions import stated_cost
from corc_client.outputs import write_plan
from corc_client.outputs.atomic import is_stdout
from corc_client.outputs.sheets.folder import write_drivers
from corc_client.outputs.vrp_file import write_instance
from corc_core.errors import CorcError, InputError

instance_argument = click.argument("instance_file", metavar="INSTANCE", type=options.FILE)
solution_argument = click.argument("solution", type=options.FILE)


@click.command()
@instance_argument
@solution_argument
@options.dispatch_options
@options.problem_options
@options.json_option
def check(instance_file: Path, solution: Path, as_json: bool, **values: Any) -> None:
    """Recompute a plan's loads, distances and times from the two files. An invalid plan exits with 1.

    With --at or --events, check the day as it then stands, with no replanning.
    """
    instance = options.placed_instance_from(instance_file, values, solution)
    dispatch_options = options.read_dispatch_options(values, instance)
    verdict, stated = checking.check(instance, solution, **dispatch_options), stated_cost(solution)
    plan = verdict.plan
    if as_json:
        summary = plan.summary() if plan else {"customers": instance.customers}
        judged = {"valid": verdict.valid, "faults": verdict.faults, "stated_cost": stated}
        judged |= {"late": list(map(asdict, verdict.late))} if instance.clock else {}
        click.echo(json.dumps(summary | judged | ({} if verdict.valid else {"status": "invalid"})))
    elif not verdict.valid:
        click.echo("\n  ".join(["The plan is not valid:", *verdict.faults]))
        click.echo("\n".join(describe(plan)[:2] if plan else []), nl=bool(plan))
    elif plan:
        click.echo("\n".join(["The plan is valid.", *describe(plan)]))
        has_moved_on = values["events"] or values["at"] is not None
        if stated is not None and not has_moved_on and abs(stated - plan.cost) > 0.011:
            click.echo(f"The file states a cost of {amount(stated)}: it may use other units, or another --rounding.")
    if plan:
        warn_about(plan)
    sys.exit(1 if not verdict.valid or plan is None else exit_status(plan))


@click.command()
@instance_argument
@solution_argument
@options.problem_options
@click.option("--out", type=options.FILE, metavar="FILE", multiple=True, help=".html, .png, .pdf or any other.")
@click.option(
    "--drivers", type=options.FILE, metavar="FOLDER", help="A page for a phone and a GPX file for each route."
)
def plot(instance_file: Path, solution: Path, out: tuple[Path, ...], drivers: Path | None, **values: Any) -> None:
    """Draw a plan, or convert it to another format."""
    if not (out or drivers):
        raise click.UsageError("give --out or --drivers")
    outlive_stderr()
    check_outputs(out)
    instance = options.placed_instance_from(instance_file, values, solution)
    check_outputs(out, instance)
    verdict = checking.check(instance, solution)
    if verdict.plan is None:
        raise CorcError(f"{solution} cannot be drawn: {verdict.faults[0]}")
    for fault in verdict.faults:
        click.echo(f"Warning: {fault}", err=True)
    warn_about(verdict.plan)
    for path in out:
        write_plan(verdict.plan, path)
        if not to_stdout(out):
            show(f"Wrote {path}.")
    if drivers:
        click.echo(f"Wrote {len(write_drivers(verdict.plan, drivers)):,} route(s) to {drivers}.", err=to_stdout(out))


@click.command()
@click.option("--customers", type=int, metavar="N", required=True, help="Placed uniformly on a square.")
@click.option("--vehicles", type=int, metavar="M", required=True, help="Their capacities differ by up to 2.5 times.")
@click.option("--utilisation", type=float, default=0.95, show_default=True, help="Total demand over total capacity.")
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="S", show_default=True)
@click.option("--identical", is_flag=True, help="Give every vehicle the same capacity.")
@click.option("--windows", is_flag=True, help="Give every customer a time window, such that all can be served.")
@click.option("--depots", type=int, default=1, metavar="N", show_default=True, help="Each vehicle starts at one.")
@click.option("--out", type=options.FILE, metavar="FILE.vrp", required=True)
def generate(customers: int, vehicles: int, out: Path, **choices: Any) -> None:
    """Write one of the paper's synthetic instances, or the same with windows or several depots."""
    if not is_stdout(out) and (out.suffix.lower() != ".vrp" or not out.parent.is_dir() or out.is_dir()):
        raise InputError(f"--out must be a .vrp file in a folder that exists, not {out}")
    write_instance(generating.generate(customers, vehicles, **choices), out)
    click.echo(f"Wrote {out}: {customers:,} customers and {vehicles:,} vehicles.", err=is_stdout(out))
