import json
import os
import pty
import signal
import socket
import subprocess
import sys
import time
import zipfile

import grpc
import psutil
import pytest

import corc
from corc_core.stubs import jobs_pb2
from corc_core.stubs.jobs_pb2_grpc import JobServiceStub
from scripts.cluster import command, environment, wait_until
from tests.support import INPUTS, ROOT, is_gone, run_corc, scattered

STOPS = (INPUTS / "stops.csv", "--capacity", 20)


@pytest.fixture
def medium(tmp_path):
    corc.write_instance(scattered(1500), tmp_path / "medium.vrp")
    return tmp_path / "medium.vrp"


def start_solving(instance, *arguments):
    """Returns once there is a plan, with every process that the command has started."""
    solve = command("corc_client", "solve", instance, "--time-limit", 3600, "--workers", 2, *arguments)
    process = subprocess.Popen(solve, stderr=subprocess.PIPE, text=True, env=environment(), start_new_session=True)
    next(line for line in process.stderr if "served 100%" in line)
    wait_until(lambda: len(psutil.Process(process.pid).children(recursive=True)) == 4)
    return process, psutil.Process(process.pid).children(recursive=True)


def test_solve_writes_every_format_and_check_agrees(tmp_path):
    files = [tmp_path / f"plan.{extension}" for extension in ("sol", "json", "csv", "geojson", "html", "png")]
    done = run_corc("solve", *STOPS, "--time-limit=100", "--json", *(f"--out={file}" for file in files))
    summary = json.loads(done.stdout)
    assert (done.returncode, summary["status"], summary["distance"], summary["customers"]) == (0, "full", 50117, 9)
    assert set(summary["operations"]) == {"customer_transfers", "vehicle_transfers", "merges", "route_exchanges"}
    assert sorted(tmp_path.iterdir()) == sorted(files)
    for file in files[:2]:
        checked = run_corc("check", STOPS[0], file, *STOPS[1:], "--json")
        assert (checked.returncode, json.loads(checked.stdout)["distance"]) == (0, 50117)
    assert run_corc("plot", STOPS[0], files[0], *STOPS[1:], "--out", tmp_path / "again.html").returncode == 0
    assert "Shop 12" in (tmp_path / "again.html").read_text()


@pytest.mark.parametrize(
    ("routes", "status", "says"),
    [
        ("Route #1: 1 2", 3, "2 of 9 customers"),
        ("Route #1: 1 2 3 4 5 6 7 8 9", 1, "over capacity"),
        ("Route #1: 1 2\nRoute #2: 2", 1, "more than once"),
    ],
)
def test_check_says_what_is_wrong(tmp_path, routes, status, says):
    (tmp_path / "plan.sol").write_text(f"{routes}\nCost 1\n")
    checked = run_corc("check", STOPS[0], tmp_path / "plan.sol", *STOPS[1:])
    assert checked.returncode == status
    assert says in checked.stdout


@pytest.mark.parametrize(
    ("routes", "says"),
    [
        ([("van-3", ["K9"])], "the fleet has no vehicle 'van-3'"),
        ([("truck", ["K9", "7"])], "'7' is not a customer"),
        ([("truck", ["K9"]), ("van-1", ["K9"])], "customer 'K9' is visited more than once"),
        ([("van-2", ["K9"]), ("van-2", ["007"])], "vehicle 'van-2' has more than one route"),
        ([("van-2", ["K9", "007", "0042", "1e3", "Shop 12"])], "the route of vehicle 'van-2' is over capacity"),
    ],
)
def test_check_names_a_json_plans_faults_as_the_file_does(tmp_path, routes, says):
    plan = {"routes": [{"vehicle": vehicle, "stops": stops} for vehicle, stops in routes]}
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    checked = run_corc("check", STOPS[0], tmp_path / "plan.json", "--fleet", INPUTS / "fleet.csv")
    assert checked.returncode == 1
    assert says in checked.stdout


def test_a_partial_plan_exits_3_with_its_reason(pool):
    done = run_corc("solve", *STOPS, "--vehicles", 2, CORC_SERVER=pool.address)
    assert done.returncode == 3
    assert "time limit 10 s" in done.stderr
    assert "at least 3 vehicles are needed" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["missing.vrp"], "missing.vrp"),
        (["cut.vrp"], "cut.vrp"),
        ([*STOPS, "--out", "nowhere/plan.sol"], "nowhere"),
        ([*STOPS, "--time-limit", "nan"], "time limit"),
        ([*STOPS, "--workers", 0], "workers"),
        ([*STOPS, "--connect", "no-port"], "HOST:PORT"),
        ([*STOPS, "--column", "demand"], "ROLE=HEADER"),
    ],
)
def test_bad_input_exits_2_with_one_message(medium, arguments, says):
    (medium.parent / "cut.vrp").write_bytes(medium.read_bytes()[:9000])
    done = run_corc("solve", *arguments, cwd=medium.parent)
    messages = [line for line in done.stderr.splitlines() if "; read " not in line]
    assert (done.returncode, done.stdout, len(messages)) == (2, "", 1)
    assert says in done.stderr


def test_an_unreachable_server_is_named():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        done = run_corc("solve", *STOPS, "--connect", address)
    assert done.returncode == 1
    assert f"cannot reach a server at {address}" in done.stderr


def test_a_job_from_submit_to_delete(pool, medium):
    def corc_(*arguments):
        done = run_corc(*arguments, "--connect", pool.address)
        assert done.returncode == 0, done.stderr
        return done.stdout

    (job,) = corc_("submit", medium, "--time-limit", 3600).splitlines()
    wait_until(lambda: json.loads(corc_("status", job, "--json"))["iterations"])
    assert {worker["name"] for worker in json.loads(corc_("workers", "--json"))} == {"first", "second"}
    so_far = json.loads(corc_("result", job, "--json"))
    assert "cancelled" in corc_("cancel", job)
    assert "cancelled" in corc_("watch", job)
    assert json.loads(corc_("result", job, "--wait", "--json"))["cost"] <= so_far["cost"]
    assert job in corc_("jobs")
    corc_("delete", job)
    assert job not in corc_("jobs", "--json")


def test_ctrl_c_writes_the_best_plan(medium):
    process, family = start_solving(medium, "--out", medium.with_suffix(".sol"))
    for _ in range(5):  # People press it more than once.
        os.killpg(process.pid, signal.SIGINT)
        time.sleep(0.03)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 0
    assert run_corc("check", medium, medium.with_suffix(".sol")).returncode == 0
    assert all(map(is_gone, family))


def test_the_private_server_is_closed_and_dies_with_a_killed_command(medium):
    process, family = start_solving(medium, "--solver", "ortools")
    (address,) = {c.laddr for member in family for c in member.net_connections() if c.status == psutil.CONN_LISTEN}
    assert address.ip.endswith("127.0.0.1")
    with grpc.insecure_channel(f"127.0.0.1:{address.port}") as channel, pytest.raises(grpc.RpcError) as refused:
        JobServiceStub(channel).ListJobs(jobs_pb2.ListJobsRequest())
    assert refused.value.code() == grpc.StatusCode.UNAUTHENTICATED
    process.kill()
    process.communicate()
    wait_until(lambda: all(map(is_gone, family)))


def test_a_terminal_gets_a_live_display(pool, medium):
    reader, terminal = pty.openpty()
    solve = command("corc_client", "solve", medium, "--time-limit", 1, "--connect", pool.address)
    subprocess.run(solve, stderr=terminal, stdout=subprocess.DEVNULL, env=environment(TERM="xterm"), check=True)
    shown = os.read(reader, 1 << 16).decode(errors="replace")
    os.close(reader), os.close(terminal)
    assert "\x1b[" in shown
    assert "served 100%" in shown


def test_an_iteration_budget_repeats_exactly(medium):
    def plan(seed):
        options = ("--workers", 1, "--iterations", 150_000, "--partitions", 5, "--partitioner", "grid", "--starve", 0.4)
        summary = json.loads(run_corc("solve", medium, *options, "--seed", seed, "--json", "--out", out).stdout)
        assert (summary["status"], summary["iterations"]) == ("full", 150_000)
        assert summary["operations"]["route_exchanges"] > 0
        return out.read_text()

    out = medium.with_suffix(".sol")
    assert plan(7) == plan(7) != plan(8)


def test_the_api_works_from_a_script_with_no_main_guard_inside_a_running_event_loop(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import asyncio, corc\n"
        "async def notebook_cell():\n"
        "    seen = []\n"
        "    instance = corc.Instance.from_arrays(xy=[[0, 0], [3, 4]], demands=[0, 1], capacity=1)\n"
        "    print(corc.solve(instance, workers=1, time_limit=100, progress=seen.append).distance, seen[-1].state)\n"
        "asyncio.run(notebook_cell())\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment(), timeout=100)
    assert (done.stdout, done.stderr) == ("10 finished\n", "")


def test_the_wheel_holds_every_file_of_the_packages(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    shipped = set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
    packages = [folder for folder in ROOT.glob("corc*") if (folder / "__init__.py").exists()]
    files = [path for folder in packages for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"]
    assert len(packages) == 6
    assert {path.relative_to(ROOT).as_posix() for path in files} <= shipped
    assert "corc_core/protos/corc/v1/jobs.proto" in shipped


def test_a_run_says_when_the_time_limit_cuts_its_iterations_short(medium):
    def notes(iterations, seconds):
        done = run_corc("solve", medium, "--workers=1", "--iterations", iterations, "--time-limit", seconds, "--json")
        return json.loads(done.stdout)["notes"]

    assert ["not repeatable" in note for note in notes(10**12, 4)] == [True]
    assert notes(1000, 600) == []


def test_a_small_job_loads_the_compiler_once_and_no_other_heavy_library():
    done = run_corc("solve", *STOPS, "--time-limit=100", "--workers=2", PYTHONPROFILEIMPORTTIME="1")
    imported = [line.rpartition("|")[2].strip() for line in done.stderr.splitlines()]
    assert done.returncode == 0
    assert [imported.count(name) for name in ("numba", "ortools", "scipy.spatial", "matplotlib")] == [1, 0, 0, 0]
