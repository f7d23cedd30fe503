"""Make an earlier plan valid, and say what that took."""

from dataclasses import replace
from typing import Any

import numpy as np

from corc_core.evaluation.faults import repeats
from corc_core.evaluation.rules import findings
from corc_core.evaluation.trimming import cut_to_fit
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes


def repair(problem: Problem, routes: Routes) -> tuple[Routes, list[str]]:
    """Valid routes, and a note on each kind of fault. Orders that lose their place are left for the search."""
    unknown = (routes.stops < problem.depots) | (routes.stops >= len(problem.demands))
    found: list[tuple[Any, str]] = [(unknown.sum(), "stop(s) are not customers of this instance, and were dropped")]
    routes = routes.keeping_stops(~unknown)
    repeated = repeats(routes.stops)
    found.append((repeated.sum(), "repeated visit(s) were dropped"))
    routes = routes.keeping_stops(~repeated)
    routes = problem.orders.drop(routes, problem.orders.are_split(routes))

    driven = (routes.vehicles >= 0) & (routes.vehicles < len(problem.vehicles))
    driven[driven] = ~repeats(routes.vehicles[driven])
    spare = problem.spare_vehicles(routes.where(driven))
    spare = spare[np.argsort(-problem.vehicles.capacity[spare], kind="stable")]
    moved = np.flatnonzero(~driven)[: len(spare)]
    vehicles = routes.vehicles.copy()
    vehicles[moved], driven[moved] = spare[: len(moved)], True
    found.append((len(moved), "route(s) had no vehicle of their own, and got a spare one"))
    found.append(((~driven).sum(), "route(s) are more than the fleet has vehicles for, and were dissolved"))
    routes = replace(routes, vehicles=vehicles).where(driven)

    for finding in findings(problem, routes):
        found.append((finding.routes.sum(), f"route(s) broke a rule ({next(finding.violations).rule}), and lost stops"))
    routes = cut_to_fit(problem, routes)
    found.append((problem.customers - len(routes.stops), "customer(s) then had no route"))
    return routes, [f"Initial plan: {count:,} {what}." for count, what in found if count]
