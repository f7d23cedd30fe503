"""Every order of a dispatch: those of its instance, with the order events applied."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from corc_core.arrays import Floats
from corc_core.dispatch.builder import BLANKS, InstanceBuilder, Location
from corc_core.errors import InputError
from corc_core.jobs.events import ORDER_EDITS, Event, EventType, OrderStop
from corc_core.model.columns import ALWAYS, as_numbers, window_array
from corc_core.model.instance import Instance
from corc_core.model.lowering import all_demands
from corc_core.model.stops import STOP_TEXTS, STOP_WORDS
from corc_core.travel.distances import points_on_earth
from corc_core.travel.interface import NOWHERE

LOAD_COLUMNS = ("demands", "more_demands", "pickups")


class OrderBook:
    """`instance` has a row for each stop, cancelled ones included. The lists have an entry for each row."""

    def __init__(self, original: Instance, events: Sequence[Event] = ()) -> None:
        self.events = events
        events = sorted(events, key=lambda event: (event.type != EventType.ORDER_ADDED, event.time, event.sequence))
        self.instance = _apply_edits(original, [event for event in events if event.type in ORDER_EDITS])
        self.ids = self.instance.ids_of(np.arange(len(self.instance.demands)))
        self.rows = {stop: row for row, stop in enumerate(self.ids)}
        self.added_at = {
            stop.id: event.timestamp for event in events if event.type == "order_added" for stop in event.order
        }
        self.changed_at = {
            stop.id: event.timestamp for event in events if event.type == "order_changed" for stop in event.order
        }
        self.cancellations: dict[str, Event] = {}
        for event in events:
            for stop in self.find_order(event.stop) if event.type == EventType.ORDER_CANCELLED else ():
                if self.added_at.get(stop, -math.inf) <= event.timestamp or not self._is_added_after(stop, event):
                    self.cancellations.setdefault(stop, event)

    def _is_added_after(self, stop: str, cancellation: Event) -> bool:
        """Whether an order was cancelled and then added again."""
        later = (event for event in self.events if event.sequence > cancellation.sequence)
        return any(event.type == EventType.ORDER_ADDED and stop in (each.id for each in event.order) for event in later)

    def is_depot(self, name: str) -> bool:
        return self.rows.get(name, self.instance.depots) < self.instance.depots

    def find_order(self, name: str) -> list[str]:
        """The stop with this id or, for either stop of a shipment or for its key, both; none if it is unknown."""
        row = self.rows.get(name, self.rows.get(f"{name}:pickup", -1))
        if row < self.instance.depots:
            return [name] if name in self.unplaced_ids else []
        return [self.ids[each] for each in (row, self.partners[row]) if each]

    @cached_property
    def unplaced_ids(self) -> set[str]:
        return {stop.id for stop in self.instance.unplaced}

    @cached_property
    def locations(self) -> list[Location]:
        instance = self.instance
        if instance.matrix is not None:
            return list(range(len(self.ids))) if instance.places is None else instance.places.tolist()
        assert instance.coordinates is not None
        return list(zip(*instance.coordinates.T.tolist(), strict=True))

    @cached_property
    def partners(self) -> list[int]:
        """The row of each shipment's other stop, or 0."""
        partners, ties = np.zeros(len(self.ids), np.int64), self.instance.ties
        partners[ties.pickups], partners[ties.deliveries] = ties.deliveries, ties.pickups
        return partners.tolist()

    @cached_property
    def pickup_rows(self) -> set[int]:
        """Of shipments."""
        return set(self.instance.ties.pickups.tolist())

    @cached_property
    def demands(self) -> Floats:
        """With a column for each kind of load. A shipment's load stands at its delivery."""
        return all_demands(self.instance)

    @cached_property
    def pickups(self) -> Floats:
        return 0 * self.demands if self.instance.pickups is None else self.instance.pickups

    @cached_property
    def depot_loads(self) -> Floats:
        """`demands`, less those of shipments."""
        loads = self.demands.copy()
        loads[self.instance.ties.deliveries] = 0
        return loads

    @cached_property
    def needs_depot_goods(self) -> list[bool]:
        return np.asarray(self.depot_loads.any(axis=1)).tolist()

    @cached_property
    def service_durations(self) -> list[float]:
        return self._list_column(self.instance.service_durations)

    @cached_property
    def setup_durations(self) -> list[float]:
        return self._list_column(self.instance.setup_durations)

    @cached_property
    def releases(self) -> list[float]:
        return self._list_column(self.instance.releases)

    @cached_property
    def deadlines(self) -> list[float]:
        """When each stop's last window closes."""
        windows = self.instance.windows
        return [math.inf] * len(self.ids) if windows is None else windows[:, :, 1].max(axis=1).tolist()

    @cached_property
    def extent(self) -> tuple[tuple[float, float], float]:
        """The centre and the radius of a circle around all the rows, which must have coordinates."""
        assert self.instance.coordinates is not None
        coordinates = np.concatenate((self.instance.coordinates, self.instance.terminals.homes), dtype=np.float64)
        points = points_on_earth(coordinates) if self.instance.geographic else coordinates
        centre = int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmin())
        x, y = coordinates[centre].tolist()
        return (x, y), float(np.linalg.norm(points - points[centre], axis=1).max())

    def get_windows(self, row: int) -> list[list[float]]:
        return [list(ALWAYS)] if self.instance.windows is None else self.instance.windows[row].tolist()

    def get_ride_limit(self, row: int) -> float:
        limits = self.instance.max_ride
        return math.inf if limits is None else float(min(limits[row], limits[self.partners[row] or row]))

    def get_terminals(self, vehicle: int) -> tuple[Location | None, Location | None]:
        """Where a vehicle starts and ends; None for an open end."""
        start, end = (int(rows[0]) for rows in self.instance.terminals.of_vehicles(np.array([vehicle])))
        return self._get_terminal(start), self._get_terminal(end)

    def _get_terminal(self, row: int) -> Location | None:
        if row < len(self.ids):
            return None if row == NOWHERE else self.locations[row]
        x, y = self.instance.terminals.homes[row - len(self.ids)].tolist()
        return x, y

    def _list_column(self, column: Floats | None) -> list[float]:
        return [0.0] * len(self.ids) if column is None else column.tolist()


def _apply_edits(instance: Instance, events: Sequence[Event]) -> Instance:
    """An order that is added under an existing id replaces it."""
    if not events:
        return instance
    size = len(instance.demands)
    rows = {stop: row for row, stop in enumerate(instance.ids_of(np.arange(size)))}
    unplaced, details = {stop.id: stop for stop in instance.unplaced}, dict[int, dict[str, str]]()
    for event in events:
        for stop in event.order:
            is_located = not stop.fields.keys().isdisjoint(("coordinates", "places"))
            if event.type == EventType.ORDER_ADDED or (stop.id in unplaced and is_located):
                rows.setdefault(stop.id, len(rows))
    builder = InstanceBuilder(instance, [*range(size), *[-1] * (len(rows) - size)], list(rows))
    for stop_id in rows.keys() & unplaced.keys():
        located = unplaced.pop(stop_id)
        builder["demands"][rows[stop_id]], details[rows[stop_id]] = located.demand, dict(located.details)
    for event in events:
        for stop in (stop for stop in event.order if stop.id in rows):
            if event.type == EventType.ORDER_ADDED:
                builder.clear_cells(rows[stop.id], *BLANKS)
            _set_fields(builder, rows[stop.id], stop, instance)
            details.setdefault(rows[stop.id], {}).update(stop.details)
    return builder.build(details=builder.build_details(details), unplaced=tuple(unplaced.values()))


def _set_fields(builder: InstanceBuilder, row: int, stop: OrderStop, instance: Instance) -> None:
    if instance.shipment is not None and (key := builder["shipment"][row]) and stop.fields.keys() & {*LOAD_COLUMNS}:
        other_rows = [each for each in np.flatnonzero(builder["shipment"] == key).tolist() if each != row]
        _clear_stated_loads(builder, [row, *other_rows], stop)
    for name, value in stop.fields.items():
        try:
            _set_field(builder, row, name, value, instance)
        except (KeyError, TypeError, ValueError, IndexError) as error:
            cause = f": {error}" if isinstance(error, InputError) else ""
            raise InputError(f"the order {stop.id!r} cannot have {name} = {value!r}{cause}") from None


def _clear_stated_loads(builder: InstanceBuilder, rows: list[int], stop: OrderStop) -> None:
    """A shipment's load stands at either end, so each kind of load that `stop` states is cleared at both."""
    demands = [stop.fields.get("demands"), *np.ravel(stop.fields.get("more_demands") or ())]
    for amounts in (demands, np.ravel(stop.fields.get("pickups") or ())):
        for kind in (kind for kind, amount in enumerate(amounts[: builder["pickups"].shape[1]]) if amount):
            builder["pickups"][rows, kind] = 0
            (builder["more_demands"][:, kind - 1] if kind else builder["demands"])[rows] = 0


def _set_field(builder: InstanceBuilder, row: int, name: str, value: Any, instance: Instance) -> None:
    if name == "places" and instance.matrix is not None:
        builder["places"][row] = range(len(instance.matrix))[int(value)]
    elif name == "coordinates":
        if instance.coordinates is not None:
            builder["coordinates"][row] = as_numbers(name, value).reshape(2)
    elif name in ("window_start", "window_end"):
        windows, side = builder["windows"][row], int(name == "window_end")
        time = ALWAYS[side] if value is None else float(value)
        kept = windows[windows[:, 0] <= time if side else windows[:, 1] >= time]
        kept = np.unique(kept, axis=0) if len(kept) else np.array([ALWAYS])
        kept[-side, side] = time
        builder.set_windows(row, kept)
    elif name not in BLANKS or (name == "more_demands" and instance.more_demands is None):
        raise KeyError(name)
    elif value is None:
        builder.clear_cells(row, name)
    elif name == "windows":
        builder.set_windows(row, window_array([value])[0])
    elif name in LOAD_COLUMNS:
        amounts = as_numbers(name, value)
        builder[name][row] = np.where(np.isnan(amounts), builder[name][row], amounts)
    elif name in STOP_WORDS:
        builder[name][row] = frozenset([value] if isinstance(value, str) else map(str, value))
    else:
        builder[name][row] = str(value) if name in STOP_TEXTS else as_numbers(name, value)
