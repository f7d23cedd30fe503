"""Skills, priorities and prizes."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from corc_client.inputs.files.numbers import is_missing, parse_number
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.meanings import find_meaning
from corc_client.inputs.headers.values import NO, YES
from corc_client.inputs.headers.words import Heading, key_of
from corc_client.inputs.tables.columns import Column, refuse
from corc_client.inputs.tables.table import Table
from corc_core.arrays import Bools, Floats
from corc_core.limits import MAX_PRIORITY

# Each level outweighs several stops of the one below.
_LEVELS = {"low": 1, "medium": 10, "high": 100}


def skills_in(table: Table, phrases: Collection[str] = ()) -> list[frozenset[str]] | None:
    """Each row's, in lower case, from every column of skills. Spaces part skills too, except within `phrases`."""
    rows: list[frozenset[str]] | None = None
    for column in table.all("skills"):
        known = {cell: _skills(cell, column.header, phrases) for cell in set(table.texts(column))}
        own = [known[cell.strip()] for cell in column.cells]
        rows = own if rows is None else list(map(frozenset.union, rows, own))
    return rows


def phrases_in(vehicles: Table | None, stops: Table | None) -> set[str]:
    """The skills of several words: those that the fleet lists among others, and those whose words it does not hold."""

    def cells(table: Table | None) -> Iterator[list[str]]:
        return (parts_of(cell, c.header) for c in (table.all("skills") if table else ()) for cell in set(c.cells))

    phrases = {part for parts in cells(vehicles) if len(parts) > 1 for part in parts if " " in part}
    words = {word for parts in cells(vehicles) for part in parts if part not in phrases for word in part.split()}
    asked = {part for parts in cells(stops) for part in parts if " " in part} if vehicles else set()
    return phrases | {part for part in asked if words.isdisjoint(part.split())}


def parts_of(cell: str, header: str) -> list[str]:
    """A yes stands for the column's header, as under `Tail lift`."""
    text = unicodedata.normalize("NFKC", cell).casefold().strip()
    if is_missing(text) or text == "any" or (text in NO and text.isalpha() and len(text) > 1):
        return []
    if text in YES - {"1", "t", "j", "s", "o", "e"} and "skill" not in Heading(header).concepts:
        return [key_of(header)]
    parts = (
        " ".join(word.rstrip(".") for word in part.split()) for part in re.split(r"""[,;|/+&()\[\]{}'"\n]""", text)
    )
    return list(filter(None, parts))


def _skills(cell: str, header: str, phrases: Collection[str]) -> frozenset[str]:
    return frozenset(word for part in parts_of(cell, header) for word in ([part] if part in phrases else part.split()))


def wishes_in(table: Table, is_depot: Bools, phrases: Collection[str] = ()) -> dict[str, Any]:
    """As fields of an `Instance`."""
    fields: dict[str, Any] = {}
    if skills := skills_in(table, phrases):
        fields["skills"] = [
            frozenset() if depot else each for depot, each in zip(is_depot.tolist(), skills, strict=True)
        ]
    if (column := table.one("priority")) and (priorities := _priorities(table, column)) is not None:
        fields["priorities"] = np.where(is_depot, 0, priorities)
    if column := table.one("prize"):
        fields["prizes"] = prizes = np.where(is_depot, math.nan, table.figures(column, blank=math.nan))
        for row in np.flatnonzero(prizes == 0)[:1].tolist():
            table.warn("a prize of 0 makes a stop free to leave out; for one that must be served, leave it blank", row)
    return fields


def _priorities(table: Table, column: Column) -> Floats | None:
    texts = table.texts(column)
    known = {text: _priority(text) for text in set(texts)}
    if all(level is None for text, level in known.items() if not is_missing(text)):
        refuse(table.source, table.header, column, f"priorities other than 0 to {MAX_PRIORITY}, low, medium and high")
        return None
    for row, text in enumerate(texts) if None in known.values() else ():
        if known[text] is None:
            cause = f"the priority {shown(text)} is not a whole number from 0 to {MAX_PRIORITY}, low, medium or high"
            table.fault(f"{cause}; make it one", row, column)
    named = sorted(
        (level, key_of(text)) for text, level in known.items() if level and find_meaning(text, "values", *_LEVELS)
    )
    levels = ", ".join(f"{word} {level:g}" for level, word in dict.fromkeys(named))
    column.reading = f"priority ({levels or 'the higher, the more important'})"
    return np.array([known[text] or 0 for text in texts], np.float64)


def _priority(text: str) -> float | None:
    level = 0 if is_missing(text) else _LEVELS.get(find_meaning(text, "values", *_LEVELS), parse_number(text))
    return level if level is not None and 0 <= level <= MAX_PRIORITY and level % 1 == 0 else None
