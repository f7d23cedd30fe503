"""The routing operator σ, in its two forms."""

import importlib
from typing import Protocol

from corc_core.model.problem import Problem
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Budget
from corc_worker.solvers.stopwatch import Stopwatch

# Modules, because each is slow to import and a process may never need it.
SOLVERS = {"sisr": "corc_worker.solvers.sisr", "ortools": "corc_worker.solvers.ortools"}


class Solver(Protocol):
    def __call__(
        self, problem: Problem, routes: Routes, budget: Budget, seed: int, stopwatch: Stopwatch
    ) -> tuple[Routes, int]:
        """Valid routes that serve no less than `routes`, and the number of iterations that they took."""


def load_solver(name: str) -> Solver:
    return importlib.import_module(SOLVERS[name]).improve
