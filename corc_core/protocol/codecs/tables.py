"""A slice's large tables, which travel ahead of it in pieces, so that no step keeps either side busy for long."""

from collections.abc import Iterator

import numpy as np

from corc_core.arrays import Floats
from corc_core.stubs import workers_pb2 as wire
from corc_core.travel.matrix_view import MatrixView


class TablesOut:
    """Collects the tables of one slice while it is encoded."""

    def __init__(self) -> None:
        self._tables: list[tuple[MatrixView, Floats]] = []

    def refer_to(self, view: MatrixView, table: Floats) -> wire.Array:
        """What stands in the slice for `view`'s part of `table`."""
        if not any(view is other and table is its_table for other, its_table in self._tables[-1:]):
            self._tables.append((view, table))
        return wire.Array(type=table.dtype.str, shape=(len(view), len(view)), table=len(self._tables))

    def pieces(self) -> Iterator[wire.TablePiece]:
        """Each is cut only when it is asked for."""
        for number, (view, table) in enumerate(self._tables, 1):
            yield from (wire.TablePiece(table=number, data=block.tobytes()) for block in view.blocks(table))


class TablesIn:
    """Collects the pieces that come ahead of one slice."""

    def __init__(self) -> None:
        self._data: dict[int, bytearray] = {}

    def add(self, piece: wire.TablePiece) -> None:
        """Append a piece to its table."""
        self._data.setdefault(piece.table, bytearray()).extend(piece.data)

    def array(self, message: wire.Array) -> Floats:
        """The table that `message` refers to."""
        return np.frombuffer(self._data[message.table], message.type).reshape(message.shape)
