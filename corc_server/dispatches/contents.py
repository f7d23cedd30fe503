"""Between a `Dispatch` and its stored parts. These functions are slow, so call them in a thread."""

import datetime
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.log import EventLog
from corc_core.dispatch.record import Record
from corc_core.errors import InputError
from corc_core.jobs.driven import driven_pairs, recall_legs
from corc_core.jobs.events import Event, Progress
from corc_core.jobs.request import Outcome
from corc_core.model.instance import Instance
from corc_core.protocol.codecs.dispatches import decode_event, parse_record, serialize_record, split_bytes
from corc_core.protocol.codecs.instances import InstanceDecoder, encode_instance
from corc_core.protocol.dispatches import DispatchSummary
from corc_core.stubs import dispatches_pb2, model_pb2
from corc_core.travel.roads.travel import RoadTravel
from corc_server.dispatches.store import Part, StoredContents
from corc_server.jobs import records


@dataclass(frozen=True)
class Replacement:
    """New parts for a dispatch; None leaves one as it is. `outcome` is of the job that `instance` came from.

    `events` are added to the log after the parts are replaced.
    """

    instance: Instance | None = None
    record: Record | None = None
    name: str | None = None
    attachment: bytes | None = None
    progress: Progress | None = None
    outcome: Outcome | None = None
    events: Sequence[Event] = ()


def serialize_parts(replacement: Replacement) -> dict[Part, Sequence[bytes]]:
    parts = dict[Part, Sequence[bytes]]()
    if instance := replacement.instance:
        parts[Part.INSTANCE] = [piece.SerializeToString() for piece in encode_instance(instance)]
        outcome = replacement.outcome
        parts[Part.LEGS] = split_bytes(records.outcome_bytes(outcome)) if outcome and instance.roads else []
    if replacement.record:
        parts[Part.RECORD] = split_bytes(serialize_record(remove_events(replacement.record)))
    if replacement.attachment is not None:
        parts[Part.ATTACHMENT] = split_bytes(replacement.attachment)
    return parts


def parse_events(entries: Iterable[bytes]) -> list[Event]:
    """From stored log entries, in sequence."""
    events = (decode_event(dispatches_pb2.LogEntry.FromString(entry).event) for entry in entries)
    return sorted(events, key=lambda event: event.sequence)


def parse_instance(pieces: Iterable[bytes]) -> Instance:
    decoder = InstanceDecoder()
    for piece in pieces:
        decoder.add(model_pb2.Instance.FromString(piece))
    return decoder.instance()


def load_dispatch(summary: DispatchSummary, instance: Instance, stored: StoredContents) -> Dispatch:
    tracks = {
        vehicle: tuple((Event.from_data(first), Event.from_data(last)) for first, last in json.loads(text))
        for vehicle, text in stored.tracks
    }
    log = replace(EventLog.from_events(parse_events(stored.entries)), event_count=summary.event_count, tracks=tracks)
    record_data, legs_data = (b"".join(stored.parts[part]) for part in (Part.RECORD, Part.LEGS))
    dispatch = Dispatch(instance, parse_record(record_data) if record_data else Record([]), log, summary.progress)
    if legs_data:
        _recall_job_legs(dispatch, records.outcome_from(legs_data))
    return dispatch


def replace_parts(old: Dispatch | None, new: Replacement, progress: Progress) -> tuple[Dispatch | None, list[Event]]:
    """And the events that `new.record` adds to the log. Raises `InputError` if the parts do not belong together."""
    if (instance := new.instance or (old.instance if old else None)) is None:
        if new.record:
            raise InputError("a `record` needs an `instance`, and the dispatch has none")
        return None, []
    log, record = old.log if old else EventLog(), new.record or (old.record if old else Record([]))
    if old and instance is old.instance and record is old.record and progress == old.progress:
        return old, []
    events = _list_imported_events(log, record)
    log = replace(log, event_count=max(log.event_count, record.history.event_count)).extend(events)
    try:
        dispatch = Dispatch(instance, remove_events(record), log, progress)
        if new.record:
            dispatch.check_record()
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise InputError(f"the record does not fit the instance ({error!r})") from None
    if new.outcome and instance.roads:
        _recall_job_legs(dispatch, new.outcome)
    elif old and instance is old.instance:
        dispatch.travel = old.travel
    return dispatch, events


def remove_events(record: Record) -> Record:
    """The server stores the log apart from the record."""
    return replace(record, history=replace(record.history, events=())) if record.history.events else record


def compute_end_time(dispatch: Dispatch) -> float:
    """When a plan with dates ends, in seconds since 1970, or else 0."""
    clock, finish = dispatch.instance.clock, dispatch.time_span[1]
    if not (clock and clock.first_day and math.isfinite(finish)):
        return 0.0
    return datetime.datetime.fromisoformat(clock.first_day).replace(tzinfo=datetime.UTC).timestamp() + finish


def _list_imported_events(log: EventLog, record: Record) -> list[Event]:
    """A record from a plan has the events that the plan has taken in. They start an empty log, or must be in it."""
    history = record.history
    if log.event_count:
        if max([history.event_count, *(event.sequence for event in history.events)]) > log.event_count:
            raise InputError("the record has taken in events that are not in this dispatch's log")
        return []
    events = sorted(history.events, key=lambda event: event.sequence)
    is_unique = len({event.event_id for event in events}) == len({event.sequence for event in events}) == len(events)
    if not is_unique or any(event.time is None or event.sequence < 1 for event in events):
        raise InputError("each event of the record needs a `time`, and an `event_id` and a `sequence` of its own")
    return events


def _recall_job_legs(dispatch: Dispatch, outcome: Outcome) -> None:
    """So that the ETAs along the job's routes need no request to a router."""
    instance, routes = dispatch.instance, outcome.routes
    recall_legs(instance, routes, outcome.legs)
    problem = instance.problem
    route_indices, origins, destinations = driven_pairs(problem, routes)
    profiles = problem.vehicles[routes.vehicles].column("profile")[route_indices]
    for profile in np.unique(profiles).tolist():
        travel, is_own = problem.profiles[profile], profiles == profile
        assert isinstance(travel, RoadTravel)
        pairs = origins[is_own], destinations[is_own]
        ends = (map(tuple, travel.lon_lat[places].tolist()) for places in pairs)
        legs = zip(travel.distances(*pairs).tolist(), travel.durations(*pairs).tolist(), strict=True)
        kind = instance.fleet.type_of(int(routes.vehicles[route_indices[is_own][0]]))
        dispatch.travel.get_legs(kind).update(zip(zip(*ends, strict=True), legs, strict=True))
