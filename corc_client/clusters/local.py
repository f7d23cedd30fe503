"""A private server and its workers."""

import subprocess
from typing import Self

from corc_client.clusters.programs import (
    EXIT_SECONDS,
    Standby,
    drop_early_start,
    end_programs,
    ending,
    give_arguments,
    start_program,
)
from corc_client.connection.client import Client
from corc_core.errors import ServiceError
from corc_core.model.instance import Instance
from corc_core.model.rules import may_be_constrained
from corc_core.runtime.compile_cache import is_solver_compiled
from corc_core.travel.distances import FEWEST_APPROXIMATED

WORKER_RESTARTS = 3


def needs_rarer_kernels(instance: Instance) -> bool:
    """Those for rules, or for large tables. They are compiled together."""
    tabled = instance.matrix is not None or instance.roads is not None
    return may_be_constrained(instance.rules) or (tabled and instance.customers > FEWEST_APPROXIMATED)


def needs_compiling(*, rules: bool = True) -> bool:
    return not is_solver_compiled(rules=rules)


def compile_solver(*, rules: bool = True) -> None:
    drop_early_start()  # They found nothing to load.
    program = start_program("corc_worker", "--compile", "--private", *["--without-rules"] * (not rules))
    try:
        if program.wait():
            raise ServiceError("the solver could not be compiled")
    finally:
        end_programs(program)


class LocalCluster:
    """Starts at once and in the background, so that reading the instance can go on meanwhile."""

    def __init__(self, processes: int, host: str = "127.0.0.1", standby: Standby | None = None) -> None:
        standby = standby or Standby.take()
        self.processes, self.token, self.address = processes, standby.token, ""
        self._worker, self._restarts = standby.worker, 0
        self._server = give_arguments(standby.server, f"--listen={host}:0", f"--private={processes}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def is_sound(self) -> bool:
        return not self._restarts and all(each and each.poll() is None for each in (self._server, self._worker))

    def connect(self) -> Client:
        assert self._server.stdout
        if not self.address:
            if not (line := self._server.stdout.readline().decode()):
                raise ServiceError("the private server did not start")
            self.address = line.split()[-1]
            self.start_workers()
        return Client(self.address, token=self.token, tls_ca="", patience=0, direct=True)

    def start_workers(self) -> None:
        arguments = (f"--connect={self.address}", f"--processes={self.processes}", "--private")
        if self._worker and not self._restarts:
            give_arguments(self._worker, *arguments)
        else:
            self._worker = start_program("corc_worker", *arguments, token=self.token)

    def keep_workers_running(self) -> str:
        """Says what is wrong, once restarting them has stopped helping."""
        if self._worker and self._worker.poll() is not None:
            if self._restarts == WORKER_RESTARTS:
                return f"the private worker keeps ending: it {ending(self._worker.returncode)}"
            self._restarts += 1
            end_programs(self._worker)
            self.start_workers()
        return ""

    def server_fault(self) -> str:
        """Says how the server ended, if it has."""
        try:
            return f"the private server {ending(self._server.wait(EXIT_SECONDS))}"
        except subprocess.TimeoutExpired:
            return ""

    def close(self) -> None:
        end_programs(*filter(None, (self._worker, self._server)))
