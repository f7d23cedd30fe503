"""Relaxes the rules of what is left of a day, as far as a vehicle that runs late needs to keep its stops."""

import math
from dataclasses import replace

import numpy as np

from corc_core.dispatch.outset import Outset, Phase
from corc_core.dispatch.projection import TIME_TOLERANCE
from corc_core.dispatch.remaining import Remaining
from corc_core.dispatch.timeline import Kind
from corc_core.evaluation.rules import Violation, violations
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes

# Added to what cannot be helped, for rounding's sake.
MARGIN = 1.0
# One relaxation can change a route's best schedule, and so reveal another violation.
MAX_ROUNDS = 4


def build_relaxed_instance(remaining: Remaining) -> Instance:
    """The stops of each vehicle's present trip may be as late as their planned order makes them, and no later."""
    outsets = [outset for outset, _ in remaining.groups if _is_running_late(remaining, outset)]
    for stop in (stop for outset in outsets for stop in outset.retries if stop in remaining.rows):
        remaining.allow_any_lateness(stop)
    instance = remaining.build_instance()
    routes = [remaining.create_route(outset, [*outset.next_trip, *outset.retries]) for outset in outsets]
    outsets, joined = (
        [outset for outset, route in zip(outsets, routes, strict=True) if len(route)],
        Routes.joined(routes),
    )
    for _ in range(MAX_ROUNDS if outsets else 0):
        found = list(violations(instance.problem, joined))
        if not any([_relax(remaining, outsets[each.route], each) for each in found]):  # noqa: C419
            break
        instance = remaining.build_instance()
    return instance


def _is_running_late(remaining: Remaining, outset: Outset) -> bool:
    """Whether its lateness may come from the day's events. Before it leaves, a changed order is no excuse."""
    if outset.free is None or outset.phase != Phase.WAITING:
        return outset.free is not None
    name, departure = (
        outset.tracker.context.name,
        next((e.departure for e in outset.ahead if e.kind == Kind.DEPARTURE), 0),
    )
    was_late = any(key[0] == name for key in remaining.state.dispatch.record.history.violations)
    return was_late or departure > outset.tracker.route.version.departure + TIME_TOLERANCE


def _relax(remaining: Remaining, outset: Outset, violation: Violation) -> bool:
    """Returns whether the rule could be relaxed."""
    builder, index = remaining.builder, next(i for i, (each, _) in enumerate(remaining.groups) if each is outset)
    kind, row, excess = remaining.types[index], violation.stop, violation.amount - violation.limit + MARGIN
    match violation.rule:
        case "window" if row is not None and _may_be_late(remaining, outset, builder.ids[row]):
            builder["max_late"][row] = np.fmax(builder["max_late"][row], 0) + excess
        case "max_ride" if row is not None:
            rows = np.flatnonzero(builder["shipment"] == key) if (key := builder["shipment"][row]) else row
            builder["max_ride"][rows] = violation.amount + MARGIN
        case "late_return" if kind.shift_end < math.inf:
            # The overtime is for this trip, and must not be spent on a further one.
            kind = replace(kind, max_overtime=(kind.max_overtime or 0) + excess, max_trips=1)
        case "late_break":
            breaks = [(opens, closes + excess, duration) for opens, closes, duration in kind.more_breaks]
            kind = replace(kind, break_end=kind.break_end + excess, more_breaks=breaks)
        case "max_driving" | "max_distance" | "max_stops" if outset.phase == Phase.EN_ROUTE:
            amount = int(violation.amount) if violation.rule == "max_stops" else violation.amount + MARGIN
            kind = replace(kind, **{violation.rule: amount})  # type: ignore[arg-type]
        case _:
            return False
    remaining.types[index] = kind
    return True


def _may_be_late(remaining: Remaining, outset: Outset, stop: str) -> bool:
    """Unless its window has been moved to before its planned time, and its goods are not aboard."""
    book, target = remaining.state.book, outset.tracker.route.stops.get(stop)
    if stop not in remaining.rows:
        return False
    if stop in outset.timeline.aboard or target is None or stop not in book.rows:
        return True
    was_late = (outset.tracker.context.name, "window", stop) in remaining.state.dispatch.record.history.violations
    return was_late or target.visit.start <= book.deadlines[book.rows[stop]] + TIME_TOLERANCE
