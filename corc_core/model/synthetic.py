"""The paper's synthetic instances."""

import numpy as np

from corc_core.errors import InputError, LimitError
from corc_core.limits import MAX_VEHICLE_TYPES, check_customer_count
from corc_core.model.fleet import Fleet, VehicleType
from corc_core.model.instance import Instance
from corc_core.travel.distances import Rounding

SIDE = 100_000
MAX_DEMAND = 100


def generate(
    customers: int, vehicles: int, *, utilisation: float = 0.95, seed: int = 0, identical: bool = False
) -> Instance:
    """Uniform points around a central depot, with capacities drawn from [2·dmax, 5·dmax] and then scaled.

    The fleet's total capacity is the least that keeps to `utilisation`. `identical` shares it equally, rounding up.
    """
    if customers < 1 or vehicles < 1 or not 0 < utilisation <= 10:
        raise InputError("give at least one customer and one vehicle, and a utilisation above 0 and at most 10")
    check_customer_count(customers)
    if vehicles > MAX_VEHICLE_TYPES and not identical:
        raise LimitError(f"{vehicles:,} different vehicles is over the limit of {MAX_VEHICLE_TYPES:,}")
    random = np.random.default_rng(seed)
    coordinates = random.integers(0, SIDE + 1, (customers + 1, 2)).astype(np.float64)
    demands = random.integers(1, MAX_DEMAND + 1, customers + 1).astype(np.float64)
    coordinates[0], demands[0] = SIDE // 2, 0
    total = max(np.ceil(demands.sum() / utilisation), 3 * vehicles)
    if identical:
        fleet = Fleet.uniform(float(np.ceil(total / vehicles)), vehicles)
    else:
        drawn = np.cumsum(random.uniform(2 * demands.max(), 5 * demands.max(), vehicles))
        capacities = np.diff(np.rint(drawn * total / drawn[-1]), prepend=0)
        fleet = Fleet(VehicleType(capacity) for capacity in capacities.tolist())
    return Instance(demands, fleet, coordinates, rounding=Rounding.NEAREST, name=f"Gen-n{customers}-k{vehicles}")
