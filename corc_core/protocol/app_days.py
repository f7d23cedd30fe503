"""A day of the app, as plain data. protos/corc/v1/app_days.proto explains each field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from corc_core.dispatch.record import Record
from corc_core.jobs.events import Event
from corc_core.model.instance import Instance
from corc_core.model.method import Method
from corc_core.protocol.dispatches import DispatchSummary


@dataclass(frozen=True)
class DayStatus:
    summary: DispatchSummary
    revision_number: int = 0
    listing: bytes = b""
    saved_plan_revision: int = 0
    is_replanning: bool = False
    replanning_job_id: str = ""
    replanning_error: str = ""


class StoredDay(NamedTuple):
    """`events` are those that the state depends on."""

    status: DayStatus
    revision: bytes
    record: Record
    events: Sequence[Event]


class DayCreation(NamedTuple):
    owner: str | None = None
    created_at: float = 0.0
    request_id: str = ""
    request_digest: str = ""


class DayReplanning(NamedTuple):
    at: float
    method: Method
    afresh: Sequence[str] | None


@dataclass(frozen=True)
class DayChange:
    """None leaves a part of the dispatch as it is."""

    day_id: str
    first_number: int
    revisions: Sequence[bytes]
    listing: bytes
    name: str
    documents: Mapping[str, bytes] = field(default_factory=dict)
    creation: DayCreation | None = None
    instance: Instance | None = None
    attachment: bytes | None = None
    record: Record | None = None
    expected_plan_revision: int = 0
    events: Sequence[Event] = ()
    job_ids: Sequence[str] = ()
    replanning: DayReplanning | None = None
