"""Whether a column's values bear out what its header suggests."""

import re
from collections.abc import Callable, Iterable
from itertools import islice

from corc_client.inputs.files.numbers import Uncalculated, is_missing, parse_number
from corc_client.inputs.headers.languages import list_entries
from corc_client.inputs.headers.meanings import parse_weekdays, weekday_of
from corc_client.inputs.times.durations import parse_duration
from corc_client.inputs.times.moments import Moment, UnreadableError, parse_moment, tidied
from corc_client.inputs.times.ranges import split_ranges

SAMPLE_SIZE = 200
YES, NO = (frozenset(word.lower() for _, word in list_entries("flags", key)) for key in ("yes", "no"))
NO_LIMIT = frozenset(word.lower() for _, word in list_entries("values", "unlimited"))
_FIGURE = re.compile(r"\s*([€$£¥₹]?)\s*([-+]?[\d.,' ]*\d)\s*([€$£¥₹]|[^\W\d]+[23³]?(?:/h)?)?\.?\s*")


def sample_of(cells: Iterable[str]) -> list[str]:
    """The first few different values."""
    distinct: dict[str, None] = {}
    cells = iter(cells)
    while len(distinct) < SAMPLE_SIZE and (batch := dict.fromkeys(islice(cells, 4096))):
        distinct |= {cell: None for cell in batch if not is_missing(cell)}
    return list(islice(distinct, SAMPLE_SIZE))


def says_nothing(sample: list[str]) -> bool:
    """A template's unused column is blank, or all 0 or no."""
    return all(cell.strip().lower() in NO - {"n", "f"} for cell in sample)


def holds(kind: str, sample: list[str]) -> bool:
    """Whether at least half of the values are of this kind; a reader then reports the others as faults."""
    if kind in ("time", "window") and {cell.strip() for cell in sample} <= {"0", "1"}:
        return False
    test = _TESTS[kind]
    return 2 * sum(isinstance(cell, Uncalculated) or _passes(test, cell) for cell in sample) >= len(sample)


def figure_and_unit(cell: str) -> tuple[str, str] | None:
    """The parts of a value such as "12 kg" or "€0.40"."""
    found = _FIGURE.fullmatch(cell[:100])
    return (found[2], found[3] or found[1]) if found else None


def split_pair(cell: str) -> list[str]:
    """The parts of "51.05, 3.71", "(51,05; 3,71)" or "POINT(3.71 51.05)"."""
    text = tidied(cell).removeprefix("point").strip(" ()[]")
    parts = re.split(r"\s*[;|/]\s*|\s*,\s+|\s+,?", text)
    return parts if len(parts) == 2 else " ".join(parts).split(",")


def _passes(test: Callable[[str], object], cell: str) -> bool:
    try:
        return bool(test(cell))
    except UnreadableError:
        return False


def _is_figure(cell: str) -> bool:
    return parse_number(cell) is not None or bool(figure_and_unit(cell)) or cell.strip().lower() in NO_LIMIT


def _moment(cell: str) -> Moment | None:
    return parse_moment(tidied(cell))


def _is_date(cell: str) -> bool:
    return bool((moment := _moment(cell)) and moment.days and not moment.seconds)


def _is_clock_time(cell: str) -> bool:
    return (moment := _moment(cell)) is not None and moment.seconds is not None


def _is_clock_range(cell: str) -> bool:
    return any(_is_clock_time(end) for ends in split_ranges(cell) for end in ends)


_TESTS: dict[str, Callable[[str], object]] = {
    "text": lambda cell: True,
    "flag": lambda cell: not _passes(_is_clock_range, cell),
    "yes_or_no": lambda cell: cell.strip().lower() in YES | NO,
    "place": lambda cell: ":" not in cell or not _moment(cell),
    "number": _is_figure,
    "load": _is_figure,
    "count": lambda cell: parse_number(cell) is not None or cell.strip().lower() in NO_LIMIT,
    "pair": lambda cell: [parse_number(part) is not None for part in split_pair(cell)] == [True, True],
    "time": lambda cell: parse_number(cell) is not None or _moment(cell),
    "date": lambda cell: weekday_of(cell) is not None or _is_date(cell),
    "weekdays": parse_weekdays,
    "window": lambda cell: any(start != end for start, end in split_ranges(cell)),
    "duration": lambda cell: parse_number(cell) is not None or parse_duration(tidied(cell)) is not None,
    "clock": lambda cell: (":" in cell and _is_clock_time(cell)) or _is_clock_range(cell),
}
