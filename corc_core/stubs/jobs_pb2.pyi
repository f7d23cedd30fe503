from corc_core.stubs import model_pb2 as _model_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class JobState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    JOB_STATE_UNSPECIFIED: _ClassVar[JobState]
    JOB_STATE_WAITING: _ClassVar[JobState]
    JOB_STATE_PARTITIONING: _ClassVar[JobState]
    JOB_STATE_RUNNING: _ClassVar[JobState]
    JOB_STATE_FINISHED: _ClassVar[JobState]
    JOB_STATE_CANCELLED: _ClassVar[JobState]
    JOB_STATE_FAILED: _ClassVar[JobState]
JOB_STATE_UNSPECIFIED: JobState
JOB_STATE_WAITING: JobState
JOB_STATE_PARTITIONING: JobState
JOB_STATE_RUNNING: JobState
JOB_STATE_FINISHED: JobState
JOB_STATE_CANCELLED: JobState
JOB_STATE_FAILED: JobState

class Job(_message.Message):
    __slots__ = ("instance", "method", "initial_routes", "request_id", "seconds_spent", "attachment", "notes", "temporary")
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    INITIAL_ROUTES_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    SECONDS_SPENT_FIELD_NUMBER: _ClassVar[int]
    ATTACHMENT_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    TEMPORARY_FIELD_NUMBER: _ClassVar[int]
    instance: _model_pb2.Instance
    method: _model_pb2.Method
    initial_routes: _containers.RepeatedCompositeFieldContainer[_model_pb2.Route]
    request_id: str
    seconds_spent: float
    attachment: _containers.RepeatedScalarFieldContainer[bytes]
    notes: _containers.RepeatedScalarFieldContainer[str]
    temporary: bool
    def __init__(self, instance: _Optional[_Union[_model_pb2.Instance, _Mapping]] = ..., method: _Optional[_Union[_model_pb2.Method, _Mapping]] = ..., initial_routes: _Optional[_Iterable[_Union[_model_pb2.Route, _Mapping]]] = ..., request_id: _Optional[str] = ..., seconds_spent: _Optional[float] = ..., attachment: _Optional[_Iterable[bytes]] = ..., notes: _Optional[_Iterable[str]] = ..., temporary: _Optional[bool] = ...) -> None: ...

class Operations(_message.Message):
    __slots__ = ("customer_transfers", "vehicle_transfers", "merges", "route_exchanges")
    CUSTOMER_TRANSFERS_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_TRANSFERS_FIELD_NUMBER: _ClassVar[int]
    MERGES_FIELD_NUMBER: _ClassVar[int]
    ROUTE_EXCHANGES_FIELD_NUMBER: _ClassVar[int]
    customer_transfers: int
    vehicle_transfers: int
    merges: int
    route_exchanges: int
    def __init__(self, customer_transfers: _Optional[int] = ..., vehicle_transfers: _Optional[int] = ..., merges: _Optional[int] = ..., route_exchanges: _Optional[int] = ...) -> None: ...

class JobStatus(_message.Message):
    __slots__ = ("job_id", "name", "state", "message", "seconds", "time_limit", "seconds_to_full", "customers", "unserved", "missed_demand_percent", "distance", "cost", "vehicles_used", "operations", "partitions", "iterations", "solver_busy_percent", "notes", "submitted_at", "owner", "temporary")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    SECONDS_TO_FULL_FIELD_NUMBER: _ClassVar[int]
    CUSTOMERS_FIELD_NUMBER: _ClassVar[int]
    UNSERVED_FIELD_NUMBER: _ClassVar[int]
    MISSED_DEMAND_PERCENT_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_USED_FIELD_NUMBER: _ClassVar[int]
    OPERATIONS_FIELD_NUMBER: _ClassVar[int]
    PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    SOLVER_BUSY_PERCENT_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    SUBMITTED_AT_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    TEMPORARY_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    name: str
    state: JobState
    message: str
    seconds: float
    time_limit: float
    seconds_to_full: float
    customers: int
    unserved: int
    missed_demand_percent: float
    distance: float
    cost: float
    vehicles_used: int
    operations: Operations
    partitions: int
    iterations: int
    solver_busy_percent: float
    notes: _containers.RepeatedScalarFieldContainer[str]
    submitted_at: float
    owner: str
    temporary: bool
    def __init__(self, job_id: _Optional[str] = ..., name: _Optional[str] = ..., state: _Optional[_Union[JobState, str]] = ..., message: _Optional[str] = ..., seconds: _Optional[float] = ..., time_limit: _Optional[float] = ..., seconds_to_full: _Optional[float] = ..., customers: _Optional[int] = ..., unserved: _Optional[int] = ..., missed_demand_percent: _Optional[float] = ..., distance: _Optional[float] = ..., cost: _Optional[float] = ..., vehicles_used: _Optional[int] = ..., operations: _Optional[_Union[Operations, _Mapping]] = ..., partitions: _Optional[int] = ..., iterations: _Optional[int] = ..., solver_busy_percent: _Optional[float] = ..., notes: _Optional[_Iterable[str]] = ..., submitted_at: _Optional[float] = ..., owner: _Optional[str] = ..., temporary: _Optional[bool] = ...) -> None: ...

class WorkerStatus(_message.Message):
    __slots__ = ("name", "processes", "busy_processes", "partitions", "slices", "busy_seconds", "connected_seconds")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PROCESSES_FIELD_NUMBER: _ClassVar[int]
    BUSY_PROCESSES_FIELD_NUMBER: _ClassVar[int]
    PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    SLICES_FIELD_NUMBER: _ClassVar[int]
    BUSY_SECONDS_FIELD_NUMBER: _ClassVar[int]
    CONNECTED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    name: str
    processes: int
    busy_processes: int
    partitions: int
    slices: int
    busy_seconds: float
    connected_seconds: float
    def __init__(self, name: _Optional[str] = ..., processes: _Optional[int] = ..., busy_processes: _Optional[int] = ..., partitions: _Optional[int] = ..., slices: _Optional[int] = ..., busy_seconds: _Optional[float] = ..., connected_seconds: _Optional[float] = ...) -> None: ...

class SubmitRequest(_message.Message):
    __slots__ = ("job",)
    JOB_FIELD_NUMBER: _ClassVar[int]
    job: Job
    def __init__(self, job: _Optional[_Union[Job, _Mapping]] = ...) -> None: ...

class SubmitResponse(_message.Message):
    __slots__ = ("job_id",)
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    def __init__(self, job_id: _Optional[str] = ...) -> None: ...

class SubmitStreamRequest(_message.Message):
    __slots__ = ("piece", "last")
    PIECE_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    piece: Job
    last: bool
    def __init__(self, piece: _Optional[_Union[Job, _Mapping]] = ..., last: _Optional[bool] = ...) -> None: ...

class SubmitStreamResponse(_message.Message):
    __slots__ = ("job_id",)
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    def __init__(self, job_id: _Optional[str] = ...) -> None: ...

class SolveRequest(_message.Message):
    __slots__ = ("job",)
    JOB_FIELD_NUMBER: _ClassVar[int]
    job: Job
    def __init__(self, job: _Optional[_Union[Job, _Mapping]] = ...) -> None: ...

class SolveResponse(_message.Message):
    __slots__ = ("status", "plan")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    status: JobStatus
    plan: _model_pb2.Plan
    def __init__(self, status: _Optional[_Union[JobStatus, _Mapping]] = ..., plan: _Optional[_Union[_model_pb2.Plan, _Mapping]] = ...) -> None: ...

class EvaluateRequest(_message.Message):
    __slots__ = ("job_id", "instance", "plan")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    instance: _model_pb2.Instance
    plan: _model_pb2.Plan
    def __init__(self, job_id: _Optional[str] = ..., instance: _Optional[_Union[_model_pb2.Instance, _Mapping]] = ..., plan: _Optional[_Union[_model_pb2.Plan, _Mapping]] = ...) -> None: ...

class EvaluateResponse(_message.Message):
    __slots__ = ("plan", "cost", "violations", "faults")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    FAULTS_FIELD_NUMBER: _ClassVar[int]
    plan: _model_pb2.Plan
    cost: float
    violations: _containers.RepeatedCompositeFieldContainer[Violation]
    faults: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, plan: _Optional[_Union[_model_pb2.Plan, _Mapping]] = ..., cost: _Optional[float] = ..., violations: _Optional[_Iterable[_Union[Violation, _Mapping]]] = ..., faults: _Optional[_Iterable[str]] = ...) -> None: ...

class Violation(_message.Message):
    __slots__ = ("rule", "vehicle", "stop", "excess", "load_kind")
    RULE_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    EXCESS_FIELD_NUMBER: _ClassVar[int]
    LOAD_KIND_FIELD_NUMBER: _ClassVar[int]
    rule: str
    vehicle: str
    stop: str
    excess: float
    load_kind: str
    def __init__(self, rule: _Optional[str] = ..., vehicle: _Optional[str] = ..., stop: _Optional[str] = ..., excess: _Optional[float] = ..., load_kind: _Optional[str] = ...) -> None: ...

class SuggestRequest(_message.Message):
    __slots__ = ("job_id", "instance", "plan", "at", "stop", "count", "progress")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    instance: _model_pb2.Instance
    plan: _model_pb2.Plan
    at: float
    stop: str
    count: int
    progress: str
    def __init__(self, job_id: _Optional[str] = ..., instance: _Optional[_Union[_model_pb2.Instance, _Mapping]] = ..., plan: _Optional[_Union[_model_pb2.Plan, _Mapping]] = ..., at: _Optional[float] = ..., stop: _Optional[str] = ..., count: _Optional[int] = ..., progress: _Optional[str] = ...) -> None: ...

class SuggestResponse(_message.Message):
    __slots__ = ("suggestions",)
    SUGGESTIONS_FIELD_NUMBER: _ClassVar[int]
    suggestions: _containers.RepeatedCompositeFieldContainer[Suggestion]
    def __init__(self, suggestions: _Optional[_Iterable[_Union[Suggestion, _Mapping]]] = ...) -> None: ...

class Suggestion(_message.Message):
    __slots__ = ("vehicle", "after", "time", "added_cost", "breaks", "faults", "delays", "reloads", "window", "suggestion_id")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    ADDED_COST_FIELD_NUMBER: _ClassVar[int]
    BREAKS_FIELD_NUMBER: _ClassVar[int]
    FAULTS_FIELD_NUMBER: _ClassVar[int]
    DELAYS_FIELD_NUMBER: _ClassVar[int]
    RELOADS_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    SUGGESTION_ID_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    after: str
    time: float
    added_cost: float
    breaks: _containers.RepeatedScalarFieldContainer[str]
    faults: _containers.RepeatedScalarFieldContainer[str]
    delays: _containers.RepeatedCompositeFieldContainer[Delay]
    reloads: bool
    window: _containers.RepeatedScalarFieldContainer[float]
    suggestion_id: str
    def __init__(self, vehicle: _Optional[str] = ..., after: _Optional[str] = ..., time: _Optional[float] = ..., added_cost: _Optional[float] = ..., breaks: _Optional[_Iterable[str]] = ..., faults: _Optional[_Iterable[str]] = ..., delays: _Optional[_Iterable[_Union[Delay, _Mapping]]] = ..., reloads: _Optional[bool] = ..., window: _Optional[_Iterable[float]] = ..., suggestion_id: _Optional[str] = ...) -> None: ...

class Delay(_message.Message):
    __slots__ = ("stop", "delay")
    STOP_FIELD_NUMBER: _ClassVar[int]
    DELAY_FIELD_NUMBER: _ClassVar[int]
    stop: str
    delay: float
    def __init__(self, stop: _Optional[str] = ..., delay: _Optional[float] = ...) -> None: ...

class ReplanRequest(_message.Message):
    __slots__ = ("job_id", "instance", "plan", "at", "method", "progress")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    instance: _model_pb2.Instance
    plan: _model_pb2.Plan
    at: float
    method: _model_pb2.Method
    progress: str
    def __init__(self, job_id: _Optional[str] = ..., instance: _Optional[_Union[_model_pb2.Instance, _Mapping]] = ..., plan: _Optional[_Union[_model_pb2.Plan, _Mapping]] = ..., at: _Optional[float] = ..., method: _Optional[_Union[_model_pb2.Method, _Mapping]] = ..., progress: _Optional[str] = ...) -> None: ...

class ReplanResponse(_message.Message):
    __slots__ = ("plan", "cost")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    plan: _model_pb2.Plan
    cost: float
    def __init__(self, plan: _Optional[_Union[_model_pb2.Plan, _Mapping]] = ..., cost: _Optional[float] = ...) -> None: ...

class GetStatusRequest(_message.Message):
    __slots__ = ("job_id", "with_partitions")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    WITH_PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    with_partitions: bool
    def __init__(self, job_id: _Optional[str] = ..., with_partitions: _Optional[bool] = ...) -> None: ...

class GetStatusResponse(_message.Message):
    __slots__ = ("status", "partitions")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    status: JobStatus
    partitions: _containers.RepeatedCompositeFieldContainer[PartitionStatus]
    def __init__(self, status: _Optional[_Union[JobStatus, _Mapping]] = ..., partitions: _Optional[_Iterable[_Union[PartitionStatus, _Mapping]]] = ...) -> None: ...

class PartitionStatus(_message.Message):
    __slots__ = ("id", "version", "busy", "customers", "unserved", "vehicles", "x", "y")
    ID_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    BUSY_FIELD_NUMBER: _ClassVar[int]
    CUSTOMERS_FIELD_NUMBER: _ClassVar[int]
    UNSERVED_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    id: int
    version: int
    busy: bool
    customers: int
    unserved: int
    vehicles: int
    x: float
    y: float
    def __init__(self, id: _Optional[int] = ..., version: _Optional[int] = ..., busy: _Optional[bool] = ..., customers: _Optional[int] = ..., unserved: _Optional[int] = ..., vehicles: _Optional[int] = ..., x: _Optional[float] = ..., y: _Optional[float] = ...) -> None: ...

class WatchRequest(_message.Message):
    __slots__ = ("job_id",)
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    def __init__(self, job_id: _Optional[str] = ...) -> None: ...

class WatchResponse(_message.Message):
    __slots__ = ("status",)
    STATUS_FIELD_NUMBER: _ClassVar[int]
    status: JobStatus
    def __init__(self, status: _Optional[_Union[JobStatus, _Mapping]] = ...) -> None: ...

class GetResultRequest(_message.Message):
    __slots__ = ("job_id",)
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    def __init__(self, job_id: _Optional[str] = ...) -> None: ...

class GetResultResponse(_message.Message):
    __slots__ = ("status", "plan")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    status: JobStatus
    plan: _model_pb2.Plan
    def __init__(self, status: _Optional[_Union[JobStatus, _Mapping]] = ..., plan: _Optional[_Union[_model_pb2.Plan, _Mapping]] = ...) -> None: ...

class StreamResultRequest(_message.Message):
    __slots__ = ("job_id", "positions_only")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_ONLY_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    positions_only: bool
    def __init__(self, job_id: _Optional[str] = ..., positions_only: _Optional[bool] = ...) -> None: ...

class StreamResultResponse(_message.Message):
    __slots__ = ("status", "piece")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    PIECE_FIELD_NUMBER: _ClassVar[int]
    status: JobStatus
    piece: _model_pb2.Plan
    def __init__(self, status: _Optional[_Union[JobStatus, _Mapping]] = ..., piece: _Optional[_Union[_model_pb2.Plan, _Mapping]] = ...) -> None: ...

class StreamInstanceRequest(_message.Message):
    __slots__ = ("job_id", "known_rules")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    KNOWN_RULES_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    known_rules: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, job_id: _Optional[str] = ..., known_rules: _Optional[_Iterable[str]] = ...) -> None: ...

class StreamInstanceResponse(_message.Message):
    __slots__ = ("piece",)
    PIECE_FIELD_NUMBER: _ClassVar[int]
    piece: _model_pb2.Instance
    def __init__(self, piece: _Optional[_Union[_model_pb2.Instance, _Mapping]] = ...) -> None: ...

class StreamAttachmentRequest(_message.Message):
    __slots__ = ("job_id",)
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    def __init__(self, job_id: _Optional[str] = ...) -> None: ...

class StreamAttachmentResponse(_message.Message):
    __slots__ = ("piece",)
    PIECE_FIELD_NUMBER: _ClassVar[int]
    piece: bytes
    def __init__(self, piece: _Optional[bytes] = ...) -> None: ...

class CancelRequest(_message.Message):
    __slots__ = ("job_id", "at_once")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    AT_ONCE_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    at_once: bool
    def __init__(self, job_id: _Optional[str] = ..., at_once: _Optional[bool] = ...) -> None: ...

class CancelResponse(_message.Message):
    __slots__ = ("status",)
    STATUS_FIELD_NUMBER: _ClassVar[int]
    status: JobStatus
    def __init__(self, status: _Optional[_Union[JobStatus, _Mapping]] = ...) -> None: ...

class DeleteRequest(_message.Message):
    __slots__ = ("job_id",)
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    def __init__(self, job_id: _Optional[str] = ...) -> None: ...

class DeleteResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListJobsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListJobsResponse(_message.Message):
    __slots__ = ("jobs",)
    JOBS_FIELD_NUMBER: _ClassVar[int]
    jobs: _containers.RepeatedCompositeFieldContainer[JobStatus]
    def __init__(self, jobs: _Optional[_Iterable[_Union[JobStatus, _Mapping]]] = ...) -> None: ...

class ListWorkersRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListWorkersResponse(_message.Message):
    __slots__ = ("workers",)
    WORKERS_FIELD_NUMBER: _ClassVar[int]
    workers: _containers.RepeatedCompositeFieldContainer[WorkerStatus]
    def __init__(self, workers: _Optional[_Iterable[_Union[WorkerStatus, _Mapping]]] = ...) -> None: ...

class FindMapRequest(_message.Message):
    __slots__ = ("key",)
    KEY_FIELD_NUMBER: _ClassVar[int]
    key: str
    def __init__(self, key: _Optional[str] = ...) -> None: ...

class FindMapResponse(_message.Message):
    __slots__ = ("found",)
    FOUND_FIELD_NUMBER: _ClassVar[int]
    found: bool
    def __init__(self, found: _Optional[bool] = ...) -> None: ...

class UploadMapRequest(_message.Message):
    __slots__ = ("key", "name", "data")
    KEY_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    key: str
    name: str
    data: bytes
    def __init__(self, key: _Optional[str] = ..., name: _Optional[str] = ..., data: _Optional[bytes] = ...) -> None: ...

class UploadMapResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetCapabilitiesRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetCapabilitiesResponse(_message.Message):
    __slots__ = ("rules", "caller")
    RULES_FIELD_NUMBER: _ClassVar[int]
    CALLER_FIELD_NUMBER: _ClassVar[int]
    rules: _containers.RepeatedScalarFieldContainer[str]
    caller: str
    def __init__(self, rules: _Optional[_Iterable[str]] = ..., caller: _Optional[str] = ...) -> None: ...
