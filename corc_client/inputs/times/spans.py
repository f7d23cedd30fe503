"""Windows, shifts and other pairs of a start and an end, from their cells to one timeline."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np

from corc_client.inputs.files.source import shown
from corc_client.inputs.times.calendar import Calendar, move_to_zone, settle_days
from corc_client.inputs.times.cells import NO_DATE, Cells, Moments
from corc_client.inputs.times.moments import DAY
from corc_client.inputs.times.nights import Night, night_of_hours, night_of_windows
from corc_client.inputs.times.ranges import Range, split_ranges
from corc_client.inputs.times.scale import Scale
from corc_core.arrays import Bools, Floats, Ints
from corc_core.model.clock import Clock

_NONE = np.zeros(0)


@dataclass(eq=False)
class Spans:
    """Each start and end belongs to one of a table's `rows`. `dates` has the date of each row of the table.

    `lay_out` fills in the rest, where one span may become two: `which` has the span that each came from.
    """

    rows: Ints
    first: Moments
    last: Moments
    dates: Moments | None = None
    which: Ints = field(init=False)
    starts: Floats = field(init=False)
    ends: Floats = field(init=False)
    dated: Bools = field(init=False)

    @classmethod
    def of_columns(cls, starts: Cells | None, ends: Cells | None) -> "Spans":
        """From a column of starts and one of ends, either of which may be absent."""
        known = starts or ends
        assert known is not None
        blank = replace(known, texts=[""] * len(known.texts))
        return cls(np.arange(len(known.texts)), Moments(starts or blank), Moments(ends or blank))

    @classmethod
    def of_ranges(cls, cells: Cells) -> "Spans":
        """From a column whose cells hold any number of windows."""
        results, which = cells.parse_distinct(split_ranges, list[Range]())
        rows = [row for row, code in enumerate(which.tolist()) for _ in results[code]]
        ranges = [each for code in which.tolist() for each in results[code]]
        first, last = (
            replace(
                cells, what="time", texts=[each[side] for each in ranges], fault=lambda i, s: cells.fault(rows[i], s)
            )
            for side in (0, 1)
        )
        return cls(np.array(rows, np.intp), Moments(first), Moments(last))

    @property
    def moments(self) -> list[Moments]:
        """Every column that it draws on."""
        return [self.first, self.last, *([self.dates] if self.dates else [])]

    @property
    def placed_rows(self) -> Ints:
        """The table's row for each of `starts` and `ends`."""
        return self.rows[self.which]


@dataclass(frozen=True)
class Anchor:
    """The timeline of an existing instance, for times that are read later. `first_day` is a date's ordinal."""

    first_day: int = NO_DATE
    utc_offset: float | None = None
    night: Night | None = None

    @classmethod
    def from_clock(cls, clock: Clock) -> "Anchor":
        first_day = date.fromisoformat(clock.first_day).toordinal() if clock.first_day else NO_DATE
        return cls(first_day, clock.utc_offsets[0][1] if clock.utc_offsets else None)


@dataclass(frozen=True)
class Layout:
    """The calendar on which spans were laid out, and the night, if times after midnight were moved into one."""

    calendar: Calendar
    night: Night | None


def lay_out(
    shifts: Sequence[Spans],
    visits: Sequence[tuple[Spans, Bools]],
    others: Sequence[Spans],
    scale: Scale,
    date_order: int | None,
    zone: ZoneInfo | None,
    anchor: Anchor | None = None,
) -> Layout:
    """`visits` are windows, each with which of its table's rows are depots. `others` are breaks and releases."""
    every = [*shifts, *(spans for spans, _ in visits), *others]
    days = settle_days([moments for spans in every for moments in spans.moments], date_order)
    if zone:
        for moments, own_days in days.items():
            move_to_zone(moments, own_days, zone)
    first_day = min((int(each[each > 0].min()) for each in days.values() if each.any()), default=NO_DATE)
    first_day = (anchor and anchor.first_day) or first_day
    for spans in every:
        _on_the_wall(spans, scale, days, first_day)
    night = None
    if anchor:
        for spans in every:
            if anchor.night:
                _move(spans, anchor.night, ~spans.dated, once=spans in others)
    elif scale.in_seconds:
        if first_day and _begins_the_evening_before(shifts, every):
            first_day -= 1
            for spans in every:
                spans.starts, spans.ends = spans.starts + DAY * spans.dated, spans.ends + DAY * spans.dated
        night = _move_into_night(shifts, visits, others)
    sides = [(m, v, s.which) for s in every for m, v in ((s.first, s.starts), (s.last, s.ends))]
    walls = np.concatenate([_NONE, *(values for _, values, _ in sides)])
    offsets = np.concatenate([_NONE, *(moments.offsets[which] for moments, _, which in sides)])
    stated = ~np.isnan(offsets) & np.isfinite(walls)
    known = walls[stated], offsets[stated]
    if anchor and anchor.utc_offset is not None:
        known = np.array([0.0]), np.array([anchor.utc_offset])
    calendar = Calendar(first_day, zone, *known, walls[np.isfinite(walls)].max(initial=0))
    for spans in every:
        spans.starts = calendar.elapsed(spans.first, spans.starts, spans.which)
        spans.ends = calendar.elapsed(spans.last, spans.ends, spans.which)
        backwards = np.bincount(spans.which[spans.starts > spans.ends]) > 0
        spans.last.cells.refuse(backwards, lambda i, s=spans: f"is before its start, {shown(s.first.cells.texts[i])}")  # type: ignore[misc]
        spans.ends = np.where(spans.starts > spans.ends, np.inf, spans.ends)
    return Layout(calendar, night)


def _on_the_wall(spans: Spans, scale: Scale, days: dict[Moments, Ints], first_day: int) -> None:
    """A time with no date takes that of its other end or of its row, or else is on the first day."""
    starts, ends = scale.of_moments(spans.first), scale.of_moments(spans.last)
    own_start, own_end = days[spans.first], days[spans.last]
    of_row = days[spans.dates][spans.rows] if spans.dates else NO_DATE
    start_day = np.where(own_start, own_start, np.where(own_end, own_end, of_row))
    end_day = np.where(own_end, own_end, start_day)
    starts = starts + np.where(start_day, start_day - first_day, 0) * float(DAY)
    # Databases and data frames write a date as its midnight.
    only_dates = not np.nan_to_num(ends).any() and (np.isnan(starts) | (start_day == end_day))
    whole_day = spans.last.whole_day | (only_dates & (own_end != NO_DATE))
    ends = ends + (np.where(end_day, end_day - first_day, 0) + whole_day) * float(DAY)
    if scale.in_seconds:
        backwards = ends + DAY > starts
        backwards &= ends - np.nan_to_num(spans.last.offsets - spans.first.offsets) < starts
        ends = ends + DAY * (backwards & (own_end == NO_DATE))
        starts = starts - DAY * (backwards & (own_end != NO_DATE) & (own_start == NO_DATE))
        # A deadline of midnight is the day's end, and 00:00 to 00:00 is all day.
        at_midnight = (ends == 0) & (end_day == NO_DATE) & ~(starts > 0)
        starts, ends = np.where(at_midnight, np.nan, starts), np.where(at_midnight & (starts == 0), np.nan, ends)
        ends = np.where(at_midnight & (ends == 0), np.where(spans.last.bare, np.nan, DAY), ends)
    spans.which, spans.dated = np.arange(len(starts)), start_day != NO_DATE
    spans.starts, spans.ends = np.where(np.isnan(starts), -np.inf, starts), np.where(np.isnan(ends), np.inf, ends)


def _begins_the_evening_before(shifts: Sequence[Spans], every: Sequence[Spans]) -> bool:
    """Whether the earliest dated times fit only a night shift that began a day before their date."""
    dated = np.concatenate([_NONE, *(spans.ends[spans.dated] for spans in every)])
    starts = np.concatenate([_NONE, *(spans.starts[spans.dated] for spans in every)])
    if np.isfinite(starts).any() and starts[np.isfinite(starts)].min() < 0:
        return True
    night = night_of_hours(*_joined([(spans, ~spans.dated) for spans in shifts]))
    return bool(night and len(dated) and dated.max() < night.start and starts.min() + DAY < night.end)


def _joined(parts: Sequence[tuple[Spans, Bools]]) -> tuple[Floats, Floats]:
    starts = np.concatenate([_NONE, *(spans.starts[chosen] for spans, chosen in parts)])
    return starts, np.concatenate([_NONE, *(spans.ends[chosen] for spans, chosen in parts)])


def _move_into_night(
    shifts: Sequence[Spans], visits: Sequence[tuple[Spans, Bools]], others: Sequence[Spans]
) -> Night | None:
    hours = _joined([(spans, is_depot[spans.rows]) for spans, is_depot in visits])
    if depots_night := night_of_hours(*hours):
        for spans in shifts:
            _move(spans, depots_night, ~spans.dated, once=True)
    worked = _joined([(spans, np.ones(len(spans.starts), np.bool_)) for spans in shifts])
    night = night_of_hours(*worked) if np.isfinite(worked[0]).any() else depots_night
    if not np.isfinite(np.concatenate((*worked, *hours))).any():
        night = night_of_windows(*_joined([(spans, ~spans.dated) for spans, _ in visits]))
    if night:
        for spans, is_depot in visits:
            _move(spans, night, ~spans.dated & ~is_depot[spans.rows], once=False)
        for spans in others:
            _move(spans, night, ~spans.dated, once=True)
    starts, ends = worked if np.isfinite(worked[0]).any() else hours
    for spans, is_depot in visits if np.isfinite(starts).any() else ():
        _add_mornings(spans, ~is_depot[spans.placed_rows], starts[np.isfinite(starts)].min(), ends.max())
    return night


def _add_mornings(spans: Spans, is_stop: Bools, work_starts: float, work_ends: float) -> None:
    """A stop that is open from 22:00 to 07:00 is open when an early shift begins."""
    crosses = is_stop & ~spans.dated & np.isfinite(spans.starts) & (spans.starts < DAY)
    early = crosses & np.isfinite(spans.ends) & (spans.ends - DAY > work_starts)
    kept, added = np.flatnonzero(~early | (spans.starts <= work_ends)), np.flatnonzero(early)
    both = np.concatenate((kept, added))
    spans.which, spans.dated = spans.which[both], spans.dated[both]
    spans.starts = np.concatenate((spans.starts[kept], np.zeros(len(added))))
    spans.ends = np.concatenate((spans.ends[kept], spans.ends[added] - DAY))


def _move(spans: Spans, night: Night, movable: Bools, *, once: bool) -> None:
    which, later = night.placed(spans.starts, spans.ends, movable)
    if once:
        _, firsts = np.unique(which, return_index=True)
        which, later = which[firsts], later[firsts]
    spans.which, spans.dated = which, spans.dated[which]
    spans.starts, spans.ends = spans.starts[which] + later, spans.ends[which] + later


def window_table(columns: Sequence[Spans], size: int) -> Floats:
    """The windows of each of `size` rows, as an `Instance` holds them."""
    rows = np.concatenate([spans.placed_rows for spans in columns])
    pairs = np.concatenate([np.column_stack((spans.starts, spans.ends)) for spans in columns])
    stated = np.isfinite(pairs).any(axis=1)
    order = np.argsort(rows[stated], kind="stable")
    rows, pairs = rows[stated][order], np.concatenate((pairs[stated][order], [(-np.inf, np.inf)]))
    counts = np.bincount(rows, minlength=size)
    slots = (np.cumsum(counts) - counts)[:, None] + np.minimum(np.arange(max(counts.max(), 1)), counts[:, None] - 1)
    return pairs[np.where(counts[:, None] > 0, slots, -1)]
