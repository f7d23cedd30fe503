"""How an agent decides what to propose."""

from corc_worker.agents.policies.nearby import NearbyPolicy
from corc_worker.agents.policies.paper import PaperPolicy
from corc_worker.agents.policies.protocol import Policy, Situation

__all__ = ["POLICIES", "Policy", "Situation"]

POLICIES: dict[str, Policy] = {"nearby": NearbyPolicy(), "paper": PaperPolicy()}
