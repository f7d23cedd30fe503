"""Which vehicle drives which route: the cheapest, or at no extra cost the one that had its stops before."""

from dataclasses import replace

import numpy as np

from corc_core.arrays import Ints
from corc_core.evaluation.measures import Measures, measure, route_costs
from corc_core.evaluation.rules import exceeds, is_valid
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes

MOST_ROUTES = 250
# Exchanges between vehicles that differ are evaluated one by one, so at most this many are tried.
MOST_EVALUATED = 1000


def cheapest_vehicles(
    problem: Problem, routes: Routes, spare: Ints, measures: Measures, random: np.random.Generator
) -> tuple[Routes, Ints]:
    """New `routes` and `spare`. Past `MOST_ROUTES`, a random sample is matched, to bound the time.

    Under rules, a route's measures depend on its vehicle, and it is left to the search to swap them.
    """
    fleet, used = problem.vehicles, routes.vehicles
    if not fleet.mixed_costs or not len(used) or problem.constrained:
        return routes, spare
    from scipy.optimize import linear_sum_assignment  # Slow to import, and most fleets never need it.

    sample, offered = random.permutation(len(used))[:MOST_ROUTES], random.permutation(len(spare))[: 2 * MOST_ROUTES]
    pool = np.concatenate((used[sample], spare[offered]))
    vehicles, own = fleet[pool], measures[sample[:, None]]
    costs = route_costs(vehicles, own.distances, own.durations, own.driving)
    costs[(own.loads > vehicles.capacity) | exceeds(own.spans, vehicles.limit)] = np.inf
    rows, chosen = linear_sum_assignment(costs)
    if costs[rows, chosen].sum() >= np.trace(costs) * (1 - 1e-12):
        return routes, spare
    used, spare = used.copy(), spare.copy()
    used[sample], spare[offered] = pool[chosen], np.delete(pool, chosen)
    return replace(routes, vehicles=used), spare


def keep_vehicles(problem: Problem, routes: Routes, earlier: Routes) -> Routes:
    """The same routes at the same cost, with as many stops as can be on the vehicle that they had in `earlier`.

    Two routes exchange vehicles, or one takes a free one, for as long as that puts more stops back.
    """
    overlaps, vehicles = _overlaps(problem, routes, earlier), routes.vehicles.tolist()
    route_of, kinds = {vehicle: route for route, vehicle in enumerate(vehicles)}, problem.vehicles.kinds
    evaluations, improved = 0, True
    while improved:
        improved = False
        for (route, wanted), overlap in overlaps.items():
            own, other = vehicles[route], route_of.get(wanted, -1)
            gained = overlap + overlaps.get((other, own), 0)
            if gained <= overlaps.get((route, own), 0) + overlaps.get((other, wanted), 0):
                continue
            if kinds[own] != kinds[wanted]:
                evaluations += 1
                pair = [route, other] if other >= 0 else [route]
                if evaluations > MOST_EVALUATED or not _is_free(problem, routes.picked(np.array(pair)), own, wanted):
                    continue
            vehicles[route], route_of[wanted], route_of[own], improved = wanted, route, other, True
            if other >= 0:
                vehicles[other] = own
    kept = replace(routes, vehicles=np.array(vehicles, np.int32))
    return kept.picked(np.argsort(kept.vehicles))


def _overlaps(problem: Problem, routes: Routes, earlier: Routes) -> dict[tuple[int, int], int]:
    """How many stops of each route were on each vehicle, the largest counts first."""
    size, drivers = len(problem.vehicles), earlier.each_stop(earlier.vehicles)
    known = (earlier.stops >= 0) & (earlier.stops < len(problem.demands)) & (drivers < size)
    before = np.full(len(problem.demands), -1)
    before[earlier.stops[known]] = drivers[known]
    keys = routes.each_stop(np.arange(len(routes))) * size + before[routes.stops]
    keys, counts = np.unique(keys[before[routes.stops] >= 0], return_counts=True)
    order = np.argsort(-counts, kind="stable")
    return {divmod(key, size): count for key, count in zip(keys[order].tolist(), counts[order].tolist(), strict=True)}


def _is_free(problem: Problem, routes: Routes, first: int, second: int) -> bool:
    """Whether one or two routes, now on these vehicles, are valid and cost the same the other way round."""
    pair = np.array([first, second], np.int32)
    if any(np.ptp(problem.vehicles[pair].column(name)) for name in ("start", "end", "profile")):
        return False
    now, then = (replace(routes, vehicles=order[: len(routes)]) for order in (pair, pair[::-1]))
    measures = measure(problem, then)
    same_cost = np.isclose(measures.objectives.sum(), measure(problem, now).objectives.sum(), rtol=1e-12)
    return bool(same_cost and is_valid(problem, then, measures).all())
