"""The customer at which each iteration begins its ruin."""

from corc_core.kernels.records import as_node
from corc_core.runtime.jit import inline, step
from corc_worker.solvers.sisr.kernels.state import Search, below, now, uniform
from corc_worker.solvers.sisr.settings import SEEDS


@step
def list_by_patch(search: Search) -> None:
    """Each patch spreads over neighbours from the first customer that is left. `keys` marks those listed."""
    seeds, listed, count = search.seeds, search.keys, 0
    listed[0] = 1
    for first in range(1, len(listed)):
        if listed[first]:
            continue
        seeds[count], listed[first], spread_from = first, 1, count
        count += 1
        while spread_from < count:
            for neighbour in search.neighbours[seeds[spread_from]]:
                if count % SEEDS.patch and not listed[neighbour.node]:
                    seeds[count], listed[neighbour.node] = neighbour.node, 1
                    count += 1
            spread_from += 1


@inline
def next_seed(search: Search) -> int:
    counters = now(search)
    if search.optional_stops and uniform(search) < search.settings.served_seed_rate:
        for _ in range(SEEDS.served_tries):
            seed = as_node(1 + below(search, search.tours.customers))
            if search.absent_slot[seed] < 0:
                return seed
    if counters.absent and uniform(search) < SEEDS.absent_rate:
        seed, rival = search.absent[below(search, counters.absent)], search.absent[below(search, counters.absent)]
        return rival if search.worth[rival].weight > SEEDS.outweighing * search.worth[seed].weight else seed
    counters.cursor += 1
    if counters.cursor % SEEDS.patch == 0 or counters.cursor == len(search.seeds):
        counters.passes += 1
        if counters.passes % search.settings.passes:
            counters.cursor = (counters.cursor - 1) // SEEDS.patch * SEEDS.patch
        elif counters.cursor == len(search.seeds):
            counters.cursor = 0
    return search.seeds[as_node(counters.cursor)]
