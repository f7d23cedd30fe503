"""How a file says that there is no road, and the warnings about a matrix that is legal but unlikely."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from corc_client.inputs.files.source import Source, shown
from corc_core.arrays import Floats
from corc_core.limits import MAX_MAGNITUDE
from corc_core.travel.matrix import FAR_BEYOND, ROWS_AT_ONCE, closed_roads

BLANKS = frozenset(("", "-", "\u2013", "\u2014"))
WORDS = frozenset(("inf", "+inf", "-inf", "infinity", "∞", "nan", "null", "none", "na", "n/a", "#n/a", "<na>"))
_FILLER = re.compile(r"9{3,}(\.9+)?|9{3,}0+|10{3,}|65535|32767")
# How many times the next largest entry the largest must be to look like a stand-in; less if it is all nines.
_SUSPECT_RATIO, _SUSPECT_FILLER_RATIO = 100, 5


def with_infinities(values: Floats, source: Source) -> Floats:
    """The spellings that need no look at the rest of the matrix, so that it can stay in single precision."""
    threshold = min(source.options.no_road or np.inf, FAR_BEYOND * MAX_MAGNITUDE)
    if not values.size or (values.min() >= 0 and values.max() < threshold):
        return values
    return np.where((values >= 0) & (values < threshold), values, np.inf)


def finished(source: Source, matrix: Floats, names: Sequence[str], what: str = "distance") -> Floats:
    """`matrix`, whose diagonal is 0, with infinity wherever there is no road. Says what it found."""
    matrix = closed_roads(matrix, source.options.no_road)
    largest = _largest_below(matrix, np.inf)
    if largest > MAX_MAGNITUDE:
        remedy = "if it means that there is no road, pass `no_road`"
        raise source.error(f"the {what} {largest:.12g} is over the limit of {MAX_MAGNITUDE:g}; {remedy}")
    if closed := sum(np.count_nonzero(np.isinf(block)) for block in _blocks(matrix) if block.max() > largest):
        source.describe(f"{closed:,} of {len(matrix) * (len(matrix) - 1):,} legs have no road")
    for warning in (*_of_zeros(matrix, names, what, largest), *_of_stand_ins(matrix, what, largest)):
        source.warn(warning)
    return matrix


def _of_zeros(matrix: Floats, names: Sequence[str], what: str, largest: float) -> Iterator[str]:
    size, remedy = len(matrix), "for no road, leave the cell blank or write inf"
    if size > 1 and not matrix.any():
        yield f"every {what} is 0, so all plans look alike; check how the matrix was made"
    elif size < 3 or not largest:
        return
    elif not any(matrix[row, :row].any() for row in range(size)) or not any(
        matrix[row, row:].any() for row in range(size)
    ):
        yield f"every {what} on one side of the diagonal is 0; if both ways are alike, leave that side blank"
    elif (free := ~(matrix.any(axis=0) & matrix.any(axis=1))).any():
        first = int(free.argmax())
        way = "from" if matrix[:, first].any() else "to" if matrix[first].any() else "to and from"
        more = f" and {free.sum() - 1:,} more" if free.sum() > 1 else ""
        remedy += "; for routes that do not return, pass `open_routes`" * (way == "to" and first == 0)
        yield f"every {what} {way} {shown(names[first])}{more} is 0; {remedy}"


def _of_stand_ins(matrix: Floats, what: str, largest: float) -> Iterator[str]:
    text, next_largest = f"{largest:.15g}", _largest_below(matrix, largest)
    if 0 < next_largest * (_SUSPECT_FILLER_RATIO if _FILLER.fullmatch(text) else _SUSPECT_RATIO) <= largest:
        yield (
            f"the {what} {text} is far beyond all others, which end at {next_largest:.15g}; "
            f"if it means that there is no road, pass `no_road {text}`"
        )


def _largest_below(matrix: Floats, bound: float) -> float:
    tops = ((block, block.max()) for block in _blocks(matrix))
    return float(max(top if top < bound else np.where(block < bound, block, 0).max() for block, top in tops))


def _blocks(matrix: Floats) -> Iterator[Floats]:
    return (matrix[start : start + ROWS_AT_ONCE] for start in range(0, len(matrix), ROWS_AT_ONCE))
