"""What a source of road legs must answer, and the one rule for placing a stop on a road."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from corc_core.arrays import Bools, Floats, Ints

Positions = NDArray[np.complex128]

DEFAULT_SNAP_LIMIT = 500.0
# Beyond this share of the snap limit, the walk from the road is worth a warning.
FAR_SHARE = 0.3
ON_THE_STREET_METRES = 30.0


class Spots(NamedTuple):
    """Where places meet the road."""

    lon_lat: Floats  # of the places themselves
    gap: Floats  # metres to the road; infinite beyond the snap limit
    street: Ints  # negative where no leg can start or end
    share: Floats  # of the way along that street

    def take(self, which: Ints | Bools | slice) -> "Spots":
        """Some of them."""
        return Spots(self.lon_lat[which], self.gap[which], self.street[which], self.share[which])

    def put(self, which: Ints, others: "Spots") -> None:
        """Replace some of them."""
        for values, new in zip(self, others, strict=True):
            values[which] = new


class Lines(NamedTuple):
    """Lines laid end to end: line i is `lon_lat[first[i]:first[i + 1]]`."""

    first: Ints
    lon_lat: Floats


class Router(Protocol):
    """Legs are whole metres and whole seconds along the fastest way, and infinite where there is none."""

    def locate(self, lon_lat: Floats, limit: float) -> Spots:
        """Put places on the road."""

    def pairs(self, spots: Spots, origins: Ints, destinations: Ints) -> tuple[Floats, Floats]:
        """The metres and seconds from each origin to its destination."""

    def table(self, origins: Spots, destinations: Spots) -> tuple[Floats, Floats]:
        """The metres and seconds from every origin to every destination."""

    def among(self, spots: Spots) -> tuple[Floats, Floats]:
        """The table of a partition, much of which may have been asked for before."""

    def follow(self, spots: Spots) -> Lines:
        """The streets from each spot to the next; an empty line where there is no way."""


def is_far(gap: Floats, limit: float) -> Bools:
    """Whether places are a long walk from the road."""
    return gap > FAR_SHARE * limit


def is_stranded(to_connected: Floats, to_cut_off: Floats, limit: float) -> Bools:
    """Whether places far from the connected network belong to a cut-off street instead, such as an island's."""
    is_on_it = (to_cut_off <= ON_THE_STREET_METRES) & (to_cut_off < to_connected)
    return np.where(to_connected <= limit, is_on_it, to_cut_off <= limit)


def positions(lon_lat: Floats) -> Positions:
    """Each position as one number, by which it can be sorted and looked up."""
    return lon_lat[:, 0] + 1j * lon_lat[:, 1]
