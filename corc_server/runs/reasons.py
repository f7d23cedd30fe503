"""Why customers are left out. Nothing here is called a proof unless it is one."""

import math
from collections import Counter

import numpy as np

from corc_core.arrays import Bools, Ints, without
from corc_core.evaluation.bounds import Obstacle
from corc_core.evaluation.loads import deliveries
from corc_core.evaluation.names import NUMBERS
from corc_core.evaluation.room import (
    Shortfall,
    has_room_for,
    heaviest_excess,
    hours_shortfall,
    load_shortfall,
    stop_shortfall,
)
from corc_core.evaluation.rules import exceeds
from corc_core.evaluation.score import priorities, required
from corc_core.jobs.driven import driven_legs
from corc_core.jobs.plan import Explanation
from corc_core.jobs.reason import Reason, attribute_to_exclusion
from corc_core.jobs.request import Outcome
from corc_core.model.instance import Instance
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.model.units import plain_number
from corc_core.travel.roads.travel import RoadTravel
from corc_core.travel.roads.vehicle import CAR
from corc_server.runs.near_misses import NearMisses, near_misses
from corc_server.runs.prospects import Prospects

PROVED = {
    Obstacle.WEIGHT: Reason.TOO_HEAVY,
    Obstacle.SKILLS: Reason.NO_VEHICLE_HAS_SKILLS,
    Obstacle.NO_ROAD: Reason.UNREACHABLE,
    Obstacle.RANGE: Reason.TOO_FAR,
    Obstacle.TIME: Reason.WINDOW_UNREACHABLE,
}
UNPROVED = (Reason.TIME_RAN_OUT, Reason.NO_TIME_IN_SHIFTS, Reason.NO_ROOM_WITH_SKILLS)


def explain(prospects: Prospects, routes: Routes, instance: Instance, *, exhausted: bool = False) -> Outcome:
    """The routes, with a reason for everyone whom they leave out. An `exhausted` search had stopped finding more."""
    unserved = prospects.problem.unserved(routes)
    legs = driven_legs(instance.problem, routes) if instance.roads else None
    if not len(unserved):
        return Outcome(routes, legs=legs)
    explainer = _Explainer(prospects, instance, routes, unserved)
    reasons, late = explainer.reasons(routes, unserved), explainer.blocked_by(Obstacle.TIME)
    late = late[~explainer.outlasts_windows(late)]
    arrivals = dict(zip(late.tolist(), map(plain_number, prospects.obstacles.needed[late]), strict=True))
    explanation = explainer.explanation(reasons, exhausted)
    return Outcome(routes, reasons, explanation, (), arrivals, legs, explainer.misses.time_needed)


class _Explainer:
    def __init__(self, prospects: Prospects, instance: Instance, routes: Routes, unserved: Ints) -> None:
        self.prospects, self.problem, self.instance = prospects, prospects.problem, instance
        problem, self.names = self.problem, NUMBERS.in_units_of(instance)
        wanted = without(problem.customer_rows, prospects.hopeless)
        if instance.prizes is not None:
            wanted = wanted[np.isnan(instance.prizes[wanted])]
        self.loads, self.stops = load_shortfall(problem, wanted), stop_shortfall(problem, wanted)
        self.hours = hours_shortfall(problem, wanted)
        self.unpackable = instance.prizes is None and prospects.servable < min(prospects.demand, prospects.capacity)
        if self.loads is None and self.unpackable:
            self.loads = Shortfall(0, prospects.demand, prospects.capacity, int(problem.vehicles.haul.max()))
        tried = unserved[problem.orders.together(unserved, required(problem, unserved)) & problem.constrained]
        self.misses = near_misses(problem, routes, tried) if len(tried) else NearMisses(tried, tried, tried, tried, {})

    def blocked_by(self, obstacle: Obstacle) -> Ints:
        return np.flatnonzero(self.prospects.obstacles.kinds == obstacle)

    def select_pinned(self, stops: Ints) -> Ints:
        pins = self.instance.vehicle
        return stops[np.array([bool(pins[row]) for row in stops.tolist()], np.bool_)] if pins else stops[:0]

    def outlasts_windows(self, stops: Ints) -> Bools:
        """Whether each one's service must end within a window, and is longer than any of them."""
        needs = self.problem.needs
        if not self.problem.finish_in_window or needs.windows is None or needs.service_durations is None:
            return np.zeros(len(stops), np.bool_)
        return exceeds(needs.service_durations[stops], np.diff(needs.windows[stops]).max(axis=(1, 2)))

    def reasons(self, routes: Routes, unserved: Ints) -> dict[int, Reason]:
        """Each reason that is marked overrides those before it."""
        problem, needs, misses, shortage = self.problem, self.problem.needs, self.misses, Reason.TIME_RAN_OUT
        if self.loads:
            shortage = Reason.DEMAND_EXCEEDS_CAPACITY if self.loads.missing > 0 else Reason.DOES_NOT_PACK
        elif self.stops or self.hours:
            shortage = Reason.STOPS_EXCEED_LIMIT if self.stops else Reason.HOURS_EXCEED_SHIFTS
        reasons = dict.fromkeys(unserved.tolist(), shortage)

        def mark(stops: Ints, reason: Reason) -> None:
            reasons.update(dict.fromkeys(stops.tolist(), reason))

        if problem.constrained or problem.penalty is not None:
            anywhere, with_skills = has_room_for(problem, routes, unserved)
            if shortage == Reason.TIME_RAN_OUT:
                mark(unserved[anywhere & ~with_skills], Reason.NO_ROOM_WITH_SKILLS)
                mark(unserved[with_skills & problem.time_binds], Reason.NO_TIME_IN_SHIFTS)
            mark(unserved[with_skills & ~required(problem, unserved)], Reason.NOT_WORTH_PENALTY)
        mark(self.select_pinned(unserved), Reason.PINNED_VEHICLE_CANNOT)
        mark(unserved[_gave_way(problem, routes.stops, unserved)], Reason.GAVE_WAY)
        mark(misses.fit[: len(misses.fit) * (shortage == Reason.TIME_RAN_OUT)], Reason.TIME_RAN_OUT)
        if needs.prizes is not None:
            mark(unserved[~np.isnan(needs.prizes[unserved])], Reason.NOT_WORTH_PRIZE)
        blocked = np.append(self.prospects.hopeless, misses.fail_alone)
        mark(self.prospects.hopeless, Reason.GOES_WITH_ANOTHER)
        mark(
            blocked[(problem.partners[blocked] > 0) & (problem.orders.sizes[blocked] == 2)], Reason.SHIPMENT_IMPOSSIBLE
        )
        mark(misses.for_a_ride[problem.orders.sizes[misses.for_a_ride] == 1], Reason.RIDE_TOO_LONG)
        for obstacle, reason in PROVED.items():
            mark(self.blocked_by(obstacle), reason)
        mark(misses.for_a_break, Reason.BREAK_IN_THE_WAY)
        unfit = np.append(self.blocked_by(Obstacle.SKILLS), self.blocked_by(Obstacle.RANGE))
        mark(self.select_pinned(unfit), Reason.PINNED_VEHICLE_CANNOT)
        if travels := [travel for travel in problem.profiles if isinstance(travel, RoadTravel)]:
            gaps = [travel.spots.gap[problem.places[unserved]] for travel in travels]
            if any(travel.roads.vehicle != CAR for travel in travels):
                mark(self.blocked_by(Obstacle.NO_ROAD), Reason.NO_VEHICLE_REACHES)
            mark(unserved[np.isinf(gaps).all(axis=0)], Reason.OFF_ROAD)
        return {row: attribute_to_exclusion(reason, self.instance, row) for row, reason in reasons.items()}

    def explanation(self, reasons: dict[int, Reason], exhausted: bool) -> Explanation:
        prospects, fleet_size, counts = self.prospects, len(self.problem.vehicles), Counter(reasons.values())
        first = {reason: stop for stop, reason in reversed(reasons.items())}
        sentences = [
            f"{counts[reason]:,} customer{'s' * (counts[reason] != 1)} left out: {reason.text}"
            f"{self._details(reason, first[reason])}."
            for reason in Reason
            if counts[reason]
        ]
        loads, kind, missing = self.loads, self.loads.kind if self.loads else 0, 0
        if loads:
            missing = max(loads.missing, prospects.demand - prospects.servable if self.unpackable and not kind else 0)
        short = [
            each
            for each in (loads and loads._replace(needed=loads.available + missing), self.stops, self.hours)
            if each
        ]
        vehicles = max((math.ceil(each.missing / max(each.largest, 1)) for each in short), default=0)
        extra = self.names.load(
            missing + int(deliveries(self.problem, self.blocked_by(Obstacle.WEIGHT))[:, kind].sum()), kind
        )
        if vehicles:
            capacity = f", with {extra:,} more capacity{self.names.of_kind(kind)}" if extra else ""
            sentences.append(
                f"It takes at least {vehicles:,} more vehicle(s){capacity}: at least {fleet_size + vehicles} vehicles "
                f"are needed, and the fleet has {fleet_size}."
            )
        sentences += self._time_advice()
        if not (exhausted or vehicles) and not counts.keys().isdisjoint(UNPROVED):
            sentences.append("A longer time limit may serve more.")
        another_would_help = np.isin(
            prospects.obstacles.kinds, (Obstacle.WEIGHT, Obstacle.SKILLS, Obstacle.RANGE)
        ).any()
        proved = vehicles > 0 or len(prospects.hopeless) > 0
        return Explanation(" ".join(sentences), proved, extra, max(vehicles, int(another_would_help)))

    def _time_advice(self) -> list[str]:
        """On the stop that misses by least."""
        if not (needed := self.misses.time_needed):
            return []
        stop = min(needed, key=lambda row: sum(needed[row]))
        amounts = [f"{self.names.duration(time)} of {what}" for what, time in needed[stop]._asdict().items() if time]
        return [f"Allowing another {' and '.join(amounts)} would serve {self.instance.id_of(stop)}."]

    def _details(self, reason: Reason, first: int) -> str:
        prospects, names, obstacles = self.prospects, self.names, self.prospects.obstacles
        match reason:
            case Reason.TOO_HEAVY:
                if not (excess := heaviest_excess(self.problem, self.blocked_by(Obstacle.WEIGHT))):
                    return " (none has room for all its kinds of load at once)"
                needed, largest = (f"{names.load(amount, excess.kind):,}" for amount in (excess.needed, excess.largest))
                needed += names.of_kind(excess.kind)
                return f" (the heaviest needs a capacity of {needed}; the largest has {largest})"
            case Reason.TOO_FAR:
                far = self.blocked_by(Obstacle.RANGE)
                worst = far[obstacles.needed[far].argmax()]
                needed, limit = (f"{plain_number(column[worst]):,}" for column in (obstacles.needed, obstacles.allowed))
                unit = " m" if self.instance.geographic and self.instance.matrix is None else ""
                return f" (the farthest needs at least {needed}{unit}; its limit is {limit}{unit})"
            case Reason.OFF_ROAD if self.instance.roads:
                return f" (the snap limit is {self.instance.roads.snap_limit:,g} m)"
            case Reason.WINDOW_UNREACHABLE:
                if self.outlasts_windows(np.array([first]))[0]:
                    asked = self.problem.needs.columns
                    service, window = asked["service_durations"][first], np.diff(asked["windows"][first]).max()
                    misfit = f"{names.duration(service)} of service cannot fit a window of {names.duration(window)}"
                    return f" (at {self.instance.id_of(first)}, {misfit})"
                arrival = names.moment(float(obstacles.needed[first]))
                ends = ", and service must end within its window" * self.problem.finish_in_window
                return f" (the earliest possible arrival at {self.instance.id_of(first)} is {arrival}{ends})"
            case Reason.HOURS_EXCEED_SHIFTS if self.hours:
                return f" ({names.duration(self.hours.needed)} against {names.duration(self.hours.available)})"
            case Reason.DEMAND_EXCEEDS_CAPACITY if self.loads:
                kind, amounts = self.loads.kind, (self.loads.needed, self.loads.available)
                return (
                    f"{names.of_kind(kind)} ({' against '.join(f'{names.load(amount, kind):,}' for amount in amounts)})"
                )
            case Reason.DOES_NOT_PACK:
                servable, demand = names.load(prospects.servable), names.load(prospects.demand)
                return f" (no loading carries more than {servable:,} of {demand:,})"
            case Reason.STOPS_EXCEED_LIMIT if self.stops:
                return f" ({self.stops.needed:,} against {self.stops.available:,})"
        return ""


def _gave_way(problem: Problem, served: Ints, unserved: Ints) -> Bools:
    """Whether higher priorities hold all the places, or as many as it would take to serve its own."""
    taken, own = np.sort(priorities(problem, served)), priorities(problem, unserved)
    higher = len(taken) - np.searchsorted(taken, own, side="right")
    rivals = len(own) - np.searchsorted(np.sort(own), own)
    return required(problem, unserved) & (higher > 0) & (higher >= np.minimum(rivals, len(taken)))
