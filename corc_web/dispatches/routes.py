"""The routes of /v1/dispatches, except those of its events."""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import Response
from pydantic import Field, FiniteFloat
from starlette.concurrency import run_in_threadpool

from corc_client.inputs.events import parse_order, parse_slots
from corc_client.inputs.files.faults import bad_option
from corc_core.dispatch.state import StopState, VehicleState
from corc_core.protocol.dispatches import DispatchSummary
from corc_web.bodies import Content, IdempotencyKey, described
from corc_web.callbacks.registration import Registration, join_attachment, parse_eta_threshold, split_attachment
from corc_web.callbacks.service import CallbackService, get_callbacks
from corc_web.callbacks.subscriptions import Checkpoint
from corc_web.dispatches import schemas
from corc_web.dispatches.context import get_context, parse_dispatch_time
from corc_web.downloads import DESCRIBED, Extension, create_json_response, download, list_warnings
from corc_web.errors import json_response
from corc_web.idempotency import respond_once
from corc_web.reading import method_in
from corc_web.site import Calling

router = APIRouter(prefix="/v1/dispatches", tags=["dispatches"], dependencies=[Depends(get_callbacks)])
# A number is on the instance's clock, as in a JSON body.
Time = Annotated[
    Annotated[FiniteFloat | str, Field(union_mode="left_to_right")] | None, Query(description=schemas.TIME_DESCRIPTION)
]


@router.post("", status_code=201, openapi_extra=described(schemas.NewDispatch))
def create_dispatch(
    caller: Calling,
    callbacks: CallbackService,
    content: Content,
    response: Response,
    idempotency_key: IdempotencyKey = None,
) -> schemas.CreatedDispatch:
    """Put a job's plan in use."""
    body, client, registration = schemas.NewDispatch.model_validate_json(content), caller.client, None
    if body.callback_url is not None:
        url = callbacks.sender.check_url(body.callback_url)
        registration = Registration(url, parse_eta_threshold(body.eta_threshold))
    elif body.eta_threshold is not None:
        raise bad_option("`eta_threshold` needs a `callback_url`")
    attachment = join_attachment(registration, split_attachment(client.read_attachment(body.job_id))[1])
    dispatch_id = client.create_dispatch(body.job_id, body.progress, request_id=idempotency_key, attachment=attachment)
    if registration:
        callbacks.subscribe(caller, Checkpoint("dispatch", dispatch_id, caller.team))
    response.headers["location"] = f"{caller.site.public_url or ''}/v1/dispatches/{dispatch_id}"
    return schemas.CreatedDispatch(id=dispatch_id)


@router.get("", response_model=list[schemas.DispatchSummary])
def list_dispatches(caller: Calling) -> Response:
    """Oldest first."""
    return json_response(list(map(_describe_summary, caller.client.list_dispatches())))


@router.get("/{dispatch_id}", response_model=schemas.DispatchData)
def get_dispatch(caller: Calling, dispatch_id: str, at: Time = None, vehicle: str | None = None) -> Response:
    """The state of each stop and vehicle or, with `vehicle`, of that one and its stops."""
    status = caller.client.get_dispatch(dispatch_id, at=parse_dispatch_time(caller, dispatch_id, at), vehicle=vehicle)
    is_geographic = get_context(caller, dispatch_id).instance.geographic
    stops = {stop: _describe_stop(state) for stop, state in status.stops.items()}
    vehicles = {name: _describe_vehicle(state, is_geographic) for name, state in status.vehicles.items()}
    return json_response(_describe_summary(status) | {"at": status.at, "stops": stops, "vehicles": vehicles})


@router.delete("/{dispatch_id}", status_code=204)
def delete_dispatch(caller: Calling, dispatch_id: str) -> None:
    caller.client.delete_dispatch(dispatch_id)


@router.post("/{dispatch_id}/replan", openapi_extra=described(schemas.ReplanRequest, required=False))
async def replan_dispatch(
    caller: Calling, dispatch_id: str, content: Content, request: Request, idempotency_key: IdempotencyKey = None
) -> Response:
    """Replan and store the result. The response is the whole day as plan.json has it, with its `changes`."""
    body = schemas.ReplanRequest.model_validate_json(content)

    async def replan() -> Response:
        at = await run_in_threadpool(parse_dispatch_time, caller, dispatch_id, body.at)
        method = method_in(body.options.model_dump(exclude_none=True))
        plan = await caller.site.get_follower(caller.client).replan_dispatch(caller.client, dispatch_id, at, method)
        return await run_in_threadpool(lambda: create_json_response(plan, list_warnings(plan.search.notes, plan)))

    return await respond_once(request, caller.team, idempotency_key, replan)


@router.post("/{dispatch_id}/suggest", openapi_extra=described(schemas.SuggestRequest))
def suggest_dispatch(caller: Calling, dispatch_id: str, content: Content) -> schemas.Suggestions:
    """The best ways to serve one order, the cheapest first and near misses last. Nothing changes until `accept`."""
    body = schemas.SuggestRequest.model_validate_json(content)
    if (subject := body.stop if body.order is None else body.order) is None or None not in (body.stop, body.order):
        raise bad_option("give either `stop`, the id of an order, or `order`, one that has not been placed yet")
    instance, options = get_context(caller, dispatch_id)
    suggestions = caller.client.suggest_dispatch(
        dispatch_id,
        stop=str(subject) if isinstance(subject, str | int) else None,
        at=parse_dispatch_time(caller, dispatch_id, body.at),
        order=None if isinstance(subject, str | int) else parse_order(subject, instance, options),
        slots=parse_slots(body.slots, instance, options),
        count=body.count,
        vehicle=None if body.vehicle is None else str(body.vehicle),
        after=None if body.after is None else str(body.after),
    )
    return schemas.Suggestions(suggestions=suggestions)


@router.post("/{dispatch_id}/accept", response_model=schemas.Revision, openapi_extra=described(schemas.AcceptRequest))
async def accept_suggestion(
    caller: Calling, dispatch_id: str, content: Content, request: Request, idempotency_key: IdempotencyKey = None
) -> Response:
    """Apply a suggestion exactly as it was offered, or answer 409 if it no longer holds."""
    body = schemas.AcceptRequest.model_validate_json(content)

    async def accept() -> Response:
        revision = await run_in_threadpool(caller.client.accept_suggestion, dispatch_id, body.suggestion_id)
        return json_response({"revision": revision})

    return await respond_once(request, caller.team, idempotency_key, accept)


@router.get("/{dispatch_id}/plan.{extension}", **DESCRIBED)
def get_dispatch_plan(caller: Calling, dispatch_id: str, extension: Extension, at: Time = None) -> Response:
    """The current plan, with the times that were reported and those that are now expected."""
    return download(
        caller.client.get_dispatch_plan(dispatch_id, at=parse_dispatch_time(caller, dispatch_id, at)), extension
    )


def _describe_summary(status: DispatchSummary) -> dict[str, Any]:
    return {name: getattr(status, name) for name in schemas.DispatchSummary.model_fields}


def _describe_stop(state: StopState) -> dict[str, Any]:
    """Several times faster than `asdict`."""
    return {name: getattr(state, name) for name in StopState.__dataclass_fields__}


def _describe_vehicle(state: VehicleState, is_geographic: bool) -> dict[str, Any]:
    axes = ("lon", "lat") if is_geographic else ("x", "y")
    return asdict(state) | {"position": state.position and dict(zip(axes, state.position, strict=True))}
