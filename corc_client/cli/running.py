"""The commands for a plan that exists: replan, suggest and compare."""

import json
import os
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from corc_client.api import comparing, replanning
from corc_client.cli import options
from corc_client.cli.delivery import deliver
from corc_client.cli.destinations import check_outputs
from corc_client.cli.display import amount, progress_display
from corc_client.cli.interrupts import Interrupts
from corc_client.cli.solve import announce_compiling
from corc_client.cli.streams import outlive_stderr
from corc_client.cli.summary import PARTIAL
from corc_client.inputs.events import parse_slots
from corc_client.outputs.figures import moments
from corc_client.outputs.style import counted
from corc_core.dispatch.suggestions import Suggestion
from corc_core.jobs.plan import Plan
from corc_core.model.clock import Clock

LISTED_MOVES, LISTED_DELAYS = 20, 8
stops_argument = click.argument("stops", type=options.FILE)
plan_argument = click.argument("plan", type=options.FILE)


@click.command()
@stops_argument
@plan_argument
@options.dispatch_options
@options.problem_options
@options.method_options.only("--time-limit", "--seed", "--iterations")
@options.output_options
@click.option("--workers", type=int, metavar="N", help="Private solver processes.  [default: the usable cores]")
@options.server_options
def replan(stops: Path, plan: Path, workers: int | None, **values: Any) -> None:
    """Change PLAN as little as is worth it, for STOPS and the fleet as they now stand. Stops are matched by id.

    With --at or --events, what is done stays done, and goods stay on the vehicle that has them. Give a .json
    PLAN, which has the times that the drivers were given.
    """
    interrupts = Interrupts()
    outlive_stderr()
    check_outputs(values["out"])
    instance = options.read_instance_for_plans(stops, values, plan)
    check_outputs(values["out"], instance)
    dispatch_options = options.read_dispatch_options(values, instance)
    shared = values["connect"] or (os.environ.get("CORC_SERVER") and workers is None)
    method = {name: values[name] for name in ("time_limit", "seed", "iterations") if values[name] is not None}

    def search() -> Plan:
        client = options.client_from(values) if shared else None
        on_compile = None if values["quiet"] else announce_compiling
        with progress_display(quiet=values["quiet"]) as show:
            return replanning.replan(
                instance,
                plan,
                workers=workers,
                connect=client,
                on_progress=show,
                on_compile=on_compile,
                **dispatch_options,
                **method,
            )

    deliver(search, values, interrupts)


@click.command()
@stops_argument
@plan_argument
@click.option("--stop", metavar="ID", required=True, help="The order, which is in STOPS or in --events.")
@click.option("--count", type=click.IntRange(min=1), default=3, show_default=True, metavar="N", help="Places to list.")
@click.option("--slot", "slots", metavar="A-B", multiple=True, help="Try this window, such as 10:00-12:00. Repeatable.")
@click.option("--vehicle", metavar="ID", help="Try only this vehicle.")
@options.dispatch_options
@options.problem_options
@options.json_option
def suggest(stops: Path, plan: Path, stop: str, as_json: bool, **values: Any) -> None:
    """List the best places in PLAN for one order, or the rule that forbids each near miss. With none, exit with 3."""
    instance = options.placed_instance_from(stops, values, plan)
    enquiry = {name: values[name] for name in ("count", "slots", "vehicle")}
    found = replanning.suggest(instance, plan, stop, **enquiry, **options.read_dispatch_options(values, instance))
    fits = any(not each.breaks for each in found)
    if as_json:
        click.echo(json.dumps({"stop": stop, "suggestions": list(map(asdict, found))}))
    else:
        heading = f"Places for {stop}:" if fits else f"There is no room for {stop} without moving other stops."
        lines = [_describe_suggestion(each, instance.clock) for each in found]
        missing = [slot for slot in parse_slots(values["slots"], instance) if all(e.window != slot for e in found)]
        lines += [f"{_describe_slot(slot, instance.clock)}no vehicle can serve it" for slot in missing]
        click.echo("\n  ".join([heading, *lines]))
    sys.exit(0 if fits else PARTIAL)


@click.command()
@stops_argument
@click.argument("first", metavar="A", type=options.FILE)
@click.argument("second", metavar="B", type=options.FILE)
@options.problem_options
@options.json_option
def compare(stops: Path, first: Path, second: Path, as_json: bool, **values: Any) -> None:
    """Set two plans for STOPS side by side: cost, distance, hours, vehicles, unserved, broken rules and who moved."""
    instance = options.placed_instance_from(stops, values, first, second)
    found = comparing.compare(instance, first, second)
    if as_json:
        click.echo(json.dumps(asdict(found)))
        return
    width = max(len(first.name), len(second.name), 12) + 2
    lines = [f"{'':14}{first.name:>{width}}{second.name:>{width}}"]
    for name, (a, b) in found.figures.items():
        clock = instance.clock if name == "duration" else None
        cells = "".join(f"{moments.length_for_people(clock, v) if clock else amount(v):>{width}}" for v in (a, b))
        change = f"  {b / a - 1:+.1%}" if a and a != b and name in ("cost", "distance", "duration") else ""
        lines.append(f"{name.replace('_', ' ').capitalize():14}{cells}{change}")
    lines += [f"{path.name}: {each}" for path, own in zip((first, second), found.faults, strict=True) for each in own]
    lines.append(f"{counted(len(found.moved), 'stop')} moved{':' if found.moved else '.'}")
    moves = [f"  {stop}: {a or 'unserved'} to {b or 'unserved'}" for stop, (a, b) in found.moved.items()]
    lines += moves[:LISTED_MOVES] + [f"  and {len(moves) - LISTED_MOVES:,} more"] * (len(moves) > LISTED_MOVES)
    if found.within_noise:
        lines.append(f"The costs differ by under {comparing.NOISE:.1%}, which is within the search's own noise.")
    click.echo("\n".join(lines))


def _describe_slot(slot: tuple[float, float] | None, clock: Clock | None) -> str:
    return " to ".join(moments.for_people(clock, time) for time in slot) + ": " if slot and clock else ""


def _describe_suggestion(suggestion: Suggestion, clock: Clock | None) -> str:
    time = f" at {moments.for_people(clock, suggestion.time)}" if clock and suggestion.time is not None else ""
    position = f"after {suggestion.after}" if suggestion.after else "first"
    slot, where = _describe_slot(suggestion.window, clock), f"{suggestion.vehicle}{time}, {position}"
    where += ", with a reload" * suggestion.reloads
    if suggestion.breaks:
        return f"{slot}Not {where}: {'; '.join(suggestion.faults)}"
    delays = [f"{each.stop} by {moments.length_for_people(clock, each.delay)}" for each in suggestion.delays if clock]
    more = f" and {len(delays) - LISTED_DELAYS:,} more" * (len(delays) > LISTED_DELAYS)
    delayed = f"; delays {', '.join(delays[:LISTED_DELAYS])}{more}" * bool(delays)
    return f"{slot}{where}: adds {amount(suggestion.added_cost)}{delayed}"
