"""What the words in a column's cells mean, in every language."""

import re
from functools import cache

from corc_client.inputs.headers.languages import key_of, list_entries, load_section
from corc_client.inputs.headers.stops import LABELS, STOP_COLUMNS
from corc_client.inputs.headers.words import MAX_ENDING_LENGTH, Heading

CLOSED_STATUSES = ("cancelled", "on hold", "delivered", "done")
_ORDER_STATUSES = ("cancelled", "on_hold", "delivered", "done", "open", "loaded", "failed")


@cache
def _index_words(section: str, keys: tuple[str, ...]) -> dict[str, str]:
    """Where two languages share a word, the first one's meaning holds."""
    entries = reversed(list(list_entries(section, *keys)))
    return {(key_of(word) or word) + "*" * word.endswith("*"): key for key, word in entries}


def find_meaning(cell: str, section: str, *keys: str) -> str:
    """Which of the `keys` of `section` lists the whole of `cell`, or nothing."""
    index, key = _index_words(section, keys), key_of(cell)
    stems = (key[:cut] + "*" for cut in range(len(key), max(len(key) - MAX_ENDING_LENGTH, 2) - 1, -1))
    return index.get(key) or next(filter(None, map(index.get, stems)), "")


def status_of(cell: str) -> str:
    """An order's status, or nothing."""
    return find_meaning(cell, "statuses", *_ORDER_STATUSES).replace("_", " ")


def find_flagged_status(header: str) -> str:
    """The status that a yes stands for under a header such as `is_cancelled`."""
    return status_of(header) or status_of(key_of(header).removeprefix("is"))


def find_stop_type(cell: str) -> str:
    """Either pickup or delivery, or nothing."""
    return find_meaning(cell, "values", "pickup", "delivery")


def weekday_of(cell: str) -> int | None:
    """From 0 for Monday."""
    name = find_meaning(cell, "weekdays")
    return list(load_section("en", "weekdays")).index(name) if name else None


def parse_weekdays(cell: str) -> set[int]:
    """The weekdays of a list such as "Mon, Tue". Empty if any item is no weekday."""
    days = [weekday_of(part) for part in re.findall(r"[^,;/|&+\s]+", cell)]
    return set() if None in days else {day for day in days if day is not None}


def label_of(heading: Heading) -> str:
    """Whether the header is that of a name, a part of an address, a phone number or notes."""
    for match in STOP_COLUMNS.list_proposals(heading):
        label = match.role.name.removeprefix("pickup_")
        # An address says where to go, so it needs every word. The other labels are only shown.
        is_shown = label in ("notes", "phone") or (label == "name" and not any(t.concepts for t in match.leftover))
        if label in LABELS and (not match.leftover or (is_shown and not heading.concepts & {"billing", "product"})):
            return match.role.name
    return ""
