"""The splits and joins that the server makes by itself, without an agent's proposal."""

import math

import numpy as np

from corc_server.pacing.allowance import Allowance
from corc_server.pacing.settings import SETTINGS
from corc_server.partitions.assembler import Assembler
from corc_server.partitions.ledger import Ledger, Partition
from corc_server.runs.endgame import Endgame


class Reshaper:
    """Splits partitions to fill the pool, and joins them all for the second phase of mode `reopt`."""

    def __init__(self, ledger: Ledger, assembler: Assembler, endgame: Endgame, allowance: Allowance) -> None:
        self._ledger, self._assembler, self._endgame, self._allowance = ledger, assembler, endgame, allowance
        self._pacing, self._method = allowance.pacing, allowance.pacing.method

    def reshape(self, seconds: float, processes: int, random: np.random.Generator) -> bool:
        """False while it waits for slices to end first."""
        if self._method.mode == "reopt" and len(self._ledger.partitions) > 1 and self._first_phase_over(seconds):
            if self._ledger.leases:
                return False
            self._ledger.merge_all()
        elif (largest := self.wanted_split(processes)) and largest.idle:
            self._ledger.split(largest, random.uniform(0, 2 * math.pi))
        return True

    def wanted_split(self, processes: int) -> Partition | None:
        """The partition to split, if there are too few for the pool."""
        method, best, partitions = self._method, self._assembler.best, self._ledger.partitions.values()
        if method.policy != "nearby" or method.mode != "corc" or not self._endgame.settled or self._pacing.tiny:
            return None
        assert best is not None
        if len(partitions) >= self._pacing.partitions(best.vehicles_used, processes):
            return None
        largest = max(partitions, key=lambda partition: (partition.idle, partition.holding.size))
        return largest if len(largest.holding.routes) >= 2 * SETTINGS.least_half[1] else None

    def _first_phase_over(self, seconds: float) -> bool:
        """The paper's rule: half the time has gone, or no partition can serve anyone more."""

        def done(partition: Partition) -> bool:
            stuck = not len(partition.holding.unserved) or not partition.holding.vehicle_count
            return partition.solved and (stuck or self._endgame.has_stalled(partition))

        return self._allowance.share_spent(seconds) >= 0.5 or all(map(done, self._ledger.partitions.values()))
