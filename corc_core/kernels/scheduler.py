"""The one judge of a constrained route in the search. Every rule is here; summaries only spare it work.

`vehicle` is a row of the fleet's table: where and when the vehicle starts, its limits and its rates. A stop's record
has each column of `Needs` that holds one number, under the same name.
"""

import numpy as np

from corc_core.kernels.legs import (
    calls_at_depot,
    depot_between,
    length_between,
    nearest_depot,
    place_reached,
    time_between,
)
from corc_core.kernels.records import CARRIED, DELIVERED, PICKED_UP, Tours, as_node
from corc_core.kernels.rides import list_rides
from corc_core.kernels.simulation import best_day
from corc_core.kernels.ties import balance_penalty, change_penalty, ties_hold
from corc_core.kernels.tours import anchor
from corc_core.kernels.windows import arrival_after_break, due_at, setup_at, task_window, trip_release
from corc_core.model.problem import MAX_SCHEDULED_TASKS, MIN_DEPARTURES, TOLERANCE
from corc_core.runtime.jit import Record, inline, step

# Violations, as bits. More stops can mend the first two, by making a short cut; nothing mends the others.
DISTANCE, TIME, LOAD, STOPS = 1, 2, 4, 8
MENDABLE = DISTANCE | TIME


@step
def schedule(tours: Tours, index: int, vehicle: Record) -> tuple[float, int]:
    """A route's cost and its violations. It reads only `after`, `leg` and `reloads`, so a change can be tried cheaply.

    The cost of a route with violations is that of its distance alone.
    """
    length, violations = _check_stops(tours, index, vehicle)
    if tours.rules.uses.loads and not loads_hold(tours, index):
        violations |= LOAD
    if tours.rules.uses.ties and not ties_hold(tours, index, vehicle, False):
        violations |= STOPS
    cost, driving = route_cost(vehicle, length, 0.0, 0.0), 0.0
    if tours.rules.uses.clock and not violations:
        of_time, driving = _day(tours, index, vehicle)
        cost, violations = (cost + of_time, 0) if of_time < np.inf else (cost, TIME)
    if tours.rules.uses.extras and not violations:
        changes, served, stops = sum_extras(tours, index, vehicle)
        cost += changes + balance_penalty(vehicle, driving + served, stops)
    return cost, violations


@inline
def sum_extras(tours: Tours, index: int, vehicle: Record) -> tuple[float, float, int]:
    """The penalties for stops that prefer another vehicle, the time of all service, and the number of stops."""
    node, changes, served, stops = tours.links[anchor(tours, index)].after, 0.0, 0.0, 0
    while node <= tours.customers:
        changes, served = (
            changes + change_penalty(tours, vehicle, node),
            served + tours.rules.stops[node].service_durations,
        )
        node, stops = tours.links[node].after, stops + 1
    return changes, served, stops


@inline
def route_cost(vehicle: Record, length: float, duration: float, driving: float) -> float:
    """Infinite where the day is too long."""
    if duration > vehicle.max_duration or driving > vehicle.max_driving or duration == np.inf:
        return np.inf
    return vehicle.fixed_cost + vehicle.rate * length + vehicle.time_rate * duration + vehicle.driving_rate * driving


@inline
def is_qualified(tours: Tours, vehicle: Record, node: int) -> bool:
    rules = tours.rules
    return not rules.uses.skills or rules.qualified[as_node(vehicle.skills), as_node(rules.stops[node].skills)]


@inline
def _check_stops(tours: Tours, index: int, vehicle: Record) -> tuple[float, int]:
    """The route's length, and its violations of the rules that need neither loads by leg nor a clock."""
    link, limits = tours.links[anchor(tours, index)], tours.vehicles[tours.routes[index].vehicle]
    length, service, demand, stops, trips, qualified = link.leg, 0.0, 0, 0, 1, True
    while link.after <= tours.customers:
        node = link.after
        link, place = tours.links[node], tours.places[node]
        length, service, demand = length + link.leg, service + place.service, demand + place.demand
        stops, trips = stops + 1, trips + link.reloads
        qualified &= is_qualified(tours, vehicle, node)
    allowed = qualified and stops <= vehicle.max_stops and trips <= vehicle.max_trips
    return length, DISTANCE * (length + service > limits.limit) | LOAD * (demand > limits.capacity) | STOPS * (
        not allowed
    )


@step
def loads_hold(tours: Tours, index: int) -> bool:
    """Whether every kind of load fits on every leg."""
    rules, links, start = tours.rules, tours.links, anchor(tours, index)
    for kind in range(rules.amounts.shape[1]):
        capacity, node = rules.capacities[tours.routes[index].kind, kind], links[start].after
        peak = collected = 0
        while node != start:
            collected += rules.amounts[node, kind, PICKED_UP] + rules.amounts[node, kind, CARRIED]
            peak = max(peak + rules.amounts[node, kind, DELIVERED], collected)
            if peak > capacity:
                return False
            if links[node].reloads:
                peak = collected = 0
            node = links[node].after
    return True


@inline
def _day(tours: Tours, index: int, vehicle: Record) -> tuple[float, float]:
    """What the route's time costs, infinite if it breaks a rule; and its driving time."""
    rules, departure = tours.rules, vehicle.earliest
    count, driving, busy = _list_tasks(tours, index, vehicle)
    if not vehicle.fetches:
        departure = max(departure, trip_release(tours, tours.links[anchor(tours, index)].after))
    leave_by = min(departure, vehicle.depot_closes) if rules.uses.leave_early else vehicle.depot_closes
    if rules.uses.simulation:
        _add_terms(tours, count)
        ride_count = list_rides(tours, vehicle, count) if len(rules.rides) else 0
        return best_day(tours, vehicle, count, ride_count, departure, leave_by) if ride_count >= 0 else (np.inf, 0.0)
    duration = _shortest_day(tours, vehicle, count, busy, departure, leave_by)
    return route_cost(vehicle, 0.0, duration, driving) - vehicle.fixed_cost if duration < np.inf else np.inf, driving


@inline
def _add_terms(tours: Tours, count: int) -> None:
    """To the tasks of a simulated day."""
    rules, busy = tours.rules, 0.0
    for index in range(count):
        task = rules.tasks[index]
        task.due, task.late_rate, task.tight_rides = np.inf, 0.0, 0
        task.busy = busy + task.drive * rules.fastest
        busy = task.busy + task.work
        if task.node:
            task.due, task.late_rate = due_at(tours, task.node, task.setup), rules.stops[task.node].late_cost


@inline
def _shortest_day(tours: Tours, vehicle: Record, count: int, busy: float, departure: float, leave_by: float) -> float:
    """Its duration, infinite if it is late.

    A later departure can mean other windows, or the break elsewhere, and so a shorter day. Each is tried in turn.
    """
    rules, shortest = tours.rules, np.inf
    for _ in range(max(MAX_SCHEDULED_TASKS // count, MIN_DEPARTURES)):
        if departure > leave_by:
            break
        finish, start_by = _earliest_finish(tours, vehicle, count, departure, leave_by)
        if finish == np.inf:
            break
        shortest = min(shortest, max(busy, finish - max(start_by, departure)))
        if shortest <= busy or not rules.uses.spans:
            break
        departure = max(start_by, departure)
        departure += max(10 * TOLERANCE, 1e-15 * abs(departure))
    return shortest


@inline
def _list_tasks(tours: Tours, index: int, vehicle: Record) -> tuple[int, float, float]:
    """How many there are, their driving time, and all the time that is not waiting."""
    rules, node = tours.rules, anchor(tours, index)
    start, count, driving, busy = node, 0, 0.0, vehicle.break_duration
    while True:
        link, here = tours.links[node], tours.places[node]
        there, length = place_reached(tours, link.after), link.leg
        if calls_at_depot(vehicle, start, node, link.after, link.reloads):
            depot, opens, closes = depot_between(tours, vehicle, start, here, there), -np.inf, vehicle.depot_closes
            if vehicle.depot_count:
                slot = nearest_depot(tours, vehicle, here, there)
                opens, closes = rules.depot_hours[vehicle.number, slot, 0], rules.depot_hours[vehicle.number, slot, 1]
            back = time_between(tours, vehicle, here, depot, length_between(tours, here, depot, vehicle.profile))
            _set(rules.tasks[count], back, opens, np.inf, vehicle.reload_duration)
            _set(rules.tasks[count + 1], 0.0, trip_release(tours, link.after), closes, 0.0)
            count, driving, busy = count + 2, driving + back, busy + vehicle.reload_duration
            here, length = depot, length_between(tours, depot, there, vehicle.profile)
        task, node, count = rules.tasks[count], link.after, count + 1
        _set(task, time_between(tours, vehicle, here, there, length), vehicle.end_opens, vehicle.latest, 0.0)
        driving += task.drive
        if node > tours.customers:
            return count, driving, busy + driving
        task.node, task.setup = node, setup_at(tours, here, node)
        task.work = rules.stops[node].service_durations + task.setup
        busy += task.work


@inline
def _set(task: Record, drive: float, opens: float, closes: float, work: float) -> None:
    task.drive, task.opens, task.closes, task.work, task.node = drive, opens, closes, work, 0


@inline
def _earliest_finish(
    tours: Tours, vehicle: Record, count: int, departure: float, leave_by: float
) -> tuple[float, float]:
    """With the latest departure that meets the same windows.

    Arriving earlier never hurts, so it is enough to follow the earliest time `before` the break and that `after` it.
    """
    after, before = (np.inf, departure) if vehicle.break_duration else (departure, np.inf)
    after_by, before_by, busy = leave_by, leave_by, 0.0
    for index in range(count):
        task = tours.rules.tasks[index]
        busy_with_break = busy + task.drive + vehicle.break_duration
        after, after_by = _work(tours, task, after + task.drive, after_by, busy_with_break)
        if before <= vehicle.break_end and before < np.inf:
            arrival, break_by = (
                arrival_after_break(vehicle, before, task.drive),
                min(before_by, vehicle.break_end - busy),
            )
            rested, rested_by = _work(tours, task, arrival, break_by, busy_with_break)
            if rested < after or (rested == after and rested_by > after_by):
                after, after_by = rested, rested_by
            before, before_by = _work(tours, task, before + task.drive, before_by, busy + task.drive)
        elif after == np.inf:
            break
        busy += task.drive + task.work
    return after, after_by


@inline
def _work(tours: Tours, task: Record, arrival: float, leave_by: float, busy: float) -> tuple[float, float]:
    """When a task is done, and the latest departure that is in time for it after being `busy` for so long."""
    begin, closes = task_window(tours, task, arrival)
    return begin + task.work, min(leave_by, closes - busy)
