"""Gives each unused vehicle an order in a first plan, under `use_all_vehicles`."""

import numpy as np

from corc_core.arrays import Ints, group_by
from corc_core.evaluation.bounds import can_serve_alone
from corc_core.evaluation.legs import between
from corc_core.evaluation.rules import is_valid
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes

# Orders that are tried for a kind of vehicle: this many for each unused vehicle of it, and this many more.
CANDIDATES_PER_VEHICLE, EXTRA_CANDIDATES = 3, 50
# Kinds of vehicle times stops that are compared, which bounds the time. The search opens any remaining routes.
MAX_PAIRS = 20_000_000


def open_required_routes(problem: Problem, routes: Routes) -> Routes:
    """`routes`, with one order moved to each unused vehicle that is rewarded for having a route."""
    if not len(routes) or not (problem.vehicles.table["route_penalty"] < 0).any():
        return routes
    spare = problem.spare_vehicles(routes)
    spare = spare[problem.vehicles[spare].column("route_penalty") < 0]
    kinds = np.unique(problem.vehicles.kinds[spare], return_inverse=True)[1]
    for indices in group_by(kinds, 0)[: max(MAX_PAIRS // len(routes.stops), 1)] if len(spare) else ():
        routes = _move_orders(problem, routes, spare[indices])
    return routes


def _move_orders(problem: Problem, routes: Routes, vehicles: Ints) -> Routes:
    """Move the orders that are nearest to the start of `vehicles`, which are all of one kind."""
    vehicle, numbers = problem.vehicles[vehicles[:1]], problem.orders.numbers[routes.stops]
    donors = routes.each_stop(np.arange(len(routes)))
    _, leaders, order_indices = np.unique(numbers, return_index=True, return_inverse=True)
    order_counts = np.bincount(donors[leaders], minlength=len(routes))
    is_excluded = problem.orders.together(routes.stops, ~can_serve_alone(problem, vehicle, routes.stops))
    candidates = np.flatnonzero(~is_excluded[leaders] & (order_counts[donors[leaders]] > 1))
    profiles, starts = (np.repeat(vehicle.column(name), len(candidates)) for name in ("profile", "start"))
    distances = between(problem, profiles, starts, problem.places[routes.stops[leaders[candidates]]])
    candidates = candidates[np.argsort(distances, kind="stable")]
    candidates = candidates[: CANDIDATES_PER_VEHICLE * len(vehicles) + EXTRA_CANDIDATES]
    # One route for each order, with its stops in their present sequence.
    sizes, stops = np.bincount(order_indices).astype(np.int32), routes.stops[np.argsort(order_indices, kind="stable")]
    trials = Routes(np.full(len(sizes), vehicles[0]), sizes, stops).picked(candidates)
    chosen = list[int]()
    for trial in np.flatnonzero(is_valid(problem, trials)).tolist():
        if len(chosen) < len(vehicles) and order_counts[donor := donors[leaders[candidates[trial]]]] > 1:
            order_counts[donor] -= 1
            chosen.append(trial)
    moved = np.array(chosen, np.int64)
    # A removal can make a route invalid, where a detour is a short cut. Such a route keeps its orders.
    stays_valid = is_valid(problem, routes.keeping_stops(~np.isin(order_indices, candidates[moved])))
    opened = trials.picked(moved[stays_valid[donors[leaders[candidates[moved]]]]])
    opened = Routes(vehicles[: len(opened)], opened.sizes, opened.stops)
    return Routes.joined([routes.keeping_stops(~np.isin(routes.stops, opened.stops)), opened])
