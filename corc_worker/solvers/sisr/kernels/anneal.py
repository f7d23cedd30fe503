"""The search loop: ruin, recreate, and accept by simulated annealing."""

import numpy as np

from corc_core.kernels.legs import distance
from corc_core.kernels.records import as_node, is_constrained, is_plain, with_rules
from corc_core.runtime.jit import entry, inline, step
from corc_worker.solvers.sisr.kernels.cycles import transfer_in_cycles
from corc_worker.solvers.sisr.kernels.orders import complete_orders
from corc_worker.solvers.sisr.kernels.recreate import recreate
from corc_worker.solvers.sisr.kernels.reloads import drop_reloads
from corc_worker.solvers.sisr.kernels.ruin import ruin
from corc_worker.solvers.sisr.kernels.seeds import list_by_patch, next_seed
from corc_worker.solvers.sisr.kernels.state import (
    Search,
    begin,
    keep,
    list_idle_routes,
    now,
    undo,
    uniform,
    update_absent,
    update_routes,
)
from corc_worker.solvers.sisr.kernels.tails import cross_at_gaps
from corc_worker.solvers.sisr.kernels.two_opt import two_opt
from corc_worker.solvers.sisr.kernels.vehicles import swap_at_random, swap_for_cheaper
from corc_worker.solvers.sisr.settings import VEHICLE_SWAPS


@entry
def prepare(search: Search) -> None:
    for customer in range(1, search.tours.customers + 1):
        update_absent(search, as_node(customer))
        for neighbour in search.neighbours[customer]:
            neighbour.distance = distance(search.tours, customer, neighbour.node)
    list_idle_routes(search)
    list_by_patch(search)


@entry
def anneal(search: Search, iterations: int, temperature: float) -> int:
    """Returns how many it did: fewer, and negated, if it stopped at a new best plan."""
    return _iterate(search, iterations, temperature)


@step
def _iterate(search: Search, iterations: int, temperature: float) -> int:
    counters = now(search)
    for done in range(1, iterations + 1):
        seed = next_seed(search)
        threshold = -temperature * np.log(uniform(search))
        begin(search)
        if _ruin_and_recreate(search, seed, threshold):
            keep(search)
        else:
            undo(search)
        two_opt(search, seed, threshold)
        if counters.iteration - counters.transferred_in > search.exchange.interval:
            transfer_in_cycles(search, temperature)
            counters.transferred_in = counters.iteration
        if search.stop_at_best and (counters.missed_above_best, counters.above_best) < (0, -1e-9):
            counters.missed_above_best, counters.above_best = 0, 0.0
            return -done
    return iterations


@inline
def _ruin_and_recreate(search: Search, seed: int, threshold: float) -> bool:
    """Whether the outcome is to be kept."""
    tours, settings, counters = search.tours, search.settings, now(search)
    relaxed = not is_plain(tours) and settings.relaxation_rate > 0 and uniform(search) < settings.relaxation_rate
    ruin(search, seed)
    drop_reloads(search)
    complete_orders(search)
    broken = not update_routes(search)
    if counters.gaps > 1 and uniform(search) < settings.cross_rate:
        cross_at_gaps(search)
    if search.mixed_fleet and counters.touched and uniform(search) < VEHICLE_SWAPS.rate:
        swap_at_random(search)
        complete_orders(search)
    if not update_routes(search):
        if not (broken or relaxed or tours.no_road < np.inf):
            return False
        broken = True
    # A cheaper vehicle, or mending a broken route, may yet pay for the insertions.
    mixed_costs = not is_plain(tours) and not is_constrained(tours) and search.mixed_costs
    completes = (mixed_costs and uniform(search) < settings.completion_rate) or broken
    completes |= relaxed and (tours.no_road == np.inf or settings.random_position_rate > 0)
    if not recreate(search, np.inf if completes else threshold, relaxed):
        return False
    if mixed_costs:
        _swap_for_cheaper(search)
    return update_routes(search) and (counters.missed < 0 or counters.change < threshold)


@with_rules(lambda search: None)
def _swap_for_cheaper(search: Search) -> None:
    """Under rules only the scheduler can tell what a route costs on another vehicle, so swaps are left to chance."""
    swap_for_cheaper(search)
