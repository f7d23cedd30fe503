"""/v1/dispatches/ID/events: appends to a dispatch's log, lists it, and follows it."""

import contextlib
import hashlib
import re
import secrets
from collections.abc import AsyncIterator
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Query, Request
from fastapi.responses import Response, StreamingResponse
from pydantic_core import from_json
from starlette.concurrency import run_in_threadpool

from corc_client.inputs.events import describe_event, parse_events
from corc_client.outputs.text import to_json
from corc_core.errors import CorcError, InputError, LimitError
from corc_core.jobs.events import Event
from corc_core.limits import MAX_EVENT_BATCH
from corc_core.model.instance import Instance
from corc_web.bodies import Content, IdempotencyKey, described
from corc_web.callbacks.service import get_callbacks
from corc_web.dispatches.context import get_context
from corc_web.dispatches.schemas import EventBatch, Revision
from corc_web.errors import json_response
from corc_web.idempotency import respond_once
from corc_web.site import Caller, Calling

_EVENT_STREAM = "text/event-stream"
_MAX_SEQUENCE = 2**53

router = APIRouter(prefix="/v1/dispatches", tags=["dispatches"], dependencies=[Depends(get_callbacks)])


@router.post("/{dispatch_id}/events", response_model=Revision, openapi_extra=described(EventBatch))
async def add_events(
    caller: Calling, dispatch_id: str, content: Content, request: Request, idempotency_key: IdempotencyKey = None
) -> Response:
    """Store a list of events, whole or not at all. They show in the ETAs at once."""
    return await respond_once(
        request,
        caller.team,
        idempotency_key,
        lambda: run_in_threadpool(_add_events, caller, dispatch_id, content, idempotency_key),
    )


def _add_events(caller: Caller, dispatch_id: str, content: bytes, idempotency_key: str | None) -> Response:
    try:
        entries = from_json(content, allow_inf_nan=False)
    except ValueError as error:
        raise InputError(f"the body must be a JSON list of events: {error}") from None
    if isinstance(entries, list) and len(entries) > MAX_EVENT_BATCH:
        raise LimitError(f"{len(entries):,} events is over the limit of {MAX_EVENT_BATCH:,} in one batch")
    # With ids from the key, the server drops a repeated batch even if this process has restarted.
    seed = f"{idempotency_key}\n".encode() + content if idempotency_key else secrets.token_bytes()
    prefix = hashlib.sha256(seed).hexdigest()[:20]
    events = [
        event if event.event_id else replace(event, event_id=f"{prefix}-{number}")
        for number, event in enumerate(parse_events(entries, *get_context(caller, dispatch_id)), 1)
    ]
    try:
        return json_response({"revision": caller.client.add_events(dispatch_id, events)})
    except InputError as error:
        # The caller does not know a generated id, so such an event is named by its number in the batch.
        raise type(error)(re.sub(rf"'{prefix}-(\d+)'", r"\1", str(error))) from None


@router.get("/{dispatch_id}/events", response_model=EventBatch, responses={200: {"content": {_EVENT_STREAM: {}}}})
def list_events(
    caller: Calling,
    dispatch_id: str,
    request: Request,
    after: Annotated[int, Query(ge=0, le=_MAX_SEQUENCE, description="Skip the events up to this `sequence`.")] = 0,
    last_event_id: Annotated[int, Header(alias="Last-Event-ID", ge=0, le=_MAX_SEQUENCE)] = 0,
) -> Response:
    """The log, in the order of arrival. With `Accept: text/event-stream`, it is followed as it grows."""
    instance, after = get_context(caller, dispatch_id).instance, max(after, last_event_id)
    if _EVENT_STREAM not in request.headers.get("accept", ""):
        return json_response(
            [_describe_log_entry(each, instance) for each in caller.client.list_events(dispatch_id, after)]
        )
    caller.client.get_dispatch_summary(dispatch_id)  # Raises if the dispatch is gone, before the status is sent.
    return StreamingResponse(_stream_events(caller, dispatch_id, after, instance), media_type=_EVENT_STREAM)


async def _stream_events(caller: Caller, dispatch_id: str, after: int, instance: Instance) -> AsyncIterator[str]:
    follower = caller.site.get_follower(caller.client)
    try:
        async with contextlib.aclosing(follower.follow_log(dispatch_id, after_sequence=after)) as pages:
            async for page in pages:
                if events := [entry.event for entry in page if entry.event]:
                    yield "".join(
                        f"id: {event.sequence}\ndata: {to_json(_describe_log_entry(event, instance))}\n\n"
                        for event in events
                    )
    except CorcError as error:
        yield f"event: error\ndata: {to_json({'error': str(error)})}\n\n"


def _describe_log_entry(event: Event, instance: Instance) -> dict[str, Any]:
    return {"sequence": event.sequence} | describe_event(event, instance)
