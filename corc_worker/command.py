"""The corc-worker command."""

import asyncio
import logging
import os
import socket
from pathlib import Path

import click

from corc_core.protocol.own_token import token_for
from corc_core.protocol.transport import DEFAULT_ADDRESS, Endpoint, find_token
from corc_core.runtime.compile_cache import is_solver_compiled
from corc_core.runtime.cores import usable_cores
from corc_core.runtime.process import LOG_LEVELS, exit_now, follow_parent, start_logging
from corc_worker.connection.worker import work
from corc_worker.processes import forking
from corc_worker.processes.compiling import compile_solver, compiler
from corc_worker.processes.solver_pool import SolverPool

log = logging.getLogger(__name__)
FILE = click.Path(dir_okay=False, path_type=Path)


def preload(*, for_large_job: bool) -> None:
    """What a worker on standby does while it waits."""
    forking.preload(with_trees=for_large_job)


@click.command(context_settings={"show_default": True, "help_option_names": ["-h", "--help"]})
@click.option(
    "--connect", envvar="CORC_SERVER", default=DEFAULT_ADDRESS, metavar="HOST:PORT", help="The server, or CORC_SERVER."
)
@click.option("--processes", type=click.IntRange(1, 4096), default=usable_cores(), help="Solver processes.")
@click.option("--token-file", type=FILE, help="The workers' token, or the server's one. CORC_TOKEN stands in for it.")
@click.option("--tls-ca", type=FILE, envvar="CORC_TLS_CA", help="Use TLS, and trust this PEM certificate.")
@click.option("--name", help="What `corc workers` calls it.  [default: HOST-PID]")
@click.option("--log-level", type=click.Choice(LOG_LEVELS), default="info")
@click.option("--compile", "compile_only", is_flag=True, help="Do the one-time compilation, and exit.")
@click.option("--without-rules", is_flag=True, hidden=True)
@click.option("--helper", is_flag=True, hidden=True)
@click.option("--private", is_flag=True, hidden=True)
@click.version_option(package_name="corc")
def command(
    connect: str,
    processes: int,
    token_file: Path | None,
    tls_ca: Path | None,
    name: str | None,
    log_level: str,
    compile_only: bool,
    without_rules: bool,
    helper: bool,
    private: bool,
) -> None:
    """Solve partitions for a server. It may start before the server does, and reconnects by itself."""
    if compile_only:
        if private:
            follow_parent()
        compile_solver(rules=not without_rules, as_helper=helper)
        exit_now()
    start_logging(log_level)
    endpoint = Endpoint(connect, token_for(connect, find_token(token_file)), tls_ca, direct=private)
    if not private and not is_solver_compiled(rules=True):
        # Any job may come, and none is to spend its time limit on this.
        log.info("compiling the solver; this happens once")
        with compiler() as program:
            program.wait()
    name = name or f"{socket.gethostname()}-{os.getpid()}"
    forking.preload(with_trees=not private)
    solvers = SolverPool(processes, forking.fork_solvers(processes))
    asyncio.new_event_loop().run_until_complete(work(endpoint, name, solvers, with_parent=private))
    exit_now()
