"""An SQLite file that is private, durable, complete without its log, and able to delete on a full disk."""

import contextlib
import math
import os
import shutil
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path

from corc_core.errors import CorcError, InputError

PRAGMAS = (
    "synchronous = EXTRA",  # No power cut undoes a commit.
    "auto_vacuum = INCREMENTAL",
    "secure_delete = ON",
    "foreign_keys = ON",
    "journal_mode = WAL",  # A backup can read during writes.
)
BUSY_MILLISECONDS = 30_000
# A deletion needs space in the write-ahead log. This is enough for the largest job.
RESERVE_BYTES = 16 << 20
PAGES_FREED_AT_ONCE = 1024
DAY_SECONDS = 86_400


class StoreError(CorcError):
    """The state directory cannot be read or written."""


class Database:
    """Not thread-safe: the caller serializes access, and commits with `with database.connection`."""

    def __init__(self, path: Path | None, migrations: Sequence[str], reserve_path: Path | None) -> None:
        """`migrations[n]` takes the schema from version n to n + 1. With no `path`, the database is in memory.

        The file at `reserve_path` holds disk space, which is released for a deletion.
        """
        self._reserve_path = reserve_path
        try:
            if path:
                _create_private_file(path)
            with self._release_reserve():
                self.connection = sqlite3.connect(path or ":memory:", check_same_thread=False)
                self._migrate(path, migrations)
        except (OSError, sqlite3.Error) as error:
            raise StoreError(f"cannot open the state folder {path and path.parent}: {error}") from None

    def close(self) -> None:
        self.checkpoint()
        self.connection.close()

    def checkpoint(self) -> None:
        """Move the write-ahead log into the database file, and truncate it.

        While a backup reads or the disk is full, the log keeps its content until a later call.
        """
        self.connection.execute("PRAGMA busy_timeout = 0")
        with contextlib.suppress(sqlite3.OperationalError):
            self.connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        self.connection.execute(f"PRAGMA busy_timeout = {BUSY_MILLISECONDS}")

    def delete_rows(self, statement: str, parameters: Sequence[object]) -> None:
        """Commit a DELETE `statement`, erase its rows from the file and the log, and return their space to the disk."""
        with self._release_reserve():
            self.checkpoint()
            try:
                with self.connection:
                    self.connection.execute(statement, parameters)
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                    raise
                self._delete_without_overwriting(statement, parameters)
            self._truncate_free_pages()

    def _delete_without_overwriting(self, statement: str, parameters: Sequence[object]) -> None:
        """For when the log has no space for a zeroed copy of each freed page. Truncation then removes those pages."""
        self.checkpoint()
        self.connection.execute("PRAGMA secure_delete = FAST")
        try:
            with self.connection:
                self.connection.execute(statement, parameters)
        finally:
            self.connection.execute("PRAGMA secure_delete = ON")

    def _truncate_free_pages(self) -> None:
        for _ in range(0, self._read_pragma("freelist_count"), PAGES_FREED_AT_ONCE):
            self.checkpoint()
            self.connection.executescript(f"PRAGMA incremental_vacuum({PAGES_FREED_AT_ONCE})")
        self.checkpoint()

    def _read_pragma(self, name: str) -> int:
        return self.connection.execute(f"PRAGMA {name}").fetchone()[0]

    def _migrate(self, path: Path | None, migrations: Sequence[str]) -> None:
        version = self._read_pragma("user_version")
        if version > len(migrations):
            raise StoreError(f"{path} has schema version {version}, from a newer CoRC; upgrade this one")
        self.connection.executescript("".join(f"PRAGMA {pragma};" for pragma in PRAGMAS))
        for number, script in enumerate(migrations[version:], version + 1):
            self.connection.executescript(f"BEGIN; {script}; PRAGMA user_version = {number}; COMMIT")
        with contextlib.suppress(sqlite3.OperationalError):  # On a full disk, the next start tries again.
            if not self._read_pragma("auto_vacuum"):  # An existing file changes this mode only when it is rebuilt.
                self.connection.execute("VACUUM")
            self._truncate_free_pages()
        self.checkpoint()

    @contextlib.contextmanager
    def _release_reserve(self) -> Iterator[None]:
        previous_size = 0
        with contextlib.suppress(OSError):
            if self._reserve_path:
                previous_size = self._reserve_path.stat().st_size
                self._reserve_path.unlink()
        try:
            yield
        finally:
            if self._reserve_path:
                _allocate_reserve(self._reserve_path, previous_size)


def convert_keep_days(keep_days: float | None) -> float:
    """The value of --keep in seconds, which is infinite if it is not given."""
    if keep_days is not None and not keep_days > 0:
        raise InputError(f"--keep takes a number of days above 0, such as 30 or 0.5, not {keep_days:g}")
    return (keep_days or math.inf) * DAY_SECONDS


def restrict_permissions(path: Path) -> None:
    """To the file's owner."""
    status = path.stat()
    if status.st_mode & 0o007 or status.st_uid == os.getuid():
        path.chmod(status.st_mode & 0o700)


def _create_private_file(path: Path) -> None:
    """The directory may exist and be world-readable. SQLite gives its other files the database's mode."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.touch(0o600)
    for existing_path in path.parent.glob(f"{path.name}*"):
        restrict_permissions(existing_path)


def _allocate_reserve(path: Path, previous_size: int) -> None:
    """On a nearly full disk it grows to only half of the free space, so that small writes still succeed."""
    with contextlib.suppress(OSError), path.open("wb") as file:
        free_bytes = shutil.disk_usage(path.parent).free
        size = min(RESERVE_BYTES, free_bytes, max(previous_size, free_bytes // 2))
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(file.fileno(), 0, size)
        else:
            file.write(bytes(size))
