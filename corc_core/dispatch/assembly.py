"""Turns routes by ids into a `Plan`, whose instance shows fetches, breakdowns and cancellations as ordinary rows."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from corc_core.arrays import Floats
from corc_core.dispatch.builder import InstanceBuilder
from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.projection import TIME_TOLERANCE
from corc_core.dispatch.record import RecordedRoute
from corc_core.dispatch.timing import Timetables
from corc_core.evaluation.names import Names
from corc_core.jobs.driven import recall_legs
from corc_core.jobs.history import History, Transfer
from corc_core.jobs.matching import Ids, NamedRoute, match_by_id
from corc_core.jobs.plan import Explanation, Plan
from corc_core.jobs.reason import Reason, describe_reasons
from corc_core.jobs.running import RunningDay
from corc_core.jobs.verdict import Verdict, verdict_on
from corc_core.model.fleet import OPEN, Fleet
from corc_core.model.instance import Instance
from corc_core.model.stops import VEHICLE_REFERENCES

# These no longer bind an order whose goods are fetched from a breakdown.
CLEARED_BY_TRANSFER = ("vehicle", "preferred_vehicle", "together", "position", "locked", "releases")


def restore_plan(dispatch: Dispatch, legs: Floats | None = None) -> tuple[Plan, Names]:
    """The plan as it was handed out, unverified: it may name stops and vehicles that do not exist."""
    record = dispatch.record
    routes = [route for route in record.routes if route.stops]
    return assemble_plan(dispatch, routes, record.at, lambda stop: record.unserved.get(stop, Reason.NOT_IN_PLAN), legs)


def judge_record(dispatch: Dispatch) -> Verdict:
    """The verdict on the plan as it was handed out."""
    return verdict_on(*restore_plan(dispatch))


def judge_plan(plan: Plan, skipped_vehicles: Collection[int] = ()) -> Verdict:
    """With faults that name stops and vehicles by their ids."""
    instance, is_judged = plan.instance, ~np.isin(plan.tours.vehicles, list(skipped_vehicles))
    if not is_judged.all():
        running, indices = plan.running, np.flatnonzero(is_judged).tolist()
        running = running and replace(running, days=[running.days[index] for index in indices])
        plan = Plan(instance, plan.tours.where(is_judged), running=running)
    vehicles = {vehicle: instance.fleet.name_of(vehicle) for vehicle in plan.tours.vehicles.tolist()}
    return verdict_on(plan, Ids(instance.ids_of(np.arange(len(instance.demands))), vehicles))


def assemble_plan(
    dispatch: Dispatch,
    routes: Sequence[RecordedRoute],
    at: float | None,
    get_reason: Callable[[str], Reason],
    legs: Floats | None = None,
) -> tuple[Plan, Names]:
    """With `at`, the plan keeps the times of `routes`. `legs` are its `driven_legs`, if they are known."""
    fetches = [dispatch.transfers[stop] for route in routes for stop in route.stops if stop in dispatch.transfers]
    fetches = [each for each in fetches if each.stop in dispatch.book.rows]
    instance = _end_stranded_routes(dispatch, _adjust_orders(dispatch, routes, fetches), routes)
    tours, names = match_by_id(instance, (NamedRoute(*route[:3]) for route in routes), dispatch.find_vehicle)
    is_known = (tours.stops >= instance.depots) & (tours.stops < len(instance.demands))
    if not (is_known.all() and all(dispatch.find_vehicle(route.vehicle) is not None for route in routes)):
        return Plan(instance, tours), names
    recall_legs(instance, tours, legs)
    running = None
    if at is not None and instance.clock and all(route.visits for route in routes):
        depots = {instance.id_of(row): row for row in range(instance.depots)}
        boardings = {each.stop: each.loaded_at for each in fetches if each.loaded_at is not None}
        days = Timetables(instance.problem, tours, routes, depots, boardings)
        running = RunningDay(at, days, tuple(fetches))
    reasons = {row: get_reason(instance.id_of(row)) for row in instance.problem.unserved(tours).tolist()}
    explanation, history = Explanation(describe_reasons(reasons.values())), _create_history(dispatch)
    changes = dispatch.record.changes
    return Plan(
        instance, tours, reasons, explanation, changes=changes, running=running, dispatch_history=history
    ), names


def _create_history(dispatch: Dispatch) -> History | None:
    """A plan's routes show only the present state, so the versions that the events apply to go with it."""
    history, log = dispatch.record.history, dispatch.log
    if not (log.event_count or history.versions or history.progress or dispatch.progress == "reported"):
        return history if history != History() else None
    reported = {vehicle for stop in log.by_stop for vehicle in dispatch.vehicles_of_stop.get(stop, ())}
    reported |= {vehicle for stop in dispatch.book.cancellations for vehicle in dispatch.vehicles_of_stop.get(stop, ())}
    kept = {dispatch.find_vehicle(name) for name in (*history.versions, *log.by_vehicle, *log.tracks)} | reported
    versions = {
        dispatch.get_vehicle_name(vehicle): own
        for vehicle, own in dispatch.versions.items()
        if vehicle in kept or dispatch.progress == "reported"
    }
    progress = dispatch.progress if dispatch.progress == "reported" else history.progress
    return replace(history, versions=versions, events=log.list_events(), progress=progress)


def _adjust_orders(dispatch: Dispatch, routes: Sequence[RecordedRoute], fetches: list[Transfer]) -> Instance:
    """Without cancelled orders, with a pickup for each fetch, and without the ties that events have broken."""
    book, instance = dispatch.book, dispatch.book.instance
    disrupted = {*book.cancellations, *(each.stop for each in dispatch.transfers.values())}
    disrupted |= {stop for stop in dispatch.log.by_stop if instance.shipment or instance.together}
    if not disrupted:
        return instance
    trips = {
        stop: (route.vehicle, sum(reload <= index for reload in route.reloads))
        for route in routes
        for index, stop in enumerate(route.stops)
    }
    cancelled = book.cancellations.keys() - trips.keys()
    ids = [stop for stop in book.ids if stop not in cancelled]
    rows = [*map(book.rows.__getitem__, ids), *[-1] * len(fetches)]
    builder = InstanceBuilder(instance, rows, [*ids, *(each.id for each in fetches)])
    row_of = {stop: row for row, stop in enumerate(builder.ids)}
    for stop in disrupted & book.rows.keys():
        ends = book.find_order(stop)
        is_split = len({trips.get(end) for end in ends}) > 1 or not cancelled.isdisjoint(ends)
        if len(ends) > 1 and (is_split or any(each.stop in ends for each in fetches)):
            builder.clear_cells([row_of[end] for end in ends if end in row_of], "shipment", "max_ride")
        if instance.together and (key := instance.together[book.rows[stop]]):
            group = np.flatnonzero(builder["together"] == key).tolist()
            if len({trips.get(builder.ids[row], (None,))[0] for row in group}) > 1:
                builder.clear_cells(group, "together")
    for fetch in fetches:
        row, delivery = row_of[fetch.id], book.rows[fetch.stop]
        builder.set_location(
            row, book.locations[book.rows[fetch.place]] if isinstance(fetch.place, str) else fetch.place
        )
        builder["pickups"][row], builder["type"][row] = book.demands[delivery], "pickup"
        if trips.get(fetch.stop) == trips[fetch.id]:
            pair = [row, row_of[fetch.stop]]
            builder.clear_cells(pair[1], *CLEARED_BY_TRANSFER)
            if earlier_key := builder["shipment"][pair[1]]:  # Of a fetch on the same trip.
                builder.clear_cells(np.flatnonzero(builder["shipment"] == earlier_key).tolist(), "shipment")
            builder["shipment"][pair], builder["type"][pair[1]] = fetch.id, "delivery"
            builder.clear_cells(pair[1], "pickups")
            if instance.max_ride is not None:
                builder["max_ride"][pair] = book.get_ride_limit(delivery)
    not_planned = dict(instance.not_planned)
    if cancelled:
        not_planned["cancelled"] = not_planned.get("cancelled", 0) + len(cancelled)
    unplaced = [stop for stop in instance.unplaced if stop.id not in cancelled]
    return builder.build(details=builder.build_details(), not_planned=not_planned, unplaced=unplaced)


def _end_stranded_routes(dispatch: Dispatch, instance: Instance, routes: Sequence[RecordedRoute]) -> Instance:
    """A vehicle that broke down on the road does not drive home. It gets a type of its own, under the same name."""
    stranded = set[int]()
    for route in routes if dispatch.log.by_vehicle else ():
        vehicle = dispatch.find_vehicle(route.vehicle)
        if vehicle is not None and route.visits and not dispatch.is_available(vehicle):
            context = dispatch.get_routes(vehicle)[0].context
            way_home = context.get_drive(context.get_location(route.stops[-1]), context.end)
            last = max(visit.departure for visit in route.visits if visit.kind == "stop")
            stranded |= (
                {vehicle} if route.finish < dispatch.travel.get_arrival(last, way_home) - TIME_TOLERANCE else set()
            )
    if not stranded:
        return instance
    fleet, types, renamed = instance.fleet, [], dict[str, list[str]]()
    used_count = 1 + max(dispatch.find_vehicle(route.vehicle) or 0 for route in routes)
    for kind, first in zip(fleet.types, fleet.first_vehicles.tolist(), strict=True):
        vehicles = range(first, first + (used_count if kind.count is None else kind.count))
        if stranded.isdisjoint(vehicles):
            types.append(kind)
            continue
        renamed[kind.id] = [fleet.undated_name_of(vehicle) for vehicle in vehicles]
        for vehicle, name in zip(vehicles, renamed[kind.id], strict=True):
            start = (
                instance.id_of(int(instance.terminals.of_vehicles(np.array([vehicle]))[0][0]))
                if kind.start is None
                else kind.start
            )
            end = OPEN if vehicle in stranded else kind.end
            types.append(replace(kind, id=name if kind.id else "", count=1, start=start, end=end))
    pins: dict[str, Any] = {
        name: [[each for pin in pins for each in renamed.get(pin, [pin])] for pins in getattr(instance, name)]
        for name in VEHICLE_REFERENCES
        if getattr(instance, name) is not None
    }
    return replace(instance, fleet=Fleet(types), **pins)
