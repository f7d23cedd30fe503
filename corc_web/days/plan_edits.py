"""Edits of a day's plan, and what happens on the day. None of the latter changes a table."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from corc_client.inputs.files.source import shown
from corc_core.dispatch.record import OrderSnapshot, Record
from corc_core.dispatch.state import StopStatus
from corc_core.dispatch.suggestions import Suggestion
from corc_core.errors import InputError
from corc_core.evaluation.placements import order_of
from corc_core.jobs.events import Event, EventType
from corc_core.jobs.plan import Plan
from corc_core.model.routes import Routes
from corc_core.travel.traffic import DAY
from corc_web.days.day import Day
from corc_web.days.events import create_retraction
from corc_web.days.revisions import Json, create_plan_document
from corc_web.days.table_edits import Edit


class Mark(Edit):
    """`unmarked` retracts a stop's latest report, or its cancellation."""

    kind: Literal["mark"]
    stops: list[str] = Field(min_length=1)
    mark: Literal["done", "failed", "cancelled", "unmarked"]

    def apply(self, day: Day) -> Day:
        events = [self._create_event(day, stop) for stop in dict.fromkeys(self.stops)]
        changed = day.change(f"mark as {self.mark}").with_events(events)
        targets = (day.log.by_id.get(event.target_event_id, event) for event in events)
        return changed if all(each.type == EventType.COMPLETED for each in targets) else _replan(changed)

    def _create_event(self, day: Day, stop: str) -> Event:
        state, dispatch = day.state, day.dispatch
        if not (state.book.find_order(stop) or stop in dispatch.transfers):
            raise InputError(f"there is no order {shown(stop)}")
        completion, cancellation = dispatch.find_completion(stop), state.book.cancellations.get(stop)
        if self.mark == "unmarked":
            failures = (each for end in state.book.find_order(stop) for each in dispatch.list_failures(end))
            if not (target := completion or cancellation or max(failures, key=lambda e: e.sequence, default=None)):
                raise InputError(f"{shown(stop)} has no mark")
            return create_retraction(target)
        if completion or cancellation:
            raise InputError(f"{shown(stop)} is already {'done' if completion else 'cancelled'}")
        if self.mark == "cancelled":
            return Event(EventType.ORDER_CANCELLED, time=_get_event_time(day), stop=stop)
        if (time := state.at) is None:
            raise InputError("set the time first")
        # The time now would put the vehicle back at this stop, and everything that it has served since ahead of it.
        if state.get_stop_state(stop).status == StopStatus.ASSUMED_COMPLETED and (found := state.find_entry(stop)):
            time = min(found[1].departure, time)
        return Event(EventType.COMPLETED if self.mark == "done" else EventType.FAILED, time=time, stop=stop)


class OffTheRoad(Edit):
    kind: Literal["off_road"]
    vehicle: str

    def apply(self, day: Day) -> Day:
        if day.dispatch.find_vehicle(self.vehicle) is None:
            raise InputError(f"there is no vehicle {shown(self.vehicle)}")
        event = Event(EventType.VEHICLE_UNAVAILABLE, time=_get_event_time(day), vehicle=self.vehicle)
        return _replan(day.change(f"take {self.vehicle} off the road").with_events([event]))


class SetTime(Edit):
    """It changes no route."""

    kind: Literal["time"]
    at: Annotated[str, Field(min_length=1, max_length=50)]

    def apply(self, day: Day) -> Day:
        day.check_planned()
        changed = day.change("set the time", at=self.at, told=day.revision.told or _create_told_document(day))
        if changed.at is None or changed.at < (day.record.at or 0):
            raise InputError("the day was replanned later than that; undo to go back")
        return changed


class Search(Edit):
    """`afresh` is as `Replanning` has it."""

    kind: Literal["plan"]
    afresh: list[str] | None = None

    def apply(self, day: Day) -> Day:
        return day.with_search("replan" if day.revision.plan else "plan", self.afresh)


class Told(Edit):
    kind: Literal["told"]

    def apply(self, day: Day) -> Day:
        day.check_planned()
        return day.change("hand out", told=_create_told_document(day))


class Accept(Edit):
    """Applies a suggestion for `stop` exactly as it was offered."""

    kind: Literal["accept"]
    stop: str
    suggestion_id: str

    def apply(self, day: Day) -> Day:
        day.caller.client.accept_suggestion(day.id, self.suggestion_id)
        accepted = Day.load(day.caller, day.id)
        return accepted.with_record(f"move {self.stop}", accepted.record)


class Move(Edit):
    """To no `vehicle`, it is left out. With no `after`, it goes first, or with `best` wherever it costs least.

    Before the day has begun, a move may break a rule.
    """

    kind: Literal["move"]
    stop: str
    vehicle: str | None
    after: str | None = None
    best: bool = False

    def apply(self, day: Day) -> Day:
        day.check_planned()
        if day.state.at is not None:
            return Accept(kind="accept", stop=self.stop, suggestion_id=self._find_valid_suggestion(day)).apply(day)
        plan, instance = day.plan, day.plan.instance
        ids = instance.ids_of(np.arange(len(instance.demands)))
        vehicle = None if self.vehicle is None else day.dispatch.find_vehicle(self.vehicle)
        if self.stop not in ids[instance.depots :] or self.after == self.stop or (self.vehicle and vehicle is None):
            raise InputError("there is no such stop or vehicle")
        if vehicle is not None and not day.dispatch.is_available(vehicle):
            raise InputError(f"{self.vehicle} is off the road")
        row, paths = ids.index(self.stop), {}
        order = [row, *(stop for stop in order_of(instance.problem, row).tolist() if stop != row)]
        for index, (number, stops) in enumerate(plan.tours):
            paths[number] = np.insert(stops, plan.tours.reloads_of(index), 0).tolist()
        # The rest of its order comes along if it changes vehicle, pickups first.
        order.sort(key=lambda stop: not (instance.type and instance.type[stop] == "pickup"))
        moved = [row] if vehicle is not None and row in paths.get(vehicle, ()) else order
        paths = {number: [stop for stop in path if stop not in moved] for number, path in paths.items()}
        if vehicle is not None:
            path, after = paths.setdefault(vehicle, []), self.after
            if self.best:
                after = suggestion.after if (suggestion := self._find_suggestion(day)) else ""
            names = [ids[stop] for stop in path]
            position = 0 if after is None else names.index(after) + 1 if after in names else len(path)
            path[position:position] = moved
        arrays = [(number, np.array(path, np.int32)) for number, path in sorted(paths.items()) if any(path)]
        reasons = {stop: reason for stop, reason in plan.reasons.items() if stop not in moved}
        new = Plan(instance, Routes.from_paths(arrays, instance.depots), reasons, search=plan.search)
        if not np.isfinite(new.measures.distances).all():
            raise InputError("no road that is open to this vehicle leads there")
        changed = day.with_record(f"move {self.stop}", Record.from_plan(new), new)
        if instance.shipment and sum(len(route.stops) for route in changed.state.routes) < len(new.tours.stops):
            raise InputError("a shipment's pickup must come before its delivery, on the same trip")
        return changed

    def _find_suggestion(self, day: Day) -> Suggestion | None:
        after = None if self.best else self.after or ""
        # The first position that is left is the one behind the last stop that has been served.
        if after and (entry := day.state.find_entry(after)) and after not in day.state.list_pending_stops(entry[0]):
            after = ""
        found = day.caller.client.suggest_dispatch(
            day.id, self.stop, day.dispatch_time, vehicle=self.vehicle, after=after
        )
        return next(iter(found), None)

    def _find_valid_suggestion(self, day: Day) -> str:
        suggestion = self._find_suggestion(day) if self.vehicle else None
        if suggestion and not suggestion.breaks:
            return suggestion.suggestion_id
        cause = (
            "; ".join(suggestion.faults) if suggestion else "the day has begun, and it cannot get there with the goods"
        )
        raise InputError(f"{shown(self.stop)} cannot go to {self.vehicle or 'no vehicle'}: {cause}")


def _replan(day: Day) -> Day:
    """In the same revision, so that one undo takes both back."""
    return day.with_search(day.revision.label) if day.revision.plan else day


def _get_event_time(day: Day) -> float:
    """The time now or, before the day has begun, its start."""
    if day.state.at is not None:
        return day.state.at
    clock = day.instance.clock
    return day.dispatch.time_span[0] // DAY * DAY if clock and clock.in_seconds else 0.0


def _create_told_document(day: Day) -> Json:
    return create_plan_document(Record(day.state.routes, snapshot=OrderSnapshot.from_plan(day.plan)))
