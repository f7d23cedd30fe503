"""Each kind of load in the user's units. Every array here has a column for each kind."""

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.evaluation.loads import loads_aboard
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance


def kinds_of(instance: Instance) -> list[str]:
    """Their names. The first may have none."""
    return list(instance.load_kinds or ("",))


def labelled(instance: Instance, word: str, separator: str = "_") -> list[str]:
    """`pickup_weight` and `pickup_volume`, or just `pickup` where there is one kind."""
    kinds = kinds_of(instance)
    return [f"{word}{separator}{kind}" if kind and len(kinds) > 1 else word for kind in kinds]


def may_reload(instance: Instance) -> bool:
    """Whether any vehicle may make several trips."""
    return any(kind.max_trips > 1 for kind in instance.fleet.types)


def is_simple(plan: Plan) -> bool:
    """Whether a route's one `load` says all: there is one kind, loaded once, and nothing is picked up."""
    instance = plan.instance
    reloads = may_reload(instance) or plan.tours.reloads is not None
    has_surplus = plan.dispatch_history and plan.dispatch_history.loads_aboard
    return instance.more_demands is None and instance.pickups is None and not (reloads or has_surplus)


def demands(instance: Instance, rows: Ints) -> Floats:
    """What is delivered at these rows."""
    first, more = instance.demands[rows, None], instance.more_demands
    return first if more is None else np.column_stack((first, more[rows]))


def aboard(plan: Plan) -> tuple[Floats, Floats]:
    """On arriving at each served stop, and on leaving it."""
    arriving, leaving = loads_aboard(plan.instance.problem, plan.tours)
    scales = np.array(plan.instance.load_scales)
    loads = np.array([arriving, leaving]) / scales
    if known := plan.dispatch_history and plan.dispatch_history.loads_aboard:
        for index, stop in enumerate(plan.instance.ids_of(plan.tours.stops)):
            if np.shape(known.get(stop, ())) == (2, len(scales)):
                loads[:, index] = known[stop]
    return loads[0], loads[1]


def peaks(plan: Plan) -> Floats:
    """The most that is ever aboard on each route."""
    if plan.dispatch_history and plan.dispatch_history.loads_aboard and len(plan.tours):
        return np.maximum.reduceat(np.maximum(*aboard(plan)), plan.tours.offsets[:-1])
    return plan.measures.peaks / np.array(plan.instance.load_scales)


def capacities(plan: Plan) -> Floats:
    """Of each route's vehicle."""
    fleet, more = plan.instance.fleet, plan.instance.load_kinds[1:]
    table = np.array([(kind.capacity, *(kind.capacities[name] for name in more)) for kind in fleet.types], np.float64)
    return table[fleet.type_indices(plan.tours.vehicles)]


def other_end(instance: Instance, row: int) -> str:
    """Such as "Pickup for B", at either stop of a shipment; else nothing."""
    if not 0 <= row < len(instance.demands) or not (other := int(instance.problem.partners[row])):
        return ""
    half = "Pickup for" if instance.type and instance.type[row] == "pickup" else "Delivery from"
    return f"{half} {instance.id_of(other)}"
