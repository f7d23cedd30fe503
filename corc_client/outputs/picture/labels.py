"""Puts each stop's label where it covers no stop, and no other label or its line."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from corc_core.arrays import Floats

Point = tuple[float, float]

# In order of preference: above, below, right, left, and then the corners.
SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
# In typographic points. A label beyond the first gap has a line to its stop.
GAPS, MARGIN, MARKER_RADIUS = (6.0, 16.0, 28.0, 42.0), 1.5, 4.0
CENTRED: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "center"}
BACKING = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.75}
LEADER = {"arrowstyle": "-", "linewidth": 0.5, "color": "#8a94a3", "shrinkA": 0, "shrinkB": 3}


def place_labels(axes: Axes, labels: dict[Point, str], markers: Floats, **text_style: Any) -> int:
    """Returns how many labels found no room, and were left off."""
    to_points = 72 / axes.figure.dpi
    frame = Bbox(axes.bbox.get_points() * to_points)
    dots = [Bbox([centre, centre]).padded(MARKER_RADIUS) for centre in axes.transData.transform(markers) * to_points]
    boxes: list[Bbox] = []
    leaders: list[Path] = []

    def is_free(box: Bbox, leader: Path) -> bool:
        if frame.count_contains(box.get_points()) < 2 or box.count_overlaps(dots + boxes):
            return False
        return not (any(map(leader.intersects_bbox, boxes)) or any(line.intersects_bbox(box) for line in leaders))

    for point, text in labels.items():
        anchor = axes.transData.transform(point) * to_points
        half = _size(axes, text, text_style) * to_points / 2
        for gap, offset in _offsets(half):
            centre = anchor + offset
            box, leader = Bbox([centre - half, centre + half]).padded(MARGIN), Path([anchor, centre])
            if is_free(box, leader):
                boxes.append(box)
                leaders.append(leader)
                line = LEADER if gap > GAPS[0] else None
                axes.annotate(text, point, tuple(offset), arrowprops=line, bbox=BACKING, **CENTRED, **text_style)
                break
    return len(labels) - len(boxes)


def _size(axes: Axes, text: str, text_style: dict[str, Any]) -> Floats:
    """In pixels."""
    trial = axes.text(0, 0, text, **text_style)
    size = np.array(trial.get_window_extent().size)
    trial.remove()
    return size


def _offsets(half: Floats) -> Iterator[tuple[float, Floats]]:
    """From a stop to its label's centre."""
    return ((gap, np.array(side) * (half + gap / np.hypot(*side))) for gap in GAPS for side in SIDES)
