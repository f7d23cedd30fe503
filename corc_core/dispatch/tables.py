"""Opens a dispatch from a plan and the tables as they now stand, with no server.

Statuses, delays, positions and absences in the tables become events. The plan records them, so none counts twice.
"""

import math
import zlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from corc_core.dispatch.admission import admit_events
from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.log import EventLog
from corc_core.dispatch.record import Record
from corc_core.errors import Fault, InputError
from corc_core.jobs.events import ORDER_EDITS, Event, EventType, Progress
from corc_core.limits import MAX_EVENT_BATCH
from corc_core.model.fleet import Fleet, VehicleType
from corc_core.model.instance import Instance
from corc_core.travel.traffic import DAY

TABLE_PREFIX = "table:"


def restore_dispatch(instance: Instance, record: Record) -> Dispatch:
    """As it was when `record` was made."""
    dispatch, revived = _create_dispatch(instance, record, record.at, None)
    absent = [] if record.at is None else list(_list_availability_events(dispatch, revived, record.at))
    return admit_events(dispatch, [each for each in absent if each.type == EventType.VEHICLE_UNAVAILABLE], record.at)[0]


def open_dispatch(
    instance: Instance,
    record: Record,
    at: float | None = None,
    events: Sequence[Event] = (),
    progress: Progress | None = None,
) -> tuple[Dispatch, float | None]:
    """The dispatch with `events` and the tables' facts, and the time now.

    Without `at`, that is the time of the last report or replanning; with neither, the day has not begun.
    A change to the orders counts as a report if its time is after the first departure.
    """
    if at is not None and not instance.clock:
        cause = "`at` needs stops with times: give the options that the plan was made with, such as `speed`"
        raise InputError.of([Fault(cause)])
    first_departure = min((route.departure for route in record.routes), default=math.inf)
    office_types = (*ORDER_EDITS, EventType.ORDER_CANCELLED, EventType.RETRACTED)
    reports = (each.time for each in events if each.type not in office_types or (each.time or 0) > first_departure)
    known = [time for time in (record.at, *([at] if at is not None else reports)) if time is not None]
    now = max(known, default=None)
    dispatch, revived = _create_dispatch(instance, record, now, progress, {each.vehicle for each in events})
    dispatch.check_record()
    if now is not None:
        _check_start(dispatch, now)
        dispatch.progress = progress or record.history.progress or _infer_progress(dispatch, now)
    given = [each if each.event_id else replace(each, event_id=_create_content_id(each)) for each in events]
    dispatch = _admit_all(dispatch, [each for each in given if not _is_in_tables(dispatch, each)], now)
    if now is not None:
        facts = [*_list_availability_events(dispatch, revived, now), *_list_fleet_events(dispatch, now)]
        dispatch = _admit_all(dispatch, [*facts, *_list_status_events(dispatch, now)], now)
    if progress:
        dispatch = dispatch.with_record(replace(record, history=replace(record.history, progress=progress)))
    return dispatch, now


def revive_vehicles(instance: Instance, names: Collection[str]) -> Instance:
    """With the vehicles among `names` whose rows of the fleet are marked as not available."""
    types = [_revive_type(kind, names) for kind in instance.fleet.types]
    is_same = all(new is old for new, old in zip(types, instance.fleet.types, strict=True))
    return instance if is_same else replace(instance, fleet=Fleet(types))


def _revive_type(kind: VehicleType, names: Collection[str]) -> VehicleType:
    if kind.count != 0 or not kind.id:
        return kind
    undated = [name.removesuffix(f" ({kind.date})") for name in names]
    numbers = [name.removeprefix(f"{kind.id}-") for name in undated if name.startswith(f"{kind.id}-")]
    count = max([int(kind.id in undated), *(int(number) for number in numbers if number.isdecimal())])
    return replace(kind, count=count) if count else kind


def _create_dispatch(
    instance: Instance, record: Record, now: float | None, progress: Progress | None, named: Collection[str] = ()
) -> tuple[Dispatch, list[int]]:
    """And the vehicles that are in it only for the sake of their past."""
    history = record.history
    names = {route.vehicle for route in record.routes if now is not None and route.departure < now}
    revived = revive_vehicles(
        instance,
        {*names, *named, *history.versions, *(each.vehicle for each in history.events)} if now is not None else (),
    )
    log = replace(
        EventLog.from_events(history.events),
        event_count=max([history.event_count, *(e.sequence for e in history.events)]),
    )
    pairs = zip(instance.fleet.types, revived.fleet.types, revived.fleet.first_vehicles.tolist(), strict=True)
    vehicles = [first + number for old, new, first in pairs if new is not old for number in range(new.count or 0)]
    return Dispatch(revived, record, log, progress), vehicles


def _admit_all(dispatch: Dispatch, events: list[Event], now: float | None) -> Dispatch:
    """The limit on a batch is a server's."""
    positions = {each.event_id for each in dispatch.log.list_events() if each.type == EventType.POSITION}
    retracted = {each.target_event_id for each in events}
    for first in range(0, len(events), MAX_EVENT_BATCH):
        batch = events[first : first + MAX_EVENT_BATCH]
        dispatch = admit_events(dispatch, batch, now, positions)[0]
        positions |= {each.event_id for each in batch if each.type == EventType.POSITION}
    if retracted & positions:
        kept = [
            each
            for each in (*dispatch.log.list_events(), *events)
            if each.type == EventType.POSITION and each.time is not None
        ]
        log = dispatch.log
        for vehicle in log.tracks:
            log = log.replace_tracks(vehicle, (each for each in kept if each.vehicle == vehicle))
        dispatch = dispatch.with_log(log)
    return dispatch


def _create_content_id(event: Event) -> str:
    """So that a file of events can be given again."""
    text = repr(sorted(event.to_data().items())).encode()
    return f"{zlib.crc32(text):08x}{zlib.adler32(text):08x}"


def _is_in_tables(dispatch: Dispatch, event: Event) -> bool:
    """Whether it adds an order that the table has already, or cancels one that it has dropped."""
    rows = dispatch.book.rows
    if event.type == EventType.ORDER_ADDED:
        return all(stop.id in rows and stop.id not in dispatch.book.added_at for stop in event.order) and bool(
            event.order
        )
    return (
        event.type == EventType.ORDER_CANCELLED and event.stop not in rows and event.stop in dispatch.vehicles_of_stop
    )


def _check_start(dispatch: Dispatch, now: float) -> None:
    clock = dispatch.instance.clock
    if now < 0 or (clock and clock.in_seconds and now < dispatch.time_span[0] // DAY * DAY):
        raise InputError.of([Fault("`at` is before the plan's day; leave it out to replan a day that has not begun")])
    for route in dispatch.record.routes:
        if route.stops and route.departure < now and dispatch.find_vehicle(route.vehicle) is None:
            raise InputError(
                f"{route.vehicle!r} has already left, and is not in the fleet; keep its row, with available: no"
            )


def _infer_progress(dispatch: Dispatch, now: float) -> Progress:
    """From the statuses of the stops that the plan has served by now. Raises `InputError` if they could mean either."""
    instance = dispatch.instance
    statuses = dict(zip(dispatch.book.ids, instance.status or (), strict=False))
    visits = (visit for versions in dispatch.versions.values() for visit in versions[-1].visits if visit.kind == "stop")
    due = [visit.id or "" for visit in visits if visit.departure <= now and visit.id in statuses]
    undone = [stop for stop in due if statuses[stop] not in ("done", "failed") and not dispatch.find_completion(stop)]
    has_position = any(kind.at for kind in instance.fleet.types)
    if undone and all(statuses[stop] for stop in undone) and (has_position or "loaded" in statuses.values()):
        return Progress.REPORTED
    if not undone or "done" not in statuses.values():
        return Progress.PLANNED
    cause = (
        f"some stops are marked as done, and {len(undone):,} that were due by now are not, such as {undone[0]!r}. "
        "If those have not been served, pass `progress reported`; if they have, pass `progress planned`"
    )
    raise InputError.of([Fault(cause)])


def _list_availability_events(dispatch: Dispatch, revived: list[int], now: float) -> Iterator[Event]:
    finishes = {route.vehicle: route for route in dispatch.record.routes if route.visits}
    for vehicle in {*revived, *dispatch.list_active_vehicles()}:
        name, events = dispatch.get_vehicle_name(vehicle), dispatch.list_vehicle_events(vehicle)
        event_id = f"{TABLE_PREFIX}available:{name}:{len(events)}"
        if vehicle in revived and dispatch.is_available(vehicle):
            # A plan with no events shows an earlier breakdown only by a route that has no way home.
            route = finishes.get(name)
            is_earlier = (
                route and not events and route.finish == route.visits[-1].departure <= (dispatch.record.at or -1)
            )
            yield Event(EventType.VEHICLE_UNAVAILABLE, event_id, route.finish if route and is_earlier else now, name)
        elif vehicle not in revived and not dispatch.is_available(vehicle):
            last = max(
                (each for each in events if each.type == EventType.VEHICLE_UNAVAILABLE), key=lambda each: each.sequence
            )
            if last.event_id.startswith(TABLE_PREFIX):
                yield Event(EventType.VEHICLE_AVAILABLE, event_id, now, name)


def _list_fleet_events(dispatch: Dispatch, now: float) -> Iterator[Event]:
    """A delay or a position counts when it differs from the one that the table had last time."""
    fleet, previous = dispatch.instance.fleet, dict[tuple[str, EventType], Event]()
    for event in dispatch.log.list_events():
        if event.event_id.startswith(TABLE_PREFIX):
            previous[event.vehicle, event.type] = event
    since, suffix = max(dispatch.record.at or -math.inf, 0), f"{dispatch.log.event_count}"
    for vehicle in dispatch.list_active_vehicles():
        kind, name = fleet.type_of(vehicle), dispatch.get_vehicle_name(vehicle)
        last_delay, last_position = (
            previous.get((name, each)) for each in (EventType.BEHIND_SCHEDULE, EventType.POSITION)
        )
        if kind.delay != (last_delay.duration if last_delay else 0):
            time = min(max(now - kind.delay, since), now)
            yield Event(
                EventType.BEHIND_SCHEDULE, f"{TABLE_PREFIX}delay:{name}:{suffix}", time, name, duration=kind.delay
            )
        if isinstance(kind.at, tuple) and kind.at != (last_position and last_position.position):
            yield Event(EventType.POSITION, f"{TABLE_PREFIX}position:{name}:{suffix}", now, name, position=kind.at)


def _list_status_events(dispatch: Dispatch, now: float) -> Iterator[Event]:
    """Without `done_at`, a stop was done at its planned time, or else now."""
    instance, rows = dispatch.instance, dispatch.book.rows
    statuses = instance.status or ()
    planned = {visit.id: visit for route in dispatch.record.routes for visit in route.visits if visit.kind == "stop"}
    for row in sorted(
        (row for row, status in enumerate(statuses) if status in ("done", "failed")),
        key=lambda row: planned[stop].start if (stop := instance.id_of(row)) in planned else 0,
    ):
        stop, is_done = instance.id_of(row), statuses[row] == "done"
        is_known = dispatch.find_completion(stop) if is_done else dispatch.list_failures(stop)
        if row < instance.depots or is_known or (not is_done and stop not in dispatch.vehicles_of_stop):
            continue
        if stop not in dispatch.vehicles_of_stop:
            raise InputError(f"{stop!r} is marked as done, and is on no route of the plan; remove its row")
        time = float(instance.done_at[row]) if is_done and instance.done_at is not None else math.nan
        time = min(planned[stop].departure if stop in planned else now, now) if math.isnan(time) else time
        yield Event(
            EventType.COMPLETED if is_done else EventType.FAILED,
            f"{TABLE_PREFIX}{statuses[row]}:{stop}",
            time,
            stop=stop,
        )
    for vehicle, versions in dispatch.versions.items() if "loaded" in statuses else ():
        stops = (rows.get(visit.id or "", 0) for visit in versions[-1].visits if visit.kind == "stop")
        has_left = any(each.type == EventType.DEPARTED for each in dispatch.list_vehicle_events(vehicle))
        if not has_left and any(row < len(statuses) and statuses[row] == "loaded" for row in stops):
            name = dispatch.get_vehicle_name(vehicle)
            yield Event(EventType.DEPARTED, f"{TABLE_PREFIX}departed:{name}", min(versions[-1].departure, now), name)
