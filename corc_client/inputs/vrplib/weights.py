"""EDGE_WEIGHT_SECTION, in each of TSPLIB's layouts."""

from collections.abc import Iterator

import numpy as np

from corc_client.inputs.files.compact import widened_for
from corc_client.inputs.matrices.no_road import with_infinities
from corc_client.inputs.vrplib.blocks import Block
from corc_core.arrays import Floats

# In a symmetric matrix, one triangle by columns is the other triangle by rows.
_BY_ROWS = {
    "UPPER_COL": "LOWER_ROW",
    "LOWER_COL": "UPPER_ROW",
    "UPPER_DIAG_COL": "LOWER_DIAG_ROW",
    "LOWER_DIAG_COL": "UPPER_DIAG_ROW",
}
_LAYOUTS = ("FULL_MATRIX", *_BY_ROWS.values(), *_BY_ROWS)


def read_edge_weights(section: Block, stated_layout: Block | None, size: int) -> Floats:
    source = section.source
    layout = stated_layout.word if stated_layout else "FULL_MATRIX"
    if stated_layout and layout not in _LAYOUTS:
        raise source.error(f"EDGE_WEIGHT_FORMAT must be one of {', '.join(_LAYOUTS)}", stated_layout.line)
    spans = list(_row_spans(_BY_ROWS.get(layout, layout), size))
    needed = sum(stop - start for start, stop in spans)

    def miscount(found: int) -> Exception:
        cause = f"EDGE_WEIGHT_SECTION has {found:,} numbers, but {layout} for DIMENSION {size} needs {needed:,}"
        hint = "; a row is missing or the file is cut off" if found < needed else ""
        return source.error(cause + (hint if stated_layout else "; give EDGE_WEIGHT_FORMAT"), section.last_line)

    chunks = section.chunks()
    if section.end - section.start < needed:
        raise miscount(sum(map(len, chunks)))
    matrix: Floats = np.zeros((size, size), np.float32)
    pending: Floats = np.empty(0)
    done = 0
    for row, (start, stop) in enumerate(spans):
        while len(pending) < stop - start:
            if (chunk := next(chunks, None)) is None:
                raise miscount(done + len(pending))
            pending = np.concatenate((pending, chunk))
        values, pending = pending[: stop - start], pending[stop - start :]
        if start <= row < stop:
            values[row - start] = 0
        values = with_infinities(values, source)
        matrix = widened_for(matrix, values)
        matrix[row, start:stop] = values
        if layout != "FULL_MATRIX":
            matrix[start:stop, row] = values
        done += len(values)
    if extra := len(pending) + sum(map(len, chunks)):
        raise miscount(done + extra)
    return matrix


def _row_spans(layout: str, size: int) -> Iterator[tuple[int, int]]:
    diagonal = "DIAG" in layout
    for row in range(size):
        start = row + 1 - diagonal if layout.startswith("UPPER") else 0
        yield start, row + diagonal if layout.startswith("LOWER") else size
