from corc_core.stubs import dispatches_pb2 as _dispatches_pb2
from corc_core.stubs import model_pb2 as _model_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Day(_message.Message):
    __slots__ = ("summary", "revision_number", "listing", "saved_plan_revision", "is_replanning", "replanning_job_id", "replanning_error")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    REVISION_NUMBER_FIELD_NUMBER: _ClassVar[int]
    LISTING_FIELD_NUMBER: _ClassVar[int]
    SAVED_PLAN_REVISION_FIELD_NUMBER: _ClassVar[int]
    IS_REPLANNING_FIELD_NUMBER: _ClassVar[int]
    REPLANNING_JOB_ID_FIELD_NUMBER: _ClassVar[int]
    REPLANNING_ERROR_FIELD_NUMBER: _ClassVar[int]
    summary: _dispatches_pb2.DispatchSummary
    revision_number: int
    listing: bytes
    saved_plan_revision: int
    is_replanning: bool
    replanning_job_id: str
    replanning_error: str
    def __init__(self, summary: _Optional[_Union[_dispatches_pb2.DispatchSummary, _Mapping]] = ..., revision_number: _Optional[int] = ..., listing: _Optional[bytes] = ..., saved_plan_revision: _Optional[int] = ..., is_replanning: _Optional[bool] = ..., replanning_job_id: _Optional[str] = ..., replanning_error: _Optional[str] = ...) -> None: ...

class SaveDayRequest(_message.Message):
    __slots__ = ("day_id", "creation", "first_number", "revisions", "documents", "listing", "update", "expected_plan_revision", "events", "job_ids", "replanning", "last")
    DAY_ID_FIELD_NUMBER: _ClassVar[int]
    CREATION_FIELD_NUMBER: _ClassVar[int]
    FIRST_NUMBER_FIELD_NUMBER: _ClassVar[int]
    REVISIONS_FIELD_NUMBER: _ClassVar[int]
    DOCUMENTS_FIELD_NUMBER: _ClassVar[int]
    LISTING_FIELD_NUMBER: _ClassVar[int]
    UPDATE_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_PLAN_REVISION_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    JOB_IDS_FIELD_NUMBER: _ClassVar[int]
    REPLANNING_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    day_id: str
    creation: DayCreation
    first_number: int
    revisions: _containers.RepeatedScalarFieldContainer[bytes]
    documents: _containers.RepeatedCompositeFieldContainer[DayDocument]
    listing: bytes
    update: _dispatches_pb2.UpdateDispatchRequest
    expected_plan_revision: int
    events: _containers.RepeatedCompositeFieldContainer[_dispatches_pb2.Event]
    job_ids: _containers.RepeatedScalarFieldContainer[str]
    replanning: DayReplanning
    last: bool
    def __init__(self, day_id: _Optional[str] = ..., creation: _Optional[_Union[DayCreation, _Mapping]] = ..., first_number: _Optional[int] = ..., revisions: _Optional[_Iterable[bytes]] = ..., documents: _Optional[_Iterable[_Union[DayDocument, _Mapping]]] = ..., listing: _Optional[bytes] = ..., update: _Optional[_Union[_dispatches_pb2.UpdateDispatchRequest, _Mapping]] = ..., expected_plan_revision: _Optional[int] = ..., events: _Optional[_Iterable[_Union[_dispatches_pb2.Event, _Mapping]]] = ..., job_ids: _Optional[_Iterable[str]] = ..., replanning: _Optional[_Union[DayReplanning, _Mapping]] = ..., last: _Optional[bool] = ...) -> None: ...

class DayCreation(_message.Message):
    __slots__ = ("owner", "created_at", "request_id", "request_digest")
    OWNER_FIELD_NUMBER: _ClassVar[int]
    CREATED_AT_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    REQUEST_DIGEST_FIELD_NUMBER: _ClassVar[int]
    owner: str
    created_at: float
    request_id: str
    request_digest: str
    def __init__(self, owner: _Optional[str] = ..., created_at: _Optional[float] = ..., request_id: _Optional[str] = ..., request_digest: _Optional[str] = ...) -> None: ...

class DayDocument(_message.Message):
    __slots__ = ("key", "content")
    KEY_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    key: str
    content: bytes
    def __init__(self, key: _Optional[str] = ..., content: _Optional[bytes] = ...) -> None: ...

class DayReplanning(_message.Message):
    __slots__ = ("at", "method", "afresh", "afresh_vehicles")
    AT_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    AFRESH_FIELD_NUMBER: _ClassVar[int]
    AFRESH_VEHICLES_FIELD_NUMBER: _ClassVar[int]
    at: float
    method: _model_pb2.Method
    afresh: bool
    afresh_vehicles: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, at: _Optional[float] = ..., method: _Optional[_Union[_model_pb2.Method, _Mapping]] = ..., afresh: _Optional[bool] = ..., afresh_vehicles: _Optional[_Iterable[str]] = ...) -> None: ...

class SaveDayResponse(_message.Message):
    __slots__ = ("day",)
    DAY_FIELD_NUMBER: _ClassVar[int]
    day: Day
    def __init__(self, day: _Optional[_Union[Day, _Mapping]] = ...) -> None: ...

class GetDayRequest(_message.Message):
    __slots__ = ("day_id", "summary_only")
    DAY_ID_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_ONLY_FIELD_NUMBER: _ClassVar[int]
    day_id: str
    summary_only: bool
    def __init__(self, day_id: _Optional[str] = ..., summary_only: _Optional[bool] = ...) -> None: ...

class GetDayResponse(_message.Message):
    __slots__ = ("day", "revision", "record", "events")
    DAY_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    RECORD_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    day: Day
    revision: bytes
    record: bytes
    events: _containers.RepeatedCompositeFieldContainer[_dispatches_pb2.Event]
    def __init__(self, day: _Optional[_Union[Day, _Mapping]] = ..., revision: _Optional[bytes] = ..., record: _Optional[bytes] = ..., events: _Optional[_Iterable[_Union[_dispatches_pb2.Event, _Mapping]]] = ...) -> None: ...

class GetDayContentRequest(_message.Message):
    __slots__ = ("day_id", "revision_number", "document_key")
    DAY_ID_FIELD_NUMBER: _ClassVar[int]
    REVISION_NUMBER_FIELD_NUMBER: _ClassVar[int]
    DOCUMENT_KEY_FIELD_NUMBER: _ClassVar[int]
    day_id: str
    revision_number: int
    document_key: str
    def __init__(self, day_id: _Optional[str] = ..., revision_number: _Optional[int] = ..., document_key: _Optional[str] = ...) -> None: ...

class GetDayContentResponse(_message.Message):
    __slots__ = ("content",)
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    content: bytes
    def __init__(self, content: _Optional[bytes] = ...) -> None: ...

class ListDaysRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListDaysResponse(_message.Message):
    __slots__ = ("days",)
    DAYS_FIELD_NUMBER: _ClassVar[int]
    days: _containers.RepeatedCompositeFieldContainer[Day]
    def __init__(self, days: _Optional[_Iterable[_Union[Day, _Mapping]]] = ...) -> None: ...

class GetTeamSettingsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetTeamSettingsResponse(_message.Message):
    __slots__ = ("settings",)
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    settings: _containers.RepeatedCompositeFieldContainer[DayDocument]
    def __init__(self, settings: _Optional[_Iterable[_Union[DayDocument, _Mapping]]] = ...) -> None: ...

class PutTeamSettingsRequest(_message.Message):
    __slots__ = ("settings", "team", "only_missing")
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    TEAM_FIELD_NUMBER: _ClassVar[int]
    ONLY_MISSING_FIELD_NUMBER: _ClassVar[int]
    settings: _containers.RepeatedCompositeFieldContainer[DayDocument]
    team: str
    only_missing: bool
    def __init__(self, settings: _Optional[_Iterable[_Union[DayDocument, _Mapping]]] = ..., team: _Optional[str] = ..., only_missing: _Optional[bool] = ...) -> None: ...

class PutTeamSettingsResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
