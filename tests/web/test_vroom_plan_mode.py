"""Plan mode over HTTP, with pyvroom as the reference."""

import json
import math
from collections import Counter
from itertools import pairwise

import pytest
from openrouteservice.convert import decode_polyline

from corc_core.errors import LimitError
from corc_web.plan_mode.isotonic import Penalty, Variable, solve_isotonic
from tests.support import INPUTS
from tests.web.vroom_requests import generate_plan_request

CAUSES = {"lead_time", "delay", "load", "skills", "precedence", "missing_break"}
CAUSES |= {"max_tasks", "max_travel_time", "max_distance"}
DEPOT, STOP = [-30.000172, 44.998619], [-29.994, 45.003]


def read_case(name):
    return json.loads((INPUTS / "vroom" / f"plan-{name}.json").read_text())


def normalise(value):
    """Sort each list of violations, and drop the computing times."""
    if isinstance(value, list):
        return list(map(normalise, value))
    if not isinstance(value, dict):
        return value
    return {
        key: sorted(item, key=lambda violation: violation["cause"]) if key == "violations" else normalise(item)
        for key, item in value.items()
        if key != "computing_times"
    }


@pytest.fixture
def post_request(web):
    return lambda request: normalise(web.call("POST", "/", json=request).json())


@pytest.fixture
def check_with_vroom(tmp_path):
    """The function returns VROOM's answer, or None if VROOM finds a route infeasible."""
    vroom = pytest.importorskip("vroom")

    def check(request):
        (tmp_path / "request.json").write_text(json.dumps(request))
        problem = vroom.Input.from_json(tmp_path / "request.json")
        try:
            solution = problem.check()
        except vroom._vroom.VroomInputException as error:
            assert "Infeasible route" in str(error)
            return None
        solution._distances = "distances" in request["matrices"]["car"]  # `from_json` does not set this.
        return normalise(solution.to_dict())

    return check


def get_service_start(step):
    return step["arrival"] + step["waiting_time"]


def compute_objective(route):
    """Return what VROOM minimises, in order of precedence."""
    starts = list(map(get_service_start, route["steps"]))
    return sum(each.get("duration", 0) for each in route["violations"]), starts[-1] - starts[0], sum(starts)


def assert_schedule_is_feasible(request, route):
    vehicle = request["vehicles"][route["vehicle"]]
    for given, step in zip(vehicle["steps"], route["steps"], strict=True):
        start = get_service_start(step)
        assert (step["type"], step.get("id")) == (given["type"], given.get("id"))
        assert given.get("service_after", 0) <= start <= given.get("service_before", math.inf)
        assert start == given.get("service_at", start)
    for previous, step in pairwise(route["steps"]):
        travel_time = step["arrival"] - get_service_start(previous) - previous["setup"] - previous["service"]
        assert travel_time == step["duration"] - previous["duration"] >= 0 <= step["waiting_time"]
    durations = request["matrices"][vehicle["profile"]]["durations"]
    unlocated_types = {"break", *(end for end in ("start", "end") if f"{end}_index" not in vehicle)}
    for origin, destination in pairwise(step for step in route["steps"] if step["type"] not in unlocated_types):
        expected = durations[origin["location_index"]][destination["location_index"]]
        expected *= math.floor(100 / vehicle.get("speed_factor", 1) + 0.5) / 100
        assert destination["duration"] - origin["duration"] == pytest.approx(expected, abs=3)


@pytest.mark.parametrize(
    "name", ["service_at", "service_after", "service_before", "limits", "break-step", "precedence"]
)
def test_answer_equals_vrooms(post_request, check_with_vroom, name):
    assert post_request(read_case(name)) == check_with_vroom(read_case(name))


def test_answers_to_generated_requests_equal_vrooms(post_request, check_with_vroom):
    causes, infeasible_count = set(), 0
    for seed in range(300):
        request = generate_plan_request(seed, is_regular=True)
        answer, expected = post_request(request), check_with_vroom(request)
        if expected is None:
            assert (answer["code"], answer["error"][:16]) == (2, "Infeasible route"), seed
            infeasible_count += 1
        else:
            assert answer == expected, seed
            causes |= {violation["cause"] for violation in answer["summary"]["violations"]}
    assert causes == CAUSES
    assert 0 < infeasible_count < 30


def test_a_route_differs_from_vrooms_only_where_vroom_misses_its_optimum(post_request, check_with_vroom):
    outcomes = Counter()
    for seed in range(300):
        request = generate_plan_request(seed, is_regular=False)
        answer, expected = post_request(request), check_with_vroom(request)
        assert answer["code"] == 0 or expected is None, seed
        for index, route in enumerate(answer.get("routes", ())):
            assert_schedule_is_feasible(request, route)
            outcomes[is_equal := bool(expected) and route == expected["routes"][index]] += 1
            # A speed factor gives fractions of seconds, which the answers round off.
            if expected and not is_equal and "speed_factor" not in request["vehicles"][route["vehicle"]]:
                assert compute_objective(route) < compute_objective(expected["routes"][index]), seed
    assert outcomes[True] > 0.8 * outcomes.total()


def test_a_forced_end_time_is_met_by_waiting(post_request):
    request = read_case("service_after")
    request["vehicles"][0]["steps"][-1]["service_at"] = 20_000
    end = post_request(request)["routes"][0]["steps"][-1]
    assert (end["arrival"], end["waiting_time"]) == (6507, 13_493)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([{"type": "job", "id": 1, "service_before": 599}], "Infeasible route for vehicle 1"),
        ([{"type": "job", "id": 1, "service_at": "noon"}], "service_at must be"),
        ([{"type": "job", "id": 1}, {"type": "start"}], "start must be first"),
        ([{"type": "end"}, {"type": "job", "id": 1}], "end must be last"),
        ([{"type": "break", "id": 2}], "the break 2 is not one of the vehicle's"),
        ([{"type": "break", "id": 1}] * 2, "planned twice"),
        ([{"type": "pickup", "id": 1}], "does not exist"),
    ],
)
def test_invalid_steps_are_refused(post_request, steps, message):
    request = read_case("break-step")
    request["vehicles"][0]["steps"] = steps
    answer = post_request(request)
    assert answer["code"] == 2
    assert message in answer["error"]


def test_a_leg_with_no_road_is_refused(post_request):
    request = read_case("break-step")
    request["matrices"]["car"]["durations"][2][3] = None
    assert post_request(request)["error"] == "vehicle 1 has no road from job 2 to job 3"


def test_routes_on_a_map_have_geometry_and_distances(post_request):
    job_step, break_step = {"type": "job", "id": 1}, {"type": "break", "id": 1}
    vehicle = {"start": DEPOT, "breaks": [{"id": 1, "service": 60}]}
    vehicles = [
        vehicle | {"id": 1, "profile": "driving-hgv", "steps": [job_step | {"service_at": 9000}]},
        vehicle | {"id": 2, "end": STOP, "steps": [break_step]},
        vehicle | {"id": 3},
    ]
    request = {"vehicles": vehicles, "jobs": [{"id": 1, "location": STOP}], "options": {"c": True, "g": True}}
    with_job, with_break = post_request(request)["routes"]
    assert (with_job["steps"][1]["arrival"], with_job["violations"]) == (9000, [{"cause": "missing_break"}])
    assert [step["type"] for step in with_break["steps"]] == ["start", "break", "end"]
    for route in (with_job, with_break):
        line = decode_polyline(route["geometry"])["coordinates"]
        assert (line[0], line[-1]) == (pytest.approx(DEPOT, abs=1e-3), pytest.approx(STOP, abs=1e-3))
        assert route["distance"] > 600


def test_a_route_of_thousands_of_steps_is_scheduled(post_request):
    """Job i is reachable at 70 i + 10, and its nearer window opens at 100 i + 10."""
    windows = [[[100 * index + 10, 100 * index + 15], [10**6 + index, 2 * 10**6]] for index in range(4000)]
    jobs = [
        {"id": index, "location_index": 1 - index % 2, "service": 60, "time_windows": each}
        for index, each in enumerate(windows)
    ]
    steps = [{"type": "job", "id": job["id"]} for job in jobs]
    vehicle = {"id": 1, "start_index": 0, "time_window": [0, 500_000], "steps": steps}
    answer = post_request({"vehicles": [vehicle], "jobs": jobs, "matrix": [[0, 10], [10, 0]], "options": {"c": True}})
    (route,) = answer["routes"]
    assert route["violations"] == []
    assert list(map(get_service_start, route["steps"][1:-1])) == [15, *range(110, 400_000, 100)]


def test_too_many_windows_on_one_route_are_refused():
    variables = [Variable(penalties=[Penalty([(2 * index, 2 * index + 1)])]) for index in range(23_000)]
    with pytest.raises(LimitError, match="23,000 time windows"):
        solve_isotonic(variables, minimise_span=True)
