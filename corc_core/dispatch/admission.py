"""Validates events, and adds them to a dispatch's log. A batch is admitted whole or not at all."""

import datetime
import math
import secrets
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.state import DispatchState
from corc_core.dispatch.timeline import Evidence
from corc_core.errors import InputError, LimitError
from corc_core.evaluation.names import NUMBERS
from corc_core.jobs.events import ORDER_EDITS, STOP_REPORTS, Event, EventType
from corc_core.limits import MAX_DETAIL_LENGTH, MAX_EVENT_BATCH, MAX_ID_LENGTH
from corc_core.travel.traffic import DAY

# A position must be within this many metres of the circle around all the stops, or within its diameter if that is more.
MAX_POSITION_METRES = 100_000.0
MAX_DELAY_DAYS = MAX_DAYS_AFTER_PLAN = 2
_ORDER_TYPES = (*ORDER_EDITS, EventType.ORDER_CANCELLED)


def get_current_time(dispatch: Dispatch, now: datetime.datetime | None = None) -> float | None:
    """The wall clock, on the instance's. With no dates it is the time of day, or past 24:00 in a night shift."""
    clock, now = dispatch.instance.clock, (now or datetime.datetime.now()).astimezone()
    if not clock or not clock.in_seconds:
        times = [event.timestamp for event in dispatch.log.list_events() if event.type not in _ORDER_TYPES]
        return max(times, default=dispatch.record.at)
    if clock.utc_offsets:
        now = now.astimezone(datetime.timezone(datetime.timedelta(seconds=clock.utc_offsets[0][1])))
    day = datetime.date.fromisoformat(clock.first_day) if clock.first_day else now.date()
    seconds = round((now - datetime.datetime.combine(day, datetime.time(), now.tzinfo)).total_seconds())
    first, last = dispatch.time_span
    is_next_day = not clock.first_day and last > DAY and seconds + DAY - last < first - seconds
    return seconds + DAY * is_next_day


def admit_events(
    dispatch: Dispatch, events: Sequence[Event], now: float | None, known_positions: Collection[str] = ()
) -> tuple[Dispatch, list[Event]]:
    """The dispatch with the new ones among `events`, and those with their id, time and sequence filled in.

    `now` is the time of one that has none. The log keeps no ids of positions, so `known_positions` are those of earlier
    ones that `events` repeat or retract. Raises `InputError`, which names the first event that is refused.
    """
    if len(events) > MAX_EVENT_BATCH:
        raise LimitError(f"{len(events):,} events is over the limit of {MAX_EVENT_BATCH:,} in one batch")
    admitted: dict[str, Event] = {}
    for event in events:
        event_id = event.event_id or secrets.token_hex(8)
        if not (event_id in dispatch.log.by_id or event_id in known_positions or event_id in admitted):
            time = (
                event.time
                if event.time is not None
                else 0.0
                if now is None and event.type in (*_ORDER_TYPES, "retracted")
                else now
            )
            sequence = dispatch.log.event_count + len(admitted) + 1
            admitted[event_id] = replace(event, event_id=event_id, time=time, sequence=sequence)
    stated_times = {event.event_id for event in events if event.time is not None}
    new, added = list(admitted.values()), set[str]()
    for index, event in enumerate(new):
        try:
            _check_fields(event)
            if event.event_id in stated_times or event.type not in (*_ORDER_TYPES, "retracted"):
                _check_time(dispatch, event)
            new[index] = _check_references(
                dispatch, event, added, {*admitted, *known_positions} if event.target_event_id else ()
            )
        except InputError as error:
            raise InputError(f"the {event.type} event {event.event_id[:60]!r} is refused: {error}") from None
    if not new:
        return dispatch, []
    extended = dispatch.with_log(dispatch.log.extend(new))
    for event in new:
        if event.type == EventType.ORDER_CHANGED:
            _check_change(dispatch, extended, event)
    return extended, new


def _check_fields(event: Event) -> None:
    required = {
        "stop": event.type in (*STOP_REPORTS, EventType.ORDER_CANCELLED),
        "vehicle": event.type not in (*STOP_REPORTS, *_ORDER_TYPES, EventType.RETRACTED),
        "position": event.type == EventType.POSITION,
        "duration": event.type in (EventType.DELAYED, EventType.BEHIND_SCHEDULE),
        "order": event.type in ORDER_EDITS,
        "target_event_id": event.type == EventType.RETRACTED,
    }
    for name, is_required in required.items():
        is_given = getattr(event, name) not in (None, "", ())
        if is_given != is_required and not (is_given and name == "vehicle" and event.type in STOP_REPORTS):
            raise InputError(f"it needs `{name}`" if is_required else f"it takes no `{name}`")
    if len(event.event_id) > MAX_ID_LENGTH or len(event.note + event.reason) > MAX_DETAIL_LENGTH:
        raise InputError(f"an id may have {MAX_ID_LENGTH:,} characters, and a note or a reason {MAX_DETAIL_LENGTH:,}")
    if event.duration is not None and not 0 <= event.duration <= MAX_DELAY_DAYS * DAY:
        raise InputError(f"`duration` must be from 0 to {MAX_DELAY_DAYS} days, not {event.duration:g} s")


def _check_time(dispatch: Dispatch, event: Event) -> None:
    clock = dispatch.instance.clock
    if not clock and event.type not in (*_ORDER_TYPES, EventType.RETRACTED):
        raise InputError("the plan has no times; plan it with a `speed` or a shift")
    if event.time is None or not math.isfinite(event.time):
        raise InputError("it needs a `time`")
    first, last = dispatch.time_span
    in_seconds, names = bool(clock and clock.in_seconds), NUMBERS.in_units_of(dispatch.instance)
    if event.time < (
        min(first, first // DAY * DAY) if in_seconds and event.type not in _ORDER_TYPES else min(first, 0)
    ):
        raise InputError(f"its `time`, {names.moment(event.time)}, is before the day of the plan")
    if in_seconds and event.time > last + MAX_DAYS_AFTER_PLAN * DAY:
        raise InputError(
            f"its `time`, {names.moment(event.time)}, is over {MAX_DAYS_AFTER_PLAN} days after the plan ends"
        )


def _check_references(dispatch: Dispatch, event: Event, added: set[str], other_ids: Collection[str]) -> Event:
    """Returns `event` with its vehicle's own name. `added` collects the stops that the batch has added so far."""
    book = dispatch.book
    if event.vehicle:
        if (vehicle := dispatch.find_vehicle(event.vehicle)) is None:
            raise InputError(f"the fleet has no vehicle {event.vehicle[:60]!r}")
        if (name := dispatch.get_vehicle_name(vehicle)) != event.vehicle:
            event = replace(event, vehicle=name)
    if event.position:
        _check_position(dispatch, event.position)
    if event.type == EventType.ARRIVED and book.is_depot(event.stop):
        if not event.vehicle:
            raise InputError("an arrival at a depot needs its `vehicle`")
    elif event.type in STOP_REPORTS:
        is_customer = book.rows.get(event.stop, 0) >= book.instance.depots
        if not (is_customer or event.stop in added or event.stop in dispatch.vehicles_of_stop):
            raise InputError(f"there is no stop {event.stop[:60]!r}")
        if not event.vehicle and event.stop not in dispatch.vehicles_of_stop:
            raise InputError(f"the stop {event.stop[:60]!r} is on no route, so give the `vehicle` that served it")
    elif event.type == EventType.ORDER_CANCELLED and not (book.find_order(event.stop) or event.stop in added):
        raise InputError(f"there is no stop {event.stop[:60]!r}")
    elif event.type == EventType.RETRACTED:
        target = dispatch.log.by_id.get(event.target_event_id)
        if not target and (event.target_event_id not in other_ids or event.target_event_id == event.event_id):
            raise InputError(f"there is no event {event.target_event_id[:60]!r}")
        if target and target.type == EventType.RETRACTED:
            raise InputError("a retraction cannot be retracted; send the first event again, with a new `event_id`")
    for stop in event.order:
        exists = bool(book.find_order(stop.id)) or stop.id in added
        if stop.id in book.rows and not exists:
            raise InputError(f"{stop.id[:60]!r} is a depot")
        if event.type == EventType.ORDER_CHANGED and not (
            exists and (stop.id in book.rows or stop.id in book.unplaced_ids or stop.id in added)
        ):
            raise InputError(f"there is no stop {stop.id[:60]!r}")
        if event.type == EventType.ORDER_ADDED:
            if exists and stop.id not in book.cancellations:
                raise InputError(f"there is already an order {stop.id[:60]!r}; send order_changed to change it")
            if (needed := "coordinates" if book.instance.matrix is None else "places") not in stop.fields:
                raise InputError(
                    f"the order {stop.id[:60]!r} needs a {'position' if needed == 'coordinates' else 'matrix index'}"
                )
            added.add(stop.id)
        if (coordinates := stop.fields.get("coordinates")) and book.instance.matrix is None:
            _check_position(dispatch, (float(coordinates[0]), float(coordinates[1])), factor=10)
    return event


def _check_position(dispatch: Dispatch, position: tuple[float, float], factor: float = 1) -> None:
    instance = dispatch.instance
    if instance.matrix is not None:
        raise InputError("the matrix has no row for a position; report a delay instead")
    if not all(map(math.isfinite, position)) or (
        instance.geographic and not (abs(position[1]) <= 90 and -180 <= position[0] <= 360)
    ):
        raise InputError(f"{position[::-1] if instance.geographic else position} is no position")
    centre, radius = dispatch.book.extent
    distance = dispatch.travel.get_straight_distance(centre, position) - radius
    if distance > factor * max(2 * radius, MAX_POSITION_METRES * instance.geographic) > 0:
        amount = f"{distance / 1000:,.0f} km" if instance.geographic else f"{distance:,.0f}"
        raise InputError(
            f"its position is at least {amount} from every stop; check that its two numbers are not swapped"
        )


def _check_change(before: Dispatch, after: Dispatch, event: Event) -> None:
    """A change to a load that is aboard corrects the record, so it must have fitted the vehicle."""
    state = DispatchState(after, event.time)
    for stop in (each.id for each in event.order if each.id in before.book.rows):
        old, new = (each.book.demands[each.book.rows[stop]] for each in (before, after))
        found, carrier = state.find_entry(stop), state.find_carrier(stop)
        if found and found[1].evidence == Evidence.REPORTED and found[1].departure < event.timestamp:
            raise InputError(f"the order_changed event {event.event_id[:60]!r} is refused: {stop!r} has been completed")
        if carrier is not None and (new > old).any():
            tracker = state.get_tracker(carrier)
            kind, kinds = tracker.context.kind, after.book.instance.load_kinds
            capacities = np.array([kind.capacity, *(kind.capacities[name] for name in kinds[1:])])
            if ((state.compute_load(tracker.timeline) > capacities) & (new > old)).any():
                raise InputError(
                    f"the order_changed event {event.event_id[:60]!r} is refused: the goods for {stop!r} are aboard "
                    f"{tracker.context.name!r}, which has no room for more; add an order for the rest"
                )
