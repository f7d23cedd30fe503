"""Write an instance as a VRPLIB file."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from corc_client.outputs.atomic import atomic_writer
from corc_core.errors import InputError
from corc_core.limits import MAX_MAGNITUDE
from corc_core.model.fleet import OPEN
from corc_core.model.instance import Instance
from corc_core.travel.distances import Rounding

# Others multiply EXACT_2D by 1,000, so every other way to round is EUC_2D with a ROUNDING line.
WEIGHT_TYPES = {Rounding.NEAREST: "EUC_2D", Rounding.FLOOR: "FLOOR_2D", Rounding.CEIL: "CEIL_2D"}
WRITTEN_RULES = frozenset(
    ("clock", "windows", "service_durations", "releases", "pickups", "skills", "prizes", "depots", "dimacs")
) | {"start", "end", "max_duration", "max_trips"}


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """For instances on a plane. Node numbers replace the ids. A rule that the format cannot state is refused."""
    if instance.coordinates is None or instance.geographic or instance.matrix is not None:
        raise InputError("only an instance with x and y coordinates, and no matrix, can be written as VRPLIB")
    if lost := sorted(instance.rules - WRITTEN_RULES) + list(_unwritten_uses(instance)):
        raise InputError(f"VRPLIB has no way to say {', '.join(lost)}")
    with atomic_writer(path) as file:
        for text in _parts(instance, instance.coordinates):
            file.write(text.encode())


def _unwritten_uses(instance: Instance) -> Iterator[str]:
    """The cases of `WRITTEN_RULES` that the format lacks."""
    clock, starts, ends = instance.clock, instance.terminals.starts, instance.terminals.ends
    if clock and (clock.in_seconds or clock.speed not in (None, 1)):
        yield "a speed or clock times"
    if ((starts < 0) | (starts >= instance.depots)).any():
        yield "a start away from the depots"
    if (ends != starts).any() and not _has_open_routes(instance):
        yield "an end other than the start, unless every route is open"
    if instance.prizes is not None and (instance.prizes[instance.depots :] == 0).any():
        yield "a prize of 0"
    if instance.windows is not None and (instance.windows[np.isfinite(instance.windows)] < 0).any():
        yield "a time before 0"
    if clock and instance.service_times is not None and instance.service_times.any():
        same = np.array_equal(instance.service_times, instance.service_durations)  # type: ignore[arg-type]
        if not same or len({kind.max_distance for kind in instance.fleet.types}) > 1:
            yield "service_times beside a clock"
    if instance.fleet.size is None and instance.depots > 1 and _lists_vehicles(instance):
        yield "rules for the vehicles of an unlimited fleet at several depots"


def _has_open_routes(instance: Instance) -> bool:
    return all(kind.end == OPEN for kind in instance.fleet.types)


def _lists_vehicles(instance: Instance) -> bool:
    return bool(instance.rules & {"skills", "max_trips", "start"})


def _parts(instance: Instance, coordinates: np.ndarray) -> Iterator[str]:
    fleet, rounding, size = instance.fleet, instance.rounding, len(instance.demands)
    kind = "OVRP" if _has_open_routes(instance) else "CVRP" if fleet.is_uniform else "HFVRP"
    kind = ("MD" + kind.removeprefix("C") if instance.depots > 1 else kind) + "TW" * (instance.windows is not None)
    yield f"NAME : {' '.join(instance.name.split()) or 'unnamed'}\nTYPE : {kind}\n"
    yield f"DIMENSION : {size}\nEDGE_WEIGHT_TYPE : {WEIGHT_TYPES.get(rounding, 'EUC_2D')}\n"
    yield "" if rounding in WEIGHT_TYPES else f"ROUNDING : {rounding.upper()}\n"
    yield "" if instance.unserved_penalty is None else f"UNSERVED_PENALTY : {instance.unserved_penalty:.15g}\n"
    amounts = dict(_vehicle_amounts(instance))
    counts = [max(instance.customers, 1) if kind.count is None else kind.count for kind in fleet.types]
    yield f"VEHICLES : {sum(counts)}\n" if fleet.size or _lists_vehicles(instance) else ""
    # Readers of the mixed-fleet benchmarks expect a limited fleet's costs as sections.
    for name in [name for name in amounts if fleet.size is None or not name.endswith("_COST")]:
        if len(set(amounts[name])) == 1:
            yield f"{name} : {amounts.pop(name)[0]:.15g}\n"
    yield _section("NODE_COORD", *coordinates.T)
    yield from _node_sections(instance)
    for name, values in amounts.items():
        yield _section(name, np.repeat(np.minimum(values, MAX_MAGNITUDE), counts))
    yield from _vehicle_lists(instance, counts)
    yield "DEPOT_SECTION\n" + "".join(f"{depot + 1}\n" for depot in range(instance.depots)) + "-1\nEOF\n"


def _vehicle_amounts(instance: Instance) -> Iterator[tuple[str, Sequence[float]]]:
    types, service = instance.fleet.types, instance.service_times
    limits = [kind.max_distance for kind in types]
    if service is not None and service.any():
        # Where nobody waits, a limit on length plus service is one on duration.
        limit = "DISTANCE" if len(set(limits)) == 1 else "VEHICLES_MAX_DURATION"
    else:
        limit = "DISTANCE" if len(set(limits)) == 1 and instance.service_durations is None else "VEHICLES_MAX_DISTANCE"
    for name, values, usual in (
        ("CAPACITY", [kind.capacity for kind in types], None),
        ("VEHICLES_FIXED_COST", [kind.fixed_cost for kind in types], 0),
        ("VEHICLES_UNIT_DISTANCE_COST", [kind.cost_per_distance for kind in types], 1),
        (limit, limits, math.inf),
        ("VEHICLES_MAX_DURATION", [kind.max_duration for kind in types], math.inf),
        ("VEHICLES_MAX_RELOADS", [kind.max_trips - 1 for kind in types], 0),
    ):
        if any(value != usual for value in values):
            yield name, values


def _node_sections(instance: Instance) -> Iterator[str]:
    yield _section("DEMAND", instance.demands)
    if instance.windows is not None:
        yield _section("TIME_WINDOW", *instance.windows[:, 0].clip(0, MAX_MAGNITUDE).T)
    is_customer = np.arange(len(instance.demands)) >= instance.depots
    for name, column in {
        "SERVICE_TIME": instance.service_times if instance.service_durations is None else instance.service_durations,
        "BACKHAUL": None if instance.pickups is None else instance.pickups[:, 0],
        "RELEASE_TIME": instance.releases,
        "PRIZE": instance.prizes,
    }.items():
        if column is not None:
            yield _section(name, np.nan_to_num(column) * is_customer)


def _vehicle_lists(instance: Instance, counts: list[int]) -> Iterator[str]:
    types, starts = instance.fleet.types, (instance.terminals.starts + 1).tolist()
    if instance.depots > 1 and instance.fleet.size:
        yield _section("VEHICLES_DEPOT", np.repeat(starts, counts))
    if "max_trips" in instance.rules:
        yield _section("VEHICLES_RELOAD_DEPOT", np.repeat(starts, counts))
    if instance.skills is not None:
        needs = list(enumerate(map(frozenset, instance.skills), 1))[instance.depots :]
        lists = ([node for node, needed in needs if needed.issubset(kind.skills)] for kind in types)
        yield from _ragged_section("VEHICLES_ALLOWED_CLIENTS", lists, counts)


def _ragged_section(name: str, lists: Iterable[list[int]], counts: list[int]) -> Iterator[str]:
    yield f"{name}_SECTION\n"
    first = 1
    for nodes, count in zip(lists, counts, strict=True):
        text = "".join(f" {node}" for node in nodes)
        yield from (f"{vehicle}{text}\n" for vehicle in range(first, first + count))
        first += count


def _section(name: str, *columns: np.ndarray) -> str:
    values = [(column.astype(np.int64) if (column == np.rint(column)).all() else column).tolist() for column in columns]
    row = "{}" + " {}" * len(columns) + "\n"
    return f"{name}_SECTION\n" + "".join(map(row.format, range(1, len(values[0]) + 1), *values))
