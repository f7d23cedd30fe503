"""Evaluate, Suggest and Replan: the calls about a plan that exists."""

import asyncio
from collections.abc import Callable, Collection
from dataclasses import asdict, replace

from corc_core.dispatch.assembly import judge_record
from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.record import Record
from corc_core.dispatch.replanning import Replanned, Replanning
from corc_core.dispatch.state import DispatchState
from corc_core.dispatch.suggestions import Enquiry, list_offers
from corc_core.dispatch.tables import open_dispatch, restore_dispatch
from corc_core.errors import CorcError, InputError
from corc_core.jobs.driven import recall_legs
from corc_core.jobs.events import parse_progress
from corc_core.jobs.plan import Plan
from corc_core.jobs.request import JobRequest, Outcome
from corc_core.jobs.status import JobState
from corc_core.model.instance import Instance
from corc_core.model.method import Method
from corc_core.protocol.codecs.days import decode_record, encode_day, encode_suggestion
from corc_core.protocol.codecs.instances import InstanceDecoder
from corc_core.protocol.codecs.jobs import decode_method
from corc_core.stubs import jobs_pb2 as wire
from corc_server.api.unknown_fields import refuse_unknown_fields
from corc_server.jobs.registry import Registry

Request = wire.EvaluateRequest | wire.SuggestRequest | wire.ReplanRequest


async def day_in(registry: Registry, request: Request) -> tuple[Instance, Record]:
    if not (request.job_id or (request.HasField("instance") and request.HasField("plan"))):
        raise InputError("give an instance and a plan, or a job_id for whichever is left out")
    if request.HasField("instance"):
        await registry.admit_roads(instance := await asyncio.to_thread(_instance_in, request))
    else:
        instance = await registry.instance(request.job_id)
    if request.HasField("plan"):
        return instance, await asyncio.to_thread(decode_record, request.plan, instance)
    return instance, await asyncio.to_thread(Record.from_plan, await _plan_of(registry, request.job_id))


def evaluated(instance: Instance, record: Record) -> wire.EvaluateResponse:
    verdict = judge_record(restore_dispatch(instance, record))
    figures = {"plan": encode_day(verdict.plan), "cost": verdict.plan.cost} if verdict.plan else {}
    return wire.EvaluateResponse(violations=list(map(asdict, verdict.violations)), faults=verdict.faults, **figures)  # type: ignore[arg-type]


def suggested(instance: Instance, record: Record, request: wire.SuggestRequest) -> wire.SuggestResponse:
    offers = list_offers(*_open_dispatch(instance, record, request), Enquiry(request.stop, count=request.count or 3))
    return wire.SuggestResponse(suggestions=[encode_suggestion(each.suggestion) for each in offers])


async def replanned(
    registry: Registry, owner: str, instance: Instance, record: Record, request: wire.ReplanRequest
) -> wire.ReplanResponse:
    dispatch, at = await asyncio.to_thread(_open_dispatch, instance, record, request)
    plan = (await replan_on_pool(registry, owner, dispatch, at, decode_method(request.method))).plan
    return wire.ReplanResponse(plan=await asyncio.to_thread(encode_day, plan), cost=plan.cost)


async def replan_on_pool(
    registry: Registry,
    owner: str,
    dispatch: Dispatch,
    at: float | None,
    method: Method,
    afresh: Collection[str] | None = None,
    on_submit: Callable[[str], None] = lambda job_id: None,
) -> Replanned:
    replanning = await asyncio.to_thread(Replanning, DispatchState(dispatch, at), afresh)
    request = replanning.create_request(method)
    return await asyncio.to_thread(
        replanning.finish, await _solved(registry, request, owner, on_submit) if request else None
    )


async def _solved(registry: Registry, request: JobRequest, owner: str, on_submit: Callable[[str], None]) -> Plan:
    job_id = await asyncio.shield(registry.submit(replace(request, temporary=True), owner))
    try:
        on_submit(job_id)
        await registry.wait(job_id)
        if (status := registry.status(job_id)).state == JobState.FAILED:
            raise CorcError(f"the search failed: {status.message}")
        return await _plan_of(registry, job_id, request.instance)
    finally:
        await asyncio.shield(registry.delete(job_id))


async def _plan_of(registry: Registry, job_id: str, instance: Instance | None = None) -> Plan:
    instance, (_, found) = instance or await registry.instance(job_id), await registry.result(job_id)
    return create_plan(instance, found)


def create_plan(instance: Instance, found: Outcome) -> Plan:
    recall_legs(instance, found.routes, found.legs)
    return Plan(
        instance, found.routes, found.reasons, earliest_arrivals=found.earliest_arrivals, time_needed=found.time_needed
    )


def _instance_in(request: Request) -> Instance:
    refuse_unknown_fields(request)
    decoder = InstanceDecoder()
    decoder.add(request.instance)
    return decoder.instance()


def _open_dispatch(
    instance: Instance, record: Record, request: wire.SuggestRequest | wire.ReplanRequest
) -> tuple[Dispatch, float | None]:
    return open_dispatch(
        instance, record, request.at if request.HasField("at") else None, (), parse_progress(request.progress)
    )
