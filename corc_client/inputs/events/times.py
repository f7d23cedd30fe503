"""Times and durations that are given after an instance was read, converted to its clock."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from corc_client.inputs.conventions import Conventions
from corc_client.inputs.days import FIRST_MONDAY
from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.in_memory import cell_text
from corc_client.inputs.headers.meanings import weekday_of
from corc_client.inputs.headers.units import TIME_UNITS, UNITS, Unit
from corc_client.inputs.records import When, moment_at
from corc_client.inputs.rule_options import parse_duration_option
from corc_client.inputs.times.moments import DAY
from corc_client.inputs.times.nights import night_of_hours, night_of_windows
from corc_client.inputs.times.scale import MINUTES, SECONDS, Setting
from corc_client.inputs.times.spans import Anchor
from corc_core.errors import InputError
from corc_core.model.clock import HOUR, Clock, TimeStyle
from corc_core.model.instance import Instance

_ANCHORS = WeakKeyDictionary[Instance, Anchor]()


def parse_time(value: When, instance: Instance, label: str = "`at`") -> float | None:
    """A number is on the instance's clock already. During a night shift, a time after midnight is on the next day."""
    if isinstance(value, bool) or (isinstance(value, Real) and not abs(value) < 1e300):
        raise bad_option(f"{label} must be a time such as 10:30, not {value!r:.60}")
    time = moment_at(value, instance.clock, label)
    if time is None or isinstance(value, int | float) or not (night := get_anchor(instance).night):
        return time
    has_date = any(mark in cell_text(value) for mark in "-/")
    return time + DAY * (not has_date and time + DAY - night.end < night.start - time)


def parse_duration(value: object, instance: Instance, options: Mapping[str, Any]) -> float:
    """As a fleet's `delay` is read."""
    scale = get_time_scale(instance, options)
    try:
        duration = parse_duration_option("duration", value, *scale)
    except InputError as error:
        raise bad_option(error.faults[0].cause.partition(": ")[2]) from None
    if not math.isfinite(duration):
        raise InputError(f"'duration' must be like 20 min, not {value!r:.60}")
    return duration


def get_time_scale(instance: Instance, options: Mapping[str, Any]) -> tuple[float, float]:
    """The length of an hour and of a duration of 1, on the instance's clock."""
    clock, conventions = instance.clock or Clock(), Conventions.from_instance(instance)
    if not clock.in_seconds:
        return conventions.hour or HOUR / MINUTES.size, 1
    return HOUR, (_get_time_unit(clock, conventions.merge_options(options)) or MINUTES).size


def create_setting(clock: Clock | None, hour: float, options: Mapping[str, Any]) -> Setting:
    """With which a table's times are read onto `clock`."""
    if clock is None:
        return Setting(planar=True)
    if clock.in_seconds:
        return Setting(geographic=True, time_unit=_get_time_unit(clock, options))
    return Setting(
        unitless=True, time_unit=next(UNITS[name] for name, size in TIME_UNITS.items() if size * hour == HOUR)
    )


def get_anchor(instance: Instance) -> Anchor:
    """The instance's first day, UTC offset and night shift. It is computed once."""
    if instance not in _ANCHORS:
        _ANCHORS[instance] = _compute_anchor(instance)
    return _ANCHORS[instance]


def _get_time_unit(clock: Clock, options: Mapping[str, Any]) -> Unit | None:
    if options.get("time_unit") in TIME_UNITS:
        return UNITS[options["time_unit"]]
    return {1.0: SECONDS, 60.0: MINUTES}.get(clock.number_unit) if clock.style == TimeStyle.NUMBER else None


def _compute_anchor(instance: Instance) -> Anchor:
    clock, types = instance.clock, instance.fleet.types
    if not clock or not clock.in_seconds:
        return Anchor()
    anchor = Anchor.from_clock(clock)
    first_day = anchor.first_day
    if not first_day and (weekday := weekday_of(types[0].date)) is not None:
        first_day = FIRST_MONDAY.toordinal() + weekday - int((types[0].shift_start or 0) // DAY)
    shifts = np.array([(-np.inf if kind.shift_start is None else kind.shift_start, kind.shift_end) for kind in types])
    windows = np.empty((0, 2)) if instance.windows is None else instance.windows[:, 0]
    hours = shifts if np.isfinite(shifts[:, 0]).any() else windows[: instance.depots]
    night = night_of_hours(*hours.T) if np.isfinite(hours).any() else night_of_windows(*windows.T)
    return Anchor(first_day, anchor.utc_offset, None if any(kind.date for kind in types) else night)
