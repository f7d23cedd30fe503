"""Dispatches in the server's database. The tables are in `corc_server.jobs.store.MIGRATIONS`."""

import json
import sqlite3
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from corc_core.dispatch.log import Track
from corc_core.jobs.events import EventType
from corc_core.protocol.codecs.dispatches import decode_summary, encode_log_entry, encode_summary
from corc_core.protocol.dispatches import DispatchSummary, LogEntry
from corc_core.stubs import dispatches_pb2 as wire
from corc_server.jobs.store import Store

# A page of the log ends at this many entries, or with the first entry past this many bytes.
PAGE_ENTRY_COUNT, PAGE_BYTES = 1000, 1 << 20
# The `kind` of a row for a position. Any other row has its entry's `LogEntryKind`.
POSITION_KIND = "position"
# Further statements for the same transaction.
Statements = Callable[[sqlite3.Connection], object]


class Part(StrEnum):
    INSTANCE = "instance"
    RECORD = "record"
    ATTACHMENT = "attachment"
    # On roads: the plan of the job that the instance came from, with the legs that it drives.
    LEGS = "legs"


class Header(NamedTuple):
    """What the server keeps in memory for every dispatch.

    `edit_revision` is that of the last entry other than a position. `ends_at` is when a plan with dates ends, in
    seconds since 1970, or else 0.
    """

    summary: DispatchSummary
    request_id: str = ""
    digest: str = ""
    edit_revision: int = 1
    map_key: str = ""
    ends_at: float = 0.0


class LogRow(NamedTuple):
    """`key` is the id of an event or of an accepted suggestion. Only a position has a `vehicle`."""

    revision: int
    kind: str
    key: str | None
    sequence: int | None
    vehicle: str | None
    entry: bytes

    @classmethod
    def from_entry(cls, entry: LogEntry, key: str | None = None) -> "LogRow":
        data, event = encode_log_entry(entry).SerializeToString(), entry.event
        if event is None:
            return cls(entry.revision, entry.kind, key, None, None, data)
        kind, vehicle = (POSITION_KIND, event.vehicle) if event.type == EventType.POSITION else (entry.kind, None)
        return cls(entry.revision, kind, event.event_id, event.sequence, vehicle, data)


@dataclass
class Transaction:
    """`tracks` and `parts` replace those of the same vehicle and kind."""

    header: Header
    rows: list[LogRow] = field(default_factory=list)
    tracks: dict[str, Sequence[Track]] = field(default_factory=dict)
    parts: Mapping[Part, Sequence[bytes]] = field(default_factory=dict)
    extra_statements: Statements | None = None


class StoredContents(NamedTuple):
    """`entries` has the events other than positions, and `tracks` each vehicle's as JSON."""

    parts: Mapping[Part, list[bytes]]
    entries: list[bytes]
    tracks: list[tuple[str, str]]


class DispatchStore:
    def __init__(self, store: Store) -> None:
        self._store = store

    async def list_headers(self) -> list[Header]:
        """Oldest first."""
        query = "SELECT summary, request_id, digest, edit_revision, map_key, ends_at FROM dispatches ORDER BY number"
        rows = await self._select(query)
        return [Header(decode_summary(wire.DispatchSummary.FromString(row[0])), *row[1:]) for row in rows]

    async def commit(self, transaction: Transaction) -> None:
        """Durable on return. Events alone stay in the write-ahead log until the next periodic checkpoint."""
        header, dispatch_id = transaction.header, transaction.header.summary.id

        def write(connection: sqlite3.Connection) -> None:
            connection.execute(
                """INSERT INTO dispatches (id, summary, request_id, digest, edit_revision, map_key, ends_at)
                VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET summary = excluded.summary,
                edit_revision = excluded.edit_revision, map_key = excluded.map_key, ends_at = excluded.ends_at""",
                (dispatch_id, encode_summary(header.summary).SerializeToString(), *header[1:]),
            )
            rows = ((dispatch_id, *row) for row in transaction.rows)
            connection.executemany("INSERT INTO dispatch_log VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
            for vehicle, tracks in transaction.tracks.items():
                text = json.dumps([[end.to_data() for end in track] for track in tracks])
                connection.execute("REPLACE INTO dispatch_tracks VALUES (?, ?, ?)", (dispatch_id, vehicle, text))
            for part, pieces in transaction.parts.items():
                connection.execute("DELETE FROM dispatch_parts WHERE dispatch = ? AND kind = ?", (dispatch_id, part))
                part_rows = ((dispatch_id, part, index, piece) for index, piece in enumerate(pieces))
                connection.executemany("INSERT INTO dispatch_parts VALUES (?, ?, ?, ?)", part_rows)
            if transaction.extra_statements:
                transaction.extra_statements(connection)

        await self._store.run_transaction(write, checkpoint=bool(transaction.parts))

    async def delete(self, dispatch_id: str) -> None:
        await self._store.delete_rows("DELETE FROM dispatches WHERE id = ?", dispatch_id)

    async def read_part(self, dispatch_id: str, part: Part) -> list[bytes]:
        query = "SELECT piece FROM dispatch_parts WHERE dispatch = ? AND kind = ? ORDER BY position"
        return [piece for (piece,) in await self._select(query, dispatch_id, part)]

    async def read_contents(self, dispatch_id: str) -> StoredContents:
        """All that the state depends on. The time that this takes does not depend on the number of positions."""
        parts = {part: await self.read_part(dispatch_id, part) for part in (Part.INSTANCE, Part.RECORD, Part.LEGS)}
        query = "SELECT entry FROM dispatch_log INDEXED BY dispatch_log_keys WHERE dispatch = ? AND kind = 'event'"
        entries = [entry for (entry,) in await self._select(query, dispatch_id)]
        tracks = await self._select("SELECT vehicle, tracks FROM dispatch_tracks WHERE dispatch = ?", dispatch_id)
        return StoredContents(parts, entries, tracks)

    async def find_positions(self, dispatch_id: str, event_ids: Collection[str]) -> dict[str, str]:
        """The vehicle of each stored position among `event_ids`."""
        query = """SELECT key, vehicle FROM dispatch_log INDEXED BY dispatch_log_keys WHERE dispatch = ? AND kind = ?
            AND key IN ({})"""
        ids, found = list(event_ids), dict[str, str]()
        for start in range(0, len(ids), PAGE_ENTRY_COUNT):
            page = ids[start : start + PAGE_ENTRY_COUNT]
            found.update(await self._select(query.format(",".join("?" * len(page))), dispatch_id, POSITION_KIND, *page))
        return found

    async def list_positions(self, dispatch_id: str, vehicle: str) -> list[bytes]:
        query = "SELECT entry FROM dispatch_log INDEXED BY dispatch_log_vehicles WHERE dispatch = ? AND vehicle = ?"
        return [entry for (entry,) in await self._select(query, dispatch_id, vehicle)]

    async def has_accepted(self, dispatch_id: str, suggestion_id: str) -> bool:
        query = "SELECT 1 FROM dispatch_log WHERE dispatch = ? AND kind = 'accepted' AND key = ?"
        return bool(await self._select(query, dispatch_id, suggestion_id))

    async def find_revision(self, dispatch_id: str, sequence: int) -> int:
        """Of the last event up to `sequence`, or 0."""
        query = "SELECT revision FROM dispatch_log WHERE dispatch = ? AND sequence <= ? ORDER BY sequence DESC LIMIT 1"
        rows = await self._select(query, dispatch_id, sequence)
        return rows[0][0] if rows else 0

    async def read_log_page(self, dispatch_id: str, after_revision: int) -> list[bytes]:
        query = "SELECT entry FROM dispatch_log WHERE dispatch = ? AND revision > ? ORDER BY revision LIMIT ?"

        def read(connection: sqlite3.Connection) -> list[bytes]:
            entries, byte_count = list[bytes](), 0
            for (entry,) in connection.execute(query, (dispatch_id, after_revision, PAGE_ENTRY_COUNT)):
                entries.append(entry)
                if (byte_count := byte_count + len(entry)) > PAGE_BYTES:
                    break
            return entries

        return await self._store.run_transaction(read)

    async def _select(self, query: str, *parameters: object) -> list[Any]:
        return await self._store.run_transaction(lambda connection: connection.execute(query, parameters).fetchall())
