"""What the HTML page knows of a plan. `page/plan.js` reads it.

Places come in the plan's order: the depots, the homes in use, each route's stops, then the unserved customers.
"""

import base64
from typing import Any

import numpy as np

from corc_client.outputs import style
from corc_client.outputs.figures import cargo, details, moments
from corc_client.outputs.figures.bending import lateness_lines, traffic_lines
from corc_client.outputs.figures.changes import change_lines
from corc_client.outputs.figures.columns import earliest_arrivals, reasons_of, vehicle_names, visits_of
from corc_client.outputs.figures.doubts import warnings_about
from corc_client.outputs.figures.paths import HOME, coordinates_of, ends_of, homes_in_use, layout_of
from corc_client.outputs.figures.schedule import schedule_of
from corc_client.outputs.figures.set_aside import status_counts
from corc_client.outputs.figures.streets import NO_STREETS, network_around, streets_of
from corc_client.outputs.longitudes import western_edge, wrapped
from corc_core.arrays import Floats, Ints
from corc_core.jobs.plan import Plan
from corc_core.jobs.reason import Reason
from corc_core.model.clock import Clock, TimeStyle
from corc_core.model.instance import Instance
from corc_core.travel.interface import NOWHERE
from corc_core.travel.roads.router import Lines

# Street maps end here; nearer a pole the page uses a projection around the depot.
MAX_MERCATOR_LATITUDE = 85.05
MAX_LEG_POINTS = 3_000_000


def page_data(plan: Plan, *, with_network: bool = True) -> dict[str, Any]:
    """Everything that the page shows, with long columns packed."""
    instance, measures = plan.instance, plan.measures
    terminals = np.concatenate((np.arange(instance.depots), homes_in_use(plan)))
    places = np.concatenate((terminals, plan.tours.stops, plan.left_out))
    # A home has no row of its own, and asks for nothing.
    rows = np.where(places < len(instance.demands), places, 0)
    origins, destinations = (np.where(each == NOWHERE, NOWHERE, terminals.searchsorted(each)) for each in ends_of(plan))
    ids = _packed(rows) if instance.ids is None else instance.ids_of(rows)
    vehicles = details.vehicles_of(plan)
    reason_numbers = {reason: number for number, reason in enumerate(Reason)}
    return {
        "title": style.title_of(instance),
        "summary": plan.summary(),
        "complete": plan.complete,
        "warnings": warnings_about(plan),
        "remarks": [*lateness_lines(plan), *traffic_lines(instance), *change_lines(plan)],
        "history": [list(map(float, milestone)) for milestone in plan.search.history],
        "inMetres": style.in_metres(instance),
        "style": {
            "routeColours": style.ROUTE_COLOURS,
            "unservedColour": style.UNSERVED_COLOUR,
            "ink": style.INK,
            "depotLegs": len(plan.tours) <= style.MAX_ROUTES_WITH_DEPOT_LEGS,
            "depotLegOpacity": style.depot_leg_opacity(len(plan.tours)),
        },
        **_geometry(instance, places),
        "roads": _roads(plan, with_network),
        "depots": instance.depots,
        "ids": ids,
        "homeName": HOME,
        "details": _details(instance, places),
        **_needs(instance, rows),
        "distancesSoFar": _packed(np.round(np.pad(visits_of(plan).distances, (len(terminals), 0)), 3)),
        "loadings": [_packed(plan.loadings[0] + len(terminals)), _packed(terminals.searchsorted(plan.loadings[1]))],
        "clock": instance.clock and _clock(plan, instance.clock, rows),
        "routes": {
            "vehicles": vehicle_names(plan),
            "dates": [kind.date for kind in vehicles] if instance.fleet.dates else None,
            "drivers": [kind.driver for kind in vehicles] if any(kind.driver for kind in vehicles) else None,
            "details": list(details.vehicle_columns(plan).items()),
            "starts": _packed(plan.tours.offsets + len(terminals)),
            "origins": _packed(origins),
            "destinations": _packed(destinations),
            "loads": _packed_columns(cargo.peaks(plan)),
            "capacities": _packed_columns(cargo.capacities(plan)),
            "distances": _packed(measures.distances),
            "costs": _packed(measures.costs),
        },
        "unplaced": [{"id": stop.id, "demand": stop.demand} for stop in instance.unplaced],
        "unplacedText": Reason.NO_POSITION.text,
        "notPlanned": status_counts(instance),
        "reasonTexts": [reason.text for reason in Reason],
        "reasons": _packed(np.array([reason_numbers[reason] for reason in reasons_of(plan, plan.left_out)])),
    }


def _details(instance: Instance, places: Ints) -> dict[str, Any]:
    """A column has a cell for each place, then one for each stop with no position. `roles` gives columns by number."""
    headers = details.stop_headers(instance)
    return {
        "headers": headers,
        "roles": {role: list(map(headers.index, some)) for role, some in instance.details.roles.items()},
        "columns": [
            details.stop_cells(instance, each, places) + details.unplaced_cells(instance, each) for each in headers
        ],
    }


def _needs(instance: Instance, rows: Ints) -> dict[str, Any]:
    needs: dict[str, Any] = {
        "kinds": cargo.kinds_of(instance),
        "demands": _packed_columns(cargo.demands(instance, rows)),
        "otherEnds": [cargo.other_end(instance, row) for row in rows.tolist()] if instance.shipment else None,
        "pickups": None if instance.pickups is None else _packed_columns(instance.pickups[rows]),
        "priorities": None if instance.priorities is None else _packed(instance.priorities[rows]),
        "prizes": None if instance.prizes is None else _tabled(instance.prizes[rows]),
    }
    if instance.skills is not None:
        sets: dict[frozenset[str], int] = {}
        numbers = np.array([sets.setdefault(frozenset(instance.skills[row]), len(sets)) for row in rows.tolist()])
        needs["skills"] = _packed(numbers) | {"table": [", ".join(sorted(words)) for words in sets]}
    return needs


def _clock(plan: Plan, clock: Clock, rows: Ints) -> dict[str, Any]:
    """A call's times are steps from the time before, which are small numbers, so they pack well."""
    schedule, windows, scale = schedule_of(plan), plan.instance.windows, 1 if clock.in_seconds else 1000
    days, calls, used = schedule.days, schedule.calls, plan.instance.problem.vehicles[plan.tours.vehicles]
    arrivals, starts, departures = (np.rint(calls[name] * scale) for name in ("arrival", "start", "departure"))
    before = np.roll(departures, 1)
    before[schedule.offsets[:-1]] = np.rint(days["departure"] * scale)
    first_date = moments.first_date(clock, schedule.span)
    return {
        "inSeconds": clock.in_seconds,
        "elapsed": clock.in_seconds and not _names_a_moment(plan.instance),
        "twelveHour": clock.style == TimeStyle.TWELVE_HOUR,
        "firstDate": first_date and first_date.isoformat(),
        "traffic": clock.traffic,
        "utcOffsets": clock.utc_offsets,
        "windows": [] if windows is None else [list(map(_tabled, each.T)) for each in windows[rows].swapaxes(0, 1)],
        "earliestArrivals": _tabled(earliest_arrivals(plan, plan.left_out)),
        "days": {
            **{name: _packed(np.rint(days[name] * scale) / scale) for name in days.dtype.names or ()},
            "shift_start": _tabled(used.column("earliest")),
            "shift_end": _tabled(used.column("latest")),
            "break_start": _tabled(used.column("break_start")),
            "break_end": _tabled(used.column("break_end")),
        },
        "calls": {
            "kinds": _packed(calls["kind"]),
            "drives": _packed((arrivals - before) / scale),
            "waits": _packed((starts - arrivals) / scale),
            "works": _packed((departures - starts) / scale),
            "lateness": _packed(np.ceil(late * scale) / scale)
            if (late := calls["late_by"] + calls["overdue"]).any()
            else None,
        },
    }


def _names_a_moment(instance: Instance) -> bool:
    """If not, every route starts at 0, which is then no time of day."""
    hours = ((kind.shift_start, kind.shift_end, kind.break_start, kind.break_end) for kind in instance.fleet.types)
    unbound = all(each == (None, np.inf, None, np.inf) for each in hours)
    return not unbound or instance.windows is not None or instance.releases is not None


def _geometry(instance: Instance, places: Ints) -> dict[str, Any]:
    """`coordinates` are the user's own. The page draws `layout` where there is one, else those."""
    geometry: dict[str, Any] = {"geographic": instance.geographic, "coordinates": None, "layout": None, "note": ""}
    if instance.coordinates is None:
        return geometry | {"layout": _packed_columns(layout_of(instance)[places]), "note": style.SCHEMATIC_NOTE}
    points = coordinates_of(instance)[places]
    if instance.geographic:
        points[:, 0] = wrapped(points[:, 0])
        geometry["westernEdge"] = western_edge(points[:, 0])
        if np.abs(points[:, 1]).max() > MAX_MERCATOR_LATITUDE:
            geometry["layout"] = _packed_columns(np.round(layout_of(instance)[places], 2))
            geometry["note"] = "Projected around the depot: street maps do not reach this near a pole."
    return geometry | {"coordinates": _packed_columns(points)}


def _roads(plan: Plan, with_network: bool) -> dict[str, Any] | None:
    """`page/roads.js` reads this."""
    streets = streets_of(plan) or (NO_STREETS if plan.instance.roads and not len(plan.tours) else None)
    if streets is None or np.abs(coordinates_of(plan.instance)[:, 1]).max() > MAX_MERCATOR_LATITUDE:
        return None

    def packed(lines: Lines) -> dict[str, Any]:
        return {"first": _packed(lines.first), "points": _packed_columns(np.rint(lines.lon_lat * 1e7) / 1e7)}

    network = network_around(plan, streets) if with_network else None
    kinds = network and {"major": _packed(network.major * 1), "oneWay": _packed(network.one_way * 1)}
    return {
        "legs": packed(streets.thinned(MAX_LEG_POINTS).legs),
        "network": packed(network.lines) | kinds if network and kinds else None,
    }


def _packed_columns(table: Floats) -> list[dict[str, Any]]:
    return [_packed(column) for column in table.T]


def _tabled(values: Floats) -> dict[str, Any]:
    """Each distinct value once, which suits windows: they repeat, and may be infinite."""
    distinct, which = np.unique(values, return_inverse=True)
    return _packed(which) | {"table": _packed(distinct)} if len(distinct) <= 2**16 else _packed(values)


def _packed(values: Floats | Ints) -> dict[str, Any]:
    """The smallest typed array that gives the values back exactly, after division by a power of ten."""
    for divisor in (1, 10**3, 10**7):
        whole = np.rint(values * float(divisor))
        if np.array_equal(whole / divisor, values):
            for kind, code in (("Uint8", "u1"), ("Uint16", "<u2"), ("Int32", "<i4")):
                limits = np.iinfo(code)
                if limits.min <= whole.min(initial=0) and whole.max(initial=0) <= limits.max:
                    return _typed_array(kind, whole.astype(code).tobytes(), divisor)
    return _typed_array("Float64", values.astype("<f8").tobytes(), 1)


def _typed_array(kind: str, content: bytes, divisor: int) -> dict[str, Any]:
    return {"type": kind, "divisor": divisor, "base64": base64.b64encode(content).decode()}
