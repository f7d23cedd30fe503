"""JSON, with its faults named."""

import json
from collections import Counter
from typing import Any

from corc_client.inputs.files.source import Source, shown
from corc_core.errors import InputError


def parse_json(source: Source, text: str, line: int | None = None) -> Any:
    """Refuses a repeated key, since one of its values would be lost. `line` is that of a `text` from JSON Lines."""

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise source.error(f"the key {shown(key)} is repeated within one object", line)
        return members

    try:
        return json.loads(text, object_pairs_hook=as_object)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise source.error(f"the JSON is damaged or cut off ({error.msg})", line or error.lineno) from None
    except (RecursionError, ValueError):
        raise source.error("the JSON is nested too deeply or has an enormous number", line or 1) from None
    except MemoryError:
        raise source.over_limit("there is not enough memory to read this file") from None
