"""Work for the processes that find no idle partition: they join a search, and end when it does."""

import math
from collections.abc import Callable
from typing import NamedTuple

from corc_server.pacing.settings import SETTINGS
from corc_server.partitions.ledger import Ledger, Partition


class Round(NamedTuple):
    """A partition's slices that end together."""

    ends: float
    length: float  # of a usual slice


class Rounds:
    """No joining slice holds up a trade, since it ends with the slice that the trade waits for anyway."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._rounds: dict[int, Round] = {}

    def begin(self, partition: Partition, ends: float, length: float) -> None:
        self._rounds[partition.id] = Round(ends, length)

    def join(
        self, ready: Callable[[Partition], bool], seconds: float, processes: float
    ) -> tuple[Partition, float] | None:
        """A partition, and for how long. One that only waits for its partner comes first."""
        partitions, best = self._ledger.partitions, None
        most = math.ceil(processes / len(partitions))
        for partition in partitions.values():
            if len(partition.leases) >= most or (best and len(partition.leases) >= len(best[0].leases)):
                continue
            trade = partition.reserved_for
            pair = (trade.giver, trade.taker) if trade else (partition.id,)
            running = [self._rounds[each] for each in pair if partitions[each].leases and each in self._rounds]
            ends, length = max(running, default=(seconds, math.inf))
            least = SETTINGS.least_joining_share if partition.leases else SETTINGS.least_waiting_share
            if ends - seconds >= max(least * length, SETTINGS.shortest_slice) and ready(partition):
                best = partition, ends - seconds
        return best
