"""The fleet that results from a file and the options that override it."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np

from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.source import Source
from corc_client.inputs.files.stops import StatedFleet
from corc_client.inputs.tables.day import Day
from corc_client.inputs.tables.loads import Amount, Load
from corc_core.errors import LimitError
from corc_core.limits import MAX_MAGNITUDE, MAX_VEHICLES
from corc_core.model.clock import HOUR
from corc_core.model.fleet import OPEN, Fleet, VehicleType

Capacity = float | str | Mapping[str, float]
OBJECTIVES = ("distance", "duration")


@dataclass(frozen=True)
class FleetOptions:
    """Each as `read_instance` takes it."""

    vehicles: int | None
    capacity: Capacity | None
    max_distance: float | None
    has_fleet: bool
    open_routes: bool = False
    minimise: str | None = None

    def __post_init__(self) -> None:
        if self.has_fleet and self._uniform_flags:
            raise bad_option(f"`fleet` gives the vehicles and their capacities, so leave out {self._uniform_flags}")
        if self.vehicles is not None and not (isinstance(self.vehicles, Integral) and self.vehicles >= 1):
            raise bad_option(f"`vehicles` must be a whole number from 1, not {self.vehicles!r}")
        if (self.vehicles or 0) > MAX_VEHICLES:
            raise LimitError(f"`vehicles` {self.vehicles} is over the limit of {MAX_VEHICLES:,}")
        for amount in self.capacities.values():
            if not (isinstance(amount, Real) and 0 < float(amount) <= MAX_MAGNITUDE):
                forms = f"at most {MAX_MAGNITUDE:g}, as in 1200 or weight=1200,volume=8"
                raise bad_option(f"`capacity` must be above 0 and {forms}, not {self.capacity!r}")
        if self.max_distance is not None and not (isinstance(self.max_distance, Real) and self.max_distance > 0):
            raise bad_option(f"`max_distance` must be above 0, not {self.max_distance!r}")
        if self.minimise not in (None, *OBJECTIVES):
            raise bad_option(f"`minimise` must be distance or duration, not {self.minimise!r}")

    @cached_property
    def capacities(self) -> dict[str, Any]:
        """By the name of each kind of load, which is blank for a plain one."""
        if not isinstance(self.capacity, str):
            named = self.capacity if isinstance(self.capacity, Mapping) else {"": self.capacity}
            return {} if self.capacity is None else {str(name): amount for name, amount in named.items()}
        found: dict[str, Any] = {}
        for part in re.split("[,;]", self.capacity):
            name, _, amount = (text.strip() for text in part.rpartition("="))
            is_repeated, found[name] = name in found, None
            with suppress(ValueError):
                found[name] = None if is_repeated or (not name and "=" not in self.capacity != part) else float(amount)
        if len({Amount.named(name).kind for name in found}) < len(found):
            raise bad_option(f"`capacity` names a kind of load twice: {self.capacity!r}")
        return found

    def from_file(self, source: Source, stated: StatedFleet, loads: list[Load]) -> Fleet:
        """Identical vehicles, unless the file lists its own."""
        amounts = [
            float(load.converted(load.capacity, np.float64(self.capacities[load.capacity.name])))  # type: ignore[arg-type]
            for load in loads
            if load.capacity and self.capacities
        ]
        if stated.listed is None:
            kind = VehicleType(1, stated.vehicles, stated.fixed_cost, stated.cost_per_distance, **stated.traits)
            capacity = amounts[0] if amounts else stated.capacity
        elif not self._uniform_flags:
            return stated.listed
        elif stated.listed.is_uniform:
            kind = stated.listed.types[0]
            capacity = amounts[0] if amounts else kind.capacity
        else:
            raise source.error(f"the file lists different vehicles, so use `fleet`, not {self._uniform_flags}")
        if capacity is None:
            raise source.error("the file gives no vehicle capacity; pass `capacity` or `fleet`")
        more = {load.kind or "load": amount for load, amount in zip(loads[1:], amounts[1:], strict=False)}
        return Fleet([replace(kind, capacity=capacity, capacities=more, count=self.vehicles or kind.count)])

    def applied(self, source: Source, fleet: Fleet, stated: StatedFleet, day: Day) -> Fleet:
        """`fleet` under the options that hold for every vehicle."""
        limit = stated.max_distance if self.max_distance is None else self.max_distance
        has_rates = any(kind.cost_per_distance != 1 or kind.cost_per_hour for kind in fleet.types)
        if self.minimise and has_rates:
            source.options.report(f"the fleet has costs of its own, so `minimise` {self.minimise} has no effect")
        shared: dict[str, Any] = {"end": OPEN} if self.open_routes else {}
        if self.minimise == "duration" and not has_rates:
            shared |= {"cost_per_distance": 0.0, "cost_per_hour": HOUR}
        if limit == math.inf and not shared and not day.of_options.keys() & {"shift", "max_duration"}:
            return fleet
        return Fleet(
            replace(kind, max_distance=min(kind.max_distance, limit), **shared, **_hours(kind, day))
            for kind in fleet.types
        )

    @property
    def _uniform_flags(self) -> str:
        given = {"`vehicles`": self.vehicles, "`capacity`": self.capacity}
        return " and ".join(flag for flag, value in given.items() if value is not None)


def with_loads(fleet: Fleet, loads: list[Load]) -> Fleet:
    """A caller's fleet, with its capacities in the order and under the names of `loads`."""
    if not any(kind.capacities for kind in fleet.types):
        return fleet
    types = []
    for kind in fleet.types:
        known = {"": kind.capacity, **kind.capacities}
        if lacking := [load.kind for load in loads if not load.capacity or load.capacity.name not in known]:
            raise bad_option(f"the vehicle {kind.id!r} has no capacity for {lacking[0]}")
        first, *others = (known[load.capacity.name] for load in loads if load.capacity)
        more = {load.kind or "load": amount for load, amount in zip(loads[1:], others, strict=True)}
        types.append(replace(kind, capacity=first, capacities=more))
    return Fleet(types)


def _hours(kind: VehicleType, day: Day) -> dict[str, Any]:
    """The options' hours, for a vehicle that has none of its own."""
    hours: dict[str, Any] = {}
    if "shift" in day.of_options:
        start, end = day.of_options["shift"][0, 0].tolist()
        if kind.shift_start is None and -math.inf < start <= kind.shift_end:
            hours["shift_start"] = start
        if kind.shift_end == math.inf and end >= (kind.shift_start or 0):
            hours["shift_end"] = end
    if kind.max_duration == math.inf and not math.isnan(longest := day.of_options.get("max_duration", [math.nan])[0]):
        hours["max_duration"] = float(longest)
    return hours
