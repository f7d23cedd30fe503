"""Limits on rides, on the tasks of a simulated day. `evaluation/rides.py` is the evaluator's counterpart."""

import numpy as np

from corc_core.kernels.records import SLACK, Tours
from corc_core.kernels.traffic import after_driving, get_period
from corc_core.model.problem import TOLERANCE
from corc_core.runtime.jit import Record, inline, step
from corc_core.travel.traffic import FOR_EVER

DEPARTURE = -1


@step
def list_rides(tours: Tours, vehicle: Record, task_count: int) -> int:
    """Fill `rules.rides` and each task's `tight_rides`. Returns their number, or -1 if one is too long in any case."""
    rules, rides, tasks = tours.rules, tours.rules.rides, tours.rules.tasks
    count, first_of_trip, trip_start = 0, 0, DEPARTURE
    for index in range(task_count):
        task = tasks[index]
        stop = rules.stops[task.node]
        if not task.node:
            for slot in range(first_of_trip, count):
                rides[slot].destination = index if rides[slot].destination < 0 else rides[slot].destination
            first_of_trip, trip_start = count, index
            continue
        if stop.max_ride < np.inf and stop.pair < 0:
            ride = rides[rules.marks[stop.partner].ride]
            ride.destination, ride.limit = index, stop.max_ride - task.setup
        elif stop.max_ride < np.inf and stop.pair > 0:
            rules.marks[task.node].ride, count = count, _add_ride(tours, count, index, -1, stop.max_ride)
        elif stop.max_ride < np.inf:
            count = _add_ride(tours, count, trip_start, index, stop.max_ride - task.setup)
        if stop.max_return_ride < np.inf:
            count = _add_ride(tours, count, index, -1, stop.max_return_ride)
    shortest_break = np.inf
    for number in range(vehicle.break_count):
        shortest_break = min(shortest_break, rules.breaks[vehicle.number, number, 2])
    for slot in range(count):
        ride = rides[slot]
        slack = ride.limit + TOLERANCE - _get_min_duration(tours, ride.origin, ride.destination)
        if slack < 0:
            return -1
        if slack < shortest_break < np.inf:
            tasks[ride.origin + 1].tight_rides += 1
            tasks[ride.destination + 1].tight_rides -= 1
    for index in range(1, task_count if vehicle.break_count else 0):
        tasks[index].tight_rides += tasks[index - 1].tight_rides
    return count


@inline
def _add_ride(tours: Tours, count: int, origin: int, destination: int, limit: float) -> int:
    ride = tours.rules.rides[count]
    ride.origin, ride.destination, ride.limit = origin, destination, limit
    return count + 1


@inline
def _get_min_duration(tours: Tours, origin: int, destination: int) -> float:
    tasks = tours.rules.tasks
    return tasks[destination].busy - (0.0 if origin == DEPARTURE else tasks[origin].busy + tasks[origin].work)


@step
def delay_origins(tours: Tours, ride_count: int, departure: float) -> tuple[bool, float]:
    """Delay the origin of each ride that is too long. Returns whether there was any, and the new departure."""
    tasks, is_delayed, last_delayed, last_end = tours.rules.tasks, False, DEPARTURE, 0.0
    for slot in range(ride_count - 1, -1, -1):
        ride = tours.rules.rides[slot]
        origin, arrival = tasks[max(ride.origin, 0)], tasks[ride.destination].start
        if ride.origin < last_delayed < ride.destination:
            arrival = max(arrival, last_end + _get_min_duration(tours, last_delayed, ride.destination))
        if arrival - ride.limit <= (departure if ride.origin == DEPARTURE else origin.start + origin.work) + SLACK:
            continue
        is_delayed, end = True, _find_earliest_start(tours, ride, arrival - ride.limit)
        if ride.origin == DEPARTURE or end == np.inf:
            departure = end
        else:
            origin.put_off, last_delayed, last_end = max(origin.put_off, end - origin.work), ride.origin, end
    return is_delayed, departure


@inline
def _find_earliest_start(tours: Tours, ride: Record, start: float) -> float:
    """The first time from `start` on at which traffic allows `ride` to start; infinity if there is none."""
    table, tasks, first_start = tours.rules.traffic, tours.rules.tasks, start
    while len(table) and np.isfinite(start):
        time, slope, piece_length = start, 1.0, np.inf
        for index in range(ride.origin + 1, ride.destination + 1):
            if tasks[index].drive:
                factor, time_left = get_period(tours, time)
                time, piece_length = (
                    after_driving(tours, time, tasks[index].drive),
                    min(piece_length, time_left / slope),
                )
                arrival_factor, time_left = get_period(tours, time)
                slope *= factor / arrival_factor
                piece_length = min(piece_length, time_left / slope)
            time += tasks[index].work
        excess = time - tasks[ride.destination].work - start - ride.limit
        if excess <= SLACK:
            break
        if slope < 1 and excess <= piece_length * (1 - slope):
            return start + excess / (1 - slope)
        start += max(piece_length, excess, 10 * TOLERANCE)
        if start - first_start >= table[len(table) - 1, 0] or start >= FOR_EVER / 2:
            return np.inf
    return start
