"""How a job is solved: the parts, the presets that choose them, and their defaults."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any

from corc_core.limits import MAX_PARTITIONS
from corc_core.model.fields import Unit, basic, check_fields, declared

PRESETS: dict[str, dict[str, Any]] = {
    "fast": {"solver": "sisr", "policy": "nearby", "partitioner": "routes", "advert_wait": 0, "proposal_wait": 0},
    "paper": {"solver": "ortools", "policy": "paper", "partitioner": "grid", "advert_wait": 5000, "proposal_wait": 200},
}


@dataclass(frozen=True)
class Method:
    """`None` leaves a part to the preset, or to the instance's size. The waits are in milliseconds."""

    preset: Annotated[str, basic(choices=tuple(PRESETS))] = "fast"
    time_limit: Annotated[float | None, basic(Unit.NUMBER, 0.001, 1e8, text="time limit")] = None
    stop_when_full: Annotated[bool, basic()] = False
    seed: Annotated[int, basic(Unit.COUNT, 0, 2**64 - 1)] = 0
    solver: Annotated[str | None, basic(choices=("sisr", "ortools"))] = None
    policy: Annotated[str | None, basic(choices=("nearby", "paper"))] = None
    partitioner: Annotated[str | None, basic(choices=("routes", "grid", "sweep", "cc", "random"))] = None
    mode: Annotated[str, basic(choices=("corc", "ind", "reopt"))] = "corc"
    advert_wait: Annotated[float | None, basic(Unit.NUMBER, 0, 3_600_000, text="advert wait")] = None
    proposal_wait: Annotated[float | None, basic(Unit.NUMBER, 0, 3_600_000, text="proposal wait")] = None
    partitions: Annotated[int | None, basic(Unit.COUNT, 1, MAX_PARTITIONS)] = None
    starve: Annotated[float, basic(Unit.NUMBER, 0, 1)] = 0.0
    neighbours: Annotated[int | None, basic(Unit.COUNT, 1, MAX_PARTITIONS)] = None
    iterations: Annotated[int | None, basic(Unit.COUNT, 1, 2**62)] = None

    def __post_init__(self) -> None:
        check_fields(self, METHOD_FIELDS)

    def resolved(self, customers: int) -> "Method":
        """With the preset's parts filled in, and a time limit unless the budget is in iterations."""
        parts = {name: value for name, value in PRESETS[self.preset].items() if getattr(self, name) is None}
        if self.time_limit is None and self.iterations is None:
            parts["time_limit"] = default_time_limit(customers) * (3 if self.preset == "paper" else 1)
        return replace(self, **parts)

    @property
    def needs_finite_fleet(self) -> bool:
        return self.policy == "paper" or self.mode != "corc" or self.starve > 0

    @property
    def wait_seconds(self) -> tuple[float, float]:
        """The advert wait and the proposal wait. A repeatable run has no clock, and so no waits."""
        if self.iterations is not None:
            return 0.0, 0.0
        return (self.advert_wait or 0) / 1000, (self.proposal_wait or 0) / 1000


METHOD_FIELDS = declared(Method)
CHOICES = {each.name: each.choices for each in METHOD_FIELDS if each.choices}


def default_time_limit(customers: int) -> float:
    """10 s up to 1,000 customers, 30 s at 10,000, 100 s at 100,000 and 315 s at 1,000,000."""
    return float(max(10, 5 * round(math.sqrt(customers / 1000) * 2)))
