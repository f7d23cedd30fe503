"""An instance from VROOM's JSON."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from corc_client.inputs.files.decoding import preview, read_text
from corc_client.inputs.files.faults import Faults
from corc_client.inputs.files.in_memory import InMemory
from corc_client.inputs.files.json_text import parse_json
from corc_client.inputs.files.source import Source
from corc_client.inputs.vroom import jobs as vroom_jobs
from corc_client.inputs.vroom import vehicles as vroom_vehicles
from corc_client.inputs.vroom.echoes import job_echo, shipment_echoes, vehicle_echo
from corc_client.inputs.vroom.entries import Entry, Reporter
from corc_client.inputs.vroom.travel import MOTOR_PROFILES, Spot, Tables, profile_of
from corc_core.limits import check_customer_count
from corc_core.model.clock import DEFAULT_KM_PER_HOUR, Clock, TimeStyle
from corc_core.model.fleet import OPEN, Fleet
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes
from corc_core.travel.distances import Rounding
from corc_core.travel.roads.source import Roads
from corc_core.travel.roads.vehicle import PROFILE_CALLED

# Annotations: what an answer in VROOM's format repeats, the plan to start from, and roads that are only for drawing.
ECHOES, STEPS, DRAWN_ON = "vroom", "vroom_steps", "drawn_on"
# Times from 1973 on are taken to be Unix timestamps, and are written as dates in tables.
_FIRST_TIMESTAMP = 10**8
_ROADS_FIELDS = ("map_key", "map_name", "osrm", "snap_limit")


def is_vroom(source: Source) -> bool:
    """No table or benchmark starts as a JSON object does, and no column of stops holds vehicles as objects."""
    if isinstance(source, InMemory):
        vehicles = source.table.get("vehicles") if isinstance(source.table, Mapping) else None
        return isinstance(vehicles, list | tuple) and all(isinstance(each, Mapping) for each in vehicles)
    return not source.is_workbook and preview(source).lstrip("\ufeff \t\n").startswith("{")


def read_vroom(source: Source, roads: Roads | None = None, **clock: Any) -> Instance:
    """`clock` has fields of the `Clock`. Raises one error that names every key that is not modelled."""
    return read_entry(Entry(Reporter(source), "", parse_json(source, _text(source))), roads, **clock)


def read_entry(day: Entry, roads: Roads | None, **clock: Any) -> Instance:
    """Like `read_vroom`, for JSON that is parsed already."""
    source, faults, instance = day.reporter.source, Faults(), None
    with source.gathering(faults):
        instance = _read(day, roads, clock)
    if faults or instance is None:
        raise faults.error()
    source.options.ignored.check_all_met()
    return instance


def refuse_options(source: Source, **options: object) -> None:
    """For those that say what the file says itself."""
    for name, value in options.items():
        if value is not None and value is not False:
            raise source.error(f"VROOM's JSON states the whole problem, so leave out `{name}`")


def starting_routes(instance: Instance) -> Routes | None:
    """The vehicles' `steps`, if the instance came with any. They go by id, so an edited instance keeps what it can."""
    if STEPS not in instance.annotations:
        return None
    rows = {instance.id_of(row): row for row in range(instance.depots, len(instance.demands))}
    steps, fleet = json.loads(instance.annotations[STEPS]), instance.fleet
    return Routes.from_lists(
        (vehicle, [rows[job] for job in steps.get(kind.id, ()) if job in rows])
        for vehicle, kind in zip(fleet.first_vehicles.tolist(), fleet.types, strict=True)
    )


def _text(source: Source) -> str:
    if not isinstance(source, InMemory):
        return read_text(source)
    try:
        return json.dumps(source.table, default=_plain)
    except (TypeError, ValueError, RecursionError) as error:
        raise source.error(f"this cannot be read as VROOM's JSON: {error}") from None


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping | set | frozenset):
        return dict(value) if isinstance(value, Mapping) else sorted(value)
    raise TypeError(f"it holds a value of the type {type(value).__name__}")


def _read(day: Entry, roads: Roads | None, clock: dict[str, Any]) -> Instance:
    source = day.reporter.source
    vehicles, (jobs, job_ids, ties) = _vehicles(day, has_roads=roads is not None), vroom_jobs.tasks_in(day)
    if not jobs and not day.items("shipments"):
        raise day.error("there are no jobs")
    vehicle_ids = [str(vehicle.identifier()) for vehicle in vehicles]
    for what, names in (("jobs", job_ids), ("vehicles", vehicle_ids)):
        if len(set(names)) < len(names):
            raise day.error(f"two {what} have the id {Counter(names).most_common(1)[0][0]}")
    tables = Tables(day, vehicles)
    _check_travel(day, tables, roads, clock.get("speed"))
    ends = [_ends(vehicle, tables) for vehicle in vehicles]
    depots = _depots((spot for pair in ends for spot in pair if spot), by_row=bool(tables))
    spots = [*{name: spot for spot, name in depots.items()}.values(), *(_location(job, tables) for job in jobs)]
    ids = [*dict.fromkeys(depots.values()), *job_ids]
    depot_count, kinds = len(ids) - len(jobs), [f"load_{kind + 1}" for kind in range(vroom_jobs.load_kinds(vehicles))]
    timed = any(each.raw(key) for each in (*vehicles, *jobs) for key in ("time_window", "time_windows", "breaks"))
    ends_named = [[depots[spot] if spot else OPEN for spot in pair] for pair in ends]
    types = [
        vroom_vehicles.vehicle_type(vehicle, kinds, tables, start, end, timed=timed)
        for vehicle, (start, end) in zip(vehicles, ends_named, strict=True)
    ]
    if roads and not tables:
        profiles = (PROFILE_CALLED.get(profile_of(vehicle), "car") for vehicle in vehicles)
        types = [
            replace(kind, profile=own) if own != "car" else kind for kind, own in zip(types, profiles, strict=True)
        ]
    columns = vroom_jobs.job_columns(jobs, depot_count, len(kinds), {vehicle.text("type") for vehicle in vehicles})
    times = [time for kind in types for time in (kind.shift_start or 0, kind.shift_end)]
    times += [time for windows in columns.get("windows", ()) for window in windows for time in window]
    if any(_FIRST_TIMESTAMP <= time < math.inf for time in times[::2]):
        clock |= {"style": TimeStyle.DATE_TIME, "first_day": "1970-01-01", "utc_offsets": ((0.0, 0.0),)}
    echoes = {
        "load_kinds": len(kinds),
        "jobs": {name: job_echo(job) for name, job in zip(job_ids, jobs, strict=True)},
        "vehicles": {name: vehicle_echo(each, tables) for name, each in zip(vehicle_ids, vehicles, strict=True)},
        **({"unassigned": shipment_echoes(day)} if day.items("shipments") and not ties else {}),
    }
    annotations = {ECHOES: json.dumps(echoes, separators=(",", ":")), **_steps(vehicles, set(job_ids))}
    travel = tables.fields(spots)
    if tables and roads:
        if not travel.get("geographic"):
            raise day.error("geometry needs every place's [longitude, latitude] as well")
        annotations[DRAWN_ON] = json.dumps({name: getattr(roads, name) for name in _ROADS_FIELDS})
        source.describe(f"travel comes from its matrices, and only geometry from {roads.name}")
    with source.blamed():
        instance = Instance(
            fleet=Fleet(types),
            rounding=Rounding.NONE if tables else Rounding.NEAREST,
            ids=ids,
            name=source.stem,
            depots=depot_count,
            roads=None if tables else roads,
            clock=Clock(**clock, setup_in_window=True),
            load_kinds=tuple(kinds) if len(kinds) > 1 else (),
            serve_most="stops",
            annotations=annotations,
            **columns,
            **{name: [""] * depot_count + texts for name, texts in ties.items()},  # type: ignore[arg-type]
            **travel,
        )
    source.describe(f"VROOM's JSON, with {len(jobs):,} jobs and {len(vehicles):,} vehicles, costed as VROOM does")
    return instance


def _vehicles(day: Entry, *, has_roads: bool) -> list[Entry]:
    if "vehicles" not in day:
        looks = "this looks like a plan, not a problem: " * ("routes" in day)
        raise day.error(f"{looks}VROOM's JSON needs the lists 'vehicles' and 'jobs'")
    day.expect(("jobs", "vehicles", "shipments", "matrices", "matrix", "options"), {})
    options = day.child("options")
    if options.raw("c"):
        options.unmodelled("VROOM's plan mode, for which there is corc check", "c")
    if options.raw("g") and not has_roads:
        options.remark("g", "asks for geometry, which needs `roads` or `osrm`")
    for key in filter(options.raw, options.keys()):
        if key not in ("c", "g"):
            options.remark(key, "is an option for VROOM's server, and has no effect")
    with day.reporter.source.blamed():
        check_customer_count(len(day.items("jobs")) + 2 * len(day.items("shipments")))
    if not (vehicles := day.children("vehicles")):
        raise day.error("there are no vehicles")
    vroom_vehicles.check_keys(vehicles)
    return vehicles


def _check_travel(day: Entry, tables: Tables, roads: Roads | None, speed: float | None) -> None:
    source = day.reporter.source
    if tables and speed:
        raise day.error("the file has matrices of its own, so leave out `speed`")
    if tables or (day.reporter.is_request and not roads):  # `VroomRequest` decides on straight lines.
        return
    unknown = [name for name in tables.profiles if name not in (PROFILE_CALLED if roads else MOTOR_PROFILES)]
    if unknown and (len(tables.profiles) > 1 or not (roads.osrm if roads else speed)):
        day.unmodelled(f"the profile {min(unknown)!r:.60} without matrices", "profile")
    elif roads and unknown:
        source.warn(f"the profile {tables.profiles[0]!r:.60} travels as the server at `osrm` has it")
    if not roads and not speed:
        source.warn(
            f"there are no matrices, so vehicles drive in straight lines at {DEFAULT_KM_PER_HOUR:g} km/h; "
            "`roads`, `osrm` or `speed` changes that"
        )


def _ends(vehicle: Entry, tables: Tables) -> tuple[Spot | None, Spot | None]:
    start, end = tables.spot(vehicle, "start"), tables.spot(vehicle, "end")
    if start is None and end is None:
        raise vehicle.error("a vehicle needs a start or an end")
    return start, end


def _location(job: Entry, tables: Tables) -> Spot:
    if (spot := tables.spot(job, "location")) is None:
        raise job.error(f"there is no {'location_index' if tables else 'location'}")
    return spot


def _depots(spots: Iterable[Spot], *, by_row: bool) -> dict[Spot, str]:
    """Wherever a vehicle starts or ends is a depot. Spots with a position come last, so that it is the one kept."""
    numbers: dict[object, int] = {}
    named = {
        spot: f"depot-{spot.row if by_row else numbers.setdefault(spot.position, len(numbers) + 1)}" for spot in spots
    }
    return dict(sorted(named.items(), key=lambda item: item[0].position is not None))


def _steps(vehicles: list[Entry], job_ids: set[str]) -> dict[str, str]:
    steps, planned = dict[str, list[str]](), set[str]()
    for vehicle in vehicles:
        for job in vroom_vehicles.planned_jobs(vehicle):
            if job not in job_ids or job in planned:
                raise vehicle.error(
                    f"its steps have the job {job}, which {'is planned twice' if job in planned else 'does not exist'}"
                )
            planned.add(job)
            steps.setdefault(str(vehicle.identifier()), []).append(job)
    return {STEPS: json.dumps(steps)} if steps else {}
