"""The gRPC endpoint for workers."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

import grpc

from corc_core.protocol.messages import PROTOCOL_VERSION
from corc_core.runtime.cache import chunks_of
from corc_core.stubs import workers_pb2 as wire
from corc_core.stubs import workers_pb2_grpc
from corc_server.api.worker_stream import Context, StreamInbox, StreamOutbox
from corc_server.jobs.registry import Registry

MOST_PROCESSES = 4096


class WorkerService(workers_pb2_grpc.WorkerServiceServicer):
    """workers.proto describes the stream."""

    def __init__(self, registry: Registry) -> None:
        self._registry, self._dispatcher = registry, registry.dispatcher

    async def Work(self, requests: AsyncIterator[wire.WorkRequest], context: Context) -> None:
        hello = (await anext(requests, wire.WorkRequest())).hello
        if hello.protocol_version != PROTOCOL_VERSION:
            older = "worker" if hello.protocol_version < PROTOCOL_VERSION else "server"
            await context.abort(
                grpc.StatusCode.FAILED_PRECONDITION,
                f"the worker speaks protocol version {hello.protocol_version} and the server {PROTOCOL_VERSION}; "
                f"upgrade the {older} to the same CoRC release",
            )
        if not 1 <= hello.processes <= MOST_PROCESSES:
            await context.abort(grpc.StatusCode.INVALID_ARGUMENT, f"a worker has 1 to {MOST_PROCESSES} processes")
        # Left to the first write, which may be cut short, the headers would be sent twice and the status never.
        await context.send_initial_metadata(())
        outbox = StreamOutbox()
        worker = self._dispatcher.connect(" ".join(hello.name.split())[:100], hello.processes, outbox)
        outbox.send(welcome=wire.Welcome(worker=worker.id))
        reading = asyncio.create_task(StreamInbox(self._dispatcher, worker, outbox).read(requests))
        writing = asyncio.create_task(outbox.write(context))
        code, reason = grpc.StatusCode.OK, "it was stopped"
        try:
            self._registry.tick()
            self._dispatcher.pool_changed()
            endings: list[asyncio.Future[Any]] = [reading, outbox.ending]
            await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
            if outbox.ending.done():
                code, reason = outbox.ending.result()
            else:
                reading.result()
        finally:
            reading.cancel()
            writing.cancel()
            self._dispatcher.disconnect(worker, reason if worker.leaving or outbox.ending.done() else "connection lost")
        if code != grpc.StatusCode.OK:
            await context.abort(code, reason)

    async def FetchMap(self, request: wire.FetchMapRequest, context: Context) -> None:
        if not (path := await self._registry.map_file(request.key)):
            await context.abort(grpc.StatusCode.NOT_FOUND, "no unfinished job has that map")
        assert path
        chunks = chunks_of(path)
        while data := await asyncio.to_thread(next, chunks, b""):
            await context.write(wire.FetchMapResponse(data=data))
