"""Which of a table's rows are planned: by `where`, by `date`, by their status and by `closed_on`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.numbers import is_missing
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.meanings import find_flagged_status, parse_weekdays, status_of, weekday_of
from corc_client.inputs.headers.values import YES, says_nothing
from corc_client.inputs.headers.words import key_of
from corc_client.inputs.tables.column_questions import raise_questions
from corc_client.inputs.tables.columns import Column
from corc_client.inputs.tables.table import Table
from corc_client.inputs.times.calendar import settle_days
from corc_client.inputs.times.cells import Cells, Moments
from corc_client.inputs.times.options import DATE_ORDERS

CLOSED = "closed on that day"


@dataclass(frozen=True)
class Selection:
    """`where` gives a header one value or several. With `keep_done`, for a running day, delivered orders stay."""

    where: Mapping[str, object] = field(default_factory=dict)
    date: object = None
    date_order: str | None = None
    keep_done: bool = False

    def rows_of(self, stops: Table, is_depot: list[bool], vehicles: Table | None) -> list[int]:
        """The rows of `stops` that are asked for, with its depots. It narrows `vehicles` too."""
        tables = [table for table in (stops, vehicles) if table]
        kept = {id(table): set(range(len(table.lines))) for table in tables}
        for header, given in self.where.items():
            listed = given if isinstance(given, list | tuple | set) else [given]
            values = {str(each).strip().casefold() for each in listed}
            found = [(t, c) for t in tables for c in t.columns if key_of(c.header) == key_of(header)]
            if not found:
                raise bad_option(f"`where` names {header!r}, which is none of the columns {stops.header}")
            for index, (table, column) in enumerate(found):
                if rows := {row for row, cell in enumerate(column.cells) if cell.strip().casefold() in values}:
                    kept[id(table)] &= rows
                elif index == 0:
                    cause = f"no row has that value of `where` under {shown(column.header)}"
                    raise table.source.error(f"{cause}; it has {', '.join(map(shown, column.sample[:8]))}")
        for table in tables if self.date is not None else ():
            day, days = self._parse_date(), self._list_days(table, "window_start", "window_end", "shift_start")
            rows = {row for row, own in enumerate(days) if _is_same_day(own, day)}
            if table is stops and not rows and (any(days) or not stops.has("closed_on")):
                raise table.source.error(
                    f"no row is for the `date` {self.date}" + ": none has a date" * (not any(days))
                )
            kept[id(table)] &= rows | {row for row, own in enumerate(days) if not own}
        if vehicles and len(kept[id(vehicles)]) < len(vehicles.lines):
            vehicles.take(sorted(kept[id(vehicles)]))
            if not vehicles.lines:
                raise vehicles.source.error("no vehicle is left for this `date` and `where`")
        return [row for row, is_own in enumerate(is_depot) if is_own or row in kept[id(stops)]]

    def statuses(self, table: Table) -> list[str]:
        """For each row, from every column of statuses. An open order with a `done_at` is done."""
        statuses = [""] * len(table.lines)
        for column in table.all("status"):
            flagged = find_flagged_status(column.header)
            known = {cell: flagged if cell.lower() in YES else status_of(cell) for cell in set(table.texts(column))}
            pairs = zip(statuses, (known[cell.strip()] for cell in column.cells), strict=True)
            statuses = [new or old if old in ("", "open") else old for old, new in pairs]
        for column in table.all("done_at"):
            is_done = (not is_missing(cell) for cell in table.texts(column))
            rows = zip(statuses, is_done, strict=True)
            statuses = ["delivered" if done and old in ("", "open", "loaded") else old for old, done in rows]
        renamed = {"delivered": "done"} if self.keep_done else {"open": "", "loaded": ""}
        return [renamed.get(status, status) for status in statuses]

    def find_closures(self, stops: Table, rows: list[int], vehicles: Table | None) -> dict[int, set[int] | None]:
        """For each of `rows` that `closed_on` restricts: its closed weekdays, or `None` if it has no open day."""
        if not (column := stops.one("closed_on")):
            return {}
        starts, ends = self._list_days(stops, "window_start"), self._list_days(stops, "window_end")
        worked = set(self._list_days(vehicles, "shift_start")) if vehicles else {0}
        days = (worked | {own[row] for own in (starts, ends) for row in rows} if 0 in worked else worked) - {0}
        days = days if self.date is None else {self._parse_date()}
        cells, closures = stops.texts(column), dict[int, set[int] | None]()
        for row in (row for row in rows if not (is_missing(cells[row]) or says_nothing([cells[row]]))):
            start, end = starts[row], ends[row] or date.max.toordinal()
            possible = {
                (day - 1) % 7 for day in {day for day in days if start <= day <= end} or {start, ends[row]} if day
            }
            if not (closed := parse_weekdays(cells[row])):
                stops.fault(f"{shown(cells[row])} is no list of weekdays; write it as Sat, Sun", row, column)
            elif not possible:
                cause = "it holds closed days, which need the plan's `date`"
                if column.is_settled:
                    raise stops.source.error(f"{shown(column.header)}: {cause}", stops.header.line)
                stops.ask(column, ["text"], cause)
                raise_questions(stops)
            elif possible & closed:
                closures[row] = closed if possible - closed else None
        return closures

    def _parse_date(self) -> int:
        """`date` as an ordinal, of which 1 to 7 stand for weekdays."""
        weekday = weekday_of(text := str(self.date))
        try:
            return date.fromisoformat(text[:10]).toordinal() if weekday is None else weekday + 1
        except ValueError:
            raise bad_option(f"`date` must be like 2027-03-27 or Monday, not {text!r}") from None

    def _list_days(self, table: Table, *roles: str) -> list[int]:
        """Each row's day, from its date or else from the columns with `roles`."""
        days = [self._days(table, column) for column in table.all("date") or table.all(*roles)]
        return [next(filter(None, each), 0) for each in zip(*days, strict=True)] or [0] * len(table.lines)

    def _days(self, table: Table, column: Column) -> list[int]:
        """As ordinals, of which 1 to 7 stand for weekdays; 0 for none."""
        weekdays = {cell: -1 if is_missing(cell) else weekday_of(cell) for cell in set(column.cells)}
        if None not in weekdays.values():
            return [1 + (weekdays[cell] or 0) for cell in column.cells]
        moments = Moments(Cells("date", column.cells, lambda row, cause: table.fault(cause, row, column)))
        return settle_days([moments], DATE_ORDERS.index(self.date_order) if self.date_order else None)[moments].tolist()


def _is_same_day(first: int, second: int) -> bool:
    return first == second or (0 < min(first, second) <= 7 and first % 7 == second % 7)
