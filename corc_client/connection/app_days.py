"""The calls about the app's days. Only corc-web makes them."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from functools import partial
from typing import Any

from corc_client.connection.client import Client
from corc_client.connection.dispatches import encode_parts
from corc_core.dispatch.record import Record
from corc_core.protocol.app_days import DayChange, DayStatus, StoredDay
from corc_core.protocol.codecs import dispatches as codec
from corc_core.protocol.codecs.jobs import encode_method
from corc_core.stubs import app_days_pb2 as wire
from corc_core.stubs import dispatches_pb2
from corc_core.stubs.app_days_pb2_grpc import AppDayServiceStub


class AppClient(Client):
    def save_day(self, change: DayChange) -> DayStatus:
        """Raises `ConflictError` if the day or its plan has changed."""
        if change.instance and change.instance.roads and change.instance.roads.map_key:
            self._call(partial(self._send_map, change.instance.roads))
        response = self._call(lambda: self._day_stub.SaveDay(_encode_change(change), metadata=self._metadata))
        return _decode_status(response.day)

    def get_day(self, day_id: str) -> StoredDay:
        response = self._call_days("GetDay", wire.GetDayRequest(day_id=day_id))
        record = codec.parse_record(response.record) if response.record else Record([])
        events = list(map(codec.decode_event, response.events))
        return StoredDay(_decode_status(response.day), response.revision, record, events)

    def get_day_status(self, day_id: str) -> DayStatus:
        return _decode_status(self._call_days("GetDay", wire.GetDayRequest(day_id=day_id, summary_only=True)).day)

    def get_day_revision(self, day_id: str, number: int) -> bytes:
        return self._call_days(
            "GetDayContent", wire.GetDayContentRequest(day_id=day_id, revision_number=number)
        ).content

    def get_day_document(self, day_id: str, key: str) -> bytes:
        return self._call_days("GetDayContent", wire.GetDayContentRequest(day_id=day_id, document_key=key)).content

    def list_days(self) -> list[DayStatus]:
        """Newest first."""
        return list(map(_decode_status, self._call_days("ListDays", wire.ListDaysRequest()).days))

    def get_team_settings(self) -> dict[str, bytes]:
        response = self._call_days("GetTeamSettings", wire.GetTeamSettingsRequest())
        return {each.key: each.content for each in response.settings}

    def put_team_settings(
        self, settings: Mapping[str, bytes], team: str | None = None, *, only_missing: bool = False
    ) -> None:
        documents = [wire.DayDocument(key=key, content=content) for key, content in settings.items()]
        request = wire.PutTeamSettingsRequest(settings=documents, team=team, only_missing=only_missing)
        self._call_days("PutTeamSettings", request)

    def _open_channel(self) -> None:
        super()._open_channel()
        self._day_stub = AppDayServiceStub(self._channel)

    def _call_days(self, method_name: str, request: object) -> Any:
        return self._call(lambda: getattr(self._day_stub, method_name)(request, metadata=self._metadata))


def _encode_change(change: DayChange) -> Iterator[wire.SaveDayRequest]:
    for piece in encode_parts(change.instance, change.record, change.attachment):
        yield wire.SaveDayRequest(update=piece)
    for key, content in change.documents.items():
        for piece_content in codec.split_bytes(content):
            yield wire.SaveDayRequest(documents=[wire.DayDocument(key=key, content=piece_content)])
    replanning = change.replanning and wire.DayReplanning(
        at=change.replanning.at,
        method=encode_method(change.replanning.method),
        afresh=change.replanning.afresh is not None,
        afresh_vehicles=change.replanning.afresh,
    )
    yield wire.SaveDayRequest(
        day_id=change.day_id,
        creation=change.creation and wire.DayCreation(**change.creation._asdict()),
        first_number=change.first_number,
        revisions=change.revisions,
        listing=change.listing,
        update=dispatches_pb2.UpdateDispatchRequest(name=change.name),
        expected_plan_revision=change.expected_plan_revision,
        events=map(codec.encode_event, change.events),
        job_ids=change.job_ids,
        replanning=replanning,
        last=True,
    )


def _decode_status(message: wire.Day) -> DayStatus:
    values = {field.name: getattr(message, field.name) for field in fields(DayStatus)}
    values["summary"] = codec.decode_summary(message.summary)
    return DayStatus(**values)
