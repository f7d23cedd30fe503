"""A callback's registration, which is stored at the start of its job's or dispatch's attachment."""

import contextlib
import json
from typing import Annotated, NamedTuple

from pydantic import Field

from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.source import shown
from corc_client.inputs.times.durations import parse_duration
from corc_client.inputs.times.moments import UnreadableError, tidied

DEFAULT_ETA_THRESHOLD = 300.0
_PREFIX = b"corc-web callback 1\n"

CallbackUrl = Annotated[
    str | None, Field(max_length=2000, description="Its origin must be listed with corc-web --allow-callback.")
]


class Registration(NamedTuple):
    """`eta_threshold` is on the instance's clock, and applies only to a dispatch."""

    url: str
    eta_threshold: float = DEFAULT_ETA_THRESHOLD


def parse_eta_threshold(value: str | float | None) -> float:
    """From a duration such as 10min, or a number of seconds."""
    if value is None:
        return DEFAULT_ETA_THRESHOLD
    seconds = None
    with contextlib.suppress(UnreadableError):
        seconds = parse_duration(tidied(value)) if isinstance(value, str) else value
    if seconds is None or seconds < 0:
        raise bad_option(f"`eta_threshold` must be a duration such as 10min, or seconds, not {shown(str(value))}")
    return seconds


def join_attachment(registration: Registration | None, content: bytes) -> bytes:
    return content if registration is None else _PREFIX + json.dumps(registration).encode() + b"\n" + content


def split_attachment(attachment: bytes) -> tuple[Registration | None, bytes]:
    """The inverse of `join_attachment`."""
    if not attachment.startswith(_PREFIX):
        return None, attachment
    line, _, content = attachment.removeprefix(_PREFIX).partition(b"\n")
    return Registration(*json.loads(line)), content
