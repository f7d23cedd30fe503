"""When a piece of solving has to stop."""

import threading
import time
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Stopwatch:
    deadline: float
    cancelled: threading.Event = field(default_factory=threading.Event)

    @classmethod
    def running_for(cls, seconds: float) -> "Stopwatch":
        return cls(time.monotonic() + seconds)

    @property
    def left(self) -> float:
        return 0.0 if self.cancelled.is_set() else max(self.deadline - time.monotonic(), 0.0)

    def at_most(self, seconds: float) -> "Stopwatch":
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))
