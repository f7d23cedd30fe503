"""The linear relaxation of packing, by column generation: GLOP chooses among loadings, a knapsack finds new ones."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from corc_core.arrays import Floats, Ints
from corc_core.protocol.messages import Packing
from corc_worker.solvers.endgame.knapsack import Knapsack
from corc_worker.solvers.stopwatch import Stopwatch

KNAPSACK_CELLS = 20_000
NEW_PATTERNS = 8
TOLERANCE = 1e-7


class Pattern(NamedTuple):
    """One vehicle's load: the index of its capacity, and how many it carries of each demand."""

    kind: int
    counts: Ints


@dataclass(frozen=True)
class Relaxation:
    patterns: list[Pattern]
    amounts: Floats
    bound: int  # no packing carries more demand than this; proved only if asked for with `optimistic`


def total_demand(packing: Packing) -> int:
    return int(packing.demands @ packing.demand_counts)


def carried(packing: Packing, patterns: list[Pattern]) -> int:
    return sum(int(packing.demands @ pattern.counts) for pattern in patterns)


def after_loading(packing: Packing, pattern: Pattern) -> Packing:
    vehicles = packing.capacity_counts - (np.arange(len(packing.capacities)) == pattern.kind)
    return replace(packing, demand_counts=packing.demand_counts - pattern.counts, capacity_counts=vehicles)


def relax(packing: Packing, known: list[Pattern], stopwatch: Stopwatch, *, optimistic: bool = False) -> Relaxation:
    """Carry the most demand, with fractions of loadings allowed.

    Large capacities are measured in coarser units. Demands then round up, so that every pattern really fits; or
    down if `optimistic`, so that the bound really holds.
    """
    unit = max(int(np.gcd.reduce(packing.demands)), 1)
    unit *= math.ceil((packing.capacities.max() // unit + 1) / KNAPSACK_CELLS)
    weights, capacities = (
        packing.demands // unit if optimistic else -(-packing.demands // unit),
        packing.capacities // unit,
    )
    largest = float(max(packing.demands.max(initial=1), 1))
    values, master = packing.demands / largest, _Master(packing, largest)
    for pattern in known:
        master.add(Pattern(pattern.kind, np.minimum(pattern.counts, packing.demand_counts)))
    bound = everything = total_demand(packing) / largest
    while True:
        objective, prices, rents = master.solve()
        if objective >= everything - TOLERANCE:
            break
        knapsack = Knapsack(values - prices, weights, packing.demand_counts, int(capacities.max()))
        # Lagrange's bound holds for any prices, so it does not rest on the LP solver's accuracy.
        bound = min(bound, prices @ packing.demand_counts + knapsack.best[capacities] @ packing.capacity_counts)
        profits = np.where(packing.capacity_counts > 0, knapsack.best[capacities] - rents, 0)
        kinds = [kind for kind in np.argsort(-profits)[:NEW_PATTERNS].tolist() if profits[kind] > TOLERANCE]
        if not stopwatch.left or bound - objective < TOLERANCE:
            break
        if not sum(master.add(Pattern(kind, knapsack.contents(int(capacities[kind])))) for kind in kinds):
            break
    proved = min(math.floor(bound * largest * (1 + 1e-10) + 1e-6), total_demand(packing))
    return Relaxation(master.patterns, master.amounts(), proved)


class _Master:
    def __init__(self, packing: Packing, largest: float) -> None:
        self.patterns: list[Pattern] = []
        self._packing, self._values = packing, packing.demands / largest
        self._seen: set[tuple[int, bytes]] = set()
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        # Presolving would throw away the basis between one column and the next.
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._demand_rows = [self._row(count) for count in packing.demand_counts.tolist()]
        self._vehicle_rows = [self._row(count) for count in packing.capacity_counts.tolist()]
        self._solver.Objective().SetMaximization()
        self._solved = False

    def add(self, pattern: Pattern) -> bool:
        """Whether it was new and of use."""
        key = (pattern.kind, pattern.counts.tobytes())
        if key in self._seen or not pattern.counts.any() or not self._packing.capacity_counts[pattern.kind]:
            return False
        self._seen.add(key)
        self.patterns.append(pattern)
        amount = self._solver.NumVar(0, self._solver.infinity(), "")
        self._solver.Objective().SetCoefficient(amount, float(self._values @ pattern.counts))
        self._vehicle_rows[pattern.kind].SetCoefficient(amount, 1)
        for item in np.flatnonzero(pattern.counts).tolist():
            self._demand_rows[item].SetCoefficient(amount, float(pattern.counts[item]))
        return True

    def solve(self) -> tuple[float, Floats, Floats]:
        """The objective, and the dual prices of the demands and of the vehicles."""
        self._solved = bool(self.patterns) and self._solver.Solve() == pywraplp.Solver.OPTIMAL
        prices, rents = (
            np.array([max(row.dual_value(), 0.0) if self._solved else 0.0 for row in rows])
            for rows in (self._demand_rows, self._vehicle_rows)
        )
        return self._solver.Objective().Value() if self._solved else 0.0, prices, rents

    def amounts(self) -> Floats:
        return np.array([amount.solution_value() if self._solved else 0.0 for amount in self._solver.variables()])

    def _row(self, limit: int) -> pywraplp.Constraint:
        return self._solver.Constraint(-self._solver.infinity(), limit)
