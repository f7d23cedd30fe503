"""Ask the reader's questions in a terminal, and apply and store remembered answers."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from corc_client.api.remembered import RememberedAnswers
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.vocabulary import TEXT
from corc_client.inputs.mapping import read_mapping
from corc_client.inputs.questions import Question, QuestionError
from corc_core.errors import InputError, Remedy, as_flags

Result = TypeVar("Result")


def read_with_answers(read: Callable[[RememberedAnswers], Result], values: dict[str, Any]) -> Result:
    """Call `read` until it raises no question. Each answer is appended to `values["columns"]`, as by --column."""
    new_choices: list[str] = []
    while True:
        answers = RememberedAnswers(forget=values["forget"])
        try:
            result = read(answers)
            break
        except QuestionError as error:
            if not _can_ask():
                raise
            choices = [question.format_choice(_ask_role(question)) for question in error.questions]
            if set(choices) <= set(values["columns"]):
                raise
            values["columns"] = (*values["columns"], *choices)
            new_choices += choices
            flags = " ".join(Remedy("columns", choice).flag for choice in choices)
            click.echo(f"As options: {flags}", err=True)
    if values["remember"] or (new_choices and _confirm_remembering()):
        answers.save()
    return result


def _can_ask() -> bool:
    """The input is read again after the answers, which a pipe does not allow."""
    paths = [value for value in click.get_current_context().params.values() if isinstance(value, Path)]
    has_pipe = any(path.is_fifo() for path in paths)
    return not has_pipe and all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))


def _ask_role(question: Question) -> str:
    roles, examples = question.roles, ", ".join(shown(value, 30) for value in question.examples)
    lines = [f"\nWhat is the column {shown(question.header)} of the {question.table}?"]
    lines += [f"  {line}" for line in (examples and f"Values: {examples}", question.reason) if line]
    lines += [f"  {number}. {role}{' (no rule)' * (role == TEXT)}" for number, role in enumerate(roles, 1)]
    click.echo("\n".join(lines), err=True)
    by_number = {str(number): role for number, role in enumerate(roles, 1)} | {"": roles[0]}
    while (answer := _read_line("A number, or the name of another role [1]: ")) is not None:
        role = by_number.get(answer, answer)
        try:
            read_mapping({question.table: {question.header: {"role": role}}})
        except InputError as error:
            click.echo(as_flags(error).partition(f" of the {question.table}: ")[2], err=True)
        else:
            return role
    raise QuestionError.from_questions([question])


def _confirm_remembering() -> bool:
    answer = _read_line("Remember these answers for files with these headers? [Y/n]: ")
    return answer is not None and answer.lower() in ("", "y", "yes")


def _read_line(prompt: str) -> str | None:
    """Return None at the end of input. `click.prompt` would not tell that from Ctrl-C."""
    click.echo(prompt, nl=False, err=True)
    if not (line := sys.stdin.readline()):
        click.echo(err=True)
    return line.strip() if line else None
