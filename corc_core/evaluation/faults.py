"""The plan verifier: what is wrong with a set of routes, as violations and in words."""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from operator import attrgetter

import numpy as np

from corc_core.arrays import Bools, Ints
from corc_core.evaluation.measures import Measures
from corc_core.evaluation.names import NUMBERS, Names
from corc_core.evaluation.rules import LATE_RULES, Finding, Violation, at_stops, findings
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes

LISTED_FAULTS, LISTED_LATE = 20, 5
LIMIT_TEXTS = {
    "max_distance": "is too long",
    "max_driving": "drives for too long",
    "max_stops": "has too many stops",
    "max_duration": "takes too long",
    "max_trips": "makes too many trips",
}
STOP_TEXTS = {
    "skills": ", which its vehicle lacks the skills for",
    "vehicle": ", which is pinned to another vehicle",
    "excluded_vehicle": ", which must not go on this vehicle",
    "together": " without the stops that go with it",
    "shipment": " without its pickup earlier on the same trip",
    "position": " after a stop that must come later",
    "sequence": " out of the locked order",
    "aboard": " on a trip that does not have its goods",
}
LATE_TEXTS = {"late_departure": "leaving", "late_break": "at its break", "late_reload": "at its reload"}


def find_faults(problem: Problem, routes: Routes, names: Names = NUMBERS) -> list[str]:
    """Sentences on what is wrong with the routes; none if they are valid. Leaving customers out is no fault."""
    return membership_faults(problem, routes, names) or limit_faults(problem, routes, None, names)


def membership_findings(problem: Problem, routes: Routes) -> list[Finding]:
    """Stops and vehicles that do not exist or else appear twice. Routes with none of these can be measured."""

    def of_routes(rule: str, broken: Bools) -> Finding:
        return Finding(broken, (Violation(rule, route) for route in np.flatnonzero(broken).tolist()))

    stops, vehicles = routes.stops, routes.vehicles
    found = [
        at_stops("unknown_stop", routes, (stops < problem.depots) | (stops >= len(problem.demands))),
        of_routes("unknown_vehicle", (vehicles < 0) | (vehicles >= len(problem.vehicles))),
    ]
    if not any(each.routes.any() for each in found):
        found = [at_stops("repeated_stop", routes, repeats(stops)), of_routes("repeated_vehicle", repeats(vehicles))]
    return [each for each in found if each.routes.any()]


def repeats(numbers: Ints) -> Bools:
    """Whether each number, none of them negative, has come before."""
    repeated = np.bincount(numbers)[numbers] > 1
    suspects = np.flatnonzero(repeated)
    repeated[suspects[np.unique(numbers[suspects], return_index=True)[1]]] = False
    return repeated


def membership_faults(problem: Problem, routes: Routes, names: Names = NUMBERS) -> list[str]:
    """`membership_findings` in words. It also tells of arrays that do not fit together, as a faulty worker's might."""
    if len(routes.sizes) != len(routes) or (routes.sizes <= 0).any() or routes.sizes.sum() != len(routes.stops):
        return ["the routes' sizes do not match their stops"]
    if len(routes.reload_marks) != len(routes.stops) or routes.reload_marks[routes.offsets[:-1]].any():
        return ["the routes' reloads do not lie between their stops"]

    def sentence(each: Violation) -> str:
        if each.stop is not None:
            stop, unknown = names.stop(each.stop), each.rule == "unknown_stop"
            return f"{stop} is not a customer" if unknown else f"customer {stop} is visited more than once"
        vehicle = int(routes.vehicles[each.route])
        if each.rule == "unknown_vehicle":
            return names.unknown_vehicle(vehicle, len(problem.vehicles))
        return f"vehicle {names.vehicle(vehicle)} has more than one route"

    found = (dict.fromkeys(map(sentence, each.violations)) for each in membership_findings(problem, routes))
    return [fault for sentences in found for fault in _listed(sentences, len(sentences))]


def limit_faults(problem: Problem, routes: Routes, measures: Measures | None, names: Names = NUMBERS) -> list[str]:
    """For each rule, a sentence on each of the first few routes that break it."""

    def sentences(finding: Finding) -> Iterator[str]:
        for route, found in groupby(finding.violations, attrgetter("route")):
            vehicle = int(routes.vehicles[route])
            violations = [each._replace(rule=names.get_rule(each.rule, each.stop, vehicle)) for each in found]
            yield f"{names.route(vehicle)} {_described(violations, routes.stops_of(route), names)}"

    found = findings(problem, routes, measures)
    return [fault for finding in found for fault in _listed(sentences(finding), int(finding.routes.sum()))]


def _described(found: list[Violation], stops: Ints, names: Names) -> str:
    """How one route breaks one rule."""
    rule, _, stop, amount, limit, kind = found[0]
    if rule in LATE_RULES.values():
        found = [each for each in found if each.rule != "max_ride"]
        late = [f"{names.duration(each.amount)} late {_where(each, names)}" for each in found[:LISTED_LATE]]
        return f"is {', '.join(late)}" + f", and at {len(found) - LISTED_LATE:,} more" * (len(found) > LISTED_LATE)
    if rule == "capacity":
        load, most = names.load(amount, kind), names.load(limit, kind)
        return f"is over capacity{names.of_kind(kind)}: it carries {load} in a vehicle for {most}"
    if rule in ("no_road", "no_road_back"):
        path = ["its start", *map(names.stop, stops.tolist()), "its end"]
        leg = stops.tolist().index(stop) + (rule == "no_road_back")
        return f"drives where there is no road: from {path[leg]} to {path[leg + 1]}"
    if rule in STOP_TEXTS and stop is not None:
        return f"visits {names.stop(stop)}{STOP_TEXTS[rule]}"
    if rule == "max_ride" and stop is not None:
        return (
            f"has a ride of {names.duration(amount)} for {names.stop(stop)}, against a limit of {names.duration(limit)}"
        )
    fault = LIMIT_TEXTS.get(rule, f"breaks {rule}" + ("" if stop is None else f" at {names.stop(stop)}"))
    return f"{fault}: {names.amount(rule, amount)} against a limit of {names.amount(rule, limit)}"


def _where(late: Violation, names: Names) -> str:
    return LATE_TEXTS.get(late.rule, "back") if late.stop is None else f"at {names.stop(late.stop)}"


def _listed(sentences: Iterable[str], count: int) -> list[str]:
    faults = list(islice(sentences, LISTED_FAULTS))
    if count > LISTED_FAULTS:
        faults[-1] += f" (and {count - LISTED_FAULTS:,} more like it)"
    return faults
