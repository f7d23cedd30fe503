"""The paper's collaboration priority s(i, j), to the letter."""

from typing import Any

import numpy as np

from corc_core.protocol.messages import Operation, Proposal
from corc_worker.agents.policies.protocol import Situation

# One partition's Φ, or many partitions' as columns.
Statistics = Any


def can_transfer_customers(i: Statistics, j: Statistics) -> Any:
    return (i.missed_customers > 0) & (i.smallest_missed_demand < j.free_capacity)


def can_transfer_vehicles(i: Statistics, j: Statistics) -> Any:
    return (j.missed_customers > 0) & (j.smallest_missed_demand < i.free_capacity) & (i.free_vehicles > 0)


def can_merge(i: Statistics, j: Statistics) -> Any:
    enough = i.total_demand + j.total_demand <= i.total_capacity + j.total_capacity
    return (i.missed_customers + j.missed_customers > 0) & enough


def priority(i: Statistics, j: Statistics) -> Any:
    """s(i, j)."""
    return np.where(can_transfer_customers(i, j) | can_transfer_vehicles(i, j), 2, np.where(can_merge(i, j), 1, 0))


def operation(i: Statistics, j: Statistics) -> Operation | None:
    """The first case of s(i, j) that holds."""
    if can_transfer_customers(i, j):
        return Operation.CUSTOMER_TRANSFER
    if can_transfer_vehicles(i, j):
        return Operation.VEHICLE_TRANSFER
    return Operation.MERGE if can_merge(i, j) else None


class PaperPolicy:
    def propose(self, situation: Situation) -> Proposal | None:
        """Ties are drawn by lot, weighted by the demand that could move, or all agents would pick one partner."""
        own, others = situation.own.phi, situation.board.others(situation.own)
        others = others[others.solved > 0]  # Φ is defined after σ has run.
        priorities = priority(own, others)
        if not priorities.any():
            return None
        tied = others[priorities == priorities.max()]
        own_missed = own.total_demand - own.total_capacity + own.free_capacity
        their_missed = tied.total_demand - tied.total_capacity + tied.free_capacity
        weights = 1 + np.minimum(own_missed, tied.free_capacity) + np.minimum(their_missed, own.free_capacity)
        weights = np.maximum(weights, 1) * np.where(tied.reserved > 0, 1e-9, 1)
        return self._with(situation, int(situation.random.choice(tied.id, p=weights / weights.sum())))

    def confirm(self, proposal: Proposal, situation: Situation) -> Proposal | None:
        partner = situation.board.adverts.get(proposal.partner)
        current = (
            self._with(situation, partner.partition) if partner and partner.solved and situation.own.solved else None
        )
        return current if current and current.operation == proposal.operation else None

    def _with(self, situation: Situation, partner: int) -> Proposal | None:
        chosen = operation(situation.own.phi, situation.board.adverts[partner].phi)
        return situation.proposal(chosen, partner, giving=True) if chosen else None
