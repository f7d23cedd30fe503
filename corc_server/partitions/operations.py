"""The four operations. Each takes a giver and a taker, and returns what the two hold afterwards."""

from dataclasses import replace

import numpy as np

from corc_core.arrays import Bools, Floats, Ints, no_indices, without
from corc_core.evaluation.room import fits_into, room_left
from corc_core.evaluation.score import priorities
from corc_core.evaluation.vehicle_matching import cheapest_vehicles
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Cut, Operation, Proposal
from corc_server.partitions.depots import deal_by_start, has_several_starts, of_use
from corc_server.partitions.holding import Holding
from corc_server.partitions.pins import may_be_served, with_their_vehicles

Pair = tuple[Holding, Holding]
CENTRE_SAMPLE = 256


def carry_out(proposal: Proposal, giver: Holding, taker: Holding, layout: Floats) -> Pair | None:
    """`None` if there turns out to be nothing to move."""
    match proposal.operation:
        case Operation.CUSTOMER_TRANSFER if proposal.by_priority:
            return transfer_by_priority(giver, taker, layout)
        case Operation.CUSTOMER_TRANSFER:
            return transfer_customers(giver, taker, layout, must_fit=proposal.must_fit)
        case Operation.VEHICLE_TRANSFER:
            return transfer_vehicles(giver, taker)
        case Operation.MERGE:
            return merge(giver, taker)
        case Operation.ROUTE_EXCHANGE:
            return exchange_routes(giver, taker, layout, proposal.cut, proposal.direction)


def centre(holding: Holding, layout: Floats) -> Floats:
    sample = holding.customers[:: holding.size // CENTRE_SAMPLE + 1]
    return layout[sample].mean(axis=0) if len(sample) else np.zeros(2)


def transfer_customers(giver: Holding, taker: Holding, layout: Floats, *, must_fit: bool) -> Pair | None:
    """The unserved customers nearest to the taker, as far as its free capacity goes."""
    rooms: np.ndarray = np.array([taker.phi.free_capacity])
    if must_fit:
        rooms = np.concatenate((taker.room, room_left(taker.problem, taker.spare, 0)))
    moving = np.zeros(len(giver.unserved), np.bool_)
    nearest_first = np.argsort(np.hypot(*(layout[giver.unserved] - centre(taker, layout)).T), kind="stable")
    nearest_first = nearest_first[may_be_served(giver.problem, giver.unserved, taker.vehicles)[nearest_first]]
    nearest_first = nearest_first[: max(taker.size_in_play, 1) if giver.unserved_in_play < len(moving) else None]
    moving[nearest_first] = fits_into(giver.problem, giver.unserved[nearest_first], rooms)
    return _moved(giver, taker, ~giver.problem.orders.together(giver.unserved, ~moving))


def transfer_by_priority(giver: Holding, taker: Holding, layout: Floats) -> Pair | None:
    """The most important unserved customers, as many as the taker serves of less importance."""
    problem, unserved = giver.problem, giver.unserved
    own, served = priorities(problem, unserved), np.sort(priorities(problem, taker.routes.stops))
    own = own * may_be_served(problem, unserved, taker.vehicles)
    order = np.lexsort((np.hypot(*(layout[unserved] - centre(taker, layout)).T), -own))[: len(served)]
    moving = np.zeros(len(unserved), np.bool_)
    moving[order] = own[order] > served[: len(order)]
    return _moved(giver, taker, problem.orders.together(unserved, moving))


def _moved(giver: Holding, taker: Holding, moving: Bools) -> Pair | None:
    if not moving.any():
        return None
    arrived = np.concatenate((taker.unserved, giver.unserved[moving]))
    return replace(giver, unserved=giver.unserved[~moving]), replace(taker, unserved=arrived)


def transfer_vehicles(giver: Holding, taker: Holding) -> Pair | None:
    """The fewest unused vehicles that cover the taker's unserved demand: the largest, and last the smallest that do.

    Beyond the first, the giver parts with none that its own demand needs.
    """
    if not len(giver.spare) or not len(taker.unserved):
        return None
    problem, offered = giver.problem, giver.spare
    if problem.constrained and problem.vehicles.mixed:
        offered = of_use(problem, giver.spare, taker.unserved, giver.size + taker.size)
        offered = offered if len(offered) or problem.travel.metric else giver.spare
    if not len(offered):
        return None
    fleet, needed = giver.problem.vehicles, taker.problem.demands[taker.unserved].sum()
    surplus = giver.phi.total_capacity - giver.phi.total_demand
    spare = offered[np.lexsort((-fleet.limit[offered], -fleet.haul[offered]))]
    capacities = fleet.haul[spare].astype(np.float64)
    running = np.cumsum(capacities)
    affordable = max(int(np.searchsorted(running, surplus, side="right")), 1)
    whole = min(int(np.searchsorted(running, needed)), affordable - 1)
    rest = max(needed - capacities[:whole].sum(), taker.problem.demands[taker.unserved].max())
    enough = np.flatnonzero((capacities[whole:] >= rest) & (fleet.limit[spare[whole:]] >= fleet.limit[spare[whole]]))
    moving = np.append(np.arange(whole), whole + enough.max(initial=0))
    kept = np.delete(spare, moving) if offered is giver.spare else without(giver.spare, spare[moving])
    return replace(giver, spare=kept), replace(taker, spare=np.append(taker.spare, spare[moving]))


def merge(giver: Holding, taker: Holding) -> Pair:
    return Holding.of(giver.problem, Routes.empty(), no_indices(), no_indices()), Holding.pooled((taker, giver))


def exchange_routes(giver: Holding, taker: Holding, layout: Floats, cut: Cut, direction: float) -> Pair:
    return divide(_on_cheapest_vehicles(Holding.pooled((giver, taker))), layout, cut, direction)


def cut_anew(pool: Holding, layout: Floats, count: int, random: np.random.Generator) -> list[Holding]:
    """Into parts with about as many customers each, by random cuts of both kinds. No route changes."""

    def parts(whole: Holding, count: int, is_first: bool) -> list[Holding]:
        if count == 1 or len(whole.routes) < 2:
            return [whole]
        cut, direction = Cut(int(random.integers(Cut.BY_ROOM))), random.uniform(0, 2 * np.pi)
        if cut == Cut.AROUND_DEPOT and not is_first:  # Begin outside its sector, or one part would be two.
            angles = np.sort(np.arctan2(*whole.routes.centres(layout).T[::-1]))
            direction = angles[np.diff(angles, append=angles[0] + 2 * np.pi).argmax()] + 1e-9
        first, second = divide(whole, layout, cut, direction, count // 2 / count)
        return parts(first, count // 2, False) + parts(second, count - count // 2, False)

    return parts(_on_cheapest_vehicles(pool), count, True)


def divide(pool: Holding, layout: Floats, cut: Cut, direction: float, share: float = 0.5) -> Pair:
    """Two parts, of which the first has this `share` of the customers. No route changes."""
    routes = len(pool.routes)
    positions = np.concatenate((pool.routes.centres(layout), layout[pool.unserved]))
    if cut == Cut.AROUND_DEPOT:
        keys = (np.arctan2(positions[:, 1], positions[:, 0]) - direction) % (2 * np.pi)
    else:
        keys = positions @ np.array([np.cos(direction), np.sin(direction)])
    by_room = cut == Cut.BY_ROOM
    if by_room:
        room = np.concatenate((pool.room, np.full(len(pool.unserved), np.inf)))
    second = _beyond(share, np.lexsort((keys, room)) if by_room else np.argsort(keys, kind="stable"), pool.weights)
    second[routes:] = pool.problem.orders.together(pool.unserved, second[routes:])
    spare = np.ones(len(pool.spare), np.bool_) if by_room else _share_spare(pool, second, direction)
    there = np.append(second[:routes], spare)
    halves = pool.vehicles[~there], pool.vehicles[there]
    second[routes:] = with_their_vehicles(pool.problem, pool.unserved, second[routes:].astype(int), halves)
    return pool.where(~second[:routes], ~second[routes:], ~spare), pool.where(second[:routes], second[routes:], spare)


def _beyond(share: float, order: Ints, sizes: Floats) -> Bools:
    upper = np.zeros(len(order), np.bool_)
    upper[order] = np.cumsum(sizes[order]) - sizes[order] / 2 > sizes.sum() * share
    return upper


def _share_spare(pool: Holding, second: Bools, direction: float) -> Bools:
    """Each kind is shared evenly, unless only one half has unserved customers: that one gets them all."""
    to_second = np.zeros(len(pool.spare), np.bool_)
    unserved_in_second = second[len(pool.routes) :]
    if unserved_in_second.any() != (~unserved_in_second).any() and not pool.problem.has_optional_stops:
        return to_second | unserved_in_second.any()
    if has_several_starts(pool.problem) and 0 < len(pool.spare) < pool.size:
        there = np.concatenate((pool.routes.each_stop(second[: len(pool.routes)]), unserved_in_second))
        halves = pool.customers[~there], pool.customers[there]
        return deal_by_start(pool.problem, pool.spare, halves, np.ones(2), 1000 * direction % 1) == 1
    by_kind = np.argsort(pool.problem.vehicles.kinds[pool.spare], kind="stable")
    to_second[by_kind[int(np.sin(1000 * direction) > 0) :: 2]] = True
    return to_second


def _on_cheapest_vehicles(pool: Holding) -> Holding:
    """This is how partitions trade vehicles for the sake of cost."""
    random = np.random.default_rng(pool.routes.stops[:4])
    routes, spare = cheapest_vehicles(pool.problem, pool.routes, pool.spare, pool.measures, random)
    return pool if routes is pool.routes else Holding.of(pool.problem, routes, pool.unserved, spare)
