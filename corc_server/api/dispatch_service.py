"""The gRPC endpoint for dispatches."""

import asyncio
import contextlib
import hashlib
from collections.abc import AsyncIterator
from dataclasses import replace
from functools import partial

from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.record import Record
from corc_core.dispatch.state import DispatchState
from corc_core.dispatch.suggestions import Enquiry
from corc_core.errors import InputError, LimitError
from corc_core.jobs.events import Event
from corc_core.jobs.history import History
from corc_core.limits import MAX_EVENT_BATCH, MAX_ID_LENGTH
from corc_core.protocol.codecs import dispatches as codec
from corc_core.protocol.codecs.days import encode_suggestion
from corc_core.protocol.codecs.dispatch_plans import encode_dispatch_plan
from corc_core.protocol.codecs.instances import InstanceDecoder
from corc_core.protocol.codecs.jobs import decode_method
from corc_core.protocol.dispatches import DispatchSummary
from corc_core.stubs import dispatches_pb2 as wire
from corc_core.stubs import dispatches_pb2_grpc, model_pb2
from corc_server.api import days
from corc_server.api.calls import Context, check_known_rules, get_caller, map_errors, read_next_piece
from corc_server.api.tokens import Caller, Tokens
from corc_server.api.unknown_fields import refuse_unknown_fields
from corc_server.api.uploads import Uploads
from corc_server.dispatches.contents import Replacement, remove_events
from corc_server.dispatches.handle import DispatchHandle, UnknownDispatchError
from corc_server.dispatches.registry import DispatchRegistry
from corc_server.dispatches.store import Part
from corc_server.dispatches.times import resolve_time
from corc_server.jobs.registry import Registry, UnknownJobError

PARTS = {
    wire.DISPATCH_PART_INSTANCE: Part.INSTANCE,
    wire.DISPATCH_PART_RECORD: Part.RECORD,
    wire.DISPATCH_PART_ATTACHMENT: Part.ATTACHMENT,
}
# A smaller request is decoded in the event loop, which is faster than a switch to a thread.
MAX_INLINE_BYTES = 4096
# Each read of a whole day competes with the events for the interpreter's lock, so further ones wait.
MAX_CONCURRENT_FULL_READS = 2


class DispatchService(dispatches_pb2_grpc.DispatchServiceServicer):
    """dispatches.proto describes each call."""

    def __init__(self, dispatches: DispatchRegistry, jobs: Registry, tokens: Tokens, uploads: Uploads) -> None:
        self._dispatches, self._jobs, self._tokens, self._uploads = dispatches, jobs, tokens, uploads
        self._follower_count, self._full_reads = 0, asyncio.Semaphore(MAX_CONCURRENT_FULL_READS)

    async def CreateDispatch(
        self, request: wire.CreateDispatchRequest, context: Context
    ) -> wire.CreateDispatchResponse:
        async with map_errors(context):
            caller = get_caller(self._tokens, context)
            refuse_unknown_fields(request)
            _check_lengths(name=request.name, request_id=request.request_id)
            digest = await asyncio.to_thread(lambda: hashlib.sha256(request.SerializeToString()).hexdigest())

            async def read_parts() -> Replacement:
                progress = codec.decode_progress(request.progress)
                parts = Replacement(name=request.name, attachment=request.attachment, progress=progress)
                if not request.job_id:
                    return parts
                parts = await self._add_job_parts(parts, request.job_id, caller)
                attachment = request.attachment or b"".join(await self._jobs.read_attachment(request.job_id))
                name = request.name or self._jobs.status(request.job_id).name
                return replace(parts, name=name, attachment=attachment)

            summary = await asyncio.shield(self._dispatches.create(caller.name, read_parts, request.request_id, digest))
            return wire.CreateDispatchResponse(summary=codec.encode_summary(summary))

    async def UpdateDispatch(
        self, requests: AsyncIterator[wire.UpdateDispatchRequest], context: Context
    ) -> wire.UpdateDispatchResponse:
        async with map_errors(context):
            with self._uploads.one() as admit:
                decoder = UpdateDecoder()
                while not decoder.fields.last:
                    if (piece := await read_next_piece(requests, context)) is None:
                        raise InputError("the stream ended before a piece marked last")
                    admit(piece.ByteSize())
                    await asyncio.to_thread(decoder.add_piece, piece)
                request = decoder.fields
                handle = self._find_handle(request.dispatch_id, context)
                parts = await asyncio.to_thread(decoder.create_replacement)
                if parts.instance:
                    self._jobs.limits.check_size(parts.instance)
                    await self._jobs.admit_roads(parts.instance)
                if request.job_id:
                    parts = await self._add_job_parts(parts, request.job_id, get_caller(self._tokens, context))
                revision = await asyncio.shield(handle.update(request.expected_revision, parts))
                return wire.UpdateDispatchResponse(revision=revision)

    async def GetDispatch(self, request: wire.GetDispatchRequest, context: Context) -> wire.GetDispatchResponse:
        async with self._open(request.dispatch_id, context) as handle:
            if request.summary_only or not handle.summary.instance_revision:
                return wire.GetDispatchResponse(summary=codec.encode_summary(handle.summary))
            async with contextlib.nullcontext() if request.vehicle or request.stop else self._full_reads:
                return await asyncio.to_thread(_compute_state, *await handle.read(), request)

    async def ListDispatches(
        self, request: wire.ListDispatchesRequest, context: Context
    ) -> wire.ListDispatchesResponse:
        caller = get_caller(self._tokens, context)
        visible = [summary for summary in self._dispatches.list_summaries() if caller.sees(summary.owner)]
        return await asyncio.to_thread(wire.ListDispatchesResponse, dispatches=map(codec.encode_summary, visible))

    async def DeleteDispatch(
        self, request: wire.DeleteDispatchRequest, context: Context
    ) -> wire.DeleteDispatchResponse:
        async with self._open(request.dispatch_id, context):
            await asyncio.shield(self._dispatches.delete(request.dispatch_id))
            return wire.DeleteDispatchResponse()

    async def StreamDispatchPart(self, request: wire.StreamDispatchPartRequest, context: Context) -> None:
        async with self._open(request.dispatch_id, context) as handle:
            if (part := PARTS.get(request.part)) is None:
                raise InputError("`part` must name the instance, the record or the attachment")
            summary, pieces = handle.summary, list[bytes]()
            if part != Part.INSTANCE or request.cached_revision != summary.instance_revision:
                summary, pieces = await handle.read_part(part)
            if part == Part.INSTANCE and pieces:
                await check_known_rules((await handle.read())[1].instance, request.known_rules)
            await context.write(wire.StreamDispatchPartResponse(summary=codec.encode_summary(summary)))
            for piece in pieces:
                if part == Part.INSTANCE:
                    await context.write(wire.StreamDispatchPartResponse(instance=model_pb2.Instance.FromString(piece)))
                else:
                    await context.write(wire.StreamDispatchPartResponse(data=piece))

    async def AddEvents(self, request: wire.AddEventsRequest, context: Context) -> wire.AddEventsResponse:
        async with self._open(request.dispatch_id, context) as handle:
            if (event_count := len(request.events)) > MAX_EVENT_BATCH:
                raise LimitError(f"{event_count:,} events is over the limit of {MAX_EVENT_BATCH:,} in one batch")
            with self._uploads.one() as admit:
                admit(byte_count := request.ByteSize())
                is_small = byte_count <= MAX_INLINE_BYTES
                events = _decode_events(request) if is_small else await asyncio.to_thread(_decode_events, request)
                return wire.AddEventsResponse(revision=await handle.add_events(events))

    async def StreamLog(self, request: wire.StreamLogRequest, context: Context) -> None:
        async with self._open(request.dispatch_id, context) as handle:
            if request.follow and self._follower_count >= self._jobs.limits.watchers:
                raise LimitError(f"the server already has its limit of {self._follower_count:,} followers")
            self._follower_count += request.follow
            try:
                async for page in handle.read_log(
                    request.after_revision, request.after_sequence, follow=request.follow
                ):
                    await context.write(wire.StreamLogResponse(entries=page))
            finally:
                self._follower_count -= request.follow

    async def GetDispatchPlan(
        self, request: wire.GetDispatchPlanRequest, context: Context
    ) -> wire.GetDispatchPlanResponse:
        async with self._open(request.dispatch_id, context) as handle, self._full_reads:
            return await asyncio.to_thread(_compute_plan, *await handle.read(), request)

    async def ReplanDispatch(
        self, request: wire.ReplanDispatchRequest, context: Context
    ) -> wire.ReplanDispatchResponse:
        async with self._open(request.dispatch_id, context) as handle:
            refuse_unknown_fields(request)
            method, dispatch = decode_method(request.method), (await handle.read())[1]
            afresh = request.afresh_vehicles[:] if request.afresh or request.afresh_vehicles else None
            for name in afresh or ():
                _find_vehicle(dispatch, name)
            search = partial(days.replan_on_pool, self._jobs, handle.summary.owner, method=method, afresh=afresh)
            summary, replanned, record_data = await handle.replan(_get_time(request), search)
            encode = partial(encode_dispatch_plan, summary, *replanned, record_data if request.as_record else None)
            return wire.ReplanDispatchResponse(result=await asyncio.to_thread(encode))

    async def SuggestDispatch(
        self, request: wire.SuggestDispatchRequest, context: Context
    ) -> wire.SuggestDispatchResponse:
        async with self._open(request.dispatch_id, context) as handle:
            refuse_unknown_fields(request)
            enquiry = Enquiry(
                request.stop,
                codec.decode_order(request.order),
                [(slot.start, slot.end) for slot in request.slots],
                request.count or 3,
                request.vehicle,
                request.after if request.HasField("after") else None,
            )
            suggestions = await handle.suggest(_get_time(request), enquiry)
            return wire.SuggestDispatchResponse(suggestions=map(encode_suggestion, suggestions))

    async def AcceptSuggestion(
        self, request: wire.AcceptSuggestionRequest, context: Context
    ) -> wire.AcceptSuggestionResponse:
        async with self._open(request.dispatch_id, context) as handle:
            return wire.AcceptSuggestionResponse(revision=await asyncio.shield(handle.accept(request.suggestion_id)))

    def _find_handle(self, dispatch_id: str, context: Context) -> DispatchHandle:
        """Another team's dispatch raises the same error as one that does not exist."""
        handle = self._dispatches.get_handle(dispatch_id)
        if not get_caller(self._tokens, context).sees(handle.summary.owner):
            raise UnknownDispatchError(dispatch_id)
        return handle

    @contextlib.asynccontextmanager
    async def _open(self, dispatch_id: str, context: Context) -> AsyncIterator[DispatchHandle]:
        async with map_errors(context):
            yield self._find_handle(dispatch_id, context)

    async def _add_job_parts(self, parts: Replacement, job_id: str, caller: Caller) -> Replacement:
        """With the job's instance and best plan, where `parts` has none."""
        if not caller.sees(self._jobs.status(job_id).owner):
            raise UnknownJobError(job_id)
        with self._jobs.leases.hold(job_id):
            instance, (_, outcome) = await self._jobs.instance(job_id), await self._jobs.result(job_id)
        record = parts.record or await asyncio.to_thread(lambda: Record.from_plan(days.create_plan(instance, outcome)))
        parts = replace(parts, record=record)
        return parts if parts.instance else replace(parts, instance=instance, outcome=outcome)


class UpdateDecoder:
    """Merges the pieces of an update. `fields` has all but the instance, the record and the attachment."""

    def __init__(self) -> None:
        self.fields = wire.UpdateDispatchRequest()
        self._instance: InstanceDecoder | None = None
        self._data = dict[str, bytearray]()

    def add_piece(self, piece: wire.UpdateDispatchRequest) -> None:
        refuse_unknown_fields(piece)
        for field, value in piece.ListFields():
            if field.name == "instance":
                self._instance = self._instance or InstanceDecoder()
                self._instance.add(value)
            elif isinstance(value, bytes):
                self._data.setdefault(field.name, bytearray()).extend(value)
            else:
                setattr(self.fields, field.name, value)

    def create_replacement(self) -> Replacement:
        _check_lengths(name=self.fields.name)
        return Replacement(
            instance=self._instance.instance() if self._instance else None,
            record=codec.parse_record(bytes(self._data["record"])) if "record" in self._data else None,
            name=self.fields.name if self.fields.HasField("name") else None,
            attachment=bytes(self._data["attachment"]) if "attachment" in self._data else None,
            progress=codec.decode_progress(self.fields.progress),
        )


def _check_lengths(**texts: str) -> None:
    for name, text in texts.items():
        if len(text) > MAX_ID_LENGTH:
            raise LimitError(f"`{name}` is over the limit of {MAX_ID_LENGTH:,} characters")


def _get_time(
    request: wire.GetDispatchRequest
    | wire.GetDispatchPlanRequest
    | wire.ReplanDispatchRequest
    | wire.SuggestDispatchRequest,
) -> float | None:
    return request.at if request.HasField("at") else None


def _decode_events(request: wire.AddEventsRequest) -> list[Event]:
    refuse_unknown_fields(request)
    return list(map(codec.decode_event, request.events))


def _find_vehicle(dispatch: Dispatch, name: str) -> int:
    if (vehicle := dispatch.find_vehicle(name)) is None:
        raise InputError(f"the fleet has no vehicle {name[:60]!r}")
    return vehicle


def _compute_state(
    summary: DispatchSummary, dispatch: Dispatch, request: wire.GetDispatchRequest
) -> wire.GetDispatchResponse:
    state = DispatchState(dispatch, resolve_time(dispatch, _get_time(request)))
    if request.stop:
        if not (request.stop in dispatch.book.find_order(request.stop) or request.stop in dispatch.transfers):
            raise InputError(f"there is no stop {request.stop[:60]!r}")
        stops, vehicles = iter([(request.stop, state.get_stop_state(request.stop))]), []
    elif request.vehicle:
        vehicles = [_find_vehicle(dispatch, request.vehicle)]
        stops = state.list_stop_states(vehicles[0])
    else:
        stops, vehicles = state.list_stop_states(), dispatch.list_active_vehicles()
    return wire.GetDispatchResponse(
        summary=codec.encode_summary(summary),
        at=state.at,
        stops=(codec.encode_stop_state(*each) for each in stops),
        vehicles=(
            codec.encode_vehicle_state(dispatch.get_vehicle_name(v), state.get_vehicle_state(v)) for v in vehicles
        ),
    )


def _compute_plan(
    summary: DispatchSummary, dispatch: Dispatch, request: wire.GetDispatchPlanRequest
) -> wire.GetDispatchPlanResponse:
    state = DispatchState(dispatch, resolve_time(dispatch, _get_time(request)))
    plan, record_data = state.plan, None
    if request.as_record:
        record = Record(state.routes, {}, state.at, plan.changes, plan.dispatch_history or History())
        record_data = codec.serialize_record(remove_events(record))
    return wire.GetDispatchPlanResponse(result=encode_dispatch_plan(summary, dispatch, plan, record_data))
