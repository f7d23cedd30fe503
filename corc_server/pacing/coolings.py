"""How a job's budget is divided among the coolings of its search."""

import itertools
import math
from dataclasses import dataclass

from corc_server.pacing.settings import SETTINGS


@dataclass(frozen=True)
class Cooling:
    """One descent from hot to cold. It begins and ends at these shares of the job."""

    begins: float
    ends: float

    @property
    def share(self) -> float:
        return self.ends - self.begins

    def progress(self, job_progress: float, one_round: float) -> float:
        """It reaches 1 a round early, so that every partition has a last slice at the lowest temperature."""
        cold = min(one_round, self.share * (SETTINGS.main_cold_share if self.ends == 1 else SETTINGS.early_cold_share))
        return min((job_progress - self.begins) / (self.share - cold), 1)


def cooling_at(job_progress: float, customers: int, seconds_per_customer: float, *, midway: bool = False) -> Cooling:
    """The cooling that a job is in, at this share of its budget."""
    if customers <= SETTINGS.small_stops:
        affordable = seconds_per_customer / (customers * SETTINGS.least_small_cooling_seconds)
        count = min(max(math.floor(affordable), 1), SETTINGS.small_coolings)
        done = min(math.floor(job_progress * count), count - 1)
        return Cooling(done / count, (done + 1) / count)
    ends, fewest = 1.0, max(SETTINGS.least_cooling_seconds_per_stop, SETTINGS.least_cooling_seconds / customers)
    midway = midway and seconds_per_customer >= SETTINGS.least_midway_seconds
    latest = SETTINGS.midway_cooling_growths if midway else SETTINGS.cooling_growths
    growths = itertools.chain(latest, itertools.repeat(SETTINGS.early_cooling_growth))
    while (begins := ends / next(growths)) * seconds_per_customer >= fewest:
        if job_progress >= begins:
            return Cooling(begins, ends)
        ends = begins
    return Cooling(0.0, ends)
