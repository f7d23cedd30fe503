"""Timetables whose times are given, and not chosen."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from corc_core.dispatch.record import RecordedRoute
from corc_core.evaluation.timetable import Call, Timetable
from corc_core.model.problem import TOLERANCE, Problem
from corc_core.model.routes import Routes

# Written times are rounded.
ROUNDING = 1e-3


@dataclass(eq=False)
class Timetables(Sequence[Timetable]):
    """Of `routes`, whose rows are `tours`. Each is created when it is first read."""

    problem: Problem
    tours: Routes
    routes: Sequence[RecordedRoute]
    depots: Mapping[str, int]
    boardings: Mapping[str, float]
    _created: dict[int, Timetable] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.routes)

    def __getitem__(self, index: int) -> Timetable:  # type: ignore[override]
        if index not in self._created:
            route, vehicle, rows = self.routes[index], self.tours.vehicles[index], self.tours.stops_of(index).tolist()
            self._created[index] = _create_timetable(self.problem, vehicle, route, rows, self.depots, self.boardings)
        return self._created[index]


def _create_timetable(
    problem: Problem,
    vehicle: int,
    route: RecordedRoute,
    rows: list[int],
    depots: Mapping[str, int],
    boardings: Mapping[str, float],
) -> Timetable:
    """With its totals and its lateness. Delays count as driving.

    `rows` are those of the route's stops. `boardings` has the start of each ride that began on another vehicle.
    """
    needs, kind, calls = problem.needs, problem.vehicles.table[problem.vehicles.kinds[vehicle]], list[Call]()
    closes = [math.inf] * len(rows) if needs.windows is None else needs.windows[rows, :, 1].max(axis=1).tolist()
    dues = [math.inf] * len(rows) if needs.due is None else needs.due[rows].tolist()
    stops, left, driving, work = zip(rows, closes, dues, strict=True), route.departure, 0.0, [0.0, 0.0]
    for visit in route.visits:
        times = visit.arrival, visit.start, visit.departure
        if visit.kind == "stop":
            (row, close, due), time = next(stops), visit.departure if problem.finish_in_window else visit.start
            calls.append(Call("stop", row, *times, 0.0, _get_excess(time, close), _get_excess(time, due)))
        else:
            calls.append(Call(visit.kind, depots.get(visit.id or "", -1), *times))
        driving, left = driving + visit.arrival - left, visit.departure
        work[visit.kind == "break"] += visit.departure - visit.start
    duration, driving = route.finish - route.departure, driving + route.finish - left
    overtime = max(_get_excess(route.finish, kind["overtime_from"]), _get_excess(duration, kind["overtime_after"]))
    return Timetable(
        departure=route.departure,
        finish=route.finish,
        driving=driving,
        service=work[0],
        breaks=work[1],
        waiting=max(duration - driving - sum(work), 0),
        calls=calls,
        leaves_late_by=0,
        returns_late_by=_get_excess(route.finish, kind["latest"]),
        overtime=overtime,
        boardings={row: boardings[stop] for row, stop in zip(rows, route.stops, strict=True) if stop in boardings},
    )


def _get_excess(time: float, limit: float) -> float:
    return float(time - limit) if time > limit + ROUNDING + TOLERANCE else 0.0
