"""Columns of times and durations, parsed but not yet on one scale."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TypeVar

import numpy as np

from corc_client.inputs.files.numbers import UNCALCULATED, StoredNumber, Uncalculated, is_missing, parse_number
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.units import Unit
from corc_client.inputs.headers.values import NO_LIMIT
from corc_client.inputs.times.durations import parse_duration
from corc_client.inputs.times.moments import UnreadableError, parse_moment, tidied
from corc_core.arrays import Bools, Floats, Ints
from corc_core.limits import MAX_MAGNITUDE

T = TypeVar("T")
NO_DATE, IMPOSSIBLE_DATE = 0, -1
_ANY_TIME = NO_LIMIT | {"any", "anytime", "open"}
_EPOCH_MILLISECONDS = re.compile(r"\s*[12][0-9]{12}(\.0)?\s*")  # from 2001 to 2065
_HALF_OF_DAY = re.compile(r"\d ?[ap]\.? ?m?\.?$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Cells:
    """Texts that hold times. `fault` takes a position and a sentence; `unit` is the header's."""

    what: str
    texts: Sequence[str]
    fault: Callable[[int, str], None]
    unit: Unit | None = None
    decimal_mark: str | None = "."

    def refuse(self, wrong: Bools, problem: str | Callable[[int], str]) -> None:
        """Report each of these cells, with a `problem` that completes the sentence."""
        for index in np.flatnonzero(wrong).tolist():
            said = problem if isinstance(problem, str) else problem(index)
            self.fault(index, f"the {self.what} {shown(self.texts[index].strip())} {said}")

    def parse_distinct(self, parse: Callable[[str], T], blank: T) -> tuple[list[T], Ints]:
        """Return the result for each distinct text, and each cell's index into those. A fault gives `blank`."""
        codes = {text: code for code, text in enumerate(dict.fromkeys(self.texts))}
        results, problems = [], {}
        for code, text in enumerate(codes):
            try:
                if isinstance(text, Uncalculated):
                    raise UnreadableError(UNCALCULATED)
                results.append(blank if is_missing(text) else parse(text))
            except UnreadableError as error:
                problems[code] = str(error)
                results.append(blank)
        which = np.fromiter(map(codes.__getitem__, self.texts), np.intp, len(self.texts))
        self.refuse(np.isin(which, list(problems)), lambda index: problems[which[index]])
        return results, which

    def parsed(self, parse: Callable[[str], tuple[float, ...]], blank: tuple[float, ...]) -> Floats:
        """A row for each part of the result."""
        results, which = self.parse_distinct(lambda t: blank if t.strip().lower() in _ANY_TIME else parse(t), blank)
        return np.array(results, np.float64).reshape(-1, len(blank)).T[:, which]

    def number(self, text: str) -> float | None:
        """The value of a bare number."""
        is_plain = isinstance(text, StoredNumber) or (text.isascii() and text.isdigit())
        value = float(text[:400]) if is_plain else parse_number(text, self._is_decimal_mark)
        if value is not None and not 0 <= value <= MAX_MAGNITUDE / 3600:
            raise UnreadableError("is negative" if value < 0 else "is too large")
        return value

    def _is_decimal_mark(self, mark: str, text: str) -> bool:
        if self.decimal_mark is None:
            readings = f"{text.replace(',', '.')} or {text.replace(mark, '')}"
            raise UnreadableError(f"could be {readings}; pass `decimal point` or `decimal comma`")
        return mark == self.decimal_mark


class Durations:
    """`values` are seconds, or where `bare` a number as typed, or NaN where blank."""

    def __init__(self, cells: Cells, *, brief: bool) -> None:
        self.cells, self._brief = cells, brief
        self.values, bare = cells.parsed(self._parse, (math.nan, 0))
        self.bare: Bools = bare > 0

    def _parse(self, text: str) -> tuple[float, float]:
        if (number := self.cells.number(text)) is not None:
            return number, 1
        if (seconds := parse_duration(tidied(text), brief=self._brief)) is None:
            raise UnreadableError("is no duration; write it as 15, 15 min, 00:15 or 1h30")
        return seconds, 0


class Moments:
    """`values` are seconds from midnight, or where `bare` a number as typed, or NaN where blank.

    `days` has each date's ordinal, read day first and read month first. A `whole_day` is a date with no time.
    """

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.uses_am_pm = False
        parts = cells.parsed(self._parse, (math.nan, 0, 0, NO_DATE, NO_DATE, math.nan))
        self.values: Floats = parts[0]
        self.bare: Bools = parts[1] > 0
        self.whole_day: Bools = parts[2] > 0
        self.days = parts[3:5].astype(np.int32)
        self.offsets: Floats = parts[5]

    @property
    def given(self) -> Bools:
        """Where the cell is not blank."""
        return ~np.isnan(self.values)

    @property
    def dated(self) -> Bools:
        """Where there is a date."""
        return self.days[0] != NO_DATE

    def _parse(self, text: str) -> tuple[float, ...]:
        if _EPOCH_MILLISECONDS.fullmatch(text):
            text = datetime.fromtimestamp(float(text) // 1000, UTC).isoformat()
        if (number := self.cells.number(text)) is not None:
            return number, 1, 0, NO_DATE, NO_DATE, math.nan
        if (moment := parse_moment(tidied(text))) is None:
            raise UnreadableError("is no time; write it as 08:30, 8:30 am or 2027-03-04 08:30")
        self.uses_am_pm |= bool(_HALF_OF_DAY.search(text.strip()))
        days = [day.toordinal() if day else IMPOSSIBLE_DATE for day in moment.days] if moment.days else [NO_DATE] * 2
        offset = math.nan if moment.offset is None else moment.offset
        return moment.seconds or 0, 0, moment.seconds is None, *days, offset
