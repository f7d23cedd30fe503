"""Judges what a dispatch says against the simulated world. It uses none of the product's code."""

import math
from collections import Counter
from collections.abc import Iterator

from scripts.running.world import BREAK_WINDOW, CAPACITY, DEPOT, METRES_PER_SECOND, Data, Van, World

# Legs are rounded to whole seconds.
TOLERANCE = 3.0
DONE = ("completed", "assumed_completed")


def check_completions(completions: dict[str, float], state: Data, plan: Data) -> Iterator[str]:
    """What was completed stays so, with its recorded time."""
    departures = {visit["id"]: visit["departure"] for route in plan["routes"] for visit in route["visits"]}
    for name, time in completions.items():
        stop = state["stops"].get(name, {})
        if (stop.get("status"), stop.get("completed_at"), departures.get(name)) != ("completed", time, time):
            yield f"{name} was completed at {time}, and is {stop}, leaving at {departures.get(name)}"


def check_membership(world: World, state: Data, plan: Data) -> Iterator[str]:
    """Each order is on one route, or left out, or cancelled."""
    counts = Counter(stop for route in plan["routes"] for stop in route["stops"])
    counts.update(each["id"] for each in plan["unserved_customers"])
    for name, stop in world.stops.items():
        status = state["stops"][name]["status"]
        if counts[name] != (status != "cancelled") or (
            stop.is_cancelled and status not in ("cancelled", "arrived", *DONE)
        ):
            yield f"{name} is {status}, and {counts[name]} times in the plan"
        if status == "cancelled" and not stop.is_cancelled:
            yield f"{name} was never cancelled"


def check_goods(world: World, state: Data) -> Iterator[str]:
    """Once every report is in, the dispatch knows where all goods are."""
    for name, stop in world.stops.items():
        location, found = world.locations[stop.goods], state["stops"][name]
        if stop.is_served != (found["status"] in DONE) and not (stop.is_cancelled and stop.is_served):
            yield f"{name} is {found['status']}, and was {'' if stop.is_served else 'not '}served"
        if stop.kind == "delivery" and found["aboard"] != (location if location in world.vans else None):
            yield f"the goods for {name} are at {location}, not {found['aboard']}"
    for van in world.vans.values():
        if (load := state["vehicles"].get(van.name, {"load": [0]})["load"][0]) != world.get_load(van.name):
            yield f"{van.name} has {world.get_load(van.name)} aboard, not {load}"


def check_future(world: World, van: Van, state: Data, plan: Data) -> Iterator[str]:
    """From what the van really has aboard, the rest of its route has its goods, room for them, and the time."""
    route = next((each for each in plan["routes"] if each["vehicle"] == van.name), None)
    pending = state["vehicles"].get(van.name, {"stops": []})["stops"]
    if van.is_broken and pending:
        yield f"{van.name} has broken down, and is to serve {pending}"
    if not route or not pending:
        return
    fetches = {each["id"]: each for each in plan.get("transfers", ())}
    loads = {stop.goods: stop.load for stop in world.stops.values()}
    aboard = {goods for goods, location in world.locations.items() if location == van.name}
    visits = [
        each
        for each in route["visits"]
        if each["id"] in pending or (each["kind"] == "reload" and each["departure"] >= world.now)
    ]
    if not van.is_out and visits[0]["kind"] != "reload":
        visits.insert(0, {"kind": "reload", "start": -math.inf, "departure": route["departure"]})
    point, left, limit = None, -math.inf, max(CAPACITY, world.get_load(van.name))
    for index, visit in enumerate(visits):
        if visit["kind"] == "reload":
            kept = world.list_open_shipments() & aboard
            trip = [each["id"] for each in _list_trip(visits[index + 1 :])]
            required = {
                world.stops[name].goods
                for name in trip
                if name in world.stops and world.stops[name].kind == "delivery" and not world.stops[name].is_shipment
            }
            required -= {fetches[name]["stop"] for name in trip if name in fetches}
            if missing := {goods for goods in required - aboard if world.locations[goods] != "depot"}:
                yield f"{van.name} is to load {missing}, which is not at the depot"
            aboard, there = kept | required, DEPOT
        elif visit["id"] in fetches:
            goods, there = world.stops[fetches[visit["id"]]["stop"]].goods, fetches[visit["id"]]["place"]
            if (holder := world.vans.get(world.locations[goods])) is None or not holder.is_broken:
                yield f"{van.name} is to fetch {goods}, which is at {world.locations[goods]}"
            aboard.add(goods)
        else:
            stop = world.stops[visit["id"]]
            if stop.kind == "delivery" and stop.goods not in aboard:
                yield f"{van.name} is to deliver {visit['id']} without its goods"
            aboard, there = aboard - {stop.goods} if stop.kind == "delivery" else aboard | {stop.goods}, stop.xy
            if visit["start"] < max(stop.window[0] if stop.window else 0, world.now * van.reports) - TOLERANCE:
                yield f"{visit['id']} is to be served at {visit['start']}, which is too early"
        if sum(map(loads.__getitem__, aboard)) > limit:
            yield f"{van.name} is to carry {sorted(aboard)}, which is over its capacity"
        if point is not None and visit["start"] < left + math.dist(point, there) / METRES_PER_SECOND - TOLERANCE:
            yield f"{van.name} cannot be at {visit.get('id')} by {visit['start']}"
        point, left = there, visit["departure"]


def _list_trip(visits: list[Data]) -> list[Data]:
    kinds = [visit["kind"] for visit in visits]
    return visits[: kinds.index("reload")] if "reload" in kinds else visits


def check_unchanged(before: Data, after: Data, what: str) -> Iterator[str]:
    """Of two plans."""
    for name in ("routes", "unserved_customers"):
        old, new = (
            [{key: each.get(key) for key in ("vehicle", "visits", "departure", "return", "id")} for each in plan[name]]
            for plan in (before, after)
        )
        if old != new:
            removed, added = [each for each in old if each not in new], [each for each in new if each not in old]
            yield f"{what} changed {name} from {removed} to {added}"


def check_same_state(before: Data, after: Data, what: str, path: str = "") -> Iterator[str]:
    for key in before.keys() | after.keys():
        old, new = before.get(key), after.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            yield from check_same_state(old, new, what, f"{path}{key}.")
        elif old != new:
            yield f"{what} changed {path}{key} from {old} to {new}"


def check_accepted(suggestion: Data, stop: str, before: Data, after: Data) -> Iterator[str]:
    """The order is where it was offered, exactly the named stops are later, and no other has moved."""
    found = after["stops"][stop]
    if (found["status"], found["vehicle"], found["eta"]) != ("planned", suggestion["vehicle"], suggestion["time"]):
        yield f"{stop} was offered as {suggestion}, and is {found}"
    delays = {each["stop"]: each["delay"] for each in suggestion["delays"]}
    for name, old in before["stops"].items():
        new = after["stops"].get(name, {})
        if old["status"] == "planned" and name[:-1] != stop[:-1] and name != stop and ":fetch" not in name:
            if (new.get("status"), new.get("vehicle")) != ("planned", old["vehicle"]):
                yield f"accepting {stop} changed {name} from {old} to {new}"
            elif abs(max(new["eta"] - old["eta"], 0) - delays.get(name, 0)) > 1:
                yield f"accepting {stop} delays {name} by {new['eta'] - old['eta']}, not {delays.get(name, 0)}"


def check_promises(before: Data, after: Data) -> Iterator[str]:
    """Of two states, between which orders were only added."""
    for name, old in before["stops"].items():
        if old["status"] == "planned" and ":fetch" not in name and after["stops"][name]["status"] != "planned":
            yield f"{name} was displaced by a new order"


def check_breaks(world: World, plan: Data) -> Iterator[str]:
    """For vans that have one break, which starts in `BREAK_WINDOW`.

    Drivers who report drive through theirs, so the plan must have it for as long as it can still be taken.
    """
    for route in plan["routes"]:
        count = sum(visit["kind"] == "break" for visit in route["visits"])
        van, (opens, closes) = world.vans[route["vehicle"]], BREAK_WINDOW
        is_owed = route["departure"] < opens and route["return"] > closes and not (van.is_broken or van.missed_break)
        if count > 1 or (is_owed and not count and (not van.reports or world.now < closes)):
            yield f"{route['vehicle']} has {count} breaks from {route['departure']} to {route['return']}"
