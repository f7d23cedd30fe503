"""Travel in straight lines, on a plane or over the Earth."""

from dataclasses import dataclass, field, replace

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.travel.distances import EARTH_RADIUS, Rounding, Speed
from corc_core.travel.interface import Travel

# Of any leg on a map. It allows places up to 400 km from their middle.
MOST_STRETCH = 1e-3


@dataclass(frozen=True, eq=False)
class StraightTravel(Travel):
    """Points with two coordinates lie on a plane, and those with three on the Earth."""

    points: Floats
    rounding: Rounding = Rounding.NONE
    speed: Speed = field(default_factory=Speed)

    def __len__(self) -> int:
        return len(self.points)

    @property
    def on_sphere(self) -> bool:
        return self.points.shape[1] == 3

    @property
    def symmetric(self) -> bool:
        return True

    @property
    def metric(self) -> bool:
        return True

    @property
    def tabled(self) -> bool:
        return False

    def distances(self, origins: Ints | int, destinations: Ints | int) -> Floats:
        steps = self.points.take(origins, axis=0) - self.points.take(destinations, axis=0)
        lengths = np.sqrt(sum(steps[..., axis] ** 2 for axis in range(steps.shape[-1])))
        if self.on_sphere:
            lengths = 2 * EARTH_RADIUS * np.arcsin(np.minimum(lengths / (2 * EARTH_RADIUS), 1))
        return self.rounding.apply(lengths)

    def among(self, places: Ints) -> "StraightTravel":
        return replace(self, points=self.points.take(places, axis=0))

    def on_a_map(self) -> "StraightTravel":
        """The same places in a stereographic projection, if they are on the Earth and it hardly stretches them."""
        if not self.on_sphere or not (middle := self.points.mean(axis=0)).any():
            return self
        up = middle / np.linalg.norm(middle)
        heights = self.points @ up
        if (1 + MOST_STRETCH) * (EARTH_RADIUS + heights.min()) < 2 * EARTH_RADIUS:
            return self
        across = np.linalg.svd(up[None])[2][1:]
        return replace(self, points=self.points @ across.T * (2 * EARTH_RADIUS / (EARTH_RADIUS + heights))[:, None])
