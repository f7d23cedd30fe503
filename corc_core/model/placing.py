"""Whether an instance's places lie on its roads."""

import numpy as np

from corc_core.arrays import Bools, Floats, no_indices
from corc_core.errors import InputError
from corc_core.model.instance import Instance
from corc_core.travel.roads.router import is_far
from corc_core.travel.roads.travel import RoadTravel
from corc_core.travel.roads.vehicle import CAR

NAMES_SHOWN = 5
SWAPS_TRIED = 1_000


def check_placing(instance: Instance, *, for_plan: bool = True) -> list[str]:
    """Warnings of stops that are far from the road. Raises if none is on it or, `for_plan`, a depot is not."""
    if not (travels := instance.road_travels):
        return []
    travel, gaps = travels[0], np.min([each.spots.gap for each in travels], axis=0)
    roads, rows = travel.roads, len(instance.demands)
    is_off, near = np.isinf(gaps), f"within {roads.snap_limit:,g} m of a road of {roads.name}"
    swapped = _fit_when_swapped(travel, is_off)
    if is_off.all() or (instance.customers > 1 and is_off[instance.depots : rows].all()):
        cause = f"they lie around {_position(np.median(travel.lon_lat[:rows], axis=0))}"
        if swapped.sum() > min(len(gaps), SWAPS_TRIED) / 2:
            cause = "latitude and longitude look swapped: the other way round, they are on it"
        raise InputError(f"none of the stops is {near}; {cause}{_coverage(travel)}")
    terminals = np.unique((instance.terminals.starts, instance.terminals.ends)) if for_plan else no_indices()
    for row in terminals[(terminals >= 0) & is_off[terminals]][:1].tolist():
        what = f"the depot {instance.id_of(row)!r}" if row < rows else "a vehicle's start or end"
        hint = "its latitude and longitude look swapped" if swapped[row] else "move it, or raise the snap limit"
        raise InputError(f"{what}, at {_position(travel.lon_lat[row])}, is not {near}; {hint}")

    warnings = _stranded_vehicles(instance) if for_plan else []
    if len(far := np.flatnonzero(is_far(gaps[:rows], roads.snap_limit) & ~is_off[:rows])):
        names = [f"{instance.id_of(row)} ({gaps[row]:,.0f} m)" for row in far[np.argsort(-gaps[far])].tolist()]
        warnings.append(f"Warning: far from the road, and snapped to its nearest point: {_some(names)}.")
    if roads.network and len(timed := np.flatnonzero(roads.network.is_part_time(travel.spots)[:rows])):
        names = instance.ids_of(timed)
        warnings.append(f"Warning: reached only by a street that is closed at certain times: {_some(names)}.")
    if is_off.any() and not for_plan:
        warnings.append(f"Warning: not {near}: {_some(instance.ids_of(np.flatnonzero(is_off)))}.")
    if swapped[:rows].any():
        names = instance.ids_of(np.flatnonzero(swapped[:rows]))
        warnings.append(f"Warning: off the map, with latitude and longitude that look swapped: {_some(names)}.")
    return warnings


def _stranded_vehicles(instance: Instance) -> list[str]:
    table, warnings = instance.problem.vehicles.table, []
    for number, travel in enumerate(instance.road_travels):
        own = table[table["profile"] == number]
        ends = np.concatenate((own["start"], own["end"]))
        if travel.roads.vehicle != CAR and (travel.spots.street[ends[ends >= 0]] < 0).any():
            warnings.append(
                f"Warning: no road that is open to it leads to the start or end of a {travel.roads.vehicle}."
            )
    return warnings


def _fit_when_swapped(travel: RoadTravel, is_off: Bools) -> Bools:
    swapped, tried = np.zeros(len(is_off), bool), np.flatnonzero(is_off & (np.abs(travel.lon_lat[:, 0]) <= 90))
    if len(tried := tried[:SWAPS_TRIED]):
        swapped[tried] = np.isfinite(RoadTravel(travel.roads, travel.lon_lat[tried, ::-1]).spots.gap)
    return swapped


def _coverage(travel: RoadTravel) -> str:
    if (network := travel.roads.network) is None:
        return ""
    (west, south), (east, north) = network.arrays["shape"].min(axis=0), network.arrays["shape"].max(axis=0)
    return f". The map covers latitudes {south:.2f} to {north:.2f} and longitudes {west:.2f} to {east:.2f}"


def _position(lon_lat: Floats) -> str:
    return f"latitude {lon_lat[1]:.4f}, longitude {lon_lat[0]:.4f}"


def _some(names: list[str]) -> str:
    more = len(names) - NAMES_SHOWN
    return ", ".join(names[:NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
