"""The plan of a dispatch, which a client rebuilds from its record without the map or the router."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from corc_core.dispatch.assembly import restore_plan
from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.log import EventLog
from corc_core.jobs.driven import driven_legs
from corc_core.jobs.plan import Plan, SearchRecord
from corc_core.jobs.request import Outcome
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes
from corc_core.protocol.codecs.days import encode_day
from corc_core.protocol.codecs.dispatches import (
    decode_event,
    decode_progress,
    encode_event,
    encode_summary,
    parse_record,
)
from corc_core.protocol.codecs.jobs import decode_outcome, encode_outcome, merge_plan
from corc_core.protocol.dispatches import DispatchSummary
from corc_core.stubs import dispatches_pb2 as wire


def encode_dispatch_plan(
    summary: DispatchSummary, dispatch: Dispatch, plan: Plan, record_data: bytes | None
) -> wire.DispatchPlan:
    """With `record_data`, which has the routes of `plan` and no events, it is for `decode_dispatch_plan`."""
    message = wire.DispatchPlan(summary=encode_summary(summary), notes=plan.search.notes)
    if record_data is None:
        message.plan.CopyFrom(encode_day(plan))
        message.cost = plan.cost
        return message
    legs = driven_legs(plan.instance.problem, plan.tours)
    outcome = Outcome(
        Routes.empty(), plan.reasons, plan.explanation, (), plan.earliest_arrivals, legs, plan.time_needed
    )
    message.plan.CopyFrom(merge_plan(encode_outcome(outcome)))
    message.record = record_data
    message.planned_legs.extend(_encode_planned_legs(dispatch) if dispatch.instance.roads else ())
    message.events.extend(map(encode_event, plan.dispatch_history.events if plan.dispatch_history else ()))
    return message


def decode_dispatch_plan(message: wire.DispatchPlan, instance: Instance) -> Plan:
    """`instance` is the dispatch's own, at the message's `instance_revision`."""
    outcome, log = decode_outcome(message.plan), EventLog.from_events(map(decode_event, message.events))
    dispatch = Dispatch(instance, parse_record(message.record), log, decode_progress(message.summary.progress))
    for each in message.planned_legs:
        known = dispatch.travel.get_legs(instance.fleet.type_of(dispatch.find_vehicle(each.vehicle) or 0))
        for origin, destination, leg in np.reshape(each.values[:], (-1, 3, 2)).tolist():
            known[tuple(origin), tuple(destination)] = tuple(leg)
    return replace(
        restore_plan(dispatch, outcome.legs)[0],
        reasons=outcome.reasons,
        explanation=outcome.explanation,
        search=SearchRecord(notes=tuple(message.notes)),
        earliest_arrivals=outcome.earliest_arrivals,
        time_needed=outcome.time_needed,
    )


def _encode_planned_legs(dispatch: Dispatch) -> Iterator[wire.VehicleLegs]:
    """`restore_plan` needs these to tell whether a vehicle that broke down has driven home."""
    for vehicle in (each for each in dispatch.list_active_vehicles() if not dispatch.is_available(each)):
        routes = dispatch.get_routes(vehicle)
        context, legs = routes[0].context, [leg for route in routes for leg in route.list_legs()]
        if context.end is not None:
            reported = [
                event.stop for event in dispatch.list_vehicle_events(vehicle) if event.stop in dispatch.book.rows
            ]
            origins = {*(end for leg in legs for end in leg), *map(context.get_location, reported)}
            legs += [(origin, context.end) for origin in origins if origin is not None]
        dispatch.travel.prefetch(context.kind, legs)
        known = dispatch.travel.get_legs(context.kind)
        yield wire.VehicleLegs(vehicle=context.name, values=np.ravel([(*leg, known[leg]) for leg in legs]).tolist())
