"""A fleet on its own, with no stops to agree with."""

from collections.abc import Iterable
from dataclasses import replace

from corc_client.inputs.answers import ColumnChoices, resolve_columns
from corc_client.inputs.files.faults import Faults
from corc_client.inputs.files.ignoring import Ignored
from corc_client.inputs.files.in_memory import TableLike, source_of
from corc_client.inputs.files.options import FilePath, ReadOptions, Recall, Warn
from corc_client.inputs.headers.fleet import FLEET_COLUMNS
from corc_client.inputs.mapping import ColumnMapping
from corc_client.inputs.tables.column_questions import (
    accept_load_kinds,
    ask_about_columns,
    list_load_kinds,
    raise_questions,
)
from corc_client.inputs.tables.columns import check_roles
from corc_client.inputs.tables.day import read_day
from corc_client.inputs.tables.fleet_table import Surroundings, counted, fleet_in, open_fleet_table
from corc_client.inputs.tables.loads import Load, amounts_in
from corc_client.inputs.times.options import TimeOptions
from corc_client.inputs.times.scale import Setting
from corc_core.model.fleet import Fleet


def read_fleet(
    path: TableLike,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    columns: ColumnChoices | None = None,
    ignore_constraints: bool = False,
    warn: Warn | None = None,
    ignore: str | Iterable[str] = (),
    time_unit: str | None = None,
    describe: Warn | None = None,
    mapping: FilePath | ColumnMapping | None = None,
    recall: Recall | None = None,
    include_hidden_rows: bool = False,
    skip_hidden_rows: bool = False,
) -> Fleet:
    """Read a table with a row for each vehicle, or for each `count` identical ones.

    Times of day and times with a unit become seconds. No load or distance is converted: for that, give the table to
    `read_instance` as its `fleet`.
    """
    choices, entries = resolve_columns(columns, mapping, "fleet")
    check_roles(choices, list(FLEET_COLUMNS.by_name))
    options = ReadOptions(
        encoding, separator, decimal, sheet, choices, ignore_constraints, warn, Ignored(ignore), None, describe
    )
    options = replace(options, mapping=entries, recall=recall)
    options = replace(options, include_hidden_rows=include_hidden_rows, skip_hidden_rows=skip_hidden_rows)
    source, times = source_of(path, "fleet", options), TimeOptions(time_unit=time_unit)
    faults, fleet = Faults(), None
    with source.gathering(faults):
        table = open_fleet_table(source)
        accept_load_kinds(table, list_load_kinds(table))
        ask_about_columns(table)
        raise_questions(table)
        loads = [Load(amount.kind, capacity=amount) for amount in amounts_in(table, "capacity")]
        if not loads:
            table.missing("capacity")
        day = read_day([], table, times, Setting(time_unit=times.unit), timed=False)
        fleet = fleet_in(table, Surroundings(loads, day))
    if faults or fleet is None:
        raise faults.error()
    options.ignored.check_all_met()
    table.describe(counted(fleet))
    return fleet
