"""A plan that was found ends up in a file, whatever happens to the command."""

import fcntl
import json
import os
import pty
import re
import signal
import subprocess
import sys
import termios
from pathlib import Path

import psutil
import pytest

import corc
from scripts.cluster import command, environment, wait_until
from tests.support import run_corc, scattered

INSTANCE = scattered(100, ids=range(1, 102))  # As VRPLIB numbers them.
ENDLESS = ("--time-limit", 3600, "--workers", 1)


@pytest.fixture
def day(tmp_path):
    corc.write_instance(INSTANCE, tmp_path / "day.vrp")
    return tmp_path / "day.vrp"


def is_whole(path):
    verdict = corc.check(INSTANCE, path)
    return verdict.valid and verdict.plan.full


def kept_in(text):
    return Path(re.search(r"kept in (\S+)", text)[1])


def with_a_plan(*arguments):
    """A command whose two outputs go into one pipe, once it has shown a plan."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "env": environment()}
    process = subprocess.Popen(command("corc_client", *arguments), start_new_session=True, **options)
    next(line for line in process.stdout if "served 100%" in line)
    return process


def test_closing_the_terminal_writes_the_plan(day):
    window, terminal = pty.openpty()
    process = subprocess.Popen(
        command("corc_client", "solve", day, *ENDLESS, "--out", day.with_suffix(".csv")),
        **dict.fromkeys(("stdin", "stdout", "stderr"), terminal),
        env=environment(TERM="xterm"),
        start_new_session=True,
        preexec_fn=lambda: (fcntl.ioctl(0, termios.TIOCSCTTY), signal.signal(signal.SIGHUP, signal.SIG_DFL)),
    )
    os.close(terminal)
    shown = b""
    while b"served 100%" not in shown:
        shown += os.read(window, 4096)
    os.close(window)
    assert process.wait(60) == 0
    assert is_whole(day.with_suffix(".csv"))


def test_ctrl_c_that_also_ends_tee_writes_the_plan(pool, day):
    process = with_a_plan(
        "solve", day, "--time-limit", 3600, "--connect", pool.address, "--out", day.with_suffix(".sol")
    )
    process.stdout.close()
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0
    assert is_whole(day.with_suffix(".sol"))


def test_the_plan_outlives_its_private_server_and_its_folder(day):
    (folder := day.parent / "plans").mkdir()
    process = with_a_plan("solve", day, *ENDLESS, "--out", folder / "a.csv", "--out", day.with_suffix(".sol"))
    folder.rmdir()
    next(each for each in psutil.Process(process.pid).children() if "corc_server" in each.cmdline()).kill()
    said = process.communicate(timeout=60)[0]
    assert process.returncode == 1
    assert "the private server was killed" in said
    assert "does not exist" in said
    assert "--tls-ca" not in said
    assert is_whole(day.with_suffix(".sol"))
    assert is_whole(kept_in(said))


def test_result_keeps_what_it_cannot_print_and_writes_what_there_is_when_it_must_stop_waiting(pool, client, tmp_path):
    job = client.submit(INSTANCE, corc.Method(time_limit=3600))
    process = with_a_plan("result", job, "--wait", "--connect", pool.address, "--out", tmp_path / "a.json")
    process.stdout.close()
    process.terminate()
    assert process.wait(60) == 0
    assert is_whole(tmp_path / "a.json")
    assert not client.status(job).state.ended
    client.cancel(job, at_once=True)

    done = run_corc("result", job, "--connect", pool.address)
    assert done.returncode == 0
    assert is_whole(kept_in(done.stderr))
    assert kept_in(done.stderr).parent.stat().st_mode & 0o077 == 0

    done = run_corc("result", job, "--connect", pool.address, "--out", "-")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "full")
    assert "All 100 customers served" in done.stderr


def test_a_short_plan_is_kept_if_nobody_reads_it(pool, client, kept_plans):
    job = client.submit(scattered(5))
    client.result(job, wait=True)
    reader, writer = os.pipe()
    os.close(reader)
    result = command("corc_client", "result", job, "--connect", pool.address)
    assert (
        subprocess.run(result, stdout=writer, stderr=writer, env=environment(), start_new_session=True).returncode == 0
    )
    os.close(writer)
    (kept,) = kept_plans.iterdir()
    assert corc.check(scattered(5), kept).plan.full


def test_with_every_disk_full_the_plan_is_printed(pool, client, tmp_path):
    job = client.submit(INSTANCE, corc.Method(iterations=100))
    client.result(job, wait=True)
    result = command("corc_client", "result", job, "--connect", pool.address, "--out", tmp_path / "a.csv")
    no_room = ["sh", "-c", 'ulimit -f 0 && exec "$@"', "sh"]
    done = subprocess.run([*no_room, *result], capture_output=True, text=True, env=environment())
    assert done.returncode == 1
    (tmp_path / "a.json").write_text(done.stderr[done.stderr.index("{") : done.stderr.rindex("}") + 1])
    assert is_whole(tmp_path / "a.json")


def test_a_script_that_is_hung_up_on_keeps_its_plan_and_still_ends(day):
    script = (
        "import corc, signal, sys; signal.signal(signal.SIGHUP, signal.SIG_DFL)\n"
        "def progress(status): status.partitions and signal.raise_signal(signal.SIGHUP)\n"
        "corc.solve(corc.read_instance(sys.argv[1]), workers=1, time_limit=3600, progress=progress)\n"
    )
    done = subprocess.run([sys.executable, "-c", script, day], capture_output=True, text=True, env=environment())
    assert done.returncode == -signal.SIGHUP
    assert is_whole(kept_in(done.stderr))


def test_python_keeps_the_plan_when_progress_or_writing_fails(client, tmp_path):
    def progress(status):
        if status.partitions:
            raise BrokenPipeError

    with pytest.raises(BrokenPipeError) as broken:
        corc.solve(INSTANCE, connect=client, time_limit=3600, progress=progress)
    assert is_whole(kept_in(broken.value.__notes__[0]))
    wait_until(lambda: client.jobs()[-1].state.ended)
    with pytest.raises(corc.InputError, match="does not exist") as refused:
        corc.write_plan(client.result(client.jobs()[-1].job_id), tmp_path / "gone" / "a.csv")
    assert is_whole(kept_in(str(refused.value)))


def test_an_interrupt_that_leaves_a_lock_of_grpcs_held_does_not_cost_the_plan(client, monkeypatch):
    job, held = client.submit(INSTANCE, corc.Method(time_limit=3600)), []
    wait_until(lambda: client.status(job).partitions)

    def interrupted(lock, *_, **__):
        monkeypatch.undo()
        held.append(lock.__self__)
        held[0].acquire()
        raise KeyboardInterrupt

    monkeypatch.setattr("grpc._common.wait", interrupted)
    with pytest.raises(KeyboardInterrupt):
        next(client.watch(job))
    client.cancel(job, at_once=True)
    assert client.result(job, instance=INSTANCE).full
    held[0].release()
