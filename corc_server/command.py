"""The corc-server command."""

import asyncio
from pathlib import Path

import click
from platformdirs import user_data_path

from corc_core.database import convert_keep_days
from corc_core.protocol.transport import DEFAULT_ADDRESS, find_token
from corc_core.runtime.compile_cache import is_compiled
from corc_core.runtime.process import LOG_LEVELS, exit_now, start_logging
from corc_server.api.guard import main_token, tls_credentials
from corc_server.api.tokens import Tokens, read_named_tokens
from corc_server.jobs.registry import Limits
from corc_server.runs.preparation import load_construction
from corc_server.server import Settings, serve

FILE = click.Path(dir_okay=False, path_type=Path)
COUNT = click.IntRange(min=1)


def preload(*, for_large_job: bool) -> None:
    """What a server on standby does while it waits."""
    if for_large_job and is_compiled("construction"):
        load_construction()


@click.command(context_settings={"show_default": True, "help_option_names": ["-h", "--help"]})
@click.option("--listen", default=DEFAULT_ADDRESS, metavar="HOST:PORT", help="Port 0 picks a free one.")
@click.option(
    "--state-dir",
    type=click.Path(file_okay=False, path_type=Path),
    default=user_data_path("corc"),
    help="Where jobs are stored.",
)
@click.option("--token-file", type=FILE, help="The token that sees every job, or CORC_TOKEN.  [default: your own]")
@click.option("--worker-token-file", type=FILE, help="Workers need this token instead, and it opens nothing else.")
@click.option("--client-tokens-file", type=FILE, help="Lines of `name token`. Each sees only the jobs of its name.")
@click.option("--tls-cert", type=FILE, help="Serve TLS with this PEM certificate chain.")
@click.option("--tls-key", type=FILE, help="The certificate's PEM key.")
@click.option("--insecure", is_flag=True, help="With no token given, let anyone in who can reach the port.")
@click.option("--metrics", metavar="HOST:PORT", help="Serve Prometheus metrics here, with no authentication.")
@click.option("--max-customers", type=COUNT, default=Limits.customers, help="Refuse larger instances.")
@click.option("--max-jobs", type=COUNT, default=Limits.jobs, help="Refuse more unfinished jobs than this.")
@click.option("--max-watchers", type=COUNT, default=Limits.watchers, help="Refuse more watchers than this.")
@click.option("--max-upload-mib", type=COUNT, default=Limits.upload_mib, help="Refuse more uploads at once than this.")
@click.option("--allow-osrm", metavar="URL", multiple=True, help="An OSRM server that jobs may name. Repeatable.")
@click.option(
    "--keep",
    type=float,
    metavar="DAYS",
    help="Delete jobs this long after they end, and dispatches after their last change.  [default: never]",
)
@click.option("--log-level", type=click.Choice(LOG_LEVELS), default="info")
@click.option("--compile", "compile_only", is_flag=True, help="Do the one-time compilation, and exit.")
@click.option("--private", "private_processes", type=int, hidden=True)
@click.option("--with-parent", is_flag=True, hidden=True)
@click.version_option(package_name="corc")
def command(
    listen: str,
    state_dir: Path,
    token_file: Path | None,
    worker_token_file: Path | None,
    client_tokens_file: Path | None,
    tls_cert: Path | None,
    tls_key: Path | None,
    insecure: bool,
    metrics: str | None,
    max_customers: int,
    max_jobs: int,
    max_watchers: int,
    max_upload_mib: int,
    allow_osrm: tuple[str, ...],
    keep: float | None,
    log_level: str,
    compile_only: bool,
    private_processes: int | None,
    with_parent: bool,
) -> None:
    """Accept routing jobs, and share them out among the workers that connect."""
    if compile_only:
        load_construction(rules=True)
        return
    start_logging(log_level)
    keep_seconds = convert_keep_days(keep)
    tokens = Tokens(
        main_token(listen, find_token(token_file), optional=insecure or client_tokens_file is not None),
        find_token(worker_token_file) if worker_token_file else None,
        read_named_tokens(client_tokens_file) if client_tokens_file else (),
    )
    settings = Settings(
        listen=listen,
        state_dir=state_dir if private_processes is None else None,
        tokens=tokens,
        tls=tls_credentials(tls_cert, tls_key),
        limits=Limits(max_customers, max_jobs, max_watchers, max_upload_mib, keep_seconds),
        metrics=metrics,
        expected_processes=private_processes or 0,
        allowed_osrm=allow_osrm if private_processes is None else None,
        with_parent=with_parent or private_processes is not None,
    )
    asyncio.new_event_loop().run_until_complete(serve(settings))
    exit_now()
