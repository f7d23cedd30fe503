"""Orders for one address, moved as one stop."""

from dataclasses import dataclass, replace

import numpy as np

from corc_core.arrays import Ints
from corc_core.evaluation.room import cuts_to_fit, shares_of_a_vehicle
from corc_core.evaluation.stand_ins import with_orders_merged
from corc_core.model.fields import Bundling
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.model.stops import STOP_FIELDS


@dataclass(frozen=True, eq=False)
class Bundles:
    """Stop i + 1 of `problem` stands for the next `sizes[i]` of `orders`, which are rows of the unbundled one."""

    problem: Problem
    routes: Routes
    orders: Ints
    sizes: Ints

    def unbundled(self, routes: Routes) -> Routes:
        """Routes over bundles, as routes over their orders."""
        each = Routes(self.sizes, self.sizes, self.orders).picked(routes.stops - 1)
        reloads = None if routes.reloads is None else np.zeros(len(each.stops), np.bool_)
        if reloads is not None:
            reloads[each.offsets[:-1]] = routes.reloads
        return Routes(routes.vehicles, routes.totals(each.sizes).astype(np.int32), each.stops, reloads)


def bundle(problem: Problem, routes: Routes, random: np.random.Generator | None = None, cuts: float = 0) -> Bundles:
    """Join alike orders that follow each other on a route, and unserved ones as far as a usual vehicle holds them.

    So that capacity can still split an address, a bundle is cut at random, `cuts` times for each vehicle that it fills.
    """
    waiting, traits = problem.unserved(routes), [problem.places]
    for name, column in problem.needs.columns.items():
        if STOP_FIELDS[name].bundling == Bundling.EQUAL:
            traits += list(column.reshape(len(column), -1).T)
    orders = np.concatenate((routes.stops, waiting[np.lexsort([trait[waiting] for trait in traits[::-1]])]))
    begins, served = np.ones(len(orders), np.bool_), len(routes.stops)
    begins[1:] = np.any([trait[orders][1:] != trait[orders][:-1] for trait in traits], axis=0)
    begins[routes.offsets[routes.offsets < len(orders)]] = True
    begins[:served] |= routes.reload_marks
    shares = shares_of_a_vehicle(problem, orders)
    begins[served:] |= cuts_to_fit(shares[served:], begins[served:])
    if random is not None:
        begins |= random.random(len(orders)) < cuts * shares
    starts = np.flatnonzero(begins)
    sizes, numbers = np.diff(starts, append=len(orders)), np.cumsum(begins, dtype=np.int32)
    kept = replace(routes, stops=numbers[:served]).keeping_stops(begins[:served])
    return Bundles(with_orders_merged(problem, orders, starts), kept, orders, sizes)
