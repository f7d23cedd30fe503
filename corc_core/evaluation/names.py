"""How a fault or a reason names things and amounts."""

import math
from contextlib import suppress
from copy import copy
from datetime import date, timedelta
from typing import Self

from corc_core.model.instance import Instance
from corc_core.model.rules import TIME_RULES
from corc_core.model.units import plain_number


class Names:
    """By number, as a `.sol` file does: a route has its vehicle's, from 1. Amounts are in the instance's units."""

    instance: Instance | None = None

    def in_units_of(self, instance: Instance) -> Self:
        names = copy(self)
        vars(names)["instance"] = instance
        return names

    def stop_id(self, place: int) -> str:
        """Its id in the instance, or its number if it is not there."""
        known = self.instance and 0 <= place < len(self.instance.demands)
        return self.instance.id_of(place) if self.instance and known else f"#{place}"

    def vehicle_id(self, vehicle: int) -> str:
        """Its name in the fleet, or its number if it is not there."""
        known = self.instance and 0 <= vehicle < (self.instance.fleet.size or vehicle + 1)
        return self.instance.fleet.name_of(vehicle) if self.instance and known else f"#{vehicle + 1}"

    def get_rule(self, rule: str, stop: int | None, vehicle: int) -> str:
        """A problem has one rule for pins and exclusions. The instance tells which of the two is violated."""
        is_excluded = rule == "vehicle" and stop and self.instance and self.instance.is_excluded(stop, vehicle)
        return "excluded_vehicle" if is_excluded else rule

    def stop(self, place: int) -> str:
        return str(place)

    def vehicle(self, vehicle: int) -> str:
        return str(vehicle + 1)

    def route(self, vehicle: int) -> str:
        return f"route {vehicle + 1}"

    def unknown_vehicle(self, vehicle: int, fleet_size: int) -> str:
        return f"{self.route(vehicle)} has no vehicle: the fleet has {fleet_size}"

    def load(self, units: float, kind: int = 0) -> int | float:
        return plain_number(units / (self.instance.load_scales[kind] if self.instance else 1))

    def of_kind(self, kind: int) -> str:
        """` in volume`, or nothing where there is only one kind of load."""
        kinds = self.instance.load_kinds if self.instance else ()
        return f" in {kinds[kind] or 'demand'}" if len(kinds) > 1 else ""

    def amount(self, rule: str, value: float) -> str:
        """An amount that `rule` limits."""
        return self.duration(value) if rule in TIME_RULES else str(plain_number(value))

    def duration(self, time: float) -> str:
        if not self._in_seconds or not math.isfinite(time):
            return str(plain_number(time))
        minutes, seconds = divmod(math.ceil(time - 1e-6), 60)
        parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
        return " ".join(f"{amount} {unit}" for amount, unit in parts if amount) or "0 s"

    def moment(self, time: float) -> str:
        if not self._in_seconds or not math.isfinite(time):
            return str(plain_number(time))
        offsets = self.instance.clock.utc_offsets if self.instance and self.instance.clock else ()
        moved = [offset - offsets[0][1] for since, offset in offsets if since <= time]
        day, seconds = divmod(round(time + (moved[-1] if moved else 0)), 86_400)
        text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")
        if day and self.instance and self.instance.clock and self.instance.clock.first_day:
            with suppress(OverflowError):
                return f"{text} on {date.fromisoformat(self.instance.clock.first_day) + timedelta(day)}"
        return f"{text} on day {day + 1}" if day else text

    @property
    def _in_seconds(self) -> bool:
        return bool(self.instance and self.instance.clock and self.instance.clock.in_seconds)


NUMBERS = Names()
