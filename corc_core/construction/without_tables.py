"""A first plan on roads that asks only for the legs that it drives."""

from dataclasses import replace

from corc_core.arrays import Ints
from corc_core.construction import complete
from corc_core.evaluation.legs import leg_lengths, leg_times
from corc_core.evaluation.trimming import cut_to_fit
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.travel.distances import Speed
from corc_core.travel.roads.travel import RoadTravel
from corc_core.travel.straight import StraightTravel

# Up to here the whole table takes about a second.
MAX_PLACES_FROM_MAP, MAX_PLACES_FROM_OSRM = 3_000, 400
FIRST_DETOUR, FIRST_METRES_PER_SECOND = 1.3, 10.0


def is_too_large_for_tables(problem: Problem) -> bool:
    """Whether it is on roads, and a table of all its places would take too long."""
    travel = problem.travel
    if not isinstance(travel, RoadTravel):
        return False
    return len(travel) > (MAX_PLACES_FROM_OSRM if travel.roads.osrm else MAX_PLACES_FROM_MAP)


def complete_without_tables(problem: Problem, routes: Routes, wanted: Ints, timeout: float) -> Routes:
    """Built on stretched straight lines, then cut to fit the roads. The partitions add to a given plan."""
    if len(routes) or not len(wanted):
        return routes
    guess = _on_straight_lines(problem, FIRST_DETOUR, FIRST_METRES_PER_SECOND)
    built = complete(guess, routes, wanted, timeout / 2)
    # Each trial would search the roads, and the partitions soon put back whoever is cut off.
    fitted = cut_to_fit(problem, built, trial_stops=0)
    if len(fitted.stops) == len(built.stops) or not len(fitted):
        return fitted
    # Limits bind, so try again with the detours and the speed that these routes have shown.
    guessed, metres = (leg_lengths(each, fitted).totals(fitted).sum() + 1 for each in (guess, problem))
    planned, seconds = (leg_times(each, fitted).totals(fitted).sum() + 1 for each in (guess, problem))
    longer, slower = metres / guessed, seconds / planned
    guess = _on_straight_lines(problem, FIRST_DETOUR * longer, FIRST_METRES_PER_SECOND * longer / slower)
    refitted = cut_to_fit(problem, complete(guess, routes, wanted, timeout / 2), trial_stops=0)
    return max(fitted, refitted, key=lambda each: len(each.stops))


def _on_straight_lines(problem: Problem, detour: float, metres_per_second: float) -> Problem:
    assert problem.travel.points is not None
    straight = StraightTravel(detour * problem.travel.points, speed=Speed(metres_per_second))
    return replace(problem, profiles=(straight,) * len(problem.profiles))
