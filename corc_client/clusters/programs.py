"""Starting and ending the private server and worker. It imports little, so that they can start before anything else."""

import atexit
import contextlib
import json
import os
import secrets
import signal
import subprocess
import sys
from collections.abc import Sequence

from corc_core.runtime.process import LARGE_STANDBY, SMALL_STANDBY

Program = subprocess.Popen[bytes]
EXIT_SECONDS = 3.0
# A smaller file holds a job that needs less to be loaded.
SMALL_FILE_BYTES = 8_000
_begun_early: list["Standby"] = []


def start_program(module: str, *arguments: str, token: str = "", stdout: int = subprocess.DEVNULL) -> Program:
    """The program ends when its standard input closes, so it cannot outlive this process, however that ends.

    It has a session of its own, so Ctrl-C reaches us alone and we can still fetch the plan. The token goes by the
    environment, which other users cannot read.
    """
    environment = {name: value for name, value in os.environ.items() if name != "CORC_TLS_CA"} | {"CORC_TOKEN": token}
    environment.setdefault("MALLOC_ARENA_MAX", "1")  # Or each thread keeps the memory that it has freed.
    command = [sys.executable, "-P", "-m", module, "--log-level=error", *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=stdout, env=environment, start_new_session=True)


def end_programs(*programs: Program) -> None:
    """Ask them all to end, and kill any that does not."""
    for program in programs:
        for pipe in filter(None, (program.stdin, program.stdout)):
            with contextlib.suppress(BrokenPipeError):
                pipe.close()
    for program in programs:
        with contextlib.suppress(subprocess.TimeoutExpired):
            program.wait(EXIT_SECONDS)
        program.kill()
        program.wait()


def ending(status: int) -> str:
    """How a program with this exit status ended."""
    if status == -signal.SIGKILL:
        return "was killed, perhaps for lack of memory"
    if status < 0:
        return f"ended on signal {-status} ({signal.strsignal(-status)})"
    return f"ended with status {status}" if status else "was stopped"


def give_arguments(program: Program, *arguments: str) -> Program:
    """To a program on standby. If it has died, whoever waits for it finds that out."""
    assert program.stdin
    with contextlib.suppress(BrokenPipeError):
        program.stdin.write(json.dumps(arguments).encode() + b"\n")
        program.stdin.flush()
    return program


class Standby:
    """A server and a worker that load their code, side by side, and then wait for their arguments."""

    def __init__(self, *, for_large_job: bool = True, with_worker: bool = True) -> None:
        self.token = token = secrets.token_urlsafe(32)
        flag = LARGE_STANDBY if for_large_job else SMALL_STANDBY
        self.worker = start_program("corc_worker", flag, token=token) if with_worker else None
        self.server = start_program("corc_server", flag, token=token, stdout=subprocess.PIPE)

    @classmethod
    def take(cls) -> "Standby":
        """The one that `begin_early` started, or else a new one."""
        return _begun_early.pop() if _begun_early else cls()


def begin_early(command_line: Sequence[str]) -> None:
    """If this looks like a private `corc solve`, start its programs now. A wrong guess only costs time."""
    elsewhere = any(word.startswith(("--connect", "--ray", "--help", "-h")) for word in command_line)
    sizes = [os.path.getsize(word) for word in command_line if os.path.isfile(word)]
    if sizes and command_line[0] == "solve" and not elsewhere and not os.environ.get("CORC_SERVER"):
        _begun_early.append(Standby(for_large_job=sizes[0] > SMALL_FILE_BYTES))
        atexit.register(drop_early_start)


def drop_early_start() -> None:
    """End what `begin_early` started, if nobody has taken it."""
    while _begun_early:
        standby = _begun_early.pop()
        for program in filter(None, (standby.worker, standby.server)):
            program.kill()
            end_programs(program)
