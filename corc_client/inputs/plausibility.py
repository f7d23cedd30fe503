"""Warnings of positions that are valid but are probably mistakes."""

import numpy as np

from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.files.stops import Stops
from corc_core.arrays import Floats, Ints
from corc_core.travel.distances import points_on_earth

# A stop is far when it is this many times further from the middle than the stops before it.
_FAR_RATIO = 10
_NEVER_FAR_METRES = 50_000
# Generous boxes round the inhabited land: south, north, west, east.
_INHABITED = (
    (35, 72, -11, 60),  # Europe
    (63, 67, -25, -13),  # Iceland
    (12, 38, -18, 60),  # North Africa and the Middle East
    (4, 12, -17, 48),  # West Africa to the Horn
    (-35, 4, 8, 43),  # Central and southern Africa
    (-26, -11, 43, 58),  # Madagascar and the Mascarenes
    (23, 62, 60, 146),  # Central and East Asia
    (5, 23, 68, 127),  # South and South-East Asia
    (-11, 5, 95, 155),  # Indonesia and New Guinea
    (-48, -11, 112, 179),  # Australia and New Zealand
    (24, 62, -130, -52),  # North America
    (7, 24, -110, -59),  # Central America and the Caribbean
    (-23, 12, -82, -34),  # Northern South America
    (-55, -23, -76, -43),  # Southern South America
)


def warn_of_odd_positions(source: Source, stops: Stops) -> None:
    if stops.coordinates is None:
        return
    coordinates = stops.coordinates
    considered: Ints = np.arange(len(coordinates))
    if stops.geographic:
        at_zero = ~coordinates.any(axis=1)
        _warn(source, stops, considered[at_zero], "at (0, 0), where a failed address look-up often lands")
        considered = considered[~at_zero]
        if len(considered):
            _warn_if_swapped(source, coordinates[considered])
    elif _look_like_degrees(coordinates):
        source.warn(
            "x and y look like degrees; for metres on the globe, pass `columns lon=HEADER` `columns lat=HEADER`"
        )
    if len(considered) >= 4:
        _warn_of_far_stops(source, stops, coordinates, considered)


def _warn_if_swapped(source: Source, lon_lat: Floats) -> None:
    lon, lat = np.median(lon_lat, axis=0).tolist()
    if not _is_inhabited(lat, lon) and _is_inhabited(lon, lat):
        source.warn(
            f"latitude and longitude look swapped: the stops lie round latitude {lat:.1f}, longitude {lon:.1f}, "
            "far from inhabited land; if so, pass `columns lat=HEADER` `columns lon=HEADER`"
        )


def _is_inhabited(lat: float, lon: float) -> bool:
    return any(south <= lat <= north and west <= lon <= east for south, north, west, east in _INHABITED)


def _look_like_degrees(xy: Floats) -> bool:
    """A small patch, well away from the origin, within the range of degrees."""
    sizes = np.abs(xy).max(axis=0)
    return bool(0 < np.ptp(xy, axis=0).max() < 1 and 10 < sizes.max() <= 180 and sizes.min() <= 90)


def _warn_of_far_stops(source: Source, stops: Stops, coordinates: Floats, considered: Ints) -> None:
    points = points_on_earth(coordinates[considered]) if stops.geographic else coordinates[considered]
    middle = np.median(points, axis=0)
    radii = np.linalg.norm(points - middle, axis=1)
    # A group of more than a few is another town, not a slip of the keyboard.
    few = max(1, min(len(radii) // 5, 5), len(radii) // 100)
    outermost = np.sort(radii)[-few - 1 :]
    floor = _NEVER_FAR_METRES if stops.geographic else 0
    gaps = (outermost[1:] > np.maximum(_FAR_RATIO * outermost[:-1], floor)) & (outermost[:-1] > 0)
    if not gaps.any():
        return
    reach = outermost[gaps.argmax()]
    far = considered[radii > reach]
    swapped = coordinates[far[:1], ::-1]
    is_swapped = np.linalg.norm((points_on_earth(swapped) if stops.geographic else swapped) - middle) <= 2 * reach
    _warn(source, stops, far, "far from all the others" + ("; its coordinates look swapped" if is_swapped else ""))


def _warn(source: Source, stops: Stops, places: Ints, problem: str) -> None:
    if len(places):
        first = int(places[0])
        subject = f"and {len(places) - 1:,} more are" if len(places) > 1 else "is"
        source.warn(f"the stop {shown(stops.ids[first])} {subject} {problem}", stops.line_of(first))
