"""The groups of options that several commands share, and what each group turns into."""

import os
from collections.abc import Callable
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import click

from corc_client.cli.asking import read_with_answers
from corc_client.cli.map_progress import MapProgress
from corc_client.connection.client import Client
from corc_client.inputs import read_instance, read_solution
from corc_client.inputs.events import read_events
from corc_client.inputs.fleet_options import OBJECTIVES
from corc_client.inputs.headers.units import TIME_UNITS
from corc_client.inputs.records import read_running_record
from corc_client.inputs.times.options import DATE_ORDERS
from corc_client.outputs import EXTENSIONS
from corc_core.errors import InputError, as_flags
from corc_core.jobs.events import Progress
from corc_core.model.instance import Instance
from corc_core.model.method import CHOICES, Method
from corc_core.model.placing import check_placing
from corc_core.model.routes import Routes
from corc_core.protocol.transport import find_token
from corc_core.travel.distances import Rounding
from corc_core.travel.roads.vehicle import PROFILES

Command = TypeVar("Command", bound=Callable[..., Any])
Options = dict[str, Any]
# These act on the remembered answers of the user who runs the command.
STORAGE_OPTIONS = ("remember", "forget")


class _File(click.Path):
    """A shell leaves the `~` of `--out=~/plan.csv` as it is."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(os.path.expanduser(value), param, ctx)


FILE = _File(path_type=Path)


class Group:
    """A decorator that adds its options to a command, and can pick their values out again."""

    def __init__(self, *options: tuple[str, Options]) -> None:
        self._options = options

    def __call__(self, command: Command) -> Command:
        for flags, settings in reversed(self._options):
            command = click.option(*flags.split(), **settings)(command)
        return command

    def only(self, *flags: str) -> "Group":
        return Group(*(option for option in self._options if option[0] in flags))

    def given(self, values: Options) -> Options:
        names = (flags.split()[-1].removeprefix("--").replace("-", "_") for flags, _ in self._options)
        return {name: values[name] for name in names if values[name] is not None}


def _option(flags: str, text: str, metavar: str | None = None, **settings: Any) -> tuple[str, Options]:
    return flags, {"help": text, "metavar": metavar, **settings}


def _choice(name: str, text: str) -> tuple[str, Options]:
    return _option(f"--{name}", text, type=click.Choice(CHOICES[name]))


problem_options = Group(
    _option("--vehicles", "Number of identical vehicles.  [default: the file's, or unlimited]", "N", type=int),
    _option("--capacity", "Capacity of each vehicle: 1200, or weight=1200,volume=8.", "Q"),
    _option("--fleet", "A table of vehicles, instead of --vehicles and --capacity.", "FILE", type=FILE),
    _option("--max-distance", "Limit on each route's length, service_time included.", "D", type=float),
    _option("--depot", "The depot's lat,lon or x,y, its address, or a stop's id.", "A,B"),
    _option("--depots", "A table of depots.", "FILE", type=FILE),
    _option("--open-routes", "Every route ends at its last stop.", is_flag=True),
    _option("--minimise", "For a fleet without costs.  [default: distance]", type=click.Choice(OBJECTIVES)),
    _option("--speed", "In km/h where distances are metres.  [default: 30, or 1 with no unit]", "V", type=float),
    _option("--service-duration", "For stops that have none: 15, 15min, 00:15 or 1h30.", "T"),
    _option("--shift", "For vehicles that have none, such as 08:00-17:00.", "A-B"),
    _option("--max-duration", "From leaving to being back, for vehicles that have none.", "T"),
    _option("--finish-in-window", "Service must also end within the window.", is_flag=True),
    _option("--leave-early", "Leave when the shift starts, not as late as helps.", is_flag=True),
    _option("--max-ride", "From a shipment's pickup to its delivery, for those that have no limit.", "T"),
    _option("--max-late", "Service may start this long after a window ends.", "T"),
    _option("--late-cost", "The price of each hour of that.", "C", type=float),
    _option("--max-overtime", "A vehicle may be back this long after its shift or longest day.", "T"),
    _option("--overtime-cost", "The price of each hour of that.", "C", type=float),
    _option("--break-after-driving", "No more driving than this without a break.", "T"),
    _option("--break-duration", "For vehicles whose break has no length of its own.", "T"),
    _option("--flexible-breaks", "A break may fall before the vehicle leaves or after it is back.", is_flag=True),
    _option("--traffic", "Speeds by the hour, such as 07:00-09:00=0.6,16:00-18:30=0.7, or a table of them.", "PERIODS"),
    _option(
        "--fewest-vehicles", "After serving most, use the fewest vehicles, and only then the lowest cost.", is_flag=True
    ),
    _option("--use-all-vehicles", "Give every available vehicle a route.", is_flag=True),
    _option("--balance", "Even this out among the vehicles that are used.", type=click.Choice(["duration", "stops"])),
    _option(
        "--change-cost",
        "The price of a stop on another vehicle than its own.  [default: from the legs]",
        "C",
        type=float,
    ),
    _option("--time-unit", "What bare numbers mean as times.", type=click.Choice(list(TIME_UNITS))),
    _option("--date-order", "How to read 03/04/2027.", type=click.Choice(DATE_ORDERS)),
    _option("--timezone", "For dates on which the clocks change, such as Europe/Vienna.", "NAME"),
    _option("--roads", "Drive on the roads of this OpenStreetMap file.", "FILE.osm.pbf", type=FILE),
    _option(
        "--osrm",
        "Drive on the roads of this running OSRM server. Or PROFILE=URL, repeatable.",
        "URL",
        multiple=True,
        callback=lambda _, __, urls: urls or None,
    ),
    _option("--profile", "On roads, for vehicles that have none.  [default: car]", type=click.Choice(PROFILES)),
    _option("--geocoder", "Send addresses to this Nominatim or Photon server, and not to the map.", "URL"),
    _option("--geocoder-kind", "Which of the two it is.", type=click.Choice(["nominatim", "photon"])),
    _option("--snap-limit", "A stop farther from any road is unserved.  [default: 500]", "METRES", type=float),
    _option("--matrix", "Your own distances: CSV, xlsx or .npy.", "FILE", type=FILE),
    _option("--duration-matrix", "Your own travel times in seconds, in the same forms.", "FILE", type=FILE),
    _option("--no-road", "Matrix entries of N and up mean that there is no road.", "N", type=float),
    _option("--rounding", "How each leg is rounded.", type=click.Choice([rounding.value for rounding in Rounding])),
    _option("--unserved-penalty", "Leave out a customer who costs more than RHO × demand.", "RHO", type=float),
    _option(
        "--column columns",
        "A column's role, such as demand=Weight. Repeatable.",
        "ROLE=HEADER",
        multiple=True,
    ),
    _option("--remember", "Store the answers about columns, for files with these headers.", is_flag=True),
    _option("--forget", "Delete the stored answers for files with these headers.", is_flag=True),
    _option("--mapping", "Read the tables by a mapping that corc inspect saved.", "FILE", type=FILE),
    _option("--where", "Plan only the rows with this value. Repeatable.", "HEADER=VALUE", multiple=True),
    _option("--date", "Plan only this day: 2027-03-27, or Monday.", "DAY"),
    _option("--omit", "Keep this column out of the job and of every output. Repeatable.", "HEADER", multiple=True),
    _option(
        "--keep-done", "Keep the orders that are marked as done, to check or draw a day that has begun.", is_flag=True
    ),
    _option("--encoding", "Encoding of text files, such as cp1250.", "NAME"),
    _option("--separator", "comma, semicolon, tab, pipe, space, or one symbol.", "S"),
    _option("--decimal", "The decimal mark, where 1.234 could mean either.", type=click.Choice(["point", "comma"])),
    _option("--sheet", "The worksheet that holds the stops.", "NAME"),
    _option("--fleet-sheet", "The worksheet that holds the fleet.", "NAME"),
    _option("--depots-sheet", "The worksheet that holds the depots.", "NAME"),
    _option("--matrix-sheet", "The worksheet that holds the matrix.", "NAME"),
    _option("--duration-matrix-sheet", "The worksheet that holds the travel times.", "NAME"),
    _option("--include-hidden-rows", "Read a worksheet's hidden and filtered rows.", is_flag=True),
    _option("--skip-hidden-rows", "Leave out a worksheet's hidden and filtered rows.", is_flag=True),
    _option("--ignore", "Go on without one column or rule, such as windows. Repeatable.", "WHAT", multiple=True),
    _option("--ignore-constraints", "Go on without any rule but one capacity and a route's length.", is_flag=True),
)
method_options = Group(
    _option("--time-limit", "Wall time.  [default: from the instance's size]", "SECONDS", type=float),
    _option("--stop-when-full", "End as soon as everyone is served.", is_flag=True),
    _option("--seed", "Seed for every random choice.  [default: 0]", "S", type=int),
    _option("--iterations", "A budget instead of time; repeatable with --workers 1.", "N", type=int),
    _option("--initial", "Continue from this .sol or .json plan, repairing it if need be.", "SOLUTION", type=FILE),
    _choice("preset", "Sets the solver, policy, partitioner and waits.  [default: fast]"),
    _choice("solver", "What solves each partition."),
    _choice("policy", "How partitions choose what to trade."),
    _choice("partitioner", "How the instance is first cut up."),
    _choice("mode", "Trade, or run one of the paper's baselines.  [default: corc]"),
    _option("--advert-wait", "An agent's wait after advertising.", "MS", type=float),
    _option("--proposal-wait", "An agent's wait before validating a proposal.", "MS", type=float),
    _option("--partitions", "How many to start with.  [default: from the instance's size]", "K", type=int),
    _option("--starve", "Share of partitions that start with no vehicle.", "FRACTION", type=float),
    _option("--neighbours", "Each partition trades with its N nearest only.", "N", type=int),
)
dispatch_options = Group(
    _option("--at", "The time now, such as 10:30, if the day has begun.  [default: the last event's]", "TIME"),
    _option("--events", "What has happened: a table or JSON Lines of events.", "FILE", type=FILE),
    _option(
        "--progress",
        "Whether vehicles are assumed to follow their plans, or only what is reported has happened.",
        type=click.Choice([progress.value for progress in Progress]),
    ),
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON on stdout, and nothing else there.")
_STDOUT = "Repeatable. - is .json on standard output, -.csv is .csv there, and so on."
output_options = Group(
    _option("--out", f"Write the plan: {', '.join(EXTENSIONS)}. {_STDOUT}", "FILE", type=FILE, multiple=True),
    _option("--drivers", "Write a page for a phone and a GPX file for each route.", "FOLDER", type=FILE),
    _option("--json as_json", "Print the summary as JSON on stdout, and nothing else there.", is_flag=True),
    _option("--quiet", "No progress and no summary.", is_flag=True),
)
server_options = Group(
    _option("--connect", "The server. CORC_SERVER stands in for it.", "HOST:PORT"),
    _option("--token-file", "The server's token. CORC_TOKEN stands in for it.", "FILE", type=FILE),
    _option("--tls-ca", "Use TLS, and trust this PEM certificate. CORC_TLS_CA stands in for it.", "FILE", type=FILE),
)


def reading_options(values: Options) -> Options:
    """As `read_instance` takes them."""
    where: dict[str, list[str]] = {}
    for header, has_value, value in (choice.partition("=") for choice in values["where"]):
        if not has_value:
            raise InputError(f"--where takes HEADER=VALUE, such as Region=North, not {header!r}")
        where.setdefault(header, []).append(value)
    given = {name: value for name, value in problem_options.given(values).items() if name not in STORAGE_OPTIONS}
    return given | {"columns": columns_from(values), "where": where}


def instance_from(path: Path, values: Options) -> Instance:
    describe = None if values.get("quiet") else lambda text: click.echo(as_flags(text), err=True)
    with MapProgress(quiet=bool(values.get("quiet"))) as preparing:
        hooks: Options = {"warn": cache(warn), "describe": describe, "preparing": preparing}
        instance = read_with_answers(
            lambda answers: read_instance(path, **reading_options(values), **hooks, recall=answers.recall), values
        )
    values["map_seconds"] = preparing.seconds
    return instance


def read_instance_for_plans(path: Path, values: Options, *plans: Path) -> Instance:
    """Once the day of `plans` has begun, the orders that are marked as done stay in the instance."""
    has_begun = values.get("at") is not None or values.get("events") or any(map(read_running_record, plans))
    values["keep_done"] = bool(values["keep_done"] or has_begun)
    return instance_from(path, values)


def read_dispatch_options(values: Options, instance: Instance) -> Options:
    """As `replan`, `suggest` and `check` take them."""
    path = values["events"]
    events = read_events(path, instance, reading_options(values) | {"warn": warn}) if path else []
    return {"at": values["at"], "events": events, "progress": values["progress"]}


def placed_instance_from(path: Path, values: Options, *plans: Path) -> Instance:
    """For the commands that use roads themselves, on these `plans`. For a job, its server checks the placing."""
    instance = read_instance_for_plans(path, values, *plans)
    for warning in check_placing(instance):
        click.echo(warning, err=True)
    return instance


def columns_from(values: Options) -> dict[str, list[str]]:
    """The headers that --column gives each role."""
    if malformed := [choice for choice in values["columns"] if "=" not in choice]:
        raise InputError(f"--column takes ROLE=HEADER, such as demand=Weight, not {malformed[0]!r}")
    columns: dict[str, list[str]] = {}
    for role, _, header in (choice.partition("=") for choice in values["columns"]):
        columns.setdefault(role, []).append(header)
    return columns


def warn(text: str) -> None:
    """On standard error, even with --quiet."""
    click.echo(f"Warning: {as_flags(text)}", err=True)


def method_from(values: Options) -> Method:
    return Method(**{field.name: values[field.name] for field in fields(Method) if values.get(field.name) is not None})


def initial_from(values: Options, instance: Instance) -> Routes | None:
    return values["initial"] and read_solution(values["initial"], instance)


def client_from(values: Options) -> Client:
    return Client(values["connect"], token=find_token(values["token_file"]), tls_ca=values["tls_ca"])
