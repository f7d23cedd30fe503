"""Which town a position lies in. Extracts cut boundaries open, so the addresses and settlements around it say."""

from collections import defaultdict
from enum import IntEnum

import numpy as np
from scipy.spatial import cKDTree

from corc_client.inputs.addresses.exonyms import EXONYMS
from corc_client.inputs.addresses.gazetteer import Gazetteer
from corc_client.inputs.addresses.postcodes import PostcodeIndex
from corc_client.inputs.addresses.regions import RegionIndex
from corc_client.inputs.addresses.spelling import key_of_town, split_bilingual_name
from corc_core.arrays import Bools, Floats, Ints
from corc_core.travel.distances import points_on_earth

# How many metres from its centre a settlement's name may still be used.
_REACH = {"city": 15_000, "town": 5_000, "village": 2_500, "borough": 4_000, "suburb": 2_500}
_OTHER_REACH, _POSTCODE_REACH = 1_000, 1_000
_MUNICIPALITIES = ("city", "town", "village")


class Fit(IntEnum):
    """How well a position suits a town's name."""

    NOT = 0
    NEARBY = 1  # within the town's reach, and in no other
    INSIDE = 2


def _get_alias_keys(name: str) -> set[str]:
    keys = set(map(key_of_town, split_bilingual_name(name)))
    return keys.union(*(EXONYMS.get(key, ()) for key in keys))


class Towns:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self.regions = set(map(key_of_town, set(gazetteer.regions)))
        self.boundaries = set(map(key_of_town, set(gazetteer.boundaries))) - self.regions
        self.postcode_index, self.region_index = PostcodeIndex(gazetteer.houses), RegionIndex(gazetteer)
        self._centres = defaultdict[str, list[tuple[Floats, float]]](list)
        self._aliases = defaultdict[str, set[str]](set)
        self._postcodes = defaultdict[str, list[tuple[float, float]]](list)
        self._municipalities, signs = set[str](), list[tuple[str, float, float]]()
        for place in gazetteer.settlements:
            centre, own = points_on_earth(np.array([[place.lon, place.lat]]))[0], key_of_town(place.names[0])
            for key in {key for name in place.names for key in _get_alias_keys(name)}:
                self._aliases[key].add(own)
                self._centres[key].append((centre, _REACH.get(place.kind, _OTHER_REACH)))
            if place.kind in _MUNICIPALITIES:
                self._municipalities.add(own)
                signs.append((place.names[0], place.lon, place.lat))
        for name in {name for house in gazetteer.houses for name in (house.town, house.district) if name}:
            for key in _get_alias_keys(name):
                self._aliases[key].add(key_of_town(name))
        for house in gazetteer.houses:
            signs += [(house.town, house.lon, house.lat)] * bool(house.town)
            if house.postcode:
                for key in {key_of_town(house.postcode), key_of_town(house.postcode.replace("-", " ").split(" ")[0])}:
                    self._postcodes[key].append((house.lon, house.lat))
        self._postcode_areas = {key[:2] for key in self._postcodes}
        self._signs = [name for name, *_ in signs]
        self._tree = cKDTree(points_on_earth(np.array([at for _, *at in signs]))) if signs else None

    def __bool__(self) -> bool:
        return bool(self._aliases)

    def __contains__(self, key: str) -> bool:
        return key in self._aliases

    @property
    def keys(self) -> list[str]:
        return list(self._aliases)

    def get_own_keys(self, key: str) -> frozenset[str]:
        """The usual names of the towns for which `key` is a name."""
        return frozenset(self._aliases[key])

    def has_postcode(self, key: str) -> bool:
        return key in self._postcodes

    def is_foreign_postcode(self, key: str) -> bool:
        return bool(self._postcode_areas) and key[:2] not in self._postcode_areas

    def around(self, points: Floats) -> list[str]:
        """The town of the nearest address that names one."""
        return [self._signs[sign] for sign in self._tree.query(points)[1]] if self._tree else [""] * len(points)

    def fit(self, key: str, points: Floats, towns: list[str], districts: list[str]) -> Ints:
        """The `Fit` of each point, whose own town and district are given."""
        own = [key_of_town(town) for town in towns]
        names = self._aliases[key]
        inside = [a in names or key_of_town(b) in names for a, b in zip(own, districts, strict=True)]
        nearby = np.zeros(len(points), bool)
        for centre, reach in self._centres.get(key, ()):
            nearby |= np.linalg.norm(points - centre, axis=1) <= reach
        if names & self._municipalities:
            nearby &= [town not in self._municipalities for town in own]
        return np.where(inside, Fit.INSIDE, nearby * Fit.NEARBY)

    def near_postcode(self, key: str, points: Floats) -> Bools:
        return cKDTree(points_on_earth(np.array(self._postcodes[key]))).query(points)[0] <= _POSTCODE_REACH
