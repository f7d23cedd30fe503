"""The vehicles' `steps` in full, as plan mode takes them: with their breaks and their forced service times."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from corc_client.inputs.vroom import jobs as vroom_jobs
from corc_client.inputs.vroom import vehicles as vroom_vehicles
from corc_client.inputs.vroom.echoes import break_echo
from corc_client.inputs.vroom.entries import LARGEST_ID, Entry
from corc_client.inputs.vroom.travel import Tables, profile_of
from corc_core.model.clock import HOUR
from corc_core.model.instance import Instance


@dataclass(frozen=True)
class PlannedStep:
    """Times are in seconds. `windows` may be violated; `service_after` and `service_before` may not."""

    type: str
    name: str  # for error messages
    row: int = -1  # of a job, pickup or delivery in the instance
    windows: list[tuple[float, float]] = field(default_factory=list)
    service_after: float = 0
    service_before: float = math.inf
    setup: int = 0
    service: int = 0
    delivery: list[int] = field(default_factory=list)
    pickup: list[int] = field(default_factory=list)
    skills: frozenset[str] = frozenset()
    priority: int = 0
    shipment: str = ""
    break_label: dict[str, Any] = field(default_factory=dict)

    @property
    def is_task(self) -> bool:
        return self.row >= 0


@dataclass(frozen=True)
class PlannedRoute:
    """`steps` begin with a start and finish with an end, also where the vehicle has no location for them."""

    vehicle: int
    steps: list[PlannedStep]
    has_missing_break: bool
    capacity: list[int]
    skills: frozenset[str]
    max_tasks: float
    max_travel_time: float
    max_distance: float
    travel_time_factor: float
    fixed_cost: int
    per_hour: int
    per_km: int
    has_costs_matrix: bool


def read_planned_routes(request: Entry, instance: Instance) -> list[PlannedRoute]:
    """Return a route for each vehicle with a task or a break in its steps. `instance` was read from `request`."""
    vehicles = request.children("vehicles")
    tables, tasks, routes = Tables(request, vehicles), _read_tasks(request, instance.depots), []
    for index, vehicle in enumerate(vehicles):
        steps, costs = _read_steps(vehicle, tasks), vehicle.child("costs")
        if len(steps) == 2:
            continue
        route = PlannedRoute(
            vehicle=index,
            steps=steps,
            has_missing_break=sum(step.type == "break" for step in steps) < len(vehicle.items("breaks")),
            capacity=vehicle.wholes("capacity"),
            skills=vroom_jobs.skills_of(vehicle),
            max_tasks=vehicle.whole("max_tasks", math.inf, LARGEST_ID),
            max_travel_time=vehicle.whole("max_travel_time", math.inf, LARGEST_ID),
            max_distance=vehicle.whole("max_distance", math.inf, LARGEST_ID),
            travel_time_factor=vroom_vehicles.get_travel_time_factor(vehicle),
            fixed_cost=costs.whole("fixed"),
            per_hour=costs.whole("per_hour", HOUR),
            per_km=costs.whole("per_km"),
            has_costs_matrix=tables.has(profile_of(vehicle), "costs"),
        )
        routes.append(route)
    return routes


def _read_tasks(request: Entry, first_row: int) -> dict[tuple[str, int], PlannedStep]:
    """Return each job, pickup and delivery by its type and id."""
    (entries, _, ties), vehicles = vroom_jobs.tasks_in(request), request.children("vehicles")
    load_kind_count, vehicle_types = vroom_jobs.load_kinds(vehicles), {vehicle.text("type") for vehicle in vehicles}
    tasks = {}
    for index, entry in enumerate(entries):
        task_type = (ties and ties["type"][index]) or "job"
        tasks[task_type, entry.identifier()] = PlannedStep(
            type=task_type,
            name=f"{task_type} {entry.identifier()}",
            row=first_row + index,
            windows=entry.read_time_windows(),
            setup=vroom_jobs.read_duration(entry, "setup", vehicle_types),
            service=vroom_jobs.read_duration(entry, "service", vehicle_types),
            delivery=vroom_jobs.read_amounts(entry, vroom_jobs.get_delivery_key(entry), load_kind_count),
            pickup=vroom_jobs.read_amounts(entry, "pickup", load_kind_count),
            skills=vroom_jobs.skills_of(entry),
            priority=entry.whole("priority"),
            shipment=ties["shipment"][index] if ties else "",
        )
    return tasks


def _read_steps(vehicle: Entry, tasks: dict[tuple[str, int], PlannedStep]) -> list[PlannedStep]:
    start, end = PlannedStep("start", "its start"), PlannedStep("end", "its end")
    if "time_window" in vehicle:
        opening, closing = vehicle.window("time_window", vehicle.raw("time_window"))
        start, end = replace(start, windows=[(opening, math.inf)]), replace(end, windows=[(0, closing)])
    unused_breaks, entries, steps = _read_breaks(vehicle), vehicle.children("steps"), []
    for index, entry in enumerate(entries):
        match step_type := entry.text("type"):
            case "start" if index == 0:
                start = _force_times(start, entry)
            case "end" if index == len(entries) - 1:
                end = _force_times(end, entry)
            case "start" | "end":
                raise entry.error(f"a step of type {step_type} must be {'first' if step_type == 'start' else 'last'}")
            case "break" if entry.identifier() not in unused_breaks:
                raise entry.error(f"the break {entry.identifier()} is not one of the vehicle's, or is planned twice")
            case "break":
                steps.append(_force_times(unused_breaks.pop(entry.identifier()), entry))
            case _:
                steps.append(_force_times(tasks[step_type, entry.identifier()], entry))
    return [start, *steps, end]


def _read_breaks(vehicle: Entry) -> dict[int, PlannedStep]:
    breaks = {}
    for entry in vehicle.children("breaks"):
        if (break_id := entry.identifier()) in breaks:
            raise vehicle.error(f"two breaks have the id {break_id}")
        breaks[break_id] = PlannedStep(
            type="break",
            name=f"break {break_id}",
            windows=entry.read_time_windows(),
            service=entry.whole("service"),
            break_label=break_echo(entry),
        )
    return breaks


def _force_times(step: PlannedStep, entry: Entry) -> PlannedStep:
    service_after = max(entry.whole("service_at"), entry.whole("service_after"))
    service_before = min(entry.whole("service_at", math.inf), entry.whole("service_before", math.inf))
    return replace(step, service_after=service_after, service_before=service_before)
