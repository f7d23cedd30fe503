"""Where routes go, their starts, reloads and ends included."""

from typing import NamedTuple

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes
from corc_core.travel.distances import points_on_earth
from corc_core.travel.interface import NOWHERE
from corc_core.travel.layout import flat_layout

HOME = "home"


class Ends(NamedTuple):
    """One entry a route: a depot's row, `NOWHERE`, or a home, which is numbered on from the last row."""

    starts: Ints
    ends: Ints


def ends_of(plan: Plan) -> Ends:
    """Where each route starts and ends."""
    return Ends(*plan.instance.terminals.of_vehicles(plan.tours.vehicles))


def paths_of(plan: Plan) -> Routes:
    """The routes with their starts, reloads and ends among their `stops`, which index `coordinates_of`."""
    tours, (starts, ends) = plan.tours, ends_of(plan)
    reloads, depots = plan.loadings
    has_start, has_end = starts != NOWHERE, ends != NOWHERE
    # Where one route's end and the next one's start go in at one index, they keep this order.
    indices = np.concatenate((tours.offsets[1:][has_end], tours.offsets[:-1][has_start], reloads))
    rows = np.concatenate((ends[has_end], starts[has_start], depots))
    sizes = tours.sizes + has_start + has_end + np.diff(np.searchsorted(reloads, tours.offsets))
    return Routes(tours.vehicles, sizes, np.insert(tours.stops, indices, rows))


def coordinates_of(instance: Instance) -> Floats:
    """Of every row, then of every home. The instance must have coordinates."""
    assert instance.coordinates is not None
    return np.concatenate((instance.coordinates, instance.terminals.homes))


def layout_of(instance: Instance) -> Floats:
    """`Instance.layout`, with the homes."""
    if not len(instance.terminals.homes):
        return instance.layout
    points = coordinates_of(instance)
    return flat_layout(points_on_earth(points) if instance.geographic else points)


def homes_in_use(plan: Plan) -> Ints:
    """Those at which a route starts or ends."""
    terminals = np.unique(np.concatenate(ends_of(plan)))
    return terminals[terminals >= len(plan.instance.demands)]


def depot_ids(instance: Instance, terminals: Ints) -> list[str | None]:
    """`None` for an open end or a home."""
    ids = dict(enumerate(instance.ids_of(np.arange(instance.depots))))
    return list(map(ids.get, terminals.tolist()))


def terminal_names(instance: Instance, terminals: Ints) -> list[str]:
    """For people to read: a depot's id, `home`, or nothing for an open end."""
    named = zip(depot_ids(instance, terminals), terminals.tolist(), strict=True)
    return [name if name is not None else "" if row == NOWHERE else HOME for name, row in named]
