"""A table of stops, depots or vehicles, as columns of text with their roles."""

import math
import re
from array import array
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np

from corc_client.inputs.files.numbers import (
    UNCALCULATED,
    MergedNumber,
    NumberReader,
    StoredNumber,
    Uncalculated,
    is_missing,
)
from corc_client.inputs.files.rows import Row, is_filler
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.headers.meanings import find_meaning
from corc_client.inputs.headers.units import NOTATIONS, UNITS
from corc_client.inputs.headers.values import NO_LIMIT, figure_and_unit, holds
from corc_client.inputs.headers.vocabulary import BY_WORDS, Vocabulary
from corc_client.inputs.headers.words import Heading, key_of
from corc_client.inputs.questions import Question
from corc_client.inputs.tables.columns import (
    CHOSEN,
    Column,
    apply_mapping,
    assign_roles,
    choose_columns,
    flag_for,
)
from corc_client.inputs.tables.header import MAX_COLUMNS, Header, is_row_of_units
from corc_client.inputs.tables.sheets import open_sheet
from corc_core.arrays import Floats
from corc_core.limits import MAX_ID_LENGTH, MAX_MAGNITUDE

_CURRENCIES = set("€$£¥₹")

# In a merged cell, their number may be the total of several rows.
ADDITIVE_ROLES = ("demand", "demand_count", "pickup", "count")


@dataclass
class Table:
    """`derived` columns are parts of another."""

    source: Source
    vocabulary: Vocabulary
    header: Header
    separator: str | None
    columns: list[Column]
    lines: Sequence[int]
    derived: list[Column] = field(default_factory=list)
    ids: Sequence[str] = ()  # of the stops on these `lines`, once they are known
    located: Column | None = None  # the longitude and latitude of each row whose address was looked up

    def all(self, *roles: str) -> list[Column]:
        """The columns with one of these roles, best first."""
        return sorted((column for column in self.columns if column.role in roles), key=lambda column: column.rank)

    def has(self, *roles: str) -> bool:
        """Whether any column has one of these roles."""
        return any(column.role in roles for column in self.columns)

    def one(self, role: str) -> Column | None:
        """The column for a role that only one can play. A second one is a fault."""
        columns = self.all(role)
        if columns[1:] and columns[0].rank != CHOSEN:
            self.rivals(role, *columns[:2])
        return next(iter(columns), None)

    def rivals(self, role: str, first: Column, second: Column) -> None:
        """Report two columns that could each play the role."""
        both = f"{shown(first.header)} and {shown(second.header)}"
        flag = flag_for(self.vocabulary, role)
        self.fault(f"the columns {both} could each be the {role}; rename one, or choose with `columns {flag}=HEADER`")

    def missing(self, role: str, alternative: str = "") -> None:
        """Report that no column plays the role."""
        self.fault(f"there is no {role} column among {self.header}; name it with `columns {role}=HEADER`{alternative}")

    def fault(self, cause: str, row: int | None = None, column: Column | None = None) -> None:
        """Report a fault of a row, or else of the header."""
        self.source.fault(cause, self.header.line if row is None else self.lines[row], column.header if column else "")

    def warn(self, cause: str, row: int | None = None) -> None:
        """Warn about a row, or else the header."""
        self.source.warn(cause, self.header.line if row is None else self.lines[row])

    def texts(self, column: Column, reading: str = "") -> list[str]:
        """The cells, less surrounding spaces."""
        column.reading = reading or column.role
        if self.source.is_workbook:
            for row, cell in enumerate(column.cells):
                if isinstance(cell, Uncalculated):
                    self.fault(f"{shown(cell)} {UNCALCULATED}", row, column)
        return list(map(str.strip, column.cells))

    def figures(
        self,
        column: Column,
        what: str = "",
        *,
        blank: float | None = None,
        low: float = 0,
        high: float = MAX_MAGNITUDE,
        small: bool = False,
        hint: str = "",
    ) -> Floats:
        """The cells as numbers. `blank` stands for NA too, and if infinite for "unlimited". A fault leaves NaN."""
        what = what or column.role
        column.reading = column.reading or column.role
        if self.source.is_workbook and column.role in ADDITIVE_ROLES:
            for row in (row for row, cell in enumerate(column.cells) if isinstance(cell, MergedNumber)):
                cause = f"the {what} {column.cells[row]} is in a merged cell, so it could be each row's or their total"
                self.fault(f"{cause}; unmerge the cell and fill in each row", row, column)
        self.move_unit_to_heading(column)
        cells = column.cells
        if blank is not None:
            absent = {cell for cell in set(cells) if cell and _is_absent(cell, unlimited=blank == math.inf)}
            cells = ["" if cell in absent else cell for cell in cells] if absent else cells
        values = self._numbers.column(what, cells, self.lines, blank=blank, small=small, header=column.header)
        for row in np.flatnonzero((values < low) | ((values > high) & (values != math.inf))).tolist():
            problem = f"is out of range; it must be from {low:g} to {high:g}{hint}"
            problem = f"is negative; it must be 0 or more{hint}" if low == 0 > values[row] else problem
            self.fault(f"the {what} {values[row]:.12g} {problem}", row, column)
            values[row] = math.nan
        return values

    @staticmethod
    def move_unit_to_heading(column: Column) -> None:
        """Where the cells carry one unit, as in "12 kg" or "€0.40"."""
        typed = {parts[1] for cell in column.sample if (parts := figure_and_unit(cell))} - {""}
        words = {mark.lower().replace("³", "3").replace("/", "") for mark in typed} - _CURRENCIES - NOTATIONS
        units = {UNITS.get(word) for word in words}
        if not typed or None in units or (units and len({*units, column.heading.unit} - {None}) > 1):
            return
        column.heading = replace(column.heading, stated_unit=min(words)) if words else column.heading
        column.cells = [p[0] if (p := figure_and_unit(cell)) and p[1] in typed else cell for cell in column.cells]
        vars(column).pop("sample")

    @property
    def decimal_mark(self) -> str | None:
        """Where the options or the table's numbers leave no doubt of it."""
        return self._numbers.settled_mark()

    def check_ids(self, ids: list[str], column: Column, alike: Sequence[Column] = ()) -> None:
        """Blank ids may repeat. So may those of rows that agree in the `alike` columns, but not in all."""
        for row in range(len(ids)) if "+" in "".join(ids) else ():
            if re.fullmatch(r"\d([.,]\d+)?[eE]\+\d\d", ids[row]):
                cause = f"the id {shown(ids[row])} lost digits when a spreadsheet stored it as a number"
                self.fault(f"{cause}; format the column as text, and enter or import the ids again", row, column)
        if max(map(len, ids)) <= MAX_ID_LENGTH and len(set(ids)) == len(ids):
            return
        seen, rows = dict[str, int](), set[tuple[str, ...]]()
        for row, (name, line) in enumerate(zip(ids, self.lines, strict=True)):
            if len(name) > MAX_ID_LENGTH:
                raise self.source.over_limit(f"the id is over the limit of {MAX_ID_LENGTH:,} characters", line)
            first, cells = seen.setdefault(name, row), tuple(each.cells[row].strip() for each in self.columns)
            is_line = bool(alike) and all(each.cells[row].strip() == each.cells[first].strip() for each in alike)
            if name and first != row and (cells in rows or not is_line):
                cause = f"the id {shown(name)} is repeated; it is also on line {self.lines[first]}, so rename one"
                self.fault(cause, row, column)
            rows.add(cells)

    @property
    def ends_in_total(self) -> bool:
        """Whether the last row is labelled like a spreadsheet's totals."""
        return len(self.lines) > 1 and any(find_meaning(c.cells[-1], "values", "total") for c in self.columns if c.role)

    def drop_total(self) -> None:
        """Drop the last row."""
        self.warn("skipping this row of totals", -1)
        self.take(range(len(self.lines) - 1))

    def take(self, rows: Sequence[int]) -> None:
        """Keep these rows, in this order."""
        for column in (*self.columns, *self.derived):
            column.replace([column.cells[row] for row in rows])
        self.lines = [self.lines[row] for row in rows]

    def ask(self, column: Column, roles: Sequence[str], reason: str) -> None:
        """Take the column's role away until the user says which of `roles` it has, the likeliest first."""
        first, *others = dict.fromkeys((*roles, "text"))
        examples = tuple(cell.strip() for cell in column.sample[:4])
        column.role = ""
        column.question = Question(self.vocabulary.subject, column.header, first, tuple(others), reason, examples)

    def describe(self, count: str) -> None:
        """Say which column became what, and which are only carried."""
        columns = [column for column in self.columns if column.header and not column.is_derived]
        used = [column for column in columns if not column.is_carried]
        readings = [c.reading if _speaks_for_itself(c) else f"{shown(c.header, 40)} as {c.reading}" for c in used]
        aside = [shown(c.header, 30) + _few_values(c, len(self.lines)) for c in columns if c.is_carried]
        aside[12:] = [f"and {len(aside) - 12} more"] if len(aside) > 12 else []
        self.source.describe(
            f"{count}; read {', '.join(readings)}"
            + (f"; carried as text, and not planned for: {', '.join(aside)}" * bool(aside))
        )

    @cached_property
    def _numbers(self) -> NumberReader:
        roles = self.vocabulary.by_name
        kinds = ("number", "load", "count")
        columns = (c for c in (*self.columns, *self.derived) if c.role and roles[c.role].holds in kinds)
        numeric = (column.cells for column in columns if column.rank < BY_WORDS or holds("count", column.sample))
        if self.source.is_sheet:
            numeric = ([cell for cell in cells if not isinstance(cell, StoredNumber)] for cells in numeric)
        return NumberReader(self.source, self.separator, map("\n".join, numeric))


def read_table(source: Source, vocabulary: Vocabulary, max_rows: int) -> Table:
    """Find the header, collect the rows below it, and give the columns their roles."""
    header, separator, rows = open_sheet(source, vocabulary)
    if header.score < 1:
        cause = f"found no header such as {vocabulary.example}; add one, or name the columns with `columns ROLE=HEADER`"
        raise source.error(cause, header.line)
    if len(header.cells) > MAX_COLUMNS:
        raise source.over_limit(f"the table has over the limit of {MAX_COLUMNS:,} columns", header.line)
    if max(map(len, header.cells)) > MAX_ID_LENGTH:
        raise source.over_limit(f"a header is over the limit of {MAX_ID_LENGTH:,} characters", header.line)
    first = next((row for row in rows if not is_filler(row[1])), None)
    units = first[1] if first and is_row_of_units(first[1]) else []
    rows = rows if units or not first else chain([first], rows)
    padded = [*units, *[""] * len(header.cells)]
    columns = [Column(Heading(cell, unit)) for cell, unit in zip(header.cells, padded, strict=False)]
    choose_columns(source, vocabulary, header, columns)
    lines = _collect(source, header, rows, columns, max_rows)
    columns = [column for column in columns if column.header and not source.options.omitted.names(column.header)]
    apply_mapping(source, vocabulary, header, columns)
    assign_roles(source, vocabulary, header, columns)
    empty = {column for column in columns if not (column.role or any(column.cells))}
    if len(empty) * len(lines) > _get_padding_limit(len(lines)):
        source.warn(f"leaving out {len(empty):,} columns that have no values", header.line)
        columns = [column for column in columns if column not in empty]
    source.options.tables.append(table := Table(source, vocabulary, header, separator, columns, lines))
    return table


def _few_values(column: Column, rows: int) -> str:
    """Such a column may be a rule that went unseen."""
    is_kind = 0 < len(column.sample) <= min(4, rows - 2) and not column.label
    return f" ({', '.join(shown(cell.strip(), 20)[1:-1] for cell in column.sample)})" * is_kind


def _speaks_for_itself(column: Column) -> bool:
    return key_of(column.header) == key_of(column.reading.partition(" (")[0])


def _is_absent(cell: str, *, unlimited: bool) -> bool:
    return not cell[0].isdigit() and (is_missing(cell) or (unlimited and cell.strip().lower() in NO_LIMIT))


def _get_padding_limit(row_count: int) -> int:
    """The number of empty cells that a table may store although its file omits them."""
    return max(2**22, 50 * row_count)


def _collect(
    source: Source, header: Header, rows: Iterator[Row], columns: list[Column], max_rows: int
) -> Sequence[int]:
    """Fill in the cells of `columns` and return the rows' line numbers. Columns that no row reaches share one list."""
    lines = array("i")
    width = len(header.cells)
    first = next(index for index, cell in enumerate(header.cells) if cell)
    stored: list[list[str]] = []
    padding_count, consume = 0, deque[None](maxlen=0).extend  # `consume` runs the loop over a row's cells in C.
    for line, cells in rows:
        # Notes beside a sheet's table shift nothing, but an extra cell in text means that the row is misaligned.
        if len(cells) > width and "".join(cells[width:]).strip() and not source.is_workbook:
            if not cells[0].startswith("# "):
                cause = f"the row has {len(cells)} cells but the header has {width}"
                source.fault(f"{cause}; put quotes round any value that contains the separator", line)
            continue
        leading = cells[first].strip() if first < len(cells) else ""
        if (not leading or leading[0] == "#") and is_filler(cells[:width]):
            continue
        if leading == header.cells[first] and [cell.strip() for cell in cells[:width]] == header.cells:
            continue
        if len(lines) == max_rows:
            raise source.over_limit(f"the table has over the limit of {max_rows:,} rows", line)
        if len(cells) != len(stored):
            added_count = max(min(len(cells), width) - len(stored), 0)
            padding_count += added_count * len(lines) + max(len(stored) - len(cells), 0)
            if padding_count > (limit := _get_padding_limit(len(lines))):
                cause = f"the rows omit over the limit of {limit:,} cells; delete the unused columns"
                raise source.over_limit(cause, line)
            stored += ([""] * len(lines) for _ in range(added_count))
            cells += [""] * (len(stored) - len(cells))
        lines.append(line)
        consume(map(list.append, stored, cells))
    stored += [[""] * len(lines)] * (width - len(stored)) if len(stored) < width else []
    for index, column in enumerate(columns):
        # A column that `columns` gave a second role comes after the table's own.
        column.cells = stored[index] if index < width else list(stored[header.cells.index(column.header)])
    return lines
