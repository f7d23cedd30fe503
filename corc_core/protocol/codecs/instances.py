"""Instances, in pieces small enough for any client's default message size."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import numpy as np
from google.protobuf.message import Message

from corc_core.arrays import Floats, offsets_of
from corc_core.errors import InputError, LimitError
from corc_core.limits import MAX_WINDOWS, check_customer_count
from corc_core.model.columns import ALWAYS
from corc_core.model.data import Profile
from corc_core.model.instance import Instance
from corc_core.model.stops import STOP_NUMBERS, STOP_TEXTS, STOP_WORDS
from corc_core.protocol.codecs.details import DetailsDecoder, decode_unplaced, encode_details, encode_unplaced
from corc_core.protocol.codecs.fleets import decode_clock, decode_fleet, encode_clock, encode_type
from corc_core.stubs import model_pb2
from corc_core.travel.distances import Rounding
from corc_core.travel.matrix import fits_single
from corc_core.travel.roads.router import DEFAULT_SNAP_LIMIT
from corc_core.travel.roads.source import Roads
from corc_core.travel.roads.vehicle import CAR, RoadVehicle

PIECE_BYTES = 1 << 20
# The message's lists of numbers.
COLUMNS = [
    field.name
    for field in model_pb2.Instance.DESCRIPTOR.fields
    if field.is_repeated and field.type in (field.TYPE_DOUBLE, field.TYPE_UINT32)
]
SETTINGS = ("fewest_vehicles", "use_all_vehicles", "balance", "change_cost")
Part = TypeVar("Part", bound=Message)


def encode_rounding(rounding: Rounding) -> str:
    return f"ROUNDING_{rounding.name}"


def decode_rounding(number: int) -> Rounding | None:
    if number not in model_pb2.Rounding.values():
        raise InputError(f"{number} is not a rounding")
    return Rounding[model_pb2.Rounding.Name(number).removeprefix("ROUNDING_")] if number else None


def encode_roads(roads: Roads) -> model_pb2.Roads:
    return model_pb2.Roads(
        map_key=roads.map_key,
        map_name=roads.map_name,
        osrm=roads.osrm,
        snap_limit=roads.snap_limit,
        servers=dict(roads.servers),
        profile=roads.vehicle.profile * (roads.vehicle != CAR),
        size=roads.vehicle[1:] * roads.vehicle.has_size,
    )


def decode_roads(message: model_pb2.Roads) -> Roads:
    limit = message.snap_limit if message.HasField("snap_limit") else DEFAULT_SNAP_LIMIT
    servers, vehicle = tuple(message.servers.items()), RoadVehicle.of(message.profile, *message.size[:4])
    return Roads(message.map_key, message.osrm, limit, message.map_name, servers=servers, vehicle=vehicle)


def encode_instance(instance: Instance) -> Iterator[model_pb2.Instance]:
    tables = {"packed_matrix": instance.matrix, "packed_duration_matrix": instance.duration_matrix}
    if instance.matrix is instance.duration_matrix:
        del tables["packed_matrix"]
    single = instance.matrix is not None and all(fits_single(table) for table in tables.values() if table is not None)
    yield model_pb2.Instance(
        name=instance.name,
        rounding=encode_rounding(instance.rounding),
        unserved_penalty=instance.unserved_penalty,
        packed_as_float32=single,
        depots=instance.depots if instance.depots > 1 else None,
        clock=encode_clock(instance.clock) if instance.clock else None,
        roads=encode_roads(instance.roads) if instance.roads else None,
        load_kinds=instance.load_kinds,
        serve_most_stops=instance.serve_most == "stops",
        **{name: getattr(instance, name) for name in SETTINGS},
        detail_roles=[{"role": role, "headers": headers} for role, headers in instance.details.roles.items()],
        not_planned=[{"status": status, "rows": rows} for status, rows in instance.not_planned.items()],
    )
    yield from (model_pb2.Instance(fleet=batch) for batch in _batches(map(encode_type, instance.fleet.types)))
    for name in STOP_WORDS:
        sets = (model_pb2.Skills(words=sorted(words)) for words in getattr(instance, name) or ())
        yield from (model_pb2.Instance(**dict[str, Any]({name: batch})) for batch in _batches(sets))
    for name, column in _columns(instance).items():
        for start in range(0, column.size, PIECE_BYTES // 8):
            yield model_pb2.Instance(**{name: column[start : start + PIECE_BYTES // 8].tolist()})
    for name in ("ids", *STOP_TEXTS):
        if (texts := getattr(instance, name)) is not None:
            step = max(PIECE_BYTES // (4 * max(map(len, texts)) + 4), 1)
            yield from (model_pb2.Instance(**{name: texts[at : at + step]}) for at in range(0, len(texts), step))
    for name, table in tables.items():
        for rows in _packed_rows(table, "<f4" if single else "<f8"):
            yield model_pb2.Instance(**dict[str, Any]({name: [rows]}))
    for profile in instance.profiles:
        for name, table in (("packed_matrix", profile.matrix), ("packed_duration_matrix", profile.duration_matrix)):
            for rows in _packed_rows(table, "<f8"):
                yield model_pb2.Instance(profiles=[{"name": profile.name, name: rows}])
    yield from (model_pb2.Instance(details=[piece]) for piece in encode_details(instance.details, PIECE_BYTES))
    yield from (model_pb2.Instance(unplaced=batch) for batch in _batches(map(encode_unplaced, instance.unplaced)))
    for key, text in instance.annotations.items():
        for start in range(0, max(len(text), 1), PIECE_BYTES // 4):
            yield model_pb2.Instance(annotations=[{"key": key, "text": text[start : start + PIECE_BYTES // 4]}])


def _columns(instance: Instance) -> dict[str, np.ndarray]:
    """The lists of numbers to send. Matrices go packed instead."""
    columns = {name: getattr(instance, name, None) for name in COLUMNS if "matrix" not in name}
    if instance.coordinates is not None:
        axes = ("longitudes", "latitudes") if instance.geographic else ("x", "y")
        columns |= zip(axes, instance.coordinates.T, strict=True)
    if (windows := instance.windows) is not None:
        columns |= {"window_starts": windows[:, :, 0], "window_ends": windows[:, :, 1]}
        columns["window_counts"] = np.full(len(windows), windows.shape[1]) if windows.shape[1] > 1 else None
    return {name: column.ravel() for name, column in columns.items() if column is not None}


def _batches(messages: Iterable[Part]) -> Iterator[list[Part]]:
    batch, size = list[Part](), 0
    for message in messages:
        batch.append(message)
        if (size := size + message.ByteSize() + 8) > PIECE_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _packed_rows(table: Floats | None, dtype: str) -> Iterator[bytes]:
    if table is not None:
        step = max(PIECE_BYTES // (8 * len(table)), 1)
        yield from (table[start : start + step].astype(dtype).tobytes() for start in range(0, len(table), step))


class InstanceDecoder:
    """Takes an instance piece by piece, so that no piece has to be kept."""

    def __init__(self) -> None:
        self._columns: dict[str, list[Floats]] = {name: [] for name in COLUMNS}
        self._ids: list[str] = []
        self._packed: dict[str, bytearray] = defaultdict(bytearray)
        self._profiles: dict[str, tuple[bytearray, bytearray]] = defaultdict(lambda: (bytearray(), bytearray()))
        self._details = DetailsDecoder()
        self._rest = model_pb2.Instance()

    def add(self, piece: model_pb2.Instance) -> None:
        for field, value in piece.ListFields():
            if field.name in self._columns:
                self._columns[field.name].append(np.array(value[:], np.float64))
            elif field.name == "ids":
                self._ids += value[:]
            elif field.name in ("packed_matrix", "packed_duration_matrix"):
                self._packed[field.name.removeprefix("packed_")] += b"".join(value)
            elif field.name == "details":
                self._details.add(value)
            elif field.name == "profiles":
                for profile in value:
                    self._profiles[profile.name][0].extend(profile.packed_matrix)
                    self._profiles[profile.name][1].extend(profile.packed_duration_matrix)
            else:
                self._rest.MergeFrom(model_pb2.Instance(**{field.name: value}))
        check_customer_count(max(sum(map(len, self._columns["demands"])), len(self._ids)) - 1)

    def instance(self) -> Instance:
        columns = {name: np.concatenate(parts) for name, parts in self._columns.items() if parts}
        demands, rest = columns.get("demands", np.empty(0)), self._rest
        xy, lon_lat = _pair(columns, "x", "y"), _pair(columns, "longitudes", "latitudes")
        if xy is not None and lon_lat is not None:
            raise InputError("give x and y, or latitudes and longitudes, not both")
        size, packed_type = None if "places" in columns else len(demands), "<f4" if rest.packed_as_float32 else "<f8"
        matrix, durations = (
            _table(name, columns.get(name), self._packed[name], packed_type, size)
            for name in ("matrix", "duration_matrix")
        )
        great_circle = lon_lat is not None and matrix is None and durations is None
        has_setups, in_seconds = "setup_durations" in columns, lon_lat is not None or durations is not None
        if has_setups and not rest.HasField("clock"):
            rest.clock.in_seconds, rest.clock.setup_in_window = in_seconds, True
        annotations: dict[str, str] = defaultdict(str)
        for annotation in rest.annotations:
            annotations[annotation.key] += annotation.text
        return Instance(
            demands=demands,
            fleet=decode_fleet(rest.fleet),
            coordinates=xy if lon_lat is None else lon_lat,
            geographic=lon_lat is not None,
            matrix=matrix,
            rounding=decode_rounding(rest.rounding) or (Rounding.NEAREST if great_circle else Rounding.NONE),
            ids=self._ids or None,
            service_times=columns.get("service_times"),
            unserved_penalty=rest.unserved_penalty if rest.HasField("unserved_penalty") else None,
            name=rest.name,
            depots=rest.depots or 1,
            places=columns["places"].astype(np.int64) if "places" in columns else None,
            duration_matrix=durations,
            profiles=tuple(_profile(name, *packed, size) for name, packed in self._profiles.items()),
            clock=decode_clock(rest.clock, has_setups=has_setups) if rest.HasField("clock") else None,
            roads=decode_roads(rest.roads) if rest.HasField("roads") else None,
            windows=_windows(columns),
            load_kinds=tuple(rest.load_kinds),
            serve_most="stops" if rest.serve_most_stops else "demand",
            annotations=dict(annotations),
            details=self._details.details(rest.detail_roles),
            unplaced=list(map(decode_unplaced, rest.unplaced)),
            not_planned={entry.status: entry.rows for entry in rest.not_planned},
            **dict[str, Any]({name: _per_stop(name, columns, len(demands)) for name in ("more_demands", "pickups")}),
            **{name: [each.words for each in getattr(rest, name)] or None for name in STOP_WORDS},  # type: ignore[arg-type]
            **dict[str, Any]({name: getattr(rest, name) or None for name in STOP_TEXTS}),
            **{field.name: value for field, value in rest.ListFields() if field.name in SETTINGS},
            **dict[str, Any]({field.name: columns.get(field.name) for field in STOP_NUMBERS}),
        )


def _table(name: str, entries: Floats | None, packed: bytearray, dtype: str, size: int | None) -> Floats | None:
    """With no `size`, stops share places, and any square will do."""
    if packed:
        if entries is not None or len(packed) % np.dtype(dtype).itemsize:
            raise InputError(f"give either {name} or packed_{name}, and the latter in whole floats")
        entries = np.frombuffer(packed, dtype)
    if entries is None:
        return None
    what, size = ("demands", size) if size is not None else ("places", math.isqrt(len(entries)))
    if len(entries) != size * size:
        raise InputError(f"with {size} {what}, the {name} needs {size * size:,} entries, not {len(entries):,}")
    return entries.reshape(size, size)


def _profile(name: str, lengths: bytearray, times: bytearray, size: int | None) -> Profile:
    matrix = _table("matrix", None, lengths or times, "<f8", size)
    if matrix is None:
        raise InputError(f"the profile {name!r} has no matrix")
    return Profile(name, matrix, _table("duration_matrix", None, times, "<f8", size))


def _pair(columns: dict[str, Floats], first: str, second: str) -> Floats | None:
    if len(columns.get(first, ())) != len(columns.get(second, ())):
        raise InputError(f"{first} and {second} differ in length")
    return np.column_stack((columns[first], columns[second])) if first in columns else None


def _per_stop(name: str, columns: dict[str, Floats], stops: int) -> Floats | None:
    if name in columns and (not stops or len(columns[name]) % stops):
        raise InputError(f"{name} must have as many numbers for each of the {stops} stops")
    return columns[name].reshape(stops, -1) if name in columns else None


def _windows(columns: dict[str, Floats]) -> Floats | None:
    pairs = _pair(columns, "window_starts", "window_ends")
    if "window_counts" not in columns:
        return pairs
    counts = columns["window_counts"].astype(np.int64)
    if counts.sum() != len(columns.get("window_starts", ())):
        raise InputError("window_counts must add up to the number of window_starts")
    if counts.max() > MAX_WINDOWS:
        raise LimitError(f"{counts.max()} windows for one stop is over the limit of {MAX_WINDOWS}")
    if pairs is None:
        return None
    own = offsets_of(counts)[:-1, None] + np.minimum(np.arange(counts.max()), counts[:, None] - 1)
    return np.where(counts[:, None, None] > 0, pairs[own], ALWAYS)
