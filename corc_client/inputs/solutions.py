"""Plans from `.sol`, `.json`, `.csv` and `.xlsx` files, as they are: judging them is the verifier's job."""

import math
import re
from dataclasses import replace
from typing import Any

from corc_client.inputs.files.decoding import read_text
from corc_client.inputs.files.json_text import parse_json
from corc_client.inputs.files.numbers import parse_number
from corc_client.inputs.files.options import FilePath, ReadOptions
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.plan_table import cells_of, is_plan_table, table_as_plan
from corc_client.inputs.vroom.plans import as_own_plan, is_vroom_plan
from corc_core.evaluation.names import NUMBERS, Names
from corc_core.jobs.matching import NamedRoute, RoutesOf, match_by_id
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes

_LARGEST = 2**31 - 2
_ROUTE = re.compile(r"route\s*(?:#\s*)?([+-]?[0-9]+)\s*:(.*)", re.IGNORECASE)
_COST = re.compile(r"cost\b[\s:=]*(.*)", re.IGNORECASE)
# Solvers add lines such as "Time 12.3" and "Optimal: True".
_REMARK = re.compile(r"#.*|EOF|Solution|(?!route)[a-z][a-z_ ()]{0,40}(:.*|\s[0-9.]+)", re.IGNORECASE)
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]+")


def read_solution(path: FilePath, instance: Instance) -> Routes:
    """The routes in a plan's file, unverified. A stop or vehicle that the instance lacks gets a number beyond it."""
    routes = read_named_solution(path, instance)[0]
    return RoutesOf(routes.vehicles, routes.sizes, routes.stops, routes.reloads, instance=instance)


def read_named_solution(path: FilePath, instance: Instance) -> tuple[Routes, Names]:
    """With the file's own names for its stops and vehicles, in which to report its faults."""
    source, text = _opened(path)
    if _is_json(source, text):
        return _json_routes(source, _json_plan(source, text, instance), instance)
    if is_plan_table(source):
        return _json_routes(source, table_as_plan(source, instance), instance)
    routes, has_cost = [], False
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if route := _ROUTE.fullmatch(content):
            words = route[2].split()
            if wrong := next((word for word in words if not _WHOLE_NUMBER.fullmatch(word)), None):
                raise source.error(f"{shown(wrong)} is not a customer's number", line)
            routes.append((_bounded(route[1]) - 1, list(map(_bounded, words))))
        elif _COST.fullmatch(content):
            has_cost = True
        elif content and not _REMARK.fullmatch(content):
            raise source.error(f"expected a line such as 'Route #1: 21 31 19', not {shown(content)}", line)
    if not routes and not has_cost:
        raise source.error("there is no line such as 'Route #1: 21 31 19', so this is not a plan", 1)
    return _with_reloads(Routes.from_lists(routes), instance), NUMBERS


def own_json_in(path: FilePath) -> tuple[Source, dict[str, Any] | None]:
    """The content of a `.json` plan, and None for any other."""
    source, text = _opened(path)
    return source, _json_plan(source, text) if _is_json(source, text) else None


def stated_cost(path: FilePath) -> float | None:
    """The cost that the file claims, if it gives one."""
    source, text = _opened(path)
    if _is_json(source, text):
        claim = str(_json_plan(source, text).get("cost"))
    else:
        claim = next((found[1] for line in text.split("\n") if (found := _COST.fullmatch(line.strip()))), "")
    cost = parse_number(claim)
    return cost if cost is not None and math.isfinite(cost) else None


def _with_reloads(routes: Routes, instance: Instance) -> Routes:
    """A vehicle's own depot is a reload. Any other stays among the stops, as does each where no vehicle reloads."""
    if all(kind.max_trips == 1 for kind in instance.fleet.types):
        return routes
    starts, _ = instance.terminals.of_vehicles(routes.vehicles)
    at_depot = (routes.stops == routes.each_stop(starts)) & (routes.stops >= 0) & (routes.stops < instance.depots)
    return replace(routes, reloads=at_depot).keeping_stops(~at_depot)


def _opened(path: FilePath) -> tuple[Source, str]:
    source = Source(path, ReadOptions(warn=lambda warning: None))
    return source, "" if source.is_workbook and cells_of(source) else read_text(source)


def _is_json(source: Source, text: str) -> bool:
    return source.name.endswith(".json") or text.lstrip().startswith("{")


def _bounded(number: str) -> int:
    digits = number.lstrip("+-0")
    size = min(int(digits[:11] or 0), _LARGEST)
    return -size if number.startswith("-") else size


def _json_plan(source: Source, text: str, instance: Instance | None = None) -> dict[str, Any]:
    plan = parse_json(source, text)
    if isinstance(plan, dict) and is_vroom_plan(plan):
        return as_own_plan(source, plan, instance)
    if not isinstance(plan, dict) or not isinstance(plan.get("routes"), list):
        raise source.error("a plan needs a list named 'routes', as in the plan.json that CoRC writes", 1)
    return plan


def _json_routes(source: Source, plan: dict[str, Any], instance: Instance) -> tuple[Routes, Names]:
    routes = []
    for position, route in enumerate(plan["routes"], 1):
        if not isinstance(route, dict) or not isinstance(route.get("stops"), list):
            raise source.error(f"route {position} needs a list named 'stops'")
        if not {type(route.get("vehicle")), *map(type, route["stops"])} <= {str, int}:
            raise source.error(f"route {position} needs a 'vehicle' and 'stops' that are ids, as strings")
        routes.append(NamedRoute(str(route["vehicle"]), list(map(str, route["stops"])), reloads_in(route)))
    return match_by_id(instance, routes)


def reloads_in(route: dict[str, Any]) -> list[int]:
    """The positions that follow a reload. `visits` count first: they have ids, and so survive an edit of `stops`."""
    stops, visits, positions = list(map(str, route["stops"])), route.get("visits"), route.get("reloads")
    if not isinstance(visits, list) or not visits:
        return [each for each in positions if isinstance(each, int)] if isinstance(positions, list) else []
    trip, trip_of = 0, {}
    for visit in (visit for visit in visits if isinstance(visit, dict)):
        trip += visit.get("kind") == "reload"
        if visit.get("kind") == "stop":
            trip_of[str(visit.get("id"))] = trip
    marks, latest = [], 0
    for position, stop in enumerate(stops):
        marks += [position] * (trip_of.get(stop, 0) > latest)
        latest = max(latest, trip_of.get(stop, 0))
    return marks
