"""Living with the seam at the 180th meridian."""

from collections.abc import Sequence

import numpy as np

from corc_core.arrays import Floats

Position = tuple[float, float]


def wrapped(longitudes: Floats) -> Floats:
    """From −180 to 180. Instances may also count from 0 to 360."""
    return np.where(longitudes > 180, np.round(longitudes - 360, 12), longitudes)


def western_edge(longitudes: Floats) -> float:
    """Where the narrowest band that holds all the wrapped `longitudes` begins."""
    ordered = np.sort(longitudes)
    gaps_to_the_west = np.diff(ordered, prepend=ordered[-1] - 360)
    return float(ordered[gaps_to_the_west.argmax()])


def cut_at_antimeridian(line: Sequence[Position]) -> list[list[Position]]:
    """The line in parts, of which none crosses the meridian. Each leg goes the shorter way round."""
    parts = [[line[0]]]
    for lon, lat in line[1:]:
        last_lon, last_lat = parts[-1][-1]
        if abs(lon - last_lon) <= 180:
            parts[-1].append((lon, lat))
        elif abs(lon) == 180:
            parts[-1].append((-lon, lat))
        else:
            edge = 180 if last_lon > 0 else -180
            share = (edge - last_lon) / (lon + 2 * edge - last_lon)
            crossing = round(last_lat + share * (lat - last_lat), 9)
            if last_lon != edge:
                parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing), (lon, lat)])
    return [part for part in parts if len(part) > 1]
