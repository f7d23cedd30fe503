"""What the three programs have in common: starting, logging, and knowing when to stop."""

import contextlib
import gc
import importlib
import json
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NoReturn

from corc_core.errors import CorcError, InputError

# `corc` imports this module before it starts the other programs, so the slower imports wait until they are needed.
if TYPE_CHECKING:
    import asyncio

# This module is the first that a command imports.
STARTED_AT = time.monotonic()
LOG_LEVELS = ("debug", "info", "warning", "error")
ORPHAN_GRACE_SECONDS = 2.0
# As a last argument: load what a small or a large job needs, and then read more arguments as a line of JSON.
SMALL_STANDBY, LARGE_STANDBY = "--standby=small", "--standby=large"


def start_logging(level: str) -> None:
    import logging

    logging.basicConfig(format="%(asctime)s %(levelname)-7s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    for package in ("corc_server", "corc_worker"):
        logging.getLogger(package).setLevel(level.upper())


def stop_requests(*, with_parent: bool) -> "asyncio.Event":
    """Set by SIGTERM or SIGINT and, `with_parent`, by the end of the parent."""
    import asyncio

    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, stop.set)

    if with_parent:
        follow_parent(lambda: loop.call_soon_threadsafe(stop.set))
    return stop


def follow_parent(ask_to_stop: Callable[[], object] | None = None) -> None:
    """End this process when standard input closes: that notices even a parent that was killed outright."""

    def wait() -> None:
        while os.read(0, 4096):
            pass
        if ask_to_stop:
            with contextlib.suppress(RuntimeError):
                ask_to_stop()
            time.sleep(ORPHAN_GRACE_SECONDS)
        os._exit(0)

    threading.Thread(target=wait, daemon=True).start()


def run_command(module: str, name: str) -> None:
    """Run a module's click `command`, turning our errors into one message and an exit status."""
    quiet_libraries()
    try:
        with loading():
            program = importlib.import_module(module)
        arguments = sys.argv[1:]
        if hasattr(program, "preload") and arguments[-1:] in ([SMALL_STANDBY], [LARGE_STANDBY]):
            program.preload(for_large_job=arguments.pop() == LARGE_STANDBY)
            arguments += json.loads(sys.stdin.buffer.readline() or exit_now())
        program.command(arguments, prog_name=name)
    except CorcError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)


@contextlib.contextmanager
def loading() -> Iterator[None]:
    """Imports make many objects and no garbage, so collecting during them, or over them later, only costs time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def return_memory() -> None:
    """Give freed memory back to the system, where the C library would keep it."""
    import ctypes

    with contextlib.suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def exit_now() -> NoReturn:
    """End without waiting for threads: one may be deep in compiled code."""
    sys.stderr.flush()
    sys.stdout.flush()
    os._exit(0)


def quiet_libraries() -> None:
    """Call before importing NumPy or gRPC. One's idle threads would spin beside the solvers; the other is chatty."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
