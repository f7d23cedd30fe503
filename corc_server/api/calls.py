"""What the handlers of the client services share."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Iterable
from typing import Any, TypeVar

import grpc

from corc_core.database import StoreError
from corc_core.dispatch.suggestions import StaleSuggestionError
from corc_core.errors import CorcError, InputError, LimitError
from corc_core.model.instance import Instance
from corc_core.model.rules import rules_of
from corc_server.api.tokens import Caller, Tokens
from corc_server.dispatches.handle import StaleRevisionError, UnknownDispatchError
from corc_server.jobs.registry import RequestIdReusedError, UnknownJobError

Context = grpc.aio.ServicerContext[Any, Any]
Piece = TypeVar("Piece")
UPLOAD_SILENCE_SECONDS = 60.0
# The first that fits is used.
STATUS_CODES = [
    (LimitError, grpc.StatusCode.RESOURCE_EXHAUSTED),
    (InputError, grpc.StatusCode.INVALID_ARGUMENT),
    (StoreError, grpc.StatusCode.RESOURCE_EXHAUSTED),
    (UnknownJobError, grpc.StatusCode.NOT_FOUND),
    (UnknownDispatchError, grpc.StatusCode.NOT_FOUND),
    (RequestIdReusedError, grpc.StatusCode.ALREADY_EXISTS),
    (StaleRevisionError, grpc.StatusCode.ABORTED),
    (StaleSuggestionError, grpc.StatusCode.ABORTED),
    (CorcError, grpc.StatusCode.FAILED_PRECONDITION),
]


def get_caller(tokens: Tokens, context: Context) -> Caller:
    caller = tokens.caller(context.invocation_metadata())
    assert caller, "the interceptor refuses an unknown token"
    return caller


@contextlib.asynccontextmanager
async def map_errors(context: Context) -> AsyncIterator[None]:
    """Ends the call with the status code for a `CorcError`."""
    try:
        yield
    except CorcError as error:
        await context.abort(next(code for kind, code in STATUS_CODES if isinstance(error, kind)), str(error)[:2000])


async def read_next_piece(requests: AsyncIterator[Piece], context: Context) -> Piece | None:
    """With a timeout, so that a stalled upload releases its share of the upload limit."""
    try:
        async with asyncio.timeout(UPLOAD_SILENCE_SECONDS):
            return await anext(requests, None)
    except TimeoutError:
        await context.abort(grpc.StatusCode.DEADLINE_EXCEEDED, f"no piece came for {UPLOAD_SILENCE_SECONDS:g} s")


async def check_known_rules(instance: Instance, known_rules: Iterable[str]) -> None:
    if unknown := sorted((await asyncio.to_thread(rules_of, instance)).difference(known_rules)):
        raise CorcError(f"this client would ignore these rules of the job: {', '.join(unknown)}. Upgrade it")
