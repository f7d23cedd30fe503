"""The legs that a plan drives on roads. They travel with it, so that it can be read without its map or its OSRM."""

import numpy as np

from corc_core.arrays import Floats, Ints, offsets_of
from corc_core.evaluation.legs import between, chosen_depots, loadings
from corc_core.model.instance import Instance
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.travel.interface import NOWHERE
from corc_core.travel.roads.travel import RoadTravel


def driven_pairs(problem: Problem, routes: Routes, choice: int | None = None) -> tuple[Ints, Ints, Ints]:
    """In driving order, reloads included: the route of each leg, its origin and its destination, as places.

    With a `choice`, every vehicle reloads at that one of its depots.
    """
    used, found = problem.vehicles[routes.vehicles], loadings(problem, routes)
    loads = np.isin(np.arange(len(routes.stops)), found.positions)
    sizes = routes.sizes + routes.totals(loads.astype(np.int64)) + 2
    route = np.repeat(np.arange(len(routes)), sizes)
    places = used.column("start")[route]
    places[offsets_of(sizes)[1:] - 1] = used.column("end")
    at = np.arange(len(routes.stops)) + np.cumsum(loads) + 2 * routes.each_stop(np.arange(len(routes))) + 1
    chosen = chosen_depots(problem, routes, found) if choice is None else choice
    places[at], places[at[loads] - 1] = problem.places[routes.stops], found.choices[np.arange(loads.sum()), chosen]
    real = (route[:-1] == route[1:]) & (places[:-1] != NOWHERE) & (places[1:] != NOWHERE)
    return route[1:][real], places[:-1][real], places[1:][real]


def needed_pairs(problem: Problem, routes: Routes) -> tuple[Ints, Ints, Ints]:
    """The profile, origin and destination of each leg that it takes to measure the routes."""
    each = (driven_pairs(problem, routes, choice) for choice in range(loadings(problem, routes).choices.shape[1]))
    route, origins, destinations = map(np.concatenate, zip(*each, strict=True))
    return problem.vehicles[routes.vehicles].column("profile")[route], origins, destinations


def driven_legs(problem: Problem, routes: Routes) -> Floats | None:
    """A row of metres and a row of seconds, for the `needed_pairs`; None unless the problem is on roads."""
    if not isinstance(problem.travel, RoadTravel):
        return None
    pairs = needed_pairs(problem, routes)
    return np.array([between(problem, *pairs), between(problem, *pairs, timed=True)])


def recall_legs(instance: Instance, routes: Routes, legs: Floats | None) -> None:
    """Have the instance answer with these legs, from `driven_legs`, and not ask its roads again."""
    if legs is not None and instance.roads:
        profiles, origins, destinations = needed_pairs(instance.problem, routes)
        for number, travel in enumerate(instance.problem.profiles):
            if isinstance(travel, RoadTravel) and legs.shape == (2, len(origins)):
                own = profiles == number
                travel.remember(origins[own], destinations[own], legs[:, own])
