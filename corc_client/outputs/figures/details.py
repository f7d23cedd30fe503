"""The planner's own columns, as the writers need them."""

from collections.abc import Iterable

from corc_core.arrays import Ints
from corc_core.jobs.plan import Plan
from corc_core.model.fleet import VehicleType
from corc_core.model.instance import Instance


def stop_headers(instance: Instance) -> list[str]:
    """In the planner's order. A stop with no position may bring further ones."""
    return list(dict.fromkeys([*instance.details, *(header for stop in instance.unplaced for header in stop.details)]))


def stop_cells(instance: Instance, header: str, rows: Ints) -> list[str]:
    """Empty for what is no row of the instance, such as a home or a break."""
    cells, column = [""] * len(rows), instance.details.get(header)
    known = (rows >= 0) & (rows < len(instance.demands))
    if column is None:
        return cells
    if known.all():
        return column.at(rows)
    for index, cell in zip(known.nonzero()[0].tolist(), column.at(rows[known]), strict=True):
        cells[index] = cell
    return cells


def unplaced_cells(instance: Instance, header: str) -> list[str]:
    return [stop.details.get(header, "") for stop in instance.unplaced]


def vehicles_of(plan: Plan) -> list[VehicleType]:
    """One a route."""
    fleet = plan.instance.fleet
    return [fleet.types[index] for index in fleet.type_indices(plan.tours.vehicles).tolist()]


def vehicle_columns(plan: Plan) -> dict[str, list[str]]:
    """A cell for each route. The driver has a column of its own unless one of the planner's holds it."""
    types, vehicles = plan.instance.fleet.types, vehicles_of(plan)
    headers = dict.fromkeys(header for kind in types for header in kind.details)
    columns = {header: [kind.details.get(header, "") for kind in vehicles] for header in headers}
    if any(kind.driver and kind.driver not in kind.details.values() for kind in types):
        return {Headers(columns).add("driver", "vehicle"): [kind.driver for kind in vehicles]} | columns
    return columns


class Headers:
    """Keeps the planner's headers apart from ours and from each other, whatever their case."""

    def __init__(self, ours: Iterable[str]) -> None:
        self._taken = {header.strip().casefold() for header in ours}

    def add(self, header: str, owner: str) -> str:
        """`header` itself if it is free, or else such as `Distance (stop)`."""
        while header.strip().casefold() in self._taken:
            header = f"{header} ({owner})"
        self._taken.add(header.strip().casefold())
        return header
