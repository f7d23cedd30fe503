"""Keeps the best plan seen, while annealing lets the current one get worse."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from corc_core.evaluation.score import Score
from corc_core.evaluation.vehicle_matching import keep_vehicles
from corc_core.jobs.plan import Milestone
from corc_core.model.instance import Instance
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_server.partitions.holding import Holding

MOST_MILESTONES = 1000


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Every partition at one moment. The ledger has verified each, and they share no customer or vehicle."""

    problem: Problem
    holdings: tuple[Holding, ...]

    @cached_property
    def score(self) -> Score:
        missed, costs = zip((0, 0.0), *map(attrgetter("score"), self.holdings), strict=True)
        return Score(sum(missed), sum(costs))

    @cached_property
    def served(self) -> int:
        return sum(len(holding.routes.stops) for holding in self.holdings)

    @cached_property
    def served_demand(self) -> int:
        return sum(holding.served_amount for holding in self.holdings)

    @cached_property
    def distance(self) -> float:
        return sum(float(holding.measures.distances.sum()) for holding in self.holdings)

    @cached_property
    def cost(self) -> float:
        return sum(float(holding.measures.costs.sum()) for holding in self.holdings)

    @cached_property
    def vehicles_used(self) -> int:
        return sum(holding.phi.routes for holding in self.holdings)

    def routes(self, instance: Instance, earlier: Routes | None = None) -> Routes:
        """In the order of their vehicles: those that they had `earlier`, or else the first of each type."""
        routes = Routes.joined(holding.routes for holding in self.holdings)
        if earlier is not None and len(earlier):
            return keep_vehicles(self.problem, routes, earlier)
        if instance.vehicle or instance.preferred_vehicle or instance.excluded_vehicle:
            return _in_order(routes)
        return _in_order(replace(routes, vehicles=instance.terminals.first_alike(routes.vehicles)))


def _in_order(routes: Routes) -> Routes:
    return routes.picked(np.argsort(routes.vehicles, kind="stable"))


class Assembler:
    def __init__(
        self, problem: Problem, history: Iterable[Milestone] = (), seconds_to_full: float | None = None
    ) -> None:
        self.problem = problem
        self.best: Snapshot | None = None
        self.history = list(history)
        self.seconds_to_full = seconds_to_full
        self._total_demand = int(problem.amounts.sum())
        self._spacing = 0.1

    @property
    def missed_demand_percent(self) -> float:
        served = self.best.served_demand if self.best else 0
        return 100 * (self._total_demand - served) / max(self._total_demand, 1)

    def offer(self, holdings: Iterable[Holding], seconds: float) -> bool:
        """Whether this is a new best plan."""
        snapshot = Snapshot(self.problem, tuple(holdings))
        if self.best and snapshot.score >= (
            self.best.score.missed,
            self.best.score.cost - 1e-12 * abs(self.best.score.cost),
        ):
            return False
        self.best = snapshot
        if snapshot.served < self.problem.customers:
            self.seconds_to_full = None
        elif self.seconds_to_full is None:
            self.seconds_to_full = seconds
        self._record(Milestone(seconds, snapshot.cost, 100 - self.missed_demand_percent))
        return True

    def _record(self, milestone: Milestone) -> None:
        if len(self.history) > 1 and self.history[-1].seconds - self.history[-2].seconds < self._spacing:
            self.history.pop()
        self.history.append(milestone)
        if len(self.history) > MOST_MILESTONES:
            self.history, self._spacing = [*self.history[:-1:2], milestone], 2 * milestone.seconds / MOST_MILESTONES
