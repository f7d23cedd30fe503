"""What the app shows of a day, but for its tables."""

from dataclasses import asdict, replace

import numpy as np

from corc_client.outputs.figures.changes import described
from corc_client.outputs.page_data import page_data
from corc_core.dispatch.assembly import judge_plan
from corc_core.dispatch.state import StopState, StopStatus
from corc_core.protocol.app_days import DayStatus
from corc_web.days.day import Day
from corc_web.days.revisions import Json
from corc_web.errors import fault_data

MAX_LISTED_VEHICLES = 500
_MARKS = {
    StopStatus.COMPLETED: "done",
    StopStatus.ASSUMED_COMPLETED: "assumed",
    StopStatus.ARRIVED: "arrived",
    StopStatus.FAILED: "failed",
    StopStatus.CANCELLED: "cancelled",
}


def get_version(status: DayStatus) -> str:
    """Changes whenever the view does, but for the progress of a search."""
    return f"{status.revision_number}-{status.summary.revision}"


def create_view(day: Day, *, with_network: bool) -> Json:
    revision, reading = day.revision, day.reading
    search = asdict(day.job_status) if day.job_status else {"state": "waiting"}
    view = {
        **{name: getattr(revision, name) for name in ("number", "name", "at", "setup")},
        "id": day.id,
        "version": "" if revision.is_searching else get_version(day.status),
        "undo": revision.label if revision.before else "",
        "hasPlan": bool(revision.plan),
        "isStale": day.has_changed_tables,
        "isTold": bool(revision.told),
        "search": search if revision.is_searching else None,
        "searchError": revision.search_error,
        "faults": list(map(fault_data, reading.faults)),
        "warnings": [getattr(warning, "as_written", warning) for warning in reading.warnings],
        "doubts": reading.doubts,
    }
    if reading.instance is None:
        return view
    plan = day.find_first_plan() or day.plan
    instance, verdict = plan.instance, judge_plan(plan)
    vehicle_count = min(len(instance.problem.vehicles), MAX_LISTED_VEHICLES)
    has_events = day.state.at is not None or day.log.event_count
    stops = dict(day.state.list_stop_states()) if has_events else {}
    changes = [] if revision.is_searching else plan.changes or []
    unmarked = plan if plan.changes is None else replace(plan, changes=None)
    return view | {
        "isStale": day.has_changed_tables or (bool(revision.plan) and _has_untried_stops(day)),
        "hasBegun": day.state.at is not None,
        "page": page_data(unmarked, with_network=with_network) if verdict.plan else None,
        "vehicles": [instance.fleet.name_of(vehicle) for vehicle in range(vehicle_count)],
        "broken": verdict.faults,
        "violations": list(map(asdict, verdict.violations[:1000])),
        "changes": {each.vehicle: described(each) for each in changes},
        "locked": [] if instance.locked is None else instance.ids_of(np.flatnonzero(instance.locked > 0)),
        "statuses": {stop: mark for stop, state in stops.items() if (mark := _get_mark(day, stop, state))},
        "late": {stop: each.late_by for stop, each in stops.items() if each.late_by and each.status == "planned"},
    }


def _get_mark(day: Day, stop: str, state: StopState) -> str | None:
    """`retry` is for a stop that has failed, and has another attempt."""
    has_failed = state.status not in (StopStatus.COMPLETED, StopStatus.CANCELLED) and day.dispatch.list_failures(stop)
    return "retry" if has_failed and not day.state.is_abandoned(stop) else _MARKS.get(state.status)


def _has_untried_stops(day: Day) -> bool:
    """Whether a stop is on no route, and no search has left it out."""
    unserved = day.plan.instance.ids_of(day.plan.left_out)
    return any(stop not in day.record.unserved and not day.state.is_abandoned(stop) for stop in unserved)
