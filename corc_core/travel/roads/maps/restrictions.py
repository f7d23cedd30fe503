"""Turn restrictions as sequences of links, which may run through several streets."""

from collections.abc import Iterator

import numpy as np

from corc_core.travel.roads.maps.osm import Restriction
from corc_core.travel.roads.maps.streets import Streets

Links = tuple[int, ...]


class TurnRules:
    """Which link may follow the ones just driven."""

    def __init__(self, streets: Streets, restrictions: list[Restriction]) -> None:
        self._streets = streets
        self._by_way = np.argsort(streets.way_id, kind="stable")
        self._way_ids = streets.way_id[self._by_way]
        self._forbidden: set[Links] = set()
        self._only: dict[Links, set[int]] = {}
        # Every beginning of a restricted sequence: what a search must remember having driven.
        self.histories: set[Links] = set()
        for restriction in restrictions:
            for links in self._sequences(restriction):
                self.histories.update(links[:end] for end in range(1, len(links)))
                if restriction.only:
                    self._only.setdefault(links[:-1], set()).add(links[-1])
                else:
                    self._forbidden.add(links)

    def allows(self, history: Links, link: int) -> bool:
        """Whether no restriction forbids `link` after `history`."""
        return not any(
            (*recent, link) in self._forbidden or link not in self._only.get(recent, (link,))
            for recent in _endings(history)
        )

    def demands(self, history: Links, link: int) -> bool:
        """Whether a sign points this way, even if that is a U-turn."""
        return any(link in self._only.get(recent, ()) for recent in _endings(history))

    def remembered(self, history: Links, link: int) -> Links:
        """As much of `history` and then `link` as still matters."""
        return next((recent for recent in _endings((*history, link)) if recent in self.histories), (link,))

    def _sequences(self, restriction: Restriction) -> Iterator[Links]:
        """None for a restriction whose ways do not meet on this map."""
        tail, node_id = self._streets.tail, self._streets.node_id
        paths: list[Links] = [(link,) for link in self._links_of(restriction.from_way)]
        if not restriction.via_ways:
            paths = [path for path in paths if node_id[tail[path[0] ^ 1]] == restriction.via_node]
        for way in restriction.via_ways:
            links = self._links_of(way)
            whole_way = [run for run in (links[::2], links[::-2]) if run]
            paths = [(*path, *run) for path in paths for run in whole_way if tail[run[0]] == tail[path[-1] ^ 1]]
        for path in paths:
            for link in self._links_of(restriction.to_way):
                # From a way onto itself means turning round, not driving on.
                drives_on = len(path) == 1 and restriction.from_way == restriction.to_way and link != path[0] ^ 1
                meets = tail[link] == tail[path[-1] ^ 1] and (restriction.only or not drives_on)
                if meets and np.isfinite(self._streets.seconds[[*path, link]]).all():
                    yield (*path, link)

    def _links_of(self, way_id: int) -> list[int]:
        first, end = np.searchsorted(self._way_ids, (way_id, way_id + 1))
        return [2 * street + side for street in self._by_way[first:end].tolist() for side in (0, 1)]


def _endings(links: Links) -> Iterator[Links]:
    return (links[start:] for start in range(len(links)))
