"""A plan as it was handed out: by ids, so that it outlasts changes to the orders and the fleet."""

import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.evaluation.rules import is_valid
from corc_core.jobs.history import History, StopLoad, Visit, encode_visit
from corc_core.jobs.plan import Change, Plan
from corc_core.jobs.reason import Reason
from corc_core.model.instance import Instance
from corc_core.model.lowering import all_demands
from corc_core.model.stops import STOP_NUMBERS, STOP_TEXTS, STOP_WORDS

CHECKSUM_BITS = 20


class RecordedRoute(NamedTuple):
    """Without `visits`, its times are not known. `load` is what it delivers of the first kind."""

    vehicle: str
    stops: Sequence[str]
    reloads: Sequence[int] = ()
    departure: float = math.inf
    finish: float = math.inf
    visits: Sequence[Visit] = ()
    load: float | None = None


@dataclass(frozen=True, eq=False)
class OrderSnapshot:
    """For each stop on a plan's routes: a checksum of its load and its address, and the amounts of `StopLoad`."""

    ids: Sequence[str] = ()
    checksums: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    from_depot: Floats = field(default_factory=lambda: np.zeros((0, 1)))
    picked_up: Floats = field(default_factory=lambda: np.zeros((0, 1)))

    @classmethod
    def from_plan(cls, plan: Plan) -> "OrderSnapshot":
        instance, rows = plan.instance, plan.tours.stops
        ids, demands = instance.ids_of(rows), all_demands(instance)[rows]
        pickups = 0 * demands if instance.pickups is None else instance.pickups[rows]
        fetched = {each.stop for each in plan.running.transfers} if plan.running else ()
        is_shipped = np.isin(rows, instance.ties.deliveries)
        if fetched:
            is_shipped &= np.array([stop not in fetched for stop in ids], np.bool_)
        shipped = demands * is_shipped[:, None]
        return cls(ids, compute_checksums(instance, rows), demands - shipped, pickups - shipped)

    @cached_property
    def indices(self) -> dict[str, int]:
        return {stop: index for index, stop in enumerate(self.ids)}

    def get_load(self, stop: str) -> StopLoad | None:
        index = self.indices.get(stop)
        return None if index is None else StopLoad(self.from_depot[index].tolist(), self.picked_up[index].tolist())

    def to_data(self) -> dict[str, Any]:
        """Without `ids`, which the routes have."""
        loads = {name: getattr(self, name) for name in ("from_depot", "picked_up")}
        columns = {name: [_compact(column) for column in load.T] for name, load in loads.items() if load.any()}
        return {"checksums": self.checksums.tolist(), "load_kind_count": self.from_depot.shape[1], **columns}

    @classmethod
    def from_data(cls, data: Mapping[str, Any], ids: Sequence[str]) -> "OrderSnapshot":
        zeros = np.zeros((data["load_kind_count"], len(ids)))
        loads = (
            np.array(data.get(name, zeros), np.float64).reshape(zeros.shape).T for name in ("from_depot", "picked_up")
        )
        return cls(ids, np.array(data["checksums"], np.int64).reshape(len(ids)), *loads)


@dataclass(frozen=True, eq=False)
class Record:
    """`at` and `changes` are those of its last replanning."""

    routes: Sequence[RecordedRoute]
    unserved: Mapping[str, Reason] = field(default_factory=dict)
    at: float | None = None
    changes: list[Change] | None = None
    history: History = field(default_factory=History)
    snapshot: OrderSnapshot = field(default_factory=OrderSnapshot)

    @classmethod
    def from_plan(cls, plan: Plan) -> "Record":
        routes = [
            RecordedRoute(each.vehicle, each.stops, each.reloads, each.departure or 0, each.return_ or 0, each.visits)
            for each in plan.each_route()
        ]
        rows = plan.left_out.tolist()
        unserved = {plan.instance.id_of(row): plan.reasons.get(row, Reason.NOT_IN_PLAN) for row in rows}
        at, history = plan.running.at if plan.running else None, plan.dispatch_history
        if history is None:
            is_verified = at is None and bool(is_valid(plan.instance.problem, plan.tours, plan.measures).all())
            history = History(input_checksum=compute_input_checksum(plan.instance), is_verified=is_verified)
        return cls(routes, unserved, at, plan.changes, history, OrderSnapshot.from_plan(plan))

    def to_data(self) -> dict[str, Any]:
        """In types that `json` takes."""
        return {
            "routes": [(*each[:5], list(map(encode_visit, each.visits))) for each in self.routes],
            "unserved": dict(self.unserved),
            "at": self.at,
            "changes": None if self.changes is None else list(map(asdict, self.changes)),
            "history": self.history.to_data(),
            "snapshot": {"ids": self.snapshot.ids, **self.snapshot.to_data()},
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Record":
        """The inverse of `to_data`."""
        return cls(
            [RecordedRoute._make((*each[:5], [Visit(*visit) for visit in each[5]], None)) for each in data["routes"]],
            {stop: Reason(reason) for stop, reason in data["unserved"].items()},
            data["at"],
            None if data["changes"] is None else [Change(**each) for each in data["changes"]],
            History.from_data(data["history"]),
            OrderSnapshot.from_data(data["snapshot"], data["snapshot"]["ids"]),
        )


def encode_replanning_data(plan: Plan) -> dict[str, Any]:
    """What a plan's file carries for replanning. It is valid only beside the same stops in the same order."""
    snapshot = OrderSnapshot.from_plan(plan)
    history = {"history": plan.dispatch_history.to_data()} if plan.dispatch_history else {}
    return {"stops_checksum": _compute_ids_checksum(snapshot.ids), **snapshot.to_data(), **history}


def decode_replanning_data(data: Mapping[str, Any], routes: Sequence[RecordedRoute]) -> tuple[History, OrderSnapshot]:
    """If `routes` were edited since, their stops have no snapshot, and they replace the versions in the history."""
    history = History.from_data(data["history"]) if "history" in data else History()
    ids = [stop for route in routes for stop in route.stops]
    if data["stops_checksum"] == _compute_ids_checksum(ids):
        return history, OrderSnapshot.from_data(data, ids)
    return replace(history, versions={}, is_verified=False), OrderSnapshot()


def convert_gaps_to_waits(routes: Sequence[RecordedRoute], at: float | None) -> list[RecordedRoute]:
    """For a plan that was replanned `at` some time and stored without events.

    A leg that began by then may include a delay that no event explains. As a planned wait, it is kept.
    """
    converted = []
    for route in routes:
        visits, start, departure = list[Visit](), route.departure, route.departure
        for visit in route.visits:
            is_past = at is not None and start <= at and visit.kind != "break"
            visits.append(replace(visit, arrival=departure) if is_past else visit)
            start, departure = visit.start, visit.departure
        converted.append(route._replace(visits=visits))
    return converted


def compute_input_checksum(instance: Instance) -> int:
    """Of what decides whether and when a stop can be served."""
    types = [replace(kind, delay=0, at=None, details={}, skills=()) for kind in instance.fleet.types]
    skills = [sorted(kind.skills) for kind in instance.fleet.types]
    words = [[sorted(each) for each in getattr(instance, name) or ()] for name in STOP_WORDS]
    texts = [getattr(instance, name) for name in STOP_TEXTS if name != "status"]
    settings = instance.clock, instance.roads, instance.rounding, instance.geographic
    checksum = zlib.crc32(repr((types, skills, words, texts, settings)).encode())
    names = ("demands", "more_demands", "pickups", "windows", "coordinates", "places", "matrix", "duration_matrix")
    columns = [getattr(instance, name) for name in (*names, *(each.name for each in STOP_NUMBERS if each.is_rule))]
    for column in (*columns, *(matrix for profile in instance.profiles for matrix in profile[1:])):
        if column is not None:
            checksum = zlib.crc32(np.ascontiguousarray(column, np.float64).data, checksum)
    return checksum


def compute_checksums(instance: Instance, rows: Ints) -> Ints:
    """Of each stop's load and position, and of its address where it has one."""
    blank = np.zeros((len(instance.demands), 0))
    tables = (all_demands(instance), instance.pickups, instance.coordinates)
    sums = np.zeros(len(rows), np.uint64)
    for number, table in enumerate(tables):
        for index, column in enumerate((blank if table is None else table)[rows].T):
            bits = np.ascontiguousarray(column + 0.0, np.float64).view(np.uint64)
            sums += (bits ^ (bits >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15 + 2 * (16 * number + index) ** 9)
    if "address" in instance.details.roles:
        addresses = instance.details.in_role("address", rows)
        sums += np.array([zlib.crc32(text.encode()) << 32 for text in addresses], np.uint64)
    return (sums >> np.uint64(64 - CHECKSUM_BITS)).astype(np.int64)


def _compute_ids_checksum(ids: Sequence[str]) -> int:
    return zlib.crc32("\0".join(ids).encode(errors="replace"))


def _compact(column: Floats) -> list[float]:
    return (column.astype(np.int64) if (column == np.rint(column)).all() else column).tolist()
