"""Stops and depots from a spreadsheet."""

import math
from collections import Counter
from collections.abc import Callable, Collection
from itertools import pairwise
from typing import Any

import numpy as np

from corc_client.inputs.addresses.lookup import Lookup
from corc_client.inputs.files.faults import Faults
from corc_client.inputs.files.numbers import is_missing, parse_number
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.files.stops import Stops
from corc_client.inputs.headers.meanings import find_stop_type
from corc_client.inputs.headers.stops import ADDRESS_PARTS, DEPOT_COLUMNS, STOP_COLUMNS
from corc_client.inputs.headers.values import NO
from corc_client.inputs.headers.vocabulary import BY_WORDS
from corc_client.inputs.headers.words import key_of
from corc_client.inputs.tables.amounts import join_amounts
from corc_client.inputs.tables.carried import carried_in
from corc_client.inputs.tables.column_questions import ask_about_columns, raise_questions
from corc_client.inputs.tables.columns import CHOSEN, Column, refuse
from corc_client.inputs.tables.day import Day, hourly_prices
from corc_client.inputs.tables.depot_rows import depot_rows, refuse_customer_rules
from corc_client.inputs.tables.loads import Amount, Load
from corc_client.inputs.tables.positions import find_axes, locate, positions_in
from corc_client.inputs.tables.selection import CLOSED, Selection
from corc_client.inputs.tables.shipments import split_shipments
from corc_client.inputs.tables.structure import free_columns, names_in, read_stop_structure
from corc_client.inputs.tables.table import Table, read_table
from corc_client.inputs.tables.wishes import wishes_in
from corc_core.arrays import Bools, Floats
from corc_core.limits import MAX_CUSTOMERS, MAX_MAGNITUDE
from corc_core.model.stops import VEHICLE_REFERENCES

_TIE_PARSERS: dict[str, Callable[[str], object]] = {"shipment": str, "together": str, "position": str.lower}
_TIE_PARSERS["locked"] = lambda cell: float(cell.lower() not in NO | {""})
_TIE_PARSERS |= dict.fromkeys(VEHICLE_REFERENCES, lambda cell: frozenset(names_in(cell)))
_OPEN_STATUSES = ("", "open", "loaded", "failed")


def open_stop_table(
    source: Source, *, of_depots: bool = False, is_shipment: Callable[[Table], bool] | None = None
) -> Table:
    """With the roles that it shows by itself, but no value read yet. `is_shipment` says whether each row is one."""
    table = read_table(source, DEPOT_COLUMNS if of_depots else STOP_COLUMNS, MAX_CUSTOMERS + 1)
    if not of_depots:
        read_stop_structure(table, is_shipment=bool(is_shipment and is_shipment(table)))
    return table


class StopTable:
    """Who and where the rows are is read at once; their loads and times depend on the other tables, and come later.

    With `is_partial` the rows change existing stops, and need no position. `is_shipment` says that each is a shipment.
    """

    def __init__(
        self,
        table: Table,
        *,
        has_matrix: bool,
        selection: Selection | None = None,
        vehicles: Table | None = None,
        lookup: Lookup | None = None,
        is_partial: bool = False,
        is_shipment: bool = False,
    ) -> None:
        self.table, self._of_depots = table, table.vocabulary is DEPOT_COLUMNS
        self._may_lack_position = is_partial or not (has_matrix or self._of_depots)
        self._statuses, self.not_planned, selection = list[str](), Counter[str](), selection or Selection()
        ask_about_columns(table)
        raise_questions(table)
        split_shipments(table, self._find_id_column(), is_shipment=is_shipment)
        self.axes = find_axes(table, required=not (has_matrix or is_partial), lookup=lookup)
        if table.ends_in_total and self._has_no_last_stop():
            table.drop_total()
        if not table.lines:
            raise table.source.error(f"there are no {table.vocabulary.subject} under the header", table.header.line)
        self._id_column = self._find_id_column()
        self.ids = self._ids()
        self.is_depot: Bools = depot_rows(table, self.ids, self._id_column) | self._of_depots
        self.closed_weekdays: dict[str, set[int]] = {}  # by id, of the stops that have an open day too
        if self._id_column and "" in self.ids:
            self._name_depots(can_merge=not has_matrix)
        if not self._of_depots:
            self._complete_order_lines()
            self._select(selection, vehicles)
            refuse_customer_rules(table, self.is_depot)
            join_amounts(table)
        table.ids = list(self.ids)
        locate(table, self.axes, lookup)
        others = (c for c in table.all("id") if c is not self._id_column and "id" in c.heading.concepts)
        place_ids = (column for column in others if column.heading.concepts & {"location", "address"})
        self._place_column = (table.one("place") or next(place_ids, None)) if has_matrix else None
        if self._id_column:
            places = [*(self.axes or ()), *filter(None, [self._place_column, table.located])]
            has_order_lines = table.has("demand", "pickup") or len(table.all("id")) > 1
            table.check_ids(self.ids, self._id_column, places if has_order_lines else ())

    def _complete_order_lines(self) -> None:
        """A shop's export states an order's address and status on its first line alone."""
        if len(set(self.ids)) == len(self.ids):
            return
        places = self._list_location_columns()
        repeats = (row for row, (a, b) in enumerate(pairwise(self.ids), 1) if a == b)
        rows = [row for row in repeats if not any(column.cells[row].strip() for column in places)]
        for column in (*places, *self.table.all("status", "date", "closed_on")) if places and rows else ():
            cells = list(column.cells)
            for row in rows:
                cells[row] = cells[row].strip() or cells[row - 1]
            column.replace(cells)

    def _select(self, selection: Selection, vehicles: Table | None) -> None:
        if not (selection.where or selection.date or self.table.has("status", "done_at", "closed_on")):
            return
        rows, statuses = selection.rows_of(self.table, self.is_depot.tolist(), vehicles), selection.statuses(self.table)
        closures = selection.find_closures(self.table, [row for row in rows if not self.is_depot[row]], vehicles)
        self.closed_weekdays = {self.ids[row]: closed for row, closed in closures.items() if closed}
        for row in (row for row, closed in closures.items() if not closed and statuses[row] in _OPEN_STATUSES):
            statuses[row] = CLOSED
        for keys in self.table.all("shipment")[:1]:  # Either half speaks for both.
            pairs = list(zip(keys.cells, statuses, strict=True))
            off = {key: own for key, own in pairs if key and own in ("cancelled", "on hold", CLOSED)}
            statuses = [off.get(key, own) for key, own in pairs]
        for row in rows:
            if self.is_depot[row] and statuses[row] in ("cancelled", "on hold"):
                self.table.fault(f"a depot cannot be {statuses[row]}; remove its row, or clear its status", row)
        planned = (*_OPEN_STATUSES, "done" * selection.keep_done)
        self.not_planned.update(statuses[row] for row in rows if not (self.is_depot[row] or statuses[row] in planned))
        rows = [row for row in rows if self.is_depot[row] or statuses[row] in planned]
        self._take_rows(rows)
        self._statuses = [statuses[row] for row in rows]
        if not rows:
            raise self.table.source.error(f"no stop is left to plan: all are {' or '.join(self.not_planned)}")

    @property
    def geographic(self) -> bool:
        """Whether positions are latitudes and longitudes."""
        return self.axes is not None and self.axes[0].role == "lon"

    def stops(self, loads: list[Load], day: Day, chosen_depot: str | None, phrases: Collection[str] = ()) -> Stops:
        """With no `loads`, each stop counts as 1."""
        table, size = self.table, len(self.ids)
        coordinates = positions_in(table, self.axes, may_lack=self._may_lack_position) if self.axes else None
        may_be_blank = self.is_depot | (np.array(self.ids) == chosen_depot.strip() if chosen_depot else False)
        if loads and loads[0].need.column:
            demands, pickups = self._loads(loads, may_be_blank)
        else:
            demands, pickups = 1.0 - may_be_blank[:, None], np.zeros((size, 1))
        collected = [row for row, kind in enumerate(self._kinds()) if kind == "pickup" and not pickups[row].any()]
        pickups[collected], demands[collected] = demands[collected], 0
        columns = wishes_in(table, self.is_depot, phrases) | self._timed(day) | self._ties()
        columns |= {"more_demands": demands[:, 1:]} if len(loads) > 1 else {}
        columns |= {"pickups": pickups} if pickups.any() else {}
        service = table.one("service_time")
        depots = np.flatnonzero(self.is_depot).tolist()
        service_times = table.figures(service, "service time", blank=0) if service else None
        places, (details, roles) = self._places(), carried_in(table)
        return Stops(
            self.ids,
            np.ascontiguousarray(demands[:, 0]),
            next(iter(depots), None),
            table.lines.__getitem__,
            coordinates,
            self.geographic,
            service_times=service_times,
            more_depots=depots[1:],
            columns=columns,
            places=places,
            details=details,
            detail_roles=roles,
            places_are_stated=table.has("place"),
        )

    def aliases(self, renamed: dict[str, str]) -> dict[str, str]:
        """The depots' ids by their other names, such as a `name` beside the `id`."""
        rows = np.flatnonzero(self.is_depot).tolist()
        named = [(column.cells[row].strip(), self.ids[row]) for column in self.table.all("id") for row in rows]
        uses = Counter(alias for alias, _ in set(named))
        return {alias: renamed.get(name, name) for alias, name in named if alias and uses[alias] == 1}

    def describe(self) -> None:
        """Say how the table was understood."""
        depots = int(self.is_depot.sum())
        counts = ((len(self.ids) - depots, "stop"), (depots, "depot"))
        self.table.describe(" and ".join(f"{n:,} {what}{'s' * (n > 1)}" for n, what in counts if n))

    def _has_no_last_stop(self) -> bool:
        """A customer may be called Total, but then has a position, and a demand of its own."""
        if any(parse_number(axis.cells[-1]) is None for axis in self.axes or ()):
            return True
        for column in self.table.all("demand")[:1]:
            with self.table.source.gathering(Faults()):
                *demands, last = self.table.figures(column, blank=0).tolist()
                return sum(demand > 0 for demand in demands) > 1 and math.isclose(sum(demands), last)
        return False

    def _find_id_column(self) -> Column | None:
        """The best of those whose values differ, since orders share their customer's id."""
        candidates = self.table.all("id")
        settled = [column for column in candidates if column.is_settled]
        if len(settled) == 1 or (settled and settled[0].rank == CHOSEN):
            return settled[0]
        listed = [column for column in candidates if column.rank < BY_WORDS]
        if len(listed) > 1 and listed[0].rank == listed[1].rank == 0:
            self.table.rivals("id", listed[0], listed[1])
        if listed and listed[0].rank == 0 and (listed[0].match or len(listed[0].heading.tokens) == 1):
            return listed[0]
        # The lines of an order repeat its number, whereas two orders may share a name or an address.
        if listed and not listed[0].label and listed[0].heading.concepts & {"order", "stop"}:
            candidates = [column for column in listed if not column.label]
            if len(candidates) == 1:
                return candidates[0]
        keys = {"order", "stop", "code", "number"} | ({"name"} if not self.table.has("shipment") else set())
        repeatable = (c for c in listed if c.heading.concepts & keys or (not c.label and c.sample[1:]))
        best = next(filter(_tells_rows_apart, candidates), next(repeatable, None))
        if best and best.label:  # A unique `dealer_id` takes precedence over a name or an address.
            best = next(filter(_is_qualified_id, (*candidates, *free_columns(self.table))), best)
            best.role = "id"
        return best

    def _ids(self) -> list[str]:
        table, size = self.table, len(self.table.lines)
        if not (column := self._id_column):
            numbers = list(map(str, range(1, size + 1)))
            for keys in table.all("shipment")[:1]:
                halves = zip(numbers, map(str.strip, keys.cells), self._kinds(), strict=True)
                return [f"{key}:{kind}" if key and kind else number for number, key, kind in halves]
            return numbers if not self._of_depots else ["depot"] if size == 1 else [f"depot-{n}" for n in numbers]
        return table.texts(column)

    def _name_depots(self, *, can_merge: bool) -> None:
        """Only a depot may have a blank id. A list of routes repeats its row, which `can_merge` into one."""
        hours = self.table.all("window", "window_start", "window_end", "date")
        names, repeats = dict[object, str](), set[int]()
        for row in [row for row, name in enumerate(self.ids) if not name]:
            key = tuple(c.cells[row] for c in (*self._list_location_columns(), *hours)) if can_merge else row
            if not self.is_depot[row]:
                self.table.fault("the id is missing; fill it in", row, self._id_column)
            elif key in names:
                repeats.add(row)
            else:
                self.ids[row] = names[key] = f"depot-{len(names) + 1}" if names else "depot"
        self._take_rows([row for row in range(len(self.ids)) if row not in repeats])

    def _take_rows(self, rows: list[int]) -> None:
        self.table.take(rows)
        self.ids, self.is_depot = [self.ids[row] for row in rows], self.is_depot[rows]

    def _list_location_columns(self) -> list[Column]:
        return [*(self.axes or ()), *(column for column in self.table.columns if column.label in ADDRESS_PARTS)]

    def _places(self) -> list[str] | None:
        """A row that names no place is its own."""
        if not self._place_column or not self._place_column.sample:
            return None
        places = self.table.texts(self._place_column, "place")
        return [name if is_missing(place) else place for place, name in zip(places, self.ids, strict=True)]

    def _loads(self, loads: list[Load], may_be_blank: Bools) -> tuple[Floats, Floats]:
        table, several = self.table, len(loads) > 1

        def amounts(role: str, load: Load, amount: Amount | None) -> Floats:
            if not amount or not amount.column:
                return np.zeros(len(self.ids))
            amount.column.reading = load.reading(role, amount, several=several)
            hint = ". A load that is collected goes in a pickup column, or has the type pickup" * (role == "demand")
            low = -MAX_MAGNITUDE if table.has("shipment") else 0  # A delivery may be written as minus its pickup.
            return load.converted(amount, np.abs(table.figures(amount.column, blank=0, low=low, hint=hint * (not low))))

        demands = np.column_stack([amounts("demand", load, load.demand) for load in loads])
        pickups = np.column_stack([amounts("pickup", load, load.pickup) for load in loads])
        columns = [amount.column for load in loads for amount in (load.demand, load.pickup) if amount and amount.column]
        # A row may leave some amounts blank, but only a depot may leave all.
        for row in np.flatnonzero(~may_be_blank & ~demands.any(axis=1) & ~pickups.any(axis=1)).tolist():
            is_half = any(keys.cells[row].strip() for keys in table.all("shipment"))
            if not is_half and all(is_missing(column.cells[row]) for column in columns):
                hint = ", or if this is the depot, give it the id 'depot' or pass `depot ID`" * (not may_be_blank.any())
                table.fault(f"the demand of {shown(self.ids[row])} is missing; write 0 for none{hint}", row, columns[0])
        if len(self.ids) > 2 and not (demands.any() or pickups.any() or table.source.faults):
            table.warn("every demand is 0, so no capacity limits anything")
        return demands, pickups

    def _kinds(self) -> list[str]:
        """Whether each row is said to be a pickup or a delivery."""
        table, line, kinds = self.table, self.table.header.line, [""] * len(self.table.lines)
        for column in table.all("depot", "type"):
            known = {cell: find_stop_type(cell) for cell in column.sample}
            if "backhaul" in map(key_of, known):
                refuse(table.source, table.header, column, "backhauls, which wait until every delivery is made")
            elif "pickup" in known.values() and not table.source.goes_without("pickups", column.header, line):
                remark = "" if table.has("shipment") else " (a pickup is carried to the route's end)"
                column.reading = f"the kind of stop{remark}"
                kinds = [known.get(cell) or old for cell, old in zip(column.cells, kinds, strict=True)]
        return kinds

    def _ties(self) -> dict[str, Any]:
        table, fields = self.table, dict[str, Any]()
        for role, parse in _TIE_PARSERS.items():
            if column := table.one(role):
                texts = zip(table.texts(column), self.is_depot.tolist(), strict=True)
                fields[role] = [parse("" if is_depot or is_missing(text) else text) for text, is_depot in texts]
        if "shipment" in fields:
            fields["type"] = self._kinds()
            if not any(fields["type"]) and not table.all("shipment")[0].is_settled:  # It is only an order's number.
                del fields["type"], fields["shipment"]
                table.all("shipment")[0].reading = ""
        if "locked" in fields:
            fields["locked"] = np.array(fields["locked"])
        return fields | ({"status": self._statuses} if any(self._statuses) else {})

    def _timed(self, day: Day) -> dict[str, Any]:
        times = day.of(self.table)
        fields: dict[str, Any] = {name: times[name] for name in ("max_ride", "max_late", "dated") if name in times}
        if "day" in times:
            fields["day"] = np.where(np.isfinite(times["day"][:, 0, 0]), times["day"][:, 0, 0], np.nan)
        if column := self.table.one("late_cost"):
            fields["late_cost"] = hourly_prices(self.table, column, day.hour)
        for role in ("service_duration", "setup_duration"):
            if role in times:
                for row in np.flatnonzero(self.is_depot & (times[role] > 0))[:1].tolist():
                    self.table.warn(f"a depot's {role} is not used; to allow for loading, start the shifts later", row)
                fields[f"{role}s"] = np.where(self.is_depot, 0, times[role])
        if "window" in times:
            fields["windows"] = windows = times["window"]
            for row in np.flatnonzero(self.is_depot & (windows != windows[:, :1]).any(axis=(1, 2))).tolist():
                self.table.fault("a depot has several windows; give it one, from opening to closing", row)
            # Files with plain numbers often fill a depot's unused window with zeros.
            windows[self.is_depot & ~windows.any(axis=(1, 2))] = -np.inf, np.inf
        if "release" in times:
            fields["releases"] = np.where(self.is_depot, 0, np.maximum(times["release"][:, 0, 0], 0))
        return fields


def _is_qualified_id(column: Column) -> bool:
    qualifiers = [token for token in column.heading.tokens if "id" not in token.concepts]
    is_id = "id" in column.heading.concepts and all(token.concepts <= {"record"} for token in qualifiers)
    return is_id and _tells_rows_apart(column)


def _tells_rows_apart(column: Column) -> bool:
    names = set(map(str.strip, column.cells))
    return len(names) == len(column.cells) and "" not in names
