"""Which rules an instance uses, so that a client, a server or a solver can refuse one that it does not know."""

from collections.abc import Callable, Collection
from operator import attrgetter

import numpy as np

from corc_core.errors import Fault, InputError
from corc_core.model.clock import CLOCK_FIELDS
from corc_core.model.data import INSTANCE_FIELDS, InstanceData
from corc_core.model.fields import Field, Role, supported
from corc_core.model.fleet import VEHICLE_FIELDS, Fleet
from corc_core.travel.distances import Rounding

# Rules that are a use of a field, and no field of their own.
_USES: dict[Field, Callable[[InstanceData], bool]] = {
    supported(name="split_windows"): lambda data: data.windows is not None and data.windows.shape[1] > 1,
    supported(name="no_road", role=Role.TRAVEL): lambda data: data.matrix is not None and data.matrix.max() == np.inf,
    supported(name="dimacs", role=Role.TRAVEL): lambda data: data.rounding == Rounding.DIMACS,
}
_RULES = [each for each in (*INSTANCE_FIELDS, *VEHICLE_FIELDS, *CLOCK_FIELDS, *_USES) if each.is_rule]
KNOWN_RULES = frozenset(rule.name for rule in _RULES)
TIME_RULES = frozenset(rule.name for rule in _RULES if rule.timed)


def rules_of(instance: InstanceData) -> frozenset[str]:
    """Those of `KNOWN_RULES` that the instance uses."""
    return frozenset(
        _set_in([instance], INSTANCE_FIELDS)
        | _set_in(instance.fleet.types, VEHICLE_FIELDS)
        | _set_in([instance.clock] if instance.clock else [], CLOCK_FIELDS)
        | {rule.name for rule, is_used in _USES.items() if is_used(instance)}
    )


def check_solver(rules: frozenset[str], solver: str | None) -> None:
    """Raises `InputError`, naming each of these rules that the solver cannot honour."""
    refused = {rule.name: rule.text for rule in _RULES if solver == "ortools" and not rule.ortools}
    if used := [f"{text} ({name})" if text else name for name, text in refused.items() if name in rules]:
        cause = f"the {solver} solver cannot plan {' or '.join(used)}: use `solver sisr`"
        raise InputError.of([Fault(cause, "unsupported")])


def may_be_constrained(rules: frozenset[str]) -> bool:
    """Whether an instance with these rules may need the constrained kernels. Quicker than making its problem."""
    return any(rule.name in rules and rule.role != Role.TRAVEL for rule in _RULES)


def tells_time(instance: InstanceData) -> bool:
    """Whether any of its fields needs a clock."""
    timed = _set_in([instance], INSTANCE_FIELDS) & TIME_RULES
    return (
        bool(timed) or instance.balance == "duration" or instance.roads is not None or fleet_tells_time(instance.fleet)
    )


def fleet_tells_time(fleet: Fleet) -> bool:
    """Whether its vehicles alone need a clock."""
    return bool(_set_in(fleet.types, VEHICLE_FIELDS) & TIME_RULES)


def _set_in(owners: Collection[object], fields: Collection[Field]) -> set[str]:
    """The rules among `fields` that any of the `owners` has other than the default for."""
    rules = [each for each in fields if each.is_rule]
    if len(owners) > 1:  # One comparison of tuples clears most of a large fleet.
        values, defaults = attrgetter(*(rule.name for rule in rules)), tuple(rule.default for rule in rules)
        owners = [owner for owner in owners if values(owner) != defaults]
    return {rule.name for rule in rules if any(rule.is_set(getattr(owner, rule.name)) for owner in owners)}
