"""From a request's tables and options to an instance. Nothing in a request is ever taken as a path."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from corc_client.inputs import read_instance
from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.in_memory import InMemory, source_of
from corc_client.inputs.files.options import ReadOptions
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.headers.stops import STOP_COLUMNS
from corc_client.inputs.other_formats import as_table
from corc_client.inputs.tables.sheets import open_sheet
from corc_client.inputs.vroom.instance import is_vroom
from corc_client.inputs.vrplib.instance import is_vrplib
from corc_core.model.instance import Instance
from corc_core.model.method import Method
from corc_core.travel.roads.source import Roads
from corc_web.bodies import Tables

METHOD_OPTIONS = {each.name for each in fields(Method)}
NO_MAP = "none"


def uploaded(name: str | None, content: bytes) -> Source:
    """The name only tells the format, and stands in messages."""
    plain = "".join(filter(str.isprintable, (name or "").replace("\\", "/").rpartition("/")[2]))[-200:]
    return Source(plain or "upload", ReadOptions(), content)


def tables_in(body: Tables) -> dict[str, Any]:
    """By the names of `read_instance`."""
    tables: dict[str, Any] = {"stops": body.stops, "fleet": body.vehicles, "depots": body.depots}
    for name in ("matrix", "duration_matrix"):
        if (rows := getattr(body, name)) is not None:
            tables[name] = [[np.inf if cell is None else cell for cell in row] for row in rows]
    return {name: table for name, table in tables.items() if table is not None}


def method_in(options: Mapping[str, Any]) -> Method:
    return Method(**{name: value for name, value in options.items() if name in METHOD_OPTIONS})


def instance_in(
    tables: Mapping[str, Any], options: Mapping[str, Any], maps: Mapping[str, Roads], **more: Any
) -> Instance:
    """With no word on roads, the first map is used wherever the stops are on the Earth and there is no matrix."""
    given = {name: value for name, value in options.items() if name not in METHOD_OPTIONS} | dict(tables) | more
    if (stops := given.pop("stops", None)) is None:
        raise bad_option("there are no stops")
    name, has_matrix = given.pop("roads", None), {"matrix", "duration_matrix"} & given.keys()
    if name not in (None, NO_MAP, *maps):
        raise bad_option(f"`roads` must be one of {', '.join([*maps, NO_MAP])}, not {shown(name)}")
    if name is None and maps and not has_matrix and _is_on_the_earth(stops, given):
        name = next(iter(maps))
    roads = replace(maps[name], snap_limit=given.pop("snap_limit", maps[name].snap_limit)) if name in maps else None
    return read_instance(stops, roads=roads, **given)


def _is_on_the_earth(stops: Any, given: Mapping[str, Any]) -> bool:
    """By its headers alone."""
    spelling: dict[str, Any] = {name: given.get(name) for name in ("encoding", "separator", "sheet")}
    source = as_table(source_of(stops, "stops", ReadOptions(**spelling, warn=lambda _: None)))
    if is_vroom(source):
        return b'"matri' not in (source.data or b"")
    if not isinstance(source, InMemory) and is_vrplib(source):
        return False
    roles = {STOP_COLUMNS.role_of(header) for header in open_sheet(source, STOP_COLUMNS)[0].cells}
    return "lat" in roles or not (roles | set(given.get("columns", ()))) & {"x", "x_y"}
