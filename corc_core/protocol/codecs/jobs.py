"""Jobs, their status and their plans."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, fields, replace
from typing import Any

import numpy as np

from corc_core.errors import InputError
from corc_core.jobs.driven import recall_legs
from corc_core.jobs.matching import NamedRoute, match_by_id
from corc_core.jobs.plan import Explanation, Milestone, Operations, Plan, Route, TimeNeeded
from corc_core.jobs.reason import Reason
from corc_core.jobs.request import JobRequest, Outcome
from corc_core.jobs.status import JobState, JobStatus, PartitionStatus, WorkerStatus
from corc_core.model.instance import Instance
from corc_core.model.method import Method
from corc_core.model.routes import Routes
from corc_core.protocol.codecs.instances import InstanceDecoder, encode_instance
from corc_core.stubs import jobs_pb2, model_pb2

# With the longest ids allowed, this many still stay under 4 MiB.
PIECE_NAMED_STOPS = 800
PIECE_STOPS = 50_000
ATTACHMENT_PIECE_BYTES = 1 << 20
WIRE_NAMES = {"advert_wait": "advert_wait_ms", "proposal_wait": "proposal_wait_ms"}


def encode_method(method: Method) -> model_pb2.Method:
    return model_pb2.Method(**{WIRE_NAMES.get(name, name): value for name, value in asdict(method).items()})


def decode_method(message: model_pb2.Method) -> Method:
    return Method(**{field.name.removesuffix("_ms"): value for field, value in message.ListFields()})


def encode_job(request: JobRequest) -> Iterator[jobs_pb2.Job]:
    yield jobs_pb2.Job(
        method=encode_method(request.method),
        request_id=request.request_id,
        seconds_spent=request.seconds_spent,
        notes=request.notes,
        temporary=request.temporary,
    )
    for start in range(0, len(request.attachment), ATTACHMENT_PIECE_BYTES):
        yield jobs_pb2.Job(attachment=[request.attachment[start : start + ATTACHMENT_PIECE_BYTES]])
    for piece in encode_instance(request.instance):
        yield jobs_pb2.Job(instance=piece)
    for batch in _route_batches(request.initial or Routes.empty(), None):
        yield jobs_pb2.Job(initial_routes=batch)


class JobDecoder:
    """Takes a job piece by piece."""

    def __init__(self) -> None:
        self._instance = InstanceDecoder()
        self._rest = jobs_pb2.Job()

    def add(self, piece: jobs_pb2.Job) -> None:
        self._instance.add(piece.instance)
        self._rest.MergeFrom(jobs_pb2.Job(**{f.name: value for f, value in piece.ListFields() if f.name != "instance"}))

    def request(self) -> JobRequest:
        rest = self._rest
        if not 0 <= rest.seconds_spent < math.inf:
            raise InputError(f"seconds_spent must be 0 or more, not {rest.seconds_spent}")
        instance = self._instance.instance()
        return JobRequest(
            instance=instance,
            method=decode_method(rest.method),
            initial=_decode_initial(rest.initial_routes, instance) if rest.initial_routes else None,
            request_id=rest.request_id,
            seconds_spent=rest.seconds_spent if rest.HasField("seconds_spent") else None,
            attachment=b"".join(rest.attachment),
            notes=tuple(rest.notes),
            temporary=rest.temporary,
        )


def decode_job(pieces: Iterable[jobs_pb2.Job]) -> JobRequest:
    decoder = JobDecoder()
    for piece in pieces:
        decoder.add(piece)
    return decoder.request()


def encode_outcome(outcome: Outcome, instance: Instance | None = None) -> Iterator[model_pb2.Plan]:
    """Given the instance, routes also carry names, figures and timetables."""
    yield model_pb2.Plan(
        explanation=model_pb2.Explanation(**asdict(outcome.explanation)) if outcome.reasons else None,
        history=[model_pb2.Milestone(**milestone._asdict()) for milestone in outcome.history],
    )
    if instance:
        recall_legs(instance, outcome.routes, outcome.legs)
    if outcome.legs is not None:
        for start in range(0, outcome.legs.shape[1], PIECE_STOPS):
            metres, seconds = outcome.legs[:, start : start + PIECE_STOPS].astype(np.uint32).tolist()
            yield model_pb2.Plan(leg_metres=metres, leg_seconds=seconds)
    for batch in _route_batches(outcome.routes, instance):
        yield model_pb2.Plan(routes=batch)
    unserved = list(outcome.reasons.items())
    for start in range(0, len(unserved), PIECE_NAMED_STOPS):
        piece = model_pb2.Plan()
        for customer, reason in unserved[start : start + PIECE_NAMED_STOPS]:
            name = instance.id_of(customer) if instance else ""
            lateness, overtime = outcome.time_needed.get(customer, (None, None))
            piece.unserved_customers.add(
                customer=customer,
                id=name,
                reason=f"REASON_{reason.name}",
                cause=f"REASON_{reason.name}",
                earliest_arrival=outcome.earliest_arrivals.get(customer),
                lateness_needed=lateness,
                overtime_needed=overtime,
            )
        yield piece
    unplaced = instance.unplaced if instance else ()
    for start in range(0, len(unplaced), PIECE_NAMED_STOPS):
        why = {"customer": -1, "reason": "REASON_NO_POSITION", "cause": "REASON_NO_POSITION"}
        stops = unplaced[start : start + PIECE_NAMED_STOPS]
        yield model_pb2.Plan(unserved_customers=[{"id": stop.id, **why} for stop in stops])


def merge_plan(pieces: Iterable[model_pb2.Plan]) -> model_pb2.Plan:
    plan = model_pb2.Plan()
    for piece in pieces:
        plan.MergeFrom(piece)
    return plan


def decode_outcome(plan: model_pb2.Plan) -> Outcome:
    reasons = {number: Reason[name.removeprefix("REASON_")] for name, number in model_pb2.Reason.items() if number}
    return Outcome(
        routes=_decode_routes(plan.routes),
        reasons={
            entry.customer: reasons.get(entry.cause) or reasons[entry.reason]
            for entry in plan.unserved_customers
            if entry.customer >= 0
        },
        explanation=Explanation(**_values(plan.explanation, Explanation)),
        history=tuple(Milestone(point.seconds, point.cost, point.served_percent) for point in plan.history),
        earliest_arrivals={
            entry.customer: entry.earliest_arrival
            for entry in plan.unserved_customers
            if entry.HasField("earliest_arrival")
        },
        legs=np.array([plan.leg_metres[:], plan.leg_seconds[:]], float) if plan.leg_metres else None,
        time_needed={
            entry.customer: TimeNeeded(entry.lateness_needed, entry.overtime_needed)
            for entry in plan.unserved_customers
            if entry.HasField("lateness_needed")
        },
    )


def encode_status(status: JobStatus) -> jobs_pb2.JobStatus:
    values = asdict(status)
    values["state"] = f"JOB_STATE_{status.state.name}"
    return jobs_pb2.JobStatus(**values)


def decode_status(message: jobs_pb2.JobStatus) -> JobStatus:
    values = _values(message, JobStatus)
    values["state"] = JobState[jobs_pb2.JobState.Name(message.state).removeprefix("JOB_STATE_")]
    values["operations"] = Operations(**_values(message.operations, Operations))
    values["notes"] = tuple(message.notes)
    values |= {name: None for name in ("time_limit", "seconds_to_full") if not message.HasField(name)}
    return JobStatus(**values)


def encode_worker(status: WorkerStatus) -> jobs_pb2.WorkerStatus:
    return jobs_pb2.WorkerStatus(**asdict(status))


def decode_worker(message: jobs_pb2.WorkerStatus) -> WorkerStatus:
    return WorkerStatus(**_values(message, WorkerStatus))


def decode_partition(message: jobs_pb2.PartitionStatus) -> PartitionStatus:
    return PartitionStatus(**_values(message, PartitionStatus))


def _values(message: object, like: type) -> dict[str, Any]:
    return {field.name: getattr(message, field.name) for field in fields(like)}


def _route_batches(routes: Routes, instance: Instance | None) -> Iterator[list[model_pb2.Route]]:
    named = Plan(instance, routes).each_route() if instance else None
    most = PIECE_STOPS if instance is None else PIECE_NAMED_STOPS // (2 if instance.clock else 1)
    batch: list[model_pb2.Route] = []
    size = 0
    for index, (vehicle, stops) in enumerate(routes):
        if batch and size + len(stops) > most:
            yield batch
            batch, size = [], 0
        reloads = None if routes.reloads is None else routes.reloads_of(index).tolist()
        details = route_details(next(named)) if named else {}
        batch.append(model_pb2.Route(vehicle_index=vehicle, customers=stops.tolist(), reloads=reloads, **details))
        size += len(stops)
    if batch:
        yield batch


def route_details(route: Route) -> dict[str, Any]:
    names = ("vehicle", "stops", "load", "distance", "cost", "start", "end", "date")
    details = {name: getattr(route, name) for name in names}
    if route.departure is not None:
        times = {
            name: getattr(route, name) for name in ("departure", "driving", "service", "breaks", "waiting", "overtime")
        }
        details["timetable"] = {"finish": route.return_, "visits": list(map(vars, route.visits)), **times}
    return details


def _decode_initial(messages: Sequence[model_pb2.Route], instance: Instance) -> Routes:
    """Ids count where they are given, and positions otherwise."""
    if not any(route.vehicle or route.stops for route in messages):
        return _decode_routes(messages)
    named = (NamedRoute(r.vehicle or r.vehicle_index, r.stops or r.customers, r.reloads) for r in messages)
    return match_by_id(instance, named)[0]


def _decode_routes(messages: Iterable[model_pb2.Route]) -> Routes:
    used = [route for route in messages if route.customers]
    routes = Routes.from_lists((route.vehicle_index, np.array(route.customers[:], np.int32)) for route in used)
    starts = routes.offsets.tolist()
    marked = [starts[index] + at for index, r in enumerate(used) for at in r.reloads if 0 < at < len(r.customers)]
    return replace(routes, reloads=np.isin(np.arange(len(routes.stops)), marked)) if marked else routes
