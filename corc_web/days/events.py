"""The events that the app derives from a day's log: those of its tables' cells, and those that undo others."""

import secrets
from collections.abc import Collection, Iterator
from dataclasses import replace

from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.log import EventLog
from corc_core.dispatch.tables import open_dispatch, revive_vehicles
from corc_core.jobs.events import STOP_REPORTS, Event, EventType
from corc_core.model.instance import Instance

# An id is used once, so an event that takes effect again is a copy, with this separator and a suffix after its id.
COPY_SEPARATOR = "~"
UNDO_PREFIX = "undo:"
_PROGRESS_TYPES = (*STOP_REPORTS, EventType.DEPARTED, EventType.POSITION, EventType.DELAYED)


def list_effective_events(log: EventLog) -> list[Event]:
    """Neither retractions nor their targets."""
    return [e for e in log.list_events() if e.type != EventType.RETRACTED and e.event_id not in log.retracted_ids]


def find_last_report_time(log: EventLog) -> float | None:
    return max((each.timestamp for each in list_effective_events(log) if each.type in _PROGRESS_TYPES), default=None)


def add_unavailable_vehicles(instance: Instance, log: EventLog) -> Instance:
    """A vehicle that the fleet table marks as unavailable stays in the instance once an event says so too."""
    events = list_effective_events(log)
    return revive_vehicles(instance, {each.vehicle for each in events if each.type == EventType.VEHICLE_UNAVAILABLE})


def create_retraction(event: Event, prefix: str = "") -> Event:
    return Event(EventType.RETRACTED, prefix + secrets.token_hex(8), target_event_id=event.event_id)


def list_table_events(instance: Instance, dispatch: Dispatch, at: float | None) -> list[Event]:
    """For the status, delay, position and availability cells in `instance` that the log does not have yet.

    An event that was retracted is not repeated, unless an undo retracted it.
    """
    log, record = dispatch.log, dispatch.record
    history = replace(record.history, events=list_effective_events(log), event_count=log.event_count)
    opened, _ = open_dispatch(instance, replace(record, history=history), at, progress=dispatch.progress)
    dismissed = {
        _get_original_id(each.target_event_id)
        for each in log.by_id.values()
        if each.target_event_id and not each.event_id.startswith(UNDO_PREFIX)
    }
    return [
        _copy_event(each) if each.event_id in log.by_id else each
        for each in opened.log.list_events()
        if each.sequence > log.event_count and each.event_id not in dismissed
    ]


def list_undo_events(log: EventLog, event_ids: Collection[str]) -> Iterator[Event]:
    """Those that reverse the events with `event_ids`: a retraction of each, or a copy of what it retracted."""
    original_ids = set(map(_get_original_id, event_ids))
    for event in list_effective_events(log):
        if _get_original_id(event.event_id) in original_ids:
            yield create_retraction(event, UNDO_PREFIX)
    for event_id in event_ids:
        if (retraction := log.by_id.get(event_id)) and retraction.target_event_id:
            yield _copy_event(log.by_id[retraction.target_event_id])


def _copy_event(event: Event) -> Event:
    return replace(event, event_id=f"{_get_original_id(event.event_id)}{COPY_SEPARATOR}{secrets.token_hex(4)}")


def _get_original_id(event_id: str) -> str:
    original_id, separator, suffix = event_id.rpartition(COPY_SEPARATOR)
    return original_id if separator and len(suffix) == 8 else event_id
