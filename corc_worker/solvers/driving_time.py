"""Where driving time is paid for and distance is not, the search can treat that time as the distance."""

from dataclasses import replace

import numpy as np

from corc_core.model.problem import Problem
from corc_core.travel.interface import Travel
from corc_core.travel.matrix import MatrixTravel


def with_time_as_distance(problem: Problem) -> Problem:
    """A problem in which every route is as valid and costs the same. Detours are far quicker to price than days."""
    fleet = problem.vehicles
    minds_distance = fleet.table["rate"].any() or fleet.uses("distance_penalty", "limit", "depots")
    if minds_distance or not fleet.uses("driving_rate") or problem.traffic is not None or not problem.travel.tabled:
        return problem
    table = fleet.table.copy()
    table["rate"], table["driving_rate"] = table["driving_rate"] / table["speed_factor"], 0
    return replace(problem, profiles=tuple(map(_times, problem.profiles)), vehicles=replace(fleet, table=table))


def _times(travel: Travel) -> MatrixTravel:
    lengths, durations = travel.tables()
    durations = travel.speed.durations(lengths) if durations is None else durations
    return MatrixTravel(np.where(np.isinf(lengths), np.inf, durations))
