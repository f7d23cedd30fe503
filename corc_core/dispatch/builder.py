"""Builds an instance from some rows of another, and from new rows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from corc_core.arrays import Ints
from corc_core.model.columns import ALWAYS
from corc_core.model.details import Details
from corc_core.model.instance import Instance
from corc_core.model.stops import STOP_NUMBERS, STOP_TEXTS, STOP_WORDS

# Coordinates or, with a matrix, an index into it.
Location = tuple[float, float] | int
BLANKS: dict[str, Any] = {
    **{"demands": 0.0, "more_demands": 0.0, "pickups": 0.0, "service_times": 0.0, "windows": ALWAYS},
    **{field.name: float(field.blank) for field in STOP_NUMBERS},
    **dict.fromkeys(STOP_TEXTS, ""),
    **dict.fromkeys(STOP_WORDS, frozenset()),
}


class InstanceBuilder:
    """Columns to edit, as arrays. Row i is a copy of `rows[i]` of `instance`, or blank where that is negative."""

    def __init__(self, instance: Instance, rows: Sequence[int] | Ints, ids: Sequence[str]) -> None:
        self._instance, self.ids = instance, list(ids)
        self._rows: Ints = np.asarray(rows, np.int64)
        sources, self._columns = np.maximum(self._rows, 0), dict[str, np.ndarray]()
        for name in (*BLANKS, "coordinates"):
            if isinstance(column := getattr(instance, name), np.ndarray):
                self._columns[name] = column[sources].astype(np.float64)
            elif column is not None:
                self._columns[name] = np.fromiter(map(column.__getitem__, sources.tolist()), object, len(sources))
        for name in self._columns.keys() & BLANKS.keys():
            self._columns[name][self._rows < 0] = BLANKS[name]
        if instance.matrix is not None:
            self._columns["places"] = sources if instance.places is None else instance.places[sources]

    def __getitem__(self, name: str) -> np.ndarray:
        """A column that the instance lacks starts blank."""
        if name not in self._columns:
            shapes = {"windows": (1, 2), "pickups": (max(len(self._instance.load_kinds), 1),)}
            kind = object if name in (*STOP_TEXTS, *STOP_WORDS) else np.float64
            self._columns[name] = np.full((len(self._rows), *shapes.get(name, ())), BLANKS[name], kind)
        return self._columns[name]

    def set_location(self, row: int, location: Location) -> None:
        if isinstance(location, tuple):
            self._columns["coordinates"][row] = location
            return
        self._columns["places"][row] = location
        if (coordinates := self._instance.coordinates) is not None:
            places = self._instance.places
            self._columns["coordinates"][row] = coordinates[
                location if places is None else (places == location).argmax()
            ]

    def set_windows(self, row: int, windows: Any) -> None:
        """`windows` is a sorted array of pairs."""
        column = self["windows"]
        if (missing_count := len(windows) - column.shape[1]) > 0:
            column = self._columns["windows"] = np.pad(column, ((0, 0), (0, missing_count), (0, 0)), "edge")
        column[row] = np.pad(windows, ((0, column.shape[1] - len(windows)), (0, 0)), "edge")

    def clear_cells(self, rows: int | Sequence[int], *names: str) -> None:
        for name in self._columns.keys() & set(names):
            self._columns[name][rows if isinstance(rows, int) else list(rows)] = BLANKS[name]

    def build_details(self, changes: Mapping[int, Mapping[str, str]] | None = None) -> Details:
        """The planner's own columns for these rows, with `changes` by row and header."""
        details, columns = self._instance.details, dict[str, list[str]]()
        for header, column in details.items():
            cells = [*column, ""]
            columns[header] = list(map(cells.__getitem__, np.maximum(self._rows, -1).tolist()))
        for row, cells_by_header in (changes or {}).items():
            for header, cell in cells_by_header.items():
                columns.setdefault(header, [""] * len(self._rows))[row] = cell
        return Details(columns, details.roles)

    def build(self, **fields: Any) -> Instance:
        columns: dict[str, Any] = {
            name: each.tolist() if each.dtype == object else each.copy() for name, each in self._columns.items()
        }
        columns["ids"] = self.ids
        return replace(self._instance, **columns | fields)
