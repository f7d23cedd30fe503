"""Ctrl-C, SIGTERM and a hang-up end the search, and a second one ends it at once. None stops the saving of its plan."""

import math
import signal
import time

# One key press can arrive twice: from the terminal, and passed on by a wrapper such as `timeout`.
ECHO_SECONDS = 0.05
# After this long another signal gets through, in case the server has gone and there is nothing to save.
SAVING_SECONDS = 15.0


class Interrupts:
    """Turns the first two signals into `KeyboardInterrupt`."""

    def __init__(self) -> None:
        self._deaf_until, self._heard_one = -math.inf, False
        self.hung_up = False
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._interrupt)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # Under nohup, the search goes on.
            signal.signal(signal.SIGHUP, self._hang_up)

    def hold_off(self) -> None:
        """The search is over, and its plan is being saved."""
        self._deaf_until = time.monotonic() + SAVING_SECONDS

    def ignore(self) -> None:
        """For the way out: as Python shuts down it drops our handler, and a late signal would spoil the exit status."""
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.SIG_IGN)

    def _hang_up(self, number: int, frame: object) -> None:
        """A closing terminal sends several, and nobody is left to be impatient. So it only ever ends the search."""
        self.hung_up = True
        if self._deaf_until == -math.inf:
            self._interrupt(number, frame)

    def _interrupt(self, number: int, frame: object) -> None:
        if (now := time.monotonic()) >= self._deaf_until:
            self._deaf_until, self._heard_one = now + (SAVING_SECONDS if self._heard_one else ECHO_SECONDS), True
            raise KeyboardInterrupt
