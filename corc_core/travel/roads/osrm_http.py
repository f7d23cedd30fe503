"""Requests to an OSRM server: patient with its passing faults, and no faster than it allows."""

import contextlib
import threading
import time
from functools import lru_cache
from importlib.metadata import version
from typing import Any
from urllib.parse import unquote, urlsplit

import urllib3
from urllib3.exceptions import HTTPError, InvalidHeader, MaxRetryError, ReadTimeoutError
from urllib3.util import Retry, make_headers

from corc_core.errors import RoadsError
from corc_core.travel.roads.osrm_address import shown

TIMEOUT_SECONDS = 10.0
MAX_ANSWER_BYTES = 64 << 20
# Each pause is twice the last: 3 s in all after faults, and a minute after 429s, the usual span of a rate limit.
AFTER_FAULTS = Retry(total=3, backoff_factor=0.5)
AFTER_429 = Retry(total=9, backoff_factor=0.25, backoff_max=16, backoff_jitter=0.25)
MAX_SILENCES = 2
# A server that asks for a longer wait has run out of quota.
MAX_WAIT_SECONDS = 120
# The gap between requests doubles with each 429, within these bounds, and narrows a little with each answer.
MIN_GAP_SECONDS, MAX_GAP_SECONDS, GAP_KEPT = 0.05, 10.0, 0.95


class TooSlow(Exception):
    """The server, or a gateway before it, ran out of time."""


class HungUp(Exception):
    """The server reset the connection, as OSRM does when an address is longer than it expects."""


class Pace:
    """When the next request may go, for all the threads of a process."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._gap = self._next = 0.0

    def wait(self) -> None:
        """Until it is this request's turn."""
        while True:
            with self._lock:
                if (left := self._next - time.monotonic()) <= 0:
                    self._next = time.monotonic() + self._gap
                    return
            time.sleep(left)

    def pause(self, seconds: float) -> None:
        """Let no request go for this long."""
        with self._lock:
            self._next = max(self._next, time.monotonic() + seconds)

    def slow_down(self) -> None:
        """After a 429."""
        self._gap = min(max(2 * self._gap, MIN_GAP_SECONDS), MAX_GAP_SECONDS)
        self.pause(self._gap)

    def speed_up(self) -> None:
        """After an answer."""
        self._gap *= GAP_KEPT


class Line:
    """Calls this one address and no other: it uses no proxy and follows no redirect."""

    def __init__(self, address: str) -> None:
        self._address, self._pace, parts = address, Pace(), urlsplit(address)
        login = f"{unquote(parts.username or '')}:{unquote(parts.password or '')}" if "@" in parts.netloc else None
        headers = make_headers(user_agent=f"CoRC/{version('corc')}", basic_auth=login, basic_auth_encoding="utf-8")
        kind = urllib3.HTTPSConnectionPool if parts.scheme == "https" else urllib3.HTTPConnectionPool
        self._pool = kind(parts.hostname or "", parts.port, maxsize=64, headers=headers, retries=False)

        class Connection(kind.ConnectionCls):  # type: ignore[name-defined,misc]
            """Adds the address's path and query last of all, since urllib3 logs each URL that it is given."""

            def putrequest(self, method: str, url: str, *rest: Any, **named: Any) -> None:
                super().putrequest(method, f"{parts.path}{url}{'&' * bool(parts.query)}{parts.query}", *rest, **named)

        self._pool.ConnectionCls = Connection

    def get(self, path: str, *, can_shrink: bool, is_long: bool) -> tuple[int, bytes]:
        """A status and a body. Raises TooSlow only if the request `can_shrink`, and HungUp only if it `is_long`."""
        faults, refusals, silences = AFTER_FAULTS, AFTER_429, 0
        while True:
            self._pace.wait()
            try:
                response, body = self._once(path)
            except HTTPError as error:
                cause = error.__cause__ or error.__context__
                if is_long and isinstance(cause, ConnectionResetError):
                    raise HungUp from None
                is_silent = isinstance(error, ReadTimeoutError) or isinstance(cause, TimeoutError)
                status, silences = 0, silences + is_silent
                trouble = f"no answer in {TIMEOUT_SECONDS:g} s" if is_silent else _trouble(cause or error)
                is_slow = isinstance(error, ReadTimeoutError)
            else:
                if (status := response.status) < 500 and status != 429:
                    self._pace.speed_up()
                    return status, body
                self._honour_retry_after(response)
                trouble, is_slow = f"HTTP status {status}", status == 504
            if is_slow and can_shrink:
                raise TooSlow
            if status == 429:
                self._pace.slow_down()
                refusals = self._again(refusals, "keeps refusing requests as too many (HTTP status 429)")
            else:
                left = faults if silences < MAX_SILENCES else faults.new(total=0)
                faults = self._again(left, f"is not answering ({trouble})")

    def error(self, what: str) -> RoadsError:
        """An error that names the server, but not its key."""
        return RoadsError(f"the OSRM server at {shown(self._address)} {what}")

    def _once(self, path: str) -> tuple[urllib3.BaseHTTPResponse, bytes]:
        response = self._pool.urlopen("GET", path, redirect=False, timeout=TIMEOUT_SECONDS, preload_content=False)
        body = bytearray()
        try:
            while len(body) < MAX_ANSWER_BYTES and (piece := response.read(1 << 20)):
                body += piece
        finally:
            response.close()  # A connection whose answer was read to its end is back in the pool, and stays open.
        return response, bytes(body)

    def _honour_retry_after(self, response: urllib3.BaseHTTPResponse) -> None:
        with contextlib.suppress(InvalidHeader):
            if (seconds := AFTER_429.get_retry_after(response) or 0) > MAX_WAIT_SECONDS:
                raise self.error(f"takes no more requests for {seconds / 60:,.0f} minutes or more (Retry-After)")
            self._pace.pause(seconds)

    def _again(self, retry: Retry, otherwise: str) -> Retry:
        try:
            retry = retry.increment("GET")
        except MaxRetryError:
            raise self.error(otherwise) from None
        retry.sleep()
        return retry


@lru_cache(16)
def line_to(address: str) -> Line:
    """Jobs share a server's connections and its pace."""
    return Line(address)


def _trouble(error: BaseException) -> str:
    """Not the error's own text, which may quote what was sent."""
    return getattr(error, "strerror", None) or type(error).__name__
