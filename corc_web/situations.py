"""/v1/jobs/ID/evaluate, suggest and replan: the calls about a plan that exists."""

from typing import NamedTuple

from fastapi import APIRouter, Request
from fastapi.responses import Response
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool

from corc_client.inputs.events import parse_events, parse_time
from corc_client.inputs.records import record_in
from corc_core.dispatch import suggestions
from corc_core.dispatch.assembly import judge_plan, judge_record
from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.record import Record, RecordedRoute
from corc_core.dispatch.replanning import Replanning
from corc_core.dispatch.state import DispatchState
from corc_core.dispatch.suggestions import Suggestion
from corc_core.dispatch.tables import open_dispatch, restore_dispatch
from corc_core.jobs.events import Event, Progress
from corc_core.jobs.plan import Plan
from corc_core.jobs.request import JobRequest
from corc_core.jobs.verdict import Violation
from corc_core.model.instance import Instance
from corc_web.bodies import Content, Tables, described
from corc_web.dispatches.schemas import EventData
from corc_web.downloads import create_json_response, list_warnings
from corc_web.jobs import best_plan
from corc_web.reading import METHOD_OPTIONS, method_in, tables_in, uploaded
from corc_web.site import Caller, Calling
from corc_web.submissions import Submission, read_amended, read_stored_options
from corc_web.waiting import solve_temporary_job

router = APIRouter(prefix="/v1", tags=["jobs"])


class GivenRoute(BaseModel, extra="allow"):
    vehicle: str | int
    stops: list[str | int]
    reloads: list[int] = []


class GivenPlan(BaseModel, extra="allow"):
    """As plan.json has it, or just its routes."""

    routes: list[GivenRoute]


class Situation(Tables):
    """Each table or option that is left out is the job's own. An option that is null is removed."""

    plan: GivenPlan | None = None
    at: str | float | None = Field(None, description="The time now, such as 10:30, if the day has begun.")
    progress: Progress | None = Field(None, description="Needed where the stops' statuses could mean either.")
    events: list[EventData] = Field([], description="What has happened, as for a dispatch. They are not stored.")


class Enquiry(Situation):
    stop: str | int = Field(description="The order's id.")
    count: int = Field(3, ge=1, le=1000)


class Evaluation(BaseModel):
    valid: bool
    cost: float | None
    distance: float | None
    faults: list[str]
    violations: list[Violation]
    warnings: list[str]


class Places(BaseModel):
    suggestions: list[Suggestion]
    warnings: list[str]


class _Inputs(NamedTuple):
    instance: Instance
    record: Record
    at: float | None
    events: list[Event]
    warnings: list[str]

    def open_dispatch(self, body: Situation) -> tuple[Dispatch, float | None]:
        return open_dispatch(self.instance, self.record, self.at, self.events, body.progress)


@router.post("/jobs/{job_id}/evaluate", openapi_extra=described(Situation, required=False))
def evaluate(caller: Calling, job_id: str, content: Content) -> Evaluation:
    """What a plan costs, and each rule that it breaks."""
    inputs = _read_inputs(caller, job_id, body := Situation.model_validate_json(content))
    if inputs.events:
        verdict = judge_plan(DispatchState(*inputs.open_dispatch(body)).plan)
    else:
        verdict = judge_record(restore_dispatch(inputs.instance, inputs.record))
    figures = {name: getattr(verdict.plan, name, None) for name in ("cost", "distance")}
    return Evaluation(
        valid=verdict.valid, faults=verdict.faults, violations=verdict.violations, warnings=inputs.warnings, **figures
    )


@router.post("/jobs/{job_id}/suggest", openapi_extra=described(Enquiry))
def suggest(caller: Calling, job_id: str, content: Content) -> Places:
    """The best places for one order, the cheapest first, and near misses last."""
    inputs = _read_inputs(caller, job_id, body := Enquiry.model_validate_json(content))
    offers = suggestions.list_offers(*inputs.open_dispatch(body), suggestions.Enquiry(str(body.stop), count=body.count))
    return Places(suggestions=[each.suggestion for each in offers], warnings=inputs.warnings)


@router.post("/jobs/{job_id}/replan", openapi_extra=described(Situation, required=False))
async def replan(caller: Calling, job_id: str, content: Content, request: Request) -> Response:
    """The whole day as plan.json has it, changed as little as is worth it. Give it as `plan` to replan again."""
    replanning, search, warnings = await run_in_threadpool(_prepare_replanning, caller, job_id, content)
    found = None
    if search:
        found = await solve_temporary_job(caller, request, search.instance, search.method, search.initial)
    return await run_in_threadpool(_create_replan_response, replanning, found, warnings)


def _prepare_replanning(caller: Caller, job_id: str, content: bytes) -> tuple[Replanning, JobRequest | None, list[str]]:
    inputs = _read_inputs(caller, job_id, body := Situation.model_validate_json(content))
    replanning = Replanning(DispatchState(*inputs.open_dispatch(body)))
    return replanning, replanning.create_request(method_in(body.options.model_dump(exclude_none=True))), inputs.warnings


def _create_replan_response(replanning: Replanning, found: Plan | None, warnings: list[str]) -> Response:
    plan = replanning.finish(found).plan
    return create_json_response(plan, [*warnings, *list_warnings(found.search.notes if found else (), plan)])


def _read_inputs(caller: Caller, job_id: str, body: Situation) -> _Inputs:
    instance = original = caller.client.instance(job_id)
    amendment = Submission(tables_in(body), body.options.model_dump(exclude_unset=True))
    warnings = list[str]()
    if amendment.tables or amendment.options.keys() - METHOD_OPTIONS:
        stored = Submission.decode(caller.client.read_attachment(job_id))
        has_begun = body.at is not None or "at" in (body.plan.model_dump() if body.plan else ())
        instance, warnings, _ = read_amended(original, stored, amendment, caller.site.maps, has_begun)
    record = (
        _read_record(body.plan) if body.plan else Record.from_plan(best_plan(caller.client, job_id, instance=original))
    )
    events = list[Event]()
    if body.events:
        options = read_stored_options(caller.client.read_attachment(job_id)) | amendment.options
        options = {name: value for name, value in options.items() if value is not None and name not in METHOD_OPTIONS}
        events = parse_events(body.events, instance, options)
    return _Inputs(instance, record, parse_time(body.at, instance), events, warnings)


def _read_record(given: GivenPlan) -> Record:
    content = given.model_dump()
    if given.routes and all(route.get("visits") for route in content["routes"]):
        return record_in(uploaded("plan", b""), content)
    return Record([RecordedRoute(str(own.vehicle), list(map(str, own.stops)), own.reloads) for own in given.routes])
