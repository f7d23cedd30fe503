"""A simulated day on a plane: orders, goods, and drivers who may be early, late, out of order or offline.

It uses none of the product's code. Plans and states are plain data, as the HTTP API gives them.
"""

import math
import random
from dataclasses import dataclass, field
from typing import Any

Data = dict[str, Any]
Point = tuple[float, float]
HOUR, METRES_PER_SECOND, DEPOT = 3600, 30 / 3.6, (0.0, 0.0)
CAPACITY, SERVICE_SECONDS, RELOAD_SECONDS = 14, 600, 900
BREAK_WINDOW = 11.5 * HOUR, 13.5 * HOUR


@dataclass
class Stop:
    """`kind` is delivery or pickup. `goods` names the load: a shipment's two stops share it."""

    kind: str
    xy: Point
    load: int
    goods: str
    window: tuple[int, int] | None = None
    is_shipment: bool = False
    is_cancelled: bool = False
    is_served: bool = False
    failure_count: int = 0  # at 2, it is not tried again


@dataclass
class Van:
    """A van that `reports` drives by its own pace. Any other follows its plan to the second, and says nothing."""

    name: str
    reports: bool
    pace: float
    xy: Point = DEPOT
    free_at: float = 0.0
    is_out: bool = False
    is_broken: bool = False
    missed_break: bool = False  # since it was out of service in `BREAK_WINDOW`
    offline_until: float = 0.0
    unsent: list[Data] = field(default_factory=list)
    itinerary: list[str | None] = field(default_factory=list)  # None is a call at the depot
    departure: float = 0.0


class World:
    """`locations` has for each load "depot", "customer", "delivered", "returned" or the name of a van."""

    def __init__(self, seed: int, reporting_fraction: float) -> None:
        self.random, self.now = random.Random(seed), 7.0 * HOUR
        self.stops: dict[str, Stop] = {}
        self.locations: dict[str, str] = {}
        self.vans = {
            name: Van(name, self.random.random() < reporting_fraction, self.random.choice((0.7, 1.0, 1.3, 1.8)))
            for name in (f"van{number}" for number in range(1, self.random.randint(3, 5)))
        }
        self.fetches: dict[str, Data] = {}
        self._event_count = 0
        for _ in range(self.random.randint(10, 24)):
            self.place_order(self.draw_order())

    def create_event(self, event_type: str, time: float, **fields: Any) -> Data:
        self._event_count += 1
        return {"event_id": f"e{self._event_count}", "type": event_type, "time": round(time), **fields}

    def draw_point(self) -> Point:
        return round(self.random.uniform(-8000, 8000)), round(self.random.uniform(-8000, 8000))

    def draw_window(self) -> tuple[int, int]:
        opens = round(self.random.uniform(max(self.now, 8 * HOUR), 16 * HOUR))
        return opens, opens + self.random.choice((1, 3)) * HOUR

    def draw_order(self) -> dict[str, Stop]:
        self._event_count += 1
        name, draw, load = f"o{self._event_count}", self.random.random(), self.random.randint(1, 4)
        if draw < 0.2:
            return {
                f"{name}{kind[0]}": Stop(kind, self.draw_point(), load, name, None, True)
                for kind in ("pickup", "delivery")
            }
        window = self.draw_window() if self.random.random() < 0.4 else None
        return {name: Stop("pickup" if draw < 0.4 else "delivery", self.draw_point(), load, name, window)}

    def place_order(self, stops: dict[str, Stop]) -> None:
        self.stops |= stops
        first = next(iter(stops.values()))
        self.locations[first.goods] = "customer" if first.kind == "pickup" else "depot"

    def get_load(self, van: str) -> int:
        loads = {stop.goods: stop.load for stop in self.stops.values()}
        return sum(loads[goods] for goods, location in self.locations.items() if location == van)

    def list_open_shipments(self) -> set[str]:
        stops = (stop for stop in self.stops.values() if stop.is_shipment and stop.kind == "delivery")
        return {stop.goods for stop in stops if not stop.is_cancelled and stop.failure_count < 2}

    def get_point(self, stop: str | None) -> Point:
        return (
            DEPOT
            if stop is None
            else tuple(self.fetches[stop]["place"])
            if stop in self.fetches
            else self.stops[stop].xy
        )

    def tell_driver(self, van: Van, plan: Data, pending: list[str]) -> None:
        """The `pending` stops of its route in `plan`, with the reloads that are still to come."""
        self.fetches |= {each["id"]: each for each in plan.get("transfers", ())}
        routes: Data = {each["vehicle"]: each for each in plan["routes"]}
        route = routes.get(van.name, {"visits": [], "departure": 0})
        van.itinerary, van.departure = [], route["departure"]
        for visit in route["visits"]:
            if visit["kind"] == "stop" and visit["id"] in pending:
                van.itinerary.append(visit["id"])
            elif visit["kind"] == "reload" and visit["departure"] >= self.now:
                if van.is_out or van.itinerary:
                    van.itinerary.append(None)
                else:
                    van.departure = visit["departure"]

    def follow_plan(self, van: Van, plan: Data, finish: float | None, until: float) -> None:
        """For a van that does not report: do what `plan` has from now until `until`."""
        self.fetches |= {each["id"]: each for each in plan.get("transfers", ())}
        for route in (each for each in plan["routes"] if each["vehicle"] == van.name and not van.is_broken):
            visits = [visit for visit in route["visits"] if visit["kind"] != "break"]
            names = [visit["id"] if visit["kind"] == "stop" else None for visit in visits]
            if self.now <= route["departure"] < until:
                self._load_trip(van, names)
            for index, visit in enumerate(visits):
                if self.now < visit["start"] <= until:
                    self._serve(van, visit["id"]) if visit["kind"] == "stop" else self._unload(van)
                if visit["kind"] == "reload" and self.now <= visit["departure"] < until:
                    self._load_trip(van, names[index + 1 :])
        if finish is not None and finish <= until and not van.is_broken:
            self._unload(van)

    def set_out(self, van: Van, until: float) -> None:
        """For a van that reports, is at the depot and has just been told its plan."""
        while None in van.itinerary and all(map(self._is_missing, van.itinerary[: van.itinerary.index(None)])):
            del van.itinerary[: van.itinerary.index(None) + 1]  # No driver sets out with nothing to do.
        time = max(van.free_at, self.now, van.departure + self.random.choice((-600, 0, 0, 900)))
        if van.itinerary and time < until:
            self._load_trip(van, van.itinerary)
            van.free_at = time
            self.report(van, "departed", time)

    def drive(self, van: Van, until: float) -> None:
        """For a van that reports: go on with the trip."""
        while van.is_out and not van.is_broken:
            index = self._choose_next(van)
            name = van.itinerary[index] if van.itinerary else None
            arrival = van.free_at + van.pace * math.dist(van.xy, self.get_point(name)) / METRES_PER_SECOND
            arrival = max(arrival, self.now + 1)
            window = self.stops[name].window if name in self.stops else None
            done = max(arrival, window[0] if window else 0) + van.pace * SERVICE_SECONDS * (name is not None)
            if done > until:
                self._approach(van, self.get_point(name), arrival, until)
                return
            van.xy, van.free_at, van.itinerary = (
                self.get_point(name),
                done,
                van.itinerary[:index] + van.itinerary[index + 1 :],
            )
            if name is None:
                self._unload(van)
                van.free_at += RELOAD_SECONDS
                self.report(van, "arrived", arrival, stop="depot")
            else:
                self._visit(van, name, arrival, done)

    def report(self, van: Van, event_type: str, time: float, **fields: Any) -> None:
        van.unsent.append(self.create_event(event_type, time, vehicle=van.name, from_driver=True, **fields))

    def _approach(self, van: Van, target: Point, arrival: float, until: float) -> None:
        if van.free_at < until:
            fraction = min((until - van.free_at) / max(arrival - van.free_at, 1), 1)
            (x, y), van.free_at = van.xy, until
            van.xy = x + fraction * (target[0] - x), y + fraction * (target[1] - y)
        self.report(van, "position", until, position=van.xy)

    def _choose_next(self, van: Van) -> int:
        """Now and then the driver takes a later plain delivery of the trip first."""
        trip = van.itinerary[: van.itinerary.index(None)] if None in van.itinerary else van.itinerary
        plain = [
            i
            for i, name in enumerate(trip)
            if name in self.stops and self.locations[self.stops[name].goods] == van.name
        ]
        return self.random.choice(plain) if plain and self.random.random() < 0.1 else 0

    def _is_missing(self, name: str | None) -> bool:
        """Whether it is a delivery whose goods another van has taken from the depot."""
        stop = self.stops.get(name or "")
        is_from_depot = stop is not None and stop.kind == "delivery" and not stop.is_shipment
        return is_from_depot and self.locations[name or ""] != "depot"

    def _get_stop(self, name: str) -> Stop:
        return self.stops[self.fetches[name]["stop"]] if name in self.fetches else self.stops[name]

    def _can_serve(self, van: Van, name: str) -> bool:
        """False if its plan is out of date."""
        stop = self._get_stop(name)
        location = self.locations[stop.goods]
        if name in self.fetches:
            return location in self.vans and self.vans[location].is_broken
        return location == (van.name if stop.kind == "delivery" else "customer")

    def _visit(self, van: Van, name: str, arrival: float, done: float) -> None:
        stop = self._get_stop(name)
        location = self.locations[stop.goods]
        if not self._can_serve(van, name):
            return
        if self.random.random() < 0.3:
            self.report(van, "arrived", arrival, stop=name)
        is_full = location != van.name and self.get_load(van.name) + stop.load > CAPACITY
        if is_full or self.random.random() < 0.1:
            retry = self.random.random() < 0.7
            stop.failure_count += (name not in self.fetches) * (1 if retry else 2)
            self.report(van, "failed", done, stop=name, reason="closed", retry=retry)
        else:
            self._serve(van, name)
            self.report(van, "completed", done, stop=name)

    def _serve(self, van: Van, name: str) -> None:
        stop = self._get_stop(name)
        if self._can_serve(van, name):
            stop.is_served |= name not in self.fetches
            self.locations[stop.goods] = "delivered" if stop.is_served and stop.kind == "delivery" else van.name

    def _load_trip(self, van: Van, names: list[str | None]) -> None:
        van.is_out = True
        for name in names[: names.index(None)] if None in names else names:
            if name in self.stops and self.locations[self.stops[name].goods] == "depot":
                self.locations[self.stops[name].goods] = van.name

    def _unload(self, van: Van) -> None:
        """All but shipments that are still to be delivered."""
        van.is_out, kept = False, self.list_open_shipments()
        for stop in self.stops.values():
            if self.locations[stop.goods] == van.name and stop.goods not in kept:
                self.locations[stop.goods] = "depot" if stop.kind == "delivery" and not stop.is_shipment else "returned"
