"""A job's first partitions: customers by the partitioner, vehicles in proportion to demand."""

import heapq

import numpy as np

from corc_core.arrays import Bools, Floats, Ints, group_by, without
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_server.partitions.depots import deal_by_start, has_several_starts
from corc_server.partitions.holding import Holding
from corc_server.partitions.partitioners import Partitioner, Territory
from corc_server.partitions.pins import with_their_vehicles

# Past this many, one vehicle more or less is no matter, and they are dealt in runs.
DEALT_SINGLY = 50_000
# Where spare vehicles go by their start, a customer who has a route counts this much beside one who has none.
ALREADY_SERVED = 0.01


def decompose(
    whole: Holding, layout: Floats, partitioner: Partitioner, count: int, starve: float, generator: np.random.Generator
) -> list[Holding]:
    """Routes stay whole, except in starved partitions, which lose their vehicles."""
    problem, routes = whole.problem, whole.routes
    if not whole.size:
        return []
    territory = Territory(
        positions=np.concatenate((routes.centres(layout), layout[whole.unserved])),
        demands=np.concatenate((whole.measures.loads, problem.demands[whole.unserved])),
        sizes=whole.weights,
    )
    labels = partitioner(territory, count, generator)
    labels[len(routes) :] = problem.orders.together(whole.unserved, labels[len(routes) :])
    labels = np.unique(labels, return_inverse=True)[1]
    count, route_labels = int(labels.max()) + 1, labels[: len(routes)]
    fed = generator.permutation(count) >= min(round(starve * count), count - 1)
    kept, measures = routes.where(fed[route_labels]), whole.measures[fed[route_labels]]
    lost = routes.where(~fed[route_labels])
    unserved = np.concatenate((whole.unserved, lost.stops))
    unserved_labels = np.concatenate((labels[len(routes) :], np.repeat(route_labels[~fed[route_labels]], lost.sizes)))
    route_labels = route_labels[fed[route_labels]]
    spare = np.concatenate((whole.spare, lost.vehicles))
    held = np.bincount(route_labels, problem.vehicles.haul[kept.vehicles], count)
    spare_labels = deal_vehicles(problem.vehicles.haul[spare], np.bincount(labels, territory.demands), held, fed)
    if has_several_starts(problem) and len(spare):
        everyone = np.concatenate((kept.stops, unserved))
        members = group_by(np.concatenate((kept.each_stop(route_labels), unserved_labels)), count)
        needs = (
            np.bincount(unserved_labels, minlength=count) + ALREADY_SERVED * np.array(list(map(len, members)))
        ) * fed
        spare_labels = deal_by_start(problem, spare, [everyone[own] for own in members], needs, generator.random())
    vehicles, vehicle_labels = np.append(kept.vehicles, spare), np.append(route_labels, spare_labels)
    fleets = [vehicles[own] for own in group_by(vehicle_labels, count)]
    unserved_labels = with_their_vehicles(problem, unserved, unserved_labels, fleets)
    groups = (group_by(each, count) for each in (route_labels, unserved_labels, spare_labels))
    return [
        Holding(problem, kept.picked(own_routes), measures[own_routes], unserved[own_unserved], spare[own_spare])
        for own_routes, own_unserved, own_spare in zip(*groups, strict=True)
    ]


def whole_holding(problem: Problem, routes: Routes, set_aside: Ints) -> Holding:
    return Holding.of(problem, routes, without(problem.unserved(routes), set_aside), problem.spare_vehicles(routes))


def deal_vehicles(capacities: Ints, demands: np.ndarray, held: np.ndarray, fed: Bools) -> Ints:
    """A partition for each vehicle: the largest first, each to whichever is furthest below its share."""
    weights = (demands + 1e-9) * fed
    shortfalls = weights / weights.sum() * (capacities.sum(dtype=np.float64) + held.sum()) - held
    labels = np.zeros(len(capacities), np.int64)
    if len(capacities) > DEALT_SINGLY:
        bounds = np.cumsum(np.maximum(shortfalls, 0))
        running = np.cumsum(capacities, dtype=np.float64)
        return np.searchsorted(bounds / bounds[-1], (running - capacities / 2) / running[-1])
    queue = sorted((-shortfalls[partition], partition) for partition in np.flatnonzero(fed).tolist())
    for vehicle in np.argsort(-capacities, kind="stable").tolist():
        surplus, labels[vehicle] = queue[0]
        heapq.heapreplace(queue, (surplus + float(capacities[vehicle]), queue[0][1]))
    return labels
