"""The entries of `columns` that are about one column, and so are entries of a mapping."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.options import FilePath
from corc_client.inputs.headers.vocabulary import TEXT
from corc_client.inputs.mapping import VOCABULARIES, ColumnMapping, read_mapping

# One header or several for each role. A role may name its table, as `fleet.skills` does.
ColumnChoices = Mapping[str, str | Sequence[str]]


def resolve_columns(
    columns: ColumnChoices | None, mapping: FilePath | ColumnMapping | None = None, default_table: str = "stops"
) -> tuple[dict[str, str], ColumnMapping]:
    """Return the plain roles that have one header each, and `mapping` overridden by the other entries of `columns`."""
    plain, merged = dict[str, str](), {table: dict(entries) for table, entries in read_mapping(mapping or {}).items()}
    for key, value in (columns or {}).items():
        table, _, role = key.partition(".") if key.partition(".")[0] in VOCABULARIES else ("", "", key)
        headers: list[Any] = list(dict.fromkeys(value)) if isinstance(value, list | tuple) else [value]
        if not all(isinstance(header, str) for header in headers):
            raise bad_option(f"`columns` takes a header or a list of headers for {key!r}, not {value!r}")
        if not table and role != TEXT and len(headers) == 1:
            plain[role] = headers[0]
            continue
        tables = [table] if table else list(VOCABULARIES) if role == TEXT else [default_table]
        entries = {header: {"role": role} for header in headers}
        for name, checked in read_mapping(dict.fromkeys(tables, entries)).items():
            merged[name] = merged.get(name, {}) | dict(checked)
    return plain, merged


def list_column_keys(headers: Iterable[str]) -> list[str]:
    """The keys that a mapping has for a table's columns. The second "Time" has the key "Time (2)"."""
    counts = Counter(filter(None, headers))
    return [header + f" ({number})" * (number > 1) for header in counts for number in range(1, counts[header] + 1)]
