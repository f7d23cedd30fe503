"""Reads the values of OpenStreetMap's tags: measures, durations and conditions."""

import re
from collections.abc import Iterator, Mapping
from enum import Enum, auto

Tags = Mapping[str, str]

# To metres, tonnes or km/h.
UNITS = {
    **{"mph": 1.609, "mp": 1.609, "knots": 1.852, "kg": 0.001, "lbs": 0.00045359, "lb": 0.00045359, "st": 0.907},
    **dict.fromkeys(("ft", "feet", "'", "\N{RIGHT SINGLE QUOTATION MARK}", "\N{PRIME}"), 0.3048),
    **{"cm": 0.01, "mm": 0.001},
}
MEASURE = re.compile(r"[\s<~]*(\d{1,9}(?:[.,]\d+)?)\s*([a-z]+|['\u2019\u2032])?\s*(\d{1,2})?")
THOUSANDS = re.compile(r"(?<=\d)[, ](?=\d{3}\s*(?:kg|lb))")
CLAUSE = re.compile(r"([^@;]+)@\s*(\([^)]*\)|[^@]*?(?=;[^@;]*@|$))")
COMPARISON = re.compile(r"(?:max)?([a-z]+)\s*([<>])=?(.*)")
YEAR = re.compile(r"(?<![\d:-])20\d\d(?= [a-z]{3}|-\d\d-|$)|(?<=-)20\d\d(?= [a-z]{3})")
# A rule whose dates all lie before this year has lapsed. It is not today's, so that all machines read a map alike.
FIRST_YEAR = 2026
# Under a bridge that is mapped only as lower than a truck may be, a van still passes.
LOW_CLEARANCE = 3.0
ALL_THE_TIME = {"24/7", "00:00-24:00", "mo-su", "mo-su 00:00-24:00"}
PURPOSES = {"destination", "delivery"}
# Other people's business, and weather, which no plan foresees.
NOT_FOR_US = {
    *("agricultural", "forestry", "emergency", "psv", "bus", "taxi", "hgv", "hazmat", "trailer", "disabled"),
    *("private", "permit", "residents", "customers", "wet", "rain", "snow", "ice", "fog", "flood", "flooding"),
}


class Holds(Enum):
    """When a condition holds for a vehicle. The first that any part of a condition has is that of the whole."""

    NEVER = auto()
    AT_TIMES = auto()
    FOR_A_STOP = auto()
    ALWAYS = auto()


def first(tags: Tags, *keys: str) -> str:
    """The value of the first of these keys that is there."""
    return next((tags[key] for key in keys if key in tags), "")


def measure(text: str) -> float:
    """In metres, tonnes or km/h; 0 if it is no number."""
    if text == "below_default":
        return LOW_CLEARANCE
    if not (match := MEASURE.match(THOUSANDS.sub("", text.lower()))):
        return 0.0
    number, unit, inches = match.groups()
    scale = UNITS.get(unit, 1.0)
    return float(number.replace(",", ".")) * scale + (0.0254 * int(inches or 0) if scale == UNITS["ft"] else 0)


def seconds(duration: str) -> float:
    """Of `mm`, `hh:mm`, `hh:mm:ss` or `PT1H30M`; 0 for anything else."""
    clock = re.fullmatch(r"(?:(\d{1,3}):)?(\d{1,4})(?::(\d\d))?", duration)
    match = clock or re.fullmatch(r"PT(?:(\d{1,3})H)?(?:(\d{1,4})M)?(?:(\d{1,5})S)?", duration)
    return sum(int(part or 0) * unit for part, unit in zip(match.groups(), (3600, 60, 1), strict=True)) if match else 0


def conditionals(tags: Tags, size: Mapping[str, float], own_class: str) -> Iterator[tuple[str, str, Holds]]:
    """Each key and value that a conditional tag can put in force for a vehicle of this size and class, and when.

    `maxweight:destination=none` is the older form of `maxweight:conditional=none @ destination`.
    """
    for key, text in tags.items():
        base_key, _, suffix = key.rpartition(":")
        if base_key and suffix in PURPOSES:
            yield base_key, text, Holds.FOR_A_STOP
        elif suffix == "conditional":
            for value, condition in CLAUSE.findall(text.lower()):
                parts = (_holds(part.strip(" ()"), size, own_class) for part in condition.split(" and "))
                if (holds := min(parts, key=lambda each: each.value)) is not Holds.NEVER:
                    yield base_key, value.strip(), holds


def _holds(condition: str, size: Mapping[str, float], own_class: str) -> Holds:
    if (match := COMPARISON.fullmatch(condition)) and match[1] in size:
        own, limit = size[match[1]], measure(match[3])
        is_met = (own > limit if match[2] == ">" else own < limit) or (own == limit and "=" in condition)
        return Holds.ALWAYS if is_met else Holds.NEVER
    words = set(re.split(r"\s*[;,]\s*", condition))
    if own_class in words:
        return Holds.ALWAYS
    if words & PURPOSES:
        return Holds.FOR_A_STOP
    years = [int(year) for year in YEAR.findall(condition)]
    if words <= NOT_FOR_US or (max(years, default=FIRST_YEAR) < FIRST_YEAR and "+" not in condition):
        return Holds.NEVER
    return Holds.ALWAYS if condition in ALL_THE_TIME else Holds.AT_TIMES
