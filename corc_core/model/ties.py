"""What ties stops to each other and to vehicles: shipments, `together`, pins, exclusions and positions."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.errors import InputError, LimitError, StopError
from corc_core.limits import MAX_SKILL_PAIRS
from corc_core.model.data import InstanceData
from corc_core.model.fleet import Fleet, VehicleType
from corc_core.model.stops import VEHICLE_REFERENCES

PICKUP, DELIVERY = "pickup", "delivery"
# A route's stops come in rising order of these. `next` is where a vehicle that is under way is heading.
POSITIONS = {"next": -2, "first": -1, "": 0, "last": 1}


def pairs_of(instance: InstanceData) -> tuple[Ints, Ints]:
    """The rows of each shipment's pickup, and of its delivery."""
    rows: dict[str, list[int]] = defaultdict(list)
    for row, key in enumerate(instance.shipment or ()):
        if key:
            rows[key].append(row)
    types = instance.type or [""] * len(instance.demands)
    for key, own in rows.items():
        own.sort(key=lambda row: types[row] != PICKUP)
        if (found := [types[row] for row in own]) != [PICKUP, DELIVERY]:
            lack = {PICKUP: "a pickup and no delivery", DELIVERY: "a delivery and no pickup"}.get(" ".join(found))
            has = lack or f"{len(own)} stop(s), of type {', '.join(each or 'none' for each in found[:5])}"
            raise _error(instance, f"the shipment {key!r} has {has}; it needs one of each", own[:5])
    pickups, deliveries = np.array(list(rows.values()), np.int32).reshape(-1, 2).T
    return pickups, deliveries


def shipment_loads(instance: InstanceData, demands: Floats, pickups: Floats) -> tuple[Floats, Floats]:
    """Each shipment's load as its pickup's `pickups` and its delivery's `demands`, on whichever it was stated."""
    firsts, seconds = pairs_of(instance)
    stated = np.stack([amounts[rows] for amounts in (demands, pickups) for rows in (firsts, seconds)])
    loads = stated.max(axis=0)
    for pair in np.flatnonzero(((stated != 0) & (stated != loads)).any(axis=(0, 2)))[:1]:
        raise _error(instance, "a shipment's pickup and delivery differ in load", [firsts[pair], seconds[pair]])
    demands, pickups = demands.copy(), pickups.copy()
    demands[firsts], demands[seconds], pickups[firsts], pickups[seconds] = 0, loads, loads, 0
    return demands, pickups


@dataclass(frozen=True, eq=False)
class Ties:
    """`orders` has for each row the lowest row of its order, or 0 if it is alone."""

    pickups: Ints
    deliveries: Ints
    orders: Ints

    @classmethod
    def of(cls, instance: InstanceData) -> "Ties":
        """Raises `InputError` where ties contradict each other."""
        for name in ("shipment", "together", *VEHICLE_REFERENCES, "position"):
            for row in [row for row, tie in enumerate((getattr(instance, name) or ())[: instance.depots]) if tie][:1]:
                raise _error(instance, f"a depot can have no {name}", [row])
        pickups, deliveries = pairs_of(instance)
        ties = cls(pickups, deliveries, _orders(instance, pickups, deliveries))
        ties._check_positions(instance)
        _check_pins(instance, ties.orders)
        return ties

    def needs(self, instance: InstanceData) -> dict[str, Any]:
        """As columns of `Needs`."""
        columns: dict[str, Any] = {"order": self.orders if self.orders.any() else None}
        if instance.position is not None and any(instance.position):
            columns["rank"] = np.array([POSITIONS[each] for each in instance.position], np.int64)
        if len(self.pickups):
            columns["pair"] = pair = np.zeros(len(self.orders), np.int64)
            pair[self.pickups], pair[self.deliveries] = self.pickups, -self.pickups
        return columns

    def _check_positions(self, instance: InstanceData) -> None:
        positions = instance.position or ()
        for row in [row for row, position in enumerate(positions) if position not in POSITIONS][:1]:
            raise _error(instance, f"a position is first or last, not {positions[row]!r}", [row])
        for pair in zip(self.pickups.tolist(), self.deliveries.tolist(), strict=True) if positions else ():
            if POSITIONS[positions[pair[0]]] > POSITIONS[positions[pair[1]]]:
                raise _error(instance, "a shipment's positions put its delivery before its pickup", pair)


def _orders(instance: InstanceData, pickups: Ints, deliveries: Ints) -> Ints:
    leaders: dict[int, int] = {}

    def leader(row: int) -> int:
        while leaders.setdefault(row, row) != row:
            row = leaders[row] = leaders[leaders[row]]
        return row

    firsts: dict[str, int] = {}
    links = [(firsts.setdefault(key, row), row) for row, key in enumerate(instance.together or ()) if key]
    for first, second in (*links, *zip(pickups.tolist(), deliveries.tolist(), strict=True)):
        if first != second:
            low, high = sorted((leader(first), leader(second)))
            leaders[high] = low
    orders = np.zeros(len(instance.demands), np.int64)
    orders[list(leaders)] = list(map(leader, list(leaders)))
    return orders


def _check_pins(instance: InstanceData, orders: Ints) -> None:
    fleet = instance.fleet
    for pins in filter(None, (getattr(instance, name) for name in VEHICLE_REFERENCES)):
        if unknown := {name for name in set().union(*set(pins)) if not fleet.vehicles_called(name)}:
            row = next(row for row, names in enumerate(pins) if not unknown.isdisjoint(names))
            known = ", ".join(kind.id or kind.driver or "1" for kind in fleet.types[:8])
            raise _error(instance, f"the fleet has no vehicle {min(unknown & set(pins[row]))!r}; it has {known}", [row])

    @cache
    def spans(names: frozenset[str]) -> list[range]:
        return [span for name in names for span in fleet.vehicles_called(name)]

    shared: dict[int, tuple[list[range], list[int]]] = {}
    for row in np.flatnonzero(orders).tolist() if instance.vehicle else ():
        if instance.vehicle and (own := spans(frozenset(instance.vehicle[row]))):
            before, rows = shared.get(orders[row], (own, []))
            both = [range(max(a.start, b.start), min(a.stop, b.stop)) for a in before for b in own]
            shared[orders[row]] = [span for span in both if span.start <= span.stop - bool(own[0])], [*rows, row]
            if not shared[orders[row]][0]:
                raise _error(instance, "stops that travel together are pinned to different vehicles", [*rows[-4:], row])


def _error(instance: InstanceData, cause: str, rows: Iterable[int]) -> InputError:
    return StopError(cause, [instance.id_of(int(row)) for row in rows])


@dataclass(frozen=True, eq=False)
class Qualifications:
    """Which vehicles may serve which stops, by skills, pins and exclusions.

    A vehicle that is named on its own needs its own entry in the fleet's table: `entries` has the one that each
    is a copy of, and `of_vehicles` each vehicle's. `held` and `needs` index the rows and columns of `qualified`.
    """

    entries: Ints
    of_vehicles: Ints
    held: Ints
    needs: dict[str, Ints]
    qualified: Bools | None

    @classmethod
    def of(cls, instance: InstanceData, types: Sequence[VehicleType], of_vehicles: Ints) -> "Qualifications":
        nobody = [frozenset[str]()] * len(instance.demands)
        skills, pins, wishes, exclusions = (
            each if each and any(each) else nobody
            for each in (instance.skills, instance.vehicle, instance.preferred_vehicle, instance.excluded_vehicle)
        )
        if skills is pins is wishes is exclusions:
            return cls(np.arange(len(types)), of_vehicles, np.zeros(len(types), np.int32), {}, None)
        used_names = set[str]().union(*{*pins, *wishes, *exclusions})
        entries, of_vehicles, names = _named(instance.fleet, used_names, len(types), of_vehicles)
        held: dict[tuple[Any, ...], int] = {}
        asked: dict[tuple[Any, ...], int] = {(nobody[0],) * 3: 0}
        rows = _numbered(held, ((types[entry].skills, own) for entry, own in zip(entries, names, strict=True)))
        requirements = {
            "skills": (skills, pins, exclusions),
            "pin": (nobody, pins, exclusions),
            "preferred": (nobody, wishes, nobody),
        }
        needs = {
            name: _numbered(asked, zip(*columns, strict=True))
            for name, columns in requirements.items()
            if any(column is not nobody for column in columns)
        }
        return cls(np.array(entries), of_vehicles, rows, needs, _qualified(list(held), list(asked)))


def _named(fleet: Fleet, used: set[str], types: int, of_vehicles: Ints) -> tuple[list[int], Ints, list[frozenset[str]]]:
    """The entries, each vehicle's, and the names in use that each entry answers to."""
    of_types: list[set[str]] = [set() for _ in range(types)]
    singled_out: dict[int, set[str]] = defaultdict(set)
    for name in used:
        for span in fleet.vehicles_called(name):
            if len(span) == 1 and span.start < len(of_vehicles) and fleet.type_of(span.start).count != 1:
                singled_out[span.start].add(name)
            else:
                for entry in np.unique(of_vehicles[span.start : span.stop]).tolist():
                    of_types[entry].add(name)
    vehicles = sorted(singled_out)
    entries, of_vehicles = [*range(types), *of_vehicles[vehicles].tolist()], of_vehicles.copy()
    of_vehicles[vehicles] = np.arange(types, len(entries))
    names = [*of_types, *(singled_out[each] | of_types[at] for each, at in zip(vehicles, entries[types:], strict=True))]
    return entries, of_vehicles, list(map(frozenset, names))


def _numbered(numbers: dict[tuple[Any, ...], int], keys: Iterable[tuple[Any, ...]]) -> Ints:
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)


def _qualified(held: list[tuple[Any, ...]], asked: list[tuple[Any, ...]]) -> Bools:
    if len(held) * len(asked) > MAX_SKILL_PAIRS:
        raise LimitError(
            f"{len(held):,} sets of skills and pins among the vehicles times {len(asked):,} among the stops "
            f"is over the limit of {MAX_SKILL_PAIRS:,}"
        )
    with_skill, with_name = (defaultdict[str, Bools](lambda: np.zeros(len(held), np.bool_)) for _ in range(2))
    for row, (skills, names) in enumerate(held):
        for holders, words in ((with_skill, skills), (with_name, names)):
            for word in words:
                holders[word][row] = True
    table = np.ones((len(held), len(asked)), np.bool_)
    for column, (skills, names, excluded_names) in enumerate(asked):
        for skill in skills:
            table[:, column] &= with_skill[skill]
        if names:
            table[:, column] &= np.any([with_name[name] for name in names], axis=0)
        for name in excluded_names:
            table[:, column] &= ~with_name[name]
    return table
