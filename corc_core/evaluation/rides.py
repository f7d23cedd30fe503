"""Rides: the time that a load or a passenger is aboard, from one task of a route to a later one."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from corc_core.evaluation.day import A_MOMENT, Task
from corc_core.model.problem import TOLERANCE
from corc_core.travel.traffic import FOR_EVER, Traffic

# The `origin` of a ride that starts when the route does.
DEPARTURE = -1


class Ride(NamedTuple):
    """The task `destination` starts at most `limit` after the end of the task `origin`."""

    origin: int
    destination: int
    limit: float


class RideBounds:
    """Lower bounds on the rides of one route, which ignore waiting and breaks."""

    def __init__(self, tasks: Sequence[Task], traffic: Traffic | None) -> None:
        self._tasks, self._traffic = tasks, traffic
        scale = 1 / traffic.max_factor if traffic else 1.0
        # The last entry serves the index DEPARTURE.
        self._busy_until_end = [*accumulate(drive * scale + work for drive, _, work in tasks), 0.0]

    def get_min_duration(self, origin: int, destination: int) -> float:
        """From the end of the task `origin` to the start of the task `destination`."""
        return self._busy_until_end[destination] - self._tasks[destination][2] - self._busy_until_end[origin]

    def find_legs_without_breaks(self, rides: Sequence[Ride], break_duration: float) -> list[bool]:
        """For each task, whether a break of `break_duration` on the leg to it would make a ride too long."""
        changes = [0] * (len(self._tasks) + 1)
        for origin, destination, limit in rides:
            if self.get_min_duration(origin, destination) + break_duration > limit + TOLERANCE:
                changes[origin + 1] += 1
                changes[destination + 1] -= 1
        return [count > 0 for count in accumulate(changes[:-1])]

    def find_earliest_start(self, ride: Ride, start: float) -> float:
        """The first time from `start` on at which traffic allows `ride` to start; infinity if there is none.

        The ride's duration is piecewise linear in its start, so each iteration solves or skips one linear piece.
        """
        traffic, first_start = self._traffic, start
        while traffic and math.isfinite(start):
            time, slope, piece_length = start, 1.0, math.inf
            for drive, _, work in self._tasks[ride.origin + 1 : ride.destination + 1]:
                if drive:
                    factor, time_left = traffic.get_period(time)
                    time, piece_length = traffic.after(time, drive), min(piece_length, time_left / slope)
                    arrival_factor, time_left = traffic.get_period(time)
                    slope *= factor / arrival_factor
                    piece_length = min(piece_length, time_left / slope)
                time += work
            excess = time - self._tasks[ride.destination][2] - start - ride.limit
            if excess <= TOLERANCE / 4:
                break
            if slope < 1 and excess <= piece_length * (1 - slope):
                return start + excess / (1 - slope)
            start += max(piece_length, excess, A_MOMENT)
            if start - first_start >= traffic.cycle_duration or start >= FOR_EVER / 2:
                return math.inf
        return start
