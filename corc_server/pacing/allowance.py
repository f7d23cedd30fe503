"""A job's budget of time or iterations, dealt out slice by slice."""

import math
from dataclasses import dataclass

from corc_core.protocol.messages import Budget
from corc_server.pacing.coolings import Cooling, cooling_at
from corc_server.pacing.settings import SETTINGS
from corc_server.pacing.sizing import Pacing
from corc_server.partitions.ledger import Partition

NO_LIMIT = 1e9


@dataclass
class Allowance:
    """Progress runs from `first_progress`, when the search `began`, to 1 at its end."""

    pacing: Pacing
    began: float
    first_progress: float = 0.0
    iterations_granted: int = 0
    held_back: float = 0.0  # seconds of the time limit that are left for delivering the plan
    hottest: float = 0.0  # no cooling begins before this much of its progress
    winding_down: bool = False
    follows_wall_clock: bool = True

    def seconds_left(self, seconds: float) -> float:
        return (self.pacing.method.time_limit or NO_LIMIT) - self.held_back - seconds

    def is_out_of_time(self, seconds: float) -> bool:
        return self.seconds_left(seconds) < SETTINGS.shortest_slice

    def is_spent(self, seconds: float) -> bool:
        iterations_spent = self.iterations_granted >= (self.pacing.method.iterations or math.inf)
        return iterations_spent or self.is_out_of_time(seconds)

    def share_spent(self, seconds: float) -> float:
        method = self.pacing.method
        shares = (seconds / (method.time_limit or math.inf), self.iterations_granted / (method.iterations or math.inf))
        return shares[1] if method.iterations else shares[0]

    def grant(
        self,
        partition: Partition,
        seconds: float,
        processes: float,
        round_trip: float,
        repack: float,
        until: float = math.inf,
        *,
        in_lockstep: bool = False,
    ) -> Budget:
        """A slice that joins others lasts `until` so many seconds at most."""
        pacing, method, holding = self.pacing, self.pacing.method, partition.holding
        left = max(self.seconds_left(seconds) - round_trip, SETTINGS.shortest_slice)
        iterations = pacing.slice_iterations(holding)
        if method.iterations is not None:
            length, iterations = left, max(min(iterations, method.iterations - self.iterations_granted), 1)
            spent, step = self.iterations_granted / method.iterations, iterations / method.iterations
            one_round = 0.0
        else:
            span = max(self.seconds_left(self.began), 1e-3)
            spent = min((seconds - self.began) / span, 1)
            cooling_share = 0 if self.winding_down else self._cooling(spent, processes).share
            length = pacing.slice_seconds(holding, processes, round_trip, cooling_share)
            if processes > 2 and not in_lockstep:  # Equal slices would all report at once, and queue at the server.
                length *= 1 + SETTINGS.slice_jitter * math.sin(partition.id + partition.version)
            length = min(length, left, until)
            if partition.urgent:  # Little more than first routes: others are waiting to hear how they turn out.
                length = min(
                    length, SETTINGS.shortest_slice if method.policy == "nearby" else SETTINGS.urgent_paper_slice
                )
            step = length / span
            one_round = step * max(pacing.customers / holding.size_in_play / processes, 1)
        self.iterations_granted += iterations
        if pacing.tiny:
            share = max(left * min(processes, 1), SETTINGS.shortest_slice)
            length = left if method.iterations else min(share, pacing.whole_search_seconds(holding))
            return Budget(
                length, iterations, self.hottest, 1, pacing.seconds_per_customer(processes), min(repack, left)
            )
        place = self._place_in_cooling(spent, step, one_round, processes)
        return Budget(length, iterations, *place, min(repack, left), pacing.stops > SETTINGS.large_stops)

    def _place_in_cooling(
        self, spent: float, step: float, one_round: float, processes: float
    ) -> tuple[float, float, float]:
        """A slice's start and end in its cooling, and that cooling's seconds a customer, from shares of this search."""
        cooling, round_share = self._cooling(spent, processes), (1 - self.first_progress) * one_round
        start, end = (cooling.progress(self._job_progress(share), round_share) for share in (spent, spent + step))
        if self.pacing.stops <= SETTINGS.small_stops:  # Larger jobs have one cooling left, which is that far already.
            is_first = not (cooling.begins or self.pacing.problem.constrained)
            hottest = max(self.hottest, SETTINGS.small_first_progress if is_first else 0)
            start, end = (hottest + (1 - hottest) * progress for progress in (start, end))
        return start, end, self.pacing.seconds_per_customer(processes) * cooling.share

    def _cooling(self, spent: float, processes: float) -> Cooling:
        pacing, is_continued = self.pacing, self.hottest > 0
        # More processes make a cooling better, not shorter: it needs its rounds.
        effort, midway = (
            pacing.seconds_per_customer(min(processes, 2)),
            pacing.cools_midway(processes) and not is_continued,
        )
        return cooling_at(self._job_progress(spent), pacing.stops, effort, midway=midway)

    def _job_progress(self, spent: float) -> float:
        return self.first_progress + (1 - self.first_progress) * spent
