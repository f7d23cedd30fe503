"""A day with traffic, lateness, overtime, limits on rides or further breaks, which sums of slack cannot settle.

From a given departure, everything happens as early as it can, but for a pickup that has to wait for the sake of its
ride. Then the departures at which something changes are tried in turn, and the cheapest and shortest day is kept.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from corc_core.evaluation.day import A_MOMENT, Moment, Task, count_departures
from corc_core.evaluation.rides import DEPARTURE, Ride, RideBounds
from corc_core.model.problem import EXTRA_RIDE_PASSES, MOST_DEPARTURES, TOLERANCE
from corc_core.travel.traffic import Traffic

# What a unit of time counts for when it breaks a rule, on a day that cannot keep them.
_FORBIDDEN = 1e30
_FREE, _NEXT, _HARD = range(3)


class Terms(NamedTuple):
    """A task is late after `due`."""

    due: float = math.inf
    late_cost: float = 0.0
    late_penalty: float = 0.0


class _Step(NamedTuple):
    """A task as it went, after the `breaks` on the way to it."""

    before: Any
    breaks: tuple[Moment, ...]
    arrival: float
    start: float
    closes: float
    latest_break: float  # the last moment to set out for it, for the sake of those breaks' windows


# Lateness so far, the time, the driving since a rest and in all, and the last step. The least is the best.
_Label = tuple[float, float, float, float, Any]


class _Run(NamedTuple):
    departure: float
    steps: list[_Step]
    driving: float


class SimulatedDay(NamedTuple):
    """`price` and `penalty` are those of lateness and overtime."""

    departure: float
    finish: float
    on_time: bool
    driving: float
    price: float
    penalty: float
    overtime: float
    moments: list[Moment]


@dataclass(frozen=True)
class Simulation:
    """`vehicle` is a row of the fleet's table, as a dict, and `breaks` are its own."""

    tasks: Sequence[Task]
    terms: Sequence[Terms]
    rides: Sequence[Ride]  # in the order of their origins
    vehicle: dict[str, Any]
    breaks: Sequence[Sequence[float]]
    earliest: float
    leave_by: float
    traffic: Traffic | None
    flexible: bool

    def best_day(self) -> SimulatedDay:
        """A day that cannot keep the rules is as little late as it can be."""
        best, departure = None, self.earliest
        for _ in range(min(count_departures(self.tasks), MOST_DEPARTURES)):
            if departure > self.leave_by + TOLERANCE:
                break
            later = self._flexible_departure(departure)
            if run := self._run(departure, strict=True):
                day = self._day(*run)
                if best is None or self._beats(day, best):
                    best = day
                later = self._next_departure(day, run.steps, self._flexible_departure(day.departure))
            if (departure := later) == math.inf:
                break
        return best or self._late_day()

    def schedule_from(self, departure: float) -> SimulatedDay | None:
        """The earliest schedule that leaves at `departure` or later; None if it breaks a window or a ride's limit."""
        return self._day(*run) if (run := self._run(departure, strict=True)) else None

    def has_equal_cost(self, day: SimulatedDay, other: SimulatedDay) -> bool:
        """Whether the two schedules cost the same, and both keep or both break the limits on duration and driving."""
        (fits, cost), (other_fits, other_cost) = self._worth(day), self._worth(other)
        return fits == other_fits and abs(cost - other_cost) <= TOLERANCE + 1e-9 * cost

    def get_arrival(self, time: float, drive: float) -> float:
        """After a leg that usually takes `drive`. For a negative one, the departure before it."""
        return self.traffic.after(time, drive) if self.traffic else time + drive

    def _late_day(self) -> SimulatedDay:
        if not (run := self._run(self.earliest, strict=False)):  # There is no road.
            moments = [Moment(task, math.inf, math.inf, math.inf, 0.0) for task in range(len(self.tasks))]
            return SimulatedDay(self.earliest, math.inf, False, math.inf, 0.0, 0.0, 0.0, moments)
        departure = max(min(self._leave_by(run.steps, _FREE), self.leave_by), run.departure)
        return self._day(*(self._run(departure, strict=False) or run))._replace(on_time=False)

    def _beats(self, day: SimulatedDay, best: SimulatedDay) -> bool:
        if not self.has_equal_cost(day, best):
            (fits, cost), (fitted, least) = self._worth(day), self._worth(best)
            return fits > fitted or (fits == fitted and cost < least)
        return day.finish - day.departure < best.finish - best.departure - TOLERANCE

    def _worth(self, day: SimulatedDay) -> tuple[bool, float]:
        vehicle, duration = self.vehicle, day.finish - day.departure
        fits = duration <= vehicle["max_duration"] + TOLERANCE and day.driving <= vehicle["max_driving"] + TOLERANCE
        return fits, day.price + day.penalty + vehicle["time_rate"] * duration + vehicle["driving_rate"] * day.driving

    def _day(self, departure: float, steps: list[_Step], driving: float) -> SimulatedDay:
        vehicle, finish, moments = self.vehicle, steps[-1].start, list[Moment]()
        overtime = _past(max(finish - vehicle["overtime_from"], finish - departure - vehicle["overtime_after"]), 0)
        price, penalty = overtime * vehicle["overtime_cost"], overtime * vehicle["overtime_penalty"]
        for task, (step, terms) in enumerate(zip(steps, self.terms, strict=True)):
            start, overdue = step.start, _past(step.start, terms.due)
            price, penalty = price + overdue * terms.late_cost, penalty + overdue * terms.late_penalty
            moments += step.breaks
            moments.append(
                Moment(task, step.arrival, start, start + self.tasks[task][2], _past(start, step.closes), overdue)
            )
        return SimulatedDay(departure, finish, True, driving, price, penalty, overtime, moments)

    @cached_property
    def _limited_rides(self) -> list[Ride]:
        return [ride for ride in self.rides if ride.limit < math.inf]

    @cached_property
    def _ride_bounds(self) -> RideBounds:
        return RideBounds(self.tasks, self.traffic)

    @cached_property
    def _legs_without_breaks(self) -> list[bool]:
        if not (self.breaks and self._limited_rides):
            return [False] * len(self.tasks)
        return self._ride_bounds.find_legs_without_breaks(self._limited_rides, min(each[2] for each in self.breaks))

    def _run(self, departure: float, *, strict: bool) -> _Run | None:
        """The earliest schedule. The origin of a ride that is too long is delayed, and the schedule computed again."""
        # The last entry serves the index DEPARTURE.
        put_off = [*[-math.inf] * len(self.tasks), departure]
        for _ in range(len(self._limited_rides) + EXTRA_RIDE_PASSES):
            departure = put_off[DEPARTURE]
            if (strict and departure > self.leave_by + TOLERANCE) or math.inf in put_off:
                return None
            if not (label := self._earliest(departure, put_off[:-1], strict)):
                return None
            run, step = _Run(departure, [], label[3]), label[4]
            while step:
                run.steps.append(step)
                step = step.before
            run.steps.reverse()
            if not self._delay_origins(run, put_off, strict):
                return run
        return None if strict else run

    def _delay_origins(self, run: _Run, put_off: list[float], strict: bool) -> bool:
        """Raise `put_off` at the origin of each ride that is too long. Returns whether there was any.

        A delay also delays the rides that span it, so those are updated in the same pass.
        """
        last_delayed, last_end = None, 0.0
        for ride in reversed(self._limited_rides):
            (origin, destination, limit), bounds = ride, self._ride_bounds
            start, closes, work = run.departure, self.leave_by, 0.0
            if origin != DEPARTURE:
                start, closes, work = run.steps[origin].start, run.steps[origin].closes, self.tasks[origin][2]
            arrival = run.steps[destination].start
            if last_delayed is not None and origin < last_delayed < destination:
                arrival = max(arrival, last_end + bounds.get_min_duration(last_delayed, destination))
            if arrival - limit - work <= start + TOLERANCE:
                continue
            is_possible = bounds.get_min_duration(origin, destination) <= limit + TOLERANCE
            needed = bounds.find_earliest_start(ride, arrival - limit) - work if is_possible else math.inf
            if not strict:
                needed = min(needed, closes) if needed < math.inf else start
            if needed > max(start, put_off[origin]):
                put_off[origin], last_delayed, last_end = needed, origin, needed + work
        return last_delayed is not None

    def _earliest(self, departure: float, put_off: list[float], strict: bool) -> _Label | None:
        """The best way through the day. There is a label for each number of breaks that have been taken."""
        breaks, rest = self.breaks, self.vehicle["rest_duration"]
        labels: dict[int, _Label] = dict.fromkeys(range(1 + self._breaks_before(departure)), (0, departure, 0, 0, None))
        plain = not (breaks or rest)
        leg: tuple[float, float, float, tuple[Moment, ...], float]
        columns = zip(self.tasks, self.terms, put_off, self._legs_without_breaks, strict=True)
        for (drive, windows, work), terms, not_before, forbids_breaks in columns:
            reached: dict[int, _Label] = {}
            for taken, (lateness, time, driven, driving, before) in labels.items():
                for upto in range(taken, (taken if forbids_breaks and strict else len(breaks)) + 1):
                    if plain:
                        arrival = self.traffic.after(time, drive) if self.traffic else time + drive
                        leg = arrival, 0.0, arrival - time, (), math.inf
                    else:
                        leg = self._drive(time, drive, driven, breaks[taken:upto])
                    arrival, tired, wheel, pauses, latest_break = leg
                    overrun, ready = sum(pause.late_by for pause in pauses) if pauses else 0.0, max(arrival, not_before)
                    for opens, closes in windows:
                        if ready <= closes + TOLERANCE >= opens:
                            break
                    else:
                        opens, closes = max(windows, key=itemgetter(1))
                        overrun += max(ready, opens) - closes
                    if (overrun and strict) or arrival == math.inf:
                        break
                    start = max(ready, opens)
                    if tired and start - arrival >= rest > 0:
                        pauses, arrival, tired = (
                            (*pauses, Moment(None, arrival, arrival, arrival + rest, 0.0)),
                            arrival + rest,
                            0,
                        )
                    cost = lateness + _past(start, terms.due) * (terms.late_cost + terms.late_penalty)
                    step = _Step(before, pauses, arrival, start, closes, latest_break)
                    label = (cost + overrun * _FORBIDDEN, start + work, tired, driving + wheel, step)
                    if upto not in reached or label[:3] < reached[upto][:3]:
                        reached[upto] = label
            if not (labels := reached):
                return None
        done = [label for taken, label in labels.items() if self._fit_after(taken, label[1])]
        return min(done, key=itemgetter(0, 1), default=None)

    def _drive(
        self, time: float, left: float, driven: float, breaks: Sequence[Sequence[float]]
    ) -> tuple[float, float, float, tuple[Moment, ...], float]:
        """One leg with these breaks, each as soon as it may begin, and with a rest whenever the driver is due one."""
        traffic, limit, rest = self.traffic, self.vehicle["break_after_driving"], self.vehicle["rest_duration"]
        wheel, pauses, latest_break, paused = 0.0, list[Moment](), math.inf, 0.0
        for opens, closes, duration in (*breaks, (math.inf, math.inf, 0)):
            while 0 < left < math.inf and time < opens and len(pauses) < 10_000:
                arrival = traffic.after(time, left) if traffic else time + left
                end = min(arrival, opens)
                end = end if end <= time + limit - driven + TOLERANCE else time + limit - driven
                left = (
                    0
                    if end == arrival
                    else left - (traffic.covered(end) - traffic.covered(time) if traffic else end - time)
                )
                time, driven, wheel = end, driven + end - time, wheel + end - time
                if left > 0 and time < opens:
                    pauses.append(Moment(None, time, time, time + rest, 0.0))
                    time, driven = time + rest, 0.0
            if duration:
                start, latest_break = max(time, opens), min(latest_break, closes - paused)
                pauses.append(Moment(None, time, start, start + duration, _past(start, closes)))
                time, driven, paused = start + duration, driven * (duration < rest), paused + duration
        return math.inf if left > 0 else time, driven, wheel, tuple(pauses), latest_break

    def _flexible_ends(self) -> Iterator[float]:
        """When each break would be over, if they were all taken before leaving."""
        time = self.vehicle["earliest"]
        for opens, closes, duration in self.breaks if self.flexible else ():
            if max(time, opens) > closes:
                return
            yield (time := max(time, opens) + duration)

    def _breaks_before(self, departure: float) -> int:
        return sum(end <= departure + TOLERANCE for end in self._flexible_ends())

    def _flexible_departure(self, departure: float) -> float:
        return next((end for end in self._flexible_ends() if end > departure + TOLERANCE), math.inf)

    def _fit_after(self, taken: int, time: float) -> bool:
        """Whether the other breaks can be taken once the vehicle is back."""
        for opens, closes, duration in self.breaks[taken:]:
            time = max(time, opens) + duration
            if not self.flexible or time - duration > closes + TOLERANCE or time > self.vehicle["latest"] + TOLERANCE:
                return False
        return True

    def _leave_by(self, steps: list[_Step], mode: int) -> float:
        """The last departure that, with the same windows and breaks, keeps the rules (`_HARD`).

        Or one that also ends no later and makes no further stop late (`_NEXT`), or no stop later (`_FREE`).
        """
        time = math.inf if mode == _HARD else steps[-1].start
        for step, (drive, _, work), terms in zip(steps[::-1], self.tasks[::-1], self.terms[::-1], strict=True):
            time = min(time - work, max(step.closes, step.start))
            if mode == _FREE or (mode == _NEXT and step.start < terms.due - TOLERANCE):
                time = min(time, max(terms.due, step.start))
            time = self.get_arrival(time, -drive)
            for pause in step.breaks:
                time -= pause.departure - pause.start
            time = min(time, step.latest_break)
        return min(time, self.leave_by)

    def _next_departure(self, day: SimulatedDay, steps: list[_Step], later: float) -> float:
        """The next at which the day may be cheaper or shorter; `later` if there is none before that."""
        vehicle, departure, duration = self.vehicle, day.departure, day.finish - day.departure
        waits = any(step.start > step.arrival + TOLERANCE or step.breaks for step in steps)
        if waits and (free := self._leave_by(steps, _FREE)) > departure + A_MOMENT:
            return min(free, later)
        if not (waits or self.traffic):
            return later
        last, choices = self._leave_by(steps, _HARD), [later]
        busy = day.driving + sum(each.departure - each.start for each in day.moments)
        if duration > busy + A_MOMENT:
            if self.breaks or any(len(windows) > 1 for _, windows, _ in self.tasks):
                choices.append(max(last, departure) + 2 * A_MOMENT)
            if vehicle["time_rate"] or duration > min(vehicle["overtime_after"], vehicle["max_duration"]) + TOLERANCE:
                choices.append(self._leave_by(steps, _NEXT))
                choices += [min(day.finish - vehicle[name], last) for name in ("overtime_after", "max_duration")]
        if self.traffic:
            rise, is_slow = self.traffic.next_rise(departure)
            choices += [min(rise, last)] * (is_slow or last < math.inf)
        return min((each for each in choices if each > departure + A_MOMENT), default=math.inf)


def _past(time: float, limit: float) -> float:
    return time - limit if time > limit + TOLERANCE else 0.0
