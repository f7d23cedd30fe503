"""Job statuses for asyncio programs. Waiting holds no thread, and all watchers of a job share one gRPC stream."""

import asyncio
import contextlib
import time
from collections.abc import AsyncGenerator
from dataclasses import dataclass, field

import grpc

from corc_client.connection.errors import INTERRUPTED, RETRY_SECONDS, translate_error
from corc_core.jobs.status import JobStatus
from corc_core.protocol.codecs.jobs import decode_status
from corc_core.protocol.transport import Endpoint
from corc_core.stubs.jobs_pb2 import WatchRequest
from corc_core.stubs.jobs_pb2_grpc import JobServiceStub

Update = JobStatus | grpc.RpcError


@dataclass
class _Stream:
    task: asyncio.Task[None]
    queues: set[asyncio.Queue[Update]] = field(default_factory=set)


class JobWatcher:
    """Create and use it in one event loop. A server that goes away is retried for `retry_timeout` seconds."""

    def __init__(self, endpoint: Endpoint, retry_timeout: float) -> None:
        self._endpoint, self._retry_timeout = endpoint, retry_timeout
        self._channel = endpoint.channel(grpc.aio)
        self._stub = JobServiceStub(self._channel)
        self._streams: dict[str, _Stream] = {}

    async def close(self) -> None:
        await self._channel.close()

    async def watch(self, job_id: str) -> AsyncGenerator[JobStatus]:
        """The status a few times a second, ending with the final one. A slow reader skips some."""
        stream = self._streams.get(job_id)
        if stream is None or stream.task.done():
            stream = self._streams[job_id] = _Stream(asyncio.create_task(self._read_stream(job_id)))
        queue = asyncio.Queue[Update](1)
        stream.queues.add(queue)
        try:
            while True:
                update = await queue.get()
                if not isinstance(update, JobStatus):
                    raise translate_error(update, self._endpoint.address)
                yield update
                if update.state.ended:
                    return
        finally:
            stream.queues.remove(queue)
            if not stream.queues:
                stream.task.cancel()
                if self._streams.get(job_id) is stream:
                    del self._streams[job_id]

    async def wait_until_ended(self, job_id: str) -> None:
        async with contextlib.aclosing(self.watch(job_id)) as statuses:
            async for _ in statuses:
                pass

    async def _read_stream(self, job_id: str) -> None:
        deadline = None
        while True:
            call = self._stub.Watch(WatchRequest(job_id=job_id), metadata=self._endpoint.metadata)
            try:
                async for response in call:
                    deadline = None
                    self._publish(job_id, status := decode_status(response.status))
                    if status.state.ended:
                        return
            except grpc.RpcError as error:
                deadline = deadline or time.monotonic() + self._retry_timeout
                if error.code() not in INTERRUPTED or time.monotonic() >= deadline:
                    return self._publish(job_id, error)
            finally:
                call.cancel()
            await asyncio.sleep(RETRY_SECONDS)

    def _publish(self, job_id: str, update: Update) -> None:
        for queue in self._streams[job_id].queues:
            if queue.full():
                queue.get_nowait()
            queue.put_nowait(update)
