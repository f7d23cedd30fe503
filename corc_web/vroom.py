"""A drop-in for vroom-express."""

from typing import Any

import numpy as np
from fastapi import APIRouter, Request
from fastapi.responses import Response
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool

from corc_client.inputs.files.json_text import parse_json
from corc_client.inputs.vroom.request import VroomRequest
from corc_client.outputs.vroom_file import polyline, vroom_answer
from corc_core.model.instance import Instance
from corc_core.model.method import Method
from corc_web.bodies import Content, described
from corc_web.downloads import list_warnings
from corc_web.errors import json_response
from corc_web.plan_mode.answer import evaluate_routes
from corc_web.reading import uploaded
from corc_web.site import Caller, Calling
from corc_web.waiting import solve_temporary_job

router = APIRouter(tags=["VROOM"])
Json = dict[str, Any]


class VroomOptions(BaseModel):
    """Other keys are ignored."""

    g: Any = Field(False, description="Add each route's geometry, which needs a map.")
    c: Any = Field(False, description="Plan mode: schedule the vehicles' steps, and list their violations.")
    seconds: float | None = Field(None, alias="l", gt=0, allow_inf_nan=False, description="The time limit.")


class VroomProblem(BaseModel, extra="allow"):
    """VROOM's JSON: jobs, shipments, vehicles and matrices."""

    vehicles: list[Json]
    options: VroomOptions | None = None


@router.post("/", openapi_extra=described(VroomProblem), operation_id="vroom")
@router.post("/solve", openapi_extra=described(VroomProblem), operation_id="solve")
@router.post("/optimization", openapi_extra=described(VroomProblem), operation_id="optimization")
@router.post("/vroom/v0", include_in_schema=False)  # where the newer clients of openrouteservice call
async def solve(caller: Calling, content: Content, request: Request) -> Response:
    """VROOM's JSON in and out. It answers when the search ends, and hanging up ends the search."""
    vroom_request, options, instance = await run_in_threadpool(_read_request, caller, content)
    is_straight = not (caller.site.maps or vroom_request.has_matrices)

    def respond(answer: Json, notes: tuple[str, ...] = ()) -> Response:
        _set_geometry(answer["routes"], is_requested=bool(options.g), is_straight=is_straight)
        # The reader's warnings are about solving, so they do not apply to plan mode.
        warnings = [] if options.c else vroom_request.warnings + list_warnings(notes)
        return json_response(answer | ({"warnings": warnings} if warnings else {}))

    if options.c:
        return await run_in_threadpool(
            lambda: respond(evaluate_routes(instance, vroom_request.read_planned_routes(instance)))
        )
    plan = await solve_temporary_job(caller, request, instance, Method(time_limit=options.seconds))
    return await run_in_threadpool(lambda: respond(vroom_answer(plan), plan.search.notes))


def _read_request(caller: Caller, content: bytes) -> tuple[VroomRequest, VroomOptions, Instance]:
    problem = parse_json(uploaded("request", b""), content.decode("utf-8-sig", "replace"))
    options = VroomProblem.model_validate(problem).options or VroomOptions.model_validate({})
    vroom_request = VroomRequest(problem, is_plan_mode=bool(options.c))
    roads = next(iter(caller.site.maps.values()), None) if options.g or not vroom_request.has_matrices else None
    instance = vroom_request.read_instance(roads, allows_straight_lines=caller.site.allows_straight_lines)
    return vroom_request, options, instance


def _set_geometry(routes: list[Json], *, is_requested: bool, is_straight: bool) -> None:
    for route in routes:
        if not is_requested:
            route.pop("geometry", None)
        elif is_straight:
            route["geometry"] = polyline(np.array([step["location"] for step in route["steps"] if "location" in step]))
