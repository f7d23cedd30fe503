"""The service times of a fixed sequence of steps.

They minimise the sum of lead times and delays, then the route's duration, and are otherwise as early as possible.
Subtracting each step's offset, which is its time on a route that starts at 0 and never waits, leaves values that only
have to be non-decreasing.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from corc_client.inputs.vroom.planned_routes import PlannedStep
from corc_web.plan_mode.isotonic import Penalty, Variable, solve_isotonic

# Times are whole ticks, which is the precision that VROOM applies speed factors with.
TICKS_PER_SECOND = 100


class StepTimes(NamedTuple):
    """In ticks."""

    arrival: float
    service_start: float


def schedule_steps(steps: list[PlannedStep], durations: list[int], legs: list[float]) -> list[StepTimes] | None:
    """Return each step's times, or None if the forced service times cannot all be met.

    `durations` has the ticks spent at each step, and `legs` the ticks of travel to each step from the previous one
    that is no break. A break's own entry in `legs` is 0: it may be taken anywhere along its leg.
    """
    offsets, elapsed = [], 0.0
    for duration, leg in zip(durations, legs, strict=True):
        offsets.append(elapsed + leg)
        elapsed += leg + duration
    variables = [_build_variable(step, offset) for step, offset in zip(steps, offsets, strict=True)]
    located = [index for index, step in enumerate(steps) if step.type != "break"]
    spans = [(origin, end) for origin, end in pairwise(located) if end > origin + 1]
    values = [0.0] * len(steps)
    for origin, end in spans:
        if (preferred := _fold_breaks(variables[origin : end + 1], legs[end])) is None:
            return None
        values[origin + 1 : end] = preferred
    if (solution := solve_isotonic([variables[index] for index in located], minimise_span=True)) is None:
        return None
    for index, value in zip(located, solution, strict=True):
        values[index] = value
    for origin, end in spans:
        for index in range(origin + 1, end):
            values[index] = min(max(values[index], values[origin]), values[end] + legs[end])
    starts = [value + offset for value, offset in zip(values, offsets, strict=True)]
    # Travel comes before waiting, so a vehicle covers as much of a leg as it can before each break.
    times = [StepTimes(starts[0], starts[0])]
    for origin, end in pairwise(located):
        remaining = legs[end]
        for index in range(origin + 1, end + 1):
            departure = starts[index - 1] + durations[index - 1]
            travel = min(remaining, starts[index] - departure)
            times.append(StepTimes(departure + travel, starts[index]))
            remaining -= travel
    return times


def _build_variable(step: PlannedStep, offset: float) -> Variable:
    def shift_time(seconds: float) -> float:
        return seconds * TICKS_PER_SECOND - offset

    windows = [(shift_time(start), shift_time(end)) for start, end in step.windows]
    penalties = [Penalty(windows)] if windows else []
    return Variable(shift_time(step.service_after), shift_time(step.service_before), penalties)


def _fold_breaks(variables: list[Variable], leg: float) -> list[float] | None:
    """Move the constraints of one leg's breaks onto its two ends, and return the breaks' optimum in isolation.

    A break has at most one window, so its penalty is convex. The optimum between the two ends is then the isolated
    optimum clamped to them, and its cost is a term in the origin's value plus a term in the destination's.
    """
    origin, *breaks, destination = variables
    if (preferred := solve_isotonic(breaks, minimise_span=False)) is None:
        return None
    for variable, value in zip(breaks, preferred, strict=True):
        origin.upper_bound = min(origin.upper_bound, variable.upper_bound)
        destination.lower_bound = max(destination.lower_bound, variable.lower_bound - leg)
        for penalty in variable.penalties:
            shifted = [(start - leg, end - leg) for start, end in penalty.windows]
            origin.penalties.append(Penalty(penalty.windows, value, math.inf))
            destination.penalties.append(Penalty(shifted, -math.inf, value - leg))
    return preferred
