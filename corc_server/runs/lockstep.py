"""Rounds in which every partition has one slice, and after which all are pooled and cut anew.

An exchange between two partitions leaves their other borders where they are. With many small partitions those last
too long, and more workers would give a worse plan.
"""

import math

import numpy as np

from corc_server.pacing.settings import SETTINGS
from corc_server.partitions.holding import Holding
from corc_server.partitions.ledger import Ledger, Partition
from corc_server.partitions.operations import cut_anew


class Lockstep:
    """Nobody waits long for a slow or lost slice: its partition sits that cut out."""

    def __init__(self, ledger: Ledger) -> None:
        self.is_on = False
        self._ledger = ledger
        self._had_turn: set[int] = set()
        self._overdue_at = 0.0

    def awaits_cut(self, partition: Partition) -> bool:
        return self.is_on and partition.id in self._had_turn

    def slice_began(self, partition: Partition, seconds: float, length: float) -> None:
        self._had_turn.add(partition.id)
        self._overdue_at = max(self._overdue_at, seconds + length * (1 + SETTINGS.straggling_share))

    def advance(self, seconds: float, wanted: int, random: np.random.Generator) -> None:
        """Cut, if the round is over. With no `wanted` number of partitions, borders are left to the agents."""
        every = list(self._ledger.partitions.values())
        self.is_on = wanted > 0 and max(wanted, len(every)) > 2
        if not self.is_on:
            self._had_turn.clear()
            return
        idle = [each for each in every if each.idle]
        may_start = any(each.id not in self._had_turn and each.holding.size for each in idle)
        if not idle or may_start or (len(idle) < len(every) and seconds < self._overdue_at):
            return
        pool = Holding.pooled([each.holding for each in idle])
        count = max(wanted - (len(every) - len(idle)), math.ceil(len(idle) / 2) * (len(idle) < len(every)), 1)
        self._ledger.redraw(idle, cut_anew(pool, self._ledger.layout, count, random))
        self._had_turn.clear()
