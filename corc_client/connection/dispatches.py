"""The calls of `Client` about dispatches."""

import secrets
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from corc_client.connection.base import BaseClient
from corc_client.connection.errors import RefusedError
from corc_client.inputs.events import parse_events, parse_order, parse_slots, parse_time
from corc_client.inputs.records import When
from corc_core.dispatch.record import Record
from corc_core.dispatch.suggestions import Suggestion
from corc_core.errors import InputError
from corc_core.jobs.events import Event, OrderStop, parse_progress
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance
from corc_core.model.method import Method
from corc_core.model.rules import KNOWN_RULES
from corc_core.protocol.codecs import dispatches as codec
from corc_core.protocol.codecs.dispatch_plans import decode_dispatch_plan
from corc_core.protocol.codecs.instances import InstanceDecoder, encode_instance
from corc_core.protocol.codecs.jobs import encode_method
from corc_core.protocol.dispatches import DispatchStatus, DispatchSummary, LogEntry
from corc_core.stubs import dispatches_pb2 as wire

MAX_CACHED_INSTANCES = 4
ReadOptions = Mapping[str, Any] | None


class DispatchClient(BaseClient):
    """An `at` is a time such as "10:30", a number on the instance's clock, or `BEFORE_DAY`; None is the server's clock.

    `options` are the keywords of `read_instance` that the columns of an order are read with.
    """

    def create_dispatch(
        self,
        job_id: str | None = None,
        progress: str = "planned",
        request_id: str | None = None,
        attachment: bytes = b"",
        name: str = "",
    ) -> str:
        """Returns the id of a dispatch with a copy of the job's instance and best plan, or of an empty one.

        `attachment` and `name` default to the job's. The same `request_id` never makes a second dispatch.
        """
        request = wire.CreateDispatchRequest(
            job_id=job_id,
            progress=codec.encode_progress(parse_progress(progress)),
            request_id=request_id or secrets.token_hex(16),
            attachment=attachment,
            name=name,
        )
        return self._call_dispatches("CreateDispatch", request).summary.id

    def update_dispatch(
        self,
        dispatch_id: str,
        expected_revision: int,
        instance: Instance | None = None,
        record: Record | Plan | None = None,
        name: str | None = None,
        *,
        attachment: bytes | None = None,
        progress: str | None = None,
        job_id: str | None = None,
    ) -> int:
        """Replace the given parts together, and return the new revision. A job stands in for `instance` and `record`.

        Raises `ConflictError` if the log has an entry after `expected_revision`, other than a position.
        """
        if instance and instance.roads and instance.roads.map_key:
            self._call(partial(self._send_map, instance.roads))
        record = Record.from_plan(record) if isinstance(record, Plan) else record
        last = wire.UpdateDispatchRequest(
            dispatch_id=dispatch_id,
            expected_revision=expected_revision,
            name=name,
            progress=codec.encode_progress(parse_progress(progress)),
            job_id=job_id,
            last=True,
        )

        def generate_pieces() -> Iterator[wire.UpdateDispatchRequest]:
            yield from encode_parts(instance, record, attachment)
            yield last

        return self._call(
            lambda: self._dispatch_stub.UpdateDispatch(generate_pieces(), metadata=self._metadata)
        ).revision

    def get_dispatch(
        self, dispatch_id: str, at: When = None, vehicle: str | None = None, *, stop: str | None = None
    ) -> DispatchStatus:
        """The state of all stops and vehicles, of one `vehicle` and its stops, or of one `stop`."""
        time = self._parse_time(dispatch_id, at)
        request = wire.GetDispatchRequest(dispatch_id=dispatch_id, at=time, vehicle=vehicle, stop=stop)
        return codec.decode_dispatch_status(self._call_dispatches("GetDispatch", request))

    def get_dispatch_summary(self, dispatch_id: str) -> DispatchSummary:
        """This computes no state."""
        request = wire.GetDispatchRequest(dispatch_id=dispatch_id, summary_only=True)
        return codec.decode_summary(self._call_dispatches("GetDispatch", request).summary)

    def list_dispatches(self) -> list[DispatchSummary]:
        """Oldest first."""
        response = self._call_dispatches("ListDispatches", wire.ListDispatchesRequest())
        return list(map(codec.decode_summary, response.dispatches))

    def delete_dispatch(self, dispatch_id: str) -> None:
        request = wire.DeleteDispatchRequest(dispatch_id=dispatch_id)
        self._call_delete(lambda: self._dispatch_stub.DeleteDispatch(request, metadata=self._metadata))
        self._instances.pop(dispatch_id, None)

    def get_dispatch_instance(self, dispatch_id: str) -> Instance:
        """As it was given, without the order events. A plan's `instance` has those."""
        return self._read_instance(dispatch_id)[1]

    def get_dispatch_record(self, dispatch_id: str) -> Record | None:
        """The plan as it was handed out, without the events; None while the dispatch has no plan."""
        data = b"".join(each.data for each in self._read_part(dispatch_id, wire.DISPATCH_PART_RECORD))
        return codec.parse_record(data) if data else None

    def read_dispatch_attachment(self, dispatch_id: str) -> bytes:
        return b"".join(each.data for each in self._read_part(dispatch_id, wire.DISPATCH_PART_ATTACHMENT))

    def add_events(
        self, dispatch_id: str, events: Iterable[Event | Mapping[str, Any]], options: ReadOptions = None
    ) -> int:
        """Returns the revision once all are on disk. If one is refused, none is added."""
        entries = list(events)
        parsed = [each for each in entries if isinstance(each, Event) and isinstance(each.time, int | float | None)]
        if len(parsed) < len(entries):
            parsed = parse_events(entries, self.get_dispatch_instance(dispatch_id), options or {})
        # With an id for each event, a retry after a lost response adds none twice.
        identified = (each if each.event_id else replace(each, event_id=secrets.token_hex(8)) for each in parsed)
        request = wire.AddEventsRequest(dispatch_id=dispatch_id, events=map(codec.encode_event, identified))
        return self._call_dispatches("AddEvents", request).revision

    def list_events(self, dispatch_id: str, after: int = 0) -> list[Event]:
        """Those whose `sequence` is above `after`."""
        request = wire.StreamLogRequest(dispatch_id=dispatch_id, after_sequence=after)
        return [entry.event for entry in self._read_log(request) if entry.event]

    def follow_events(self, dispatch_id: str, after: int = 0) -> Iterator[Event]:
        """As `list_events`, and then each new event, also across a restart of the server."""
        request = wire.StreamLogRequest(dispatch_id=dispatch_id, after_sequence=after, follow=True)
        return (entry.event for entry in self._read_log(request) if entry.event)

    def read_dispatch_log(
        self, dispatch_id: str, after_revision: int = 0, *, follow: bool = False
    ) -> Iterator[LogEntry]:
        """The events and the changes to the plan. With `follow`, it then waits for each new entry."""
        return self._read_log(
            wire.StreamLogRequest(dispatch_id=dispatch_id, after_revision=after_revision, follow=follow)
        )

    def get_dispatch_plan(self, dispatch_id: str, at: When = None) -> Plan:
        """The whole day, with the times that were reported and those that are now expected."""
        time = self._parse_time(dispatch_id, at)
        request = wire.GetDispatchPlanRequest(dispatch_id=dispatch_id, at=time, as_record=True)
        return self._decode_plan(self._call_dispatches("GetDispatchPlan", request).result, time)

    def replan_dispatch(
        self, dispatch_id: str, at: When = None, method: Method | None = None, afresh: Collection[str] | None = None
    ) -> Plan:
        """Change the plan as little as is worth it, and store the result, which has `changes`.

        With `afresh`, the routes of those vehicles are searched too, or all if it is empty, and no change has a price.
        """
        if method is not None and not isinstance(method, Method):
            raise InputError(f"method must be a Method, such as Method(time_limit=60), not a {type(method).__name__}")
        time = self._parse_time(dispatch_id, at)
        request = create_replan_request(dispatch_id, time, method, afresh)
        return self._decode_plan(self._call_dispatches("ReplanDispatch", request).result, time)

    def suggest_dispatch(
        self,
        dispatch_id: str,
        stop: str | None = None,
        at: When = None,
        order: Sequence[OrderStop] | Sequence[Mapping[str, Any]] | Mapping[str, Any] | None = None,
        slots: Sequence[Any] = (),
        count: int = 3,
        vehicle: str | None = None,
        after: str | None = None,
        options: ReadOptions = None,
    ) -> list[Suggestion]:
        """The best ways to serve the order with the id `stop`, or an `order` that has not been placed yet.

        Each of `slots`, such as "10:00-12:00" or a pair of numbers, gets its best suggestion. With `vehicle`, only
        that one is tried, and with `after` too only the position behind that stop; "" is the first position.
        """
        if type(count) is not int or not 1 <= count < 2**32:
            raise InputError(f"`count` must be a whole number from 1 up, not {count!r}")
        stops: Any = order or ()
        if not all(isinstance(each, OrderStop) for each in stops):
            stops = parse_order(stops, self.get_dispatch_instance(dispatch_id), options or {})
        if any(isinstance(slot, str) for slot in slots):
            slots = parse_slots(slots, self.get_dispatch_instance(dispatch_id))
        request = wire.SuggestDispatchRequest(
            dispatch_id=dispatch_id,
            at=self._parse_time(dispatch_id, at),
            stop=None if stop is None else str(stop),
            order=codec.encode_order(stops),
            slots=[wire.TimeSlot(start=start, end=end) for start, end in slots],
            count=count,
            vehicle=vehicle,
            after=after,
        )
        return list(map(codec.decode_suggestion, self._call_dispatches("SuggestDispatch", request).suggestions))

    def accept_suggestion(self, dispatch_id: str, suggestion_id: str) -> int:
        """Apply it exactly as offered, and return the revision. Raises `ConflictError` if it no longer holds."""
        request = wire.AcceptSuggestionRequest(dispatch_id=dispatch_id, suggestion_id=suggestion_id)
        return self._call_dispatches("AcceptSuggestion", request).revision

    @cached_property
    def _instances(self) -> dict[str, tuple[int, Instance]]:
        """By dispatch id, each with its `instance_revision`; the most recently used is last."""
        return {}

    def _call_dispatches(self, method_name: str, request: object) -> Any:
        return self._call(lambda: getattr(self._dispatch_stub, method_name)(request, metadata=self._metadata))

    def _parse_time(self, dispatch_id: str, at: When) -> float | None:
        if at is None or isinstance(at, int | float):
            return at
        return parse_time(at, self.get_dispatch_instance(dispatch_id))

    def _read_part(
        self, dispatch_id: str, part: wire.DispatchPart, cached_revision: int = 0
    ) -> list[wire.StreamDispatchPartResponse]:
        request = wire.StreamDispatchPartRequest(
            dispatch_id=dispatch_id, part=part, known_rules=KNOWN_RULES, cached_revision=cached_revision
        )
        return self._call(lambda: list(self._dispatch_stub.StreamDispatchPart(request, metadata=self._metadata)))

    def _read_instance(self, dispatch_id: str) -> tuple[int, Instance]:
        cached = self._instances.get(dispatch_id)
        first, *pieces = self._read_part(dispatch_id, wire.DISPATCH_PART_INSTANCE, cached[0] if cached else 0)
        if pieces:
            decoder = InstanceDecoder()
            for piece in pieces:
                decoder.add(piece.instance)
            cached = first.summary.instance_revision, decoder.instance()
        if cached is None:
            raise RefusedError(f"the dispatch {dispatch_id} has no instance yet", "FAILED_PRECONDITION")
        others = [each for each in list(self._instances.items()) if each[0] != dispatch_id]
        self._instances = dict([*others, (dispatch_id, cached)][-MAX_CACHED_INSTANCES:])
        return cached

    def _decode_plan(self, message: wire.DispatchPlan, at: float | None) -> Plan:
        revision, instance = self._read_instance(message.summary.id)
        if revision != message.summary.instance_revision:  # It was replaced between the two calls.
            return self.get_dispatch_plan(message.summary.id, at)
        return decode_dispatch_plan(message, instance)

    def _read_log(self, request: wire.StreamLogRequest) -> Iterator[LogEntry]:
        for response in self._read_stream(lambda: self._dispatch_stub.StreamLog(request, metadata=self._metadata)):
            for message in response.entries:
                request.after_revision = message.revision
                yield codec.decode_log_entry(message)


def create_replan_request(
    dispatch_id: str, at: float | None, method: Method | None, afresh: Collection[str] | None = None
) -> wire.ReplanDispatchRequest:
    return wire.ReplanDispatchRequest(
        dispatch_id=dispatch_id,
        at=at,
        method=encode_method(method or Method()),
        afresh=afresh is not None,
        afresh_vehicles=afresh,
        as_record=True,
    )


def encode_parts(
    instance: Instance | None, record: Record | None, attachment: bytes | None
) -> Iterator[wire.UpdateDispatchRequest]:
    """The pieces of an update for each part that is given."""
    for piece in encode_instance(instance) if instance else ():
        yield wire.UpdateDispatchRequest(instance=piece)
    parts = {"record": codec.serialize_record(record) if record else None, "attachment": attachment}
    for part, data in parts.items():
        for data_piece in () if data is None else codec.split_bytes(data) or [b""]:
            yield wire.UpdateDispatchRequest(**dict[str, Any]({part: data_piece}))
