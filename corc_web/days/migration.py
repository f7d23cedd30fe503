"""Moves the days and the teams' settings of release 0.2.0 from days.sqlite into the server.

Each day is one transaction, and one that the server has already is skipped. The file is deleted only after the last.
"""

import contextlib
import json
import logging
import sqlite3
from dataclasses import replace
from pathlib import Path

from corc_core.dispatch.record import OrderSnapshot, Record, RecordedRoute, convert_gaps_to_waits
from corc_core.errors import CorcError, InputError, ServiceError
from corc_core.jobs.events import EventType
from corc_core.jobs.history import History, RouteVersion, Visit, decode_transfer
from corc_core.jobs.reason import Reason
from corc_core.protocol.app_days import DayCreation
from corc_web.days.day import Day
from corc_web.days.revisions import Json, Revision, decode_document, encode_document, encode_json
from corc_web.site import Caller, Site

log = logging.getLogger(__name__)
SCHEMA_VERSION = 1


def migrate_days(site: Site, state_directory: Path) -> None:
    """Raises `ServiceError` if it cannot finish. The file then stays, and the next call continues."""
    path = state_directory / "days.sqlite"
    if not path.exists():
        return
    try:
        with contextlib.closing(sqlite3.connect(path)) as database:
            _copy_database(site.caller(None), database)
        # The last connection has merged the write-ahead log, so the file is complete up to this call.
        path.unlink()
        for suffix in ("-wal", "-shm"):
            Path(f"{path}{suffix}").unlink(missing_ok=True)
    except (CorcError, sqlite3.Error, OSError) as error:
        raise ServiceError(f"cannot move the days in {path} to the server, so they stay there: {error}") from None


def _copy_database(caller: Caller, database: sqlite3.Connection) -> None:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
        return
    if version != SCHEMA_VERSION:
        raise InputError(f"its schema version is {version}, and only {SCHEMA_VERSION} can be read")
    for row in database.execute("SELECT id, team, created, listing FROM days ORDER BY created").fetchall():
        _copy_day(caller, database, *row)
    for team, content in database.execute("SELECT team, content FROM habits"):
        settings = {name: encode_json(value) for name, value in json.loads(content).items()}
        caller.client.put_team_settings(settings, team, only_missing=True)


def _copy_day(
    caller: Caller, database: sqlite3.Connection, day_id: str, team: str, created: float, listing: str
) -> None:
    query = "SELECT content FROM revisions WHERE day = ? ORDER BY number"
    old_revisions = [json.loads(content) for (content,) in database.execute(query, (day_id,))]
    documents = dict(database.execute("SELECT key, content FROM documents WHERE day = ?", (day_id,)))
    for key in {each[name] for each in old_revisions for name in ("plan", "told") if each[name]}:
        documents[key] = encode_document(_convert_plan(decode_document(documents[key])))[1]
    revisions = list(map(_convert_revision, old_revisions))
    day = Day.create(caller, revisions[-1], documents, day_id)
    if day.reading.instance and day.revision.plan:
        try:
            day = _add_marks(day, revisions)
        except InputError as error:
            log.warning("the marks of the day %r stay only in its tables: %s", day.revision.name, error)
        day = _add_snapshot(day)
    change = replace(
        day.create_change(None),
        creation=DayCreation(team, created),
        first_number=1,
        revisions=[encode_json(vars(each)) for each in revisions],
        listing=listing.encode(),
        job_ids=list({each["search"]["job"] for each in old_revisions if each["search"]}),
    )
    caller.client.save_day(change)


def _convert_revision(old: Json) -> Revision:
    """Only the search for a first plan can continue. After any other, the day offers to replan."""
    job_id = old["search"]["job"] if old["search"] and not old["plan"] else ""
    fields = {name: old[name] for name in ("number", "name", "setup", "plan", "told", "at", "label", "before")}
    return Revision(
        **fields, planned_for=old["planned_for"].partition(" ")[0], is_searching=bool(job_id), job_id=job_id
    )


def _convert_plan(old: Json) -> Json:
    routes = [RecordedRoute._make((*each[:5], [Visit(*visit) for visit in each[5]], None)) for each in old["routes"]]
    routes = convert_gaps_to_waits(routes, old["at"])
    unserved = {stop: Reason(reason) for stop, reason in old["unserved"].items()}
    record = Record(routes, unserved, old["at"], None, History(transfers=list(map(decode_transfer, old["transfers"]))))
    return {"record": record.to_data(), "explanation": old["explanation"], "search": old["search"]}


def _add_marks(day: Day, revisions: list[Revision]) -> Day:
    """With the marks in its tables as events. In `revisions`, the one that made a mark gets its event's id."""
    events, chain = {each.event_id: each for each in day.with_table_events().new_events}, [day]
    pending_ids = set(events)
    while pending_ids:
        revision, earlier_ids = chain[-1].revision, set[str]()
        if revision.before:
            chain.append(Day.create(day.caller, revisions[revision.before - 1], day.new_documents))
            with contextlib.suppress(InputError):
                earlier_ids = {each.event_id for each in chain[-1].with_table_events().new_events}
        revisions[revision.number - 1] = replace(revision, event_ids=sorted(pending_ids - earlier_ids))
        pending_ids &= earlier_ids
    # The time of a failure was not stored. It is that of the first attempt, which only an earlier plan has.
    first_visits = {visit.id: visit for each in chain for route in each.record.routes for visit in route.visits}
    failures = [each for each in events.values() if each.type == EventType.FAILED and each.stop in first_visits]
    for event in failures:
        events[event.event_id] = replace(event, time=min(event.timestamp, first_visits[event.stop].departure))
    documents, failed_stops = dict(day.new_documents), {event.stop for event in failures}
    for each in chain:
        if each.revision.plan and (record := _add_retries(each.record, failed_stops, len(events))):
            documents[each.revision.plan] = encode_document(each.plan_document | {"record": record.to_data()})[1]
    return Day.create(day.caller, day.revision, documents, day.id).with_events(list(events.values()))


def _add_retries(record: Record, failed_stops: set[str], event_count: int) -> Record | None:
    """With a version that has taken the failures in, for each route that is yet to try one of `failed_stops`."""
    versions = {
        route.vehicle: [
            RouteVersion(since, count, route.departure, route.finish, route.visits)
            for since, count in ((None, 0), (record.at, event_count))
        ]
        for route in record.routes
        if record.at is not None and any(each.id in failed_stops and each.start > record.at for each in route.visits)
    }
    return replace(record, history=replace(record.history, versions=versions)) if versions else None


def _add_snapshot(day: Day) -> Day:
    """So that a load or an address that changes from now on is listed for its driver."""
    snapshot, documents = OrderSnapshot.from_plan(day.plan), dict(day.new_documents)
    for key in filter(None, {day.revision.plan, day.revision.told}):
        document = day.get_document(key)
        record = replace(Record.from_data(document["record"]), snapshot=snapshot)
        documents[key] = encode_document(document | {"record": record.to_data()})[1]
    return replace(day, record=replace(day.record, snapshot=snapshot), new_documents=documents)
