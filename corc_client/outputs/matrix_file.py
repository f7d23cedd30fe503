"""A square table of whole numbers as CSV, labelled by id, in the form that --matrix reads."""

from typing import BinaryIO

import numpy as np

from corc_client.outputs.csv_file import text_cell
from corc_client.outputs.text import utf8
from corc_core.arrays import Floats


class MatrixWriter:
    """Takes the rows a few at a time, so that the whole table is never held."""

    def __init__(self, file: BinaryIO, ids: list[str]) -> None:
        labels = list(map(text_cell, ids))
        self._file, self._labels = file, iter(labels)
        file.write(utf8(",".join(["id", *labels]) + "\n"))

    def add(self, rows: Floats) -> None:
        """The next rows. An infinite entry is written as inf."""
        for row in np.where(np.isinf(rows), -1, rows).astype(np.int64):
            entries = ",".join(map(str, row.tolist())).replace("-1", "inf")
            self._file.write(utf8(f"{next(self._labels)},{entries}\n"))
