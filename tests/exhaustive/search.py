"""The best plan of a small instance, by trying every route of every vehicle."""

import math
from typing import NamedTuple

import numpy as np

from corc_core.model.routes import Routes
from tests.exhaustive.driver import driver_of, drivers
from tests.exhaustive.ties import shipment_of


class Worth(NamedTuple):
    """Lower is better, in this order. The first two are sums over the required stops that are left out."""

    priority: float
    demand: float
    vehicles: int  # 0 unless the fewest are asked for
    cost: float

    def matches(self, other):
        return self[:3] == other[:3] and math.isclose(self.cost, other.cost, rel_tol=1e-7, abs_tol=1e-4)


class Optimum(NamedTuple):
    worth: Worth
    routes: Routes
    servable: set[int]  # the stops that are on some valid route


def optimum(instance):
    fleet, servable = drivers(instance), set()
    plans = {frozenset(): ((0, 0.0), ())}
    for number, (driver, count) in enumerate(fleet):
        routes = {
            stops: (_price(driver, cost, stops), trips) for stops, (cost, trips) in cheapest_routes(driver).items()
        }
        servable.update(*routes)
        for copy in range(min(count, instance.customers)):
            unlimited = instance.fleet.size is None
            vehicle = number + copy * len(fleet) if unlimited else sum(count for _, count in fleet[:number]) + copy
            plans = _with_one_more_vehicle(plans, routes, vehicle)
    worth, best = min((_worth(instance, served, cost), plan) for served, (cost, plan) in plans.items())
    return Optimum(worth, as_routes(best), servable)


def cheapest_routes(driver):
    """For each set of stops that the vehicle can serve, the least cost and its trips."""
    instance, best, shortest = driver.instance, {}, {}
    only_length_counts = not instance.clock and instance.pickups is None and driver.kind.max_trips == 1

    def extend(trips, served, length):
        for stop in set(range(instance.depots, len(instance.demands))) - served:
            stops, longer = served | {stop}, length + driver.legs[trips[-1][-1] if trips else "start", stop][0]
            if only_length_counts and shortest.get((stops, stop), math.inf) <= longer:
                continue
            shortest[stops, stop] = longer
            for route in [(*trips, (stop,))] + ([(*trips[:-1], (*trips[-1], stop))] if trips else []):
                if driver.cost(route, finished=False) < math.inf:
                    if (cost := driver.cost(route)) < best.get(stops, (math.inf,))[0]:
                        best[stops] = cost, route
                    extend(route, stops, longer)

    extend((), frozenset(), 0)
    return best


def worth_of(instance, routes):
    """That of someone else's plan. Its cost is infinite if it breaks a rule."""
    fleet, served, cost = drivers(instance), set(routes.stops.tolist()), (0, 0.0)
    if len(served) < len(routes.stops) or len(set(routes.vehicles.tolist())) < len(routes):
        return _worth(instance, served, (0, math.inf))
    for index, (vehicle, stops) in enumerate(routes):
        trips = [trip.tolist() for trip in np.split(stops, routes.reloads_of(index))]
        driver = driver_of(fleet, vehicle, instance.fleet.size is None)
        cost = _sum(cost, _price(driver, driver.cost(trips), stops.tolist()))
    return _worth(instance, served, cost)


def as_routes(plan):
    """From pairs of a vehicle and its trips."""
    return Routes.from_paths([(vehicle, [s for trip in trips for s in (0, *trip)][1:]) for vehicle, trips in plan], 1)


def _with_one_more_vehicle(plans, routes, vehicle):
    more = dict(plans)
    for served, (cost, plan) in plans.items():
        for stops, (extra, trips) in routes.items():
            if served.isdisjoint(stops) and _sum(cost, extra) < more.get(served | stops, ((math.inf,),))[0]:
                more[served | stops] = _sum(cost, extra), (*plan, (vehicle, trips))
    return more


def _price(driver, cost, stops):
    """The vehicles that count, and the cost with that of changed vehicles."""
    instance, wishes = driver.instance, driver.instance.preferred_vehicle
    changes = sum(driver.name not in wishes[stop] for stop in stops if wishes and wishes[stop])
    return int(instance.fewest_vehicles), cost + changes * (instance.change_cost or 0)


def _sum(first, second):
    return first[0] + second[0], first[1] + second[1]


def _worth(instance, served, price):
    priority, demand, (vehicles, cost) = 0.0, 0.0, price
    for stop in set(range(instance.depots, len(instance.demands))) - served:
        if instance.prizes is not None and not math.isnan(instance.prizes[stop]):
            cost += instance.prizes[stop]
        else:
            priority += 0 if instance.priorities is None else instance.priorities[stop]
            collected = 0 if instance.pickups is None or shipment_of(instance, stop) else instance.pickups[stop, 0]
            demand += 1 if instance.serve_most == "stops" else (instance.demands[stop] + collected) or 1 / 256
    return Worth(float(priority), float(demand), vehicles, float(cost))
