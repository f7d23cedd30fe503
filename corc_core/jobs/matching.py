"""Match a plan to an instance by ids, so that removing, adding or reordering stops or vehicles shifts nothing."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from corc_core.evaluation.names import NUMBERS, Names
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes

MAX_CACHED_NAMES = 100_000
MOST_SHOWN = 60  # characters of an id


class NamedRoute(NamedTuple):
    """A vehicle and stops, each by its id or else by its number. `reloads` are the positions that follow one."""

    vehicle: str | int
    stops: Sequence[str | int]
    reloads: Iterable[int] = ()


@dataclass(frozen=True, eq=False)
class RoutesOf(Routes):
    """Routes that know which instance their numbers refer to."""

    instance: Instance = field(kw_only=True)


@dataclass(frozen=True)
class Ids(Names):
    """Names things as the matched plan did, also those that the instance lacks."""

    stop_ids: list[str]
    vehicle_ids: dict[int, str]

    def stop_id(self, place: int) -> str:
        return self.stop_ids[place] if 0 <= place < len(self.stop_ids) else str(place)

    def vehicle_id(self, vehicle: int) -> str:
        return self.vehicle_ids.get(vehicle) or super().vehicle_id(vehicle)

    def stop(self, place: int) -> str:
        return _quoted(self.stop_id(place))

    def vehicle(self, vehicle: int) -> str:
        return _quoted(self.vehicle_id(vehicle))

    def route(self, vehicle: int) -> str:
        return f"the route of vehicle {self.vehicle(vehicle)}"

    def unknown_vehicle(self, vehicle: int, fleet_size: int) -> str:
        return f"the fleet has no vehicle {self.vehicle(vehicle)}"


def match_plan(instance: Instance, plan: Plan | Routes) -> tuple[Routes, Names]:
    """A plan's routes in the numbers of `instance`, which need not be the one that it was made for.

    Stops go by position only if one of the two instances has no ids, and vehicles likewise.
    """
    routes = plan.tours if isinstance(plan, Plan) else plan
    source = plan.instance if isinstance(plan, Plan | RoutesOf) else instance
    if source is instance:
        return routes, NUMBERS
    old, pair = NUMBERS.in_units_of(source), (source, instance)
    by_stop_id = all(each.ids is not None for each in pair)
    by_vehicle_id = all(any(kind.id or kind.date for kind in each.fleet.types) for each in pair)
    if not (by_stop_id or by_vehicle_id):
        return routes, NUMBERS
    named = (
        NamedRoute(
            old.vehicle_id(vehicle) if by_vehicle_id else vehicle,
            list(map(old.stop_id, stops.tolist())) if by_stop_id else stops.tolist(),
            routes.reloads_of(index).tolist(),
        )
        for index, (vehicle, stops) in enumerate(routes)
    )
    return match_by_id(instance, named)


def match_by_id(
    instance: Instance, named: Iterable[NamedRoute], find_vehicle: Callable[[str], int | None] | None = None
) -> tuple[Routes, Names]:
    """The routes in the instance's numbers, unverified, and the names to report their faults in.

    An id that the instance lacks gets a number beyond its last.
    """
    rows = {name: row for row, name in enumerate(instance.ids_of(np.arange(len(instance.demands))))}
    find_vehicle, unknown = find_vehicle or create_vehicle_lookup(instance), dict[str, int]()
    paths, vehicle_ids, reloads = [], {}, list[bool]()
    for vehicle, stops, marked in named:
        if isinstance(vehicle, str):
            if (number := find_vehicle(vehicle)) is None:
                number = unknown.setdefault(vehicle, len(instance.problem.vehicles) + len(unknown))
            vehicle_ids[number], vehicle = vehicle, number
        paths.append((vehicle, [rows.setdefault(stop, len(rows)) if isinstance(stop, str) else stop for stop in stops]))
        reloads += map((set(marked) - {0}).__contains__, range(len(stops))) if marked else [False] * len(stops)
    routes = replace(Routes.from_lists(paths), reloads=np.array(reloads) if any(reloads) else None)
    return routes, Ids(list(rows), vehicle_ids)


def create_vehicle_lookup(instance: Instance) -> Callable[[str], int | None]:
    """The inverse of `Fleet.name_of`, without a table of millions of names."""
    fleet = instance.fleet
    dated = {f"({date})": date for date in fleet.dates}
    types: dict[tuple[str, str], tuple[int, int | None]] = {}
    for kind, first in zip(fleet.types, fleet.first_vehicles.tolist(), strict=True):
        for date in {kind.date, kind.date * fleet.spans_days}:
            types.setdefault((kind.id, date), (first, kind.count))

    @lru_cache(MAX_CACHED_NAMES)
    def number_of(name: str) -> int | None:
        undated, _, day = name.rpartition(" ")
        undated, date = (undated, dated[day]) if day in dated else (name, "")
        stem, _, digits = undated.rpartition("-")
        # `van` and `van-1` are one vehicle, so that it keeps its route when the number of vans changes.
        readings = [(undated, 1)] + ([(stem, int(digits))] if digits.isdecimal() and len(digits) < 10 else [])
        for id_, number in readings:
            first, count = types.get((id_, date), (0, 0))
            if id_ and 0 < number <= (number if count is None else count):
                return first + number - 1
            vehicle = fleet.first_of_day.get(date, 0) + number - 1
            if not id_ and 0 <= vehicle < (fleet.size or vehicle + 1) and fleet.undated_name_of(vehicle) == undated:
                return vehicle
        return None

    return number_of


def _quoted(name: str) -> str:
    return repr(name if len(name) <= MOST_SHOWN else f"{name[:MOST_SHOWN]}...")
