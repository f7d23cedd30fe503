"""Lay a partition out for the compiled search."""

import numpy as np

from corc_core.evaluation.legs import to_nearest_start
from corc_core.evaluation.measures import measure
from corc_core.evaluation.score import priorities, prizes, weights
from corc_core.kernels.loading import fastest_variant, tours_to_search
from corc_core.kernels.neighbours import neighbour_table
from corc_core.kernels.records import Tours
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Budget
from corc_core.runtime.jit import Records
from corc_worker.solvers.sisr.kernels.anneal import prepare
from corc_worker.solvers.sisr.kernels.state import (
    COUNTERS,
    LABEL,
    NEIGHBOUR,
    STRING,
    TRANSFER,
    WORTH,
    Search,
    Transfers,
)
from corc_worker.solvers.sisr.settings import (
    ADJUSTMENTS,
    INSERTION,
    LARGE_MOVES,
    NEIGHBOURS,
    SEEDS,
    SIZES,
    TINY_MOVES,
    TRANSFERS,
    Moves,
)


def new_search(problem: Problem, routes: Routes, seed: int, budget: Budget | None = None) -> Search:
    size, vehicles = problem.customers + 1, len(problem.vehicles)
    tours = tours_to_search(problem, routes)
    is_large = is_large_and_simple(problem, budget)
    radial_weight = _radial_weight(problem, routes, seed) if is_large and len(routes) else 1.0
    nearest = neighbour_table(problem, tours if problem.constrained else None, INSERTION.neighbours, radial_weight)
    # Rows have a fixed length; the filler is node 0, which is on no route.
    neighbours = np.zeros((size, INSERTION.neighbours), NEIGHBOUR)
    neighbours["node"][:, : nearest.shape[1]] = nearest
    counters = np.zeros(1, COUNTERS)
    counters["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    counters["cursor"] = counters["random"] % max(problem.customers, 1)
    search = Search(
        tours=tours,
        settings=moves_for(problem, routes, tours, budget),
        mixed_fleet=problem.vehicles.mixed,
        mixed_costs=problem.vehicles.mixed_costs,
        optional_stops=problem.has_optional_stops,
        stop_at_best=problem.customers <= SIZES.tiny,
        counters=counters,
        neighbours=neighbours,
        to_depot=np.minimum(to_nearest_start(problem), tours.no_road),
        worth=_worth(problem),
        seeds=np.zeros(problem.customers, np.uint32),
        positions=np.zeros((size + 3 * vehicles + 4 * INSERTION.neighbours + 80) * problem.constrained, np.uint32),
        candidates=np.zeros((vehicles + 2) * problem.constrained, np.uint32),
        logged=np.empty(16 * (size + vehicles) + 64, tours.links.dtype),
        touched=np.zeros(vehicles + 1, np.uint32),
        saved_routes=np.zeros(vehicles + 1, tours.routes.dtype),
        touched_in=np.zeros(vehicles + 1, np.int64),
        removed=np.zeros(size, np.uint32),
        keys=np.zeros(size),
        gaps=np.zeros(INSERTION.neighbours + 1, np.uint32),
        idle=np.zeros(vehicles + 1, np.uint32),
        absent=np.zeros(size, np.uint32),
        absent_slot=np.full(size, -1, np.int32),
        exchange=new_transfers(tours, is_large),
    )
    prepare(search)
    return search._replace(tours=fastest_variant(tours))


def is_large_and_simple(problem: Problem, budget: Budget | None) -> bool:
    """A part of a large job has its long, full routes, however few of them."""
    fewest = SIZES.part_of_large if budget and budget.of_large_job else SIZES.small
    return problem.customers > fewest and not problem.constrained


def stops_per_route(routes: Routes) -> float:
    return len(routes.stops) / len(routes) if len(routes) else 1.0


def _radial_weight(problem: Problem, routes: Routes, seed: int) -> float:
    out_and_back = problem.distances(0, routes.stops) + problem.distances(routes.stops, 0)
    radial, length = (routes.totals(out_and_back) / routes.sizes).sum(), measure(problem, routes).distances.sum()
    weight = np.interp(radial / (length or np.inf), *NEIGHBOURS.radial_weight) if radial < np.inf else 1
    return (
        min(float(weight * NEIGHBOURS.radial_spread ** np.random.default_rng(seed).uniform(-1, 1)), 1)
        if weight < 1
        else 1
    )


def _worth(problem: Problem) -> Records:
    """A point of priority outweighs all demand. Where the sum would overflow, demand is counted more coarsely."""
    rows, worth = np.arange(problem.customers + 1), np.zeros(problem.customers + 1, WORTH)
    amounts, points = weights(problem, rows), priorities(problem, rows)
    if points.any():
        amounts = -(-amounts // (1 + int(amounts.sum()) * int(points.sum() + 1) // 2**61))
    worth["weight"], worth["prize"] = amounts + points * (amounts.sum() + 1), np.nan_to_num(prizes(problem, rows))
    return worth


def moves_for(problem: Problem, routes: Routes, tours: Tours, budget: Budget | None) -> Moves:
    """How often the search makes each move on this partition."""
    customers, stops, adjust = problem.customers, stops_per_route(routes), ADJUSTMENTS
    if is_large := is_large_and_simple(problem, budget):
        moves = LARGE_MOVES._replace(passes=_passes(customers, budget) if budget else 1)
    elif customers <= SIZES.tiny:
        moves = TINY_MOVES
    else:
        timed = problem.time_binds
        moves = Moves(
            float(np.interp(stops, *(adjust.timed_longest_string if timed else adjust.longest_string))),
            float(np.interp(stops, *(adjust.timed_third_string_rate if timed else adjust.third_string_rate))),
        )
    if customers > SIZES.tiny:
        moves = moves._replace(longest_string=min(moves.longest_string, stops))
        if problem.time_binds and len(routes.stops) == customers:
            moves = moves._replace(far_string_rate=adjust.timed_far_string_rate)
        if problem.needs.prizes is not None:
            moves = moves._replace(served_seed_rate=adjust.served_seed_rate, opening_rate=adjust.opening_rate)
        if not problem.travel.metric and (tours.range_limited or problem.time_binds):
            moves = moves._replace(relaxation_rate=adjust.relaxation_rate)
    if tours.no_road < np.inf and not problem.time_binds:
        moves = moves._replace(relaxation_rate=adjust.closed_relaxation_rate)
    if is_large or customers > SIZES.small:
        return moves._replace(far_string_rate=0.0, route_ends_rate=adjust.large_route_ends_rate)
    scanned = adjust.constrained_positions_scanned if problem.constrained else adjust.positions_scanned
    return moves._replace(scan_all_rate=min(scanned / customers, adjust.most_scan_all_rate))


def _passes(customers: int, budget: Budget) -> int:
    in_slice = (budget.iterations or budget.seconds * SEEDS.iterations_a_second) / customers
    in_cooling = budget.seconds_per_customer * SEEDS.iterations_a_second
    return max(int(min(in_slice / SEEDS.visits_a_slice, in_cooling / SEEDS.visits_a_cooling, SEEDS.most_passes)), 1)


def new_transfers(tours: Tours, wanted: bool) -> Transfers:
    """Cyclic transfers that are not `wanted` never come due."""
    used = tours.routes[tours.routes["stops"] > 0]
    customers, routes = tours.customers * wanted, len(tours.routes) * wanted
    stops, room = (float(np.median(used[name])) if len(used) else 0.0 for name in ("stops", "room"))
    return Transfers(
        interval=int(np.interp(stops, *TRANSFERS.interval) * customers) if wanted else np.iinfo(np.int64).max,
        classes_per_load=1 / (1 + max(room, 0)),
        strings=np.zeros(2 * TRANSFERS.longest_string, STRING),
        transfers=np.empty(TRANSFERS.most_a_customer * customers + 1, TRANSFER),
        slots=np.zeros(TRANSFERS.slots, np.uint32),
        chains=np.zeros(TRANSFERS.load_classes, np.int32),
        labels=np.zeros(routes, LABEL),
        queue=np.zeros(routes, np.uint32),
        spent=np.zeros(len(tours.links) * wanted, bool),
    )
