"""Watches one job or dispatch, and sends its callbacks in order."""

import datetime
import json
import secrets
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal, Self

from starlette.concurrency import run_in_threadpool

from corc_client.connection.client import Client
from corc_client.outputs.atomic import atomic_writer
from corc_core.jobs.events import ORDER_EDITS, EventType
from corc_core.protocol.dispatches import BEFORE_DAY
from corc_web.callbacks import changes
from corc_web.callbacks.delivery import Message, Sender
from corc_web.callbacks.registration import Registration, split_attachment

_UNTIMED_TYPES = (*ORDER_EDITS, EventType.ORDER_CANCELLED, EventType.RETRACTED)


@dataclass
class Checkpoint:
    """How far a subscription has got. `outbox` has the messages that have not been acknowledged.

    For a dispatch, `baseline` is its state at `revision`, after the event `sequence`. `at` is its latest report's time.
    """

    kind: Literal["job", "dispatch"]
    id: str
    team: str
    outbox: list[Message] = field(default_factory=list)
    baseline: changes.Baseline | None = None
    revision: int = -1
    sequence: int = 0
    at: float = BEFORE_DAY

    @classmethod
    def read(cls, path: Path) -> Self:
        data = json.loads(path.read_bytes())
        data["outbox"] = list(map(Message._make, data["outbox"]))
        data["baseline"] = data["baseline"] and changes.Baseline(*data["baseline"])
        return cls(**data)


class Subscription:
    """`path` stores `checkpoint`, so that a restart neither loses a message nor gives it another id."""

    def __init__(self, checkpoint: Checkpoint, path: Path, client: Client, sender: Sender) -> None:
        self.checkpoint, self.path, self.client, self._sender = checkpoint, path, client, sender

    def save_checkpoint(self) -> None:
        with atomic_writer(self.path) as file:
            file.write(json.dumps(vars(self.checkpoint)).encode())

    def read_registration(self) -> Registration | None:
        is_job = self.checkpoint.kind == "job"
        read_attachment = self.client.read_attachment if is_job else self.client.read_dispatch_attachment
        return split_attachment(read_attachment(self.checkpoint.id))[0]

    def queue_job_status(self) -> None:
        status = self.client.status(self.checkpoint.id)
        self.checkpoint.outbox = [_create_message("job.ended", asdict(status), f"msg_{status.job_id}")]
        self.save_checkpoint()

    def queue_dispatch_changes(self, eta_threshold: float) -> None:
        """Compare the dispatch, as of its latest report, with the baseline. The first call only sets the baseline."""
        checkpoint, client = self.checkpoint, self.client
        # Read first, so that an event which arrives between these calls causes another comparison.
        revision = client.get_dispatch_summary(checkpoint.id).revision
        events = timed = client.list_events(checkpoint.id, after=checkpoint.sequence)
        at = checkpoint.at
        if any(event.type == EventType.RETRACTED for event in events):
            log = client.list_events(checkpoint.id)
            retracted = {event.target_event_id for event in log}
            at, timed = BEFORE_DAY, [event for event in log if event.event_id not in retracted]
        at = max([at, *(event.timestamp for event in timed if event.type not in _UNTIMED_TYPES)])
        status = client.get_dispatch(checkpoint.id, at=at)
        baseline = changes.create_baseline(status.stops, status.vehicles)
        if old := checkpoint.baseline:
            updated = {stop.id for event in events if event.type == EventType.ORDER_CHANGED for stop in event.order}
            routes = changes.list_route_changes(old, baseline, status.stops, updated)
            etas = changes.list_eta_changes(old, status.stops, eta_threshold)
            baseline = changes.carry_etas(old, baseline, etas)
            common = {"dispatch_id": checkpoint.id, "revision": status.revision}
            checkpoint.outbox += [
                _create_message(message_type, common | {"changes": found})
                for message_type, found in (("route.changed", routes), ("eta.changed", etas))
                if found
            ]
        checkpoint.baseline, checkpoint.revision, checkpoint.at = baseline, revision, at
        checkpoint.sequence = events[-1].sequence if events else checkpoint.sequence
        if baseline != old or checkpoint.outbox:
            self.save_checkpoint()

    async def flush_outbox(self, url: str) -> bool:
        """Return False if a message could not be delivered."""
        while outbox := self.checkpoint.outbox:
            if not await self._sender.deliver_message(url, self.checkpoint.team, outbox[0]):
                return False
            outbox.pop(0)
            if self.checkpoint.kind == "dispatch":
                await run_in_threadpool(self.save_checkpoint)
        return True


def _create_message(message_type: str, data: dict[str, Any], message_id: str = "") -> Message:
    timestamp = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    body = json.dumps({"type": message_type, "timestamp": timestamp, "data": data})
    return Message(message_id or f"msg_{secrets.token_hex(12)}", body)
