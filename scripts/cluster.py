"""A server and workers on loopback, started as a user would start them, for tests and trials."""

import contextlib
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Self, TypeVar

import corc

Value = TypeVar("Value")


def environment(**extra: str) -> dict[str, str]:
    ours = ("CORC_SERVER", "CORC_TOKEN", "CORC_TLS_CA")
    return {name: value for name, value in os.environ.items() if name not in ours} | extra


def command(module: str, *arguments: object) -> list[str]:
    return [sys.executable, "-m", module, *map(str, arguments)]


def wait_until(condition: Callable[[], Value], seconds: float = 60) -> Value:
    """The deadline only keeps a broken run from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError("the condition never came true")
        time.sleep(0.05)
    return value


class Cluster:
    def __init__(self, folder: Path, *server_arguments: object, **env: str) -> None:
        self.folder, self.address = folder, "127.0.0.1:0"
        self.server: subprocess.Popen[bytes] | None = None
        self.workers: list[subprocess.Popen[bytes]] = []
        self._arguments, self._env = server_arguments, environment(**env)
        self._log = (folder / "log.txt").open("a")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in filter(None, [*self.workers, self.server]):
            process.kill()
            process.communicate()
        self._log.close()

    @property
    def log(self) -> str:
        return (self.folder / "log.txt").read_text()

    def stored_plans(self) -> dict[str, bytes]:
        """What would survive a crash, by job."""
        with contextlib.closing(sqlite3.connect(self.folder / "state" / "jobs.sqlite")) as database:
            return dict(database.execute("SELECT job, plan FROM plans"))

    def start_server(self, **popen: Any) -> Self:
        """After the first time, on the same port and with the same state."""
        arguments = command(
            "corc_server", "--listen", self.address, "--state-dir", self.folder / "state", *self._arguments
        )
        self.server = subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=self._log, env=self._env, **popen)
        assert self.server.stdout
        if not (line := self.server.stdout.readline().decode()):
            raise RuntimeError(f"the server did not start: {self.log}")
        self.address = line.split()[-1]
        return self

    def kill_server(self) -> None:
        assert self.server
        self.server.kill()
        self.server.communicate()

    def start_worker(self, *arguments: object, **env: str) -> "subprocess.Popen[bytes]":
        worker = command("corc_worker", "--connect", self.address, "--processes", 1, *arguments)
        self.workers.append(subprocess.Popen(worker, stderr=self._log, env=self._env | env))
        return self.workers[-1]

    def client(self, **options: Any) -> corc.Client:
        return corc.Client(self.address, **options)

    def wait_for_workers(self, count: int, **options: Any) -> None:
        with self.client(**options) as client:
            wait_until(lambda: len(client.workers()) == count)


@contextlib.contextmanager
def running_server(workers: int) -> Iterator[corc.Client]:
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder), "--insecure") as cluster:
        cluster.start_server()
        for _ in range(workers):
            cluster.start_worker()
        cluster.wait_for_workers(workers)
        with cluster.client() as client:
            yield client
