"""What vehicles carry. Deliveries are loaded as a trip begins, and pickups stay aboard until it ends or they
are delivered.
"""

import numpy as np

from corc_core.arrays import Ints
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.model.vehicles import Vehicles


def deliveries(problem: Problem, stops: Ints) -> Ints:
    """A row for each stop, and a column for each kind of load."""
    more = problem.needs.more_demands
    return problem.demands[stops, None] if more is None else np.column_stack((problem.demands[stops], more[stops]))


def capacities(problem: Problem, vehicles: Vehicles) -> Ints:
    """A row for each vehicle, and a column for each kind of load."""
    more = vehicles.table["more_capacity"][:, : problem.load_kinds - 1]
    return np.column_stack((vehicles.table["capacity"], more))[vehicles.kinds]


def hauled(problem: Problem, routes: Routes) -> Ints:
    """What each route delivers of the first kind of load, on all its trips."""
    return routes.totals(problem.demands[routes.stops])


def loads_aboard(problem: Problem, routes: Routes) -> tuple[Ints, Ints]:
    """Each kind of load aboard on arriving at each stop, and on leaving it."""
    trips, delivered = routes.trips, deliveries(problem, routes.stops)
    change = -delivered if problem.needs.pickups is None else problem.needs.pickups[routes.stops] - delivered
    change = change if problem.needs.carried is None else change + problem.needs.carried[routes.stops]
    running = np.cumsum(change, axis=0)
    leaving = running + trips.each_stop(trips.totals(delivered) - (running - change)[trips.offsets[:-1]])
    return leaving - change, leaving


def peak_loads(problem: Problem, routes: Routes) -> Ints:
    """The most of each kind of load that is ever aboard on each route."""
    if not len(routes) or all(each is None for each in (problem.needs.pickups, problem.needs.carried, routes.reloads)):
        return routes.totals(deliveries(problem, routes.stops))
    return np.maximum.reduceat(np.maximum(*loads_aboard(problem, routes)), routes.offsets[:-1])
