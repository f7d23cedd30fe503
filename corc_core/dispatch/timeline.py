"""A vehicle's timeline: the entries that have happened, and the goods that they leave aboard."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import count
from typing import NamedTuple

from corc_core.dispatch.builder import Location
from corc_core.jobs.history import Visit
from corc_core.model.units import plain_number


class Kind(Enum):
    DEPARTURE = auto()  # from the start, or from a depot after a reload
    STOP = auto()
    BREAK = auto()
    DEPOT = auto()  # the arrival for a reload, and the loading
    END = auto()
    WAYPOINT = auto()  # a reported position, a delay or a diversion


class Evidence(Enum):
    """Why an entry is on the timeline."""

    PLANNED = auto()  # it is in the future
    ASSUMED = auto()
    IMPLIED = auto()  # by a later report
    ARRIVED = auto()
    REPORTED = auto()
    FAILED = auto()
    SKIPPED = auto()  # it was assumed, and its order was then cancelled or served by another vehicle


class Entry(NamedTuple):
    """At `departure`, the vehicle goes on from `location`, and has `driven` so much of its next leg already.

    `loaded` and `unloaded` name goods by the stop that they are for. Goods that were collected are under the id of the
    stop that they came from.
    """

    kind: Kind
    id: str | None
    arrival: float
    start: float
    departure: float
    location: Location | None
    evidence: Evidence = Evidence.PLANNED
    driven: float = 0.0
    loaded: Sequence[str] = ()
    unloaded: Sequence[str] = ()
    collects: bool = False
    trip: int = 0  # that a departure begins, among those of the route's version. Empty ones are skipped

    @classmethod
    def create_instant(cls, kind: Kind, time: float, location: Location | None) -> "Entry":
        return cls(kind, None, time, time, time, location)

    @property
    def is_served(self) -> bool:
        return self.kind == Kind.STOP and self.evidence not in (Evidence.FAILED, Evidence.SKIPPED)


@dataclass
class Timeline:
    """`aboard` and `collected` give the time at which each load came aboard. `visited` gives each stop's entry."""

    origin: Location | None
    shipment_deliveries: Mapping[str, float]  # until when the goods of each stay aboard at a depot
    entries: list[Entry] = field(default_factory=list)
    visited: dict[str, Entry] = field(default_factory=dict)
    aboard: dict[str, float] = field(default_factory=dict)
    collected: dict[str, float] = field(default_factory=dict)
    departure_count: int = 0
    depot_count: int = 0
    break_count: int = 0

    @property
    def last(self) -> Entry:
        return self.entries[-1] if self.entries else Entry.create_instant(Kind.WAYPOINT, -math.inf, self.origin)

    @property
    def is_at_depot(self) -> bool:
        """Whether it has yet to leave its start, or has arrived for a reload or at its end."""
        return self.depot_count >= self.departure_count

    def copy(self) -> "Timeline":
        containers = self.entries.copy(), self.visited.copy(), self.aboard.copy(), self.collected.copy()
        counts = self.departure_count, self.depot_count, self.break_count
        return Timeline(self.origin, self.shipment_deliveries, *containers, *counts)

    def append(self, entry: Entry) -> None:
        self.entries.append(entry)
        kind = entry.kind
        if kind == Kind.STOP:
            if entry.id is not None and entry.evidence != Evidence.FAILED:
                self.visited[entry.id] = entry
                if entry.collects:
                    self.collected[entry.id] = entry.departure
        elif kind == Kind.DEPARTURE:
            self.departure_count = entry.trip + 1
        elif kind == Kind.BREAK:
            self.break_count += 1
        elif kind != Kind.WAYPOINT:
            self.depot_count, self.collected = self.departure_count, {}
            kept = (stop for stop in self.aboard if entry.start < self.shipment_deliveries.get(stop, -math.inf))
            self.aboard = {stop: self.aboard[stop] for stop in kept}
        for stop in entry.unloaded:
            self.aboard.pop(stop, None)
        for stop in entry.loaded:
            self.aboard.setdefault(stop, entry.departure)

    def renumber_trips(self) -> None:
        """For a new version of the route, which has only the trips that were driven."""
        if sum(entry.kind == Kind.DEPARTURE for entry in self.entries) < self.departure_count:
            trips = count()
            self.replace_entries(e._replace(trip=next(trips)) if e.kind == Kind.DEPARTURE else e for e in self.entries)

    def replace_entries(self, entries: Iterable[Entry]) -> None:
        entries = list(entries)
        vars(self).update(vars(Timeline(self.origin, self.shipment_deliveries)))
        for entry in entries:
            self.append(entry)


def convert_to_visits(entries: Sequence[Entry]) -> tuple[float, float, list[Visit]]:
    """The departure, the finish and the visits of a timeline. It keeps every reload, also those of empty trips."""
    departure: float | None = None
    depot: Entry | None = None
    visits, finish = list[Visit](), entries[-1].departure if entries else 0.0
    for entry in entries:
        if entry.kind == Kind.DEPARTURE:
            if departure is None:
                departure = entry.departure
            elif depot:
                visits.append(_create_visit("reload", depot._replace(departure=entry.departure)))
        elif entry.kind in (Kind.DEPOT, Kind.END):
            depot, finish = entry, entry.start
        elif entry.kind == Kind.BREAK or entry.is_served:
            visits.append(_create_visit("break" if entry.kind == Kind.BREAK else "stop", entry))
        if entry.kind in (Kind.DEPARTURE, Kind.STOP):
            depot, finish = None, entries[-1].departure
    return plain_number(finish if departure is None else departure), plain_number(finish), visits


def _create_visit(kind: str, entry: Entry) -> Visit:
    return Visit(kind, entry.id, plain_number(entry.arrival), plain_number(entry.start), plain_number(entry.departure))
