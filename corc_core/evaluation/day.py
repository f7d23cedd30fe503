"""One vehicle's day: when it leaves, where it takes its break, and whether it is on time.

A day is a list of tasks. Each is a drive, a wait until one of its windows is open, and then some work.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from corc_core.model.problem import MAX_SCHEDULED_TASKS, MIN_DEPARTURES, TOLERANCE

Window = Sequence[float]
# The drive that leads to it, the windows to begin in, and the work.
Task = tuple[float, Sequence[Window], float]
NO_BREAK = -1
# How much later than one departure the next one that is tried must be.
A_MOMENT = 10 * TOLERANCE


class Shift(NamedTuple):
    """When a vehicle may leave, and its break."""

    earliest: float
    leave_by: float
    break_start: float
    break_end: float
    break_duration: float


class Day(NamedTuple):
    """The shortest way to work a list of tasks. `break_on` is the task on the way to which the break is taken."""

    departure: float
    finish: float
    break_on: int
    on_time: bool = True


class Moment(NamedTuple):
    """How one task, or the break, went. `task` is `None` for a break. It is `overdue` where it may be late."""

    task: int | None
    arrival: float
    start: float
    departure: float
    late_by: float
    overdue: float = 0.0


# The time, the latest departure that still meets the windows chosen so far, and `break_on`. A bare tuple, for speed.
_Attempt = tuple[float, float, int]


def shortest_day(tasks: Sequence[Task], shift: Shift) -> Day:
    """Leave as late as helps. A day that cannot be on time is as little late as it can be."""
    return _punctual_day(tasks, shift) or _late_day(tasks, shift)


def count_departures(tasks: Sequence[Task]) -> int:
    """How many are tried at most. One more than the scheduler tries, so that rounding cannot reject its routes."""
    return max(MAX_SCHEDULED_TASKS // len(tasks), MIN_DEPARTURES) + 1


def _punctual_day(tasks: Sequence[Task], shift: Shift) -> Day | None:
    busy = sum(drive + work for drive, _, work in tasks) + shift.break_duration
    if busy == math.inf:
        return None
    best, departure = None, shift.earliest
    # Leaving later than an attempt allows means other windows, or the break elsewhere, and may be shorter still.
    has_choices = shift.break_duration or any(len(windows) > 1 for _, windows, _ in tasks)
    for _ in range(count_departures(tasks)):
        if departure > shift.leave_by + TOLERANCE or not (attempt := _earliest_finish(tasks, shift, departure)):
            break
        finish, leave_by, break_on = attempt
        leaves = max(min(leave_by, finish - busy), departure)
        if best is None or finish - leaves < best.finish - best.departure - TOLERANCE:
            best = Day(leaves, finish, break_on)
        if not has_choices or leave_by >= finish - busy - TOLERANCE:
            break
        departure = max(leave_by, departure)
        departure = max(departure + A_MOMENT, math.nextafter(departure + TOLERANCE, math.inf))
    return best


def moments(tasks: Sequence[Task], shift: Shift, day: Day) -> Iterator[Moment]:
    """The day, task by task. Past its last window, a task begins on arrival, and is late."""
    time = day.departure
    for index, (drive, windows, work) in enumerate(tasks):
        if index == day.break_on:
            start = max(time, shift.break_start)
            driven = min(start - time, drive)
            yield Moment(None, time + driven, start, start + shift.break_duration, _excess(start, shift.break_end))
            time, drive = start + shift.break_duration, drive - driven
        arrival = time + drive
        opens, closes = _window_for(windows, arrival) or max(windows, key=itemgetter(1))
        start = max(arrival, opens)
        time = start + work
        yield Moment(index, arrival, start, time, _excess(start, closes))


def _earliest_finish(tasks: Sequence[Task], shift: Shift, departure: float) -> _Attempt | None:
    """Arriving earlier never hurts, so it is enough to follow the earliest way before the break and the one after."""
    start, busy, pause = (departure, shift.leave_by, NO_BREAK), 0.0, shift.break_duration
    tired, rested = (start, None) if pause else (None, start)
    for index, (drive, windows, work) in enumerate(tasks):
        if rested:
            rested = _work(rested[0] + drive, rested[1], rested[2], windows, work, busy + drive + pause)
        if tired and tired[0] <= shift.break_end + TOLERANCE:
            time, leave_by, _ = tired
            arrival = max(time + drive, shift.break_start) + pause
            now = _work(arrival, min(leave_by, shift.break_end - busy), index, windows, work, busy + drive + pause)
            if now and (not rested or (now[0], -now[1]) <= (rested[0], -rested[1])):
                rested = now
            tired = _work(time + drive, leave_by, NO_BREAK, windows, work, busy + drive)
        elif not rested:
            return None
        busy += drive + work
    return rested


def _work(
    arrival: float, leave_by: float, break_on: int, windows: Sequence[Window], work: float, busy: float
) -> _Attempt | None:
    if (window := _window_for(windows, arrival)) is None:
        return None
    opens, closes = window
    return (arrival if arrival > opens else opens) + work, min(leave_by, closes - busy), break_on


def _window_for(windows: Sequence[Window], arrival: float) -> Window | None:
    for window in windows:
        if arrival <= window[1] + TOLERANCE >= window[0]:
            return window
    return None


def _late_day(tasks: Sequence[Task], shift: Shift) -> Day:
    """With the break where it makes least lateness, and a departure that is put off only as far as adds none."""
    day = Day(shift.earliest, math.inf, NO_BREAK, on_time=False)
    if shift.break_duration:
        ends = [each.departure for each in moments(tasks, shift, day)][:-1]
        # Before the first of these the driver would stand idle, and after the last the break itself would be late.
        choices = range(bisect_right(ends, shift.break_start), bisect_right(ends, shift.break_end + TOLERANCE) + 1)
        days = [day._replace(break_on=task) for task in choices[:: len(choices) // count_departures(tasks) + 1] or [0]]
        day = min(days, key=lambda each: sum(moment.late_by for moment in moments(tasks, shift, each)))
    widened, relaxed = list(tasks), shift._replace(leave_by=max(shift.leave_by, shift.earliest))
    for task, _, start, departure, late_by, _ in moments(tasks, shift, day):
        day = day._replace(finish=departure)
        if late_by and task is None:
            relaxed = relaxed._replace(break_end=start)
        elif late_by and task is not None:
            widened[task] = (tasks[task][0], [(max(tasks[task][1], key=itemgetter(1))[0], start)], tasks[task][2])
    return (_punctual_day(widened, relaxed) or day)._replace(on_time=False)


def _excess(time: float, limit: float) -> float:
    return time - limit if time > limit + TOLERANCE else 0.0
