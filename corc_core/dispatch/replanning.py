"""From the state of a dispatch to a search for what has been disturbed, and back to a whole day."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corc_core.dispatch.allowances import build_relaxed_instance
from corc_core.dispatch.assembly import judge_plan
from corc_core.dispatch.changes import RETIMED_SECONDS, find_updated_stops, list_changes
from corc_core.dispatch.dispatch import Dispatch
from corc_core.dispatch.outset import Outset, Phase
from corc_core.dispatch.participants import select_groups
from corc_core.dispatch.projection import TIME_TOLERANCE
from corc_core.dispatch.reasons import explain_unserved
from corc_core.dispatch.record import OrderSnapshot, Record
from corc_core.dispatch.remaining import Remaining
from corc_core.dispatch.state import DispatchState
from corc_core.dispatch.timeline import Kind
from corc_core.dispatch.versions import create_version, create_versions
from corc_core.evaluation.measures import measure
from corc_core.evaluation.rules import is_valid
from corc_core.jobs.events import EventType
from corc_core.jobs.history import RouteVersion
from corc_core.jobs.plan import Plan, SearchRecord
from corc_core.jobs.request import JobRequest
from corc_core.jobs.verdict import Verdict
from corc_core.model.instance import Instance
from corc_core.model.method import Method, default_time_limit
from corc_core.model.routes import Routes

# The default search takes this long for each stop that is to be placed or route that is disturbed, and no less.
SECONDS_EACH, MIN_SECONDS = 0.05, 0.6
# After one of these, stops that were left out are tried again.
_OPPORTUNITIES = (EventType.ORDER_CHANGED, EventType.ORDER_CANCELLED, EventType.VEHICLE_AVAILABLE, EventType.RETRACTED)


class Replanned(NamedTuple):
    """The dispatch with its new record, and the whole day with its `changes`."""

    dispatch: Dispatch
    plan: Plan


class Replanning:
    """Changes a plan as little as is worth it. Solve `create_request`, unless it is None, and pass that to `finish`.

    With `afresh`, the routes of those vehicles are searched too, or all if it is empty, and no change has a price.
    """

    def __init__(self, state: DispatchState, afresh: Collection[str] | None = None) -> None:
        dispatch = state.dispatch
        self._state, self._is_afresh = state, afresh is not None
        self._disturbed = _find_disturbed_vehicles(state)
        unrouted = state.plan.instance.ids_of(state.plan.left_out)
        self._loose = [stop for stop in unrouted if stop in state.book.rows and not state.is_abandoned(stop)]
        is_new = any(stop not in dispatch.record.unserved for stop in self._loose)
        if not (self._is_afresh or self._disturbed or is_new or _has_new_opportunity(dispatch)):
            self._loose = []
        required = self._disturbed | {
            vehicle for vehicle in map(state.find_carrier, self._loose) if vehicle is not None
        }
        if afresh is not None:
            chosen = (dispatch.find_vehicle(name) for name in afresh)
            required |= {vehicle for vehicle in chosen if vehicle is not None} if afresh else {*dispatch.versions}
        ahead = (stop for vehicle in required for stop in state.list_pending_stops(vehicle) if stop in state.book.rows)
        movable = [] if afresh else [*self._loose, *(stop for stop in ahead if state.find_carrier(stop) is None)]
        self._groups = select_groups(state, required, movable, set(self._loose)) if required or movable else []
        self._remaining = Remaining(state, self._groups, self._loose, keeps_promises=not self._is_afresh)
        self._initial = Routes.empty()
        if self._remaining.has_work:
            self._initial = self._create_initial_routes(build_relaxed_instance(self._remaining))

    def create_request(self, method: Method) -> JobRequest | None:
        """None if nothing needs a search."""
        if (instance := self._remaining.instance) is None or not self._remaining.stops:
            return None
        if method.time_limit is None and method.iterations is None and not self._is_afresh:
            seconds = max(SECONDS_EACH * (len(self._loose) + len(self._disturbed)), MIN_SECONDS)
            method = replace(method, time_limit=min(seconds, default_time_limit(instance.customers)))
        return JobRequest(instance, method, self._initial)

    def finish(self, found: Plan | None) -> Replanned:
        state, remaining, old = self._state, self._remaining, self._state.dispatch.record
        routes = self._keep_old_orders(self._restore_loaded_routes(found.tours)) if found else self._initial
        versions = self._list_new_versions(routes)
        routed = {visit.id for version in versions.values() for visit in version.visits}
        dispatch = state.dispatch
        if versions:
            dispatch = dispatch.with_versions(versions, (each for each in remaining.transfers if each.id in routed))
            state = DispatchState(dispatch, state.at)
        reasons = explain_unserved(state, remaining, found, self._loose)
        plan, verdict = state.plan, judge_plan(state.plan, state.intact_routes)
        gone = (
            stop for stop in dispatch.vehicles_of_stop if stop not in state.book.rows and stop not in dispatch.transfers
        )
        history = replace(
            plan.dispatch_history or old.history,
            events=(),
            event_count=dispatch.log.event_count,
            violations=index_violations(verdict) if state.at is not None else {},
            removed_loads={stop: dispatch.get_removed_load(stop) for stop in gone},
            input_checksum=dispatch.get_input_checksum(),
            is_verified=state.at is not None or verdict.valid,
        )
        changes = list_changes(old.routes, state.routes, find_updated_stops(old.snapshot, state.book))
        record = Record(state.routes, reasons.by_id, state.at, changes, history, OrderSnapshot.from_plan(plan))
        notes = [f"Moving a stop to another vehicle was priced at {found.instance.change_cost:g}."] if found else []
        notes += [f"{fault[0].upper()}{fault[1:]}." for fault in verdict.faults]
        search = replace(found.search if found else SearchRecord(), history=(), notes=tuple(notes))
        history = replace(history, events=dispatch.log.list_events())
        plan = reasons.apply_to(replace(plan, search=search, changes=changes, dispatch_history=history))
        return Replanned(dispatch.with_record(record), plan)

    def _create_initial_routes(self, instance: Instance) -> Routes:
        """Each vehicle's planned route if that is valid, or else its present trip, or else only what is aboard."""
        remaining, routes = self._remaining, list[Routes]()
        pending = [outset for outset, _ in remaining.groups]
        for choose_stops in (remaining.list_planned_stops, _list_trip_stops, _list_aboard_stops):
            trials = [
                (outset, route)
                for outset in pending
                if len(route := remaining.create_route(outset, choose_stops(outset)))
            ]
            valid = is_valid(instance.problem, Routes.joined(route for _, route in trials)).tolist()
            # Before a vehicle leaves, the server takes out only the stops that break a rule.
            accepted = [
                is_ok or outset.phase != Phase.EN_ROUTE or choose_stops is _list_aboard_stops
                for (outset, _), is_ok in zip(trials, valid, strict=True)
            ]
            routes += [route for (_, route), is_accepted in zip(trials, accepted, strict=True) if is_accepted]
            pending = [outset for (outset, _), is_accepted in zip(trials, accepted, strict=True) if not is_accepted]
        return Routes.joined(routes)

    def _restore_loaded_routes(self, routes: Routes) -> Routes:
        """A search may have dropped goods that are aboard. Then that vehicle does only what it is bound to."""
        remaining = self._remaining
        en_route = (outset for outset, _ in remaining.groups if outset.phase == Phase.EN_ROUTE)
        bound = Routes.joined(remaining.create_route(outset, _list_aboard_stops(outset)) for outset in en_route)
        bound = bound.where(bound.totals(~np.isin(bound.stops, routes.stops) * 1) > 0)
        return Routes.joined([routes.where(~np.isin(routes.vehicles, bound.vehicles)), bound])

    def _keep_old_orders(self, routes: Routes) -> Routes:
        """A route that has the same stops keeps its order, unless the new one saves as much as a change costs."""
        assert self._remaining.instance is not None
        problem, stops = self._remaining.instance.problem, {vehicle: sorted(own.tolist()) for vehicle, own in routes}
        old = self._initial.where(
            np.array([sorted(own.tolist()) == stops.get(vehicle) for vehicle, own in self._initial], np.bool_)
        )
        costs = dict(zip(routes.vehicles.tolist(), measure(problem, routes).objectives.tolist(), strict=True))
        before = measure(problem, old)
        savings = before.objectives - [costs[vehicle] for vehicle in old.vehicles.tolist()]
        old = old.where(is_valid(problem, old, before) & (savings <= (self._remaining.instance.change_cost or 0)))
        return Routes.joined([old, routes.where(~np.isin(routes.vehicles, old.vehicles))])

    def _list_new_versions(self, routes: Routes) -> dict[int, RouteVersion]:
        """For the disturbed vehicles, and for the others whose stops have changed."""
        remaining, is_changed = self._remaining, list[bool]()
        for index, (number, _) in enumerate(routes):
            outset, route = remaining.outsets[number], routes.picked(np.array([index]))
            old = remaining.create_route(
                outset,
                [e.id if e.kind == Kind.STOP else None for e in outset.ahead if e.kind in (Kind.STOP, Kind.DEPOT)],
            )
            is_same = np.array_equal(old.stops, route.stops) and np.array_equal(old.reload_marks, route.reload_marks)
            is_changed.append(not is_same or outset.vehicle in self._disturbed)
        versions = dict(create_versions(remaining, routes.where(np.array(is_changed, np.bool_))))
        used = set(remaining.vehicles[routes.vehicles].tolist())
        for outset, _ in self._groups:
            has_stops = any(entry.kind == Kind.STOP for entry in outset.ahead)
            if outset.vehicle not in used and (has_stops or outset.vehicle in self._disturbed):
                versions[outset.vehicle] = create_version(remaining, outset, None)
        return versions


def _list_trip_stops(outset: Outset) -> list[str | None]:
    return [*outset.next_trip, *outset.retries]


def _list_aboard_stops(outset: Outset) -> list[str | None]:
    stops = [*(entry.id for entry in outset.ahead if entry.kind == Kind.STOP), *outset.retries]
    return [stop for stop in stops if stop in outset.timeline.aboard]


def index_violations(verdict: Verdict) -> dict[tuple[str, str, str], float]:
    return {(each.vehicle, each.rule, each.stop or ""): each.excess or 0.0 for each in verdict.violations}


def _find_disturbed_vehicles(state: DispatchState) -> set[int]:
    """Those that have lost a stop, will break a rule by more than was planned, or are far off their times."""
    dispatch, known = state.dispatch, state.dispatch.record.history.violations
    names = {
        key[0]
        for key, excess in index_violations(judge_plan(state.plan, state.intact_routes)).items()
        if key not in known or excess > known[key] + TIME_TOLERANCE * (key[1] != "capacity")
    }
    finishes = {route.vehicle: route.finish for route in dispatch.record.routes}
    if state.at is not None:
        names |= {
            route.vehicle
            for route in state.routes
            if abs(route.finish - finishes.get(route.vehicle, route.finish)) > RETIMED_SECONDS
        }
    disturbed = set[int]()
    for vehicle in dispatch.versions.keys() - state.intact_routes.keys():
        tracker, pending = state.get_tracker(vehicle), state.list_pending_stops(vehicle)
        timeline, stops = tracker.timeline, tracker.route.stops
        has_lost_stops = len(pending) + len(stops.keys() & timeline.visited.keys()) < len(stops)
        carries_returns = not timeline.aboard.keys() <= {*pending}
        if has_lost_stops or (
            pending and (tracker.context.name in names or (carries_returns and state.compute_overload(vehicle)))
        ):
            disturbed.add(vehicle)
    return disturbed


def _has_new_opportunity(dispatch: Dispatch) -> bool:
    history = dispatch.record.history
    if history.input_checksum not in (None, dispatch.get_input_checksum()):
        return True
    return any(
        event.sequence > history.event_count and event.type in _OPPORTUNITIES for event in dispatch.log.by_id.values()
    )
