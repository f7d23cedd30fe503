import json
import math
from dataclasses import replace

import numpy as np
import pytest

import corc
from corc_client.inputs import read_instance, read_solution, stated_cost
from corc_client.outputs import write_plan
from corc_core.errors import InputError
from corc_core.model.clock import Clock
from corc_core.model.routes import Routes

# Two depots and three customers on a line.
LINE = """DIMENSION: 5
CAPACITY: 10
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 100 0
3 10 0
4 20 0
5 90 0
DEMAND_SECTION
1 0
2 0
3 6
4 4
5 6
DEPOT_SECTION
1
2
-1
"""
STARTS = "VEHICLES_DEPOT_SECTION\n1 1\n2 2\n"
RELOADS = STARTS + "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2\n"
WINDOWS = "TIME_WINDOW_SECTION\n1 0 500\n2 0 500\n3 0 15\n4 50 60\n5 0 500\n"
SOLOMON = """R3

VEHICLE
NUMBER     CAPACITY
  2         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      40         50          0          0       1236          0
    1      41         51         10        912        967         90
    2      45         70         30        825        870         80
"""


@pytest.fixture
def read(write):
    return lambda more, **options: read_instance(
        write(f"{LINE}{more}\nEOF\n", "a.vrp"), **{"warn": pytest.fail} | options
    )


@pytest.fixture
def judge(read, write):
    def judge(more, *routes):
        instance, text = read(more), "".join(f"Route #{k}: {stops}\n" for k, stops in enumerate(routes, 1))
        return corc.check(instance, read_solution(write(text, "a.sol"), instance))

    return judge


@pytest.mark.parametrize(
    ("more", "valid", "cost", "invalid", "fault"),
    [
        ("", ["2 3", "4"], 60, ["2 1"], "1 is not a customer"),
        (STARTS, ["4", "2 3"], 360, ["2", "3", "4"], "route 3 has no vehicle"),
        (WINDOWS, ["2 3", "4"], 60, ["3 2", "4"], "45 late at 2"),
        (WINDOWS + "SERVICE_TIME: 45", ["2", "4", "3"], 80, ["2 3"], "5 late at 3"),
        (WINDOWS + "VEHICLES_MAX_DURATION: 60", ["2", "4", "3"], 80, ["2 3"], "takes too long: 65"),
        (WINDOWS + "RELEASE_TIME_SECTION\n1 0\n2 0\n3 0\n4 7\n5 0", ["2", "4", "3"], 80, ["2 3"], "2 late at 2"),
        (WINDOWS + "SERVICE_TIME: 5\nDISTANCE: 49", ["2", "4", "3"], 80, ["2 3"], "too long: 50"),
        ("SERVICE_TIME: 5\nVEHICLES_MAX_DISTANCE: 40", ["2 3", "4"], 60, ["4"], "too long: 180"),
        ("SERVICE_TIME: 5\nVEHICLES_MAX_DISTANCE: 40\nDISTANCE: 49", ["2", "4", "3"], 80, ["2 3"], "too long: 50"),
        ("BACKHAUL_SECTION\n1 0\n2 0\n3 0\n4 5\n5 0", ["2 3"], 40, ["3 2"], "carries 11"),
        (STARTS + "VEHICLES_ALLOWED_CLIENTS_SECTION\n2 4 5\n1 3 4", ["2 3", "4"], 60, ["4"], "lacks the skills"),
        (RELOADS, ["2 0 3 4"], 200, ["2 1 3 4"], "1 is not a customer"),
        (RELOADS, ["0 2 0 0 3 0"], 60, ["", "2 1 4"], "too many trips"),
        (RELOADS + "VEHICLES_MAX_RELOADS: 1", ["2 0 3 4"], 200, ["2 0 3 0 4"], "too many trips"),
        ("TYPE: OVRP", ["2 3", "4"], 30, ["2 4"], "over capacity"),
    ],
    ids=lambda value: "",
)
def test_each_keyword_binds(judge, more, valid, cost, invalid, fault):
    verdict = judge(more, *valid)
    assert (verdict.faults, verdict.plan.cost) == ([], cost)
    assert fault in judge(more, *invalid).faults[0]


def test_a_customer_with_no_prize_is_required(judge):
    prizes = "PRIZE_SECTION\n1 0\n2 0\n3 7\n4 0\n5 9"
    assert (judge(prizes, "3").plan.complete, judge(prizes, "3").plan.missed_prizes) == (True, 16)
    assert not judge(prizes, "2").plan.complete


@pytest.mark.parametrize(
    "options", [{"ignore": ["windows"]}, {"ignore": "TIME_WINDOW_SECTION"}, {"ignore_constraints": True}]
)
def test_windows_can_be_ignored(read, options):
    warnings = []
    assert read(WINDOWS + "TYPE: VRPTW", warn=warnings.append, **options).clock is None
    assert "going on without windows" in warnings[0]


def test_lkh_counts_in_tenths(write):
    assert read_instance(write(LINE.replace("EUC", "FLOOR") + "SCALE: 10\nEOF", "a.vrptw")).rounding == "dimacs"


@pytest.mark.parametrize(
    "content", [SOLOMON, SOLOMON.replace("\n", "\r\n"), SOLOMON.replace("     CAPACITY\n  2     ", " 2\nCAPACITY")]
)
def test_solomon(write, content):
    instance = read_instance(write(content, "r3.txt"), warn=pytest.fail)
    assert (instance.name, instance.ids, instance.rounding) == ("R3", ["0", "1", "2"], "none")
    assert instance.fleet.types == (corc.VehicleType(50, 2),)
    assert instance.windows[:, 0].tolist() == [[0, 1236], [912, 967], [825, 870]]
    assert (instance.service_durations.tolist(), instance.clock.in_seconds) == ([0, 90, 80], False)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("967", "900", "line 11: DUE DATE"), ("  80", "", "line 12: .*7 numbers"), ("  2         50", "", "line 4")],
)
def test_solomon_faults(write, old, new, message):
    with pytest.raises(InputError, match=message):
        read_instance(write(SOLOMON.replace(old, new), "r3.txt"))


@pytest.mark.parametrize("more", [RELOADS, RELOADS + WINDOWS])
@pytest.mark.parametrize("name", ["plan.sol", "plan.json"])
def test_reloads_come_back(judge, tmp_path, more, name):
    plan = judge(more, "2 0 3", "4").plan
    write_plan(plan, tmp_path / name)
    routes = read_solution(tmp_path / name, plan.instance)
    assert (routes.stops.tolist(), routes.reloads.tolist()) == ([2, 3, 4], [False, True, False])


@pytest.mark.parametrize(
    "route",
    [
        {"reloads": [2]},
        {"visits": [{"kind": "stop", "id": "3"}, {"kind": "reload"}, {"kind": "break"}, {"kind": "stop", "id": "4"}]},
    ],
)
def test_a_json_plan_marks_reloads_in_either_way(read, write, route):
    path = write(json.dumps({"routes": [{"vehicle": "1", "stops": ["3", "5", "4"], **route}]}), "plan.json")
    assert read_solution(path, read(RELOADS)).reloads.tolist() == [False, False, True]


def test_a_sol_keeps_the_depots_of_an_unlimited_fleet(judge, tmp_path):
    write_plan(judge("", "", "4", "2 3").plan, tmp_path / "plan.sol")
    assert (tmp_path / "plan.sol").read_text() == "Route #1:\nRoute #2: 4\nRoute #3: 2 3\nCost 60\n"


def drawn(random):
    """An instance with some of the rules that VRPLIB can state."""
    depots, size = int(random.integers(1, 3)), 8
    is_customer, opens = np.arange(size) >= depots, random.integers(0, 100, size)

    def some(choices):
        return {name: value for name, value in choices.items() if random.random() < 0.4}

    timed = random.random() < 0.6
    columns = {"pickups": is_customer * 3, "prizes": [math.nan, 5] * 4, "skills": ["", "a", "b", "a b"] * 2}
    times = {"windows": np.column_stack((opens, opens + 150)), "service_durations": 9, "releases": opens}
    columns = some(columns | (times if timed else {"service_times": 20}))
    end = some({"end": "none"})
    traits = (
        {"max_trips": 2, "skills": "a", "fixed_cost": 7, "max_distance": 200} | {"max_duration": 230}
        if timed
        else {"max_distance": 250}
    )
    types = [corc.VehicleType(10 + k, 2, start=str(k % depots), **some(traits), **end) for k in range(2)]
    return corc.Instance.from_arrays(
        xy=random.uniform(0, 90, (size, 2)),
        demands=is_customer * 4,
        fleet=corc.Fleet(types),
        depots=depots,
        rounding=random.choice(["none", "nearest", "dimacs", "floor"]),
        **columns,
    )


@pytest.mark.parametrize("seed", range(25))
def test_a_written_instance_judges_routes_alike(tmp_path, seed):
    random = np.random.default_rng(seed)
    instance = drawn(random)
    corc.write_instance(instance, tmp_path / "a.vrp")
    again = read_instance(tmp_path / "a.vrp", warn=print)
    for _ in range(12):
        path = random.permutation([0, *range(instance.depots, 8)])[: random.integers(2, 4)]
        routes = Routes.from_paths([(random.integers(4), path)], instance.depots)
        before, after = corc.check(instance, routes), corc.check(again, routes)
        assert (before.valid, before.plan.cost) == (after.valid, after.plan.cost)
        assert before.plan.missed_prizes == after.plan.missed_prizes


def test_unrounded_legs_are_not_written_as_exact_2d(tmp_path):
    instance = corc.Instance.from_arrays(xy=[(0, 0), (1, 1)], demands=[0, 1], capacity=1)
    corc.write_instance(instance, tmp_path / "a.vrp")
    assert read_instance(tmp_path / "a.vrp").rounding == "none"
    theirs = pytest.importorskip("vrplib").read_instance(tmp_path / "a.vrp")
    assert theirs["edge_weight"][0, 1] == pytest.approx(2**0.5)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"priorities": [0, 1]}, "priorities"),
        ({"windows": [None, [(0, 1), (3, 4)]]}, "split_windows"),
        ({"prizes": [0, 0]}, "a prize of 0"),
        ({"clock": Clock(speed=40)}, "a speed"),
        ({"fleet": corc.Fleet([corc.VehicleType(1, break_duration=5)])}, "break_duration"),
        ({"fleet": corc.Fleet([corc.VehicleType(1, end=(3, 3))])}, "an end other than the start"),
    ],
)
def test_the_writer_refuses_what_vrplib_cannot_say(tmp_path, change, named):
    instance = corc.Instance.from_arrays(xy=[(0, 0), (1, 1)], demands=[0, 1], capacity=1)
    with pytest.raises(InputError, match=f"no way to say {named}"):
        corc.write_instance(replace(instance, **change), tmp_path / "a.vrp")


@pytest.mark.parametrize(
    ("name", "rounding", "scale"),
    [
        ("windows/C1_10_1", "dimacs", 1),
        ("depots/PR11A", "none", 1000),
        ("sites/PR01", "none", 1000),
        ("trips/C201R0.25", "dimacs", 10),
        ("prizes/C1_10_1", "dimacs", 10),
    ],
)
def test_public_plans_are_valid_at_their_stated_cost(public_data, name, rounding, scale):
    instance, path = read_instance(public_data / f"{name}.vrp", rounding=rounding), public_data / f"{name}.sol"
    verdict = corc.check(instance, read_solution(path, instance))
    assert verdict.faults == []
    assert verdict.plan.cost + verdict.plan.missed_prizes == pytest.approx(stated_cost(path) / scale, abs=0.05)


@pytest.mark.parametrize("penalty", [None, 0, 12.5])
def test_a_written_instance_keeps_its_unserved_penalty(tmp_path, penalty):
    instance = corc.Instance.from_arrays(xy=[(0, 0), (3, 4)], demands=[0, 1], capacity=1, unserved_penalty=penalty)
    corc.write_instance(instance, tmp_path / "a.vrp")
    assert read_instance(tmp_path / "a.vrp").unserved_penalty == penalty
    assert read_instance(tmp_path / "a.vrp", unserved_penalty=3).unserved_penalty == 3
