"""Questions about columns in a script, in a terminal and in Python, and their remembered answers."""

import json
import os
import pty
import re
import select
import shlex
import signal
import subprocess

import psutil
import pytest
from click.testing import CliRunner

import corc
from corc_client.cli import command as corc_command
from scripts.cluster import command, environment, wait_until

# "zorp" is no known word, so each header that has it is only a proposal.
TABLES = {
    "stops.csv": 'id,lat,lon,demand,"zorp\n`window_end`"\na,49.42,8.70,3,12:00\nb,49.38,8.66,3,13:00\n',
    "fleet.csv": "id,capacity,zorp max_stops\nvan,10,5\ntruck,30,7\n",
    "depots.csv": "id,lat,lon,zorp window_start\nbase,49.40,8.68,07:00\n",
    "one.csv": "id,lat,lon,demand,zorp window_end\ndepot,49.40,8.68,0,\na,49.42,8.70,3,12:00\n",
}
ALL_TABLES = ("stops.csv", "--fleet", "fleet.csv", "--depots", "depots.csv")
ONE_TABLE = ("one.csv", "--capacity", "10")
HEADER = "zorp window_end"


@pytest.fixture(autouse=True)
def answers_directory(tmp_path, monkeypatch):
    for name, text in TABLES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    return tmp_path / "config" / "corc" / "answers"


def inspect_as_json(*arguments):
    result = CliRunner().invoke(corc_command, ["inspect", *arguments, "--json"], catch_exceptions=False)
    report = json.loads(result.stdout)
    assert result.exit_code == (2 if report["faults"] else 0)
    return report


def get_column(report, header=HEADER):
    return next((each["role"], each["remembered"]) for each in report["columns"] if each["header"] == header)


def run_in_terminal(arguments, replies):
    """Send each reply at the next prompt. Return the exit status and the output."""
    controller, terminal = pty.openpty()
    popen_options = {"stdin": terminal, "stdout": terminal, "stderr": terminal}
    output, pending, prompt_count = "", list(replies), 0
    # A test run that a shell started in the background ignores SIGINT, and its children would inherit that.
    popen_options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command("corc_client", *arguments), env=environment(), **popen_options) as process:
        os.close(terminal)
        try:
            while select.select([controller], [], [], 60)[0] and (chunk := os.read(controller, 4096)):
                output += chunk.decode()
                if output.count("]: ") > prompt_count:
                    prompt_count, reply = prompt_count + 1, pending.pop(0)
                    wait_until(lambda: psutil.Process(process.pid).status() == psutil.STATUS_SLEEPING)
                    process.send_signal(reply) if reply == signal.SIGINT else os.write(controller, reply.encode())
        except OSError:  # The process has closed the terminal.
            process.wait(60)
        finally:
            process.kill()
            os.close(controller)
    assert not pending and "Traceback" not in output, output
    return process.returncode, output


@pytest.mark.parametrize("answer_index", [0, -1], ids=["proposed role", "text"])
def test_script_gets_options_that_work_as_printed(answer_index):
    result = subprocess.run(
        command("corc_client", "solve", *ALL_TABLES), capture_output=True, text=True, env=environment(), input=""
    )
    assert result.returncode == 2
    lines = re.findall(r"; pass (--column .*)", result.stderr)
    options = [word for line in lines for word in shlex.split(line.split(" or ")[answer_index])]
    assert [each["table"] for each in sorted(inspect_as_json(*ALL_TABLES)["questions"], key=lambda q: q["table"])] == [
        "depots",
        "fleet",
        "stops",
    ]
    report = inspect_as_json(*ALL_TABLES, *options)
    assert report["questions"] == report["faults"] == []
    roles = {each["table"]: each["role"] for each in report["columns"] if "zorp" in each["header"]}
    proposed = {"stops": "window_end", "fleet": "max_stops", "depots": "window_start"}
    assert roles == (dict.fromkeys(proposed, "text") if answer_index else proposed)


def test_python_raises_questions_as_data():
    with pytest.raises(corc.QuestionError, match=re.escape(f"columns={{'stops.window_end': '{HEADER}'}}")) as raised:
        corc.read_instance("one.csv", capacity=10)
    (question,) = raised.value.questions
    assert (question.table, question.header, question.proposed_role) == ("stops", HEADER, "window_end")
    assert corc.read_instance("one.csv", capacity=10, columns={"window_end": HEADER}).windows[1, 0, 1] == 12 * 3600
    with pytest.raises(corc.QuestionError, match=r"fleet\.max_stops"):
        corc.read_fleet("fleet.csv")
    assert corc.read_fleet("fleet.csv", columns={"fleet.max_stops": "zorp max_stops"}).types[0].max_stops == 5


def test_terminal_asks_and_remembers():
    status, output = run_in_terminal(["inspect", *ONE_TABLE], ["nonsense\n", "\n", "y\n"])
    assert status == 0 and "'12:00'" in output and "1. window_end" in output and "no role 'nonsense'" in output
    assert get_column(inspect_as_json(*ONE_TABLE)) == ("window_end", True)


@pytest.mark.parametrize(
    ("replies", "expected_status"),
    [(["\x04"], 2), ([signal.SIGINT], 130), (["text\n", "n\n"], 0), (["1\n", "\x04"], 0)],
    ids=["end of input", "interrupt", "declined", "end of input at the offer"],
)
def test_terminal_stores_nothing_without_consent(answers_directory, tmp_path, replies, expected_status):
    (tmp_path / "plan.csv").write_text("vehicle,id\n1,a\n")
    assert run_in_terminal(["check", "one.csv", "plan.csv", "--capacity", "10"], replies)[0] == expected_status
    assert not answers_directory.exists()


def test_remembered_answer_is_overridden_changed_and_forgotten(tmp_path):
    inspect_as_json(*ONE_TABLE, "--column", f"window_end={HEADER}", "--remember")
    instance = corc.read_instance("one.csv", capacity=10)
    assert instance.windows[1, 0, 1] == 12 * 3600 and HEADER in instance.annotations["conventions"]
    assert get_column(inspect_as_json(*ONE_TABLE, "--column", f"release={HEADER}")) == ("release", False)
    for ignored in ("windows", HEADER):
        assert corc.read_instance("one.csv", capacity=10, ignore=ignored, warn=lambda _: None).windows is None
    (tmp_path / "other.csv").write_text(TABLES["one.csv"].replace("demand", "weight"))
    assert inspect_as_json("other.csv", "--capacity", "10")["questions"]
    assert get_column(inspect_as_json(*ONE_TABLE)) == ("window_end", True)
    inspect_as_json(*ONE_TABLE, "--column", f"text={HEADER}", "--remember")
    assert get_column(inspect_as_json(*ONE_TABLE)) == ("text", True)
    assert inspect_as_json(*ONE_TABLE, "--forget")["questions"] == inspect_as_json(*ONE_TABLE)["questions"] != []


def test_answer_applies_to_one_of_two_columns_with_the_same_header(tmp_path):
    (tmp_path / "twice.csv").write_text(
        "id,lat,lon,zorp release,zorp release\ndepot,49.40,8.68,,\na,49.42,8.70,12:00,09:00\n"
    )
    first, second = corc.inspect("twice.csv").questions
    columns = {"stops.window_end": first.header, "stops.window_start": second.header}
    corc.inspect("twice.csv", columns=columns, remember=True)
    assert corc.inspect("twice.csv").instance.windows[1].tolist() == [[9 * 3600, 12 * 3600]]


def test_order_in_an_event_gets_a_remedy_that_needs_no_option(tmp_path):
    (tmp_path / "plan.csv").write_text("vehicle,id\n1,a\n")
    instance = corc.read_instance("one.csv", capacity=10, speed=30, columns={"stops.window_end": HEADER})

    def check_with_order(header):
        order = {"id": "new", "lat": 49.41, "lon": 8.7, "demand": 1, header: "09:00"}
        return corc.check(instance, "plan.csv", events=[{"type": "order_added", "time": "07:00", "order": order}])

    with pytest.raises(corc.InputError, match="rename it to release or "):
        check_with_order("zorp release")
    assert check_with_order("release").valid and check_with_order(HEADER).valid


def test_damaged_answers_file_is_named_and_can_be_forgotten(answers_directory):
    corc.inspect("one.csv", capacity=10, columns={"window_end": HEADER}, remember=True)
    (path,) = answers_directory.iterdir()
    path.write_text("[stops")
    with pytest.raises(corc.InputError, match=re.escape(f"delete {path}")):
        corc.read_instance("one.csv", capacity=10)
    assert corc.inspect("one.csv", capacity=10, forget=True).questions
