"""Shortens rides at equal cost, by moving idle time from after a pickup to before it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from corc_core.evaluation.rides import DEPARTURE, Ride
from corc_core.evaluation.simulated_day import SimulatedDay, Simulation
from corc_core.model.problem import TOLERANCE

# Backward passes that propagate a pickup's latest start to its delivery. The result is verified, so it needs no more.
MAX_PASSES = 8


def delay_pickups(simulation: Simulation, day: SimulatedDay) -> SimulatedDay:
    """A schedule with the departure, the finish and the cost of `day`, in which no ride is longer."""
    if not day.on_time or not _idles_during_ride(simulation, day):
        return day
    has_breaks = any(moment.task is None for moment in day.moments)
    for keeps_breaks in (False, True) if has_breaks else (True,):
        rides = _find_shortest_rides(simulation, day, keeps_breaks=keeps_breaks)
        candidate = replace(simulation, rides=rides, leave_by=day.departure).schedule_from(day.departure)
        if candidate and abs(candidate.finish - day.finish) <= TOLERANCE and simulation.has_equal_cost(candidate, day):
            return candidate
    return day


def _idles_during_ride(simulation: Simulation, day: SimulatedDay) -> bool:
    """Whether the vehicle waits, or takes a break, between a pickup and its delivery."""
    is_idle = (moment.task is None or moment.start > moment.arrival + TOLERANCE for moment in day.moments)
    counts = [count for count, moment in zip(accumulate(is_idle), day.moments, strict=True) if moment.task is not None]
    return any(ride.origin != DEPARTURE and counts[ride.destination] > counts[ride.origin] for ride in simulation.rides)


def _find_shortest_rides(simulation: Simulation, day: SimulatedDay, *, keeps_breaks: bool) -> list[Ride]:
    """The rides, each limited to its duration when every pickup starts as late as `day` has slack for."""
    tasks, rides = simulation.tasks, simulation.rides
    starts = [moment.start for moment in day.moments if moment.task is not None]
    latest = _find_latest_starts(simulation, starts, _list_deadlines(simulation, day, starts, keeps_breaks))
    origins, delayed, end = {ride.origin for ride in rides}, list[float](), day.departure
    for index, (drive, _, work) in enumerate(tasks):
        delayed.append(max(latest[index] if index in origins else starts[index], simulation.get_arrival(end, drive)))
        end = delayed[-1] + work

    def get_duration(ride: Ride, times: Sequence[float]) -> float:
        boarded = day.departure if ride.origin == DEPARTURE else times[ride.origin] + tasks[ride.origin][2]
        return times[ride.destination] - boarded

    return [ride._replace(limit=min(get_duration(ride, starts), get_duration(ride, delayed))) for ride in rides]


def _list_deadlines(simulation: Simulation, day: SimulatedDay, starts: list[float], keeps_breaks: bool) -> list[float]:
    """For each task, the latest start within its present window that adds no lateness."""
    deadlines = []
    for start, (_, windows, _), terms in zip(starts, simulation.tasks, simulation.terms, strict=True):
        closes = next((closes for _, closes in windows if start <= closes + TOLERANCE), start)
        deadlines.append(max(start, min(closes, terms.due)))
    deadlines[-1], previous = starts[-1], None
    for moment in day.moments if keeps_breaks else ():
        if moment.task is not None:
            previous = moment.task
        elif previous is not None:
            deadlines[previous] = starts[previous]
    return deadlines


def _find_latest_starts(simulation: Simulation, starts: list[float], deadlines: list[float]) -> list[float]:
    """The latest starts within `deadlines` such that no delivery is delayed by more than its pickup."""
    latest = list(starts)
    for _ in range(MAX_PASSES):
        end = math.inf
        for index in reversed(range(len(starts))):
            drive, _, work = simulation.tasks[index]
            latest[index] = max(min(deadlines[index], end - work), starts[index])
            end = simulation.get_arrival(latest[index], -drive)
        has_converged = True
        for origin, destination, _ in simulation.rides:
            deadline = starts[destination] + (0 if origin == DEPARTURE else latest[origin] - starts[origin])
            if latest[destination] > deadline + TOLERANCE:
                deadlines[destination], has_converged = deadline, False
        if has_converged:
            break
    return latest
