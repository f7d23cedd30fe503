"""One agent for each partition that this worker owns in a job: the paper's Algorithm 1.

The server grants the slices, so that all jobs share the solver processes; the agents decide everything else.
"""

import asyncio
from collections.abc import Awaitable, Callable, Iterable

import numpy as np

from corc_core.evaluation.phi import Phi, phi_of
from corc_core.model.method import Method
from corc_core.protocol.messages import Advert, Proposal, Report, Slice
from corc_worker.agents.board import Board
from corc_worker.agents.policies import POLICIES, Situation

# An agent that was refused, or had nothing to ask, looks again no sooner than this.
PAUSE_SECONDS = 0.05
# Seconds more for each agent that has unserved customers. Hundreds would otherwise keep the worker from its stream.
PAUSE_PER_ACTIVE_AGENT = 0.002


class Agents:
    def __init__(
        self, worker: int, method: Method, partition_size: int, send: Callable[[Proposal], Awaitable[str]]
    ) -> None:
        """`send` returns the broker's refusal, or nothing."""
        self._worker, self._method, self._partition_size, self._send = worker, method, partition_size, send
        self._policy = POLICIES[method.policy or ""]
        self._board = Board(method.neighbours)
        self._random = np.random.default_rng(method.seed if method.iterations else (method.seed, worker))
        self._tasks: dict[int, asyncio.Task[None]] = {}
        self._news: dict[int, asyncio.Event] = {}
        self._borders: dict[int, dict[int, int]] = {}  # of partitions that were solved since their agent last acted
        self._solving: set[int] = set()
        self._active = 0

    def hear(self, adverts: list[Advert], retired: Iterable[int]) -> None:
        """Agents start and retire here, as the adverts name this worker or stop doing so."""
        self._board.update(adverts, retired)
        for partition in [*retired, *(advert.partition for advert in adverts if advert.owner != self._worker)]:
            self._retire(partition)
        # A repeatable run has no clock, so its agents act after their slices only.
        if self._method.mode == "corc" and self._method.iterations is None:
            for advert in adverts:
                if advert.owner == self._worker and advert.partition not in self._tasks:
                    self._news[advert.partition] = asyncio.Event()
                    self._tasks[advert.partition] = asyncio.create_task(self._act(advert.partition))
        active = list(filter(self._has_reason_to_look, self._news))
        self._active = len(active)
        for partition in active:
            self._news[partition].set()

    def before_slice(self, work: Slice) -> None:
        self._solving.add(work.partition)

    def after_slice(self, work: Slice, report: Report | None) -> Proposal | None:
        """An agent with no waits decides at once, so that its proposal can travel with its report."""
        self._solving.discard(work.partition)
        own = self._board.adverts.get(work.partition)
        if report is None or own is None or own.reserved or own.owner != self._worker or self._method.mode != "corc":
            return None
        if any(self._method.wait_seconds):
            self._borders[work.partition] = work.borders
            return None
        own = own._replace(phi=_statistics_after(own.phi, work, report), solved=True)
        return self._policy.propose(self._situation(own, work.borders))

    def close(self) -> None:
        for partition in list(self._tasks):
            self._retire(partition)

    async def _act(self, partition: int) -> None:
        advert_wait, proposal_wait = self._method.wait_seconds
        adverts, claimed = self._board.adverts, self._board.claimed
        while True:
            await self._news[partition].wait()  # The partition has been solved, and its advert published.
            await asyncio.sleep(advert_wait)
            self._news[partition].clear()
            own = adverts[partition]
            if not own.solved or own.reserved or (partition in self._solving and not (advert_wait or proposal_wait)):
                continue
            proposal = self._policy.propose(self._situation(own, self._borders.pop(partition, None)))
            if proposal:
                partner = proposal.partner
                claimed.add(partner)
                try:
                    await asyncio.sleep(proposal_wait)
                    confirmed = self._policy.confirm(proposal, self._situation(adverts[partition], None))
                    refused = confirmed is None or bool(await self._send(confirmed))
                finally:
                    claimed.discard(partner)
                if refused:
                    self._news[partition].set()
                    # A random back-off, or refused agents would all propose at the same moment again.
                    await asyncio.sleep(self._random.uniform(0, advert_wait))
            crowd = 0 if advert_wait else self._active * PAUSE_PER_ACTIVE_AGENT * self._random.uniform(0.5, 1.5)
            await asyncio.sleep(max(PAUSE_SECONDS, crowd))

    def _has_reason_to_look(self, partition: int) -> bool:
        own = self._board.adverts[partition]
        needy = own.phi.missed_customers > 0 and not own.wants_no_help
        return own.solved and (needy or self._method.policy == "paper" or partition in self._borders)

    def _situation(self, own: Advert, borders: dict[int, int] | None) -> Situation:
        return Situation(own, self._board, self._random, self._partition_size, borders is not None, borders or {})

    def _retire(self, partition: int) -> None:
        if partition in self._tasks:
            self._tasks.pop(partition).cancel()
            del self._news[partition]


def _statistics_after(before: Phi, work: Slice, report: Report) -> Phi:
    problem, routes = work.problem, report.routes
    phi = phi_of(problem, routes, problem.unserved(routes), problem.spare_vehicles(routes))
    # The slice came without the spare vehicles that it could not have used.
    return phi._replace(
        free_capacity=phi.free_capacity + before.total_capacity - phi.total_capacity,
        free_vehicles=before.free_vehicles + before.routes - phi.routes,
        total_capacity=before.total_capacity,
    )
