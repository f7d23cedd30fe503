"""A table given in Python, read as a workbook's sheet would be."""

import copy
import csv
import datetime
import io
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from corc_client.inputs.files.numbers import StoredNumber
from corc_client.inputs.files.options import FilePath, ReadOptions
from corc_client.inputs.files.rows import Row
from corc_client.inputs.files.source import Source
from corc_core.model.columns import as_numbers

TableLike = FilePath | Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]] | Any
"""A file, a data frame, a mapping of headers to columns, or a mapping for each row."""


class InMemory(Source):
    """Messages call it by `name`, and count its rows from 1."""

    is_sheet = True
    separator: str | None = None  # that of the text that it was read from, which hints at the decimal mark

    def __init__(self, table: TableLike, name: str, options: ReadOptions) -> None:
        super().__init__(name, options)
        self.table: Any = table
        self.head = b""

    def rows(self) -> Iterator[Row]:
        """The header first, as row 0."""
        columns = self._columns()
        if len({len(cells) for cells in columns.values()}) > 1:
            raise self.error("the columns differ in length")
        yield 0, list(map(str, columns))
        for line, row in enumerate(zip(*columns.values(), strict=True), 1):
            yield line, list(map(cell_text, row))

    def _columns(self) -> dict[Any, list[Any]]:
        table = self.table
        try:
            if isinstance(table, Mapping):
                return {header: list(cells) for header, cells in table.items()}
            if hasattr(table, "columns"):
                index = getattr(table, "index", None)
                named = {index.name: list(index)} if index is not None and getattr(index, "name", None) else {}
                return named | {header: list(table[header]) for header in table.columns}
            rows = list(table)
            headers = dict.fromkeys(header for row in rows for header in row.keys())  # noqa: SIM118
            return {header: [row.get(header) for row in rows] for header in headers}
        except (TypeError, AttributeError):
            kinds = "a file's path, a data frame, a dict of columns or a list of dicts"
            raise self.error(f"must be {kinds}, not {type(table).__name__}") from None


def source_of(table: TableLike, name: str, options: ReadOptions) -> Source:
    """`name` stands in for the path of a table that is no file. A `Source` is one that was uploaded."""
    if isinstance(table, Source):
        table = copy.copy(table)
        table.options = options
        return table
    return Source(table, options) if isinstance(table, str | os.PathLike) else InMemory(table, name, options)


def matrix_source(matrix: Any, name: str, options: ReadOptions) -> Source:
    """A data frame with labels is read as its CSV file would be, and an array as its `.npy` file."""
    if isinstance(matrix, str | os.PathLike | Source):
        return source_of(matrix, name, options)
    if hasattr(matrix, "columns"):
        positions, headers = list(range(len(matrix))), list(matrix.columns)
        axes = [axis for axis in (list(getattr(matrix, "index", positions)), headers) if axis != positions]
        if axes:
            # Labels on one axis hold for both. Without an index, a frame that is not square has a column of labels.
            labels = [["id", *axes[0]]] if len(axes[0]) == len(positions) else []
            columns = ([label, *matrix[header]] for label, header in zip(axes[-1], headers, strict=False))
            csv.writer(text := io.StringIO()).writerows(zip(*labels, *columns, strict=True))
            return Source(name, replace(options, separator=",", decimal="point"), text.getvalue().encode())
    np.save(packed := io.BytesIO(), as_numbers(name, matrix))
    return Source(name, options, packed.getvalue())


def cell_text(value: object) -> str:
    if isinstance(value, str | bool | np.bool_ | datetime.timedelta):
        return str(value)
    if isinstance(value, Integral):
        return StoredNumber(value)
    if isinstance(value, Real):
        number = float(value)
        if not math.isfinite(number):
            return "" if math.isnan(number) else str(number)
        return StoredNumber(int(number) if number.is_integer() and abs(number) < 1e16 else number)
    if isinstance(value, tuple | list | set | frozenset | np.ndarray):
        parts = ", ".join(map(cell_text, value))
        return parts if any(isinstance(part, tuple | list) for part in value) else f"({parts})"
    return "" if value is None or str(value) in ("NaT", "<NA>") else str(value)
