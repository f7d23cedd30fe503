"""A file of several days: each vehicle has a route on each, and whatever has no date holds on all."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from corc_client.inputs.files.stops import Stops
from corc_client.inputs.times.moments import DAY
from corc_core.arrays import Bools, Floats
from corc_core.errors import InputError, LimitError
from corc_core.limits import MAX_WINDOWS
from corc_core.model.clock import Clock
from corc_core.model.fleet import WEEKDAYS, Fleet, VehicleType
from corc_core.model.instance import Instance

# Weekdays are read as the days of this week.
FIRST_MONDAY = date(2001, 1, 1)
# With no shift and no column of dates, windows that lie within this are one night's work.
LONGEST_NIGHT = 20 * 3600


def over_the_days(stops: Stops, fleet: Fleet, clock: Clock | None, dated_shifts: Bools) -> tuple[Stops, Fleet, Any]:
    """With the clock. `dated_shifts` says for each type of vehicle whether its hours have a date."""
    columns, size = dict(stops.columns), len(stops.ids)
    day, dated = columns.pop("day", None), columns.pop("dated", np.zeros(size)) > 0
    stops = replace(stops, columns=columns)
    if not (clock and clock.first_day):
        return stops, fleet, clock
    windows = np.array(columns.get("windows", np.tile((-np.inf, np.inf), (size, 1, 1))))
    calendar = _Calendar(clock, [kind for kind, own in zip(fleet.types, dated_shifts, strict=True) if not own])
    known = np.where(np.isfinite(windows[:, 0, 0]), windows[:, 0, 0], windows[:, 0, 1] - 1)
    dated &= np.isfinite(known)
    is_deadline = dated & (windows[:, 0, 0] == -np.inf)
    days = np.where(dated, (np.nan_to_num(known, posinf=0) - calendar.night) // DAY, np.nan)
    if day is not None:
        days = np.where(np.isfinite(day), np.round(day / DAY), days)
    days[stops.depots] = np.nan
    starts = [kind.shift_start for kind, own in zip(fleet.types, dated_shifts, strict=True) if own]
    worked = {int(start // DAY) for start in starts if start is not None}
    asked = set(np.maximum(days[np.isfinite(days)], 0).astype(int).tolist())
    is_one_night = (
        day is None
        and not calendar.has_shifts
        and np.ptp(np.append(known[dated], known[dated][:1] if dated.any() else 0)) < LONGEST_NIGHT
    )
    every = sorted(worked if all(dated_shifts) else worked | asked)
    if len(worked | asked) < 2 or (is_one_night and len(worked) < 2) or (len(every) < 2 and day is None):
        return stops, fleet, calendar.clock
    hours = {stops.ids[row]: windows[row, 0].tolist() for row in stops.depots if not dated[row]}
    columns["windows"] = _windows(windows, days, dated, every, calendar)
    if day is None:  # A deadline may be met on any day before it.
        columns["windows"][is_deadline, :, 0] = -np.inf
    columns["windows"][[row for row in stops.depots if not dated[row]]] = -np.inf, np.inf
    types = []
    for number in every:
        for kind, own in zip(fleet.types, dated_shifts, strict=True):
            if not own or int((kind.shift_start or 0) // DAY) == number:
                orders = int(((days == number) | np.isnan(days)).sum())
                types += [calendar.on(each, number, hours, own) for each in _counted(kind, stops, orders)]
    return stops, Fleet(types), calendar.clock


def exclude_closed_days(stops: Stops, closed_weekdays: Mapping[str, set[int]], fleet: Fleet, clock: Clock) -> Stops:
    """Subtract from each stop's windows the days of `closed_weekdays`, which is by id. `clock` has a `first_day`."""
    array = stops.columns.get("windows", np.tile((-np.inf, np.inf), (len(stops.ids), 1, 1)))
    ends = np.append(array, [kind.shift_end for kind in fleet.types])
    calendar, first_weekday = _Calendar(clock, []), date.fromisoformat(clock.first_day).weekday()
    day_count, windows = int(ends[np.isfinite(ends)].max(initial=0) // DAY) + 1, array.tolist()
    for row, name in enumerate(stops.ids):
        closed = closed_weekdays.get(name, ())
        for day in (day for day in range(day_count) if (first_weekday + day) % 7 in closed):
            start, end = calendar.midnight(day), calendar.midnight(day + 1)
            parts = {part for a, b in windows[row] for part in ((a, min(b, start - 1)), (max(a, end), b))}
            windows[row] = sorted((a, b) for a, b in parts if max(a, 0) <= b)
        if not windows[row]:
            raise InputError(f"every window of the stop {name!r} is on a day that it is closed; change one of them")
    width = max(map(len, windows))
    padded = np.array([own + own[-1:] * (width - len(own)) for own in windows], np.float64)
    return replace(stops, columns=stops.columns | {"windows": padded})


def bind_to_days(stops: Stops, instance: Instance, first_day: int) -> Floats:
    """The windows of `stops` that are added to `instance`, whose first day has the ordinal `first_day`."""
    size, types = len(stops.ids), instance.fleet.types
    windows = np.array(stops.columns.get("windows", np.tile((-np.inf, np.inf), (size, 1, 1))))
    days = np.round(stops.columns.get("day", np.full(size, np.nan)) / DAY)
    worked = sorted({int((kind.shift_start or 0) // DAY) for kind in types if kind.date})
    if not (instance.clock and first_day) or not (worked or (days > 0).any()):
        return windows
    calendar = _Calendar(replace(instance.clock, first_day=date.fromordinal(first_day).isoformat()), [])
    return _windows(windows, days, stops.columns["dated"] > 0, worked or [0], calendar)


class _Calendar:
    def __init__(self, clock: Clock, undated: list[VehicleType]) -> None:
        self._clock, self._first = clock, date.fromisoformat(clock.first_day)
        self._by_weekday = 0 <= (self._first - FIRST_MONDAY).days < 7
        self.has_shifts = any(kind.shift_end < math.inf for kind in undated)
        # Where shifts cross midnight, a day's work begins with them.
        self.night = min((kind.shift_start or 0 for kind in undated if DAY < kind.shift_end < math.inf), default=0)

    @property
    def clock(self) -> Clock:
        return replace(self._clock, first_day="") if self._by_weekday else self._clock

    def midnight(self, day: int) -> float:
        """As the day's work has it, after any change of the clocks."""
        offsets = [offset for since, offset in self._clock.utc_offsets if since <= (day + 0.25) * DAY]
        return day * DAY - (offsets[-1] - offsets[0] if offsets else 0)

    def on(self, kind: VehicleType, day: int, depot_hours: dict[str, list[float]], is_dated: bool) -> VehicleType:
        """A depot has one window, so its daily hours become its vehicles'."""
        midnight, when = self.midnight(day), self._first + timedelta(day)
        start = kind.start or next(iter(depot_hours), "")
        opens, closes = (
            depot_hours.get(str(at), (-math.inf, math.inf))[side] for side, at in enumerate((start, kind.end or start))
        )
        later = 0 if is_dated else midnight
        first = max(midnight + self.night if kind.shift_start is None else kind.shift_start + later, opens + midnight)
        last = min(kind.shift_end + later, closes + midnight)
        last = last if last < math.inf else midnight + self.night + DAY - 1

        def moved(time: float) -> float:
            return time + midnight * (time < first - DAY / 2 or not is_dated)

        return replace(
            kind,
            date=WEEKDAYS[when.weekday()] if self._by_weekday else when.isoformat(),
            shift_start=first,
            shift_end=max(last, first),
            break_start=None if kind.break_start is None else moved(kind.break_start),
            break_end=moved(kind.break_end),
            more_breaks=[(moved(a), moved(b), duration) for a, b, duration in kind.more_breaks],
        )


def _counted(kind: VehicleType, stops: Stops, orders: int) -> list[VehicleType]:
    """An unlimited fleet has a vehicle for each of the day's orders, at each depot."""
    if kind.count is not None:
        return [kind]
    if kind.start is not None or len(stops.depots) == 1:
        return [replace(kind, count=orders)]
    return [
        replace(kind, count=orders, start=stops.ids[row], id=f"{kind.id} {stops.ids[row]}".strip())
        for row in stops.depots
    ]


def _windows(windows: Floats, days: Floats, dated: Bools, every: list[int], calendar: _Calendar) -> Floats:
    own = np.isfinite(days)
    firsts = np.array([calendar.midnight(day) for day in range(int(days[own].max(initial=0)) + 1)])
    midnights = firsts[np.maximum(days[own], 0).astype(int), None]
    for side, bound in enumerate((midnights + calendar.night, midnights + calendar.night + DAY - 1)):
        windows[own, :, side] = np.where(np.isfinite(windows[own, :, side]), windows[own, :, side], bound)
    daily = ~own & ~dated & np.isfinite(windows).any(axis=(1, 2))
    if not daily.any():
        return windows
    if len(every) * windows.shape[1] > MAX_WINDOWS:
        raise LimitError(f"windows on each of {len(every)} days are over the limit of {MAX_WINDOWS}; plan one `date`")
    bounded = np.where(np.isfinite(windows), windows, (0, DAY - 1))
    return np.concatenate(
        [np.where(daily[:, None, None], bounded + calendar.midnight(day), windows) for day in every], axis=1
    )
