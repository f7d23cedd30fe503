"""A file being read: its bytes, unpacked and within limits, and messages that name it."""

import gzip
import io
import os
import stat
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from typing import IO, Any, cast

from corc_client.inputs.files.faults import Faults
from corc_client.inputs.files.options import FilePath, ReadOptions
from corc_client.inputs.questions import QuestionError
from corc_core.errors import Fault, FaultKind, InputError, LimitError, Message, StopError

MAX_TABLE_BYTES = 2**30
MAX_MATRIX_BYTES = 2**33
# Real data packs about tenfold. A file that unpacks to more than both of these would only exhaust memory.
MAX_EXPANSION = 200
HARMLESS_BYTES = 2**26
HEAD_BYTES = 2**21


class Source:
    """`data` stands in for the file's content. The path `-` is standard input."""

    def __init__(self, path: FilePath, options: ReadOptions, data: bytes | None = None) -> None:
        self.path, self.options, self.data = os.fspath(path), options, data
        self.faults: Faults | None = None
        self.parsed_workbook: Any = None  # A cache for `Workbook`, which copies of this source share.
        if self.path == "-" and data is None:
            self.path, self.data = "stdin", _standard_input()

    @property
    def name(self) -> str:
        """The file's name in lower case, less `.gz`."""
        return os.path.basename(self.path).lower().removesuffix(".gz")

    @property
    def stem(self) -> str:
        return os.path.splitext(os.path.basename(self.path).removesuffix(".gz"))[0]

    @cached_property
    def head(self) -> bytes:
        """Enough of the start to tell the format by."""
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    @property
    def is_workbook(self) -> bool:
        return self.head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))

    @property
    def is_sheet(self) -> bool:
        """Whether it has rows, not lines."""
        return self.is_workbook

    def error(self, cause: str, line: int | None = None, kind: FaultKind = "file") -> InputError:
        return InputError.of([self._located(cause, line, kind)])

    def over_limit(self, cause: str, line: int | None = None) -> LimitError:
        return LimitError.of([self._located(cause, line, "limit")])

    def warn(self, cause: str, line: int | None = None) -> None:
        self.options.report(self._located(cause, line).text)

    def describe(self, reading: str) -> None:
        """Say how the file was understood."""
        if self.options.describe:
            self.options.describe(Message.of(f"{os.path.basename(self.path)}: {reading}"))

    def fault(self, cause: str, line: int | None = None, column: str = "", kind: FaultKind = "value") -> None:
        """Raise at once, or under `gathering` go on and raise at its end."""
        if self.faults is None:
            raise InputError.of([self._located(cause, line, kind, column)])
        self.faults.add(self._located(cause, line, kind, column))

    @contextmanager
    def gathering(self, faults: Faults) -> Iterator[None]:
        """Faults go to `faults`, with any error that ends the reading. The caller raises them."""
        outer, self.faults = self.faults, faults
        try:
            yield
        except (LimitError, QuestionError):
            raise
        except InputError as error:
            for fault in error.faults or [Fault(str(error))]:
                faults.add(fault)
        finally:
            self.faults = outer

    def unmodelled(self, what: str, line: int | None, name: str = "") -> None:
        """Refuse a constraint, unless the user goes on without it. `name` is its column or keyword."""
        if self.options.ignored.covers(name) or self.options.ignore_constraints:
            self.warn(f"going on without {what}", line)
        else:
            remedy = f"`ignore {argument(name)}`" if name else "`ignore_constraints`"
            self.fault(f"CoRC does not model {what}; to plan regardless, pass {remedy}", line, kind="unsupported")

    def goes_without(self, rule: str, name: str, line: int | None = None) -> bool:
        """Whether `ignore` or `ignore_constraints` drops a rule that CoRC models; if so, it warns."""
        dropped = self.options.ignored.covers(name, rule=rule) or self.options.ignore_constraints
        if dropped:
            self.warn(f"going on without {rule} ({name})", line)
        return dropped

    @contextmanager
    def blamed(self, line: int | None = None, line_of: Callable[[str], int | None] | None = None) -> Iterator[None]:
        """Adds the file and line to the model's own complaints. `line_of` knows that of a stop's id."""
        try:
            yield
        except StopError as error:
            lines = sorted(set(filter(None, map(line_of, error.stops)))) if line_of else []
            also = f"; see also line {', '.join(map(str, lines[1:]))}" * bool(lines[1:])
            raise self.error(f"{error}{also}", next(iter(lines), line), "value") from None
        except InputError as error:
            kind: FaultKind = "limit" if isinstance(error, LimitError) else "value"
            raise type(error).of(error.faults or [self._located(str(error), line, kind)]) from None

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        if "\0" in self.path:
            raise InputError(f"{self.path!r} is not a file name")
        try:
            mode = stat.S_IFREG if self.data is not None else os.stat(self.path).st_mode
            if stat.S_ISFIFO(mode):
                self.data = _piped(self.path)
            elif not stat.S_ISREG(mode):
                raise self.error("this is a folder, not a file" if stat.S_ISDIR(mode) else "this is not a regular file")
            with open(self.path, "rb") if self.data is None else io.BufferedReader(io.BytesIO(self.data)) as stream:
                packed = stream.peek(2).startswith(b"\x1f\x8b")
                yield cast(IO[bytes], gzip.GzipFile(fileobj=stream)) if packed else stream
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise self.error(f"the gzip data is damaged or cut off ({error})") from None
        except OSError as error:
            raise self.error(f"cannot be read: {error.strerror or error}") from None
        except MemoryError:
            raise self.over_limit("there is not enough memory to read this file") from None

    def read(self, limit: int = MAX_TABLE_BYTES) -> bytes:
        self.check_size(limit)
        with self.open() as stream:
            return stream.read()

    def check_size(self, limit: int) -> None:
        with self.open() as stream:
            stored = size = os.path.getsize(self.path) if self.data is None else len(self.data)
            if not isinstance(stream, io.BufferedReader):
                # The size that gzip records wraps at 4 GiB, so count it, keeping nothing.
                size = 0
                while size <= limit and (chunk := stream.read(2**22)):
                    size += len(chunk)
                    self.check_expansion(stored, size)
        if size > limit:
            raise self.over_limit(f"the file is over the limit of {limit // 2**30} GiB")

    def check_expansion(self, stored: int, unpacked: int, harmless: int = HARMLESS_BYTES) -> None:
        if unpacked > max(harmless, MAX_EXPANSION * stored):
            raise self.over_limit(f"the file unpacks to over the limit of {MAX_EXPANSION} times its size")

    def _located(self, cause: str, line: int | None, kind: FaultKind = "file", column: str = "") -> Fault:
        return Fault(cause, kind, self.path, line, column, "row" if line and self.is_sheet else "line")


def _piped(file: int | str) -> bytes:
    with open(file, "rb", closefd=file != 0) as stream:
        if len(data := stream.read(MAX_TABLE_BYTES + 1)) > MAX_TABLE_BYTES:
            raise LimitError("the piped input is over the limit of 1 GiB; name a file instead")
    return data


@cache
def _standard_input() -> bytes:
    """It can be read only once, and a workbook may hold several tables."""
    return _piped(0)


def shown(text: str, width: int = 60) -> str:
    """A user's text, quoted, short and free of control characters."""
    return repr(text if len(text) <= width else text[:width] + "...").replace("`", "\\x60")


def argument(text: str) -> str:
    """A user's text as an option's value in a message."""
    return text if text.isprintable() and len(text) < 200 and "`" not in text else "HEADER"
