"""The constraints that a scheduled route violates, on the steps on which VROOM reports them."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from corc_client.inputs.vroom.planned_routes import PlannedRoute, PlannedStep

Json = dict[str, Any]


def find_violations(route: PlannedRoute, steps: list[Json]) -> list[list[Json]]:
    """Return the violations of each of `steps`, which are those of `route` with their times and loads."""
    shipment_indexes = {(step.shipment, step.type): index for index, step in enumerate(route.steps)}
    violations, task_count = [], 0
    for planned, step in zip(route.steps, steps, strict=True):
        task_count += planned.is_task
        pickup_index = shipment_indexes.get((planned.shipment, "pickup"), len(steps))
        delivery_index = shipment_indexes.get((planned.shipment, "delivery"), -1)
        is_violated = {
            "load": any(load > limit for load, limit in zip(step.get("load", ()), route.capacity, strict=True)),
            "skills": not planned.skills <= route.skills,
            "precedence": bool(planned.shipment) and pickup_index > delivery_index,
            "max_tasks": planned.is_task and task_count > route.max_tasks,
            "max_travel_time": step["duration"] > route.max_travel_time,
            "max_distance": step.get("distance", 0) > route.max_distance,
        }
        timing = _check_windows(planned, step["arrival"] + step["waiting_time"])
        violations.append(timing + [{"cause": cause} for cause in is_violated if is_violated[cause]])
    return violations


def merge_violations(parts: Iterable[Json]) -> list[Json]:
    """Return each cause among the `violations` of `parts` once, with the sum of its durations."""
    durations = Counter[str]()
    for part in parts:
        for violation in part["violations"]:
            durations[violation["cause"]] += violation.get("duration", 0)
    return [{"cause": cause} | ({"duration": total} if total else {}) for cause, total in durations.items()]


def _check_windows(step: PlannedStep, service_start: int) -> list[Json]:
    """Compare with the nearest window."""
    excesses = (service_start - min(max(service_start, start), end) for start, end in step.windows)
    excess = min(excesses, key=abs, default=0)
    return [{"cause": "delay" if excess > 0 else "lead_time", "duration": int(abs(excess))}] if excess else []
