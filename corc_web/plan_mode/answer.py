"""The response to a request in plan mode."""

import time
from itertools import pairwise
from typing import Any

import numpy as np

from corc_client.inputs.vroom.planned_routes import PlannedRoute
from corc_client.outputs.figures.streets import Streets, trace_legs
from corc_client.outputs.vroom_file import Labels, build_answer, build_route, measure_legs, round_half_up
from corc_core.arrays import Floats, Ints
from corc_core.errors import InputError, RoadsError
from corc_core.evaluation.legs import between
from corc_core.model.clock import HOUR
from corc_core.model.instance import Instance
from corc_core.travel.interface import NOWHERE
from corc_web.plan_mode.schedule import TICKS_PER_SECOND, schedule_steps
from corc_web.plan_mode.violations import find_violations, merge_violations

Json = dict[str, Any]


def evaluate_routes(instance: Instance, planned_routes: list[PlannedRoute]) -> Json:
    """Schedule each route's steps in their given order, and report what they violate."""
    started, labels = time.monotonic(), Labels(instance)
    routes = [_RouteEvaluator(instance, labels, planned).evaluate() for planned in planned_routes]
    assigned = {step.row for planned in planned_routes for step in planned.steps}
    unassigned = [row for row in range(instance.depots, len(instance.demands)) if row not in assigned]
    answer = build_answer(labels, routes, unassigned, time.monotonic() - started)
    answer["summary"]["violations"] = merge_violations(routes)
    return answer


def _to_seconds(ticks: float) -> int:
    """Round down, as VROOM does."""
    return int(ticks // TICKS_PER_SECOND)


class _RouteEvaluator:
    def __init__(self, instance: Instance, labels: Labels, route: PlannedRoute) -> None:
        self._instance, self._labels, self._route = instance, labels, route
        self._vehicle_label = labels.vehicle(route.vehicle)
        vehicle = instance.problem.vehicles[np.array([route.vehicle])]
        self._profile = int(vehicle.column("profile")[0])
        self._rows = np.array([step.row for step in route.steps if step.is_task], np.int64)
        self._path: Ints = np.concatenate(
            (vehicle.column("start"), instance.problem.places[self._rows], vehicle.column("end"))
        )
        # The indexes of the steps that `_path` has the places of: all but the breaks.
        self._located = [index for index, step in enumerate(route.steps) if step.type != "break"]

    def evaluate(self) -> Json:
        route, streets = self._route, self._trace_streets()
        steps = self._labels.label_steps(self._vehicle_label, [(step.type, step.row) for step in route.steps])
        for step, planned in zip(steps, route.steps, strict=True):
            step |= planned.break_label
        leg_ticks = self._add_times(steps)
        lengths = measure_legs(self._instance, self._vehicle_label, self._profile, self._path, streets, 0)
        if lengths is not None:
            self._add_distances(steps, lengths, leg_ticks)
        deliveries, pickups = self._add_loads(steps)
        for step, violations in zip(steps, find_violations(route, steps), strict=True):
            step["violations"] = violations
        priority = sum(step.priority for step in route.steps)
        cost = self._compute_cost(steps[-1])
        result = build_route(self._vehicle_label, steps, cost, priority, deliveries, pickups, streets, 0)
        result["violations"] = merge_violations(steps) + [{"cause": "missing_break"}] * route.has_missing_break
        return result

    def _trace_streets(self) -> Streets | None:
        path = self._path[self._path != NOWHERE]
        route_indexes = np.zeros(len(path) - 1, np.int64)
        return trace_legs(self._instance, np.array([self._route.vehicle]), route_indexes, path[:-1], path[1:])

    def _get_legs(self, *, timed: bool) -> Floats:
        """Return the legs' durations or else their lengths, which a costs matrix replaces."""
        profiles = np.full(len(self._path) - 1, self._profile)
        legs = between(self._instance.problem, profiles, self._path[:-1], self._path[1:], timed=timed)
        for index in np.flatnonzero(np.isinf(legs)).tolist():
            origin, destination = (self._route.steps[each].name for each in self._located[index : index + 2])
            error_type = RoadsError if self._instance.roads else InputError
            raise error_type(f"vehicle {self._vehicle_label['id']} has no road from {origin} to {destination}")
        return legs

    def _add_times(self, steps: list[Json]) -> Floats:
        """Return the ticks of travel on each leg."""
        route = self._route
        leg_ticks = np.rint(self._get_legs(timed=True) * route.travel_time_factor * TICKS_PER_SECOND)
        legs, has_moved = np.zeros(len(steps)), np.zeros(len(steps), bool)
        locations = self._path
        if self._instance.matrix is not None:  # Several places may have one location_index.
            indexes = [steps[index]["location_index"] for index in self._located]
            locations = np.where(self._path == NOWHERE, NOWHERE, indexes)
        legs[self._located[1:]], has_moved[self._located[1:]] = leg_ticks, locations[1:] != locations[:-1]
        setups = [step.setup if moved else 0 for step, moved in zip(route.steps, has_moved, strict=True)]
        durations = [(setup + step.service) * TICKS_PER_SECOND for setup, step in zip(setups, route.steps, strict=True)]
        if (times := schedule_steps(route.steps, durations, legs.tolist())) is None:
            raise InputError(
                f"Infeasible route for vehicle {self._vehicle_label['id']}: "
                "its steps cannot meet all of their service_at, service_after and service_before"
            )
        travel_time, departure = 0, _to_seconds(times[0].arrival)
        for step, planned, setup, ticks in zip(steps, route.steps, setups, times, strict=True):
            arrival, service_start = map(_to_seconds, ticks)
            travel_time += arrival - departure
            departure = service_start + setup + planned.service
            step |= {"setup": setup, "service": planned.service, "waiting_time": service_start - arrival}
            step |= {"arrival": arrival, "duration": travel_time}
        return leg_ticks

    def _add_distances(self, steps: list[Json], lengths: Floats, leg_ticks: Floats) -> None:
        """A break divides its leg's length as it divides its travel time."""
        totals = np.cumsum(np.append(0, lengths))
        for index, total in zip(self._located, totals, strict=True):
            steps[index]["distance"] = round_half_up(total)
        for (origin, destination), length, ticks in zip(pairwise(self._located), lengths, leg_ticks, strict=True):
            seconds = _to_seconds(ticks)
            for previous, step in pairwise(steps[origin:destination]):
                share = (step["duration"] - previous["duration"]) / seconds if seconds else 0
                step["distance"] = previous["distance"] + round_half_up(share * length)

    def _add_loads(self, steps: list[Json]) -> tuple[list[int], list[int]]:
        """Return the totals of deliveries and of pickups."""
        planned_steps, zeros = self._route.steps, [0] * len(self._route.capacity)
        if not zeros:
            return [], []
        deliveries = np.array([step.delivery or zeros for step in planned_steps])
        pickups = np.array([step.pickup or zeros for step in planned_steps])
        initial_load = deliveries[[step.type == "job" for step in planned_steps]].sum(axis=0)
        for step, load in zip(steps, (initial_load + np.cumsum(pickups - deliveries, axis=0)).tolist(), strict=True):
            step["load"] = load
        return deliveries.sum(axis=0).tolist(), pickups.sum(axis=0).tolist()

    def _compute_cost(self, end: Json) -> float:
        route = self._route
        if route.has_costs_matrix:
            return route.fixed_cost + self._get_legs(timed=False).sum()
        return route.fixed_cost + end["duration"] * route.per_hour / HOUR + end.get("distance", 0) * route.per_km / 1000
