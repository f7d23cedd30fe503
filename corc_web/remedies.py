"""The options that messages name, spelled as the keys of a request."""

import json

from corc_core.errors import Message, Remedy, format_options
from corc_web.bodies import Options

# A request cannot name a path or a server, so these options have another remedy.
SUBSTITUTES = {
    "geocoder": "table with positions from corc geocode",
    "geocoder_kind": "corc geocode --geocoder-kind",
    "osrm": "a duration_matrix from your OSRM server",
    "out": "the download",
}
# These are beside "options" in a request.
REQUEST_KEYS = {
    "fleet": '"vehicles" table',
    **{name: f'"{name}"' for name in ("depots", "matrix", "duration_matrix")},
}


def format_remedy(remedy: Remedy) -> str:
    """A name that is no option, such as `callback_url`, is a key of the request itself."""
    name, value = remedy.option, remedy.typed_value
    if name in SUBSTITUTES or name in REQUEST_KEYS:
        return (SUBSTITUTES | REQUEST_KEYS)[name]
    if name == "roads" and value:
        return "options.roads, which names one from corc-web --roads"
    if name in ("ignore", "omit") and value:
        value = [value]
    key = f"options.{name}" if name in Options.model_fields else f'"{name}"'
    return key if value is None else f"{key}: {json.dumps(value, ensure_ascii=False)}"


def as_json_keys(text: object) -> str:
    """Any warning or error, worded for HTTP."""
    message = text.args[0] if isinstance(text, Exception) and text.args else text
    return format_options(message.as_written, format_remedy) if isinstance(message, Message) else str(text)
