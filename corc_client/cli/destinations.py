"""Where a command is to write, checked before it does any work."""

import os
from collections.abc import Sequence
from pathlib import Path

import click

from corc_client.api.overwriting import Inputs
from corc_client.outputs import check_output
from corc_client.outputs.atomic import is_stdout
from corc_client.outputs.sheets.folder import check_drivers
from corc_core.errors import InputError
from corc_core.model.instance import Instance

# Every other path on a command line is an input.
OUTPUTS = ("out", "durations", "drivers")
PLANS = ("initial", "solution")


def check_outputs(paths: Sequence[Path], instance: Instance | None = None) -> None:
    """For plans. Call it again with the instance, which rules out some formats."""
    protect_inputs(paths, instance)
    for path in paths:
        check_output(path, instance)
    if folder := click.get_current_context().params.get("drivers"):
        check_drivers(folder, instance)


def protect_inputs(outputs: Sequence[Path], instance: Instance | None = None) -> None:
    """Refuse to write over a file that the running command reads, or twice to standard output."""
    context, inputs = click.get_current_context(), Inputs()
    if sum(map(is_stdout, outputs)) + bool(context.params.get("as_json")) > 1:
        raise InputError("standard output takes one thing: give only one of --json and --out -")
    for parameter in context.command.params:
        given = context.params.get(parameter.name or "")
        for path in given if isinstance(given, tuple) else (given,):
            if not isinstance(path, Path) or parameter.name in OUTPUTS:
                continue
            file = 0 if str(path) == "-" else path
            if parameter.name in PLANS:
                inputs.add_plan(file)
            else:
                inputs.add(file, parameter.opts[0] if isinstance(parameter, click.Option) else "the instance")
    inputs.add(os.environ.get("CORC_TLS_CA", ""), "CORC_TLS_CA")
    for output in outputs:
        inputs.protect_from(output, instance)
