"""One dispatch in a server. A change becomes visible only after it is committed."""

import asyncio
import contextlib
import secrets
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from corc_core.dispatch.changes import list_changes
from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.replanning import Replanned
from corc_core.dispatch.suggestions import Enquiry, Offer, StaleSuggestionError, Suggestion, accept_offer, list_offers
from corc_core.errors import CorcError
from corc_core.jobs.events import Event
from corc_core.protocol.codecs.dispatches import serialize_record, split_bytes
from corc_core.protocol.dispatches import DispatchSummary, LogEntryKind
from corc_core.stubs import dispatches_pb2 as wire
from corc_server.dispatches import contents
from corc_server.dispatches.appending import admit_all, admit_batches, append_change, append_events, rebuild_tracks
from corc_server.dispatches.contents import Replacement
from corc_server.dispatches.store import DispatchStore, Header, Part, Statements, Transaction
from corc_server.dispatches.times import resolve_time
from corc_server.jobs.registry import Limits
from corc_server.jobs.road_access import RoadAccess

# Past this many, the oldest suggestion expires.
MAX_OFFER_COUNT = 1000
Search = Callable[[Dispatch, float | None], Awaitable[Replanned]]


class UnknownDispatchError(CorcError):
    """There is no such dispatch, or it is not the caller's."""

    def __init__(self, dispatch_id: str) -> None:
        super().__init__(f"there is no dispatch {dispatch_id[:60]!r}")


class StaleRevisionError(CorcError):
    """The dispatch has changed since the revision that an update expected."""


class _Batch(NamedTuple):
    events: Sequence[Event]
    revision: asyncio.Future[int]


class DispatchHandle:
    """`_write_lock` is held for each transaction, and `_record_lock` for the whole of each change to the record."""

    def __init__(self, header: Header, store: DispatchStore, roads: RoadAccess, limits: Limits) -> None:
        self.header, self._store, self._roads, self._limits = header, store, roads, limits
        self.last_used, self.pending_map_key = time.monotonic(), ""
        self._dispatch: Dispatch | None = None
        self._is_deleted = False
        self._write_lock, self._record_lock, self._changed = asyncio.Lock(), asyncio.Lock(), asyncio.Event()
        self._batches = list[_Batch]()
        self._writers = set[asyncio.Task[None]]()
        self._offers = dict[str, tuple[Offer, float | None]]()  # with the `at` that was asked for

    @property
    def summary(self) -> DispatchSummary:
        return self.header.summary

    @property
    def loaded_stop_count(self) -> int:
        return len(self._dispatch.book.ids) if self._dispatch else 0

    def unload(self, *, keep_offers: bool) -> None:
        """Free its memory, unless it is being changed."""
        if not (self._write_lock.locked() or self._record_lock.locked()):
            self._dispatch, self._offers = None, self._offers if keep_offers else {}

    async def read(self) -> tuple[DispatchSummary, Dispatch]:
        """At one revision. Raises `CorcError` if it has no instance."""
        self.last_used = time.monotonic()
        if self._dispatch:
            return self.summary, self._dispatch
        async with self._lock_for_writing():
            return self.summary, await self._require_dispatch()

    async def read_part(self, part: Part) -> tuple[DispatchSummary, list[bytes]]:
        async with self._lock_for_writing():
            return self.summary, await self._store.read_part(self.summary.id, part)

    async def read_log(self, revision: int, sequence: int, *, follow: bool) -> AsyncIterator[list[wire.LogEntry]]:
        """Pages of the entries after `revision` and after the event `sequence`. Only the first page may be empty."""
        dispatch_id, last_revision, is_first = self.summary.id, self.summary.revision, True
        revision = min(revision, last_revision)
        revision = max(revision, await self._store.find_revision(dispatch_id, min(sequence, self.summary.event_count)))
        while is_first or follow or revision < last_revision:
            while not (is_first or self._is_deleted or revision < self.summary.revision):
                await self._changed.wait()
            self._check_exists()
            entries = list(map(wire.LogEntry.FromString, await self._store.read_log_page(dispatch_id, revision)))
            # The store may be one transaction ahead of what readers see.
            entries = [entry for entry in entries if entry.revision <= self.summary.revision]
            yield entries
            revision, is_first = entries[-1].revision if entries else revision, False

    async def add_events(self, events: Sequence[Event]) -> int:
        """Returns the revision once they are durable. Batches that arrive during one commit share the next."""
        self.last_used = time.monotonic()
        self._batches.append(batch := _Batch(events, asyncio.get_running_loop().create_future()))
        if len(self._batches) == 1:
            self._writers.add(writer := asyncio.create_task(self._write_batches()))
            writer.add_done_callback(self._writers.discard)
        return await batch.revision

    async def replan(self, at: float | None, search: Search) -> tuple[DispatchSummary, Replanned, bytes]:
        """Also returns the new record, serialized."""
        async with contextlib.AsyncExitStack() as stack:
            await stack.enter_async_context(self._record_lock)
            dispatch = (await self.read())[1]
            replanned = await search(dispatch, resolve_time(dispatch, at, is_change=True))
            data = await asyncio.to_thread(serialize_record, replanned.dispatch.record)
            # From here on it runs to the end, with the lock, even if the caller is cancelled.
            return await asyncio.shield(self._store_replanned(replanned, data, stack.pop_all())), replanned, data

    async def suggest(self, at: float | None, enquiry: Enquiry) -> list[Suggestion]:
        summary, dispatch = await self.read()
        offers = await asyncio.to_thread(list_offers, dispatch, resolve_time(dispatch, at, is_change=True), enquiry)
        identified = {secrets.token_hex(8): offer for offer in offers}
        if summary.instance_revision == self.summary.instance_revision:
            self._offers |= {suggestion_id: (offer, at) for suggestion_id, offer in identified.items()}
        while len(self._offers) > MAX_OFFER_COUNT:
            del self._offers[next(iter(self._offers))]
        return [replace(offer.suggestion, suggestion_id=suggestion_id) for suggestion_id, offer in identified.items()]

    async def accept(self, suggestion_id: str) -> int:
        """Do not cancel this call, `update` or `delete`: the store could change and the memory not."""
        async with self._record_lock, self._lock_for_writing():
            if await self._store.has_accepted(self.summary.id, suggestion_id):
                return self.summary.revision
            if suggestion_id not in self._offers:
                raise StaleSuggestionError(f"the suggestion {suggestion_id[:60]!r} has expired; ask for another")
            (offer, at), old = self._offers[suggestion_id], await self._require_dispatch()
            new, events = await asyncio.to_thread(accept_offer, old, offer, resolve_time(old, at, is_change=True))
            if events:
                self._limits.check_size(new.book.instance)
            transaction = Transaction(self.header, parts=await _serialize_parts(Replacement(record=new.record)))
            append_events(transaction, new, events)
            append_change(transaction, LogEntryKind.ACCEPTED, new.record.changes or [], suggestion_id)
            return (await self._commit(transaction, new)).revision

    async def update(
        self, expected_revision: int | None, replacement: Replacement, extra_statements: Statements | None = None
    ) -> int:
        """`extra_statements` runs in the same transaction. With `expected_revision` None, no revision is stale."""
        parts = await _serialize_parts(replacement)
        async with self._record_lock, self._lock_for_writing():
            summary = self.summary
            if expected_revision is not None and not self.header.edit_revision <= expected_revision <= summary.revision:
                raise StaleRevisionError(
                    f"the dispatch is at revision {summary.revision}, not {expected_revision}; read it again"
                )
            old, progress = await self._load_dispatch(), replacement.progress or summary.progress
            try:
                if replacement.instance and (roads := replacement.instance.roads):
                    self.pending_map_key = roads.map_key
                    await asyncio.to_thread(self._roads.open, roads)
                new, events = await asyncio.to_thread(contents.replace_parts, old, replacement, progress)
                if new and replacement.events:
                    new, added = await asyncio.to_thread(admit_all, new, replacement.events)
                    events += added
                name = summary.name if replacement.name is None else replacement.name
                header = self.header._replace(summary=replace(summary, name=name, progress=progress))
                transaction, changes = Transaction(header, parts=parts, extra_statements=extra_statements), []
                if new:
                    await asyncio.to_thread(append_events, transaction, new, events)
                if old and new and replacement.record:
                    changes = await asyncio.to_thread(list_changes, old.record.routes, new.record.routes)
                append_change(transaction, LogEntryKind.UPDATED, changes)
                await self._commit(transaction, new)
            finally:
                self.pending_map_key = ""
            if replacement.instance:
                self._offers.clear()
            return self.summary.revision

    async def delete(self) -> None:
        async with self._lock_for_writing():
            await self._store.delete(self.summary.id)
            self._is_deleted, self._dispatch = True, None
            self._notify_followers()

    async def _store_replanned(
        self, replanned: Replanned, data: bytes, record_lock: contextlib.AsyncExitStack
    ) -> DispatchSummary:
        async with record_lock, self._lock_for_writing():
            latest, new = await self._require_dispatch(), replanned.dispatch
            if latest.log is not new.log:
                new = await asyncio.to_thread(latest.with_record, new.record)
            transaction = Transaction(self.header, parts={Part.RECORD: split_bytes(data)})
            append_change(transaction, LogEntryKind.REPLANNED, replanned.plan.changes or [])
            return await self._commit(transaction, new)

    async def _write_batches(self) -> None:
        async with self._write_lock:
            batches, self._batches = self._batches, []
            results: Sequence[int | Exception]
            try:
                self._check_exists()
                results = await self._admit_and_commit([batch.events for batch in batches])
            except Exception as error:
                results = [error] * len(batches)
        for (_, future), result in zip(batches, results, strict=True):
            if not future.done():
                future.set_exception(result) if isinstance(result, Exception) else future.set_result(result)

    async def _admit_and_commit(self, batches: list[Sequence[Event]]) -> list[int | Exception]:
        dispatch, transaction = await self._require_dispatch(), Transaction(self.header)
        ids = {each for batch in batches for event in batch for each in (event.event_id, event.target_event_id) if each}
        positions = await self._store.find_positions(self.summary.id, ids)
        dispatch, results = await asyncio.to_thread(
            admit_batches, dispatch, batches, positions, transaction, self._limits
        )
        targets = {event.target_event_id for batch in batches for event in batch} & dispatch.log.retracted_ids
        for vehicle in {positions[target] for target in targets if target in positions}:
            entries = await self._store.list_positions(self.summary.id, vehicle)
            entries += [row.entry for row in transaction.rows if row.vehicle == vehicle]
            dispatch = await asyncio.to_thread(rebuild_tracks, dispatch, vehicle, entries)
            transaction.tracks[vehicle] = dispatch.log.tracks[vehicle]
        if transaction.rows:
            await self._commit(transaction, dispatch)
        return results

    async def _commit(self, transaction: Transaction, dispatch: Dispatch | None) -> DispatchSummary:
        header = transaction.header
        summary = replace(
            header.summary, updated_at=time.time(), event_count=dispatch.log.event_count if dispatch else 0
        )
        if Part.INSTANCE in transaction.parts:
            summary = replace(summary, instance_revision=summary.revision)
        if Part.RECORD in transaction.parts:
            summary = replace(summary, plan_revision=summary.revision)
        if dispatch and transaction.parts:
            roads, ends_at = dispatch.instance.roads, await asyncio.to_thread(contents.compute_end_time, dispatch)
            header = header._replace(map_key=roads.map_key if roads else "", ends_at=ends_at)
        transaction.header = header._replace(summary=summary)
        await self._store.commit(transaction)
        self.header, self._dispatch, self.last_used = transaction.header, dispatch, time.monotonic()
        self._notify_followers()
        return summary

    async def _load_dispatch(self) -> Dispatch | None:
        """Call it with `_write_lock`."""
        if self._dispatch is None and self.summary.instance_revision:
            stored = await self._store.read_contents(self.summary.id)
            instance = await asyncio.to_thread(contents.parse_instance, stored.parts[Part.INSTANCE])
            if instance.roads:
                await asyncio.to_thread(self._roads.open, instance.roads)
            self._dispatch = await asyncio.to_thread(contents.load_dispatch, self.summary, instance, stored)
        return self._dispatch

    async def _require_dispatch(self) -> Dispatch:
        if (dispatch := await self._load_dispatch()) is None:
            raise CorcError(f"the dispatch {self.summary.id} has no instance yet")
        return dispatch

    @contextlib.asynccontextmanager
    async def _lock_for_writing(self) -> AsyncIterator[None]:
        async with self._write_lock:
            self._check_exists()
            yield

    def _check_exists(self) -> None:
        if self._is_deleted:
            raise UnknownDispatchError(self.summary.id)

    def _notify_followers(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()


async def _serialize_parts(replacement: Replacement) -> Mapping[Part, Sequence[bytes]]:
    return await asyncio.to_thread(contents.serialize_parts, replacement)
