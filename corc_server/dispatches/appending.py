"""Adds events and changes of the plan to a transaction, each with the next revision."""

from collections.abc import Sequence
from dataclasses import replace

from corc_core.dispatch.admission import admit_events, get_current_time
from corc_core.dispatch.dispatch import Dispatch
from corc_core.jobs.events import Event, EventType
from corc_core.jobs.plan import Change
from corc_core.limits import MAX_EVENT_BATCH
from corc_core.protocol.dispatches import LogEntry, LogEntryKind
from corc_server.dispatches import contents
from corc_server.dispatches.store import POSITION_KIND, LogRow, Transaction
from corc_server.jobs.registry import Limits


def admit_batches(
    dispatch: Dispatch,
    batches: list[Sequence[Event]],
    positions: dict[str, str],
    transaction: Transaction,
    limits: Limits,
) -> tuple[Dispatch, list[int | Exception]]:
    """And each batch's revision, or why it is refused. Adds the new positions' vehicles to `positions`, by id."""
    results = list[int | Exception]()
    for batch in batches:
        try:
            now = get_current_time(dispatch) if any(event.time is None for event in batch) else None
            extended, events = admit_events(dispatch, batch, now, positions)
            if len(extended.book.ids) > len(dispatch.book.ids):
                limits.check_size(extended.book.instance)
            append_events(transaction, extended, events)
        except Exception as error:  # One caller's failure must not fail the others of this transaction.
            results.append(error)
        else:
            dispatch = extended
            positions |= {event.event_id: event.vehicle for event in events if event.type == EventType.POSITION}
            results.append(transaction.header.summary.revision)
    return dispatch, results


def admit_all(dispatch: Dispatch, events: Sequence[Event]) -> tuple[Dispatch, list[Event]]:
    """For the events of an update, which may be as many as the instance has stops."""
    now, admitted = get_current_time(dispatch), list[Event]()
    for start in range(0, len(events), MAX_EVENT_BATCH):
        dispatch, batch = admit_events(dispatch, events[start : start + MAX_EVENT_BATCH], now)
        admitted += batch
    return dispatch, admitted


def rebuild_tracks(dispatch: Dispatch, vehicle: str, entries: list[bytes]) -> Dispatch:
    return dispatch.with_log(dispatch.log.replace_tracks(vehicle, contents.parse_events(entries)))


def append_events(transaction: Transaction, dispatch: Dispatch, events: Sequence[Event]) -> None:
    """`dispatch` has `events` in its log."""
    revisions = enumerate(events, transaction.header.summary.revision + 1)
    rows = [LogRow.from_entry(LogEntry(revision, LogEntryKind.EVENT, event)) for revision, event in revisions]
    transaction.tracks |= {row.vehicle: dispatch.log.tracks.get(row.vehicle, ()) for row in rows if row.vehicle}
    _append_rows(transaction, rows)


def append_change(transaction: Transaction, kind: LogEntryKind, changes: list[Change], key: str | None = None) -> None:
    entry = LogEntry(transaction.header.summary.revision + 1, kind, changes=changes)
    _append_rows(transaction, [LogRow.from_entry(entry, key)])


def _append_rows(transaction: Transaction, rows: list[LogRow]) -> None:
    header = transaction.header
    transaction.rows += rows
    transaction.header = header._replace(
        summary=replace(header.summary, revision=header.summary.revision + len(rows)),
        edit_revision=max((row.revision for row in rows if row.kind != POSITION_KIND), default=header.edit_revision),
    )
