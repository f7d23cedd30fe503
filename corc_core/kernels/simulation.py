"""The scheduler's day under traffic, lateness, overtime, limits on rides or further breaks.

It follows the policy that `evaluation/simulated_day.py` describes, on the first `count` of `rules.tasks`.
"""

from collections.abc import Callable

import numpy as np

from corc_core.kernels.records import SLACK, Tours
from corc_core.kernels.rides import delay_origins
from corc_core.kernels.traffic import after_driving, covered, next_rise
from corc_core.kernels.windows import past, task_window
from corc_core.model.problem import EXTRA_RIDE_PASSES, MAX_SCHEDULED_TASKS, MIN_DEPARTURES, MOST_DEPARTURES, TOLERANCE
from corc_core.runtime.jit import Record, inline, step

A_MOMENT = 10 * TOLERANCE
OPENS, CLOSES, DURATION = range(3)
FREE, NEXT, HARD = range(3)
_as_index: Callable[[int], int] = np.int64  # type: ignore[assignment]


@step
def best_day(
    tours: Tours, vehicle: Record, count: int, ride_count: int, departure: float, leave_by: float
) -> tuple[float, float]:
    """What its time costs, infinite if no day keeps the rules; and its driving time."""
    least, least_driving = np.inf, 0.0
    for _ in range(min(max(MAX_SCHEDULED_TASKS // count, MIN_DEPARTURES), MOST_DEPARTURES)):
        if departure > leave_by:
            break
        lateness, driving, departure = _run(tours, vehicle, count, ride_count, departure, leave_by)
        later = _flexible_breaks(tours, vehicle, departure)[1]
        if lateness < np.inf:
            finish = tours.rules.tasks[count - 1].start
            overtime = past(max(finish - vehicle.overtime_from, finish - departure - vehicle.overtime_after), 0.0)
            cost = lateness + overtime * (vehicle.overtime_cost + vehicle.overtime_penalty)
            cost += vehicle.time_rate * (finish - departure) + vehicle.driving_rate * driving
            if finish - departure <= vehicle.max_duration and driving <= vehicle.max_driving and cost < least:
                least, least_driving = cost, driving
            if least == 0 or not (tours.rules.uses.spans or vehicle.break_count or vehicle.rest_duration):
                break
            later = _next_departure(tours, vehicle, count, departure, leave_by, later)
        if later == np.inf:
            break
        departure = later
    return least, least_driving


@inline
def _run(
    tours: Tours, vehicle: Record, count: int, ride_count: int, departure: float, leave_by: float
) -> tuple[float, float, float]:
    """The cost of lateness, or infinity; the driving time; and the departure, which a ride's limit may delay."""
    for index in range(count):
        tours.rules.tasks[index].put_off = -np.inf
    delayed_departure = departure
    for _ in range(ride_count + EXTRA_RIDE_PASSES):
        lateness, driving = _earliest(tours, vehicle, count, delayed_departure)
        if lateness == np.inf:
            break
        is_delayed, delayed_departure = delay_origins(tours, ride_count, delayed_departure)
        if not is_delayed:
            return lateness, driving, delayed_departure
        if delayed_departure > leave_by or delayed_departure == np.inf:
            break
    return np.inf, 0.0, departure


@inline
def _earliest(tours: Tours, vehicle: Record, count: int, departure: float) -> tuple[float, float]:
    """There is a label for each task and each number of breaks taken. The best way is copied into the tasks."""
    rules, labels, breaks = tours.rules, tours.rules.labels, vehicle.break_count
    before = _flexible_breaks(tours, vehicle, departure)[0]
    for taken in range(breaks + 1):
        label = labels[0, taken]
        label.lateness, label.time, label.driven, label.driving = 0.0 if taken <= before else np.inf, departure, 0, 0
    for index in range(count):
        alive = False
        for upto in range(breaks + 1):
            labels[index + 1, upto].lateness = np.inf
        for taken in range(breaks + 1):
            last = taken if rules.tasks[index].tight_rides else breaks
            for upto in range(taken, last + 1 if labels[index, taken].lateness < np.inf else 0):
                if not _extend(tours, vehicle, index, taken, upto):
                    break
                alive = True
        if not alive:
            return np.inf, 0.0
    best, lateness, finish = 0, np.inf, np.inf
    for taken in range(breaks + 1):
        label = labels[count, taken]
        if label.lateness < np.inf and (label.lateness, label.time) < (lateness, finish):  # noqa: SIM102
            if _fit_after(tours, vehicle, taken, label.time):
                best, lateness, finish = taken, label.lateness, label.time
    driving = labels[count, best].driving
    for index in range(count if lateness < np.inf else 0, 0, -1):
        task, label = rules.tasks[index - 1], labels[index, best]
        task.arrival, task.start, task.met_closes = label.arrival, label.start, label.closes
        task.paused, task.latest_break, best = label.paused, label.latest_break, _as_index(label.before)
    return lateness, driving


@inline
def _extend(tours: Tours, vehicle: Record, index: int, taken: int, upto: int) -> bool:
    """From a label to the next task, with the breaks from `taken` to `upto` on the way. False if that is too late."""
    task, old, new = tours.rules.tasks[index], tours.rules.labels[index, taken], tours.rules.labels[index + 1, upto]
    rest = vehicle.rest_duration
    if upto > taken or rest:
        arrival, driven, wheel, paused, latest_break = _drive(tours, vehicle, old, task.drive, taken, upto)
    else:
        arrival = after_driving(tours, old.time, task.drive)
        driven, wheel, paused, latest_break = 0.0, arrival - old.time, 0.0, np.inf
    start, closes = task_window(tours, task, max(arrival, task.put_off))
    if start == np.inf:
        return False
    if driven and start - arrival >= rest > 0:
        arrival, driven, paused = arrival + rest, 0.0, paused + rest
    lateness = old.lateness + past(start, task.due) * task.late_rate
    if new.lateness == np.inf or (lateness, start + task.work, driven) < (new.lateness, new.time, new.driven):
        new.lateness, new.time, new.driven, new.driving = lateness, start + task.work, driven, old.driving + wheel
        new.arrival, new.start, new.closes, new.paused, new.latest_break = arrival, start, closes, paused, latest_break
        new.before = taken
    return True


@step
def _drive(
    tours: Tours, vehicle: Record, label: Record, left: float, taken: int, upto: int
) -> tuple[float, float, float, float, float]:
    """The arrival, the driving since a rest, that on this leg, the breaks' time, and the last moment to set out."""
    breaks, limit, rest = tours.rules.breaks, vehicle.break_after_driving, vehicle.rest_duration
    time, driven, wheel, paused, rested, latest_break = label.time, label.driven, 0.0, 0.0, 0.0, np.inf
    for number in range(taken, upto + 1):
        opens = breaks[vehicle.number, number, OPENS] if number < upto else np.inf
        while left > 0 and time < opens:
            if rested > 10_000 * rest:
                return np.inf, 0.0, 0.0, 0.0, 0.0
            arrival = after_driving(tours, time, left)
            end = min(arrival, opens)
            end = end if end <= time + limit - driven + SLACK else time + limit - driven
            done = covered(tours, end) - covered(tours, time) if len(tours.rules.traffic) else end - time
            left = 0.0 if end == arrival else left - done
            time, driven, wheel = end, driven + end - time, wheel + end - time
            if left > 0 and time < opens:
                time, driven, rested = time + rest, 0.0, rested + rest
        if number < upto:
            closes, duration = breaks[vehicle.number, number, CLOSES], breaks[vehicle.number, number, DURATION]
            if max(time, opens) > closes + SLACK:
                return np.inf, 0.0, 0.0, 0.0, 0.0
            time, latest_break = max(time, opens) + duration, min(latest_break, closes - paused)
            driven, paused = driven * (duration < rest), paused + duration
    return time, driven * (rest > 0), wheel, paused + rested, latest_break


@inline
def _flexible_breaks(tours: Tours, vehicle: Record, departure: float) -> tuple[int, float]:
    """How many can be over before a departure, and the departure that allows one more."""
    time, breaks = vehicle.earliest, tours.rules.breaks
    for number in range(vehicle.break_count if tours.rules.uses.flexible_breaks else 0):
        time = max(time, breaks[vehicle.number, number, OPENS])
        if time > breaks[vehicle.number, number, CLOSES]:
            return number, np.inf
        time += breaks[vehicle.number, number, DURATION]
        if time > departure + SLACK:
            return number, time
    return _as_index(vehicle.break_count * tours.rules.uses.flexible_breaks), np.inf


@inline
def _fit_after(tours: Tours, vehicle: Record, taken: int, time: float) -> bool:
    """Whether the other breaks can be taken once the vehicle is back."""
    breaks = tours.rules.breaks
    for number in range(taken, vehicle.break_count):
        time = max(time, breaks[vehicle.number, number, OPENS])
        if not tours.rules.uses.flexible_breaks or time > breaks[vehicle.number, number, CLOSES] + SLACK:
            return False
        time += breaks[vehicle.number, number, DURATION]
        if time > vehicle.latest:
            return False
    return True


@step
def _leave_by(tours: Tours, count: int, leave_by: float, mode: int) -> float:
    """The last departure that, with the same windows and breaks, keeps the rules (`HARD`).

    Or one that also ends no later and makes no further stop late (`NEXT`), or no stop later (`FREE`).
    """
    time = np.inf if mode == HARD else tours.rules.tasks[count - 1].start
    for index in range(count - 1, -1, -1):
        task = tours.rules.tasks[index]
        time = min(time - task.work, max(task.met_closes - SLACK, task.start))
        if mode == FREE or (mode == NEXT and task.start < task.due - TOLERANCE):
            time = min(time, max(task.due, task.start))
        time = min(after_driving(tours, time, -task.drive) - task.paused, task.latest_break)
    return min(time, leave_by - SLACK)


@inline
def _next_departure(
    tours: Tours, vehicle: Record, count: int, departure: float, leave_by: float, later: float
) -> float:
    """The next at which the day may be cheaper or shorter; `later` if there is none before that."""
    tasks, waits, has_choices = tours.rules.tasks, False, vehicle.break_count > 0
    for index in range(count):
        waits |= tasks[index].start > tasks[index].arrival + TOLERANCE or tasks[index].paused > 0
        has_choices |= tours.rules.stops[tasks[index].node].windows > 1
    free = _leave_by(tours, count, leave_by, FREE) if waits else departure
    if free > departure + A_MOMENT:
        return min(free, later)
    if not (waits or len(tours.rules.traffic)):
        return later
    last, finish, idle = _leave_by(tours, count, leave_by, HARD), tasks[count - 1].start, 0.0
    for index in range(count):
        left = tasks[index - 1].start + tasks[index - 1].work if index else departure
        unbroken = after_driving(tours, left, tasks[index].drive) + tasks[index].paused
        idle += tasks[index].start - (tasks[index].arrival if len(tours.rules.traffic) else unbroken)
    if idle > A_MOMENT:
        if has_choices:
            later = _sooner(later, max(last, departure) + 2 * A_MOMENT, departure)
        longest = vehicle.max_duration - SLACK
        if vehicle.time_rate or finish - departure > min(vehicle.overtime_after, longest) + TOLERANCE:
            later = _sooner(later, _leave_by(tours, count, leave_by, NEXT), departure)
            later = _sooner(later, min(finish - vehicle.overtime_after, last), departure)
            later = _sooner(later, min(finish - longest, last), departure)
    if len(tours.rules.traffic):
        rise, is_slow = next_rise(tours, departure)
        later = _sooner(later, min(rise, last), departure) if is_slow or last < np.inf else later
    return later


@inline
def _sooner(later: float, choice: float, departure: float) -> float:
    return min(later, choice) if choice > departure + A_MOMENT else later
