"""Finds postcodes in an address, and compares them with those of mapped houses."""

import re
from collections import defaultdict
from enum import IntEnum
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from corc_client.inputs.addresses.gazetteer import House
from corc_client.inputs.addresses.spelling import to_ascii
from corc_core.arrays import Floats
from corc_core.travel.distances import points_on_earth

# In metres. A house with no postcode is judged by the postcodes within this distance.
NEIGHBOUR_RADIUS = 5_000
# Each alternative captures the part that names a delivery district.
_POSTCODE = re.compile(
    r"\b(?:box|postfach|bp|cs|code|pin|tel|phone|order|ref|building|gate|door|raum)\W*\d[\d /-]*"  # not a postcode
    r"|\+\d[\d ()/-]*|\b\d{3}[) .-]+\d{3}[ .-]\d{4}\b"  # a phone number
    r"|(?<![\w/])(?<!\d-)(?:"
    r"([a-z]{1,2}\d[a-z\d]?) ?\d[a-z]{2}"  # United Kingdom
    r"|([a-z]\d[a-z]) ?\d[a-z]\d"  # Canada
    r"|([a-z]\d\d) ?[a-z][a-z\d]{3}"  # Ireland
    r"|(\d\d-\d{3}|\d{3} \d\d)"  # Poland; Sweden, Czechia, Slovakia and Greece
    r")\b(?![ -]\d)"
    r"|(?<![\w/])(?<!\d-)(\d{4,6})(?:-\d{3,4}|[a-z]{2}|\d{3})?\b(?![ /-]\d{3})"
)


class Agreement(IntEnum):
    CONTRADICTS = 0
    SAME_AREA = 1
    UNKNOWN = 2
    AGREES = 3


class Postcode(NamedTuple):
    """`district` omits any suffix, such as that of a ZIP+4."""

    text: str
    district: str

    @property
    def area(self) -> str:
        """The prefix that neighbouring districts share."""
        if self.district.isdecimal():
            return self.district[: 2 if len(self.district) == 4 else 3]
        return re.split(r"\d", self.district)[0]


def find_postcodes(text: str) -> list[Postcode]:
    """Everything in `text` that has the form of a postcode, which a house number may have too."""
    matches = _POSTCODE.finditer(to_ascii(text))
    return [Postcode(match[0], re.sub("[ -]", "", match[match.lastindex])) for match in matches if match.lastindex]


@cache
def _parse_mapped(postcode: str) -> list[Postcode]:
    return find_postcodes(postcode)


class PostcodeIndex:
    def __init__(self, houses: list[House]) -> None:
        self._houses = houses

    def compare(self, stated: tuple[Postcode, ...], mapped: str, point: Floats) -> Agreement:
        """How the `stated` postcodes agree with a house's `mapped` one, or else with those around `point`."""
        # A spreadsheet drops the leading zero of 01103.
        padded = (each._replace(district=f"0{each.district}") for each in stated if len(each.district) == 4)
        stated = (*stated, *padded)
        if own := _parse_mapped(mapped):
            if {each.district for each in stated} & {each.district for each in own}:
                return Agreement.AGREES
            is_same_area = {each.area for each in stated} & {each.area for each in own}
            return Agreement.SAME_AREA if is_same_area else Agreement.CONTRADICTS
        is_possible = not self._is_near("", point) or any(self._is_near(each.area[:2], point) for each in stated)
        return Agreement.UNKNOWN if is_possible else Agreement.CONTRADICTS

    def _is_near(self, prefix: str, point: Floats) -> bool:
        return prefix in self._trees and self._trees[prefix].query(point)[0] <= NEIGHBOUR_RADIUS

    @cached_property
    def _trees(self) -> dict[str, cKDTree]:
        """The houses by the first two characters of their postcode's area, and all of them under the empty key."""
        positions = defaultdict[str, list[tuple[float, float]]](list)
        for house in self._houses:
            for postcode in _parse_mapped(house.postcode):
                for prefix in ("", postcode.area[:2]):
                    positions[prefix].append((house.lon, house.lat))
        return {prefix: cKDTree(points_on_earth(np.array(lon_lat))) for prefix, lon_lat in positions.items()}
