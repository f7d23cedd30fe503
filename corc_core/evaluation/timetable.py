"""Routes as days: the tasks that a route sets its driver, and the timetable that comes of them."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from corc_core.arrays import Floats, Ints
from corc_core.evaluation.boarding import delay_pickups
from corc_core.evaluation.day import Moment, Shift, Task, Window, moments, shortest_day
from corc_core.evaluation.legs import Legs, chosen_depots, leg_times, previous_places
from corc_core.evaluation.rides import DEPARTURE, Ride
from corc_core.evaluation.simulated_day import SimulatedDay, Simulation, Terms
from corc_core.evaluation.tied import pickup_positions
from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.model.vehicles import KIND
from corc_core.travel.interface import NOWHERE
from corc_core.travel.traffic import Traffic

ALWAYS = ((-math.inf, math.inf),)


class Call(NamedTuple):
    """One line of a timetable. `kind` is stop, break or reload. `row` is a stop's, a recorded reload's depot's, or -1.

    `start` is the moment that a window is for. `late_by` breaks a rule, and `overdue` is lateness that is allowed.
    """

    kind: str
    row: int
    arrival: float
    start: float
    departure: float
    setup: float = 0.0  # the part of its work that is setting up
    late_by: float = 0.0
    overdue: float = 0.0


class Timetable(NamedTuple):
    """A route's day. Its duration is the sum of its driving, service, breaks and waiting; reloading is service."""

    departure: float
    finish: float
    driving: float
    service: float
    breaks: float
    waiting: float
    calls: list[Call]
    leaves_late_by: float
    returns_late_by: float
    overtime: float = 0.0
    boardings: Mapping[int, float] = MappingProxyType(
        {}
    )  # by row, the start of each ride that began on another vehicle


class Days(NamedTuple):
    """One entry a route. `prices` and `penalties` are those of lateness and overtime."""

    durations: Floats
    on_time: Floats
    driving: Floats
    prices: Floats
    penalties: Floats


class _Round(NamedTuple):
    """A route's tasks, with its shift, the setting up in each stop's work, and the tasks that are loading."""

    tasks: list[Task]
    shift: Shift
    setups: list[float]
    loadings: set[int]
    simulation: Simulation | None


def days(problem: Problem, routes: Routes, times: Legs) -> Days:
    """The best day of each route, given its `leg_times`."""
    figures = []
    for each, driving in zip(
        _rounds(problem, routes, times, problem.simulates_days), times.totals(routes).tolist(), strict=True
    ):
        if each.simulation:
            departure, finish, on_time, driving, price, penalty, *_ = each.simulation.best_day()
        else:
            (departure, finish, _, on_time), price, penalty = shortest_day(each.tasks, each.shift), 0, 0
        figures.append((finish - departure, on_time, driving, price, penalty))
    return Days(*np.array(figures).T)


def timetables(problem: Problem, routes: Routes) -> Iterator[Timetable]:
    """One for each route, late or not."""
    times = leg_times(problem, routes)
    usual_driving = times.totals(routes).tolist()
    rounds = _rounds(problem, routes, times, problem.simulates_days or problem.needs.pair is not None)
    for index, (tasks, shift, setups, loadings, simulation) in enumerate(rounds):
        if simulation and problem.simulates_days:
            best = simulation.best_day()
        else:
            day = shortest_day(tasks, shift)
            all_moments = list(moments(tasks, shift, day))
            best = SimulatedDay(day.departure, day.finish, day.on_time, usual_driving[index], 0, 0, 0.0, all_moments)
        departure, _, _, driving, _, _, overtime, (*lines, end) = (
            delay_pickups(simulation, best) if simulation else best
        )
        breaks = shift.break_duration
        if problem.simulates_days:
            breaks = sum(line.departure - line.start for line in lines if line.task is None)
        stops = zip(routes.stops_of(index).tolist(), setups, strict=True)
        service = sum(work for _, _, work in tasks)
        yield Timetable(
            departure=departure,
            finish=end.departure,
            driving=driving,
            service=service,
            breaks=breaks,
            waiting=max(0.0, end.departure - departure - driving - service - breaks),
            calls=list(_calls(lines, stops, loadings, problem.setup_in_window)),
            leaves_late_by=max(departure - shift.leave_by, 0.0),
            returns_late_by=end.late_by,
            overtime=overtime,
        )


def _calls(
    lines: list[Moment], stops: Iterator[tuple[int, float]], loadings: set[int], setup_in_window: bool
) -> Iterator[Call]:
    """A reload is two tasks, loading and waiting for the release, but one call."""
    for number, (task, arrival, start, departure, late_by, overdue) in enumerate(lines):
        if task is None:
            yield Call("break", -1, arrival, start, departure, 0.0, late_by)
        elif task in loadings:
            leaving = next(lines[later] for later in range(number + 1, len(lines)) if lines[later].task is not None)
            departure = leaving.start if leaving is lines[number + 1] else departure
            yield Call("reload", -1, arrival, start, departure, 0.0, leaving.late_by)
        elif task - 1 not in loadings:
            row, setup = next(stops)
            yield Call(
                "stop", row, arrival, start if setup_in_window else start + setup, departure, setup, late_by, overdue
            )


def _rounds(problem: Problem, routes: Routes, times: Legs, with_simulation: bool) -> Iterator[_Round]:
    fleet, needs, (before, found) = problem.vehicles, problem.needs, previous_places(problem, routes)
    setups, releases = _setups(problem, routes, before), _trip_releases(problem, routes)
    work = setups if needs.service_durations is None else setups + needs.service_durations[routes.stops]
    # Tasks begin with setting up, so their windows open, and close, this much sooner than the stops'.
    sooner = setups * (not problem.setup_in_window)
    sooner = np.column_stack((sooner, work if problem.finish_in_window else sooner))
    names = ["earliest", "depot_closes", "break_start", "break_end", "break_duration", "end_opens", "latest"]
    kinds, offsets = fleet.table[[*names, "reload_duration"]], routes.offsets.tolist()
    loads = list(zip(found.positions.tolist(), chosen_depots(problem, routes, found).tolist(), strict=True))
    first_loads = np.searchsorted(found.positions, offsets).tolist()
    all_terms = _terms(problem, routes, sooner[:, 1]) if with_simulation else None
    ride_columns = _get_ride_columns(problem, routes, setups) if with_simulation else None
    traffic = None if problem.traffic is None else Traffic(problem.traffic)
    for index, kind in enumerate(fleet.kinds[routes.vehicles].tolist()):
        earliest, closes, break_start, break_end, break_duration, end_opens, latest, reloading = kinds[kind].item()
        own, row = slice(offsets[index], offsets[index + 1]), fleet.table[kind]
        windows: list[Sequence[Window]] = [ALWAYS] * (own.stop - own.start)
        if needs.windows is not None:
            windows = (needs.windows[routes.stops[own]] - sooner[own, None]).tolist()
        tasks: list[Task] = list(zip(times.arriving[own].tolist(), windows, work[own].tolist(), strict=True))
        own_loads = loads[first_loads[index] : first_loads[index + 1]]
        for stop, choice in own_loads[::-1]:
            hours = (-math.inf, closes)
            if row["depots"][0] != NOWHERE:
                hours = float(row["depots_open"][choice]), float(row["depots_close"][choice])
            tasks[stop - own.start : stop - own.start] = [
                (float(times.to_reload[stop]), ((hours[0], math.inf),), reloading),
                (0.0, ((float(releases[stop]), hours[1]),), 0.0),
            ]
        tasks.append((float(times.home[index]), ((end_opens, latest),), 0.0))
        loadings = {stop - own.start + 2 * earlier for earlier, (stop, _) in enumerate(own_loads)}
        earliest = earliest if 0 in loadings else max(earliest, float(releases[own.start]))
        leave_by, simulation = min(earliest, closes) if problem.leave_early else closes, None
        if all_terms is not None:
            stop_tasks = [task for task in range(len(tasks) - 1) if task not in loadings and task - 1 not in loadings]
            terms = [Terms()] * len(tasks)
            for task, own_terms in zip(stop_tasks, all_terms[own], strict=True):
                terms[task] = own_terms
            simulation = Simulation(
                tasks,
                terms,
                [] if ride_columns is None else _list_rides(ride_columns[own], stop_tasks, loadings, len(tasks)),
                dict(zip(KIND.names or (), row.item(), strict=True)),
                fleet.breaks_of(kind),
                earliest,
                leave_by,
                traffic,
                problem.flexible_breaks,
            )
        shift = Shift(earliest, leave_by, break_start, break_end, break_duration)
        yield _Round(tasks, shift, setups[own].tolist(), loadings, simulation)


def _get_column(problem: Problem, routes: Routes, name: str, blank: float) -> Floats:
    values = getattr(problem.needs, name)
    return np.full(len(routes.stops), blank) if values is None else values[routes.stops]


def _terms(problem: Problem, routes: Routes, sooner: Floats) -> list[Terms]:
    """For each stop."""
    dues = _get_column(problem, routes, "due", np.inf) - sooner
    rates = (_get_column(problem, routes, name, 0).tolist() for name in ("late_cost", "late_penalty"))
    return list(map(Terms, dues.tolist(), *rates))


def _get_ride_columns(problem: Problem, routes: Routes, setups: Floats) -> Floats | None:
    """For each stop: the index of its pickup on the route or -1, and the limits of the rides to it and from it."""
    if not problem.limits_rides and problem.needs.pair is None:
        return None
    pickups, is_plain = pickup_positions(problem, routes), problem.partners[routes.stops] == 0
    limits = np.where(is_plain | (pickups >= 0), _get_column(problem, routes, "max_ride", np.inf) - setups, np.inf)
    pickups = np.where(pickups < 0, -1, pickups - routes.each_stop(routes.offsets[:-1]))
    return np.column_stack((pickups, limits, _get_column(problem, routes, "max_return_ride", np.inf)))


def _list_rides(columns: Floats, stop_tasks: list[int], loadings: set[int], task_count: int) -> list[Ride]:
    """Those of all shipments, and the limited ones from and to a depot, in the order of their origins."""
    rides, trip_ends = [], [*sorted(loadings), task_count - 1]
    for task, (pickup, limit, return_limit) in zip(stop_tasks, columns.tolist(), strict=True):
        trip = bisect_left(trip_ends, task)
        if pickup >= 0:
            rides.append(Ride(stop_tasks[int(pickup)], task, limit))
        elif limit < math.inf:
            rides.append(Ride(trip_ends[trip - 1] + 1 if trip else DEPARTURE, task, limit))
        if return_limit < math.inf:
            rides.append(Ride(task, trip_ends[trip], return_limit))
    return sorted(rides)


def _setups(problem: Problem, routes: Routes, before: Ints) -> Floats:
    """A vehicle sets up wherever it has just moved."""
    if problem.needs.setup_durations is None:
        return np.zeros(len(routes.stops))
    return np.where(problem.places[routes.stops] == before, 0.0, problem.needs.setup_durations[routes.stops])


def _trip_releases(problem: Problem, routes: Routes) -> Floats:
    """For each stop, when its trip may leave."""
    if problem.needs.releases is None or not len(routes):
        return np.full(len(routes.stops), -np.inf)
    trips = routes.trips
    return trips.each_stop(np.maximum.reduceat(problem.needs.releases[routes.stops], trips.offsets[:-1]))
