"""What a plan must remember, beside its routes, for the state of its dispatch to be computed again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from corc_core.jobs.events import Event, Progress
from corc_core.model.fleet import Terminal


@dataclass(frozen=True)
class Visit:
    """One line of a route's timetable. `kind` is stop, break or reload; a reload has its depot's id."""

    kind: str
    id: str | None
    arrival: float
    start: float
    departure: float
    late_by: float = 0


class RouteVersion(NamedTuple):
    """A vehicle's whole route as it was planned at the time `since`, after `event_count` events.

    `since` is None for a plan from before the day. Every reload that has happened is among the `visits`.
    """

    since: float | None
    event_count: int
    departure: float
    finish: float
    visits: Sequence[Visit]


class Transfer(NamedTuple):
    """A pickup that was added, to fetch the goods for `stop` from a `vehicle` that broke down at `place`.

    It was planned at the time `since`. The goods' ride began at `loaded_at`.
    """

    id: str
    stop: str
    place: Terminal
    vehicle: str = ""
    since: float | None = None
    loaded_at: float | None = None


class StopLoad(NamedTuple):
    """For each kind of load: what is loaded for a stop at the depot, and the net amount that is picked up at it."""

    from_depot: Sequence[float]
    picked_up: Sequence[float]


@dataclass(frozen=True)
class History:
    """`versions` has the routes that were replanned or reported on; any other is as the plan lists it.

    `events` are those that the plan has taken in, of `event_count` in all. `violations` are the excesses that it
    already has, by vehicle, rule and stop. `removed_loads` are of stops that are no longer in the instance.
    `input_checksum` is of the orders and the fleet that it was made for. If it `is_verified`, then for those
    its times are right and it has no other violations. `loads_aboard` has the load on arriving at and on leaving each
    stop of a vehicle that also carries goods which it does not deliver.
    """

    progress: Progress | None = None
    versions: Mapping[str, Sequence[RouteVersion]] = field(default_factory=dict)
    events: Sequence[Event] = ()
    event_count: int = 0
    transfers: Sequence[Transfer] = ()
    violations: Mapping[tuple[str, str, str], float] = field(default_factory=dict)
    removed_loads: Mapping[str, StopLoad] = field(default_factory=dict)
    input_checksum: int | None = None
    is_verified: bool = False
    loads_aboard: Mapping[str, Sequence[Sequence[float]]] = field(default_factory=dict)

    def to_data(self) -> dict[str, Any]:
        """In types that `json` takes."""
        return {
            "progress": self.progress,
            "versions": {
                vehicle: [(*each[:-1], list(map(encode_visit, each.visits))) for each in versions]
                for vehicle, versions in self.versions.items()
            },
            "events": [event.to_data() for event in self.events],
            "event_count": self.event_count,
            "transfers": list(self.transfers),
            "violations": [(*key, excess) for key, excess in self.violations.items()],
            "removed_loads": dict(self.removed_loads),
            "input_checksum": self.input_checksum,
            "is_verified": self.is_verified,
            "loads_aboard": dict(self.loads_aboard),
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "History":
        """The inverse of `to_data`."""
        return cls(
            progress=data["progress"] and Progress(data["progress"]),
            versions={
                vehicle: [RouteVersion._make((*each[:-1], [Visit(*visit) for visit in each[-1]])) for each in versions]
                for vehicle, versions in data["versions"].items()
            },
            events=list(map(Event.from_data, data["events"])),
            event_count=int(data["event_count"]),
            transfers=list(map(decode_transfer, data["transfers"])),
            violations={(vehicle, rule, stop): excess for vehicle, rule, stop, excess in data["violations"]},
            removed_loads={stop: StopLoad(*load) for stop, load in data["removed_loads"].items()},
            input_checksum=data["input_checksum"],
            is_verified=bool(data["is_verified"]),
            loads_aboard=data["loads_aboard"],
        )


def encode_visit(visit: Visit) -> tuple[Any, ...]:
    return visit.kind, visit.id, visit.arrival, visit.start, visit.departure


def decode_transfer(values: Sequence[Any]) -> Transfer:
    """From a `Transfer` that was written as a JSON array."""
    transfer = Transfer(*values)
    place = transfer.place
    return transfer if isinstance(place, str) else transfer._replace(place=(float(place[0]), float(place[1])))
