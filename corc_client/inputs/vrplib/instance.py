"""VRPLIB and LKH-3 instances."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from corc_client.inputs.files.decoding import preview
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.files.stops import StatedFleet, Stops
from corc_client.inputs.matrices.no_road import finished
from corc_client.inputs.vrplib.blocks import Block, check_ending, read_blocks
from corc_client.inputs.vrplib.fleet import Nodes, read_fleet
from corc_client.inputs.vrplib.keywords import has_open_routes, modelled
from corc_client.inputs.vrplib.sections import Blocks, NumberedSections, amount, required
from corc_client.inputs.vrplib.shipments import has_shipments, read_shipments
from corc_client.inputs.vrplib.solomon import is_solomon, read_solomon
from corc_client.inputs.vrplib.weights import read_edge_weights
from corc_core.arrays import Floats
from corc_core.limits import MAX_MAGNITUDE, check_customer_count
from corc_core.model.fleet import OPEN
from corc_core.travel.distances import Rounding

_ROUNDINGS = {
    "EUC_2D": Rounding.NEAREST,
    "EXACT_2D": Rounding.NONE,
    "FLOOR_2D": Rounding.FLOOR,
    "CEIL_2D": Rounding.CEIL,
    "EXPLICIT": Rounding.NONE,
}
_SIGNATURE = re.compile(r"^[ \t]*(DIMENSION[ \t:=]+\d|EDGE_WEIGHT_TYPE\b|(NODE_COORD|DEMAND)_SECTION)", re.I | re.M)
_OF_TIME = ("TIME_WINDOW", "RELEASE_TIME", "VEHICLES_MAX_DURATION")


def is_vrplib(source: Source) -> bool:
    """Whether it is VRPLIB, LKH-3 or Solomon's format."""
    if source.is_workbook:
        return False
    return (
        source.name.endswith(".vrp")
        or bool(_SIGNATURE.search(preview(source)))
        or is_solomon(source)
        or has_shipments(source)
    )


def read_vrplib(source: Source, *, has_matrix: bool, has_rounding: bool) -> tuple[Stops, StatedFleet]:
    """`has_matrix` and `has_rounding` say that options stand in for those parts of the file."""
    if is_solomon(source):
        return read_solomon(source)
    if has_shipments(source):
        return read_shipments(source)
    written = read_blocks(source)
    blocks = modelled(source, written)
    if "DIMENSION" not in blocks:
        raise source.error("there is no DIMENSION, so this is not a whole VRPLIB file")
    size = blocks["DIMENSION"].count()
    metric = "EXPLICIT" if has_matrix else _metric(source, blocks, has_rounding)
    rounding = _rounding(blocks, metric, has_rounding)
    with source.blamed(blocks["DIMENSION"].line):
        check_customer_count(size - 1, matrix=metric == "EXPLICIT")

    nodes = NumberedSections(size, "node", "DIMENSION")
    coordinates = matrix = None
    if metric != "EXPLICIT":
        required(source, blocks, "NODE_COORD_SECTION")
    if positions := blocks.get("NODE_COORD_SECTION") or blocks.get("DISPLAY_DATA_SECTION"):
        coordinates, _ = nodes.read(positions, "coordinate", 2, -MAX_MAGNITUDE)
    if metric == "EXPLICIT" and not has_matrix:
        section = required(source, blocks, "EDGE_WEIGHT_SECTION")
        matrix = read_edge_weights(section, blocks.get("EDGE_WEIGHT_FORMAT"), size)
    is_tour = "DEMAND_SECTION" not in blocks and bool(
        re.search(r"^\s*TYPE\s*:\s*A?TSP\b", preview(source), re.M | re.I)
    )
    loads = None if is_tour else blocks.get("LINEHAUL_SECTION") or required(source, blocks, "DEMAND_SECTION")
    demands, line_of = nodes.read(loads, "demand") if loads else (np.zeros(size), lambda _: None)
    first = nodes.first or 0
    depots = _depots(blocks.get("DEPOT_SECTION"), first, size)
    ids = list(map(str, range(first, first + size)))
    stops = Stops(
        ids=ids,
        demands=demands.ravel(),
        depot=depots[0],
        line_of=line_of,
        coordinates=coordinates,
        matrix=None if matrix is None else finished(source, matrix, ids),
        rounding=rounding,
        name=blocks["NAME"].text[:200] if "NAME" in blocks else "",
        more_depots=depots[1:],
        columns=_columns(blocks, nodes),
        unserved_penalty=amount(blocks, "UNSERVED_PENALTY", 0) if "UNSERVED_PENALTY" in blocks else None,
    )
    for_all = _place_service(source, blocks, stops, nodes.column(blocks, "SERVICE_TIME", "service time"))
    for_all |= {"end": OPEN} if has_open_routes(blocks) else {}
    fleet, skills = read_fleet(source, blocks, Nodes(nodes, stops.ids, depots), for_all)
    fleet = replace(fleet, capacity=fleet.capacity or 1, vehicles=fleet.vehicles or 1) if is_tour else fleet
    stops.columns |= {"skills": skills} if skills else {}
    check_ending(source, written)
    return stops, fleet


def _columns(blocks: Blocks, nodes: NumberedSections) -> dict[str, Any]:
    columns = {
        "releases": nodes.column(blocks, "RELEASE_TIME", "release time"),
        "pickups": nodes.column(blocks, "BACKHAUL", "pickup"),
    }
    if (prizes := nodes.column(blocks, "PRIZE", "prize")) is not None:
        # As in PyVRP, a customer with no prize must be served.
        columns["prizes"] = np.where(prizes == 0, np.nan, prizes)
    if section := blocks.get("TIME_WINDOW_SECTION"):
        windows, line_of = nodes.read(section, "time", 2, high=math.inf)
        if (wrong := (windows[:, 0] > windows[:, 1]) | (windows[:, 0] >= MAX_MAGNITUDE)).any():
            raise section.source.error("this window ends before it starts", line_of(int(wrong.argmax())))
        columns["windows"] = np.where(windows >= MAX_MAGNITUDE, np.inf, windows)
    return {name: column for name, column in columns.items() if column is not None}


def _place_service(source: Source, blocks: Blocks, stops: Stops, service: Floats | None) -> dict[str, Any]:
    """Service counts towards DISTANCE, and not towards VEHICLES_MAX_DISTANCE. Returns what becomes of DISTANCE."""
    limit = amount(blocks, "DISTANCE", math.inf)
    timed = any(keyword.startswith(_OF_TIME) for keyword in blocks)
    limits_driving = any(keyword.startswith("VEHICLES_MAX_DISTANCE") for keyword in blocks)
    if service is None or not (timed or (limits_driving and service.any())):
        stops.service_times = service
        return {"max_distance": limit}
    stops.columns["service_durations"] = service
    if "SERVICE_TIME_SECTION" in blocks and service[stops.depots].any():
        source.warn("the service time of a depot is not counted", blocks["SERVICE_TIME_SECTION"].line)
    if limit < math.inf and service.any():
        if limits_driving and not timed:
            return {"max_duration": limit}
        if limits_driving:
            cause = "with times, give DISTANCE, which counts service, or VEHICLES_MAX_DISTANCE, but not both"
            raise source.error(cause, blocks["DISTANCE"].line)
        stops.service_times = service
    return {"max_distance": limit}


def _metric(source: Source, blocks: Blocks, has_rounding: bool) -> str:
    stated, weights = blocks.get("EDGE_WEIGHT_TYPE"), blocks.get("EDGE_WEIGHT_SECTION")
    metric = stated.word if stated else "EXPLICIT" if weights else "EUC_2D"
    if stated and metric not in _ROUNDINGS:
        cause = f"EDGE_WEIGHT_TYPE {shown(metric)} is not supported; use {', '.join(_ROUNDINGS)} or `matrix`"
        raise source.error(cause, stated.line)
    if weights and metric != "EXPLICIT":
        raise source.error(f"EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE EXPLICIT, not {metric}", weights.line)
    if not (stated or weights or has_rounding or "ROUNDING" in blocks) and "NODE_COORD_SECTION" in blocks:
        source.warn("there is no EDGE_WEIGHT_TYPE, so legs are rounded as for EUC_2D; `rounding` sets another way")
    return metric


def _rounding(blocks: Blocks, metric: str, has_rounding: bool) -> Rounding:
    if stated := blocks.get("ROUNDING"):
        if stated.word.lower() not in list(Rounding):
            raise stated.source.error(f"ROUNDING must be one of {', '.join(Rounding).upper()}", stated.line)
        return Rounding(stated.word.lower())
    rounding, scale = _ROUNDINGS[metric], blocks.get("SCALE")
    if scale is None or scale.number() == 1 or rounding == Rounding.NONE or has_rounding:
        return rounding
    if (rounding, scale.number()) != (Rounding.FLOOR, 10):
        raise scale.source.error(
            "this SCALE is not supported; pass `rounding none` for legs in full precision", scale.line
        )
    return Rounding.DIMACS


def _depots(block: Block | None, first: int, size: int) -> list[int]:
    if block is None:
        return [0]
    numbers = np.concatenate([np.empty(0), *block.chunks()])
    depots = np.unique(numbers[numbers != -1])
    if not len(depots):
        raise block.source.error("DEPOT_SECTION names no depot; the file may be cut off", block.line)
    if (wrong := ~((depots >= first) & (depots < first + size) & (depots == np.floor(depots)))).any():
        cause = f"the depot {depots[wrong.argmax()]:.12g} is not one of nodes {first} to {first + size - 1}"
        raise block.source.error(cause, block.line_of_row(0))
    return (depots - first).astype(int).tolist()
