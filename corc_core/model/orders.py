"""An order is what is served or left out. Whatever drops, trades or bundles stops asks here which go together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corc_core.arrays import Bools, Ints
from corc_core.model.routes import Routes


@dataclass(frozen=True, eq=False)
class Orders:
    """`numbers` gives each row of a problem the number of its order."""

    numbers: Ints

    @classmethod
    def of_single_stops(cls, rows: int) -> "Orders":
        return cls(np.arange(rows, dtype=np.int32))

    @cached_property
    def sizes(self) -> Ints:
        """For each row, how many stops its order has."""
        return np.bincount(self.numbers).astype(np.int32)[self.numbers]

    def together(self, stops: Ints, values: np.ndarray) -> np.ndarray:
        """`values`, one for each of `stops`, with every stop of an order given the largest of them.

        A mask so grows to whole orders, and labels such as partitions never divide one.
        """
        shared, values = np.flatnonzero(self.sizes[stops] > 1), values.copy()
        shared = shared[np.lexsort((values[shared], self.numbers[stops[shared]]))]
        orders = self.numbers[stops[shared]]
        values[shared] = values[shared[np.searchsorted(orders, orders, side="right") - 1]]
        return values

    def drop(self, routes: Routes, dropped: Bools) -> Routes:
        """The routes without the order of any stop that is marked in `dropped`."""
        return routes.keeping_stops(~self.together(routes.stops, dropped))

    def are_split(self, routes: Routes) -> Bools:
        """For each stop of the routes, whether its route lacks another stop of its order."""
        shared, split = self.sizes[routes.stops] > 1, np.zeros(len(routes.stops), np.bool_)
        keys = routes.each_stop(np.arange(len(routes)))[shared] * len(self.numbers) + self.numbers[routes.stops[shared]]
        _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
        split[shared] = counts[inverse] < self.sizes[routes.stops[shared]]
        return split
