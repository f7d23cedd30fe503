"""From a request to its first partitions. This is the server's one long computation, and runs in a thread."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from corc_core.arrays import Floats, Ints, without
from corc_core.errors import InputError
from corc_core.evaluation.balance import balanced
from corc_core.model.instance import Instance
from corc_core.model.method import Method
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.model.rules import may_be_constrained
from corc_core.runtime.imports import defer_unused_numpy
from corc_core.runtime.process import loading
from corc_server.pacing.settings import SETTINGS
from corc_server.pacing.sizing import Pacing
from corc_server.partitions.decomposition import decompose, whole_holding
from corc_server.partitions.holding import Holding
from corc_server.partitions.partitioners import PARTITIONERS
from corc_server.runs.prospects import Prospects
from corc_server.runs.repair import repair

FINITE_FLEET_UTILISATION = 0.95
UNHURRIED_SECONDS = 5.0
# Of the remaining time limit. Slices insert the customers that construction has had no time for.
CONSTRUCTION_TIME_FRACTION = 0.6
BORDER_NEIGHBOURS = 6
BORDER_SAMPLES = 100_000


@dataclass(frozen=True, eq=False)
class Prepared:
    problem: Problem
    layout: Floats
    prospects: Prospects
    initial: Holding  # the plan to continue from, before anything is added to it
    holdings: list[Holding]
    near_pairs: Ints  # for a sample of places, a nearby customer; 0 for the rest
    notes: list[str]
    seconds: float
    pacing: Pacing
    constructed: bool  # or else the partitions' first slices build their routes


def prepare(
    instance: Instance,
    method: Method,
    initial: Routes | None,
    processes: int,
    between_steps: Callable[[], None] = lambda: None,
    elapsed_seconds: float = 0.0,
) -> Prepared:
    """`between_steps` may raise, to give the work up. `elapsed_seconds` of the time limit are already used."""
    constructs = method.partitioner == "routes" and not (processes and _is_left_to_a_worker(instance, method))
    constructs |= instance.balance is not None
    if constructs:
        load_construction(rules=may_be_constrained(instance.rules))
    began, notes = time.monotonic(), []
    problem = instance.problem
    if instance.fleet.size is None and method.needs_finite_fleet:
        if problem.constrained:
            raise InputError(
                "this method needs a finite fleet, and with these rules its size cannot be told from the demand: "
                "give the number of vehicles"
            )
        vehicles = _finite_fleet_size(problem)
        problem = instance.with_vehicles(vehicles).problem
        notes.append(
            f"This method needs a finite fleet: using {vehicles:,} vehicles, the fewest that keep utilisation "
            f"at or under {FINITE_FLEET_UTILISATION:.0%}."
        )
    prospects, routes = Prospects.of(problem), Routes.empty()
    if initial is not None:
        routes, repairs = repair(problem, initial)
        notes += repairs
    between_steps()
    first = whole = whole_holding(problem, routes, prospects.hopeless)
    if constructs:
        timeout = CONSTRUCTION_TIME_FRACTION * ((method.time_limit or math.inf) - elapsed_seconds)
        whole = whole_holding(problem, _construct(problem, routes, prospects.hopeless, timeout), prospects.hopeless)
    if instance.balance and len(whole.routes):
        problem = balanced(problem, whole.routes, instance.balance)
        first, whole = (whole_holding(problem, each.routes, prospects.hopeless) for each in (first, whole))
    between_steps()
    expected_routes = max(len(whole.routes), _fewest_routes(problem) if len(whole.unserved) else 0)
    in_play = whole.size_in_play if method.policy == "nearby" else None
    pacing = Pacing(problem, method, in_play, instance.fewest_vehicles)
    count = pacing.partitions(min(expected_routes, len(problem.vehicles)), processes)
    generator = np.random.default_rng(method.seed)
    holdings = decompose(
        whole, instance.layout, PARTITIONERS[method.partitioner or ""], count, method.starve, generator
    )
    between_steps()
    pairs = _near_pairs(problem, generator)
    seconds = time.monotonic() - began
    return Prepared(problem, instance.layout, prospects, first, holdings, pairs, notes, seconds, pacing, constructs)


@cache
def load_construction(*, rules: bool = False) -> None:
    """Importing the compiler takes a while, so the server does it in the background."""
    with loading():
        defer_unused_numpy()
        from corc_core.construction import warm_up, warm_up_rules

        warm_up()
        if rules:
            warm_up_rules()


def _is_left_to_a_worker(instance: Instance, method: Method) -> bool:
    """A tiny job's first slice builds its routes, in less time than it takes to load the compiled code here."""
    is_unhurried = method.iterations is None and (method.time_limit or 0) >= UNHURRIED_SECONDS
    return instance.customers <= SETTINGS.tiny_customers and method.partitions is None and is_unhurried


def _construct(problem: Problem, routes: Routes, hopeless: Ints, timeout: float) -> Routes:
    from corc_core.construction import complete
    from corc_core.construction.without_tables import complete_without_tables, is_too_large_for_tables

    build = complete_without_tables if is_too_large_for_tables(problem) else complete
    return build(problem, routes, without(problem.unserved(routes), hopeless), timeout)


def _near_pairs(problem: Problem, generator: np.random.Generator) -> Ints:
    """Two partitions share a border as long as the number of these pairs that they split."""
    from corc_core.travel.neighbours import nearest_neighbours

    pairs = np.zeros(len(problem.demands), np.int32)
    sample = np.sort(generator.permutation(problem.customers)[:BORDER_SAMPLES] + problem.depots)
    nearest = nearest_neighbours(problem.travel, problem.places, sample, BORDER_NEIGHBOURS)
    if nearest.size:
        pairs[sample] = nearest[:, -1]
    return pairs


def _fewest_routes(problem: Problem) -> int:
    return math.ceil(problem.demands.sum() / max(problem.vehicles.haul.mean(), 1))


def _finite_fleet_size(problem: Problem) -> int:
    capacity = max(int(problem.vehicles.capacity[0]), 1)
    demand = int(problem.demands[problem.demands <= capacity].sum())
    return max(math.ceil(demand / (FINITE_FLEET_UTILISATION * capacity) - 1e-9), 1)
