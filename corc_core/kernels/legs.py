"""How far, and how long, from one node to another."""

import numpy as np

from corc_core.kernels.records import (
    DIMACS,
    FLOOR,
    MATRIX,
    NEAREST,
    PLANE_NEAREST,
    SPHERE,
    UNROUNDED,
    Tours,
    as_node,
    is_constrained,
    is_plain,
    is_tabled,
)
from corc_core.runtime.jit import Record, inline, step
from corc_core.travel.distances import EARTH_RADIUS


@inline
def distance(tours: Tours, origin: int, destination: int) -> float:
    """On the first profile."""
    return length_between(tours, tours.places[origin], place_reached(tours, destination), as_node(0))


@inline
def place_reached(tours: Tours, node: int) -> Record:
    """To arrive at an anchor is to arrive at its route's end."""
    if is_constrained(tours):
        return tours.places[as_node(node + (node > tours.customers) * tours.nowhere)]
    return tours.places[node]


@inline
def length_between(tours: Tours, a: Record, b: Record, profile: int) -> float:
    if is_tabled(tours):
        return np.float64(tours.single[a.row, b.row])
    if is_plain(tours):
        return np.floor(np.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2) + 0.5)
    if tours.metric == MATRIX:
        length = tours.matrix[as_node(a.row + profile * tours.matrix.shape[1]), b.row]
    else:
        length = _straight(tours, a, b)
    return length * (a.real * b.real) if is_constrained(tours) else length


@inline
def leg_length(tours: Tours, vehicle: Record, start: int, origin: int, destination: int, reloads: int) -> float:
    """On a constrained route from `start`: on the vehicle's own profile, and over the depot if it reloads."""
    here, there, length = tours.places[origin], place_reached(tours, destination), 0.0
    if calls_at_depot(vehicle, start, origin, destination, reloads):
        depot = depot_between(tours, vehicle, start, here, there)
        here, length = depot, length_between(tours, here, depot, vehicle.profile)
    return length + length_between(tours, here, there, vehicle.profile)


@inline
def calls_at_depot(vehicle: Record, start: int, origin: int, destination: int, reloads: int) -> bool:
    """To reload, or to fetch the first goods."""
    return reloads > 0 or (vehicle.fetches > 0 and origin == start and destination != start)


@inline
def depot_between(tours: Tours, vehicle: Record, start: int, here: Record, there: Record) -> Record:
    if vehicle.depot_count:
        return tours.rules.depots[vehicle.number, nearest_depot(tours, vehicle, here, there)]
    return tours.places[start]


@step
def nearest_depot(tours: Tours, vehicle: Record, here: Record, there: Record) -> int:
    """Of a vehicle's own, the one that makes the shortest way between two places."""
    best, least = 0, np.inf
    for slot in range(vehicle.depot_count):
        depot = tours.rules.depots[vehicle.number, slot]
        way = length_between(tours, here, depot, vehicle.profile) + length_between(tours, depot, there, vehicle.profile)
        if way < least:
            best, least = slot, way
    return best


@inline
def time_between(tours: Tours, kind: Record, a: Record, b: Record, length: float) -> float:
    """For one kind of vehicle, given the leg's length."""
    rules = tours.rules
    if len(rules.durations):
        time = rules.durations[as_node(a.row + kind.profile * tours.matrix.shape[1]), b.row] * (a.real * b.real)
    else:
        time = length if rules.distance_per_time == 1 else length / rules.distance_per_time
        time = np.floor(time + 0.5) if rules.uses.whole_seconds else time
    return time if kind.speed_factor == 1 else time / kind.speed_factor


@inline
def _straight(tours: Tours, a: Record, b: Record) -> float:
    length = np.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2)
    if tours.metric == SPHERE:
        length = _arc(length)
    if tours.metric == PLANE_NEAREST or tours.rounding == NEAREST:
        return np.floor(length + 0.5)
    if tours.rounding == UNROUNDED:
        return length
    if tours.rounding == DIMACS:
        return np.floor(10 * length) / 10
    return np.floor(length) if tours.rounding == FLOOR else np.ceil(length)


@inline
def _arc(chord: float) -> float:
    sine = chord * (0.5 / EARTH_RADIUS)
    if sine < 0.005:  # Under 64 km the series is exact to a nanometre, and much faster.
        return chord * (1 + sine * sine * (1 / 6 + sine * sine * (3 / 40)))
    return 2 * EARTH_RADIUS * np.arcsin(min(sine, 1.0))
