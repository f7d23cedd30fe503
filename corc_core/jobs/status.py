"""What the server says about its jobs and workers."""

from dataclasses import dataclass, field
from enum import StrEnum

from corc_core.jobs.plan import Operations


class JobState(StrEnum):
    """Where a job is on its way."""

    WAITING = "waiting"
    PARTITIONING = "partitioning"
    RUNNING = "running"
    FINISHED = "finished"
    CANCELLED = "cancelled"
    FAILED = "failed"

    @property
    def ended(self) -> bool:
        return self in (JobState.FINISHED, JobState.CANCELLED, JobState.FAILED)


@dataclass(frozen=True)
class JobStatus:
    """A job and its best plan, in figures."""

    job_id: str
    name: str
    state: JobState
    customers: int
    unserved: int
    message: str = ""
    seconds: float = 0.0
    time_limit: float | None = None
    seconds_to_full: float | None = None
    missed_demand_percent: float = 100.0
    distance: float = 0.0
    cost: float = 0.0
    vehicles_used: int = 0
    operations: Operations = field(default_factory=Operations)
    partitions: int = 0
    iterations: int = 0
    solver_busy_percent: float = 0.0
    notes: tuple[str, ...] = ()
    submitted_at: float = 0.0
    owner: str = ""
    temporary: bool = False


@dataclass(frozen=True)
class WorkerStatus:
    """A connected worker, in figures."""

    name: str
    processes: int
    busy_processes: int
    partitions: int
    slices: int
    busy_seconds: float
    connected_seconds: float


@dataclass(frozen=True)
class PartitionStatus:
    """A part of a running job. Its `version` rises with each trade, and it lies around `x` and `y` of the layout."""

    id: int
    version: int
    busy: bool
    customers: int
    unserved: int
    vehicles: int
    x: float
    y: float
