"""Replays the response to a POST that is repeated with the same Idempotency-Key."""

import asyncio
import hashlib
from collections.abc import Awaitable, Callable
from typing import NamedTuple
from weakref import WeakValueDictionary

from cachetools import TTLCache
from fastapi import Request
from fastapi.responses import Response

from corc_client.connection.errors import RequestIdReusedError

RETENTION_SECONDS = 24 * 3600
MAX_TOTAL_BYTES = 128 << 20
_ENTRY_OVERHEAD_BYTES = 1000


class _Entry(NamedTuple):
    digest: bytes
    body: bytes


def _get_size(entry: _Entry) -> int:
    return len(entry.body) + _ENTRY_OVERHEAD_BYTES


_entries = TTLCache[tuple[str, ...], _Entry](MAX_TOTAL_BYTES, RETENTION_SECONDS, getsizeof=_get_size)
_locks = WeakValueDictionary[tuple[str, ...], asyncio.Lock]()


async def respond_once(
    request: Request, team: str, idempotency_key: str | None, respond: Callable[[], Awaitable[Response]]
) -> Response:
    """Successful JSON responses are held in memory. Raise `RequestIdReusedError` for a key with another body."""
    if idempotency_key is None:
        return await respond()
    key, digest = (team, request.url.path, idempotency_key), hashlib.sha256(await request.body()).digest()
    async with _locks.setdefault(key, asyncio.Lock()):
        if (entry := _entries.get(key)) is None:
            entry = _Entry(digest, bytes((await respond()).body))
            if _get_size(entry) <= MAX_TOTAL_BYTES:
                _entries[key] = entry
    if entry.digest != digest:
        raise RequestIdReusedError("the Idempotency-Key was used with another body")
    return Response(entry.body, media_type="application/json")
