"""Speed limits that a map gives by the name of a zone, such as `FR:rural`. The figures agree with OSRM's."""

import re

from corc_core.travel.roads.maps.values import measure

# In km/h.
USUAL_LIMITS = {
    **{"urban": 50, "rural": 90, "trunk": 110, "motorway": 130},
    **{"nsl_single": 96.54, "nsl_dual": 112.63, "nsl_restricted": 48.27, "none": 140, "walk": 7},
}
# Where a country or region differs. 0 is no limit, which leaves the speed to the class of road.
NATIONAL_LIMITS: dict[str, dict[str, float]] = {
    "urban": {"ar": 40, "be-bru": 30, "by": 60, "ph": 40, "ru": 60, "za": 60},
    "rural": {
        **dict.fromkeys(("be-bru", "be-vlg"), 70),
        **dict.fromkeys(("ca-on", "ch", "dk", "fr", "nl", "no", "ph"), 80),
        **dict.fromkeys(("at", "de", "pl", "za"), 100),
        "ar": 110,
    },
    "trunk": {"at": 100, "ch": 100, "es": 90, "nl": 100, "ro": 100},
    "expressway": {"pl": 120},
    "motorway": {
        **{"de": 0, "ph": 100, "by": 110, "no": 110, "ru": 110, "gb": 112.63, "uk": 112.63},
        **{"be": 120, "ch": 120, "bg": 140, "pl": 140},
    },
    "living_street": {"de": 7, "lv": 20, "ru": 20},
}
NUMBERED_ZONE = re.compile(r"([a-z-]+):(?:zone:?)?(\d{1,3})")
COUNTRIES_IN_MILES = {"gb", "uk", "us"}


def limit_of(sign: str) -> float:
    """The km/h that a value of `maxspeed` allows; 0 if it does not say."""
    sign = sign.lower().strip()
    if match := NUMBERED_ZONE.fullmatch(sign):
        return measure(match[2] + (" mph" if match[1] in COUNTRIES_IN_MILES else ""))
    region, _, zone = sign.rpartition(":")
    limits = NATIONAL_LIMITS.get(zone, {})
    return measure(sign) or limits.get(region, limits.get(region.partition("-")[0], USUAL_LIMITS.get(zone, 0)))
