import json
from dataclasses import replace

import numpy as np
import pytest

import corc
from corc_client.connection.arguments import checked_arguments
from corc_client.inputs import read_solution, stated_cost
from corc_client.outputs.vroom_file import polyline
from corc_core.errors import InputError
from corc_core.model.routes import Routes
from corc_core.protocol.codecs.instances import InstanceDecoder, encode_instance
from tests.support import plan_on_roads

DURATIONS = [[0, 100, 200, 9], [110, 0, 150, 9], [210, 160, 0, 9], [9, 9, 9, 0]]
DISTANCES = [[10 * leg for leg in row] for row in DURATIONS]


def day(vehicle=(), job=(), **top):
    vehicles = [{"id": 7, "start_index": 0, "end_index": 0, "capacity": [5], **dict(vehicle)}]
    jobs = [{"id": 1, "location_index": 1, "delivery": [2], **dict(job)}, {"id": 2, "location_index": 2}]
    return {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": {"durations": DURATIONS}}} | top


def with_tables(**tables):
    return {"matrices": {"car": {"durations": DURATIONS, **tables}}}


def on_a_map(**vehicle):
    jobs = [{"id": 1, "location": [3.7, 51.01]}]
    return {"vehicles": [{"id": 1, "start": [3.7, 51], "end": [3.7, 51], **vehicle}], "jobs": jobs}


@pytest.fixture
def read(write):
    def read(content, **options):
        return corc.read_instance(write(json.dumps(content), "day.txt"), **{"warn": pytest.fail} | options)

    return read


@pytest.fixture
def answer(tmp_path):
    def answer(plan):
        corc.write_plan(plan, tmp_path / "answer.vroom.json")
        return json.loads((tmp_path / "answer.vroom.json").read_text())

    return answer


def in_order(instance):
    return corc.check(instance, Routes.from_lists([(0, range(instance.depots, len(instance.demands)))]))


@pytest.mark.parametrize(
    ("content", "cost"),
    [
        (day(), 460),
        (day(job={"service": 900, "setup": 60, "time_windows": [[5000, 6000]]}), 460),
        (day({"end_index": None}), 250),
        (day({"start_index": None}), 360),
        (day({"costs": {"fixed": 40, "per_hour": 7200}}), 960),
        (day({"costs": {"per_hour": 0, "per_km": 50}}, **with_tables(distances=DISTANCES)), 230),
        (day({"speed_factor": 0.5}, **with_tables(costs=DISTANCES)), 4600),
        (day({"speed_factor": 0.7, "time_window": [0, 999]}), 657.8),
        (day(matrices=None, matrix=DURATIONS), 460),
        (day({"type": "van"}, {"service_per_type": {"van": 5, "bike": 9}}), 460),
    ],
)
def test_costs_are_vrooms(read, content, cost):
    verdict = in_order(read(content))
    assert (verdict.faults, verdict.plan.cost) == ([], cost)


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (day({"capacity": [0]}), "over capacity"),
        (day({"capacity": [5, 1]}, {"delivery": [0, 0], "pickup": [0, 2]}), "over capacity in load_2"),
        (day({"capacity": [1]}, {"delivery": None, "amount": [2]}), "over capacity"),
        (day({"skills": [1]}, {"skills": [1, 2]}), "lacks the skills"),
        (day({"max_tasks": 1}), "too many stops"),
        (day({"max_travel_time": 459}), "drives for too long"),
        (day({"max_distance": 4599}, **with_tables(distances=DISTANCES)), "too long: 4600"),
        (day({"time_window": [0, 464], "type": "a"}, {"service_per_type": {"a": 5}}), "1 s late back"),
        (day({"time_window": [0, 469], "breaks": [{"id": 1, "service": 10}]}), "1 s late back"),
        (day(job={"time_windows": [[0, 50], [60, 99]]}), "1 s late at"),
        (day(matrices={"car": {"durations": [[0, None, 1], [1, 0, 1], [1, 1, 0]]}}), "no road"),
    ],
)
def test_each_key_binds(read, content, fault):
    assert fault in in_order(read(content)).faults[0]


@pytest.mark.parametrize(
    ("content", "key"),
    [
        (day({"breaks": [{"id": 1, "service": 5, "time_windows": [[0, 1], [5, 6]]}]}), "breaks"),
        (day({"breaks": [{"id": 1, "service": 5, "max_load": [0]}]}), "max_load"),
        (day({"costs": {"per_task_hour": 10}}), "per_task_hour"),
        (day({"max_distance": 5}, **with_tables(costs=DISTANCES)), "max_distance"),
        (day(job={"deadline": 5}), "deadline"),
        (day(options={"c": True}), "c"),
        (
            day(
                job={"setup_per_type": {"a": 1}},
                vehicles=[{"id": k, "end_index": 0, "capacity": [2], "type": name} for k, name in enumerate("ab")],
            ),
            "setup_per_type",
        ),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(read, content, key):
    with pytest.raises(InputError, match=f"does not model .*{key}.*pass --ignore {key}$"):
        read(content)
    warnings = []
    assert read(content, ignore=key, warn=warnings.append).customers == 2
    assert "going on without" in warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (day(job={"id": 2}), "two jobs have the id 2"),
        (day(job={"service": "5"}), r"jobs\[0\]: service must be"),
        (day(job={"delivery": [1, 2]}), "delivery has 2 numbers"),
        (day(job={"location_index": 4}), "none for the index 4"),
        (day(job={"location_index": None, "location": [3, 51]}), "location_index is needed"),
        (day(job={"time_windows": [[9, 8]]}), "ends before it starts"),
        (day({"profile": "bike"}), "profile 'bike'"),
        (day({"costs": {"per_km": 1}}), "need distances"),
        (day({"start_index": None, "end_index": None}), "needs a start or an end"),
        (day({"steps": [{"type": "job", "id": 3}]}), "job 3, which does not exist"),
        (on_a_map(profile="bike"), "profile 'bike' without matrices"),
        ({"routes": []}, "looks like a plan"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=f"day.txt.*{message}"):
        read(content, warn=print)


def test_options_do_not_pass_unheeded(read):
    for options, flag in (({"capacity": 5}, "--capacity"), ({"speed": 40}, "--speed")):
        with pytest.raises(InputError, match=f"leave out {flag}"):
            read(day(), **options)


def test_without_matrices_legs_are_straight(read, answer):
    warnings = []
    read(on_a_map(), warn=warnings.append)
    assert "straight lines at 30 km/h" in warnings[0]
    (route,) = answer(in_order(read(on_a_map(), speed=36)).plan)["routes"]
    assert (route["cost"], route["distance"], route["steps"][1]["location"]) == (222, 2224, [3.7, 51.01])
    assert "load" not in route["steps"][1]


def test_steps_are_the_plan_to_start_from(read):
    steps = [{"type": "start"}, {"type": "job", "id": 2}, {"type": "break", "id": 1}, {"type": "job", "id": 1}]
    instance = read(day({"steps": steps}))
    assert instance.ids_of(checked_arguments(instance, None, None).stops) == ["2", "1"]
    assert checked_arguments(instance, None, Routes.empty()).stops.size == 0
    assert checked_arguments(read(day()), None, None) is None


def test_a_break_divides_its_leg(read, answer):
    pause = {"id": 4, "service": 30, "time_windows": [[1025, 1025]], "description": "tea"}
    content = day({"breaks": [pause], "time_window": [1000, 1490]}, **with_tables(distances=DISTANCES, costs=DURATIONS))
    steps = answer(in_order(read(content)).plan)["routes"][0]["steps"]
    assert [(step["type"], step["arrival"], step["duration"], step["distance"]) for step in steps] == [
        ("start", 1000, 0, 0),
        ("break", 1025, 25, 250),
        ("job", 1130, 100, 1000),
        ("job", 1280, 250, 2500),
        ("end", 1490, 460, 4600),
    ]
    assert (steps[1]["id"], steps[1]["description"]) == (4, "tea")


def test_timestamps_come_back_as_they_are(read, answer):
    instance = read(day(job={"time_windows": [[1_800_000_000, 1_800_000_000]]}))
    assert instance.clock.first_day == "1970-01-01"
    assert answer(in_order(instance).plan)["routes"][0]["steps"][1]["arrival"] == 1_800_000_000


def test_any_instance_can_be_answered(inputs, answer, tmp_path):
    instance = corc.read_instance(inputs / "stops.csv", fleet=inputs / "fleet.csv")
    plan = corc.Plan(instance, Routes.from_lists([(1, [2, 1])]))
    written = answer(plan)
    assert (written["summary"]["cost"], written["summary"]["unassigned"]) == (plan.cost, 7)
    assert [(v, s.tolist()) for v, s in read_solution(tmp_path / "answer.vroom.json", instance)] == [(1, [2, 1])]
    with pytest.raises(InputError, match="over capacity"):
        answer(replace(plan, tours=Routes.from_lists([(1, range(1, 10))])))


def test_routes_on_roads_have_their_geometry(answer):
    assert polyline(np.array([(-120.2, 38.5), (-120.95, 40.7), (-126.453, 43.252)])) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"
    plan = plan_on_roads()
    with pytest.raises(InputError, match="no step for a reload"):
        answer(plan)
    fleet = corc.Fleet(replace(kind, max_trips=1) for kind in plan.instance.fleet.types)
    plan = corc.Plan(replace(plan.instance, fleet=fleet), replace(plan.tours, reloads=None))
    routes = answer(plan)["routes"]
    assert [route["distance"] for route in routes] == pytest.approx([route.distance for route in plan.routes], abs=1)
    assert all(len(route["geometry"]) > 20 for route in routes)


def test_an_instance_that_comes_back_from_a_server_is_answered_alike(read, answer):
    job, tables = {"description": "café", "location_index": 3}, with_tables(distances=DISTANCES, costs=DURATIONS)
    instance, decoder = read(day({"description": "van"}, job, **tables)), InstanceDecoder()
    for piece in encode_instance(instance):
        decoder.add(piece)
    plan = in_order(instance).plan
    assert answer(replace(plan, instance=decoder.instance())) == answer(plan)


def random_day(random):
    """With two profiles, and every key that both programs know."""

    def some(**keys):
        return {key: value for key, value in keys.items() if random.random() < 0.5}

    def numbers(high, *shape):
        return random.integers(0, high, shape).tolist()

    def table():
        return (random.integers(50, 900, (9, 9)) * (1 - np.eye(9, dtype=int))).tolist()

    def job(number):
        opens = numbers(4000)
        windows = [[opens, opens + 900], [opens + 2000, opens + 2500]]
        more = some(setup=40, service=90, pickup=numbers(4, 2), skills=[1], priority=7, time_windows=windows)
        return {"id": number, "location_index": numbers(9), "delivery": numbers(4, 2), **more, **some(description="é")}

    def vehicle(number):
        ends = some(start_index=numbers(3), end_index=numbers(3)) or {"start_index": 8}
        pause = {"id": 3, "service": 200, "time_windows": [[1500, 2500]]}
        more = some(skills=[1], breaks=[pause], time_window=[300, 7000], max_tasks=4, max_travel_time=2500)
        rates = some(per_hour=1800, per_km=300) if number % 2 else {}
        profile = {"profile": "car" if number % 2 else "bike", "costs": {"fixed": numbers(99), **rates}}
        return {"id": number, "capacity": [8, 9], **ends, **more, **profile, **some(speed_factor=0.5, description="v")}

    matrices = {name: {"durations": table(), "distances": table()} for name in ("car", "bike")}
    matrices["bike"]["costs"] = table()
    return {"jobs": list(map(job, range(14))), "vehicles": list(map(vehicle, range(4))), "matrices": matrices}


def without_timing(value):
    """When a vehicle waits and where it rests is each program's own choice. VROOM adds distances on request only."""
    if isinstance(value, list):
        return [without_timing(each) for each in value if not (isinstance(each, dict) and each.get("type") == "break")]
    own = ("arrival", "waiting_time", "computing_times", "distance")
    return {k: without_timing(v) for k, v in value.items() if k not in own} if isinstance(value, dict) else value


@pytest.mark.parametrize("seed", range(8))
def test_vrooms_own_plan_is_valid_and_answered_alike(read, write, answer, tmp_path, seed):
    vroom = pytest.importorskip("vroom")
    instance = read(random_day(np.random.default_rng(seed)))
    theirs = vroom.Input.from_json(tmp_path / "day.txt").solve(1, 1).to_dict()
    path = write(json.dumps(theirs), "theirs.json")
    verdict = corc.check(instance, read_solution(path, instance))
    assert verdict.faults == []
    assert verdict.plan.cost == pytest.approx(stated_cost(path), abs=2)
    theirs["unassigned"].sort(key=lambda job: job["id"])
    assert without_timing(answer(verdict.plan)) == without_timing(theirs)
