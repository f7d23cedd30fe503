"""What a policy sees, and what it answers."""

from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from corc_core.protocol.messages import Advert, Operation, Proposal
from corc_worker.agents.board import Board


@dataclass(frozen=True)
class Situation:
    own: Advert
    board: Board
    random: np.random.Generator
    partition_size: int
    just_solved: bool = False
    borders: dict[int, int] = field(default_factory=dict)

    def proposal(self, operation: Operation, partner: float, *, giving: bool, **details: Any) -> Proposal:
        other = self.board.adverts[int(partner)]
        giver, taker = (self.own, other) if giving else (other, self.own)
        pair = (giver.partition, giver.version, taker.partition, taker.version)
        return Proposal(operation, self.own.partition, *pair, **details)


class Policy(Protocol):
    def propose(self, situation: Situation) -> Proposal | None:
        """What the agent asks for now, if anything."""

    def confirm(self, proposal: Proposal, situation: Situation) -> Proposal | None:
        """The proposal as it should be sent after the proposal wait, or `None` if it no longer holds."""
