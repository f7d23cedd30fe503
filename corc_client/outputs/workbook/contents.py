"""What the workbook says: its totals, and its tables of routes, stops and unserved stops."""

from dataclasses import replace

import numpy as np

from corc_client.outputs.figures import cargo, details, moments
from corc_client.outputs.figures.columns import earliest_arrivals, reasons_of, vehicle_names, visits_of
from corc_client.outputs.figures.lines import KINDS, Lines, lines_of
from corc_client.outputs.figures.paths import coordinates_of, ends_of, terminal_names
from corc_client.outputs.figures.schedule import schedule_of, windows_met
from corc_client.outputs.workbook.cells import Cells, amounts
from corc_client.outputs.workbook.tables import Column, Table, text_column
from corc_core.arrays import Floats
from corc_core.jobs.plan import Plan
from corc_core.jobs.reason import Reason
from corc_core.model.clock import Clock
from corc_core.model.details import ROLES
from corc_core.model.instance import Instance


def totals(plan: Plan, cells: Cells) -> list[Column]:
    """Each has one value."""
    instance = plan.instance
    counts = {"Stops served": len(plan.tours.stops), "Unserved": plan.unserved_count, "Vehicles": len(plan.tours)}
    columns = [amounts(title, np.array([count])) for title, count in counts.items()]
    columns += [cells.distances("Distance", np.array([plan.distance])), amounts("Cost", np.array([plan.cost]))]
    if instance.clock:
        columns.append(cells.lengths("Duration", plan.measures.durations.sum(keepdims=True)))
    if instance.prizes is not None:
        columns.append(amounts("Missed prizes", np.array([plan.missed_prizes])))
    return columns


def routes(plan: Plan, cells: Cells) -> Table:
    """A row for each route."""
    instance, (starts, ends) = plan.instance, ends_of(plan)
    columns = [
        text_column("Vehicle", vehicle_names(plan)),
        amounts("Stops", plan.tours.sizes.astype(float)),
        text_column("From", terminal_names(instance, starts)),
        text_column("To", terminal_names(instance, ends)),
    ]
    if instance.clock:
        days = schedule_of(plan).days
        columns += [cells.moments("Leaves", days["departure"]), cells.moments("Ends", days["finish"])]
        columns.append(cells.lengths("Duration", days["finish"] - days["departure"]))
        parts = ["driving", "service", "waiting", *(name for name in ("breaks", "overtime") if days[name].any())]
        columns += [cells.lengths(part.title(), days[part]) for part in parts]
    columns += [cells.distances("Distance", plan.measures.distances), amounts("Cost", plan.measures.costs)]
    loads = _by_kind(instance, "Load" if cargo.is_simple(plan) else "Peak load", cargo.peaks(plan))
    for pair in zip(loads, _by_kind(instance, "Capacity", cargo.capacities(plan)), strict=True):
        columns += pair
    if instance.fleet.dates:
        columns.append(text_column("Date", [kind.date for kind in details.vehicles_of(plan)]))
    headers = details.Headers(column.title for column in columns)
    own = [
        text_column(headers.add(header, "vehicle"), cells) for header, cells in details.vehicle_columns(plan).items()
    ]
    return Table(columns + own)


def stops(plan: Plan, cells: Cells) -> Table:
    """Each route from its start to its end, with a row for each stop, reload and break."""
    instance, lines, visits = plan.instance, lines_of(plan), visits_of(plan)
    pickups = instance.pickups
    columns = [
        text_column("Vehicle", np.array(vehicle_names(plan), object)[lines.routes]),
        Column("No.", lines.of_stops(visits.positions), width=6),
        text_column("Kind", np.array(KINDS, object)[lines.kinds]),
        text_column("Id", lines.names),
        *(_times(plan, lines, cells) if instance.clock else ()),
        *_by_kind(instance, "Demand", lines.of_stops(cargo.demands(instance, visits.places))),
        *(() if pickups is None else _by_kind(instance, "Pickup", lines.of_stops(pickups[visits.places]))),
        *_by_kind(instance, "Aboard", lines.aboard),
        cells.distances("Distance", lines.distances),
    ]
    if instance.shipment:
        columns.append(text_column("Shipment", [cargo.other_end(instance, row) for row in lines.rows.tolist()]))
    if instance.coordinates is not None:
        columns += _location(instance, np.where(lines.rows[:, None] < 0, np.nan, coordinates_of(instance)[lines.rows]))
    if instance.fleet.dates:
        dates = np.array([kind.date for kind in details.vehicles_of(plan)], object)
        columns.append(text_column("Date", dates[lines.routes]))
    own = {header: details.stop_cells(instance, header, lines.rows) for header in details.stop_headers(instance)}
    return Table(_with_details(instance, columns, own), lines.firsts)


def unserved(plan: Plan, cells: Cells) -> Table:
    """A row for each stop that is left out, with its reason."""
    instance, rows = plan.instance, plan.left_out
    reasons = reasons_of(plan, rows) + [Reason.NO_POSITION] * len(instance.unplaced)
    columns = [
        text_column("Id", instance.ids_of(rows) + [stop.id for stop in instance.unplaced]),
        text_column("Why", [reason.text for reason in reasons], widest=90),
        text_column("Reason", list(map(str, reasons))),
    ]
    if instance.clock and instance.windows is not None:
        windows = instance.windows[rows]
        columns += _window(cells, np.column_stack((windows[:, 0, 0], windows[:, :, 1].max(axis=1))))
        columns += _split_windows(instance.clock, windows)
    if plan.earliest_arrivals:
        columns.append(cells.moments("Earliest arrival", earliest_arrivals(plan, rows)))
    demands = np.full((len(reasons), len(cargo.kinds_of(instance))), np.nan)
    demands[: len(rows)], demands[len(rows) :, 0] = (
        cargo.demands(instance, rows),
        [stop.demand for stop in instance.unplaced],
    )
    columns += _by_kind(instance, "Demand", demands)
    if instance.pickups is not None:
        columns += _by_kind(instance, "Pickup", instance.pickups[rows])
    if instance.skills is not None:
        columns.append(text_column("Skills", [" ".join(sorted(instance.skills[row])) for row in rows.tolist()]))
    wishes = {"Priority": instance.priorities, "Prize": instance.prizes}
    columns += [amounts(title, values[rows]) for title, values in wishes.items() if values is not None]
    if instance.coordinates is not None:
        columns += _location(instance, instance.coordinates[rows])
    own = {
        header: details.stop_cells(instance, header, rows) + details.unplaced_cells(instance, header)
        for header in details.stop_headers(instance)
    }
    return Table(_with_details(instance, [column.padded(len(reasons)) for column in columns], own))


def _with_details(instance: Instance, ours: list[Column], cells: dict[str, list[str]]) -> list[Column]:
    """The name, address, phone and notes follow the id. The others come last, and stay off the paper."""
    headers = details.Headers(column.title for column in ours)
    own = {header: text_column(headers.add(header, "stop"), texts) for header, texts in cells.items()}
    roles = dict.fromkeys(header for role in ROLES for header in instance.details.roles.get(role, ()))
    leading = [replace(own.pop(header), wraps=True) for header in roles]
    after_id = [column.title for column in ours].index("Id") + 1
    return [*ours[:after_id], *leading, *ours[after_id:], *(replace(each, printed=False) for each in own.values())]


def _times(plan: Plan, lines: Lines, cells: Cells) -> list[Column]:
    arrival, start, departure, late_by = lines.times.T
    columns = cells.day_numbers(np.fmin(np.where(np.isnan(start), arrival, start), departure))
    columns += [cells.moments(*each) for each in (("Arrival", arrival), ("Start", start), ("Departure", departure))]
    columns.append(cells.lengths("Waiting", np.where(start > arrival, start - arrival, np.nan)))
    if (late_by > 0).any():
        columns.append(cells.lengths("Late by", np.where(late_by > 0, late_by, np.nan)))
    if (windows := plan.instance.windows) is not None:
        met = windows_met(windows[plan.tours.stops], schedule_of(plan).stops["start"])
        columns += _window(cells, lines.of_stops(met))
    return columns


def _window(cells: Cells, windows: Floats) -> list[Column]:
    return [cells.moments("Window opens", windows[:, 0]), cells.moments("Window closes", windows[:, 1])]


def _split_windows(clock: Clock, windows: Floats) -> list[Column]:
    """In words, for the stops that have several."""
    split, texts = (windows != windows[:, :1]).any(axis=(1, 2)), [""] * len(windows)
    for index in np.flatnonzero(split).tolist():
        pairs = dict.fromkeys(map(tuple, windows[index].tolist()))
        texts[index] = ", ".join(
            "-".join(moments.for_people(clock, time) if np.isfinite(time) else "" for time in pair) for pair in pairs
        )
    return [text_column("Windows", texts)] if split.any() else []


def _by_kind(instance: Instance, title: str, table: Floats) -> list[Column]:
    return list(map(amounts, cargo.labelled(instance, title, " "), table.T))


def _location(instance: Instance, points: Floats) -> list[Column]:
    if instance.geographic:
        return [Column(title, points[:, axis], "0.00000", 11) for title, axis in (("Lat", 1), ("Lon", 0))]
    return [amounts("X", points[:, 0]), amounts("Y", points[:, 1])]
