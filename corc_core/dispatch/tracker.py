"""Follows one vehicle through time and through the versions of its route, and keeps its timeline."""

import math
from collections.abc import Iterator
from copy import copy
from typing import Self

from corc_core.dispatch.builder import Location
from corc_core.dispatch.log import MAX_TRACK_GAP
from corc_core.dispatch.projection import PlannedRoute, Projection, VehicleContext
from corc_core.dispatch.timeline import Entry, Evidence, Kind, Timeline
from corc_core.jobs.events import Event


class Tracker:
    """`time` is that of the last step. `removed` has the stops that the vehicle is no longer to serve.

    `invalidated` are those whose assumed visit is void, since they were cancelled or served by another vehicle.
    """

    def __init__(self, context: VehicleContext, route: PlannedRoute, timeline: Timeline, *, is_reported: bool) -> None:
        self.context, self.route, self.timeline, self.is_reported = context, route, timeline, is_reported
        self.time, self.is_available = -math.inf, True
        self.removed, self.invalidated = set[str](), set[str]()
        self._failed: dict[str, int] = {}  # stops that await a new version, with the sequence of their failure
        self._claimed = set[str]()  # those of `removed` that are so only in this version
        self._tracked_until = -math.inf

    def copy(self) -> Self:
        other = copy(self)
        other.timeline = self.timeline.copy()
        return other

    def project(self, not_before: float = -math.inf) -> Iterator[Entry]:
        """The entries that are still to come."""
        if not self.is_available:
            return iter(())
        fixed_until = -math.inf if self.is_reported else self.time
        return iter(Projection(self.route, self.timeline, self.removed | self._failed.keys(), not_before, fixed_until))

    def project_from_now(self) -> Iterator[Entry]:
        """Under reported progress, what has not been reported is not in the past."""
        return self.project(self.time if self.is_reported else -math.inf)

    def advance(self, time: float) -> None:
        """Assume what the plan has up to `time`. Under reported progress, that is only breaks and ends of trips."""
        self.time = max(self.time, time)
        assumes_stops = not self.is_reported and time > self._tracked_until
        last = self.timeline.last
        if last.evidence == Evidence.ARRIVED and not assumes_stops:
            if last.departure < self.time:
                self.timeline.replace_entries([*self.timeline.entries[:-1], last._replace(departure=self.time)])
            return
        for entry in self.project_from_now():
            is_due = entry.start < time if entry.kind == Kind.DEPARTURE else entry.start <= time
            is_elsewhere = last.kind == Kind.WAYPOINT and last.arrival == time and last.location != entry.location
            if not is_due or is_elsewhere or (entry.kind in (Kind.STOP, Kind.DEPARTURE) and not assumes_stops):
                break
            self._append(entry, Evidence.ASSUMED)

    def switch_route(self, route: PlannedRoute, time: float, claimed: set[str]) -> None:
        """Follow a new version. `claimed` are its stops that another vehicle turns out to have served or loaded."""
        self.advance(time)
        heading = self.find_heading()
        self.route, self._failed = (
            route,
            {stop: each for stop, each in self._failed.items() if each > route.version.event_count},
        )
        self.timeline.renumber_trips()
        self.removed = (removed := self.removed - self._claimed) | claimed
        self._claimed = claimed - removed
        self._divert_from(heading)

    def remove_stop(self, stop: str, time: float) -> None:
        if time > -math.inf:
            self.advance(time)
        heading = self.find_heading()
        self.removed, self._claimed = self.removed | {stop}, self._claimed - {stop}
        self._divert_from(heading)

    def hand_over(self, stops: list[str]) -> None:
        """Another vehicle has fetched the goods for `stops`."""
        if stops:
            self.timeline.append(self._create_waypoint(self.timeline.last.departure)._replace(unloaded=stops))

    def begin_track(self, last_position: Event) -> None:
        """Positions keep coming until `last_position`, so no stop is assumed before they have ceased."""
        self._tracked_until = last_position.timestamp + MAX_TRACK_GAP

    def find_heading(self) -> Entry | None:
        """The next stop, depot or end."""
        return next((entry for entry in self.project() if entry.kind != Kind.BREAK), None)

    def estimate_location(self, heading: Entry | None = None) -> tuple[Location | None, float]:
        """Where it is on the leg to `heading`, or None if a matrix has no such location; and the fraction driven."""
        last, heading, context = self.timeline.last, heading or self.find_heading(), self.context
        if not heading or last.location is None or heading.location is None or self.timeline.is_at_depot:
            return last.location, 0.0
        drive = context.get_drive(last.location, heading.location)
        fraction = min(self._get_driven(self.time) / drive, 1.0) if drive else 0.0
        return context.travel.interpolate(context.kind, last.location, heading.location, fraction), fraction

    def stop_on_leg(self, heading: Entry | None = None, *, snaps: bool = False) -> None:
        """End the present leg where the vehicle now is.

        With a matrix it drives back to the leg's start or, if it `snaps`, is taken to be at the nearer end.
        """
        last, heading = self.timeline.last, heading or self.find_heading()
        (location, fraction), time = self.estimate_location(heading), max(self.time, last.departure)
        if location is None and heading and fraction:
            location = heading.location if snaps and fraction > 0.5 else last.location
            time += 0 if snaps else self._get_driven(self.time)
        self.timeline.append(Entry(Kind.WAYPOINT, None, max(self.time, last.departure), time, time, location))

    def _divert_from(self, heading: Entry | None) -> None:
        """If the vehicle was driving to `heading` and now has another target."""
        new_heading = self.find_heading()
        last = self.timeline.last
        is_driving = (last.departure < self.time or last.driven > 0) and not self.timeline.is_at_depot
        if heading and new_heading and is_driving and heading.location != new_heading.location:
            self.stop_on_leg(heading)

    def _append(self, entry: Entry, evidence: Evidence) -> None:
        if entry.kind == Kind.STOP and entry.id in self.invalidated and not entry.loaded:
            entry, evidence = entry._replace(unloaded=(), collects=False), Evidence.SKIPPED
        self.timeline.append(entry._replace(evidence=evidence))

    def _get_driven(self, time: float) -> float:
        last = self.timeline.last
        return last.driven + (self.context.travel.get_drive(last.departure, time) if time > last.departure else 0.0)

    def _create_waypoint(self, departure: float) -> Entry:
        """The vehicle stays where its last entry left it until `departure`."""
        last = self.timeline.last
        arrival = min(max(self.time, last.departure), departure)
        return Entry(Kind.WAYPOINT, None, arrival, arrival, departure, last.location, driven=last.driven)
