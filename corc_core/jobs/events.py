"""The events of a dispatch: what drivers and dispatchers report, and changes to the orders."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any

from corc_core.errors import InputError


class EventType(StrEnum):
    """At one time, events take effect in this order."""

    ORDER_ADDED = "order_added"
    ORDER_CHANGED = "order_changed"
    ORDER_CANCELLED = "order_cancelled"
    VEHICLE_AVAILABLE = "vehicle_available"
    DEPARTED = "departed"
    ARRIVED = "arrived"
    FAILED = "failed"
    COMPLETED = "completed"
    POSITION = "position"
    DELAYED = "delayed"
    # The fleet table's `delay`: everything after `time` happens `duration` later.
    BEHIND_SCHEDULE = "behind_schedule"
    VEHICLE_UNAVAILABLE = "vehicle_unavailable"
    RETRACTED = "retracted"


class Progress(StrEnum):
    """Whether a vehicle is assumed to follow its plan from its latest report on, or nothing is assumed."""

    PLANNED = "planned"
    REPORTED = "reported"


def parse_progress(name: str | None) -> Progress | None:
    """None for an empty `name`. Raises `InputError` for an unknown one."""
    if name and name not in list(Progress):
        raise InputError(f"`progress` must be planned or reported, not {name!r}")
    return Progress(name) if name else None


STOP_REPORTS = frozenset((EventType.ARRIVED, EventType.COMPLETED, EventType.FAILED))
ORDER_EDITS = frozenset((EventType.ORDER_ADDED, EventType.ORDER_CHANGED))


@dataclass(frozen=True)
class OrderStop:
    """One stop of an order that is added or changed.

    `fields` has this stop's entry for each `Instance` column that is stated, by the column's name and in the
    instance's units: for example `coordinates` as (x, y) or (longitude, latitude), `demands`, `more_demands` and
    `pickups`, `windows` as a list of pairs, `skills` as a list, and `places` with a matrix. None clears an entry,
    but within a list of loads it keeps that amount. `window_start` and `window_end` change one side of the windows.
    `details` has the planner's own columns.
    """

    id: str
    fields: Mapping[str, Any] = field(default_factory=dict, hash=False)
    details: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class Event:
    """One entry of a dispatch's log. `time` and `duration` are on the instance's clock.

    `position` is (x, y) or (longitude, latitude). A report on a `stop` needs its `vehicle` only if that is not the one
    that was planned to serve it at `time`. `from_driver` marks a report by the vehicle's own driver, after which its
    progress is `reported`. `sequence` numbers the events of a log from 1, in the order in which they were accepted.
    """

    type: EventType
    event_id: str = ""
    time: float | None = None
    vehicle: str = ""
    stop: str = ""
    position: tuple[float, float] | None = None
    duration: float | None = None
    reason: str = ""
    retry: bool = True
    note: str = ""
    order: tuple[OrderStop, ...] = ()
    target_event_id: str = ""
    from_driver: bool = False
    sequence: int = 0

    def __post_init__(self) -> None:
        if type(self.type) is not EventType:
            if self.type not in list(EventType):
                names = ", ".join(each for each in EventType if each != EventType.BEHIND_SCHEDULE)
                raise InputError(f"an event's type must be one of {names}, not {self.type!r}")
            object.__setattr__(self, "type", EventType(self.type))

    @property
    def timestamp(self) -> float:
        """`time`, which every event of a log has."""
        assert self.time is not None
        return self.time

    def to_data(self) -> dict[str, Any]:
        """The fields that are set, in types that `json` takes."""
        data = {name: value for name, default in _DEFAULTS.items() if (value := getattr(self, name)) != default}
        return data | ({"order": [vars(stop) for stop in self.order]} if self.order else {})

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Event":
        """The inverse of `to_data`."""
        values = dict(data)
        if "position" in values:
            values["position"] = tuple(values["position"])
        if "order" in values:
            values["order"] = tuple(OrderStop(**stop) for stop in values["order"])
        return cls(**values)


_DEFAULTS = {each.name: each.default for each in fields(Event)}
