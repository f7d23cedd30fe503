from corc_core.stubs import model_pb2 as _model_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Operation(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    OPERATION_UNSPECIFIED: _ClassVar[Operation]
    OPERATION_CUSTOMER_TRANSFER: _ClassVar[Operation]
    OPERATION_VEHICLE_TRANSFER: _ClassVar[Operation]
    OPERATION_MERGE: _ClassVar[Operation]
    OPERATION_ROUTE_EXCHANGE: _ClassVar[Operation]

class Cut(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CUT_UNSPECIFIED: _ClassVar[Cut]
    CUT_AROUND_DEPOT: _ClassVar[Cut]
    CUT_BY_ROOM: _ClassVar[Cut]
OPERATION_UNSPECIFIED: Operation
OPERATION_CUSTOMER_TRANSFER: Operation
OPERATION_VEHICLE_TRANSFER: Operation
OPERATION_MERGE: Operation
OPERATION_ROUTE_EXCHANGE: Operation
CUT_UNSPECIFIED: Cut
CUT_AROUND_DEPOT: Cut
CUT_BY_ROOM: Cut

class WorkRequest(_message.Message):
    __slots__ = ("hello", "heartbeat", "report", "proposal", "slice_failed", "leaving", "map_ready")
    HELLO_FIELD_NUMBER: _ClassVar[int]
    HEARTBEAT_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    PROPOSAL_FIELD_NUMBER: _ClassVar[int]
    SLICE_FAILED_FIELD_NUMBER: _ClassVar[int]
    LEAVING_FIELD_NUMBER: _ClassVar[int]
    MAP_READY_FIELD_NUMBER: _ClassVar[int]
    hello: Hello
    heartbeat: Heartbeat
    report: Report
    proposal: Proposal
    slice_failed: SliceFailed
    leaving: Leaving
    map_ready: MapReady
    def __init__(self, hello: _Optional[_Union[Hello, _Mapping]] = ..., heartbeat: _Optional[_Union[Heartbeat, _Mapping]] = ..., report: _Optional[_Union[Report, _Mapping]] = ..., proposal: _Optional[_Union[Proposal, _Mapping]] = ..., slice_failed: _Optional[_Union[SliceFailed, _Mapping]] = ..., leaving: _Optional[_Union[Leaving, _Mapping]] = ..., map_ready: _Optional[_Union[MapReady, _Mapping]] = ...) -> None: ...

class WorkResponse(_message.Message):
    __slots__ = ("welcome", "heartbeat", "job_opened", "adverts", "slice", "verdict", "job_closed", "table_piece", "cut_short")
    WELCOME_FIELD_NUMBER: _ClassVar[int]
    HEARTBEAT_FIELD_NUMBER: _ClassVar[int]
    JOB_OPENED_FIELD_NUMBER: _ClassVar[int]
    ADVERTS_FIELD_NUMBER: _ClassVar[int]
    SLICE_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    JOB_CLOSED_FIELD_NUMBER: _ClassVar[int]
    TABLE_PIECE_FIELD_NUMBER: _ClassVar[int]
    CUT_SHORT_FIELD_NUMBER: _ClassVar[int]
    welcome: Welcome
    heartbeat: Heartbeat
    job_opened: JobOpened
    adverts: Adverts
    slice: Slice
    verdict: Verdict
    job_closed: JobClosed
    table_piece: TablePiece
    cut_short: CutShort
    def __init__(self, welcome: _Optional[_Union[Welcome, _Mapping]] = ..., heartbeat: _Optional[_Union[Heartbeat, _Mapping]] = ..., job_opened: _Optional[_Union[JobOpened, _Mapping]] = ..., adverts: _Optional[_Union[Adverts, _Mapping]] = ..., slice: _Optional[_Union[Slice, _Mapping]] = ..., verdict: _Optional[_Union[Verdict, _Mapping]] = ..., job_closed: _Optional[_Union[JobClosed, _Mapping]] = ..., table_piece: _Optional[_Union[TablePiece, _Mapping]] = ..., cut_short: _Optional[_Union[CutShort, _Mapping]] = ...) -> None: ...

class Hello(_message.Message):
    __slots__ = ("protocol_version", "name", "processes")
    PROTOCOL_VERSION_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PROCESSES_FIELD_NUMBER: _ClassVar[int]
    protocol_version: int
    name: str
    processes: int
    def __init__(self, protocol_version: _Optional[int] = ..., name: _Optional[str] = ..., processes: _Optional[int] = ...) -> None: ...

class Welcome(_message.Message):
    __slots__ = ("worker",)
    WORKER_FIELD_NUMBER: _ClassVar[int]
    worker: int
    def __init__(self, worker: _Optional[int] = ...) -> None: ...

class Heartbeat(_message.Message):
    __slots__ = ("sent_at", "round_trip_seconds")
    SENT_AT_FIELD_NUMBER: _ClassVar[int]
    ROUND_TRIP_SECONDS_FIELD_NUMBER: _ClassVar[int]
    sent_at: float
    round_trip_seconds: float
    def __init__(self, sent_at: _Optional[float] = ..., round_trip_seconds: _Optional[float] = ...) -> None: ...

class Leaving(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class JobOpened(_message.Message):
    __slots__ = ("job_id", "method", "partition_size", "roads")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    PARTITION_SIZE_FIELD_NUMBER: _ClassVar[int]
    ROADS_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    method: _model_pb2.Method
    partition_size: int
    roads: _containers.RepeatedCompositeFieldContainer[_model_pb2.Roads]
    def __init__(self, job_id: _Optional[str] = ..., method: _Optional[_Union[_model_pb2.Method, _Mapping]] = ..., partition_size: _Optional[int] = ..., roads: _Optional[_Iterable[_Union[_model_pb2.Roads, _Mapping]]] = ...) -> None: ...

class MapReady(_message.Message):
    __slots__ = ("job_id",)
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    def __init__(self, job_id: _Optional[str] = ...) -> None: ...

class FetchMapRequest(_message.Message):
    __slots__ = ("key",)
    KEY_FIELD_NUMBER: _ClassVar[int]
    key: str
    def __init__(self, key: _Optional[str] = ...) -> None: ...

class FetchMapResponse(_message.Message):
    __slots__ = ("data",)
    DATA_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    def __init__(self, data: _Optional[bytes] = ...) -> None: ...

class CutShort(_message.Message):
    __slots__ = ("job_id",)
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    def __init__(self, job_id: _Optional[str] = ...) -> None: ...

class JobClosed(_message.Message):
    __slots__ = ("job_id",)
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    def __init__(self, job_id: _Optional[str] = ...) -> None: ...

class Phi(_message.Message):
    __slots__ = ("smallest_missed_demand", "free_capacity", "missed_customers", "free_vehicles", "total_demand", "total_capacity", "largest_free_slot", "largest_free_vehicle", "customers", "routes", "missed_priority", "served_priority")
    SMALLEST_MISSED_DEMAND_FIELD_NUMBER: _ClassVar[int]
    FREE_CAPACITY_FIELD_NUMBER: _ClassVar[int]
    MISSED_CUSTOMERS_FIELD_NUMBER: _ClassVar[int]
    FREE_VEHICLES_FIELD_NUMBER: _ClassVar[int]
    TOTAL_DEMAND_FIELD_NUMBER: _ClassVar[int]
    TOTAL_CAPACITY_FIELD_NUMBER: _ClassVar[int]
    LARGEST_FREE_SLOT_FIELD_NUMBER: _ClassVar[int]
    LARGEST_FREE_VEHICLE_FIELD_NUMBER: _ClassVar[int]
    CUSTOMERS_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    MISSED_PRIORITY_FIELD_NUMBER: _ClassVar[int]
    SERVED_PRIORITY_FIELD_NUMBER: _ClassVar[int]
    smallest_missed_demand: float
    free_capacity: float
    missed_customers: int
    free_vehicles: int
    total_demand: float
    total_capacity: float
    largest_free_slot: float
    largest_free_vehicle: float
    customers: int
    routes: int
    missed_priority: int
    served_priority: int
    def __init__(self, smallest_missed_demand: _Optional[float] = ..., free_capacity: _Optional[float] = ..., missed_customers: _Optional[int] = ..., free_vehicles: _Optional[int] = ..., total_demand: _Optional[float] = ..., total_capacity: _Optional[float] = ..., largest_free_slot: _Optional[float] = ..., largest_free_vehicle: _Optional[float] = ..., customers: _Optional[int] = ..., routes: _Optional[int] = ..., missed_priority: _Optional[int] = ..., served_priority: _Optional[int] = ...) -> None: ...

class Advert(_message.Message):
    __slots__ = ("partition", "version", "owner", "phi", "x", "y", "solved", "reserved", "wants_no_help")
    PARTITION_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    PHI_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    SOLVED_FIELD_NUMBER: _ClassVar[int]
    RESERVED_FIELD_NUMBER: _ClassVar[int]
    WANTS_NO_HELP_FIELD_NUMBER: _ClassVar[int]
    partition: int
    version: int
    owner: int
    phi: Phi
    x: float
    y: float
    solved: bool
    reserved: bool
    wants_no_help: bool
    def __init__(self, partition: _Optional[int] = ..., version: _Optional[int] = ..., owner: _Optional[int] = ..., phi: _Optional[_Union[Phi, _Mapping]] = ..., x: _Optional[float] = ..., y: _Optional[float] = ..., solved: _Optional[bool] = ..., reserved: _Optional[bool] = ..., wants_no_help: _Optional[bool] = ...) -> None: ...

class Adverts(_message.Message):
    __slots__ = ("job_id", "adverts", "retired")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    ADVERTS_FIELD_NUMBER: _ClassVar[int]
    RETIRED_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    adverts: _containers.RepeatedCompositeFieldContainer[Advert]
    retired: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, job_id: _Optional[str] = ..., adverts: _Optional[_Iterable[_Union[Advert, _Mapping]]] = ..., retired: _Optional[_Iterable[int]] = ...) -> None: ...

class Array(_message.Message):
    __slots__ = ("type", "shape", "data", "table")
    TYPE_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    TABLE_FIELD_NUMBER: _ClassVar[int]
    type: str
    shape: _containers.RepeatedScalarFieldContainer[int]
    data: bytes
    table: int
    def __init__(self, type: _Optional[str] = ..., shape: _Optional[_Iterable[int]] = ..., data: _Optional[bytes] = ..., table: _Optional[int] = ...) -> None: ...

class TablePiece(_message.Message):
    __slots__ = ("table", "data")
    TABLE_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    table: int
    data: bytes
    def __init__(self, table: _Optional[int] = ..., data: _Optional[bytes] = ...) -> None: ...

class Travel(_message.Message):
    __slots__ = ("points", "matrix", "duration_matrix", "rounding", "distance_per_time", "whole_seconds", "roads", "lon_lat", "memory")
    POINTS_FIELD_NUMBER: _ClassVar[int]
    MATRIX_FIELD_NUMBER: _ClassVar[int]
    DURATION_MATRIX_FIELD_NUMBER: _ClassVar[int]
    ROUNDING_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_PER_TIME_FIELD_NUMBER: _ClassVar[int]
    WHOLE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    ROADS_FIELD_NUMBER: _ClassVar[int]
    LON_LAT_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FIELD_NUMBER: _ClassVar[int]
    points: Array
    matrix: Array
    duration_matrix: Array
    rounding: _model_pb2.Rounding
    distance_per_time: float
    whole_seconds: bool
    roads: _model_pb2.Roads
    lon_lat: Array
    memory: str
    def __init__(self, points: _Optional[_Union[Array, _Mapping]] = ..., matrix: _Optional[_Union[Array, _Mapping]] = ..., duration_matrix: _Optional[_Union[Array, _Mapping]] = ..., rounding: _Optional[_Union[_model_pb2.Rounding, str]] = ..., distance_per_time: _Optional[float] = ..., whole_seconds: _Optional[bool] = ..., roads: _Optional[_Union[_model_pb2.Roads, _Mapping]] = ..., lon_lat: _Optional[_Union[Array, _Mapping]] = ..., memory: _Optional[str] = ...) -> None: ...

class Subproblem(_message.Message):
    __slots__ = ("demands", "service_times", "penalty", "profiles", "places", "needs", "vehicle_table", "vehicle_kinds", "qualified", "timed", "finish_in_window", "leave_early", "count_stops", "setup_in_window", "flexible_breaks", "traffic")
    class NeedsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Array
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Array, _Mapping]] = ...) -> None: ...
    class VehicleTableEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: Array
        def __init__(self, key: _Optional[str] = ..., value: _Optional[_Union[Array, _Mapping]] = ...) -> None: ...
    DEMANDS_FIELD_NUMBER: _ClassVar[int]
    SERVICE_TIMES_FIELD_NUMBER: _ClassVar[int]
    PENALTY_FIELD_NUMBER: _ClassVar[int]
    PROFILES_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    NEEDS_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_TABLE_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_KINDS_FIELD_NUMBER: _ClassVar[int]
    QUALIFIED_FIELD_NUMBER: _ClassVar[int]
    TIMED_FIELD_NUMBER: _ClassVar[int]
    FINISH_IN_WINDOW_FIELD_NUMBER: _ClassVar[int]
    LEAVE_EARLY_FIELD_NUMBER: _ClassVar[int]
    COUNT_STOPS_FIELD_NUMBER: _ClassVar[int]
    SETUP_IN_WINDOW_FIELD_NUMBER: _ClassVar[int]
    FLEXIBLE_BREAKS_FIELD_NUMBER: _ClassVar[int]
    TRAFFIC_FIELD_NUMBER: _ClassVar[int]
    demands: bytes
    service_times: bytes
    penalty: float
    profiles: _containers.RepeatedCompositeFieldContainer[Travel]
    places: bytes
    needs: _containers.MessageMap[str, Array]
    vehicle_table: _containers.MessageMap[str, Array]
    vehicle_kinds: bytes
    qualified: Array
    timed: bool
    finish_in_window: bool
    leave_early: bool
    count_stops: bool
    setup_in_window: bool
    flexible_breaks: bool
    traffic: Array
    def __init__(self, demands: _Optional[bytes] = ..., service_times: _Optional[bytes] = ..., penalty: _Optional[float] = ..., profiles: _Optional[_Iterable[_Union[Travel, _Mapping]]] = ..., places: _Optional[bytes] = ..., needs: _Optional[_Mapping[str, Array]] = ..., vehicle_table: _Optional[_Mapping[str, Array]] = ..., vehicle_kinds: _Optional[bytes] = ..., qualified: _Optional[_Union[Array, _Mapping]] = ..., timed: _Optional[bool] = ..., finish_in_window: _Optional[bool] = ..., leave_early: _Optional[bool] = ..., count_stops: _Optional[bool] = ..., setup_in_window: _Optional[bool] = ..., flexible_breaks: _Optional[bool] = ..., traffic: _Optional[_Union[Array, _Mapping]] = ...) -> None: ...

class PackedRoutes(_message.Message):
    __slots__ = ("vehicles", "sizes", "stops", "reloads")
    VEHICLES_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    STOPS_FIELD_NUMBER: _ClassVar[int]
    RELOADS_FIELD_NUMBER: _ClassVar[int]
    vehicles: bytes
    sizes: bytes
    stops: bytes
    reloads: bytes
    def __init__(self, vehicles: _Optional[bytes] = ..., sizes: _Optional[bytes] = ..., stops: _Optional[bytes] = ..., reloads: _Optional[bytes] = ...) -> None: ...

class Packing(_message.Message):
    __slots__ = ("demands", "demand_counts", "capacities", "capacity_counts")
    DEMANDS_FIELD_NUMBER: _ClassVar[int]
    DEMAND_COUNTS_FIELD_NUMBER: _ClassVar[int]
    CAPACITIES_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_COUNTS_FIELD_NUMBER: _ClassVar[int]
    demands: bytes
    demand_counts: bytes
    capacities: bytes
    capacity_counts: bytes
    def __init__(self, demands: _Optional[bytes] = ..., demand_counts: _Optional[bytes] = ..., capacities: _Optional[bytes] = ..., capacity_counts: _Optional[bytes] = ...) -> None: ...

class Slice(_message.Message):
    __slots__ = ("job_id", "lease", "partition", "version", "subproblem", "routes", "solver", "seed", "seconds", "iterations", "progress_from", "progress_to", "seconds_per_customer", "repack_seconds", "packing", "borders", "eliminates", "of_large_job")
    class BordersEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: int
        value: int
        def __init__(self, key: _Optional[int] = ..., value: _Optional[int] = ...) -> None: ...
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    LEASE_FIELD_NUMBER: _ClassVar[int]
    PARTITION_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    SUBPROBLEM_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    SOLVER_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FROM_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_TO_FIELD_NUMBER: _ClassVar[int]
    SECONDS_PER_CUSTOMER_FIELD_NUMBER: _ClassVar[int]
    REPACK_SECONDS_FIELD_NUMBER: _ClassVar[int]
    PACKING_FIELD_NUMBER: _ClassVar[int]
    BORDERS_FIELD_NUMBER: _ClassVar[int]
    ELIMINATES_FIELD_NUMBER: _ClassVar[int]
    OF_LARGE_JOB_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    lease: int
    partition: int
    version: int
    subproblem: Subproblem
    routes: PackedRoutes
    solver: str
    seed: int
    seconds: float
    iterations: int
    progress_from: float
    progress_to: float
    seconds_per_customer: float
    repack_seconds: float
    packing: Packing
    borders: _containers.ScalarMap[int, int]
    eliminates: bool
    of_large_job: bool
    def __init__(self, job_id: _Optional[str] = ..., lease: _Optional[int] = ..., partition: _Optional[int] = ..., version: _Optional[int] = ..., subproblem: _Optional[_Union[Subproblem, _Mapping]] = ..., routes: _Optional[_Union[PackedRoutes, _Mapping]] = ..., solver: _Optional[str] = ..., seed: _Optional[int] = ..., seconds: _Optional[float] = ..., iterations: _Optional[int] = ..., progress_from: _Optional[float] = ..., progress_to: _Optional[float] = ..., seconds_per_customer: _Optional[float] = ..., repack_seconds: _Optional[float] = ..., packing: _Optional[_Union[Packing, _Mapping]] = ..., borders: _Optional[_Mapping[int, int]] = ..., eliminates: _Optional[bool] = ..., of_large_job: _Optional[bool] = ...) -> None: ...

class Report(_message.Message):
    __slots__ = ("job_id", "lease", "version", "routes", "iterations", "busy_seconds", "servable_demand", "proposal")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    LEASE_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    BUSY_SECONDS_FIELD_NUMBER: _ClassVar[int]
    SERVABLE_DEMAND_FIELD_NUMBER: _ClassVar[int]
    PROPOSAL_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    lease: int
    version: int
    routes: PackedRoutes
    iterations: int
    busy_seconds: float
    servable_demand: int
    proposal: Proposal
    def __init__(self, job_id: _Optional[str] = ..., lease: _Optional[int] = ..., version: _Optional[int] = ..., routes: _Optional[_Union[PackedRoutes, _Mapping]] = ..., iterations: _Optional[int] = ..., busy_seconds: _Optional[float] = ..., servable_demand: _Optional[int] = ..., proposal: _Optional[_Union[Proposal, _Mapping]] = ...) -> None: ...

class SliceFailed(_message.Message):
    __slots__ = ("job_id", "lease", "reason")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    LEASE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    lease: int
    reason: str
    def __init__(self, job_id: _Optional[str] = ..., lease: _Optional[int] = ..., reason: _Optional[str] = ...) -> None: ...

class Proposal(_message.Message):
    __slots__ = ("job_id", "operation", "proposer", "giver", "giver_version", "taker", "taker_version", "must_fit", "cut", "direction", "by_priority")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    OPERATION_FIELD_NUMBER: _ClassVar[int]
    PROPOSER_FIELD_NUMBER: _ClassVar[int]
    GIVER_FIELD_NUMBER: _ClassVar[int]
    GIVER_VERSION_FIELD_NUMBER: _ClassVar[int]
    TAKER_FIELD_NUMBER: _ClassVar[int]
    TAKER_VERSION_FIELD_NUMBER: _ClassVar[int]
    MUST_FIT_FIELD_NUMBER: _ClassVar[int]
    CUT_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_FIELD_NUMBER: _ClassVar[int]
    BY_PRIORITY_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    operation: Operation
    proposer: int
    giver: int
    giver_version: int
    taker: int
    taker_version: int
    must_fit: bool
    cut: Cut
    direction: float
    by_priority: bool
    def __init__(self, job_id: _Optional[str] = ..., operation: _Optional[_Union[Operation, str]] = ..., proposer: _Optional[int] = ..., giver: _Optional[int] = ..., giver_version: _Optional[int] = ..., taker: _Optional[int] = ..., taker_version: _Optional[int] = ..., must_fit: _Optional[bool] = ..., cut: _Optional[_Union[Cut, str]] = ..., direction: _Optional[float] = ..., by_priority: _Optional[bool] = ...) -> None: ...

class Verdict(_message.Message):
    __slots__ = ("job_id", "proposer", "refusal")
    JOB_ID_FIELD_NUMBER: _ClassVar[int]
    PROPOSER_FIELD_NUMBER: _ClassVar[int]
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    job_id: str
    proposer: int
    refusal: str
    def __init__(self, job_id: _Optional[str] = ..., proposer: _Optional[int] = ..., refusal: _Optional[str] = ...) -> None: ...
