"""A prepared map: where places lie on it, and the fastest ways between them."""

import threading
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from corc_core.arrays import Bools, Floats, Ints, offsets_of, runs_of
from corc_core.travel.roads.costs import LENGTH_BITS, NO_WAY, hundredths, keys_of
from corc_core.travel.roads.kernels import search
from corc_core.travel.roads.kernels.contraction import Edges
from corc_core.travel.roads.kernels.search import Labels, Seeds
from corc_core.travel.roads.kernels.snapping import Grid, Reach, snap_points
from corc_core.travel.roads.router import Lines, Spots, is_far, is_stranded
from corc_core.travel.roads.shapes import Trace, lines_of

# A place in this many legs, such as a depot, has them worked out in one sweep.
MIN_LEGS_FOR_SWEEP = 1_000
LINKS_AT_ONCE = 1_000_000
# Half the Earth's circumference: no snap needs to look farther.
MAX_SNAP_METRES = 2e7


class RoadNetwork:
    """Reads its arrays in place, so that all the processes on a machine share one copy."""

    def __init__(self, folder: Path) -> None:
        self.arrays: dict[str, NDArray[Any]] = {
            path.stem: np.asarray(np.load(path, mmap_mode="c")) for path in folder.glob("*.npy")
        }
        self._up, self._down = (Edges(*self._group(side, Edges._fields)) for side in ("up", "down"))
        self._vertices = len(self._up.first) - 1
        self._scratch = threading.local()

    def locate(self, lon_lat: Floats, limit: float) -> Spots:
        """The nearest point within `limit` of the streets with the best reach, unless a place is on an island."""
        reach = self.arrays["reach"]
        spots = self._snap(lon_lat, reach == Reach.ALWAYS, limit)
        if len(off := np.flatnonzero(spots.street < 0)):
            spots.put(off, self._snap(lon_lat[off], (reach == Reach.PRIVATE) | (reach == Reach.PART_TIME), limit))
        far = np.flatnonzero(is_far(spots.gap, limit))
        cut_off = self._snap(lon_lat[far], reach >= Reach.ON_FOOT, limit)
        can_walk = (reach[cut_off.street] == Reach.ON_FOOT) & (spots.street[far] >= 0)
        stranded = is_stranded(spots.gap[far], cut_off.gap, limit) & ~can_walk
        spots.put(far[stranded], cut_off.take(stranded))
        return spots

    def is_part_time(self, spots: Spots) -> Bools:
        """Whether spots can be reached only at certain hours."""
        return (spots.street >= 0) & (self.arrays["reach"][spots.street] == Reach.PART_TIME)

    def metres_of(self, streets: Ints) -> Floats:
        """The lengths of streets."""
        return self.arrays["along"][self.arrays["first_point"][streets + 1] - 1].astype(np.float64)

    def pairs(self, spots: Spots, origins: Ints, destinations: Ints) -> tuple[Floats, Floats]:
        """The metres and seconds of the way from each origin to its destination; infinite where there is none."""
        found = np.full((2, len(origins)), np.nan)
        for ends in (origins, destinations):
            for hub in np.flatnonzero(np.bincount(ends[np.isnan(found[0])]) >= MIN_LEGS_FOR_SWEEP)[:, None]:
                own = np.flatnonzero(ends == hub)
                rows, columns = (hub, destinations[own]) if ends is origins else (origins[own], hub)
                found[:, own] = np.reshape(self.table(spots.take(rows), spots.take(columns)), (2, -1))
        if len(rest := np.flatnonzero(np.isnan(found[0]))):
            found[:, rest] = self._search(spots, origins[rest], spots, destinations[rest])
        return found[0], found[1]

    def table(self, origins: Spots, destinations: Spots) -> tuple[Floats, Floats]:
        """The metres and seconds from every origin to every destination."""
        starts, ends = self._starts(origins)[0], self._ends(destinations)[0]
        # One sweep serves a whole row or a whole column, so the fewer of the two are swept.
        if len(origins.street) <= len(destinations.street):
            legs = self._sweep(self._up, starts, self._down, ends)
        else:
            legs = self._sweep(self._down, ends, self._up, starts).transpose(0, 2, 1)
        order = np.argsort(destinations.street)
        first, end = (np.searchsorted(destinations.street[order], origins.street, side) for side in ("left", "right"))
        row, column = np.repeat(np.arange(len(first)), end - first), order[runs_of(first, end - first)]
        # A sweep knows only the ways that pass a junction.
        legs[:, row, column] = self._search(origins, row, destinations, column)
        return legs[0], legs[1]

    def among(self, spots: Spots) -> tuple[Floats, Floats]:
        """Working a table out afresh is quicker than piecing it together from earlier ones."""
        return self.table(spots, spots)

    def follow(self, spots: Spots) -> Lines:
        """The streets from each spot to the next."""
        return lines_of(self.arrays, self.trace(spots.take(slice(None, -1)), spots.take(slice(1, None))))

    def trace(self, origins: Spots, destinations: Spots) -> Trace:
        """What is driven from each origin to its destination: nothing where there is no way."""
        (starts, start_links), (ends, end_links) = self._starts(origins), self._ends(destinations)
        direct = self._along_one_street(origins, destinations)
        seeds, sizes, middle = self._middle_links(starts, ends, direct)
        is_long = seeds[:, 0] >= 0
        is_short = ~is_long & (direct[:, 0] < NO_WAY)
        first = offsets_of(sizes + 2 * is_long + is_short)
        link, shares = np.empty(first[-1], np.int64), np.tile((0.0, 1.0), (first[-1], 1))
        link[runs_of(first[:-1] + 1, sizes)] = middle
        link[first[:-1][is_long]], link[first[1:][is_long] - 1] = (
            start_links[seeds[is_long, 0]],
            end_links[seeds[is_long, 1]],
        )
        link[first[:-1][is_short]] = (2 * origins.street + (destinations.share < origins.share))[is_short]
        found = is_long | is_short
        for side, (spots, stretch) in enumerate(((origins, first[:-1][found]), (destinations, first[1:][found] - 1))):
            shares[stretch, side] = np.where(link[stretch] % 2, 1 - spots.share[found], spots.share[found])
        return Trace(first, link, shares)

    def _search(self, origins: Spots, rows: Ints, destinations: Spots, columns: Ints) -> Floats:
        direct, found = self._along_one_street(origins.take(rows), destinations.take(columns)), np.empty((2, len(rows)))
        seeds, pairs = (self._starts(origins)[0], self._ends(destinations)[0]), np.column_stack((rows, columns))
        search.search_pairs(self._up, self._down, *seeds, *self._labels(), pairs.astype(np.int64), direct, found)
        return found

    def _sweep(self, climb: Edges, starts: Seeds, fall: Edges, ends: Seeds) -> Floats:
        """Sweeps only the vertices to which one can climb from the ends."""
        marked = np.zeros(self._vertices, bool)
        marked[ends.vertex] = True
        search.mark_above(fall, marked)
        vertices, number = np.flatnonzero(marked), np.full(self._vertices, -1, np.int32)
        number[vertices] = np.arange(len(vertices))
        sizes = fall.first[vertices + 1] - fall.first[vertices]
        kept = runs_of(fall.first[vertices], sizes)
        descent = Edges(offsets_of(sizes), number[fall.head[kept]], fall.key[kept], fall.time[kept], fall.via[:0])
        legs = np.empty((2, len(starts.first) - 1, len(ends.first) - 1), np.float32)
        best = np.empty((len(vertices) + 1, 2, min(search.LANES, legs.shape[1])), np.int64)
        ends = ends._replace(vertex=number[ends.vertex])
        search.sweep_rows(climb, starts, self._labels()[0], number, descent, ends, best, legs)
        return legs

    def _snap(self, lon_lat: Floats, usable: Bools, limit: float) -> Spots:
        grid, along, count = Grid(*self._group("grid", Grid._fields)), self.arrays["along"], len(lon_lat)
        spots = Spots(
            np.array(lon_lat, np.float64, order="C"), np.full(count, np.inf), np.full(count, -1), np.zeros(count)
        )
        entries, found = np.empty(count, np.int64), np.empty((count, 2))
        snap_points(
            grid, self.arrays["shape"], usable, spots.lon_lat, min(float(limit), MAX_SNAP_METRES), entries, found
        )
        near = entries >= 0
        point, street = grid.point[entries[near]], grid.street[entries[near]]
        passed = along[point] + found[near, 0] * (along[point + 1] - along[point])
        spots.street[near], spots.gap[near] = street, found[near, 1]
        spots.share[near] = np.clip(passed / np.maximum(self.metres_of(street), 1e-9), 0, 1)
        return spots

    def _middle_links(self, starts: Seeds, ends: Seeds, direct: Ints) -> tuple[Ints, Ints, Ints]:
        """For each way that beats the direct one: its two seeds and its number of whole links; then the links."""
        count = len(direct)
        pairs = np.repeat(np.arange(count), 2).reshape(-1, 2)
        seeds, sizes = np.full((count, 2), -1), np.zeros(count, np.int64)
        stack, parts, done = np.empty((self._vertices + 2, 3), np.int64), [np.empty(0, np.int32)], 0
        while done < count:
            links = np.empty(max(LINKS_AT_ONCE, self._vertices), np.int32)
            rest = (pairs[done:], direct[done:].copy(), seeds[done:], sizes[done:])
            traced = search.trace_pairs(self._up, self._down, starts, ends, *self._labels(), *rest, links, stack)
            parts.append(links[: sizes[done : done + traced].sum()])
            done += traced
        return seeds, sizes, np.concatenate(parts)

    def _group(self, prefix: str, names: tuple[str, ...]) -> list[NDArray[Any]]:
        return [self.arrays[f"{prefix}_{name}"] for name in names]

    def _labels(self) -> tuple[Labels, Labels]:
        if not hasattr(self._scratch, "labels"):
            kinds: tuple[Any, ...] = (np.int64, np.int64, np.int64, np.int32, np.int32, np.int32)
            self._scratch.labels = tuple(
                Labels(*(np.zeros(self._vertices + 1, kind) for kind in kinds)) for _ in range(2)
            )
        return self._scratch.labels

    def _open_links(self, spots: Spots) -> tuple[Ints, Ints, Floats]:
        """Each direction in which a spot can be passed: the spot, the link, and the share of the link before it."""
        spot = np.repeat(np.flatnonzero(spots.street >= 0), 2)
        link = 2 * spots.street[spot].astype(np.int64) + np.arange(len(spot)) % 2
        is_open = np.isfinite(self.arrays["link_seconds"][link])
        spot, link = spot[is_open], link[is_open]
        return spot, link, np.where(link % 2, 1 - spots.share[spot], spots.share[spot])

    def _cost(self, link: Ints, share: Floats) -> tuple[Ints, Ints]:
        """The key and the time of a share of each link."""
        key = keys_of(share * self.arrays["link_weight"][link], share * self.metres_of(link // 2))
        return key, hundredths(share * self.arrays["link_seconds"][link])

    def _starts(self, spots: Spots) -> tuple[Seeds, Ints]:
        """A vehicle drives off in either open direction, to the end of the street. Also each seed's link."""
        spot, link, before = self._open_links(spots)
        first = offsets_of(np.bincount(spot, minlength=len(spots.street)))
        return Seeds(first, self.arrays["vertex_after"][link], *self._cost(link, 1 - before)), link

    def _ends(self, spots: Spots) -> tuple[Seeds, Ints]:
        """A vehicle arrives by any turn into the street. Also each seed's link."""
        spot, link, before = self._open_links(spots)
        turn_first, vertex, weight, seconds = self._group("turn", ("first", "vertex", "weight", "seconds"))
        sizes = turn_first[link + 1] - turn_first[link]
        turn = runs_of(turn_first[link], sizes)
        key, time = (np.repeat(values, sizes) for values in self._cost(link, before))
        first = offsets_of(np.bincount(np.repeat(spot, sizes), minlength=len(spots.street)))
        key += hundredths(weight[turn]) << LENGTH_BITS
        return Seeds(first, vertex[turn], key, time + hundredths(seconds[turn])), np.repeat(link, sizes)

    def _along_one_street(self, origins: Spots, destinations: Spots) -> Ints:
        """The key and time of each leg that passes no junction; NO_WAY for the others."""
        legs = np.tile((NO_WAY, 0), (len(origins.street), 1))
        same = np.flatnonzero((origins.street == destinations.street) & (origins.street >= 0))
        ahead = destinations.share[same] - origins.share[same]
        link = 2 * origins.street[same].astype(np.int64) + (ahead < 0)
        is_open = np.isfinite(self.arrays["link_seconds"][link])
        legs[same[is_open]] = np.column_stack(self._cost(link[is_open], np.abs(ahead[is_open])))
        legs[same[ahead == 0]] = 0
        return legs
