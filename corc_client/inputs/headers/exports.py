"""Known exports, which are recognised by their header row."""

from collections.abc import Iterable
from typing import Any

from corc_client.inputs.headers.languages import key_of, load_directory


def find_export(subject: str, headers: Iterable[str]) -> dict[str, Any]:
    """The mapping of the export that has a signature within `headers`, and of those the one that lists most of them."""
    keys = set(map(key_of, headers))
    mappings = (
        {header: {"role": entry} if isinstance(entry, str) else entry for header, entry in export[subject].items()}
        for export in load_directory("exports").values()
        if any(keys.issuperset(map(key_of, signature)) for signature in export["signatures"].get(subject, ()))
    )
    return max(mappings, key=lambda mapping: len(keys.intersection(map(key_of, mapping))), default={})
