"""What is left of the day for some vehicles, as an instance like any other.

A vehicle that is on the road starts nowhere, and is pinned to an anchor: a stop where and when it is next free. So its
way home counts as driven whatever else it does, and what it carries for no stop takes up room until it reloads.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np

from corc_core.arrays import Ints
from corc_core.dispatch.assembly import CLEARED_BY_TRANSFER
from corc_core.dispatch.builder import InstanceBuilder, Location
from corc_core.dispatch.outset import MIN_LIMIT, Outset, Phase, create_remaining_type
from corc_core.dispatch.state import DispatchState
from corc_core.dispatch.timeline import Kind
from corc_core.jobs.history import Transfer
from corc_core.model.details import Details
from corc_core.model.fleet import OPEN, Fleet, Terminal, VehicleType
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes
from corc_core.model.stops import VEHICLE_REFERENCES

# The vehicle of a stop that is pinned to none that can still go.
NOBODY = VehicleType(1, 0, id="nobody", start=OPEN)


class Remaining:
    """Each of `groups` is a vehicle's outset, with the unused vehicles that are just like it.

    `vehicles` has the index in the whole fleet of each of `instance`'s, and `outsets` the outset of each. `rows` has
    the row of each stop. `transfers` are the fetches among them. With `keeps_promises`, a stop that was planned is not
    displaced by one of equal priority.
    """

    def __init__(
        self,
        state: DispatchState,
        groups: Sequence[tuple[Outset, Ints]],
        loose: Collection[str],
        *,
        keeps_promises: bool = True,
    ) -> None:
        self.state, self._book, self._depots = state, state.book, state.book.locations[: state.book.instance.depots]
        typed = [(outset, alike, self._create_type(outset, len(alike))) for outset, alike in groups]
        self.groups = [(outset, alike) for outset, alike, kind in typed if kind]
        self.types = [kind for _, _, kind in typed if kind]
        self.vehicles = np.concatenate([np.zeros(0, np.int32), *(alike for _, alike in self.groups)])
        self.outsets = [outset for outset, alike in self.groups for _ in alike]
        self._numbers = {vehicle: number for number, vehicle in enumerate(self.vehicles.tolist())}
        self._all_outsets = [outset for outset, _ in groups]
        ahead = {entry.id or "": outset for outset, _ in groups for entry in outset.ahead if entry.kind == Kind.STOP}
        self.stops = self._select_stops(dict.fromkeys([*ahead, *loose]))
        self.transfers = self._list_transfers()
        self._build_rows()
        self._bind_to_vehicles(ahead, keeps_promises)
        self._add_fetches()
        for outset, _ in self.groups:
            self._load_vehicle(outset)
        self._bind_groups()
        self.instance: Instance | None = None

    @property
    def has_work(self) -> bool:
        return bool(self.types and (self.stops or self.anchors))

    def build_instance(self) -> Instance:
        """From `builder` and `types` as they now are."""
        spare = replace(NOBODY, capacities=self.types[0].capacities, cost_per_distance=self.types[0].cost_per_distance)
        self.instance = self.builder.build(
            fleet=Fleet([*self.types, spare]),
            depots=len(self._depots),
            change_cost=self._change_cost,
            details=Details(),
            unplaced=(),
            status=None,
            use_all_vehicles=False,
        )
        return self.instance

    def create_route(self, outset: Outset, stops: Sequence[str | None]) -> Routes:
        """For the first vehicle of that outset, from its anchor on. None stands for a reload."""
        path = [self.anchors[outset.vehicle]] if outset.vehicle in self.anchors else []
        path += [0 if stop is None else self.rows[stop] for stop in stops if stop is None or stop in self.rows]
        return Routes.from_paths([(self._numbers[outset.vehicle], path)], 1)

    def list_planned_stops(self, outset: Outset) -> list[str | None]:
        """In their planned order, with None for each reload, and with the retries at the end of the present trip."""
        stops = [
            entry.id if entry.kind == Kind.STOP else None
            for entry in outset.ahead
            if entry.kind in (Kind.STOP, Kind.DEPOT)
        ]
        index = stops.index(None) if None in stops else len(stops)
        return [*stops[:index], *outset.retries, *stops[index:]]

    def _create_type(self, outset: Outset, vehicle_count: int) -> VehicleType | None:
        if outset.phase == Phase.ENDED:
            return None
        kind, instance = outset.kind, self._book.instance
        start, end = (
            self._get_terminal(int(rows[0])) for rows in instance.terminals.of_vehicles(np.array([outset.vehicle]))
        )
        reload_at = kind.reload_at
        if outset.phase != Phase.WAITING:
            if not reload_at and kind.max_trips > 1:
                reload_at = [start if isinstance(start, str) else self._add_depot(start)]
            location = outset.timeline.last.location
            if outset.phase == Phase.EN_ROUTE or location is None:
                start = OPEN
            else:
                start = next(
                    (name for name in reload_at if self._get_depot_location(name) == location), None
                ) or self._add_depot(location)
        fields = {"start": start, "end": end, "reload_at": reload_at, "under_way": outset.phase == Phase.EN_ROUTE}
        return create_remaining_type(outset, id=_get_name(outset.vehicle), count=vehicle_count, **fields)

    def _get_terminal(self, row: int) -> Terminal:
        instance = self._book.instance
        if row < len(instance.demands):
            return OPEN if row < 0 else instance.id_of(row)
        x, y = instance.terminals.homes[row - len(instance.demands)].tolist()
        return x, y

    def _get_depot_location(self, name: str) -> Location | None:
        return self._book.locations[self._book.rows[name]] if name in self._book.rows else None

    def _add_depot(self, location: Location) -> str:
        if location not in self._depots:
            self._depots.append(location)
        return self._get_added_id(self._depots.index(location))

    def _get_added_id(self, row: int) -> str:
        return self._book.ids[row] if row < self._book.instance.depots else f"(vehicle's position {row})"

    def _select_stops(self, stops: Collection[str]) -> list[str]:
        """Without fetches, and without goods that an available vehicle carries but is not going to deliver."""
        book, selected = self._book, list[str]()
        bound = {stop for outset, _ in self.groups for stop in self.list_planned_stops(outset)}
        self._carriers = {
            stop: outset
            for outset in self._all_outsets
            if outset.tracker.is_available
            for stop in outset.timeline.aboard
        }
        self._stranded: dict[str, int] = {}
        for stop in (stop for stop in stops if stop in book.rows):
            carrier = None if stop in self._carriers else self.state.find_carrier(stop)
            if carrier is not None and not self.state.get_tracker(carrier).is_available:
                self._stranded[stop] = carrier
            elif stop not in bound and (stop in self._carriers or carrier is not None):
                continue
            selected.append(stop)
        present = set(selected)

        def has_goods(stop: str) -> bool:
            partner = book.partners[book.rows[stop]]
            return not partner or book.ids[partner] in present or stop in self._carriers or stop in self._stranded

        return sorted(filter(has_goods, selected), key=book.rows.__getitem__)

    def _list_transfers(self) -> list[Transfer]:
        """A fetch for the goods on each vehicle that has broken down. One that is planned already keeps its id."""
        dispatch, transfers = self.state.dispatch, list[Transfer]()
        pending = {entry.id for outset in self._all_outsets for entry in outset.ahead}
        for stop, vehicle in self._stranded.items():
            tracker = self.state.get_tracker(vehicle)
            location, earlier = (
                tracker.timeline.last.location,
                [each for each in dispatch.transfers.values() if each.stop == stop],
            )
            if location is None:
                location = self._book.locations[self._book.rows[stop]]
            place = location if isinstance(location, tuple) else self._book.ids[self._book.locations.index(location)]
            names = (f"{stop}:fetch{number or ''}" for number in count())
            name = next(name for name in names if name not in dispatch.transfers and name not in self._book.rows)
            loaded_at = min([tracker.timeline.aboard[stop], *(each.loaded_at or math.inf for each in earlier)])
            new = Transfer(name, stop, place, tracker.context.name, max(self.state.at or 0, tracker.time), loaded_at)
            transfers.append(next((each for each in earlier if each.id in pending and each.place == place), new))
        return transfers

    def _build_rows(self) -> None:
        book, depot_count = self._book, self._book.instance.depots
        en_route = [outset for outset, _ in self.groups if outset.phase == Phase.EN_ROUTE]
        locations = [*self._depots, *(outset.timeline.last.location for outset in en_route)]
        self.anchors = {outset.vehicle: row for row, outset in enumerate(en_route, len(self._depots))}
        ids = [*map(self._get_added_id, range(len(locations))), *self.stops, *(each.id for each in self.transfers)]
        self.rows = {stop: row for row, stop in enumerate(ids) if row >= len(locations)}
        sources = [*range(depot_count), *[-1] * (len(locations) - depot_count), *map(book.rows.__getitem__, self.stops)]
        self.builder = InstanceBuilder(book.instance, [*sources, *[-1] * len(self.transfers)], ids)
        for row, location in enumerate(locations[depot_count:], depot_count):
            self.builder.set_location(row, book.locations[0] if location is None else location)

    def _bind_to_vehicles(self, ahead: dict[str, Outset], keeps_promises: bool) -> None:
        """Pins and exclusions get this fleet's names. A planned stop prefers its vehicle, and a locked one keeps it."""
        book, builder, fleet = self._book, self.builder, self._book.instance.fleet
        self._change_cost = self.state.dispatch.get_change_cost() if keeps_promises else 0.0

        @cache
        def rename(names: frozenset[str]) -> frozenset[str]:
            spans = [span for name in names for span in fleet.vehicles_called(name)]
            found = {
                _get_name(outset.vehicle) for outset, _ in self.groups if any(outset.vehicle in span for span in spans)
            }
            return frozenset(found or [NOBODY.id] * bool(names))

        for name in VEHICLE_REFERENCES:
            if getattr(book.instance, name) is not None:
                builder[name][:] = list(map(rename, builder[name]))
        for number, (stop, outset) in enumerate(ahead.items(), 1):
            if outset.vehicle in self._numbers and stop in self.rows:
                row = self.rows[stop]
                builder["preferred_vehicle"][row] = frozenset([_get_name(outset.vehicle)])
                if book.instance.locked is not None and stop in book.rows and book.instance.locked[book.rows[stop]]:
                    builder["vehicle"][row], builder["sequence"][row] = builder["preferred_vehicle"][row], number
        promised = [
            row for stop, row in self.rows.items() if stop in self.state.dispatch.handed_out_stops or stop in ahead
        ]
        if keeps_promises and 0 < len(promised) < len(self.rows):
            builder["promised"][promised] = 1

    def _add_fetches(self) -> None:
        book, builder = self._book, self.builder
        for transfer in self.transfers:
            pair, place = [self.rows[transfer.id], self.rows[transfer.stop]], transfer.place
            builder.set_location(pair[0], book.locations[book.rows[place]] if isinstance(place, str) else place)
            preferred = builder["preferred_vehicle"][pair[0]]
            builder.clear_cells(pair[1], *CLEARED_BY_TRANSFER, "pickups", "sequence")
            builder["shipment"][pair], builder["type"][pair] = transfer.id, ["pickup", "delivery"]
            builder["preferred_vehicle"][pair] = preferred
            self._limit_ride(transfer.stop, transfer.loaded_at)
            self.allow_any_lateness(transfer.stop)

    def allow_any_lateness(self, stop: str) -> None:
        """Goods that are on the road are delivered late, and as little as can be, rather than not at all."""
        self.builder["max_late"][self.rows[stop]] = math.inf

    def _limit_ride(self, stop: str, loaded_at: float | None) -> None:
        """The limit on a ride that has begun becomes the end of a window."""
        limit, row = self._book.get_ride_limit(self._book.rows[stop]), self.rows[stop]
        if limit < math.inf and loaded_at is not None:
            windows = self.builder["windows"]
            windows[row, :, 1] = np.maximum(np.minimum(windows[row, :, 1], loaded_at + limit), windows[row, :, 0])
            self.builder.clear_cells(row, "max_ride")

    def _load_vehicle(self, outset: Outset) -> None:
        """What is aboard stays on its vehicle, and a shipment that was picked up is now a delivery."""
        book, builder, timeline = self._book, self.builder, outset.timeline
        stops = [stop for stop in timeline.aboard if stop in self.rows and stop not in self._stranded]
        rows, pin = [self.rows[stop] for stop in stops], frozenset([_get_name(outset.vehicle)])
        builder.clear_cells(rows, "shipment", "prizes", "releases", "skills", "excluded_vehicle")
        for stop, row in zip(stops, rows, strict=True):
            builder["vehicle"][row] = pin
            earlier = (
                each.loaded_at
                for each in self.state.dispatch.transfers.values()
                if each.stop == stop and each.id in timeline.visited
            )
            self._limit_ride(stop, next(earlier, timeline.aboard[stop]))
        if outset.phase != Phase.EN_ROUTE:
            self._reserve_capacity(outset, rows)
            return
        anchor, loads = self.anchors[outset.vehicle], book.demands[[book.rows[stop] for stop in stops]]
        builder["vehicle"][anchor], builder["aboard"][[anchor, *rows]] = pin, 1
        builder["position"][anchor], builder["windows"][anchor] = "next", (outset.free, outset.free)
        capacities = np.array(
            [outset.kind.capacity, *(outset.kind.capacities[name] for name in book.instance.load_kinds[1:])]
        )
        carried = np.clip(self.state.compute_load(timeline) - loads.sum(axis=0), 0, capacities).round(9)
        if carried.any():
            builder["pickups"][anchor] = carried
            deadlines = [
                time + book.get_ride_limit(book.rows[stop])
                for stop, time in timeline.collected.items()
                if stop in book.rows and book.pickups[book.rows[stop]].any()
            ]
            if min(deadlines, default=math.inf) < math.inf:
                builder["max_ride"][anchor] = max(min(deadlines) - (outset.free or 0), 0)
        # A vehicle may have collected more than fits after a failed delivery. Its goods are aboard all the same.
        if (excess := np.maximum(loads.sum(axis=0) + carried - capacities, 0)).max() > 1e-9:
            loads = np.diff(np.maximum(loads.cumsum(axis=0) - excess, 0), axis=0, prepend=0).round(9)
            builder["demands"][rows] = loads[:, 0]
            if book.instance.more_demands is not None:
                builder["more_demands"][rows] = loads[:, 1:]

    def _reserve_capacity(self, outset: Outset, rows: list[int]) -> None:
        """A shipment that is aboard at a depot stays aboard, whichever trip delivers it, or if none does."""
        if outset.timeline.aboard:
            index = next(index for index, (each, _) in enumerate(self.groups) if each is outset)
            kind, names = self.types[index], self._book.instance.load_kinds[1:]
            capacities = [kind.capacity, *(kind.capacities[name] for name in names)]
            first, *more = np.maximum(capacities - self.state.compute_load(outset.timeline), 0).round(9).tolist()
            first = first if any(more) else first or MIN_LIMIT
            self.types[index] = replace(kind, capacity=first, capacities=dict(zip(names, more, strict=True)))
            self.builder.clear_cells(rows, "demands", *["more_demands"] * bool(names))

    def _bind_groups(self) -> None:
        """A stop that goes `together` with one that is served, or that joins a planned group, takes that vehicle."""
        book, keys = self._book, self._book.instance.together
        pending = (stop for stop in self.stops if stop not in self._stranded)
        open_keys = {keys[book.rows[stop]] for stop in pending} - {""} if keys else set()
        owners: dict[str, tuple[int, bool]] = {}
        for row, key in enumerate(keys or ()) if open_keys else ():
            if (
                key in open_keys
                and (found := self.state.find_entry(book.ids[row]))
                and self.state.get_tracker(found[0]).is_available
            ):
                owners[key] = found[0], book.ids[row] not in self.rows or owners.get(key, (0, False))[1]
        for stop in self.stops if keys and owners else ():
            if keys and (owner := owners.get(keys[book.rows[stop]])) and (owner[1] or not self.state.find_entry(stop)):
                name = _get_name(owner[0]) if owner[0] in self._numbers else NOBODY.id
                self.builder.clear_cells(self.rows[stop], "together")
                if stop not in self._carriers and stop not in self._stranded:
                    self.builder["vehicle"][self.rows[stop]] = frozenset([name])


def _get_name(vehicle: int) -> str:
    return f"vehicle {vehicle + 1}"
