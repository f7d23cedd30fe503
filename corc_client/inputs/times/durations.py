"""One duration, from its text."""

import re

from corc_client.inputs.headers.units import UNITS
from corc_client.inputs.times.moments import DAY, UnreadableError

_NUMBER = r"(\d{1,9}(?:[.,]\d{1,9})?)"
_COLONS = re.compile(r"(?:(\d{1,4}) days?,? )?(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(h|hrs?|min|mins)?")
_PART = re.compile(rf"{_NUMBER} ?([a-z']*)\.?,? ?(?:and )?")
_ISO = re.compile(rf"p(?:{_NUMBER}d)?(?:t(?:{_NUMBER}h)?(?:{_NUMBER}m)?(?:{_NUMBER}s)?)?")
_SIZES = {word: unit.size for word, unit in UNITS.items() if unit.measure == "time"}
_SIZES |= {"m": 60, "mn": 60, "'": 60, "u": 3600, "d": DAY, "day": DAY, "days": DAY}
# No stop or break takes this many hours, so 15:00 there may well be minutes and seconds.
_DOUBTFUL_HOURS = 5


def parse_duration(text: str, *, brief: bool = False) -> float | None:
    """Seconds, or `None` for a bare number or other text. `text` is `tidied`. A `brief` one seldom lasts hours."""
    if found := _COLONS.fullmatch(text):
        days, hours, minutes, seconds = (_number(part) for part in found.groups()[:4])
        if found[4] is None and (found[5] or "").startswith("min") and hours:
            return hours * 60 + minutes
        if found[4] is None and not found[5] and brief and hours >= _DOUBTFUL_HOURS:
            readings = f"{hours:g} h {minutes:g} min or {hours:g} min {minutes:g} s"
            raise UnreadableError(f"could be {readings}; write {found[2]}:{found[3]}:00 or 0:{hours:02g}:{found[3]}")
        return days * DAY + hours * 3600 + minutes * 60 + round(seconds)
    if (found := _ISO.fullmatch(text)) and any(found.groups()):
        return sum(_number(part) * size for part, size in zip(found.groups(), (DAY, 3600, 60, 1), strict=True))
    return _in_words(text)


def _in_words(text: str) -> float | None:
    """Such as "15 min" or "1h30", where a last bare number is in the next unit down."""
    total, position, last = 0.0, 0, float("inf")
    while position < len(text):
        found = _PART.match(text, position)
        if not found:
            return None
        size = _SIZES.get(found[2]) if found[2] else {3600.0: 60.0, 60.0: 1.0}.get(last)
        if size is None or size >= last:
            return None
        total, position, last = total + _number(found[1]) * size, found.end(), size
    return round(total, 6) if text else None


def _number(text: str | None) -> float:
    return float((text or "0").replace(",", "."))
