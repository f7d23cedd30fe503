"""Every field that the reader accepts, on every kind of row, changes how some plan is judged or is refused."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import corc
from corc_client.inputs.headers.fleet import FLEET_COLUMNS
from corc_client.inputs.headers.stops import DEPOT_COLUMNS, LABELS, STOP_COLUMNS
from corc_core.evaluation.measures import measure
from corc_core.evaluation.rules import is_valid
from corc_core.evaluation.score import score
from corc_core.evaluation.timetable import timetables
from corc_core.model.routes import Routes


def locate(kilometres, prefix=""):
    return {f"{prefix}lat": 50 + kilometres / 111.195, f"{prefix}lon": 5.0}


# The row under test comes first.
ROW_KINDS = {
    "delivery": [{"id": "a", "demand": 1, **locate(10)}],
    "pickup": [{"id": "a", "pickup": 1, **locate(10)}],
    "pickup_by_type": [{"id": "a", "demand": 1, "type": "pickup", **locate(10)}],
    "exchange": [{"id": "a", "demand": 1, "pickup": 1, **locate(10)}],
    "no_load": [{"id": "a", "demand": 0, **locate(10)}],
    "shipment_pickup": [
        {"id": "a", "demand": 1, "shipment": "s", "type": "pickup", **locate(10)},
        {"id": "b", "shipment": "s", "type": "delivery", **locate(20)},
    ],
    "shipment_delivery": [
        {"id": "b", "demand": 1, "shipment": "s", "type": "delivery", **locate(20)},
        {"id": "a", "shipment": "s", "type": "pickup", **locate(10)},
    ],
    "shipment_in_one_row": [{"id": "a", "demand": 1, **locate(20), **locate(10, "pickup_")}],
    "depot": [],
}
# For each role: cells that both tables have, and the cells that only the second has.
STOP_CASES = {
    "demand": ({}, {"demand": 11}),
    "pickup": ({}, {"pickup": 11}),
    "window": ({}, {"window": "08:00-08:05"}),
    "window_start": ({}, {"window_start": "15:00"}),
    "window_end": ({}, {"window_end": "08:05"}),
    "service_time": ({}, {"service_time": "20 min"}),
    "service_duration": ({}, {"service_duration": "20 min"}),
    "setup_duration": ({}, {"setup_duration": "20 min"}),
    "release": ({}, {"release": "15:55"}),
    "skills": ({}, {"skills": "crane"}),
    "priority": ({}, {"priority": 50}),
    "prize": ({}, {"prize": 3}),
    "status": ({}, {"status": "cancelled"}),
    "max_ride": ({}, {"max_ride": "5 min"}),
    "vehicle": ({}, {"vehicle": "truck"}),
    "preferred_vehicle": ({}, {"preferred_vehicle": "truck"}),
    "excluded_vehicle": ({}, {"excluded_vehicle": "van"}),
    "together": ({}, {"together": "group"}),
    "position": ({}, {"position": "last"}),
    "max_late": ({"window": "08:00-08:05"}, {"max_late": "60 min"}),
    "late_cost": ({"window": "08:00-08:05"}, {"late_cost": 60}),
    "pickup_window": ({}, {"pickup_window": "08:00-08:05"}),
    "pickup_window_start": ({}, {"pickup_window_start": "15:55"}),
    "pickup_window_end": ({}, {"pickup_window_end": "08:05"}),
    "pickup_service_duration": ({}, {"pickup_service_duration": "20 min"}),
}
BREAK = {"break_start": "08:00", "break_end": "15:00", "break_duration": "30 min"}
FLEET_CASES = {
    "capacity": ({}, {"capacity": 1}),
    "count": ({}, {"count": 2}),
    "available": ({}, {"available": "no"}),
    "absent": ({}, {"absent": "yes"}),
    "fixed_cost": ({}, {"fixed_cost": 7}),
    "cost_per_distance": ({}, {"cost_per_km": 3}),
    "cost_per_hour": ({}, {"cost_per_hour": 7}),
    "max_distance": ({}, {"max_distance": "15 km"}),
    "max_duration": ({}, {"max_duration": "15 min"}),
    "max_driving": ({}, {"max_driving": "15 min"}),
    "max_stops": ({}, {"max_stops": 1}),
    "max_trips": ({}, {"max_trips": 2}),
    "reload_duration": ({"max_trips": 2}, {"reload_duration": "20 min"}),
    "reload_at": ({"max_trips": 2}, {"reload_at": "north"}),
    "shift": ({}, {"shift": "08:00-08:15"}),
    "shift_start": ({"shift": "", "shift_end": "16:00"}, {"shift_start": "15:50"}),
    "shift_end": ({"shift": "", "shift_start": "08:00"}, {"shift_end": "08:15"}),
    "break_duration": (BREAK, {"break_duration": "45 min"}),
    "break_start": (BREAK | {"shift": "08:00-15:40"}, {"break_start": "15:00"}),
    "break_end": (BREAK, {"break_end": "09:00"}),
    "break_window": ({"break_duration": "30 min", "break_window": "09:00-12:00"}, {"break_window": "15:29-15:30"}),
    "break_after_driving": ({"break_duration": "30 min"}, {"break_after_driving": "7 min"}),
    "max_overtime": ({"shift": "08:00-08:15"}, {"max_overtime": "60 min"}),
    "overtime_cost": ({"shift": "08:00-08:15"}, {"overtime_cost": 60}),
    "speed": ({}, {"speed": 20}),
    "speed_factor": ({}, {"speed_factor": 0.5}),
    "skills": ({}, {"skills": "lift"}),
    "start": ({}, {"start": "north"}),
    "end": ({}, {"end": "north"}),
    "start_lat": ({"start": "", **locate(1, "start_")}, {"start_lat": 50.4}),
    "start_lon": ({"start": "", **locate(1, "start_")}, {"start_lon": 5.4}),
    "end_lat": (locate(1, "end_"), {"end_lat": 50.4}),
    "end_lon": (locate(1, "end_"), {"end_lon": 5.4}),
}
# Roles that name, locate or describe a row, or make it one of `ROW_KINDS`.
POSITIONS = {"lat", "lon", "x", "y", "lat_lon", "lon_lat", "x_y", "place"}
NOT_RULES = {"id", "depot", "type", "shipment", "date", "driver", "unit", "per_unit", "demand_count", *LABELS}
NOT_RULES |= POSITIONS | {f"pickup_{name}" for name in (*POSITIONS, *LABELS)}
NOT_RULES |= {f"{end}_{axis}" for end in ("start", "end") for axis in "xy"}
NOT_RULES |= {"closed_on"}  # It needs dates, and is tested with the questions.
# These are tested on maps and in replanning.
OF_ROADS = {"profile", "vehicle_height", "vehicle_width", "vehicle_length", "vehicle_weight"}
OF_REPLANNING = {"locked", "done_at", "delay", "at_lat", "at_lon", "at_x", "at_y"}


def fill_blanks(rows):
    names = [name for name in dict.fromkeys(name for row in rows for name in row) if any(row.get(name) for row in rows)]
    return [{name: row.get(name, "") for name in names} for row in rows]


def read_tables(kind, stop_cells=None, vehicle_cells=None):
    depot = {"id": "depot", "depot": "yes", **locate(0)}
    first, *others = ROW_KINDS[kind] or [depot]
    stops = [first | (stop_cells or {}), *others, *[depot] * (kind != "depot")]
    stops += [{"id": "north", "depot": "yes", **locate(30)}, {"id": "c", "demand": 2, "together": "group", **locate(5)}]
    stops += [{"id": "d", "demand": 1, "skills": "lift", **locate(-3)}]
    stops += [{"id": "e", "demand": 1, "window": "14:00-14:30", **locate(2)}] * ("break_end" in (vehicle_cells or {}))
    van = {"id": "van", "capacity": 10, "start": "depot", "shift": "08:00-16:00"}
    truck = van | {"id": "truck", "skills": "crane, lift"}
    if vehicle_cells and vehicle_cells.get("shift") == "":
        truck |= vehicle_cells
    fleet = [van | (vehicle_cells or {}), truck]
    return corc.read_instance(fill_blanks(stops), fleet=fill_blanks(fleet), speed=60)


def judge_all_routes(instance):
    """The validity, objective and duration of every route of the first vehicle, and what each missed stop counts."""
    problem = instance.problem
    rows = problem.customer_rows.tolist()
    routes = Routes.from_lists((0, each) for size in (1, 2, 3) for each in permutations(rows, size))
    is_last = np.isin(np.arange(len(routes.stops)), (routes.offsets[1:] - 1)[routes.sizes > 1])
    routes = Routes.joined([routes, replace(routes, reloads=is_last)])
    measures = measure(problem, routes)
    valid = is_valid(problem, routes, measures)
    figures = [np.where(valid, each, -1).round(3).tolist() for each in (measures.objectives, measures.durations)]
    figures.append([day.departure for day in timetables(problem, routes.where(valid & (routes.sizes < 3)))])
    return len(problem.vehicles), figures, [score(problem, np.array([row]), 0) for row in rows]


def assert_binds_or_is_refused(baseline, read_changed):
    try:
        changed = read_changed()
    except corc.InputError:
        return
    assert judge_all_routes(changed) != judge_all_routes(baseline)


def test_every_role_has_a_case():
    exempt = NOT_RULES | OF_ROADS | OF_REPLANNING
    assert {role.name for role in (*STOP_COLUMNS.roles, *DEPOT_COLUMNS.roles)} - exempt == STOP_CASES.keys()
    assert {role.name for role in FLEET_COLUMNS.roles} - exempt == FLEET_CASES.keys()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ROW_KINDS)
@pytest.mark.parametrize("role", STOP_CASES)
def test_a_stop_field_binds_or_is_refused(role, kind):
    context, cells = STOP_CASES[role]
    assert_binds_or_is_refused(read_tables(kind, context), lambda: read_tables(kind, context | cells))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["delivery", "shipment_pickup"])
@pytest.mark.parametrize("role", FLEET_CASES)
def test_a_fleet_field_binds(role, kind):
    context, cells = FLEET_CASES[role]
    baseline, changed = (read_tables(kind, vehicle_cells=each) for each in (context, context | cells))
    assert judge_all_routes(changed) != judge_all_routes(baseline)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "role", sorted(STOP_CASES.keys() - {"status", "together", "position"})
)  # Those are text there.
def test_a_field_in_the_depots_table_binds_or_is_refused(role):
    def read_with_depot(cells):
        stops = [{"id": "a", "demand": 1, **locate(10)}]
        depots = [{"id": "depot", **locate(0)} | cells]
        return corc.read_instance(stops, depots=depots, capacity=10, vehicles=1, shift="08:00-15:10", speed=60)

    context, cells = STOP_CASES[role]
    assert_binds_or_is_refused(read_with_depot(context), lambda: read_with_depot(context | cells))
