"""What passes between the server and its workers, as plain data. protos/corc/v1/workers.proto explains each field."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from corc_core.arrays import Ints
from corc_core.evaluation.phi import Phi
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.travel.roads.travel import RoadTravel

PROTOCOL_VERSION = 4
HEARTBEAT_SECONDS = 1.0
# Either side gives up on a stream that has been silent for this long.
SILENCE_SECONDS = 8.0
# A rate limit of one request a second spreads a partition's table over minutes. Each request has its own time-out.
OSRM_SECONDS = 900.0


class Operation(IntEnum):
    """What two partitions can do together."""

    CUSTOMER_TRANSFER = 1
    VEHICLE_TRANSFER = 2
    MERGE = 3
    ROUTE_EXCHANGE = 4


class Cut(IntEnum):
    """How a route exchange divides the pooled routes."""

    STRAIGHT = 0
    AROUND_DEPOT = 1
    BY_ROOM = 2


class Advert(NamedTuple):
    """What everyone may know of a partition. With `wants_no_help`, those whom it leaves out are out for good."""

    partition: int
    version: int
    owner: int
    phi: Phi
    x: float = 0.0
    y: float = 0.0
    solved: bool = True
    reserved: bool = False
    wants_no_help: bool = False


@dataclass(frozen=True)
class Proposal:
    """An agent's wish for an operation, and the versions that it saw."""

    operation: Operation
    proposer: int
    giver: int
    giver_version: int
    taker: int
    taker_version: int
    must_fit: bool = False
    cut: Cut = Cut.STRAIGHT
    direction: float = 0.0
    by_priority: bool = False

    @property
    def partner(self) -> int:
        return self.taker if self.proposer == self.giver else self.giver


@dataclass(frozen=True, eq=False)
class Packing:
    """Distinct demands and capacities, rising, and how many there are of each."""

    demands: Ints
    demand_counts: Ints
    capacities: Ints
    capacity_counts: Ints

    @classmethod
    def of(cls, demands: Ints, capacities: Ints) -> "Packing":
        return cls(*np.unique(demands[demands > 0], return_counts=True), *np.unique(capacities, return_counts=True))


@dataclass(frozen=True)
class Budget:
    """What one slice may spend, and where in a cooling it lies."""

    seconds: float
    iterations: int = 0
    progress_from: float = 0.0
    progress_to: float = 1.0
    seconds_per_customer: float = 0.0
    repack_seconds: float = 0.0
    of_large_job: bool = False


@dataclass(frozen=True, eq=False)
class Slice:
    """One spell of solving one partition."""

    job_id: str
    lease: int
    partition: int
    version: int
    problem: Problem
    routes: Routes
    solver: str
    seed: int
    budget: Budget
    packing: Packing | None = None
    borders: dict[int, int] = field(default_factory=dict)
    eliminates: bool = False

    @property
    def longest_seconds(self) -> float:
        """How long it may rightly take."""
        waits = isinstance(travel := self.problem.travel, RoadTravel) and bool(travel.roads.osrm)
        return self.budget.seconds + self.budget.repack_seconds + OSRM_SECONDS * waits


@dataclass(frozen=True, eq=False)
class Report:
    """The routes that a slice ended with."""

    job_id: str
    lease: int
    version: int
    routes: Routes
    iterations: int = 0
    busy_seconds: float = 0.0
    servable_demand: int | None = None
    proposal: Proposal | None = None
