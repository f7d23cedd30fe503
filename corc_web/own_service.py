"""The server and the worker that corc-web starts for itself, and starts again if they end."""

import sys
import threading
from pathlib import Path
from subprocess import PIPE
from typing import Self

from corc_client.clusters.local import compile_solver, needs_compiling
from corc_client.clusters.programs import Program, end_programs, ending, start_program
from corc_core.errors import CorcError, ServiceError

LOOK_SECONDS = 1.0


class OwnService:
    def __init__(
        self, state_dir: Path, token: str, processes: int, client_tokens: Path | None, keep_days: float | None
    ) -> None:
        self.address, self._token, self._processes = "127.0.0.1:0", token, processes
        self._arguments = [f"--state-dir={state_dir}", *[f"--client-tokens-file={client_tokens}"] * bool(client_tokens)]
        self._arguments += [f"--keep={keep_days}"] if keep_days else []
        self._closing, self._worker = threading.Event(), list[Program]()

    def __enter__(self) -> Self:
        self._server = self._start_server()
        threading.Thread(target=self._keep_running, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        end_programs(*self._worker, self._server)

    def _start_server(self) -> Program:
        arguments = (f"--listen={self.address}", "--with-parent", *self._arguments)
        server = start_program("corc_server", *arguments, token=self._token, stdout=PIPE)
        assert server.stdout
        if not (line := server.stdout.readline().decode()):
            raise ServiceError("its server did not start")
        self.address = line.split()[-1]
        return server

    def _keep_running(self) -> None:
        while not self._closing.is_set():
            try:
                if self._server.poll() is not None:
                    print(f"The server {ending(self._server.returncode)}; starting it again.", file=sys.stderr)
                    end_programs(self._server)
                    self._server = self._start_server()
                if not self._worker or self._worker[0].poll() is not None:
                    self._start_worker()
            except CorcError as error:
                print(f"Error: {error}", file=sys.stderr)
            self._closing.wait(LOOK_SECONDS)

    def _start_worker(self) -> None:
        end_programs(*self._worker)
        if needs_compiling():
            print("Compiling the solver. This happens once; plans wait for it.", file=sys.stderr)
            compile_solver()
        arguments = (f"--connect={self.address}", f"--processes={self._processes}", "--private")
        self._worker = [start_program("corc_worker", *arguments, token=self._token)]
