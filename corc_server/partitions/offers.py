"""What a slice is offered of a partition's spare vehicles and unserved stops. Those that it cannot use only slow it."""

from functools import cached_property
from typing import Any

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.evaluation.score import priorities
from corc_server.partitions.holding import Holding

# The unserved stops that count as near each served one, and near the first depot.
NEAR_A_STOP, NEAR_THE_DEPOT = 12, 0.5


def offer_spare(holding: Holding, unserved: int) -> tuple[Ints, Ints]:
    """Those offered, and the rest. An unlimited fleet has thousands in each partition."""
    fleet, spare = holding.problem.vehicles, holding.spare
    wanted = len(spare) if (fleet.table["route_penalty"] < 0).any() else unserved + len(holding.routes) // 16 + 4
    if len(fleet.table) == 1:
        return spare[:wanted], spare[wanted:]
    chosen = fleet[spare].first_of_each_kind(wanted)
    return spare[chosen], np.delete(spare, chosen)


class Shortlists:
    """Where far more is asked than the fleet can do, each slice sees another sample of what is left out."""

    def __init__(self, layout: Floats, seed: int) -> None:
        self._layout, self._random = layout, np.random.default_rng(seed)

    def offer(self, holding: Holding) -> tuple[Ints, Ints]:
        """Those offered, and the rest. Of those offered, the most important, the nearest and any take a third each."""
        problem, unserved, count = holding.problem, holding.unserved, holding.unserved_in_play
        if count == len(unserved):
            return unserved, unserved[:0]
        near = np.zeros(len(self._layout), np.bool_)
        near[self._tree.query(self._layout[holding.routes.stops], NEAR_A_STOP)[1]] = True
        near[self._tree.query(self._layout[0], min(int(NEAR_THE_DEPOT * count), len(near)))[1]] = True
        worth = priorities(problem, unserved) if problem.needs.prizes is None else problem.needs.prizes[unserved]
        worth = np.nan_to_num(worth / max(np.ptp(np.nan_to_num(worth)), 1e-9) * 100, nan=1e9)
        chosen = np.zeros(len(unserved), np.bool_)
        for merit in (worth if np.ptp(worth) else near[unserved], near[unserved], 0):
            keys = np.where(chosen, np.inf, -self._random.random(len(unserved)) - merit)
            chosen[np.argpartition(keys, count // 3)[: count // 3]] = True
        chosen = problem.orders.together(unserved, chosen)
        return unserved[chosen], unserved[~chosen]

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import cKDTree  # Slow to import.

        return cKDTree(self._layout + self._random.normal(0, 1e-6, self._layout.shape), balanced_tree=False)
