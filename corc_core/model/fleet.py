"""The vehicles that a user has."""

import datetime
import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from numbers import Integral
from operator import attrgetter
from typing import Annotated

import numpy as np

from corc_core.arrays import Ints, offsets_of
from corc_core.errors import InputError, LimitError
from corc_core.limits import MAX_BREAKS, MAX_MAGNITUDE, MAX_RELOAD_DEPOTS, MAX_VEHICLE_TYPES, MAX_VEHICLES
from corc_core.model.details import row_of_details
from corc_core.model.fields import Bundling, Field, Role, Unit, basic, check_fields, declared, label, supported
from corc_core.travel.roads.vehicle import PROFILES, RoadVehicle

# As a vehicle's `end`, its route ends at its last stop. As its `start`, it begins at its first.
OPEN = "none"
# A depot's id, `OPEN`, or a position given as the instance's coordinates are: x and y, or longitude and latitude.
Terminal = str | tuple[float, float]
# The earliest and the latest start, and the duration.
Break = tuple[float, float, float]
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MOMENT = supported(Unit.MOMENT, -MAX_MAGNITUDE, role=Role.MODIFIER)
_SIZE = supported(Unit.NUMBER, 0, 1000, above=True, role=Role.TRAVEL)
SIZES = ("vehicle_height", "vehicle_width", "vehicle_length", "vehicle_weight")


class Unstated(float):
    """A default that can be told from the same number when a user states it."""


@dataclass(frozen=True)
class VehicleType:
    """`count` identical vehicles; `None` means as many as it takes.

    `capacity` is for the instance's first kind of load, and `capacities` for the others, by name. Times are in the
    clock's unit, and an hour is 3,600 of those. `end` is `start` by default, and `start` the only depot.
    `date` is an ISO date or a weekday, and only labels the route: the shift says when it is driven.
    A vehicle that is `under_way` has on its first trip only the goods that are marked `aboard`.
    """

    capacity: Annotated[float, basic(Unit.LOAD)]
    count: Annotated[int | None, label(Unit.COUNT, 0, math.inf, text="the number of vehicles")] = 1
    fixed_cost: Annotated[float, basic(Unit.MONEY)] = 0.0
    cost_per_distance: Annotated[float, basic(Unit.PER_DISTANCE, column="rate")] = Unstated(1.0)
    max_distance: Annotated[float, basic(Unit.DISTANCE, 0, math.inf, above=True, column="limit")] = math.inf
    id: Annotated[str, label()] = ""
    _: KW_ONLY
    start: Annotated[Terminal | None, supported()] = None
    end: Annotated[Terminal | None, supported()] = None
    shift_start: Annotated[float | None, replace(_MOMENT, column="earliest")] = None
    shift_end: Annotated[float, supported(Unit.MOMENT, -MAX_MAGNITUDE, math.inf, column="latest")] = math.inf
    max_duration: Annotated[float, supported(Unit.DURATION, 0, math.inf, above=True)] = math.inf
    max_driving: Annotated[float, supported(Unit.DURATION, 0, math.inf, above=True)] = math.inf
    cost_per_hour: Annotated[float, supported(Unit.PER_HOUR, column="time_rate")] = 0.0
    cost_per_driving_hour: Annotated[float, supported(Unit.PER_HOUR, column="driving_rate")] = 0.0
    speed_factor: Annotated[float, supported(Unit.NUMBER, 1e-3, 1e3, role=Role.MODIFIER, timed=True)] = 1.0
    break_start: Annotated[float | None, _MOMENT] = None
    break_end: Annotated[float, replace(_MOMENT, high=math.inf)] = math.inf
    # OR-Tools lets a break fall outside the route, where ours always lies inside it.
    break_duration: Annotated[float, Field(Unit.DURATION, text="a driver's break")] = 0.0
    capacities: Annotated[Mapping[str, float], supported()] = field(default_factory=dict, hash=False)
    skills: Annotated[Collection[str], supported()] = frozenset()
    max_stops: Annotated[int | None, supported(Unit.COUNT, 0, math.inf, blank=math.inf, bundling=Bundling.NEVER)] = None
    max_trips: Annotated[int, supported(Unit.COUNT, 1, math.inf)] = 1
    reload_duration: Annotated[float, supported(Unit.DURATION, role=Role.MODIFIER)] = 0.0
    profile: Annotated[str, supported()] = ""
    max_overtime: Annotated[float | None, Field(Unit.DURATION, 0, math.inf, text="overtime")] = None
    overtime_cost: Annotated[float | None, Field(Unit.PER_HOUR, text="a price for overtime")] = None
    more_breaks: Annotated[Sequence[Break], Field(timed=True, text="several breaks")] = ()
    break_after_driving: Annotated[float, Field(Unit.DURATION, 0, math.inf, above=True, text="a break")] = math.inf
    reload_at: Annotated[Sequence[str], Field(text="reloading away from the start")] = ()
    under_way: Annotated[bool, Field(text="a day that has begun")] = False
    # In metres and gross tonnes. On a map, the roads that forbid them are closed to it.
    vehicle_height: Annotated[float | None, _SIZE] = None
    vehicle_width: Annotated[float | None, _SIZE] = None
    vehicle_length: Annotated[float | None, _SIZE] = None
    vehicle_weight: Annotated[float | None, _SIZE] = None
    # For replanning: how far behind its plan it is, or where it is now.
    delay: Annotated[float, label(Unit.NUMBER)] = 0.0
    at: Annotated[Terminal | None, label()] = None
    date: Annotated[str, label()] = ""
    driver: Annotated[str, label()] = ""
    details: Annotated[Mapping[str, str], label()] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        check_fields(self, _CHECKED)
        for kind, capacity in self.capacities.items():
            Field(Unit.LOAD).check(capacity, f"capacity_{kind}")
        if not (self.capacity or any(self.capacities.values())):
            raise InputError("capacity must be above 0, for at least one kind of load")
        depots = [self.reload_at] if isinstance(self.reload_at, str) else self.reload_at
        object.__setattr__(self, "reload_at", tuple(dict.fromkeys(filter(None, map(str, depots)))))
        if len(self.reload_at) > MAX_RELOAD_DEPOTS:
            raise LimitError(f"reload_at has over the limit of {MAX_RELOAD_DEPOTS} depots")
        if self.max_trips > 1 and self.start == OPEN and not self.reload_at:
            raise InputError("a vehicle with max_trips above 1 needs a start to reload at")
        self._check_times()
        object.__setattr__(self, "skills", words(self.skills))
        object.__setattr__(self, "date", _day(self.date))
        object.__setattr__(self, "driver", row_of_details({"driver": self.driver})["driver"])
        object.__setattr__(self, "details", row_of_details(self.details))
        for name in ("start", "end", "at"):
            object.__setattr__(self, name, _terminal(name, getattr(self, name)))

    @property
    def on_roads(self) -> RoadVehicle:
        return RoadVehicle.of(self.profile, *(getattr(self, size) for size in SIZES))

    @property
    def takes_break(self) -> bool:
        return self.break_duration > 0

    @property
    def breaks(self) -> list[Break]:
        """Those that it takes on every route, in order. With no window, the first is only the one after driving."""
        has_window = self.break_start is not None or self.break_end < math.inf
        first = self.takes_break and (has_window or self.break_after_driving == math.inf)
        return sorted([(self.break_start or 0, self.break_end, self.break_duration)] * first + [*self.more_breaks])

    def _check_times(self) -> None:
        for what, start, end in (
            ("shift", self.shift_start or 0, self.shift_end),
            ("break", self.break_start or 0, self.break_end),
        ):
            if start > end:
                raise InputError(f"{what}_start must be a time no later than {what}_end, not {start:g} and {end:g}")
        if not self.takes_break and (self.break_start is not None or self.break_end < math.inf):
            raise InputError("break_start and break_end need a break_duration above 0")
        if self.break_after_driving < math.inf and not self.takes_break:
            raise InputError("break_after_driving needs a break_duration above 0")
        object.__setattr__(self, "more_breaks", _breaks(self.more_breaks))
        free = self.shift_start or 0
        for start, end, duration in self.breaks:
            free = max(free, start) + duration
            if free - duration > end or free > self.shift_end:
                raise InputError("the break does not fit in the shift")


VEHICLE_FIELDS = declared(VehicleType)
# What a plan shows beside a route, besides the name of its vehicle.
LABELS = tuple(
    each.name for each in VEHICLE_FIELDS if each.role == Role.LABEL and each.name not in ("id", "count", "delay", "at")
)
_CHECKED = tuple(each for each in VEHICLE_FIELDS if each.unit or each.choices)
# Each of these is a column of the solvers' table of vehicles.
VEHICLE_NUMBERS = tuple(each for each in VEHICLE_FIELDS if each.unit and each.role not in (Role.LABEL, Role.TRAVEL))


def words(skills: Collection[str]) -> frozenset[str]:
    """A text is split at spaces; a collection is taken as it is."""
    return frozenset(skills.split() if isinstance(skills, str) else map(str, skills))


def _breaks(given: Sequence[Break]) -> tuple[Break, ...]:
    try:
        breaks = tuple((float(start or 0), float(end), float(duration)) for start, end, duration in given)
    except (TypeError, ValueError):
        raise InputError("more_breaks must be a list of (earliest start, latest start, duration)") from None
    if len(breaks) >= MAX_BREAKS:
        raise LimitError(f"a vehicle has over the limit of {MAX_BREAKS} breaks")
    if not all(
        abs(start) <= MAX_MAGNITUDE and start <= end and 0 < time <= MAX_MAGNITUDE for start, end, time in breaks
    ):
        raise InputError("each further break needs a start no later than its end, and a duration above 0")
    return breaks


def _day(value: object) -> str:
    text = str(value or "")
    if not text or text.title() in WEEKDAYS:
        return text.title()
    try:
        return datetime.date.fromisoformat(text).isoformat()
    except ValueError:
        raise InputError(f"a vehicle's date must be like 2027-03-27 or Monday, not {text!r}") from None


def _terminal(name: str, value: object) -> Terminal | None:
    if value is None or isinstance(value, str | Integral):
        return None if value is None else str(value)
    try:
        position = np.asarray(value, np.float64).reshape(2)
    except (TypeError, ValueError):
        position = np.full(2, np.nan)
    if not (np.abs(position) <= MAX_MAGNITUDE).all():
        raise InputError(f"{name} must be a depot's id, {OPEN!r} or a pair of coordinates, not {value!r}")
    return float(position[0]), float(position[1])


@dataclass(frozen=True, init=False)
class Fleet:
    """Vehicles are numbered from 0 through the types, in order."""

    types: tuple[VehicleType, ...]

    def __init__(self, types: Iterable[VehicleType]) -> None:
        object.__setattr__(self, "types", tuple(types))
        if len(self.types) > MAX_VEHICLE_TYPES:
            raise LimitError(f"{len(self.types):,} vehicle types is over the limit of {MAX_VEHICLE_TYPES:,}")
        if len(self.types) > 1 and any(kind.count is None for kind in self.types):
            raise InputError("a fleet of several vehicle types needs a count for each")
        if self.size == 0:
            raise InputError("the fleet has no vehicles")
        if (self.size or 0) > MAX_VEHICLES:
            raise LimitError(f"{self.size:,} vehicles is over the limit of {MAX_VEHICLES:,}")
        for (name, _), times in Counter((kind.id, kind.date) for kind in self.types if kind.id).most_common(1):
            if times > 1:
                raise InputError(f"the vehicle id {name!r} is used more than once")

    @classmethod
    def uniform(cls, capacity: float, vehicles: int | None = None, max_distance: float = math.inf) -> "Fleet":
        return cls([VehicleType(capacity, vehicles, max_distance=max_distance)])

    def priced_by_time(self) -> "Fleet":
        """With distance free of charge, if the fleet has a price for time and states none for distance."""
        if any(not isinstance(kind.cost_per_distance, Unstated) for kind in self.types):
            return self
        has_price = any(kind.cost_per_hour or kind.cost_per_driving_hour for kind in self.types)
        return Fleet(replace(kind, cost_per_distance=0.0) for kind in self.types) if has_price else self

    @cached_property
    def size(self) -> int | None:
        """The number of vehicles, or `None` where there is no limit."""
        if any(kind.count is None for kind in self.types):
            return None
        return sum(kind.count or 0 for kind in self.types)

    @cached_property
    def is_uniform(self) -> bool:
        """Whether its vehicles differ in nothing but their names."""
        traits = attrgetter("date", *(each.name for each in VEHICLE_FIELDS if each.role != Role.LABEL))
        return all(traits(kind) == traits(self.types[0]) for kind in self.types)

    @cached_property
    def on_roads(self) -> list[RoadVehicle]:
        """Each profile and size once. The first reaches farthest, and its legs say which stops are neighbours."""
        return sorted({kind.on_roads for kind in self.types}, key=lambda each: (PROFILES.index(each.profile), each))

    @cached_property
    def first_vehicles(self) -> Ints:
        return offsets_of(np.array([kind.count or 0 for kind in self.types]))[:-1]

    def type_indices(self, vehicles: Ints) -> Ints:
        return np.searchsorted(self.first_vehicles, vehicles, side="right") - 1

    def type_of(self, vehicle: int) -> VehicleType:
        return self.types[int(self.type_indices(np.array([vehicle]))[0])]

    @cached_property
    def dates(self) -> tuple[str, ...]:
        """The days that vehicles are labelled with, each once."""
        return tuple(dict.fromkeys(kind.date for kind in self.types if kind.date))

    def name_of(self, vehicle: int) -> str:
        """`undated_name_of`, or `van-2 (Monday)` in a fleet of several days, where a vehicle has a route on each."""
        date = self.type_of(vehicle).date if self.spans_days else ""
        return self.undated_name_of(vehicle) + (f" ({date})" if date else "")

    @cached_property
    def spans_days(self) -> bool:
        return len({kind.date for kind in self.types}) > 1

    @cached_property
    def first_of_day(self) -> dict[str, int]:
        """Vehicles with no id count from 1 on each day."""
        return {kind.date: int(first) for kind, first in zip(self.types[::-1], self.first_vehicles[::-1], strict=True)}

    def vehicles_called(self, name: str) -> list[range]:
        """Those of a type with this id or driver, on any day, or the one with this name in a plan."""
        undated, _, day = name.removesuffix(")").rpartition(" (")
        name, day = (undated, day) if day in self.dates else (name, "")
        stem, _, digits = name.rpartition("-")
        if name in self._types_by_name or not (digits.isdecimal() and len(digits) < 10):
            return [span for date, span in self._types_by_name.get(name, ()) if day in ("", date)]
        if stem:
            spans = [span for date, span in self._types_by_name.get(stem, ()) if day in ("", date)]
        else:
            spans = [
                range(first, self.size or MAX_VEHICLES)
                for date, first in self.first_of_day.items()
                if day in ("", date)
            ]
        picked = [span[int(digits) - 1 : int(digits)] for span in spans]
        return [span for span in picked if span and (stem or self.undated_name_of(span.start) == name)]

    @cached_property
    def _types_by_name(self) -> dict[str, list[tuple[str, range]]]:
        found: dict[str, list[tuple[str, range]]] = {}
        for kind, first in zip(self.types, self.first_vehicles.tolist(), strict=True):
            for name in {kind.id, kind.driver} - {""}:
                span = range(first, first + (MAX_VEHICLES if kind.count is None else kind.count))
                found.setdefault(name, []).append((kind.date, span))
        return found

    def undated_name_of(self, vehicle: int) -> str:
        """`truck` for a type's only vehicle, `van-2` for one of several, the number from 1 for one with no id."""
        index = int(self.type_indices(np.array([vehicle]))[0])
        kind = self.types[index]
        if not kind.id:
            return str(vehicle - self.first_of_day[kind.date] + 1)
        return kind.id if kind.count == 1 else f"{kind.id}-{vehicle - self.first_vehicles[index] + 1}"
