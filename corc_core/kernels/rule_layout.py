"""A constrained partition's data, in the form that kernels read."""

import numpy as np

from corc_core.arrays import Floats
from corc_core.evaluation.loads import capacities, deliveries
from corc_core.kernels.records import (
    CARRIED,
    DELIVERED,
    JOURNAL,
    LABEL,
    MARKS,
    PICKED_UP,
    RIDE,
    SLACK,
    SPANS,
    STOP,
    TASK,
    TIMES,
    Rules,
    RulesInUse,
)
from corc_core.model.problem import Problem
from corc_core.model.stops import NEED_NUMBERS
from corc_core.model.vehicles import KIND, Vehicles
from corc_core.runtime.jit import Records
from corc_core.travel.interface import NOWHERE

_NUMBERS = [name for name in KIND.names or () if not KIND[name].shape]
_KIND = np.dtype(
    [(n, KIND[n]) for n in _NUMBERS] + [(n, "i4") for n in ("number", "break_count", "depot_count")], align=True
)
# The columns, of the fleet's table and of `Needs`, that the summaries know. Any other is for the scheduler alone.
SUMMARISED = {
    *("capacity", "more_capacity", "fixed_cost", "rate", "limit", "start", "end", "profile", "skills", "max_stops"),
    *("earliest", "depot_closes", "end_opens", "latest", "max_duration", "max_driving", "time_rate", "driving_rate"),
    *("speed_factor", "break_start", "break_end", "break_duration", "reload_duration", "max_trips"),
    *("windows", "service_durations", "setup_durations", "releases", "more_demands", "pickups", "priorities", "prizes"),
    *("route_penalty", "distance_penalty", "work_penalty", "stops_penalty", "even_share", "due", "late_cost"),
    *("late_penalty", "pair", "carried", "order", "rank", "pin", "preferred", "change_cost"),
}


def new_rules(
    problem: Problem, vehicles: Vehicles, terminals: Records, depots: Records, durations: Floats, closed_roads: bool
) -> Rules:
    """With empty summaries. Arrays that no rule in use reads have no rows."""
    size, uses, needs = problem.customers + 1, _rules_in_use(problem, closed_roads), problem.needs
    nodes, table, (kinds, breaks) = size + len(vehicles), vehicles.table, _kinds(vehicles, uses)
    amounts = np.zeros((size * uses.loads, problem.load_kinds, 3), np.int64)
    if uses.loads:
        amounts[:, :, DELIVERED] = deliveries(problem, np.arange(size))
        amounts[:, :, PICKED_UP], amounts[:, :, CARRIED] = (
            needs.columns.get(name, 0) for name in ("pickups", "carried")
        )
    stops, windows = _stops(problem, nodes)
    hours = np.stack((table["depots_open"], table["depots_close"] + SLACK), axis=2)[:, : depots.shape[1]]
    return Rules(
        uses=uses,
        stops=stops,
        windows=windows,
        amounts=amounts,
        qualified=np.ones((1, 1), np.bool_) if problem.qualified is None else np.array(problem.qualified, order="C"),
        kinds=kinds,
        kind_of=vehicles.kinds.astype(np.uint32),
        capacities=np.ascontiguousarray(capacities(problem, Vehicles(table, np.arange(len(table))))),
        terminals=terminals,
        durations=durations,
        distance_per_time=float(problem.travel.speed.distance_per_time),
        times=np.zeros(nodes * uses.clock, TIMES),
        journal=np.zeros(1, JOURNAL),
        noted_times=np.zeros(nodes * uses.only_times, TIMES),
        spans=np.zeros(nodes * (uses.spans or uses.release_bounds), SPANS),
        peaks=np.zeros((nodes * uses.loads, problem.load_kinds, 3), np.int64),
        tasks=np.zeros(3 * size * uses.clock, TASK),
        rides=np.zeros(2 * size * problem.limits_rides, RIDE),
        insertion_bounds=np.zeros(size * uses.orders),
        marks=np.zeros(nodes * uses.ties, MARKS),
        labels=np.zeros(((3 * size + 1) * uses.simulation, breaks.shape[1] + 1), LABEL),
        breaks=breaks,
        depots=depots,
        depot_hours=np.ascontiguousarray(hours),
        traffic=np.zeros((0, 3)) if problem.traffic is None else np.array(problem.traffic, order="C"),
        fastest=1.0 if problem.traffic is None else 1 / max(float(problem.traffic[:, 1].max()), 1),
    )


def _kinds(vehicles: Vehicles, uses: RulesInUse) -> tuple[Records, Floats]:
    """The table of vehicles, with penalties among the costs; and the breaks of a simulated day."""
    table, kinds = vehicles.table, np.zeros(len(vehicles.table), _KIND)
    kinds[_NUMBERS] = table[_NUMBERS]
    kinds["number"], kinds["depot_count"] = np.arange(len(table)), (table["depots"] != NOWHERE).sum(axis=1)
    kinds["fixed_cost"] += table["route_penalty"]
    kinds["rate"] += table["distance_penalty"]
    for name in ("depot_closes", "latest", "max_duration", "max_driving", "break_end"):
        kinds[name] += SLACK
    kinds["latest"][kinds["end_opens"] > kinds["latest"]] = -np.inf
    first = np.column_stack([table[name] for name in ("break_start", "break_end", "break_duration")])
    breaks = np.concatenate((first[:, None], table["more_breaks"]), axis=1)
    if uses.simulation:
        kinds["break_count"], kinds["break_duration"] = (breaks[:, :, 2] > 0).sum(axis=1), 0
    kinds["break_end"][kinds["break_duration"] == 0] = -np.inf
    return kinds, np.ascontiguousarray(breaks[:, : kinds["break_count"].max()])


def _rules_in_use(problem: Problem, closed_roads: bool) -> RulesInUse:
    needs, fleet, clock = problem.needs, problem.vehicles, problem.time_binds
    spans = clock and fleet.uses("max_duration", "max_driving", "time_rate", "driving_rate", "work_penalty")
    trips, releases = fleet.uses("max_trips", "fetches"), clock and needs.releases is not None
    lasting = clock and fleet.uses("max_duration", "time_rate")
    choices = fleet.uses("break_duration") or (needs.windows is not None and needs.windows.shape[1] > 1)
    loads = trips or needs.pickups is not None or needs.pair is not None or problem.load_kinds > 1
    remeasure = trips or closed_roads or fleet.uses("profile")
    unknown = fleet.uses(*set(fleet.table.dtype.names or ()) - SUMMARISED) or bool(needs.columns.keys() - SUMMARISED)
    inexact = clock and (trips or releases or (lasting and (choices or needs.setup_durations is not None)))
    simulation, late = clock and problem.simulates_days, clock and needs.due is not None
    inexact |= simulation and (spans or fleet.uses("break_duration") or needs.setup_durations is not None)
    ties = fleet.uses("under_way") or not needs.columns.keys().isdisjoint(("order", "rank", "sequence"))
    return RulesInUse(
        clock=clock,
        spans=spans,
        loads=loads,
        skills=problem.qualified is not None and not problem.qualified.all(),
        trips=trips,
        releases=releases,
        remeasure=remeasure,
        release_bounds=releases
        and problem.travel.metric
        and needs.setup_durations is None
        and not (simulation or unknown),
        scheduler=unknown or inexact,
        only_times=clock and not (spans or loads or releases or remeasure or ties or unknown or inexact),
        orders=needs.order is not None,
        ties=ties,
        late=late,
        extras=late or needs.preferred is not None or fleet.uses("work_penalty", "stops_penalty"),
        simulation=simulation,
        all_vehicles=bool((fleet.table["route_penalty"] < 0).any()),
        flexible_breaks=problem.flexible_breaks,
        setup_in_window=problem.setup_in_window,
        finish_in_window=problem.finish_in_window,
        leave_early=problem.leave_early,
        whole_seconds=problem.travel.speed.whole_seconds,
    )


def _stops(problem: Problem, nodes: int) -> tuple[Records, Floats]:
    """An anchor is a stop that is always open and asks for nothing."""
    needs, stops, windows = problem.needs, np.zeros(nodes, STOP), np.zeros((0, 1, 2))
    stops["opens"], stops["closes"] = -np.inf, np.inf
    own = stops[: problem.customers + 1]
    for each in NEED_NUMBERS:
        stops[each.name], own[each.name] = each.blank, needs.columns.get(each.name, each.blank)
    own["skills"] = needs.columns.get("skills", 0)
    stops["late_cost"] = np.nan_to_num(stops["late_cost"]) + stops["late_penalty"]
    own["due"] -= own["service_durations"] * problem.finish_in_window
    stops["next_in_order"], own["partner"] = np.arange(nodes), problem.partners
    if len(members := np.flatnonzero(own["order"])):
        members = members[np.lexsort((own["pair"][members] < 0, own["order"][members]))]
        leads = np.diff(own["order"][members], prepend=0) != 0
        own["leads"][members], following = leads, np.roll(members, -1)
        following[np.roll(leads, -1)] = members[leads]
        own["next_in_order"][members] = following
    if needs.windows is not None:
        windows = np.array(needs.windows, order="C")
        _narrow_by_rides(problem, own, windows)
        windows[:, :, 1] += SLACK - own["service_durations"][:, None] * problem.finish_in_window
        own["opens"], own["closes"] = windows[:, 0, 0], windows[:, :, 1].max(axis=1)
        own["windows"] = np.where((windows != windows[:, :1]).any(axis=(1, 2)), windows.shape[1], 1)
    return stops, windows


def _narrow_by_rides(problem: Problem, stops: Records, windows: Floats) -> None:
    """A ride's limit passes a window at one end on to the other. With breaks, that would change where they fall."""
    needs, fleet = problem.needs, problem.vehicles
    if needs.max_ride is None or needs.setup_durations is not None or windows.shape[1] > 1 or problem.finish_in_window:
        return
    if not (fleet.uses("break_duration", "rest_duration") or problem.traffic is not None):
        pickups = np.flatnonzero((stops["pair"] > 0) & np.isfinite(stops["max_ride"]))
        deliveries, apart = stops["partner"][pickups], (stops["max_ride"] + stops["service_durations"])[pickups]
        windows[pickups, 0, 0] = np.maximum(windows[pickups, 0, 0], windows[deliveries, 0, 0] - apart)
        windows[deliveries, 0, 1] = np.minimum(windows[deliveries, 0, 1], windows[pickups, 0, 1] + apart)
