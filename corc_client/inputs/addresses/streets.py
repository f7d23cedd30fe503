"""Where a house number lies among the streets of one name."""

from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from corc_client.inputs.addresses.gazetteer import House, LonLat, Street
from corc_client.inputs.addresses.postcodes import Agreement, Postcode
from corc_client.inputs.addresses.regions import Codes
from corc_client.inputs.addresses.spelling import house_number, key_of_town, numbers_in
from corc_client.inputs.addresses.towns import Fit, Towns
from corc_core.arrays import Bools, Floats, Ints
from corc_core.travel.distances import points_on_earth

# All in metres. Pieces with one name are one street if no gap between them is wider than this.
WIDEST_GAP = 400
# Two houses with one number are the same house within this distance.
SAME_HOUSE = 150
LONGEST_INTERPOLATION = 300
# The middle of a longer street is no position.
LONGEST_STREET = 1_500
POINT_EVERY = 50
_NO_HOUSE = House("", "", "", "", "", 0.0, 0.0)


class Match(StrEnum):
    EXACT = auto()
    CORRECTED = auto()
    INTERPOLATED = auto()
    STREET = auto()
    AMBIGUOUS = auto()
    NONE = auto()


class Found(NamedTuple):
    """`kerb` is the nearest point of the street that the address names."""

    match: Match
    address: str = ""
    lon_lat: LonLat | None = None
    kerb: LonLat | None = None


@dataclass(frozen=True)
class Area:
    """What an address says besides its street and number, as keys."""

    towns: tuple[str, ...] = ()
    postcode: str = ""  # one that the map has
    stated_postcodes: tuple[Postcode, ...] = ()
    regions: tuple[Codes, ...] = ()
    is_boundary_only: bool = False  # it names a boundary that no house has as its town, and nothing more precise


class NamedStreets:
    """The houses first, then points along the ways."""

    def __init__(self, name: str, houses: list[House], ways: list[Street], towns: Towns, highest: int) -> None:
        """`highest` is the highest number that a street with none mapped may plausibly have."""
        self._name, self._houses, self._towns, self._highest = name, houses, towns, highest
        lines = [np.array(way.line) for way in ways]
        self._segments = np.concatenate([np.empty((0, 2, 2)), *(np.stack((a[:-1], a[1:]), axis=1) for a in lines)])
        self._lon_lat = np.concatenate([np.reshape([(h.lon, h.lat) for h in houses], (-1, 2)), *map(_dotted, lines)])
        self._points = points_on_earth(self._lon_lat)
        blanks = [""] * (len(self._points) - len(houses))
        stated = [house.town for house in houses] + blanks
        self._town = [own or near for own, near in zip(stated, towns.around(self._points), strict=True)]
        self._district = [house.district for house in houses] + blanks
        self._postcode = np.array([key_of_town(house.postcode) for house in houses] + blanks)
        self._by_number, self._number = defaultdict[str, list[int]](list), np.full(len(self._points), -1)
        for row, house in enumerate(houses):
            for number in numbers_in(house.number):
                self._by_number[number].append(row)
                self._number[row] = house_number(number) or self._number[row]
        cells, cell = np.unique(self._points // POINT_EVERY, axis=0, return_inverse=True)
        tree = cKDTree(cells * POINT_EVERY)
        gaps = tree.sparse_distance_matrix(tree, WIDEST_GAP, output_type="coo_matrix")
        self._piece = connected_components(gaps, directed=False)[1][cell.ravel()]
        self._fits: dict[Area, tuple[Bools, Ints]] = {}

    def find(self, numbers: list[str], area: Area) -> Found:
        """`numbers` are the readings of the house number, the likeliest first."""
        if area not in self._fits:
            self._fits[area] = self._fit(area)
        possible, rank = self._fits[area]
        if not possible.any():
            return Found(Match.NONE)
        for number in (*numbers, *(f"~{each}" for each in numbers)):
            if houses := [row for row in self._by_number.get(number, ()) if possible[row]]:
                return self._house(np.array(houses), rank, area)
        rows = np.flatnonzero(possible & (rank >= min(rank[possible].max(), 1)))
        wanted = house_number(numbers[-1]) if numbers else None
        known = self._number[rows].max()
        if wanted and wanted > (max(2 * known, known + 100) if known > 0 else self._highest):
            return Found(Match.NONE)
        pieces = [np.flatnonzero(possible & (self._piece == piece)) for piece in np.unique(self._piece[rows])]
        # A river or a railway may cut a town's street in two.
        is_one_street = len(pieces) == 1 or len({self._town[row] for row in rows.tolist()}) == 1
        between = [found for own in pieces if wanted and is_one_street and (found := self._between(own, wanted))]
        if len(between) == 1:
            return between[0]
        return self._ambiguous(rows) if pieces[1:] else self._street(pieces[0])

    def _fit(self, area: Area) -> tuple[Bools, Ints]:
        """Which points may be meant, and how many parts of the address speak for each."""
        possible, rank = np.ones(len(self._points), bool), np.zeros(len(self._points), np.int64)
        if area.stated_postcodes or area.regions or area.is_boundary_only:
            agreement = self._compare_area(area)
            possible &= agreement != Agreement.CONTRADICTS
            rank += agreement == Agreement.AGREES
        for number, town in enumerate(area.towns):
            fit = self._towns.fit(town, self._points, self._town, self._district)
            # The last is the town itself. A district before it may be named more loosely than it is mapped.
            if number == 0 or (possible & (fit > Fit.NOT)).any():
                possible &= fit > Fit.NOT
            rank += fit == Fit.INSIDE
        if area.postcode:
            near = self._towns.near_postcode(area.postcode, self._points)
            possible &= near if (possible & near).any() or not area.towns else True
            rank += np.char.startswith(self._postcode, area.postcode)
        return possible, rank

    def _compare_area(self, area: Area) -> Ints:
        """The `Agreement` of each point. A point on a way is contradicted if the nearest house of its street is."""
        agreement = np.array([self._compare_point(area, row) for row in range(len(self._points))])
        if count := len(self._houses):
            nearest = cKDTree(self._points[:count]).query(self._points[count:])[1]
            is_contradicted = agreement[nearest] == Agreement.CONTRADICTS
            agreement[count:][is_contradicted & (self._piece[nearest] == self._piece[count:])] = Agreement.CONTRADICTS
        return agreement

    def _compare_point(self, area: Area, row: int) -> Agreement:
        house, point = self._houses[row] if row < len(self._houses) else _NO_HOUSE, self._points[row]
        if area.is_boundary_only and house.town:
            return Agreement.CONTRADICTS
        if area.regions and self._towns.region_index.contradicts(area.regions, house.state, house.country, point):
            return Agreement.CONTRADICTS
        if not area.stated_postcodes:
            return Agreement.UNKNOWN
        return self._towns.postcode_index.compare(area.stated_postcodes, house.postcode, point)

    def _house(self, rows: Ints, rank: Ints, area: Area) -> Found:
        mapped = np.array([not self._houses[row].is_interpolated for row in rows])
        if len(rows) > 1:
            rows = rows[mapped] if mapped.any() and self._spread(rows) <= SAME_HOUSE else rows
            rows = rows[rank[rows] == rank[rows].max()]
            if self._spread(rows) > SAME_HOUSE:
                return self._ambiguous(rows)
        house = self._houses[row := self._middle(rows)]
        match = Match.INTERPOLATED if house.is_interpolated else Match.EXACT
        if match == Match.EXACT and self._compare_point(area, row) == Agreement.SAME_AREA:
            return self._found(Match.CORRECTED, f"{house.number}, {house.postcode}", row, self._lon_lat[row])
        return self._found(match, house.number, row, self._lon_lat[row])

    def _between(self, rows: Ints, wanted: int) -> Found | None:
        """From the mapped numbers on either side of it, if they are close. Most streets have odd and even apart."""
        numbers = self._number[rows]
        for side in (numbers % 2 == wanted % 2, True):
            lower, higher = rows[side & (numbers > 0) & (numbers <= wanted)], rows[side & (numbers >= wanted)]
            if len(lower) and len(higher):
                ends = np.array([lower[self._number[lower].argmax()], higher[self._number[higher].argmin()]])
                if self._spread(ends) <= LONGEST_INTERPOLATION:
                    (low, high), (start, end) = self._number[ends], self._lon_lat[ends]
                    at = start + (end - start) * (wanted - low) / max(high - low, 1)
                    return self._found(Match.INTERPOLATED, str(wanted), ends[0], at)
        return None

    def _street(self, rows: Ints) -> Found:
        if self._spread(rows) > LONGEST_STREET:
            return Found(
                Match.AMBIGUOUS, f"somewhere along {self._name}, which is {self._spread(rows) / 1000:.1f} km long"
            )
        on_ways = rows[rows >= len(self._houses)]
        row = self._middle(on_ways if len(on_ways) else rows)
        return self._found(Match.STREET, "", row, self._lon_lat[row])

    def _ambiguous(self, rows: Ints) -> Found:
        towns = sorted({self._town[row] for row in rows.tolist()} - {""})
        return Found(
            Match.AMBIGUOUS, f"{self._name} in {' or '.join(towns[:4])}" if towns[1:] else f"more than one {self._name}"
        )

    def _found(self, match: Match, number: str, row: int, at: Floats) -> Found:
        address = ", ".join(filter(None, (f"{self._name} {number}".strip(), self._town[row])))
        return Found(match, address, (float(at[0]), float(at[1])), self._kerb(at))

    def _kerb(self, at: Floats) -> LonLat | None:
        if not len(self._segments):
            return None
        flat = (self._segments - at) * (np.cos(np.radians(at[1])), 1)
        steps = flat[:, 1] - flat[:, 0]
        shares = np.clip(-(flat[:, 0] * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-30), 0, 1)
        best = ((flat[:, 0] + shares[:, None] * steps) ** 2).sum(axis=1).argmin()
        start, end = self._segments[best]
        lon, lat = (start + shares[best] * (end - start)).tolist()
        return lon, lat

    def _spread(self, rows: Ints) -> float:
        return float(np.linalg.norm(np.ptp(self._points[rows], axis=0)))

    def _middle(self, rows: Ints) -> int:
        points = self._points[rows]
        return int(rows[((points - points.mean(axis=0)) ** 2).sum(axis=1).argmin() if len(rows) > 1 else 0])


def _dotted(line: Floats) -> Floats:
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(points_on_earth(line), axis=0), axis=1)))
    marks = np.linspace(0, along[-1], 2 * int(along[-1] // (2 * POINT_EVERY)) + 3)
    return np.column_stack([np.interp(marks, along, axis) for axis in line.T])
