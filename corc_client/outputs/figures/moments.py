"""A plan's moments, as the input writes them and as a clock on the wall shows them."""

from datetime import date, timedelta

import numpy as np

from corc_client.outputs.text import plain_numbers
from corc_core.arrays import Floats
from corc_core.model.clock import Clock, TimeStyle

DAY = 86_400
# Bare seconds from here to the year 3000 count from 1970, as VROOM's timestamps do.
UNIX_TIMES = (1e9, 3.25e10)
_EPOCH = date(1970, 1, 1)


def offsets_at(clock: Clock, times: Floats) -> Floats:
    """The seconds ahead of UTC at each moment, for a clock that knows them."""
    since, offsets = np.array(clock.utc_offsets).T
    return offsets[np.maximum(np.searchsorted(since, times, side="right") - 1, 0)]


def on_the_wall(clock: Clock, times: Floats) -> Floats:
    """Whole seconds from the first midnight as the clocks show them, which jump when they are changed."""
    times = np.rint(times)
    return times + offsets_at(clock, times) - clock.utc_offsets[0][1] if clock.utc_offsets else times


def day_numbers(clock: Clock, times: Floats) -> Floats:
    """The first day is 1."""
    return on_the_wall(clock, times) // DAY + 1


def first_date(clock: Clock, times: Floats) -> date | None:
    """The day that these moments count from, if it is known."""
    if clock.first_day:
        return date.fromisoformat(clock.first_day)
    return _EPOCH if clock.in_seconds and len(times) and UNIX_TIMES[0] <= times.max() < UNIX_TIMES[1] else None


def date_at(clock: Clock, time: float) -> date | None:
    """The day that a moment falls on, if it is known."""
    times = np.array([time])
    if not clock.in_seconds or (first := first_date(clock, times)) is None:
        return None
    try:
        return first + timedelta(int(day_numbers(clock, times)[0]) - 1)
    except OverflowError:
        return None


def writes_times_of_day(clock: Clock) -> bool:
    """Whether `as_written` gives a time with no date."""
    return not writes_numbers(clock) and not (clock.style == TimeStyle.DATE_TIME and clock.first_day)


def writes_numbers(clock: Clock) -> bool:
    """Whether `as_written` gives numbers rather than text."""
    return not clock.in_seconds or clock.style == TimeStyle.NUMBER


def as_written(clock: Clock, times: Floats) -> np.ndarray:
    """In the input's own style. Each distinct moment is printed once: a day has fewer seconds than a plan has stops."""
    if writes_numbers(clock):
        numbers = np.round(times / clock.number_unit, 6 if clock.number_unit == 1 else 4)
        distinct, which = np.unique(numbers, return_inverse=True)
        return np.array(plain_numbers(distinct), object)[which]
    distinct, which = np.unique(np.rint(times), return_inverse=True)
    days, seconds = (each.astype(np.int64).tolist() for each in np.divmod(on_the_wall(clock, distinct), DAY))
    texts = list(map(_twelve_hour if clock.style == TimeStyle.TWELVE_HOUR else _time_of_day, seconds))
    if not writes_times_of_day(clock):
        dates = {day: _date(clock.first_day, day) for day in set(days)}
        zones = map(_zone, offsets_at(clock, distinct).tolist()) if clock.utc_offsets else [""] * len(days)
        texts = [f"{dates[day]}T{text}{zone}" for day, text, zone in zip(days, texts, zones, strict=True)]
    return np.array(texts, object)[which]


def for_people(clock: Clock, time: float) -> str:
    """One moment, to the minute, with its day where that is not the first."""
    if not clock.in_seconds:
        return f"{round(time, 3):,.15g}"
    times = np.array([time])
    day, seconds = divmod(int(on_the_wall(clock, times)[0]), DAY)
    text = hours_and_minutes(clock, seconds)
    if not day:
        return text
    first = first_date(clock, times)
    return f"{text} on {_date(first.isoformat(), day)}" if first else f"{text} on day {day + 1}"


def hours_and_minutes(clock: Clock, seconds: int) -> str:
    """`13:05` or `1:05 PM`, for the seconds since midnight."""
    if clock.style == TimeStyle.TWELVE_HOUR:
        return _twelve_hour(seconds)[:-6] + _twelve_hour(seconds)[-3:]
    return _time_of_day(seconds)[:-3]


def length_for_people(clock: Clock, time: float) -> str:
    """A length of time, to the minute."""
    if not clock.in_seconds:
        return f"{round(time, 3):,.15g}"
    hours, minutes = divmod(round(time) // 60, 60)
    if 0 < round(time) < 60:
        return f"{round(time)} s"
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"


def _time_of_day(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _twelve_hour(seconds: int) -> str:
    hour = seconds // 3600
    return f"{hour % 12 or 12}{_time_of_day(seconds)[2:]} {'AM' if hour < 12 else 'PM'}"


def _date(first_day: str, days_later: int) -> str:
    try:
        return (date.fromisoformat(first_day) + timedelta(days_later)).isoformat()
    except OverflowError:
        return f"{first_day}{days_later:+}d"


def _zone(offset: float) -> str:
    minutes = round(abs(offset) / 60)
    return f"{'-' if offset < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}"
