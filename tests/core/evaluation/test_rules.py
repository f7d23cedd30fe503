"""Each rule at its edge, on stops 10 apart along a line."""

import math
from dataclasses import astuple

import pytest

import corc
from corc_core.evaluation.score import score_of
from corc_core.model.routes import Routes


def line(vehicle=None, **fields):
    fleet = corc.Fleet([corc.VehicleType(**{"capacity": 10} | (vehicle or {}))])
    travel = {} if "matrix" in fields else {"xy": [[0, 0], [10, 0], [20, 0]]}
    return corc.Instance.from_arrays(**{"demands": [0, 4, 5], "fleet": fleet} | travel | fields)


def driving(*path):
    return Routes.from_paths([(0, path)], 1)


def faults(instance, *path):
    return corc.check(instance, driving(*path)).faults


def route(instance, *path):
    verdict = corc.check(instance, driving(*path))
    assert verdict.faults == []
    return verdict.plan.routes[0]


@pytest.mark.parametrize(
    ("limit", "enough", "too_little", "fault"),
    [
        ("capacity", 9, 8.9, "is over capacity: it carries 9 in a vehicle for 8.9"),
        ("max_distance", 40, 39.99, "is too long: 40 against a limit of 39.99"),
        ("max_duration", 46, 45, "takes too long: 46 against a limit of 45"),
        ("max_driving", 40, 39, "drives for too long: 40 against a limit of 39"),
        ("max_stops", 2, 1, "has too many stops: 2 against a limit of 1"),
        ("shift_end", 46, 44, "is 2 late back"),
    ],
)
def test_a_limit_may_be_reached_but_not_passed(limit, enough, too_little, fault):
    assert faults(line({limit: enough}, service_durations=3), 1, 2) == []
    assert faults(line({limit: too_little}, service_durations=3), 1, 2) == [f"route 1 {fault}"]


def test_each_kind_of_load_has_its_own_capacity():
    loads = {"load_kinds": ("weight", "volume"), "more_demands": [0, 0.1, 0.2]}
    assert faults(line({"capacities": {"volume": 0.3}}, **loads), 1, 2) == []
    assert "over capacity in volume" in faults(line({"capacities": {"volume": 0.29}}, **loads), 1, 2)[0]


def test_a_pickup_must_fit_beside_what_is_still_to_be_delivered():
    instance = line(pickups=[0, 6, 0])
    assert faults(instance, 2, 1) == []
    assert "it carries 11" in faults(instance, 1, 2)[0]


def test_a_stop_needs_all_its_skills():
    skills = ["", "cold", "cold lift"]
    assert faults(line({"skills": "lift cold"}, skills=skills), 1, 2) == []
    assert "visits 2, which" in faults(line({"skills": "cold"}, skills=skills), 1, 2)[0]


def test_a_reload_empties_the_vehicle_takes_time_and_waits_for_the_release():
    instance = line(
        {"capacity": 5, "max_trips": 2, "reload_duration": 7}, releases=[0, 0, 50], windows=[None, (0, 10), None]
    )
    day = route(instance, 1, 0, 2)
    assert [(v.kind, v.arrival, v.departure) for v in day.visits] == [
        ("stop", 10, 10),
        ("reload", 20, 50),
        ("stop", 70, 70),
    ]
    assert (day.distance, day.service, day.waiting) == (60, 7, 23)
    assert faults(line(), 1, 0, 2) == ["route 1 makes too many trips: 2 against a limit of 1"]


@pytest.mark.parametrize("vehicle", [{}, {"cost_per_hour": 1}, {"break_duration": 5}])
def test_no_route_drives_a_missing_leg(vehicle):
    instance = line(vehicle, matrix=[[0, 1, 1], [1, 0, math.nan], [1, 1, 0]])
    assert faults(instance, 2, 1) == []
    assert faults(instance, 1, 2) == ["route 1 drives where there is no road: from 1 to 2"]


def test_a_window_bounds_the_start_of_service_or_if_asked_its_end():
    fields = {"windows": [None, (0, 10), None], "service_durations": 3}
    assert faults(line(**fields), 1, 2) == []
    assert faults(line(**fields), 2, 1) == ["route 1 is 23 late at 1"]
    assert faults(line(clock=corc.Clock(False, finish_in_window=True), **fields), 1) == ["route 1 is 3 late at 1"]


def test_a_vehicle_leaves_as_late_as_helps_unless_told_otherwise():
    windows = [None, (0, 40), (100, 200)]
    day = route(line({"cost_per_hour": 3600, "fixed_cost": 7}, windows=windows), 1, 2)
    assert (day.departure, day.waiting, day.duration, day.cost) == (30, 50, 90, 7 + 40 + 90)
    assert (
        route(line({"shift_start": 5}, windows=windows, clock=corc.Clock(False, leave_early=True)), 1, 2).departure == 5
    )


def test_a_later_window_is_taken_where_it_shortens_the_day():
    day = route(line(windows=[None, [(0, 20), (85, 95)], (100, 200)]), 1, 2)
    assert (day.departure, day.duration) == (80, 40)


def test_a_depots_hours_bind_its_vehicles():
    assert route(line(windows=[(15, 55), None, None]), 1, 2).departure == 15
    assert faults(line(windows=[(15, 54), None, None]), 1, 2) == ["route 1 is 1 late back"]


def test_setting_up_is_paid_once_at_a_place():
    assert route(line(setup_durations=5), 1, 2).service == 10
    assert route(line(setup_durations=5, xy=[[0, 0], [10, 0], [10, 0]]), 1, 2).service == 5


def test_a_break_interrupts_a_leg_but_never_a_service():
    fields = {"service_durations": 8, "clock": corc.Clock(False, leave_early=True)}
    day = route(line({"break_start": 21, "break_end": 22, "break_duration": 5}, **fields), 1, 2)
    assert [(visit.kind, visit.start) for visit in day.visits] == [("stop", 10), ("break", 21), ("stop", 33)]
    day = route(line({"break_start": 12, "break_end": 14, "break_duration": 5}, **fields), 1, 2)
    assert [(visit.kind, visit.start) for visit in day.visits] == [("break", 12), ("stop", 17), ("stop", 35)]


def test_speeds_change_times_and_not_lengths():
    day = route(line({"speed_factor": 0.8}, clock=corc.Clock(False, speed=2)), 1, 2)
    assert (day.distance, day.driving) == (40, 25)
    assert route(line(clock=corc.Clock(speed=25)), 1, 2).driving == 1 + 1 + 3


@pytest.mark.parametrize(
    ("vehicle", "distance"), [({"end": "none"}, 20), ({"start": "none"}, 10), ({"end": (25, 0)}, 25)]
)
def test_a_route_may_be_open_or_end_at_a_home(vehicle, distance):
    assert route(line(vehicle), 1, 2).distance == distance


def test_priority_comes_before_demand_and_demand_before_cost():
    def best(**fields):
        return min((1, 2), key=lambda stop: score_of(line(**fields).problem, driving(stop)))

    assert (best(), best(priorities=[0, 1, 0]), best(serve_most="stops")) == (2, 1, 1)
    assert score_of(line(prizes=[math.nan, math.nan, 7]).problem, driving(1)) == (0, 27)


@pytest.mark.parametrize(
    ("instance", "path", "expected"),
    [
        (line({"capacity": 8.5}), (1, 2), [("capacity", None, 0.5, None)]),
        (line({"capacity": 3, "max_trips": 2}), (1, 0, 2), [("capacity", None, 1, None), ("capacity", None, 2, None)]),
        (line(pickups=[0, 6, 0], load_kinds=["kg"]), (1, 2), [("capacity", "1", 1, "kg")]),
        (line({"max_distance": 30, "max_stops": 1}), (1, 2), [("max_distance", None, 10), ("max_stops", None, 1)]),
        (line({"shift_end": 39}, windows=[None, (0, 3), None]), (1, 2), [("window", "1", 7), ("late_return", None, 1)]),
        (line(skills=["", "a", "b"]), (2, 1), [("skills", "2", None), ("skills", "1", None)]),
        (line(), (1, 0, 2), [("max_trips", "2", 1)]),
        (line(matrix=[[0, 1, 1], [1, 0, -1], [-1, 1, 0]]), (1, 2), [("no_road", "2"), ("no_road_back", "2")]),
        (line(), (1, 2, 1), [("repeated_stop", "1", None)]),
        (line(), (1, 7), [("unknown_stop", "#7", None)]),
        (line(), (1, 2), []),
    ],
)
def test_violations_name_the_rule_the_stop_and_the_excess(instance, path, expected):
    found = [astuple(each) for each in corc.check(instance, driving(*path)).violations]
    assert all(vehicle == "1" for _, vehicle, *_ in found)
    assert [(rule, *rest)[: len(each)] for (rule, _, *rest), each in zip(found, expected, strict=True)] == expected
