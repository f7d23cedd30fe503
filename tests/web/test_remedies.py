"""Each option that a reader's message names exists in each interface, and is spelled in its syntax."""

import ast
import inspect
import re

import pytest

import corc
from corc_client.cli import command
from corc_core.errors import Fault, Remedy
from corc_web.bodies import Options, Tables
from corc_web.remedies import REQUEST_KEYS, SUBSTITUTES, format_remedy
from corc_web.situations import Situation
from tests.support import ROOT

# The app takes no matrix, VRPLIB, VROOM's JSON or server address, and has no such option to be invalid.
UNREACHABLE_IN_APP = {
    *("matrix_sheet", "duration_matrix_sheet", "no_road", "rounding", "osrm", "geocoder_kind"),
    *("profile", "omit", "minimise", "unserved_penalty"),
}


def list_message_texts(path):
    """The module's string literals other than docstrings, with X for each field of an f-string."""
    nodes = list(ast.walk(ast.parse(path.read_text())))
    skipped = {node.value for node in nodes if isinstance(node, ast.Expr)}
    skipped |= {part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
    for node in (node for node in nodes if node not in skipped):
        if isinstance(node, ast.JoinedStr):
            yield "".join(part.value if isinstance(part, ast.Constant) else "X" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


@pytest.fixture(scope="module")
def messages():
    return [text for path in (ROOT / "corc_client" / "inputs").rglob("*.py") for text in list_message_texts(path)]


@pytest.fixture(scope="module")
def named_options(messages):
    options = {remedy.option for text in messages for remedy in Fault(text).remedies}
    assert options >= {"columns", "ignore", "depot", "encoding"}
    return options


def test_no_message_spells_a_flag_itself(messages):
    assert [text for text in messages if re.search(r"(?<![\w-])--[a-z]{3}", text)] == []


def test_command_line_has_every_option(named_options):
    flags = {flag for each in command.commands.values() for parameter in each.params for flag in parameter.opts}
    assert {Remedy(option).flag for option in named_options} - flags == set()


def test_python_has_every_option(named_options):
    parameters = inspect.signature(corc.read_instance).parameters
    assert named_options - parameters.keys() - inspect.signature(corc.replan).parameters.keys() == set()
    switches = {name for name, parameter in parameters.items() if parameter.default is False}
    assert {name for name in switches if Remedy(name).keyword != f"{name}=True"} == set()


def test_http_has_every_option_or_a_substitute(named_options):
    keys = {*Options.model_fields, *Situation.model_fields, *REQUEST_KEYS, *SUBSTITUTES}
    assert named_options - keys == set()
    assert {text.split('"')[1] for text in REQUEST_KEYS.values()} <= Tables.model_fields.keys()


def test_app_has_a_control_for_every_option(named_options):
    static = ROOT / "corc_web" / "static"
    settings = re.findall(r'^  \["(\w+)", ', (static / "setup.js").read_text(), re.MULTILINE)
    controls = re.findall(r'^  (\w+): "', (static / "calls.js").read_text(), re.MULTILINE)
    assert named_options - {*settings, *controls} - UNREACHABLE_IN_APP == set()


@pytest.mark.parametrize(
    ("remedy", "expected"),
    [
        (Remedy("columns", "demand=Net kg"), 'options.columns: {"demand": "Net kg"}'),
        (Remedy("ignore", "Crew"), 'options.ignore: ["Crew"]'),
        (Remedy("no_road", "9999.5"), "options.no_road: 9999.5"),
        (Remedy("open_routes"), "options.open_routes: true"),
        (Remedy("speed"), "options.speed"),
        (Remedy("depots", "FILE"), '"depots"'),
    ],
)
def test_remedies_are_spelled_as_json_keys(remedy, expected):
    assert format_remedy(remedy) == expected
