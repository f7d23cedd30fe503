"""The first solver processes are copies of the worker, made before gRPC starts, so all share one loaded solver."""

import asyncio
import contextlib
import importlib
import os
import signal
import socket
import sys
import threading
import traceback

from corc_core.runtime.compile_cache import is_solver_compiled
from corc_core.runtime.process import loading, return_memory
from corc_worker.processes import solver_main

POLL_SECONDS = 0.002


class ForkedProcess:
    """As much of `asyncio.subprocess.Process` as the pool uses, once `connect` has been awaited."""

    stdin: asyncio.StreamWriter
    stdout: asyncio.StreamReader

    def __init__(self, pid: int, line: socket.socket) -> None:
        self.line, self._pid = line, pid
        self._status: int | None = None

    async def connect(self, limit: int) -> "ForkedProcess":
        """Give the running loop its end of the line."""
        self.stdout, self.stdin = await asyncio.open_unix_connection(sock=self.line, limit=limit)
        return self

    @property
    def returncode(self) -> int | None:
        """None while it runs."""
        if self._status is None and (ended := os.waitpid(self._pid, os.WNOHANG))[0]:
            self._status = os.waitstatus_to_exitcode(ended[1])
        return self._status

    def kill(self) -> None:
        """At once."""
        if self.returncode is None:
            os.kill(self._pid, signal.SIGKILL)

    async def wait(self) -> int:
        """For its exit status."""
        while (status := self.returncode) is None:
            await asyncio.sleep(POLL_SECONDS)
        self.stdin.close()
        return status


def preload(*, with_trees: bool = False) -> bool:
    """Load the solver here, if copies can be made. Compiling is left to a child: it would bloat this process."""
    if sys.platform != "linux" or not is_solver_compiled(rules=False):
        return False
    solver_main.load()
    if with_trees:
        with loading():
            importlib.import_module("scipy.spatial")
    return_memory()
    return threading.active_count() == 1


def fork_solvers(count: int) -> list[ForkedProcess]:
    """Call this before there is any thread or channel. Where it gives none, the pool starts new interpreters."""
    forked: list[ForkedProcess] = []
    with contextlib.suppress(OSError):
        for _ in range(count if preload() else 0):
            ours, theirs = socket.socketpair()
            if not (pid := os.fork()):
                _become_solver(theirs, [ours, *(earlier.line for earlier in forked)])
            theirs.close()
            forked.append(ForkedProcess(pid, ours))
    return forked


def _become_solver(line: socket.socket, workers_ends: list[socket.socket]) -> None:
    try:
        for end in workers_ends:
            end.close()  # Or no solver would notice that the worker has gone.
        for standard in (0, 1):
            os.dup2(line.fileno(), standard)
        solver_main.main()
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)
