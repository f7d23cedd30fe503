"""Matrices take half the memory where single precision loses nothing."""

import numpy as np

from corc_core.arrays import Floats
from corc_core.travel.matrix import fits_single


def widened_for(store: Floats, values: Floats) -> Floats:
    """`store`, or a copy in double precision if it could not hold `values` exactly."""
    return store if store.dtype == np.float64 or fits_single(values) else store.astype(np.float64)
