"""Standard output and error may close at any moment, as a terminal or the far end of a pipe does."""

import contextlib
import errno
import io
import os
import sys
from typing import TYPE_CHECKING

import click

from corc_core.errors import CorcError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class _Forgiving(io.FileIO):
    failed = False

    def write(self, data: "ReadableBuffer", /) -> int:
        try:
            return super().write(data)
        except OSError:
            _Forgiving.failed = True
            return memoryview(data).nbytes


def outlive_stderr() -> None:
    """From here on, what cannot be shown there is dropped, and the command goes on to write its files."""
    if (original := sys.__stderr__) is None:
        sys.stderr = io.StringIO()
    elif sys.stderr is original:
        stream = io.BufferedWriter(_Forgiving(original.fileno(), "w", closefd=False))
        sys.stderr = io.TextIOWrapper(stream, original.encoding, "backslashreplace", line_buffering=True)


def show(text: str) -> bool:
    """On standard output. False if nobody is there to read it; CorcError if it is a file that cannot be written."""
    try:
        click.echo(text)
    except OSError as error:
        # Or Python would try again as it exits, and spoil the exit status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno not in (errno.EPIPE, errno.EIO, errno.ECONNRESET):
            raise CorcError(f"cannot write to standard output: {(error.strerror or str(error)).lower()}") from None
        return False
    return sys.stdout is not None


def insist(text: str) -> None:
    """On standard error or, if that has closed, on the terminal: Ctrl-C also ends a `tee` that follows."""
    click.echo(text, err=True)
    if _Forgiving.failed:
        with contextlib.suppress(OSError), open("/dev/tty", "w") as terminal:
            print(text, file=terminal)
