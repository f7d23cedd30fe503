"""Two plans for the same stops, side by side."""

import os
from dataclasses import dataclass

from corc_client.api.checking import check
from corc_client.api.overwriting import protecting_plans
from corc_client.inputs.files.options import FilePath
from corc_client.inputs.solutions import own_json_in
from corc_core.dispatch.changes import find_moved_stops
from corc_core.dispatch.record import Record
from corc_core.dispatch.tables import revive_vehicles
from corc_core.errors import InputError
from corc_core.jobs.plan import Plan
from corc_core.jobs.verdict import Verdict
from corc_core.model.instance import Instance

# Two searches that differ only in their seed usually end within this share of each other.
NOISE = 0.005


@dataclass(frozen=True)
class Comparison:
    """Each figure is a pair. `moved` has the two vehicles of each stop that changed, with None for unserved.

    `within_noise` says that both plans are CoRC's own, and differ by no more than two of its searches would.
    """

    figures: dict[str, tuple[float, float]]
    faults: tuple[list[str], list[str]]
    moved: dict[str, tuple[str | None, str | None]]
    within_noise: bool


@protecting_plans
def compare(instance: Instance, first: Plan | FilePath, second: Plan | FilePath) -> Comparison:
    """Both are measured anew, also where they break rules."""
    verdicts = _check_with_absent_vehicles(instance, first), _check_with_absent_vehicles(instance, second)
    (a, of_a), (b, of_b) = (
        _measured(verdict, name) for verdict, name in zip(verdicts, ("first", "second"), strict=True)
    )
    are_alike = all(of_a[name] == of_b[name] for name in ("unserved", "broken_rules"))
    moved = find_moved_stops(Record.from_plan(a), Record.from_plan(b))
    fetches = {each.id for plan in (a, b) if plan.running for each in plan.running.transfers}
    return Comparison(
        figures={name: (of_a[name], of_b[name]) for name in of_a},
        faults=(verdicts[0].faults, verdicts[1].faults),
        moved={stop: vehicles for stop, vehicles in moved.items() if stop not in fetches},
        within_noise=are_alike and abs(a.cost - b.cost) <= NOISE * a.cost and _is_ours(first) and _is_ours(second),
    )


def _check_with_absent_vehicles(instance: Instance, plan: Plan | FilePath) -> Verdict:
    """A plan from before a breakdown is measured with the vehicle that it had then."""
    verdict = check(instance, plan)
    absent = [] if verdict.plan else [each.vehicle for each in verdict.violations if each.rule == "unknown_vehicle"]
    return check(revive_vehicles(instance, absent), plan) if absent else verdict


def _measured(verdict: Verdict, name: str) -> tuple[Plan, dict[str, float]]:
    if (plan := verdict.plan) is None:
        raise InputError(f"the {name} plan cannot be measured: {verdict.faults[0]}")
    summary = plan.summary()
    figures = {
        name: summary[name] for name in ("cost", "distance", "duration", "vehicles_used", "unserved") if name in summary
    }
    return plan, figures | {"broken_rules": len(verdict.violations)}


def _is_ours(plan: Plan | FilePath) -> bool:
    if isinstance(plan, str | os.PathLike):
        return bool((own_json_in(plan)[1] or {}).get("iterations"))
    return bool(plan.search.iterations)
