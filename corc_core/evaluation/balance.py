"""The penalty that evens out the days. It is convex, so it adds up over partitions and never rewards a detour."""

from dataclasses import replace

from corc_core.evaluation.measures import measure, work_of
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes

# The share of the mean day from which a day is penalised. A search shortens all days, so it lies below 1.
EVEN_SHARE = 0.9
# A day that is a tenth longer than that counts this many hundredths of a route's cost more.
STEEPNESS = 12.0


def balanced(problem: Problem, routes: Routes, what: str) -> Problem:
    """With a penalty on uneven days, scaled by a first plan. `what` is "duration" or "stops"."""
    measures, table = measure(problem, routes), problem.vehicles.table.copy()
    uses_all = (table["route_penalty"] < 0).any()
    count = min(len(problem.vehicles), len(routes.stops)) if uses_all else len(routes)
    mean = (routes.sizes if what == "stops" else work_of(problem, routes, measures.driving)).sum() / count or 1
    steepness = STEEPNESS * (measures.costs.sum() / count or 1) / mean**2
    table["stops_penalty" if what == "stops" else "work_penalty"], table["even_share"] = steepness, EVEN_SHARE * mean
    # One more vehicle would lighten all days, and must not be rewarded for that.
    table["route_penalty"] += 0 if uses_all else 1.5 * steepness * mean**2 * (1 - EVEN_SHARE**2)
    return replace(problem, vehicles=replace(problem.vehicles, table=table))
