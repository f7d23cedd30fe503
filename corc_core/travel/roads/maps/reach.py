"""Which streets a vehicle can both reach and leave."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from corc_core.arrays import Bools, Ints
from corc_core.travel.roads.kernels.snapping import Reach
from corc_core.travel.roads.maps.streets import Streets
from corc_core.travel.roads.maps.tags import Stopping
from corc_core.travel.roads.maps.turns import Turns

# A part of the network this large is a region in its own right, not a fragment.
MIN_REGION_LINKS = 1_000


def reach_of(streets: Streets, turns: Turns) -> Ints:
    """The `Reach` of each street."""
    part, sizes = _parts(turns, np.ones(len(turns.link), bool))
    in_region = (sizes > 0) & (sizes >= min(sizes.max(), MIN_REGION_LINKS))
    always = in_region
    if turns.part_time.any():
        # Of each region, the largest piece that holds together at all hours.
        sizes, largest = _parts(turns, ~turns.part_time)[1], np.zeros(len(turns.junction), np.int64)
        np.maximum.at(largest, part[in_region], sizes[in_region])
        always = in_region & (sizes > 0) & (sizes == largest[part])
    is_connected, is_always = (links.reshape(-1, 2).any(axis=1) for links in (in_region, always))
    choices = {
        Reach.ALWAYS: is_always & (streets.stopping == Stopping.FREELY),
        Reach.PRIVATE: is_always,
        Reach.PART_TIME: is_connected,
        Reach.ON_FOOT: np.isin(streets.landmass, np.unique(streets.landmass[is_connected])),
    }
    return np.select(list(choices.values()), list(choices), Reach.NEVER).astype(np.int8)


def _parts(turns: Turns, usable: Bools) -> tuple[Ints, Ints]:
    """For each link: the part in which one can drive it again and again, and that part's number of links, or 0."""
    size, tail, head, link = len(turns.junction), turns.tail[usable], turns.head[usable], turns.link[usable]
    graph = csr_array((np.ones(len(tail), bool), (tail, head)), shape=(size, size))
    part = connected_components(graph, connection="strong")[1]
    inner = part[tail] == part[head]
    part_of_link = np.full(len(turns.vertex_after), -1)
    part_of_link[link[inner]] = part[head[inner]]
    sizes = np.append(np.bincount(part_of_link[part_of_link >= 0]), 0)
    return part_of_link, sizes[part_of_link]
