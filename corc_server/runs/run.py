"""One job's search, from its first partitions to its end. It knows no network and no clock: both are passed in."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from corc_core.jobs.plan import Milestone, Operations
from corc_core.jobs.status import JobStatus
from corc_core.protocol.messages import Budget, Operation, Proposal, Report, Slice
from corc_core.travel.roads.travel import RoadTravel
from corc_server.pacing.allowance import Allowance
from corc_server.pacing.last_cooling import LastCooling
from corc_server.pacing.rounds import Rounds
from corc_server.pacing.settings import SETTINGS
from corc_server.pacing.turns import Turns
from corc_server.partitions.assembler import Assembler
from corc_server.partitions.holding import Holding
from corc_server.partitions.ledger import Ledger, Partition
from corc_server.partitions.offers import Shortlists
from corc_server.runs.adverts import Advertiser
from corc_server.runs.crashes import Crashes
from corc_server.runs.elimination import Elimination
from corc_server.runs.endgame import Endgame
from corc_server.runs.lockstep import Lockstep
from corc_server.runs.preparation import Prepared
from corc_server.runs.reshaping import Reshaper

# Totalling a plan takes a look at every partition, so one of very many is totalled only after several changes.
PARTITIONS_PER_CHANGE = 64


@dataclass(frozen=True)
class Resources:
    """What the pool can give a job just now."""

    processes: int
    share: float = 1.0


@dataclass(frozen=True)
class Past:
    """What a job had done before the server was restarted."""

    history: tuple[Milestone, ...] = ()
    operations: Operations = field(default_factory=Operations)
    seconds_to_full: float | None = None


class Run:
    """Deals out slices and takes their reports, and tells each of its parts what concerns it."""

    def __init__(self, job_id: str, prepared: Prepared, allowance: Allowance, past: Past | None = None) -> None:
        past, seconds = past or Past(), allowance.began
        self.job_id, self.allowance = job_id, allowance
        self.pacing, self.method = allowance.pacing, allowance.pacing.method
        self.ledger = Ledger(prepared.holdings, prepared.layout, replace(past.operations))
        self.assembler = Assembler(prepared.problem, past.history, past.seconds_to_full)
        self.endgame = Endgame(self.ledger, prepared.prospects)
        self.adverts = Advertiser(self.ledger)
        self.iterations, self.busy_seconds = allowance.iterations_granted, 0.0
        self.roads = [travel.roads for travel in prepared.problem.profiles if isinstance(travel, RoadTravel)]
        self._turns = Turns(self.ledger, prepared.near_pairs)
        self._rounds, self._elimination = Rounds(self.ledger), Elimination(self.pacing)
        self._shortlists = Shortlists(prepared.layout, self.method.seed) if self.method.policy == "nearby" else None
        self._crashes, self._lockstep = Crashes(), Lockstep(self.ledger)
        self._reshaper = Reshaper(self.ledger, self.assembler, self.endgame, allowance)
        self._random = np.random.default_rng(self.method.seed)
        self._last_trade, self._trades = seconds, 0
        self._fruitless = self._unreviewed = 0
        self._processes = 1.0
        self._latest_budget: Budget | None = None
        self._last_cooling: LastCooling | None = None
        # Where slices build the first routes, the job does not end before each partition has had one.
        self._unbuilt = set() if prepared.constructed else set(self.ledger.partitions)
        if len(prepared.initial.routes):
            self.assembler.offer([prepared.initial], seconds)
        self._after_change(seconds)

    @property
    def settled(self) -> bool:
        """Whether everyone is served who can be."""
        return self.endgame.settled

    @property
    def failure(self) -> str:
        """Why the job cannot go on, or nothing."""
        return self._crashes.failure

    @property
    def is_exhausted(self) -> bool:
        """Whether it is tiny, and has stopped finding better plans."""
        at_once = max(len(self.ledger.partitions), self._processes if self.pacing.open_ended else 1)
        patience = self.pacing.patience(serves_all=self.settled) * at_once
        return self.pacing.tiny and self._fruitless >= patience and not self.endgame.is_repacking

    def is_over(self, seconds: float) -> bool:
        """Whether the budget is spent, or more search would be of no use."""
        method, partitions = self.method, len(self.ledger.partitions)
        if not partitions or (method.stop_when_full and self.settled):
            return True
        trading_over = partitions == 1 or self.settled or method.mode == "ind"
        if trading_over and self.is_exhausted:
            return True
        is_unsearched = not (self.iterations or self.allowance.follows_wall_clock)
        grace = SETTINGS.first_report_seconds if is_unsearched else SETTINGS.last_report_seconds
        if self.allowance.seconds_left(seconds) < -grace and not self._awaits_first_routes():
            return True
        return not self.ledger.leases and self._is_spent(seconds)

    def wind_down(self, seconds: float) -> float:
        """Cool quickly and then be over. Returns the most seconds that this takes: 0 if it would gain nothing."""
        if self._last_cooling is None and self._latest_budget and self.method.solver == "sisr":
            self._last_cooling = LastCooling.after(self._latest_budget, seconds)
            self.allowance.winding_down = True
        return max(self._last_cooling.ends + SETTINGS.last_cooling_grace - seconds, 0) if self._last_cooling else 0

    def described(self, status: JobStatus) -> JobStatus:
        """`status` with the figures of the best plan and of the search."""
        best = self.assembler.best
        assert best is not None
        return replace(
            status,
            seconds_to_full=self.assembler.seconds_to_full,
            unserved=status.customers - best.served,
            missed_demand_percent=self.assembler.missed_demand_percent,
            distance=best.distance,
            cost=best.cost,
            vehicles_used=best.vehicles_used,
            operations=replace(self.ledger.operations),
            partitions=len(self.ledger.partitions),
            iterations=self.iterations,
        )

    def next_slice(
        self, free_workers: dict[int, float], seconds: float, resources: Resources
    ) -> tuple[int, Slice] | None:
        """A slice and its worker, out of those given with their round trips. A busy owner loses the partition."""
        if self._is_spent(seconds) or not self._reshape(seconds, resources):
            return None
        only_first_routes, lockstep = self.allowance.is_spent(seconds), self._lockstep
        processes = self._processes = resources.processes * resources.share
        if lockstep.is_on:
            processes = self.pacing.useful(processes)

        def ready(partition: Partition) -> bool:
            if only_first_routes and (partition.id not in self._unbuilt or partition.leases):
                return False
            return self._has_work(partition, seconds) and bool(self._crashes.able_workers(partition.id, free_workers))

        idle = self._turns.choose(free_workers, lambda each: not lockstep.awaits_cut(each) and ready(each))
        if not (chosen := (idle, math.inf) if idle else self._joined(ready, seconds, resources)):
            return None
        partition, until = chosen
        workers = self._crashes.able_workers(partition.id, free_workers)
        worker = partition.owner if partition.owner in workers else workers[0]
        repack = self.endgame.repack_seconds(partition, self.method.time_limit or 10)
        eliminating = 0 if repack else self._elimination.seconds(partition, self.allowance.share_spent(seconds))
        repack = (repack or eliminating) * (until == math.inf)
        trip = free_workers[worker]
        budget = self.allowance.grant(partition, seconds, processes, trip, repack, until, in_lockstep=lockstep.is_on)
        if self._last_cooling:
            budget = self._last_cooling.fit(budget, seconds, len(self.ledger.partitions) / processes)
        self._latest_budget = budget
        if not partition.leases:
            self._turns.count_slice(partition)
            lockstep.slice_began(partition, seconds, budget.seconds + trip)
            self._rounds.begin(partition, seconds + max(budget.seconds, budget.repack_seconds), budget.seconds)
        lease = self.ledger.lease(partition, worker, self._shortlists)
        if eliminates := bool(eliminating and budget.repack_seconds):
            self._elimination.begin(lease)
        self.adverts.publish(self.settled)
        return worker, Slice(
            job_id=self.job_id,
            lease=lease.id,
            partition=partition.id,
            version=lease.version,
            problem=lease.problem,
            routes=lease.routes,
            solver=self.method.solver or "",
            seed=int(self._random.integers(2**63)),
            budget=budget,
            packing=self.endgame.begin_repack(lease) if budget.repack_seconds and not eliminates else None,
            borders=self._turns.borders(partition),
            eliminates=eliminates,
        )

    def report(self, report: Report, worker: int, seconds: float, checked: Holding | None = None) -> bool:
        """Whether it was taken, not stale. Raises `InvalidReportError`, having changed nothing."""
        lease = self.ledger.settle(report, worker, only_if_better=self.pacing.tiny, checked=checked)
        if lease is None:
            return False
        self.iterations += report.iterations
        self.busy_seconds += report.busy_seconds
        self._fruitless += 1
        self._unbuilt.discard(lease.partition.id)
        self._crashes.forgive(lease.partition.id)
        self.endgame.slice_ended(lease, report.servable_demand)
        self._elimination.slice_ended(lease, report.busy_seconds)
        if report.proposal:
            self.propose(report.proposal, worker, seconds)
        self._after_change(seconds)
        return True

    def propose(self, proposal: Proposal, worker: int, seconds: float) -> str:
        """Why the proposal is refused, or nothing."""
        if self.method.mode != "corc":
            return f"partitions do not trade in mode {self.method.mode}"
        if self._lockstep.is_on and proposal.operation in (Operation.ROUTE_EXCHANGE, Operation.MERGE):
            return "the server moves the borders, now that everyone is served"
        refusal = self.ledger.propose(proposal, worker)
        if not refusal:
            self._after_change(seconds)
        return refusal

    def slice_failed(self, lease_id: int, worker: int, reason: str, seconds: float) -> None:
        """A solver has crashed. Its partition is tried again at once, so that a bad one shows itself."""
        if lease := self.ledger.find_lease(lease_id, worker):
            self._crashes.record(lease.partition.id, worker, lease.id, max(self.ledger.leases), reason)
            self._turns.put_first(lease.partition)
            self.ledger.release(lease)
            self._after_change(seconds)

    def workers_changed(self, workers: dict[int, int], seconds: float, gone: int | None = None) -> None:
        """Share the partitions among `workers`, each listed with its number of processes."""
        if gone is not None:
            self.ledger.drop_worker(gone)
            self.adverts.broker.forget(gone)
        self._crashes.pool_changed(workers)
        self._turns.share_out(workers)
        self._after_change(seconds)

    def review(self, seconds: float) -> None:
        """Keep the present plan if it is the best yet."""
        self._unreviewed, before = 0, self.assembler.best
        self.assembler.offer((partition.holding for partition in self.ledger.partitions.values()), seconds)
        assert self.assembler.best is not None
        if before is None or self.pacing.has_paid(before.score, self.assembler.best.score):
            self._fruitless = 0
        self.endgame.review(self.assembler.best)

    def _reshape(self, seconds: float, resources: Resources) -> bool:
        """False while it waits for slices to end first."""
        assert self.assembler.best is not None
        routes, processes = self.assembler.best.vehicles_used, resources.processes * resources.share
        self._lockstep.advance(
            seconds, self.settled and self.pacing.lockstep_partitions(routes, processes), self._random
        )
        return self._lockstep.is_on or self._reshaper.reshape(seconds, resources.processes, self._random)

    def _is_spent(self, seconds: float) -> bool:
        cooled = self._last_cooling is not None and seconds > self._last_cooling.ends - SETTINGS.shortest_slice
        return cooled or (self.allowance.is_spent(seconds) and not self._awaits_first_routes())

    def _awaits_first_routes(self) -> bool:
        partitions = self.ledger.partitions
        self._unbuilt = {each for each in self._unbuilt if each in partitions and not partitions[each].solved}
        return bool(self._unbuilt)

    def _after_change(self, seconds: float) -> None:
        self._unreviewed += 1
        if self._unreviewed * PARTITIONS_PER_CHANGE >= len(self.ledger.partitions) or not self.ledger.leases:
            self.review(seconds)
        if (trades := sum(vars(self.ledger.operations).values())) > self._trades:
            self._last_trade, self._trades = seconds, trades
        self.adverts.publish(self.settled)

    def _has_work(self, partition: Partition, seconds: float) -> bool:
        method, holding = self.method, partition.holding
        if method.iterations is not None:
            return True  # Without a clock, an agent acts only after a slice, so each must get them.
        if not (holding.size and holding.vehicle_count):
            return False
        if method.policy != "paper" or method.mode != "corc" or not partition.solved:
            return True
        # Algorithm 1 solves only what has changed. Once nothing more will, the last solve runs on to the time limit.
        quiet = seconds - self._last_trade > 3 * sum(method.wait_seconds) + 1
        return self.settled or quiet or len(self.ledger.partitions) == 1

    def _joined(
        self, ready: Callable[[Partition], bool], seconds: float, resources: Resources
    ) -> tuple[Partition, float] | None:
        """A partition that is not idle, and for how long. One that is the whole instance waits for no trade."""
        partitions = self.ledger.partitions.values()
        if self._lockstep.is_on:
            useful = self.pacing.useful(resources.processes)
            return self._rounds.join(ready, seconds, useful) if len(self.ledger.leases) < useful else None
        if self._reshaper.wanted_split(resources.processes):
            return None
        if len(partitions) <= 1:
            return next(((partition, math.inf) for partition in partitions if ready(partition)), None)
        if self.method.policy != "nearby" or self.method.iterations or self.pacing.tiny:
            return None
        return self._rounds.join(ready, seconds, resources.processes)
