"""A job's clock, which stops while the job has no workers."""

from collections.abc import Callable


class Stopwatch:
    """Counts the seconds of `now` while it runs."""

    def __init__(self, seconds: float, now: Callable[[], float]) -> None:
        self._counted, self._now = seconds, now
        self._since: float | None = None

    @property
    def seconds(self) -> float:
        """Counted so far."""
        return self._counted + (0 if self._since is None else self._now() - self._since)

    def run(self, running: bool) -> None:
        """Start or stop counting."""
        if running != (self._since is not None):
            self._counted, self._since = self.seconds, self._now() if running else None

    def add(self, seconds: float) -> None:
        """Count time that passed while it stood still."""
        self._counted += seconds
