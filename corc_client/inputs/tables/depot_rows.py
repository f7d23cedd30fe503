"""Which rows of a table of stops are depots."""

import re
from functools import partial
from itertools import compress, count

import numpy as np

from corc_client.inputs.files.numbers import is_missing, parse_number
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.languages import list_entries
from corc_client.inputs.headers.stops import STOP_COLUMNS
from corc_client.inputs.headers.values import NO, YES
from corc_client.inputs.headers.vocabulary import BY_WORDS
from corc_client.inputs.tables.columns import CHOSEN, Column, refuse
from corc_client.inputs.tables.table import Table
from corc_core.arrays import Bools

_DEPOT_NAMES = frozenset(word.lower() for _, word in list_entries("values", "depot"))
_OTHER_DEPOT_NAMES = frozenset(word.lower() for _, word in list_entries("values", "warehouse"))
_NUMBERED_DEPOT = re.compile(r"depot[ _#-]?\w", re.IGNORECASE)
_RULES_OF_CUSTOMERS = ("service", "setup", "release", "skills", "priorities", "prizes", "lateness", "pins")
_CUSTOMER_ROLES = {role.name for role in STOP_COLUMNS.roles if role.rule in _RULES_OF_CUSTOMERS} - {"locked"}
_CUSTOMER_ROLES |= {"max_ride", "position", "closed_on"}
# A 0 in any form of number, time or duration.
_ZERO_OR_NO = re.compile(r"[^1-9]*0[^1-9]*|no|false", re.IGNORECASE)


def depot_rows(table: Table, ids: list[str], id_column: Column | None) -> Bools:
    """The rows whose id is "depot", or that a column of kinds, flags or names marks so."""
    rows, is_empty_handed = set(_rows_with(ids, _DEPOT_NAMES)), partial(_is_empty_handed, table)
    marks = table.all("depot", "type")
    for column in (*marks, *table.all("id")):
        found = _rows_with(column.cells, _DEPOT_NAMES) if column is not id_column else []
        if column in marks and ("depot" in column.heading.concepts or column.rank == CHOSEN):
            found = _flagged(table, column)
        elif found and column.rank >= BY_WORDS:
            found = [row for row in found if is_empty_handed(row)]
        if found and column in marks:
            column.reading = "depot"
        rows.update(found)
    # "Depot 2" with nothing to deliver is a depot, whereas "Depot Street Bakery" with an order is a customer.
    numbered = (row for row, name in enumerate(ids) if name[:1] in "dD" and _NUMBERED_DEPOT.match(name))
    rows.update(filter(is_empty_handed, numbered))
    for cells in () if rows else (ids, *(column.cells for column in marks)):
        rows.update(filter(is_empty_handed, _rows_with(cells, _OTHER_DEPOT_NAMES)))
    return np.isin(np.arange(len(ids)), list(rows))


def refuse_customer_rules(table: Table, is_depot: Bools) -> None:
    """Report each cell of a depot that states a customer's rule, unless the whole column is filled with that value."""
    rows = np.flatnonzero(is_depot).tolist()
    for column in table.all(*_CUSTOMER_ROLES):
        for row in rows if len(column.sample) != 1 or "" in column.cells else ():
            if not is_missing(cell := column.cells[row]) and not _ZERO_OR_NO.fullmatch(cell.strip()):
                is_loading = column.role.startswith(("service", "setup"))
                hint = ", and to allow for loading, start the shifts later" * is_loading
                table.fault(f"a depot can have no {column.role}; clear the cell {shown(cell)}{hint}", row, column)


def _flagged(table: Table, column: Column) -> list[int]:
    values = {cell.strip().lower() for cell in column.sample}
    if values <= YES | NO | _DEPOT_NAMES:
        flagged = _rows_with(column.cells, YES | _DEPOT_NAMES)
        return flagged if len(flagged) < len(table.lines) else []
    if len(values) > 1 and "depot" in column.heading.concepts and not values & _DEPOT_NAMES:
        refuse(table.source, table.header, column, "stops tied to a depot")
    return _rows_with(column.cells, _DEPOT_NAMES) if len(values) > 1 else []


def _is_empty_handed(table: Table, row: int) -> bool:
    return not any(parse_number(column.cells[row]) for column in table.all("demand", "pickup"))


def _rows_with(cells: list[str], values: frozenset[str]) -> list[int]:
    return list(compress(count(), map(values.__contains__, map(str.lower, map(str.strip, cells)))))
