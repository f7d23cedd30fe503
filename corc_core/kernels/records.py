"""The arrays that kernels work on, in four variants: plain, tabled, general and constrained.

Routes are circular linked lists. Node 0 stands for no stop and is in no list. Nodes 1 to n are the customers. Node
n + 1 + r is route r's anchor, which starts and ends it. Unserved customers belong to one extra route, `nowhere`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from corc_core.arrays import Bools, Floats, Ints
from corc_core.model.problem import TOLERANCE
from corc_core.model.stops import NEED_NUMBERS
from corc_core.runtime.jit import Function, Records, by_type


def record(**fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


# Unsigned indices spare each lookup Python's test for a negative one.
as_node: Callable[[int], int] = np.uint32  # type: ignore[assignment]
# `real` is 0 at an open end, which is no distance from anywhere.
PLACE = record(x="f8", y="f8", z="f8", demand="i8", service="f8", row="u4", real="f4")
VEHICLE = record(capacity="i8", fixed_cost="f8", rate="f8", limit="f8")
_LINK = {"leg": "f8", "before": "u4", "after": "u4", "route": "u4", "node": "u4"}
_ROUTE = {"room": "i8", "length": "f8", "service": "f8", "rate": "f8", "stops": "i4", "vehicle": "u4"}
LINK, ROUTE = record(**_LINK), record(**_ROUTE)
# `reloads` is 1 where the leg leads over the depot. While a customer waits, it is the pattern that was priced best.
CONSTRAINED_LINK = record(**_LINK, reloads="u4")
# A `stale` route has changed since its summaries were made.
# Its `extra` is the part of its cost that the summaries know of lateness and of changed vehicles.
CONSTRAINED_ROUTE = record(
    **_ROUTE, cost="f8", driving="f8", extra="f8", served="f8", kind="u4", trips="i4", valid="?", stale="?"
)
# A stop's record also has the columns of `Needs`. `opens` and `closes` span all of its `windows`.
# The stops of an order are a ring, in which one that is no delivery `leads`.
_STOP = {"opens": "f8", "closes": "f8", "windows": "u4", "skills": "u4"} | {each.name: "f8" for each in NEED_NUMBERS}
STOP = record(**_STOP, partner="u4", next_in_order="u4", leads="?")
# The last walk that passed a node, and the last look at the queue; its ride; and the shipments aboard as it is left.
MARKS = record(walk="i8", queued="i8", ride="u4", open_pairs="i4")
# When the vehicle can leave a node at the earliest, and must at the latest: with its break behind it, and before.
_TIMES = dict.fromkeys(("earliest", "earliest_before_break", "latest", "latest_before_break"), "f8")
TIMES = record(**_TIMES, late_cost="f8", node="u4", noted_in="u4")
JOURNAL = record(attempt="u4", entries="u4")
# Up to leaving a node: the time at work and at the wheel, and the latest start. From there on: the time at work,
# and the earliest finish. `trip_by` is the latest start of the node's trip.
SPANS = record(busy="f8", driving="f8", start_by="f8", busy_after="f8", finish="f8", trip_by="f8")
# One step of a day: a drive, then a stop's own windows or, where `node` is 0, the one given.
_TASK: tuple[str, ...] = ("drive", "opens", "closes", "work", "setup")
# A simulated day also has each task's terms, and how it went.
_TASK += ("due", "late_rate", "busy", "put_off", "arrival", "start", "met_closes", "paused", "latest_break")
# `tight_rides` counts the rides over the task's leg that have no slack for a break.
TASK = record(**dict.fromkeys(_TASK, "f8"), node="u4", tight_rides="i4")
# The task `destination` starts at most `limit` after the end of the task `origin`, which is -1 for the departure.
RIDE = record(limit="f8", origin="i4", destination="i4")
_LABEL = ("lateness", "time", "driven", "driving", "arrival", "start", "closes", "paused", "latest_break")
LABEL = record(**dict.fromkeys(_LABEL, "f8"), before="u4")
# Less than the evaluator allows, even where two of these add up.
SLACK = TOLERANCE / 4

PLANE_NEAREST, PLANE, SPHERE, MATRIX = range(4)
NEAREST, UNROUNDED, FLOOR, CEIL, DIMACS = range(5)
RELOAD_BEFORE, RELOAD_AFTER = 1, 2
DELIVERED, PICKED_UP, CARRIED = range(3)


class RulesInUse(NamedTuple):
    """Which rules are in use, so that the others cost one predictable branch."""

    clock: bool
    spans: bool  # a route's duration or driving time is limited or paid for
    loads: bool  # more than `room` can say: several kinds, pickups or trips
    skills: bool
    trips: bool
    releases: bool
    remeasure: bool  # a leg depends on its route, or may be a missing one
    release_bounds: bool  # no insertion lets a trip leave later, since no detour is a short cut
    scheduler: bool  # the summaries are only bounds, so the scheduler has the last word
    only_times: bool  # routes have no summaries but `times`, which a change affects only so far
    orders: bool  # some have several stops
    ties: bool  # those, positions, a locked order or goods aboard
    late: bool
    extras: bool  # lateness, changed vehicles or balance add to the cost
    simulation: bool
    all_vehicles: bool
    flexible_breaks: bool
    setup_in_window: bool
    finish_in_window: bool
    leave_early: bool
    whole_seconds: bool


class Rules(NamedTuple):
    """All that a constrained problem adds: its data, and the summaries of each route up to and after each node."""

    uses: RulesInUse
    stops: Records
    windows: Floats
    amounts: Ints  # node, kind of load, (delivered, picked up, carried)
    qualified: Bools
    kinds: Records
    kind_of: Ints
    capacities: Ints
    terminals: Records  # the places where kind k starts and ends are 2k and 2k + 1
    durations: Floats  # like `matrix`, or empty
    distance_per_time: float
    times: Records
    journal: Records
    noted_times: Records
    spans: Records
    peaks: Ints  # node, kind of load, the most aboard on its trip (up to, from, on) the leg that leaves it
    tasks: Records
    rides: Records
    insertion_bounds: Floats  # for each position of a long route, the least that a shipment adds if picked up there
    marks: Records
    labels: Records  # task, breaks taken
    breaks: Floats  # kind, break, (opens, closes, duration); for a simulated day, whose summaries know of none
    depots: Records  # for each kind, the places where it reloads, if not at its start
    depot_hours: Floats
    traffic: Floats
    fastest: float  # the least share of its usual time that a leg takes


class Tours(NamedTuple):
    """The general variant or, with `rules`, the constrained one. There, the ends' places follow the anchors'."""

    places: Records
    links: Records
    routes: Records
    vehicles: Records
    matrix: Floats  # the profiles' tables, one below the other
    metric: int
    rounding: int
    customers: int
    nowhere: int
    symmetric: bool  # whether a route is as good when driven backwards
    range_limited: bool
    no_road: float  # the length that stands for a missing leg, or infinity. Route limits are below half of it.
    single: Floats = np.zeros((1, 1), np.float32)  # the tabled variant's `matrix`, in single precision
    rules: Rules = None  # type: ignore[assignment]


class PlainTours(Tours):
    """The fastest variant: rounded straight lines on a plane, a cost of 1 for each, and no limit but capacity."""

    __slots__ = ()


class TabledTours(PlainTours):
    """As plain, but its legs are looked up, and may differ by direction."""

    __slots__ = ()


def is_plain(tours: Tours) -> bool:
    """In compiled code this is a constant, so the branches that it rules out cost nothing."""
    return isinstance(tours, PlainTours)


def is_tabled(tours: Tours) -> bool:
    """A constant in compiled code."""
    return isinstance(tours, TabledTours)


def is_constrained(tours: Tours) -> bool:
    """A constant in compiled code."""
    return tours.rules is not None


def with_rules(constrained: Callable[..., Any]) -> Callable[[Function], Function]:
    """Decorates a function of `Tours`, or of a tuple with `tours`, that `constrained` replaces under rules."""
    return lambda simple: by_type(lambda first: constrained if _has_rules(first) else simple, simple)


def _has_rules(first: Any) -> bool:
    tours = first if issubclass(first.instance_class, Tours) else first.members["tours"]
    return hasattr(tours.members["rules"], "members")


def _constant(answer: bool) -> Callable[[Tours], bool]:
    return lambda tours: answer


by_type(lambda tours: _constant(issubclass(tours.instance_class, PlainTours)), is_plain)
by_type(lambda tours: _constant(tours.instance_class is TabledTours), is_tabled)
by_type(lambda tours: _constant(_has_rules(tours)), is_constrained)
