"""/app/days: what the app calls. It is no contract for other programs."""

import contextlib
import hashlib
import json
import secrets
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Depends, Request
from fastapi.responses import Response
from starlette.exceptions import HTTPException

from corc_client.connection.errors import RefusedError
from corc_client.inputs.files.options import ReadOptions
from corc_client.inputs.mapping import VOCABULARIES
from corc_client.inputs.tables.sheets import has_sheet_for
from corc_core.protocol.app_days import DayCreation
from corc_web.bodies import Content, IdempotencyKey
from corc_web.days import example
from corc_web.days.day import Day
from corc_web.days.edits import EditRequest, TableEdit
from corc_web.days.revisions import Json, Revision, encode_document
from corc_web.days.setup import FIRST_DEPOTS, FIRST_FLEET, parse_file_options, table_in
from corc_web.days.table_edits import Subject
from corc_web.days.team_settings import load_team_settings, save_team_settings
from corc_web.days.view import create_view, get_version
from corc_web.downloads import download
from corc_web.errors import json_response
from corc_web.reading import uploaded
from corc_web.site import Caller, Calling

router = APIRouter(prefix="/app/days", include_in_schema=False)
FileOptions = Annotated[ReadOptions, Depends(parse_file_options)]


@router.get("")
def list_days(caller: Calling) -> Response:
    roles = {subject: list(vocabulary.by_name) for subject, vocabulary in VOCABULARIES.items()}
    days = [
        {"id": day.summary.id, "team": day.summary.owner, "created": day.summary.created_at, **json.loads(day.listing)}
        for day in caller.client.list_days()
    ]
    return json_response({"days": days, "maps": list(caller.site.maps), "roles": roles})


@router.post("")
def create(
    caller: Calling, content: Content, options: FileOptions, name: str = "", idempotency_key: IdempotencyKey = None
) -> Response:
    """From an export with this file name or, with none, the example."""
    digest = hashlib.sha256(f"{name!r}".encode() + content).hexdigest()
    if name:
        source = uploaded(name, content)
        setup: Json = {"fleet": FIRST_FLEET, "depots": FIRST_DEPOTS, "mapping": {}, "options": {}}
        setup |= load_team_settings(caller.client) | {"stops": table_in(source, "stops", options)}
        for subject in ("fleet", "depots"):
            if has_sheet_for(source, subject):
                setup[subject] = table_in(source, subject, replace(options, sheet=None))
        name = Path(source.path).stem
    else:
        name, setup = example.NAME, example.setup()
    key, document = encode_document(setup)
    change = Day.create(caller, Revision(1, name, key), {key: document}).create_change(None)
    creation = DayCreation(request_id=idempotency_key or secrets.token_hex(16), request_digest=digest)
    return json_response({"id": caller.client.save_day(replace(change, creation=creation)).summary.id})


@router.get("/{day_id}")
def show(caller: Calling, day_id: str, network: bool = False, unless: str = "") -> Response:
    """Nothing, if its `version` is still `unless`."""
    if unless and unless == get_version(caller.client.get_day_status(day_id)):
        return json_response(None)
    return json_response(create_view(Day.load_latest(caller, day_id), with_network=network))


@router.get("/{day_id}/tables")
def tables(caller: Calling, day_id: str) -> Response:
    day = Day.load_latest(caller, day_id)
    return json_response(
        day.setup | {"key": day.revision.setup, "roles": day.reading.roles, "rowsOf": day.reading.rows_of}
    )


@router.post("/{day_id}/edits")
def edit(caller: Calling, day_id: str, content: Content, network: bool = False) -> Response:
    request = EditRequest.model_validate_json(content)
    before, after = _change_day(caller, day_id, request.seen, request.edit.apply)
    if isinstance(request.edit, TableEdit):
        save_team_settings(before, after)
    return json_response(create_view(after, with_network=network))


@router.post("/{day_id}/tables/{subject}")
def replace_table(
    caller: Calling, day_id: str, subject: Subject, name: str, seen: int, content: Content, options: FileOptions
) -> Response:
    def apply(day: Day) -> Day:
        table = table_in(uploaded(name, content), subject, options)
        return day.change("bring a file", setup=day.setup | {subject: table})

    before, after = _change_day(caller, day_id, seen, apply)
    save_team_settings(before, after)
    return json_response(create_view(after, with_network=True))


@router.post("/{day_id}/stop")
def stop(caller: Calling, day_id: str) -> Response:
    """End the search, and keep its best plan."""
    if status := Day.load_latest(caller, day_id).job_status:
        with contextlib.suppress(RefusedError):  # The server deletes the job of a replanning as soon as it ends.
            caller.client.cancel(status.job_id)
    return show(caller, day_id, network=True)


@router.get("/{day_id}/suggestions")
def suggest(caller: Calling, day_id: str, stop: str) -> Response:
    (day := Day.load_latest(caller, day_id)).check_planned()
    return json_response(list(map(asdict, caller.client.suggest_dispatch(day_id, stop, day.dispatch_time))))


@router.get("/{day_id}/plan.{extension}")
def plan(caller: Calling, day_id: str, extension: str, request: Request) -> Response:
    (day := Day.load_latest(caller, day_id)).check_planned()
    return download(day.plan, extension, request.query_params.getlist("vehicle"))


@router.delete("/{day_id}")
def delete(caller: Calling, day_id: str) -> Response:
    with caller.site.get_day_lock(day_id):
        caller.client.delete_dispatch(caller.client.get_day_status(day_id).summary.id)
    return json_response({})


def _change_day(caller: Caller, day_id: str, seen: int, apply: Callable[[Day], Day]) -> tuple[Day, Day]:
    """The day before and after."""
    with caller.site.get_day_lock(day_id):
        day = Day.load_latest(caller, day_id)
        if day.revision.is_searching:
            raise HTTPException(409, "the day is being planned; wait for that, or stop it")
        if day.revision.number != seen:
            raise HTTPException(409, "this day has been changed elsewhere, and is now shown as it stands")
        changed = apply(day)
        old, new = day.revision, changed.revision
        if (new.setup, new.at) != (old.setup, old.at) or new.number != old.number:  # The last is an undo.
            changed = changed.with_table_events()
        return day, changed.save(day)
