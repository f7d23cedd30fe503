"""Serving the last customers: when a stalled partition is repacked, and what is proved about who can be served."""

from collections import Counter
from dataclasses import replace

from corc_core.arrays import without
from corc_core.protocol.messages import Packing
from corc_server.pacing.settings import SETTINGS
from corc_server.partitions.assembler import Snapshot
from corc_server.partitions.ledger import Lease, Ledger, Partition
from corc_server.runs.prospects import Prospects


class Endgame:
    """Counts stalls, asks for repacking and for one proof, and keeps the `prospects` up to date."""

    def __init__(self, ledger: Ledger, prospects: Prospects) -> None:
        self.prospects = prospects
        self.settled = False  # everyone is served who can be
        self._ledger = ledger
        self._stalls: Counter[int] = Counter()  # slices in a row that served nobody new, with someone unserved
        self._repacking: set[int] = set()
        self._proof_lease: int | None = None
        self._proof_answered = False

    @property
    def is_repacking(self) -> bool:
        """Whether a slice that repacks is running."""
        return not self._repacking.isdisjoint(self._ledger.leases)

    def has_stalled(self, partition: Partition) -> bool:
        """Whether its last slice served nobody new."""
        return self._stalls[partition.id] > 0

    def repack_seconds(self, partition: Partition, time_limit: float) -> float:
        """After 1, 2, 4, 8... stalled slices, and for longer each time."""
        stalls, holding = self._stalls[partition.id], partition.holding
        outranks = holding.phi.missed_priority > holding.phi.served_priority
        is_full = not holding.phi.free_capacity or holding.unserved_in_play < len(holding.unserved)
        pointless = (self.settled or holding.declines_by_choice or is_full) and not outranks
        if pointless or self._repacking & partition.leases or stalls.bit_count() != 1:
            return 0.0
        first, longest = SETTINGS.repack_seconds
        return min(
            first + stalls,
            SETTINGS.constrained_repack_share * time_limit if holding.problem.constrained else longest,
            longest,
        )

    def begin_repack(self, lease: Lease) -> Packing | None:
        """The whole job's packing, if this slice is also the one to bound it."""
        self._repacking = {lease.id} | (self._repacking & self._ledger.leases.keys())
        if self._proof_answered or self._proof_lease in self._ledger.leases:
            return None
        self._proof_lease, problem = lease.id, self.prospects.problem
        if problem.constrained and self.prospects.demand < SETTINGS.tight_utilisation * self.prospects.capacity:
            return None  # It is not the load that is hard to place.
        customers = without(problem.customer_rows, self.prospects.hopeless)
        return Packing.of(problem.demands[customers], problem.vehicles.haul)

    def slice_ended(self, lease: Lease, servable_demand: int | None) -> None:
        """Take note of a report that the ledger has taken."""
        partition = lease.partition
        stalled = partition.holding.missed_demand >= lease.start.missed_demand > 0
        if partition.holding.problem.constrained:
            stalled = partition.holding.score.missed >= lease.start.score.missed > 0
        self._stalls[partition.id] = self._stalls[partition.id] + 1 if stalled else 0
        if lease.id == self._proof_lease:
            self._proof_answered = True
            if servable_demand is not None:
                self.prospects = replace(self.prospects, servable=min(self.prospects.servable, servable_demand))

    def review(self, best: Snapshot) -> None:
        """Compare the best plan with the prospects."""
        known = self.prospects
        if known.only_delivers and best.served_demand > known.servable:  # The proof was false.
            known = self.prospects = replace(known, servable=min(known.demand, known.capacity))
        everyone = best.served + len(known.hopeless) == best.problem.customers
        if best.problem.needs.prizes is not None:
            everyone = best.score.missed == known.missed
        self.settled = everyone or (known.demand_decides and best.served_demand >= known.servable < known.demand)
