"""A fleet as solvers see it: a table of kinds, and the kind of each vehicle."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.limits import MAX_BREAKS, MAX_LOAD_KINDS, MAX_RELOAD_DEPOTS
from corc_core.model.fields import Field, Role, Unit, basic, supported
from corc_core.model.fleet import VEHICLE_NUMBERS
from corc_core.travel.interface import NOWHERE

ANY_NUMBER = 2**30
# Every number that a vehicle type declares, and what lowering derives. A column holds `blank` where it is not in use.
COLUMNS: dict[str, Field] = {
    **{
        each.column or each.name: replace(each, blank=min(each.blank, ANY_NUMBER)) if each.unit == Unit.COUNT else each
        for each in VEHICLE_NUMBERS
    },
    "start": basic(Unit.COUNT),  # a place
    "end": basic(Unit.COUNT),
    "depot_closes": supported(blank=np.inf, timed=True),  # the last moment to leave the start, also after a reload
    "end_opens": supported(blank=-np.inf, role=Role.MODIFIER),  # the first moment at which the route may end
    "skills": supported(Unit.COUNT, role=Role.MODIFIER),  # a row of `Problem.qualified`
    "profile": supported(Unit.COUNT),
    "more_capacity": supported(Unit.LOAD, role=Role.MODIFIER),  # for each further kind of load
    "route_penalty": basic(),  # for each route, beside its fixed cost
    "distance_penalty": basic(),  # where distance is free, it still breaks ties
    "overtime_from": Field(blank=np.inf, timed=True),  # `latest` and `max_duration` include the overtime allowed
    "overtime_after": Field(blank=np.inf, timed=True),
    "overtime_penalty": Field(timed=True),
    "more_breaks": Field(timed=True),  # as in a vehicle type, filled up with zeros
    "rest_duration": Field(timed=True),  # of the break after driving
    "depots": Field(Unit.COUNT, blank=NOWHERE),  # the places where it reloads, if not at its start
    "depots_open": Field(role=Role.MODIFIER),
    "depots_close": Field(role=Role.MODIFIER),
    "timed_depots": Field(Unit.COUNT, timed=True),  # 1 if any of those has hours
    "fetches": Field(Unit.COUNT),  # 1 if it starts empty, and so drives to one of those first
    "under_way": Field(Unit.COUNT),
    "work_penalty": Field(timed=True),  # times the square of the work beyond `even_share`
    "stops_penalty": Field(),  # likewise of the stops
    "even_share": Field(role=Role.MODIFIER),
}
_TYPES = {name: {Unit.COUNT: "i4", Unit.LOAD: "i8", None: "f8"}.get(each.unit, "f8") for name, each in COLUMNS.items()}
_SHAPES = {"more_capacity": (MAX_LOAD_KINDS - 1,), "more_breaks": (MAX_BREAKS - 1, 3)}
_SHAPES |= dict.fromkeys(("depots", "depots_open", "depots_close"), (MAX_RELOAD_DEPOTS,))
KIND = np.dtype([(name, code, _SHAPES.get(name, ())) for name, code in _TYPES.items()], align=True)


def new_kinds(count: int) -> np.ndarray:
    """A table with no rule in use."""
    table = np.zeros(count, KIND)
    for name, column in COLUMNS.items():
        table[name] = column.blank
    return table


@dataclass(frozen=True, eq=False)
class Vehicles:
    """Vehicle k is row `kinds[k]` of `table`. The rows are distinct, and rise with capacity."""

    table: np.ndarray
    kinds: Ints

    @classmethod
    def of(cls, table: np.ndarray, rows: Ints) -> "Vehicles":
        """Vehicle k is `table[rows[k]]`, where the table may be in any order and repeat itself."""
        columns = [column for name in COLUMNS for column in table[name].reshape(len(table), -1).T]
        columns = [columns[0], *(column for column in columns[1:] if (column != column[0]).any())]
        order = np.lexsort(columns[::-1])
        new = np.concatenate(([True], np.any([np.not_equal(c[order][1:], c[order][:-1]) for c in columns], axis=0)))
        kinds = np.empty(len(table), np.int32)
        kinds[order] = np.cumsum(new) - 1
        return cls(table[order[new]], kinds[rows])

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, chosen: Ints) -> "Vehicles":
        return Vehicles(self.table, self.kinds[chosen])

    def column(self, name: str) -> np.ndarray:
        """One entry a vehicle."""
        return self.table[name][self.kinds]

    def bound(self, name: str) -> Floats:
        """A limit's column, infinite for a vehicle that has none."""
        return np.where(self.column(name) == COLUMNS[name].blank, np.inf, self.column(name))

    def compact(self) -> "Vehicles":
        """The same vehicles, with a table of their own that has only their kinds."""
        present, kinds = np.unique(self.kinds, return_inverse=True)
        return Vehicles(self.table[present], kinds.astype(np.int32))

    def uses(self, *names: str) -> bool:
        """Whether any kind in the table has one of these rules."""
        return any((self.table[name] != COLUMNS[name].blank).any() for name in names)

    def breaks_of(self, kind: int) -> list[list[float]]:
        """Each one's earliest start, latest start and duration, in order."""
        row = self.table[kind]
        first = [float(row[name]) for name in ("break_start", "break_end", "break_duration")]
        return [each for each in (first, *row["more_breaks"].tolist()) if each[2]]

    def differ_in(self, *names: str) -> bool:
        return any((self.table[name] != self.table[name][:1]).any() for name in names)

    @cached_property
    def capacity(self) -> Ints:
        return self.column("capacity")

    @cached_property
    def haul(self) -> Ints:
        """What each vehicle can deliver on all its trips together."""
        if not self.uses("max_trips"):
            return self.capacity
        return np.minimum(self.capacity * self.column("max_trips").astype(np.float64), 2.0**53).astype(np.int64)

    @cached_property
    def fixed_cost(self) -> Floats:
        return self.column("fixed_cost")

    @cached_property
    def opening_cost(self) -> Floats:
        """What using each vehicle adds to a score."""
        return self.fixed_cost + self.column("route_penalty")

    @cached_property
    def rate(self) -> Floats:
        return self.column("rate")

    @cached_property
    def limit(self) -> Floats:
        return self.column("limit")

    def first_of_each_kind(self, count: int) -> Ints:
        """Up to `count` vehicles of each kind, by rising capacity."""
        order = np.argsort(self.kinds, kind="stable").astype(np.int32)
        kinds = self.kinds[order]
        return order[np.arange(len(order)) - np.searchsorted(kinds, kinds) < count]

    @cached_property
    def mixed(self) -> bool:
        return bool((self.kinds != self.kinds[:1]).any())

    @cached_property
    def mixed_costs(self) -> bool:
        return self.differ_in("fixed_cost", "rate", "time_rate", "driving_rate")

    @cached_property
    def range_limited(self) -> bool:
        return self.uses("limit")
