"""The gRPC endpoint for clients."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Iterator
from dataclasses import asdict

from corc_core.database import StoreError
from corc_core.dispatch.record import Record
from corc_core.errors import InputError, LimitError
from corc_core.jobs.status import JobStatus
from corc_core.model.instance import Instance
from corc_core.model.rules import KNOWN_RULES
from corc_core.protocol.codecs import jobs as codec
from corc_core.protocol.codecs.instances import encode_instance
from corc_core.stubs import jobs_pb2 as wire
from corc_core.stubs import jobs_pb2_grpc, model_pb2
from corc_core.travel.roads import store as maps
from corc_server.api import days
from corc_server.api.calls import Context, Piece, check_known_rules, get_caller, map_errors, read_next_piece
from corc_server.api.tokens import Caller, Tokens
from corc_server.api.unknown_fields import refuse_unknown_fields
from corc_server.api.uploads import Uploads
from corc_server.jobs.registry import Registry, UnknownJobError

WATCH_SECONDS = 0.25
MAPS_PREPARED_AT_ONCE = 2


class JobService(jobs_pb2_grpc.JobServiceServicer):
    """jobs.proto describes each call."""

    def __init__(self, registry: Registry, tokens: Tokens) -> None:
        self._registry, self._tokens = registry, tokens
        self.uploads = Uploads(registry.limits.upload_mib)
        self._preparing_maps = asyncio.Semaphore(MAPS_PREPARED_AT_ONCE)
        self.watchers = 0

    async def Submit(self, request: wire.SubmitRequest, context: Context) -> wire.SubmitResponse:
        async with map_errors(context):
            return wire.SubmitResponse(job_id=await self._submit(request.job, context))

    async def SubmitStream(
        self, requests: AsyncIterator[wire.SubmitStreamRequest], context: Context
    ) -> wire.SubmitStreamResponse:
        async with map_errors(context):
            with self.uploads.one() as admit:
                decoder = codec.JobDecoder()
                while request := await read_next_piece(requests, context):
                    admit(request.ByteSize())
                    await asyncio.to_thread(_decode, request.piece, decoder)
                    if request.last:
                        return wire.SubmitStreamResponse(job_id=await self._accept(decoder, context))
            raise InputError("the stream ended before a piece marked last")

    async def Solve(self, request: wire.SolveRequest, context: Context) -> wire.SolveResponse:
        async with map_errors(context):
            job_id = await self._submit(request.job, context)
            try:
                await self._registry.wait(job_id)
            except asyncio.CancelledError:
                if not self._registry.stopping:
                    await self._registry.cancel(job_id, at_once=True)
                raise
            status, plan = await self._whole_result(job_id)
            return wire.SolveResponse(status=status, plan=plan)

    async def Evaluate(self, request: wire.EvaluateRequest, context: Context) -> wire.EvaluateResponse:
        async with self._day(request, context) as (instance, record):
            return await asyncio.to_thread(days.evaluated, instance, record)

    async def Suggest(self, request: wire.SuggestRequest, context: Context) -> wire.SuggestResponse:
        async with self._day(request, context) as (instance, record):
            return await asyncio.to_thread(days.suggested, instance, record, request)

    async def Replan(self, request: wire.ReplanRequest, context: Context) -> wire.ReplanResponse:
        async with self._day(request, context) as (instance, record):
            return await days.replanned(self._registry, self._caller(context).name, instance, record, request)

    async def GetStatus(self, request: wire.GetStatusRequest, context: Context) -> wire.GetStatusResponse:
        async with self._about(request.job_id, context):
            status = codec.encode_status(self._registry.status(request.job_id))
            partitions = self._registry.partitions(request.job_id) if request.with_partitions else []
            return wire.GetStatusResponse(status=status, partitions=list(map(asdict, partitions)))

    async def Watch(self, request: wire.WatchRequest, context: Context) -> None:
        async with self._about(request.job_id, context):
            if self.watchers >= self._registry.limits.watchers:
                raise LimitError(f"the server already has its limit of {self.watchers:,} watchers")
            self.watchers += 1
            try:
                # Each watcher fetches the status when it is ready for one, so nothing queues up behind a slow one.
                while True:
                    status = self._registry.status(request.job_id)
                    await context.write(wire.WatchResponse(status=codec.encode_status(status)))
                    if status.state.ended:
                        return
                    await self._registry.wait(request.job_id, WATCH_SECONDS)
            finally:
                self.watchers -= 1

    async def GetResult(self, request: wire.GetResultRequest, context: Context) -> wire.GetResultResponse:
        async with self._about(request.job_id, context):
            status, plan = await self._whole_result(request.job_id)
            return wire.GetResultResponse(status=status, plan=plan)

    async def StreamResult(self, request: wire.StreamResultRequest, context: Context) -> None:
        async with self._about(request.job_id, context):
            status, pieces = await self._result(request.job_id, named=not request.positions_only)
            await context.write(wire.StreamResultResponse(status=codec.encode_status(status)))
            async for piece in _made_in_thread(pieces):
                await context.write(wire.StreamResultResponse(piece=piece))

    async def StreamInstance(self, request: wire.StreamInstanceRequest, context: Context) -> None:
        async with self._about(request.job_id, context):
            instance = await self._registry.instance(request.job_id)
            await check_known_rules(instance, request.known_rules)
            async for piece in _made_in_thread(encode_instance(instance)):
                await context.write(wire.StreamInstanceResponse(piece=piece))

    async def StreamAttachment(self, request: wire.StreamAttachmentRequest, context: Context) -> None:
        async with self._about(request.job_id, context):
            for piece in await self._registry.read_attachment(request.job_id):
                await context.write(wire.StreamAttachmentResponse(piece=piece))

    async def Cancel(self, request: wire.CancelRequest, context: Context) -> wire.CancelResponse:
        async with self._about(request.job_id, context):
            status = await asyncio.shield(self._registry.cancel(request.job_id, at_once=request.at_once))
            return wire.CancelResponse(status=codec.encode_status(status))

    async def Delete(self, request: wire.DeleteRequest, context: Context) -> wire.DeleteResponse:
        async with map_errors(context):
            if not self._caller(context).sees(self._registry.owner(request.job_id)):
                raise UnknownJobError(request.job_id)
            await asyncio.shield(self._registry.delete(request.job_id))
            return wire.DeleteResponse()

    async def ListJobs(self, request: wire.ListJobsRequest, context: Context) -> wire.ListJobsResponse:
        caller = self._caller(context)
        visible = [status for status in self._registry.statuses() if caller.sees(status.owner)]
        return await asyncio.to_thread(wire.ListJobsResponse, jobs=map(codec.encode_status, visible))

    async def ListWorkers(self, request: wire.ListWorkersRequest, context: Context) -> wire.ListWorkersResponse:
        return wire.ListWorkersResponse(workers=map(codec.encode_worker, self._registry.dispatcher.worker_statuses()))

    async def FindMap(self, request: wire.FindMapRequest, context: Context) -> wire.FindMapResponse:
        async with map_errors(context):
            return wire.FindMapResponse(found=await asyncio.to_thread(maps.is_ready, request.key))

    async def UploadMap(
        self, requests: AsyncIterator[wire.UploadMapRequest], context: Context
    ) -> wire.UploadMapResponse:
        async with map_errors(context):
            first = piece = await read_next_piece(requests, context) or wire.UploadMapRequest()
            try:
                with self.uploads.one() as admit, maps.IncomingMap(first.key) as incoming:
                    while piece.ByteSize():
                        admit(len(piece.data))
                        await asyncio.to_thread(incoming.write, piece.data)
                        piece = await read_next_piece(requests, context) or wire.UploadMapRequest()
                    await asyncio.to_thread(incoming.finish)
            except OSError as error:
                raise StoreError(f"the server cannot store the map: {error.strerror}") from None
            async with self._preparing_maps:
                await asyncio.to_thread(maps.prepare_map, first.key, first.name[:200] or first.key[:12])
            return wire.UploadMapResponse()

    async def GetCapabilities(
        self, request: wire.GetCapabilitiesRequest, context: Context
    ) -> wire.GetCapabilitiesResponse:
        return wire.GetCapabilitiesResponse(rules=sorted(KNOWN_RULES), caller=self._caller(context).name)

    def _caller(self, context: Context) -> Caller:
        return get_caller(self._tokens, context)

    @contextlib.asynccontextmanager
    async def _about(self, job_id: str, context: Context) -> AsyncIterator[None]:
        """Around every call that names a job. Another's job is answered exactly as one that does not exist."""
        async with map_errors(context):
            if not self._caller(context).sees(self._registry.status(job_id).owner):
                raise UnknownJobError(job_id)
            with self._registry.leases.hold(job_id):
                yield

    @contextlib.asynccontextmanager
    async def _day(self, request: days.Request, context: Context) -> AsyncIterator[tuple[Instance, Record]]:
        async with self._about(request.job_id, context) if request.job_id else map_errors(context):
            with self.uploads.one() as admit:
                admit(request.ByteSize())
                yield await days.day_in(self._registry, request)

    async def _submit(self, job: wire.Job, context: Context) -> str:
        with self.uploads.one() as admit:
            admit(job.ByteSize())
            decoder = codec.JobDecoder()
            await asyncio.to_thread(_decode, job, decoder)
            return await self._accept(decoder, context)

    async def _accept(self, decoder: codec.JobDecoder, context: Context) -> str:
        request = await asyncio.to_thread(decoder.request)
        # Shielded, or a client that hangs up could leave a job in the store that the server does not know of.
        return await asyncio.shield(self._registry.submit(request, self._caller(context).name))

    async def _result(self, job_id: str, *, named: bool) -> tuple[JobStatus, Iterator[model_pb2.Plan]]:
        status, outcome = await self._registry.result(job_id)
        return status, codec.encode_outcome(outcome, await self._registry.instance(job_id) if named else None)

    async def _whole_result(self, job_id: str) -> tuple[wire.JobStatus, model_pb2.Plan]:
        status, pieces = await self._result(job_id, named=True)
        return codec.encode_status(status), await asyncio.to_thread(codec.merge_plan, pieces)


async def _made_in_thread(pieces: Iterator[Piece]) -> AsyncIterator[Piece]:
    while (piece := await asyncio.to_thread(next, pieces, None)) is not None:
        yield piece


def _decode(piece: wire.Job, decoder: codec.JobDecoder) -> None:
    refuse_unknown_fields(piece)
    decoder.add(piece)
