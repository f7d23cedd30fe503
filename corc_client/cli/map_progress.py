"""Shows a map being prepared, and times it, since that is no part of a job's time limit."""

import time
from typing import Self

import click

LINE_SECONDS = 3.0


class MapProgress:
    """Call it with each step. It says nothing for a map that was prepared before."""

    def __init__(self, *, quiet: bool) -> None:
        self.seconds = 0.0
        self._quiet = quiet
        self._began: float | None = None
        self._shown_at, self._shown = 0.0, ""

    def __call__(self, step: str) -> None:
        now, kind = time.monotonic(), step.partition(" (")[0]
        if self._began is None:
            self._began = now
            self._say("Preparing the map. This happens once for each map, and is outside the time limit.")
        if kind != self._shown or now - self._shown_at >= LINE_SECONDS:
            self._shown_at, self._shown = now, kind
            self._say(f"{now - self._began:7.1f} s  {step}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.seconds = 0.0 if self._began is None else time.monotonic() - self._began

    def _say(self, line: str) -> None:
        if not self._quiet:
            click.echo(line, err=True)
