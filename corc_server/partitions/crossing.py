"""The best of two searches of one partition, group of routes by group of routes."""

import numpy as np

from corc_core.arrays import without
from corc_core.evaluation.measures import Measures
from corc_core.model.routes import Routes
from corc_server.partitions.holding import Holding

# Fewer are hardly ever more than one group.
FEWEST_ROUTES = 6


def crossed(first: Holding, second: Holding) -> Holding:
    """No worse than either. Vehicles that passed stops among themselves form a group, which takes the cheaper way."""
    better = second if second.score < first.score else first
    ours, theirs = (np.argsort(each.routes.stops) for each in (first, second))
    if len(first.routes) < FEWEST_ROUTES or not np.array_equal(first.routes.stops[ours], second.routes.stops[theirs]):
        return better
    vehicles, numbers = np.unique(np.append(first.routes.vehicles, second.routes.vehicles), return_inverse=True)
    own, other = np.split(numbers, [len(first.routes)])
    links = np.unique(first.routes.each_stop(own)[ours] * len(vehicles) + second.routes.each_stop(other)[theirs])
    groups = _groups(*np.divmod(links, len(vehicles)), len(vehicles))
    gains = np.bincount(groups[numbers], np.append(first.measures.objectives, -second.measures.objectives))
    kept, taken = gains[groups[own]] <= 0, gains[groups[other]] > 0
    if not (kept.any() and taken.any()):
        return better
    routes = Routes.joined((first.routes.where(kept), second.routes.where(taken)))
    spare = without(first.vehicles, routes.vehicles)
    measures = Measures.joined((first.measures[kept], second.measures[taken]))
    return Holding(first.problem, routes, measures, first.unserved, spare)


def _groups(firsts: np.ndarray, seconds: np.ndarray, size: int) -> np.ndarray:
    from scipy.sparse import coo_array, csgraph  # Slow to import.

    links = coo_array((np.ones(len(firsts)), (firsts, seconds)), shape=(size, size))
    return csgraph.connected_components(links, directed=False)[1]
