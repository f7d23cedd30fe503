"""What a command says about a plan, and the status that it exits with."""

import math
from collections import Counter

import click
import numpy as np

from corc_client.cli.display import amount
from corc_client.outputs.figures import cargo, moments
from corc_client.outputs.figures.bending import lateness_lines, traffic_lines
from corc_client.outputs.figures.changes import change_lines
from corc_client.outputs.figures.doubts import doubts_about
from corc_client.outputs.figures.paths import ends_of, terminal_names
from corc_client.outputs.figures.set_aside import set_aside_lines
from corc_client.outputs.style import counted, in_metres
from corc_core.arrays import Ints
from corc_core.errors import as_flags
from corc_core.jobs.plan import Plan
from corc_core.jobs.reason import Reason

PARTIAL = 3
STRAIGHT_NOTE = "Distances are straight lines. For real roads, add --roads MAP.osm.pbf (see download.geofabrik.de)."
LISTED_STOPS, LISTED_UNSERVED = 60, 8


def exit_status(plan: Plan) -> int:
    """For a valid plan. A stop with a prize may be left out."""
    return 0 if plan.complete else PARTIAL


def warn_about(plan: Plan) -> None:
    """On standard error, also under `--quiet`."""
    for note in plan.search.notes:
        if note.startswith("Warning: "):
            click.echo(note, err=True)
    for doubt in map(as_flags, doubts_about(plan)):
        click.echo(f"Warning: {doubt}", err=True)


def describe(plan: Plan) -> list[str]:
    """Who is served, at what cost and in what time, and who is not."""
    instance, missing = plan.instance, len(plan.left_out)
    fetches = {each.id for each in plan.running.transfers} if plan.running else set()
    everyone = instance.customers + len(instance.unplaced) - len(fetches)
    unserved = plan.unserved_count - (len(fetches.intersection(instance.ids_of(plan.left_out))) if fetches else 0)
    who = f"All {everyone:,}" if plan.full else f"{everyone - unserved:,} of {everyone:,}"
    unit = " m" if in_metres(instance) else ""
    cost = "" if plan.cost == plan.distance else f", cost {amount(plan.cost)}"
    lines = [f"{who} customers served by {len(plan.tours):,} vehicle(s): distance {amount(plan.distance)}{unit}{cost}."]
    prizes = np.full(missing, np.nan) if instance.prizes is None else instance.prizes[plan.left_out]
    required, optional = plan.left_out[np.isnan(prizes)], plan.left_out[~np.isnan(prizes)]
    lines += [*_time_lines(plan), *lateness_lines(plan), *traffic_lines(instance), *change_lines(plan)]
    lines += _list_drivers_to_tell(plan)
    if in_metres(instance) and instance.roads is None:
        lines.append(STRAIGHT_NOTE)
    if len(required):
        share = "" if len(optional) or instance.unplaced else f" ({plan.missed_demand_percent:.3g}% of demand)"
        lines.append(f"Unserved{share}: {_listed(plan, required)}.")
    if len(optional):
        lines.append(
            f"Optional and left out, missing {amount(plan.missed_prizes)} in prizes: {_listed(plan, optional)}."
        )
    lines += set_aside_lines(instance)
    if plan.explanation.text:
        return [*lines, plan.explanation.text]
    reasons = Counter(reason for reason in plan.reasons.values() if reason != Reason.NOT_IN_PLAN)
    return [*lines, *(f"  {counted(count, 'stop')}: {reason.text}" for reason, count in reasons.most_common())]


def _list_drivers_to_tell(plan: Plan) -> list[str]:
    if not plan.changes:
        return []
    fleet = plan.instance.fleet
    drivers = {fleet.name_of(vehicle): fleet.type_of(vehicle).driver for vehicle in plan.tours.vehicles.tolist()}
    names = (each.vehicle + (f" ({driver})" if (driver := drivers.get(each.vehicle)) else "") for each in plan.changes)
    return [f"Drivers to tell: {', '.join(names)}."]


def _time_lines(plan: Plan) -> list[str]:
    if (clock := plan.instance.clock) is None or not len(plan.tours):
        return []
    durations = plan.measures.durations
    total, driving, longest = (
        moments.length_for_people(clock, float(time))
        for time in (durations.sum(), plan.measures.driving.sum(), durations.max())
    )
    if len(durations) == 1:
        return [f"The route takes {total}, of which {driving} is driving."]
    return [f"The routes take {total}, of which {driving} is driving; the longest takes {longest}."]


def _listed(plan: Plan, customers: Ints) -> str:
    names, clock = [], plan.instance.clock
    for customer in customers[:LISTED_UNSERVED].tolist():
        earliest = plan.earliest_arrivals.get(customer, math.inf)
        remark = f" (earliest arrival {moments.for_people(clock, earliest)})" if clock and earliest < math.inf else ""
        names.append(plan.instance.id_of(customer) + remark)
    more = len(customers) - LISTED_UNSERVED
    return ", ".join(names) + (f" and {more:,} more" if more > 0 else "")


def describe_search(plan: Plan) -> list[str]:
    search = plan.search
    full = "" if search.seconds_to_full is None else f"; everyone was served after {search.seconds_to_full:.1f} s"
    return [
        *(note for note in search.notes if not note.startswith("Warning: ")),
        f"Searched for {search.seconds:.1f} s{full}.",
    ]


def is_listed(plan: Plan) -> bool:
    """Whether it is short enough to print."""
    return len(plan.tours.stops) <= LISTED_STOPS


def route_lines(plan: Plan) -> list[str]:
    instance, clock, lines = plan.instance, plan.instance.clock, []
    if not is_listed(plan):
        table = "--out plan.xlsx for the timetables" if clock else "--out plan.csv for the routes"
        return [f"Add --out plan.html for a map, or {table}."]
    starts, ends = (terminal_names(instance, terminals) for terminals in ends_of(plan))
    round_trips = instance.depots == 1 and not np.concatenate(ends_of(plan)).any()
    for route, start, end, peaks in zip(plan.routes, starts, ends, cargo.peaks(plan).tolist(), strict=True):
        facts = [f"{kind or 'load'} {peak:g}" for kind, peak in zip(cargo.kinds_of(instance), peaks, strict=True)]
        if not round_trips:
            facts.append(
                f"from {start or 'its first stop'}" + ("" if end == start != "" else f" to {end or 'its last stop'}")
            )
        stops = list(route.stops)
        if clock and route.departure is not None and route.return_ is not None:
            facts.append(" to ".join(moments.for_people(clock, time) for time in (route.departure, route.return_)))
            times = (moments.for_people(clock, visit.start) for visit in route.visits if visit.kind == "stop")
            stops = [f"{stop} at {time}" for stop, time in zip(stops, times, strict=True)]
        for position in reversed(route.reloads):
            stops.insert(position, "(reload)")
        lines.append(f"  {route.vehicle} ({', '.join(facts)}): {', '.join(stops)}")
    return lines
