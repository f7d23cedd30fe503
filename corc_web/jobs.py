"""/v1/jobs."""

import contextlib
from collections.abc import AsyncIterator
from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request
from fastapi.responses import Response, StreamingResponse
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from corc_client.connection.client import Client
from corc_client.connection.errors import JobFailedError
from corc_client.outputs.page_data import page_data
from corc_client.outputs.text import to_json
from corc_core.errors import CorcError
from corc_core.jobs.plan import Plan
from corc_core.jobs.status import JobStatus, PartitionStatus, WorkerStatus
from corc_web.bodies import IdempotencyKey, Options, Tables, described
from corc_web.callbacks.registration import CallbackUrl, Registration, join_attachment
from corc_web.callbacks.service import CallbackService, get_callbacks
from corc_web.callbacks.subscriptions import Checkpoint
from corc_web.downloads import DESCRIBED, WARNING_PREFIX, Extension, download, list_warnings
from corc_web.errors import json_response
from corc_web.reading import method_in, tables_in, uploaded
from corc_web.site import Calling
from corc_web.submissions import Submission
from corc_web.waiting import wait_for_job

router = APIRouter(prefix="/v1", tags=["jobs"], dependencies=[Depends(get_callbacks)])
FILES = {
    "stops": "A table, VRPLIB or VROOM's JSON.",
    "fleet": "A table of vehicles.",
    "depots": "A table of depots.",
    "matrix": "Distances.",
    "duration_matrix": "Travel times in seconds.",
}


class NewJob(Tables):
    """One object for each row, with the tables' column names."""

    callback_url: CallbackUrl = None


class Accepted(BaseModel):
    id: str
    job_id: str = Field(description="The same, under the name that a status has.")
    warnings: list[str]


async def _submission(request: Request) -> AsyncIterator[bytes | dict[str, Any]]:
    if not request.headers.get("content-type", "").startswith("multipart/form-data"):
        yield await request.body()
        return
    async with request.form(max_files=len(FILES) + 1) as form:
        yield {
            name: uploaded(part.filename, await part.read()) if isinstance(part, UploadFile) else part
            for name, part in form.items()
        }


@router.post("/jobs", status_code=201, openapi_extra=described(NewJob, FILES))
def submit(
    caller: Calling,
    callbacks: CallbackService,
    sent: Annotated[Any, Depends(_submission)],
    response: Response,
    idempotency_key: IdempotencyKey = None,
) -> Accepted:
    """Store a job and queue it."""
    if isinstance(sent, bytes):
        body = NewJob.model_validate_json(sent)
        tables, given, callback_url = tables_in(body), body.options, body.callback_url
    else:
        callback_url = NewJob.model_validate({"callback_url": sent.pop("callback_url", None) or None}).callback_url
        tables = {
            name: uploaded(name, part.encode()) if isinstance(part, str) else part
            for name, part in sent.items()
            if name in FILES and part
        }
        text, others = sent.get("options") or "{}", {k: v for k, v in sent.items() if k not in (*FILES, "options")}
        given = Options.model_validate_json(text if isinstance(text, str) else text.data)
        given = Options.model_validate(given.model_dump() | others)
    registration = None if callback_url is None else Registration(callbacks.sender.check_url(callback_url))
    submission = Submission(tables, given.model_dump(exclude_none=True))
    instance, warnings, headers = submission.read(caller.site.maps)
    job_id = caller.client.submit(
        instance,
        method_in(submission.options),
        request_id=idempotency_key,
        attachment=join_attachment(registration, submission.encode(headers)),
        notes=[WARNING_PREFIX + warning for warning in warnings],
    )
    if registration:
        callbacks.subscribe(caller, Checkpoint("job", job_id, caller.team))
    response.headers["location"] = f"{caller.site.public_url or ''}/v1/jobs/{job_id}"
    return Accepted(id=job_id, job_id=job_id, warnings=list_warnings(caller.client.status(job_id).notes))


@router.get("/jobs")
def list_jobs(caller: Calling) -> list[JobStatus]:
    """Oldest first."""
    return caller.client.jobs()


@router.get("/workers")
def list_workers(caller: Calling) -> list[WorkerStatus]:
    return caller.client.workers()


@router.get("/jobs/{job_id}")
def status(caller: Calling, job_id: str) -> JobStatus:
    return caller.client.status(job_id)


@router.get("/jobs/{job_id}/partitions")
def partitions(caller: Calling, job_id: str) -> list[PartitionStatus]:
    """While it runs."""
    return caller.client.partitions(job_id)


@router.get("/jobs/{job_id}/events", response_class=Response, responses={200: {"content": {"text/event-stream": {}}}})
def events(caller: Calling, job_id: str) -> Response:
    """The status as server-sent events, a few times a second, ending with the final one."""
    caller.client.status(job_id)

    async def each() -> AsyncIterator[str]:
        try:
            async with contextlib.aclosing(caller.site.get_watcher(caller.client).watch(job_id)) as statuses:
                async for now in statuses:
                    yield f"data: {to_json(asdict(now))}\n\n"
        except CorcError as error:
            yield f"event: error\ndata: {to_json({'error': str(error)})}\n\n"

    return StreamingResponse(each(), media_type="text/event-stream")


@router.get("/jobs/{job_id}/plan.{extension}", **DESCRIBED)
async def plan(caller: Calling, job_id: str, extension: Extension, request: Request, wait: bool = False) -> Response:
    """The best plan so far or, with `wait`, the final one. The zip holds the drivers' pages."""
    if wait:
        await wait_for_job(caller, request, job_id)
    return await run_in_threadpool(lambda: download(best_plan(caller.client, job_id), extension))


@router.get("/jobs/{job_id}/page", include_in_schema=False)
def page(caller: Calling, job_id: str) -> Response:
    return json_response(page_data(best_plan(caller.client, job_id)))


@router.post("/jobs/{job_id}/cancel")
def cancel(caller: Calling, job_id: str) -> JobStatus:
    """End it, and keep its best plan."""
    return caller.client.cancel(job_id)


@router.delete("/jobs/{job_id}", status_code=204)
def delete(caller: Calling, job_id: str) -> None:
    caller.client.delete(job_id)


def best_plan(client: Client, job_id: str, **options: Any) -> Plan:
    """A job that failed keeps the plan that it had."""
    try:
        return client.result(job_id, **options)
    except JobFailedError as error:
        return error.plan
