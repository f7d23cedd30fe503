"""The user's own distances or durations, from CSV, xlsx or .npy."""

import io
import tokenize
import warnings
from itertools import islice

import numpy as np

from corc_client.inputs.files.compact import widened_for
from corc_client.inputs.files.numbers import parse_number
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.matrices.labels import Layout, find_layout, is_word
from corc_client.inputs.matrices.no_road import finished, with_infinities
from corc_client.inputs.matrices.rows import MatrixRows
from corc_client.inputs.matrices.triangles import Sides, mirror
from corc_core.arrays import Floats, Ints


def read_matrix(source: Source, ids: list[str], order: Ints, what: str = "distance") -> Floats:
    """`ids` are in the order of the stops file, which an unlabelled matrix follows. The result is in `order`."""
    if source.head.startswith(b"\x93NUMPY"):
        matrix = _read_npy(source, order)
    elif source.name.endswith((".npy", ".npz")):
        raise source.error("this is not a .npy file; write the matrix with numpy.save")
    else:
        matrix = _read_rows(MatrixRows(source, len(ids), what), ids, order)
    return finished(source, matrix, [ids[place] for place in order.tolist()], what)


def _read_rows(rows: MatrixRows, ids: list[str], order: Ints) -> Floats:
    source = rows.source
    _check_commas_are_separators(rows, ids)
    layout = find_layout(source, rows, ids)
    position, sides = np.argsort(order), Sides(layout, layout.columns[order])
    matrix: Floats = np.full((len(ids), len(ids)), np.inf, np.float32)
    lines: dict[int, int] = {}
    last, skipped = 1, _lacks_top_row(rows, layout)
    for number, row in enumerate(rows.after(layout.header_line), skipped):
        last = row.line
        place = layout.place_of(row, number)
        if place is None:
            continue
        if lines.setdefault(place, last) != last:
            raise source.error(f"the row for {shown(ids[place])} is repeated; it is also on line {lines[place]}", last)
        values = with_infinities(sides.numbers(row, int(position[place])), source)
        matrix = widened_for(matrix, values)
        matrix[position[place]] = values
    # Without its diagonal, one row of a triangle is empty.
    empty_column = (layout.width - 1 if sides.is_upper_triangle else 0) if sides.is_triangle else -1
    if absent := [place for place in range(len(ids)) if place not in lines and layout.columns[place] != empty_column]:
        which = f"the row for {shown(ids[absent[0]])} is" if layout.has_row_labels else "a row is"
        raise source.error(f"{which} missing: the matrix ends here with {len(lines):,} of {len(ids):,} rows", last)
    np.fill_diagonal(matrix, 0)
    if sides.is_triangle:
        source.describe("one side of the diagonal is blank, so each leg is the same both ways")
        mirror(matrix)
    return matrix


def _check_commas_are_separators(rows: MatrixRows, ids: list[str]) -> None:
    """Split at its comma, `0 1,5` would pass for a diagonal of `0 1` and a distance of 5."""
    for row in islice(rows.after(0), 3) if rows.separator == "," else ():
        spaced = [cell for cell in row.cells if len(cell.split()) > 1 and cell.strip() not in ids]
        if any(parse_number(cell) is None for cell in spaced) and not any(map(is_word, " ".join(row.cells).split())):
            cause = "the row seems to have decimal commas, with spaces between its numbers"
            raise rows.source.error(f"{cause}; separate them with semicolons or tabs", row.line, "ambiguous")


def _lacks_top_row(rows: MatrixRows, layout: Layout) -> bool:
    """Whether it is an unlabelled lower triangle with no diagonal."""
    first = next(rows.after(layout.header_line), None)
    if layout.has_row_labels or first is None or first.filled != 1 or first.is_filler(layout.start):
        return False
    return sum(1 for _ in rows.after(layout.header_line)) == layout.width - 1


def _read_npy(source: Source, order: Ints) -> Floats:
    size = len(order)
    position = np.argsort(order)
    # From the file itself, NumPy would make room for whatever length the header claims.
    head = io.BytesIO(source.head)
    with source.open() as stream:
        try:
            with warnings.catch_warnings(action="ignore"):
                old = np.lib.format.read_magic(head) == (1, 0)
                read_header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
                shape, by_columns, kind = read_header(head)
        except (ValueError, TypeError, SyntaxError, RecursionError, IndexError, tokenize.TokenError):
            raise source.error("the .npy header is damaged or cut off") from None
        if kind.kind not in "iuf":
            raise source.error(f"the array must hold plain numbers, not {shown(str(kind))}")
        if shape != (size, size):
            raise source.error(f"the array has shape {shape}, but {size:,} places with the depot need {(size, size)}")
        matrix: Floats = np.zeros((size, size), np.float32)
        stream.seek(head.tell())
        for index in range(size):
            data = stream.read(size * kind.itemsize)
            if len(data) < size * kind.itemsize:
                raise source.error(f"the file is cut off after {index:,} of {size:,} rows")
            with np.errstate(all="ignore"):
                values: Floats = np.frombuffer(data, kind).astype(np.float64)
            values[index] = 0
            values = with_infinities(values, source)
            matrix = widened_for(matrix, values)
            matrix[position[index]] = values[order]
    return np.ascontiguousarray(matrix.T) if by_columns else matrix
