"""What a released version wrote opens whole: its jobs database and its plans."""

import contextlib
import json
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest

import corc
from scripts.cluster import Cluster, wait_until
from tests.promises.surface import days_with_rules
from tests.support import INPUTS, ROOT, assert_valid

RELEASED = Path(__file__).parent / "released"
JOBS = {path.parent.name: json.loads(path.read_text()) for path in sorted(RELEASED.glob("*/jobs.json"))}


@contextlib.contextmanager
def server_on_jobs_of(release, folder):
    (folder / "state").mkdir()
    shutil.copy(RELEASED / release / "jobs.sqlite", folder / "state")
    with Cluster(folder) as cluster, cluster.start_server().client() as client:
        yield cluster, client


def as_json(value):
    return json.loads(json.dumps(value))


def assert_answers_as_before(client, name, before):
    job = before["status"]["job_id"]
    assert as_json(asdict(client.status(job))).items() >= before["status"].items()
    if name == "failed":
        with pytest.raises(corc.JobFailedError, match="SIGSEGV") as failed:
            client.result(job)
    plan = failed.value.plan if name == "failed" else client.result(job)
    assert_valid(plan)
    assert plan.cost == pytest.approx(before["status"]["cost"])
    assert [[route.vehicle, list(route.stops), route.load, route.distance] for route in plan.routes] == before["routes"]
    assert [[customer.id, customer.reason] for customer in plan.unserved_customers] == before["unserved"]
    assert (plan.explanation.text, as_json(plan.search.history)) == (before["explanation"], before["history"])
    if "times" in before:
        assert [[visit.start for visit in route.visits] for route in plan.routes] == before["times"]


@pytest.mark.parametrize("release", JOBS)
def test_stored_jobs_answer_as_they_did_and_the_unfinished_one_goes_on(release, tmp_path):
    jobs = JOBS[release]
    with server_on_jobs_of(release, tmp_path) as (cluster, client):
        for name, before in jobs.items():
            assert_answers_as_before(client, name, before)
        instance = corc.read_instance(INPUTS / "stops.csv", fleet=INPUTS / "fleet.csv")
        assert client.submit(instance, request_id="monday") == jobs["finished"]["status"]["job_id"]
        cluster.start_worker()
        before = jobs["unfinished"]["status"]
        wait_until(lambda: client.status(before["job_id"]).iterations > before["iterations"])
        assert client.cancel(before["job_id"]).cost <= before["cost"]
        assert client.result(before["job_id"]).full


@pytest.mark.parametrize("release", JOBS)
def test_json_plans_open(release):
    plain = corc.read_instance(INPUTS / "stops.csv", fleet=INPUTS / "fleet.csv")
    for name, instance in ({"finished": plain} | days_with_rules(ROOT)).items():
        if name in JOBS[release]:
            path = RELEASED / release / ("plan.json" if name == "finished" else f"{name}.json")
            verdict = corc.check(instance, corc.read_solution(path, instance))
            routes = [[route.vehicle, route.stops] for route in verdict.plan.routes]
            assert (verdict.faults, routes) == ([], [route[:2] for route in JOBS[release][name]["routes"]])


@pytest.mark.parametrize(("case", "options"), [("dropped-break", {}), ("late-break", {"max_overtime": 30})])
def test_a_released_plan_from_a_running_day_keeps_its_past(case, options):
    directory = INPUTS / "replanning" / case
    released = json.loads((directory / "p3.json").read_text())
    past = {
        (route["vehicle"], visit["id"], visit["start"])
        for route in released["routes"]
        for visit in route["visits"]
        if visit["kind"] == "stop" and visit["departure"] <= released["at"]
    }
    instance = corc.read_instance(directory / "s4.csv", fleet=directory / "f4.csv", speed=30, keep_done=True, **options)
    plan = corc.replan(instance, directory / "p3.json", workers=1, iterations=100)
    assert "replanning" not in released
    assert plan.running.at == released["at"]
    assert past
    assert past <= {(route.vehicle, visit.id, visit.start) for route in plan.routes for visit in route.visits}
