"""What decides which roads a vehicle may use."""

from typing import NamedTuple

from corc_core.errors import InputError

# From the one that reaches farthest. Each is followed by the names that other programs and planners have for it.
_NAMES = (
    "car van auto driving driving-car",
    "truck lorry hgv driving-hgv",
    "bicycle bike cycling cycling-regular cycling-road cycling-electric cycling-mountain",
    "foot walk walking pedestrian foot-walking foot-hiking",
)
PROFILES = tuple(names.split()[0] for names in _NAMES)
PROFILE_CALLED = {"": "car"} | {name: names.split()[0] for names in _NAMES for name in names.split()}
# Above this, signs for heavy goods vehicles apply.
MAX_VAN_TONNES = 3.5


class RoadVehicle(NamedTuple):
    """In metres and gross tonnes. A size of 0 is the profile's own."""

    profile: str = "car"
    height: float = 0.0
    width: float = 0.0
    length: float = 0.0
    weight: float = 0.0

    @classmethod
    def of(cls, name: str, *sizes: float | None) -> "RoadVehicle":
        vehicle = cls(profile_called(name), *(float(size or 0) for size in sizes))
        is_heavy = vehicle.profile == "car" and vehicle.weight > MAX_VAN_TONNES
        return vehicle._replace(profile="truck") if is_heavy else vehicle

    @property
    def has_size(self) -> bool:
        return any(self[1:])

    @property
    def is_bulky(self) -> bool:
        """Whether a street that a car may use can be closed to it."""
        return self.profile == "truck" or (self.profile == "car" and self.has_size)

    def __str__(self) -> str:
        sizes = zip(self[1:], ("m high", "m wide", "m long", "t"), strict=True)
        return ", ".join([self.profile, *(f"{size:g} {unit}" for size, unit in sizes if size)])


CAR = RoadVehicle()


def profile_called(name: str) -> str:
    if (profile := PROFILE_CALLED.get(name.strip().lower())) is None:
        raise InputError(f"on roads, a profile is one of {', '.join(PROFILES)}, not {name!r:.60}")
    return profile
