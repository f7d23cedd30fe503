"""The corc command: a thin layer over the Python API."""

import warnings

import click

from corc_client.cli import files, geocoding, inspecting, jobs, matrix, running, solve, view
from corc_core.errors import InputError, as_flags


class Commands(click.Group):
    def invoke(self, context: click.Context) -> object:
        warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
        try:
            return super().invoke(context)
        except InputError as error:
            error.args = (as_flags(error),)
            raise
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            context.exit(130)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="corc")
def command() -> None:
    """Plan delivery routes for a limited, mixed fleet.

    Exit status: 0 done, and everyone is served; 3 the plan is valid and leaves customers out; 2 bad input or usage;
    1 anything else.
    """


for subcommand in (
    solve.solve,
    inspecting.inspect,
    running.replan,
    running.suggest,
    running.compare,
    *jobs.COMMANDS,
    files.check,
    files.plot,
    view.view,
    matrix.matrix,
    geocoding.geocode,
    files.generate,
):
    command.add_command(subcommand)
