"""How many partitions a job wants, and how long each is solved for at a time."""

import math
from dataclasses import dataclass

import numpy as np

from corc_core.evaluation.score import Score
from corc_core.model.method import Method
from corc_core.model.problem import Problem
from corc_core.travel.roads.known_tables import MAX_PLACES
from corc_core.travel.roads.travel import RoadTravel
from corc_server.pacing.settings import SETTINGS, MatrixProfile, SolverProfile
from corc_server.partitions.holding import Holding


@dataclass(frozen=True)
class Pacing:
    """The settings, applied to one job."""

    problem: Problem
    method: Method
    in_play: int | None = None  # the customers that slices look at, if that is not all of them
    for_fewest_vehicles: bool = False
    open_ended: bool = False  # it was given no limit, and ends when more time has stopped paying

    @property
    def customers(self) -> int:
        return self.in_play or self.problem.customers

    @property
    def may_end_early(self) -> bool:
        usual = self.method.solver == "sisr" and self.method.policy == "nearby" and self.method.partitions is None
        return usual and self.problem.customers <= SETTINGS.open_ended_customers

    @property
    def profile(self) -> SolverProfile:
        if self.method.solver == "ortools":
            return SETTINGS.ortools
        return SETTINGS.constrained_sisr if self.problem.constrained else SETTINGS.sisr

    @property
    def stops(self) -> int:
        """How many things the search has to move: orders for one address count as one."""
        problem = self.problem
        if not problem.bundles_orders:
            return self.customers
        return min(max(problem.addresses, self.customers // SETTINGS.most_orders_a_stop), self.customers)

    @property
    def tiny(self) -> bool:
        most = SETTINGS.tiny_constrained_customers if self.problem.constrained else SETTINGS.tiny_customers
        return self.open_ended or self.problem.customers <= most

    def cools_midway(self, processes: float) -> bool:
        """Whether it needs an earlier plan, and can spare the time. Rules and matrices leave too few rounds."""
        is_large = self.stops > SETTINGS.large_stops * max(processes / 2, 1)
        return is_large and not (self.problem.constrained or self.problem.travel.tabled)

    def patience(self, *, serves_all: bool) -> int:
        """How many searches in a row may find nothing better before a tiny job ends."""
        if self.open_ended and serves_all:
            return round(np.interp(self.problem.customers, *SETTINGS.open_ended_patience))
        has_isolated_optima = self.method.solver == "sisr" and (
            self.problem.constrained or not self.problem.travel.metric
        )
        return (16 if has_isolated_optima else 3) + self.problem.customers // (
            4 if self.method.solver == "sisr" else 16
        )

    def has_paid(self, before: Score, after: Score) -> bool:
        """Whether a gain is reason to go on with a tiny job."""
        least = SETTINGS.least_open_ended_gain * abs(before.cost) if self.open_ended else 0
        return after < (before.missed, before.cost - least)

    @property
    def partition_size(self) -> int:
        size = self.profile.partition_size
        return min(size, self._matrix.partition_size) if self.problem.travel.tabled else size

    @property
    def _matrix(self) -> MatrixProfile:
        if not isinstance(travel := self.problem.travel, RoadTravel):
            return SETTINGS.sent_matrix
        return SETTINGS.fetched_matrix if travel.roads.osrm and len(travel) > MAX_PLACES else SETTINGS.computed_matrix

    def partitions(self, routes: int, processes: int) -> int:
        """How many the job wants. Processes beyond them join the search of one."""
        if self.method.partitions is not None:
            return self.method.partitions
        halves, finer = (
            min(self.stops // stops, routes // fewest)
            for stops, fewest in (SETTINGS.least_half, SETTINGS.least_partition)
        )
        # Whether a vehicle can be spared depends on the room in all the others.
        worthwhile = max(min(halves, 2), finer) * (not self.for_fewest_vehicles)
        for_the_pool = min(
            max(processes, self.stops // SETTINGS.ample_partition_stops),
            2 * processes - 1 if processes > 2 else processes,
        )
        for_their_size = min(math.ceil(self.stops / self.partition_size), routes // 4)
        return max(for_their_size, min(for_the_pool, worthwhile), 1)

    def useful(self, processes: float) -> float:
        """How many of these the job can use in lockstep."""
        one_each = SETTINGS.fewest_lockstep_rounds * SETTINGS.slice_seconds_per_process
        return min(processes, max((self.method.time_limit or math.inf) / one_each, 2))

    def lockstep_partitions(self, routes: int, processes: float) -> int:
        """How many the job wants in lockstep, once everyone is served; 0 if it is not for that."""
        method, travel, (most, most_stops) = self.method, self.problem.travel, SETTINGS.most_in_lockstep
        is_usual = (method.policy, method.mode, method.iterations) == ("nearby", "corc", None)
        # A process keeps OSRM's answers, which are of use only while it stays in one region.
        if (
            not is_usual
            or self.tiny
            or self.stops > most_stops
            or (isinstance(travel, RoadTravel) and travel.roads.osrm)
        ):
            return 0
        if self.for_fewest_vehicles or self.partitions(routes, math.ceil(processes)) > most:
            return 0
        stops, fewest = SETTINGS.least_half
        useful = max(round(self.useful(processes)), 1)
        for_their_size = min(math.ceil(self.stops / self.partition_size), routes // 4)
        # In whole turns, so that no process is idle during the last.
        turns = math.ceil(for_their_size / useful)
        return method.partitions or max(
            min(useful * turns, self.stops // stops, routes // fewest, most), for_their_size, 1
        )

    def slice_seconds(self, holding: Holding, processes: float, round_trip: float, cooling_share: float) -> float:
        profile, size = self.profile, holding.size_in_play * self.stops / max(self.customers, 1)
        matrix_time = size**2 * self._matrix.seconds_per_entry if self.problem.travel.tabled else 0
        seconds = max(size * profile.slice_seconds, SETTINGS.usual_short_slice)
        if self.method.time_limit is not None:
            own_time = self.method.time_limit * min(processes * size / self.stops, 1)
            if not self.problem.constrained and self.method.solver == "sisr" and not len(holding.unserved):
                seconds = min(
                    max(seconds, cooling_share * own_time / SETTINGS.rounds), SETTINGS.long_cooling_factor * seconds
                )
            is_alone = processes <= 1 and self.stops <= SETTINGS.small_stops
            seconds = min(seconds, own_time / (SETTINGS.rounds_alone if is_alone else SETTINGS.rounds))
            if self._matrix is SETTINGS.sent_matrix:
                affordable = cooling_share * own_time / SETTINGS.rounds_with_a_matrix
                seconds = max(seconds, min(SETTINGS.matrix_slice_factor * matrix_time, affordable))
        longest = SETTINGS.longest_slice * max(processes / SETTINGS.large_pool, 1)
        wanted = min(max(seconds, processes * SETTINGS.slice_seconds_per_process), longest)
        setting_up = max(size * profile.least_slice_seconds, matrix_time)
        return max(
            wanted,
            min(setting_up, SETTINGS.longest_slice_for_setup),
            round_trip * SETTINGS.round_trips_per_slice,
            SETTINGS.shortest_slice,
        )

    def whole_search_seconds(self, holding: Holding) -> float:
        return max(holding.size**2 * self.profile.tiny_seconds, 1)

    def slice_iterations(self, holding: Holding) -> int:
        """0 where slices go by the clock."""
        if not (holding.size and holding.vehicle_count):
            return 1
        if self.open_ended:
            pairs = SETTINGS.open_ended_iterations[self.problem.constrained]
            return max(holding.size**2 * pairs, SETTINGS.least_open_ended_iterations)
        if self.tiny:
            return max(round(max(holding.size, 15) ** 2 * self.profile.tiny_iterations), 200)
        if self.method.iterations is None:
            return 0
        usual = max(holding.size, SETTINGS.large_stops) * self.profile.slice_iterations
        return math.ceil(min(usual, self.method.iterations / 10 * holding.size / self.problem.customers))

    def seconds_per_customer(self, processes: float) -> float:
        if self.method.iterations is not None:
            return self.method.iterations / self.profile.iterations_per_second / self.stops
        return (self.method.time_limit or 0) * processes / self.stops
