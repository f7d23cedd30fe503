"""What each row of a fleet is called, and how many vehicles it stands for."""

import math
from collections import Counter
from itertools import pairwise

from corc_client.inputs.files.numbers import is_missing
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.meanings import find_meaning
from corc_client.inputs.headers.values import NO, YES, holds
from corc_client.inputs.headers.vocabulary import BY_WORDS
from corc_client.inputs.headers.words import key_of
from corc_client.inputs.tables.columns import CHOSEN, Column
from corc_client.inputs.tables.table import Table

# `vehicle_number` heads a list of vehicles in one file, and says how many there are in the next.
_TWO_WAYS = frozenset(["vehicle", "number"])


def _find_availability(cell: str) -> bool | None:
    """Whether the status `cell` lets a vehicle drive, or `None` for an unknown word."""
    status = find_meaning(cell, "statuses", "available", "unavailable")
    return status == "available" if status else None


def tells_absence(column: Column) -> bool:
    """Whether its words say that someone stays at home."""
    return any(_find_availability(cell) is False and key_of(cell) != "off" for cell in column.sample)


def names_and_counts(table: Table) -> tuple[list[str], list[int | None]]:
    """A count of `None` is unlimited, and one of 0 keeps the vehicles at home."""
    for column in table.all("available"):
        is_figures = holds("count", column.sample) and not {cell.strip() for cell in column.sample} <= YES | NO
        if is_figures and column.rank != CHOSEN:
            column.role = "count"
        elif (
            "status" in column.heading.concepts
            and all(_find_availability(cell) is None for cell in column.sample)
            and not holds("yes_or_no", column.sample)
        ):
            column.role = ""
    for column in table.all("count"):
        if column.rank != CHOSEN and all(token.concepts & _TWO_WAYS for token in column.heading.tokens):
            _settle(table, column)
    counts = _counts(table)
    for column in table.all("available", "absent"):
        counts = [count if drives else 0 for count, drives in zip(counts, _drives(table, column), strict=True)]
    return _names(table), counts


def _settle(table: Table, column: Column) -> None:
    is_doubtful = holds("count", column.sample) and len(table.all("count")) == 1
    if is_doubtful and not _reads_as_ids(column, says_vehicle=key_of(column.header)[:1] != "n"):
        remedy = f"if it names them, pass `columns vehicle_id={column.as_argument}`"
        column.reading = f"count ({remedy})"
        if key_of(column.header)[:1] != "n" and key_of(column.header) != "vehicles" and set(column.sample) != {"1"}:
            table.warn(f"{shown(column.header)} is read as how many vehicles there are; {remedy}")
            column.reading = "count"
        return
    column.role, column.rank = "id", BY_WORDS - 1
    if is_doubtful:
        cause = f"{shown(column.header)} is read as the vehicles' ids, one vehicle a row"
        table.warn(f"{cause}; if it says how many there are, pass `columns count={column.as_argument}`")


def _reads_as_ids(column: Column, *, says_vehicle: bool) -> bool:
    texts = [cell.strip() for cell in column.cells]
    if (
        (len(texts) < 2 and column.rank < BY_WORDS)
        or len(set(texts)) < len(texts)
        or not all(text.isdecimal() and len(text) < 19 for text in texts)
    ):
        return False
    numbers = list(map(int, texts))
    is_run = max(numbers) - min(numbers) == len(numbers) - 1
    ascends = all(a < b for a, b in pairwise(numbers))
    if (is_run and (ascends or len(numbers) > 3)) or any(text[0] == "0" and len(text) > 1 for text in texts):
        return True
    is_like_a_list = min(numbers) >= 100 or (ascends and len(numbers) > 3)
    return column.rank >= BY_WORDS or (says_vehicle and key_of(column.header) != "vehicles" and is_like_a_list)


def _counts(table: Table) -> list[int | None]:
    if not (column := table.one("count")):
        return [1] * len(table.lines)
    counts: list[int | None] = []
    for row, (count, cell) in enumerate(zip(table.figures(column, blank=math.inf).tolist(), column.cells, strict=True)):
        count = 1.0 if is_missing(cell) or math.isnan(count) else count
        if count == math.inf and len(table.lines) > 1:
            table.fault("a fleet of several vehicle types needs a number in each count", row, column)
        elif count != math.inf and not count.is_integer():
            table.fault(f"the count must be a whole number, 0 or more, not {count:g}", row, column)
        counts.append(int(count) if count != math.inf else None if len(table.lines) == 1 else 1)
    return counts


def _drives(table: Table, column: Column) -> list[bool]:
    drives = []
    for row, cell in enumerate(table.texts(column)):
        is_flag = cell.lower() in YES | NO
        is_available = (cell.lower() in YES) != (column.role == "absent") if is_flag else _find_availability(cell)
        if not is_missing(cell) and is_available is None:
            cause = f"{shown(cell)} does not say whether the vehicle is available"
            table.fault(f"{cause}; write yes or no, or pass `ignore {column.as_argument}`", row, column)
        drives.append(is_available is not False)
    return drives


def _names(table: Table) -> list[str]:
    candidates = table.all("id")
    if not candidates and (drivers := table.all("driver")) and len(set(drivers[0].cells)) == len(table.lines):
        return table.texts(drivers[0], "driver and id")
    listed = [column for column in candidates if column.rank < BY_WORDS]
    if len(listed) > 1 and listed[0].rank == listed[1].rank == 0:
        table.rivals("id", listed[0], listed[1])
    distinct = (column for column in candidates if len(set(column.cells)) == len(column.cells))
    if not (column := next(iter(listed), None) or next(distinct, None)):
        return [""] * len(table.lines)
    if column.rank != CHOSEN and len(set(column.cells)) < len(column.cells):
        column = next((other for other in listed if other.rank == BY_WORDS - 1), column)
    ids = table.texts(column)
    if column.heading.concepts & {"type", "model"}:
        # Rows may share a type, but a plan must tell their vehicles apart.
        seen: Counter[str] = Counter()
        for row, name in enumerate(ids):
            seen[name] += 1
            ids[row] = f"{name} ({seen[name]})" if name and seen[name] > 1 else name
    if not table.has("date"):
        table.check_ids(ids, column)
    return ids
