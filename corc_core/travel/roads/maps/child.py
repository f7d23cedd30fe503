"""The process that prepares a map. Each line that it prints is progress, or an error after ERROR_MARK."""

import json
import sys
from pathlib import Path

import numpy as np

from corc_core.errors import InputError
from corc_core.runtime.compile_cache import compile_once
from corc_core.runtime.process import follow_parent
from corc_core.travel.roads.maps.preparation import prepare_arrays
from corc_core.travel.roads.maps.profile import profile_of
from corc_core.travel.roads.network import RoadNetwork
from corc_core.travel.roads.store import ERROR_MARK, SEARCHES
from corc_core.travel.roads.vehicle import RoadVehicle


def main() -> None:
    """Arguments: the folder, the map's name and, unless it is prepared already, its file and the vehicle."""
    follow_parent()
    folder, name = Path(sys.argv[1]), sys.argv[2]
    if sys.argv[3:]:
        _prepare(Path(sys.argv[3]), name, folder, RoadVehicle(*json.loads(sys.argv[4])))
    _say("trying the searches")  # This compiles them now, and not on a job's time.
    compile_once(SEARCHES, lambda: _try_searches(RoadNetwork(folder)))


def _prepare(path: Path, name: str, folder: Path, vehicle: RoadVehicle) -> None:
    try:
        for array_name, array in prepare_arrays(path, name, _say, profile_of(vehicle)):
            np.save(folder / array_name, array)
    except InputError as error:
        _say(ERROR_MARK + str(error))
        sys.exit(2)


def _try_searches(network: RoadNetwork) -> None:
    spots = network.locate(network.arrays["shape"][:2], 1.0)
    network.pairs(spots, np.array([0]), np.array([1]))
    network.table(spots, spots)
    network.follow(spots)


def _say(line: str) -> None:
    print(" ".join(line.split()), flush=True)
