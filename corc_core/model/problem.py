"""The numbers that solvers work on: a whole instance, or one partition of it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from corc_core.arrays import Bools, Floats, Ints, distinct_in_order
from corc_core.model.fields import Bundling, Field, Role
from corc_core.model.orders import Orders
from corc_core.model.routes import Routes
from corc_core.model.stops import STOP_FIELDS, DerivedNumbers, StopNumbers
from corc_core.model.vehicles import COLUMNS, Vehicles
from corc_core.travel.interface import NOWHERE, Travel
from corc_core.travel.matrix_view import viewed_among

# By this much a length or a time may pass its limit, since sums of floats depend on their order.
TOLERANCE = 1e-6
# A simulated day tries at most so many departures.
MOST_DEPARTURES = 40
# A route tries departures until it has scheduled so many tasks in all, and at least `MIN_DEPARTURES` of them.
MAX_SCHEDULED_TASKS, MIN_DEPARTURES = 50_000, 3
# From one departure, it delays pickups in at most this many passes more than it has rides.
EXTRA_RIDE_PASSES = 4
# Orders are bundled by address if there are more than this many, at fewer than this share as many addresses.
FEWEST_BUNDLED, MOST_ADDRESSES_BUNDLED = 30, 0.8


@dataclass(frozen=True, eq=False)
class Needs(StopNumbers, DerivedNumbers):
    """What stops ask for besides their demand. One entry a row, or `None` where none asks for it."""

    windows: Floats | None = None  # rows, windows, (opens, closes); rising, and the last repeated to fill the row
    more_demands: Ints | None = None  # a column for each kind of load after the first
    pickups: Ints | None = None  # a column for each kind of load
    skills: Ints | None = None  # a column of `Problem.qualified`, for its skills, pin and exclusions
    carried: Ints | None = None  # for each kind, a shipment's load at its pickup, and minus it after

    def __getitem__(self, rows: Ints) -> "Needs":
        return Needs(**{name: column[rows] for name, column in self.columns.items()})

    @property
    def columns(self) -> dict[str, np.ndarray]:
        return {name: column for name, column in vars(self).items() if column is not None}


@dataclass(frozen=True, eq=False)
class Problem:
    """Stops are rows, and each has a place. The first `depots` rows are never served; a partition has one such row.

    Demands and capacities are whole units, and `penalty` is ρ for one such unit. `service` is in units of distance.
    """

    profiles: tuple[Travel, ...]
    places: Ints
    demands: Ints
    service: Floats
    vehicles: Vehicles
    penalty: float | None = None
    depots: int = 1
    needs: Needs = field(default_factory=Needs)
    qualified: Bools | None = None  # whether a vehicle's skills cover a stop's
    timed: bool = False
    finish_in_window: bool = False
    leave_early: bool = False
    setup_in_window: bool = False
    flexible_breaks: bool = False
    count_stops: bool = False  # whether to serve the most stops, not the most demand
    traffic: Floats | None = None  # a `traffic_table`

    @property
    def travel(self) -> Travel:
        """That of vehicles with no profile of their own."""
        return self.profiles[0]

    @property
    def customers(self) -> int:
        return len(self.demands) - self.depots

    @property
    def customer_rows(self) -> Ints:
        return np.arange(self.depots, len(self.demands), dtype=np.int32)

    @cached_property
    def addresses(self) -> int:
        """How many distinct places the customers have."""
        return int(np.count_nonzero(np.bincount(self.places[self.depots :])))

    @cached_property
    def orders(self) -> Orders:
        """Which stops are served or left out together."""
        rows, keys = len(self.demands), self.needs.order
        if keys is None:
            return Orders.of_single_stops(rows)
        return Orders(np.unique(np.where(keys > 0, keys, -np.arange(rows)), return_inverse=True)[1].astype(np.int32))

    @cached_property
    def partners(self) -> Ints:
        """For each row, that of its shipment's other end; or 0."""
        partners = np.zeros(len(self.demands), np.int32)
        if (pair := self.needs.pair) is not None:
            ends = np.argsort(pair, kind="stable")
            deliveries, pickups = ends[: (pair < 0).sum()][::-1], ends[len(ends) - (pair > 0).sum() :]
            partners[pickups], partners[deliveries] = deliveries, pickups
        return partners

    @cached_property
    def amounts(self) -> Ints:
        """What serving each row moves, of the first kind of load. A shipment counts at its delivery."""
        pickups, carried = self.needs.pickups, self.needs.carried
        amounts = self.demands if pickups is None else self.demands + pickups[:, 0]
        return amounts if carried is None else amounts + np.maximum(-carried[:, 0], 0)

    @cached_property
    def fields_in_use(self) -> list[Field]:
        """The declarations of what its stops ask for, and of the columns that its vehicles use."""
        of_vehicles = [column for name, column in COLUMNS.items() if self.vehicles.uses(name)]
        return [STOP_FIELDS[name] for name in self.needs.columns] + of_vehicles

    @cached_property
    def bundles_orders(self) -> bool:
        """Whether many orders share addresses, and one stop can stand for several of them under every rule in use."""
        if self.customers <= FEWEST_BUNDLED or self.addresses >= MOST_ADDRESSES_BUNDLED * self.customers:
            return False
        windows = self.needs.windows
        return not (
            any(each.bundling == Bundling.NEVER for each in self.fields_in_use)
            or self.has_optional_stops
            or self.count_stops
            or self.orders.sizes.max() > 1
            or (windows is not None and (windows.shape[1] > 1 or self.needs.setup_durations is not None))
        )

    @property
    def load_kinds(self) -> int:
        return 1 if self.needs.more_demands is None else 1 + self.needs.more_demands.shape[1]

    @property
    def has_optional_stops(self) -> bool:
        return self.penalty is not None or self.needs.prizes is not None

    @property
    def limits_rides(self) -> bool:
        return self.needs.max_ride is not None or self.needs.max_return_ride is not None

    @cached_property
    def time_binds(self) -> bool:
        """Whether the clock can make a route invalid or dearer."""
        return self.timed and any(each.role == Role.CONSTRAINT and each.timed for each in self.fields_in_use)

    @cached_property
    def simulates_days(self) -> bool:
        """Whether a rule of time is in use that sums of slack cannot settle, so that days are simulated instead."""
        return self.timed and (
            any(each is not None for each in (self.traffic, self.needs.due))
            or self.limits_rides
            or self.vehicles.uses("max_overtime", "more_breaks", "rest_duration")
            or (self.flexible_breaks and self.vehicles.uses("break_duration"))
        )

    @property
    def schedules_approximately(self) -> bool:
        """Whether rules combine so that a day is found by trial, and a kernel's trials may end elsewhere."""
        choices = self.vehicles.uses("break_duration", "rest_duration", "max_duration", "max_driving")
        return self.simulates_days and (choices or self.limits_rides)

    @cached_property
    def constrained(self) -> bool:
        """Whether there is more to it than round trips from one depot, under a capacity and a route limit."""
        table = self.vehicles.table
        return (
            self.time_binds
            or self.count_stops
            or any(each.role == Role.CONSTRAINT and not each.timed for each in self.fields_in_use)
            or bool(((table["start"] != self.places[0]) | (table["end"] != self.places[0])).any())
        )

    def distances(self, origins: Ints | int, destinations: Ints | int) -> Floats:
        """The legs between rows, paired as NumPy broadcasts them."""
        return self.travel.distances(self.places[origins], self.places[destinations])

    def part(self, customers: Ints, vehicles: Ints, *, as_view: bool = False) -> "Problem":
        """The subproblem whose row i + 1 is `customers[i]` and whose vehicle k is `vehicles[k]`."""
        rows, fleet = rows_of_part(customers), self.vehicles[vehicles].compact()
        terminals = np.concatenate((fleet.table["start"], fleet.table["end"], fleet.table["depots"].ravel()))
        real = terminals[terminals != NOWHERE]
        base = real[:1] if len(real) else self.places[:1]
        places, numbers = distinct_in_order(np.concatenate((base, self.places[customers], real)))
        terminals[terminals != NOWHERE] = numbers[len(rows) :]
        kinds = len(fleet.table)
        fleet.table["start"], fleet.table["end"], depots = np.split(terminals, (kinds, 2 * kinds))
        fleet.table["depots"] = depots.reshape(fleet.table["depots"].shape)
        needs, qualified = self.needs[rows], None
        if self.qualified is not None:
            held, fleet.table["skills"] = np.unique(fleet.table["skills"], return_inverse=True)
            columns = {name: own for name, own in needs.columns.items() if name in ("skills", "pin", "preferred")}
            asked = np.unique(np.concatenate([[0], *columns.values()]))
            renumbered: dict[str, np.ndarray] = {name: np.searchsorted(asked, own) for name, own in columns.items()}
            needs = Needs(**needs.columns | renumbered)
            qualified = self.qualified[np.ix_(held, asked)]
        return replace(
            self,
            profiles=tuple(
                viewed_among(travel, places) if as_view else travel.among(places) for travel in self.profiles
            ),
            places=numbers[: len(rows)],
            demands=self.demands[rows],
            service=self.service[rows],
            vehicles=fleet,
            depots=1,
            needs=needs,
            qualified=qualified,
        )

    def unserved(self, routes: Routes) -> Ints:
        return _absent(len(self.demands), routes.stops)[self.depots :]

    def spare_vehicles(self, routes: Routes) -> Ints:
        return _absent(len(self.vehicles), routes.vehicles)


def rows_of_part(customers: Ints) -> Ints:
    """For each row of `Problem.part(customers, ...)`, the row that it came from."""
    return np.concatenate((np.zeros(1, np.int32), customers))


def _absent(size: int, present: Ints) -> Ints:
    absent = np.ones(size, np.bool_)
    absent[present] = False
    return np.flatnonzero(absent).astype(np.int32)
