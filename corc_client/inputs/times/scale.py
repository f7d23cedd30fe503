"""What bare numbers mean, and whether time has a unit at all."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from corc_client.inputs.headers.units import UNITS, Unit
from corc_client.inputs.times.cells import Durations, Moments
from corc_client.inputs.times.moments import clock_text
from corc_core.arrays import Floats

SECONDS, MINUTES, HOURS = UNITS["seconds"], UNITS["minutes"], UNITS["hours"]
_FOUR_DIGITS = re.compile(r"([01]\d|2[0-4])[0-5]\d")
_POINT_TIME = re.compile(r"\s*([01]?\d|2[0-4])[.,](15|30|45)\s*")


@dataclass(frozen=True)
class Setting:
    """What the rest of the input says about time. `unitless` is for a file whose own times are bare numbers."""

    geographic: bool = False
    planar: bool = False
    has_travel_times: bool = False
    unitless: bool = False
    time_unit: Unit | None = None


class Scale:
    """With `in_seconds`, everything becomes seconds. Without, everything becomes `base`, where any unit is named."""

    def __init__(self, setting: Setting, moments: Sequence[Moments], durations: Sequence[Durations]) -> None:
        self._setting = setting
        numbered = [each for each in moments if each.bare.any()]
        self.has_clock_times = any((each.given & ~each.bare).any() for each in moments)
        named = [each.cells.unit for each in numbered if each.cells.unit]
        lengths = [each.cells.unit for each in durations if each.cells.unit and each.bare.any()]
        spelt_out = any((~np.isnan(each.values) & ~each.bare).any() for each in durations)
        self.in_seconds = not setting.unitless and bool(
            self.has_clock_times
            or setting.geographic
            or setting.has_travel_times
            or setting.time_unit
            or (spelt_out and not numbered)
            or ((named or lengths) and not setting.planar and (named or not numbered))
        )
        usual = named or lengths or [MINUTES] * spelt_out
        base = setting.time_unit or (MINUTES if MINUTES in usual else next(iter(usual), None))
        self.base = SECONDS if self.in_seconds else base
        # Beside a table of seconds and nothing else, numbers are seconds too.
        follows_matrix = setting.has_travel_times and not (setting.geographic or self.has_clock_times)
        self.moment_unit = setting.time_unit or (named[0] if len(set(named)) == 1 else None)
        self.moment_unit = self.moment_unit or (SECONDS if follows_matrix and numbered and not lengths else None)
        self._is_military = not self.moment_unit and self.in_seconds and _is_military(numbered)
        self.has_clock_times |= self._is_military

    def moment_unit_of(self, moments: Moments) -> Unit | None:
        """The unit of its bare numbers."""
        return moments.cells.unit or (self.moment_unit if self.in_seconds else self.base)

    def duration_unit_of(self, durations: Durations) -> Unit | None:
        """The unit of its bare numbers."""
        if durations.cells.unit or not self.in_seconds:
            return durations.cells.unit or self.base
        return self._setting.time_unit or (SECONDS if self.moment_unit == SECONDS else MINUTES)

    def of_durations(self, durations: Durations) -> Floats:
        """On this scale."""
        values = durations.values * np.where(durations.bare, _size(self.duration_unit_of(durations)), 1)
        return self._settled(values)

    def of_moments(self, moments: Moments) -> Floats:
        """On this scale, from the midnight of each one's own day."""
        cells, values, unit = moments.cells, moments.values, self.moment_unit_of(moments)
        if not self.in_seconds:
            cells.refuse(moments.given & ~moments.bare, "is a time of day, but the stops' times are plain numbers")
        elif unit is None and self._is_military:
            return np.where(moments.bare, values // 100 * 3600 + values % 100 * 60, values)
        elif unit is None:
            cells.refuse(moments.bare & (values > 0), lambda index: _readings(values[index]))
            return np.where(moments.bare, np.nan, values) if values[moments.bare].any() else values
        elif unit == HOURS:
            doubtful = np.array([bool(_POINT_TIME.fullmatch(text)) for text in cells.texts], np.bool_)
            cells.refuse(doubtful, lambda index: f"could be {_hour_readings(values[index])}; write it with a colon")
        return self._settled(values * np.where(moments.bare, _size(unit), 1))

    def _settled(self, values: Floats) -> Floats:
        if self.base is None:
            return values
        # 10.55 minutes are 633 seconds, not a hair more.
        return np.round(values / self.base.size, 6 if self.in_seconds else 9)


def _size(unit: Unit | None) -> float:
    return unit.size if unit else 1.0


def _is_military(numbered: Sequence[Moments]) -> bool:
    """0830 has a leading zero only as a time of day."""
    texts = {m.cells.texts[index].strip() for m in numbered for index in np.flatnonzero(m.bare)[:10_000].tolist()}
    has_leading_zero = any(text.startswith("0") and text.strip("0") for text in texts)
    if not has_leading_zero or not all(map(_FOUR_DIGITS.fullmatch, texts)):
        return False
    return all((m.values[m.bare] % 100 < 60).all() and m.values[m.bare].max() <= 2400 for m in numbered)


def _hour_readings(value: float) -> str:
    return f"{int(value):02}:{round(value % 1 * 100):02} or {clock_text(value * 3600)}"


def _readings(value: float) -> str:
    units = (HOURS, MINUTES) if value <= 24 else (MINUTES, SECONDS)
    readings = [f"{clock_text(value * unit.size)} (in {unit.name})" for unit in units]
    if value < 1:
        readings[1] = f"{clock_text(value * 24 * 3600)} (a spreadsheet's share of a day)"
    elif value < 24 and 0 < round(value % 1 * 100) < 60:
        readings[1] = f"{int(value):02}:{round(value % 1 * 100):02}"
    elif 100 <= value <= 2400 and value % 100 < 60 and value.is_integer():
        readings[1] = f"{int(value) // 100:02}:{int(value) % 100:02}"
    return f"could be {' or '.join(readings)}; write times as 08:30, or pass `time_unit seconds`, minutes or hours"
