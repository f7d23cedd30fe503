"""One time of day, date, or both, from its text."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

DAY = 86_400

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? (?=.*\d{4})")
_DATES = (
    re.compile(r"(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)(?!\d)"),
    re.compile(r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?=t)"),
    re.compile(r"(?P<first>\d\d?)([-/.])(?P<second>\d\d?)\2(?P<year>\d{4})(?!\d)"),
    # With points and a short year, only a time after it tells a date from 8.30.00.
    re.compile(r"(?P<first>\d\d?)([-/]|\.(?=\d+\.\d\d,? \d))(?P<second>\d\d?)\2(?P<year>\d\d)(?![\d:])"),
    re.compile(rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ]{_MONTH},?[- ](?P<year>\d{{4}}|\d\d)(?![\d:])"),
    re.compile(rf"{_MONTH} (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{{4}})(?!\d)"),
)
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:(?P<mark>:|\.| ?h ?|u|時)(?P<minute>\d\d)分?(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?|(?P<word>uhr|uur|u|hrs?|h|o'clock|時))?"
    r" ?(?P<offset>z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?)?"
)
_NEXT_DAY = re.compile(r" ?(\(\+1d?\)|\+1d| \+1|\+1 day|\(?next day\)?)$")
_DAYS_LATER = re.compile(r"(\d\d?) days?,? (.+)")
_NAMED = {"noon": "12:00", "midday": "12:00", "12 noon": "12:00", "midnight": "0:00", "12 midnight": "0:00"}
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212~\u301c", "-"))


class UnreadableError(ValueError):
    """Its text completes a sentence whose subject is the cell."""


@dataclass(frozen=True, slots=True)
class Moment:
    """`seconds` count from midnight, and are `None` for a whole day.

    `days` has the date as read day first and month first, with `None` for a reading that is no date.
    """

    seconds: float | None
    days: tuple[date | None, date | None] | None = None
    offset: int | None = None


def tidied(text: str) -> str:
    """In lower case, with plain digits, dashes and spaces."""
    text = text[:2000] if text.isascii() else unicodedata.normalize("NFKC", text[:2000].translate(_DASHES))
    return " ".join(text.lower().removeprefix("'").split())


def parse_moment(text: str) -> Moment | None:
    """`None` for text that is nothing like a time, such as a bare number. `text` is `tidied`."""
    if later := _DAYS_LATER.fullmatch(text):
        moment = _time(later[2], None)
        return moment and Moment(int(later[1]) * DAY + (moment.seconds or 0))
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    found = next((found for pattern in _DATES if (found := pattern.match(text))), None)
    if not found:
        return _time(text, None)
    days = _days(found.groupdict())
    rest = re.sub(r"^(t|,? (at )?)", "", text[found.end() :])
    rest = re.sub(r"^(\d\d)(\d\d)(\d\d)?(?=$|[z+-])", lambda parts: ":".join(filter(None, parts.groups())), rest)
    return _time(rest, days) if rest else Moment(None, days)


def _days(parts: dict[str, str]) -> tuple[date | None, date | None]:
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        days = _date(year, second, first), _date(year, first, second)
    else:
        month = _MONTHS.index(parts["name"]) + 1 if "name" in parts else int(parts["month"])
        days = (_date(year, month, int(parts["day"])),) * 2
    if not any(days):
        raise UnreadableError("is no date in the calendar")
    return days


def _date(year: int, month: int, day: int) -> date | None:
    with suppress(ValueError):
        return date(year, month, day) if 1900 <= year < 3000 else None
    return None


def _time(text: str, days: tuple[date | None, date | None] | None) -> Moment | None:
    text, days_later = _NEXT_DAY.subn("", text)
    found = _TIME.fullmatch(_NAMED.get(text, text))
    if not found or (found["offset"] and not days and found["offset"][0] == "-"):
        return None
    is_marked = found["half"] or found["word"] or found["second"] or found["mark"] not in (None, ".")
    if not is_marked and not (days and found["mark"]):
        return None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or hour > (12 if found["half"] else 24 if days else 47):
        raise UnreadableError("is no time on the clock")
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    return Moment(days_later * DAY + hour * 3600 + minute * 60 + round(second), days, _offset(found["offset"]))


def _offset(text: str | None) -> int | None:
    if text is None:
        return None
    found = re.search(r"([+-])(\d\d?):?(\d\d)?$", text)
    if not found:
        return 0
    if int(found[2]) > 14 or int(found[3] or 0) > 59:
        raise UnreadableError("has an offset that no time zone has")
    return (int(found[2]) * 3600 + int(found[3] or 0) * 60) * (-1 if found[1] == "-" else 1)


def clock_text(seconds: float) -> str:
    """Such as 08:30, for messages."""
    minutes = round(seconds / 60)
    return f"{minutes // 60:02}:{minutes % 60:02}"
