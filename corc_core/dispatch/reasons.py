"""Why replanning leaves a stop out. The search saw only what is left of the day, so its own reason may mislead."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from corc_core.dispatch.outset import Phase
from corc_core.dispatch.remaining import Remaining
from corc_core.dispatch.state import DispatchState
from corc_core.evaluation.bounds import Obstacle, find_obstacles
from corc_core.jobs.plan import Explanation, Plan, TimeNeeded
from corc_core.jobs.reason import Reason, attribute_to_exclusion, describe_reasons

# These compare totals of the vehicles that took part, or priorities that promises have raised.
_SHORTAGES = (
    Reason.DEMAND_EXCEEDS_CAPACITY,
    Reason.DOES_NOT_PACK,
    Reason.STOPS_EXCEED_LIMIT,
    Reason.HOURS_EXCEED_SHIFTS,
    Reason.GAVE_WAY,
)
_OBSTACLES = {
    Obstacle.WEIGHT: Reason.TOO_HEAVY,
    Obstacle.SKILLS: Reason.NO_VEHICLE_HAS_SKILLS,
    Obstacle.RANGE: Reason.TOO_FAR,
}


@dataclass(frozen=True)
class UnservedReasons:
    """Each by the stop's id."""

    by_id: dict[str, Reason] = field(default_factory=dict)
    earliest_arrivals: dict[str, float] = field(default_factory=dict)
    time_needed: dict[str, TimeNeeded] = field(default_factory=dict)

    def apply_to(self, plan: Plan) -> Plan:
        rows = dict(zip(plan.instance.ids_of(plan.left_out), plan.left_out.tolist(), strict=True))
        return replace(
            plan,
            reasons={rows[stop]: reason for stop, reason in self.by_id.items()},
            explanation=Explanation(describe_reasons(self.by_id.values())),
            earliest_arrivals={rows[stop]: time for stop, time in self.earliest_arrivals.items()},
            time_needed={rows[stop]: needed for stop, needed in self.time_needed.items()},
        )


def explain_unserved(
    state: DispatchState, remaining: Remaining, found: Plan | None, loose: Collection[str]
) -> UnservedReasons:
    """For each stop that `state` has on no route. `found` is the result of the search for the `loose` stops."""
    reasons, tried = UnservedReasons(), {*loose, *remaining.stops}
    for stop in state.plan.instance.ids_of(state.plan.left_out):
        reason = state.get_reason(stop)
        if reason != Reason.FAILED and (stop in tried or stop not in state.dispatch.record.unserved):
            row = remaining.rows.get(stop, -1)
            reason = _correct_reason(state, remaining, stop, found.reasons.get(row) if found else None)
            if found and reason == found.reasons.get(row):
                reasons.earliest_arrivals.update(
                    {stop: found.earliest_arrivals[row]} if row in found.earliest_arrivals else {}
                )
                reasons.time_needed.update({stop: found.time_needed[row]} if row in found.time_needed else {})
        reasons.by_id[stop] = reason
    return reasons


def _correct_reason(state: DispatchState, remaining: Remaining, stop: str, reason: Reason | None) -> Reason:
    book, row = state.book, state.book.rows[stop]
    if reason is None or reason in _OBSTACLES.values():
        problem = book.instance.problem
        order = np.array([book.rows[each] for each in book.find_order(stop)], np.int32)
        obstacle = find_obstacles(problem.part(order, problem.vehicles.first_of_each_kind(1))).kinds[1]
        return attribute_to_exclusion(_OBSTACLES.get(obstacle, Reason.NO_VEHICLE_LEFT), book.instance, row)
    if state.at is None and reason != Reason.GAVE_WAY:
        return reason
    can_load = any(outset.phase != Phase.EN_ROUTE or outset.trips_left > 0 for outset, _ in remaining.groups)
    if book.needs_depot_goods[row] and not can_load and state.find_carrier(stop) is None:
        return Reason.NO_TRIP_LEFT
    if reason not in _SHORTAGES:
        return reason
    priorities = book.instance.priorities
    served = (book.rows[each] for each in remaining.stops if state.find_entry(each))
    was_planned = stop in state.dispatch.handed_out_stops
    if was_planned and priorities is not None and any(priorities[each] > priorities[row] for each in served):
        return Reason.GAVE_WAY
    return Reason.NO_ROOM_BESIDE_PLANNED
