"""What a server tells its clients about a dispatch, as plain data. dispatches.proto explains each field."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

from corc_core.dispatch.state import StopState, VehicleState
from corc_core.jobs.events import Event, Progress
from corc_core.jobs.plan import Change

# As `at`: the day has not begun, whatever the server's clock says.
BEFORE_DAY = -math.inf


@dataclass(frozen=True)
class DispatchSummary:
    """`instance_revision` and `plan_revision` are those at which each was last replaced, or 0 while there is none."""

    id: str
    name: str
    owner: str
    revision: int
    progress: Progress
    created_at: float
    updated_at: float
    event_count: int = 0
    instance_revision: int = 0
    plan_revision: int = 0


@dataclass(frozen=True)
class DispatchStatus(DispatchSummary):
    """The stops by id and the vehicles by name, at the time `at`, which is None if the day has not begun."""

    at: float | None = None
    stops: dict[str, StopState] = field(default_factory=dict)
    vehicles: dict[str, VehicleState] = field(default_factory=dict)


class LogEntryKind(StrEnum):
    EVENT = "event"
    REPLANNED = "replanned"
    ACCEPTED = "accepted"
    UPDATED = "updated"


@dataclass(frozen=True)
class LogEntry:
    """What took a dispatch to `revision`: an `event`, or else a change to its plan with each vehicle's `changes`."""

    revision: int
    kind: LogEntryKind
    event: Event | None = None
    changes: list[Change] = field(default_factory=list)
