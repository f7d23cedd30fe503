"""A mapping says what each column of the tables is. Reading proposes one; a saved one is applied with no guessing."""

import os
import tomllib
from collections.abc import Mapping
from typing import Any

from corc_client.inputs.files.decoding import read_text
from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.options import FilePath, ReadOptions
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.headers.fleet import FLEET_COLUMNS
from corc_client.inputs.headers.stops import DEPOT_COLUMNS, STOP_COLUMNS
from corc_client.inputs.headers.units import UNITS
from corc_client.inputs.headers.vocabulary import TEXT
from corc_client.inputs.tables.columns import Column, stem_of
from corc_client.inputs.tables.table import Table

# By table and header: a `role`, perhaps a `unit`, and perhaps `words`, which says what to read in place of a cell.
ColumnMapping = Mapping[str, Mapping[str, Mapping[str, Any]]]
VOCABULARIES = {each.subject: each for each in (STOP_COLUMNS, FLEET_COLUMNS, DEPOT_COLUMNS)}


def read_mapping(given: FilePath | ColumnMapping) -> ColumnMapping:
    """From a TOML file or a dict, checked. A column may be given by its role alone."""
    source = Source(given if isinstance(given, str | os.PathLike) else "mapping", ReadOptions())
    try:
        tables: Any = given if isinstance(given, Mapping) else tomllib.loads(read_text(source))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise source.error(f"this is no mapping in TOML: {error}") from None
    mapping: dict[str, Any] = {}
    for subject, columns in tables.items():
        if subject not in VOCABULARIES or not isinstance(columns, Mapping):
            raise source.error(f"a mapping has the tables {', '.join(VOCABULARIES)}, not {shown(str(subject))}")
        mapping[subject] = {header: {"role": own} if isinstance(own, str) else own for header, own in columns.items()}
        for header, own in mapping[subject].items():
            if problem := _problem_with(own, subject):
                raise bad_option(f"`mapping`, for the column {shown(header)} of the {subject}: {problem}")
    return mapping


def _problem_with(entry: Any, subject: str) -> str:
    roles = [TEXT, *VOCABULARIES[subject].by_name]
    if not isinstance(entry, Mapping) or entry.keys() - {"role", "unit", "words"}:
        return "it takes a role, a unit and words"
    if stem_of(str(entry.get("role"))) not in roles:
        return f"there is no role {entry.get('role')!r}; the roles are {', '.join(roles)}"
    if str(entry.get("unit", "kg")) not in {*UNITS, "km/h"}:
        return f"the unit {entry['unit']!r} is unknown"
    words = entry.get("words", {})
    return (
        "" if isinstance(words, Mapping) and all(isinstance(w, str) for w in words.values()) else "words must be texts"
    )


def mapping_of(tables: list[Table]) -> ColumnMapping:
    """As they were read. A column with an open question is left out, so that saving the mapping answers nothing."""
    is_read = not any(column.question for table in tables for column in table.columns)
    return {
        table.vocabulary.subject: {
            c.header: _entry(table, c, is_read) for c in table.columns if c.header and not (c.is_derived or c.question)
        }
        for table in tables
    }


def _entry(table: Table, column: Column, is_read: bool) -> dict[str, Any]:
    is_spare = column.reading == "ignored" or (is_read and column.is_carried and column.role in ("id", "depot"))
    is_spare |= not is_read and bool(column.label) and column in table.all("id")[1:]
    role = (column.label or TEXT) if is_spare else column.role or column.label or TEXT
    entry: dict[str, Any] = {
        "role": {"demand_count": "demand"}.get(role, role) + (f"_{column.kind}" if column.kind else "")
    }
    if column.role and not is_spare and (unit := column.heading.unit):
        entry["unit"] = unit.name
    return entry | ({"words": dict(column.words)} if column.words else {})
