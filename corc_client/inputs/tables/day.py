"""Every time and duration of the tables and options, read together onto one clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np

from corc_client.inputs.days import FIRST_MONDAY
from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.fleet import FLEET_COLUMNS
from corc_client.inputs.headers.meanings import weekday_of
from corc_client.inputs.headers.stops import STOP_COLUMNS
from corc_client.inputs.headers.units import Unit
from corc_client.inputs.headers.values import holds
from corc_client.inputs.tables.columns import CHOSEN, Column
from corc_client.inputs.tables.table import Table
from corc_client.inputs.times.cells import Cells, Durations, Moments
from corc_client.inputs.times.moments import DAY, clock_text
from corc_client.inputs.times.options import DATE_ORDERS, TimeOptions
from corc_client.inputs.times.scale import HOURS, MINUTES, SECONDS, Scale, Setting
from corc_client.inputs.times.spans import Anchor, Layout, Spans, lay_out, window_table
from corc_core.arrays import Bools, Floats
from corc_core.model.clock import Clock, TimeStyle

_BRIEF = ("service_duration", "setup_duration", "break_duration", "reload_duration")
_OPTION_NAMES = ("service_duration", "max_duration", "break_duration", "shift")
_ROLES = (*STOP_COLUMNS.roles, *FLEET_COLUMNS.roles)
DURATIONS = [r.name for r in _ROLES if r.holds == "duration" and not r.name.startswith(("service_time", "pickup_"))]
_SPANS = {
    "window": ("window_start", "window_end", "window"),
    "release": ("release", "", ""),
    "shift": ("shift_start", "shift_end", "shift"),
    "break": ("break_start", "break_end", "break_window"),
}
_HOURLY_ROLES = ("cost_per_hour", "overtime_cost", "late_cost")
_SPAN_ROLES = tuple(role for roles in _SPANS.values() for role in roles if role)

Times = dict[str, Floats]
"""Durations by role, NaN where blank, and each row's pairs of a start and an end under a name in `_SPANS`."""


@dataclass
class Day:
    """`clock` is `None` where nothing tells the time. `hour` is the length of one, in the clock's unit."""

    clock: Clock | None = None
    hour: float = 3600.0
    bare: float = 60.0  # the length of a duration of 1
    of_options: Times = field(default_factory=dict)
    of_tables: dict[int, Times] = field(default_factory=dict)

    def of(self, table: Table) -> Times:
        """What this table holds."""
        return self.of_tables.get(id(table), {})


def read_day(
    places: Sequence[tuple[Table, Bools]],
    fleet: Table | None,
    options: TimeOptions,
    setting: Setting,
    *,
    timed: bool,
    anchor: Anchor | None = None,
) -> Day:
    """`places` are tables of stops, with which rows are depots. `timed` says that something else needs a clock."""
    tables = [*(table for table, _ in places), *([fleet] if fleet else [])]
    given = {name: cells for name in _OPTION_NAMES if (cells := options.cells(name))}
    if not (timed or given or options.speed or any(map(_tells_time, tables))):
        for column in (column for table in tables for column in table.all("service_duration")):
            column.reading = column.role
        return Day()
    readers = {id(table): _Reader(table, _has_days(table) or bool(anchor and anchor.first_day)) for table in tables}
    shift = [Spans.of_ranges(given.pop("shift"))] if "shift" in given else []
    if shift and len(shift[0].rows) != 1:
        raise bad_option(f"`shift` must be one start and one end, such as 08:00-17:00, not {options.shift!r}")
    lengths = {name: Durations(cells, brief=name in _BRIEF) for name, cells in given.items()}
    named_spans = [(name, own) for reader in readers.values() for name, own in reader.spans.items()]

    def spans_of(*names: str) -> list[Spans]:
        return [spans for name, own in named_spans if name.split()[0] in names for spans in own]

    moments = [each for spans in (*shift, *spans_of(*_SPANS, "day")) for each in spans.moments]
    durations = [*lengths.values(), *(each for reader in readers.values() for each in reader.durations.values())]
    scale = Scale(setting, moments, durations)
    if not (scale.in_seconds or options.speed or setting.unitless) and scale.base and places:
        _mind_the_speed(tables, scale.base)
    visits = [(spans, is_depot) for table, is_depot in places for spans in readers[id(table)].spans.get("window", ())]
    order = DATE_ORDERS.index(options.date_order) if options.date_order else None
    shifts, others = [*shift, *spans_of("shift")], spans_of("break", "release", "day")
    layout = lay_out(shifts, visits, others, scale, order, options.zone, anchor)
    if options.zone and not layout.calendar.first_day:
        raise bad_option("`timezone` needs times with a date, such as 2027-03-28 08:30, or a column of dates")
    is_utc = not options.zone and {offset for _, offset in layout.calendar.utc_offsets} == {0}
    if is_utc and any((each.given & ~each.whole_day & np.isnan(each.offsets)).any() for each in moments):
        tables[0].warn("some times are in UTC, so those with no offset are too; if they are local, pass `timezone`")
    if layout.night and layout.night.guessed:
        cause = f"a window crosses midnight, so those before {clock_text(layout.night.start)} are on the next day"
        tables[0].warn(f"{cause}; if work starts earlier, say so with `shift`")
    hour = 3600 / scale.base.size if scale.base else 3600.0
    bare = (options.unit or (SECONDS if scale.moment_unit == SECONDS else MINUTES)).size if scale.in_seconds else 1.0
    of_options = {name: scale.of_durations(each) for name, each in lengths.items()}
    of_options |= {"shift": window_table(shift, 1)} if shift else {}
    clock = _clock(options, scale, layout, moments)
    return Day(clock, hour, bare, of_options, {key: reader.times(scale) for key, reader in readers.items()})


def hourly_prices(table: Table, column: Column, hour: float) -> Floats:
    """For 3,600 of the clock's unit; NaN where blank."""
    unit = column.heading.unit_of("time")
    return table.figures(column, blank=np.nan) * (3600 / unit.size if unit else 1) * 3600 / hour


def _has_days(table: Table) -> bool:
    return any(len(column.sample) > (table.vocabulary.subject != "fleet") for column in table.all("date"))


def _tells_time(table: Table) -> bool:
    has_durations = any(cell.strip(" 0.:,") for column in table.all(*DURATIONS) for cell in column.sample)
    # A `service_time` of bare numbers is a distance.
    has_units = any(c.heading.unit_of("time") or not holds("count", c.sample) for c in table.all("service_time"))
    return _has_days(table) or has_durations or has_units or table.has(*_SPAN_ROLES, *_HOURLY_ROLES)


def _mind_the_speed(tables: list[Table], unit: Unit) -> None:
    """On a plane, a leg takes as long as it is long, which is a fair guess in minutes but not in hours."""
    timed = (*_SPAN_ROLES, *DURATIONS)
    for table, column in [(t, c) for t in tables for c in t.all(*timed) if c.heading.unit == unit][:1]:
        cause = f"{shown(column.header)} is in {unit.name}, but nothing says how fast the vehicles go"
        remedy = f"pass `speed`, the distance covered in one {unit.name[:-1]}"
        if unit == HOURS:
            table.fault(f"{cause}; {remedy}, or `ignore {column.as_argument}`")
        else:
            table.warn(f"{cause}, so a leg of length 1 takes 1 {unit.name[:-1]}; to change that, {remedy}")


def _clock(options: TimeOptions, scale: Scale, layout: Layout, moments: list[Moments]) -> Clock:
    first_day, style = layout.calendar.first_day, TimeStyle.NUMBER
    if scale.in_seconds and scale.has_clock_times:
        style = TimeStyle.TWELVE_HOUR if any(each.uses_am_pm for each in moments) else TimeStyle.TIME_OF_DAY
        style = TimeStyle.DATE_TIME if any((each.dated & ~each.whole_day).any() for each in moments) else style
    units = [scale.moment_unit_of(each) for each in moments if each.bare.any()]
    unit = next(filter(None, [*units, options.unit]), MINUTES)
    return Clock(
        in_seconds=scale.in_seconds,
        speed=options.speed,
        finish_in_window=options.finish_in_window,
        leave_early=options.leave_early,
        style=style,
        number_unit=unit.size if scale.in_seconds and style == TimeStyle.NUMBER else 1.0,
        first_day=date.fromordinal(first_day).isoformat() if first_day and scale.in_seconds else "",
        utc_offsets=layout.calendar.utc_offsets,
    )


class _Reader:
    """One table's columns of time."""

    def __init__(self, table: Table, has_days: bool) -> None:
        self._table, self._has_days = table, has_days
        self._columns: list[tuple[Column, Moments | Durations]] = []
        for column in table.all("service_time"):
            column.role = "service_duration"
        self.durations: dict[str, Durations] = {}
        for role in DURATIONS:
            for found in table.all(role) if role == "break_duration" else filter(None, [table.one(role)]):
                name = f"{role} {found.number}".removesuffix(" 1") if role == "break_duration" else role
                self.durations[name] = Durations(self._cells(found), brief=role in _BRIEF)
                self._columns.append((found, self.durations[name]))
        self.spans: dict[str, list[Spans]] = {}
        for name, roles in _SPANS.items():
            for number, spans in self._spans(name, *roles):
                key = f"{name} {number}".removesuffix(" 1") if name == "break" else name
                self.spans.setdefault(key, []).append(spans)
        if (self.spans or has_days) and (dates := table.one("date")):
            self._date(dates)

    def _date(self, column: Column) -> None:
        weekdays = {cell: weekday_of(cell) for cell in set(column.cells)}
        named = {cell: str(FIRST_MONDAY + timedelta(day)) for cell, day in weekdays.items() if day is not None}
        cells = replace(self._cells(column), texts=[named.get(cell, cell) for cell in column.cells])
        days, column.reading = Moments(cells), "the day" if self._has_days else "the times' date"
        for spans in (spans for own in self.spans.values() for spans in own):
            spans.dates = days
        if self._has_days:
            self.spans["day"] = [Spans.of_columns(cells, cells)]

    def times(self, scale: Scale) -> Times:
        """Once the spans are laid out."""
        for column, parsed in self._columns:
            unit = scale.moment_unit_of(parsed) if isinstance(parsed, Moments) else scale.duration_unit_of(parsed)
            column.reading = column.role + (f" ({unit.name})" if unit and parsed.bare.any() else "")
        for name in ("window", "shift"):
            for spans in self.spans.get(name, ()) if scale.in_seconds else ():
                self._warn_of_missing_pm(name, spans)
        size = len(self._table.lines)
        times = {role: scale.of_durations(each) for role, each in self.durations.items()}
        times["dated"] = np.zeros(size)
        for spans in (*self.spans.get("window", ()), *self.spans.get("shift", ())):
            times["dated"][spans.placed_rows[spans.dated]] = 1
        return times | {name: window_table(spans, size) for name, spans in self.spans.items()}

    def _warn_of_missing_pm(self, name: str, spans: Spans) -> None:
        """9:00 to 5:00 is a legal night of twenty hours."""
        starts, ends = spans.starts, spans.ends
        odd = ~spans.dated & (starts >= 0) & (starts < 13 * 3600) & (ends > DAY) & (ends < starts + DAY)
        for index in np.flatnonzero(odd)[:1].tolist():
            end = shown(spans.last.cells.texts[spans.which[index]].strip())
            cause = f"the {name} ends at {end}, before it starts, so it runs past midnight; for the afternoon, add pm"
            self._table.warn(cause, int(spans.placed_rows[index]))

    def _cells(self, column: Column) -> Cells:
        def fault(row: int, sentence: str) -> None:
            self._table.fault(sentence, row, column)

        what = column.role.replace("_", " ")
        return Cells(what, column.cells, fault, column.heading.unit_of("time"), self._table.decimal_mark)

    def _spans(self, name: str, start: str, end: str, both: str) -> Iterator[tuple[str, Spans]]:
        """Windows and breaks may be numbered, as in `window_start_2`."""
        table = self._table
        columns = table.all(*filter(None, (start, end, both)))
        numbers = {column: column.number if name in ("window", "break") else "" for column in columns}
        for number in dict.fromkeys(numbers.values()):
            own = [column for column in columns if numbers[column] == number]
            first, last, whole = (self._only([c for c in own if c.role == role]) for role in (start, end, both))
            if whole and (side := first or last):
                if whole.rank == CHOSEN:
                    first = last = None
                elif side.rank == CHOSEN:
                    whole = None
                elif any(a.strip() and b.strip() for a, b in zip(whole.cells, side.cells, strict=True)):
                    table.rivals(both, whole, side)
            if whole:
                yield number, (spans := Spans.of_ranges(self._cells(whole)))
                self._columns.append((whole, spans.first))
            if first or last:
                yield number, (spans := Spans.of_columns(*(self._cells(c) if c else None for c in (first, last))))
                self._columns += [(c, m) for c, m in ((first, spans.first), (last, spans.last)) if c]

    def _only(self, columns: list[Column]) -> Column | None:
        """A date in one column and its time in another are joined."""
        dates = [column for column in columns if holds("date", column.sample)]
        if len(columns) == 2 and len(dates) == 1:
            days, times = sorted(columns, key=lambda column: column not in dates)
            pairs = zip(days.cells, times.cells, strict=True)
            times.cells = [f"{day.strip().removesuffix(' 00:00:00')} {time}".strip() for day, time in pairs]
            days.reading = f"the date of {shown(times.header)}"
            return times
        return columns[0] if columns else None
