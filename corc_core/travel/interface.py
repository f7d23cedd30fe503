"""The one way to ask how far and how long it is between places."""

from abc import ABC, abstractmethod

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.travel.distances import Rounding, Speed

# Where an open route ends. It is no distance from anywhere.
NOWHERE = -1


class Travel(ABC):
    """Legs between numbered places. An infinite leg means that there is no road."""

    points: Floats | None  # on a plane or, in three dimensions, on the Earth; None where only legs are known
    rounding: Rounding
    speed: Speed

    @abstractmethod
    def __len__(self) -> int:
        """The number of places."""

    @abstractmethod
    def distances(self, origins: Ints | int, destinations: Ints | int) -> Floats:
        """The legs' lengths, paired as NumPy broadcasts them."""

    @abstractmethod
    def among(self, places: Ints) -> "Travel":
        """The same travel, with place i standing for `places[i]`."""

    @property
    @abstractmethod
    def symmetric(self) -> bool:
        """Whether every leg is as long, and takes as long, in both directions."""

    @property
    @abstractmethod
    def metric(self) -> bool:
        """Whether it is known that every leg exists and that, rounding aside, no detour beats it."""

    @property
    def tabled(self) -> bool:
        """Whether the kernels need `tables`, since they cannot work legs out from `points`."""
        return True

    def durations(self, origins: Ints | int, destinations: Ints | int) -> Floats:
        """How long the legs take at a speed factor of 1."""
        return self.speed.durations(self.distances(origins, destinations))

    def tables(self) -> tuple[Floats, Floats | None]:
        """Fresh tables of all lengths and, unless `speed` gives them, all durations. For a partition's places only."""
        places = np.arange(len(self))
        return self.distances(places[:, None], places[None, :]), None
