"""What is proved about who can be served."""

from dataclasses import dataclass

import numpy as np

from corc_core.arrays import Ints
from corc_core.evaluation.bounds import Obstacle, Obstacles, find_obstacles
from corc_core.evaluation.score import score
from corc_core.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Prospects:
    """Demands are in the problem's whole units, and of the first kind of load."""

    problem: Problem
    obstacles: Obstacles
    hopeless: Ints  # the stops that no route can serve
    missed: int  # what leaving those out adds to a score
    demand: int  # of everyone else
    capacity: int
    servable: int  # a proved bound; a worker's proof may lower it

    @classmethod
    def of(cls, problem: Problem) -> "Prospects":
        obstacles = find_obstacles(problem)
        blocked = obstacles.kinds != Obstacle.NONE
        hopeless = np.flatnonzero(problem.orders.together(np.arange(len(blocked)), blocked))
        demand = int(problem.demands.sum() - problem.demands[hopeless].sum())
        capacity = int(min(problem.vehicles.haul.sum(dtype=np.float64), 2.0**62))
        missed = score(problem, hopeless, 0).missed
        return cls(problem, obstacles, hopeless, missed, demand, capacity, min(demand, capacity))

    @property
    def demand_decides(self) -> bool:
        """Whether no plan is better served than one that serves the most demand."""
        needs = self.problem.needs
        return self.only_delivers and needs.priorities is None and needs.prizes is None and not self.problem.count_stops

    @property
    def only_delivers(self) -> bool:
        return self.problem.needs.pickups is None and self.problem.needs.carried is None
