"""corc matrix."""

from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import click
import numpy as np

from corc_client.api.matrices import road_rows
from corc_client.api.remembered import RememberedAnswers
from corc_client.cli import options
from corc_client.cli.asking import read_with_answers
from corc_client.cli.delivery import to_stdout
from corc_client.cli.destinations import protect_inputs
from corc_client.cli.map_progress import MapProgress
from corc_client.cli.streams import outlive_stderr
from corc_client.inputs.addresses.lookup import Lookup
from corc_client.inputs.answers import resolve_columns
from corc_client.inputs.files.options import ReadOptions
from corc_client.inputs.files.source import Source
from corc_client.inputs.positions import read_positions
from corc_client.inputs.tables.columns import split_choices
from corc_client.inputs.tables.sheets import has_sheet_for
from corc_client.outputs.atomic import atomic_writer, check_writable, target_of
from corc_client.outputs.matrix_file import MatrixWriter
from corc_core.errors import InputError
from corc_core.limits import check_customer_count
from corc_core.model.fleet import Fleet, VehicleType
from corc_core.model.instance import Instance
from corc_core.model.placing import check_placing
from corc_core.travel.roads.source import roads_from


@click.command()
@click.argument("stops", type=options.FILE)
@click.option("--out", type=options.FILE, metavar="FILE.csv", required=True, help="The distances, in metres.")
@click.option("--durations", type=options.FILE, metavar="FILE.csv", help="The travel times, in seconds.")
@click.option("--quiet", is_flag=True, help="No progress and no summary.")
@options.problem_options
def matrix(stops: Path, out: Path, durations: Path | None, **values: Any) -> None:
    """Write the legs on --roads or --osrm from each of STOPS to each other, labelled by id. No road is inf.

    Options about loads, times and the fleet are accepted, and change nothing.
    """
    paths = [out, durations] if durations else [out]
    outlive_stderr()
    _check_paths(paths)
    instance = read_with_answers(lambda answers: _instance(stops, values, answers), values)
    for warning in check_placing(instance, for_plan=False):
        click.echo(warning, err=True)
    ids, closed = instance.ids_of(np.arange(len(instance.demands))), 0
    with ExitStack() as files:
        writers = [MatrixWriter(files.enter_context(atomic_writer(path)), ids) for path in paths]
        for block in road_rows(instance):
            closed += int(np.isinf(block[0]).sum())
            for writer, rows in zip(writers, block, strict=False):
                writer.add(rows)
    if not values["quiet"]:
        missing = f", with no road for {closed:,} legs" if closed else ""
        click.echo(f"Wrote {', '.join(map(str, paths))}: {len(ids):,} places{missing}.", err=to_stdout(paths))


def _check_paths(paths: list[Path]) -> None:
    protect_inputs(paths)
    if len(set(map(target_of, paths))) < len(paths):
        raise InputError(f"{paths[-1]} is already named on this command line; choose another name")
    for path in paths:
        if path.suffix.lower() != ".csv" and str(path) != "-":
            raise InputError(f"cannot write {path}: the name of a matrix must end in .csv")
        check_writable(path)


def _instance(stops: Path, values: options.Options, answers: RememberedAnswers) -> Instance:
    if values["roads"] is None and values["osrm"] is None:
        raise InputError("a matrix needs roads: give --roads FILE.osm.pbf or --osrm URL")
    names = ("encoding", "separator", "decimal", "sheet", "include_hidden_rows", "skip_hidden_rows")
    spelling = {name: values[name] for name in names}
    choices, mapping = resolve_columns(options.columns_from(values), values["mapping"])
    read = ReadOptions(
        **spelling, columns=split_choices(choices)[0], mapping=mapping, warn=options.warn, recall=answers.recall
    )
    has_depots = values["depots_sheet"] or (not values["depot"] and has_sheet_for(Source(stops, read), "depots"))
    depots_path = values["depots"] or (stops if has_depots else None)
    depots = Source(depots_path, replace(read, sheet=values["depots_sheet"])) if depots_path else None
    progress = MapProgress(quiet=values["quiet"])
    roads = cache(lambda: roads_from(values["roads"], values["osrm"], values["snap_limit"], progress))
    lookup = Lookup(roads, values["geocoder"], values["geocoder_kind"], progress)
    instance = read_positions(
        Source(stops, read), values["depot"], depots, lookup if values["roads"] or values["geocoder"] else None
    )
    check_customer_count(instance.customers, matrix=True)
    return replace(instance, roads=roads(), fleet=Fleet([VehicleType(1, profile=values["profile"] or "")]))
