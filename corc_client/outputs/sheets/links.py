"""URLs that navigate to a stop. No user text reaches one unescaped."""

from urllib.parse import quote

from corc_client.outputs.sheets.contents import Place

_GOOGLE_TRAVEL_MODES = {"bicycle": "bicycling", "foot": "walking"}


def build_directions_url(place: Place, origin: Place | None, profile: str) -> str:
    """Opens in a maps app or a browser. Empty if `place` has neither a position nor an address."""
    if not (destination := _format_location(place)):
        return ""
    if profile == "truck" and place.lon_lat:  # Google Maps has no mode for trucks.
        start = f"start={_format_location(origin)}&" if origin and origin.lon_lat else ""
        return f"https://osmand.net/map/?{start}finish={destination}&profile=truck"
    mode = _GOOGLE_TRAVEL_MODES.get(profile, "driving")
    return f"https://www.google.com/maps/dir/?api=1&travelmode={mode}&destination={destination}"


def build_geo_url(place: Place, profile: str) -> str:
    """Opens the driver's own app on Android. It has no travel mode, so it is empty for cyclists and walkers."""
    if profile in _GOOGLE_TRAVEL_MODES:
        return ""
    destination = _format_location(place)
    return f"geo:{destination if place.lon_lat else '0,0'}?q={destination}"


def _format_location(place: Place) -> str:
    if place.lon_lat:
        return "{1:.6f},{0:.6f}".format(*place.lon_lat)
    return quote(" ".join(place.address.split()), safe="", errors="replace")
