"""No output takes the place of an input."""

import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import corc
from corc_client.api.own_plans import loss_in_replacing
from corc_client.cli import command, jobs, solve
from corc_core.model.routes import Routes
from tests.support import INPUTS, plan_on_roads

ROUTES = Routes.from_lists([(0, [1, 2]), (1, [3])])


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    for module in (solve, jobs):
        monkeypatch.setattr(module, "Interrupts", object)  # It would take over pytest's own signals.
    for name in ("stops.csv", "fleet.csv"):
        shutil.copyfile(INPUTS / name, name)
    Path("plan.sol").write_text("Route #1: 1\n")


@pytest.fixture
def plan():
    return corc.Plan(corc.read_instance("stops.csv", fleet="fleet.csv"), ROUTES)


def run(line):
    return CliRunner().invoke(command, line.split())


def assert_refused(line, victim, cause="would overwrite"):
    before = Path(victim).read_bytes()
    error = run(line).exception
    assert isinstance(error, corc.InputError)
    assert cause in str(error)
    assert Path(victim).read_bytes() == before


@pytest.mark.parametrize(
    "name", ["stops.csv", "~/stops.csv", "nope/../stops.csv", "soft.csv", "hard.csv", "dir/stops.csv"]
)
@pytest.mark.parametrize(
    "line",
    [
        "solve stops.csv --capacity 20 --out=",
        "plot stops.csv plan.sol --capacity 20 --out=",
        "matrix stops.csv --roads map.osm --out=",
        "matrix stops.csv --roads map.osm --out a.csv --durations=",
    ],
)
def test_however_the_stops_are_named(line, name):
    os.symlink("stops.csv", "soft.csv")
    os.symlink(".", "dir")
    os.link("stops.csv", "hard.csv")
    assert_refused(line + name, "stops.csv")


@pytest.mark.parametrize(
    ("line", "option"),
    [
        *(
            (line, option)
            for line in ("solve stops.csv", "plot stops.csv plan.sol", "matrix stops.csv")
            for option in ("--fleet", "--depots", "--matrix", "--duration-matrix", "--roads")
        ),
        *((line, option) for line in ("solve stops.csv", "result job") for option in ("--token-file", "--tls-ca")),
    ],
)
def test_every_kind_of_input(line, option):
    assert_refused(f"{line} {option}=~/fleet.csv --out fleet.csv", "fleet.csv", f"given as {option}")


@pytest.mark.parametrize("line", ["solve stops.csv --initial today.csv", "plot stops.csv today.csv"])
def test_a_dispatchers_own_sheet(line):
    Path("today.csv").write_text("vehicle,id,gate code\n1,K9,4711\n")
    assert_refused(f"{line} --capacity 20 --out today.csv", "today.csv")


@pytest.mark.parametrize("name", ["a.sol", "a.csv", "a.json", "a.vroom.json"])
def test_our_own_plan_may_be_replaced(plan, name):
    corc.write_plan(plan, name)
    assert run(f"plot stops.csv {name} --fleet fleet.csv --out {name}").exit_code == 0
    corc.write_plan(corc.check(plan.instance, name).plan, name)
    assert corc.check(plan.instance, name).plan.routes == plan.routes


@pytest.mark.parametrize("name", ["a.sol", "a.csv", "a.json"])
def test_all_that_we_write_is_known_as_ours(name):
    plans = [plan_on_roads()]
    for kind in ("clock", "rules"):
        instance = corc.read_instance(INPUTS / f"{kind}-stops.csv", fleet=INPUTS / f"{kind}-fleet.csv", speed=25)
        details = {"notes": [f"=door {row}" for row in range(len(instance.demands))], "load": instance.ids}
        fleet = corc.Fleet(replace(each, driver="Jo", details={"plate": "X 1"}) for each in instance.fleet.types)
        routes = Routes.from_lists([(0, range(instance.depots, instance.depots + 4))])
        plans.append(corc.Plan(replace(instance, details=details, fleet=fleet), routes))
    for plan in plans:
        corc.write_plan(plan, name)
        assert loss_in_replacing(Path(name), plan.instance) == ""


@pytest.mark.parametrize(
    ("name", "edit", "loss"),
    [
        ("a.csv", lambda text: text.replace("\n", ",paid\n"), "its column 'paid'"),
        ("a.csv", lambda text: text + "Ring Joe first\n", "the remarks"),
        ("a.sol", lambda text: text + "# agreed with Joe\n", "what is in it"),
        ("a.json", lambda text: text.replace('"stops"', '"note": "keys", "stops"'), "its key 'note'"),
        ("a.json", lambda _: json.dumps({"vehicles": [{"id": 1, "steps": []}]}), "what is in it"),
    ],
)
def test_what_was_added_to_our_plan_is_not_lost(plan, name, edit, loss):
    corc.write_plan(plan, name)
    Path(name).write_text(edit(Path(name).read_text()))
    assert_refused(f"solve stops.csv --fleet fleet.csv --initial {name} --out {name}", name, f"lose {loss}")


def test_python_protects_what_it_has_read(plan):
    Path("today.csv").write_text("vehicle,id,gate code\ntruck,K9,4711\n")
    corc.check(plan.instance, "today.csv")
    for name in ("~/stops.csv", "fleet.csv", "today.csv"):
        with pytest.raises(corc.InputError, match="would overwrite"):
            corc.write_plan(plan, name)


def test_standard_output_takes_one_thing():
    assert_refused("solve stops.csv --capacity 20 --out - --json", "stops.csv", "takes one thing")


@pytest.mark.parametrize(("name", "start"), [("-", "{"), ("-.sol", "Route #1"), ("-.vroom.json", '{\n  "code"')])
def test_a_dash_is_standard_output(plan, capfd, name, start):
    corc.write_plan(plan, name)
    assert capfd.readouterr().out.startswith(start)
    assert not Path(name).exists()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
@pytest.mark.parametrize("old", ["short", "long" * 1000])
@pytest.mark.parametrize("may_give_away", [True, False])
def test_a_replaced_file_keeps_its_owner(plan, monkeypatch, old, may_give_away):
    def refuse(*_):
        raise PermissionError

    (path := Path("theirs.sol")).write_text(old)
    os.chown(path, 1234, 4321)
    path.chmod(0o664)
    if not may_give_away:
        monkeypatch.setattr(os, "chown", refuse)
    for name in (path, "new.sol"):
        corc.write_plan(plan, name)
    assert (path.stat().st_uid, path.stat().st_gid, path.stat().st_mode & 0o777) == (1234, 4321, 0o664)
    assert path.read_text() == Path("new.sol").read_text()
