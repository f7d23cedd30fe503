import inspect
import re
from pathlib import Path

from corc import read_instance
from corc_client.cli import command
from corc_client.inputs.files.ignoring import RULES
from corc_client.inputs.headers.fleet import FLEET_COLUMNS
from corc_client.inputs.headers.stops import STOP_COLUMNS

DOCS = Path(__file__).parents[3] / "docs"
CALLBACKS = {"path", "warn", "describe", "preparing", "noting", "recall"}
OPTIONS = set(inspect.signature(read_instance).parameters) - CALLBACKS


def test_every_command_that_reads_an_instance_has_every_option():
    for name in ("solve", "check", "plot", "submit"):
        assert {option.name for option in command.commands[name].params} >= OPTIONS, name


def test_the_reference_has_a_row_for_every_column_and_option():
    text = (DOCS / "input.md").read_text()
    sections = {section.split("\n")[0]: section for section in text.split("\n## ")}

    def rows(title):
        return " ".join(re.findall(r"^\| (.*?) \| ", sections[title], re.MULTILINE))

    for title, vocabulary in (("Stops", STOP_COLUMNS), ("Fleet", FLEET_COLUMNS)):
        assert [role for role in vocabulary.by_name if rows(title).count(f"`{role}`") != 1] == []
    flags = set(re.findall(r"--([a-z-]+)", rows("Options")))
    assert {name.replace("_", "-") for name in OPTIONS} - flags == {"columns", "roads", "osrm", "snap-limit"}
    assert all(f"`{rule}`" in sections["Options"] for rule in RULES)
