"""The bounded knapsack problem, for every capacity at once."""

import numpy as np

from corc_core.arrays import Floats, Ints


class Knapsack:
    """`best[c]` is the most value that fits in a capacity of c."""

    def __init__(self, values: Floats, weights: Ints, counts: Ints, capacity: int) -> None:
        self.best = np.zeros(capacity + 1)
        self._kinds = len(values)
        self._steps: list[tuple[int, int, int, np.ndarray]] = []
        for item in np.flatnonzero((values > 0) & (weights <= capacity)).tolist():
            weight, value = int(weights[item]), float(values[item])
            left, bundle = int(min(counts[item], capacity // weight) if weight else counts[item]), 1
            while left:  # Bundles of 1, 2, 4... make up any count.
                bundle = min(bundle, left)
                size = bundle * weight
                taken = self.best[: capacity + 1 - size] + bundle * value
                better = taken > self.best[size:]
                np.maximum(self.best[size:], taken, out=self.best[size:])
                self._steps.append((item, bundle, size, better))
                left, bundle = left - bundle, 2 * bundle

    def contents(self, capacity: int) -> Ints:
        """How many of each item give `best[capacity]`."""
        counts = np.zeros(self._kinds, np.int64)
        for item, bundle, size, better in reversed(self._steps):
            if capacity >= size and better[capacity - size]:
                counts[item] += bundle
                capacity -= size
        return counts
