"""The move that joins two trips. Insertions are what splits them."""

from corc_core.kernels.changes import mark_stale
from corc_core.kernels.records import with_rules
from corc_core.kernels.scheduler import loads_hold
from corc_worker.solvers.sisr.kernels.state import Search, below, now


def _drop_constrained_reloads(search: Search) -> None:
    tours = search.tours
    for gap in range(now(search).gaps if tours.rules.uses.trips else 0):
        link = tours.links[search.gaps[gap]]
        if link.reloads and below(search, 2):
            link.reloads = 0
            link.reloads = not loads_hold(tours, link.route)
            mark_stale(tours, link.route)


@with_rules(_drop_constrained_reloads)
def drop_reloads(search: Search) -> None:
    """Sometimes drive straight on where a gap has a reload that the load no longer needs. The ruin logged that link."""
