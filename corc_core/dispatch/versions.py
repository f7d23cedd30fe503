"""Joins a vehicle's past with a new plan for the rest of its day, as a new version of its route."""

import math
from collections.abc import Iterator

from corc_core.dispatch.dispatch import create_untimed_visits
from corc_core.dispatch.outset import Outset, Phase
from corc_core.dispatch.remaining import Remaining
from corc_core.dispatch.timeline import Entry, Kind, convert_to_visits
from corc_core.jobs.history import RouteVersion, Visit
from corc_core.jobs.plan import Plan, Route
from corc_core.model.routes import Routes


def create_versions(remaining: Remaining, routes: Routes) -> Iterator[tuple[int, RouteVersion]]:
    """For each of `routes`, which are for `remaining.instance`: its vehicle in the whole fleet, and its version."""
    if not len(routes):
        return
    assert remaining.instance is not None
    for number, route in zip(routes.vehicles.tolist(), Plan(remaining.instance, routes).each_route(), strict=True):
        yield int(remaining.vehicles[number]), create_version(remaining, remaining.outsets[number], route)


def create_version(remaining: Remaining, outset: Outset, future: Route | None) -> RouteVersion:
    """With no `future`, the vehicle has nothing more to do."""
    state, context, entries = remaining.state, outset.tracker.context, list(outset.timeline.entries)
    since = None if state.at is None else outset.tracker.time
    event_count = state.dispatch.log.event_count
    if future is None:
        last = outset.timeline.last
        if outset.phase == Phase.AT_DEPOT and context.end not in (None, last.location):
            finish = context.travel.get_arrival(last.departure, context.get_drive(last.location, context.end))
            entries += [last._replace(kind=Kind.DEPARTURE), Entry(Kind.END, None, finish, finish, finish, context.end)]
        departure, finish, visits = convert_to_visits(entries) if outset.timeline.departure_count else (0, 0, [])
        return RouteVersion(since, event_count, departure, finish, visits)
    if future.departure is None or future.return_ is None:
        return RouteVersion(since, event_count, 0.0, 0.0, create_untimed_visits(future.stops, future.reloads))
    if outset.phase != Phase.EN_ROUTE:
        entries.append(Entry.create_instant(Kind.DEPARTURE, future.departure, None))
    departure, _, visits = convert_to_visits(entries)
    for visit in future.visits:
        if visit.kind == "break" or visit.id in remaining.rows:
            visits.append(Visit(visit.kind, visit.id, visit.arrival, visit.start, visit.departure))
        elif visit.kind == "reload":
            depot = visit.id if visit.id in state.book.rows else None
            visits.append(Visit("reload", depot, visit.arrival, visit.start, visit.departure))
    assert math.isfinite(future.return_)
    return RouteVersion(since, event_count, departure, future.return_, visits)
