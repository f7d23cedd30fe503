"""Events from the mappings that users write."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from corc_client.inputs.events.orders import OrderReader
from corc_client.inputs.events.times import parse_duration, parse_time
from corc_client.inputs.files.faults import get_cause
from corc_client.inputs.files.in_memory import cell_text
from corc_client.inputs.files.numbers import parse_number
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.values import NO, YES
from corc_client.inputs.headers.words import key_of
from corc_core.errors import Fault, InputError
from corc_core.jobs.events import ORDER_EDITS, Event, EventType
from corc_core.model.instance import Instance

COMMON_KEYS = ("type", "event_id", "time")
KEYS_BY_TYPE = {
    EventType.DEPARTED: ("vehicle",),
    EventType.ARRIVED: ("stop", "vehicle"),
    EventType.COMPLETED: ("stop", "vehicle"),
    EventType.FAILED: ("stop", "vehicle", "retry"),
    EventType.POSITION: ("vehicle", "lat", "lon", "x", "y"),
    EventType.DELAYED: ("vehicle", "duration"),
    EventType.VEHICLE_UNAVAILABLE: ("vehicle",),
    EventType.VEHICLE_AVAILABLE: ("vehicle",),
    EventType.ORDER_ADDED: ("order", "stop"),
    EventType.ORDER_CHANGED: ("order", "stop"),
    EventType.ORDER_CANCELLED: ("stop",),
    EventType.RETRACTED: ("target_event_id",),
}
TEXT_KEYS = ("event_id", "vehicle", "stop", "reason", "note", "target_event_id")
_ALLOWED_KEYS = {kind: (*COMMON_KEYS, *keys, "reason", "note") for kind, keys in KEYS_BY_TYPE.items()}
_TYPES = {spelling: kind for kind in KEYS_BY_TYPE for spelling in (kind.value, key_of(kind))}


def parse_events(
    entries: Sequence[Mapping[str, Any] | Event], instance: Instance, options: Mapping[str, Any] = {}
) -> list[Event]:
    """`options` are those of `read_instance` for `instance`. Raises `InputError`, which names the first bad entry."""
    if not isinstance(entries, list | tuple):
        raise InputError(f"'events' must be a list of events, not {type(entries).__name__}")
    parser, events = EventParser(instance, options), list[Event]()
    for number, entry in enumerate(entries, 1):
        try:
            events.append(entry if isinstance(entry, Event) else parser.parse_event(entry))
        except InputError as error:
            event_id = entry.get("event_id") if isinstance(entry, Mapping) else None
            name = f"event {number}" + (f" ({shown(str(event_id))})" if event_id else "")
            raise type(error).of([Fault(f"{name}: {get_cause(error)}", "value")]) from None
    return events


def find_event_type(name: object) -> EventType | None:
    """In any case, and with spaces or dashes for underscores."""
    return _TYPES.get(name) or _TYPES.get(key_of(name)) if isinstance(name, str) else None


class EventParser:
    """Parses the events of one batch."""

    def __init__(self, instance: Instance, options: Mapping[str, Any]) -> None:
        self._instance, self._options = instance, options

    def parse_event(self, entry: object) -> Event:
        """A key whose value is None or empty counts as absent."""
        if not isinstance(entry, Mapping):
            raise InputError(f"an event must be an object with a 'type', not {entry!r:.60}")
        values = {key: value for key, value in entry.items() if not _is_blank(value)}
        if (kind := find_event_type(values.get("type"))) is None:
            stated = f", not {values['type']!r:.60}" if "type" in values else ""
            raise InputError(f"'type' must be one of {', '.join(KEYS_BY_TYPE)}{stated}")
        allowed = _ALLOWED_KEYS[kind]
        for key in (key for key in values if key not in allowed):
            raise InputError(f"the {kind} event takes no {shown(str(key))}; it takes {', '.join(allowed[1:])}")
        fields: dict[str, Any] = {key: _parse_text(key, values[key]) for key in TEXT_KEYS if key in values}
        if "time" in values:
            fields["time"] = parse_time(values["time"], self._instance, "'time'")
        if "duration" in values:
            fields["duration"] = parse_duration(values["duration"], self._instance, self._options)
        if "retry" in values:
            fields["retry"] = _parse_flag("retry", values["retry"])
        if kind == EventType.POSITION:
            fields["position"] = self._parse_position(values)
        elif kind in ORDER_EDITS:
            columns, stop = values.get("order"), fields.pop("stop", "")
            if stop and isinstance(columns, Mapping):
                if cell_text(columns.get("id", stop)).strip() != stop:
                    raise InputError(f"'stop' is {shown(stop)}, and the order's 'id' differs; give only one of them")
                columns = {"id": stop, **columns}
            fields["order"] = self._orders.read_order(columns or [], is_change=kind == EventType.ORDER_CHANGED)
        return Event(kind, **fields)

    @cached_property
    def _orders(self) -> OrderReader:
        return OrderReader(self._instance, self._options)

    def _parse_position(self, values: Mapping[str, Any]) -> tuple[float, float]:
        names = ("lon", "lat") if self._instance.geographic else ("x", "y")
        if values.keys() & {"lon", "lat", "x", "y"} != set(names):
            if self._instance.matrix is not None:
                raise InputError("the matrix has no row for a position; report a delay instead")
            raise InputError(f"a position event needs '{min(names)}' and '{max(names)}', as the stops have")
        return _parse_coordinate(names[0], values[names[0]]), _parse_coordinate(names[1], values[names[1]])


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _parse_text(key: str, value: object) -> str:
    if isinstance(value, bool | list | tuple | Mapping):
        raise InputError(f"'{key}' must be a text or a number, not {value!r:.60}")
    return str(cell_text(value).strip()).encode(errors="replace").decode()


def _parse_flag(key: str, value: object) -> bool:
    if (text := cell_text(value).strip().lower()) not in YES | NO:
        raise InputError(f"'{key}' must be true or false, or yes or no, not {value!r:.60}")
    return text in YES


def _parse_coordinate(key: str, value: object) -> float:
    number = value if type(value) is float else parse_number(cell_text(value))
    if number is None or not math.isfinite(number):
        raise InputError(f"'{key}' must be a number, not {value!r:.60}")
    return number
