"""Compiled handles on the search's moves, one at a time."""

import numpy as np

from corc_core.kernels.records import as_node
from corc_core.runtime.jit import entry
from corc_worker.solvers.sisr.kernels.cycles import transfer_in_cycles
from corc_worker.solvers.sisr.kernels.orders import complete_orders
from corc_worker.solvers.sisr.kernels.recreate import recreate
from corc_worker.solvers.sisr.kernels.reloads import drop_reloads
from corc_worker.solvers.sisr.kernels.ruin import ruin
from corc_worker.solvers.sisr.kernels.state import begin, now, undo, update_routes
from corc_worker.solvers.sisr.kernels.tails import cross_at_gaps
from corc_worker.solvers.sisr.kernels.two_opt import two_opt
from corc_worker.solvers.sisr.kernels.vehicles import swap_at_random, swap_for_cheaper

MOVES = RUIN, DROP_RELOADS, CROSS, SWAP, SWAP_FOR_CHEAPER, RECREATE, TWO_OPT, UNDO = range(8)


@entry
def make(search, move, seed):
    """Returns whether the kernels take the changed routes to be valid."""
    if move == RUIN:
        begin(search)
        ruin(search, as_node(seed))
    elif move == DROP_RELOADS:
        drop_reloads(search)
    elif move == CROSS and now(search).gaps > 1:
        cross_at_gaps(search)
    elif move == SWAP and now(search).touched:
        swap_at_random(search)
    elif move == SWAP_FOR_CHEAPER:
        swap_for_cheaper(search)
    elif move == RECREATE:
        now(search).missed -= 2**62  # Or it would give up at the first required stop that finds no place.
        recreate(search, np.inf, False)
    elif move == TWO_OPT:
        begin(search)
        two_opt(search, as_node(seed), np.inf)
        begin(search)
    elif move == UNDO:
        undo(search)
        begin(search)
    if move in (RUIN, SWAP):
        complete_orders(search)
    return update_routes(search)


@entry
def exchange(search, temperature):
    transfer_in_cycles(search, temperature)
