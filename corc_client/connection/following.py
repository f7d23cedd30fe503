"""The long calls about dispatches, for asyncio programs. Waiting holds no thread."""

import asyncio
import time
from collections.abc import AsyncGenerator

import grpc

from corc_client.connection.dispatches import DispatchClient, create_replan_request
from corc_client.connection.errors import INTERRUPTED, RETRY_SECONDS, translate_error
from corc_core.jobs.plan import Plan
from corc_core.model.method import Method
from corc_core.protocol.codecs.dispatches import decode_log_entry
from corc_core.protocol.dispatches import LogEntry
from corc_core.protocol.transport import Endpoint
from corc_core.stubs.dispatches_pb2 import StreamLogRequest
from corc_core.stubs.dispatches_pb2_grpc import DispatchServiceStub


class DispatchFollower:
    """Create and use it in one event loop. A server that goes away is retried for `retry_timeout` seconds."""

    def __init__(self, endpoint: Endpoint, retry_timeout: float) -> None:
        self._endpoint, self._retry_timeout = endpoint, retry_timeout
        self._channel = endpoint.channel(grpc.aio)
        self._stub = DispatchServiceStub(self._channel)

    async def close(self) -> None:
        await self._channel.close()

    async def replan_dispatch(self, client: DispatchClient, dispatch_id: str, at: float | None, method: Method) -> Plan:
        """As `client.replan_dispatch`. The plan is built from the instance that `client` has cached."""
        request = create_replan_request(dispatch_id, at, method)
        try:
            response = await self._stub.ReplanDispatch(request, metadata=self._endpoint.metadata)
        except grpc.RpcError as error:
            raise translate_error(error, self._endpoint.address) from None
        return await asyncio.to_thread(client._decode_plan, response.result, at)

    async def follow_log(
        self, dispatch_id: str, after_revision: int = 0, after_sequence: int = 0
    ) -> AsyncGenerator[list[LogEntry]]:
        """Every entry after that revision and that event, once and in pages. A page on connecting may be empty."""
        request = StreamLogRequest(
            dispatch_id=dispatch_id, after_revision=after_revision, after_sequence=after_sequence, follow=True
        )
        deadline = None
        while True:
            call = self._stub.StreamLog(request, metadata=self._endpoint.metadata)
            try:
                async for response in call:
                    deadline, entries = None, list(map(decode_log_entry, response.entries))
                    request.after_revision = entries[-1].revision if entries else request.after_revision
                    yield entries
            except grpc.RpcError as error:
                deadline = deadline or time.monotonic() + self._retry_timeout
                if error.code() not in INTERRUPTED or time.monotonic() >= deadline:
                    raise translate_error(error, self._endpoint.address) from None
            finally:
                call.cancel()
            await asyncio.sleep(RETRY_SECONDS)
