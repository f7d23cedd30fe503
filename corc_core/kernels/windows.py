"""When work can begin at a stop. The scheduler and the summaries both ask here."""

import numpy as np

from corc_core.kernels.records import SLACK, Tours
from corc_core.runtime.jit import Record, inline


@inline
def setup_at(tours: Tours, origin: Record, node: int) -> float:
    """The set-up time at a node, for a vehicle that comes from the place `origin`."""
    setup = tours.rules.stops[node].setup_durations
    return setup if setup and (origin.row != tours.places[node].row or not origin.real) else 0.0


@inline
def _sooner(tours: Tours, setup: float) -> tuple[float, float]:
    """Work begins with setting up, so it may begin this much before a window opens, and must before it closes."""
    uses = tours.rules.uses
    if not setup:
        return 0.0, 0.0
    return 0.0 if uses.setup_in_window else setup, setup if uses.finish_in_window or not uses.setup_in_window else 0.0


@inline
def window_for(tours: Tours, node: int, arrival: float, setup: float) -> tuple[float, float]:
    """When work begins at a stop, or infinity if it is too late; and when that window closes."""
    rules, stop, (before, sooner) = tours.rules, tours.rules.stops[node], _sooner(tours, setup)
    if stop.windows > 1:
        for window in range(stop.windows):
            begin = max(arrival, rules.windows[node, window, 0] - before)
            if begin <= rules.windows[node, window, 1] - sooner:
                return begin, rules.windows[node, window, 1] - sooner
        return np.inf, np.inf
    begin = max(arrival, stop.opens - before)
    return begin if begin <= stop.closes - sooner else np.inf, stop.closes - sooner


@inline
def task_window(tours: Tours, task: Record, arrival: float) -> tuple[float, float]:
    """`window_for` any task."""
    if task.node:
        return window_for(tours, task.node, arrival, task.setup)
    return max(arrival, task.opens) if max(arrival, task.opens) <= task.closes else np.inf, task.closes


@inline
def latest_arrival(tours: Tours, node: int, leave_by: float, setup: float) -> float:
    """The last moment to reach a stop and still leave it by `leave_by`; minus infinity if there is none."""
    rules, stop, (before, sooner) = tours.rules, tours.rules.stops[node], _sooner(tours, setup)
    begin_by = leave_by - stop.service_durations - setup
    if stop.windows > 1:
        latest = -np.inf
        for window in range(stop.windows):
            begin = min(begin_by, rules.windows[node, window, 1] - sooner)
            latest = max(latest, begin) if begin >= rules.windows[node, window, 0] - before else latest
        return latest
    begin = min(begin_by, stop.closes - sooner)
    return begin if begin >= stop.opens - before else -np.inf


@inline
def due_at(tours: Tours, node: int, setup: float) -> float:
    """Work that begins after this is late."""
    return tours.rules.stops[node].due - _sooner(tours, setup)[1]


@inline
def late_cost_at(tours: Tours, node: int, leaves: float, setup: float) -> float:
    """For a vehicle that leaves the stop at this time."""
    stop = tours.rules.stops[node]
    late = past(leaves - stop.service_durations - setup, due_at(tours, node, setup))
    return late * stop.late_cost if 0 < late < np.inf else 0.0


@inline
def past(time: float, limit: float) -> float:
    return time - limit if time > limit + SLACK else 0.0


@inline
def arrival_after_break(vehicle: Record, departure: float, drive: float) -> float:
    """For a leg on which the break is taken."""
    return max(departure + drive, vehicle.break_start) + vehicle.break_duration


@inline
def trip_release(tours: Tours, node: int) -> float:
    """When the trip that begins with a node may leave."""
    release = -np.inf
    while tours.rules.uses.releases and node <= tours.customers:
        release = max(release, tours.rules.stops[node].releases)
        if tours.links[node].reloads:
            break
        node = tours.links[node].after
    return release
