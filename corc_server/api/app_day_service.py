"""The gRPC endpoint for the app's days."""

import asyncio
import contextlib
import logging
import re
import sqlite3
import weakref
from collections.abc import AsyncIterator
from dataclasses import dataclass, replace
from functools import partial

from corc_core.errors import CorcError, InputError, LimitError
from corc_core.limits import MAX_ID_LENGTH
from corc_core.protocol.codecs import dispatches as codec
from corc_core.protocol.codecs.jobs import decode_method
from corc_core.protocol.dispatches import DispatchSummary
from corc_core.stubs import app_days_pb2 as wire
from corc_core.stubs import app_days_pb2_grpc
from corc_server.api import days
from corc_server.api.calls import Context, get_caller, map_errors, read_next_piece
from corc_server.api.dispatch_service import UpdateDecoder
from corc_server.api.tokens import Caller, Tokens
from corc_server.api.unknown_fields import refuse_unknown_fields
from corc_server.api.uploads import Uploads
from corc_server.dispatches.contents import Replacement
from corc_server.dispatches.day_store import DayRow, DayRows, DayStore
from corc_server.dispatches.handle import DispatchHandle, Search, StaleRevisionError, UnknownDispatchError
from corc_server.dispatches.registry import DispatchRegistry
from corc_server.jobs.registry import Registry, UnknownJobError

log = logging.getLogger(__name__)


@dataclass
class _Replanning:
    task: asyncio.Task[None] | None = None
    job_id: str = ""
    error: str = ""


class AppDayService(app_days_pb2_grpc.AppDayServiceServicer):
    """app_days.proto describes each call."""

    def __init__(
        self, store: DayStore, dispatches: DispatchRegistry, jobs: Registry, tokens: Tokens, uploads: Uploads
    ) -> None:
        self._store, self._dispatches, self._jobs = store, dispatches, jobs
        self._tokens, self._uploads = tokens, uploads
        self._replannings = dict[str, _Replanning]()
        dispatches.deletion_hooks.append(self._delete_jobs)
        # Each is held while a day is saved or read, so that a revision is never seen without its replanning.
        self._locks = weakref.WeakValueDictionary[str, asyncio.Lock]()

    async def SaveDay(self, requests: AsyncIterator[wire.SaveDayRequest], context: Context) -> wire.SaveDayResponse:
        async with map_errors(context):
            with self._uploads.one() as admit:
                request, decoder = wire.SaveDayRequest(), UpdateDecoder()
                while not request.last:
                    if (piece := await read_next_piece(requests, context)) is None:
                        raise InputError("the stream ended before a piece marked last")
                    admit(piece.ByteSize())
                    await asyncio.to_thread(_merge_piece, piece, request, decoder)
                parts = await asyncio.to_thread(decoder.create_replacement)
                parts = replace(parts, events=list(map(codec.decode_event, request.events)))
                if parts.instance:
                    self._jobs.limits.check_size(parts.instance)
                    await self._jobs.admit_roads(parts.instance)
                save = self._create_day if request.HasField("creation") else self._update_day
                day = await asyncio.shield(save(request, parts, get_caller(self._tokens, context)))
                return wire.SaveDayResponse(day=day)

    async def GetDay(self, request: wire.GetDayRequest, context: Context) -> wire.GetDayResponse:
        async with map_errors(context), self._get_lock(request.day_id):
            handle, row = await self._find_day(request.day_id, get_caller(self._tokens, context))
            if request.summary_only:
                return wire.GetDayResponse(day=self._encode_day(handle.summary, row))
            # The replanning is read before the record, so one that has ended is in the record.
            response = wire.GetDayResponse(day=self._encode_day(handle.summary, row))
            response.revision = await self._store.find_revision(request.day_id, row.revision_number) or b""
            if handle.summary.instance_revision:
                summary, dispatch = await handle.read()
                response.day.summary.CopyFrom(codec.encode_summary(summary))
                response.record = await asyncio.to_thread(codec.serialize_record, dispatch.record)
                await asyncio.to_thread(response.events.extend, map(codec.encode_event, dispatch.log.list_events()))
            return response

    async def GetDayContent(self, request: wire.GetDayContentRequest, context: Context) -> wire.GetDayContentResponse:
        async with map_errors(context):
            await self._find_day(request.day_id, get_caller(self._tokens, context))
            if request.HasField("document_key"):
                content = await self._store.find_document(request.day_id, request.document_key)
            else:
                content = await self._store.find_revision(request.day_id, request.revision_number)
            if content is None:
                raise InputError("the day has no such revision or document")
            return wire.GetDayContentResponse(content=content)

    async def ListDays(self, request: wire.ListDaysRequest, context: Context) -> wire.ListDaysResponse:
        async with map_errors(context):
            caller, rows = get_caller(self._tokens, context), await self._store.list_days()
            visible = [
                each for each in self._dispatches.list_summaries() if caller.sees(each.owner) and each.id in rows
            ]
            visible.sort(key=lambda summary: -summary.created_at)
            return wire.ListDaysResponse(days=[self._encode_day(each, rows[each.id]) for each in visible])

    async def GetTeamSettings(
        self, request: wire.GetTeamSettingsRequest, context: Context
    ) -> wire.GetTeamSettingsResponse:
        async with map_errors(context):
            settings = await self._store.get_settings(get_caller(self._tokens, context).name)
            documents = [wire.DayDocument(key=key, content=content) for key, content in settings.items()]
            return wire.GetTeamSettingsResponse(settings=documents)

    async def PutTeamSettings(
        self, request: wire.PutTeamSettingsRequest, context: Context
    ) -> wire.PutTeamSettingsResponse:
        async with map_errors(context):
            team = _resolve_team(get_caller(self._tokens, context), request.team if request.HasField("team") else None)
            settings = [(each.key, each.content) for each in request.settings]
            await self._store.put_settings(team, settings, only_missing=request.only_missing)
            return wire.PutTeamSettingsResponse()

    async def _delete_jobs(self, day_id: str) -> None:
        await self._cancel_replanning(day_id)
        for job_id in await self._store.list_job_ids(day_id):
            with contextlib.suppress(UnknownJobError):
                await self._jobs.delete(job_id)

    async def close(self) -> None:
        for day_id in list(self._replannings):
            await self._cancel_replanning(day_id)

    async def _create_day(self, request: wire.SaveDayRequest, parts: Replacement, caller: Caller) -> wire.Day:
        creation, rows = request.creation, self._create_rows(request, caller)
        owner = _resolve_team(caller, creation.owner if creation.HasField("owner") else None)
        if not re.fullmatch("[0-9a-f]*", request.day_id):
            raise InputError("the `day_id` of a new day must be hexadecimal")
        if max(map(len, (request.day_id, creation.request_id, creation.request_digest))) > MAX_ID_LENGTH:
            raise LimitError(f"an id or a digest is over the limit of {MAX_ID_LENGTH:,} characters")

        async def read_parts() -> Replacement:
            return parts

        summary = await self._dispatches.create(
            owner,
            read_parts,
            creation.request_id and f"day:{creation.request_id}",
            creation.request_digest,
            lambda day_id: partial(rows.write, day_id),
            dispatch_id=request.day_id,
            created_at=creation.created_at,
        )
        return self._encode_day(summary, (await self._find_day(summary.id, caller))[1])

    async def _update_day(self, request: wire.SaveDayRequest, parts: Replacement, caller: Caller) -> wire.Day:
        day_id, rows = request.day_id, self._create_rows(request, caller)
        async with self._get_lock(day_id):
            handle, row = await self._find_day(day_id, caller)
            if [await self._store.find_revision(day_id, rows.first_number)] == rows.revisions:
                return self._encode_day(handle.summary, row)  # The response to an earlier attempt was lost.
            replanning = request.replanning
            method = decode_method(replanning.method)

            def write(connection: sqlite3.Connection) -> None:
                if handle.summary.plan_revision != request.expected_plan_revision:
                    raise StaleRevisionError("this day has been replanned elsewhere")
                rows.write(day_id, connection)

            await handle.update(None, parts, write)
            await self._cancel_replanning(day_id)
            if request.HasField("replanning"):
                state = self._replannings[day_id] = _Replanning()
                search = partial(
                    days.replan_on_pool,
                    self._jobs,
                    handle.summary.owner,
                    method=method,
                    afresh=replanning.afresh_vehicles[:] if replanning.afresh else None,
                    on_submit=partial(setattr, state, "job_id"),
                )
                state.task = asyncio.create_task(_replan(handle, replanning.at, search, state))
            return self._encode_day(handle.summary, (await self._find_day(day_id, caller))[1])

    def _create_rows(self, request: wire.SaveDayRequest, caller: Caller) -> DayRows:
        """Without the jobs that are gone, or that the caller could not delete."""
        if not request.revisions:
            raise InputError("a change to a day needs a revision")
        pieces = dict[str, list[bytes]]()
        for document in request.documents:
            pieces.setdefault(document.key, []).append(document.content)
        documents, job_ids = {key: b"".join(each) for key, each in pieces.items()}, list[str]()
        for job_id in request.job_ids:
            with contextlib.suppress(UnknownJobError):
                job_ids += [job_id] * caller.sees(self._jobs.status(job_id).owner)
        return DayRows(request.first_number, request.revisions[:], documents, request.listing, job_ids)

    async def _find_day(self, day_id: str, caller: Caller) -> tuple[DispatchHandle, DayRow]:
        """Another team's day raises the same error as one that does not exist."""
        handle, row = self._dispatches.get_handle(day_id), await self._store.find_day(day_id)
        if not (row and caller.sees(handle.summary.owner)):
            raise UnknownDispatchError(day_id)
        return handle, row

    def _encode_day(self, summary: DispatchSummary, row: DayRow) -> wire.Day:
        replanning = self._replannings.get(summary.id, _Replanning())
        return wire.Day(
            summary=codec.encode_summary(summary),
            is_replanning=bool(replanning.task and not replanning.task.done()),
            replanning_job_id=replanning.job_id,
            replanning_error=replanning.error,
            **row._asdict(),
        )

    def _get_lock(self, day_id: str) -> asyncio.Lock:
        return self._locks.setdefault(day_id, asyncio.Lock())

    async def _cancel_replanning(self, day_id: str) -> None:
        if (replanning := self._replannings.pop(day_id, None)) and replanning.task:
            replanning.task.cancel()
            await asyncio.wait([replanning.task])


async def _replan(handle: DispatchHandle, at: float, search: Search, state: _Replanning) -> None:
    try:
        await handle.replan(at, search)
    except CorcError as error:
        state.error = str(error)
    except Exception as error:
        log.exception("dispatch %s could not be replanned", handle.summary.id)
        state.error = f"replanning failed: {error!r}"


def _merge_piece(piece: wire.SaveDayRequest, request: wire.SaveDayRequest, decoder: UpdateDecoder) -> None:
    refuse_unknown_fields(piece)
    decoder.add_piece(piece.update)
    piece.ClearField("update")
    request.MergeFrom(piece)


def _resolve_team(caller: Caller, team: str | None) -> str:
    if team is not None and not caller.sees(team):
        raise InputError(f"only the server's main token may store days and settings for the team {team!r}")
    return caller.name if team is None else team
