"""A day with prices, rides, traffic or several breaks, by trying every choice. It has none of the product's code."""

import math
from itertools import combinations_with_replacement, product

from scipy.optimize import linprog

from tests.exhaustive.ties import shipment_of

SLACK = 1e-6
BENDING_RULES = {"max_ride", "late_cost", "overtime_cost", "traffic", "more_breaks", "break_after_driving"}


class Day:
    """Each step is a drive, windows to begin in, some work, and a row, "end" or None."""

    def __init__(self, driver, trips, finished):
        self.driver, self.kind, self.instance, self.finished = driver, driver.kind, driver.instance, finished
        self.steps = list(driver.steps(trips, finished))
        self.opens = max(driver.opens, *(driver.releases[stop] for stop in trips[0]))
        self.leave_by = min(self.opens, driver.closes) if self.instance.clock.leave_early else driver.closes
        self.overtime = 0 if self.kind.overtime_cost is None else self.kind.max_overtime or math.inf
        self.rides = list(self._rides())

    def least_cost(self):
        """That of its time. Unfinished, 0 or infinite."""
        kind, driving = self.kind, sum(step[0] for step in self.steps)
        if self.opens > self.leave_by + SLACK or driving > kind.max_driving + SLACK:
            return math.inf
        choices = list(product(*(self._windows(windows, row) for _, windows, _, row in self.steps)))
        places = list(combinations_with_replacement(range(-1, len(self.steps) + 1), len(kind.breaks)))
        costs = [min(self._earliest(windows, each) for each in places) for windows in choices]
        if self.finished and (self.rides or kind.cost_per_hour or kind.max_duration < math.inf):
            costs = [self._by_program(windows) for windows, cost in zip(choices, costs, strict=True) if cost < math.inf]
        return min(costs, default=math.inf) + kind.cost_per_driving_hour * driving / 3600

    def _windows(self, windows, row):
        """Each as when it opens, is due and closes, and the price of lateness."""
        if row == "end":
            ((opens, due),) = windows
            return [
                (opens, due, min(due + self.overtime, self.driver.end_closes), (self.kind.overtime_cost or 0) / 3600)
            ]
        if row is None or self.instance.late_cost is None:
            return {(opens, closes, closes, 0) for opens, closes in windows}
        most, last = (
            math.inf if self.instance.max_late is None else self.instance.max_late[row],
            max(w[1] for w in windows),
        )
        return {
            (opens, due, due + (most if due == last else 0), self.instance.late_cost[row] / 3600)
            for opens, due in windows
        }

    def _rides(self):
        """The step that starts each ride (-1 for the departure), the one that ends it, and the most time between."""
        instance, driver, boarded, trip_start = self.instance, self.driver, {}, -1
        for step, (_, _, work, row) in enumerate(self.steps if instance.max_ride is not None else ()):
            if row in (None, "end"):
                trip_start = step
                continue
            limit, setup = instance.max_ride[row], work - driver.services[row]
            if key := shipment_of(instance, row):
                if boarded.setdefault(key, step) != step:
                    yield boarded[key], step, limit + self.steps[boarded[key]][2] - setup
                continue
            collects = any(each[row] for each in driver.pickups)
            if not collects or any(each[row] for each in driver.deliveries):
                yield trip_start, step, limit - setup
            trip_ends = [later for later in range(step, len(self.steps)) if self.steps[later][3] in (None, "end")]
            if collects and trip_ends:
                yield step, trip_ends[0], limit + work

    def _earliest(self, windows, places):
        """The price of lateness if all is done at once. A break's place is a step, or else before or after the day."""
        time, cost, tired, kind = self.driver.opens, 0, 0, self.kind
        for step in range(-1, len(self.steps) + 1):
            inside = 0 <= step < len(self.steps)
            drive = self.steps[step][0] if inside else 0
            for (opens, closes, duration), place in zip(kind.breaks, places, strict=True):
                if place == step and (self.finished or step < len(self.steps)):
                    if max(time, opens) > closes + SLACK or not (inside or self.instance.clock.flexible_breaks):
                        return math.inf
                    drive, time = max(drive - max(opens - time, 0), 0), max(time, opens) + duration
                    if step == len(self.steps) and time > self.driver.back_by + SLACK:
                        return math.inf
            if step < 0 and (time := max(time, self.opens)) > self.leave_by + SLACK:
                return math.inf
            if inside:
                while tired + drive > kind.break_after_driving + SLACK:
                    driven = kind.break_after_driving - tired
                    time, drive, tired = time + driven + kind.break_duration, drive - driven, 0
                (opens, due, closes, price), arrival = windows[step], self._after(time, drive)
                if max(arrival, opens) > closes + SLACK:
                    return math.inf
                tired = 0 if opens - arrival >= kind.break_duration else tired + drive
                time, cost = (
                    max(arrival, opens) + self.steps[step][2],
                    cost + price * max(arrival - due, opens - due, 0),
                )
        return cost

    def _after(self, time, drive):
        for start, end, factor in (*self.instance.clock.traffic, (math.inf, math.inf, 1)):
            for until, speed in ((start, 1), (end, factor)):
                if time < until:
                    if drive <= (until - time) * speed:
                        return time + drive / speed
                    time, drive = until, drive - (until - time) * speed
        raise AssertionError

    def _by_program(self, windows):
        """The variables are the departure, each step's beginning, and its lateness; the last is the overtime."""
        kind, count, rows, limits = self.kind, len(self.steps), [], []

        def at_most(limit, *terms):
            if limit < math.inf:
                rows.append([sum(sign for at, sign in terms if at == column) for column in range(2 * count + 1)])
                limits.append(limit)

        for step, (drive, _, _, _) in enumerate(self.steps):
            at_most(-drive - (self.steps[step - 1][2] if step else 0), (step, 1), (step + 1, -1))
            at_most(windows[step][1], (step + 1, 1), (count + 1 + step, -1))
        for pickup, delivery, most in self.rides:
            at_most(most, (delivery + 1, 1), (pickup + 1, -1))
        at_most(kind.max_duration, (count, 1), (0, -1), (2 * count, -1))
        hourly = [-kind.cost_per_hour / 3600, *[0] * (count - 1), kind.cost_per_hour / 3600]
        bounds = [(self.opens, self.leave_by), *((opens, closes + SLACK / 2) for opens, _, closes, _ in windows)]
        bounds += [(0, math.inf)] * (count - 1) + [(0, self.overtime)]
        result = linprog([*hourly, *(price for *_, price in windows)], rows, limits, bounds=bounds)
        return result.fun if result.success else math.inf
