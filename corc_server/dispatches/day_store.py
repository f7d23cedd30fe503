"""The app's days in the server's database. The tables are in `corc_server.jobs.store.MIGRATIONS`."""

import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from corc_core.stubs import dispatches_pb2
from corc_server.dispatches.handle import StaleRevisionError
from corc_server.jobs.store import Store


class DayRow(NamedTuple):
    revision_number: int
    listing: bytes
    saved_plan_revision: int


class DayRows(NamedTuple):
    """What one change adds to a day."""

    first_number: int
    revisions: Sequence[bytes]
    documents: Mapping[str, bytes]
    listing: bytes
    job_ids: Sequence[str]

    def write(self, day_id: str, connection: sqlite3.Connection) -> None:
        """In the transaction that has written its dispatch. Raises `StaleRevisionError` unless these rows are next."""
        query = "SELECT summary, revision_number FROM dispatches LEFT JOIN days ON dispatch = id WHERE id = ?"
        summary, latest_number = connection.execute(query, (day_id,)).fetchone()
        if self.first_number != (latest_number or 0) + 1:
            raise StaleRevisionError("this day has been changed elsewhere")
        plan_revision = dispatches_pb2.DispatchSummary.FromString(summary).plan_revision
        row = DayRow(self.first_number + len(self.revisions) - 1, self.listing, plan_revision)
        connection.execute("REPLACE INTO days VALUES (?, ?, ?, ?)", (day_id, *row))
        revisions = ((day_id, *each) for each in enumerate(self.revisions, self.first_number))
        connection.executemany("INSERT INTO day_revisions VALUES (?, ?, ?)", revisions)
        documents = ((day_id, *each) for each in self.documents.items())
        connection.executemany("INSERT OR IGNORE INTO day_documents VALUES (?, ?, ?)", documents)
        connection.executemany("INSERT OR IGNORE INTO day_jobs VALUES (?, ?)", ((day_id, job) for job in self.job_ids))


class DayStore:
    def __init__(self, store: Store) -> None:
        self._store = store

    async def list_days(self) -> dict[str, DayRow]:
        return {day_id: DayRow(*row) for day_id, *row in await self._select("SELECT * FROM days")}

    async def find_day(self, day_id: str) -> DayRow | None:
        rows = await self._select("SELECT * FROM days WHERE dispatch = ?", day_id)
        return DayRow(*rows[0][1:]) if rows else None

    async def find_revision(self, day_id: str, number: int) -> bytes | None:
        rows = await self._select("SELECT content FROM day_revisions WHERE dispatch = ? AND number = ?", day_id, number)
        return rows[0][0] if rows else None

    async def find_document(self, day_id: str, key: str) -> bytes | None:
        rows = await self._select("SELECT content FROM day_documents WHERE dispatch = ? AND key = ?", day_id, key)
        return rows[0][0] if rows else None

    async def list_job_ids(self, day_id: str) -> list[str]:
        return [job_id for (job_id,) in await self._select("SELECT job FROM day_jobs WHERE dispatch = ?", day_id)]

    async def get_settings(self, team: str) -> dict[str, bytes]:
        return dict(await self._select("SELECT key, content FROM team_settings WHERE team = ?", team))

    async def put_settings(self, team: str, settings: Iterable[tuple[str, bytes]], *, only_missing: bool) -> None:
        statement = f"INSERT OR {'IGNORE' if only_missing else 'REPLACE'} INTO team_settings VALUES (?, ?, ?)"
        rows = [(team, *each) for each in settings]
        await self._store.run_transaction(lambda connection: connection.executemany(statement, rows), checkpoint=True)

    async def _select(self, query: str, *parameters: object) -> list[Any]:
        return await self._store.run_transaction(lambda connection: connection.execute(query, parameters).fetchall())
