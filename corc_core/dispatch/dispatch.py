"""A dispatch: an instance, the plan that is in use, and the log of events."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from corc_core.dispatch.log import EventLog
from corc_core.dispatch.orders import OrderBook
from corc_core.dispatch.projection import PlannedRoute, VehicleContext
from corc_core.dispatch.record import Record, RecordedRoute, compute_input_checksum
from corc_core.dispatch.tracker import Tracker
from corc_core.dispatch.travel_times import TravelTimes
from corc_core.errors import InputError
from corc_core.jobs.events import Event, EventType, Progress
from corc_core.jobs.history import RouteVersion, StopLoad, Transfer, Visit
from corc_core.jobs.matching import NamedRoute, create_vehicle_lookup, match_by_id
from corc_core.jobs.plan import Plan
from corc_core.model import prices
from corc_core.model.instance import Instance

# A stop that has failed so often is not tried again.
MAX_ATTEMPTS = 2
EMPTY_VERSION = RouteVersion(None, 0, 0.0, 0.0, ())


class Dispatch:
    """Immutable, but for its caches. `instance` is as it was given, and `book` has the order events applied.

    Vehicles go by their index in the fleet.
    """

    def __init__(
        self, instance: Instance, record: Record, log: EventLog | None = None, progress: Progress | None = None
    ) -> None:
        self.instance, self.log = instance, log or EventLog()
        self.progress = progress or record.history.progress or Progress.PLANNED
        self.travel, self._lookup = TravelTimes(instance), create_vehicle_lookup(instance)
        self.book = OrderBook(instance, self.log.order_events)
        self._set_record(record)
        # Copies share these, and so compute each once.
        self.get_change_cost = cache(partial(prices.change_cost, instance))
        self.get_input_checksum = cache(partial(compute_input_checksum, instance))

    def with_log(self, log: EventLog) -> "Dispatch":
        """Raises `InputError` if its order events make an invalid instance."""
        other = copy(self)
        other.log = log
        if log.order_events != self.log.order_events:
            other.book, other._routes, other.fold_cache = OrderBook(self.instance, log.order_events), {}, {}
        if log.by_vehicle.keys() != self.log.by_vehicle.keys() or log.tracks.keys() != self.log.tracks.keys():
            vars(other).pop("_names_in_log", None)
        if other.book is not self.book or log.by_stop is not self.log.by_stop:
            vars(other).pop("shipment_deliveries", None)
        return other

    def with_record(self, record: Record) -> "Dispatch":
        other = copy(self)
        for name in ("vehicles_of_stop", "handed_out_stops", "time_span"):
            vars(other).pop(name, None)
        other._set_record(record, self)
        return other

    def _set_record(self, record: Record, previous: "Dispatch | None" = None) -> None:
        self.record = record
        self.transfers: Mapping[str, Transfer] = {
            each.id: each for each in record.history.transfers if each.id not in self.book.rows
        }
        named = {route.vehicle: [_create_version(route)] for route in self._add_times(record.routes) if route.stops}
        named |= {name: list(versions) for name, versions in record.history.versions.items()}
        self.versions = {index: each for name, each in named.items() if (index := self.find_vehicle(name)) is not None}
        is_compatible = previous is not None and previous.transfers == self.transfers
        self._routes: dict[int, list[PlannedRoute]] = dict(previous._routes) if previous and is_compatible else {}
        self.fold_cache: dict[int, tuple[dict[int, object], Tracker]] = {}  # with the signatures of what it depends on
        self.fold_cache |= previous.fold_cache if previous and is_compatible else {}

    def _add_times(self, routes: Sequence[RecordedRoute]) -> Sequence[RecordedRoute]:
        """The best timetable for each route that has none."""
        if not self.instance.clock or all(route.visits for route in routes if route.stops):
            return routes
        book = self.book
        known = [route for route in routes if self.find_vehicle(route.vehicle) is not None]
        tours = match_by_id(book.instance, (NamedRoute(*route[:3]) for route in known))[0]
        tours = tours.keeping_stops((tours.stops >= book.instance.depots) & (tours.stops < len(book.ids)))
        return Record.from_plan(Plan(book.instance, tours)).routes

    def find_vehicle(self, name: str) -> int | None:
        return self._lookup(name)

    def get_vehicle_name(self, vehicle: int) -> str:
        return self.instance.fleet.name_of(vehicle)

    @cached_property
    def vehicles_of_stop(self) -> Mapping[str, list[int]]:
        """The vehicles that have each stop in any version of their routes."""
        vehicles = dict[str, list[int]]()
        for vehicle, versions in self.versions.items():
            own = [vehicle]  # Its stops share the list, which saves most of the time.
            for stop in {visit.id or "" for version in versions for visit in version.visits if visit.kind == "stop"}:
                vehicles[stop] = [*vehicles[stop], vehicle] if stop in vehicles else own
        return vehicles

    @cached_property
    def handed_out_stops(self) -> set[str]:
        return {stop for route in self.record.routes for stop in route.stops}

    @cached_property
    def time_span(self) -> tuple[float, float]:
        """The first planned departure, and the last planned finish."""
        versions = [version for own in self.versions.values() for version in own if version.visits]
        return min((each.departure for each in versions), default=0.0), max(
            (each.finish for each in versions), default=0.0
        )

    @cached_property
    def _names_in_log(self) -> Mapping[int | None, list[str]]:
        names = defaultdict[int | None, list[str]](list)
        for name in self.log.by_vehicle.keys() | self.log.tracks.keys():
            names[self.find_vehicle(name)].append(name)
        return dict(names)

    @cached_property
    def shipment_deliveries(self) -> Mapping[str, float]:
        """Each with the time at which it was cancelled or failed for good, or infinity."""
        stops = map(self.book.ids.__getitem__, self.book.instance.ties.deliveries.tolist())
        endings = ((stop, (self.book.cancellations.get(stop), self.find_final_failure(stop))) for stop in stops)
        return {stop: min((each.timestamp for each in events if each), default=math.inf) for stop, events in endings}

    def find_intact_routes(self) -> dict[int, RecordedRoute]:
        """The routes that nothing has touched since they were verified, by vehicle."""
        history, book = self.record.history, self.book
        if not (history.is_verified and self.instance.clock and history.input_checksum == self.get_input_checksum()):
            return {}
        stops = (*self.log.by_stop, *book.cancellations, *book.changed_at, *book.added_at)
        touched = {vehicle for stop in stops for vehicle in self.vehicles_of_stop.get(stop, ())}
        names = (*history.versions, *(key[0] for key in history.violations))
        excluded = {None, *touched, *self._names_in_log, *map(self.find_vehicle, names)}
        routes = ((self.find_vehicle(route.vehicle), route) for route in self.record.routes if route.visits)
        return {vehicle or 0: route for vehicle, route in routes if vehicle not in excluded}

    def list_active_vehicles(self) -> list[int]:
        """Those with a route or an event."""
        return sorted({*self.versions, *(vehicle for vehicle in self._names_in_log if vehicle is not None)})

    def get_log_names(self, vehicle: int) -> list[str]:
        """`van` and `van-1` are one vehicle, so a log may have both names."""
        return self._names_in_log.get(vehicle, [])

    def list_vehicle_events(self, vehicle: int) -> list[Event]:
        """Those that name it, but for positions."""
        return [event for name in self.get_log_names(vehicle) for event in self.log.by_vehicle.get(name, ())]

    def is_available(self, vehicle: int, time: float = math.inf) -> bool:
        """By its latest event up to `time`."""
        types = (EventType.VEHICLE_AVAILABLE, EventType.VEHICLE_UNAVAILABLE)
        events = [each for each in self.list_vehicle_events(vehicle) if each.type in types and each.timestamp <= time]
        return not events or max(events, key=lambda each: (each.time, each.sequence)).type == types[0]

    def get_routes(self, vehicle: int) -> list[PlannedRoute]:
        """Every version of its route, oldest first. The first is empty for a vehicle that got a route only later."""
        versions = self.versions.get(vehicle, [EMPTY_VERSION])
        routes = self._routes.get(vehicle, [])
        if len(routes) != len(versions) or routes[-1].version != versions[-1]:
            kind, (start, end) = self.instance.fleet.type_of(vehicle), self.book.get_terminals(vehicle)
            name = self.get_vehicle_name(vehicle)
            context = VehicleContext(name, kind, start, end, self.book, self.travel, self.transfers)
            routes = self._routes[vehicle] = [PlannedRoute(context, version) for version in versions]
            self.travel.prefetch(kind, [leg for route in routes for leg in route.list_legs()])
        return routes

    def find_reporter(self, event: Event) -> int | None:
        """The vehicle of a report on a stop: the one that it names, or else the last that had the stop by then."""
        if event.vehicle:
            return self.find_vehicle(event.vehicle)
        if len(vehicles := self.vehicles_of_stop.get(event.stop, [])) < 2:
            return next(iter(vehicles), None)
        holders = [
            (-math.inf if route.version.since is None else route.version.since, route.version.event_count, vehicle)
            for vehicle in vehicles
            for route in self.get_routes(vehicle)
            if event.stop in route.stops
        ]
        return max((each for each in holders if each[:2] < (event.time, event.sequence)), default=min(holders))[2]

    def find_completion(self, stop: str) -> Event | None:
        completions = (event for event in self.log.by_stop.get(stop, ()) if event.type == EventType.COMPLETED)
        return min(completions, key=lambda event: (event.time, event.sequence), default=None)

    def list_failures(self, stop: str) -> list[Event]:
        failures = (event for event in self.log.by_stop.get(stop, ()) if event.type == EventType.FAILED)
        return sorted(failures, key=lambda event: (event.time, event.sequence))

    def find_final_failure(self, stop: str) -> Event | None:
        """The failure after which `stop` is not tried again, unless it was completed after all."""
        if stop not in self.log.by_stop or self.find_completion(stop):
            return None
        failures = enumerate(self.list_failures(stop), 1)
        return next((event for attempt, event in failures if not event.retry or attempt >= MAX_ATTEMPTS), None)

    def get_removed_load(self, stop: str) -> StopLoad:
        """Of a stop that is no longer in the instance. Without a snapshot, it is a share of its route's load."""
        record, kind_count = self.record, self.book.demands.shape[1]
        load = record.history.removed_loads.get(stop) or record.snapshot.get_load(stop)
        if load and len(load.from_depot) == kind_count:
            return load
        amounts = np.zeros(kind_count)
        for route in (each for each in record.routes if each.load is not None and stop in each.stops):
            rows = [self.book.rows[each] for each in route.stops if each in self.book.rows]
            missing = (route.load or 0) - self.book.depot_loads[rows, 0].sum()
            amounts[0] = max(missing, 0) / (len(route.stops) - len(rows))
        return StopLoad(amounts.tolist(), [0.0] * kind_count)

    def with_versions(self, versions: Mapping[int, RouteVersion], transfers: Iterable[Transfer] = ()) -> "Dispatch":
        """With a new version of each of these vehicles' routes. One from before the day replaces the earlier ones."""
        history, named = self.record.history, dict[str, Sequence[RouteVersion]]()
        for name, own in history.versions.items():
            if (index := self.find_vehicle(name)) is not None:
                named[self.get_vehicle_name(index)] = own
        for vehicle, version in versions.items():
            earlier = [] if version.since is None else self.versions.get(vehicle, [EMPTY_VERSION])
            named[self.get_vehicle_name(vehicle)] = [*earlier, version]
        all_transfers = list({each.id: each for each in (*history.transfers, *transfers)}.values())
        return self.with_record(replace(self.record, history=replace(history, versions=named, transfers=all_transfers)))

    def check_record(self) -> None:
        """Raises `InputError` unless the record is a plan for these stops."""
        record, rows = self.record, self.book.rows
        stops = [stop for route in record.routes for stop in route.stops]
        if stops and not any(rows.get(stop, 0) >= self.instance.depots for stop in stops):
            raise InputError(
                f"the plan does not belong to these stops: none of its own, such as {stops[0]!r}, is among them"
            )
        for names in (stops, [route.vehicle for route in record.routes if route.stops]):
            if len(set(names)) < len(names):
                seen = set[str]()
                repeated = next(name for name in names if name in seen or seen.add(name))  # type: ignore[func-returns-value]
                raise InputError(f"the plan has {repeated!r} more than once")
        for route in record.routes:
            if route.visits and [visit.id for visit in route.visits if visit.kind == "stop"] != list(route.stops):
                raise InputError(f"the stops of {route.vehicle!r} differ from its visits, so its times are not known")


def _create_version(route: RecordedRoute) -> RouteVersion:
    if route.visits:
        return RouteVersion(None, 0, route.departure, route.finish, route.visits)
    return RouteVersion(None, 0, 0.0, 0.0, create_untimed_visits(route.stops, route.reloads))


def create_untimed_visits(stops: Sequence[str], reloads: Sequence[int]) -> list[Visit]:
    """For an instance with no clock."""
    visits = list[Visit]()
    for index, stop in enumerate(stops):
        visits += [Visit("reload", None, 0, 0, 0)] * (index > 0 and index in reloads) + [Visit("stop", stop, 0, 0, 0)]
    return visits
