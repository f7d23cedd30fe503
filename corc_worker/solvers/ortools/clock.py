"""The model's clock: windows, shifts, set-up times and releases."""

import math
from typing import Any

import numpy as np

from corc_core.arrays import Floats
from corc_core.model.problem import TOLERANCE, Problem
from corc_worker.solvers.ortools.nodes import Nodes

# The horizon is at most this many ticks, and more than a tenth of them.
MOST_TICKS = 1e7


def can_work(problem: Problem) -> np.ndarray:
    """Whether each vehicle's own hours agree. One whose hours do not would make the whole model infeasible."""
    column = problem.vehicles.column
    leaves = column("earliest") <= np.minimum(column("depot_closes"), column("latest"))
    ends = np.minimum(column("latest"), column("depot_closes") + column("max_duration"))
    if problem.leave_early and problem.needs.releases is None:
        ends = np.minimum(ends, column("earliest") + column("max_duration"))
    return leaves & (column("end_opens") <= ends)


class Clock:
    """A node's time is when its work begins, in ticks from the first shift. Rounding lets the present routes pass.

    Where stops share a place, setting up depends on the stop before, so it is part of the leg instead of the work.
    """

    def __init__(self, nodes: Nodes) -> None:
        self.nodes, self.problem, self.routing = nodes, nodes.problem, nodes.routing
        needs, kinds = self.problem.needs, nodes.kinds
        self._together = nodes.places[:, None] == nodes.places
        np.fill_diagonal(self._together, False)
        self._together[nodes.ends] = False
        setups, shared = nodes.column(needs.setup_durations), self._together.any(axis=0)
        self._sooner = setups * ~shared * (not self.problem.setup_in_window)
        self._setups, self._work = setups * shared, nodes.column(needs.service_durations) + setups * ~shared
        self._work[nodes.reloads] = kinds["reload_duration"][nodes.owners]
        self._origin = float(kinds["earliest"].min())
        self.horizon = max(self._last_moment() - self._origin, TOLERANCE)
        self.scale = 10.0 ** math.floor(math.log10(MOST_TICKS / self.horizon))
        self._most = math.ceil(self.horizon * self.scale) + 1
        self.routing.AddDimensionWithVehicleTransits(
            nodes.register(self._transits), self._most, self._most, False, "time"
        )
        self.time: Any = self.routing.GetDimensionOrDie("time")
        self._add_shifts()
        if needs.windows is not None:
            self._add_windows(needs.windows[1:])
        if needs.releases is not None:
            self._add_releases(needs.releases[1:])

    def _last_moment(self) -> float:
        """No day needs to go on for longer."""
        needs, kinds = self.problem.needs, self.nodes.kinds
        waits = [kinds["earliest"], kinds["end_opens"], self.nodes.column(needs.releases)]
        waits += [] if needs.windows is None else [needs.windows[1:, :, 0].ravel()]
        legs = np.max([np.nan_to_num(self.nodes.times(kind), posinf=0).max(axis=1) for kind in kinds], axis=0)
        busy = (legs + self._work + self._setups).sum()
        return float(min(np.concatenate(waits).max() + busy, kinds["latest"].max()))

    def _ticks(self, times: Floats | float) -> Any:
        return np.clip(np.floor(np.multiply(times, self.scale) + 1e-6), 0, 2 * self._most).astype(np.int64)

    def _opens(self, moment: float) -> int:
        return min(int(self._ticks(moment - self._origin)), self._most)

    def _closes(self, moment: float) -> int:
        return math.ceil(np.clip((moment - self._origin) * self.scale - 1e-6, -1, self._most))

    def _transits(self, kind: np.void) -> Floats:
        nodes, work = self.nodes, np.repeat(self._ticks(self._work)[:, None], len(self.nodes), axis=1)
        work[nodes.reloads, len(nodes.customers) :] = 0  # With no trip after it, a reload never happens.
        return work + self._ticks(nodes.times(kind)) + self._ticks(self._setups) * ~self._together

    def _add_shifts(self) -> None:
        nodes, routing, time = self.nodes, self.routing, self.time
        at_once = self.problem.leave_early and self.problem.needs.releases is None
        for vehicle, kind in enumerate(nodes.kinds):
            start, end = time.CumulVar(routing.Start(vehicle)), time.CumulVar(routing.End(vehicle))
            start.SetRange(self._opens(kind["earliest"]), self._closes(kind["earliest" if at_once else "depot_closes"]))
            end.SetRange(self._opens(kind["end_opens"]), self._closes(kind["latest"]))
            if kind["max_duration"] < self.horizon:
                time.SetSpanUpperBoundForVehicle(math.ceil(kind["max_duration"] * self.scale), vehicle)
            for node in nodes.reloads[nodes.owners == vehicle]:
                # A round trip may end with a reload that never happens, and is back before closing anyway.
                loading = kind["reload_duration"] * (
                    kind["start"] != kind["end"] or kind["latest"] > kind["depot_closes"]
                )
                time.CumulVar(nodes.index(node)).SetMax(max(self._closes(kind["depot_closes"] - loading), 0))

    def _add_windows(self, windows: Floats) -> None:
        nodes, solver = self.nodes, self.routing.solver()
        for node, own in enumerate(windows.tolist()):
            index, setup = nodes.index(node), int(self._ticks(self._setups[node]))
            setup, sooner = setup * self.problem.setup_in_window, self._sooner[node]
            early = self._work[node] if self.problem.finish_in_window else sooner
            ranges = [(self._opens(opens - sooner), self._closes(closes - early)) for opens, closes in own]
            later = 0 if self.problem.finish_in_window else setup
            if not _confine(solver, self.time.CumulVar(index), [(opens, closes + later) for opens, closes in ranges]):
                self.routing.ActiveVar(index).SetValue(0)
            elif setup:
                before = [
                    self.routing.NextVar(nodes.index(n)) == index for n in np.flatnonzero(self._together[:, node])
                ]
                paid = setup * (self.routing.ActiveVar(index) - solver.Sum([each.Var() for each in before]))
                _confine(solver, (self.time.CumulVar(index) - paid).Var(), ranges)

    def _add_releases(self, releases: Floats) -> None:
        """A second dimension holds the latest release of each trip, and changes only between trips."""
        nodes, routing = self.nodes, self.routing
        routing.AddConstantDimensionWithSlack(0, self._most, self._most, False, "released")
        released = routing.GetDimensionOrDie("released")
        for node, release in enumerate(releases.tolist()):
            released.CumulVar(nodes.index(node)).SetMin(self._opens(release))
            released.SlackVar(nodes.index(node)).SetValue(0)
        for node, release in zip(nodes.bases, nodes.setting_out(released), strict=True):
            routing.solver().Add(release <= self.time.CumulVar(nodes.index(node)) + int(self._ticks(self._work[node])))
        for node, release, owner in zip(
            nodes.reloads, nodes.setting_out(released)[len(nodes.starts) :], nodes.owners, strict=True
        ):
            routing.solver().Add(
                release * routing.ActiveVar(nodes.index(node)) <= self._closes(nodes.kinds["depot_closes"][owner])
            )
        if self.problem.leave_early:
            self._leave_once_released(releases)

    def _leave_once_released(self, releases: Floats) -> None:
        nodes, routing, solver = self.nodes, self.routing, self.routing.solver()
        reloads = routing.RegisterUnaryTransitVector(np.isin(np.arange(len(nodes)), nodes.reloads).astype(int).tolist())
        routing.AddDimension(reloads, 0, len(nodes), True, "reloads")
        trip = routing.GetDimensionOrDie("reloads")
        for vehicle, earliest in enumerate(nodes.kinds["earliest"].tolist()):
            waits = [solver.IntConst(self._opens(earliest))]
            for node in np.flatnonzero(releases > earliest):
                index = nodes.index(node)
                aboard = (routing.VehicleVar(index) == vehicle).Var() * (trip.CumulVar(index) == 0).Var()
                waits.append((aboard * self._opens(releases[node])).Var())
            solver.Add(self.time.CumulVar(routing.Start(vehicle)) <= solver.Max(waits))


def _confine(solver: Any, variable: Any, ranges: list[tuple[int, int]]) -> bool:
    """To these rising ranges, unless all of them are empty."""
    if not (ranges := [(low, high) for low, high in ranges if low <= high]):
        return False
    reached = ranges[0][1]
    variable.SetRange(ranges[0][0], max(high for _, high in ranges))
    for low, high in ranges[1:]:
        if low > reached + 1:
            # RemoveInterval would take the ticks out one by one.
            solver.Add(solver.NotMemberCt(variable, [reached + 1], [low - 1]))
        reached = max(reached, high)
    return True
