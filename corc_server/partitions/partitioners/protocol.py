"""What a partitioner is given, and what it answers."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from corc_core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Territory:
    """The things to share out: a route counts as one, and so does a customer who has none."""

    positions: Floats  # with the depot at the origin
    demands: Ints
    sizes: Floats  # how many customers each stands for


class Partitioner(Protocol):
    def __call__(self, territory: Territory, count: int, generator: np.random.Generator) -> Ints:
        """A partition from 0 to `count` - 1 for each thing. Partitions may stay empty."""
