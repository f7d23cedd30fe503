"""Flat positions for cutting and drawing an instance. Distances never come from these."""

import numpy as np

from corc_core.arrays import Floats
from corc_core.travel.distances import EARTH_RADIUS

LANDMARKS = 64


def flat_layout(points: Floats) -> Floats:
    """An x and a y for each point of a plane or of the Earth, with the first at the origin."""
    positions = _project_around_first(points) if points.shape[1] == 3 else points
    return positions - positions[0]


def _project_around_first(points: Floats) -> Floats:
    """The azimuthal equidistant projection, with north up."""
    up = points[0] / EARTH_RADIUS
    east = np.array([-up[1], up[0], 0.0])
    east = east / np.linalg.norm(east) if np.linalg.norm(east) > 1e-9 else np.array([0.0, 1.0, 0.0])
    flat = np.column_stack((points @ east, points @ np.cross(up, east)))
    sideways = np.hypot(flat[:, 0], flat[:, 1])
    arc = EARTH_RADIUS * np.arctan2(sideways, points @ up)
    return flat * (arc / np.maximum(sideways, 1e-9))[:, None]


def points_like(matrix: Floats) -> Floats:
    """Points on a plane about as far apart as `matrix` says. Landmark scaling reads a few rows and columns only."""
    size = len(matrix)
    landmarks = np.unique(np.linspace(0, size - 1, LANDMARKS).astype(int))
    lengths = np.minimum(matrix[:, landmarks], matrix[landmarks].T).astype(np.float64)
    lengths[landmarks, np.arange(len(landmarks))] = 0
    # A leg that is closed, or huge, must not flatten everything else: take the way over another landmark.
    ceiling = 10 * np.median(lengths[np.isfinite(lengths)]) + 1
    if lengths.max() > ceiling:
        for via, onward in enumerate(lengths[landmarks]):
            lengths = np.minimum(lengths, lengths[:, via, None] + onward)
    squares = np.minimum(lengths, ceiling) ** 2
    centring = np.eye(len(landmarks)) - 1 / len(landmarks)
    values, vectors = np.linalg.eigh(-0.5 * centring @ squares[landmarks] @ centring)
    positions = np.zeros((size, 2))
    for axis, index in enumerate(np.argsort(-values)[:2]):
        if values[index] > 1e-9 * abs(values).max():
            positions[:, axis] = -0.5 * squares @ vectors[:, index] / np.sqrt(values[index])
    return positions
