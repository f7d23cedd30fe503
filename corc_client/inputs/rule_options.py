"""The options that add a rule to an instance of any format, for each stop or vehicle that has none of its own."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.in_memory import cell_text
from corc_client.inputs.files.numbers import parse_number
from corc_client.inputs.files.options import FilePath, ReadOptions
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.plan_table import cells_of
from corc_client.inputs.times.cells import Cells, Durations, Moments
from corc_client.inputs.times.moments import DAY
from corc_client.inputs.times.options import Duration
from corc_core.arrays import Floats
from corc_core.model.clock import HOUR, Clock
from corc_core.model.fleet import Fleet, VehicleType
from corc_core.model.instance import Instance
from corc_core.model.lowering import all_demands

Traffic = str | FilePath | Sequence[tuple[Any, Any, float]]
_PERIOD = re.compile(r"([^-–=]+)[-–]([^=]+)=(.+)")
_SETTINGS = ("fewest_vehicles", "use_all_vehicles", "balance", "change_cost")
_TIMED = ("max_ride", "max_late", "late_cost", "max_overtime", "overtime_cost", "break_after_driving", "traffic")


@dataclass(frozen=True)
class RuleOptions:
    """Each as `read_instance` takes it."""

    fewest_vehicles: bool = False
    use_all_vehicles: bool = False
    balance: str | None = None
    change_cost: float | None = None
    max_ride: Duration | None = None
    max_late: Duration | None = None
    late_cost: float | None = None
    max_overtime: Duration | None = None
    overtime_cost: float | None = None
    break_after_driving: Duration | None = None
    break_duration: Duration | None = None
    flexible_breaks: bool = False
    traffic: Traffic | None = None

    @property
    def tell_time(self) -> bool:
        return self.balance == "duration" or any(getattr(self, name) is not None for name in _TIMED)

    def applied(self, instance: Instance, options: ReadOptions, hour: float, bare: float) -> Instance:
        """`hour` is the length of one in the clock's unit, and `bare` that of a duration of 1."""
        if self == RuleOptions():
            return instance
        clock = instance.clock or Clock(in_seconds=instance.geographic)
        values = {name: self.get_value(name, hour, bare) for name in (*_TIMED[:-1], "break_duration")}
        changes = {
            name: value for name in _SETTINGS if (value := getattr(self, name)) is not None and value is not False
        }
        if values["max_ride"] is not None:
            changes["max_ride"] = _fill_ride_limits(instance, values["max_ride"])
        for name in ("max_late", "late_cost"):
            if values[name] is not None and instance.windows is None:
                options.report(f"there are no windows, so `{name}` has no effect")
            elif values[name] is not None:
                own = getattr(instance, name)
                changes[name] = values[name] if own is None else np.where(np.isfinite(own), own, values[name])
        if self.traffic is not None or self.flexible_breaks:
            periods = _periods(self.traffic or (), options, clock.in_seconds)
            changes["clock"] = replace(clock, traffic=periods, flexible_breaks=self.flexible_breaks)
        types = [_with_hours(kind, values) for kind in instance.fleet.types]
        return replace(instance, fleet=Fleet(types), **changes)

    def get_value(self, name: str, hour: float, bare: float) -> float | None:
        """The price or duration `name`, on the clock."""
        if (value := getattr(self, name)) is None:
            return None
        if name.endswith("_cost"):
            if not (isinstance(value, int | float) and 0 <= value < math.inf):
                raise bad_option(f"`{name}` must be a price for an hour, 0 or more, not {value!r}")
            return value * HOUR / hour
        return parse_duration_option(name, value, hour, bare)


def parse_duration_option(name: str, value: object, hour: float, bare: float) -> float:
    """Infinite for a blank. `hour` is the length of one in the clock's unit, and `bare` that of a duration of 1."""
    parsed = Durations(_option_cells(name, [cell_text(value)]), brief=name == "break_duration")
    return float(np.nan_to_num(parsed.values[0], nan=math.inf) * (bare if parsed.bare[0] else hour / HOUR))


def _fill_ride_limits(instance: Instance, default: float) -> Floats:
    """`instance.max_ride`, with `default` for each order that has no limit. A call with no load has no ride."""
    limits = np.full(len(instance.demands), np.inf) if instance.max_ride is None else instance.max_ride
    has_limit, has_ride = np.isfinite(limits), np.asarray(all_demands(instance).any(axis=1))
    if instance.pickups is not None:
        has_ride |= instance.pickups.any(axis=1)
    ends = np.array((instance.ties.pickups, instance.ties.deliveries))
    has_limit[ends], has_ride[ends] = has_limit[ends].any(axis=0), True
    return np.where(has_limit | ~(has_ride | ~has_ride.any()), limits, default)


def _with_hours(kind: VehicleType, values: dict[str, float | None]) -> VehicleType:
    own: dict[str, Any] = {
        name: values[name] for name in ("max_overtime", "overtime_cost") if getattr(kind, name) is None
    }
    if values["break_after_driving"] is not None and kind.break_after_driving == math.inf:
        if not (duration := kind.break_duration or values["break_duration"]):
            raise bad_option("`break_after_driving` needs the break's length, as in `break_duration 45min`")
        own |= {"break_after_driving": values["break_after_driving"], "break_duration": duration}
    elif values["break_duration"] and not kind.break_duration:
        own["break_duration"] = values["break_duration"]
    return replace(kind, **own)


def _option_cells(name: str, texts: list[str]) -> Cells:
    def fault(_: int, sentence: str) -> None:
        raise bad_option(f"`{name}`: {sentence}")

    return Cells("time" if name == "traffic" else name.replace("_", " "), texts, fault)


def _periods(traffic: Traffic, options: ReadOptions, in_seconds: bool) -> Any:
    """From pairs such as 07:00-09:00=0.6, a table of a start, an end and a factor, or a list of those."""
    if isinstance(traffic, str | os.PathLike) and "=" not in os.fspath(traffic):
        rows = [[cell for cell in cells if cell.strip()] for _, cells in cells_of(Source(traffic, options))]
        rows = [
            re.split(r"\s*[-–]\s*", row[0]) + row[1:] if len(row) == 2 else row
            for row in rows
            if re.search(r"\d", "".join(row))
        ]
    elif isinstance(traffic, str | os.PathLike):
        found = [
            (part, _PERIOD.fullmatch(part))
            for part in re.split(r";|,(?=[^,=]*[-–])", os.fspath(traffic))
            if part.strip()
        ]
        rows = [list(match.groups()) if match else [part] for part, match in found]
    else:
        rows = [list(map(cell_text, period)) for period in traffic]
    for row in rows:
        if len(row) != 3 or parse_number(row[2]) is None:
            raise bad_option(
                f"`traffic` takes periods such as 07:00-09:00=0.6,16:00-18:30=0.7, not {shown(' '.join(row))}"
            )
    times = Moments(_option_cells("traffic", [text for row in rows for text in row[:2]]))
    if isinstance(traffic, str | os.PathLike):
        times.cells.refuse(times.bare == in_seconds, "is not written as the day's times are, such as 07:00")
    spans = times.values.reshape(-1, 2).tolist()
    if in_seconds:  # A period that ends when it starts, such as 06:00-06:00, is the whole day.
        spans = [[start % DAY, end % DAY or DAY] if (end - start) % DAY else [0, DAY] for start, end in spans]
    return [(start, end, parse_number(row[2])) for (start, end), row in zip(spans, rows, strict=True)]
