"""All the dispatches of a server: created, found, evicted from memory, and expired."""

import asyncio
import logging
import secrets
import time
from collections.abc import Awaitable, Callable

from corc_core.database import StoreError
from corc_core.jobs.events import Progress
from corc_core.protocol.dispatches import DispatchSummary
from corc_server.dispatches.contents import Replacement
from corc_server.dispatches.handle import DispatchHandle, UnknownDispatchError
from corc_server.dispatches.store import DispatchStore, Header, Statements
from corc_server.jobs.registry import Limits, RequestIdReusedError
from corc_server.jobs.road_access import RoadAccess
from corc_server.jobs.store import Store

log = logging.getLogger(__name__)
SWEEP_SECONDS = 3.0
# A dispatch that no call has used for this long is unloaded, and its suggestions expire.
IDLE_SECONDS = 1800.0
# Past this many stops in memory, the least recently used dispatches are unloaded.
MAX_LOADED_STOP_COUNT = 500_000


class DispatchRegistry:
    def __init__(self, store: Store, roads: RoadAccess, limits: Limits) -> None:
        self._store, self._roads, self._limits = DispatchStore(store), roads, limits
        self._handles = dict[str, DispatchHandle]()
        self._creating: DispatchHandle | None = None
        self._creation_lock = asyncio.Lock()
        # Each is awaited with a dispatch's id before that is deleted. If one raises, the dispatch stays.
        self.deletion_hooks = list[Callable[[str], Awaitable[None]]]()

    def list_map_keys(self) -> set[str]:
        handles = filter(None, [self._creating, *self._handles.values()])
        return {key for handle in handles for key in (handle.header.map_key, handle.pending_map_key) if key}

    def list_summaries(self) -> list[DispatchSummary]:
        """Oldest first."""
        return [handle.summary for handle in self._handles.values()]

    def get_handle(self, dispatch_id: str) -> DispatchHandle:
        if dispatch_id not in self._handles:
            raise UnknownDispatchError(dispatch_id)
        return self._handles[dispatch_id]

    async def restore(self) -> None:
        """Reads only the headers."""
        for header in await self._store.list_headers():
            self._handles[header.summary.id] = DispatchHandle(header, self._store, self._roads, self._limits)

    async def serve(self) -> None:
        """Expires and evicts dispatches, until cancelled."""
        while True:
            await self.delete_expired()
            self.evict_unused()
            await asyncio.sleep(SWEEP_SECONDS)

    async def create(
        self,
        owner: str,
        read_parts: Callable[[], Awaitable[Replacement]],
        request_id: str = "",
        digest: str = "",
        create_statements: Callable[[str], Statements] | None = None,
        *,
        dispatch_id: str = "",
        created_at: float = 0.0,
    ) -> DispatchSummary:
        """Do not cancel this call or `delete`. `digest` identifies the request that `request_id` belongs to.

        `read_parts` is not called for a repeated request, whose job may be gone. `create_statements` takes the new id.
        A dispatch that is imported keeps its `dispatch_id` and `created_at`, and importing it again changes nothing.
        """
        async with self._creation_lock:
            if dispatch_id in self._handles:
                return self._handles[dispatch_id].summary
            for header in (handle.header for handle in self._handles.values() if request_id):
                if (header.summary.owner, header.request_id) == (owner, request_id):
                    if header.digest != digest:
                        raise RequestIdReusedError(
                            f"that request_id belongs to dispatch {header.summary.id}, which is a different request"
                        )
                    return header.summary
            now = time.time()
            summary = DispatchSummary(
                dispatch_id or secrets.token_hex(6), "", owner, 0, Progress.PLANNED, created_at or now, now
            )
            handle = self._creating = DispatchHandle(
                Header(summary, request_id, digest), self._store, self._roads, self._limits
            )
            try:
                await handle.update(
                    None, await read_parts(), create_statements(summary.id) if create_statements else None
                )
            finally:
                self._creating = None
            self._handles[summary.id] = handle
        log.info("dispatch %s created", summary.id)
        return handle.summary

    async def delete(self, dispatch_id: str) -> None:
        handle = self.get_handle(dispatch_id)
        for hook in self.deletion_hooks:
            await hook(dispatch_id)
        await handle.delete()
        del self._handles[dispatch_id]

    async def delete_expired(self) -> None:
        """Those whose last change, and the end of whose plan if it has dates, are longer ago than `keep_seconds`."""
        for dispatch_id, handle in list(self._handles.items()):
            if max(handle.summary.updated_at, handle.header.ends_at) < time.time() - self._limits.keep_seconds:
                try:
                    await self.delete(dispatch_id)
                    log.info("dispatch %s has expired, and is deleted", dispatch_id)
                except (StoreError, UnknownDispatchError) as error:
                    log.warning("dispatch %s has expired, but is not deleted: %s", dispatch_id, error)

    def evict_unused(self) -> None:
        stop_count = 0
        for handle in sorted(self._handles.values(), key=lambda handle: -handle.last_used):
            is_idle = time.monotonic() - handle.last_used > IDLE_SECONDS
            if is_idle or stop_count > MAX_LOADED_STOP_COUNT:
                handle.unload(keep_offers=not is_idle)
            stop_count += handle.loaded_stop_count
