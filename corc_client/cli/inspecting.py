"""corc inspect."""

import json
import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
import tomli_w

from corc_client.api import inspecting
from corc_client.api.remembered import RememberedAnswers
from corc_client.cli import options
from corc_client.cli.asking import read_with_answers
from corc_client.cli.destinations import protect_inputs
from corc_client.inputs.files.source import shown
from corc_client.inputs.questions import QuestionError
from corc_client.outputs import atomic_writer
from corc_client.outputs.atomic import is_stdout
from corc_client.outputs.figures.set_aside import set_aside_lines
from corc_core.errors import InputError, Message, as_flags

PREAMBLE = """# How CoRC reads these tables: give this file as --mapping. The role "text" is only carried.
# A column may also have a unit, and words to read in place of its own, such as words = { Storno = "cancelled" }.

"""


@click.command()
@click.argument("stops", type=options.FILE)
@options.problem_options
@click.option("--out", type=options.FILE, metavar="FILE.toml", help="Save the mapping, to edit and give as --mapping.")
@options.json_option
def inspect(stops: Path, out: Path | None, as_json: bool, **values: Any) -> None:
    """Show what becomes of each column of STOPS and the fleet, and every fault, without solving."""
    if out and not (is_stdout(out) or out.suffix.lower() == ".toml"):
        raise InputError(f"cannot write {out}: the name of a mapping must end in .toml")
    protect_inputs([out] if out else [])
    found = _inspect_with_questions(stops, values, as_json=as_json)
    if out and found.columns:
        with atomic_writer(out) as file:
            file.write((PREAMBLE + tomli_w.dumps(found.mapping)).encode(errors="replace"))
    if as_json:
        faults = [asdict(each) | {"remedies": [remedy.flag for remedy in each.remedies]} for each in found.faults]
        columns, warnings = [each._asdict() for each in found.columns], list(map(as_flags, found.warnings))
        questions = list(map(asdict, found.questions))
        report = {"columns": columns, "questions": questions, "mapping": found.mapping, "faults": faults}
        click.echo(json.dumps(report | {"warnings": warnings}))
    else:
        click.echo("\n".join(_lines(found)), err=bool(out and is_stdout(out)))
    sys.exit(2 if found.faults else 0)


def _inspect_with_questions(stops: Path, values: options.Options, *, as_json: bool) -> inspecting.Inspection:
    """Questions that are not answered, as with `as_json`, are part of the result."""
    attempts: list[inspecting.Inspection] = []

    def read(answers: RememberedAnswers) -> None:
        attempts.append(inspecting.inspect_with_answers(stops, answers, options.reading_options(values)))
        if attempts[-1].questions and not as_json:
            raise QuestionError.from_questions(attempts[-1].questions)

    with suppress(QuestionError):
        read_with_answers(read, values)
    return attempts[-1]


def _lines(found: inspecting.Inspection) -> list[str]:
    lines, width = [], min(max((len(each.header) for each in found.columns), default=0), 40) + 2
    for subject in found.mapping:
        lines.append(f"The {subject}:")
        for _, header, role, reading, samples, remembered in (each for each in found.columns if each.table == subject):
            meaning = as_flags(Message.of(reading)) if reading not in ("", "ignored") else role or "(question)"
            meaning += " (remembered)" * remembered
            lines.append(
                f"  {shown(header, 40):{width}}  {meaning:28}  {', '.join(shown(each, 20) for each in samples)}"
            )
    if any(column.remembered for column in found.columns):
        lines.append("To change a remembered answer, pass --column ROLE=HEADER --remember. --forget deletes them.")
    lines += [f"Warning: {as_flags(each)}" for each in found.warnings]
    lines += [f"Fault: {as_flags(Message.of(each.text))}" for each in found.faults]
    if instance := found.instance:
        vehicles = f"{instance.fleet.size:,}" if instance.fleet.size else "any number of"
        lines += [*set_aside_lines(instance), f"Ready to plan {instance.customers:,} stop(s) on {vehicles} vehicle(s)."]
    return lines
