"""The days that release 0243974 stored move into the server whole. record_days.py recorded them."""

import contextlib
import json
import shutil
import sqlite3
import subprocess
from pathlib import Path

import pytest

from corc import Client
from scripts.cluster import Cluster, command, environment
from scripts.web.running import Web
from tests.web.app_days import AppDay

RELEASED = Path(__file__).parent / "released" / "0243974"
RECORDED = json.loads((RELEASED / "days.json").read_text())


def copy_database(directory):
    """Returns the option that gives a server the fixture's teams."""
    (directory / "state").mkdir(parents=True)
    for name in ("days.sqlite", "days.sqlite-wal"):
        shutil.copy(RELEASED / name, directory / "state")
    (directory / "teams").write_text("north for-north\nsouth for-south\n")
    return f"--client-tokens-file={directory / 'teams'}"


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    directory = tmp_path_factory.mktemp("migration")
    with Web(directory, copy_database(directory), "--workers=1") as running:
        assert not list(directory.glob("state/days.*"))
        assert running.call("GET", "/app/days").json()["days"] == RECORDED["listing"]
        yield running
        assert "Traceback" not in running.log


@pytest.mark.parametrize("entry", RECORDED["listing"], ids=lambda entry: entry["name"])
def test_a_day_and_each_undo_are_as_released(web, entry):
    day = AppDay(web, entry["id"], entry["team"])
    AppDay(web, entry["id"], "north" if entry["team"] == "south" else "south").call("GET", status=404)
    for expected in RECORDED["histories"][day.id]:
        view = day.get_view()
        for name in ("name", "at", "undo", "hasPlan", "isTold"):
            assert view[name] == expected[name]
        assert day.get_tables() == expected["tables"]
        marks = {stop: mark.replace("retry", "failed") for stop, mark in view.get("statuses", {}).items()}
        assert {stop: mark for stop, mark in marks.items() if mark != "assumed"} == (expected["statuses"] or {})
        if routes := expected["routes"]:
            visits = [(stop, (vehicle, start)) for vehicle, route in routes.items() for stop, start in route]
            assert list(day.get_visits().items()) == visits
            assert view["changes"] == expected["changes"]
        if view["undo"]:
            day.edit("undo")


@pytest.mark.parametrize("name", ["running", "breakdown"])
def test_a_running_day_continues(tmp_path, name):
    with Web(tmp_path, copy_database(tmp_path), "--workers=1") as web:
        day = AppDay(web, next(entry["id"] for entry in RECORDED["listing"] if entry["name"] == name), "north")
        statuses, visits = day.edit("time", at="11:01")["statuses"], day.get_visits()
        assert day.edit("plan")["statuses"] == statuses
        served, new_visits = [stop for stop, mark in statuses.items() if mark != "retry"], day.get_visits()
        assert served and [new_visits[stop] for stop in served] == [visits[stop] for stop in served]
        assert new_visits.keys() == visits.keys()


def test_each_team_keeps_its_fleet_and_mapping(web):
    north, south = (AppDay.create(web, team).get_tables() for team in ("north", "south"))
    assert north["fleet"]["rows"][1][:2] == ["van-b", "Driver North"] and north["options"]["speed"] == 30
    assert south["fleet"]["rows"][1][:2] == ["van-b", "Driver B"] and south["mapping"] == {"stops": {"Phone": "text"}}


def test_a_migration_that_fails_loses_nothing_and_is_continued(tmp_path):
    directory = tmp_path / "web"
    with Cluster(tmp_path, copy_database(directory), CORC_TOKEN="main") as cluster:
        connect = f"--connect={cluster.start_server().address}"
        arguments = command("corc_web", "--listen=127.0.0.1:0", f"--state-dir={directory / 'state'}", connect)
        # This token may store only the first two days.
        failed = subprocess.run(
            arguments, env=environment(CORC_TOKEN="for-north"), capture_output=True, text=True, timeout=120
        )
        assert failed.returncode and "so they stay there" in failed.stderr and "main token" in failed.stderr
        with contextlib.closing(sqlite3.connect(directory / "state" / "days.sqlite")) as database:
            assert database.execute("SELECT count(*) FROM days").fetchone() == (len(RECORDED["listing"]),)
        with Client(cluster.address, token="main") as client:
            imported = client.list_dispatches()
            assert [summary.owner for summary in imported] == ["north", "north"]
            with Web(directory, connect, needs_worker=False, CORC_TOKEN="main") as web:
                assert web.call("GET", "/app/days").json()["days"] == RECORDED["listing"]
            assert client.list_dispatches()[:2] == imported
    assert not list(directory.glob("state/days.*"))
