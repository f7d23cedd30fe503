"""From dates and offsets to seconds since the first day's midnight."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from corc_client.inputs.times.cells import IMPOSSIBLE_DATE, Moments
from corc_client.inputs.times.moments import DAY
from corc_core.arrays import Floats, Ints

DAY_FIRST, MONTH_FIRST = 0, 1


def settle_days(columns: Sequence[Moments], order: int | None) -> dict[Moments, Ints]:
    """Each cell's date as an ordinal. 03/04/2027 follows `order`, or else the dates that can be read only one way."""
    proven = {
        reading
        for reading in (DAY_FIRST, MONTH_FIRST)
        if any((each.days[1 - reading] == IMPOSSIBLE_DATE).any() for each in columns)
    }
    if order is None and len(proven) == 1:
        (order,) = proven
    settled = {}
    for each in columns:
        days = each.days.max(axis=0) if order is None else each.days[order]
        if order is None:
            doubtful = (each.days[0] != each.days[1]) & (each.days.min(axis=0) > 0)
            each.cells.refuse(doubtful, lambda index, each=each: _both_dates(each.days[:, index]))  # type: ignore[misc]
        else:
            each.cells.refuse(days < 0, f"is no date with the {('day', 'month')[order]} first; check `date_order`")
        settled[each] = np.maximum(days, 0)
    return settled


def move_to_zone(moments: Moments, days: Ints, zone: ZoneInfo) -> None:
    """Rewrite the times that state an offset, and their `days`, as the zone's own clocks show them."""
    stated = ~np.isnan(moments.offsets) & (days > 0)
    instants = days[stated] * float(DAY) + moments.values[stated] - moments.offsets[stated]
    distinct, which = np.unique(instants, return_inverse=True)
    offsets = np.array([_offset_at(zone, instant) for instant in distinct.tolist()])[which]
    days[stated], moments.values[stated] = np.divmod(instants + offsets, DAY)
    moments.offsets[stated] = offsets


def _offset_at(zone: ZoneInfo, instant: float) -> float:
    """`instant` is in UTC, and counts seconds as ordinals count days."""
    moment = zone.fromutc((datetime.min + timedelta(seconds=instant - DAY)).replace(tzinfo=zone))
    return (moment.utcoffset() or timedelta()).total_seconds()


def _both_dates(ordinals: Ints) -> str:
    first, second = (f"{day.day} {day:%B %Y}" for day in map(date.fromordinal, ordinals.tolist()))
    return f"could be {first} or {second}; write it as 2027-12-31, or pass `date_order dmy` or mdy"


class Calendar:
    """Turns what a wall clock shows, in seconds from `first_day`'s midnight, into seconds elapsed since then.

    The offsets from UTC come from `zone`, or else from the times that state theirs: `walls` and their `offsets`.
    """

    def __init__(self, first_day: int, zone: ZoneInfo | None, walls: Floats, offsets: Floats, last: float) -> None:
        self.first_day = first_day
        self._zone = zone
        # Each change of the clocks: the earliest and latest instant at which it may be, and the offset from then on.
        self._changes: list[tuple[float, float, float]] = []
        self._first_offset: float | None = None
        if zone and first_day:
            self._follow_zone(zone, last)
        elif len(offsets):
            order = np.argsort(walls - offsets, kind="stable")
            instants, offsets = (walls - offsets)[order], offsets[order]
            self._first_offset = float(offsets[0])
            changes = np.column_stack((instants[:-1] + 1, instants[1:], offsets[1:]))
            self._changes = list(map(tuple, changes[np.diff(offsets) != 0].tolist()))

    @property
    def utc_offsets(self) -> tuple[tuple[float, float], ...]:
        """Each elapsed moment from which an offset holds. Where times come from many zones, the first serves."""
        if self._first_offset is None:
            return ()
        changes = [] if self._is_mixed else self._changes
        return ((0.0, self._first_offset), *((latest + self._first_offset, then) for _, latest, then in changes))

    def elapsed(self, moments: Moments, walls: Floats, which: Ints) -> Floats:
        """`which` has the cell that each of `walls` came from."""
        if self._first_offset is None:
            return walls
        offsets = moments.offsets[which]
        local = np.isnan(offsets) & np.isfinite(walls)
        implied = np.full(len(walls), self._first_offset)
        doubtful = local if self._is_mixed else np.zeros(len(walls), np.bool_)
        before = self._first_offset
        for earliest, latest, after in [] if self._is_mixed else self._changes:
            could_be_old, could_be_new = walls - before < latest, walls - after >= earliest
            doubtful |= local & (could_be_old == could_be_new)
            implied[could_be_new] = after
            before = after
        known = sorted({self._first_offset, *(after for _, _, after in self._changes)})
        readings = " or ".join(f"UTC{offset / 3600:+g}" for offset in known[:4])
        remedy = "add its offset" if self._zone else "add its offset, or pass `timezone`, such as Europe/Vienna"
        problem = f"could be in {readings}, as the clocks change then; {remedy}"
        moments.cells.refuse(np.bincount(which[doubtful]) > 0, problem)
        return walls - np.where(np.isnan(offsets), implied, offsets) + self._first_offset

    @property
    def _is_mixed(self) -> bool:
        return not self._zone and len(self._changes) > 2

    def _follow_zone(self, zone: ZoneInfo, last: float) -> None:
        midnight = datetime.fromordinal(self.first_day)

        def offset_at(instant: float) -> float:
            return _offset_at(zone, self.first_day * DAY + instant)

        self._first_offset = offset = (zone.utcoffset(midnight) or timedelta()).total_seconds()
        start = int(-offset)
        for day in range(start, start + int(min(last, 3660 * DAY)) + 2 * DAY, DAY):
            if offset_at(day + DAY) != offset:
                instant = next(at for at in range(day, day + DAY + 900, 900) if offset_at(at) != offset)
                offset = offset_at(instant)
                self._changes.append((instant, instant, offset))
