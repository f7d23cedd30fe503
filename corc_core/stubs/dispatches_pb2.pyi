from corc_core.stubs import jobs_pb2 as _jobs_pb2
from corc_core.stubs import model_pb2 as _model_pb2
from google.protobuf import struct_pb2 as _struct_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Progress(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PROGRESS_UNSPECIFIED: _ClassVar[Progress]
    PROGRESS_PLANNED: _ClassVar[Progress]
    PROGRESS_REPORTED: _ClassVar[Progress]

class EventType(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    EVENT_TYPE_UNSPECIFIED: _ClassVar[EventType]
    EVENT_TYPE_DEPARTED: _ClassVar[EventType]
    EVENT_TYPE_ARRIVED: _ClassVar[EventType]
    EVENT_TYPE_COMPLETED: _ClassVar[EventType]
    EVENT_TYPE_FAILED: _ClassVar[EventType]
    EVENT_TYPE_POSITION: _ClassVar[EventType]
    EVENT_TYPE_DELAYED: _ClassVar[EventType]
    EVENT_TYPE_VEHICLE_UNAVAILABLE: _ClassVar[EventType]
    EVENT_TYPE_VEHICLE_AVAILABLE: _ClassVar[EventType]
    EVENT_TYPE_ORDER_ADDED: _ClassVar[EventType]
    EVENT_TYPE_ORDER_CHANGED: _ClassVar[EventType]
    EVENT_TYPE_ORDER_CANCELLED: _ClassVar[EventType]
    EVENT_TYPE_RETRACTED: _ClassVar[EventType]
    EVENT_TYPE_BEHIND_SCHEDULE: _ClassVar[EventType]

class StopStatus(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STOP_STATUS_UNSPECIFIED: _ClassVar[StopStatus]
    STOP_STATUS_PLANNED: _ClassVar[StopStatus]
    STOP_STATUS_ARRIVED: _ClassVar[StopStatus]
    STOP_STATUS_COMPLETED: _ClassVar[StopStatus]
    STOP_STATUS_ASSUMED_COMPLETED: _ClassVar[StopStatus]
    STOP_STATUS_FAILED: _ClassVar[StopStatus]
    STOP_STATUS_CANCELLED: _ClassVar[StopStatus]
    STOP_STATUS_UNASSIGNED: _ClassVar[StopStatus]

class LogEntryKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    LOG_ENTRY_KIND_UNSPECIFIED: _ClassVar[LogEntryKind]
    LOG_ENTRY_KIND_EVENT: _ClassVar[LogEntryKind]
    LOG_ENTRY_KIND_REPLANNED: _ClassVar[LogEntryKind]
    LOG_ENTRY_KIND_ACCEPTED: _ClassVar[LogEntryKind]
    LOG_ENTRY_KIND_UPDATED: _ClassVar[LogEntryKind]

class DispatchPart(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DISPATCH_PART_UNSPECIFIED: _ClassVar[DispatchPart]
    DISPATCH_PART_INSTANCE: _ClassVar[DispatchPart]
    DISPATCH_PART_RECORD: _ClassVar[DispatchPart]
    DISPATCH_PART_ATTACHMENT: _ClassVar[DispatchPart]
PROGRESS_UNSPECIFIED: Progress
PROGRESS_PLANNED: Progress
PROGRESS_REPORTED: Progress
EVENT_TYPE_UNSPECIFIED: EventType
EVENT_TYPE_DEPARTED: EventType
EVENT_TYPE_ARRIVED: EventType
EVENT_TYPE_COMPLETED: EventType
EVENT_TYPE_FAILED: EventType
EVENT_TYPE_POSITION: EventType
EVENT_TYPE_DELAYED: EventType
EVENT_TYPE_VEHICLE_UNAVAILABLE: EventType
EVENT_TYPE_VEHICLE_AVAILABLE: EventType
EVENT_TYPE_ORDER_ADDED: EventType
EVENT_TYPE_ORDER_CHANGED: EventType
EVENT_TYPE_ORDER_CANCELLED: EventType
EVENT_TYPE_RETRACTED: EventType
EVENT_TYPE_BEHIND_SCHEDULE: EventType
STOP_STATUS_UNSPECIFIED: StopStatus
STOP_STATUS_PLANNED: StopStatus
STOP_STATUS_ARRIVED: StopStatus
STOP_STATUS_COMPLETED: StopStatus
STOP_STATUS_ASSUMED_COMPLETED: StopStatus
STOP_STATUS_FAILED: StopStatus
STOP_STATUS_CANCELLED: StopStatus
STOP_STATUS_UNASSIGNED: StopStatus
LOG_ENTRY_KIND_UNSPECIFIED: LogEntryKind
LOG_ENTRY_KIND_EVENT: LogEntryKind
LOG_ENTRY_KIND_REPLANNED: LogEntryKind
LOG_ENTRY_KIND_ACCEPTED: LogEntryKind
LOG_ENTRY_KIND_UPDATED: LogEntryKind
DISPATCH_PART_UNSPECIFIED: DispatchPart
DISPATCH_PART_INSTANCE: DispatchPart
DISPATCH_PART_RECORD: DispatchPart
DISPATCH_PART_ATTACHMENT: DispatchPart

class DispatchSummary(_message.Message):
    __slots__ = ("id", "name", "owner", "revision", "progress", "created_at", "updated_at", "event_count", "instance_revision", "plan_revision")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    CREATED_AT_FIELD_NUMBER: _ClassVar[int]
    UPDATED_AT_FIELD_NUMBER: _ClassVar[int]
    EVENT_COUNT_FIELD_NUMBER: _ClassVar[int]
    INSTANCE_REVISION_FIELD_NUMBER: _ClassVar[int]
    PLAN_REVISION_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    owner: str
    revision: int
    progress: Progress
    created_at: float
    updated_at: float
    event_count: int
    instance_revision: int
    plan_revision: int
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., owner: _Optional[str] = ..., revision: _Optional[int] = ..., progress: _Optional[_Union[Progress, str]] = ..., created_at: _Optional[float] = ..., updated_at: _Optional[float] = ..., event_count: _Optional[int] = ..., instance_revision: _Optional[int] = ..., plan_revision: _Optional[int] = ...) -> None: ...

class Event(_message.Message):
    __slots__ = ("type", "event_id", "time", "vehicle", "stop", "position", "duration", "reason", "retry", "note", "order", "target_event_id", "from_driver", "sequence")
    TYPE_FIELD_NUMBER: _ClassVar[int]
    EVENT_ID_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    DURATION_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    RETRY_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    TARGET_EVENT_ID_FIELD_NUMBER: _ClassVar[int]
    FROM_DRIVER_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    type: EventType
    event_id: str
    time: float
    vehicle: str
    stop: str
    position: _containers.RepeatedScalarFieldContainer[float]
    duration: float
    reason: str
    retry: bool
    note: str
    order: _containers.RepeatedCompositeFieldContainer[OrderStop]
    target_event_id: str
    from_driver: bool
    sequence: int
    def __init__(self, type: _Optional[_Union[EventType, str]] = ..., event_id: _Optional[str] = ..., time: _Optional[float] = ..., vehicle: _Optional[str] = ..., stop: _Optional[str] = ..., position: _Optional[_Iterable[float]] = ..., duration: _Optional[float] = ..., reason: _Optional[str] = ..., retry: _Optional[bool] = ..., note: _Optional[str] = ..., order: _Optional[_Iterable[_Union[OrderStop, _Mapping]]] = ..., target_event_id: _Optional[str] = ..., from_driver: _Optional[bool] = ..., sequence: _Optional[int] = ...) -> None: ...

class OrderStop(_message.Message):
    __slots__ = ("id", "fields", "details")
    ID_FIELD_NUMBER: _ClassVar[int]
    FIELDS_FIELD_NUMBER: _ClassVar[int]
    DETAILS_FIELD_NUMBER: _ClassVar[int]
    id: str
    fields: _struct_pb2.Struct
    details: _containers.RepeatedCompositeFieldContainer[OrderDetail]
    def __init__(self, id: _Optional[str] = ..., fields: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., details: _Optional[_Iterable[_Union[OrderDetail, _Mapping]]] = ...) -> None: ...

class OrderDetail(_message.Message):
    __slots__ = ("header", "text")
    HEADER_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    header: str
    text: str
    def __init__(self, header: _Optional[str] = ..., text: _Optional[str] = ...) -> None: ...

class StopState(_message.Message):
    __slots__ = ("id", "status", "vehicle", "eta", "completed_at", "late_by", "aboard", "reason", "note")
    ID_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    ETA_FIELD_NUMBER: _ClassVar[int]
    COMPLETED_AT_FIELD_NUMBER: _ClassVar[int]
    LATE_BY_FIELD_NUMBER: _ClassVar[int]
    ABOARD_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    id: str
    status: StopStatus
    vehicle: str
    eta: float
    completed_at: float
    late_by: float
    aboard: str
    reason: str
    note: str
    def __init__(self, id: _Optional[str] = ..., status: _Optional[_Union[StopStatus, str]] = ..., vehicle: _Optional[str] = ..., eta: _Optional[float] = ..., completed_at: _Optional[float] = ..., late_by: _Optional[float] = ..., aboard: _Optional[str] = ..., reason: _Optional[str] = ..., note: _Optional[str] = ...) -> None: ...

class VehicleState(_message.Message):
    __slots__ = ("name", "status", "progress", "position", "load", "stops", "finish")
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STOPS_FIELD_NUMBER: _ClassVar[int]
    FINISH_FIELD_NUMBER: _ClassVar[int]
    name: str
    status: str
    progress: Progress
    position: _containers.RepeatedScalarFieldContainer[float]
    load: _containers.RepeatedScalarFieldContainer[float]
    stops: _containers.RepeatedScalarFieldContainer[str]
    finish: float
    def __init__(self, name: _Optional[str] = ..., status: _Optional[str] = ..., progress: _Optional[_Union[Progress, str]] = ..., position: _Optional[_Iterable[float]] = ..., load: _Optional[_Iterable[float]] = ..., stops: _Optional[_Iterable[str]] = ..., finish: _Optional[float] = ...) -> None: ...

class LogEntry(_message.Message):
    __slots__ = ("revision", "kind", "event", "changes")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    EVENT_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    revision: int
    kind: LogEntryKind
    event: Event
    changes: _containers.RepeatedCompositeFieldContainer[_model_pb2.Change]
    def __init__(self, revision: _Optional[int] = ..., kind: _Optional[_Union[LogEntryKind, str]] = ..., event: _Optional[_Union[Event, _Mapping]] = ..., changes: _Optional[_Iterable[_Union[_model_pb2.Change, _Mapping]]] = ...) -> None: ...

class DispatchPlan(_message.Message):
    __slots__ = ("summary", "plan", "cost", "notes", "record", "events", "planned_legs")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    RECORD_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    PLANNED_LEGS_FIELD_NUMBER: _ClassVar[int]
    summary: DispatchSummary
    plan: _model_pb2.Plan
    cost: float
    notes: _containers.RepeatedScalarFieldContainer[str]
    record: bytes
    events: _containers.RepeatedCompositeFieldContainer[Event]
    planned_legs: _containers.RepeatedCompositeFieldContainer[VehicleLegs]
    def __init__(self, summary: _Optional[_Union[DispatchSummary, _Mapping]] = ..., plan: _Optional[_Union[_model_pb2.Plan, _Mapping]] = ..., cost: _Optional[float] = ..., notes: _Optional[_Iterable[str]] = ..., record: _Optional[bytes] = ..., events: _Optional[_Iterable[_Union[Event, _Mapping]]] = ..., planned_legs: _Optional[_Iterable[_Union[VehicleLegs, _Mapping]]] = ...) -> None: ...

class VehicleLegs(_message.Message):
    __slots__ = ("vehicle", "values")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, vehicle: _Optional[str] = ..., values: _Optional[_Iterable[float]] = ...) -> None: ...

class CreateDispatchRequest(_message.Message):
    __slots__ = ("job_id", "progress", "request_id", "attachment", "name")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    ATTACHMENT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    progress: Progress
    request_id: str
    attachment: bytes
    name: str
    def __init__(self, job_id: _Optional[str] = ..., progress: _Optional[_Union[Progress, str]] = ..., request_id: _Optional[str] = ..., attachment: _Optional[bytes] = ..., name: _Optional[str] = ...) -> None: ...

class CreateDispatchResponse(_message.Message):
    __slots__ = ("summary",)
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    summary: DispatchSummary
    def __init__(self, summary: _Optional[_Union[DispatchSummary, _Mapping]] = ...) -> None: ...

class UpdateDispatchRequest(_message.Message):
    __slots__ = ("dispatch_id", "expected_revision", "instance", "record", "attachment", "name", "progress", "job_id", "last")
    DISPATCH_ID_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_REVISION_FIELD_NUMBER: _ClassVar[int]
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    RECORD_FIELD_NUMBER: _ClassVar[int]
    ATTACHMENT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    dispatch_id: str
    expected_revision: int
    instance: _model_pb2.Instance
    record: bytes
    attachment: bytes
    name: str
    progress: Progress
    job_id: str
    last: bool
    def __init__(self, dispatch_id: _Optional[str] = ..., expected_revision: _Optional[int] = ..., instance: _Optional[_Union[_model_pb2.Instance, _Mapping]] = ..., record: _Optional[bytes] = ..., attachment: _Optional[bytes] = ..., name: _Optional[str] = ..., progress: _Optional[_Union[Progress, str]] = ..., job_id: _Optional[str] = ..., last: _Optional[bool] = ...) -> None: ...

class UpdateDispatchResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: int
    def __init__(self, revision: _Optional[int] = ...) -> None: ...

class GetDispatchRequest(_message.Message):
    __slots__ = ("dispatch_id", "at", "vehicle", "stop", "summary_only")
    DISPATCH_ID_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_ONLY_FIELD_NUMBER: _ClassVar[int]
    dispatch_id: str
    at: float
    vehicle: str
    stop: str
    summary_only: bool
    def __init__(self, dispatch_id: _Optional[str] = ..., at: _Optional[float] = ..., vehicle: _Optional[str] = ..., stop: _Optional[str] = ..., summary_only: _Optional[bool] = ...) -> None: ...

class GetDispatchResponse(_message.Message):
    __slots__ = ("summary", "at", "stops", "vehicles")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    STOPS_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_FIELD_NUMBER: _ClassVar[int]
    summary: DispatchSummary
    at: float
    stops: _containers.RepeatedCompositeFieldContainer[StopState]
    vehicles: _containers.RepeatedCompositeFieldContainer[VehicleState]
    def __init__(self, summary: _Optional[_Union[DispatchSummary, _Mapping]] = ..., at: _Optional[float] = ..., stops: _Optional[_Iterable[_Union[StopState, _Mapping]]] = ..., vehicles: _Optional[_Iterable[_Union[VehicleState, _Mapping]]] = ...) -> None: ...

class ListDispatchesRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListDispatchesResponse(_message.Message):
    __slots__ = ("dispatches",)
    DISPATCHES_FIELD_NUMBER: _ClassVar[int]
    dispatches: _containers.RepeatedCompositeFieldContainer[DispatchSummary]
    def __init__(self, dispatches: _Optional[_Iterable[_Union[DispatchSummary, _Mapping]]] = ...) -> None: ...

class DeleteDispatchRequest(_message.Message):
    __slots__ = ("dispatch_id",)
    DISPATCH_ID_FIELD_NUMBER: _ClassVar[int]
    dispatch_id: str
    def __init__(self, dispatch_id: _Optional[str] = ...) -> None: ...

class DeleteDispatchResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class StreamDispatchPartRequest(_message.Message):
    __slots__ = ("dispatch_id", "part", "known_rules", "cached_revision")
    DISPATCH_ID_FIELD_NUMBER: _ClassVar[int]
    PART_FIELD_NUMBER: _ClassVar[int]
    KNOWN_RULES_FIELD_NUMBER: _ClassVar[int]
    CACHED_REVISION_FIELD_NUMBER: _ClassVar[int]
    dispatch_id: str
    part: DispatchPart
    known_rules: _containers.RepeatedScalarFieldContainer[str]
    cached_revision: int
    def __init__(self, dispatch_id: _Optional[str] = ..., part: _Optional[_Union[DispatchPart, str]] = ..., known_rules: _Optional[_Iterable[str]] = ..., cached_revision: _Optional[int] = ...) -> None: ...

class StreamDispatchPartResponse(_message.Message):
    __slots__ = ("summary", "instance", "data")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    summary: DispatchSummary
    instance: _model_pb2.Instance
    data: bytes
    def __init__(self, summary: _Optional[_Union[DispatchSummary, _Mapping]] = ..., instance: _Optional[_Union[_model_pb2.Instance, _Mapping]] = ..., data: _Optional[bytes] = ...) -> None: ...

class AddEventsRequest(_message.Message):
    __slots__ = ("dispatch_id", "events")
    DISPATCH_ID_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    dispatch_id: str
    events: _containers.RepeatedCompositeFieldContainer[Event]
    def __init__(self, dispatch_id: _Optional[str] = ..., events: _Optional[_Iterable[_Union[Event, _Mapping]]] = ...) -> None: ...

class AddEventsResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: int
    def __init__(self, revision: _Optional[int] = ...) -> None: ...

class StreamLogRequest(_message.Message):
    __slots__ = ("dispatch_id", "after_revision", "after_sequence", "follow")
    DISPATCH_ID_FIELD_NUMBER: _ClassVar[int]
    AFTER_REVISION_FIELD_NUMBER: _ClassVar[int]
    AFTER_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    FOLLOW_FIELD_NUMBER: _ClassVar[int]
    dispatch_id: str
    after_revision: int
    after_sequence: int
    follow: bool
    def __init__(self, dispatch_id: _Optional[str] = ..., after_revision: _Optional[int] = ..., after_sequence: _Optional[int] = ..., follow: _Optional[bool] = ...) -> None: ...

class StreamLogResponse(_message.Message):
    __slots__ = ("entries",)
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    entries: _containers.RepeatedCompositeFieldContainer[LogEntry]
    def __init__(self, entries: _Optional[_Iterable[_Union[LogEntry, _Mapping]]] = ...) -> None: ...

class GetDispatchPlanRequest(_message.Message):
    __slots__ = ("dispatch_id", "at", "as_record")
    DISPATCH_ID_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    AS_RECORD_FIELD_NUMBER: _ClassVar[int]
    dispatch_id: str
    at: float
    as_record: bool
    def __init__(self, dispatch_id: _Optional[str] = ..., at: _Optional[float] = ..., as_record: _Optional[bool] = ...) -> None: ...

class GetDispatchPlanResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: DispatchPlan
    def __init__(self, result: _Optional[_Union[DispatchPlan, _Mapping]] = ...) -> None: ...

class ReplanDispatchRequest(_message.Message):
    __slots__ = ("dispatch_id", "at", "method", "afresh", "afresh_vehicles", "as_record")
    DISPATCH_ID_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    AFRESH_FIELD_NUMBER: _ClassVar[int]
    AFRESH_VEHICLES_FIELD_NUMBER: _ClassVar[int]
    AS_RECORD_FIELD_NUMBER: _ClassVar[int]
    dispatch_id: str
    at: float
    method: _model_pb2.Method
    afresh: bool
    afresh_vehicles: _containers.RepeatedScalarFieldContainer[str]
    as_record: bool
    def __init__(self, dispatch_id: _Optional[str] = ..., at: _Optional[float] = ..., method: _Optional[_Union[_model_pb2.Method, _Mapping]] = ..., afresh: _Optional[bool] = ..., afresh_vehicles: _Optional[_Iterable[str]] = ..., as_record: _Optional[bool] = ...) -> None: ...

class ReplanDispatchResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: DispatchPlan
    def __init__(self, result: _Optional[_Union[DispatchPlan, _Mapping]] = ...) -> None: ...

class TimeSlot(_message.Message):
    __slots__ = ("start", "end")
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    start: float
    end: float
    def __init__(self, start: _Optional[float] = ..., end: _Optional[float] = ...) -> None: ...

class SuggestDispatchRequest(_message.Message):
    __slots__ = ("dispatch_id", "at", "stop", "order", "slots", "count", "vehicle", "after")
    DISPATCH_ID_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    dispatch_id: str
    at: float
    stop: str
    order: _containers.RepeatedCompositeFieldContainer[OrderStop]
    slots: _containers.RepeatedCompositeFieldContainer[TimeSlot]
    count: int
    vehicle: str
    after: str
    def __init__(self, dispatch_id: _Optional[str] = ..., at: _Optional[float] = ..., stop: _Optional[str] = ..., order: _Optional[_Iterable[_Union[OrderStop, _Mapping]]] = ..., slots: _Optional[_Iterable[_Union[TimeSlot, _Mapping]]] = ..., count: _Optional[int] = ..., vehicle: _Optional[str] = ..., after: _Optional[str] = ...) -> None: ...

class SuggestDispatchResponse(_message.Message):
    __slots__ = ("suggestions",)
    SUGGESTIONS_FIELD_NUMBER: _ClassVar[int]
    suggestions: _containers.RepeatedCompositeFieldContainer[_jobs_pb2.Suggestion]
    def __init__(self, suggestions: _Optional[_Iterable[_Union[_jobs_pb2.Suggestion, _Mapping]]] = ...) -> None: ...

class AcceptSuggestionRequest(_message.Message):
    __slots__ = ("dispatch_id", "suggestion_id")
    DISPATCH_ID_FIELD_NUMBER: _ClassVar[int]
    SUGGESTION_ID_FIELD_NUMBER: _ClassVar[int]
    dispatch_id: str
    suggestion_id: str
    def __init__(self, dispatch_id: _Optional[str] = ..., suggestion_id: _Optional[str] = ...) -> None: ...

class AcceptSuggestionResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: int
    def __init__(self, revision: _Optional[int] = ...) -> None: ...
