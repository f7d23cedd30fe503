"""First routes under rules: savings on stand-in vehicles, booking real ones, then inserting whoever is left."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corc_core.arrays import Bools, Ints
from corc_core.construction.deadline import Deadline
from corc_core.construction.kernels.constrained import (
    book_vehicles,
    insert_each,
    join_routes,
    list_constrained_savings,
    start_single_routes,
)
from corc_core.construction.kernels.fill import Filling, fill_constrained_routes
from corc_core.construction.kernels.orders import insert_orders
from corc_core.construction.savings import END_NEIGHBOURS, best_first, leg_weight
from corc_core.evaluation.score import priorities, prizes
from corc_core.evaluation.trimming import cut_to_fit
from corc_core.kernels.loading import new_tours, routes_of
from corc_core.kernels.neighbours import neighbour_table
from corc_core.kernels.records import Tours
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.model.vehicles import Vehicles
from corc_core.travel.neighbours import nearest_neighbours

NEIGHBOURS, ORDER_NEIGHBOURS = 20, 16
TIES = ("order", "pin", "preferred", "rank", "sequence", "aboard")
# Up to the first, the variants are compared on all customers; beyond, on the second many, who lie near each other.
COMPARED_WHOLE, SAMPLE = 40_000, 12_000
# Of a usual window's width: the most freedom in time that a first join may cost.
FIRST_GAP = 0.5
# Filling takes time in proportion to the square of a route's stops, and saves nothing on routes with more than these.
MAX_FILLED_STOPS = 1000
# No further variant is tried once this fraction of the time for construction has elapsed.
VARIANTS_TIME_FRACTION = 0.3


class Variant(NamedTuple):
    """Both steps save routes, which pays where routes are long or the depot is far, and costs where they are not."""

    gap: float  # stops with alike windows join first, since a short chain from early to late can grow at neither end
    fills: bool


def build(problem: Problem, deadline: Deadline) -> Routes:
    """Routes for a partition that has none, by the variant that suits it best."""
    problem = _punctual(problem)
    fills = (False,) if problem.vehicles.uses("max_trips") else (False, True)
    variants = [Variant(gap, fill) for gap in _gaps(problem) for fill in fills]
    whole = problem.customers <= COMPARED_WHOLE
    sample = problem if whole else problem.part(problem.customer_rows[-SAMPLE:], np.arange(len(problem.vehicles)))
    tried: dict[Variant, Tours] = {}
    for variant in variants:
        is_too_long = variant.fills and any(each.routes["stops"].max() > MAX_FILLED_STOPS for each in tried.values())
        if not tried or not (is_too_long or deadline.elapsed_fraction > VARIANTS_TIME_FRACTION):
            tried[variant] = _construct(sample, variant, deadline)
    best = min(tried, key=lambda variant: (-tried[variant].routes["stops"].sum(), tried[variant].routes["cost"].sum()))
    built = routes_of(tried[best] if whole else _construct(problem, best, deadline))
    built = replace(built, vehicles=_one_each(problem.vehicles, built.vehicles))
    return cut_to_fit(problem, built) if problem.schedules_approximately else built


def _construct(problem: Problem, variant: Variant, deadline: Deadline) -> Tours:
    """Each route's `vehicle` is a kind, of which the fleet has enough."""
    fleet, kinds = problem.vehicles, len(problem.vehicles.table)
    stand_ins = Vehicles(fleet.table, np.arange(max(problem.customers, kinds)) % kinds)
    tours, available = new_tours(problem, stand_ins, Routes.empty()), np.bincount(fleet.kinds, minlength=kinds)
    start_single_routes(tours, available)
    neighbours = neighbour_table(problem, tours, NEIGHBOURS)
    for gap in dict.fromkeys((variant.gap, np.inf)):
        _join(problem, tours, neighbours, gap, deadline)
        for _ in range(2):
            _join(problem, tours, _open_ends(problem, tours), gap, deadline)
    if variant.fills:
        used = np.flatnonzero(tours.routes["stops"])
        starts = tours.links[problem.customers + 1 + used]
        order = used[np.argsort(-starts["leg"] - tours.links["leg"][starts["before"]], kind="stable")]
        settled, unused = np.arange(len(tours.routes)) == tours.nowhere, np.zeros(0, np.int64)
        positions = np.zeros(problem.customers + 1, np.uint32)
        fill_constrained_routes(tours, Filling(order, settled, neighbours, positions, unused, unused, unused))
    sizes = tours.routes["stops"][:-1]
    book_vehicles(tours, np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)], available)
    return tours


def is_tied(problem: Problem, stops: Ints) -> Bools:
    """Whether each depends on other stops or on a certain vehicle, which savings cannot heed."""
    columns = [column for name, column in problem.needs.columns.items() if name in TIES]
    return np.any([np.zeros(len(stops)), *(column[stops] for column in columns)], axis=0)


def insert(problem: Problem, routes: Routes, waiting: Ints, deadline: Deadline) -> Routes:
    """`routes`, with each of `waiting` put wherever it can go. The most important choose first."""
    spare, needs = problem.spare_vehicles(routes), problem.needs
    vehicles = np.concatenate((routes.vehicles, spare[problem.vehicles[spare].first_of_each_kind(len(waiting))]))
    tours = new_tours(problem, problem.vehicles[vehicles], replace(routes, vehicles=np.arange(len(routes))))
    worth = np.nan_to_num(prizes(problem, waiting), nan=np.inf)
    ranks, tied = -problem.orders.together(waiting, priorities(problem, waiting)), is_tied(problem, waiting)
    if tied.any():
        stops = tours.rules.stops[waiting]
        order = np.lexsort((stops["rank"], stops["preferred"] == 0, stops["pin"] == 0, -worth, ranks))
        order = order[(tied & (stops["leads"] | (stops["order"] == 0)))[order]]
        ends = (waiting[order], np.where(stops["partner"], stops["partner"], waiting)[order])
        nearest = np.hstack(
            [_nearest(problem, each, ORDER_NEIGHBOURS) for each in ends[: 1 + (needs.pair is not None)]]
        )
        totals = np.bincount(problem.orders.numbers[waiting], worth)[problem.orders.numbers[waiting]]
        insert_orders(tours, waiting[order], nearest, totals[order], deadline.expired)
    order = np.lexsort((-problem.demands[waiting], -worth, ranks))
    order = order[~tied[order]]
    insert_each(
        tours, waiting[order], _nearest(problem, waiting[order], END_NEIGHBOURS), worth[order], deadline.expired
    )
    filled = routes_of(tours)
    filled = replace(filled, vehicles=vehicles[filled.vehicles])
    # Taking half an order off again may leave a reload behind.
    return (
        cut_to_fit(problem, filled)
        if problem.schedules_approximately or (tied.any() and filled.reloads is not None)
        else filled
    )


def _nearest(problem: Problem, stops: Ints, count: int) -> Ints:
    return nearest_neighbours(problem.travel, problem.places, stops.astype(np.int32), count, problem.customer_rows)


def _punctual(problem: Problem) -> Problem:
    """Savings heed no price, and would take all the lateness and overtime that is allowed."""
    needs, table = problem.needs, problem.vehicles.table.copy()
    for limit, since in (("latest", "overtime_from"), ("max_duration", "overtime_after")):
        table[limit] = np.minimum(table[limit], table[since])
    if needs.due is not None and needs.windows is not None:
        windows = np.minimum(needs.windows, needs.due[:, None, None])
        needs = replace(needs, windows=windows, due=None, late_cost=None, late_penalty=None)
    return replace(problem, needs=needs, vehicles=replace(problem.vehicles, table=table))


def _gaps(problem: Problem) -> list[float]:
    windows = problem.needs.windows
    widths = np.empty(0) if windows is None else windows[1:, 0, 1] - windows[1:, 0, 0]
    usual = [float(np.quantile(widths[np.isfinite(widths)], 0.25))] if np.isfinite(widths).any() else []
    return [np.inf, *(FIRST_GAP * width for width in usual)]


def _join(problem: Problem, tours: Tours, neighbours: Ints, gap: float, deadline: Deadline) -> None:
    savings = np.zeros(neighbours.shape, np.float32)
    list_constrained_savings(tours, neighbours, leg_weight(problem), gap, savings)
    pairs = best_first(savings.ravel())
    join_routes(tours, pairs // max(neighbours.shape[1], 1), neighbours.ravel()[pairs], deadline.expired)


def _open_ends(problem: Problem, tours: Tours) -> Ints:
    """Chains hemmed in by full ones get another chance: the nearest first stops to each last one."""
    links, rows = tours.links[1 : problem.customers + 1], problem.customer_rows
    lasts, firsts = rows[links["after"] > problem.customers], rows[links["before"] > problem.customers]
    nearest = nearest_neighbours(problem.travel, problem.places, lasts, END_NEIGHBOURS, firsts)
    table = np.zeros((problem.customers + 1, nearest.shape[1]), np.int32)
    table[lasts] = nearest
    return table


def _one_each(fleet: Vehicles, kinds: Ints) -> Ints:
    """A different vehicle for each entry, of its kind."""
    by_kind, order = np.argsort(fleet.kinds, kind="stable"), np.argsort(kinds, kind="stable")
    wanted, vehicles = kinds[order], np.empty(len(kinds), np.int32)
    ranks = np.arange(len(kinds)) - np.searchsorted(wanted, wanted)
    vehicles[order] = by_kind[np.searchsorted(fleet.kinds[by_kind], wanted) + ranks]
    return vehicles
