import tempfile
from pathlib import Path

import numpy as np
import pytest

from corc_core.travel.roads.maps.preparation import prepare_arrays
from corc_core.travel.roads.network import RoadNetwork
from scripts.roads.invented_maps import Sketch, lon_lat_of

SW, SE, NE, NW = (0, 0), (1000, 0), (1000, 1000), (0, 1000)


def square(**south):
    """A block with sides of a kilometre. Returns the ids of its south, east, north and west sides too."""
    sketch = Sketch()
    sides = [sketch.way(SW, (500, 0), SE, **south), sketch.way(SE, NE), sketch.way(NE, NW), sketch.way(NW, SW)]
    return sketch, sides


def leg(network, origin, destination):
    spots = network.locate(lon_lat_of([origin, destination]), 500)
    return tuple(float(values[0]) for values in network.pairs(spots, np.array([0]), np.array([1])))


def metres(network, origin, destination):
    return pytest.approx(leg(network, origin, destination)[0], abs=2)


def prepared(path, parent):
    folder = Path(tempfile.mkdtemp(dir=parent))
    for name, array in prepare_arrays(path, path.name, lambda _: None):
        np.save(folder / name, array)
    return RoadNetwork(folder)
