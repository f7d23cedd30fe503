"""VROOM's vehicles, each as a type of its own."""

import math
from typing import Any

from corc_client.inputs.vroom.entries import LARGEST_ID, Entry, is_number
from corc_client.inputs.vroom.jobs import skills_of
from corc_client.inputs.vroom.travel import Tables, profile_of
from corc_core.errors import InputError
from corc_core.limits import MAX_MAGNITUDE
from corc_core.model.clock import HOUR
from corc_core.model.fleet import VehicleType

_PLAIN = ("id", "description", "profile", "type", "start", "start_index", "end", "end_index", "capacity", "steps")
_RULES = {
    "costs": "costs",
    "skills": "skills",
    "time_window": "shifts",
    "breaks": "breaks",
    "speed_factor": "speed",
    "max_tasks": "max_stops",
    "max_travel_time": "max_duration",
    "max_distance": "max_distance",
}
_FORCED_TIMES = ("service_at", "service_after", "service_before")
# The model's limits are above 0. Among whole numbers, a half allows as little as 0 does.
_NEXT_TO_NOTHING = 0.5


def check_keys(vehicles: list[Entry]) -> None:
    """Before anything is read from them."""
    for vehicle in vehicles:
        vehicle.expect(_PLAIN, _RULES)


def vehicle_type(vehicle: Entry, kinds: list[str], tables: Tables, start: str, end: str, *, timed: bool) -> VehicleType:
    """`kinds` names each kind of load. `timed` says whether the problem has any window or break."""
    capacity = vehicle.wholes("capacity")
    if len(capacity) != len(kinds):
        raise vehicle.error(f"capacity has {len(capacity)} numbers, but another vehicle's has {len(kinds)}")
    traits = {
        "id": str(vehicle.identifier()),
        "capacity": (capacity[0] or _NEXT_TO_NOTHING) if capacity else 1,
        "capacities": dict(zip(kinds[1:], capacity[1:], strict=True)),
        "skills": skills_of(vehicle),
        "max_stops": vehicle.whole("max_tasks", None, LARGEST_ID),
        "max_driving": _limit(vehicle, "max_travel_time"),
        "speed_factor": 1 / get_travel_time_factor(vehicle),
        "profile": tables.name_in_model(profile_of(vehicle)),
        **_costs(vehicle, tables, timed),
        **_breaks(vehicle),
    }
    if "time_window" in vehicle:
        traits["shift_start"], traits["shift_end"] = vehicle.window("time_window", vehicle.raw("time_window"))
    try:
        return VehicleType(start=start, end=end, **traits)
    except InputError as error:
        raise vehicle.error(str(error)) from None


def planned_jobs(vehicle: Entry) -> list[str]:
    """The ids of the jobs in its `steps`."""
    jobs = []
    for step in vehicle.children("steps"):
        step.expect(("type", "id", *_FORCED_TIMES), {})
        for key in filter(step.__contains__, _FORCED_TIMES):
            step.remark(key, "is left aside, as VROOM does when it solves")
        if (kind := step.text("type")) in ("job", "pickup", "delivery"):
            jobs.append(f"{step.identifier()}:{kind}".removesuffix(":job"))
        elif kind not in ("start", "end", "break"):
            raise step.wrong("type", "start, job, pickup, delivery, break or end", kind)
    return jobs


def _limit(vehicle: Entry, key: str) -> float:
    limit = vehicle.whole(key, math.inf, LARGEST_ID)
    return math.inf if limit > MAX_MAGNITUDE else limit or _NEXT_TO_NOTHING


def get_travel_time_factor(vehicle: Entry, parts: int = 100) -> float:
    """What travel times are multiplied by. VROOM rounds it to so many `parts` of 1."""
    factor = vehicle.raw("speed_factor") if "speed_factor" in vehicle else 1
    if not (is_number(factor) and 0.001 <= factor <= 5):
        raise vehicle.wrong("speed_factor", "from 0.001 to 5", factor)
    return math.floor(parts / factor + 0.5) / parts


def _costs(vehicle: Entry, tables: Tables, timed: bool) -> dict[str, Any]:
    costs, profile = vehicle.child("costs"), profile_of(vehicle)
    costs.expect(("fixed", "per_hour", "per_km", "per_task_hour"), {})
    per_hour, per_km, limit = costs.whole("per_hour", HOUR), costs.whole("per_km"), _limit(vehicle, "max_distance")
    if costs.whole("per_task_hour"):
        costs.unmodelled("a cost for the time spent at jobs", "per_task_hour")
    if tables.has(profile, "costs"):
        if per_hour != HOUR:
            raise costs.error(f"per_hour contradicts the costs matrix of the profile {profile!r}")
        if per_km:
            costs.remark("per_km", "is left aside beside a costs matrix, as VROOM does")
        if limit < math.inf:
            vehicle.unmodelled("a limit on distance beside a costs matrix", "max_distance")
        return {"fixed_cost": costs.whole("fixed")}
    if (per_km or limit < math.inf) and tables.has(profile, "durations") and not tables.has(profile, "distances"):
        raise vehicle.error(f"per_km and max_distance need distances among the matrices of the profile {profile!r}")
    if per_hour and not timed:
        # VROOM then charges for travel times that it rounds far more finely than those it drives.
        per_hour *= get_travel_time_factor(vehicle, 100 * per_hour) / get_travel_time_factor(vehicle)
    rates = {"cost_per_distance": per_km / 1000, "cost_per_driving_hour": per_hour}
    return {"fixed_cost": costs.whole("fixed"), "max_distance": limit, **rates}


def _breaks(vehicle: Entry) -> dict[str, Any]:
    found = []
    for pause in vehicle.children("breaks"):
        pause.expect(("id", "description", "service", "time_windows", "max_load"), {})
        windows = pause.read_time_windows()
        if len(windows) > 1 or not pause.whole("service"):
            vehicle.unmodelled(f"a break with {'several time_windows' if windows[1:] else 'no service time'}", "breaks")
            return {}
        if pause.wholes("max_load"):
            pause.unmodelled("a limit on the load during a break", "max_load")
        found.append((*(windows[0] if windows else (None, math.inf)), pause.whole("service")))
    # Plan mode takes breaks from the steps, and reports one that cannot fit the shift as a violation.
    if not found or vehicle.reporter.is_plan_mode:
        return {}
    return dict(zip(("break_start", "break_end", "break_duration"), found[0], strict=True), more_breaks=found[1:])
