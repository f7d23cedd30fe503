"""Dispatches: their events, their state and their records."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from typing import Any

from google.protobuf.message import Message
from google.protobuf.struct_pb2 import ListValue, Struct

from corc_core.dispatch.record import Record
from corc_core.dispatch.state import StopState, StopStatus, VehicleState
from corc_core.dispatch.suggestions import Delay, Suggestion
from corc_core.errors import InputError
from corc_core.jobs.events import Event, EventType, OrderStop, Progress
from corc_core.jobs.plan import Change
from corc_core.model.units import plain_number
from corc_core.protocol.codecs.instances import PIECE_BYTES
from corc_core.protocol.dispatches import DispatchStatus, DispatchSummary, LogEntry, LogEntryKind
from corc_core.stubs import dispatches_pb2 as wire
from corc_core.stubs import jobs_pb2, model_pb2

_EVENT_TYPES = {wire.EventType.Value(f"EVENT_TYPE_{each.name}"): each for each in EventType}
_STOP_STATUSES = {wire.StopStatus.Value(f"STOP_STATUS_{each.name}"): each for each in StopStatus}
_ENTRY_KINDS = {wire.LogEntryKind.Value(f"LOG_ENTRY_KIND_{each.name}"): each for each in LogEntryKind}
_PROGRESS_MODES = {wire.Progress.Value(f"PROGRESS_{each.name}"): each for each in Progress}


def encode_progress(progress: Progress | None) -> str | None:
    return progress and f"PROGRESS_{progress.name}"


def decode_progress(number: int) -> Progress | None:
    if number and number not in _PROGRESS_MODES:
        raise InputError(f"{number} is not a value of Progress")
    return _PROGRESS_MODES.get(number)


def encode_summary(summary: DispatchSummary) -> wire.DispatchSummary:
    return wire.DispatchSummary(**_merge(vars(summary), progress=encode_progress(summary.progress)))


def decode_summary(message: wire.DispatchSummary) -> DispatchSummary:
    values = {field.name: getattr(message, field.name) for field in fields(DispatchSummary)}
    return DispatchSummary(**_merge(values, progress=_PROGRESS_MODES[message.progress]))


def encode_event(event: Event) -> wire.Event:
    values = _merge(event.to_data(), type=f"EVENT_TYPE_{event.type.name}", order=encode_order(event.order))
    try:
        return wire.Event(**values)
    except (TypeError, ValueError) as error:
        raise InputError(f"the {event.type} event {event.event_id!r} has a field of the wrong type: {error}") from None


def decode_event(message: wire.Event) -> Event:
    values = _get_set_fields(message)
    if (event_type := _EVENT_TYPES.get(values.pop("type", 0))) is None:
        raise InputError(f"the event {message.event_id[:60]!r} needs a known `type`")
    if "position" in values:
        if len(position := tuple(values["position"])) != 2:
            raise InputError(f"the `position` of the event {message.event_id[:60]!r} must be two numbers")
        values["position"] = position
    if "order" in values:
        values["order"] = decode_order(values["order"])
    return Event(event_type, **values)


def encode_order(order: Iterable[OrderStop]) -> list[wire.OrderStop]:
    messages = list[wire.OrderStop]()
    for stop in order:
        details = [wire.OrderDetail(header=header, text=text) for header, text in stop.details.items()]
        messages.append(message := wire.OrderStop(id=stop.id, details=details))
        for name, value in stop.fields.items():
            try:
                message.fields[name] = _encode_value(value)
            except (TypeError, ValueError):
                raise InputError(f"the order {stop.id!r} cannot have {name} = {value!r}") from None
    return messages


def decode_order(messages: Iterable[wire.OrderStop]) -> tuple[OrderStop, ...]:
    return tuple(
        OrderStop(stop.id, _decode_value(stop.fields), {each.header: each.text for each in stop.details})
        for stop in messages
    )


def encode_log_entry(entry: LogEntry) -> wire.LogEntry:
    return wire.LogEntry(
        revision=entry.revision,
        kind=f"LOG_ENTRY_KIND_{entry.kind.name}",
        event=encode_event(entry.event) if entry.event else None,
        changes=list(map(asdict, entry.changes)),
    )


def decode_log_entry(message: wire.LogEntry) -> LogEntry:
    event = decode_event(message.event) if message.HasField("event") else None
    return LogEntry(message.revision, _ENTRY_KINDS[message.kind], event, list(map(_decode_change, message.changes)))


def encode_stop_state(stop_id: str, state: StopState) -> wire.StopState:
    values = {name: getattr(state, name) for name in StopState.__slots__}
    return wire.StopState(id=stop_id, **_merge(values, status=f"STOP_STATUS_{state.status.name}"))


def encode_vehicle_state(name: str, state: VehicleState) -> wire.VehicleState:
    return wire.VehicleState(name=name, **_merge(vars(state), progress=encode_progress(state.progress)))


def decode_dispatch_status(response: wire.GetDispatchResponse) -> DispatchStatus:
    stops = dict[str, StopState]()
    for message in response.stops:
        values = {name: _simplify_number(value) for name, value in _get_set_fields(message).items() if name != "id"}
        stops[message.id] = StopState(**_merge(values, status=_STOP_STATUSES[message.status]))
    vehicles = {
        each.name: VehicleState(
            each.status,
            _PROGRESS_MODES[each.progress],
            (each.position[0], each.position[1]) if each.position else None,
            list(map(plain_number, each.load)),
            each.stops[:],
            _get_optional(each, "finish"),
        )
        for each in response.vehicles
    }
    summary = vars(decode_summary(response.summary))
    return DispatchStatus(**summary, at=_get_optional(response, "at"), stops=stops, vehicles=vehicles)


def decode_suggestion(message: jobs_pb2.Suggestion) -> Suggestion:
    return Suggestion(
        message.vehicle,
        _get_optional(message, "after"),
        _get_optional(message, "time"),
        plain_number(message.added_cost),
        message.breaks[:],
        message.faults[:],
        [Delay(each.stop, plain_number(each.delay)) for each in message.delays],
        message.reloads,
        (plain_number(message.window[0]), plain_number(message.window[1])) if message.window else None,
        message.suggestion_id,
    )


def split_bytes(data: bytes) -> list[bytes]:
    return [data[start : start + PIECE_BYTES] for start in range(0, len(data), PIECE_BYTES)]


def serialize_record(record: Record) -> bytes:
    return json.dumps(record.to_data(), separators=(",", ":")).encode()


def parse_record(data: bytes) -> Record:
    try:
        return Record.from_data(json.loads(data))
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, RecursionError) as error:
        raise InputError(f"the record is not as CoRC wrote it ({error!r})") from None


def _decode_change(message: model_pb2.Change) -> Change:
    lists = (message.gained[:], message.lost[:], message.retimed[:])
    return Change(message.vehicle, *lists, message.reordered, message.updated[:])


def _merge(values: dict[str, Any], **overrides: Any) -> dict[str, Any]:
    return values | overrides


def _get_set_fields(message: Message) -> dict[str, Any]:
    return {field.name: value for field, value in message.ListFields()}


def _get_optional(message: Message, name: str) -> Any:
    return _simplify_number(getattr(message, name)) if message.HasField(name) else None


def _simplify_number(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _encode_value(value: Any) -> Any:
    """In types that a `Struct` takes."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, set | frozenset):
        return sorted(value)
    return list(map(_encode_value, value)) if isinstance(value, list | tuple) else value


def _decode_value(value: Any) -> Any:
    if isinstance(value, ListValue):
        return [_decode_value(each) for each in value.items()]
    if isinstance(value, Struct | Mapping):
        return {name: _decode_value(value[name]) for name in sorted(value.keys())}
    return _simplify_number(value)
