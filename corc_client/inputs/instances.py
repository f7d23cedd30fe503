"""An instance from its files and options."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from corc_client.inputs.addresses.lookup import Lookup
from corc_client.inputs.answers import ColumnChoices, resolve_columns
from corc_client.inputs.completions import add_completion_times
from corc_client.inputs.conventions import Conventions
from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.ignoring import Ignored
from corc_client.inputs.files.in_memory import TableLike, matrix_source, source_of
from corc_client.inputs.files.options import FilePath, ReadOptions, Recall, Warn
from corc_client.inputs.files.source import Source
from corc_client.inputs.fleet_options import Capacity, FleetOptions
from corc_client.inputs.mapping import ColumnMapping
from corc_client.inputs.other_formats import as_table
from corc_client.inputs.places import read_matrices
from corc_client.inputs.reading import Reading, Request, read_together
from corc_client.inputs.rule_options import RuleOptions, Traffic
from corc_client.inputs.tables.columns import split_choices
from corc_client.inputs.tables.selection import Selection
from corc_client.inputs.tables.sheets import has_sheet_for
from corc_client.inputs.times.options import Duration, Shift, TimeOptions
from corc_client.inputs.unlikely import warn_of_the_unlikely
from corc_client.inputs.vroom.instance import is_vroom, read_vroom, refuse_options
from corc_core.limits import MAX_MAGNITUDE, check_customer_count
from corc_core.model.clock import HOUR, Clock, TimeStyle
from corc_core.model.details import Details
from corc_core.model.fleet import Fleet
from corc_core.model.instance import Instance
from corc_core.model.rules import TIME_RULES
from corc_core.travel.distances import Rounding
from corc_core.travel.roads.source import OsrmServers, Roads, roads_from
from corc_core.travel.roads.vehicle import profile_called


def read_instance(
    path: TableLike,
    *,
    vehicles: int | None = None,
    capacity: Capacity | None = None,
    fleet: TableLike | Fleet | None = None,
    max_distance: float | None = None,
    depot: str | None = None,
    depots: TableLike | None = None,
    open_routes: bool = False,
    minimise: str | None = None,
    matrix: FilePath | ArrayLike | None = None,
    duration_matrix: FilePath | ArrayLike | None = None,
    no_road: float | None = None,
    roads: Roads | FilePath | None = None,
    osrm: OsrmServers | None = None,
    profile: str | None = None,
    geocoder: str | None = None,
    geocoder_kind: str | None = None,
    snap_limit: float | None = None,
    rounding: str | None = None,
    unserved_penalty: float | None = None,
    speed: float | None = None,
    service_duration: Duration | None = None,
    shift: Shift | None = None,
    max_duration: Duration | None = None,
    finish_in_window: bool = False,
    leave_early: bool = False,
    time_unit: str | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    fleet_sheet: str | None = None,
    depots_sheet: str | None = None,
    matrix_sheet: str | None = None,
    duration_matrix_sheet: str | None = None,
    include_hidden_rows: bool = False,
    skip_hidden_rows: bool = False,
    columns: ColumnChoices | None = None,
    ignore: str | Iterable[str] = (),
    ignore_constraints: bool = False,
    mapping: FilePath | ColumnMapping | None = None,
    where: Mapping[str, object] | None = None,
    date: object = None,
    omit: str | Iterable[str] = (),
    keep_done: bool = False,
    fewest_vehicles: bool = False,
    use_all_vehicles: bool = False,
    balance: str | None = None,
    change_cost: float | None = None,
    max_ride: Duration | None = None,
    max_late: Duration | None = None,
    late_cost: float | None = None,
    max_overtime: Duration | None = None,
    overtime_cost: float | None = None,
    break_after_driving: Duration | None = None,
    break_duration: Duration | None = None,
    flexible_breaks: bool = False,
    traffic: Traffic | None = None,
    warn: Warn | None = None,
    describe: Warn | None = None,
    preparing: Warn | None = None,
    noting: list[Any] | None = None,
    recall: Recall | None = None,
) -> Instance:
    """Read VRPLIB, VROOM's JSON or a table of stops: CSV, TSV, xlsx, a data frame, a dict of columns, a list of dicts.

    VROOM's JSON may be a dict too.

    The options are the command line's, and override the file. `depot` is a stop's id, "lat,lon", "x,y" or an address.
    `columns` maps a role, such as "demand", to its header. Warnings go to `warn`, or to `warnings.warn` without it.
    `describe` is given a line for each table, which says how it was understood, and `preparing` each step
    in preparing a map that is new to this machine. Each table is added to `noting` as it is read.
    `recall` supplies remembered answers.
    """
    ignore, omit = ([names] if isinstance(names, str) else list(names) for names in (ignore, omit))
    given = dict(locals())
    rules = RuleOptions(**{field.name: given[field.name] for field in fields(RuleOptions)})
    if rounding is not None and rounding not in list(Rounding):
        raise bad_option(f"`rounding` must be one of {', '.join(Rounding)}, not {rounding!r}")
    if unserved_penalty is not None and not 0 <= unserved_penalty <= MAX_MAGNITUDE:
        raise bad_option(f"`unserved_penalty` must be from 0 to {MAX_MAGNITUDE:g}, not {unserved_penalty}")
    if depot is not None and depots is not None:
        raise bad_option("give `depot` or `depots`, not both")
    on_roads = roads is not None or osrm is not None
    if on_roads and (matrix is not None or duration_matrix is not None):
        raise bad_option("give roads (`roads` or `osrm`) or a matrix, not both")
    given["columns"], entries = resolve_columns(columns, mapping)
    stop_choices, fleet_choices = split_choices(given["columns"])
    options = ReadOptions(
        encoding, separator, decimal, sheet, stop_choices, ignore_constraints, warn, Ignored(ignore), no_road, describe
    )
    options = replace(
        options, mapping=entries, recall=recall, omitted=Ignored(omit), tables=[] if noting is None else noting
    )
    options = replace(options, include_hidden_rows=include_hidden_rows, skip_hidden_rows=skip_hidden_rows)
    progress = preparing or (lambda _: None)
    open_roads = cache(lambda: roads_from(roads, osrm, snap_limit, progress))
    has_map = roads is not None and not (isinstance(roads, Roads) and roads.osrm)
    if profile and not on_roads and profile_called(profile) != "car":
        raise bad_option("`profile` needs `roads` or `osrm`")
    stops = as_table(source_of(path, "stops", options))
    if is_vroom(stops):
        refuse_options(stops, vehicles=vehicles, capacity=capacity, fleet=fleet, max_distance=max_distance, depot=depot)
        refuse_options(stops, depots=depots, open_routes=open_routes, minimise=minimise, matrix=matrix, shift=shift)
        refuse_options(stops, duration_matrix=duration_matrix, rounding=rounding, unserved_penalty=unserved_penalty)
        refuse_options(stops, service_duration=service_duration, max_duration=max_duration, time_unit=time_unit)
        refuse_options(stops, date_order=date_order, timezone=timezone, columns=columns or None)
        refuse_options(stops, mapping=mapping, where=where or None, date=date, omit=omit or None)
        refuse_options(stops, profile=profile)
        day = read_vroom(stops, open_roads(), speed=speed, finish_in_window=finish_in_window, leave_early=leave_early)
        return prepare_roads(rules.applied(day, options, HOUR, 1), progress)
    if fleet is None and (fleet_sheet or (capacity is None and vehicles is None and has_sheet_for(stops, "fleet"))):
        fleet = stops if stops.is_workbook else None
    if depots is None and depot is None and (depots_sheet or has_sheet_for(stops, "depots")):
        depots = stops if stops.is_workbook else None
    if fleet is not None and not isinstance(fleet, Fleet):
        fleet = source_of(fleet, "fleet", replace(options, sheet=fleet_sheet, columns=fleet_choices))
    tables = [
        None if table is None else matrix_source(table, name, replace(options, sheet=own))
        for table, name, own in (
            (matrix, "matrix", matrix_sheet),
            (duration_matrix, "duration_matrix", duration_matrix_sheet),
        )
    ]
    request = Request(
        stops=stops,
        depots=None if depots is None else source_of(depots, "depots", replace(options, sheet=depots_sheet)),
        fleet=fleet,
        depot=None if depot is None else str(depot),
        vehicles=FleetOptions(vehicles, capacity, max_distance, fleet is not None, open_routes, minimise),
        times=TimeOptions(
            speed,
            service_duration,
            shift,
            max_duration,
            finish_in_window,
            leave_early,
            time_unit,
            date_order,
            timezone,
            break_duration,
        ),
        has_matrix=any(tables),
        has_travel_times=duration_matrix is not None or on_roads,
        has_rounding=rounding is not None,
        selection=Selection(where or {}, date, date_order, keep_done),
        timed=rules.tell_time,
        lookup=Lookup(open_roads, geocoder, geocoder_kind, progress) if has_map or geocoder else None,
    )
    reading = read_together(request)
    # On roads, profiles are checked with the roads.
    profiles = [kind.profile or profile or "" for kind in reading.fleet.types]
    if on_roads and any(profiles):
        reading = replace(reading, fleet=_with_profiles(reading.fleet, [""] * len(profiles)))
    # Orders that are added later are read with the remembered answers too, on whichever machine.
    for table in (table for table in options.tables if table.vocabulary.subject == "stops"):
        entries = {**entries, "stops": table.source.options.get_mapping("stops", table.header.cells)}
    instance = _assembled(request, reading, tables, given | {"mapping": {k: v for k, v in entries.items() if v}})
    instance = rules.applied(instance, options, reading.day.hour, reading.day.bare)
    options.ignored.check_all_met()
    for header in options.omitted.unfound:
        raise bad_option(f"`omit` names {header!r}, which is no column of the input")
    warn_of_the_unlikely(request, reading, instance)
    if on_roads and not instance.geographic:
        raise request.stops.error("roads need the stops' latitudes and longitudes, in columns such as lat and lon")
    # Last, so that a slip in a table shows before minutes go into a map.
    if (source := open_roads()) is None:
        return add_completion_times(instance, options.tables)
    # With no times of its own to imitate, a plan's read best as hours and minutes from setting out.
    clock = instance.clock if instance.rules & TIME_RULES else Clock(style=TimeStyle.TIME_OF_DAY)
    fleet = _with_profiles(instance.fleet, profiles) if any(profiles) else instance.fleet
    instance = replace(instance, roads=source, clock=clock, fleet=fleet)
    return prepare_roads(add_completion_times(instance, options.tables), progress)


def _with_profiles(fleet: Fleet, profiles: list[str]) -> Fleet:
    return Fleet(replace(kind, profile=profile) for kind, profile in zip(fleet.types, profiles, strict=True))


def prepare_roads(instance: Instance, progress: Warn) -> Instance:
    """With its map ready for each kind of vehicle, so that this takes none of a job's time."""
    if instance.roads and instance.roads.map_key:
        for vehicle in instance.fleet.on_roads:
            instance.roads.for_vehicle(vehicle).prepare(progress)
    return instance


def _assembled(request: Request, reading: Reading, tables: list[Source | None], options: Mapping[str, Any]) -> Instance:
    """With the depots first. `options` are the keywords of `read_instance`."""
    rounding, penalty = options["rounding"], options["unserved_penalty"]
    source, stops = request.stops, reading.stops
    with source.blamed():
        check_customer_count(len(stops.ids) - len(stops.depots), matrix=request.has_matrix and not stops.places)
    has_matrix = request.has_matrix or stops.matrix is not None
    if request.depot is not None and has_matrix and stops.line_of(stops.depots[0]) is None:
        source.warn("distances come from the matrix, so the position in `depot` only affects the map")
    order = np.concatenate((stops.depots, np.delete(np.arange(len(stops.ids)), stops.depots)))
    is_in_order = stops.depots == list(range(len(stops.depots)))
    (distances, durations), places, labels = (
        read_matrices(tables, stops, order) if any(tables) else ((None, None), None, [])
    )
    conventions = Conventions.from_tables(source.options.tables, reading.loads, reading.day, labels, options)
    if distances is None and stops.matrix is not None:
        distances = stops.matrix if is_in_order else stops.matrix[np.ix_(order, order)]
    rows = {"demands": stops.demands, "coordinates": stops.coordinates, "service_times": stops.service_times}
    rows |= {"ids": stops.ids, **stops.columns}  # type: ignore[dict-item]
    for name, values in rows.items() if not is_in_order else ():
        if values is not None:
            rows[name] = values[order] if isinstance(values, np.ndarray) else [values[row] for row in order.tolist()]
    great_circle = stops.geographic and not has_matrix
    details = {
        h: cells if is_in_order else [cells[row] for row in order.tolist()] for h, cells in stops.details.items()
    }
    with source.blamed(line_of=lambda name: stops.line_of(stops.ids.index(name))):
        return Instance(
            fleet=reading.fleet,
            geographic=stops.geographic,
            matrix=distances,
            rounding=Rounding(rounding or (Rounding.NEAREST if great_circle else stops.rounding)),
            unserved_penalty=stops.unserved_penalty if penalty is None else penalty,
            name=stops.name or source.stem,
            depots=len(stops.depots),
            places=places,
            duration_matrix=durations,
            clock=reading.day.clock,
            load_kinds=tuple(load.kind or "load" for load in reading.loads) if len(reading.loads) > 1 else (),
            details=Details(details, stops.detail_roles),
            unplaced=stops.unplaced,
            annotations=conventions.to_annotations(),
            not_planned=reading.not_planned,
            **rows,  # type: ignore[arg-type]
        )
