"""What each report of a vehicle adds to its timeline, and which assumptions it overrules."""

import math
from collections.abc import Iterator

from corc_core.dispatch.builder import Location
from corc_core.dispatch.projection import create_stop_entry
from corc_core.dispatch.timeline import Entry, Evidence, Kind
from corc_core.dispatch.tracker import Tracker
from corc_core.jobs.events import Event, EventType

# Under planned progress, a report this much before its projected time says nothing about the stops before it.
FAR_AHEAD = 1800.0
# In metres. On a plane, a position must be the stop's own.
NEAR_DISTANCE = 250.0
_EVIDENCE = {"arrived": Evidence.ARRIVED, "completed": Evidence.REPORTED, "failed": Evidence.FAILED}


class ReportTracker(Tracker):
    def apply_event(self, event: Event) -> None:
        time = event.timestamp
        match event.type:
            case EventType.DEPARTED:
                self._depart(time)
            case EventType.ARRIVED if self.context.book.is_depot(event.stop):
                self._arrive_at_depot(event.stop, time)
            case EventType.ARRIVED | EventType.COMPLETED | EventType.FAILED:
                self._report_stop(event)
            case EventType.POSITION:
                assert event.position is not None
                self._move_to(event.position, time)
            case EventType.DELAYED | EventType.BEHIND_SCHEDULE:
                self._delay(time, event.duration or 0.0, is_shift=event.type == EventType.BEHIND_SCHEDULE)
            case EventType.VEHICLE_UNAVAILABLE if self.is_available:
                self.advance(time)
                if not self.timeline.is_at_depot:
                    self.stop_on_leg(snaps=True)
                self.is_available = False
            case EventType.VEHICLE_AVAILABLE if not self.is_available:
                self.is_available = True
                self.timeline.append(self._create_waypoint(max(time, self.timeline.last.departure)))
        self.time, self.is_reported = max(self.time, time), self.is_reported or event.from_driver

    def _delay(self, time: float, duration: float, *, is_shift: bool) -> None:
        self.advance(time)
        resumes = max(time, self.timeline.last.departure)
        if is_shift and self.timeline.is_at_depot and (heading := self.find_heading()):
            resumes = max(resumes, heading.departure)
        resumes = resumes + duration if is_shift else max(resumes, time + duration)
        if duration and self.is_available:
            driven = 0.0 if self.timeline.is_at_depot else self._get_driven(time)
            self.timeline.append(self._create_waypoint(resumes)._replace(driven=driven))

    def _is_near(self, position: Location, location: Location | None) -> bool:
        limit = NEAR_DISTANCE if self.context.book.instance.geographic else 0.0
        return location is None or self.context.travel.get_straight_distance(position, location) <= limit

    def _move_to(self, position: Location, time: float) -> None:
        self.advance(time)
        timeline = self.timeline
        if not self.is_available:
            timeline.append(Entry.create_instant(Kind.WAYPOINT, timeline.last.departure, position))
            return
        index = next(
            (i for i in reversed(range(len(timeline.entries))) if timeline.entries[i].kind != Kind.WAYPOINT), -1
        )
        current = timeline.entries[index] if index >= 0 else timeline.last
        is_serving = current.kind == Kind.STOP and current.departure >= time and current.evidence != Evidence.REPORTED
        if (is_serving or timeline.is_at_depot) and self._is_near(position, current.location):
            return
        if not timeline.departure_count:
            if time < self.route.version.departure or not self._imply_departure(time, position):
                return
        elif (is_serving and current.evidence != Evidence.FAILED) or timeline.is_at_depot:
            if current.evidence not in (Evidence.ASSUMED, Evidence.ARRIVED) or (
                current.kind == Kind.END and self._was_home(time)
            ):
                return
            timeline.replace_entries([*timeline.entries[:index], *timeline.entries[index + 1 :]])
        is_paused = timeline.last.kind in (Kind.WAYPOINT, Kind.BREAK)
        timeline.append(
            Entry(Kind.WAYPOINT, None, time, time, max(time, timeline.last.departure * is_paused), position)
        )

    def _was_home(self, time: float) -> bool:
        """Whether the route ended so long ago that the vehicle is now off duty."""
        return time > self.timeline.last.departure + FAR_AHEAD

    def _imply_departure(self, time: float, destination: Location | None) -> bool:
        """The vehicle has left its depot early enough to be at `destination` by `time`, if it has a trip left."""
        if not (departure := self.find_heading()) or departure.kind != Kind.DEPARTURE:
            return False
        latest = time - self.context.get_drive(departure.location, destination)
        left = max(min(departure.departure, latest), min(self.timeline.last.arrival, time))
        self._append(departure._replace(arrival=left, start=left, departure=left), Evidence.IMPLIED)
        return True

    def _roll_back(self, index: int) -> None:
        """Drop the entries from `index` on that were only assumed, back to the last report."""
        entries = self.timeline.entries
        kept_count = len(entries)
        while kept_count > index and entries[kept_count - 1].evidence in (Evidence.ASSUMED, Evidence.PLANNED):
            kept_count -= 1
        if kept_count < len(entries):
            handovers = [each for each in entries[kept_count:] if each.kind == Kind.WAYPOINT and each.unloaded]
            self.timeline.replace_entries([*entries[:kept_count], *handovers])

    def _depart(self, time: float) -> None:
        """The first report is of the first trip. A later one is of the next trip, unless this one has hardly begun."""
        timeline, entries = self.timeline, self.timeline.entries
        departures = [index for index, entry in enumerate(entries) if entry.kind == Kind.DEPARTURE]
        facts = [
            index for index, entry in enumerate(entries) if entry.evidence in (*_EVIDENCE.values(), Evidence.IMPLIED)
        ]
        last_fact = max(facts, default=-1)
        if assumed := [index for index in departures if index > last_fact]:
            self._roll_back(min(assumed, key=lambda index: abs(entries[index].start - time)) if facts else assumed[0])
        elif not timeline.is_at_depot:
            if timeline.departure_count >= len(self.route.trips):
                return
            remaining = list(self._project_to_depot())
            if last_fact == departures[-1] and time < (entries[last_fact].start + remaining[-1].start) / 2:
                return
            self._imply_entries([each for each in remaining if not self.is_reported or each.kind != Kind.STOP], time)
        if (departure := self.find_heading()) and departure.kind == Kind.DEPARTURE:
            self._clamp_times(time)
            self._append(departure._replace(arrival=time, start=time, departure=time), Evidence.REPORTED)

    def _arrive_at_depot(self, depot: str, time: float) -> None:
        """It ends the trip that the vehicle was last known to be on."""
        timeline, context = self.timeline, self.context
        arrivals = [index for index, entry in enumerate(timeline.entries) if entry.kind in (Kind.DEPOT, Kind.END)]
        if timeline.is_at_depot and arrivals and timeline.entries[arrivals[-1]].evidence == Evidence.ASSUMED:
            self._roll_back(arrivals[-1])
        if timeline.is_at_depot or not (remaining := list(self._project_to_depot())):
            return
        self._imply_entries([each for each in remaining[:-1] if not self.is_reported or each.kind != Kind.STOP], time)
        self._clamp_times(time)
        kind = remaining[-1].kind
        loaded = time + context.kind.reload_duration * (kind == Kind.DEPOT)
        timeline.append(Entry(kind, depot, time, time, loaded, context.get_location(depot), Evidence.REPORTED))

    def _project_to_depot(self) -> Iterator[Entry]:
        for entry in self.project():
            yield entry
            if entry.kind in (Kind.DEPOT, Kind.END):
                return

    def _imply_entries(self, entries: list[Entry], time: float) -> None:
        """Append `entries`, compressed so that they end by `time`. A break that is not over by then stays owed."""
        first = self.timeline.last.departure if self.timeline.entries else time
        first = min([first, time, *(entry.arrival for entry in entries[:1])])
        span = max((entry.departure for entry in entries), default=first) - first
        scale = min((time - first) / span, 1.0) if span > 0 else 1.0
        for entry in entries:
            if entry.kind != Kind.BREAK or scale == 1:
                arrival, start, departure = (first + scale * (each - first) for each in entry[2:5])
                self._append(entry._replace(arrival=arrival, start=start, departure=departure), Evidence.IMPLIED)

    def _clamp_times(self, time: float) -> None:
        """A report at `time` ends whatever was taken to last longer."""
        if self.timeline.last.departure > time:
            entries = (each for each in self.timeline.entries if each.kind != Kind.BREAK or each.departure <= time)
            self.timeline.replace_entries(
                each._replace(arrival=min(each.arrival, time), start=min(each.start, time), departure=time)
                if each.departure > time
                else each
                for each in entries
            )

    def _report_stop(self, event: Event) -> None:
        timeline, stop, time = self.timeline, event.stop, event.timestamp
        known = timeline.visited.get(stop)
        if known and known.evidence == Evidence.REPORTED:
            return
        arrived = known if known and known.evidence == Evidence.ARRIVED else None
        if arrived and event.type == EventType.ARRIVED:
            return
        if known:
            index = next(i for i, entry in enumerate(timeline.entries) if entry is known)
            self._roll_back(index + 1)
            timeline.replace_entries(entry for entry in timeline.entries if entry is not known)
        if not arrived:
            self._reach_stop(stop, time)
        self._clamp_times(time)
        entry = self._create_report_entry(event, arrived)
        if event.type == EventType.ARRIVED:
            self._append(entry, Evidence.ARRIVED)
        else:
            timeline.append(entry)
        if event.type == EventType.FAILED:
            self._failed = self._failed | {stop: event.sequence}

    def _create_report_entry(self, event: Event, arrived: Entry | None) -> Entry:
        book, last, time = self.context.book, self.timeline.last, event.timestamp
        row = book.rows.get(event.stop)
        service = 0.0 if row is None or event.type == EventType.FAILED else book.service_durations[row]
        if event.type == EventType.ARRIVED:
            opens = next((opens for opens, closes in book.get_windows(row) if time <= closes), time) if row else time
            times = time, max(time, opens), max(time, opens) + service
        elif arrived:
            times = arrived.arrival, min(arrived.start, time), time
        else:
            start = min(max(time - service, last.departure), time)
            drive = max(self.context.get_drive(last.location, self.context.get_location(event.stop)) - last.driven, 0)
            times = min(self.context.travel.get_arrival(last.departure, drive), start), start, time
            times = (start, start, time) if times[0] == -math.inf else times
        entry = create_stop_entry(self.context, event.stop, *times)._replace(evidence=_EVIDENCE[event.type])
        return entry._replace(loaded=(), unloaded=(), collects=False) if event.type == EventType.FAILED else entry

    def _reach_stop(self, stop: str, time: float) -> None:
        """Add what a report at `stop` implies: earlier stops under planned progress, and always its goods."""
        timeline, book = self.timeline, self.context.book
        if self.is_reported and (
            unfinished := [e for e in timeline.visited.values() if e.evidence == Evidence.ARRIVED]
        ):
            timeline.replace_entries(entry for entry in timeline.entries if entry not in unfinished)
        if (
            timeline.last.kind == Kind.END
            and timeline.last.evidence == Evidence.ASSUMED
            and stop not in self.route.stops
        ):
            self._roll_back(len(timeline.entries) - 1)
        removed, self.removed = self.removed, self.removed - {stop}
        before, own = list[Entry](), None
        for entry in self.project():
            if entry.id == stop and entry.kind == Kind.STOP:
                own = entry
                break
            before.append(entry)
        self.removed = removed
        is_next = not any(entry.kind == Kind.STOP for entry in before)
        if own and (is_next or (not self.is_reported and own.start - time <= FAR_AHEAD)):
            drive = self.context.get_drive((before or [timeline.last])[-1].location, own.location)
            latest = max(time - drive, min(timeline.last.departure, time))
            self._imply_entries(before, latest if before and before[-1].kind == Kind.DEPARTURE else time)
            return
        if not self.is_reported:
            self.advance(time)
        if not timeline.departure_count:
            self._imply_departure(time, self.context.get_location(stop))
        row = book.rows.get(stop, -1)
        needs_goods = row >= 0 and (book.needs_depot_goods[row] or (book.partners[row] and row not in book.pickup_rows))
        if own and needs_goods and stop not in timeline.aboard:
            needed = list[Entry]()
            for entry in self.project():
                needed += [entry] if entry.kind not in (Kind.STOP, Kind.BREAK) or stop in entry.loaded else []
                if stop in entry.loaded:
                    self._imply_entries(needed, time)
                    break
