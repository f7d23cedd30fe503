"""VROOM's jobs, as the columns of an instance."""

from typing import Any

import numpy as np

from corc_client.inputs.vroom.entries import Entry
from corc_core.arrays import Floats
from corc_core.limits import MAX_LOAD_KINDS, MAX_PRIORITY

_PLAIN = ("id", "description", "location", "location_index", "delivery", "amount")
_RULES = {
    **dict.fromkeys(("service", "service_per_type"), "service"),
    **dict.fromkeys(("setup", "setup_per_type"), "setup"),
    "pickup": "pickups",
    "skills": "skills",
    "priority": "priorities",
    "time_windows": "windows",
}
_OF_BOTH = ("pickup", "skills", "priority")


def tasks_in(day: Entry) -> tuple[list[Entry], list[str], dict[str, list[str]]]:
    """The jobs and both tasks of each shipment, checked; their ids; and the columns that tie them."""
    tasks = day.children("jobs")
    for job in tasks:
        job.expect(_PLAIN, _RULES)
    ids, keys, kinds = [str(job.identifier()) for job in tasks], [""] * len(tasks), [""] * len(tasks)
    shipments = day.children("shipments")
    for number, shipment in enumerate(() if shipments and day.reporter.drops("shipments", "shipments") else shipments):
        shipment.expect(("pickup", "delivery", "amount"), {"skills": "skills", "priority": "priorities"})
        for kind in ("pickup", "delivery"):
            (task := shipment.child(kind)).expect(
                _PLAIN[:4], {key: _RULES[key] for key in _RULES if key not in _OF_BOTH}
            )
            own = {key: task.raw(key) for key in task.keys()} | {key: shipment.raw(key) for key in _OF_BOTH[1:]}  # noqa: SIM118
            tasks.append(Entry(day.reporter, task.where, own | {kind: shipment.raw("amount")}))
            ids.append(f"{task.identifier()}:{kind}")
            keys.append(str(number))
            kinds.append(kind)
    return tasks, ids, {"shipment": keys, "type": kinds} if any(kinds) else {}


def load_kinds(vehicles: list[Entry]) -> int:
    """How many numbers each amount has."""
    widest = max(vehicles, key=lambda vehicle: len(vehicle.items("capacity")))
    if (kinds := len(widest.items("capacity"))) > MAX_LOAD_KINDS:
        raise widest.reporter.source.over_limit(f"{kinds} kinds of load is over the limit of {MAX_LOAD_KINDS}")
    return kinds


def job_columns(jobs: list[Entry], depots: int, kinds: int, types: set[str]) -> dict[str, Any]:
    """With a blank row for each depot first. A column that says nothing is left out. `types` are the vehicles'."""

    def column(values: list[Any], *shape: int) -> Floats:
        return np.concatenate((np.zeros((depots, *shape)), np.array(values, np.float64).reshape(-1, *shape)))

    width = max(kinds, 1)
    deliveries = column([read_amounts(job, get_delivery_key(job), kinds) for job in jobs], width)
    numbers = {
        "pickups": column([read_amounts(job, "pickup", kinds) for job in jobs], width),
        "service_durations": column([read_duration(job, "service", types) for job in jobs]),
        "setup_durations": column([read_duration(job, "setup", types) for job in jobs]),
        "priorities": column([job.whole("priority", high=MAX_PRIORITY) for job in jobs]),
    }
    lists: dict[str, list[Any]] = {
        "windows": [job.read_time_windows() for job in jobs],
        "skills": [skills_of(job) for job in jobs],
    }
    return {
        "demands": deliveries[:, 0].copy(),
        "more_demands": deliveries[:, 1:].copy() if kinds > 1 else None,
        **{name: values for name, values in numbers.items() if values.any()},
        **{name: [()] * depots + values for name, values in lists.items() if any(values)},
    }


def skills_of(entry: Entry) -> frozenset[str]:
    """Of a job or a vehicle."""
    return frozenset(map(str, entry.wholes("skills")))


def get_delivery_key(job: Entry) -> str:
    """`amount` is the old name, which VROOM reads only where there is neither of the new ones."""
    if "delivery" not in job and "pickup" not in job:
        return "amount"
    if "amount" in job:
        job.remark("amount", "is left aside beside delivery or pickup, as VROOM does")
    return "delivery"


def read_amounts(job: Entry, key: str, kinds: int) -> list[int]:
    amounts = job.wholes(key)
    if amounts and len(amounts) != kinds:
        raise job.error(f"{key} has {len(amounts)} numbers, but the vehicles' capacity has {kinds}")
    return amounts or [0] * max(kinds, 1)


def read_duration(job: Entry, key: str, types: set[str]) -> int:
    usual, by_type = job.whole(key), f"{key}_per_type"
    if by_type not in job:
        return usual
    own = job.child(by_type)
    durations = {own.whole(name, usual) for name in types}
    if len(durations) > 1:
        job.unmodelled("a duration that depends on the vehicle", by_type)
    return durations.pop() if len(durations) == 1 else usual
