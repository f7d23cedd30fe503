"""A search that is stopped while hot has a far better plan within reach than the best that it has seen."""

from dataclasses import dataclass, replace

from corc_core.protocol.messages import Budget
from corc_server.pacing.settings import SETTINGS


@dataclass(frozen=True)
class LastCooling:
    """Runs what is left of the cooling in hand, from `progress`, between two of the job's seconds."""

    progress: float
    begins: float
    ends: float

    @classmethod
    def after(cls, latest: Budget, seconds: float) -> "LastCooling | None":
        """None where the search is cold already, or has hardly begun."""
        shortest, longest = SETTINGS.last_cooling_seconds
        length = min(SETTINGS.last_cooling_share * seconds, longest)
        is_hot = not latest.iterations and latest.progress_to < 1
        return cls(latest.progress_to, seconds, seconds + length) if is_hot and length >= shortest else None

    def fit(self, budget: Budget, seconds: float, partitions_per_process: float) -> Budget:
        """A slice's budget, within this cooling."""
        waiting = 2 * (partitions_per_process - 1) * budget.seconds / (self.ends - self.begins)
        least, most = SETTINGS.last_cooling_cold_shares
        cold_from = self.ends - (self.ends - self.begins) * min(max(waiting, least), most)
        is_hot = seconds < cold_from - SETTINGS.shortest_slice
        length = min(budget.seconds, (cold_from if is_hot else self.ends) - seconds)
        start, end = self._progress_at(seconds, cold_from), self._progress_at(seconds + length, cold_from)
        return replace(budget, seconds=length, progress_from=start, progress_to=end, repack_seconds=0.0)

    def _progress_at(self, seconds: float, cold_from: float) -> float:
        done = (seconds - self.begins) / (cold_from - self.begins)
        return 1 if done > 1 - 1e-9 else self.progress + (1 - self.progress) * done
