"""corc geocode."""

import csv
import io
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import click

from corc_client.api import geocoding
from corc_client.api.remembered import RememberedAnswers
from corc_client.cli import options
from corc_client.cli.asking import read_with_answers
from corc_client.cli.delivery import to_stdout
from corc_client.cli.destinations import protect_inputs
from corc_client.cli.map_progress import MapProgress
from corc_client.inputs.addresses.lookup import counted
from corc_client.outputs.atomic import atomic_writer, check_writable
from corc_core.errors import InputError

_READING_OPTIONS = (
    "encoding",
    "separator",
    "decimal",
    "sheet",
    "include-hidden-rows",
    "skip-hidden-rows",
    "mapping",
    *options.STORAGE_OPTIONS,
)
_DECIMAL_COMMA = re.compile(r"-?\d+,(\d{1,2}|\d{4,})")


@click.command()
@click.argument("stops", type=options.FILE)
@click.option("--out", type=options.FILE, metavar="FILE.csv", required=True, help="The same table, with positions.")
@click.option("--quiet", is_flag=True, help="No progress and no summary.")
@options.problem_options.only(
    "--roads", "--geocoder", "--geocoder-kind", "--column columns", *(f"--{each}" for each in _READING_OPTIONS)
)
def geocode(stops: Path, out: Path, quiet: bool, **values: Any) -> None:
    """Add lat, lon, match and matched_address to each row of STOPS. Exit status 3 if a row has no position."""
    protect_inputs([out])
    if out.suffix.lower() != ".csv" and str(out) != "-":
        raise InputError(f"cannot write {out}: the name must end in .csv")
    check_writable(out)

    def read(answers: RememberedAnswers) -> dict[str, list[str]]:
        given = {name: value for name, value in values.items() if name not in options.STORAGE_OPTIONS}
        given |= {"columns": options.columns_from(values), "recall": answers.recall}
        return geocoding.geocode(stops, **given, warn=options.warn, preparing=MapProgress(quiet=quiet))

    table = read_with_answers(read, values)
    # One table has one decimal mark.
    has_commas = any(_DECIMAL_COMMA.fullmatch(cell) for cells in table.values() for cell in cells)
    for axis in ("lat", "lon") if has_commas else ():
        table[axis] = [cell.replace(".", ",") for cell in table[axis]]
    csv.writer(text := io.StringIO(), delimiter=";" if has_commas else ",").writerows(
        [table, *zip(*table.values(), strict=True)]
    )
    with atomic_writer(out) as file:
        file.write(text.getvalue().encode(errors="replace"))
    if not quiet:
        click.echo(
            f"Wrote {out}: {counted(Counter(table['match'])) or 'every row had a position'}.", err=to_stdout([out])
        )
    sys.exit(0 if all(table["lat"]) else 3)
