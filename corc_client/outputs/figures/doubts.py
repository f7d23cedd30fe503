"""What whoever uses a plan should know: that it breaks a rule, or does what was probably not meant."""

import re

import numpy as np

from corc_core.errors import Message, as_flags
from corc_core.evaluation.faults import limit_faults
from corc_core.evaluation.legs import leg_lengths, leg_times
from corc_core.evaluation.names import Names
from corc_core.jobs.plan import Plan
from corc_core.model.units import plain_number

# What people type for "no road": 9999 and longer, 10000 and rounder, or the most that 16, 24 or 30 bits hold.
_PLACEHOLDER = re.compile(r"9{4,}0*(\.9+)?|10{4,}|32767|65535|16777215|1073741823")
# By this factor a placeholder stands above every entry that is none.
_GAP = 3
_MOST_CANDIDATES = 100


class IdsToo(Names):
    """By number, as a `.sol` file has them, and by the ids that people know them by."""

    def stop(self, place: int) -> str:
        if self.instance is None or not 0 <= place < len(self.instance.demands):
            return super().stop(place)
        return _also(str(place), self.instance.id_of(place))

    def route(self, vehicle: int) -> str:
        if self.instance is None or not 0 <= vehicle < len(self.instance.problem.vehicles):
            return super().route(vehicle)
        return f"route {_also(self.vehicle(vehicle), self.instance.fleet.name_of(vehicle))}"


def _also(number: str, name: str) -> str:
    return number if name == number else f"{number} (id {name!r})"


def warnings_about(plan: Plan) -> list[str]:
    """For a file that people will read on its own: `corc plot` also draws plans that are not valid."""
    instance = plan.instance
    faults = limit_faults(instance.problem, plan.tours, plan.measures, IdsToo().in_units_of(instance))
    more = " For the other faults, run corc check." if len(faults) > 1 else ""
    return [*(f"This plan is not valid: {fault}.{more}" for fault in faults[:1]), *map(as_flags, doubts_about(plan))]


def doubts_about(plan: Plan) -> list[str]:
    """What is legal, but unlikely."""
    instance, problem, tours = plan.instance, plan.instance.problem, plan.tours
    if instance.matrix is None or not len(tours):
        return []
    tables = [(instance.matrix, np.concatenate(leg_lengths(problem, tours)), "long")]
    if instance.duration_matrix is not None and instance.duration_matrix is not instance.matrix:
        factors = problem.vehicles[tours.vehicles].column("speed_factor")
        factors = np.concatenate((tours.each_stop(factors), tours.each_stop(factors), factors))
        tables.append((instance.duration_matrix, np.concatenate(leg_times(problem, tours)) * factors, "seconds long"))
    for table, legs, unit in tables:
        for length in map(plain_number, np.unique(legs[legs >= 9999])[-_MOST_CANDIDATES:]):
            if _PLACEHOLDER.fullmatch(str(length)) and _stands_apart(length, table):
                driven = int((legs > length - 1).sum())
                which = f"{driven:,} legs that are" if driven > 1 else "a leg that is"
                remedy = f"If that stands for no road, pass `no_road {length}`."
                doubt = f"The plan drives {which} {length} {unit}, far beyond the others in the matrix."
                return [Message.of(f"{doubt} {remedy}")]
    return []


def _stands_apart(length: float, table: np.ndarray) -> bool:
    return not any(((row > length / _GAP) & (row < length - 1)).any() for row in table)
