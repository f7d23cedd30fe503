"""Vehicle types and clocks."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from corc_core.errors import InputError
from corc_core.model.clock import Clock
from corc_core.model.fields import Unit
from corc_core.model.fleet import VEHICLE_FIELDS, Fleet, Unstated, VehicleType
from corc_core.protocol.codecs.details import decode_row, encode_row
from corc_core.stubs import model_pb2

_COUNTS = {each.name for each in VEHICLE_FIELDS if each.unit == Unit.COUNT}


def encode_type(kind: VehicleType) -> model_pb2.VehicleType:
    values = {each.name: value for each in VEHICLE_FIELDS if (value := getattr(kind, each.name)) != each.default}
    if kind.count is not None:  # On the wire, no count means no limit.
        values["count"] = kind.count
    if not isinstance(kind.cost_per_distance, Unstated):
        values["cost_per_distance"] = kind.cost_per_distance
    for name in values.keys() & _COUNTS:
        values[name] = values[name] and min(values[name], 2**32 - 1)
    for name in ("start", "end"):
        if isinstance(values.get(name), tuple):
            values[f"{name}_position"] = values.pop(name)
    values["at"] = kind.at or ()
    values["skills"] = sorted(kind.skills)
    values["more_breaks"] = _flat(kind.more_breaks)
    values["details"] = encode_row(kind.details.items())
    return model_pb2.VehicleType(**values)


def decode_fleet(messages: Iterable[model_pb2.VehicleType]) -> Fleet:
    """Stored jobs may repeat an id, so each repeat gets a number."""
    types, taken = [], set()
    for number, kind in enumerate(map(_decode_type, messages), 1):
        while kind.id and (kind.id, kind.date) in taken:
            kind = replace(kind, id=f"{kind.id} ({number})")
        types.append(kind)
        taken.add((kind.id, kind.date))
    return Fleet(types)


def _decode_type(message: model_pb2.VehicleType) -> VehicleType:
    given: dict[str, Any] = {field.name: value for field, value in message.ListFields()}
    for name in ("start", "end"):
        if f"{name}_position" in given:
            if name in given:
                raise InputError(f"give a vehicle {name} or {name}_position, not both")
            given[name] = tuple(given.pop(f"{name}_position"))
    given["at"] = tuple(message.at) or None
    given["details"], given["more_breaks"] = decode_row(message.details), _triples("more_breaks", message.more_breaks)
    return VehicleType(**{"capacity": 0, "count": None, **given, "capacities": dict(message.capacities)})


def encode_clock(clock: Clock) -> model_pb2.Clock:
    values: dict[str, Any] = {**vars(clock), "utc_offsets": _flat(clock.utc_offsets), "traffic": _flat(clock.traffic)}
    return model_pb2.Clock(**values)


def decode_clock(message: model_pb2.Clock, *, has_setups: bool = False) -> Clock:
    given: dict[str, Any] = {field.name: value for field, value in message.ListFields()}
    given["utc_offsets"] = tuple(zip(message.utc_offsets[::2], message.utc_offsets[1::2], strict=False))
    given["in_seconds"], given["traffic"] = message.in_seconds, _triples("traffic", message.traffic)
    return Clock(**{"setup_in_window": has_setups, **given})


def _flat(rows: Iterable[Iterable[float]]) -> list[float]:
    return [number for row in rows for number in row]


def _triples(name: str, numbers: Sequence[float]) -> tuple[Any, ...]:
    if len(numbers) % 3:
        raise InputError(f"{name} must hold three numbers for each entry")
    return tuple(zip(numbers[::3], numbers[1::3], numbers[2::3], strict=True))
