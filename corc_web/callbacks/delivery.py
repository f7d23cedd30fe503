"""Validates callback URLs, and signs and posts messages as the Standard Webhooks specification says."""

import asyncio
import base64
import datetime
import hmac
import logging
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import urllib3
from anyio import CapacityLimiter, to_thread
from pydantic import AnyHttpUrl, ValidationError
from standardwebhooks.webhooks import Webhook

from corc_client.inputs.files.faults import bad_option
from corc_core.errors import InputError
from corc_core.protocol.own_token import own_token

TIMEOUT_SECONDS = 10
# The pauses between the attempts to deliver one message: about 24 hours in all.
RETRY_DELAYS = (*(2**exponent for exponent in range(10)), *[600] * 142)
# For each origin, so that a slow receiver delays no other.
MAX_CONCURRENT_POSTS = 8

logger = logging.getLogger(__name__)


class Message(NamedTuple):
    """`id` is the same in every attempt. `body` is JSON."""

    id: str
    body: str


class Sender:
    """Posts only to `allowed_origins`. Secrets are derived from the key in `key_path`, which is created if needed."""

    def __init__(self, allowed_origins: Iterable[str], key_path: Path) -> None:
        self._limiters = {
            origin: CapacityLimiter(MAX_CONCURRENT_POSTS) for origin in map(_parse_origin, allowed_origins)
        }
        self._key = own_token(key_path).encode() if self._limiters else b""
        self._pool = urllib3.PoolManager(retries=False, timeout=urllib3.Timeout(total=TIMEOUT_SECONDS))

    def check_url(self, text: str) -> str:
        """Return the normalized URL. Raise `InputError` unless its origin is allowed."""
        if (url := _parse_url(text)) is None:
            raise bad_option("`callback_url` must be an http or https URL with no user or fragment")
        if (origin := _get_origin(url)) not in self._limiters:
            raise bad_option(f"`callback_url` has the origin {origin}, which corc-web --allow-callback does not list")
        return str(url)

    def derive_secret(self, team: str) -> str:
        """Each team has its own, so that none can sign for another."""
        if not self._key:
            raise InputError("this server sends no callbacks; start corc-web with --allow-callback")
        return "whsec_" + base64.b64encode(hmac.digest(self._key, team.encode(), "sha256")).decode()

    async def deliver_message(self, url: str, team: str, message: Message) -> bool:
        """Retry until the receiver answers 2xx. Return False if it answers 410 or `RETRY_DELAYS` are exhausted."""
        origin = _get_origin(AnyHttpUrl(self.check_url(url)))
        for attempt, delay in enumerate((0, *RETRY_DELAYS)):
            await asyncio.sleep(delay)
            status = await to_thread.run_sync(
                self._post_message, url, team, message, limiter=self._limiters[origin], abandon_on_cancel=True
            )
            if status and 200 <= status < 300:
                return True
            if status == 410:
                break
            if not attempt:
                logger.warning("Callback %s to %s got %s; retrying.", message.id, origin, status or "no response")
        logger.warning("Callback %s to %s was not delivered; its registration has ended.", message.id, origin)
        return False

    def _post_message(self, url: str, team: str, message: Message) -> int | None:
        """Return the response's status, or None if there is no response. Its body is not read."""
        now = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
        headers = {
            "content-type": "application/json",
            "webhook-id": message.id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": Webhook(self.derive_secret(team)).sign(message.id, now, message.body),
        }
        try:
            with self._pool.request(
                "POST", url, body=message.body.encode(), headers=headers, redirect=False, preload_content=False
            ) as response:
                return response.status
        except urllib3.exceptions.HTTPError:
            return None


def _parse_url(text: str) -> AnyHttpUrl | None:
    try:
        url = AnyHttpUrl(text)
    except ValidationError:
        return None
    return None if url.username or url.password or url.fragment else url


def _get_origin(url: AnyHttpUrl) -> str:
    return f"{url.scheme}://{url.host}:{url.port}"


def _parse_origin(text: str) -> str:
    if (url := _parse_url(text)) is None or url.path not in (None, "/") or url.query:
        raise InputError(
            f"--allow-callback takes an origin with no path, such as https://erp.example.com, not {text!r}"
        )
    return _get_origin(url)
