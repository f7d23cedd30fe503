"""What a plan keeps once its day has begun: times that no longer follow from its routes alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from corc_core.evaluation.measures import Measures, route_costs
from corc_core.evaluation.rules import list_long_rides
from corc_core.evaluation.timetable import Timetable
from corc_core.jobs.history import Transfer
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes


@dataclass(frozen=True, eq=False)
class RunningDay:
    """`days` has a timetable for each of the plan's routes, as it stood `at` the last replanning."""

    at: float
    days: Sequence[Timetable]
    transfers: tuple[Transfer, ...] = ()

    def measured(self, problem: Problem, routes: Routes, usual: Measures) -> Measures:
        """The routes' measures, with these times in place of the best ones."""
        vehicles, rates = problem.vehicles[routes.vehicles], problem.needs.late_cost
        figures = [
            (day.finish - day.departure, day.driving, day.overtime, _is_on_time(problem, day)) for day in self.days
        ]
        durations, driving, overtime, on_time = np.array(figures, np.float64).reshape(-1, 4).T
        costs = route_costs(vehicles, usual.distances, durations, driving) + overtime * vehicles.column("overtime_cost")
        if rates is not None:
            costs += [sum(call.overdue * rates[call.row] for call in day.calls) for day in self.days]
        days = list(self.days)
        return replace(usual, durations=durations, driving=driving, on_time=on_time > 0, costs=costs, days=days)


def _is_on_time(problem: Problem, day: Timetable) -> bool:
    return not (day.returns_late_by or any(call.late_by for call in day.calls) or any(list_long_rides(problem, 0, day)))
