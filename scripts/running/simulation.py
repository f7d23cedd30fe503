"""Drives a dispatch through one seeded day of the simulated world, and has it judged after every step."""

import io
import json
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

import corc
from corc_client.outputs.json_file import write_json
from scripts.cluster import Cluster
from scripts.running import judge
from scripts.running.world import (
    BREAK_WINDOW,
    CAPACITY,
    DEPOT,
    HOUR,
    RELOAD_SECONDS,
    SERVICE_SECONDS,
    Data,
    Stop,
    Van,
    World,
)

METHOD = corc.Method(iterations=200)


def simulate_day(cluster: Cluster, seed: int) -> list[str]:
    """The faults of the first step that has any. On every fifth day, the server is killed once and started again."""

    def restart() -> None:
        cluster.kill_server()
        cluster.start_server()

    with cluster.client() as client:
        return list(Simulation(client, seed, restart if seed % 5 == 0 else None).run())


class Simulation:
    """By `seed`, no driver reports, or some, or all; in the last case half of the days have reported progress."""

    def __init__(self, client: corc.Client, seed: int, restart: Callable[[], None] | None = None) -> None:
        self.client, self._restart, self._has_breaks = client, restart, seed % 3 == 0
        self.world = world = World(seed, (0.0, 0.5, 1.0, 1.0)[seed % 4])
        # A late report can also change what is assumed of another van, and one that never reports cannot correct it.
        self._may_go_offline = all(van.reports for van in world.vans.values())
        self._completions, self._sent = dict[str, float](), list[Data | corc.Event]()
        job = client.submit(self._create_instance(), METHOD)
        client.result(job, wait=True)
        self.id = client.create_dispatch(job, "reported" if seed % 4 == 3 else "planned")
        client.delete(job)
        self._state, self._plan, self._is_replanned = Data(), Data(), False
        for van in world.vans.values():
            if van.reports:
                world.report(van, "position", world.now, position=DEPOT)
        self._deliver_reports()

    def run(self) -> Iterator[str]:
        """Each fault, with its time."""
        world = self.world
        actions = [self._add_orders, self._add_orders, self._suggest, self._suggest, self._cancel, self._change]
        actions += [self._delay, self._toggle_breakdown, self._go_offline, self._repeat_events, self._retract]
        restart_time = world.random.uniform(8, 16) * HOUR
        while world.now < 17 * HOUR:
            faults = list(self._pass_time(round(world.now + world.random.uniform(300, 4200))))
            if world.random.random() < 0.9:
                faults += world.random.choice(actions)() or ()
            faults += self._judge(is_replanned=False)
            if world.random.random() < 0.7:
                faults += self._replan()
            if self._restart and world.now > restart_time:
                before = self._get_state()
                self._restart()
                self._restart = None
                self._invalidate()
                faults += judge.check_same_state(before, self._get_state(), "a restart")
            yield from (f"at {world.now:g}: {fault}" for fault in faults)
            if faults:
                return
        self.client.delete_dispatch(self.id)

    def _create_instance(self) -> corc.Instance:
        stops = self.world.stops.values()
        hours: Data = {
            "shift_start": 8 * HOUR,
            "shift_end": 18 * HOUR,
            "max_trips": 3,
            "reload_duration": RELOAD_SECONDS,
        }
        if self._has_breaks:
            hours |= {"break_start": BREAK_WINDOW[0], "break_end": BREAK_WINDOW[1], "break_duration": 1800}
        return corc.Instance.from_arrays(
            xy=[(0, 0), *(stop.xy for stop in stops)],
            ids=["depot", *self.world.stops],
            demands=[0, *(stop.load * (stop.kind == "delivery") for stop in stops)],
            pickups=[0, *(stop.load * (stop.kind == "pickup") for stop in stops)],
            shipment=["", *(stop.goods * stop.is_shipment for stop in stops)],
            type=["", *(stop.kind for stop in stops)],
            windows=[None, *(stop.window for stop in stops)],
            service_durations=[0, *[SERVICE_SECONDS] * len(stops)],
            fleet=corc.Fleet(corc.VehicleType(CAPACITY, 1, 1000, id=name, **hours) for name in self.world.vans),
            clock=corc.Clock(speed=30, style="time_of_day"),  # type: ignore[arg-type]
        )

    def _get_state(self) -> Data:
        self._state = self._state or asdict(self.client.get_dispatch(self.id, at=self.world.now))
        return self._state

    def _get_plan(self) -> Data:
        self._plan = self._plan or _convert_to_data(self.client.get_dispatch_plan(self.id, at=self.world.now))
        return self._plan

    def _invalidate(self) -> None:
        """After anything that may change the state."""
        self._state, self._plan, self._is_replanned = Data(), Data(), False

    def _send(self, events: list[Data]) -> None:
        entries = [corc.Event(**event) if event.get("from_driver") else event for event in events]
        self.client.add_events(self.id, entries)
        self._invalidate()
        self._sent += entries
        self._completions |= {each["stop"]: each["time"] for each in events if each["type"] == "completed"}

    def _is_online(self, van: Van) -> bool:
        return van.offline_until <= self.world.now or not van.is_out

    def _deliver_reports(self) -> None:
        for van in filter(self._is_online, self.world.vans.values()):
            van.offline_until *= van.is_out
            self.world.random.shuffle(van.unsent)
            middle = self.world.random.randint(0, len(van.unsent))
            for batch in filter(None, (van.unsent[:middle], van.unsent[middle:])):
                self._send(batch)
            van.unsent = []

    def _pass_time(self, until: float) -> Iterator[str]:
        world, state, plan = self.world, self._get_state(), self._get_plan()
        for van in world.vans.values():
            if not van.reports:
                world.follow_plan(van, plan, state["vehicles"].get(van.name, {}).get("finish"), until)
            elif not van.is_broken:
                if self._is_online(van):
                    world.tell_driver(van, plan, state["vehicles"].get(van.name, {"stops": []})["stops"])
                if not van.is_out:
                    world.set_out(van, until)
                    van.offline_until = until + HOUR if self._may_go_offline and world.random.random() < 0.15 else 0
                world.drive(van, until)
        for van in world.vans.values():
            van.missed_break |= van.is_broken and world.now < BREAK_WINDOW[1] and until > BREAK_WINDOW[0]
        world.now = until
        self._invalidate()
        if not any(van.reports for van in world.vans.values()):
            yield from judge.check_unchanged(plan, self._get_plan(), "the clock alone")
        self._deliver_reports()

    def _judge(self, *, is_replanned: bool) -> Iterator[str]:
        world, state, plan = self.world, self._get_state(), self._get_plan()
        yield from judge.check_completions(self._completions, state, plan)
        yield from judge.check_membership(world, state, plan)
        if not any(van.unsent for van in world.vans.values()):
            yield from judge.check_goods(world, state)
            for van in world.vans.values() if is_replanned else ():
                yield from judge.check_future(world, van, state, plan)
        if self._has_breaks:
            yield from judge.check_breaks(world, plan)

    def _replan(self) -> Iterator[str]:
        if self._is_replanned:
            return
        first = _convert_to_data(self.client.replan_dispatch(self.id, at=self.world.now, method=METHOD))
        self._state, self._plan, self._is_replanned = {}, first, True
        yield from self._judge(is_replanned=True)
        second = _convert_to_data(self.client.replan_dispatch(self.id, at=self.world.now, method=METHOD))
        self._state = {}
        yield from judge.check_unchanged(first, second, "replanning again")
        yield from ["replanning again lists changes"] * bool(second["changes"])

    def _add_orders(self) -> Iterator[str]:
        world = self.world
        yield from self._replan()
        before = self._get_state()
        for _ in range(world.random.randint(1, 3)):
            world.place_order(stops := world.draw_order())
            self._send([world.create_event("order_added", world.now, order=_describe_order(stops))])
        yield from self._replan()
        yield from judge.check_promises(before, self._get_state())

    def _suggest(self) -> Iterator[str]:
        """For a caller who has not ordered yet, or for a stop that is planned."""
        world = self.world
        yield from self._replan()
        before, stops = self._get_state(), world.draw_order()
        planned = [
            name for name, stop in before["stops"].items() if stop["status"] == "planned" and name in world.stops
        ]
        try:
            if planned and world.random.random() < 0.4:
                stop, stops = world.random.choice(planned), {}
                found = self.client.suggest_dispatch(self.id, stop, at=world.now)
            else:
                stop, slots = [*stops][-1], [world.draw_window() for _ in range(world.random.choice((0, 2)))]
                found = self.client.suggest_dispatch(self.id, order=_describe_order(stops), slots=slots, at=world.now)
        except corc.InputError as error:
            yield from [f"a suggestion was refused: {error}"] * ("being driven to" not in str(error))
            return
        if valid := [each for each in found if not each.breaks]:
            chosen = world.random.choice(valid)
            self.client.accept_suggestion(self.id, chosen.suggestion_id)
            self._invalidate()
            if stops:
                stops[stop].window = (
                    (round(chosen.window[0]), round(chosen.window[1])) if chosen.window else stops[stop].window
                )
                world.place_order(stops)
            yield from judge.check_accepted(asdict(chosen), stop, before, self._get_state())
            yield from self._judge(is_replanned=True)

    def _list_open_stops(self) -> list[str]:
        return [name for name, stop in self.world.stops.items() if not (stop.is_served or stop.is_cancelled)]

    def _cancel(self) -> None:
        world = self.world
        for name in world.random.sample(names := self._list_open_stops(), min(len(names), 1)):
            for stop in world.stops.values():
                stop.is_cancelled |= stop.goods == world.stops[name].goods
            self._send([world.create_event("order_cancelled", world.now, stop=name)])

    def _change(self) -> None:
        world = self.world
        for name in world.random.sample(names := self._list_open_stops(), min(len(names), 1)):
            stop = world.stops[name]
            if world.random.random() < 0.5:
                stop.xy = world.draw_point()
                order: Data = {"id": name, "x": stop.xy[0], "y": stop.xy[1]}
            else:
                stop.window = world.draw_window()
                order = {"id": name, "window": _format_window(stop.window)}
            self._send([world.create_event("order_changed", world.now, order=order)])

    def _choose_van(self) -> Van:
        return self.world.random.choice([*self.world.vans.values()])

    def _delay(self) -> None:
        world, van, minutes = self.world, self._choose_van(), self.world.random.choice((10, 30, 60))
        van.free_at = max(van.free_at, world.now + 60 * minutes)
        self._send([world.create_event("delayed", world.now, vehicle=van.name, duration=f"{minutes} min")])

    def _toggle_breakdown(self) -> None:
        world = self.world
        van = next((each for each in world.vans.values() if each.is_broken), None) or self._choose_van()
        van.is_broken, van.free_at, van.offline_until = not van.is_broken, max(van.free_at, world.now), 0
        self._deliver_reports()
        self._send(
            [
                world.create_event(
                    "vehicle_unavailable" if van.is_broken else "vehicle_available", world.now, vehicle=van.name
                )
            ]
        )

    def _go_offline(self) -> None:
        if self._may_go_offline and not (van := self._choose_van()).is_broken:
            van.offline_until = self.world.now + self.world.random.uniform(0.5, 2) * HOUR

    def _repeat_events(self) -> Iterator[str]:
        before = self._get_state()
        self.client.add_events(self.id, self.world.random.sample(self._sent, min(len(self._sent), 5)))
        self._invalidate()
        yield from judge.check_same_state(before, self._get_state(), "sending events again")

    def _retract(self) -> Iterator[str]:
        """A stop is marked as completed by mistake."""
        world, before = self.world, self._get_state()
        planned = [name for name, stop in before["stops"].items() if stop["status"] == "planned"]
        if planned:
            wrong = world.create_event("completed", world.now, stop=world.random.choice(planned))
            self.client.add_events(self.id, [wrong])
            self.client.add_events(
                self.id, [world.create_event("retracted", world.now, target_event_id=wrong["event_id"])]
            )
            self._invalidate()
            yield from ["a retraction did not restore the state"] * (before["stops"] != self._get_state()["stops"])


def _describe_order(stops: dict[str, Stop]) -> list[Data]:
    return [
        {"id": name, "x": stop.xy[0], "y": stop.xy[1], "demand": stop.load, "type": stop.kind}
        | {"service_duration": f"{SERVICE_SECONDS // 60} min"}
        | ({"shipment": stop.goods} if stop.is_shipment else {})
        | ({"window": _format_window(stop.window)} if stop.window else {})
        for name, stop in stops.items()
    ]


def _format_window(window: tuple[int, int]) -> str:
    return "-".join(f"{time // HOUR:02}:{time // 60 % 60:02}:{time % 60:02}" for time in window)


def _convert_to_data(plan: corc.Plan) -> Any:
    write_json(plan, file := io.BytesIO())
    return json.loads(file.getvalue())
