"""From an instance, in the user's terms, to a problem, in the solvers'."""

from collections.abc import Iterable
from operator import attrgetter
from typing import Any

import numpy as np

from corc_core.arrays import Bools, Floats, Ints, first_alike
from corc_core.model import prices, units
from corc_core.model.clock import CLOCK_FIELDS, HOUR
from corc_core.model.data import InstanceData
from corc_core.model.fields import Field, Role, Unit
from corc_core.model.fleet import VEHICLE_NUMBERS, VehicleType
from corc_core.model.problem import Needs, Problem
from corc_core.model.stops import STOP_NUMBERS
from corc_core.model.terminals import Terminals
from corc_core.model.ties import Qualifications, Ties
from corc_core.model.vehicles import ANY_NUMBER, Vehicles, new_kinds
from corc_core.travel.distances import Speed, points_on_earth
from corc_core.travel.interface import NOWHERE, Travel
from corc_core.travel.matrix import MatrixTravel
from corc_core.travel.roads.travel import RoadTravel
from corc_core.travel.straight import StraightTravel
from corc_core.travel.traffic import traffic_table

# An unlimited fleet at several depots has this many vehicles at most, or else one for each customer.
MOST_UNLIMITED_VEHICLES = 2_000_000
# A stop of higher priority may displace so many promised ones. The weights that express this stay below the second.
MAX_DISPLACED_STOPS, MAX_PROMISE_WEIGHT = 16, 2**24


def load_scales(instance: InstanceData) -> tuple[int, ...]:
    """For each kind of load, the power of ten that makes its amounts whole."""
    demands, capacities = all_demands(instance), _capacities(instance, instance.fleet.types)
    amounts = demands if instance.pickups is None else np.concatenate((demands, instance.pickups))
    return tuple(units.load_scale(amounts[:, kind], capacities[:, kind]) for kind in range(demands.shape[1]))


def problem_of(instance: InstanceData, terminals: Terminals, ties: Ties, load_scales: tuple[int, ...]) -> Problem:
    """Loads become whole units, names become numbers, and depots' hours become their vehicles'."""
    scales, clock, fleet, entries = np.array(load_scales), instance.clock, instance.fleet, len(terminals.starts)
    types, customers = fleet.types * (entries if fleet.size is None else 1), max(instance.customers, 1)
    size = fleet.size or max(min(customers * entries, MOST_UNLIMITED_VEHICLES), customers, entries)
    places, (demands, loads) = _places(instance, terminals), _loads(instance, ties, scales)
    who = Qualifications.of(instance, types, terminals.entries(np.arange(size)))
    service = _stop_column(instance, Field(name="service_times"))
    needs: dict[str, Any] = {field.name: _stop_column(instance, field) for field in STOP_NUMBERS if field.is_rule}
    needs |= {"windows": instance.windows, **loads, **who.needs, **ties.needs(instance)}
    needs |= prices.lateness_needs(instance) | _lower_ride_limits(needs, ties, demands)
    if "preferred" in needs:
        needs["change_cost"] = (needs["preferred"] > 0) * prices.change_cost(instance)
    _settle_worth(needs, ties)
    table = _kinds(instance, types, scales)
    for name, rows in (("start", terminals.starts), ("end", terminals.ends)):
        table[name] = np.where(rows == NOWHERE, NOWHERE, places[rows])
    prices.add_penalties(table, instance, types)
    _add_depot_hours(table, instance, types, terminals)
    _add_reload_depots(table, instance, types, places, has_goods=bool(demands.any()))
    table = table[who.entries]
    table["skills"] = who.held
    return Problem(
        profiles=_profiles(instance, terminals),
        places=places[: len(demands)],
        demands=np.ascontiguousarray(demands[:, 0]),
        service=np.zeros(len(demands)) if service is None else service,
        vehicles=Vehicles.of(table, who.of_vehicles),
        penalty=None if instance.unserved_penalty is None else instance.unserved_penalty / load_scales[0],
        depots=instance.depots,
        needs=Needs(**needs),
        qualified=who.qualified,
        timed=clock is not None,
        count_stops=instance.serve_most == "stops",
        traffic=traffic_table(clock.traffic, daily=clock.in_seconds) if clock and clock.traffic else None,
        **{each.name: getattr(clock, each.name) for each in CLOCK_FIELDS if clock and each.role == Role.MODIFIER},
    )


def all_demands(instance: InstanceData) -> Floats:
    """A column for each kind of load."""
    more = instance.more_demands
    return instance.demands[:, None] if more is None else np.column_stack((instance.demands, more))


def _loads(instance: InstanceData, ties: Ties, scales: Ints) -> tuple[Ints, dict[str, Ints | None]]:
    """What is loaded at a depot, and the columns of `Needs`. A shipment's load is `carried`, and in no other."""
    demands, carried = units.demand_units(all_demands(instance), scales), None
    pickups = None if instance.pickups is None else units.demand_units(instance.pickups, scales)
    if len(ties.pickups) and pickups is not None:
        carried = np.zeros_like(demands)
        carried[ties.pickups], carried[ties.deliveries] = demands[ties.deliveries], -demands[ties.deliveries]
        demands[ties.deliveries] = pickups[ties.pickups] = 0
        pickups = pickups if pickups.any() else None
    more = demands[:, 1:].copy() if len(scales) > 1 else None
    return demands, {"more_demands": more, "pickups": pickups, "carried": carried}


def _lower_ride_limits(needs: dict[str, Any], ties: Ties, demands: Ints) -> dict[str, Floats | None]:
    """`max_ride` is kept at both ends of a shipment and at a plain delivery. A plain pickup has `max_return_ride`."""
    if (limits := needs["max_ride"]) is None:
        return {}
    limits[ties.pickups] = limits[ties.deliveries] = np.minimum(limits[ties.pickups], limits[ties.deliveries])
    collects = np.zeros(len(limits), np.bool_) if needs["pickups"] is None else needs["pickups"].any(axis=1)
    columns = {
        "max_ride": np.where(collects & ~demands.any(axis=1), np.inf, limits),
        "max_return_ride": np.where(collects, limits, np.inf),
    }
    return {name: column if np.isfinite(column).any() else None for name, column in columns.items()}


def _settle_worth(needs: dict[str, Any], ties: Ties) -> None:
    """A prize at one end of a shipment makes it optional. What is aboard comes before all that is not."""
    if (prizes := needs["prizes"]) is not None:
        for own, other in ((ties.pickups, ties.deliveries), (ties.deliveries, ties.pickups)):
            prizes[own[np.isnan(prizes[own]) & ~np.isnan(prizes[other])]] = 0
    if (promised := needs.pop("promised")) is not None:
        needs["priorities"] = _weigh_promises(
            0 * promised if needs["priorities"] is None else needs["priorities"], promised > 0
        )
    if needs["aboard"] is not None:
        aboard = needs["aboard"] > 0
        priorities = 0 * needs["aboard"] if needs["priorities"] is None else needs["priorities"]
        needs["priorities"] = np.where(aboard, 1 + priorities[~aboard].sum(), priorities)


def _weigh_promises(priorities: Ints, is_promised: Bools) -> Ints:
    """Weights such that a promised stop outweighs all others of up to its priority, but none of a higher one."""
    weights, outweighed, heaviest = priorities.astype(np.int64), 0, 0
    for level in np.unique(priorities).tolist():
        new, old = (priorities == level) & ~is_promised, (priorities == level) & is_promised
        weights[new] = min(level + MAX_DISPLACED_STOPS * heaviest, MAX_PROMISE_WEIGHT)
        outweighed += int(weights[new].sum())
        weights[old] = min(level + outweighed + 1, MAX_PROMISE_WEIGHT + level + 1)
        heaviest = int(weights[old].max(initial=heaviest))
    return weights


def _capacities(instance: InstanceData, types: Iterable[VehicleType]) -> Floats:
    names = instance.load_kinds[1:]
    return np.array([(kind.capacity, *(kind.capacities[name] for name in names)) for kind in types], np.float64)


def _stop_column(instance: InstanceData, field: Field) -> np.ndarray | None:
    """Blank at the depots, and whole numbers for a count."""
    if (column := getattr(instance, field.name)) is None:
        return None
    column = np.concatenate((np.full(instance.depots, float(field.blank)), column[instance.depots :]))
    return np.minimum(column, ANY_NUMBER).astype(np.int64) if field.unit == Unit.COUNT else column


def _positions(instance: InstanceData, terminals: Terminals) -> Floats:
    """Of every row, then of every home."""
    assert instance.coordinates is not None
    return np.concatenate((instance.coordinates, terminals.homes), dtype=np.float64)


def _places(instance: InstanceData, terminals: Terminals) -> Ints:
    if instance.matrix is None:
        return first_alike(_positions(instance, terminals))
    return np.arange(len(instance.demands), dtype=np.int32) if instance.places is None else instance.places.astype("i4")


def _profiles(instance: InstanceData, terminals: Terminals) -> tuple[Travel, ...]:
    if instance.roads:
        positions = _positions(instance, terminals)
        return tuple(RoadTravel(instance.roads.for_vehicle(each), positions) for each in instance.fleet.on_roads)
    speed = instance.clock.travel_speed if instance.clock else Speed()
    if instance.matrix is None:
        positions = _positions(instance, terminals)
        points = points_on_earth(positions) if instance.geographic else np.ascontiguousarray(positions)
        return (StraightTravel(points, instance.rounding, speed),)
    tables = (("", instance.matrix, instance.duration_matrix), *instance.profiles)
    return tuple(MatrixTravel(lengths, durations, instance.rounding, speed) for _, lengths, durations in tables)


def _kinds(instance: InstanceData, types: tuple[VehicleType, ...], scales: Ints) -> np.ndarray:
    """The table of vehicles, as far as their own fields go."""
    table = new_kinds(len(types))
    for field in VEHICLE_NUMBERS:
        values = list(map(attrgetter(field.name), types))
        if values.count(field.default) < len(values):
            numbers = np.array([field.blank if value is None else value for value in values], np.float64)
            table[field.column or field.name] = _in_solver_units(field, numbers, scales[0])
    if len(scales) > 1:
        more = _capacities(instance, types)[:, 1:]
        table["more_capacity"][:, : len(scales) - 1] = units.capacity_units(more, scales[1:])
    for kind, entry in zip(types, table, strict=True):
        if kind.more_breaks or kind.break_after_driving < np.inf:
            first, *further = kind.breaks or [(0, np.inf, 0)]
            entry["rest_duration"] = kind.break_duration * (kind.break_after_driving < np.inf)
            entry["break_start"], entry["break_end"], entry["break_duration"] = first
            entry["more_breaks"][: len(further)] = np.reshape(further, (-1, 3))
    table["under_way"] = [kind.under_way for kind in types]
    if not instance.roads:
        profiles = {profile.name: number for number, profile in enumerate(instance.profiles, 1)}
        table["profile"] = [profiles.get(kind.profile, 0) for kind in types]
    elif len(on_roads := instance.fleet.on_roads) > 1:
        table["profile"] = [on_roads.index(kind.on_roads) for kind in types]
    return table


def _in_solver_units(field: Field, numbers: Floats, load_scale: int) -> np.ndarray:
    match field.unit:
        case Unit.LOAD:
            return units.capacity_units(numbers, load_scale)
        case Unit.COUNT:
            return np.minimum(numbers, ANY_NUMBER)
        case Unit.PER_HOUR:
            return numbers / HOUR
    return numbers


def _add_depot_hours(
    table: np.ndarray, instance: InstanceData, types: tuple[VehicleType, ...], terminals: Terminals
) -> None:
    (opens, table["depot_closes"]), (end_opens, closes) = (
        _hours(instance, rows) for rows in (terminals.starts, terminals.ends)
    )
    earliest = np.maximum([-np.inf if kind.shift_start is None else kind.shift_start for kind in types], opens)
    table["earliest"] = np.where(earliest == -np.inf, 0, earliest)
    table["end_opens"] = np.where(end_opens > table["earliest"], end_opens, -np.inf)
    table["latest"] = np.minimum(table["latest"], closes)


def _hours(instance: InstanceData, terminals: Ints) -> tuple[Floats, Floats]:
    """When each opens and closes. Only a depot has hours."""
    hours = np.tile((-np.inf, np.inf), (len(terminals), 1))
    if instance.windows is not None:
        at_depot = (terminals >= 0) & (terminals < instance.depots)
        hours[at_depot] = instance.windows[terminals[at_depot], 0]
    return hours[:, 0], hours[:, 1]


def _add_reload_depots(
    table: np.ndarray, instance: InstanceData, types: tuple[VehicleType, ...], places: Ints, *, has_goods: bool
) -> None:
    rows = {instance.id_of(row): row for row in range(instance.depots)}
    for kind, entry in zip(types, table, strict=True):
        if kind.reload_at:
            depots = np.array([rows[name] for name in kind.reload_at])
            hours, own = _hours(instance, depots), slice(len(depots))
            entry["depots"][own], (entry["depots_open"][own], entry["depots_close"][own]) = places[depots], hours
            entry["timed_depots"] = np.isfinite(hours).any()
            entry["fetches"] = has_goods and not kind.under_way and entry["start"] not in places[depots]
