"""Whether a plan's file holds anything that a new plan for the same instance would not."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes

NOT_OURS = "what is in it, as it is not as CoRC wrote it"
_SOL_LINE = re.compile(r"(Route #[0-9]+:[0-9 ]*|Cost \S+)?\s*")
# What CoRC works out. Which of these a file has depends on its plan.
_COLUMNS = re.compile(
    r"vehicle|position|id|lat|lon|x|y|load|distance|unserved_reason|arrival|start|departure|day|date|depot|trip|late_by|shipment|type"
)
_AMOUNTS = re.compile(r"(demand|pickup|aboard)(_.+)?")
_KEYS = {
    *("routes", "unserved_customers", "history", "explanation", "text", "proved", "extra_capacity", "extra_vehicles"),
    *("vehicle", "stops", "load", "capacity", "start", "end", "start_location", "end_location", "reloads", "date"),
    *("departure", "return", "duration", "driving", "service", "waiting", "breaks", "visits", "kind", "id", "arrival"),
    *("late_by", "reason", "detail", "demand", "prize", "earliest_arrival", "served_percent", "missed_prizes"),
    *("driver", "overtime", "lateness_needed", "overtime_needed", "at", "transfers"),
}
_VROOM_KEYS = {
    *("code", "summary", "unassigned", "routes", "cost", "delivery", "amount", "pickup", "setup", "service", "job"),
    *("duration", "waiting_time", "priority", "distance", "violations", "computing_times", "vehicle", "steps", "id"),
    *("description", "geometry", "type", "location", "location_index", "load", "arrival"),
}
# Their own keys are kinds of load, axes, counters or the planner's headers.
_OPEN_KEYS = {
    *("peak_loads", "capacities", "start_location", "end_location", "operations", "computing_times"),
    *("details", "not_planned", "changes", "transfers", "replanning"),
}


def loss_in_replacing(path: Path, instance: Instance) -> str:
    """What would be lost, or nothing. Routes that were changed by hand are no loss: the new plan starts from them."""
    try:
        text = path.read_text("utf-8-sig")
        if text.lstrip().startswith("{"):
            return _in_json(json.loads(text), instance)
        if text.startswith("vehicle"):
            return _in_table(text, instance)
    except (OSError, ValueError, TypeError, AttributeError, RecursionError, csv.Error):
        return NOT_OURS
    return "" if all(map(_SOL_LINE.fullmatch, text.splitlines())) else NOT_OURS


class _Carried:
    """The planner's own columns, which every plan for this instance has."""

    def __init__(self, instance: Instance) -> None:
        self._plan, types = Plan(instance, Routes.empty()), instance.fleet.types
        self._headers = {*instance.details, *(header for kind in types for header in kind.details)}
        self._headers |= {"driver" for kind in types if kind.driver}
        self._of_vehicles = {"", *(text for kind in types for text in (kind.driver, *kind.details.values()))}

    def loss_of(self, stop: str, cells: Mapping[str, str]) -> str:
        """What an order that has since been withdrawn said of itself goes with it."""
        try:
            texts = set(self._plan.details_of(stop).values()) if stop and cells else set()
        except KeyError:
            texts = set(cells.values())
        for header, text in cells.items():
            if not self._headers & {header, re.sub(r"^'| \((stop|vehicle)\)$", "", header)}:
                return f"its column {header!r:.60}"
            if not any(each in texts or each in self._of_vehicles for each in (text, text.removeprefix("'"))):
                return f"{text!r:.60} in its column {header!r:.60}"
        return ""


def _in_json(plan: dict[str, Any], instance: Instance) -> str:
    if "code" in plan:
        known = _VROOM_KEYS
    elif "history" in plan:
        known = _KEYS | Plan(instance, Routes.empty()).summary().keys()
    else:
        return NOT_OURS
    if added := next((key for key in _keys_in(plan) if key not in known and key not in _OPEN_KEYS), ""):
        return f"its key {added!r:.60}"
    carried = _Carried(instance)
    texts = [*plan.get("details", {}).items(), *(("", route.get("details", {})) for route in plan.get("routes", ()))]
    return next(filter(None, (carried.loss_of(stop, cells) for stop, cells in texts)), "")


def _keys_in(value: object) -> Iterator[str]:
    if isinstance(value, dict):
        yield from value
        value = [member for key, member in value.items() if key not in _OPEN_KEYS]
    for member in value if isinstance(value, list) else ():
        if isinstance(member, dict | list):
            yield from _keys_in(member)


def _in_table(text: str, instance: Instance) -> str:
    headers, *rows = csv.reader(io.StringIO(text, newline=""), delimiter=text[len("vehicle") :][:1] or ",")
    if not {"position", "id", "unserved_reason"} <= set(headers) or len(set(headers)) < len(headers):
        return NOT_OURS
    carried, unnamed = _Carried(instance), not any(kind.id for kind in instance.fleet.types)
    for cells in rows:
        row = dict(zip(headers, cells, strict=False))
        if any(cells[len(headers) :]) or (any(cells) and not row.get("id")):
            return "the remarks that were added to it"
        if unnamed and not re.fullmatch(r"[0-9]*( \(.+\))?", row.get("vehicle", "")):
            return "the names that its vehicles were given"
        texts = {header: cell for header, cell in row.items() if not _is_figure(header, cell)}
        if loss := carried.loss_of(row.get("id", "").removeprefix("'"), texts):
            return loss
    return ""


def _is_figure(header: str, cell: str) -> bool:
    return bool(_COLUMNS.fullmatch(header) or (_AMOUNTS.fullmatch(header) and not cell.strip("0123456789.,e+-")))
