"""An event in the form that users write, for showing a log."""

from typing import Any

from corc_client.inputs.conventions import Conventions
from corc_client.inputs.events.order_loads import list_load_kinds
from corc_client.inputs.events.orders import FIELDS_BY_ROLE
from corc_client.inputs.events.parsing import TEXT_KEYS
from corc_client.inputs.times.moments import DAY
from corc_core.jobs.events import Event, EventType, OrderStop
from corc_core.model.instance import Instance
from corc_core.model.units import plain_number

_DURATION_ROLES = ("service_duration", "setup_duration", "max_ride", "max_late")


def describe_event(event: Event, instance: Instance) -> dict[str, Any]:
    """The inverse of `parse_events`. `time` is a number on the instance's clock."""
    entry: dict[str, Any] = {"type": event.type.value, "time": event.time}
    entry |= {key: text for key in TEXT_KEYS if (text := getattr(event, key))}
    if event.position:
        entry |= _describe_position(event.position, instance)
    if event.duration is not None:
        entry["duration"] = _describe_duration(event.duration, instance)
    if event.type == EventType.FAILED:
        entry["retry"] = event.retry
    if rows := [_describe_stop(stop, instance, event.type == EventType.ORDER_ADDED) for stop in event.order]:
        entry["order"] = rows if len(rows) > 1 else rows[0]
    return entry


def _describe_position(position: Any, instance: Instance) -> dict[str, float]:
    x, y = position
    return {"lat": y, "lon": x} if instance.geographic else {"x": x, "y": y}


def _describe_duration(duration: float | None, instance: Instance) -> object:
    """With its unit, since a bare number would be read as minutes."""
    if duration is None or not (instance.clock and instance.clock.in_seconds):
        return duration
    return f"{plain_number(duration)} s" if duration % 60 else f"{duration / 60:.0f} min"


def _describe_time(time: float | None, instance: Instance) -> object:
    if time is None or not (instance.clock and instance.clock.in_seconds):
        return time
    days, seconds = divmod(round(time), DAY)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")
    return f"{days} days {text}" if days else text


def _describe_stop(stop: OrderStop, instance: Instance, is_new: bool) -> dict[str, Any]:
    fields, conventions = stop.fields, Conventions.from_instance(instance)
    row: dict[str, Any] = {"id": stop.id, **stop.details}
    if "coordinates" in fields:
        row |= _describe_position(fields["coordinates"], instance)
    if (index := fields.get("places")) is not None:
        is_numbered = instance.places is not None
        labels = conventions.place_labels
        row["place"] = labels[index] if labels else str(index) if is_numbered else instance.id_of(index)
    kinds = list_load_kinds(instance, conventions)
    demands = [fields.get("demands", 0 if is_new else None), *(fields.get("more_demands") or ())]
    for role, amounts in (("demand", demands), ("pickup", fields.get("pickups") or ())):
        for (kind, unit), amount in zip(kinds, amounts, strict=False):
            if amount is not None:
                row["_".join(filter(None, (role, kind * (len(kinds) > 1), unit)))] = amount
    if "windows" in fields:
        for number, window in enumerate(fields["windows"] or [(None, None)], 1):
            for name, time in zip(("window_start", "window_end"), window, strict=True):
                row[name + f"_{number}" * (number > 1)] = _describe_time(time, instance)
    for role, name in (FIELDS_BY_ROLE | {key: key for key in ("type", "window_start", "window_end")}).items():
        if name in fields:
            is_time = role in ("release", "window_start", "window_end")
            describe = _describe_time if is_time else _describe_duration if role in _DURATION_ROLES else None
            row[role] = describe(fields[name], instance) if describe else fields[name]
    return row
