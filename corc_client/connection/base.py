"""The channel to a server, and the retries that every call gets."""

import os
import time
from collections.abc import Callable, Iterator
from itertools import chain, count
from typing import Any, Self, TypeVar

import grpc

from corc_client.connection.errors import INTERRUPTED, RETRY_SECONDS, translate_error
from corc_core.protocol.own_token import token_for
from corc_core.protocol.transport import DEFAULT_ADDRESS, Endpoint, find_token
from corc_core.stubs import jobs_pb2 as wire
from corc_core.stubs.dispatches_pb2_grpc import DispatchServiceStub
from corc_core.stubs.jobs_pb2_grpc import JobServiceStub
from corc_core.travel.roads import store as maps
from corc_core.travel.roads.source import Roads

Answer = TypeVar("Answer")


class BaseClient:
    """`Client` describes the parameters."""

    def __init__(
        self,
        address: str | None = None,
        *,
        token: str | None = None,
        tls_ca: str | os.PathLike[str] | None = None,
        patience: float = 600.0,
        direct: bool = False,
    ) -> None:
        self.address = address or os.environ.get("CORC_SERVER") or DEFAULT_ADDRESS
        trusted = tls_ca if tls_ca is not None else os.environ.get("CORC_TLS_CA")
        endpoint = Endpoint(self.address, token_for(self.address, token or find_token(None)), trusted or None, direct)
        self._metadata, self._patience = endpoint.metadata, patience
        self.endpoint, self._reached = endpoint, False
        self._open_channel()

    def _open_channel(self) -> None:
        self._channel = self.endpoint.channel()
        self._stub, self._dispatch_stub = JobServiceStub(self._channel), DispatchServiceStub(self._channel)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._channel.close()

    def _send_map(self, roads: Roads) -> None:
        """Unless the server has it already."""
        key = roads.map_key
        if not self._stub.FindMap(wire.FindMapRequest(key=key), metadata=self._metadata).found and maps.has_map(key):
            pieces = (wire.UploadMapRequest(data=data) for data in maps.chunks_of(maps.map_path(key)))
            first = wire.UploadMapRequest(key=key, name=roads.map_name)
            self._stub.UploadMap(chain([first], pieces), metadata=self._metadata)

    def _call(self, attempt: Callable[[], Answer], *, patient: bool = True) -> Answer:
        """Every call is safe to repeat."""
        self._make_contact()
        give_up_at = None
        while True:
            try:
                return attempt()
            except KeyboardInterrupt:
                # It may have left one of gRPC's locks held. Any later stream on that channel would then wait for ever.
                self._open_channel()
                raise
            except grpc.RpcError as error:
                give_up_at = give_up_at or time.monotonic() + self._patience * patient
                if error.code() not in INTERRUPTED or time.monotonic() >= give_up_at:
                    raise translate_error(error, self.address) from None
                time.sleep(RETRY_SECONDS)

    def _make_contact(self) -> None:
        """A short call first, so that a wrong address or token shows at once and not after an upload."""
        if not self._reached:
            try:
                self._stub.GetCapabilities(wire.GetCapabilitiesRequest(), metadata=self._metadata)
            except grpc.RpcError as error:
                raise translate_error(error, self.address) from None
            self._reached = True

    def _call_delete(self, delete: Callable[[], object]) -> None:
        attempts = count()

        def attempt() -> None:
            is_retry = next(attempts) > 0
            try:
                delete()
            except grpc.RpcError as error:
                # An earlier attempt may have worked, and only its answer was lost with the server.
                if not (is_retry and error.code() == grpc.StatusCode.NOT_FOUND):
                    raise

        self._call(attempt)

    def _read_stream(self, open_stream: Callable[[], Any]) -> Iterator[Any]:
        """The responses of a server stream, which is opened again after an interruption."""
        stream = None

        def read_response() -> Any:
            nonlocal stream
            reading, stream = stream or open_stream(), None
            response, stream = next(reading, None), reading
            return response

        try:
            while (response := self._call(read_response)) is not None:
                yield response
        finally:
            if stream:
                stream.cancel()
