"""What keeps a stop out where there is no proof, by trying it: alone on a vehicle, and on the routes that pass near."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corc_core.arrays import Bools, Ints, group_by
from corc_core.evaluation.placements import placements
from corc_core.evaluation.rules import Violation, is_valid, violations
from corc_core.jobs.plan import TimeNeeded
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.model.units import plain_number
from corc_core.model.vehicles import COLUMNS

# So that an explanation takes a fraction of a second: orders tried alone, on so many kinds; and orders tried on routes.
TRIED_ALONE, KINDS, TRIED_ON_ROUTES, TRIAL_STOPS = 500, 8, 20, 600
BREAK_COLUMNS = ("break_start", "break_end", "break_duration", "more_breaks", "rest_duration", "break_after_driving")


class NearMisses(NamedTuple):
    """Each but the last is a set of rows."""

    fit: Ints  # the plan has a place for them after all
    fail_alone: Ints  # on every kind of vehicle, even without the rules that are scheduled by trial
    for_a_break: Ints  # they fail alone, and would not without breaks
    for_a_ride: Ints  # they fail alone, and would not without limits on rides
    time_needed: dict[int, TimeNeeded]


def near_misses(problem: Problem, routes: Routes, unserved: Ints) -> NearMisses:
    """Of the first few of `unserved`."""
    fleet, orders = problem.vehicles, _orders(problem, unserved)
    vehicles, spare = fleet.first_of_each_kind(1)[::-1], problem.spare_vehicles(routes)
    trials = Routes.from_lists((vehicle, order) for order in orders for vehicle in vehicles[:KINDS].tolist())
    valid = _by_order(is_valid(problem, trials), orders)
    fits = np.asarray((valid & np.isin(fleet.kinds[vehicles[:KINDS]], fleet.kinds[spare])).any(axis=1))
    fails = ~np.asarray(valid.any(axis=1)) & (len(vehicles) <= KINDS)

    def fit_without(relaxed: Problem) -> Bools:
        return fails & _by_order(is_valid(relaxed, trials), orders).any(axis=1) if fails.any() else fails

    exact = _remove_approximated_rules(problem)
    proved = fails & ~fit_without(exact)
    for_a_break = fit_without(_without_columns(problem, BREAK_COLUMNS))
    for_a_ride = proved & fit_without(replace(exact, needs=replace(exact.needs, max_ride=None, max_return_ride=None)))
    broken: list[list[list[Violation]]] = [[[] for _ in vehicles[:KINDS]] for _ in orders]
    for each in violations(problem, trials) if problem.time_binds else ():
        broken[each.route // valid.shape[1]][each.route % valid.shape[1]].append(each)
    tried_count = min(TRIED_ON_ROUTES, TRIED_ON_ROUTES * TRIAL_STOPS // (3 * int(routes.sizes.max(initial=1))))
    for number in np.flatnonzero(valid.any(axis=1) & ~fits)[: tried_count * problem.time_binds].tolist():
        broken[number] = [each.violations for each in placements(problem, routes, orders[number][0], TRIAL_STOPS)]
        fits[number] = not all(broken[number])
    needed = dict[int, TimeNeeded]()
    for number in np.flatnonzero(~fits & (fails | (np.cumsum(valid.any(axis=1) & ~fits) <= TRIED_ON_ROUTES))).tolist():
        if least := min(filter(None, map(_time_needed, broken[number])), key=sum, default=None):
            needed |= dict.fromkeys(orders[number].tolist(), least)

    def rows(chosen: Bools) -> Ints:
        return np.concatenate([unserved[:0], *(orders[number] for number in np.flatnonzero(chosen))])

    return NearMisses(rows(fits), rows(proved), rows(for_a_break), rows(for_a_ride), needed)


def _orders(problem: Problem, stops: Ints) -> list[Ints]:
    stops = stops if problem.needs.pair is None else stops[np.argsort(problem.needs.pair[stops] < 0, kind="stable")]
    numbers = np.unique(problem.orders.numbers[stops], return_inverse=True)[1]
    return [stops[own] for own in group_by(np.minimum(numbers, TRIED_ALONE), 1)[:TRIED_ALONE]]


def _by_order(of_trials: Bools, orders: list[Ints]) -> Bools:
    return of_trials.reshape(len(orders), -1)


def _remove_approximated_rules(problem: Problem) -> Problem:
    """A relaxation whose schedules are exact, so that a route that is invalid in it has no valid schedule at all."""
    return _without_columns(problem, (*BREAK_COLUMNS, *["max_duration", "max_driving"] * (problem.traffic is not None)))


def _without_columns(problem: Problem, names: tuple[str, ...]) -> Problem:
    table = problem.vehicles.table.copy()
    for name in names:
        table[name] = COLUMNS[name].blank
    return replace(problem, vehicles=replace(problem.vehicles, table=table))


def _time_needed(broken: list[Violation]) -> TimeNeeded | None:
    """If lateness and overtime are all that is wrong."""
    if not broken or any(each.rule not in ("window", "late_return", "max_duration") for each in broken):
        return None
    late = max((each.amount for each in broken if each.rule == "window"), default=0)
    over = max((each.amount - each.limit for each in broken if each.rule != "window"), default=0)
    return TimeNeeded(plain_number(late), plain_number(over)) if 0 < late + over < np.inf else None
