"""First routes for customers who have none: savings, then filling the vehicles, then forcing in the rest."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from corc_core.arrays import Ints, group_by
from corc_core.construction import constrained
from corc_core.construction.all_vehicles import open_required_routes
from corc_core.construction.bundles import bundle
from corc_core.construction.deadline import NO_DEADLINE, Deadline, start_deadline
from corc_core.construction.kernels.fill import Filling, fill_routes
from corc_core.construction.kernels.leftovers import insert_leftovers
from corc_core.construction.savings import first_neighbours, savings_chains
from corc_core.evaluation.legs import to_nearest_start
from corc_core.evaluation.room import stops_within_reach
from corc_core.evaluation.score import priorities, required, score_of
from corc_core.kernels.loading import new_tours, routes_of
from corc_core.kernels.neighbours import neighbour_table
from corc_core.model.instance import Instance
from corc_core.model.problem import Problem, rows_of_part
from corc_core.model.routes import Routes
from corc_core.model.synthetic import generate
from corc_core.runtime.compile_cache import compile_once

NEIGHBOURS = 24
# Times as many stops as the fleet can serve: those that it chooses from, and those beyond which no other way is tried.
SHORTLIST, OVERSUBSCRIBED = 1.15, 3
FEWEST_SHORTLISTED, MOST_TIERS = 20, 6


def complete(problem: Problem, routes: Routes, wanted: Ints | None = None, timeout: float = math.inf) -> Routes:
    """`routes`, with as many more customers served as a quick construction manages; only `wanted` ones, if given.

    Under rules it stops adding customers after `timeout` seconds.
    """
    with start_deadline(timeout if problem.constrained else math.inf, problem.customers) as deadline:
        return open_required_routes(problem, _add_customers(problem, routes, deadline, wanted))


def _add_customers(problem: Problem, routes: Routes, deadline: Deadline, wanted: Ints | None = None) -> Routes:
    if problem.depots > 1 or (wanted is not None and len(wanted) + len(routes.stops) < problem.customers):
        customers = np.concatenate((routes.stops, problem.unserved(routes) if wanted is None else wanted))
        vehicles, local = np.arange(len(problem.vehicles)), replace(routes, stops=np.arange(len(routes.stops)) + 1)
        built = _add_customers(problem.part(customers, vehicles), local, deadline)
        return built.renumbered(rows_of_part(customers), vehicles)
    if problem.bundles_orders and len(routes.stops) < problem.customers and len(problem.vehicles):
        bundles = bundle(problem, routes)
        routes = bundles.unbundled(_complete(bundles.problem, bundles.routes, deadline))
    return _complete(problem, routes, deadline)


def _complete(problem: Problem, routes: Routes, deadline: Deadline) -> Routes:
    """Where not everyone fits, a first plan is also made from the most important and the nearest."""
    if len(routes) or not (problem.customers and len(problem.vehicles)):
        return _serve(problem, routes, deadline)
    reach = stops_within_reach(problem)
    if max(reach, FEWEST_SHORTLISTED) * OVERSUBSCRIBED < problem.customers:
        return _best_first(problem, reach, deadline)
    routes, differ = _serve(problem, routes, deadline), len(_tiers(problem)) > 1
    if deadline.expired[0] or len(routes.stops) >= problem.customers * (1 if differ else 1 / SHORTLIST**2):
        return routes
    return min(routes, _best_first(problem, len(routes.stops), deadline), key=partial(score_of, problem))


def _best_first(problem: Problem, reach: float, deadline: Deadline) -> Routes:
    """Tier by tier, from as many of the nearest as the fleet can about serve."""
    routes, distances = Routes.empty(), to_nearest_start(problem)
    for tier in _tiers(problem):
        nearest = distances[tier].argsort().argsort() < max(SHORTLIST * reach - len(routes.stops), FEWEST_SHORTLISTED)
        stops = np.append(routes.stops, tier[problem.orders.together(tier, nearest)])
        part = problem.part(stops, vehicles := np.arange(len(problem.vehicles)))
        local = replace(routes, stops=np.arange(len(routes.stops)) + 1)
        build = _complete if len(stops) < problem.customers else _serve
        routes = build(part, local, deadline).renumbered(rows_of_part(stops), vehicles)
    return routes


def _tiers(problem: Problem) -> list[Ints]:
    """The customers by falling priority, and then the optional ones."""
    rows = problem.customer_rows
    if problem.needs.priorities is None and problem.needs.prizes is None:
        return [rows]
    worth = problem.orders.together(rows, priorities(problem, rows) + required(problem, rows))
    levels, ranks = np.unique(-worth, return_inverse=True)
    return [rows[own] for own in group_by(ranks * min(len(levels), MOST_TIERS) // len(levels), 1)]


def _serve(problem: Problem, routes: Routes, deadline: Deadline = NO_DEADLINE) -> Routes:
    waiting = problem.unserved(routes)
    if len(problem.vehicles) and (tied := constrained.is_tied(problem, waiting)).any():
        routes = constrained.insert(problem, routes, _in_spatial_order(problem, waiting[tied]), deadline)
        waiting = waiting[~tied]
    spare = problem.spare_vehicles(routes)
    if len(waiting) and len(spare):
        waiting = _in_spatial_order(
            problem, waiting[problem.demands[waiting] <= problem.vehicles.capacity[spare].max()]
        )
        if len(waiting):
            part = problem.part(waiting, spare)
            built = constrained.build(part, deadline) if part.constrained else _build(part)
            routes = Routes.joined([routes, built.renumbered(rows_of_part(waiting), spare)])
    return force_in(problem, routes, deadline)


def force_in(problem: Problem, routes: Routes, deadline: Deadline = NO_DEADLINE) -> Routes:
    """`routes`, with each unserved customer put wherever there is room."""
    waiting = problem.unserved(routes)
    if not len(waiting) or not len(problem.vehicles):
        return routes
    if problem.constrained:
        return constrained.insert(problem, routes, waiting, deadline)
    tours = new_tours(problem, problem.vehicles, routes)
    room = tours.routes["room"]
    waiting = waiting[problem.demands[waiting] <= room.max()]
    if not len(waiting):
        return routes
    waiting = waiting[np.argsort(-problem.demands[waiting], kind="stable")]
    insert_leftovers(tours, waiting, np.flatnonzero(room >= problem.demands[waiting[-1]]))
    return routes_of(tours)


def warm_up() -> None:
    """Compile construction, or load it from the cache."""
    problem = generate(8, 2).problem
    compile_once("construction", lambda: complete(problem, force_in(problem, Routes.empty()).where(np.arange(2) < 1)))


def warm_up_savings() -> None:
    """All of that but filling the vehicles, so that two processes can share the work."""
    problem = generate(8, 2).problem
    force_in(problem, Routes.empty())
    savings_chains(problem, neighbour_table(problem, None, NEIGHBOURS))


def warm_up_rules() -> None:
    """Construction for problems with rules."""
    problem = replace(with_a_rule(generate(8, 2)), together=["", "a", "a", *[""] * 6]).problem
    compile_once("constrained-construction", lambda: _serve(problem, Routes.empty()))


def with_a_rule(instance: Instance) -> Instance:
    """The same instance, for the constrained kernels."""
    return replace(instance, windows=np.tile((0, 1e9), (len(instance.demands), 1)))


def _build(problem: Problem) -> Routes:
    neighbours = neighbour_table(problem, None, first_neighbours(problem, NEIGHBOURS))
    chains = savings_chains(problem, neighbours)
    # Each chain rides a stand-in until its turn comes. The real vehicles follow the stand-ins in the table.
    fleet = problem.vehicles.first_of_each_kind(len(chains))
    tours = new_tours(problem, problem.vehicles[np.concatenate((np.full(len(chains), fleet[-1]), fleet))], chains)
    reach = chains.totals(problem.distances(0, chains.stops)) / chains.sizes
    filling = Filling(
        order=np.argsort(-reach, kind="stable"),
        settled=np.arange(len(tours.routes)) >= len(chains),
        neighbours=neighbours,
        positions=np.zeros(0, np.uint32),
        fleet=len(chains) + np.arange(len(fleet)),
        capacities=problem.vehicles.capacity[fleet],
        next_free=np.arange(len(fleet) + 1),
    )
    fill_routes(tours, filling)
    built = routes_of(tours)
    return Routes(fleet[built.vehicles - len(chains)], built.sizes, built.stops)


def _in_spatial_order(problem: Problem, customers: Ints) -> Ints:
    """Neighbours on the map become neighbours in memory, which makes large instances several times faster."""
    points = problem.travel.points
    if points is None or len(customers) < 2:
        return customers
    x, y = points[problem.places[customers], :2].T
    width = int(16 * np.sqrt(len(customers)))
    strips = np.split(np.argsort(x), range(width, len(customers), width))
    return customers[np.concatenate([strip[np.argsort(y[strip], kind="stable")] for strip in strips])]
