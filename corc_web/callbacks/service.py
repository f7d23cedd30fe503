"""Runs a task for each job and dispatch that has a callback, and resumes those tasks after a restart."""

import asyncio
import contextlib
import logging
import threading
import time
from collections.abc import AsyncIterator, Iterable
from pathlib import Path
from typing import Annotated

from cachetools import LRUCache, TTLCache, cached
from fastapi import APIRouter, Depends, Request
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from corc_client.connection.client import Client
from corc_client.connection.errors import RefusedError
from corc_core.errors import CorcError, InputError
from corc_web.callbacks.delivery import Sender
from corc_web.callbacks.registration import Registration
from corc_web.callbacks.subscriptions import Checkpoint, Subscription
from corc_web.site import Caller, Calling, Site

POLL_SECONDS, ERROR_PAUSE_SECONDS = 0.5, 2.0
# After each comparison a subscription pauses this many times as long, so that a large dispatch is not kept busy.
PAUSE_FACTOR, MAX_PAUSE_SECONDS = 10, 30.0

logger = logging.getLogger(__name__)
router = APIRouter(prefix="/v1", tags=["callbacks"])


class Callbacks:
    """`state_directory` gets the signing key, and a checkpoint file for each subscription that has not ended."""

    def __init__(self, site: Site, allowed_origins: Iterable[str], state_directory: Path) -> None:
        self.sender = Sender(allowed_origins, state_directory / "callback-key")
        self._site, self._directory = site, state_directory / "callbacks"
        self._tasks = set[asyncio.Task[None]]()
        # By team, those that wait for a token that can see them.
        self._suspended: dict[str, list[Checkpoint]] = {}
        # So that a repeated request does not subscribe again after delivery.
        self._registered, self._lock = LRUCache[Path, bool](100_000), threading.Lock()
        for path in self._directory.glob("*.json"):
            try:
                self._suspend(Checkpoint.read(path))
            except (OSError, ValueError, KeyError, TypeError) as error:
                logger.warning("The callback checkpoint %s cannot be read: %s", path, error)

    @contextlib.asynccontextmanager
    async def run(self) -> AsyncIterator[None]:
        self._loop = asyncio.get_running_loop()
        self._tasks.add(asyncio.create_task(self._resume_with_own_token()))
        yield
        for task in self._tasks:
            task.cancel()

    def subscribe(self, caller: Caller, checkpoint: Checkpoint) -> None:
        """Call it in a worker thread, once the registration is stored in the attachment."""
        subscription = self._create_subscription(checkpoint, caller.client)
        with self._lock:
            if subscription.path in self._registered or subscription.path.exists():
                return
            self._directory.mkdir(mode=0o700, exist_ok=True)
            subscription.save_checkpoint()
            self._registered[subscription.path] = True
        try:
            if checkpoint.kind == "dispatch":
                subscription.queue_dispatch_changes(0)
        finally:
            self._loop.call_soon_threadsafe(self._start_task, subscription)

    def resume(self, caller: Caller) -> None:
        """Start the suspended subscriptions that the token of `caller` can see."""
        for team in [caller.team] if caller.team else list(self._suspended):
            for checkpoint in self._suspended.pop(team, ()):
                self._start_task(self._create_subscription(checkpoint, caller.client))

    async def _resume_with_own_token(self) -> None:
        while self._suspended:
            try:
                return self.resume(await run_in_threadpool(self._site.caller, None))
            except RefusedError:
                return
            except CorcError:
                await asyncio.sleep(ERROR_PAUSE_SECONDS)

    def _suspend(self, checkpoint: Checkpoint) -> None:
        self._suspended.setdefault(checkpoint.team, []).append(checkpoint)

    def _create_subscription(self, checkpoint: Checkpoint, client: Client) -> Subscription:
        path = self._directory / f"{checkpoint.kind}-{checkpoint.id}.json"
        return Subscription(checkpoint, path, client, self.sender)

    def _start_task(self, subscription: Subscription) -> None:
        self._tasks.add(task := asyncio.create_task(self._run_subscription(subscription)))
        task.add_done_callback(self._tasks.discard)

    async def _run_subscription(self, subscription: Subscription) -> None:
        """Retry after any failure but the deletion of the job or dispatch, or a token or origin that is refused."""
        checkpoint, last_error = subscription.checkpoint, ""
        follow = self._follow_job if checkpoint.kind == "job" else self._follow_dispatch
        while True:
            try:
                if registration := await run_in_threadpool(subscription.read_registration):
                    try:
                        self.sender.check_url(registration.url)
                    except InputError as error:
                        return logger.warning("The callback of %s is suspended: %s", checkpoint.id, error)
                    await follow(subscription, registration)
                break
            except CorcError as error:
                code = error.code if isinstance(error, RefusedError) else ""
                if code == "NOT_FOUND":
                    break
                if code == "UNAUTHENTICATED":
                    return self._suspend(checkpoint)
                if str(error) != last_error:
                    logger.warning("The callback of %s is delayed: %s", checkpoint.id, last_error := str(error))
            await asyncio.sleep(ERROR_PAUSE_SECONDS)
        subscription.path.unlink(missing_ok=True)

    async def _follow_job(self, subscription: Subscription, registration: Registration) -> None:
        if not subscription.checkpoint.outbox:
            await self._site.get_watcher(subscription.client).wait_until_ended(subscription.checkpoint.id)
            await run_in_threadpool(subscription.queue_job_status)
        await subscription.flush_outbox(registration.url)

    async def _follow_dispatch(self, subscription: Subscription, registration: Registration) -> None:
        checkpoint, elapsed = subscription.checkpoint, 0.0
        while await subscription.flush_outbox(registration.url):
            await asyncio.sleep(max(POLL_SECONDS, PAUSE_FACTOR * elapsed))
            started_at = time.monotonic()
            revisions = await run_in_threadpool(_fetch_revisions, subscription.client)
            if checkpoint.id not in revisions or revisions[checkpoint.id] > checkpoint.revision:
                await run_in_threadpool(subscription.queue_dispatch_changes, registration.eta_threshold)
            elapsed = min(time.monotonic() - started_at, MAX_PAUSE_SECONDS / PAUSE_FACTOR)


@cached(TTLCache[object, dict[str, int]](1000, POLL_SECONDS), condition=threading.Condition())
def _fetch_revisions(client: Client) -> dict[str, int]:
    """One call serves all subscriptions of a token."""
    return {each.id: each.revision for each in client.list_dispatches()}


async def get_callbacks(request: Request, caller: Calling) -> Callbacks:
    callbacks: Callbacks = request.app.state.callbacks
    callbacks.resume(caller)
    return callbacks


CallbackService = Annotated[Callbacks, Depends(get_callbacks)]


class CallbackSecret(BaseModel):
    secret: str


@router.get("/callback-secret")
def get_callback_secret(caller: Calling, callbacks: CallbackService) -> CallbackSecret:
    """The secret that signs the callbacks of the caller's team, for any Standard Webhooks library."""
    return CallbackSecret(secret=callbacks.sender.derive_secret(caller.team))
