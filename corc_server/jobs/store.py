"""Jobs on disk, in SQLite. Requests, statuses and plans are kept as the protobuf bytes that the API defines."""

import asyncio
import sqlite3
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple, TypeVar

from filelock import FileLock, Timeout

from corc_core.database import Database, StoreError, restrict_permissions

Result = TypeVar("Result")

# Entry n takes a database from schema version n to n + 1. Add to the end; never change one that is released.
MIGRATIONS = [
    """
    CREATE TABLE jobs (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        request_id TEXT NOT NULL,
        digest TEXT NOT NULL,
        status BLOB NOT NULL
    );
    CREATE TABLE request_pieces (
        job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
        position INTEGER NOT NULL,
        piece BLOB NOT NULL,
        PRIMARY KEY (job, position)
    );
    CREATE TABLE plans (job TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE, plan BLOB NOT NULL);
    """,
    # Jobs that had already ended count from now. From this version on, a job may have an owner and rules.
    """
    ALTER TABLE jobs ADD COLUMN ended_at REAL;
    UPDATE jobs SET ended_at = CAST(strftime('%s', 'now') AS REAL);
    """,
    # corc_server/dispatches/store.py reads and writes these.
    """
    CREATE TABLE dispatches (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        summary BLOB NOT NULL,
        request_id TEXT NOT NULL,
        digest TEXT NOT NULL,
        edit_revision INTEGER NOT NULL,
        map_key TEXT NOT NULL,
        ends_at REAL NOT NULL
    );
    CREATE TABLE dispatch_parts (
        dispatch TEXT NOT NULL REFERENCES dispatches (id) ON DELETE CASCADE,
        kind TEXT NOT NULL,
        position INTEGER NOT NULL,
        piece BLOB NOT NULL,
        PRIMARY KEY (dispatch, kind, position)
    );
    CREATE TABLE dispatch_log (
        dispatch TEXT NOT NULL REFERENCES dispatches (id) ON DELETE CASCADE,
        revision INTEGER NOT NULL,
        kind TEXT NOT NULL,
        key TEXT,
        sequence INTEGER,
        vehicle TEXT,
        entry BLOB NOT NULL,
        PRIMARY KEY (dispatch, revision)
    );
    CREATE UNIQUE INDEX dispatch_log_keys ON dispatch_log (dispatch, kind, key);
    CREATE INDEX dispatch_log_sequences ON dispatch_log (dispatch, sequence);
    CREATE INDEX dispatch_log_vehicles ON dispatch_log (dispatch, vehicle);
    CREATE TABLE dispatch_tracks (
        dispatch TEXT NOT NULL REFERENCES dispatches (id) ON DELETE CASCADE,
        vehicle TEXT NOT NULL,
        tracks TEXT NOT NULL,
        PRIMARY KEY (dispatch, vehicle)
    );
    """,
    # corc_server/dispatches/day_store.py reads and writes these.
    """
    CREATE TABLE days (
        dispatch TEXT PRIMARY KEY REFERENCES dispatches (id) ON DELETE CASCADE,
        revision_number INTEGER NOT NULL,
        listing BLOB NOT NULL,
        saved_plan_revision INTEGER NOT NULL
    );
    CREATE TABLE day_revisions (
        dispatch TEXT NOT NULL REFERENCES dispatches (id) ON DELETE CASCADE,
        number INTEGER NOT NULL,
        content BLOB NOT NULL,
        PRIMARY KEY (dispatch, number)
    );
    CREATE TABLE day_documents (
        dispatch TEXT NOT NULL REFERENCES dispatches (id) ON DELETE CASCADE,
        key TEXT NOT NULL,
        content BLOB NOT NULL,
        PRIMARY KEY (dispatch, key)
    );
    CREATE TABLE day_jobs (
        dispatch TEXT NOT NULL REFERENCES dispatches (id) ON DELETE CASCADE,
        job TEXT NOT NULL,
        PRIMARY KEY (dispatch, job)
    );
    CREATE TABLE team_settings (team TEXT NOT NULL, key TEXT NOT NULL, content BLOB NOT NULL, PRIMARY KEY (team, key));
    """,
]


class StoredJob(NamedTuple):
    """A job without its request and plan."""

    id: str
    request_id: str
    digest: str
    status: bytes
    ended_at: float | None = None  # seconds since 1970


class Store:
    """One thread does all the work, so writes happen in the order in which they were asked for."""

    def __init__(self, directory: Path | None) -> None:
        """With no directory, nothing outlives the process."""
        self.durable = directory is not None
        self._where = directory or "memory"
        self._thread = ThreadPoolExecutor(1, "store")
        self._lock = None if directory is None else FileLock(directory / "server.lock", thread_local=False)
        try:
            if directory is not None and self._lock is not None:
                directory.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._lock.acquire(timeout=0)
                (directory / "maps").mkdir(0o700, exist_ok=True)
                restrict_permissions(directory / "maps")
        except Timeout:
            raise StoreError(f"another server is using {directory}; give this one its own --state-dir") from None
        except OSError as error:
            raise StoreError(f"cannot open the state folder {directory}: {error}") from None
        path, reserve_path = (directory / "jobs.sqlite", directory / "reserve") if directory else (None, None)
        self._database = Database(path, MIGRATIONS, reserve_path)
        self._db = self._database.connection

    def close(self) -> None:
        self._thread.shutdown()
        self._database.close()
        if self._lock:
            self._lock.release()

    async def jobs(self) -> list[StoredJob]:
        query = "SELECT id, request_id, digest, status, ended_at FROM jobs ORDER BY number"
        return await self._do(lambda: [StoredJob(*row) for row in self._db.execute(query)])

    async def add(self, job: StoredJob, pieces: Iterable[bytes]) -> None:
        def insert() -> None:
            self._db.execute("INSERT INTO jobs (id, request_id, digest, status, ended_at) VALUES (?, ?, ?, ?, ?)", job)
            rows = ((job.id, position, piece) for position, piece in enumerate(pieces))
            self._db.executemany("INSERT INTO request_pieces VALUES (?, ?, ?)", rows)

        await self._write(insert)

    async def save(self, job_id: str, status: bytes, plan: bytes | None, ended_at: float | None = None) -> None:
        """Does nothing for a job that has been deleted."""

        def update() -> None:
            query = "UPDATE jobs SET status = ?, ended_at = ? WHERE id = ?"
            if self._db.execute(query, (status, ended_at, job_id)).rowcount and plan is not None:
                self._db.execute("INSERT OR REPLACE INTO plans VALUES (?, ?)", (job_id, plan))

        await self._write(update)

    async def request_pieces(self, job_id: str) -> list[bytes]:
        query = "SELECT piece FROM request_pieces WHERE job = ? ORDER BY position"
        return await self._do(lambda: [piece for (piece,) in self._db.execute(query, (job_id,))])

    async def plan(self, job_id: str) -> bytes | None:
        row = await self._do(lambda: self._db.execute("SELECT plan FROM plans WHERE job = ?", (job_id,)).fetchone())
        return row[0] if row else None

    async def delete(self, job_id: str) -> None:
        await self.delete_rows("DELETE FROM jobs WHERE id = ?", job_id)

    async def delete_rows(self, statement: str, *parameters: object) -> None:
        """Erases the rows of a DELETE `statement` and returns their space to the disk, even a full one."""
        await self._do(lambda: self._database.delete_rows(statement, parameters))

    async def run_transaction(
        self, work: Callable[[sqlite3.Connection], Result], *, checkpoint: bool = False
    ) -> Result:
        """For the tables of other modules. With `checkpoint`, the write-ahead log is emptied afterwards."""
        return await (self._write if checkpoint else self._do)(lambda: work(self._db))

    async def checkpoint(self) -> None:
        """Complete a checkpoint that a backup or a full disk prevented."""
        await self._do(self._database.checkpoint)

    async def _write(self, work: Callable[[], Result]) -> Result:
        try:
            return await self._do(work)
        finally:
            self._thread.submit(self._database.checkpoint)

    async def _do(self, work: Callable[[], Result]) -> Result:
        def transaction() -> Result:
            try:
                with self._db:
                    return work()
            except sqlite3.Error as error:
                cause = "the disk is full" if error.sqlite_errorcode == sqlite3.SQLITE_FULL else error
                raise StoreError(f"the server cannot store jobs in {self._where}: {cause}") from None

        return await asyncio.get_running_loop().run_in_executor(self._thread, transaction)
