"""A plan's file as it was handed out: by ids, and with its times if it has any."""

import datetime
import math
from typing import Any

from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.in_memory import cell_text
from corc_client.inputs.files.numbers import parse_number
from corc_client.inputs.files.options import FilePath
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.solutions import own_json_in, read_named_solution, reloads_in
from corc_client.inputs.times.moments import DAY, UnreadableError, parse_moment, tidied
from corc_core.dispatch.record import (
    OrderSnapshot,
    Record,
    RecordedRoute,
    convert_gaps_to_waits,
    decode_replanning_data,
)
from corc_core.jobs.history import History, Transfer
from corc_core.jobs.plan import Change, Visit
from corc_core.jobs.reason import Reason
from corc_core.model.clock import Clock, TimeStyle
from corc_core.model.instance import Instance

When = str | float | datetime.time | datetime.datetime | None


def read_record(path: FilePath, instance: Instance) -> Record:
    source, content = own_json_in(path)
    if content and content["routes"] and all(isinstance(r, dict) and r.get("visits") for r in content["routes"]):
        return record_in(source, content)
    routes, names = read_named_solution(path, instance)
    names = names.in_units_of(instance)
    recorded = [
        RecordedRoute(
            names.vehicle_id(vehicle), list(map(names.stop_id, stops.tolist())), routes.reloads_of(n).tolist()
        )
        for n, (vehicle, stops) in enumerate(routes)
    ]
    history, snapshot = _read_replanning_data(source, content or {}, recorded)
    return Record(recorded, _unserved_in(content or {}), history=history, snapshot=snapshot)


def read_running_record(path: FilePath) -> Record | None:
    """If it was replanned during its day, or has taken in events."""
    source, content = own_json_in(path)
    data = content.get("replanning") if content else None
    has_events = isinstance(data, dict) and isinstance(data.get("history"), dict) and data["history"].get("events")
    return record_in(source, content) if content and (content.get("at") is not None or has_events) else None


def record_in(source: Source, content: dict[str, Any]) -> Record:
    """Of a `.json` plan that has times."""
    try:
        routes = [
            RecordedRoute(
                str(route["vehicle"]),
                list(map(str, route["stops"])),
                reloads_in(route),
                departure=_times(route, "departure")[0] if "visits" in route else math.inf,
                finish=_times(route, "return")[0] if "visits" in route else math.inf,
                visits=list(map(_visit, route.get("visits", ()))),
                load=_times(route, "load")[0] if "load" in route else None,
            )
            for route in content["routes"]
        ]
        at = None if content.get("at") is None else _times(content, "at")[0]
        changes = [Change(**each) for each in content["changes"]] if "changes" in content else None
    except (KeyError, TypeError, ValueError) as error:
        raise source.error(f"the plan's times are not as CoRC wrote them ({error!r})") from None
    if "replanning" not in content:
        routes = convert_gaps_to_waits(routes, at)
    return Record(routes, _unserved_in(content), at, changes, *_read_replanning_data(source, content, routes))


def _read_replanning_data(
    source: Source, content: dict[str, Any], routes: list[RecordedRoute]
) -> tuple[History, OrderSnapshot]:
    try:
        if "replanning" in content:
            return decode_replanning_data(content["replanning"], routes)
        return History(transfers=list(map(_transfer, content.get("transfers", ())))), OrderSnapshot()
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise source.error(f"the plan's 'replanning' or 'transfers' is not as CoRC wrote it ({error!r})") from None


def moment_at(at: When, clock: Clock | None, label: str = "`at`") -> float | None:
    """On the instance's clock, as a number from Python already is. A time with no date is on its first day.

    `label` names the value in an error.
    """
    if at is None or clock is None or isinstance(at, int | float):
        return at if at is None or isinstance(at, int | float) else 0  # Replanning refuses a day with no clock.
    text = cell_text(at)
    if (number := parse_number(text)) is not None and clock.style == TimeStyle.NUMBER:
        return number * clock.number_unit
    try:
        moment = parse_moment(tidied(text))
    except UnreadableError as error:
        raise bad_option(f"{label}: {shown(text)} {error}") from None
    if moment is None or moment.seconds is None or not clock.in_seconds:
        raise bad_option(f"{label} must be written as the day's times are, such as 10:30, not {shown(text)}")
    seconds = moment.seconds
    if moment.days:
        if not clock.first_day:
            raise bad_option(f"the stops have no dates, so give {label} as a time alone, such as 10:30")
        later = [(day - datetime.date.fromisoformat(clock.first_day)).days for day in moment.days if day]
        seconds += DAY * min(later, key=abs)
    offsets = [offset for since, offset in clock.utc_offsets if since <= seconds] or [0]
    own = offsets[-1] if moment.offset is None or not clock.utc_offsets else moment.offset
    return seconds - own + offsets[0]


def _times(entry: dict[str, Any], *names: str) -> list[float]:
    times = [float(entry[name]) for name in names]
    if not all(map(math.isfinite, times)):
        raise ValueError(names)
    return times


def _visit(entry: dict[str, Any]) -> Visit:
    if entry["kind"] not in ("stop", "break", "reload"):
        raise ValueError(entry["kind"])
    name = None if entry["id"] is None else str(entry["id"])
    return Visit(entry["kind"], name, *_times(entry, "arrival", "start", "departure"), late_by=entry.get("late_by", 0))  # type: ignore[misc]


def _transfer(entry: dict[str, Any]) -> Transfer:
    place = entry["place"]
    return Transfer(
        str(entry["id"]), str(entry["stop"]), place if isinstance(place, str) else (float(place[0]), float(place[1]))
    )


def _unserved_in(content: dict[str, Any]) -> dict[str, Reason]:
    listed, reasons = content.get("unserved_customers"), {reason.value: reason for reason in Reason}
    entries = [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []
    return {str(each.get("id")): reasons.get(str(each.get("reason")), Reason.NOT_IN_PLAN) for each in entries}
