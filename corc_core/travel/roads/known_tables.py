"""Keeps a slow router's tables, so that after an exchange only the new rows and columns are fetched."""

import threading
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.travel.roads.router import Spots, positions

# Two tables of this side take 72 MB.
MAX_PLACES = 3_000


class TiledRouter(Protocol):
    """A router that answers a table of `tile` by `tile` places at a time."""

    tile: int

    def table(self, origins: Spots, destinations: Spots) -> tuple[Floats, Floats]:
        """The metres and seconds from every origin to every destination."""

    def groups(self, lon_lat: Floats, origins: Ints, destinations: Ints, pairs: Ints) -> Iterator[Ints]:
        """These pairs, in sets that each fit one tile."""


class KnownTables:
    """The legs among the places that one process has seen last."""

    def __init__(self, router: TiledRouter) -> None:
        self._router = router
        self._lock = threading.Lock()
        self._slots: dict[complex, int] = {}
        self._legs: Floats = np.empty((2, 0, 0), np.float32)

    def tables(self, spots: Spots, hubs: Bools | None = None, pairs: Bools | None = None) -> Floats:
        """Fresh tables of metres and seconds. Given `hubs` and `pairs`, other legs than theirs may be NaN."""
        names, first, inverse = np.unique(positions(spots.lon_lat), return_index=True, return_inverse=True)
        distinct = spots.take(first)
        with self._lock:
            slots = self._admit(names.tolist())
            missing = np.isnan(self._legs[0].take(slots, axis=0).take(slots, axis=1))

            def fetch(rows: Ints, columns: Ints) -> None:
                found = self._router.table(distinct.take(rows), distinct.take(columns))
                self._legs[:, slots[rows, None], slots[columns]] = found
                missing[np.ix_(rows, columns)] = False

            is_hub = np.ones(len(names), bool) if hubs is None else np.bincount(inverse, hubs) > 0
            for wanted in (missing & is_hub[:, None], missing & is_hub & ~is_hub[:, None]):
                while (counts := np.count_nonzero(wanted, axis=1)).any():
                    rows, columns = self._next_block(wanted, counts)
                    fetch(rows, columns)
                    wanted[np.ix_(rows, columns)] = False
            if pairs is not None:
                origins, destinations = (inverse[ends] for ends in np.nonzero(pairs))
                unknown = np.flatnonzero(missing[origins, destinations])
                for group in self._router.groups(distinct.lon_lat, origins, destinations, unknown):
                    fetch(np.unique(origins[group]), np.unique(destinations[group]))
            return self._legs.take(slots[inverse], axis=1).take(slots[inverse], axis=2)

    def look_up(self, spots: Spots, origins: Ints, destinations: Ints) -> Floats:
        """The metres and the seconds of these legs, NaN where they are not known."""
        legs = np.full((2, len(origins)), np.nan)
        # Waiting for another thread's table would take longer than asking again.
        if self._slots and self._lock.acquire(blocking=False):
            slots = np.array([self._slots.get(name, -1) for name in positions(spots.lon_lat).tolist()], int)
            rows, columns = slots[origins], slots[destinations]
            seen = (rows >= 0) & (columns >= 0)
            legs[:, seen] = self._legs[:, rows[seen], columns[seen]]
            self._lock.release()
        return legs

    def _admit(self, names: list[complex]) -> Ints:
        """A slot for each place. Those that have gone unused for longest make room."""
        new = [name for name in names if name not in self._slots]
        self._slots.update({name: self._slots.pop(name) for name in names if name in self._slots})
        held, side = len(self._slots), self._legs.shape[1]
        if (wanted := max(len(names), min(held + len(new), MAX_PLACES))) > side:
            grown = np.full((2, wanted, wanted), np.nan, np.float32)
            grown[:, :side, :side] = self._legs
            self._legs, side = grown, wanted
        freed = [self._slots.pop(name) for name in list(self._slots)[: max(held + len(new) - side, 0)]]
        self._legs[0, freed] = self._legs[0, :, freed] = np.nan
        self._slots.update(zip(new, [*freed, *range(held, side)], strict=False))
        return np.array([self._slots[name] for name in names], int)

    def _next_block(self, missing: Bools, counts: Ints) -> tuple[Ints, Ints]:
        """The columns that the emptiest row lacks, and the rows that lack most of those."""
        tile = self._router.tile
        columns = np.flatnonzero(missing[counts.argmax()])[: 2 * tile - min(int(np.count_nonzero(counts)), tile)]
        lacking = missing.take(columns, axis=1).sum(axis=1)
        rows = np.flatnonzero(lacking)
        return np.sort(rows[np.argsort(-lacking[rows], kind="stable")[: 2 * tile - len(columns)]]), columns
