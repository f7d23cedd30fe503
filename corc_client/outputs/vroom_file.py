"""A plan as VROOM would answer, in whole numbers."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any, BinaryIO

import numpy as np

from corc_client.outputs.figures.streets import Streets, streets_of
from corc_client.outputs.text import to_json, utf8, write_json_array
from corc_core.arrays import Floats, Ints
from corc_core.errors import InputError
from corc_core.evaluation.faults import find_faults
from corc_core.evaluation.legs import between
from corc_core.evaluation.loads import deliveries, loads_aboard
from corc_core.evaluation.timetable import Call, Timetable
from corc_core.jobs.plan import Plan
from corc_core.model.clock import Clock
from corc_core.model.instance import Instance
from corc_core.model.units import plain_number
from corc_core.travel.interface import NOWHERE

Json = dict[str, Any]
_SUMS = ("setup", "service", "duration", "waiting_time", "priority")
_AMOUNTS = ("delivery", "amount", "pickup")


def vroom_refusal(instance: Instance) -> str:
    """Why no plan for this instance could be written, or nothing."""
    return "VROOM's format has no step for a reload, and vehicles here may reload" * bool(
        {"max_trips", "reload_at"} & instance.rules
    )


def write_vroom(plan: Plan, file: BinaryIO) -> None:
    """Only a valid plan, since the answer says that there are no violations."""
    if faults := find_faults(plan.instance.problem, plan.tours):
        raise InputError(f"only a valid plan can be written in VROOM's format, and here {faults[0]}")
    answer = vroom_answer(plan)
    file.write(utf8(f'{{\n  "code": 0,\n  "summary": {to_json(answer["summary"])}'))
    for name in ("unassigned", "routes"):
        file.write(utf8(f',\n  "{name}": '))
        write_json_array(map(to_json, answer[name]), file, indent="  ")
    file.write(b"\n}\n")


def vroom_answer(plan: Plan) -> Json:
    """With its lists of violations empty."""
    if not plan.instance.clock:
        plan = replace(plan, instance=replace(plan.instance, clock=Clock(in_seconds=plan.instance.geographic)))
    labels = Labels(plan.instance)
    return build_answer(labels, list(_Answer(plan, labels).routes()), plan.left_out.tolist(), plan.search.seconds)


def build_answer(labels: "Labels", routes: list[Json], unassigned_rows: list[int], solving_seconds: float) -> Json:
    """Add the summary and the unassigned tasks to `routes`."""
    unassigned = [labels.job(row) | {"type": labels.kind(row)} for row in unassigned_rows] + labels.never_planned
    summary = {"cost": sum(route["cost"] for route in routes), "routes": len(routes), "unassigned": len(unassigned)}
    for key in _AMOUNTS if labels.kinds else ():
        summary[key] = [plain_number(sum(route[key][kind] for route in routes)) for kind in range(labels.kinds)]
    has_distances = labels.has_distances or any("geometry" in route for route in routes)
    summary |= {key: sum(route.get(key, 0) for route in routes) for key in (*_SUMS, *["distance"] * has_distances)}
    times = {"loading": 0, "solving": round(1000 * solving_seconds), "routing": 0}
    summary |= {"violations": [], "computing_times": times}
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


def build_route(
    vehicle_label: Json,
    steps: list[Json],
    cost: float,
    priority: int,
    deliveries: Sequence[float],
    pickups: Sequence[float],
    streets: Streets | None,
    route_index: int,
) -> Json:
    """Add a route's totals to its `steps`. `route_index` is its index in `streets`."""
    route = {"vehicle": vehicle_label["id"], "cost": round_half_up(cost)}
    route |= {"description": vehicle_label["description"]} if "description" in vehicle_label else {}
    route |= {"delivery": deliveries, "amount": deliveries, "pickup": pickups} if deliveries else {}
    route |= {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
    route |= {key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]}
    route |= {"geometry": polyline(streets.of_route(route_index))} if streets else {}
    return route | {"priority": priority, "steps": steps, "violations": []}


def measure_legs(
    instance: Instance, vehicle_label: Json, profile: int, path: Ints, streets: Streets | None, route_index: int
) -> Floats | None:
    """Return the lengths of the legs along `path`, if known. Without a matrix of distances, `streets` has them."""
    if "distances" in vehicle_label:
        if not instance.roads:
            numbers = {each.name: number for number, each in enumerate(instance.profiles, 1)}
            profile = numbers.get(vehicle_label["distances"], 0)
        return between(instance.problem, np.full(len(path) - 1, profile), path[:-1], path[1:])
    if streets is None:
        return None
    return np.pad(streets.leg_lengths(route_index), (int(path[0] == NOWHERE), int(path[-1] == NOWHERE)))


class Labels:
    """What the answer repeats of the input. Ids that are not whole numbers become descriptions beside a number."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        echoes = json.loads(instance.annotations.get("vroom", "{}"))
        self._jobs, self._vehicles = echoes.get("jobs", {}), echoes.get("vehicles", {})
        self.never_planned: list[Json] = echoes.get("unassigned", [])
        for row, stop in enumerate(instance.unplaced, len(instance.demands)):
            self.never_planned.append(self._named(stop.id, row) | {"type": "job"})
        self.kinds: int = echoes.get("load_kinds", max(len(instance.load_kinds), 1))

    def job(self, row: int) -> Json:
        name = self._instance.id_of(row)
        known = self._jobs[name] if name in self._jobs else self._place(row)
        return self._named(name.partition(":")[0] if name in self._jobs else name, row) | known

    def kind(self, row: int) -> str:
        instance = self._instance
        return instance.type[row] if instance.type and instance.shipment and instance.shipment[row] else "job"

    def _named(self, name: str, row: int) -> Json:
        return {"id": int(name)} if self._jobs_are_numbered else {"id": row, "description": name}

    def vehicle(self, vehicle: int) -> Json:
        instance, name = self._instance, self._instance.fleet.name_of(vehicle)
        if name in self._vehicles:
            return {"id": int(name), **self._vehicles[name]}
        start, end = (self._place(int(rows[0])) for rows in instance.terminals.of_vehicles(np.array([vehicle])))
        named = {"id": int(name)} if self._vehicles_are_numbered else {"id": vehicle + 1, "description": name}
        return {**named, "start": start, "end": end, "distances": instance.fleet.type_of(vehicle).profile}

    def label_steps(self, vehicle_label: Json, visits: list[tuple[str, int]]) -> list[Json]:
        """Return the type, id and location of each of `visits`, which are pairs of a step's type and a task's row.

        An open route starts or ends where its first or last task is. A break gets only its type.
        """
        steps: list[Json] = []
        for step_type, row in visits:
            if step_type == "break":
                steps.append({"type": step_type})
            elif step_type in ("start", "end"):
                steps.append({"type": step_type, **vehicle_label[step_type]})
            else:
                steps.append({"type": self.kind(row), **(task := self.job(row)), "job": task["id"]})
        located = [step for step in steps if _location(step)]
        for step, nearest in zip((steps[0], steps[-1]), located[:1] + located[-1:], strict=False):
            step |= _location(nearest)
        return steps

    @property
    def has_distances(self) -> bool:
        return all("distances" in self.vehicle(first) for first in self._instance.fleet.first_vehicles.tolist())

    @cached_property
    def _jobs_are_numbered(self) -> bool:
        instance = self._instance
        return bool(self._jobs) or all(
            map(_is_number, [*(instance.ids or ())[instance.depots :], *(each.id for each in instance.unplaced)])
        )

    @cached_property
    def _vehicles_are_numbered(self) -> bool:
        types = self._instance.fleet.types
        return not any(kind.id for kind in types) or all(kind.count == 1 and _is_number(kind.id) for kind in types)

    def _place(self, row: int) -> Json:
        instance, place = self._instance, Json()
        if row >= 0 and instance.coordinates is not None:
            home = row - len(instance.demands)
            place["location"] = (instance.coordinates[row] if home < 0 else instance.terminals.homes[home]).tolist()
        if row >= 0 and instance.matrix is not None:
            place["location_index"] = row if instance.places is None else int(instance.places[row])
        return place


class _Answer:
    """The figures are the evaluator's; this only lays them out."""

    def __init__(self, plan: Plan, labels: Labels) -> None:
        self._plan, self._labels, self._instance = plan, labels, plan.instance
        self._arriving, self._leaving = loads_aboard(plan.instance.problem, plan.tours)

    def routes(self) -> Iterator[Json]:
        plan, instance, streets = self._plan, self._instance, streets_of(self._plan)
        for index, ((vehicle, stops), day) in enumerate(zip(plan.tours, plan.timetables, strict=True)):
            own = self._labels.vehicle(vehicle)
            steps = list(self._steps(index, own, day))
            delivered = collected = list[float]()
            if self._labels.kinds:
                carried, first = instance.problem.needs.carried, int(plan.tours.offsets[index])
                moved = 0 if carried is None else np.maximum(carried[stops], 0).sum(axis=0)
                delivered = self._amounts(deliveries(instance.problem, stops).sum(axis=0) + moved)
                collected = self._amounts(self._leaving[first + len(stops) - 1] + moved)
            priority = 0 if instance.priorities is None else int(instance.priorities[stops].sum())
            yield build_route(own, steps, plan.measures.costs[index], priority, delivered, collected, streets, index)

    def _steps(self, index: int, own: Json, day: Timetable) -> Iterator[Json]:
        labels, position = self._labels, int(self._plan.tours.offsets[index])
        calls = [Call("start", -1, *[day.departure] * 3), *day.calls, Call("end", -1, *[day.finish] * 3)]
        driven = np.cumsum([0, *(there.arrival - here.departure for here, there in pairwise(calls))])
        legs = self._legs(index, own)
        distances = None if legs is None else _distances(legs, calls, driven)
        load, pauses = self._arriving[position], 0
        steps = labels.label_steps(own, [(call.kind, call.row) for call in calls])
        for number, (call, step) in enumerate(zip(calls, steps, strict=True)):
            if call.kind == "stop":
                load, position = self._leaving[position], position + 1
            elif call.kind == "break":
                step |= own.get(f"break{pauses or ''}", {"id": pauses + 1})
                pauses += 1
            begins = call.start - call.setup * (not self._plan.instance.problem.setup_in_window)
            arrival, start, setup = round_half_up(call.arrival), round_half_up(begins), round_half_up(call.setup)
            step |= {"setup": setup, "service": round_half_up(call.departure - begins) - setup}
            step |= {"waiting_time": start - arrival, "arrival": arrival, "duration": round_half_up(driven[number])}
            step |= {"load": self._amounts(load)} if labels.kinds else {}
            step |= {} if distances is None else {"distance": round_half_up(distances[number])}
            yield step | {"violations": []}

    def _legs(self, index: int, own: Json) -> Floats | None:
        problem, tours = self._instance.problem, self._plan.tours
        vehicle = problem.vehicles[tours.vehicles[index : index + 1]]
        path = np.concatenate((vehicle.column("start"), problem.places[tours.stops_of(index)], vehicle.column("end")))
        profile = int(vehicle.column("profile")[0])
        return measure_legs(self._instance, own, profile, path, streets_of(self._plan), index)

    def _amounts(self, units: Ints) -> list[int | float]:
        return [
            plain_number(each / scale) for each, scale in zip(units.tolist(), self._instance.load_scales, strict=True)
        ]


def _distances(legs: Floats, calls: list[Call], driven: Floats) -> Floats:
    """From the start to each call. A break divides its leg as it divides the driving."""
    at_places = np.array([call.kind != "break" for call in calls])
    distances = np.interp(driven, driven[at_places], at_each := np.cumsum(np.append(0, legs)))
    distances[at_places] = at_each
    return distances


def polyline(lon_lat: Floats) -> str:
    """Google's encoded polyline: steps of latitude and longitude in 100,000ths, five bits to a character."""
    characters = []
    for step in np.diff(np.rint(lon_lat[:, ::-1] * 1e5).astype(np.int64), axis=0, prepend=0).ravel().tolist():
        bits = ~(step << 1) if step < 0 else step << 1
        while bits >= 32:
            characters.append(chr(95 + bits % 32))
            bits >>= 5
        characters.append(chr(63 + bits))
    return "".join(characters)


def _location(job: Json) -> Json:
    return {key: job[key] for key in ("location", "location_index") if key in job}


def _is_number(name: str) -> bool:
    return name.isascii() and name.isdigit() and len(name) <= 20 and name == str(int(name))


def round_half_up(value: float) -> int:
    """Halves go up, as in VROOM, also where rounding error has left one just short."""
    return math.floor(value + 0.5 + 1e-6)
