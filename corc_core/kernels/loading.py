"""Lay a partition out for the kernels, and read its routes back."""

from dataclasses import replace

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.kernels import records
from corc_core.kernels.changes import mark_stale, refresh_if_stale, sum_length_again
from corc_core.kernels.neighbours import distance_per_time
from corc_core.kernels.records import PlainTours, TabledTours, Tours, as_node, with_rules
from corc_core.kernels.rule_layout import new_rules
from corc_core.kernels.tours import anchor, give_vehicle, link_in
from corc_core.model.problem import TOLERANCE, Problem
from corc_core.model.routes import Routes
from corc_core.model.vehicles import Vehicles
from corc_core.runtime.jit import entry
from corc_core.travel.distances import FEWEST_APPROXIMATED, Rounding
from corc_core.travel.interface import NOWHERE
from corc_core.travel.matrix import MatrixTravel
from corc_core.travel.straight import StraightTravel

# The share of a detour's usual time that is counted on: the road may be a fast one, and waiting may absorb the rest.
DRIVING_SURELY, DURATION_SURELY = 0.7, 0.2
NO_TABLES = np.zeros((1, 1)), np.zeros((0, 0)), np.inf
ROUNDINGS = {
    Rounding.NEAREST: records.NEAREST,
    Rounding.NONE: records.UNROUNDED,
    Rounding.FLOOR: records.FLOOR,
    Rounding.CEIL: records.CEIL,
    Rounding.DIMACS: records.DIMACS,
}


def new_tours(problem: Problem, vehicles: Vehicles, routes: Routes) -> Tours:
    """Route r starts out with vehicle r, and with the stops that `routes` gives that vehicle."""
    return _loaded(_empty_tours(_flattened(problem), vehicles, *_tables(problem)), routes)


def tours_to_search(problem: Problem, routes: Routes) -> Tours:
    """As `new_tours` with the problem's own vehicles, but `TabledTours` if they can be, with no other table made."""
    travel, vehicles = problem.travel, problem.vehicles
    is_plain = not (problem.constrained or vehicles.range_limited) and _cost_alike(vehicles.rate, vehicles.fixed_cost)
    if is_plain and isinstance(travel, MatrixTravel) and problem.customers > FEWEST_APPROXIMATED:
        single = travel.tables(np.float32)[0]
        if single.max() < np.inf:
            tours = _empty_tours(problem, vehicles, *NO_TABLES)
            return _loaded(TabledTours(*tours._replace(single=single)), routes)
    return new_tours(problem, vehicles, routes)


def _empty_tours(problem: Problem, vehicles: Vehicles, matrix: Floats, durations: Floats, no_road: float) -> Tours:
    size, constrained, travel = problem.customers + 1, problem.constrained, problem.travel
    places = np.zeros(size + len(vehicles) * (1 + constrained), records.PLACE)
    places[:size] = _places(problem, problem.places)
    places["demand"][:size], places["service"][:size] = problem.demands, problem.service
    places[size:] = _places(problem, problem.places[:1])
    fleet = np.zeros(len(vehicles), records.VEHICLE)
    fleet["capacity"], fleet["fixed_cost"], fleet["rate"] = vehicles.haul, vehicles.opening_cost, vehicles.rate
    fleet["limit"] = np.minimum(vehicles.limit + TOLERANCE / 2, no_road / 2)
    tours = Tours(
        places=places,
        links=np.zeros(size + len(vehicles), records.CONSTRAINED_LINK if constrained else records.LINK),
        routes=np.zeros(len(vehicles) + 1, records.CONSTRAINED_ROUTE if constrained else records.ROUTE),
        vehicles=fleet,
        matrix=matrix,
        metric=_metric(problem),
        rounding=ROUNDINGS[travel.rounding],
        customers=problem.customers,
        nowhere=len(vehicles),
        symmetric=_is_reversible(problem),
        range_limited=vehicles.range_limited or no_road < np.inf,
        no_road=no_road,
    )
    if constrained:
        fleet["rate"] = _guiding_rates(problem, vehicles)
        terminals = _places(problem, np.column_stack((vehicles.table["start"], vehicles.table["end"])).ravel())
        depots = vehicles.table["depots"][:, : max((vehicles.table["depots"] != NOWHERE).sum(axis=1).max(), 1)]
        depots = _places(problem, depots.ravel()).reshape(depots.shape)
        tours = tours._replace(rules=new_rules(problem, vehicles, terminals, depots, durations, no_road < np.inf))
    return tours


def _loaded(tours: Tours, routes: Routes) -> Tours:
    route_of_stop = routes.each_stop(routes.vehicles).astype(np.int32)
    _load(tours, route_of_stop, routes.stops.astype(np.int32), np.array(routes.reload_marks))
    return tours


def routes_of(tours: Tours) -> Routes:
    """The routes that have stops."""
    used = tours.routes[:-1][tours.routes["stops"][:-1] > 0]
    stops = np.empty(used["stops"].sum(), np.int32)
    _list_stops(Tours(*tours), stops)
    reloads = np.roll(tours.links["reloads"][stops], 1) > 0 if tours.rules and tours.rules.uses.trips else None
    reloads = reloads if reloads is not None and reloads.any() else None
    return Routes(used["vehicle"].astype(np.int32), used["stops"].astype(np.int32), stops, reloads)


def fastest_variant(tours: Tours) -> Tours:
    """The same arrays, as `PlainTours` if they can be."""
    if tours.rules is not None or tours.range_limited or tours.metric != records.PLANE_NEAREST:
        return tours
    return PlainTours(*tours) if _cost_alike(tours.vehicles["rate"], tours.vehicles["fixed_cost"]) else tours


def _cost_alike(rates: Floats, fixed_costs: Floats) -> bool:
    return bool((rates == 1).all() and (fixed_costs == fixed_costs[0]).all())


def _flattened(problem: Problem) -> Problem:
    """A region of the Earth is searched on a map of it, which is quicker, unless a limit needs its legs exact."""
    travel = problem.travel
    if not isinstance(travel, StraightTravel) or problem.constrained or problem.vehicles.range_limited:
        return problem
    return replace(problem, profiles=(travel.on_a_map(),)) if problem.customers > FEWEST_APPROXIMATED else problem


def _guiding_rates(problem: Problem, vehicles: Vehicles) -> Floats:
    """Under rules, a route's `rate` only rules moves out early. So it is what a unit of distance costs at the least."""
    if not (problem.time_binds and vehicles.uses("time_rate", "driving_rate")):
        return vehicles.rate
    per_time = DRIVING_SURELY * vehicles.column("driving_rate") + DURATION_SURELY * vehicles.column("time_rate")
    rates = vehicles.rate + vehicles.column("distance_penalty")
    return rates + per_time / vehicles.column("speed_factor") / (distance_per_time(problem) or np.inf)


def _metric(problem: Problem) -> int:
    travel = problem.travel
    if travel.tabled or travel.points is None:
        return records.MATRIX
    if travel.points.shape[1] == 3:
        return records.SPHERE
    return records.PLANE_NEAREST if travel.rounding == Rounding.NEAREST else records.PLANE


def _is_reversible(problem: Problem) -> bool:
    table = problem.vehicles.table
    ordered = problem.time_binds or problem.vehicles.uses("max_trips", "profile", "depots")
    ordered |= not problem.needs.columns.keys().isdisjoint(("pickups", "pair", "rank", "sequence"))
    return problem.travel.symmetric and not ordered and bool((table["start"] == table["end"]).all())


def _places(problem: Problem, numbers: Ints) -> np.ndarray:
    places, travel = np.zeros(len(numbers), records.PLACE), problem.travel
    places["real"], places["row"] = numbers != NOWHERE, np.maximum(numbers, 0)
    if not travel.tabled and travel.points is not None:
        for axis, values in zip("xyz", travel.points.take(places["row"], axis=0).T, strict=False):
            places[axis] = values
    return places


def _tables(problem: Problem) -> tuple[Floats, Floats, float]:
    """Lengths, durations, and the length that stands for no road: so long that no route without one comes near."""
    if not problem.travel.tabled:
        return NO_TABLES
    tables, no_road = [travel.tables() for travel in problem.profiles], np.inf
    lengths, durations = np.concatenate([own for own, _ in tables]) if tables[1:] else tables[0][0], np.zeros((0, 0))
    if problem.time_binds and any(own is not None for _, own in tables):
        durations = np.concatenate([problem.travel.speed.durations(a) if own is None else own for a, own in tables])
    if lengths.max() == np.inf:
        longest = lengths.max(where=lengths < np.inf, initial=1)
        no_road = float(2 ** np.ceil(np.log2(8 * (longest * len(problem.places) + problem.service.sum()))))
        lengths, durations = np.minimum(lengths, no_road), np.where(durations == np.inf, no_road, durations)
    return np.ascontiguousarray(lengths), np.ascontiguousarray(durations), no_road


@entry
def _load(tours: Tours, route_of_stop: Ints, stops: Ints, reloads: Bools) -> None:
    for node in range(len(tours.links)):
        link = tours.links[node]
        link.before = link.after = link.node = node
        link.route = tours.nowhere if node <= tours.customers else node - tours.customers - 1
    for index in range(tours.nowhere):
        tours.routes[index].vehicle, tours.routes[index].room = index, tours.vehicles[index].capacity
        give_vehicle(tours, index, index)
    tours.routes[tours.nowhere].room = -1
    for index in range(len(stops)):
        last = tours.links[anchor(tours, route_of_stop[index])].before
        link_in(tours, as_node(stops[index]), last)
        _set_reload(tours, last, reloads[index])
    for index in range(tours.nowhere):
        if tours.metric == records.MATRIX:
            sum_length_again(tours, index)
        mark_stale(tours, index)
        refresh_if_stale(tours, index)


def _set_constrained_reload(tours: Tours, node: int, reloads: bool) -> None:
    tours.links[node].reloads = reloads


@with_rules(_set_constrained_reload)
def _set_reload(tours: Tours, node: int, reloads: bool) -> None:
    pass


@entry
def _list_stops(tours: Tours, stops: Ints) -> None:
    count = 0
    for route in range(tours.nowhere):
        node = tours.links[anchor(tours, route)].after
        while node <= tours.customers:
            stops[count], node = node, tours.links[node].after
            count += 1
