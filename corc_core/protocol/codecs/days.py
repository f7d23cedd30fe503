"""A whole day's plan, with its times and its changes, to be replanned."""

import json
from dataclasses import asdict

from corc_core.dispatch.record import (
    OrderSnapshot,
    Record,
    RecordedRoute,
    decode_replanning_data,
    encode_replanning_data,
)
from corc_core.dispatch.suggestions import Suggestion
from corc_core.errors import InputError
from corc_core.jobs.history import History, Transfer
from corc_core.jobs.plan import Plan, Visit
from corc_core.jobs.reason import Reason
from corc_core.jobs.request import Outcome
from corc_core.model.instance import Instance
from corc_core.protocol.codecs.jobs import encode_outcome, merge_plan, route_details
from corc_core.stubs import jobs_pb2, model_pb2


def encode_day(plan: Plan) -> model_pb2.Plan:
    outcome = Outcome(plan.tours, plan.reasons, plan.explanation, (), plan.earliest_arrivals, None, plan.time_needed)
    message = merge_plan(encode_outcome(outcome, plan.instance))
    message.MergeFrom(model_pb2.Plan(changes=list(map(asdict, plan.changes or ()))))
    message.replanning_data = json.dumps(encode_replanning_data(plan)).encode()
    if plan.running:
        message.at = plan.running.at
        for sent, route in zip(message.routes, plan.routes, strict=True):
            sent.ClearField("timetable")
            sent.MergeFrom(model_pb2.Route(timetable=route_details(route)["timetable"]))
            sent.cost = route.cost
        for name, stop, place, *_ in plan.running.transfers:
            message.transfers.add(id=name, stop=stop, **{"place" if isinstance(place, str) else "position": place})
    return message


def decode_record(message: model_pb2.Plan, instance: Instance) -> Record:
    """Ids count where they are given, and else positions in `instance`."""

    def recorded(route: model_pb2.Route) -> RecordedRoute:
        vehicle = route.vehicle or instance.fleet.name_of(route.vehicle_index)
        stops = route.stops[:] or [
            instance.id_of(r) if 0 <= r < len(instance.demands) else f"#{r}" for r in route.customers
        ]
        day = route.timetable
        visits = [Visit(v.kind, v.id or None, v.arrival, v.start, v.departure, v.late_by) for v in day.visits]
        return RecordedRoute(vehicle, stops, route.reloads[:], *((day.departure, day.finish, visits) if visits else ()))

    transfers = tuple(
        Transfer(t.id, t.stop, (t.position[0], t.position[1]) if len(t.position) == 2 else t.place)
        for t in message.transfers
    )
    at = message.at if message.HasField("at") else None
    routes, history, snapshot = list(map(recorded, message.routes)), History(transfers=transfers), OrderSnapshot()
    if message.replanning_data:
        try:
            history, snapshot = decode_replanning_data(json.loads(message.replanning_data), routes)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"the plan's replanning_data is not as CoRC wrote it ({error!r})") from None
    reasons = {number: name.removeprefix("REASON_") for name, number in model_pb2.Reason.items() if number}
    unserved = {
        each.id: Reason[reasons.get(each.cause or each.reason, "NOT_IN_PLAN")] for each in message.unserved_customers
    }
    return Record(routes, unserved, at, None, history, snapshot)


def encode_suggestion(suggestion: Suggestion) -> jobs_pb2.Suggestion:
    return jobs_pb2.Suggestion(**asdict(suggestion))
