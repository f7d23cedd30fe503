"""Numbers as people and spreadsheets write them: 1234.5, 1234,5, 1,234.5, 1.234,5, 1 234,5."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np

from corc_client.inputs.files.options import DECIMAL_MARKS
from corc_client.inputs.files.source import Source, shown
from corc_core.arrays import Floats
from corc_core.limits import MAX_MAGNITUDE

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,](\d*))?")
# 1.234 and 1,234 are a little over one in some countries and over a thousand in others.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PROOFS = {
    mark: re.compile(rf"[{mark}](?:(?=\d)(?!\d{{3}}(?![\deE]))|(?<=\d{{4}}.)|(?<=[{other} ']\d{{3}}.)|(?<=(?<!\d)0.))")
    for mark, other in (".,", ",.")
}
_TYPOGRAPHY = str.maketrans({"−": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})
_TYPOGRAPHY |= {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)} | {0x3000: " "}
_MISSING = frozenset(["", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "nil", "-", "--", "\u2013", "\u2014"])


UNCALCULATED = (
    "is a formula that was never calculated; open the workbook in a spreadsheet program, recalculate it, and save it"
)


class _BadNumberError(ValueError):
    pass


class StoredNumber(str):
    """The text of a workbook cell that holds a true number, whose decimal mark is in no doubt."""


class MergedNumber(StoredNumber):
    """The number of a merged range, in any of its cells but the first."""


class Uncalculated(str):
    """The text of a workbook's formula that has no result."""


def is_missing(cell: str) -> bool:
    """Whether a cell is blank, or says so as NA, null or a dash does."""
    return cell.strip().lower() in _MISSING


def proven_marks(text: str) -> set[str]:
    """The marks that can only be decimal marks somewhere in `text`, which has a number on each line."""
    return {mark for mark, proof in _PROOFS.items() if mark in text and proof.search(text)}


def parse_number(text: str, is_decimal_mark: Callable[[str, str], bool] = lambda mark, text: True) -> float | None:
    """`is_decimal_mark` is asked only where the text could be read either way."""
    if isinstance(text, StoredNumber):
        return float(text)
    text = text.translate(_TYPOGRAPHY).strip().removeprefix("'").removesuffix("°")
    if len(text) > 100:
        return None
    if (doubt := _AMBIGUOUS.fullmatch(text)) and not is_decimal_mark(doubt[1], text):
        return float(text.replace(doubt[1], ""))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    return None


class NumberReader:
    """Reads one file's numbers, settling the doubtful ones by the others."""

    def __init__(self, source: Source, separator: str | None, samples: Iterable[str] = ()) -> None:
        self._source = source
        self._separator = separator
        self._marks: set[str] = set()
        self._warned = False
        for sample in samples:
            self._marks |= proven_marks(sample)

    def settled_mark(self) -> str | None:
        """The decimal mark, where the option or the file as a whole leaves no doubt."""
        if self._source.options.decimal:
            return DECIMAL_MARKS[self._source.options.decimal]
        if len(self._marks) == 1:
            return next(iter(self._marks))
        return "." if not self._marks and self._separator == "," else None

    def column(
        self,
        what: str,
        cells: Sequence[str],
        lines: Sequence[int],
        *,
        blank: float | None = None,
        small: bool = False,
        header: str = "",
    ) -> Floats:
        """`blank` stands in for empty cells. `small` says that no value reaches a thousand. A fault leaves NaN."""
        text = "\n".join(cells)
        if not text.isascii():
            cells = [cell if cell.isascii() else cell.translate(_TYPOGRAPHY) for cell in cells]
            text = "\n".join(cells)
        own_marks = proven_marks(text)
        self._marks |= own_marks
        mark = self.settled_mark()
        if len(own_marks) == 1 and not self._source.options.decimal:
            (mark,) = own_marks
        if not (self._marks or self._source.options.decimal or small) and re.search(r"(?m)^ *\d{3} *$", text):
            mark = ""  # Beside 950, 1.200 may well be more.
        used = {symbol for symbol in ".," if symbol in text}
        plain = "_" not in text and (used <= {mark} or (small and len(used) == 1))
        values = _plain_numbers(cells, "," in used) if plain else np.full(len(cells), math.nan)
        for index in np.flatnonzero(~np.isfinite(values)).tolist():
            cell, line = cells[index], lines[index]
            if blank is not None and not cell.strip():
                values[index] = blank
                continue
            try:
                values[index] = self._cell(what, cell, line, mark, small=small, proven=bool(own_marks))
            except _BadNumberError as error:
                values[index] = math.nan
                self._source.fault(str(error), line, header)
        return values

    def _cell(self, what: str, cell: str, line: int, mark: str | None, *, small: bool, proven: bool) -> float:
        def is_decimal_mark(found: str, text: str) -> bool:
            if small or found == mark:
                return True
            # Another column's decimals make this mark a thousands mark only if the separator suggests the same.
            usual = {",": ".", ";": ","}.get(self._separator or "")
            if mark and (self._source.options.decimal or proven or mark == usual):
                return False
            cause = f"the {what} {shown(text)} could be {text.replace(',', '.')} or {text.replace(found, '')}"
            if mark is not None or found == "," or self._separator == ";":
                raise _BadNumberError(f"{cause}; pass `decimal point` or `decimal comma`")
            if not self._warned:
                self._source.warn(f"{cause}; the point is read as a decimal mark, unless `decimal comma`", line)
                self._warned = True
            return True

        value = parse_number(cell, is_decimal_mark)
        if value is None or not math.isfinite(value):
            if isinstance(cell, Uncalculated):
                raise _BadNumberError(f"the {what} {shown(cell)} {UNCALCULATED}")
            if not cell.strip():
                raise _BadNumberError(f"the {what} is missing; fill it in")
            raise _BadNumberError(f"the {what} {shown(cell.strip())} is not a number; write it in digits alone")
        return value


def check_range(
    source: Source,
    what: str,
    values: Floats,
    line_of: Callable[[int], int | None],
    low: float = 0,
    high: float = MAX_MAGNITUDE,
    hint: str = "",
) -> None:
    """`line_of` gives the line of a position along the first axis."""
    if not values.size or (values.min() >= low and values.max() <= high):
        return
    where = np.unravel_index(np.argmin((values >= low) & (values <= high)), values.shape)
    value = float(values[where])
    problem = f"is out of range; it must be from {low:g} to {high:g}{hint}"
    if math.isnan(value) or (value < 0 and low == 0):
        problem = "is negative" if value < 0 else "is not a number"
    raise source.error(f"the {what} {value:.12g} {problem}", line_of(int(where[0])))


def plain_row(text: str, separator: str | None) -> Floats:
    """A long line of numbers with decimal points, at C speed. Raises `ValueError` for anything else."""
    # Whole numbers parse about twice as fast, and NumPy's conversion of other text to them varies by version.
    if not any(symbol in text for symbol in ".eEnN"):
        with suppress(ValueError):
            return np.loadtxt([text], np.int64, delimiter=separator, comments=None, ndmin=1).astype(np.float64)
    return np.loadtxt([text], delimiter=separator, comments=None, ndmin=1)


def _plain_numbers(cells: Sequence[str], decimal_comma: bool) -> Floats:
    """NaN marks the cells that need a closer look."""
    texts = [cell.replace(",", ".") for cell in cells] if decimal_comma else cells
    try:
        return np.fromiter(map(float, texts), np.float64, len(texts))
    except ValueError:
        return np.fromiter(map(_float_or_nan, texts), np.float64, len(texts))


def _float_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
