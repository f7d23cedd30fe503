"""Part of a large matrix, with no copy made."""

from collections.abc import Iterator

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.travel.interface import Travel
from corc_core.travel.matrix import MatrixTravel

# So many entries are cut in about a millisecond.
ENTRIES_AT_ONCE = 1 << 17


class MatrixView(Travel):
    """`whole.among(places)`, for a server: it looks up a few legs, and sends the rest on a few rows at a time."""

    def __init__(self, whole: MatrixTravel, places: Ints) -> None:
        self.whole, self.places = whole, places
        self.points, self.rounding, self.speed = None, whole.rounding, whole.speed

    def __len__(self) -> int:
        return len(self.places)

    @property
    def symmetric(self) -> bool:
        return self.whole.symmetric

    @property
    def metric(self) -> bool:
        return False

    def distances(self, origins: Ints | int, destinations: Ints | int) -> Floats:
        return self.whole.distances(self.places[origins], self.places[destinations])

    def durations(self, origins: Ints | int, destinations: Ints | int) -> Floats:
        return self.whole.durations(self.places[origins], self.places[destinations])

    def among(self, places: Ints) -> MatrixTravel:
        return self.whole.among(self.places[places])

    def tables(self) -> tuple[Floats, Floats | None]:
        return self.whole.among(self.places).tables()

    def blocks(self, table: Floats) -> Iterator[Floats]:
        """This part of one of the whole's tables, from its first rows to its last."""
        step, places = max(ENTRIES_AT_ONCE // len(self), 1), self.places.astype(np.intp)
        for start in range(0, len(self), step):
            yield np.array([table[place][places] for place in places[start : start + step].tolist()])


def viewed_among(travel: Travel, places: Ints) -> Travel:
    """As `travel.among(places)`, but a large matrix is not cut."""
    if isinstance(travel, MatrixTravel) and len(places) ** 2 > ENTRIES_AT_ONCE:
        return MatrixView(travel, places)
    return travel.among(places)
