"""What one vehicle's route costs, worked out from the user's own fields with none of the product's code."""

import math
from itertools import pairwise

from tests.exhaustive.bending import BENDING_RULES, Day
from tests.exhaustive.ties import keeps_ties, shipment_of

SLACK = 1e-6
ALWAYS = [(-math.inf, math.inf)]
ROUNDINGS = {
    "none": float,
    "nearest": lambda length: math.floor(length + 0.5),
    "floor": math.floor,
    "ceil": math.ceil,
    "dimacs": lambda length: math.floor(10 * length) / 10,
}


def drivers(instance):
    """Each kind of vehicle at each depot that it may start from, and how many there are."""
    if instance.fleet.size and (instance.vehicle or instance.preferred_vehicle):  # Each goes by its number.
        kinds = [kind for kind in instance.fleet.types for _ in range(kind.count)]
        return [(Driver(instance, kind, kind.start or "0", str(number)), 1) for number, kind in enumerate(kinds, 1)]
    return [
        (Driver(instance, kind, start), instance.customers if kind.count is None else kind.count)
        for kind in instance.fleet.types
        for start in (map(instance.id_of, range(instance.depots)) if kind.start is None else [kind.start])
    ]


def driver_of(fleet, vehicle, unlimited):
    """Among `drivers`, the one with this number."""
    return fleet[vehicle % len(fleet)][0] if unlimited else [d for d, count in fleet for _ in range(count)][vehicle]


class Driver:
    """A route is a tuple of trips, and a trip a tuple of rows. "start" and "end" stand for the vehicle's own."""

    def __init__(self, instance, kind, start, name=""):
        self.instance, self.kind, self.name = instance, kind, name
        rows = range(len(instance.demands))
        ends = {"start": start, "end": start if kind.end is None else kind.end}
        depots = {instance.id_of(row): row for row in range(instance.depots)}
        self.places = {row: self._place(row) for row in rows}
        self.places |= {name: self._place(depots[at]) if at in depots else at for name, at in ends.items()}
        self.legs = {
            (a, b): self._leg(here, there) for a, here in self.places.items() for b, there in self.places.items()
        }
        self.windows = [ALWAYS] * len(rows) if instance.windows is None else instance.windows.tolist()
        (opens, self.closes), (self.end_opens, back_by) = (
            self.windows[depots[at]][0] if at in depots else ALWAYS[0] for at in ends.values()
        )
        opens = max(opens, -math.inf if kind.shift_start is None else kind.shift_start)
        self.end_closes = back_by
        self.opens, self.back_by = 0 if opens == -math.inf else opens, min(back_by, kind.shift_end)
        self.bends = not instance.rules.isdisjoint(BENDING_RULES)
        self.capacities = [kind.capacity, *(kind.capacities[name] for name in instance.load_kinds[1:])]
        more, pickups = instance.more_demands, instance.pickups
        self.deliveries = [instance.demands.tolist(), *([] if more is None else more.T.tolist())]
        self.pickups = [[0] * len(rows)] * len(self.capacities) if pickups is None else pickups.T.tolist()
        self.service_times, self.services, self.setups, self.releases = (
            [0] * len(rows) if column is None else column.tolist()
            for column in (
                instance.service_times,
                instance.service_durations,
                instance.setup_durations,
                instance.releases,
            )
        )

    def cost(self, trips, *, finished=True):
        """Infinite if the route breaks a rule. Unfinished, only if every route that begins so does."""
        kind, stops = self.kind, [stop for trip in trips for stop in trip]
        if len(trips) > kind.max_trips or (kind.max_stops is not None and len(stops) > kind.max_stops):
            return math.inf
        if not keeps_ties(self.instance, self.name, trips, finished):
            return math.inf
        if self.instance.skills and not all(self.instance.skills[stop] <= kind.skills for stop in stops):
            return math.inf
        path = [place for trip in trips for place in ("start", *trip)] + ["end"] * finished
        length, driving = map(sum, zip(*(self.legs[leg] for leg in pairwise(path)), strict=True))
        span = length + sum(self.service_times[stop] for stop in stops)
        if length == math.inf or span > kind.max_distance + SLACK or not all(map(self._fits, trips)):
            return math.inf
        if self.bends:
            of_time = Day(self, trips, finished).least_cost()
            return kind.fixed_cost + kind.cost_per_distance * length + of_time
        duration = self.duration(trips, finished) if self.instance.clock else 0
        if duration == math.inf or duration > kind.max_duration + SLACK or driving > kind.max_driving + SLACK:
            return math.inf
        hourly = kind.cost_per_hour * duration + kind.cost_per_driving_hour * driving
        return kind.fixed_cost + kind.cost_per_distance * length + hourly / 3600

    def duration(self, trips, finished=True):
        """The shortest of all days, with every choice of windows and every place for the break.

        A day that leaves at t, no later than `leave_by`, gets this far at max(t + `busy`, `ready`).
        """
        kind, opens = self.kind, max(self.opens, *(self.releases[stop] for stop in trips[0]))
        if opens > self.closes + SLACK:
            return math.inf
        days = {(0, opens, opens if self.instance.clock.leave_early else self.closes, not kind.break_duration)}
        for drive, windows, work, _ in self.steps(trips, finished):
            arrivals = [(busy + drive, ready + drive, leave_by, rested) for busy, ready, leave_by, rested in days]
            arrivals += [
                (
                    busy + drive + kind.break_duration,
                    max(ready + drive, kind.break_start or 0) + kind.break_duration,
                    min(leave_by, kind.break_end - busy),
                    True,
                )
                for busy, ready, leave_by, rested in days
                if not rested and ready <= kind.break_end + SLACK
            ]
            days = {
                (busy + work, max(ready, begins) + work, min(leave_by, ends - busy), rested)
                for busy, ready, leave_by, rested in arrivals
                for begins, ends in windows
                if max(ready, begins) <= ends + SLACK
            }
        durations = (max(busy, ready - leave_by) for busy, ready, leave_by, rested in days if rested or not finished)
        return min(durations, default=math.inf)

    def steps(self, trips, finished):
        here = "start"
        for number, trip in enumerate(trips):
            if number:
                yield self.legs[here, "start"][1], ALWAYS, self.kind.reload_duration, None
                yield 0, [(max(self.releases[stop] for stop in trip), self.closes)], 0, None
            for before, here in pairwise(("start", *trip)):
                setup, clock = self.setups[here] * (self.places[before] != self.places[here]), self.instance.clock
                work, ahead = self.services[here] + setup, setup * (not clock.setup_in_window)
                early = work if clock.finish_in_window else ahead
                yield (
                    self.legs[before, here][1],
                    [(opens - ahead, closes - early) for opens, closes in self.windows[here]],
                    work,
                    here,
                )
        if finished:
            yield self.legs[here, "end"][1], [(self.end_opens, self.back_by)], 0, "end"

    def _fits(self, trip):
        for capacity, deliveries, pickups in zip(self.capacities, self.deliveries, self.pickups, strict=True):
            load = peak = sum(deliveries[stop] for stop in trip if not shipment_of(self.instance, stop))
            for stop in trip:
                load += pickups[stop] - deliveries[stop]
                peak = max(peak, load)
            if peak > capacity + 1e-9:
                return False
        return True

    def _place(self, row):
        instance = self.instance
        if instance.matrix is None:
            return tuple(instance.coordinates[row].tolist())
        return row if instance.places is None else int(instance.places[row])

    def _leg(self, here, there):
        """Its length and its time."""
        instance, clock, time = self.instance, self.instance.clock, None
        if here == there or "none" in (here, there):
            return 0, 0
        if instance.matrix is None:
            length = _great_circle(here, there) if instance.geographic else math.dist(here, there)
        else:
            own = [profile[1:] for profile in instance.profiles if profile.name == self.kind.profile]
            tables = own[0] if own else (instance.matrix, instance.duration_matrix)
            length, time = (None if table is None else float(table[here, there]) for table in tables)
        if math.inf in (length, time):
            return math.inf, math.inf
        length = ROUNDINGS[instance.rounding](length)
        if time is None and clock and clock.in_seconds:
            time = math.floor(length / ((clock.speed or 30) * 1000 / 3600) + 0.5)
        elif time is None:
            time = length / ((clock and clock.speed) or 1)
        return length, time / self.kind.speed_factor


def _great_circle(here, there):
    (lon, lat), (other_lon, other_lat) = map(math.radians, here), map(math.radians, there)
    across = math.cos(lat) * math.cos(other_lat) * math.sin((other_lon - lon) / 2) ** 2
    return 2 * 6_371_008.8 * math.asin(math.sqrt(math.sin((other_lat - lat) / 2) ** 2 + across))
