"""Everything that a released version let users call still takes the same calls."""

import copy
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.promises import surface
from tests.support import ROOT

RELEASED = Path(__file__).parent / "released"
COMMANDS, EXPORTS = (json.loads((RELEASED / f"{name}.json").read_text()) for name in ("commands", "exports"))


def proto_breaks(protos):
    buf = Path(sys.executable).with_name("buf")
    done = subprocess.run([buf, "breaking", protos, "--against", RELEASED / "protos.binpb"], capture_output=True)
    return done.returncode, (done.stdout + done.stderr).decode()


def test_commands_keep_their_options():
    assert list(surface.command_breaks(COMMANDS, surface.commands())) == []


def test_exported_names_keep_their_signatures():
    assert list(surface.export_breaks(EXPORTS, surface.exports())) == []


def test_protos_keep_their_calls_and_fields():
    assert proto_breaks(ROOT / "protos") == (0, "")


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (lambda now: now.pop("corc plot"), "corc plot is gone"),
        (lambda now: now["corc solve"].pop("--capacity"), "corc solve has lost --capacity"),
        (lambda now: now["corc solve"]["--solver"]["choices"].pop(), "corc solve --solver has lost a choice"),
        (lambda now: now["corc solve"]["--out"].update(multiple=False), "corc solve --out is stricter"),
        (lambda now: now["corc-server"]["--max-jobs"].update(default=5), "corc-server --max-jobs has another default"),
        (lambda now: now["corc jobs"].update({"--team": {"required": True}}), "corc jobs now needs --team"),
    ],
)
def test_a_broken_command_is_noticed(change, says):
    change(now := copy.deepcopy(COMMANDS))
    assert list(surface.command_breaks(COMMANDS, now)) == [says]


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (lambda now: now.pop("Plan.cost"), "Plan.cost is gone"),
        (lambda now: now["solve"][2].update(name="start"), "solve: initial is gone"),
        (lambda now: now["solve"][1].update(kind="KEYWORD_ONLY"), "solve: method has moved"),
        (lambda now: now["solve"][1].update(default=None), "solve: method has another default"),
        (lambda now: now["check"].append({"name": "x", "kind": "", "default": None}), "check: x is now needed"),
        (lambda now: now.update({"Plan.cost": "5"}), "Plan.cost was attribute, and is 5"),
    ],
)
def test_a_broken_signature_is_noticed(change, says):
    change(now := copy.deepcopy(EXPORTS))
    assert list(surface.export_breaks(EXPORTS, now)) == [says]


def test_a_renumbered_proto_field_is_noticed(tmp_path):
    jobs = shutil.copytree(ROOT / "protos", tmp_path / "protos") / "corc" / "v1" / "jobs.proto"
    jobs.write_text(jobs.read_text().replace("string request_id = 4;", "string request_id = 404;"))
    assert "request_id" in proto_breaks(tmp_path / "protos")[1]
