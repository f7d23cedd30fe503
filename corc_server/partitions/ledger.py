"""The one truth: which partition holds each customer and vehicle, who owns it, and who is solving it."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.evaluation.faults import limit_faults, membership_faults
from corc_core.evaluation.measures import measure
from corc_core.jobs.plan import Operations
from corc_core.jobs.status import PartitionStatus
from corc_core.model.problem import Problem, rows_of_part
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Cut, Operation, Proposal, Report
from corc_server.partitions.crossing import crossed
from corc_server.partitions.holding import Holding
from corc_server.partitions.offers import Shortlists, offer_spare
from corc_server.partitions.operations import carry_out, divide

NOBODY = 0
COUNTERS = {
    Operation.CUSTOMER_TRANSFER: "customer_transfers",
    Operation.VEHICLE_TRANSFER: "vehicle_transfers",
    Operation.MERGE: "merges",
    Operation.ROUTE_EXCHANGE: "route_exchanges",
}


class InvalidReportError(Exception):
    """A worker reported routes that no correct solver would."""


@dataclass(eq=False)
class Partition:
    id: int
    holding: Holding
    owner: int = NOBODY
    version: int = 0  # rises when its customers or vehicles change
    solved: bool = False  # since an operation last changed it
    urgent: bool = False  # it has unserved customers and new means to serve them, which no solver has tried yet
    leases: set[int] = field(default_factory=set)
    reserved_for: Proposal | None = None

    @property
    def idle(self) -> bool:
        return not self.leases and self.reserved_for is None


@dataclass(frozen=True, eq=False)
class Lease:
    """The right to solve a partition once. `problem` and `routes` are in the subproblem's own numbering."""

    id: int
    worker: int
    partition: Partition
    version: int
    start: Holding
    problem: Problem
    routes: Routes
    vehicles: Ints
    withheld: Ints  # spare vehicles that the solver could not possibly use
    customers: Ints
    passed_over: Ints  # unserved customers who are not among those


class Ledger:
    def __init__(self, holdings: Iterable[Holding], layout: Floats, operations: Operations | None = None) -> None:
        self.layout = layout
        self.partitions: dict[int, Partition] = {}
        self.leases: dict[int, Lease] = {}
        self.operations = operations or Operations()
        self.partition_of = np.full(len(layout), -1, np.int32)
        self._changed: set[int] = set()
        self._partition_ids, self._lease_ids = itertools.count(), itertools.count(1)
        for holding in holdings:
            self._add(holding, NOBODY)

    def statuses(self) -> Iterator[PartitionStatus]:
        for each in self.partitions.values():
            if (own := each.holding).size:
                x, y = self.layout[own.customers].mean(axis=0).tolist()
                yield PartitionStatus(
                    each.id, each.version, bool(each.leases), own.size, len(own.unserved), own.vehicle_count, x, y
                )

    def take_changes(self) -> list[int]:
        """The partitions that have changed in any way, or gone, since the last call."""
        changed, self._changed = sorted(self._changed), set()
        return changed

    def assign(self, partition: Partition, worker: int) -> None:
        if partition.owner != worker:
            partition.owner = worker
            self._changed.add(partition.id)

    def drop_worker(self, worker: int) -> None:
        """Its partitions keep their last reported routes, and whatever it sends later is stale."""
        for lease in [lease for lease in self.leases.values() if lease.worker == worker]:
            self.release(lease)
        for partition in self.partitions.values():
            if partition.owner == worker:
                self.assign(partition, NOBODY)

    def lease(self, partition: Partition, worker: int, shortlists: Shortlists | None = None) -> Lease:
        if not partition.leases:
            self.assign(partition, worker)
        holding, routes = partition.holding, partition.holding.routes
        unserved, passed_over = shortlists.offer(holding) if shortlists else (holding.unserved, holding.unserved[:0])
        offered, withheld = offer_spare(holding, len(unserved))
        customers, vehicles = np.append(routes.stops, unserved), np.append(routes.vehicles, offered)
        lease = Lease(
            id=next(self._lease_ids),
            worker=worker,
            partition=partition,
            version=partition.version,
            start=holding,
            problem=holding.problem.part(customers, vehicles, as_view=True),
            routes=Routes(np.arange(len(routes)), routes.sizes, np.arange(1, len(routes.stops) + 1), routes.reloads),
            vehicles=vehicles,
            withheld=withheld,
            customers=customers,
            passed_over=passed_over,
        )
        self.leases[lease.id] = lease
        partition.leases.add(lease.id)
        return lease

    def find_lease(self, lease_id: int, worker: int) -> Lease | None:
        lease = self.leases.get(lease_id)
        return lease if lease and lease.worker == worker else None

    def settle(
        self, report: Report, worker: int, *, only_if_better: bool = False, checked: Holding | None = None
    ) -> Lease | None:
        """Take a slice's routes and end its lease. Returns `None`, and changes nothing, if the report is stale.

        `checked` is what `verified` gave for this report, if that has been called already.
        """
        lease = self.find_lease(report.lease, worker)
        if lease is None or report.version != lease.version:
            return None
        partition, holding = lease.partition, checked or verified(lease, report.routes)
        overtaken = partition.holding is not lease.start  # by another process that searched it at the same time
        partition.holding = crossed(partition.holding, holding) if only_if_better or overtaken else holding
        partition.solved, partition.urgent = True, False
        self._changed.add(partition.id)
        self.release(lease)
        return lease

    def release(self, lease: Lease) -> None:
        del self.leases[lease.id]
        lease.partition.leases.remove(lease.id)
        if lease.partition.reserved_for:
            self._carry_out_when_free(lease.partition.reserved_for)

    def propose(self, proposal: Proposal, worker: int) -> str:
        """Why it is refused; or nothing, and it takes effect as soon as neither partition is being solved."""
        giver, taker = self.partitions.get(proposal.giver), self.partitions.get(proposal.taker)
        if giver is None or taker is None or giver is taker or proposal.proposer not in (giver.id, taker.id):
            return "there is no such pair of partitions"
        if self.partitions[proposal.proposer].owner != worker:
            return "the proposer belongs to another worker"
        if (giver.version, taker.version) != (proposal.giver_version, proposal.taker_version):
            return "a version is stale"
        if giver.reserved_for or taker.reserved_for:
            return "a partition is reserved"
        giver.reserved_for = taker.reserved_for = proposal
        self._changed |= {giver.id, taker.id}
        self._carry_out_when_free(proposal)
        return ""

    def split(self, partition: Partition, direction: float) -> None:
        assert partition.idle
        first, second = divide(partition.holding, self.layout, Cut.STRAIGHT, direction)
        self._replace(partition, first, urgent=False)
        self._add(second, partition.owner)

    def redraw(self, partitions: list[Partition], holdings: list[Holding]) -> None:
        """These idle partitions give way to those holdings, which have the same customers and vehicles."""
        for partition, holding in itertools.zip_longest(partitions, holdings):
            if partition and holding:
                self._replace(partition, holding, urgent=False)
            elif holding:
                self._add(holding, NOBODY)
            else:
                self._changed.add(self.partitions.pop(partition.id).id)
        self.operations.route_exchanges += len(holdings) - 1

    def merge_all(self) -> None:
        assert not self.leases
        partitions = list(self.partitions.values())
        self._changed.update(self.partitions)
        self.partitions.clear()
        self._add(Holding.pooled([partition.holding for partition in partitions]), partitions[0].owner)

    def _carry_out_when_free(self, proposal: Proposal) -> None:
        giver, taker = self.partitions[proposal.giver], self.partitions[proposal.taker]
        if giver.leases or taker.leases:
            return
        giver.reserved_for = taker.reserved_for = None
        self._changed |= {giver.id, taker.id}
        if outcome := carry_out(proposal, giver.holding, taker.holding, self.layout):
            urgent = giver.urgent or taker.urgent
            self._replace(giver, outcome[0], urgent=urgent)
            self._replace(taker, outcome[1], urgent=urgent or proposal.operation != Operation.ROUTE_EXCHANGE)
            counter = COUNTERS[proposal.operation]
            setattr(self.operations, counter, getattr(self.operations, counter) + 1)

    def _add(self, holding: Holding, owner: int) -> None:
        partition = Partition(next(self._partition_ids), holding, owner)
        self.partitions[partition.id] = partition
        self._replace(partition, holding, urgent=True)

    def _replace(self, partition: Partition, holding: Holding, *, urgent: bool) -> None:
        partition.holding, partition.urgent = holding, urgent and len(holding.unserved) > 0
        partition.version += 1
        partition.solved = not (holding.size and holding.vehicle_count)
        self.partition_of[holding.customers] = partition.id
        self._changed.add(partition.id)
        if not holding.size and not holding.vehicle_count:
            del self.partitions[partition.id]


def verified(lease: Lease, routes: Routes) -> Holding:
    """What the partition would hold with these routes, or `InvalidReportError`. Safe in any thread."""
    if faults := membership_faults(lease.problem, routes):
        raise InvalidReportError(faults[0])
    measures = measure(lease.problem, routes)
    if faults := limit_faults(lease.problem, routes, measures):
        raise InvalidReportError(faults[0])
    rows = rows_of_part(lease.customers)
    holding = Holding(
        problem=lease.start.problem,
        routes=routes.renumbered(rows, lease.vehicles),
        measures=measures,
        unserved=np.append(rows[lease.problem.unserved(routes)], lease.passed_over),
        spare=np.concatenate((lease.vehicles[lease.problem.spare_vehicles(routes)], lease.withheld)),
    )
    if holding.score.missed > lease.start.score.missed:
        raise InvalidReportError("the routes serve less demand than those that the slice began with")
    return holding
