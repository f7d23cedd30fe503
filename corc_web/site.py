"""What every request shares, and who is calling."""

import math
import threading
import weakref
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, NamedTuple

from fastapi import Depends, Request

from corc_client.connection.app_days import AppClient
from corc_client.connection.client import Client
from corc_client.connection.following import DispatchFollower
from corc_client.connection.watching import JobWatcher
from corc_core.errors import CorcError
from corc_core.travel.roads.source import Roads
from corc_web.public_url import PublicUrl

# A server that is starting again is waited for this long.
PATIENCE_SECONDS = 10


class Caller(NamedTuple):
    """`client` carries the caller's own token, so the server decides what it may see. `team` is empty for all."""

    client: AppClient
    team: str
    site: "Site"


@dataclass(frozen=True)
class Site:
    server: str
    tls_ca: Path | None
    token: str | None = field(repr=False)  # its own, which an open site uses for everyone
    maps: Mapping[str, Roads]
    is_open: bool
    on_loopback: bool
    origins: frozenset[str]
    max_body_bytes: int
    allows_straight_lines: bool = False  # for VROOM requests with no matrix, when `maps` is empty
    public_url: PublicUrl | None = None
    keep_seconds: float = math.inf  # after the last change to a day
    _watchers: dict[Client, JobWatcher] = field(default_factory=dict, repr=False)
    _followers: dict[Client, DispatchFollower] = field(default_factory=dict, repr=False)
    _clients: dict[str | None, AppClient] = field(default_factory=dict, repr=False)
    _day_locks: "weakref.WeakValueDictionary[str, threading.RLock]" = field(
        default_factory=weakref.WeakValueDictionary, repr=False
    )
    _day_locks_lock: threading.Lock = field(default_factory=threading.Lock, repr=False)

    def get_day_lock(self, day_id: str) -> threading.RLock:
        """Hold it from reading a day to saving its next revision, so that concurrent requests start one job."""
        with self._day_locks_lock:
            return self._day_locks.setdefault(day_id, threading.RLock())

    def caller(self, token: str | None) -> Caller:
        """Asks the server each time, so that a token that was withdrawn stops working. `None` is the site itself."""
        client = self._clients.get(token) or AppClient(
            self.server, token=token or self.token, tls_ca=self.tls_ca or "", patience=PATIENCE_SECONDS
        )
        try:
            team = client.caller()
        except CorcError:
            if token not in self._clients:
                client.close()
            raise
        if self._clients.setdefault(token, client) is not client:
            client.close()
        return Caller(self._clients[token], team, self)

    def get_watcher(self, client: Client) -> JobWatcher:
        """The one that has the token of `client`. Call it in the event loop."""
        if client not in self._watchers:
            self._watchers[client] = JobWatcher(client.endpoint, PATIENCE_SECONDS)
        return self._watchers[client]

    def get_follower(self, client: Client) -> DispatchFollower:
        """The one that has the token of `client`. Call it in the event loop."""
        if client not in self._followers:
            self._followers[client] = DispatchFollower(client.endpoint, PATIENCE_SECONDS)
        return self._followers[client]

    async def close_watchers(self) -> None:
        while self._followers:
            await self._followers.popitem()[1].close()
        while self._watchers:
            await self._watchers.popitem()[1].close()


async def _caller(request: Request) -> Caller:
    return request.state.caller


Calling = Annotated[Caller, Depends(_caller)]
