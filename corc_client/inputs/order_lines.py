"""From the rows of a table to its orders: the lines of one order become one stop, and those with no position none."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.files.stops import Stops
from corc_core.model.details import Unplaced

_SUMMED = ("more_demands", "pickups", "prizes")


def with_lines_joined(source: Source, stops: Stops) -> Stops:
    """Loads add up. Any other figure is the largest of the lines', and their texts are joined."""
    if len(set(stops.ids)) == len(stops.ids):
        return stops
    lines = defaultdict[str, list[int]](list)
    for row, name in enumerate(stops.ids):
        lines[name].append(row)
    for first, *others in (rows for rows in lines.values() if rows[1:]):
        rows = [first, *others]
        stops.demands[first] = stops.demands[rows].sum()
        for name, column in stops.columns.items():
            if (value := _joined(name, [column[row] for row in rows])) is None:
                cause = f"the lines of the order {shown(stops.ids[first])} differ in their {name.replace('_', ' ')}"
                source.fault(f"{cause}; make them agree, or give them different ids", stops.line_of(others[0]))
            else:
                column[first] = value
        for cells in stops.details.values():
            cells[first] = "; ".join(filter(None, dict.fromkeys(cells[row].strip() for row in rows)))
    return stops.taking([rows[0] for rows in lines.values()])


def _joined(name: str, values: list[Any]) -> Any:
    if isinstance(values[0], frozenset):
        return frozenset().union(*values)
    if isinstance(values[0], str):
        return max(values) if len(set(values) - {""}) <= 1 else None
    if name in ("windows", "day"):
        stated = [value for value in values if np.isfinite(value).any()] or values
        return stated[0] if all(np.array_equal(stated[0], each) for each in stated) else None
    return np.sum(values, axis=0) if name in _SUMMED else np.fmax.reduce(values)


def with_unplaced_aside(source: Source, stops: Stops) -> Stops:
    """The other end of such a stop's shipment goes with it."""
    if stops.coordinates is None or not (blank := np.asarray(np.isnan(stops.coordinates).all(axis=1))).any():
        return stops
    for row in np.flatnonzero(blank)[np.isin(np.flatnonzero(blank), stops.depots)].tolist():
        source.fault(
            f"the depot {shown(stops.ids[row])} has no position; fill it in, or correct its address", stops.line_of(row)
        )
        blank[row] = False
    if keys := stops.columns.get("shipment"):
        halves = {keys[row] for row in np.flatnonzero(blank)} - {""}
        blank |= np.array([key in halves for key in keys])
    if blank.all():
        raise source.error("no row has a position")
    unplaced = [
        Unplaced(
            stops.ids[row], np.nan_to_num(stops.demands[row]), {h: cells[row] for h, cells in stops.details.items()}
        )
        for row in np.flatnonzero(blank).tolist()
    ]
    return replace(stops.taking(np.flatnonzero(~blank).tolist()), unplaced=unplaced)
