"""An unserved stop belongs in a partition with a vehicle that may serve it."""

from collections.abc import Sequence

import numpy as np

from corc_core.arrays import Bools, Ints
from corc_core.model.problem import Problem


def may_be_served(problem: Problem, stops: Ints, vehicles: Ints) -> Bools:
    """Whether one of these vehicles has each stop's skills, and suits its pin."""
    if problem.qualified is None or problem.needs.skills is None:
        return np.ones(len(stops), np.bool_)
    held = np.unique(problem.vehicles[vehicles].column("skills"))
    able = problem.qualified[held].any(axis=0)[problem.needs.skills[stops]]
    return ~problem.orders.together(stops, ~able)


def with_their_vehicles(problem: Problem, stops: Ints, labels: Ints, fleets: Sequence[Ints]) -> Ints:
    """Each stop's partition: the one in `labels`, unless only another of the `fleets` may serve it."""
    if problem.needs.skills is None or not len(stops):
        return labels
    labels, stranded = labels.copy(), np.zeros(len(stops), np.bool_)
    for label, fleet in enumerate(fleets):
        stranded[labels == label] = ~may_be_served(problem, stops[labels == label], fleet)
    for label, fleet in enumerate(fleets if stranded.any() else ()):
        moving = np.flatnonzero(stranded)[may_be_served(problem, stops[stranded], fleet)]
        labels[moving], stranded[moving] = label, False
    return labels
