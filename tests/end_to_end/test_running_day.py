import json
import re
import shlex
import shutil
import subprocess

import numpy as np
import pytest

import corc
from corc_client.outputs.figures import cargo
from corc_core.model.routes import Routes
from scripts.cluster import command, environment
from scripts.running.simulation import simulate_day
from tests.support import ROOT


def test_simulated_days_have_no_fault(cluster):
    cluster.start_worker()
    assert {seed: faults for seed in range(4) if (faults := simulate_day(cluster, seed))} == {}
    assert "Traceback" not in cluster.log


def test_the_guides_commands_take_its_example_through_the_day(pool, tmp_path):
    shutil.copytree(ROOT / "examples" / "day", tmp_path, dirs_exist_ok=True)
    lines = re.findall(r"^corc (?!.*--events)(.*)", (ROOT / "docs" / "running-day.md").read_text(), re.MULTILINE)
    assert len(lines) == 8
    for line in lines:
        arguments = command("corc_client", *shlex.split(line))
        run = subprocess.run(arguments, cwd=tmp_path, env=environment(CORC_SERVER=pool.address), capture_output=True)
        assert run.returncode == 0, (line, run.stdout, run.stderr)
    morning, later, last = (json.loads((tmp_path / f"{name}.json").read_text()) for name in ("morning", "1030", "1115"))

    def visits(plan, until):
        stops = ((route["vehicle"], visit) for route in plan["routes"] for visit in route["visits"])
        return {visit["id"]: (name, visit["start"]) for name, visit in stops if visit["start"] <= until * 3600}

    assert visits(morning, 10.5) == visits(later, 10.5) != {}
    assert visits(later, 11.25) == visits(last, 11.25)
    assert visits(later, 24).keys() - visits(morning, 24).keys() - {"depot"} == {"SO-2001", "SO-2002"}
    assert last["transfers"]
    assert max(start for name, start in visits(last, 24).values() if name == "van-a") <= 11.25 * 3600


@pytest.mark.parametrize(("at", "fits"), [(800, True), (1300, False)], ids=["on its way", "collecting"])
def test_the_goods_of_a_failed_delivery_stay_aboard_where_the_next_pickup_does_not_fit_beside_them(client, at, fits):
    def day(status):
        return corc.Instance.from_arrays(
            xy=[(0, 0), (1000, 0), (5000, 0), (5000, 1000)],
            ids=["depot", "shut", "collection", "last"],
            demands=[0, 6, 0, 4],
            pickups=[0, 0, 6, 0],
            windows=[None, (0, 20_000), (0, 20_000), (0, 20_000)],
            status=["", status, "", ""],
            service_durations=600,
            capacity=10,
            vehicles=1,
            clock=corc.Clock(),
        )

    morning = corc.Plan(day(""), Routes.from_lists([(0, [1, 2, 3])]))
    plan = corc.replan(day("failed"), morning, at=at, connect=client, iterations=300)
    assert plan.full
    assert corc.check(day("failed"), plan).valid == fits


def test_a_van_whose_first_trip_came_to_nothing_keeps_its_reload_in_every_file(client, tmp_path):
    def day(*ids):
        xy = {"depot": (0, 0), "cancelled": (5000, 0), "b": (0, 5000)}
        return corc.Instance.from_arrays(
            xy=[xy[name] for name in ids],
            ids=ids,
            demands=[0] + [6] * (len(ids) - 1),
            fleet=corc.Fleet([corc.VehicleType(10, 1, max_trips=2, reload_duration=600)]),
            clock=corc.Clock(),
        )

    morning = corc.Plan(day("depot", "cancelled", "b"), Routes.from_paths([(0, np.array([1, 0, 2]))], 1))
    reload = morning.routes[0].visits[1]
    plan = corc.replan(day("depot", "b"), morning, at=reload.departure + 1, connect=client, iterations=300)
    assert [(visit.kind, visit.id) for visit in plan.routes[0].visits] == [("reload", "depot"), ("stop", "b")]
    assert plan.routes[0].visits[0] == reload
    for extension in ("json", "csv", "xlsx", "pdf", "html"):
        corc.write_plan(plan, tmp_path / f"plan.{extension}")
    assert json.loads((tmp_path / "plan.json").read_text())["routes"][0]["visits"][0]["id"] == "depot"


@pytest.mark.parametrize("load", [6, 10])
def test_a_shipment_that_is_brought_to_the_depot_still_takes_up_room(client, load):
    instance = corc.Instance.from_arrays(
        xy=[(0, 0), (1000, 0), (9000, 0), (0, 1000)],
        ids=["depot", "from", "to", "other"],
        demands=[0, 0, load, 6],
        pickups=[0, load, 0, 0],
        shipment=["", "s", "s", ""],
        type=["", "pickup", "delivery", "delivery"],
        fleet=corc.Fleet([corc.VehicleType(10, 1, id="van", max_trips=3)]),
        clock=corc.Clock(),
    )
    morning = corc.Plan(instance, Routes.from_paths([(0, np.array([1, 2, 0, 3]))], 1))
    events = [
        {"type": "completed", "stop": "from", "time": 150},
        {"type": "arrived", "stop": "depot", "vehicle": "van", "time": 300},
    ]
    plan = corc.replan(instance, morning, at=310, events=events, progress="reported", connect=client, iterations=300)
    (route,) = plan.routes
    assert "to" in route.stops
    assert cargo.peaks(plan).max() <= 10


def test_a_delay_gives_no_overtime_for_a_further_trip(client):
    instance = corc.Instance.from_arrays(
        xy=[(0, 0), (1000, 0), (9000, 0), (1000, 100), (9000, 100), (0, 500)],
        ids=["depot", "a", "b", "c", "d", "second trip"],
        demands=[0, 1, 1, 1, 1, 1],
        fleet=corc.Fleet([corc.VehicleType(4, 1, id="van", max_trips=2, shift_start=0, shift_end=5000)]),
        clock=corc.Clock(),
    )
    morning = corc.Plan(instance, Routes.from_paths([(0, np.array([1, 2, 3, 4, 0, 5]))], 1))
    events = [{"type": "delayed", "vehicle": "van", "time": 10, "duration": "90min"}]
    plan = corc.replan(instance, morning, at=10, events=events, connect=client, iterations=300)
    assert sorted(plan.routes[0].stops) == ["a", "b", "c", "d"]
