"""Which partition is solved next, by whom, and what its slice is told."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from corc_core.arrays import Ints
from corc_server.partitions.ledger import NOBODY, Ledger, Partition

# Among very many idle partitions, this many of the neediest are picked from until half have had their turn.
SHORTLIST = 64


@dataclass
class Track:
    """How solving a partition has gone lately."""

    version: int = -1
    effort: float = 0.0  # the mean number of slices that its customers have had


class Turns:
    def __init__(self, ledger: Ledger, near_pairs: Ints) -> None:
        self._ledger = ledger
        self._near_pairs = near_pairs
        self._slices_had = np.zeros(len(ledger.layout), np.float32)
        self._tracks: dict[int, Track] = defaultdict(Track)
        self._shortlist: list[Partition] = []

    def track(self, partition: Partition) -> Track:
        track = self._tracks[partition.id]
        if track.version != partition.version:
            track.version = partition.version
            track.effort = float(self._slices_had[partition.holding.customers].sum()) / max(partition.holding.size, 1)
        return track

    def choose(self, free_workers: Collection[int], has_work: Callable[[Partition], bool]) -> Partition | None:
        """Newly unserved customers first, then the least searched. Where it is close, one whose owner is free."""

        def urgency(partition: Partition) -> tuple[bool, float]:
            return not partition.urgent, self.track(partition).effort + 0.5 * (partition.owner not in free_workers)

        def first_of(ranked: list[Partition]) -> Partition | None:
            return next(filter(has_work, ranked), None)

        partitions = self._ledger.partitions
        self._shortlist = [each for each in self._shortlist if each.idle and each.id in partitions]
        if len(self._shortlist) > SHORTLIST // 2 and (chosen := first_of(sorted(self._shortlist, key=urgency))):
            return chosen
        ranked = sorted((p for p in partitions.values() if not p.leases and p.reserved_for is None), key=urgency)
        self._shortlist = ranked[:SHORTLIST] if len(ranked) > 4 * SHORTLIST else []
        return first_of(ranked)

    def count_slice(self, partition: Partition) -> None:
        self.track(partition).effort += 1
        self._slices_had[partition.holding.customers] += 1

    def put_first(self, partition: Partition) -> None:
        self.track(partition).effort = -1

    def borders(self, partition: Partition) -> dict[int, int]:
        neighbours = self._ledger.partition_of[self._near_pairs[partition.holding.customers]]
        counts = np.bincount(neighbours[(neighbours >= 0) & (neighbours != partition.id)])
        return {other: int(counts[other]) for other in np.flatnonzero(counts).tolist()}

    def share_out(self, workers: dict[int, int]) -> None:
        """Give each worker, listed with its number of processes, its share of the partitions that are not in use."""
        if not workers:
            return
        partitions = self._ledger.partitions.values()
        owned = Counter(partition.owner for partition in partitions)
        for partition in partitions:
            poorest = min(workers, key=lambda worker: owned[worker] / workers[worker])
            owner = partition.owner
            orphaned = owner == NOBODY or owner not in workers
            if orphaned or (
                not partition.leases and owned[owner] / workers[owner] > (owned[poorest] + 1) / workers[poorest]
            ):
                owned[owner] -= 1
                owned[poorest] += 1
                self._ledger.assign(partition, poorest)
