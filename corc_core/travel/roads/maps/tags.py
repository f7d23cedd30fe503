"""What OpenStreetMap's tags mean for a vehicle of a profile.

A leg is the same at every hour. So a rule for certain hours counts at its strictest, and what is sometimes closed is
used only where nothing else leads to a stop.
"""

import math
from collections.abc import Iterable, Mapping, Set
from enum import IntEnum
from typing import NamedTuple

from corc_core.travel.roads.maps import profile as tables
from corc_core.travel.roads.maps.profile import CAR, Profile
from corc_core.travel.roads.maps.speed_limits import limit_of
from corc_core.travel.roads.maps.values import PURPOSES, Holds, Tags, conditionals, first, measure, seconds

SIDES = ("forward", "backward")
CONDITION_SUFFIXES = ("", ":conditional", *(f":{purpose}" for purpose in PURPOSES))


def way_keys(profile: Profile) -> frozenset[str]:
    """All that `road_of` looks at."""
    directed: tuple[str, ...] = (*profile.classes, *profile.also_barred, "access", *profile.way_sizes, "hov:lanes")
    directed += (*profile.limit_keys, *profile.speed_cap_keys)
    rules = {key + side for key in directed for side in ("", ":forward", ":backward")} | {*profile.oneway_keys, "hov"}
    return frozenset(
        {"route", "construction", "junction", "duration", "interval", "delivery", "foot", "bicycle"}
        | {"lanes", "lane_markings", "priority", "covered", "layer", *profile.contraflow, *profile.facilities}
        | {*profile.surface_speeds, *profile.shut, *tables.NO_STOPPING, *tables.AT_STREET_LEVEL, *tables.RELUCTANCE}
        | {key + when for key in rules for when in CONDITION_SUFFIXES}
        | (way_keys(profile.wheeled) if profile.wheeled else set())
    )


def node_keys(profile: Profile) -> list[str]:
    """A node with none of these holds nobody up."""
    keys = (*profile.classes, *profile.also_barred, "access", *profile.size_limits, *filter(None, [profile.fit_key]))
    return ["highway", "barrier", *keys, *(f"{key}:conditional" for key in keys)]


class Access(IntEnum):
    """Who may pass, from the freest to the strictest."""

    OPEN = 0
    LOCAL = 1
    PART_TIME = 2
    CLOSED = 3


class Stopping(IntEnum):
    """Whether a stop may be served from a way."""

    NEVER = 0
    LAST_RESORT = 1
    FREELY = 2


class Road(NamedTuple):
    """How a way may be driven. Speeds are in km/h, and 0 where that direction is closed."""

    forward: float
    backward: float
    forward_access: Access
    backward_access: Access
    # How many times its driving time it counts for in the choice of a way.
    forward_reluctance: float
    backward_reluctance: float
    stopping: Stopping
    roundabout: bool
    major: bool
    # The timetable's, for a whole crossing; else 0.
    seconds: float


class Obstacle(NamedTuple):
    """What a node does to those who pass."""

    access: Access
    seconds: float


def road_of(tags: Tags, profile: Profile = CAR) -> Road | None:
    """The rules of a way, or None if it is closed."""
    ridden, wheeled = _road(profile, tags), _road(profile.wheeled, tags) if profile.wheeled else None
    if not (ridden and wheeled):
        return ridden or wheeled
    if not ridden.forward:
        return ridden._replace(forward=wheeled.forward, forward_access=wheeled.forward_access)
    if not ridden.backward:
        return ridden._replace(backward=wheeled.backward, backward_access=wheeled.backward_access)
    return ridden


def _road(profile: Profile, tags: Tags) -> Road | None:
    if not ("highway" in tags or _is_crossing(tags)):
        return None
    readings = _readings(profile, tags)
    accesses = [_at_all_hours((_way_access(profile, each, side), holds) for each, holds in readings) for side in SIDES]
    if min(accesses) < Access.PART_TIME:
        # One way for some hours is one way for all, or a vehicle might leave a stop against the traffic.
        accesses = [Access.CLOSED if access == Access.PART_TIME else access for access in accesses]
    forward, backward = (
        0 if access == Access.CLOSED else min(_speed(profile, each, side) for each, _ in readings)
        for side, access in zip(SIDES, accesses, strict=True)
    )
    if not (forward or backward):
        return None
    two_way = bool(forward and backward)
    return Road(
        forward,
        backward,
        forward_access=accesses[0],
        backward_access=accesses[1],
        forward_reluctance=_reluctance(tags, "backward", two_way) if profile.has_motor else 1.0,
        backward_reluctance=_reluctance(tags, "forward", two_way) if profile.has_motor else 1.0,
        stopping=_stopping(profile, tags),
        roundabout=_is_roundabout(tags),
        major=tables.ROAD_SPEEDS.get(tags.get("highway", "").removesuffix("_link"), 0)
        >= tables.ROAD_SPEEDS["tertiary"],
        seconds=_timetabled(tags),
    )


def obstacle_at(tags: Tags, profile: Profile = CAR) -> Obstacle:
    """Who may pass a node, and the seconds that it takes."""
    access = _at_all_hours((_node_access(profile, each), holds) for each, holds in _readings(profile, tags))
    barrier, delay = tags.get("barrier", ""), tables.SIGN_SECONDS.get(tags.get("highway", ""), 0.0)
    if barrier in tables.GATE_SECONDS and tags.get("opening_hours", "24/7") != "24/7":
        access = max(access, Access.PART_TIME)
    if profile.wheeled:
        access = min(access, obstacle_at(tags, profile.wheeled).access)
    # As in OSRM, a gate that says who may pass opens at once.
    is_quick = _permission(profile, tags)[0] or not profile.has_motor
    return Obstacle(access, delay if is_quick else delay + tables.GATE_SECONDS.get(barrier, 0.0))


def restriction_of(tags: Tags, profile: Profile = CAR) -> str | None:
    """Whether a relation is a turn restriction that says "no" or "only" to the vehicle, at any hour."""
    if not profile.has_motor:  # It can be walked round any corner.
        return None
    keys = (*(f"restriction:{vehicle}" for vehicle in profile.classes), "restriction")
    exempt = {vehicle.strip() for vehicle in tags.get("except", "").split(";")}
    if tags.get("type", "").removesuffix(":conditional") not in keys or exempt & {*profile.classes}:
        return None
    values = (first(each, *keys) for each, _ in _readings(profile, tags))
    kinds = (value.partition("_")[0] for value in values if not value.endswith("_on_red"))
    return next((kind for kind in kinds if kind in ("no", "only")), None)


def _readings(profile: Profile, tags: Tags) -> list[tuple[Tags, Holds]]:
    """The tags as they usually stand, and then as each condition makes them."""
    changes = list(conditionals(tags, profile.measures, profile.classes[0]))
    usual = {**tags, **{key: value for key, value, holds in changes if holds is Holds.ALWAYS}}
    others = [({**usual, key: value}, holds) for key, value, holds in changes if holds is not Holds.ALWAYS]
    # A way with two limits is open for a stop only if both exemptions apply together.
    if exemptions := {key: value for key, value, holds in changes if holds is Holds.FOR_A_STOP}:
        others.append((usual | exemptions, Holds.FOR_A_STOP))
    return [(usual, Holds.ALWAYS), *others]


def _at_all_hours(readings: Iterable[tuple[Access, Holds]]) -> Access:
    (usual, _), *others = readings
    for_a_stop = [max(access, Access.LOCAL) for access, holds in others if holds is Holds.FOR_A_STOP]
    accesses = [min([usual, *for_a_stop]), *(access for access, holds in others if holds is Holds.AT_TIMES)]
    return Access.PART_TIME if min(accesses) < max(accesses) == Access.CLOSED else max(accesses)


def _way_access(profile: Profile, tags: Tags, side: str) -> Access:
    is_shut = _has(tags, profile.shut) or tags.get("construction", "no") not in tables.OPEN_DURING
    if (
        is_shut
        or _is_against_traffic(profile, tags, side)
        or _is_too_small(profile, tags, profile.way_sizes, side)
        or _is_car_pool(tags, side)
    ):
        return Access.CLOSED
    (value, is_named), highway = _permission(profile, tags, side), tags.get("highway", "")
    if highway in profile.speeds or (_has(tags, profile.facilities) and highway in tables.OPENED_BY_FACILITIES):
        is_welcome = True
    elif is_named or (value == "delivery" and profile.has_motor):
        # `vehicle=yes` on a motorway or a footpath does not speak of bicycles.
        is_welcome = value in tables.WELCOME and (profile.has_motor or not highway or profile.classes[0] in tags)
    elif highway:
        is_welcome = value in profile.opened_by_access.get(highway, ())
    else:
        # A ferry that names only walkers or cyclists takes nobody else.
        is_for_people = profile.has_motor and any(tags.get(key) in tables.OPEN for key in ("foot", "bicycle"))
        is_welcome = not is_for_people and value not in tables.LOCAL_ONLY - tables.FOR_DELIVERIES
    return _with_deliveries(_access_of(profile, value) if is_welcome else Access.CLOSED, tags)


def _node_access(profile: Profile, tags: Tags) -> Access:
    barrier = tags.get("barrier", "no")
    is_gate = barrier in tables.GATE_SECONDS
    sizes, fit = profile.way_sizes if is_gate else profile.size_limits, tags.get(profile.fit_key or "")
    is_too_narrow = fit == "no" or (barrier in profile.narrow_barriers and fit not in tables.OPEN)
    if tags.get("locked") == "yes" or is_too_narrow or _is_too_small(profile, tags, sizes):
        return Access.CLOSED
    if value := _permission(profile, tags)[0]:
        return _with_deliveries(_access_of(profile, value), tags)
    if profile.barriers:
        return Access.CLOSED if barrier in profile.barriers else Access.OPEN
    is_crossing_kerb = (barrier, tags.get("highway")) == ("kerb", "crossing")
    is_passable = is_gate or is_crossing_kerb or _has({**tags, "barrier": barrier}, tables.PASSABLE)
    return Access.OPEN if is_passable else Access.CLOSED


def _permission(profile: Profile, tags: Tags, side: str = "") -> tuple[str, bool]:
    """The most generous value of the most specific access tag, and whether that tag names a class of vehicle."""
    named = _directed(tags, profile.classes, side)
    if not _directed(tags, profile.classes[:1], side):
        others = [value for key in profile.also_barred if (value := _directed(tags, [key], side))]
        named = max([named, *others], key=lambda value: _access_of(profile, value))
    values = (value.strip() for value in (named or _directed(tags, ["access"], side)).split(";"))
    return min(values, key=lambda value: (_access_of(profile, value), value not in tables.WELCOME)), bool(named)


def _with_deliveries(access: Access, tags: Tags) -> Access:
    return min(access, Access.LOCAL) if tags.get("delivery") in tables.OPEN else access


def _access_of(profile: Profile, value: str) -> Access:
    return Access.CLOSED if value in tables.CLOSED else Access.LOCAL if value in profile.local_only else Access.OPEN


def _is_against_traffic(profile: Profile, tags: Tags, side: str) -> bool:
    oneway = first(tags, *profile.oneway_keys)
    if _has(tags, profile.contraflow):
        return False
    if oneway in ("-1", "reverse"):
        return side == "forward"
    is_implied = oneway not in ("no", "false", "0") and (_is_roundabout(tags) or tags.get("highway") == "motorway")
    return side == "backward" and ((is_implied and "oneway" in profile.oneway_keys) or oneway in ("yes", "true", "1"))


def _is_too_small(profile: Profile, tags: Tags, sizes: Mapping[str, float], side: str = "") -> bool:
    """Whether any limit is below its size in `sizes`, in every lane. `none` for its class lifts the general limit."""
    return any(
        all(0 < measure(lane) < sizes[key] for lane in _directed(tags, [key], side).split("|"))
        and _directed(tags, [f"{key}:{profile.classes[0]}"], side) != "none"
        for key in sizes.keys() & {key.removesuffix(f":{side}") for key in tags}
    )


def _is_car_pool(tags: Tags, side: str) -> bool:
    """In every lane."""
    lanes = _directed(tags, ["hov:lanes"], side) or tags.get("hov", "")
    return all(lane in tables.CAR_POOL for lane in lanes.split("|"))


def _speed(profile: Profile, tags: Tags, side: str) -> float:
    speed: float = profile.speeds.get(tags.get("highway", ""), profile.other_speed)
    speed = tables.CROSSING_SPEEDS.get(tags.get("route", ""), speed)
    if limit := limit_of(_directed(tags, profile.limit_keys, side)):
        speed = max(tables.SHARE_OF_LIMIT * limit, 1)
    elif tags.get("bridge") == "movable":
        speed = min(speed, tables.MOVABLE_BRIDGE_SPEED)
    for key in profile.speed_cap_keys:
        if limit := limit_of(_directed(tags, [key], side)):
            speed = min(speed, max(tables.SHARE_OF_LIMIT * limit, 1))
    return min(
        speed, profile.top_speed, *(caps.get(tags.get(key, ""), speed) for key, caps in profile.surface_speeds.items())
    )


def _timetabled(tags: Tags) -> float:
    """With the mean wait for the next crossing."""
    if not (_is_crossing(tags) or tags.get("bridge") == "movable"):
        return 0.0
    duration = seconds(tags.get("duration", ""))
    return duration and duration + min(seconds(tags.get("interval", "")) / 2, tables.MAX_FERRY_WAIT)


def _reluctance(tags: Tags, oncoming: str, two_way: bool) -> float:
    """Drivers keep out of car parks, and of streets where they must wait for oncoming traffic."""
    factors = [values.get(tags.get(key, ""), 1.0) for key, values in tables.RELUCTANCE.items()]
    if tags.get("priority") == oncoming:
        factors.append(tables.GIVING_WAY_RELUCTANCE)
    if two_way:
        width = measure(tags.get("width", "")) or math.inf
        unmarked = tables.UNMARKED_RELUCTANCE if tags.get("lane_markings") == "no" else 1.0
        narrow = next((factor for below, factor in tables.WIDTH_RELUCTANCE.items() if width < below), unmarked)
        factors.append(tables.ONE_LANE_RELUCTANCE if tags.get("lanes") == "1" else narrow)
    return max(factors)


def _stopping(profile: Profile, tags: Tags) -> Stopping:
    is_apart = any(tags.get(key, "no") not in values for key, values in tables.AT_STREET_LEVEL.items())
    is_buried = tags.get("covered") == "yes" and tags.get("layer", "").startswith("-")
    if is_apart or is_buried or _is_crossing(tags) or _has(tags, tables.NO_STOPPING):
        return Stopping.NEVER
    is_private_drive = (tags.get("highway"), _permission(profile, tags)[0]) == ("service", "private")
    return Stopping.LAST_RESORT if is_private_drive else Stopping.FREELY


def _is_crossing(tags: Tags) -> bool:
    return tags.get("route") in tables.CROSSING_SPEEDS


def _is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def _has(tags: Tags, table: Mapping[str, Set[str]]) -> bool:
    return any(tags.get(key) in values for key, values in table.items())


def _directed(tags: Tags, keys: Iterable[str], side: str) -> str:
    """The value of the first key that is there, for this direction or for both."""
    for key in keys:
        if value := tags.get(f"{key}:{side}") or tags.get(key):
            return value
    return ""
