"""A solver process. Solvers can hold the GIL or crash, so they live apart from the worker's stream.

It reads pickled slices on standard input, and writes a report, or the reason that there is none, for each.
"""

import importlib
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from functools import cache

import numpy as np

from corc_core.errors import RoadsError
from corc_core.protocol.messages import Slice
from corc_core.runtime.imports import defer_unused_numpy
from corc_core.runtime.process import loading

LENGTH_BYTES = 8
PIECE_BYTES = 1 << 20
READY, CANCEL = "ready", "cancel"


def frame(message: object) -> bytes:
    data = pickle.dumps(message, protocol=5)
    return len(data).to_bytes(LENGTH_BYTES) + data


def pieces_of(work: Slice) -> Iterator[bytes | memoryview]:
    """A frame, and then the slice's large tables, uncopied. No piece takes long to make or to write."""
    tables: list[memoryview] = []

    def is_in_frame(buffer: pickle.PickleBuffer) -> bool:
        if is_large := buffer.raw().nbytes > PIECE_BYTES:
            tables.append(buffer.raw())
        return not is_large

    data = pickle.dumps(work, protocol=5, buffer_callback=is_in_frame)
    yield frame((data, [table.nbytes for table in tables]))
    for table in tables:
        yield from (table[start : start + PIECE_BYTES] for start in range(0, table.nbytes, PIECE_BYTES))


def warm_up() -> None:
    from corc_core import construction
    from corc_worker.solvers import sisr

    construction.warm_up()
    sisr.warm_up()


@cache
def load() -> None:
    """All that a first slice needs."""
    with loading():
        defer_unused_numpy()
        warm_up()
        importlib.import_module("corc_worker.solvers.slices")


def main() -> None:
    # The worker decides when we stop, even if a signal goes to its whole process group.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not land among the answers.
    slices: queue.SimpleQueue[tuple[Slice, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(slices,), daemon=True).start()
    load()
    from corc_worker.solvers.slices import solve_slice

    answer: object = READY
    while True:
        try:
            answers.write(frame(answer))
            answers.flush()
        except BrokenPipeError:
            os._exit(0)
        try:
            answer = solve_slice(*slices.get())
        except RoadsError as error:
            answer = str(error)
        except Exception as error:
            traceback.print_exc()
            answer = f"the solver raised {error!r}"


def _read_slice(data: bytes, table_sizes: list[int]) -> Slice:
    tables = [np.empty(size, np.uint8).data for size in table_sizes]  # NumPy's huge pages are quicker to fill.
    if any(sys.stdin.buffer.readinto(table) < len(table) for table in tables):  # type: ignore[union-attr]
        raise EOFError
    return pickle.loads(data, buffers=tables)


def _listen(slices: "queue.SimpleQueue[tuple[Slice, threading.Event]]") -> None:
    """The pipe closes however the worker ends, and this process ends with it."""
    cancelled = threading.Event()
    try:
        while header := sys.stdin.buffer.read(LENGTH_BYTES):
            message = pickle.loads(sys.stdin.buffer.read(int.from_bytes(header)))
            if message == CANCEL:
                cancelled.set()
            else:
                cancelled = threading.Event()
                slices.put((_read_slice(*message), cancelled))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
