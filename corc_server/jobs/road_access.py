"""The roads that jobs may use: maps that were uploaded, and OSRM servers that the operator allows."""

import asyncio
import itertools
from collections.abc import Callable, Collection, Iterable
from pathlib import Path

from corc_core.database import StoreError
from corc_core.errors import InputError, RoadsError
from corc_core.model.instance import Instance
from corc_core.model.placing import check_placing
from corc_core.runtime.cache import Entry, chunks_of, key_in, remove
from corc_core.travel.roads import store
from corc_core.travel.roads.osrm import Osrm
from corc_core.travel.roads.osrm_address import endpoint, osrm_address
from corc_core.travel.roads.source import Roads

# Each look takes from a hosted server's quota, so they grow rarer as a job goes on.
OSRM_WATCH_SECONDS, OSRM_WATCH_GROWTH = 1.0, 1.25


class RoadAccess:
    """A cache may be wiped, so the map of an unfinished job or a dispatch is also kept beside the jobs."""

    def __init__(self, state_dir: Path | None = None, allowed_osrm: Iterable[str] | None = ()) -> None:
        """With `allowed_osrm` None, any address is allowed."""
        self._folder = state_dir and state_dir / "maps"
        self._allowed = None if allowed_osrm is None else {endpoint(osrm_address(url)) for url in allowed_osrm}

    def admit(self, instance: Instance) -> tuple[str, ...]:
        """Warnings for a new job. Raises if it may not use its roads, or does not lie on them. Takes long."""
        if instance.roads is None:
            return ()
        self._open(instance.roads)
        return tuple(check_placing(instance))

    def open(self, roads: Roads) -> None:
        """Make an unfinished job's roads ready for use, perhaps after a restart. Takes long."""
        self._open(roads)
        self.keep(roads)

    def map_file(self, key: str) -> Path | None:
        """The cache's copy of a map, restored from the kept one if it is missing or damaged."""
        if not store.has_map(key):
            if not (kept := self._kept_file(key)):
                return None
            store.receive_map(key, chunks_of(kept))
        return store.map_path(key)

    def _open(self, roads: Roads) -> None:
        if roads.osrm:
            for address in (roads.osrm, *dict(roads.servers).values()):
                if self._allowed is not None and endpoint(address) not in self._allowed:
                    name = Roads.from_osrm(address).name
                    raise InputError(f"this server may not call {name}; its operator can allow that with --allow-osrm")
            return
        if not self.map_file(roads.map_key):
            raise InputError(f"the server does not have {roads.name}; send it with UploadMap first")
        roads.prepare()

    def keep(self, roads: Roads | None) -> None:
        """Put a job's map where it survives a restart."""
        if not (self._folder and roads and roads.map_key) or (kept := self._kept(roads.map_key)).is_sound():
            return
        try:
            store.receive_map(roads.map_key, chunks_of(store.map_path(roads.map_key)), kept)
        except OSError as error:
            raise StoreError(f"the server cannot store the map: {error.strerror}") from None

    def keep_only(self, keys: Collection[str]) -> None:
        """Drop the maps that no unfinished job and no dispatch needs. A finished plan carries its own legs."""
        for path in self._folder.glob("*") if self._folder else ():
            if key_in(path) not in keys:
                remove(path)

    def _kept(self, key: str) -> Entry:
        assert self._folder
        return Entry(self._folder / f"{key}.copy")

    def _kept_file(self, key: str) -> Path | None:
        if not self._folder:
            return None
        if (kept := self._kept(key)).is_sound():
            return kept.path / store.SOURCE
        # A state folder of version 0.1 has the bare file.
        return self._folder / key if (self._folder / key).is_file() else None


async def watch_osrm(instance: Instance, warn: Callable[[str], None]) -> None:
    """Say so if a job's OSRM server goes away, even though the job may know all the legs that it needs."""
    assert instance.roads is not None and instance.coordinates is not None
    server, (lon, lat) = Osrm(instance.roads.osrm), instance.coordinates[0]
    try:
        for look in itertools.count():
            await asyncio.sleep(OSRM_WATCH_SECONDS * OSRM_WATCH_GROWTH**look)
            await asyncio.to_thread(server.check, lon - 360 * (lon > 180), lat)
    except RoadsError as error:
        warn(f"Warning: during the search, {error}. The plan uses the legs that it had given.")
