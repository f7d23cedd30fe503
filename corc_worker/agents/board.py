"""The latest advert of every partition of one job, as this worker has heard them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from corc_core.evaluation.phi import Phi
from corc_core.protocol.messages import Advert

COLUMNS = np.dtype([(name, "f8") for name in (*Phi._fields, "x", "y", "id", "solved", "reserved", "wants_no_help")])

# A record array of adverts.
Columns = Any


class Board:
    def __init__(self, neighbours: int | None = None) -> None:
        self.adverts: dict[int, Advert] = {}
        # Partitions that this worker's agents have asked for. A second request would only be refused.
        self.claimed: set[int] = set()
        self._neighbours = neighbours
        self._table = np.zeros(0, COLUMNS)
        self._live = np.zeros(0, np.bool_)

    def update(self, adverts: Iterable[Advert], retired: Iterable[int] = ()) -> None:
        for advert in adverts:
            index = advert.partition
            if index >= len(self._table):
                self._table = np.concatenate((self._table, np.zeros(index + 1, COLUMNS)))
                self._live = np.concatenate((self._live, np.zeros(index + 1, np.bool_)))
            self.adverts[index], self._live[index] = advert, True
            self._table[index] = (
                *advert.phi,
                advert.x,
                advert.y,
                index,
                advert.solved,
                advert.reserved,
                advert.wants_no_help,
            )
        for partition in retired:
            if self.adverts.pop(partition, None):
                self._live[partition] = False

    def others(self, own: Advert) -> Columns:
        """The partitions that `own` may trade with, nearest first, as columns named like an advert's fields."""
        table = self._table[self._live & (self._table["id"] != own.partition)]
        table = table[np.argsort(np.hypot(table["x"] - own.x, table["y"] - own.y), kind="stable")[: self._neighbours]]
        if self.claimed:
            table["reserved"][np.isin(table["id"], list(self.claimed))] = True
        return table.view(np.recarray)
