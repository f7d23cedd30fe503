"""What bending a rule costs. A price is the user's money; a penalty only guides the search, and no plan shows it."""

from typing import Any

import numpy as np

from corc_core.arrays import Floats
from corc_core.model.clock import HOUR
from corc_core.model.data import InstanceData
from corc_core.model.fleet import VehicleType
from corc_core.travel.distances import points_on_earth
from corc_core.travel.layout import flat_layout

# In units of `dearest_route`. A vehicle outweighs any saving, and a unit of lateness that has no price ten vehicles.
VEHICLE_PENALTY, LATENESS_PENALTY = 100, 1_000
# By default, moving a stop to another vehicle must save as much as this many usual legs cost.
CHANGE_LEGS = 2.0
# Where distance is free, a metre counts this share of the time that it takes.
TIE_BREAKING = 1e-3
_SAMPLE = 400


def dearest_route(instance: InstanceData) -> float:
    """Roughly what a route across all the stops and back costs, or the prizes, if those are more."""
    lengths, times = _sampled_legs(instance)
    service = 0.0 if instance.service_durations is None else 20 * float(instance.service_durations.max())
    windows = np.zeros(1) if instance.windows is None else np.append(0, instance.windows[np.isfinite(instance.windows)])
    length, time = 2 * _longest(lengths), 2 * _longest(times) + service + min(float(np.ptp(windows)), 24 * HOUR)
    prize = 0.0 if instance.prizes is None else float(np.nan_to_num(instance.prizes).max())
    return max(*(kind.fixed_cost + _cost(kind, length, time) for kind in instance.fleet.types), prize, 1e-3)


def change_cost(instance: InstanceData) -> float:
    """The stated one, or else one from the legs between neighbours."""
    if instance.change_cost is not None:
        return instance.change_cost
    lengths, times = _sampled_legs(instance)
    # Among all the stops, neighbours are nearer than among a sample.
    nearer = np.sqrt(len(lengths) / len(instance.demands)) if instance.places is None else 1.0
    length, time = (nearer * _usual(table) for table in (lengths, times))
    cost = CHANGE_LEGS * float(np.mean([_cost(kind, length, time) for kind in instance.fleet.types]))
    return float(f"{cost:.2g}")


def lateness_needs(instance: InstanceData) -> dict[str, Any]:
    """As columns of `Needs`: the last window closes later, and lateness counts from when it was `due`."""
    columns: dict[str, Any] = {"max_late": None, "late_cost": None}
    if instance.windows is None or instance.max_late is instance.late_cost is None:
        return columns
    blank, ends = np.full(len(instance.demands), np.nan), instance.windows[:, :, 1]
    limits, costs = (blank if each is None else each for each in (instance.max_late, instance.late_cost))
    due = ends.max(axis=1)
    limits = np.where(np.isnan(limits), np.where(np.isnan(costs), 0, np.inf), limits)
    soft = (limits > 0) & np.isfinite(due) & (np.arange(len(due)) >= instance.depots)
    if not soft.any():
        return columns
    windows = instance.windows.copy()
    windows[:, :, 1] += np.where(soft[:, None] & (ends == due[:, None]), limits[:, None], 0)
    unpriced = soft & np.isnan(costs)
    return columns | {
        "windows": windows,
        "due": np.where(soft, due, np.inf),
        "late_cost": np.nan_to_num(costs) * soft / HOUR,
        "late_penalty": unpriced * LATENESS_PENALTY * dearest_route(instance) if unpriced.any() else None,
    }


def add_penalties(table: np.ndarray, instance: InstanceData, types: tuple[VehicleType, ...]) -> None:
    """To the table of vehicles, whose limits then include the overtime that is allowed."""
    if instance.fewest_vehicles or instance.use_all_vehicles:
        table["route_penalty"] = (1 if instance.fewest_vehicles else -1) * VEHICLE_PENALTY * dearest_route(instance)
    if instance.geographic and instance.clock:
        per_metre = table["time_rate"] / instance.clock.travel_speed.distance_per_time
        table["distance_penalty"] = TIE_BREAKING * per_metre * (table["rate"] + table["driving_rate"] == 0)
    priced = np.array([kind.overtime_cost is not None for kind in types])
    table["max_overtime"][priced & np.array([kind.max_overtime is None for kind in types])] = np.inf
    if (soft := table["max_overtime"] > 0).any():
        for limit, since in (("latest", "overtime_from"), ("max_duration", "overtime_after")):
            table[since][soft] = table[limit][soft]
            table[limit] += table["max_overtime"]
        table["overtime_penalty"][soft & ~priced] = LATENESS_PENALTY * dearest_route(instance)


def _cost(kind: VehicleType, length: float, time: float) -> float:
    return kind.cost_per_distance * length + (kind.cost_per_hour + kind.cost_per_driving_hour) * time / HOUR


def _sampled_legs(instance: InstanceData) -> tuple[Floats, Floats]:
    """Between some of the places. Straight lines stand in for roads, which may not be at hand."""
    durations = None
    if instance.matrix is not None:
        step = len(instance.matrix) // _SAMPLE + 1
        lengths = np.asarray(instance.matrix[::step, ::step], np.float64)
        durations = None if instance.duration_matrix is None else instance.duration_matrix[::step, ::step]
    else:
        assert instance.coordinates is not None
        points = np.ascontiguousarray(instance.coordinates[:: len(instance.coordinates) // _SAMPLE + 1], np.float64)
        flat = flat_layout(points_on_earth(points)) if instance.geographic else points
        lengths = np.hypot(*(flat[:, None] - flat).T)
    speed = instance.clock.travel_speed.distance_per_time if instance.clock else 1
    return lengths, lengths / speed if durations is None else durations


def _longest(table: Floats) -> float:
    return float(table.max(where=np.isfinite(table), initial=0))


def _usual(table: Floats) -> float:
    """The mean leg to the three nearest other places."""
    nearest = np.sort(np.where(table > 0, table, np.inf), axis=1)[:, :3]
    return float(nearest[np.isfinite(nearest)].mean()) if np.isfinite(nearest).any() else 0.0
