"""The tables by which each kind of vehicle reads a map. Speeds, and a car's size, agree with OSRM's profiles."""

import math
from collections.abc import Mapping, Set
from dataclasses import dataclass, field, replace
from functools import cached_property

from corc_core.travel.roads.vehicle import RoadVehicle

# In km/h, where no limit is signed.
ROAD_SPEEDS = {
    **{"motorway": 90, "trunk": 85, "primary": 65, "secondary": 55, "tertiary": 40},
    **{"motorway_link": 45, "trunk_link": 40, "primary_link": 30, "secondary_link": 25, "tertiary_link": 20},
    **{"unclassified": 25, "residential": 25, "service": 15, "living_street": 10, "winter_road": 20, "ice_road": 15},
}
CROSSING_SPEEDS = {"ferry": 5, "shuttle_train": 10}
MOVABLE_BRIDGE_SPEED = 5
SHARE_OF_LIMIT = 0.8
SURFACE_SPEEDS: dict[str, dict[str, int]] = {
    "surface": {
        **dict.fromkeys(("cement", "compacted", "fine_gravel"), 80),
        **dict.fromkeys(("paving_stones", "bricks", "metal"), 60),
        **dict.fromkeys(("sett", "unpaved", "gravel", "pebblestone", "ground", "dirt", "wood"), 40),
        **dict.fromkeys(("grass", "grass_paver", "tartan"), 40),
        **dict.fromkeys(("cobblestone", "clay", "snow"), 30),
        **dict.fromkeys(("earth", "sand", "stone", "rocky", "ice"), 20),
        **{"laterite": 15, "mud": 10},
    },
    "tracktype": {"grade1": 60, "grade2": 40, "grade3": 30, "grade4": 25, "grade5": 20},
    "smoothness": {"intermediate": 80, "bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5, "impassable": 0},
}
# In seconds. Drivers time their arrival for a ferry that sails less than once an hour.
MAX_FERRY_WAIT = 1_800

OPEN = {"yes", "permissive", "designated", "goods", "motorcar", "motor_vehicle", "vehicle"}
FOR_DELIVERIES = {"destination", "delivery"}
WELCOME = OPEN | FOR_DELIVERIES
LOCAL_ONLY = {*FOR_DELIVERIES, "customers", "private", "permit", "residents", "unknown", "discouraged"}
CLOSED = {
    *("no", "agricultural", "forestry", "emergency", "emergency_vehicle", "military", "official", "restricted"),
    *("psv", "bus", "minibus", "taxi", "share_taxi", "hov", "foot", "bicycle", "use_sidepath", "dismount"),
    "unsuitable",
}
# A way that is no road lets in a vehicle whose class it names. A plain `access` speaks of those whom the way is built
# for, and so lets a van in only with these values.
OPENED_BY_ACCESS = {"track": WELCOME, "road": WELCOME, "pedestrian": FOR_DELIVERIES}
OPENED_BY_FACILITIES = {"trunk", "trunk_link", "busway", "cycleway"}
SHUT = {
    "highway": {"steps", "elevator", "construction", "proposed", "planned", "abandoned", "razed"},
    "area": {"yes"},
    "impassable": {"yes"},
    "status": {"impassable"},
    "oneway": {"reversible"},
    "service": {"emergency_access"},
    "ferry": {"footway", "path", "cycleway", "pedestrian"},
}
OPEN_DURING = {"no", "minor", "widening"}
CAR_POOL = {"designated", "only"}

# Nothing is delivered from these, however near a door they pass.
NO_STOPPING = {
    "highway": {"motorway", "motorway_link", "trunk_link"},
    "motorroad": {"yes"},
    "location": {"underground"},
}
# Any other value of these keys puts a way above or below the doors.
AT_STREET_LEVEL = {"tunnel": {"no", "building_passage", "passage"}, "bridge": {"no", "low_water_crossing"}}

# How many times its driving time a way counts for in the choice of a route.
RELUCTANCE: dict[str, dict[str, float]] = {
    "service": dict.fromkeys(("alley", "parking", "parking_aisle", "driveway", "drive-through", "drive-thru"), 2.0),
    "oneway": {"alternating": 2.5},
    "side_road": {"yes": 1.25, "rotary": 1.25},
}
GIVING_WAY_RELUCTANCE = 1.43
# With oncoming traffic: in a single lane, without markings, and below each width.
ONE_LANE_RELUCTANCE, UNMARKED_RELUCTANCE = 2.0, 1.33
WIDTH_RELUCTANCE = {3.001: 2.0, 4: 1.67, 5: 1.33, 6: 1.25}

PASSABLE = {
    "barrier": {
        *("no", "entrance", "cattle_grid", "border_control", "toll_booth", "sally_port", "height_restrictor", "arch")
    },
    "kerb": {"lowered", "flush"},
    "bollard": {"rising"},
    "sensory": {"audible", "audio"},
}
# Only a pedestrian fits through these, whatever their access tags say. A bicycle is lifted over all but the first.
FULL_HEIGHT_TURNSTILE = "full-height_turnstile"
NARROW_BARRIERS = {
    *(FULL_HEIGHT_TURNSTILE, "turnstile", "stile", "horse_stile", "kissing_gate", "squeeze"),
    *("cycle_barrier", "motorcycle_barrier"),
}
GATE_SECONDS = {"gate": 60.0, "lift_gate": 60.0}
SIGN_SECONDS = {"traffic_signals": 2.0, "stop": 2.0, "give_way": 1.0}

_STREETS = [road for road in ROAD_SPEEDS if not road.startswith(("motorway", "trunk", "winter", "ice"))]
_SIDE_SUFFIXES = ("", ":left", ":right", ":both")
_SIDEWALKS = {f"sidewalk{side}": {"yes", "both", "left", "right", "lane"} for side in _SIDE_SUFFIXES}
_CONTRAFLOW_LANES = {"opposite", "opposite_lane", "opposite_track"}
_CYCLE_LANES = {"yes", "lane", "track", "shared_lane", "share_busway", "shoulder", *_CONTRAFLOW_LANES}
# The gross tonnes that 2, 3 and 4 axles may carry.
_AXLE_WEIGHTS = (19, 26, 32)
_SHUT_WITHOUT_MOTOR = {key: SHUT[key] for key in ("impassable", "status")}
_SHUT_WITHOUT_MOTOR |= {"highway": SHUT["highway"] - {"steps", "elevator"}, "motorroad": {"yes"}}


@dataclass(frozen=True, eq=False)
class Profile:
    """How one kind of vehicle reads a map. The defaults are a car's, or a small van's."""

    name: str = "car"
    # The keys that speak of it, the most specific first. One of `also_barred` can only keep it out.
    classes: tuple[str, ...] = ("goods", "motorcar", "motor_vehicle", "vehicle")
    also_barred: tuple[str, ...] = ()
    has_motor: bool = True
    # Metres and tonnes. A car needs a little more than its 1.9 m to pass.
    size: Mapping[str, float] = field(
        default_factory=lambda: {"height": 2.0, "width": 1.901, "length": 4.8, "weight": 2.0}
    )
    speeds: Mapping[str, float] = field(default_factory=lambda: ROAD_SPEEDS)  # on the ways that are built for it
    other_speed: float = 10  # where it is let in by name
    top_speed: float = math.inf
    surface_speeds: Mapping[str, Mapping[str, float]] = field(default_factory=lambda: SURFACE_SPEEDS)
    # The first of these that a way has sets the speed.
    limit_keys: tuple[str, ...] = ("maxspeed:advisory", "maxspeed", "source:maxspeed", "maxspeed:type")
    # Each of these can only lower it.
    speed_cap_keys: tuple[str, ...] = ("maxspeed", *(f"maxspeed:{each}" for each in classes))
    # A sidewalk or a cycle lane, which opens the ways in `OPENED_BY_FACILITIES`.
    facilities: Mapping[str, Set[str]] = field(default_factory=dict)
    oneway_keys: tuple[str, ...] = (*(f"oneway:{each}" for each in classes), "oneway")
    contraflow: Mapping[str, Set[str]] = field(default_factory=dict)
    shut: Mapping[str, Set[str]] = field(default_factory=lambda: SHUT)
    opened_by_access: Mapping[str, Set[str]] = field(default_factory=lambda: OPENED_BY_ACCESS)
    local_only: Set[str] = frozenset(LOCAL_ONLY)
    # With none listed, every barrier stops it but the `PASSABLE` ones and gates.
    barriers: Set[str] = frozenset()
    # Barriers that stop it regardless of access tags, unless its `fit_key` allows it. That key also closes any node.
    narrow_barriers: Set[str] = frozenset(NARROW_BARRIERS)
    fit_key: str | None = None
    turn_factor: float = 1.0  # its turns take this many times a car's
    # Where it may not be ridden, it is wheeled as this.
    wheeled: "Profile | None" = None

    @cached_property
    def measures(self) -> dict[str, float]:
        """Its size, by every name that signs use. Axle loads and the unladen weight are estimated from the weight."""
        weight = self.size.get("weight", 0)
        return {
            **self.size,
            **dict.fromkeys(("weightrating", "actualweight", "gcweight", "gcweightrating"), weight),
            "unladenweight": min(weight / 2, 15),
            "axleload": min(weight / 2, 11.5),
            "bogieweight": min(weight * 2 / 3, 24),
            "axles": 2 + sum(weight > limit for limit in _AXLE_WEIGHTS) if weight else 0,
        }

    @cached_property
    def size_limits(self) -> dict[str, float]:
        """The vehicle's size for each key that can limit it."""
        suffixes = ("", *(f":{each}" for each in ("physical", "legal", "lanes", *self.classes, *self.also_barred)))
        return {f"max{name}{suffix}": size for name, size in self.measures.items() for suffix in suffixes if size}

    @cached_property
    def way_sizes(self) -> dict[str, float]:
        """A way's own width limits it too."""
        return self.size_limits | dict.fromkeys(("width", "est_width"), self.size.get("width", 0))


CAR = Profile()
TRUCK = Profile(
    name="truck",
    classes=("hgv", "motor_vehicle", "vehicle"),
    also_barred=("goods", "motorcar"),
    size={"height": 4.0, "width": 2.5, "length": 10.0, "weight": 18.0},
    top_speed=80,
    speed_cap_keys=("maxspeed:hgv", *CAR.speed_cap_keys),
    oneway_keys=("oneway:hgv", *CAR.oneway_keys),
    turn_factor=2.0,
)
FOOT = Profile(
    name="walker",
    classes=("foot",),
    has_motor=False,
    size={},
    speeds=dict.fromkeys((*_STREETS, "track", "path", "steps", "elevator", "pedestrian", "footway", "platform"), 5),
    other_speed=5,
    surface_speeds={"surface": {"fine_gravel": 3.75, "gravel": 3.75, "pebblestone": 3.75, "mud": 2.5, "sand": 2.5}},
    limit_keys=(),
    speed_cap_keys=(),
    facilities=_SIDEWALKS,
    oneway_keys=("oneway:foot",),
    shut=_SHUT_WITHOUT_MOTOR,
    opened_by_access=dict.fromkeys(("road", "cycleway", "bridleway"), OPEN),
    local_only=LOCAL_ONLY - {"destination", "unknown"},
    barriers={"yes", "wall", "fence"},
    narrow_barriers=frozenset(),
    turn_factor=0.0,
)
_RIDDEN_SURFACES = {
    **dict.fromkeys(("wood", "metal", "paving_stones", "compacted", "fine_gravel", "ground"), 10),
    **dict.fromkeys(("unpaved", "gravel", "pebblestone", "grass_paver", "earth", "grass"), 6),
    **{"sett": 9, "dirt": 8, "cobblestone": 7, "laterite": 5, "mud": 3, "sand": 3, "woodchips": 3},
}
BICYCLE = replace(
    FOOT,
    name="bicycle",
    classes=("bicycle", "vehicle"),
    speeds={**dict.fromkeys((*_STREETS, "cycleway"), 15), "path": 13, "track": 12},
    other_speed=15,
    surface_speeds={"surface": _RIDDEN_SURFACES},
    oneway_keys=("oneway:bicycle", "oneway"),
    speed_cap_keys=("maxspeed", "maxspeed:bicycle", "maxspeed:vehicle"),
    facilities={f"cycleway{side}": _CYCLE_LANES for side in _SIDE_SUFFIXES},
    contraflow={f"cycleway{side}": _CONTRAFLOW_LANES for side in _SIDE_SUFFIXES},
    narrow_barriers={FULL_HEIGHT_TURNSTILE},
    opened_by_access={"road": OPEN},
    turn_factor=0.5,
    wheeled=replace(
        FOOT,
        speeds={**dict.fromkeys(FOOT.speeds, 4), "steps": 2},
        other_speed=4,
        narrow_barriers={FULL_HEIGHT_TURNSTILE},
    ),
)
PROFILES = {"car": CAR, "truck": TRUCK, "bicycle": BICYCLE, "foot": FOOT}


def profile_of(vehicle: RoadVehicle) -> Profile:
    """With the vehicle's own size. A bicycle that states one, such as a cargo bike, is never lifted."""
    profile, stated = PROFILES[vehicle.profile], zip(vehicle._fields[1:], vehicle[1:], strict=True)
    if not vehicle.has_size:
        return profile
    size = {**profile.size, **{what: amount for what, amount in stated if amount}}
    if not profile.wheeled:
        return replace(profile, size=size)
    shut = {**_SHUT_WITHOUT_MOTOR, "highway": SHUT["highway"], "cargo_bike": {"no"}}
    ridden, wheeled = (
        replace(each, size=size, shut=shut, narrow_barriers=NARROW_BARRIERS, fit_key="cargo_bike")
        for each in (profile, profile.wheeled)
    )
    return replace(ridden, wheeled=wheeled)
