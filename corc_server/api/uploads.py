"""Bounds the memory that jobs take while they arrive."""

import contextlib
from collections.abc import Callable, Iterator

from corc_core.errors import LimitError

MAX_JOB_BYTES = 2 << 30
# So much of a job is always let in, so that large uploads cannot shut out small ones.
SMALL_JOB_BYTES = 1 << 20


class Uploads:
    """Counts the bytes of all the jobs that are arriving."""

    def __init__(self, most_mib: int) -> None:
        self._most_mib, self._held = most_mib, 0

    @contextlib.contextmanager
    def one(self) -> Iterator[Callable[[int], None]]:
        """Gives a function that admits so many more bytes of one job, or raises `LimitError`."""
        own = 0

        def admit(size: int) -> None:
            nonlocal own
            own, self._held = own + size, self._held + size
            if own > MAX_JOB_BYTES:
                raise LimitError(f"the job is over the limit of {MAX_JOB_BYTES >> 30} GiB")
            if own > SMALL_JOB_BYTES and self._held > self._most_mib << 20:
                advice = "; try again later" if own <= self._most_mib << 20 else ""
                raise LimitError(f"the server takes {self._most_mib:,} MiB of uploads at a time{advice}")

        try:
            yield admit
        finally:
            self._held -= own
