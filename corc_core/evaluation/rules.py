"""Every rule that a route must keep, and the violations of each. No kernel has a part in this."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.evaluation import tied
from corc_core.evaluation.legs import leg_lengths
from corc_core.evaluation.loads import capacities, loads_aboard
from corc_core.evaluation.measures import Measures, Sums, measure
from corc_core.evaluation.timetable import Call, Timetable, timetables
from corc_core.model.problem import TOLERANCE, Problem
from corc_core.model.routes import Routes
from corc_core.model.vehicles import Vehicles

# The rule that each kind of lateness breaks.
LATE_RULES = {"stop": "window", **{kind: f"late_{kind}" for kind in ("departure", "break", "reload", "return")}}


class Violation(NamedTuple):
    """One way in which a route breaks a rule: its `amount` is above its `limit`.

    `route` is an index into the routes, and `stop` a row, or `None` where no one stop is at fault. Loads are in the
    problem's whole units. Lateness has a limit of 0, and a rule with nothing to measure an amount of 0 too.
    """

    rule: str
    route: int
    stop: int | None = None
    amount: float = 0
    limit: float = 0
    load_kind: int = 0


class Finding(NamedTuple):
    """Which routes break one rule, and how. The violations come route by route, and cost nothing unless read."""

    routes: Bools
    violations: Iterator[Violation]


class SummedLimit(NamedTuple):
    """A vehicle's `column` bounds something that adds up leg by leg. OR-Tools reads these too."""

    rule: str
    column: str
    amount: Callable[[Sums], np.ndarray]


SUMMED_LIMITS = (
    SummedLimit("max_distance", "limit", lambda sums: sums.spans),
    SummedLimit("max_driving", "max_driving", lambda sums: sums.driving),
    SummedLimit("max_stops", "max_stops", lambda sums: sums.stops),
)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Routes with their measures: what a rule is given."""

    problem: Problem
    routes: Routes
    measures: Measures

    @cached_property
    def vehicles(self) -> Vehicles:
        """One for each route."""
        return self.problem.vehicles[self.routes.vehicles]

    def timetables(self, chosen: Bools) -> Iterator[tuple[int, Timetable]]:
        """The index and the timetable of each chosen route."""
        indices, given = np.flatnonzero(chosen).tolist(), self.measures.days
        days = map(given.__getitem__, indices) if given else timetables(self.problem, self.routes.where(chosen))
        yield from zip(indices, days, strict=True)


def findings(problem: Problem, routes: Routes, measures: Measures | None = None) -> Iterator[Finding]:
    """One for each rule that any route breaks. The routes' stops and vehicles must exist."""
    evaluation = Evaluation(problem, routes, measures or measure(problem, routes))
    found = chain((rule(evaluation) for rule in RULES), ties(evaluation))
    return (finding for finding in found if finding.routes.any())


def violations(problem: Problem, routes: Routes, measures: Measures | None = None) -> Iterator[Violation]:
    """Every violation, rule by rule."""
    return (each for finding in findings(problem, routes, measures) for each in finding.violations)


def is_valid(problem: Problem, routes: Routes, measures: Measures | None = None) -> Bools:
    """Whether each route keeps every rule."""
    valid = np.ones(len(routes), np.bool_)
    for finding in findings(problem, routes, measures):
        valid &= ~finding.routes
    return valid


def exceeds(amounts: Floats, limits: Floats) -> Bools:
    """The one comparison of lengths and times with their limits."""
    return amounts > limits + TOLERANCE


def qualified(problem: Problem, vehicles: Vehicles, stops: Ints) -> Bools:
    """Whether each vehicle has the skills for each stop, paired as NumPy broadcasts them."""
    if problem.qualified is None or problem.needs.skills is None:
        return np.ones(np.broadcast_shapes(vehicles.kinds.shape, stops.shape), np.bool_)
    return problem.qualified[vehicles.column("skills"), problem.needs.skills[stops]]


def capacity(given: Evaluation) -> Finding:
    """One violation for each trip and kind of load. Its stop is the pickup at which the load peaks, if any."""
    limits = capacities(given.problem, given.vehicles)
    broken = (given.measures.peaks > limits).sum(axis=1) > 0

    def each() -> Iterator[Violation]:
        routes = given.routes.where(broken)
        arriving, leaving = loads_aboard(given.problem, routes)
        firsts = routes.trips.offsets[:-1]
        owners, peaks = routes.each_stop(np.flatnonzero(broken))[firsts], np.maximum.reduceat(leaving, firsts)
        peaks = np.maximum(peaks, arriving[firsts])
        for trip, kind in np.argwhere(peaks > limits[owners]).tolist():
            first, route, peak = firsts[trip], int(owners[trip]), int(peaks[trip, kind])
            fullest = first + leaving[first : first + routes.trips.sizes[trip], kind].argmax()
            stop = int(routes.stops[fullest]) if peak > arriving[first, kind] else None
            yield Violation("capacity", route, stop, peak, int(limits[route, kind]), kind)

    return Finding(broken, each())


def roads(given: Evaluation) -> Finding:
    """The stop is the one that a missing leg leads to or, for `no_road_back`, the route's last."""
    broken = np.isinf(given.measures.distances)

    def each() -> Iterator[Violation]:
        routes = given.routes.where(broken)
        arriving, to_reload, home = map(np.isinf, leg_lengths(given.problem, routes))
        cut_off = arriving | to_reload
        for index, route in enumerate(np.flatnonzero(broken).tolist()):
            own = slice(*routes.offsets[index : index + 2])
            yield from (Violation("no_road", route, stop) for stop in routes.stops[own][cut_off[own]].tolist())
            if home[index]:
                yield Violation("no_road_back", route, int(routes.stops[own][-1]))

    return Finding(broken, each())


def summed_limit(limit: SummedLimit, given: Evaluation) -> Finding:
    amounts = limit.amount(Sums.of_routes(given.routes, given.measures))
    return route_limit(limit.rule, amounts, given.vehicles.column(limit.column))


def duration_limit(given: Evaluation) -> Finding:
    return route_limit("max_duration", given.measures.durations, given.vehicles.column("max_duration"))


def trip_limit(given: Evaluation) -> Finding:
    """The stop is the first of the last trip."""
    routes = given.routes
    trips = 1 + routes.totals(routes.reload_marks.astype(np.int32))
    broken, found = route_limit("max_trips", trips, given.vehicles.column("max_trips"))
    return Finding(
        broken, (v._replace(stop=int(routes.stops_of(v.route)[routes.reloads_of(v.route)[-1]])) for v in found)
    )


def skills(given: Evaluation) -> Finding:
    routes = given.routes
    lacking = ~qualified(given.problem, given.problem.vehicles[routes.each_stop(routes.vehicles)], routes.stops)
    return at_stops("skills", routes, lacking & ~_off_their_pins(given))


def _off_their_pins(given: Evaluation) -> Bools:
    problem, routes = given.problem, given.routes
    if problem.qualified is None or problem.needs.pin is None:
        return np.zeros(len(routes.stops), np.bool_)
    return ~problem.qualified[routes.each_stop(given.vehicles.column("skills")), problem.needs.pin[routes.stops]]


def ties(given: Evaluation) -> Iterator[Finding]:
    """One for each kind of tie that is in use."""
    problem, routes, needs = given.problem, given.routes, given.problem.needs
    if needs.pin is not None:
        yield at_stops("vehicle", routes, _off_their_pins(given))
    if needs.order is not None:
        yield at_stops("together", routes, problem.orders.are_split(routes))
    if needs.pair is not None:
        yield at_stops("shipment", routes, tied.before_their_pickup(problem, routes))
    if needs.rank is not None:
        yield at_stops("position", routes, tied.out_of_order(routes, needs.rank[routes.stops], routes.stops > 0))
    if needs.sequence is not None:
        numbers = needs.sequence[routes.stops]
        yield at_stops("sequence", routes, tied.out_of_order(routes, numbers, numbers > 0))
    if problem.vehicles.uses("under_way"):
        yield at_stops("aboard", routes, tied.not_aboard(problem, routes))


def punctuality(given: Evaluation) -> Finding:
    broken = ~given.measures.on_time & np.isfinite(given.measures.distances)

    def each() -> Iterator[Violation]:
        for route, day in given.timetables(broken):
            calls = [(call.kind, call.row if call.kind == "stop" else None, call.late_by) for call in day.calls]
            lines = [("departure", None, day.leaves_late_by), *calls, ("return", None, day.returns_late_by)]
            late = [Violation(LATE_RULES[kind], route, stop, late_by) for kind, stop, late_by in lines if late_by > 0]
            yield from [*late, *list_long_rides(given.problem, route, day)] or [Violation("late_return", route)]

    return Finding(broken, each())


def list_long_rides(problem: Problem, route: int, day: Timetable) -> Iterator[Violation]:
    for row, duration, limit in _list_rides(problem, day) if problem.limits_rides else ():
        if duration > limit + TOLERANCE:
            yield Violation("max_ride", route, row, duration, float(limit))


def _list_rides(problem: Problem, day: Timetable) -> Iterator[tuple[int, float, float]]:
    """Each one's row, duration and limit. A plain delivery rides from its trip's start, and a pickup to its end."""
    limits, return_limits = problem.needs.max_ride, problem.needs.max_return_ride
    boarded, trip = {0: day.departure}, list[int]()
    for call in (*day.calls, Call("reload", -1, day.finish, day.finish, day.finish)):
        if call.kind == "reload":
            if return_limits is not None:
                yield from ((row, call.start - boarded[row], return_limits[row]) for row in trip)
            boarded[0], trip = call.departure, []
        elif call.kind == "stop":
            if limits is not None and (origin := int(problem.partners[call.row])) in boarded:
                start = call.start + call.setup * problem.setup_in_window
                yield call.row, start - day.boardings.get(call.row, boarded[origin]), limits[call.row]
            boarded[call.row] = call.departure
            trip.append(call.row)


def route_limit(rule: str, amounts: np.ndarray, limits: np.ndarray) -> Finding:
    """For a rule that bounds one amount a route. An infinite one is left to `roads`."""
    broken = exceeds(amounts, limits) & np.isfinite(amounts)
    found = (Violation(rule, int(r), None, amounts[r].item(), limits[r].item()) for r in np.flatnonzero(broken))
    return Finding(broken, found)


def at_stops(rule: str, routes: Routes, broken: Bools, *figures: np.ndarray) -> Finding:
    """For a rule that single stops break. `broken`, and any amounts and limits, are laid out like the stops."""

    def each() -> Iterator[Violation]:
        columns = (routes.each_stop(np.arange(len(routes))), routes.stops, *figures)
        yield from (Violation(rule, *row) for row in zip(*(c[broken].tolist() for c in columns), strict=True))

    return Finding(routes.totals(broken.astype(np.int32)) > 0, each())


RULES: tuple[Callable[[Evaluation], Finding], ...] = (
    *(capacity, roads),
    *(partial(summed_limit, limit) for limit in SUMMED_LIMITS),
    *(punctuality, duration_limit, trip_limit, skills),
)
