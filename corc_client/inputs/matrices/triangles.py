"""A matrix that is the same both ways may give one side of its diagonal only."""

import numpy as np

from corc_client.inputs.matrices.labels import Layout
from corc_client.inputs.matrices.rows import MatrixRow
from corc_core.arrays import Floats, Ints
from corc_core.errors import InputError
from corc_core.travel.matrix import ROWS_AT_ONCE


class Sides:
    """Reads rows, and notes which sides of the diagonal hold anything. Only a triangle may have short rows."""

    def __init__(self, layout: Layout, wanted: Ints) -> None:
        self._layout, self._wanted = layout, wanted
        self._below = self._above = False
        self._short_row: InputError | None = None

    def numbers(self, row: MatrixRow, diagonal: int) -> Floats:
        """The wanted cells of a row, with NaN for a blank. `diagonal` is the position of its own among them."""
        layout, wanted, own = self._layout, self._wanted, int(self._wanted[diagonal])
        values = row.quick_numbers(layout.start, layout.width, own)
        values = row.numbers(self._aligned(row, own), wanted, diagonal) if values is None else values[wanted]
        if not (self._below and self._above):
            given = wanted[~np.isnan(values)]
            self._below |= bool((given < own).any())
            self._above |= bool((given > own).any())
        if self._short_row and self._below and self._above:
            raise self._short_row
        return values

    @property
    def is_triangle(self) -> bool:
        return self._below != self._above

    @property
    def is_upper_triangle(self) -> bool:
        return self._above and not self._below

    def _aligned(self, row: MatrixRow, own: int) -> list[str]:
        layout, count = self._layout, self._layout.width
        cells, found = row.cells[layout.start :], max(row.width - layout.start, 0)
        if found <= count and (found == count or row.has_room_for(layout.start + count) or found == count - 1 == own):
            return cells
        hint = "; it may be cut off" if found < count else ""
        error = layout.source.error(f"the row has {found:,} {row.what}s, not {count:,}{hint}", row.line)
        self._short_row = self._short_row or error
        if found in (own, own + 1) and not self._above:
            return cells
        # An upper triangle pushed to the left starts at its diagonal, or just after it.
        if found == count - own - 1 or (found == count - own and row.is_filler(layout.start)):
            return [""] * (count - found) + cells
        raise self._short_row


def mirror(matrix: Floats) -> None:
    """Give each pair the leg that was stated, where the other is infinite."""
    for start in range(0, len(matrix), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        matrix[rows] = np.minimum(matrix[rows], matrix[:, rows].T)
