from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Rounding(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ROUNDING_UNSPECIFIED: _ClassVar[Rounding]
    ROUNDING_NEAREST: _ClassVar[Rounding]
    ROUNDING_NONE: _ClassVar[Rounding]
    ROUNDING_FLOOR: _ClassVar[Rounding]
    ROUNDING_CEIL: _ClassVar[Rounding]
    ROUNDING_DIMACS: _ClassVar[Rounding]

class Reason(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    REASON_UNSPECIFIED: _ClassVar[Reason]
    REASON_TOO_HEAVY: _ClassVar[Reason]
    REASON_TOO_FAR: _ClassVar[Reason]
    REASON_DEMAND_EXCEEDS_CAPACITY: _ClassVar[Reason]
    REASON_DOES_NOT_PACK: _ClassVar[Reason]
    REASON_NOT_WORTH_PENALTY: _ClassVar[Reason]
    REASON_TIME_RAN_OUT: _ClassVar[Reason]
    REASON_UNREACHABLE: _ClassVar[Reason]
    REASON_OFF_ROAD: _ClassVar[Reason]
    REASON_WINDOW_UNREACHABLE: _ClassVar[Reason]
    REASON_NO_VEHICLE_HAS_SKILLS: _ClassVar[Reason]
    REASON_STOPS_EXCEED_LIMIT: _ClassVar[Reason]
    REASON_NOT_WORTH_PRIZE: _ClassVar[Reason]
    REASON_NO_TIME_IN_SHIFTS: _ClassVar[Reason]
    REASON_NO_ROOM_WITH_SKILLS: _ClassVar[Reason]
    REASON_NO_POSITION: _ClassVar[Reason]
    REASON_HOURS_EXCEED_SHIFTS: _ClassVar[Reason]
    REASON_GAVE_WAY: _ClassVar[Reason]
    REASON_BREAK_IN_THE_WAY: _ClassVar[Reason]
    REASON_SHIPMENT_IMPOSSIBLE: _ClassVar[Reason]
    REASON_GOES_WITH_ANOTHER: _ClassVar[Reason]
    REASON_PINNED_VEHICLE_CANNOT: _ClassVar[Reason]
    REASON_NO_VEHICLE_REACHES: _ClassVar[Reason]
    REASON_NOT_IN_PLAN: _ClassVar[Reason]
    REASON_RIDE_TOO_LONG: _ClassVar[Reason]
    REASON_FAILED: _ClassVar[Reason]
    REASON_NO_TRIP_LEFT: _ClassVar[Reason]
    REASON_NO_VEHICLE_LEFT: _ClassVar[Reason]
    REASON_NO_ROOM_BESIDE_PLANNED: _ClassVar[Reason]
    REASON_ALLOWED_VEHICLES_CANNOT: _ClassVar[Reason]
ROUNDING_UNSPECIFIED: Rounding
ROUNDING_NEAREST: Rounding
ROUNDING_NONE: Rounding
ROUNDING_FLOOR: Rounding
ROUNDING_CEIL: Rounding
ROUNDING_DIMACS: Rounding
REASON_UNSPECIFIED: Reason
REASON_TOO_HEAVY: Reason
REASON_TOO_FAR: Reason
REASON_DEMAND_EXCEEDS_CAPACITY: Reason
REASON_DOES_NOT_PACK: Reason
REASON_NOT_WORTH_PENALTY: Reason
REASON_TIME_RAN_OUT: Reason
REASON_UNREACHABLE: Reason
REASON_OFF_ROAD: Reason
REASON_WINDOW_UNREACHABLE: Reason
REASON_NO_VEHICLE_HAS_SKILLS: Reason
REASON_STOPS_EXCEED_LIMIT: Reason
REASON_NOT_WORTH_PRIZE: Reason
REASON_NO_TIME_IN_SHIFTS: Reason
REASON_NO_ROOM_WITH_SKILLS: Reason
REASON_NO_POSITION: Reason
REASON_HOURS_EXCEED_SHIFTS: Reason
REASON_GAVE_WAY: Reason
REASON_BREAK_IN_THE_WAY: Reason
REASON_SHIPMENT_IMPOSSIBLE: Reason
REASON_GOES_WITH_ANOTHER: Reason
REASON_PINNED_VEHICLE_CANNOT: Reason
REASON_NO_VEHICLE_REACHES: Reason
REASON_NOT_IN_PLAN: Reason
REASON_RIDE_TOO_LONG: Reason
REASON_FAILED: Reason
REASON_NO_TRIP_LEFT: Reason
REASON_NO_VEHICLE_LEFT: Reason
REASON_NO_ROOM_BESIDE_PLANNED: Reason
REASON_ALLOWED_VEHICLES_CANNOT: Reason

class Instance(_message.Message):
    __slots__ = ("name", "demands", "ids", "x", "y", "latitudes", "longitudes", "matrix", "packed_matrix", "packed_as_float32", "rounding", "fleet", "service_times", "unserved_penalty", "depots", "places", "duration_matrix", "packed_duration_matrix", "profiles", "clock", "window_starts", "window_ends", "window_counts", "service_durations", "setup_durations", "releases", "load_kinds", "more_demands", "pickups", "skills", "priorities", "prizes", "serve_most_stops", "annotations", "roads", "details", "detail_roles", "unplaced", "not_planned", "shipment", "type", "together", "position", "vehicle", "preferred_vehicle", "change_cost", "max_ride", "max_late", "late_cost", "sequence", "aboard", "fewest_vehicles", "use_all_vehicles", "balance", "locked", "status", "done_at", "promised", "excluded_vehicle")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DEMANDS_FIELD_NUMBER: _ClassVar[int]
    IDS_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    LATITUDES_FIELD_NUMBER: _ClassVar[int]
    LONGITUDES_FIELD_NUMBER: _ClassVar[int]
    MATRIX_FIELD_NUMBER: _ClassVar[int]
    PACKED_MATRIX_FIELD_NUMBER: _ClassVar[int]
    PACKED_AS_FLOAT32_FIELD_NUMBER: _ClassVar[int]
    ROUNDING_FIELD_NUMBER: _ClassVar[int]
    FLEET_FIELD_NUMBER: _ClassVar[int]
    SERVICE_TIMES_FIELD_NUMBER: _ClassVar[int]
    UNSERVED_PENALTY_FIELD_NUMBER: _ClassVar[int]
    DEPOTS_FIELD_NUMBER: _ClassVar[int]
    PLACES_FIELD_NUMBER: _ClassVar[int]
    DURATION_MATRIX_FIELD_NUMBER: _ClassVar[int]
    PACKED_DURATION_MATRIX_FIELD_NUMBER: _ClassVar[int]
    PROFILES_FIELD_NUMBER: _ClassVar[int]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    WINDOW_STARTS_FIELD_NUMBER: _ClassVar[int]
    WINDOW_ENDS_FIELD_NUMBER: _ClassVar[int]
    WINDOW_COUNTS_FIELD_NUMBER: _ClassVar[int]
    SERVICE_DURATIONS_FIELD_NUMBER: _ClassVar[int]
    SETUP_DURATIONS_FIELD_NUMBER: _ClassVar[int]
    RELEASES_FIELD_NUMBER: _ClassVar[int]
    LOAD_KINDS_FIELD_NUMBER: _ClassVar[int]
    MORE_DEMANDS_FIELD_NUMBER: _ClassVar[int]
    PICKUPS_FIELD_NUMBER: _ClassVar[int]
    SKILLS_FIELD_NUMBER: _ClassVar[int]
    PRIORITIES_FIELD_NUMBER: _ClassVar[int]
    PRIZES_FIELD_NUMBER: _ClassVar[int]
    SERVE_MOST_STOPS_FIELD_NUMBER: _ClassVar[int]
    ANNOTATIONS_FIELD_NUMBER: _ClassVar[int]
    ROADS_FIELD_NUMBER: _ClassVar[int]
    DETAILS_FIELD_NUMBER: _ClassVar[int]
    DETAIL_ROLES_FIELD_NUMBER: _ClassVar[int]
    UNPLACED_FIELD_NUMBER: _ClassVar[int]
    NOT_PLANNED_FIELD_NUMBER: _ClassVar[int]
    SHIPMENT_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    TOGETHER_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    PREFERRED_VEHICLE_FIELD_NUMBER: _ClassVar[int]
    CHANGE_COST_FIELD_NUMBER: _ClassVar[int]
    MAX_RIDE_FIELD_NUMBER: _ClassVar[int]
    MAX_LATE_FIELD_NUMBER: _ClassVar[int]
    LATE_COST_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    ABOARD_FIELD_NUMBER: _ClassVar[int]
    FEWEST_VEHICLES_FIELD_NUMBER: _ClassVar[int]
    USE_ALL_VEHICLES_FIELD_NUMBER: _ClassVar[int]
    BALANCE_FIELD_NUMBER: _ClassVar[int]
    LOCKED_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    DONE_AT_FIELD_NUMBER: _ClassVar[int]
    PROMISED_FIELD_NUMBER: _ClassVar[int]
    EXCLUDED_VEHICLE_FIELD_NUMBER: _ClassVar[int]
    name: str
    demands: _containers.RepeatedScalarFieldContainer[float]
    ids: _containers.RepeatedScalarFieldContainer[str]
    x: _containers.RepeatedScalarFieldContainer[float]
    y: _containers.RepeatedScalarFieldContainer[float]
    latitudes: _containers.RepeatedScalarFieldContainer[float]
    longitudes: _containers.RepeatedScalarFieldContainer[float]
    matrix: _containers.RepeatedScalarFieldContainer[float]
    packed_matrix: _containers.RepeatedScalarFieldContainer[bytes]
    packed_as_float32: bool
    rounding: Rounding
    fleet: _containers.RepeatedCompositeFieldContainer[VehicleType]
    service_times: _containers.RepeatedScalarFieldContainer[float]
    unserved_penalty: float
    depots: int
    places: _containers.RepeatedScalarFieldContainer[int]
    duration_matrix: _containers.RepeatedScalarFieldContainer[float]
    packed_duration_matrix: _containers.RepeatedScalarFieldContainer[bytes]
    profiles: _containers.RepeatedCompositeFieldContainer[Profile]
    clock: Clock
    window_starts: _containers.RepeatedScalarFieldContainer[float]
    window_ends: _containers.RepeatedScalarFieldContainer[float]
    window_counts: _containers.RepeatedScalarFieldContainer[int]
    service_durations: _containers.RepeatedScalarFieldContainer[float]
    setup_durations: _containers.RepeatedScalarFieldContainer[float]
    releases: _containers.RepeatedScalarFieldContainer[float]
    load_kinds: _containers.RepeatedScalarFieldContainer[str]
    more_demands: _containers.RepeatedScalarFieldContainer[float]
    pickups: _containers.RepeatedScalarFieldContainer[float]
    skills: _containers.RepeatedCompositeFieldContainer[Skills]
    priorities: _containers.RepeatedScalarFieldContainer[float]
    prizes: _containers.RepeatedScalarFieldContainer[float]
    serve_most_stops: bool
    annotations: _containers.RepeatedCompositeFieldContainer[Annotation]
    roads: Roads
    details: _containers.RepeatedCompositeFieldContainer[DetailColumn]
    detail_roles: _containers.RepeatedCompositeFieldContainer[DetailRole]
    unplaced: _containers.RepeatedCompositeFieldContainer[Unplaced]
    not_planned: _containers.RepeatedCompositeFieldContainer[NotPlanned]
    shipment: _containers.RepeatedScalarFieldContainer[str]
    type: _containers.RepeatedScalarFieldContainer[str]
    together: _containers.RepeatedScalarFieldContainer[str]
    position: _containers.RepeatedScalarFieldContainer[str]
    vehicle: _containers.RepeatedCompositeFieldContainer[Skills]
    preferred_vehicle: _containers.RepeatedCompositeFieldContainer[Skills]
    change_cost: float
    max_ride: _containers.RepeatedScalarFieldContainer[float]
    max_late: _containers.RepeatedScalarFieldContainer[float]
    late_cost: _containers.RepeatedScalarFieldContainer[float]
    sequence: _containers.RepeatedScalarFieldContainer[float]
    aboard: _containers.RepeatedScalarFieldContainer[float]
    fewest_vehicles: bool
    use_all_vehicles: bool
    balance: str
    locked: _containers.RepeatedScalarFieldContainer[float]
    status: _containers.RepeatedScalarFieldContainer[str]
    done_at: _containers.RepeatedScalarFieldContainer[float]
    promised: _containers.RepeatedScalarFieldContainer[float]
    excluded_vehicle: _containers.RepeatedCompositeFieldContainer[Skills]
    def __init__(self, name: _Optional[str] = ..., demands: _Optional[_Iterable[float]] = ..., ids: _Optional[_Iterable[str]] = ..., x: _Optional[_Iterable[float]] = ..., y: _Optional[_Iterable[float]] = ..., latitudes: _Optional[_Iterable[float]] = ..., longitudes: _Optional[_Iterable[float]] = ..., matrix: _Optional[_Iterable[float]] = ..., packed_matrix: _Optional[_Iterable[bytes]] = ..., packed_as_float32: _Optional[bool] = ..., rounding: _Optional[_Union[Rounding, str]] = ..., fleet: _Optional[_Iterable[_Union[VehicleType, _Mapping]]] = ..., service_times: _Optional[_Iterable[float]] = ..., unserved_penalty: _Optional[float] = ..., depots: _Optional[int] = ..., places: _Optional[_Iterable[int]] = ..., duration_matrix: _Optional[_Iterable[float]] = ..., packed_duration_matrix: _Optional[_Iterable[bytes]] = ..., profiles: _Optional[_Iterable[_Union[Profile, _Mapping]]] = ..., clock: _Optional[_Union[Clock, _Mapping]] = ..., window_starts: _Optional[_Iterable[float]] = ..., window_ends: _Optional[_Iterable[float]] = ..., window_counts: _Optional[_Iterable[int]] = ..., service_durations: _Optional[_Iterable[float]] = ..., setup_durations: _Optional[_Iterable[float]] = ..., releases: _Optional[_Iterable[float]] = ..., load_kinds: _Optional[_Iterable[str]] = ..., more_demands: _Optional[_Iterable[float]] = ..., pickups: _Optional[_Iterable[float]] = ..., skills: _Optional[_Iterable[_Union[Skills, _Mapping]]] = ..., priorities: _Optional[_Iterable[float]] = ..., prizes: _Optional[_Iterable[float]] = ..., serve_most_stops: _Optional[bool] = ..., annotations: _Optional[_Iterable[_Union[Annotation, _Mapping]]] = ..., roads: _Optional[_Union[Roads, _Mapping]] = ..., details: _Optional[_Iterable[_Union[DetailColumn, _Mapping]]] = ..., detail_roles: _Optional[_Iterable[_Union[DetailRole, _Mapping]]] = ..., unplaced: _Optional[_Iterable[_Union[Unplaced, _Mapping]]] = ..., not_planned: _Optional[_Iterable[_Union[NotPlanned, _Mapping]]] = ..., shipment: _Optional[_Iterable[str]] = ..., type: _Optional[_Iterable[str]] = ..., together: _Optional[_Iterable[str]] = ..., position: _Optional[_Iterable[str]] = ..., vehicle: _Optional[_Iterable[_Union[Skills, _Mapping]]] = ..., preferred_vehicle: _Optional[_Iterable[_Union[Skills, _Mapping]]] = ..., change_cost: _Optional[float] = ..., max_ride: _Optional[_Iterable[float]] = ..., max_late: _Optional[_Iterable[float]] = ..., late_cost: _Optional[_Iterable[float]] = ..., sequence: _Optional[_Iterable[float]] = ..., aboard: _Optional[_Iterable[float]] = ..., fewest_vehicles: _Optional[bool] = ..., use_all_vehicles: _Optional[bool] = ..., balance: _Optional[str] = ..., locked: _Optional[_Iterable[float]] = ..., status: _Optional[_Iterable[str]] = ..., done_at: _Optional[_Iterable[float]] = ..., promised: _Optional[_Iterable[float]] = ..., excluded_vehicle: _Optional[_Iterable[_Union[Skills, _Mapping]]] = ...) -> None: ...

class DetailColumn(_message.Message):
    __slots__ = ("header", "cells", "packed_cells")
    HEADER_FIELD_NUMBER: _ClassVar[int]
    CELLS_FIELD_NUMBER: _ClassVar[int]
    PACKED_CELLS_FIELD_NUMBER: _ClassVar[int]
    header: str
    cells: _containers.RepeatedScalarFieldContainer[str]
    packed_cells: bytes
    def __init__(self, header: _Optional[str] = ..., cells: _Optional[_Iterable[str]] = ..., packed_cells: _Optional[bytes] = ...) -> None: ...

class DetailRole(_message.Message):
    __slots__ = ("role", "headers")
    ROLE_FIELD_NUMBER: _ClassVar[int]
    HEADERS_FIELD_NUMBER: _ClassVar[int]
    role: str
    headers: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, role: _Optional[str] = ..., headers: _Optional[_Iterable[str]] = ...) -> None: ...

class Detail(_message.Message):
    __slots__ = ("header", "text")
    HEADER_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    header: str
    text: str
    def __init__(self, header: _Optional[str] = ..., text: _Optional[str] = ...) -> None: ...

class Unplaced(_message.Message):
    __slots__ = ("id", "demand", "details")
    ID_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    DETAILS_FIELD_NUMBER: _ClassVar[int]
    id: str
    demand: float
    details: _containers.RepeatedCompositeFieldContainer[Detail]
    def __init__(self, id: _Optional[str] = ..., demand: _Optional[float] = ..., details: _Optional[_Iterable[_Union[Detail, _Mapping]]] = ...) -> None: ...

class NotPlanned(_message.Message):
    __slots__ = ("status", "rows")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    status: str
    rows: int
    def __init__(self, status: _Optional[str] = ..., rows: _Optional[int] = ...) -> None: ...

class Roads(_message.Message):
    __slots__ = ("map_key", "map_name", "osrm", "snap_limit", "servers", "profile", "size")
    class ServersEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    MAP_KEY_FIELD_NUMBER: _ClassVar[int]
    MAP_NAME_FIELD_NUMBER: _ClassVar[int]
    OSRM_FIELD_NUMBER: _ClassVar[int]
    SNAP_LIMIT_FIELD_NUMBER: _ClassVar[int]
    SERVERS_FIELD_NUMBER: _ClassVar[int]
    PROFILE_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    map_key: str
    map_name: str
    osrm: str
    snap_limit: float
    servers: _containers.ScalarMap[str, str]
    profile: str
    size: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, map_key: _Optional[str] = ..., map_name: _Optional[str] = ..., osrm: _Optional[str] = ..., snap_limit: _Optional[float] = ..., servers: _Optional[_Mapping[str, str]] = ..., profile: _Optional[str] = ..., size: _Optional[_Iterable[float]] = ...) -> None: ...

class Skills(_message.Message):
    __slots__ = ("words",)
    WORDS_FIELD_NUMBER: _ClassVar[int]
    words: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, words: _Optional[_Iterable[str]] = ...) -> None: ...

class Annotation(_message.Message):
    __slots__ = ("key", "text")
    KEY_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    key: str
    text: str
    def __init__(self, key: _Optional[str] = ..., text: _Optional[str] = ...) -> None: ...

class Profile(_message.Message):
    __slots__ = ("name", "packed_matrix", "packed_duration_matrix")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PACKED_MATRIX_FIELD_NUMBER: _ClassVar[int]
    PACKED_DURATION_MATRIX_FIELD_NUMBER: _ClassVar[int]
    name: str
    packed_matrix: bytes
    packed_duration_matrix: bytes
    def __init__(self, name: _Optional[str] = ..., packed_matrix: _Optional[bytes] = ..., packed_duration_matrix: _Optional[bytes] = ...) -> None: ...

class Clock(_message.Message):
    __slots__ = ("in_seconds", "speed", "finish_in_window", "leave_early", "style", "number_unit", "first_day", "utc_offsets", "setup_in_window", "flexible_breaks", "traffic")
    IN_SECONDS_FIELD_NUMBER: _ClassVar[int]
    SPEED_FIELD_NUMBER: _ClassVar[int]
    FINISH_IN_WINDOW_FIELD_NUMBER: _ClassVar[int]
    LEAVE_EARLY_FIELD_NUMBER: _ClassVar[int]
    STYLE_FIELD_NUMBER: _ClassVar[int]
    NUMBER_UNIT_FIELD_NUMBER: _ClassVar[int]
    FIRST_DAY_FIELD_NUMBER: _ClassVar[int]
    UTC_OFFSETS_FIELD_NUMBER: _ClassVar[int]
    SETUP_IN_WINDOW_FIELD_NUMBER: _ClassVar[int]
    FLEXIBLE_BREAKS_FIELD_NUMBER: _ClassVar[int]
    TRAFFIC_FIELD_NUMBER: _ClassVar[int]
    in_seconds: bool
    speed: float
    finish_in_window: bool
    leave_early: bool
    style: str
    number_unit: float
    first_day: str
    utc_offsets: _containers.RepeatedScalarFieldContainer[float]
    setup_in_window: bool
    flexible_breaks: bool
    traffic: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, in_seconds: _Optional[bool] = ..., speed: _Optional[float] = ..., finish_in_window: _Optional[bool] = ..., leave_early: _Optional[bool] = ..., style: _Optional[str] = ..., number_unit: _Optional[float] = ..., first_day: _Optional[str] = ..., utc_offsets: _Optional[_Iterable[float]] = ..., setup_in_window: _Optional[bool] = ..., flexible_breaks: _Optional[bool] = ..., traffic: _Optional[_Iterable[float]] = ...) -> None: ...

class VehicleType(_message.Message):
    __slots__ = ("id", "capacity", "count", "fixed_cost", "cost_per_distance", "max_distance", "start", "end", "start_position", "end_position", "shift_start", "shift_end", "max_duration", "max_driving", "cost_per_hour", "cost_per_driving_hour", "speed_factor", "break_start", "break_end", "break_duration", "capacities", "skills", "max_stops", "max_trips", "reload_duration", "profile", "date", "driver", "details", "max_overtime", "overtime_cost", "more_breaks", "break_after_driving", "reload_at", "under_way", "vehicle_height", "vehicle_width", "vehicle_length", "vehicle_weight", "delay", "at")
    class CapacitiesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    ID_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    FIXED_COST_FIELD_NUMBER: _ClassVar[int]
    COST_PER_DISTANCE_FIELD_NUMBER: _ClassVar[int]
    MAX_DISTANCE_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    START_POSITION_FIELD_NUMBER: _ClassVar[int]
    END_POSITION_FIELD_NUMBER: _ClassVar[int]
    SHIFT_START_FIELD_NUMBER: _ClassVar[int]
    SHIFT_END_FIELD_NUMBER: _ClassVar[int]
    MAX_DURATION_FIELD_NUMBER: _ClassVar[int]
    MAX_DRIVING_FIELD_NUMBER: _ClassVar[int]
    COST_PER_HOUR_FIELD_NUMBER: _ClassVar[int]
    COST_PER_DRIVING_HOUR_FIELD_NUMBER: _ClassVar[int]
    SPEED_FACTOR_FIELD_NUMBER: _ClassVar[int]
    BREAK_START_FIELD_NUMBER: _ClassVar[int]
    BREAK_END_FIELD_NUMBER: _ClassVar[int]
    BREAK_DURATION_FIELD_NUMBER: _ClassVar[int]
    CAPACITIES_FIELD_NUMBER: _ClassVar[int]
    SKILLS_FIELD_NUMBER: _ClassVar[int]
    MAX_STOPS_FIELD_NUMBER: _ClassVar[int]
    MAX_TRIPS_FIELD_NUMBER: _ClassVar[int]
    RELOAD_DURATION_FIELD_NUMBER: _ClassVar[int]
    PROFILE_FIELD_NUMBER: _ClassVar[int]
    DATE_FIELD_NUMBER: _ClassVar[int]
    DRIVER_FIELD_NUMBER: _ClassVar[int]
    DETAILS_FIELD_NUMBER: _ClassVar[int]
    MAX_OVERTIME_FIELD_NUMBER: _ClassVar[int]
    OVERTIME_COST_FIELD_NUMBER: _ClassVar[int]
    MORE_BREAKS_FIELD_NUMBER: _ClassVar[int]
    BREAK_AFTER_DRIVING_FIELD_NUMBER: _ClassVar[int]
    RELOAD_AT_FIELD_NUMBER: _ClassVar[int]
    UNDER_WAY_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_HEIGHT_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_WIDTH_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_LENGTH_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    DELAY_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    id: str
    capacity: float
    count: int
    fixed_cost: float
    cost_per_distance: float
    max_distance: float
    start: str
    end: str
    start_position: _containers.RepeatedScalarFieldContainer[float]
    end_position: _containers.RepeatedScalarFieldContainer[float]
    shift_start: float
    shift_end: float
    max_duration: float
    max_driving: float
    cost_per_hour: float
    cost_per_driving_hour: float
    speed_factor: float
    break_start: float
    break_end: float
    break_duration: float
    capacities: _containers.ScalarMap[str, float]
    skills: _containers.RepeatedScalarFieldContainer[str]
    max_stops: int
    max_trips: int
    reload_duration: float
    profile: str
    date: str
    driver: str
    details: _containers.RepeatedCompositeFieldContainer[Detail]
    max_overtime: float
    overtime_cost: float
    more_breaks: _containers.RepeatedScalarFieldContainer[float]
    break_after_driving: float
    reload_at: _containers.RepeatedScalarFieldContainer[str]
    under_way: bool
    vehicle_height: float
    vehicle_width: float
    vehicle_length: float
    vehicle_weight: float
    delay: float
    at: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, id: _Optional[str] = ..., capacity: _Optional[float] = ..., count: _Optional[int] = ..., fixed_cost: _Optional[float] = ..., cost_per_distance: _Optional[float] = ..., max_distance: _Optional[float] = ..., start: _Optional[str] = ..., end: _Optional[str] = ..., start_position: _Optional[_Iterable[float]] = ..., end_position: _Optional[_Iterable[float]] = ..., shift_start: _Optional[float] = ..., shift_end: _Optional[float] = ..., max_duration: _Optional[float] = ..., max_driving: _Optional[float] = ..., cost_per_hour: _Optional[float] = ..., cost_per_driving_hour: _Optional[float] = ..., speed_factor: _Optional[float] = ..., break_start: _Optional[float] = ..., break_end: _Optional[float] = ..., break_duration: _Optional[float] = ..., capacities: _Optional[_Mapping[str, float]] = ..., skills: _Optional[_Iterable[str]] = ..., max_stops: _Optional[int] = ..., max_trips: _Optional[int] = ..., reload_duration: _Optional[float] = ..., profile: _Optional[str] = ..., date: _Optional[str] = ..., driver: _Optional[str] = ..., details: _Optional[_Iterable[_Union[Detail, _Mapping]]] = ..., max_overtime: _Optional[float] = ..., overtime_cost: _Optional[float] = ..., more_breaks: _Optional[_Iterable[float]] = ..., break_after_driving: _Optional[float] = ..., reload_at: _Optional[_Iterable[str]] = ..., under_way: _Optional[bool] = ..., vehicle_height: _Optional[float] = ..., vehicle_width: _Optional[float] = ..., vehicle_length: _Optional[float] = ..., vehicle_weight: _Optional[float] = ..., delay: _Optional[float] = ..., at: _Optional[_Iterable[float]] = ...) -> None: ...

class Method(_message.Message):
    __slots__ = ("preset", "time_limit", "stop_when_full", "seed", "solver", "policy", "partitioner", "mode", "advert_wait_ms", "proposal_wait_ms", "partitions", "starve", "neighbours", "iterations")
    PRESET_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    STOP_WHEN_FULL_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SOLVER_FIELD_NUMBER: _ClassVar[int]
    POLICY_FIELD_NUMBER: _ClassVar[int]
    PARTITIONER_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    ADVERT_WAIT_MS_FIELD_NUMBER: _ClassVar[int]
    PROPOSAL_WAIT_MS_FIELD_NUMBER: _ClassVar[int]
    PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    STARVE_FIELD_NUMBER: _ClassVar[int]
    NEIGHBOURS_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    preset: str
    time_limit: float
    stop_when_full: bool
    seed: int
    solver: str
    policy: str
    partitioner: str
    mode: str
    advert_wait_ms: float
    proposal_wait_ms: float
    partitions: int
    starve: float
    neighbours: int
    iterations: int
    def __init__(self, preset: _Optional[str] = ..., time_limit: _Optional[float] = ..., stop_when_full: _Optional[bool] = ..., seed: _Optional[int] = ..., solver: _Optional[str] = ..., policy: _Optional[str] = ..., partitioner: _Optional[str] = ..., mode: _Optional[str] = ..., advert_wait_ms: _Optional[float] = ..., proposal_wait_ms: _Optional[float] = ..., partitions: _Optional[int] = ..., starve: _Optional[float] = ..., neighbours: _Optional[int] = ..., iterations: _Optional[int] = ...) -> None: ...

class Route(_message.Message):
    __slots__ = ("vehicle_index", "customers", "vehicle", "stops", "load", "distance", "reloads", "cost", "start", "end", "timetable", "date")
    VEHICLE_INDEX_FIELD_NUMBER: _ClassVar[int]
    CUSTOMERS_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    STOPS_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_FIELD_NUMBER: _ClassVar[int]
    RELOADS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    TIMETABLE_FIELD_NUMBER: _ClassVar[int]
    DATE_FIELD_NUMBER: _ClassVar[int]
    vehicle_index: int
    customers: _containers.RepeatedScalarFieldContainer[int]
    vehicle: str
    stops: _containers.RepeatedScalarFieldContainer[str]
    load: float
    distance: float
    reloads: _containers.RepeatedScalarFieldContainer[int]
    cost: float
    start: str
    end: str
    timetable: Timetable
    date: str
    def __init__(self, vehicle_index: _Optional[int] = ..., customers: _Optional[_Iterable[int]] = ..., vehicle: _Optional[str] = ..., stops: _Optional[_Iterable[str]] = ..., load: _Optional[float] = ..., distance: _Optional[float] = ..., reloads: _Optional[_Iterable[int]] = ..., cost: _Optional[float] = ..., start: _Optional[str] = ..., end: _Optional[str] = ..., timetable: _Optional[_Union[Timetable, _Mapping]] = ..., date: _Optional[str] = ...) -> None: ...

class Timetable(_message.Message):
    __slots__ = ("departure", "finish", "driving", "service", "breaks", "waiting", "visits", "overtime")
    DEPARTURE_FIELD_NUMBER: _ClassVar[int]
    FINISH_FIELD_NUMBER: _ClassVar[int]
    DRIVING_FIELD_NUMBER: _ClassVar[int]
    SERVICE_FIELD_NUMBER: _ClassVar[int]
    BREAKS_FIELD_NUMBER: _ClassVar[int]
    WAITING_FIELD_NUMBER: _ClassVar[int]
    VISITS_FIELD_NUMBER: _ClassVar[int]
    OVERTIME_FIELD_NUMBER: _ClassVar[int]
    departure: float
    finish: float
    driving: float
    service: float
    breaks: float
    waiting: float
    visits: _containers.RepeatedCompositeFieldContainer[Visit]
    overtime: float
    def __init__(self, departure: _Optional[float] = ..., finish: _Optional[float] = ..., driving: _Optional[float] = ..., service: _Optional[float] = ..., breaks: _Optional[float] = ..., waiting: _Optional[float] = ..., visits: _Optional[_Iterable[_Union[Visit, _Mapping]]] = ..., overtime: _Optional[float] = ...) -> None: ...

class Visit(_message.Message):
    __slots__ = ("kind", "id", "arrival", "start", "departure", "late_by")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    ARRIVAL_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    DEPARTURE_FIELD_NUMBER: _ClassVar[int]
    LATE_BY_FIELD_NUMBER: _ClassVar[int]
    kind: str
    id: str
    arrival: float
    start: float
    departure: float
    late_by: float
    def __init__(self, kind: _Optional[str] = ..., id: _Optional[str] = ..., arrival: _Optional[float] = ..., start: _Optional[float] = ..., departure: _Optional[float] = ..., late_by: _Optional[float] = ...) -> None: ...

class UnservedCustomer(_message.Message):
    __slots__ = ("customer", "id", "reason", "cause", "earliest_arrival", "lateness_needed", "overtime_needed")
    CUSTOMER_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    EARLIEST_ARRIVAL_FIELD_NUMBER: _ClassVar[int]
    LATENESS_NEEDED_FIELD_NUMBER: _ClassVar[int]
    OVERTIME_NEEDED_FIELD_NUMBER: _ClassVar[int]
    customer: int
    id: str
    reason: Reason
    cause: Reason
    earliest_arrival: float
    lateness_needed: float
    overtime_needed: float
    def __init__(self, customer: _Optional[int] = ..., id: _Optional[str] = ..., reason: _Optional[_Union[Reason, str]] = ..., cause: _Optional[_Union[Reason, str]] = ..., earliest_arrival: _Optional[float] = ..., lateness_needed: _Optional[float] = ..., overtime_needed: _Optional[float] = ...) -> None: ...

class Explanation(_message.Message):
    __slots__ = ("text", "proved", "extra_capacity", "extra_vehicles")
    TEXT_FIELD_NUMBER: _ClassVar[int]
    PROVED_FIELD_NUMBER: _ClassVar[int]
    EXTRA_CAPACITY_FIELD_NUMBER: _ClassVar[int]
    EXTRA_VEHICLES_FIELD_NUMBER: _ClassVar[int]
    text: str
    proved: bool
    extra_capacity: float
    extra_vehicles: int
    def __init__(self, text: _Optional[str] = ..., proved: _Optional[bool] = ..., extra_capacity: _Optional[float] = ..., extra_vehicles: _Optional[int] = ...) -> None: ...

class Milestone(_message.Message):
    __slots__ = ("seconds", "cost", "served_percent")
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    SERVED_PERCENT_FIELD_NUMBER: _ClassVar[int]
    seconds: float
    cost: float
    served_percent: float
    def __init__(self, seconds: _Optional[float] = ..., cost: _Optional[float] = ..., served_percent: _Optional[float] = ...) -> None: ...

class Plan(_message.Message):
    __slots__ = ("routes", "unserved_customers", "explanation", "history", "leg_metres", "leg_seconds", "changes", "at", "transfers", "replanning_data")
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    UNSERVED_CUSTOMERS_FIELD_NUMBER: _ClassVar[int]
    EXPLANATION_FIELD_NUMBER: _ClassVar[int]
    HISTORY_FIELD_NUMBER: _ClassVar[int]
    LEG_METRES_FIELD_NUMBER: _ClassVar[int]
    LEG_SECONDS_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    AT_FIELD_NUMBER: _ClassVar[int]
    TRANSFERS_FIELD_NUMBER: _ClassVar[int]
    REPLANNING_DATA_FIELD_NUMBER: _ClassVar[int]
    routes: _containers.RepeatedCompositeFieldContainer[Route]
    unserved_customers: _containers.RepeatedCompositeFieldContainer[UnservedCustomer]
    explanation: Explanation
    history: _containers.RepeatedCompositeFieldContainer[Milestone]
    leg_metres: _containers.RepeatedScalarFieldContainer[int]
    leg_seconds: _containers.RepeatedScalarFieldContainer[int]
    changes: _containers.RepeatedCompositeFieldContainer[Change]
    at: float
    transfers: _containers.RepeatedCompositeFieldContainer[Transfer]
    replanning_data: bytes
    def __init__(self, routes: _Optional[_Iterable[_Union[Route, _Mapping]]] = ..., unserved_customers: _Optional[_Iterable[_Union[UnservedCustomer, _Mapping]]] = ..., explanation: _Optional[_Union[Explanation, _Mapping]] = ..., history: _Optional[_Iterable[_Union[Milestone, _Mapping]]] = ..., leg_metres: _Optional[_Iterable[int]] = ..., leg_seconds: _Optional[_Iterable[int]] = ..., changes: _Optional[_Iterable[_Union[Change, _Mapping]]] = ..., at: _Optional[float] = ..., transfers: _Optional[_Iterable[_Union[Transfer, _Mapping]]] = ..., replanning_data: _Optional[bytes] = ...) -> None: ...

class Change(_message.Message):
    __slots__ = ("vehicle", "gained", "lost", "retimed", "reordered", "updated")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    GAINED_FIELD_NUMBER: _ClassVar[int]
    LOST_FIELD_NUMBER: _ClassVar[int]
    RETIMED_FIELD_NUMBER: _ClassVar[int]
    REORDERED_FIELD_NUMBER: _ClassVar[int]
    UPDATED_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    gained: _containers.RepeatedScalarFieldContainer[str]
    lost: _containers.RepeatedScalarFieldContainer[str]
    retimed: _containers.RepeatedScalarFieldContainer[str]
    reordered: bool
    updated: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, vehicle: _Optional[str] = ..., gained: _Optional[_Iterable[str]] = ..., lost: _Optional[_Iterable[str]] = ..., retimed: _Optional[_Iterable[str]] = ..., reordered: _Optional[bool] = ..., updated: _Optional[_Iterable[str]] = ...) -> None: ...

class Transfer(_message.Message):
    __slots__ = ("id", "stop", "place", "position")
    ID_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    PLACE_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    id: str
    stop: str
    place: str
    position: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, id: _Optional[str] = ..., stop: _Optional[str] = ..., place: _Optional[str] = ..., position: _Optional[_Iterable[float]] = ...) -> None: ...
