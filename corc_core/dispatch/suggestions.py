"""The best few ways to serve one order, each as a whole change that can be accepted as it stands."""

import math
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from corc_core.dispatch.admission import admit_events
from corc_core.dispatch.allowances import build_relaxed_instance
from corc_core.dispatch.changes import list_changes
from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.outset import find_outset
from corc_core.dispatch.participants import select_groups
from corc_core.dispatch.remaining import Remaining
from corc_core.dispatch.state import DispatchState
from corc_core.dispatch.timeline import Evidence, Kind
from corc_core.dispatch.versions import create_version, create_versions
from corc_core.errors import CorcError, InputError, LimitError
from corc_core.evaluation.faults import limit_faults
from corc_core.evaluation.placements import Placement, order_of, placements
from corc_core.evaluation.rules import violations
from corc_core.jobs.events import Event, EventType, OrderStop
from corc_core.jobs.history import RouteVersion, Transfer
from corc_core.jobs.matching import Ids
from corc_core.model.routes import Routes
from corc_core.model.units import plain_number

# Stops that are evaluated in all the trials, which bounds the time; and the same for one given vehicle.
TRIAL_STOPS, VEHICLE_TRIAL_STOPS = 1000, 100_000
MAX_SLOTS = 24
# A stop that is served at least this much later is listed as delayed.
MIN_DELAY = 1.0
# An offer still holds if its time has moved by no more than this, as it does with each position that is reported.
MAX_DRIFT = 60.0


class StaleSuggestionError(CorcError):
    """A suggestion no longer holds."""


@dataclass(frozen=True)
class Delay:
    """A stop that a suggestion makes later, by `delay`."""

    stop: str
    delay: float


@dataclass(frozen=True)
class Suggestion:
    """`after` is the stop before it, or None at the start of what is left of the route.

    It is a near miss if it `breaks` any rule; `faults` then says how. `reloads` is whether the vehicle first calls at
    a depot once more. `window` is the time slot that it is for, if slots were asked for. One that can be accepted by a
    dispatch has a `suggestion_id`.
    """

    vehicle: str
    after: str | None
    time: float | None
    added_cost: float
    breaks: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    delays: list[Delay] = field(default_factory=list)
    reloads: bool = False
    window: tuple[float, float] | None = None
    suggestion_id: str = ""


@dataclass(frozen=True)
class Enquiry:
    """For the order that has the stop `stop`, or for an `order` that has not been placed yet.

    With `slots`, each is tried as the window of the order's last stop, and gets its best suggestion. With `vehicle`,
    only that one is tried, and with `after` too only the position behind that stop; "" is the first position.
    """

    stop: str = ""
    order: tuple[OrderStop, ...] = ()
    slots: Sequence[tuple[float, float]] = ()
    count: int = 3
    vehicle: str = ""
    after: str | None = None


@dataclass(frozen=True, eq=False)
class Offer:
    """A suggestion with all that accepting it changes, and with what it assumed."""

    suggestion: Suggestion
    stop: str
    at: float | None
    events: Sequence[Event]  # that add the order, or set its window
    versions: Mapping[int, RouteVersion]
    transfers: Sequence[Transfer]
    old_versions: Mapping[int, RouteVersion | None]
    pending_stops: Mapping[int, list[str]]
    lateness: Mapping[str, float]


def list_offers(dispatch: Dispatch, at: float | None, enquiry: Enquiry) -> list[Offer]:
    """The best on each vehicle, the cheapest first and near misses last; or one for each slot that has any."""
    if bool(enquiry.stop) == bool(enquiry.order):
        raise InputError("give either `stop`, the id of an order, or `order`, one that has not been placed yet")
    if len(enquiry.slots) > MAX_SLOTS:
        raise LimitError(f"{len(enquiry.slots)} slots is over the limit of {MAX_SLOTS}")
    stop, offers = enquiry.stop or enquiry.order[-1].id, list[Offer]()
    for slot in enquiry.slots or (None,):
        order = list(enquiry.order or [OrderStop(stop)])
        if slot:
            order[-1] = replace(order[-1], fields={**order[-1].fields, "windows": [list(slot)]})
        event_type = EventType.ORDER_ADDED if enquiry.order else EventType.ORDER_CHANGED
        events = [Event(event_type, secrets.token_hex(8), order=tuple(order))] if enquiry.order or slot else []
        state = DispatchState(admit_events(dispatch, events, at)[0], at)
        found = _find_offers(state, stop, replace(enquiry, count=1) if slot else enquiry)
        offers += [replace(each, events=events, suggestion=replace(each.suggestion, window=slot)) for each in found]
    return offers


def accept_offer(dispatch: Dispatch, offer: Offer, at: float | None) -> tuple[Dispatch, list[Event]]:
    """The dispatch with exactly that change, and the events that were added to its log. `at` is the time now.

    Raises `StaleSuggestionError` if the routes, the order or the time are no longer as the offer assumed.
    """
    if offer.suggestion.breaks:
        raise StaleSuggestionError(f"this suggestion breaks a rule: {'; '.join(offer.suggestion.faults)}")
    if any(dispatch.versions.get(vehicle, [None])[-1] != version for vehicle, version in offer.old_versions.items()):
        raise StaleSuggestionError("the route has changed since this suggestion was made; ask for another")
    try:
        dispatch, events = admit_events(dispatch, offer.events, at)
    except InputError as error:
        raise StaleSuggestionError(f"this suggestion no longer holds: {error}") from None
    before = DispatchState(dispatch, None if offer.at is None else max(offer.at, at or offer.at))
    found = before.find_entry(offer.stop)
    if before.is_abandoned(offer.stop) or (
        found and (found[0] not in offer.versions or found[1].evidence != Evidence.PLANNED)
    ):
        raise StaleSuggestionError(
            f"{offer.stop!r} has been cancelled, served or planned since this suggestion was made"
        )
    versions = {
        vehicle: version._replace(
            since=None if before.at is None else before.get_tracker(vehicle).time, event_count=dispatch.log.event_count
        )
        for vehicle, version in offer.versions.items()
    }
    after = DispatchState(dispatch.with_versions(versions, offer.transfers), before.at)
    if not _still_holds(before, after, offer):
        raise StaleSuggestionError("the vehicle is no longer where this suggestion assumed; ask for another")
    record, routes = (
        after.dispatch.record,
        {dispatch.get_vehicle_name(vehicle): after.get_route(vehicle) for vehicle in versions},
    )
    old_routes = [route for route in record.routes if dispatch.find_vehicle(route.vehicle) in versions]
    routed = {stop for route in routes.values() for stop in route.stops}
    record = replace(
        record,
        routes=[
            *(route for route in record.routes if route not in old_routes),
            *(route for route in routes.values() if route.stops),
        ],
        unserved={stop: reason for stop, reason in record.unserved.items() if stop not in routed},
        at=after.at,
        changes=list_changes(old_routes, list(routes.values())),
    )
    return after.dispatch.with_record(record), events


def _still_holds(before: DispatchState, after: DispatchState, offer: Offer) -> bool:
    found, time = after.find_entry(offer.stop), offer.suggestion.time
    if not found or (after.at is not None and time is not None and abs(found[1].start - time) > MAX_DRIFT):
        return False
    for vehicle, stops in offer.pending_stops.items():
        visited = after.get_tracker(vehicle).timeline.visited
        if after.list_pending_stops(vehicle) != [
            stop for stop in stops if stop not in visited and not after.is_abandoned(stop)
        ]:
            return False
        if not set(before.list_pending_stops(vehicle)) <= {
            stop for each in offer.pending_stops.values() for stop in each
        }:
            return False
        if after.compute_overload(vehicle) > before.compute_overload(vehicle):
            return False
        late = (
            (entry.id, after.compute_lateness(entry)) for entry in after.get_future(vehicle) if entry.kind == Kind.STOP
        )
        if after.at is not None and any(
            late_by > offer.lateness.get(stop or "", -MAX_DRIFT) + MAX_DRIFT for stop, late_by in late
        ):
            return False
    return True


def _find_offers(state: DispatchState, stop: str, enquiry: Enquiry) -> list[Offer]:
    dispatch = state.dispatch
    members = _list_open_members(state, stop)
    owners = {found[0] for member in members if (found := state.find_entry(member))}
    owners |= {vehicle for vehicle in map(state.find_carrier, members) if vehicle is not None}
    target = dispatch.find_vehicle(enquiry.vehicle) if enquiry.vehicle else None
    if enquiry.vehicle and target is None:
        raise InputError(f"the fleet has no vehicle {enquiry.vehicle!r}")
    if target is None:
        groups = select_groups(state, owners, members, members)
    else:
        groups = [
            (find_outset(state, vehicle, members), np.array([vehicle], np.int32))
            for vehicle in sorted({*owners, target})
        ]
    members = [each for each in members if not any(each in outset.timeline.visited for outset, _ in groups)]
    if stop not in members:
        raise InputError(f"{stop!r} is being driven to, so it cannot be moved")
    remaining = Remaining(state, groups, members)
    if not remaining.has_work or stop not in remaining.rows:
        return []
    problem, row = build_relaxed_instance(remaining).problem, remaining.rows[stop]
    planned = Routes.joined(
        remaining.create_route(outset, remaining.list_planned_stops(outset)) for outset, _ in remaining.groups
    )
    others = planned.keeping_stops(~np.isin(planned.stops, order_of(problem, row)))
    known = {
        (int(others.vehicles[each.route]), each.rule, each.stop): each.amount for each in violations(problem, others)
    }
    candidates = list[Placement]()
    for each in placements(problem, others, row, TRIAL_STOPS if target is None else VEHICLE_TRIAL_STOPS):
        number = int(each.route.vehicles[0])
        new = [v for v in each.violations if v.amount > known.get((number, v.rule, v.stop), -math.inf) + 1e-6]
        is_asked = target in (None, remaining.vehicles[number]) and enquiry.after in (
            None,
            _find_previous(remaining, each.route, row) or "",
        )
        if is_asked and np.isfinite(each.added_cost):
            candidates.append(each._replace(violations=new))
    best: dict[int, Placement] = {}
    for each in sorted(candidates, key=lambda each: bool(each.violations)):
        best.setdefault(int(each.route.vehicles[0]), each)
    return [_create_offer(remaining, stop, each, others, owners) for each in list(best.values())[: enquiry.count]]


def _list_open_members(state: DispatchState, stop: str) -> list[str]:
    """The stops of the order that are still to be served."""
    book = state.book
    if book.rows.get(stop, 0) < book.instance.depots:
        raise InputError(f"there is no stop {stop!r} with a position")
    if state.is_abandoned(stop):
        raise InputError(f"{stop!r} has been cancelled, or has failed for good")
    members = book.instance.ids_of(order_of(book.instance.problem, book.rows[stop]))
    entries = {member: state.find_entry(member) for member in members if not state.is_abandoned(member)}
    members = [member for member, found in entries.items() if not found or found[1].evidence == Evidence.PLANNED]
    if stop not in members:
        raise InputError(f"{stop!r} is done, so it cannot be moved")
    return members


def _find_previous(remaining: Remaining, route: Routes, row: int) -> str | None:
    previous = next((first for first, second in pairwise(route.stops.tolist()) if second == row), None)
    return None if previous is None or previous in remaining.anchors.values() else remaining.builder.ids[previous]


def _create_offer(remaining: Remaining, stop: str, placement: Placement, others: Routes, owners: set[int]) -> Offer:
    """Its times are read from the dispatch with the change made, so that accepting it gives the same."""
    state, route, instance = remaining.state, placement.route, remaining.instance
    assert instance is not None
    vehicle, dispatch = int(remaining.vehicles[route.vehicles[0]]), state.dispatch
    donors = others.where(np.isin(remaining.vehicles[others.vehicles], list(owners - {vehicle})))
    versions = {
        outset.vehicle: create_version(remaining, outset, None)
        for outset, _ in remaining.groups
        if outset.vehicle in owners
    }
    versions |= dict(create_versions(remaining, Routes.joined([donors, route])))
    routed = {visit.id for version in versions.values() for visit in version.visits}
    transfers = [each for each in remaining.transfers if each.id in routed]
    after, name = (
        DispatchState(dispatch.with_versions(versions, transfers), state.at),
        dispatch.get_vehicle_name(vehicle),
    )
    entries = [entry for each in versions for entry in after.get_future(each) if entry.kind == Kind.STOP]
    old_starts = {
        entry.id: entry.start for each in versions for entry in state.get_future(each) if entry.kind == Kind.STOP
    }
    delays = [
        (entry.id or "", entry.start - old_starts[entry.id])
        for entry in entries
        if entry.id in old_starts and entry.id != stop
    ]
    start = next((entry.start for entry in entries if entry.id == stop), None)
    if start is None:  # A near miss, whose goods are not aboard.
        start = next(visit.start for visit in versions[vehicle].visits if visit.id == stop and visit.kind == "stop")
    names = Ids(remaining.builder.ids, {int(route.vehicles[0]): name}).in_units_of(instance)
    departure_counts = [
        sum(entry.kind == Kind.DEPARTURE for entry in each.get_future(vehicle)) for each in (state, after)
    ]
    has_left = state.get_tracker(vehicle).timeline.departure_count > 0
    suggestion = Suggestion(
        vehicle=name,
        after=_find_previous(remaining, route, remaining.rows[stop]),
        time=plain_number(start) if instance.clock else None,
        added_cost=plain_number(placement.added_cost),
        breaks=list(dict.fromkeys(each.rule for each in placement.violations)),
        faults=limit_faults(instance.problem, route, None, names) if placement.violations else [],
        delays=[Delay(each, plain_number(delay)) for each, delay in delays if delay >= MIN_DELAY and instance.clock],
        reloads=departure_counts[1] > max(departure_counts[0], not has_left),
    )
    old_versions = {each: dispatch.versions.get(each, [None])[-1] for each in versions}
    pending = {each: after.list_pending_stops(each) for each in versions}
    lateness = {entry.id or "": late_by for entry in entries if (late_by := after.compute_lateness(entry))}
    return Offer(suggestion, stop, state.at, (), versions, transfers, old_versions, pending, lateness)
