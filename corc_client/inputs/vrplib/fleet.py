"""The vehicles of a VRPLIB file."""

import math
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from corc_client.inputs.files.source import Source
from corc_client.inputs.files.stops import StatedFleet
from corc_client.inputs.vrplib.blocks import Block
from corc_client.inputs.vrplib.sections import Blocks, NumberedSections, amount, required
from corc_core.arrays import Ints
from corc_core.limits import MAX_MAGNITUDE, MAX_SKILL_PAIRS, MAX_VEHICLE_TYPES, MAX_VEHICLES
from corc_core.model.fleet import Fleet, VehicleType

# Each keyword's field of a `VehicleType`, and its value where the file is silent.
_AMOUNTS = {
    "CAPACITY": ("capacity", math.nan),
    "VEHICLES_FIXED_COST": ("fixed_cost", 0.0),
    "VEHICLES_UNIT_DISTANCE_COST": ("cost_per_distance", 1.0),
    "VEHICLES_MAX_DISTANCE": ("max_distance", math.inf),
    "VEHICLES_MAX_DURATION": ("max_duration", math.inf),
    "VEHICLES_MAX_RELOADS": ("max_trips", math.inf),
}
_DEPOTS, _RELOADS, _ALLOWED = (f"VEHICLES_{name}_SECTION" for name in ("DEPOT", "RELOAD_DEPOT", "ALLOWED_CLIENTS"))
_SECTIONS = (*(f"{keyword}_SECTION" for keyword in _AMOUNTS), _DEPOTS, _RELOADS, _ALLOWED)


@dataclass(frozen=True)
class Nodes:
    """What the vehicles' sections refer to. `depots` are positions among the `ids`."""

    numbering: NumberedSections
    ids: list[str]
    depots: list[int]

    def on_line(self, block: Block, line: int, numbers: np.ndarray) -> Ints:
        return self.numbering.positions(block, numbers, lambda _: line)


def read_fleet(
    source: Source, blocks: Blocks, nodes: Nodes, for_all: dict[str, Any]
) -> tuple[StatedFleet, list[frozenset[str]] | None]:
    """The fleet, and the skills that stand for its lists of allowed customers. Every vehicle gets `for_all`."""
    counted = blocks.get("VEHICLES") or blocks.get("SALESMEN")
    vehicles = counted.count() if counted else None
    if counted and vehicles and vehicles > MAX_VEHICLES:
        raise source.over_limit(f"{vehicles:,} vehicles is over the limit of {MAX_VEHICLES:,}", counted.line)
    shared = {name: amount(blocks, keyword, default) for keyword, (name, default) in _AMOUNTS.items()}
    limit = min(shared["max_distance"], for_all.pop("max_distance", math.inf))
    shared |= for_all | {"max_distance": math.inf}
    leading = next((blocks[keyword] for keyword in _SECTIONS if keyword in blocks), None)
    if leading is None:
        capacity, fixed_cost, rate = (shared.pop(name) for name in ("capacity", "fixed_cost", "cost_per_distance"))
        traits = {name: value for name, value in shared.items() if value != math.inf and name != "max_trips"}
        stated = StatedFleet(
            None if math.isnan(capacity) else capacity, vehicles, fixed_cost, rate, limit, None, traits
        )
        return stated, None
    if math.isnan(shared["capacity"]):
        required(source, blocks, "CAPACITY_SECTION")
    size_from = "VEHICLES" if vehicles else f"the length of {leading.keyword}"
    numbered = NumberedSections(vehicles or max(sum(1 for _ in leading.rows()), 1), "vehicle", size_from)
    columns = _amounts(blocks, numbered)
    starts = _starts(blocks.get(_DEPOTS), numbered, nodes)
    if starts and len(nodes.depots) > 1:
        columns["start"] = [nodes.ids[start] for start in starts]
    reloads, shared["max_trips"] = columns.pop("max_trips", None) or [shared["max_trips"]] * numbered.size, 1
    if _RELOADS in blocks:
        columns["max_trips"] = _trips(blocks[_RELOADS], numbered, nodes, starts, reloads)
    skills = None
    if _ALLOWED in blocks:
        columns["skills"], skills = _skills(blocks[_ALLOWED], numbered, nodes)
    return StatedFleet(max_distance=limit, listed=_merged(leading, numbered.size, shared, columns)), skills


def _amounts(blocks: Blocks, numbered: NumberedSections) -> dict[str, list[Any]]:
    columns = {}
    for keyword, (name, _) in _AMOUNTS.items():
        if section := blocks.get(f"{keyword}_SECTION"):
            is_limit = name in ("max_distance", "max_duration")
            values, line_of = numbered.read(section, keyword, high=math.inf if is_limit else MAX_MAGNITUDE)
            if (is_limit or name == "capacity") and not values.all():
                raise section.source.error(f"{keyword} must be above 0", line_of(int(values.argmin())))
            columns[name] = np.where(is_limit & (values > MAX_MAGNITUDE), np.inf, values).ravel().tolist()
    return columns


def _starts(block: Block | None, numbered: NumberedSections, nodes: Nodes) -> list[int] | None:
    if block is None:
        return None
    numbers, line_of = numbered.read(block, "depot")
    starts = nodes.numbering.positions(block, numbers.ravel(), line_of)
    if (wrong := ~np.isin(starts, nodes.depots)).any():
        cause = f"a vehicle starts at node {nodes.ids[starts[wrong.argmax()]]}, which DEPOT_SECTION does not list"
        raise block.source.error(cause, line_of(int(wrong.argmax())))
    return starts.tolist()


def _trips(
    block: Block, numbered: NumberedSections, nodes: Nodes, starts: list[int] | None, reloads: list[float]
) -> list[int]:
    """A trip for each customer is as good as no limit."""
    trips, most = [], max(len(nodes.ids) - len(nodes.depots), 2)
    for vehicle, (line, numbers) in enumerate(numbered.lists(block)):
        depots = nodes.on_line(block, line, numbers)
        if (depots != (starts[vehicle] if starts else nodes.depots[0])).any():
            block.source.unmodelled(f"reloading away from a vehicle's own depot ({_RELOADS})", line, _RELOADS)
            return [1] * numbered.size
        trips.append(int(min(reloads[vehicle] + 1, most)) if len(depots) else 1)
    return trips


def _skills(
    block: Block, numbered: NumberedSections, nodes: Nodes
) -> tuple[list[frozenset[str]], list[frozenset[str]]]:
    """Customers that the same vehicles may serve share a word, which those vehicles have."""
    lists: dict[bytes, int] = {}
    of_vehicles = [
        lists.setdefault(np.unique(nodes.on_line(block, line, numbers)).tobytes(), len(lists))
        for line, numbers in numbered.lists(block)
    ]
    if len(lists) * len(nodes.ids) > MAX_SKILL_PAIRS:
        cause = f"{len(lists):,} different lists of allowed customers times {len(nodes.ids):,} nodes"
        raise block.source.over_limit(f"{cause} is over the limit of {MAX_SKILL_PAIRS:,}", block.line)
    allowed = np.zeros((len(nodes.ids), len(lists)), np.bool_)
    for column, packed in enumerate(lists):
        allowed[np.frombuffer(packed, np.int64), column] = True
    allowed[nodes.depots] = True
    groups: dict[bytes, int] = {}
    of_nodes = [groups.setdefault(row.tobytes(), len(groups)) for row in allowed]
    patterns = np.frombuffer(b"".join(groups), np.bool_).reshape(len(groups), -1)
    words = [f"group-{group}" if pattern.any() else "on-no-vehicle's-list" for group, pattern in enumerate(patterns)]
    needs = [frozenset(() if pattern.all() else (word,)) for word, pattern in zip(words, patterns, strict=True)]
    held = [frozenset[str]().union(*(needs[group] for group in np.flatnonzero(column))) for column in patterns.T]
    return [held[each] for each in of_vehicles], [needs[group] for group in of_nodes]


def _merged(leading: Block, size: int, shared: dict[str, Any], columns: dict[str, list[Any]]) -> Fleet:
    """Only consecutive vehicles merge, so that each keeps its number."""
    runs = [(traits, len(list(alike))) for traits, alike in groupby(zip(*columns.values(), strict=True))]
    if len(runs) > MAX_VEHICLE_TYPES:
        cause = f"{len(runs):,} vehicle types is over the limit of {MAX_VEHICLE_TYPES:,}"
        raise leading.source.over_limit(cause, leading.line)
    with leading.source.blamed(leading.line):
        return Fleet(
            VehicleType(count=count, **shared | dict(zip(columns, traits, strict=True)))
            for traits, count in runs or [((), size)]
        )
