"""Get unserved customers served by whoever is near and really has room; otherwise keep the borders moving."""

import math

import numpy as np

from corc_core.protocol.messages import Cut, Operation, Proposal
from corc_worker.agents.board import Columns
from corc_worker.agents.policies.protocol import Situation

# Two partitions with fewer routes than this between them have too little to exchange.
FEWEST_POOLED_ROUTES = 8
AROUND_DEPOT_RATE = 0.5
CLOSEST = 3
# After a slice, of offering important customers to a partition that serves lesser ones. Borders must move too.
OUTRANKING_RATE = 0.4


class NearbyPolicy:
    def propose(self, situation: Situation) -> Proposal | None:
        own, others = situation.own, situation.board.others(situation.own)
        others = others[others.reserved == 0]
        if not len(others):
            return None
        needy = own.phi.missed_customers and not own.wants_no_help
        proposal = _ask_for_help(situation, others) if needy else None
        return proposal or (_move_a_border(situation, others) if situation.just_solved else None)

    def confirm(self, proposal: Proposal, situation: Situation) -> Proposal | None:
        adverts = situation.board.adverts
        versions = [adverts[index].version if index in adverts else None for index in (proposal.giver, proposal.taker)]
        return proposal if versions == [proposal.giver_version, proposal.taker_version] else None


def _ask_for_help(situation: Situation, others: Columns) -> Proposal | None:
    own, random = situation.own.phi, situation.random
    missed = own.total_demand - own.total_capacity + own.free_capacity
    # What a partition needs for customers that it has not placed yet is not on offer.
    placed = (others.solved > 0) | (others.missed_customers == 0)
    surplus = np.where(placed, others.free_capacity, others.total_capacity - others.total_demand)
    vehicle, slot, smallest = others.largest_free_vehicle, others.largest_free_slot, own.smallest_missed_demand
    with_vehicle = others[(others.free_vehicles > 0) & (vehicle >= smallest) & (surplus >= vehicle)]
    with_slot = others[placed & (slot >= smallest) & (others.total_capacity > 0)]
    worth_a_vehicle = len(with_vehicle) and (
        missed >= with_vehicle.largest_free_vehicle[0] / 4 or random.random() < 0.5
    )
    if worth_a_vehicle:
        return situation.proposal(Operation.VEHICLE_TRANSFER, _one_of_closest(with_vehicle, random), giving=False)
    outranked = others[(others.served_priority < own.missed_priority) & (others.routes > 0)]
    if len(outranked) and situation.just_solved and random.random() < OUTRANKING_RATE:
        partner = _one_of_closest(outranked, random) if random.random() < 0.5 else random.choice(outranked.id)
        return situation.proposal(Operation.CUSTOMER_TRANSFER, partner, giving=True, by_priority=True)
    closest = others[:CLOSEST]
    small = closest[closest.customers + own.customers <= situation.partition_size]
    if len(small) and others.free_capacity.any():
        return situation.proposal(Operation.MERGE, small.id[small.free_capacity.argmax()], giving=True)
    if len(with_slot):
        partner = _one_of_closest(with_slot, random)
        return situation.proposal(Operation.CUSTOMER_TRANSFER, partner, giving=True, must_fit=True)
    # No single vehicle has room, so collect the room here, for the endgame. That needs no hurry.
    roomy = others[(others.free_capacity > 0) & (others.routes > 1)]
    if len(roomy) and (situation.just_solved or not own.routes) and random.random() < 0.5:
        partner = random.choice(roomy.id, p=roomy.free_capacity / roomy.free_capacity.sum())
        return situation.proposal(Operation.ROUTE_EXCHANGE, partner, giving=False, cut=Cut.BY_ROOM)
    return None


def _one_of_closest(candidates: Columns, random: np.random.Generator) -> float:
    """Not always the same one, or customers whom it cannot serve would bounce back and forth."""
    return candidates.id[min(random.geometric(0.7), len(candidates)) - 1]


def _move_a_border(situation: Situation, others: Columns) -> Proposal:
    """An exchange with a neighbour, drawn in proportion to the border that they share."""
    own, random = situation.own.phi, situation.random
    borders = np.array([situation.borders.get(partition, 0) for partition in others.id.astype(int).tolist()], float)
    borders[:CLOSEST] += 1e-3
    partner = others[random.choice(len(others), p=borders / borders.sum())]
    if (
        own.routes + partner.routes < FEWEST_POOLED_ROUTES
        and own.customers + partner.customers <= 4 * situation.partition_size
    ):
        return situation.proposal(Operation.MERGE, partner.id, giving=True)
    cut = Cut.AROUND_DEPOT if random.random() < AROUND_DEPOT_RATE else Cut.STRAIGHT
    direction = random.uniform(0, 2 * math.pi)
    return situation.proposal(Operation.ROUTE_EXCHANGE, partner.id, giving=True, cut=cut, direction=direction)
