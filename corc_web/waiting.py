"""Waiting for a job during a request. It holds no thread, and ends when the client disconnects."""

import asyncio
import contextlib
from functools import partial

from anyio import CancelScope
from fastapi import Request
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from corc_core.errors import ServiceError
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance
from corc_core.model.method import Method
from corc_core.model.routes import Routes
from corc_web.site import Caller


async def wait_for_job(caller: Caller, request: Request, job_id: str) -> None:
    """Until the job ends. Raises `ClientDisconnect` if the client of `request` disconnects first.

    Any body of `request` that is still unread is discarded.
    """
    job_ended = asyncio.create_task(caller.site.get_watcher(caller.client).wait_until_ended(job_id))
    disconnected = asyncio.create_task(_wait_for_disconnect(request))
    try:
        await asyncio.wait((job_ended, disconnected), return_when=asyncio.FIRST_COMPLETED)
        if job_ended.done():
            return job_ended.result()
        disconnected.result()
        raise ClientDisconnect
    finally:
        job_ended.cancel()
        disconnected.cancel()


async def solve_temporary_job(
    caller: Caller, request: Request, instance: Instance, method: Method, initial: Routes | None = None
) -> Plan:
    """The job is deleted however `request` ends. If this process cannot delete it, the server does."""
    client = caller.client
    job_id = await run_in_threadpool(partial(client.submit, instance, method, initial=initial, temporary=True))
    try:
        await wait_for_job(caller, request, job_id)
        return await run_in_threadpool(client.result, job_id, instance=instance)
    finally:
        with CancelScope(shield=True), contextlib.suppress(ServiceError):
            await run_in_threadpool(client.delete, job_id)


async def _wait_for_disconnect(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
