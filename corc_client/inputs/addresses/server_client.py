"""Requests to a Nominatim or Photon server: cached, rate-limited across processes, and retried in one place."""

import ipaddress
import json
import sqlite3
import time
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from importlib.metadata import version
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from filelock import FileLock
from geopy import exc
from geopy.adapters import RequestsAdapter, URLLibAdapter
from geopy.geocoders import Nominatim, Photon

from corc_client.inputs.files.faults import bad_option
from corc_core.errors import ServiceError
from corc_core.runtime.cache import cache_folder, key_of

KINDS = {"nominatim": Nominatim, "photon": Photon}
DAY_SECONDS = 24 * 3600
CACHE_SECONDS = 90 * DAY_SECONDS
RESULT_LIMIT = 5
TIMEOUT_SECONDS = 20
RETRY_DELAYS = (2.0, 4.0)
MAX_RETRY_AFTER_SECONDS = 120
# A server that rejects this many queries in a row is misconfigured; a single rejection is the address's fault.
MAX_REJECTIONS = 5
REQUEST_INTERVAL = 1.0
# The usage policy of this server allows scripts that run regularly 4 requests a minute.
PUBLIC_NOMINATIM_HOSTS = ("nominatim.openstreetmap.org", "nominatim.osm.org")
REGULAR_USE_INTERVAL, REGULAR_USE_SECONDS = 15.0, 32 * DAY_SECONDS
_SCHEMA = f"""
pragma secure_delete = on;
create table if not exists answers (key text primary key, asked real, answer text);
create table if not exists requests (host text, sent real);
create index if not exists requests_by_host on requests (host, sent);
delete from answers where asked < strftime('%s') - {CACHE_SECONDS};
delete from requests where sent < strftime('%s') - {REGULAR_USE_SECONDS};
"""


class Answer(NamedTuple):
    """`parts` is Nominatim's `address` or Photon's `properties`. `names` are the object's own, in all languages."""

    lon: float
    lat: float
    parts: dict[str, Any]
    names: list[str]


class GeocoderClient:
    def __init__(self, url: str, kind: str | None) -> None:
        parts = urlsplit(url if "://" in url else f"https://{url}")
        kind = kind or ("photon" if "photon" in url.lower() else "nominatim")
        if kind not in KINDS or parts.scheme not in ("http", "https") or not parts.hostname or parts.query:
            raise bad_option("`geocoder` must be like https://host/path, and `geocoder_kind` nominatim or photon")
        self.kind, self._host, self._rejection_count = kind, parts.hostname, 0
        self._base = parts.netloc + parts.path.rstrip("/").removesuffix("/search").removesuffix("/api")
        self._server = KINDS[kind](
            domain=self._base,
            scheme=parts.scheme,
            user_agent=f"CoRC/{version('corc')} (route planner)",
            timeout=TIMEOUT_SECONDS,
            adapter_factory=partial(RequestsAdapter, max_retries=0) if RequestsAdapter.is_available else URLLibAdapter,
        )
        self._cache_path = cache_folder("addresses") / "answers.sqlite"
        self._cache_path.touch(0o600)
        with self._open_cache() as cache:
            cache.executescript(_SCHEMA)

    def search(self, query: str, language: str = "", *, with_names: bool = False) -> list[Answer]:
        """`with_names` needs Nominatim."""
        query = " ".join(query.encode(errors="replace").decode().split())
        key = key_of(self.kind, self._base, query.casefold(), language, with_names)
        with self._open_cache() as cache:
            if row := cache.execute("select answer from answers where key = ?", (key,)).fetchone():
                return [Answer(*each) for each in json.loads(row[0])]
        options = {"addressdetails": True, "namedetails": with_names} if self.kind == "nominatim" else {}
        answers = self._request_with_retries(query, {"language": language or False, **options})
        if answers is not None:
            with self._open_cache() as cache:
                cache.execute(
                    "insert or replace into answers values (?, ?, ?)", (key, time.time(), json.dumps(answers))
                )
        return answers or []

    def _request_with_retries(self, query: str, options: dict[str, Any]) -> list[Answer] | None:
        """None if the server rejects `query`. geopy's exceptions quote the URL, so none is logged or chained."""
        for retry_delay in (*RETRY_DELAYS, None):
            try:
                with self._rate_limit():
                    locations = self._server.geocode(query, exactly_one=False, limit=RESULT_LIMIT, **options)
                self._rejection_count = 0
                return list(map(_parse_location, locations or []))
            except (exc.GeopyError, KeyError, TypeError, AttributeError, ValueError) as error:
                error_type, retry_after = type(error), getattr(error, "retry_after", None) or 0
            if error_type is exc.GeocoderQueryError:
                self._rejection_count += not options["language"]
                if self._rejection_count < MAX_REJECTIONS:
                    return None
            is_transient = error_type in _TRANSIENT_ERRORS and retry_after <= MAX_RETRY_AFTER_SECONDS
            if retry_delay is None or not is_transient:
                break
            time.sleep(max(retry_delay, retry_after))
        cause = f"the geocoder at {self._host} gave no answer as {self.kind} would ({error_type.__name__})"
        raise ServiceError(f"{cause}; what it has answered so far is kept for the next try")

    @contextmanager
    def _rate_limit(self) -> Iterator[None]:
        """One request at a time to a public host, with the interval between them, from all of the user's processes."""
        if _is_private_host(self._host):
            yield
            return
        with FileLock(self._cache_path.with_name(f"{key_of(self._host)}.lock")):
            with self._open_cache() as cache:
                sql = "select min(sent), max(sent) from requests where host = ?"
                first_sent, last_sent = cache.execute(sql, (self._host,)).fetchone()
            if first_sent:
                is_regular = self._host in PUBLIC_NOMINATIM_HOSTS and time.time() - first_sent > DAY_SECONDS
                interval = REGULAR_USE_INTERVAL if is_regular else REQUEST_INTERVAL
                if is_regular:
                    warnings.warn(f"{self._host} allows regular users one request in {interval:g} s", stacklevel=1)
                time.sleep(min(max(last_sent + interval - time.time(), 0), interval))
            try:
                yield
            finally:
                with self._open_cache() as cache:
                    cache.execute("insert into requests values (?, ?)", (self._host, time.time()))

    @contextmanager
    def _open_cache(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self._cache_path, timeout=30)) as cache, cache:
            yield cache


# geopy raises its base class, GeocoderServiceError, for status 500 and for a dropped connection.
_TRANSIENT_ERRORS = (exc.GeocoderTimedOut, exc.GeocoderUnavailable, exc.GeocoderRateLimited, exc.GeocoderServiceError)


def _parse_location(location: Any) -> Answer:
    parts = location.raw.get("address") or location.raw.get("properties", {})
    tags = location.raw.get("namedetails") or {}
    names = [name for key, text in tags.items() if "name" in key for name in text.split(";")]
    return Answer(location.longitude, location.latitude, parts, names)


def _is_private_host(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_private
    return host == "localhost"
