"""The one-time compilation, shared between two processes where there are the cores."""

import contextlib
import subprocess
import sys
from collections.abc import Callable, Iterator

from corc_core.runtime.compile_cache import is_solver_compiled
from corc_core.runtime.cores import usable_cores
from corc_core.runtime.process import loading


def compile_solver(*, rules: bool, as_helper: bool) -> None:
    """The helper goes through the parts backwards. Where the two meet, one waits for the other's work and loads it."""
    wants_help = not as_helper and usable_cores() > 1 and not is_solver_compiled(rules=rules)
    arguments = ["--helper", *["--without-rules"] * (not rules)]
    with compiler(*arguments) if wants_help else contextlib.nullcontext(), loading():
        for part in _parts(rules)[:: -1 if as_helper else 1]:
            part()


@contextlib.contextmanager
def compiler(*arguments: str) -> Iterator[subprocess.Popen[bytes]]:
    """A process of its own, so that the compiler's memory is given back. It ends when its input closes."""
    command = [sys.executable, "-P", "-m", "corc_worker", "--compile", "--private", *arguments]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as program:
        yield program


def _parts(rules: bool) -> list[Callable[[], None]]:
    from corc_core import construction
    from corc_worker.solvers import sisr

    # In this order the two ends take about as long.
    usual = (sisr.warm_up_plain, construction.warm_up, sisr.warm_up_general, construction.warm_up_savings)
    rarer = (sisr.warm_up_tabled, construction.warm_up_rules, sisr.warm_up_constrained)
    return [*usual, *rarer] if rules else [*usual]
