"""The worker's solver processes, each replaced when it dies or hangs."""

import asyncio
import contextlib
import logging
import pickle
import signal
import sys
from collections.abc import Sequence

from corc_core.errors import CorcError
from corc_core.protocol.messages import Report, Slice
from corc_worker.processes.forking import ForkedProcess
from corc_worker.processes.solver_main import CANCEL, LENGTH_BYTES, frame, pieces_of

log = logging.getLogger(__name__)
HUNG_SECONDS = 60.0
STARTS_TRIED = 3
# What reading from a process that has ended raises.
ENDED = (asyncio.IncompleteReadError, ConnectionError)
READ_BUFFER_BYTES = 1 << 22


class SolverFailedError(CorcError):
    pass


class SolverProcess:
    def __init__(self, forked: ForkedProcess | None = None) -> None:
        self.work: Slice | None = None
        self._process: asyncio.subprocess.Process | ForkedProcess | None = None
        self._forked = forked
        self._is_sending = self._is_cut_short = False

    async def start(self) -> None:
        """Does nothing if it is running."""
        for attempts_left in reversed(range(STARTS_TRIED)):
            if self._process and self._process.returncode is None:
                return
            self._process = await self._new_process()
            try:
                await self._read()
            except ENDED:
                cause = await self.kill()
                if not attempts_left:
                    raise SolverFailedError(f"a solver process cannot start: it {cause}") from None

    async def solve(self, work: Slice) -> Report:
        await self.start()
        self.work = work
        try:
            async with asyncio.timeout(work.longest_seconds + HUNG_SECONDS):
                await self._send(work)
                answer = await self._read()
        except TimeoutError:
            await self.kill()
            raise SolverFailedError("the solver process hung, and was killed") from None
        except ENDED:
            raise SolverFailedError(f"the solver process {await self.kill()}") from None
        finally:
            self.work = None
        if not isinstance(answer, Report):
            raise SolverFailedError(str(answer))
        return answer

    def cut_short(self) -> None:
        """The slice ends early, and still reports."""
        self._is_cut_short = True
        if not self._is_sending:
            self._write(CANCEL)

    async def kill(self) -> str:
        """Returns how it ended."""
        if self._process is None:
            return "never started"
        with contextlib.suppress(TimeoutError):
            if self._process.stdout and self._process.stdout.at_eof():
                await asyncio.wait_for(self._process.wait(), 1)
        if self._process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                self._process.kill()
        status = await self._process.wait()
        return f"was ended by {signal.Signals(-status).name}" if status < 0 else f"exited with status {status}"

    async def _new_process(self) -> asyncio.subprocess.Process | ForkedProcess:
        """A replacement is a new interpreter, since forking after gRPC has started is unsafe."""
        forked, self._forked = self._forked, None
        if forked:
            return await forked.connect(READ_BUFFER_BYTES)
        command, pipe = (sys.executable, "-P", "-m", "corc_worker.processes.solver_main"), asyncio.subprocess.PIPE
        return await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe, limit=READ_BUFFER_BYTES)

    async def _send(self, work: Slice) -> None:
        """Piece by piece, or a large matrix would keep the worker from its heartbeats."""
        assert self._process and self._process.stdin
        self._is_sending, self._is_cut_short = True, False
        try:
            for piece in pieces_of(work):
                self._process.stdin.write(piece)
                await self._process.stdin.drain()
        finally:
            self._is_sending = False
        if self._is_cut_short:
            self._write(CANCEL)

    def _write(self, message: object) -> None:
        assert self._process and self._process.stdin
        if not self._process.stdin.is_closing():
            self._process.stdin.write(frame(message))

    async def _read(self) -> object:
        assert self._process and self._process.stdout
        length = int.from_bytes(await self._process.stdout.readexactly(LENGTH_BYTES))
        return pickle.loads(await self._process.stdout.readexactly(length))


class SolverPool:
    def __init__(self, size: int, forked: Sequence[ForkedProcess] = ()) -> None:
        self.size = size
        self._processes = [*map(SolverProcess, forked), *(SolverProcess() for _ in range(size - len(forked)))]
        self._free: asyncio.Queue[SolverProcess] = asyncio.Queue()

    async def start(self) -> None:
        await asyncio.gather(*(process.start() for process in self._processes))
        for process in self._processes:
            self._free.put_nowait(process)

    async def solve(self, work: Slice) -> Report:
        """Do not cancel this: the process would answer the next slice with this one's report."""
        process = await self._free.get()
        try:
            return await process.solve(work)
        finally:
            self._free.put_nowait(process)

    def cut_short(self, job_id: str | None = None) -> None:
        for process in self._processes:
            if process.work and job_id in (None, process.work.job_id):
                process.cut_short()

    async def close(self) -> None:
        await asyncio.gather(*(process.kill() for process in self._processes))
