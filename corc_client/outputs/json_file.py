"""The summary, the routes, the unserved customers and the search's history as one JSON object."""

import json
import math
from collections.abc import Iterator
from itertools import zip_longest
from typing import BinaryIO

import numpy as np

from corc_client.outputs.figures import cargo, details
from corc_client.outputs.figures.columns import route_totals, vehicle_names
from corc_client.outputs.figures.paths import depot_ids, ends_of
from corc_client.outputs.figures.schedule import BREAK, KINDS, STOP, Schedule, schedule_of
from corc_client.outputs.text import batches, json_members, json_string, tidy_numbers, to_json, utf8, write_json_array
from corc_core.arrays import Floats, Ints
from corc_core.dispatch.record import encode_replanning_data
from corc_core.jobs.plan import Plan
from corc_core.jobs.reason import Reason
from corc_core.model.fleet import LABELS
from corc_core.model.instance import Instance
from corc_core.model.units import plain_number


def write_json(plan: Plan, file: BinaryIO) -> None:
    fields = (f"\n  {to_json(name)}: {to_json(value)}" for name, value in plan.summary().items())
    file.write(utf8("{" + ",".join(fields)))
    lists = {
        "routes": _routes(plan),
        "unserved_customers": _unserved(plan),
        "history": _history(plan),
    }
    for name, items in lists.items():
        file.write(utf8(f',\n  "{name}": '))
        write_json_array(items, file, indent="  ")
    if plan.instance.ids is not None or plan.dispatch_history:
        file.write(utf8(f',\n  "replanning": {json.dumps(encode_replanning_data(plan), separators=(",", ":"))}'))
    if details.stop_headers(plan.instance):
        file.write(b',\n  "details": ')
        write_json_array(_details(plan.instance), file, indent="  ", brackets="{}")
    file.write(b"\n}\n")


def _details(instance: Instance) -> Iterator[str]:
    headers, everyone = details.stop_headers(instance), np.arange(len(instance.demands))
    for rows in (everyone[batch] for batch in batches(len(everyone))):
        members = json_members({header: details.stop_cells(instance, header, rows) for header in headers})
        yield from map("{}: {{{}}}".format, map(json_string, instance.ids_of(rows)), members)
    for stop in instance.unplaced:
        yield f"{json_string(stop.id)}: {to_json({header: stop.details.get(header, '') for header in headers})}"


def _routes(plan: Plan) -> Iterator[str]:
    instance, tours, (starts, ends) = plan.instance, plan.tours, ends_of(plan)
    depots, schedule = (
        map(to_json, depot_ids(instance, plan.reload_calls[1])),
        schedule_of(plan) if instance.clock else None,
    )
    members = [route_totals(plan), _terminals(instance, "start", starts), _terminals(instance, "end", ends)]
    for name in LABELS:
        if any(getattr(kind, name) for kind in instance.fleet.types):
            labels = (getattr(kind, name) for kind in details.vehicles_of(plan))
            members += [[f'"{name}": {to_json(None if label == "" else label)}' for label in labels]]
    if not cargo.is_simple(plan):
        members += [_by_kind(instance, "peak_loads", cargo.peaks(plan))]
        members += [_by_kind(instance, "capacities", cargo.capacities(plan))]
        members += [[f'"reloads": {tours.reloads_of(index).tolist()}' for index in range(len(tours))]]
    if schedule:
        members += [_day_totals(schedule, bool(plan.lateness))]
    for index, (vehicle, *more) in enumerate(zip(vehicle_names(plan), *members, strict=True)):
        ids = list(map(json_string, instance.ids_of(tours.stops_of(index))))
        if schedule:
            calls = schedule.calls[schedule.offsets[index] : schedule.offsets[index + 1]]
            more.append(f'"visits": [{", ".join(_visits(calls, iter(ids), depots, bool(plan.lateness)))}]')
        yield f'{{"vehicle": {json_string(vehicle)}, "stops": [{", ".join(ids)}], {", ".join(more)}}}'


def _terminals(instance: Instance, name: str, terminals: Ints) -> list[str]:
    distinct, rows = np.unique(terminals), len(instance.demands)
    axes = ("lon", "lat") if instance.geographic else ("x", "y")
    texts = {}
    for row, depot in zip(distinct.tolist(), depot_ids(instance, distinct), strict=True):
        texts[row] = f'"{name}": {to_json(depot)}'
        if row >= rows:
            position = dict(zip(axes, instance.terminals.homes[row - rows].tolist(), strict=True))
            texts[row] += f', "{name}_location": {to_json(position)}'
    return list(map(texts.__getitem__, terminals.tolist()))


def _by_kind(instance: Instance, name: str, amounts: Floats) -> list[str]:
    kinds = [kind or "demand" for kind in cargo.kinds_of(instance)]
    rows = zip(*map(tidy_numbers, amounts.T), strict=True)
    return [f'"{name}": {to_json(dict(zip(kinds, row, strict=True)))}' for row in rows]


def _day_totals(schedule: Schedule, bends: bool) -> list[str]:
    days = schedule.days
    columns = {"departure": days["departure"], "return": days["finish"], "duration": days["finish"] - days["departure"]}
    columns |= {name: days[name] for name in ("driving", "service", "waiting", "breaks", *["overtime"] * bends)}
    pattern = ", ".join(f'"{name}": %s' for name in columns)
    return list(map(pattern.__mod__, zip(*map(tidy_numbers, columns.values()), strict=True)))


def _visits(calls: np.ndarray, ids: Iterator[str], depots: Iterator[str], bends: bool) -> Iterator[str]:
    for kind, _, arrival, start, departure, _, late_by, overdue in calls.tolist():
        name = next(ids) if kind == STOP else "null" if kind == BREAK else next(depots)
        late = f', "late_by": {_time(overdue or late_by)}' if late_by or bends else ""
        times = f'"arrival": {_time(arrival)}, "start": {_time(start)}, "departure": {_time(departure)}'
        yield f'{{"kind": "{KINDS[kind]}", "id": {name}, {times}{late}}}'


def _time(time: float) -> float:
    return int(time) if time.is_integer() else plain_number(time)


def _unserved(plan: Plan) -> Iterator[str]:
    why = {reason: f'"reason": "{reason}", "detail": {to_json(reason.text)}' for reason in Reason}
    prizes = plan.instance.prizes
    for row, customer in zip_longest(plan.left_out.tolist(), plan.unserved_customers):
        known = {
            "earliest_arrival": customer.earliest_arrival,
            "lateness_needed": customer.lateness_needed,
            "overtime_needed": customer.overtime_needed,
            "prize": None if prizes is None or row is None else prizes[row],
        }
        more = "".join(
            f', "{name}": {plain_number(value)}'
            for name, value in known.items()
            if value is not None and math.isfinite(value)
        )
        yield f'{{"id": {json_string(customer.id)}, {why[customer.reason]}, "demand": {customer.demand}{more}}}'


def _history(plan: Plan) -> Iterator[str]:
    for seconds, cost, served_percent in plan.search.history:
        yield to_json({"seconds": round(seconds, 3), "cost": plain_number(cost), "served_percent": served_percent})
