"""A partition's problem and routes, as packed arrays."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from corc_core.model.problem import Needs, Problem
from corc_core.model.routes import Routes
from corc_core.model.vehicles import COLUMNS, Vehicles, new_kinds
from corc_core.protocol.codecs.instances import decode_roads, decode_rounding, encode_roads, encode_rounding
from corc_core.protocol.codecs.tables import TablesIn, TablesOut
from corc_core.stubs import workers_pb2 as wire
from corc_core.travel.distances import Rounding, Speed
from corc_core.travel.interface import Travel
from corc_core.travel.matrix import MatrixTravel
from corc_core.travel.matrix_view import MatrixView
from corc_core.travel.roads.travel import RoadTravel
from corc_core.travel.straight import StraightTravel

SWITCHES = [field.name for field in fields(Problem) if field.type is bool]


def encode_problem(problem: Problem, tables: TablesOut | None = None) -> wire.Subproblem:
    vehicles = problem.vehicles
    return wire.Subproblem(
        profiles=[_encode_travel(travel, tables) for travel in problem.profiles],
        places=pack(problem.places, "<i4"),
        demands=pack(problem.demands, "<i8"),
        service_times=pack(problem.service, "<f8"),
        needs={name: encode_array(column) for name, column in problem.needs.columns.items()},
        vehicle_table={name: encode_array(vehicles.table[name]) for name in COLUMNS if vehicles.uses(name)},
        vehicle_kinds=pack(vehicles.kinds, "<i4"),
        qualified=None if problem.qualified is None else encode_array(problem.qualified),
        penalty=problem.penalty,
        traffic=None if problem.traffic is None else encode_array(problem.traffic),
        **{name: getattr(problem, name) for name in SWITCHES},
    )


def decode_problem(message: wire.Subproblem, tables: TablesIn | None = None) -> Problem:
    """Raises on a rule that it does not know."""
    kinds = unpack(message.vehicle_kinds, "<i4")
    table = new_kinds(int(kinds.max(initial=-1)) + 1)
    for name, column in message.vehicle_table.items():
        table[name] = decode_array(column)
    return Problem(
        profiles=tuple(_decode_travel(travel, tables or TablesIn()) for travel in message.profiles),
        places=unpack(message.places, "<i4"),
        demands=unpack(message.demands, "<i8"),
        service=unpack(message.service_times, "<f8"),
        vehicles=Vehicles(table, kinds),
        penalty=message.penalty if message.HasField("penalty") else None,
        needs=Needs(**{name: decode_array(column) for name, column in message.needs.items()}),
        qualified=decode_array(message.qualified) if message.HasField("qualified") else None,
        traffic=decode_array(message.traffic) if message.HasField("traffic") else None,
        **{name: getattr(message, name) for name in SWITCHES},
    )


def encode_routes(routes: Routes) -> wire.PackedRoutes:
    return wire.PackedRoutes(
        vehicles=pack(routes.vehicles, "<i4"),
        sizes=pack(routes.sizes, "<i4"),
        stops=pack(routes.stops, "<i4"),
        reloads=None if routes.reloads is None else pack(routes.reloads, "u1"),
    )


def decode_routes(message: wire.PackedRoutes) -> Routes:
    vehicles, sizes, stops = (unpack(column, "<i4") for column in (message.vehicles, message.sizes, message.stops))
    return Routes(vehicles, sizes, stops, unpack(message.reloads, "u1") > 0 if message.reloads else None)


def _encode_travel(travel: Travel, tables: TablesOut | None) -> wire.Travel:
    if isinstance(travel, MatrixView):
        assert tables, "a view is sent in pieces"
        whole = {name: getattr(travel.whole, name) for name in ("matrix", "duration_matrix")}
        ahead: dict[str, Any] = {
            name: tables.refer_to(travel, table) for name, table in whole.items() if table is not None
        }
        return wire.Travel(rounding=encode_rounding(travel.rounding), **travel.speed._asdict(), **ahead)
    if isinstance(travel, RoadTravel):
        roads = travel.roads
        return wire.Travel(roads=encode_roads(roads), lon_lat=encode_array(travel.lon_lat), memory=roads.memory)
    assert isinstance(travel, StraightTravel | MatrixTravel)
    arrays: dict[str, Any] = {name: getattr(travel, name, None) for name in ("points", "matrix", "duration_matrix")}
    arrays = {name: encode_array(array) for name, array in arrays.items() if array is not None}
    return wire.Travel(rounding=encode_rounding(travel.rounding), **travel.speed._asdict(), **arrays)


def _decode_travel(message: wire.Travel, tables: TablesIn) -> Travel:
    if message.HasField("roads"):
        return RoadTravel(replace(decode_roads(message.roads), memory=message.memory), decode_array(message.lon_lat))
    rounding = decode_rounding(message.rounding) or Rounding.NONE
    speed = Speed(message.distance_per_time, message.whole_seconds)
    if not message.HasField("matrix"):
        return StraightTravel(decode_array(message.points), rounding, speed)
    decode = tables.array if message.matrix.table else decode_array
    durations = decode(message.duration_matrix) if message.HasField("duration_matrix") else None
    return MatrixTravel(decode(message.matrix), durations, rounding, speed)


def encode_array(array: np.ndarray) -> wire.Array:
    return wire.Array(type=array.dtype.str, shape=array.shape, data=array.tobytes())


def decode_array(message: wire.Array) -> np.ndarray:
    return unpack(message.data, message.type).reshape(message.shape)


def pack(array: np.ndarray, dtype: str) -> bytes:
    return array.astype(dtype, copy=False).tobytes()


def unpack(data: bytes, dtype: str) -> np.ndarray:
    # Writable, since Numba would compile everything again for a read-only array.
    return np.frombuffer(bytearray(data), dtype)
