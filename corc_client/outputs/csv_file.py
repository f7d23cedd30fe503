"""One row a stop, for a spreadsheet."""

import codecs
import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import BinaryIO

import numpy as np

from corc_client.outputs.figures import cargo, details, moments
from corc_client.outputs.figures.columns import Visits, reasons_of, vehicle_names, visits_of
from corc_client.outputs.figures.paths import ends_of
from corc_client.outputs.figures.schedule import schedule_of
from corc_client.outputs.text import batches, plain_numbers, utf8
from corc_core.arrays import Floats, Ints
from corc_core.jobs.plan import Plan
from corc_core.jobs.reason import Reason
from corc_core.model.instance import Instance

_FORMULA = re.compile(r"[\t\r\n]|\s*[-+=@]")
_SIGNED_NUMBER = re.compile(r"[-+][0-9]+(\.[0-9]+)?")
# Spreadsheets may split on semicolons and tabs as well as commas.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
# A plan that is read back takes these for its own, so the planner's columns never have them.
_ALWAYS_OURS = ("trip", "depot")
# The cells of some of the rows.
Column = Callable[[slice], Iterable[object]]


def write_csv(plan: Plan, file: BinaryIO) -> None:
    """The served stops in driving order, then the unserved."""
    instance, visits, left_out = plan.instance, visits_of(plan), plan.left_out
    served: dict[str, Column | None] = {
        "vehicle": _of_routes(vehicle_names(plan), visits),
        "position": _numbers(visits.positions),
        **_place_columns(instance, visits.places),
        "load": _numbers(visits.loads),
        "distance": _numbers(visits.distances),
        "unserved_reason": None,
        **_time_columns(plan),
        **_trip_columns(plan, visits),
        **_cargo_columns(instance, visits.places),
    }
    if not cargo.is_simple(plan):
        served |= zip(cargo.labelled(instance, "aboard"), map(_numbers, cargo.aboard(plan)[1].T), strict=True)
    unserved: dict[str, Column | None] = {**_place_columns(instance, left_out), **_cargo_columns(instance, left_out)}
    unserved["unserved_reason"] = lambda rows: reasons_of(plan, left_out[rows])
    unplaced: dict[str, Column | None] = {
        "id": _texts([stop.id for stop in instance.unplaced]),
        "demand": _numbers(np.array([stop.demand for stop in instance.unplaced])),
        "unserved_reason": _texts([Reason.NO_POSITION] * len(instance.unplaced)),
    }
    if instance.fleet.dates:
        served["date"] = _of_routes([kind.date for kind in details.vehicles_of(plan)], visits)
    headers = details.Headers([*served, *_ALWAYS_OURS])
    for header in details.stop_headers(instance):
        title = headers.add(header, "stop")
        served[title] = partial(_detail_cells, instance, header, visits.places)
        unserved[title] = partial(_detail_cells, instance, header, left_out)
        unplaced[title] = _texts(details.unplaced_cells(instance, header))
    for header, cells in details.vehicle_columns(plan).items():
        served[headers.add(header, "vehicle")] = _of_routes(cells, visits)
    # Without the byte order mark, Excel reads the file in the system's legacy encoding.
    file.write(codecs.BOM_UTF8 + utf8(",".join(map(text_cell, served)) + "\r\n"))
    for columns, count in ((served, len(visits.places)), (unserved, len(left_out)), (unplaced, len(instance.unplaced))):
        _write_rows(list(map(columns.get, served)), count, file)


def _write_rows(columns: list[Column | None], count: int, file: BinaryIO) -> None:
    pattern = ",".join("%s" if column else "" for column in columns) + "\r\n"
    for rows in batches(count):
        cells = zip(*(column(rows) for column in columns if column), strict=True)
        file.write(utf8("".join(map(pattern.__mod__, cells))))


def _numbers(values: Floats | Ints) -> Column:
    return lambda rows: plain_numbers(values[rows])


def _texts(texts: list[str]) -> Column:
    return lambda rows: map(text_cell, texts[rows])


def _of_routes(texts: list[str], visits: Visits) -> Column:
    cells = np.array(list(map(text_cell, texts)), object)
    return lambda rows: cells[visits.routes[rows]]


def _detail_cells(instance: Instance, header: str, places: Ints, rows: slice) -> Iterable[str]:
    return map(text_cell, details.stop_cells(instance, header, places[rows]))


def _place_columns(instance: Instance, places: Ints) -> dict[str, Column]:
    columns = {"id": _numbers(places) if instance.ids is None else partial(_id_cells, instance, places)}
    if instance.coordinates is not None:
        axes = {"lat": 1, "lon": 0} if instance.geographic else {"x": 0, "y": 1}
        columns |= {name: _numbers(instance.coordinates[places, axis]) for name, axis in axes.items()}
    return columns | {"demand": _numbers(instance.demands[places])}


def _id_cells(instance: Instance, places: Ints, rows: slice) -> Iterable[str]:
    return map(text_cell, instance.ids_of(places[rows]))


def _time_columns(plan: Plan) -> dict[str, Column]:
    if (clock := plan.instance.clock) is None:
        return {}
    stops, names = schedule_of(plan).stops, ("arrival", "start", "departure")
    written = moments.as_written(clock, np.concatenate([stops[name] for name in names]))
    columns = dict(zip(names, (times.__getitem__ for times in written.reshape(len(names), -1)), strict=True))
    if plan.lateness:
        columns["late_by"] = _numbers(np.round(stops["overdue"] / (60 if clock.in_seconds else 1), 2))
    if moments.writes_times_of_day(clock) and ((days := moments.day_numbers(clock, stops["start"])) != 1).any():
        return {**columns, "day": _numbers(days)}
    return {**columns}


def _trip_columns(plan: Plan, visits: Visits) -> dict[str, Column]:
    """The depot has a column only where the plan chose it: elsewhere the fleet says it."""
    instance, columns = plan.instance, dict[str, Column]()
    if instance.depots > 1 and instance.fleet.types[0].start is None:
        columns["depot"] = partial(_id_cells, instance, ends_of(plan).starts[visits.routes])
    if cargo.may_reload(instance) or plan.tours.reloads is not None:
        columns["trip"] = _numbers(visits.trips)
    return columns


def _cargo_columns(instance: Instance, places: Ints) -> dict[str, Column]:
    amounts = dict(zip(cargo.labelled(instance, "demand")[1:], cargo.demands(instance, places).T[1:], strict=True))
    if instance.pickups is not None:
        amounts |= zip(cargo.labelled(instance, "pickup"), instance.pickups[places].T, strict=True)
    columns = {name: _numbers(values) for name, values in amounts.items()}
    for name in ("shipment", "type") if instance.shipment else ():
        columns[name] = _texts([getattr(instance, name)[row] for row in places.tolist()])
    return columns


def text_cell(text: str) -> str:
    """Quotes alone do not stop a spreadsheet from running a formula; a leading apostrophe does."""
    if text.isalnum() or not text:
        return text
    if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
