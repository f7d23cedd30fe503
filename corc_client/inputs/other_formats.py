"""GeoJSON's points as a table, and the formats that are only told by their name."""

import re
from typing import Any

from corc_client.inputs.files.decoding import preview, read_text
from corc_client.inputs.files.in_memory import InMemory
from corc_client.inputs.files.json_text import parse_json
from corc_client.inputs.files.source import Source

_UNREAD = {
    r"<kml\b": "KML",
    r"<gpx\b": "GPX",
    r"\A%PDF": "a PDF",
    r"\A\s*[0-7] +\d+ +\d+ +\d+ *\n *\d+ +\d+ *\n": "Cordeau's format for several depots or periods",
}


def as_table(source: Source) -> Source:
    """The source itself, unless it is GeoJSON or a JSON list of stops."""
    start = "" if isinstance(source, InMemory) else preview(source).lstrip()
    for name in (name for pattern, name in _UNREAD.items() if re.search(pattern, start[:2000])):
        raise source.error(f"this is {name}, which CoRC does not read; save the stops as CSV, a workbook or GeoJSON")
    if not (start.startswith("{") and re.search(r'"(FeatureCollection|features)"', start)):
        return source
    features = parse_json(source, read_text(source)).get("features")
    if not isinstance(features, list) or not features:
        raise source.error("GeoJSON needs a list of features, with a Point for each stop")
    return InMemory(
        [_row(source, each, number) for number, each in enumerate(features, 1)], source.path, source.options
    )


def _row(source: Source, feature: Any, number: int) -> dict[str, Any]:
    try:
        geometry = feature["geometry"] or {"type": "Point", "coordinates": [None, None]}
        if geometry["type"] != "Point":
            raise source.error(f"feature {number} is a {geometry['type']!s:.30}, and a stop must be a Point")
        (lon, lat, *_), own = geometry["coordinates"], {"id": feature["id"]} if "id" in feature else {}
        cells = {
            key: value for key, value in (feature.get("properties") or {}).items() if key.lower() not in ("lat", "lon")
        }
        return own | cells | {"lon": lon, "lat": lat}
    except (TypeError, KeyError, AttributeError, ValueError) as error:
        if hasattr(error, "faults"):
            raise
        raise source.error(f"feature {number} needs a geometry, with a longitude and a latitude") from None
