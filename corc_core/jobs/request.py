"""A piece of work as a client submits it, and the answer that it gets."""

from dataclasses import dataclass, field

from corc_core.arrays import Floats
from corc_core.errors import LimitError
from corc_core.jobs.plan import Explanation, Milestone, TimeNeeded
from corc_core.jobs.reason import Reason
from corc_core.model.instance import Instance
from corc_core.model.method import Method
from corc_core.model.routes import Routes
from corc_core.model.rules import check_solver

MAX_NOTES_BYTES = 64 << 10


@dataclass(frozen=True, eq=False)
class JobRequest:
    """An instance, how to solve it, and a plan to start from."""

    instance: Instance
    method: Method = field(default_factory=Method)
    initial: Routes | None = None
    request_id: str = ""
    seconds_spent: float | None = None
    attachment: bytes = b""  # stored with the job, and not read by the server
    notes: tuple[str, ...] = ()  # the first notes of its status
    temporary: bool = False  # whether the server deletes it once no client uses it

    def __post_init__(self) -> None:
        if (size := sum(len(note.encode()) + 1 for note in self.notes)) > MAX_NOTES_BYTES:
            raise LimitError(f"the job's notes take {size:,} bytes, over the limit of {MAX_NOTES_BYTES:,}")
        check_solver(self.instance.rules, self.method.resolved(self.instance.customers).solver)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A plan without its instance."""

    routes: Routes
    reasons: dict[int, Reason] = field(default_factory=dict)
    explanation: Explanation = field(default_factory=Explanation)
    history: tuple[Milestone, ...] = ()
    earliest_arrivals: dict[int, float] = field(default_factory=dict)
    legs: Floats | None = None  # on roads, as `driven_legs` gives them
    time_needed: dict[int, TimeNeeded] = field(default_factory=dict)
