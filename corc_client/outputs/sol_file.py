"""CVRPLIB's solution format."""

from typing import BinaryIO

import numpy as np

from corc_core.errors import InputError
from corc_core.jobs.plan import Plan


def write_sol(plan: Plan, file: BinaryIO) -> None:
    """Places count from 0 with the depots first, and a depot inside a route is a reload."""
    fleet, tours = plan.instance.fleet, plan.tours
    reloads = np.flatnonzero(tours.reload_marks)
    starts, _ = plan.instance.terminals.of_vehicles(tours.each_stop(tours.vehicles)[reloads])
    if (starts >= plan.instance.depots).any():
        raise InputError("a .sol file has no number for a reload away from the depots; write .json instead")
    stops = np.insert(tours.stops, reloads, starts).tolist()
    offsets = (tours.offsets + np.searchsorted(reloads, tours.offsets)).tolist()
    visits = {
        vehicle: b" %d" * (end - start) % tuple(stops[start:end])
        for vehicle, start, end in zip(tours.vehicles.tolist(), offsets[:-1], offsets[1:], strict=True)
    }
    # Readers that ignore the number after '#' can only tell vehicles apart by counting lines.
    told_apart = not fleet.is_uniform or plan.instance.depots > 1 or any(kind.id for kind in fleet.types)
    vehicles = range(fleet.size or max(visits, default=-1) + 1) if told_apart else sorted(visits)
    file.writelines(b"Route #%d:%b\n" % (vehicle + 1, visits.get(vehicle, b"")) for vehicle in vehicles)
    file.write(f"Cost {plan.cost}\n".encode())
