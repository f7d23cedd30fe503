"""When a slice tries to do with fewer vehicles."""

import numpy as np

from corc_server.pacing.settings import SETTINGS
from corc_server.pacing.sizing import Pacing
from corc_server.partitions.ledger import Lease, Partition


class Elimination:
    """Gives those tries their share of the search, where vehicles cost enough."""

    def __init__(self, pacing: Pacing) -> None:
        self._pacing = pacing
        self._leases: set[int] = set()
        self._searched = self._spent = 0.0

    def seconds(self, partition: Partition, progress: float) -> float:
        """For a slice that begins now; 0 for a usual one."""
        holding, method = partition.holding, self._pacing.method
        if self._pacing.problem.customers <= SETTINGS.fewest_eliminated or method.solver != "sisr":
            return 0.0
        if holding.score.missed or len(holding.routes) < 2 or self._leases & partition.leases:
            return 0.0
        opening, total = (
            holding.problem.vehicles[holding.routes.vehicles].opening_cost,
            holding.measures.objectives.sum(),
        )
        is_dear = opening.sum() > SETTINGS.eliminating_cost_share * total > 0
        is_balanced = holding.problem.vehicles.uses("work_penalty", "stops_penalty")
        stake = 1 if self._pacing.for_fewest_vehicles else opening.mean() / (total or 1)
        share, length = (
            float(np.interp(stake, SETTINGS.eliminating_stakes, each)) for each in SETTINGS.eliminating_shares
        )
        is_due = progress < SETTINGS.eliminating_until and self._spent <= share * self._searched
        is_brief = self._pacing.open_ended and not self._pacing.for_fewest_vehicles
        if self._spent and not is_brief:
            length += min(length, SETTINGS.eliminating_until - progress)
        length *= SETTINGS.open_ended_seconds if is_brief else method.time_limit or 100
        return length if is_dear and is_due and not is_balanced and length >= SETTINGS.shortest_elimination else 0.0

    def begin(self, lease: Lease) -> None:
        self._leases.add(lease.id)

    def slice_ended(self, lease: Lease, busy_seconds: float) -> None:
        """A repeatable run has no clock, so it counts slices."""
        effort = busy_seconds if self._pacing.method.iterations is None else 1
        self._searched += effort
        self._spent += effort * (lease.id in self._leases)
        self._leases.discard(lease.id)
