"""The stops' `done_at`. It is read after the clock is settled, so that a report never changes how times are read."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from corc_client.inputs.events.times import parse_time
from corc_client.inputs.files.faults import get_cause
from corc_client.inputs.files.numbers import is_missing
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.stops import STOP_COLUMNS
from corc_client.inputs.tables.table import Table
from corc_core.errors import InputError
from corc_core.model.instance import Instance


def add_completion_times(instance: Instance, tables: Sequence[Table]) -> Instance:
    """`instance` with `done_at` for the stops whose status is done, from the stops table among `tables`."""
    table = next((each for each in tables if each.vocabulary is STOP_COLUMNS), None)
    if not (table and instance.clock and instance.status and (column := table.one("done_at"))):
        return instance
    rows = {instance.id_of(row): row for row, status in enumerate(instance.status) if status == "done"}
    times = np.full(len(instance.demands), math.nan)
    for stop_id, cell, line in zip(table.ids, column.cells, table.lines, strict=True):
        if stop_id in rows and not is_missing(cell):
            try:
                times[rows[stop_id]] = np.fmax(times[rows[stop_id]], parse_time(cell, instance, "'done_at'") or 0)
            except InputError as error:
                raise table.source.error(f"for the stop {shown(stop_id)}, {get_cause(error)}", line, "value") from None
    return replace(instance, done_at=times)
