"""Turning values into text, a million at a time."""

import json
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import BinaryIO

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.model.units import plain_number

BATCH_SIZE = 20_000
# An item may be a whole route, with its timetable.
ITEMS_AT_ONCE = 500

to_json = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode
json_string = json.encoder.encode_basestring


def utf8(text: str) -> bytes:
    """Half a surrogate pair, as in a name from an undecodable path, becomes an escape that JSON also reads."""
    return text.encode("utf-8", "backslashreplace")


def plain_numbers(values: Floats | Ints) -> list[int | float]:
    """Python numbers that print as 784 rather than 784.0."""
    whole = (values == np.rint(values)) & (np.abs(values) < 2**53)
    if whole.all():
        return values.astype(np.int64).tolist()
    numbers = values.astype(object)
    numbers[whole] = values[whole].astype(np.int64)
    return numbers.tolist()


def tidy_numbers(values: Floats) -> list[int | float]:
    """`plain_numbers`, without the digits that only rounding errors put there."""
    return [number if isinstance(number, int) else plain_number(number) for number in plain_numbers(values)]


def batches(count: int) -> Iterator[slice]:
    """Slices that cover `count` items, small enough that their text takes little memory."""
    return (slice(start, start + BATCH_SIZE) for start in range(0, count, BATCH_SIZE))


def json_members(columns: dict[str, list[str]]) -> Iterator[str]:
    """For each row of these columns of text, `"header": "text", ...`."""
    pattern = ", ".join(json_string(header).replace("%", "%%") + ": %s" for header in columns)
    return map(pattern.__mod__, zip(*(map(json_string, cells) for cells in columns.values()), strict=True))


def write_json_array(items: Iterable[str], file: BinaryIO, indent: str = "", brackets: str = "[]") -> None:
    """Items that are already JSON, one to a line. In curly `brackets`, they are an object's members."""
    remaining, line_start, separator = iter(items), f"\n{indent}  ", ""
    file.write(utf8(brackets[0]))
    while batch := list(islice(remaining, ITEMS_AT_ONCE)):
        file.write(utf8(separator + line_start + f",{line_start}".join(batch)))
        separator = ","
    file.write(utf8(f"\n{indent}{brackets[1]}" if separator else brackets[1]))
