"""Chooses the vehicles that take part in a replanning or a suggestion, so that its size follows the change."""

from collections.abc import Collection

import numpy as np

from corc_core.arrays import Ints
from corc_core.dispatch.dispatch import EMPTY_VERSION
from corc_core.dispatch.outset import Outset, find_outset
from corc_core.dispatch.state import DispatchState
from corc_core.evaluation.placements import nearest_routes, order_of
from corc_core.model.routes import Routes

# With more orders to place than this, or fewer routes than this, every route takes part.
MANY_ORDERS, FEW_ROUTES = 200, 12


def select_groups(
    state: DispatchState, required: Collection[int], movable: Collection[str], retried: Collection[str]
) -> list[tuple[Outset, Ints]]:
    """The `required` vehicles, and those that might take one of the `movable` stops. Unused ones come in groups."""
    dispatch, book = state.dispatch, state.book
    vehicles, active = {*required}, dispatch.list_active_vehicles()
    if movable and (len(active) <= FEW_ROUTES or len(movable) > MANY_ORDERS):
        vehicles.update(active)
    elif movable:
        vehicles |= _find_near_vehicles(state, active, [book.rows[stop] for stop in movable])
    groups = [(find_outset(state, vehicle, retried), np.array([vehicle], np.int32)) for vehicle in sorted(vehicles)]
    problem = book.instance.problem
    spare = np.setdiff1d(np.arange(len(problem.vehicles) * bool(movable)), [*active, *vehicles]).astype(np.int32)
    spare = spare[problem.vehicles[spare].first_of_each_kind(len(movable))] if len(spare) else spare
    kinds = np.column_stack((problem.vehicles.kinds[spare], book.instance.terminals.entries(spare)))
    for kind in np.unique(kinds, axis=0):
        alike = np.sort(spare[(kinds == kind).all(axis=1)])
        groups.append((find_outset(state, int(alike[0])), alike))
    return groups


def _find_near_vehicles(state: DispatchState, active: list[int], rows: list[int]) -> set[int]:
    """By the stops that are still ahead."""
    dispatch, book, now = state.dispatch, state.book, -np.inf if state.at is None else state.at
    paths, may_load, idle = list[tuple[int, list[int]]](), list[bool](), set[int]()
    may_reload = any(kind.max_trips > 1 for kind in dispatch.instance.fleet.types)
    for vehicle in active:
        if route := state.intact_routes.get(vehicle):
            stops, has_left, finish = route.stops, route.departure < now, route.finish
            ahead = [each.id or "" for each in route.visits if each.departure >= now and each.kind == "stop"]
        elif dispatch.is_available(vehicle):
            version = dispatch.versions.get(vehicle, [EMPTY_VERSION])[-1]
            stops = [each.id or "" for each in version.visits if each.kind == "stop" and each.id in book.rows]
            has_left, finish = state.get_tracker(vehicle).timeline.departure_count > 0, version.finish
            ahead = [stop for stop in state.list_pending_stops(vehicle) if stop in book.rows]
        else:
            continue
        can_load = not has_left or (may_reload and dispatch.instance.fleet.type_of(vehicle).max_trips > 1)
        if not stops:
            idle |= {vehicle} if len(idle) < FEW_ROUTES else set()
        elif ahead or can_load or finish > now:
            paths.append((vehicle, [book.rows[stop] for stop in ahead or stops[-1:]]))
            may_load.append(can_load)
    routes, problem = Routes.from_lists(paths), book.instance.problem
    loading_routes = routes.where(np.array(may_load, np.bool_))
    found = (
        nearest_routes(problem, loading_routes if book.needs_depot_goods[row] else routes, order_of(problem, row))
        for row in rows
    )
    return idle | {vehicle for each in found for vehicle in each.vehicles.tolist()}
