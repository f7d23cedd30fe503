"""Judge a plan from its routes alone."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from corc_core.evaluation import rules
from corc_core.evaluation.faults import limit_faults, membership_faults, membership_findings
from corc_core.evaluation.measures import Measures
from corc_core.evaluation.names import Names
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes
from corc_core.model.units import plain_number


@dataclass(frozen=True)
class Lateness:
    """`kind` is departure, stop, break, reload or return, and only a stop has an `id`."""

    vehicle: str
    kind: str
    id: str | None
    late_by: float


@dataclass(frozen=True)
class Violation:
    """One way in which a vehicle's route breaks a rule; docs/fleets.md lists the rules.

    `stop` is an id, or `None` where no one stop is at fault. `excess` is by how much, in the instance's units, or
    `None` where there is nothing to measure. `load_kind` is set for a capacity, if the kinds of load have names.
    """

    rule: str
    vehicle: str
    stop: str | None
    excess: float | None
    load_kind: str | None = None


@dataclass(frozen=True)
class Verdict:
    """`faults` are sentences on the first few violations of each rule.

    `plan` is `None` where the routes cannot even be measured: they name what is not there, or find no road.
    """

    faults: list[str]
    plan: Plan | None
    _violations: Callable[[], Iterable[Violation]] = field(default=tuple, repr=False, compare=False)

    @property
    def valid(self) -> bool:
        return not self.faults

    @cached_property
    def violations(self) -> list[Violation]:
        """Every one, rule by rule."""
        return list(self._violations())

    @cached_property
    def late(self) -> list[Lateness]:
        """The violations that are lateness."""
        kinds = {rule: kind for kind, rule in rules.LATE_RULES.items()}
        return [Lateness(v.vehicle, kinds[v.rule], v.stop, v.excess or 0) for v in self.violations if v.rule in kinds]


def verdict_on(plan: Plan, names: Names) -> Verdict:
    """Its routes may name stops and vehicles that do not exist. The faults are in these `names`."""
    instance, routes, names = plan.instance, plan.tours, names.in_units_of(plan.instance)
    if faults := membership_faults(instance.problem, routes, names):
        return Verdict(faults, None, partial(_violations, instance, routes, names, None))
    faults = limit_faults(instance.problem, routes, plan.measures, names)
    drivable = np.isfinite(plan.measures.distances).all()
    return Verdict(faults, plan if drivable else None, partial(_violations, instance, routes, names, plan.measures))


def _violations(instance: Instance, routes: Routes, names: Names, measures: Measures | None) -> Iterable[Violation]:
    problem, kinds = instance.problem, instance.load_kinds
    findings = rules.findings(problem, routes, measures) if measures else membership_findings(problem, routes)
    for rule, route, stop, amount, limit, kind in (each for finding in findings for each in finding.violations):
        excess = names.load(amount - limit, kind) if rule == "capacity" else plain_number(amount - limit)
        yield Violation(
            rule=names.get_rule(rule, stop, int(routes.vehicles[route])),
            vehicle=names.vehicle_id(int(routes.vehicles[route])),
            stop=None if stop is None else names.stop_id(stop),
            excess=excess if amount > limit else None,
            load_kind=kinds[kind] if kinds and rule == "capacity" else None,
        )
