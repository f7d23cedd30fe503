"""Where an instance's roads come from."""

import os
import re
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, cast

from corc_core.errors import InputError
from corc_core.limits import MAX_ID_LENGTH
from corc_core.travel.roads import store
from corc_core.travel.roads.osrm import Osrm
from corc_core.travel.roads.osrm_address import osrm_address, shown
from corc_core.travel.roads.router import DEFAULT_SNAP_LIMIT, Router
from corc_core.travel.roads.vehicle import CAR, RoadVehicle, profile_called

if TYPE_CHECKING:
    from corc_core.travel.roads.network import RoadNetwork

CREDIT = "© OpenStreetMap contributors"
# A solver process keeps this many routers, each for one job and one kind of vehicle, with the legs that they know.
ROUTERS_REMEMBERED = 6
# One address, or one for each profile: by name, or each written as PROFILE=URL.
OsrmServers = str | Sequence[str] | Mapping[str, str]


@dataclass(frozen=True)
class Roads:
    """A map, known by the SHA-256 of its file, or an OSRM server. Make one with `from_map` or `from_osrm`."""

    map_key: str = ""
    osrm: str = ""
    snap_limit: float = DEFAULT_SNAP_LIMIT
    map_name: str = field(default="", compare=False)
    # Legs are remembered under this. The next job asks afresh, since a server's map may have changed.
    memory: str = field(default_factory=lambda: uuid.uuid4().hex, compare=False, repr=False)
    servers: tuple[tuple[str, str], ...] = ()  # profiles, each with an OSRM server of its own
    vehicle: RoadVehicle = CAR  # whose legs its `router` gives

    @classmethod
    def from_map(
        cls, path: str | os.PathLike[str], snap_limit: float | None = None, progress: store.Progress = lambda _: None
    ) -> "Roads":
        """Read and prepare an OpenStreetMap file, unless this machine has seen its content before."""
        limit, name = DEFAULT_SNAP_LIMIT if snap_limit is None else snap_limit, Path(path).name
        roads = cls(map_key=store.add_map(Path(path)), snap_limit=limit, map_name=name)
        roads.prepare(progress)
        return roads

    @classmethod
    def from_osrm(cls, url: OsrmServers, snap_limit: float | None = None) -> "Roads":
        """Use the server at this address, or one for each profile. None is called yet."""
        pairs = url.items() if isinstance(url, Mapping) else map(_server, [url] if isinstance(url, str) else url)
        servers, limit = dict[str, str](), DEFAULT_SNAP_LIMIT if snap_limit is None else snap_limit
        for name, address in pairs:
            if servers.setdefault(name and profile_called(name), address) != address:
                raise InputError(f"there are two OSRM servers for {name or 'cars'}; give each as PROFILE=URL")
        named = tuple((name, address) for name, address in servers.items() if name)
        if "" in servers and named and "car" not in servers:
            named += (("car", servers[""]),)
        return cls(osrm=next(iter(servers.values()), ""), snap_limit=limit, servers=named)

    def __post_init__(self) -> None:
        if bool(self.map_key) == bool(self.osrm):
            raise InputError("roads come from either a map or an OSRM server")
        if not (isinstance(self.snap_limit, Real) and self.snap_limit > 0):
            raise InputError(f"the snap limit must be above 0 metres, not {self.snap_limit}")
        if max(map(len, [self.osrm + self.map_name, *dict(self.servers).values()])) > MAX_ID_LENGTH:
            raise InputError(f"the name of the roads is longer than the limit of {MAX_ID_LENGTH:,} characters")
        if self.osrm:
            object.__setattr__(self, "osrm", osrm_address(self.osrm))
            servers = sorted((profile_called(name), osrm_address(address)) for name, address in self.servers)
            object.__setattr__(self, "servers", tuple(servers))
        else:
            store.check_key(self.map_key)

    def __repr__(self) -> str:
        return f"<Roads from {self.name}, snap limit {self.snap_limit:g} m>"

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name not in ("router", "_hold")}

    def prepare(self, progress: store.Progress = lambda _: None) -> Path:
        """The folder of the prepared map. The cache keeps it for as long as this object lives."""
        object.__setattr__(self, "_hold", store.hold_map(self.map_key))
        if self.vehicle.is_bulky:  # Its stops are placed beside a car's.
            store.prepare_map(self.map_key, self.map_name or self.map_key[:12], progress)
        return store.prepare_map(self.map_key, self.map_name or self.map_key[:12], progress, self.vehicle)

    def for_vehicle(self, vehicle: RoadVehicle) -> "Roads":
        """The same roads, as this vehicle may use them."""
        if self.osrm and vehicle.has_size:
            raise InputError("an OSRM server knows no vehicle_height, _width, _length or _weight; use a map (--roads)")
        if self.servers and vehicle.profile not in dict(self.servers):
            raise InputError(f"there is no OSRM server for {vehicle.profile}; add --osrm {vehicle.profile}=URL")
        changed = replace(self, vehicle=vehicle, osrm=dict(self.servers).get(vehicle.profile, self.osrm))
        return self if changed == self else changed

    @property
    def name(self) -> str:
        """For messages. Unlike `osrm`, it holds no key."""
        if self.osrm:
            return f"the OSRM server at {shown(self.osrm)}"
        return f"the map {self.map_name or self.map_key[:12]}"

    @property
    def network(self) -> "RoadNetwork | None":
        """The prepared map, unless the roads are an OSRM server's."""
        return None if self.osrm else cast("RoadNetwork", self.router)

    @cached_property
    def router(self) -> Router:
        """What answers for these roads in this process."""
        return _router(self, self.memory)


def roads_from(
    roads: Roads | str | os.PathLike[str] | None,
    osrm: OsrmServers | None,
    snap_limit: float | None,
    progress: store.Progress = lambda _: None,
) -> Roads | None:
    """What the three options of these names ask for."""
    if roads is not None and osrm is not None:
        raise InputError("give a map (--roads) or an OSRM server (--osrm), not both")
    if osrm is not None:
        return Roads.from_osrm(osrm, snap_limit)
    if roads is not None and not isinstance(roads, Roads):
        return Roads.from_map(roads, snap_limit, progress)
    if snap_limit is not None:
        raise InputError("a snap limit needs the path of a map (--roads) or an OSRM server (--osrm)")
    return roads


def _server(text: str) -> tuple[str, str]:
    named = re.fullmatch(r"\s*([A-Za-z-]+)=(.*)", text)
    return (named[1], named[2]) if named else ("", text)


@lru_cache(ROUTERS_REMEMBERED)
def _router(roads: Roads, memory: str) -> Router:
    if roads.osrm:
        return Osrm(roads.osrm)
    from corc_core.travel.roads.network import RoadNetwork  # Slow to import.

    return RoadNetwork(roads.prepare())
