"""What routes carry, how long they are, and what they cost."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.evaluation.legs import leg_lengths, leg_times
from corc_core.evaluation.loads import hauled, peak_loads
from corc_core.evaluation.timetable import Timetable, days
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.model.vehicles import Vehicles


@dataclass(frozen=True, eq=False)
class Measures:
    """One entry a route. Without a clock, its duration is its span, and it drives for as long as it is long."""

    loads: Ints  # delivered on all its trips, of the first kind
    peaks: Ints  # the most ever aboard, with a column for each kind
    distances: Floats
    spans: Floats  # distance plus service times, which the route limit bounds
    durations: Floats
    driving: Floats
    on_time: Bools
    costs: Floats
    penalties: Floats  # these guide the search, and are no part of a plan's cost
    days: list[Timetable] | None = None  # where the times are given, on a day that has begun

    @property
    def objectives(self) -> Floats:
        return self.costs + self.penalties

    def __getitem__(self, chosen: Bools | Ints) -> "Measures":
        return Measures(*(column[chosen] for column in self._columns))

    @classmethod
    def joined(cls, parts: Iterable["Measures"]) -> "Measures":
        columns: list[Any] = list(map(np.concatenate, zip(*(part._columns for part in parts), strict=True)))
        return cls(*columns)

    @property
    def _columns(self) -> list[Any]:
        return [column for name, column in vars(self).items() if name != "days"]


class Sums(NamedTuple):
    """What adds up along a route: for whole routes, or for single legs with the stop that each leaves."""

    spans: Floats
    driving: Floats
    stops: Ints

    @classmethod
    def of_routes(cls, routes: Routes, measures: Measures) -> "Sums":
        return cls(measures.spans, measures.driving, routes.sizes)

    @classmethod
    def of_legs(cls, problem: Problem, rows: Ints, lengths: Floats, times: Floats) -> "Sums":
        """Tables with a line for each of the `rows` that legs leave. Row 0 is no stop."""
        is_stop = np.broadcast_to(rows[:, None] > 0, lengths.shape)
        return cls(lengths + problem.service[rows, None] * is_stop, times, is_stop.astype(np.int32))


def measure(problem: Problem, routes: Routes) -> Measures:
    """Routes are measured whether or not they keep the rules."""
    distances = leg_lengths(problem, routes).totals(routes)
    spans = distances + routes.totals(problem.service[routes.stops])
    durations, driving, on_time = spans, distances, np.ones(len(routes), np.bool_)
    vehicles, prices = problem.vehicles[routes.vehicles], np.zeros_like(distances)
    penalties = prices
    if problem.timed and len(routes):
        durations, punctual, driving, prices, penalties = days(problem, routes, leg_times(problem, routes))
        on_time = punctual > 0
    return Measures(
        loads=hauled(problem, routes),
        peaks=peak_loads(problem, routes),
        distances=distances,
        spans=spans,
        durations=durations,
        driving=driving,
        on_time=on_time,
        costs=route_costs(vehicles, distances, durations, driving) + prices,
        penalties=penalties + _penalties(problem, routes, np.nan_to_num(distances, posinf=0), driving),
    )


def work_of(problem: Problem, routes: Routes, driving: Floats) -> Floats:
    """Each route's driving and service."""
    durations = problem.needs.service_durations
    return driving if durations is None else driving + routes.totals(durations[routes.stops])


def _penalties(problem: Problem, routes: Routes, distances: Floats, driving: Floats) -> Floats:
    fleet, needs = problem.vehicles[routes.vehicles], problem.needs
    penalties = fleet.column("route_penalty") + fleet.column("distance_penalty") * distances
    if fleet.uses("work_penalty", "stops_penalty"):
        work = np.nan_to_num(work_of(problem, routes, driving), posinf=0)
        for name, amounts in (("work_penalty", work), ("stops_penalty", routes.sizes)):
            penalties += fleet.column(name) * np.maximum(amounts - fleet.column("even_share"), 0) ** 2
    if problem.qualified is not None and needs.preferred is not None and needs.change_cost is not None:
        content = problem.qualified[routes.each_stop(fleet.column("skills")), needs.preferred[routes.stops]]
        penalties += routes.totals(needs.change_cost[routes.stops] * ~content)
    return penalties


def route_costs(vehicles: Vehicles, distances: Floats, durations: Floats, driving: Floats) -> Floats:
    """What each vehicle charges for a route of these measures, paired as NumPy broadcasts them."""
    with np.errstate(invalid="ignore"):
        costs = vehicles.fixed_cost + vehicles.rate * distances
        costs = costs + vehicles.column("time_rate") * durations + vehicles.column("driving_rate") * driving
    return np.where(np.isnan(costs), np.inf, costs)
