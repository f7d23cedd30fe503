"""Amounts that stand in two columns: a count beside a weight for each, or a figure beside its unit."""

import numpy as np

from corc_client.inputs.files.numbers import StoredNumber, is_missing
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.units import UNITS
from corc_client.inputs.headers.words import Heading, key_of
from corc_client.inputs.tables.columns import Column
from corc_client.inputs.tables.loads import kind_in
from corc_client.inputs.tables.table import Table
from corc_core.arrays import Floats


def join_amounts(table: Table) -> None:
    """Each becomes one column of demand."""
    for column in table.all("unit")[:1]:
        _convert(table, column)
    counts = [c for c in table.all("demand") if kind_in(c.heading) not in ("weight", "volume")]
    totals = {kind_in(c.heading) for c in table.all("demand")}
    for column in table.all("per_unit"):
        kind = column.heading.unit.measure if column.heading.unit else "weight"
        if kind in totals:
            column.role = ""  # The total stands beside it.
        elif len(counts) == 1:
            amounts = table.figures(column, blank=0) * table.figures(counts[0], blank=1)
            _add_demand(table, kind, column.heading.unit.name if column.heading.unit else "", amounts)
            counts[0].role, counts[0].reading = "demand_count", "the number of units"
        else:
            cause = f"{shown(column.header)} is for each unit, but no one column says how many there are"
            table.fault(f"{cause}; name it with `columns demand=HEADER`, or pass `ignore {column.as_argument}`")


def _convert(table: Table, units: Column) -> None:
    position = table.columns.index(units)
    column = min(table.all("demand"), key=lambda c: abs(table.columns.index(c) - position + 0.5))
    known = {cell: UNITS.get(key_of(cell)) for cell in set(table.texts(units, f"the unit of {shown(column.header)}"))}
    usual = next(filter(None, known.values()))
    amounts, base = table.figures(column, blank=0), UNITS["kg" if usual.measure == "weight" else "l"]
    for row, cell in enumerate(map(str.strip, units.cells)):
        unit = known[cell] or (column.heading.unit if is_missing(cell) else None)
        if unit and unit.measure == usual.measure:
            amounts[row] *= unit.size
        elif amounts[row]:
            table.fault(f"the unit {shown(cell)} cannot be added to {usual.name}; give the amount in one", row, units)
    column.reading = f"demand (in {base.name})"
    column.role = "demand_count"
    _add_demand(table, usual.measure, base.name, amounts)


def _add_demand(table: Table, kind: str, unit: str, amounts: Floats) -> None:
    cells: list[str] = list(map(StoredNumber, np.round(np.nan_to_num(amounts), 9).tolist()))
    table.columns.append(Column(Heading(kind, unit), cells, "demand", 0, is_derived=True))
