"""Legs from a running OSRM server."""

import contextlib
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from corc_core.arrays import Bools, Floats, Ints, offsets_of
from corc_core.travel.roads.known_tables import KnownTables
from corc_core.travel.roads.osrm_address import osrm_address, without_keys
from corc_core.travel.roads.router import Lines, Positions, Spots, is_far, is_stranded, positions

# OSRM does not tell its table limit, so these sides are tried in turn. Its default is 100.
TILES = (250, 100, 50, 25, 10, 5, 2)
DEFAULT_TILE = 100
# A time-out may have been a passing one, so a larger table is tried after this many answers, and then ever more rarely.
ANSWERS_BEFORE_GROWING = 20
# It brought `skip_waypoints`.
OLDEST_VERSION = "5.23"
MAX_REMEMBERED = 1_000_000
# A table that is fetched for some legs also yields the short ones that a search will want next.
NEAR_LEGS_REMEMBERED = 8
# Telling an island from open country takes a request for each place.
MAX_DOUBTFUL_PLACES = 1_000


class _TooBig(Exception):
    """The request has more places than this server takes."""


class _NoSegment(Exception):
    """Some place of the request has no road within the server's own radius."""


class Osrm:
    """A router that asks a server, in tables of a size that the server can answer."""

    def __init__(self, url: str) -> None:
        from corc_core.travel.roads.osrm_http import line_to  # Slow to import.

        self._address = osrm_address(url)
        self._line = line_to(self._address)
        self._error = self._line.error
        self.tile = self._largest_tile = TILES[0]
        self._answers, self._answers_before_growing = 0, ANSWERS_BEFORE_GROWING
        self._tables = KnownTables(self)
        self._snaps: dict[complex, tuple[float, int]] = {}
        # Metres and seconds as one complex number. When the newer is full, the older is forgotten.
        self._legs: dict[tuple[complex, complex], complex] = {}
        self._older_legs: dict[tuple[complex, complex], complex] = {}

    def locate(self, lon_lat: Floats, limit: float) -> Spots:
        """OSRM itself prefers the connected network."""
        names = positions(lon_lat).tolist()
        if new := [name for name in dict.fromkeys(names) if name not in self._snaps]:
            self._snaps.update(zip(new, self._snap(_degrees(new), limit), strict=True))
        found = np.array([self._snaps[name] for name in names]).reshape(-1, 2)
        return Spots(lon_lat, found[:, 0], found[:, 1].astype(np.int64), np.zeros(len(names)))

    def pairs(self, spots: Spots, origins: Ints, destinations: Ints) -> tuple[Floats, Floats]:
        """Asks only for legs that it has not seen, those of nearby origins together."""
        names = positions(spots.lon_lat)
        wanted = list(zip(names[origins].tolist(), names[destinations].tolist(), strict=True))
        legs = np.array([self._legs.get(pair, self._older_legs.get(pair, np.nan)) for pair in wanted], complex)
        missing = np.flatnonzero(np.isnan(legs))
        legs.real[missing], legs.imag[missing] = self._tables.look_up(spots, origins[missing], destinations[missing])
        missing = np.flatnonzero(np.isnan(legs))
        for group in self.groups(spots.lon_lat, origins, destinations, missing):
            (rows, row), (columns, column) = (
                np.unique(ends[group], return_inverse=True) for ends in (origins, destinations)
            )
            metres, seconds = self.table(spots.take(rows), spots.take(columns))
            legs.real[group], legs.imag[group] = metres[row, column], seconds[row, column]
            self._remember_near(names[rows], names[columns], metres, seconds)
        if len(self._legs) > MAX_REMEMBERED:
            self._legs, self._older_legs = {}, self._legs
        self._legs.update(zip(wanted, legs.tolist(), strict=True))
        return legs.real, legs.imag

    def table(self, origins: Spots, destinations: Spots) -> tuple[Floats, Floats]:
        """In as many requests as the server's limit takes."""
        legs = np.full((2, len(origins.gap), len(destinations.gap)), np.inf, np.float32)
        rows, columns = np.flatnonzero(origins.street >= 0), np.flatnonzero(destinations.street >= 0)
        waiting = [(rows, columns)] if len(rows) and len(columns) else []
        while waiting:
            rows, columns = waiting.pop()
            if len(rows) + len(columns) > 2 * self.tile:
                if len(rows) >= len(columns):
                    cut = 2 * self.tile - min(len(columns), self.tile)
                    waiting += [(rows[cut:], columns), (rows[:cut], columns)]
                else:
                    cut = 2 * self.tile - min(len(rows), self.tile)
                    waiting += [(rows, columns[cut:]), (rows, columns[:cut])]
                continue
            try:
                legs[:, rows[:, None], columns] = self._tile(origins.lon_lat[rows], destinations.lon_lat[columns])
            except _TooBig:
                waiting.append((rows, columns))
            except _NoSegment:
                is_on = self._have_segments(np.concatenate((origins.lon_lat[rows], destinations.lon_lat[columns])))
                rows, columns = rows[is_on[: len(rows)]], columns[is_on[len(rows) :]]
                waiting += [(rows, columns)] if len(rows) and len(columns) else []
        return legs[0], legs[1]

    def among(self, spots: Spots) -> tuple[Floats, Floats]:
        """Fetches only the rows and columns that it has not kept."""
        metres, seconds = self._tables.tables(spots)
        return metres, seconds

    def partly(self, spots: Spots, hubs: Bools, pairs: Bools) -> Floats:
        """As `among`, but only sure to have the legs from and to `hubs`, and the marked pairs. The rest may be NaN."""
        return self._tables.tables(spots, hubs, pairs)

    def follow(self, spots: Spots) -> Lines:
        """Through the route service."""
        starts = range(0, len(spots.gap) - 1, DEFAULT_TILE - 1)
        lines = [line for start in starts for line in self._route(spots.take(slice(start, start + DEFAULT_TILE)))]
        return Lines(
            offsets_of(np.array([len(line) for line in lines], int)), np.concatenate([np.empty((0, 2)), *lines])
        )

    def check(self, lon: float, lat: float) -> None:
        """Raises RoadsError unless the server answers about this one place."""
        with contextlib.suppress(_NoSegment):
            self._ask("nearest", np.array([[lon, lat]]), "number=1")

    def _remember_near(self, origins: Positions, destinations: Positions, metres: Floats, seconds: Floats) -> None:
        nearest = np.argsort(metres, axis=1)[:, :NEAR_LEGS_REMEMBERED]
        row, column = np.repeat(np.arange(len(nearest)), nearest.shape[1]), nearest.ravel()
        pairs = zip(origins[row].tolist(), destinations[column].tolist(), strict=True)
        self._legs.update(zip(pairs, map(complex, metres[row, column], seconds[row, column]), strict=True))

    def _snap(self, lon_lat: Floats, limit: float) -> list[tuple[float, int]]:
        gaps = np.full(len(lon_lat), np.nan)
        while len(some := np.flatnonzero(np.isnan(gaps))[: 2 * min(self.tile, DEFAULT_TILE) - 1]):
            # With the first place among them, a few on one island are not taken for the whole network.
            asked = np.append(np.argmax(~np.isinf(gaps)), some)
            try:
                answer = self._ask("table", lon_lat[asked], "destinations=0")
                gaps[some] = self._gaps(answer, "sources", len(asked))[1:]
            except _TooBig:
                pass
            except _NoSegment:
                gaps[asked[~self._have_segments(lon_lat[asked])]] = np.inf
        streets = np.where(gaps <= limit, 0, -1)
        far = np.flatnonzero(is_far(gaps, limit) & np.isfinite(gaps))
        for place in far[np.argsort(gaps[far])][:MAX_DOUBTFUL_PLACES]:
            with contextlib.suppress(_NoSegment):
                nearest = self._gaps(self._ask("nearest", lon_lat[[place]], "number=1"), "waypoints", 1)
                if is_stranded(gaps[[place]], nearest + 0.01, limit)[0]:
                    gaps[place], streets[place] = nearest[0], -1
        return list(zip(np.where(gaps <= limit, gaps, np.inf).tolist(), streets.tolist(), strict=True))

    def _have_segments(self, lon_lat: Floats) -> Bools:
        """After a NoSegment, finds its places by halving: the number in the message is wrong in older versions."""

        def have(some: Floats) -> list[bool]:
            try:
                # A table needs two places.
                self._ask("table", np.concatenate((some[:1], some)), "destinations=0")
            except (_NoSegment, _TooBig):
                return [False] if len(some) == 1 else [each for half in np.array_split(some, 2) for each in have(half)]
            return [True] * len(some)

        is_on = np.concatenate([have(half) for half in np.array_split(lon_lat, 2)])
        if is_on.all():
            raise self._error("finds no road for a place (NoSegment), but does for each when asked again")
        return is_on

    def groups(self, lon_lat: Floats, origins: Ints, destinations: Ints, pairs: Ints) -> Iterator[Ints]:
        """Sets of pairs that each fit one request, which costs by its places and not by its legs."""
        from scipy.spatial import cKDTree  # Slow to import.

        rank = np.argsort(cKDTree(lon_lat).indices)
        is_shared = np.bincount(origins[pairs], minlength=len(lon_lat))[origins[pairs]] > DEFAULT_TILE
        pairs = pairs[np.argsort(rank[np.where(is_shared, destinations[pairs], origins[pairs])], kind="stable")]
        rows: set[int] = set()
        columns: set[int] = set()
        start = 0
        for index, (row, column) in enumerate(zip(origins[pairs].tolist(), destinations[pairs].tolist(), strict=True)):
            rows.add(row)
            columns.add(column)
            if len(rows) + len(columns) >= 2 * self.tile - 1 or index == len(pairs) - 1:
                yield pairs[start : index + 1]
                rows, columns, start = set(), set(), index + 1

    def _tile(self, origins: Floats, destinations: Floats) -> Floats:
        numbers = [str(number) for number in range(len(origins) + len(destinations))]
        ends = f"sources={';'.join(numbers[: len(origins)])}&destinations={';'.join(numbers[len(origins) :])}"
        options = f"{ends}&annotations=distance,duration&skip_waypoints=true"
        answer = self._ask("table", np.concatenate((origins, destinations)), options)
        try:
            legs = np.array([answer["distances"], answer["durations"]], float).reshape(
                2, len(origins), len(destinations)
            )
        except (KeyError, TypeError, ValueError):
            raise self._error("did not answer with a table of distances and durations") from None
        # It gives null for no road, and sometimes a little under zero along one street.
        return np.where(np.isnan(legs).any(axis=0), np.inf, np.floor(np.maximum(legs, 0) + 0.5))

    def _route(self, spots: Spots) -> list[Floats]:
        options = "overview=full&geometries=geojson&annotations=distance&continue_straight=false"
        try:
            answer = self._ask("route", spots.lon_lat, options) if (spots.street >= 0).all() else {}
        except (_TooBig, _NoSegment):
            answer = {}
        if answer.get("code") != "Ok":
            middle = len(spots.gap) // 2
            if len(spots.gap) == 2:
                return [np.empty((0, 2))]
            return self._route(spots.take(slice(middle + 1))) + self._route(spots.take(slice(middle, None)))
        try:
            route = answer["routes"][0]
            line = np.array(route["geometry"]["coordinates"], float).reshape(-1, 2)
            ends = offsets_of(np.array([len(leg["annotation"]["distance"]) for leg in route["legs"]]))
            return [line[ends[leg] : ends[leg + 1] + 1] for leg in range(len(spots.gap) - 1)]
        except (LookupError, TypeError, ValueError):
            raise self._error("did not answer with a route") from None

    def _gaps(self, answer: dict[str, Any], field: str, count: int) -> Floats:
        try:
            gaps = np.array([float(waypoint["distance"]) for waypoint in answer[field]]).reshape(count)
        except (KeyError, TypeError, ValueError):
            gaps = np.array([np.nan])
        if np.isnan(gaps).any():
            raise self._error(f"did not say where the places meet the road; CoRC needs OSRM {OLDEST_VERSION} or later")
        return gaps

    def _ask(self, service: str, lon_lat: Floats, options: str) -> dict[str, Any]:
        """After _TooBig for a table, `tile` is smaller than that table was."""
        from corc_core.travel.roads.osrm_http import HungUp, TooSlow

        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in lon_lat.tolist())
        path = f"/{service}/v1/driving/{places}?{options}&generate_hints=false"
        smaller = next((tile for tile in TILES if 2 * tile < len(lon_lat)), 0)
        try:
            status, body = self._line.get(path, can_shrink=bool(smaller), is_long=len(lon_lat) > 2 * DEFAULT_TILE)
            answer = self._answer(status, body)
        except TooSlow:
            self.check(*lon_lat[0])  # A server that has hung would otherwise be waited for at every size.
            if service == "table":
                self.tile, self._answers = min(self.tile, smaller), 0
            raise _TooBig from None
        except (HungUp, _TooBig):
            if service != "route":
                if not smaller:
                    raise self._error("refuses even the smallest table") from None
                self.tile, self._largest_tile = min(self.tile, smaller), min(self._largest_tile, smaller)
            raise _TooBig from None
        self._grow()
        return answer

    def _grow(self) -> None:
        self._answers += 1
        if (tile := self.tile) < self._largest_tile and self._answers >= self._answers_before_growing:
            self.tile = TILES[TILES.index(tile) - 1]
            self._answers, self._answers_before_growing = 0, 2 * self._answers_before_growing

    def _answer(self, status: int, body: bytes) -> dict[str, Any]:
        if status in (413, 414, 431):
            raise _TooBig
        if status in (401, 403):
            raise self._error(f"refuses access (HTTP status {status}); check the key in its address")
        if 300 <= status < 400:
            raise self._error("redirects to another address, which is not followed; name that address instead")
        try:
            answer = json.loads(body)
            code = answer["code"]
        except (ValueError, TypeError, KeyError, RecursionError):
            raise self._error(f"does not answer as OSRM does (HTTP status {status})") from None
        if code in ("TooBig", "NoSegment"):
            raise _TooBig if code == "TooBig" else _NoSegment
        if code not in ("Ok", "NoRoute"):
            said = without_keys(str(answer.get("message", code)), self._address)[:200]
            hint = f". CoRC needs OSRM {OLDEST_VERSION} or later, which itself takes no key" * (code == "InvalidQuery")
            raise self._error(f"refused a request: {said}{hint}")
        return answer


def _degrees(names: list[complex]) -> Floats:
    return np.array(names, complex).view(np.float64).reshape(-1, 2)
