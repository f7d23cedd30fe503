"""The events that are in effect, indexed by what they concern."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from corc_core.jobs.events import ORDER_EDITS, STOP_REPORTS, Event, EventType

# Positions of one vehicle that are at most this far apart in time belong to one track.
MAX_TRACK_GAP = 300.0
# The first and the last position of a track. Those between them do not affect the state.
Track = tuple[Event, Event]


@dataclass(frozen=True, eq=False)
class EventLog:
    """Immutable. It has `event_count` events, but keeps only the ends of each vehicle's tracks of positions."""

    event_count: int = 0
    by_id: Mapping[str, Event] = field(default_factory=dict)  # all but positions, retracted ones included
    by_vehicle: Mapping[str, tuple[Event, ...]] = field(default_factory=dict)
    by_stop: Mapping[str, tuple[Event, ...]] = field(default_factory=dict)  # `STOP_REPORTS`
    order_events: tuple[Event, ...] = ()
    tracks: Mapping[str, tuple[Track, ...]] = field(default_factory=dict)
    retracted_ids: frozenset[str] = frozenset()

    @classmethod
    def from_events(cls, events: Iterable[Event]) -> "EventLog":
        """From a whole log, whose events have their `sequence`."""
        return cls().extend(list(events))

    def list_events(self) -> list[Event]:
        """Those that it keeps, in sequence."""
        positions = {event.event_id: event for tracks in self.tracks.values() for track in tracks for event in track}
        return sorted([*self.by_id.values(), *positions.values()], key=lambda event: event.sequence)

    def extend(self, events: Sequence[Event]) -> "EventLog":
        """With further events, which have their `time` and `sequence`.

        After a position is retracted, pass that vehicle's other positions to `replace_tracks`.
        """
        if not events:
            return self
        log = replace(self, event_count=max(self.event_count, *(event.sequence for event in events)))
        if others := {event.event_id: event for event in events if event.type != EventType.POSITION}:
            log = replace(log, by_id={**self.by_id, **others})
            if any(event.type == EventType.RETRACTED for event in others.values()):
                targets = frozenset(event.target_event_id for event in log.by_id.values() if event.target_event_id)
                log = EventLog(log.event_count, log.by_id, tracks=log.tracks, retracted_ids=targets)
                others = {event_id: event for event_id, event in log.by_id.items() if event_id not in targets}
            log = log._index_events(others.values())
        tracks = dict(log.tracks)
        for event in events:
            if event.type == EventType.POSITION and event.event_id not in log.retracted_ids:
                tracks[event.vehicle] = _add_position(tracks.get(event.vehicle, ()), event)
        return replace(log, tracks=tracks)

    def replace_tracks(self, vehicle: str, positions: Iterable[Event]) -> "EventLog":
        """With the tracks of `vehicle` built anew from all its `positions`, less the retracted ones."""
        return replace(self, tracks={**self.tracks, vehicle: ()}).extend(list(positions))

    def _index_events(self, events: Iterable[Event]) -> "EventLog":
        by_vehicle, by_stop, order_events = dict(self.by_vehicle), dict(self.by_stop), list[Event]()
        for event in events:
            if event.type in ORDER_EDITS or event.type == EventType.ORDER_CANCELLED:
                order_events.append(event)
            if event.type in STOP_REPORTS:
                by_stop[event.stop] = (*by_stop.get(event.stop, ()), event)
            if event.vehicle:
                by_vehicle[event.vehicle] = (*by_vehicle.get(event.vehicle, ()), event)
        all_order_events = (*self.order_events, *order_events) if order_events else self.order_events
        return replace(self, by_vehicle=by_vehicle, by_stop=by_stop, order_events=all_order_events)


def _add_position(tracks: tuple[Track, ...], event: Event) -> tuple[Track, ...]:
    """The result does not depend on the order in which positions are added."""
    time = event.timestamp
    earlier = [track for track in tracks if track[1].timestamp < time - MAX_TRACK_GAP]
    later = [track for track in tracks if track[0].timestamp > time + MAX_TRACK_GAP]
    joined = [event, *(end for track in tracks[len(earlier) : len(tracks) - len(later)] for end in track)]
    joined.sort(key=lambda each: (each.time, each.sequence))
    return (*earlier, (joined[0], joined[-1]), *later)
