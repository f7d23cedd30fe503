"""The windows in one cell, each as the texts of its start and its end."""

import re
from contextlib import suppress

from corc_client.inputs.headers.languages import list_entries
from corc_client.inputs.times.moments import Moment, UnreadableError, parse_moment, tidied
from corc_core.limits import MAX_WINDOWS


def _join_words(key: str) -> str:
    """The words for `key` in every language, as the alternatives of a regular expression."""
    return "|".join(sorted((re.escape(word.lower()) for _, word in list_entries("values", key)), key=len, reverse=True))


_ALWAYS = {word.lower() for _, word in list_entries("values", "always")}
_NUMBER = re.compile(r"\d{1,15}([.,]\d+)?")
_BETWEEN = re.compile(rf" ?(?:--?|\.\.|/) ?| (?:{_join_words('to')}) ")
_AMONG = re.compile(rf" ?[,;/|&+] ?| (?:{_join_words('and')}) | ")
_ONLY_END = re.compile(rf"(?:{_join_words('before')}|<=?) ?(.+)")
_ONLY_START = re.compile(rf"(?:{_join_words('after')}|>=?) ?(.+)")
_LEAD_IN = re.compile(rf"^(between|{_join_words('after')}) ")
_BRACKETED = re.compile(r"[(\[] ?([^()\[\],;]+?) ?[,;] ?([^()\[\],;]+?) ?[)\]]")
_SUFFIX = re.compile(r"(?<=[\d ])([ap]\.?m\.?|uhr|uur|h)$")
_LOOKS_LIKE = "is no window; write it as 08:00-12:00"

Range = tuple[str, str]


def split_ranges(cell: str) -> list[Range]:
    """An open end is blank."""
    text = tidied(cell.replace("\n", ";"))
    if text in _ALWAYS:
        return []
    text = _BRACKETED.sub(r"\1 - \2", text.replace("'", "").replace('"', "")).strip("[]() ;,")
    if len(text) > 60 * MAX_WINDOWS or (ranges := _ranges(text, {})) is None:
        raise UnreadableError(_LOOKS_LIKE)
    if len(ranges) > MAX_WINDOWS:
        raise UnreadableError(f"has over the limit of {MAX_WINDOWS} windows")
    return ranges


def _ranges(text: str, seen: dict[str, list[Range] | None]) -> list[Range] | None:
    """Spaces, slashes and dashes each have several uses, so this tries each cut and keeps one that reads."""
    if text not in seen:
        whole = _range(text, open_ended=False) if len(text) < 100 else None
        seen[text] = [whole] if whole else None
        for cut in () if whole else _AMONG.finditer(text, 0, 100):
            first = _range(text[: cut.start()], open_ended=False)
            if first and (rest := _ranges(text[cut.end() :], seen)):
                seen[text] = [first, *rest]
                break
        if seen[text] is None and len(text) < 100 and (whole := _range(text, open_ended=True)):
            seen[text] = [whole]
    return seen[text]


def _range(text: str, *, open_ended: bool) -> Range | None:
    if open_ended:
        if (found := _ONLY_END.fullmatch(text)) and _is_time(found[1]):
            return "", found[1]
        if (found := _ONLY_START.fullmatch(text)) and _is_time(found[1]):
            return found[1], ""
    if (moment := _moment(text)) and moment.seconds is None:
        return text, text
    text = _LEAD_IN.sub("", text)
    # From the right, so that in 08:00-05:00-12:00-05:00 an offset is not taken for the end.
    for cut in reversed(list(_BETWEEN.finditer(text))):
        start, end = _sharing_suffix(text[: cut.start()], text[cut.end() :])
        if (_is_time(start) and _is_time(end)) or (open_ended and not (start and end) and _is_time(start or end)):
            return start, end
    return None


def _sharing_suffix(start: str, end: str) -> Range:
    """In "9-11 am" and "8.30-12.00 Uhr", the last word is meant for both."""
    suffix = _SUFFIX.search(end)
    if not suffix or not re.fullmatch(r"\d\d?([:.]\d\d)?", start):
        return start, end
    first, last = _moment(f"{start} {suffix[1]}"), _moment(end)
    if not first or not last:
        return start, end
    if suffix[1][0] in "ap" and (first.seconds or 0) > (last.seconds or 0):
        return f"{start} {'am' if suffix[1][0] == 'p' else 'pm'}", end
    return f"{start} {suffix[1]}", end


def _moment(text: str) -> Moment | None:
    with suppress(UnreadableError):
        return parse_moment(text)
    return None


def _is_time(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text) or _moment(text))
