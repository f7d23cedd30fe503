"""One revision of a day, with its dispatch. A change is prepared here, and the server stores it in one transaction."""

import contextlib
import copy
import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from starlette.exceptions import HTTPException

from corc_client.connection.errors import ConflictError, RefusedError
from corc_client.inputs.records import moment_at
from corc_core.dispatch.assembly import restore_plan
from corc_core.dispatch.changes import find_updated_stops, list_changes
from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.log import EventLog
from corc_core.dispatch.record import Record
from corc_core.dispatch.state import DispatchState
from corc_core.errors import InputError, ServiceError
from corc_core.jobs.events import Event, Progress
from corc_core.jobs.plan import Plan
from corc_core.jobs.status import JobStatus
from corc_core.model.instance import Instance
from corc_core.protocol.app_days import DayChange, DayReplanning, DayStatus
from corc_core.protocol.dispatches import BEFORE_DAY, DispatchSummary
from corc_web.days.events import add_unavailable_vehicles, find_last_report_time, list_table_events
from corc_web.days.revisions import (
    Json,
    Revision,
    create_plan_document,
    decode_document,
    encode_document,
    encode_json,
    read_search_report,
)
from corc_web.days.setup import Reading, read_cached
from corc_web.jobs import best_plan
from corc_web.reading import method_in
from corc_web.site import Caller
from corc_web.submissions import Submission

_FIGURES = ("customers", "unserved", "vehicles_used", "distance", "duration", "cost")


@dataclass(frozen=True, eq=False)
class Day:
    """`status` and `stored_record` are as the server had them when it was loaded."""

    caller: Caller
    status: DayStatus
    stored_record: Record | None
    revision: Revision
    record: Record
    log: EventLog
    new_documents: Mapping[str, bytes] = field(default_factory=dict)
    new_events: Sequence[Event] = ()
    replanning: DayReplanning | None = None

    @classmethod
    def create(cls, caller: Caller, revision: Revision, documents: Mapping[str, bytes], day_id: str = "") -> "Day":
        """Not yet saved."""
        status = DayStatus(DispatchSummary(day_id, revision.name, caller.team, 0, Progress.PLANNED, 0, 0))
        return cls(caller, status, None, revision, Record([]), EventLog(), documents).with_revision(revision)

    @classmethod
    def load(cls, caller: Caller, day_id: str) -> "Day":
        status, content, record, events = caller.client.get_day(day_id)
        revision = Revision(**json.loads(content))
        log = replace(EventLog.from_events(events), event_count=status.summary.event_count)
        day = cls(caller, status, record, revision, record, log)
        return day if status.summary.instance_revision else day.with_revision(revision)

    @classmethod
    def load_latest(cls, caller: Caller, day_id: str) -> "Day":
        """A search that has ended, or a plan that another client has changed, first gets a revision."""
        with caller.site.get_day_lock(day_id):
            day = cls.load(caller, day_id)
            try:
                return changed.save(day) if (changed := day._catch_up()) else day
            except ConflictError:  # Another corc-web has stored it first.
                return cls.load(caller, day_id)

    @property
    def id(self) -> str:
        return self.status.summary.id

    @property
    def is_search_running(self) -> bool:
        return self.status.is_replanning or bool(self.job_status and not self.job_status.state.ended)

    @property
    def has_changed_tables(self) -> bool:
        """Since the last search."""
        return bool(self.revision.plan) and self.revision.planned_for != self.revision.setup

    def get_document(self, key: str) -> Json:
        return decode_document(self.new_documents.get(key) or self.caller.client.get_day_document(self.id, key))

    @cached_property
    def setup(self) -> Json:
        return self.get_document(self.revision.setup)

    @cached_property
    def plan_document(self) -> Json:
        return self.get_document(self.revision.plan) if self.revision.plan else create_plan_document(Record([]))

    @cached_property
    def reading(self) -> Reading:
        revision, maps = self.revision, self.caller.site.maps
        return read_cached(revision.setup, lambda: self.setup, revision.name, maps, has_begun=bool(revision.at))

    @cached_property
    def instance(self) -> Instance:
        if self.reading.instance is None:
            raise InputError.of(self.reading.faults)
        return add_unavailable_vehicles(self.reading.instance, self.log)

    @cached_property
    def at(self) -> float | None:
        """The time that was set, or else that of the last report. None before the day has begun."""
        if self.revision.at:
            return moment_at(self.revision.at, self.instance.clock)
        return find_last_report_time(self.log)

    @cached_property
    def dispatch(self) -> Dispatch:
        return Dispatch(self.instance, self.record, self.log, self.status.summary.progress)

    @cached_property
    def state(self) -> DispatchState:
        return DispatchState(self.dispatch, self.at)

    @property
    def dispatch_time(self) -> float:
        """As the server takes `at`."""
        return BEFORE_DAY if self.state.at is None else self.state.at

    @cached_property
    def plan(self) -> Plan:
        """As it now stands, with what has changed since the drivers were told."""
        # Until something happens, the state is the record, and projecting every route would only slow each move.
        is_as_recorded = self.state.at is None and not (self.log.event_count or self.has_changed_tables)
        plan, changes = restore_plan(self.dispatch)[0] if is_as_recorded else self.state.plan, None
        if self.revision.told:
            told = Record.from_data(self.get_document(self.revision.told)["record"])
            routes = self.record.routes if is_as_recorded else self.state.routes
            changes = list_changes(told.routes, routes, find_updated_stops(told.snapshot, self.state.book))
        report = read_search_report(self.plan_document, set(plan.instance.ids_of(plan.left_out)))
        return replace(plan, changes=changes, **report)

    @cached_property
    def job_status(self) -> JobStatus | None:
        """Of its search, if that has a job."""
        try:
            job_id = self.revision.job_id or self.status.replanning_job_id
            return self.caller.client.status(job_id) if job_id else None
        except RefusedError as error:
            if error.code != "NOT_FOUND":
                raise
            return None

    def find_first_plan(self) -> Plan | None:
        """The best that the search for a first plan has found so far."""
        if not (self.revision.job_id and self.job_status and self.job_status.partitions):
            return None
        # An order event may be later than the job, which then has another instance.
        instance = None if self.log.order_events else self.reading.instance
        return best_plan(self.caller.client, self.revision.job_id, instance=instance)

    def check_planned(self) -> None:
        if not self.revision.plan:
            raise HTTPException(409, "this day has no plan yet")

    def change(self, label: str, **fields: Any) -> "Day":
        """The next revision. A `setup`, `plan` or `told` that is given as a document is stored with it."""
        documents = dict(self.new_documents)
        for name in ("setup", "plan", "told"):
            if isinstance(fields.get(name), dict):
                fields[name], content = encode_document(fields[name])
                documents[fields[name]] = content
        event_ids = [event.event_id for event in self.new_events]
        defaults: Json = {"label": label, "before": self.revision.number, "event_ids": event_ids, "search_error": ""}
        return replace(self, revision=replace(self.revision, **defaults | fields), new_documents=documents)

    def with_revision(self, revision: Revision) -> "Day":
        """And with its plan."""
        day = replace(self, revision=revision)
        return replace(day, record=Record.from_data(day.plan_document["record"]))

    def with_record(self, label: str, record: Record, found: Plan | None = None, **fields: Any) -> "Day":
        return replace(self.change(label, plan=create_plan_document(record, found), **fields), record=record)

    def with_events(self, events: Sequence[Event], *, is_undoable: bool = True) -> "Day":
        """The server validates them when the day is saved."""
        if not events:
            return self
        events = [replace(event, event_id=event.event_id or secrets.token_hex(8)) for event in events]
        event_ids = [*self.revision.event_ids, *(event.event_id for event in events if is_undoable)]
        numbered = [replace(each, sequence=self.log.event_count + n) for n, each in enumerate(events, 1)]
        log = self.log.extend([replace(each, time=each.time or 0.0) for each in numbered])
        revision = replace(self.revision, event_ids=event_ids)
        return replace(self, revision=revision, log=log, new_events=[*self.new_events, *events])

    def with_table_events(self) -> "Day":
        if not (self.revision.plan and self.reading.instance) or self.state.at is None:
            return self
        return self.with_events(list_table_events(self.reading.instance, self.dispatch, self.state.at))

    def with_search(self, label: str, afresh: list[str] | None = None) -> "Day":
        """For a first plan, or else as `Replanning` takes `afresh`."""
        method = method_in(self.setup["options"])
        if not self.revision.plan:
            job_id = self.caller.client.submit(self.state.plan.instance, method)
            return self.change(label, is_searching=True, job_id=job_id)
        request = DayReplanning(self.dispatch_time, method if afresh is not None else method_in({}), afresh)
        return replace(self.change(label, is_searching=True), replanning=request)

    def save(self, seen: "Day") -> "Day":
        """As the revision after `seen`. If that fails, a new job is deleted, since no stored revision names it."""
        day = copy.copy(self)  # Unlike `replace`, this keeps the cached state.
        vars(day).update(revision=replace(self.revision, number=seen.revision.number + 1))
        try:
            status = self.caller.client.save_day(day.create_change(seen))
        except Exception:
            if self.revision.job_id not in ("", seen.revision.job_id):
                with contextlib.suppress(ServiceError):
                    self.caller.client.delete(self.revision.job_id)
            raise
        if status.summary.event_count != day.log.event_count:  # Another client has added events meanwhile.
            return Day.load(self.caller, self.id)
        vars(day).update(status=status, stored_record=day.record, new_events=(), replanning=None)
        return day

    def create_change(self, seen: "Day | None") -> DayChange:
        """All that differs from `seen`. While the tables have faults, the dispatch keeps its last instance."""
        revision, instance = self.revision, self.instance if self.reading.instance else None
        figures = self.plan.summary() if revision.plan and instance else {}
        listing = {"name": revision.name} | {name: figures[name] for name in _FIGURES if name in figures}
        has_instance = bool(self.status.summary.instance_revision)
        if has_instance and seen and seen.reading.instance and seen.instance is instance:
            instance = None
        has_new_record = self.record is not self.stored_record if has_instance else bool(instance and revision.plan)
        return DayChange(
            day_id=self.id,
            first_number=revision.number,
            revisions=[encode_json(vars(revision))],
            documents=self.new_documents,
            listing=encode_json(listing | ({"inMetres": self.instance.geographic} if figures else {})),
            name=revision.name,
            instance=instance,
            attachment=self._encode_read_options() if instance else None,
            record=self.record if has_new_record else None,
            expected_plan_revision=self.status.summary.plan_revision,
            events=self.new_events,
            job_ids=[revision.job_id] if revision.job_id else [],
            replanning=self.replanning,
        )

    def _encode_read_options(self) -> bytes:
        """So that /v1/dispatches reads the columns of an order as the day's table is read."""
        return Submission({}, self.setup["options"] | {"mapping": self.setup["mapping"]}).encode({})

    def _catch_up(self) -> "Day | None":
        """The revision that records what has happened since the latest one, if anything has."""
        revision, status = self.revision, self.status
        # With these, it stands in for the latest revision, so that one undo takes both back.
        fields: Json = {"before": revision.before, "event_ids": revision.event_ids, "is_searching": False, "job_id": ""}
        if revision.is_searching and self.is_search_running:
            return None
        if found := self.find_first_plan():
            return self.with_record(
                revision.label, Record.from_plan(found), found, planned_for=revision.setup, **fields
            )
        if status.saved_plan_revision != status.summary.plan_revision:
            if revision.is_searching:
                return self.with_record(revision.label, self.record, planned_for=revision.setup, **fields)
            return self.with_record("replan elsewhere", self.record, planned_for=revision.setup)
        if revision.is_searching:
            error = "" if revision.job_id else status.replanning_error or "the server was restarted during the search"
            return self.change(revision.label, search_error=error, **fields)
        if not status.summary.instance_revision and self.reading.instance:  # A map that it needs was missing before.
            return self.change(revision.label, **fields).with_table_events()
        return None
