"""What one partition holds. Holdings never change, so keeping the best plan means keeping a few references."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.evaluation.measures import Measures, measure
from corc_core.evaluation.phi import Phi, phi_of
from corc_core.evaluation.room import room_left
from corc_core.evaluation.score import Score, required, score
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes

# Times the stops that its vehicles serve, and at the least. An optional stop is quicker to turn down.
REQUIRED_IN_PLAY, OPTIONAL_IN_PLAY = (1.5, 90), (10, 3000)


@dataclass(frozen=True, eq=False)
class Holding:
    """Customers and vehicles go by their numbers in `problem`, the whole instance."""

    problem: Problem
    routes: Routes
    measures: Measures
    unserved: Ints
    spare: Ints

    @classmethod
    def of(cls, problem: Problem, routes: Routes, unserved: Ints, spare: Ints) -> "Holding":
        return cls(problem, routes, measure(problem, routes), unserved, spare)

    @classmethod
    def pooled(cls, holdings: Sequence["Holding"]) -> "Holding":
        return cls(
            holdings[0].problem,
            Routes.joined(holding.routes for holding in holdings),
            Measures.joined(holding.measures for holding in holdings),
            np.concatenate([holding.unserved for holding in holdings]),
            np.concatenate([holding.spare for holding in holdings]),
        )

    def where(self, routes: Bools, unserved: Bools, spare: Bools) -> "Holding":
        measures = self.measures[routes]
        return Holding(self.problem, self.routes.where(routes), measures, self.unserved[unserved], self.spare[spare])

    @cached_property
    def customers(self) -> Ints:
        return np.concatenate((self.routes.stops, self.unserved))

    @cached_property
    def size(self) -> int:
        return len(self.routes.stops) + len(self.unserved)

    @cached_property
    def unserved_in_play(self) -> int:
        """How many of the unserved are worth a slice's attention."""
        if not len(self.routes):
            return len(self.unserved)
        places = len(self.routes.stops) * self.vehicle_count / len(self.routes)
        times, fewest = OPTIONAL_IN_PLAY if self.problem.has_optional_stops else REQUIRED_IN_PLAY
        return min(max(int(times * places), fewest), len(self.unserved))

    @property
    def size_in_play(self) -> int:
        return len(self.routes.stops) + self.unserved_in_play

    @property
    def weights(self) -> Floats:
        """What each route and each unserved stop counts for when it is divided."""
        share = self.unserved_in_play / max(len(self.unserved), 1)
        return np.append(self.routes.sizes, np.full(len(self.unserved), share if share == 1 else share / 10))

    @cached_property
    def vehicles(self) -> Ints:
        return np.append(self.routes.vehicles, self.spare)

    @cached_property
    def vehicle_count(self) -> int:
        return len(self.routes) + len(self.spare)

    @property
    def room(self) -> Ints:
        """The free capacity on each route."""
        return room_left(self.problem, self.routes.vehicles, self.measures.loads)

    @cached_property
    def served_amount(self) -> int:
        return int(self.problem.amounts[self.routes.stops].sum())

    @property
    def missed_demand(self) -> int:
        return int(self.problem.demands[self.unserved].sum())

    @cached_property
    def declines_by_choice(self) -> bool:
        """Whether all whom it leaves out are optional, and it is not for want of room."""
        if required(self.problem, self.unserved).any():
            return False
        has_room = self.phi.largest_free_slot >= max(self.phi.smallest_missed_demand, 1)
        return self.problem.needs.prizes is not None or (self.problem.penalty is not None and has_room)

    @cached_property
    def score(self) -> Score:
        return score(self.problem, self.unserved, float(self.measures.objectives.sum()))

    @cached_property
    def phi(self) -> Phi:
        return phi_of(self.problem, self.routes, self.unserved, self.spare, self.measures.loads)
