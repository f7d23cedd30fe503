"""Gets a job's map from the server, unless this machine has it."""

import asyncio
import logging
from typing import Any

import grpc

from corc_core.errors import CorcError
from corc_core.stubs import workers_pb2 as wire
from corc_core.travel.roads import store
from corc_core.travel.roads.source import Roads

log = logging.getLogger(__name__)


class Maps:
    """Jobs that share a map share one download."""

    def __init__(self, stub: Any, metadata: Any) -> None:
        self._stub, self._metadata = stub, metadata
        self._locks: dict[str, asyncio.Lock] = {}

    async def obtain(self, roads: Roads) -> None:
        """Download and prepare it. A failure is logged, and shows again when a slice needs the map."""
        key = roads.map_key
        async with self._locks.setdefault(key, asyncio.Lock()):
            try:
                if not await asyncio.to_thread(store.has_map, key):
                    log.info("fetching %s", roads.name)
                    await self._download(key)
                await asyncio.to_thread(roads.prepare, log.debug)
            except (CorcError, OSError, grpc.aio.AioRpcError) as error:
                log.error("cannot use %s: %s", roads.name, error)

    async def _download(self, key: str) -> None:
        with store.IncomingMap(key) as incoming:
            async for piece in self._stub.FetchMap(wire.FetchMapRequest(key=key), metadata=self._metadata):
                await asyncio.to_thread(incoming.write, piece.data)
            await asyncio.to_thread(incoming.finish)
