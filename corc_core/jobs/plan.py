"""A plan: routes for an instance, why anyone is left out, and how the search went."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from corc_core.arrays import Ints
from corc_core.evaluation.legs import chosen_depots, loadings
from corc_core.evaluation.measures import Measures, measure
from corc_core.evaluation.timetable import Call, Timetable, timetables
from corc_core.jobs.history import History
from corc_core.jobs.history import Visit as Visit
from corc_core.jobs.reason import Reason
from corc_core.jobs.running import RunningDay
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes
from corc_core.model.units import plain_number


@dataclass(frozen=True)
class Explanation:
    """Why a plan is partial. The extras are lower bounds on what serving everyone would take; 0 if none is known."""

    text: str = ""
    proved: bool = False
    extra_capacity: float = 0
    extra_vehicles: int = 0


ONLY_UNPLACED = Explanation("Every stop that has a position is served.", proved=True)


@dataclass
class Operations:
    """How often partitions have traded, in each way."""

    customer_transfers: int = 0
    vehicle_transfers: int = 0
    merges: int = 0
    route_exchanges: int = 0


class Milestone(NamedTuple):
    """The best plan at one moment of the search."""

    seconds: float
    cost: float
    served_percent: float


@dataclass(frozen=True)
class SearchRecord:
    """How the search for a plan went."""

    seconds: float = 0.0
    seconds_to_full: float | None = None
    time_limit: float | None = None
    iterations: int = 0
    solver_busy_percent: float = 0.0
    operations: Operations = field(default_factory=Operations)
    history: tuple[Milestone, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Route:
    """One vehicle's day, in the user's own ids and units.

    `start` and `end` are depots' ids, or `None` at an open end or a position of the vehicle's own. `reloads` are the
    positions in `stops` that follow one. The rest is there only with a clock; `return_` is when the route ends.
    `date`, `driver` and `details` are the vehicle's.
    """

    vehicle: str
    stops: list[str]
    load: float
    capacity: float
    distance: float
    cost: float
    start: str | None = field(default=None, compare=False)
    end: str | None = field(default=None, compare=False)
    reloads: tuple[int, ...] = ()
    departure: float | None = None
    return_: float | None = None
    duration: float | None = None
    driving: float | None = None
    service: float | None = None
    breaks: float | None = None
    waiting: float | None = None
    visits: tuple[Visit, ...] = ()
    date: str | None = None
    driver: str | None = None
    details: Mapping[str, str] = field(default_factory=dict, hash=False)
    overtime: float | None = None


@dataclass(frozen=True)
class Change:
    """What replanning did to one vehicle's day, by the stops' ids.

    `retimed` ones moved by over 15 minutes, and `updated` ones have another load or address.
    """

    vehicle: str
    gained: list[str]
    lost: list[str]
    retimed: list[str]
    reordered: bool = False
    updated: list[str] = field(default_factory=list)


class TimeNeeded(NamedTuple):
    """So much more than is allowed would serve a stop."""

    lateness: float
    overtime: float


@dataclass(frozen=True)
class UnservedCustomer:
    """A customer who is on no route, and why. `earliest_arrival` goes with `window_unreachable`.

    The last two say how much more lateness and overtime would serve it, where that is known.
    """

    id: str
    reason: Reason
    demand: float
    earliest_arrival: float | None = None
    lateness_needed: float | None = None
    overtime_needed: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """`tours` holds the routes by position, `routes` by id. `reasons` is keyed by a customer's position."""

    instance: Instance
    tours: Routes
    reasons: dict[int, Reason] = field(default_factory=dict)
    explanation: Explanation = field(default_factory=Explanation)
    search: SearchRecord = field(default_factory=SearchRecord)
    earliest_arrivals: dict[int, float] = field(default_factory=dict)
    time_needed: dict[int, TimeNeeded] = field(default_factory=dict)
    changes: list[Change] | None = None  # after replanning, for each vehicle whose day has changed
    running: RunningDay | None = None
    dispatch_history: History | None = None  # what it takes to replan it again

    def __repr__(self) -> str:
        return f"Plan({self.status}, cost={self.cost}, routes={len(self.tours)}, unserved={self.unserved_count})"

    @cached_property
    def measures(self) -> Measures:
        usual = measure(self.instance.problem, self.tours)
        return self.running.measured(self.instance.problem, self.tours, usual) if self.running else usual

    @cached_property
    def left_out(self) -> Ints:
        """The rows that are on no route. The instance's `unplaced` stops have no row, and are unserved too."""
        return self.instance.problem.unserved(self.tours)

    @property
    def unserved_count(self) -> int:
        return len(self.left_out) + len(self.instance.unplaced)

    @property
    def full(self) -> bool:
        return not self.unserved_count

    @property
    def complete(self) -> bool:
        """Whether it leaves out only stops that have a prize."""
        prizes = self.instance.prizes
        optional = prizes is not None and not np.isnan(prizes[self.left_out]).any()
        return self.full or (optional and not self.instance.unplaced)

    @property
    def missed_prizes(self) -> float:
        prizes = self.instance.prizes
        return 0 if prizes is None else plain_number(float(np.nansum(prizes[self.left_out])))

    @property
    def status(self) -> str:
        return "full" if self.full else "partial"

    @property
    def distance(self) -> float:
        return plain_number(self.measures.distances.sum())

    @property
    def cost(self) -> float:
        """The used vehicles' fixed costs, and those of distance, time, lateness and overtime. Prizes are apart."""
        return plain_number(self.measures.costs.sum())

    @property
    def missed_demand_percent(self) -> float:
        demands = self.instance.problem.amounts
        unplaced = sum(stop.demand for stop in self.instance.unplaced) * self.instance.load_scale
        return 100 * (int(demands[self.left_out].sum()) + unplaced) / (int(demands.sum()) + unplaced or 1)

    @cached_property
    def timetables(self) -> list[Timetable]:
        """One for each of `tours`, by row; none without a clock."""
        return list(self.each_timetable()) if self.instance.clock else []

    def each_timetable(self) -> Iterator[Timetable]:
        return iter(self.running.days) if self.running else timetables(self.instance.problem, self.tours)

    @cached_property
    def loadings(self) -> tuple[Ints, Ints]:
        """The positions in `tours.stops` that follow a call at a depot, and its row, or that of a vehicle's home."""
        instance, tours = self.instance, self.tours
        found = loadings(instance.problem, tours)
        vehicles = tours.each_stop(tours.vehicles)[found.positions]
        rows, depots = instance.terminals.of_vehicles(vehicles)[0], instance.ids_of(np.arange(instance.depots))
        for index, choice in enumerate(
            chosen_depots(instance.problem, tours, found).tolist() if "reload_at" in instance.rules else ()
        ):
            if names := instance.fleet.type_of(vehicles[index]).reload_at:
                rows[index] = depots.index(names[choice])
        return found.positions, rows

    @cached_property
    def reload_calls(self) -> tuple[Ints, Ints]:
        """The same, for each reload in the timetables. A running day's first trip may have lost all its stops."""
        if not self.running:
            return self.loadings
        planned = dict(zip(*(each.tolist() for each in self.loadings), strict=True))
        starts, found, position = self.instance.terminals.of_vehicles(self.tours.vehicles)[0].tolist(), [], 0
        for start, day in zip(starts, self.running.days, strict=True):
            for call in day.calls:
                position += call.kind == "stop"
                if call.kind == "reload":
                    found.append((position, call.row if call.row >= 0 else planned.get(position, start)))
        positions, rows = np.array(found, np.int64).reshape(-1, 2).T
        return positions, rows

    @cached_property
    def lateness(self) -> dict[str, float]:
        """How many stops are late and how many routes in overtime, and by how much in all. Empty if none may be."""
        if self.instance.rules.isdisjoint(("max_late", "late_cost", "max_overtime", "overtime_cost")):
            return {}
        late = [call.overdue for day in self.timetables for call in day.calls if call.overdue]
        over = [day.overtime for day in self.timetables if day.overtime]
        totals = {"late_by": plain_number(sum(late)), "overtime": plain_number(sum(over))}
        return {"late_stops": len(late), "overtime_routes": len(over), **totals}

    @cached_property
    def routes(self) -> list[Route]:
        return list(self.each_route())

    def each_route(self) -> Iterator[Route]:
        """`routes`, one at a time, for plans too large to hold twice."""
        instance, tours, measures = self.instance, self.tours, self.measures
        terminals = np.column_stack(instance.terminals.of_vehicles(tours.vehicles)).tolist()
        days = self.each_timetable() if instance.clock else None
        depots = (instance.id_of(row) if 0 <= row < instance.depots else None for row in self.reload_calls[1].tolist())
        for index, (vehicle, stops) in enumerate(tours):
            start, end = (instance.id_of(row) if 0 <= row < instance.depots else None for row in terminals[index])
            kind = instance.fleet.type_of(vehicle)
            yield Route(
                vehicle=instance.fleet.name_of(vehicle),
                stops=instance.ids_of(stops),
                load=plain_number(measures.loads[index] / instance.load_scale),
                capacity=plain_number(kind.capacity),
                distance=plain_number(measures.distances[index]),
                cost=plain_number(measures.costs[index]),
                start=start,
                end=end,
                reloads=() if tours.reloads is None else tuple(tours.reloads_of(index).tolist()),
                date=kind.date or None,
                driver=kind.driver or None,
                details=kind.details,
                **(self._times(next(days), depots) if days else {}),
            )

    def _times(self, day: Timetable, depots: Iterator[str | None]) -> dict[str, Any]:
        def visit(call: Call) -> Visit:
            name = self.instance.id_of(call.row) if call.kind == "stop" else None
            times = call.arrival, call.start, call.departure, call.overdue or call.late_by
            return Visit(call.kind, next(depots) if call.kind == "reload" else name, *map(plain_number, times))

        times = {
            name: getattr(day, name) for name in ("departure", "driving", "service", "breaks", "waiting", "overtime")
        }
        times |= {"return_": day.finish, "duration": day.finish - day.departure}
        return {name: plain_number(time) for name, time in times.items()} | {"visits": tuple(map(visit, day.calls))}

    @cached_property
    def unserved_customers(self) -> list[UnservedCustomer]:
        instance = self.instance
        return [
            UnservedCustomer(
                instance.id_of(customer),
                self.reasons.get(customer, Reason.NOT_IN_PLAN),
                plain_number(instance.demands[customer]),
                self.earliest_arrivals.get(customer),
                *self.time_needed.get(customer, ()),
            )
            for customer in self.left_out.tolist()
        ] + [UnservedCustomer(stop.id, Reason.NO_POSITION, plain_number(stop.demand)) for stop in instance.unplaced]

    def details_of(self, stop: str) -> dict[str, str]:
        """The planner's own columns for the stop or depot with this id. Raises KeyError if there is none."""
        row, instance = self._rows[stop], self.instance
        unplaced = row - len(instance.demands)
        return instance.details.of_row(row) if unplaced < 0 else dict(instance.unplaced[unplaced].details)

    @cached_property
    def _rows(self) -> dict[str, int]:
        ids = self.instance.ids_of(np.arange(len(self.instance.demands))) + [stop.id for stop in self.instance.unplaced]
        return {name: row for row, name in enumerate(ids)}

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        search, transfers = self.search, self.running.transfers if self.running else ()
        return {
            "status": self.status,
            "customers": self.instance.customers + len(self.instance.unplaced) - len(transfers),
            "unserved": self.unserved_count,
            "missed_demand_percent": self.missed_demand_percent,
            "distance": self.distance,
            "cost": self.cost,
            "vehicles_used": len(self.tours),
            "seconds_to_full": None if search.seconds_to_full is None else round(search.seconds_to_full, 2),
            "seconds": round(search.seconds, 2),
            "time_limit": search.time_limit,
            "iterations": search.iterations,
            "solver_busy_percent": round(search.solver_busy_percent, 1),
            "operations": asdict(search.operations),
            "explanation": None if self.full else asdict(self.explanation if len(self.left_out) else ONLY_UNPLACED),
            "notes": list(search.notes),
            **({"duration": plain_number(self.measures.durations.sum())} if self.instance.clock else {}),
            **self.lateness,
            **({} if self.changes is None else {"changes": list(map(asdict, self.changes))}),
            **({"at": plain_number(self.running.at)} if self.running else {}),
            **({"transfers": [{"id": t.id, "stop": t.stop, "place": t.place} for t in transfers]} if transfers else {}),
            **({} if self.instance.prizes is None else {"missed_prizes": self.missed_prizes}),
            **({"not_planned": dict(self.instance.not_planned)} if self.instance.not_planned else {}),
        }
