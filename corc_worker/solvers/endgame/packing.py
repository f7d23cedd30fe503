"""Whole loadings from the relaxation, by diving; and proofs of how much a fleet can carry."""

import numpy as np

from corc_core.protocol.messages import Packing
from corc_worker.solvers.endgame.exact import is_small, pack_exactly
from corc_worker.solvers.endgame.patterns import Pattern, Relaxation, after_loading, carried, relax, total_demand
from corc_worker.solvers.stopwatch import Stopwatch

MOST_DISTINCT_DEMANDS = 1000
ROUNDINGS_TRIED = 5


def servable_demand(packing: Packing, stopwatch: Stopwatch) -> int:
    """A proved bound. It is the whole demand where nothing lower could be shown."""
    if not 0 < len(packing.demands) <= MOST_DISTINCT_DEMANDS:
        return total_demand(packing)
    bound = relax(packing, [], stopwatch, optimistic=True).bound
    return min(bound, pack_exactly(packing, stopwatch)[1]) if is_small(packing) else bound


def dive(packing: Packing, relaxation: Relaxation, random: np.random.Generator, stopwatch: Stopwatch) -> list[Pattern]:
    """Fix the whole loadings of the relaxation, or else round one up, and relax the rest again.

    If that falls short of the bound, CP-SAT tries again from the first point at which the rest was small.
    """
    fixed: list[Pattern] = []
    problem, bound, small_rest = packing, relaxation.bound, None
    while packing.demand_counts.any() and packing.capacity_counts.any() and stopwatch.left:
        if small_rest is None and is_small(packing):
            small_rest = (list(fixed), packing)
        whole = np.repeat(np.arange(len(relaxation.amounts)), np.floor(relaxation.amounts + 1e-6).astype(int)).tolist()
        if whole:
            for index in whole:
                fixed.append(relaxation.patterns[index])
                packing = after_loading(packing, fixed[-1])
            relaxation = relax(packing, relaxation.patterns, stopwatch)
        elif relaxation.amounts.any():
            pattern, relaxation = _round_one_up(packing, relaxation, random, stopwatch)
            fixed.append(pattern)
            packing = after_loading(packing, pattern)
        else:
            break
    if small_rest and carried(problem, fixed) < bound:
        exact = small_rest[0] + pack_exactly(small_rest[1], stopwatch)[0]
        return max(fixed, exact, key=lambda patterns: carried(problem, patterns))
    return fixed


def _round_one_up(
    packing: Packing, relaxation: Relaxation, random: np.random.Generator, stopwatch: Stopwatch
) -> tuple[Pattern, Relaxation]:
    """The first of the likeliest patterns that costs the bound nothing, or else the one that costs it least."""
    likeliest = np.argsort(-relaxation.amounts * random.uniform(0.8, 1, len(relaxation.amounts)))[:ROUNDINGS_TRIED]
    trials = []
    for index in likeliest[relaxation.amounts[likeliest] > 0].tolist():
        pattern = relaxation.patterns[index]
        rest = relax(after_loading(packing, pattern), relaxation.patterns, stopwatch)
        trials.append((carried(packing, [pattern]) + rest.bound, pattern, rest))
        if trials[-1][0] >= relaxation.bound:
            break
    return max(trials, key=lambda trial: trial[0])[1:]
