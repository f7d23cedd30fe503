"""What differs between two plans, for the drivers concerned."""

from collections.abc import Collection, Sequence

import numpy as np

from corc_core.dispatch.orders import OrderBook
from corc_core.dispatch.record import OrderSnapshot, Record, RecordedRoute, compute_checksums
from corc_core.jobs.plan import Change

RETIMED_SECONDS = 15 * 60


def list_changes(
    old: Sequence[RecordedRoute], new: Sequence[RecordedRoute], updated: Collection[str] = ()
) -> list[Change]:
    """For each vehicle whose day is not the same. `updated` are the stops with another load or address."""
    before, after = ({route.vehicle: route for route in routes} for routes in (old, new))
    found = (
        _compare_routes(before.get(name, RecordedRoute(name, [])), after.get(name, RecordedRoute(name, [])), updated)
        for name in after | before
        if updated or before.get(name) is not after.get(name)
    )
    return [each for each in found if each.gained or each.lost or each.retimed or each.reordered or each.updated]


def find_updated_stops(snapshot: OrderSnapshot, book: OrderBook) -> set[str]:
    """Those whose load or address is not what it was."""
    rows = np.array([book.rows.get(stop, -1) for stop in snapshot.ids], np.int64)
    is_updated = (rows >= 0) & (compute_checksums(book.instance, np.maximum(rows, 0)) != snapshot.checksums)
    return {snapshot.ids[index] for index in np.flatnonzero(is_updated).tolist()}


def _compare_routes(old: RecordedRoute, new: RecordedRoute, updated: Collection[str]) -> Change:
    kept = set(old.stops) & set(new.stops)
    times = {visit.id: visit.start for visit in old.visits if visit.kind == "stop"}
    return Change(
        new.vehicle,
        gained=[stop for stop in new.stops if stop not in kept],
        lost=[stop for stop in old.stops if stop not in kept],
        retimed=[
            str(visit.id)
            for visit in new.visits
            if visit.kind == "stop" and abs(visit.start - times.get(visit.id, visit.start)) > RETIMED_SECONDS
        ],
        reordered=[stop for stop in old.stops if stop in kept] != [stop for stop in new.stops if stop in kept],
        updated=[stop for stop in new.stops if stop in updated and stop in kept],
    )


def find_moved_stops(old: Record, new: Record) -> dict[str, tuple[str | None, str | None]]:
    """Each stop that is on another vehicle, or on one in only one of the plans."""
    before, after = ({stop: r.vehicle for r in record.routes for stop in r.stops} for record in (old, new))
    pairs = {stop: (before.get(stop), after.get(stop)) for stop in before | after}
    return {stop: pair for stop, pair in pairs.items() if pair[0] != pair[1]}
