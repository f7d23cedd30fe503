"""The corc-web command."""

import contextlib
import signal
import socket
from pathlib import Path
from typing import Any

import click
import uvicorn
from platformdirs import user_data_path

from corc_client.cli.map_progress import MapProgress
from corc_core.database import convert_keep_days
from corc_core.errors import InputError, ServiceError
from corc_core.protocol.own_token import own_token, token_for
from corc_core.protocol.transport import find_token, is_loopback, split_address
from corc_core.runtime.cores import usable_cores
from corc_core.travel.roads.source import Roads
from corc_web.app import create_app
from corc_web.callbacks.service import Callbacks
from corc_web.days.migration import migrate_days
from corc_web.own_service import OwnService
from corc_web.public_url import PublicUrl
from corc_web.sign_in import CODE_LIFETIME_SECONDS, SignInCode
from corc_web.site import Site

FILE = click.Path(dir_okay=False, path_type=Path)


@click.command(context_settings={"show_default": True, "help_option_names": ["-h", "--help"]})
@click.option("--listen", default="127.0.0.1:7442", metavar="HOST:PORT", help="Port 0 picks a free one.")
@click.option(
    "--state-dir",
    type=click.Path(file_okay=False, path_type=Path),
    default=user_data_path("corc") / "web",
    help="Where days and jobs are stored.",
)
@click.option("--connect", metavar="HOST:PORT", help="Use this server, and start none.")
@click.option("--tls-ca", type=FILE, envvar="CORC_TLS_CA", help="Trust this PEM certificate of that server.")
@click.option("--workers", type=click.IntRange(1, 4096), default=usable_cores(), help="Solver processes of its own.")
@click.option(
    "--roads", type=FILE, multiple=True, help="Offer this OpenStreetMap file. Repeatable; the first is the default."
)
@click.option(
    "--straight-lines", is_flag=True, help="With no map, use straight lines for VROOM requests that have no matrix."
)
@click.option("--token-file", type=FILE, help="Its own token, which sees everything. CORC_TOKEN stands in for it.")
@click.option(
    "--client-tokens-file", type=FILE, help="Lines of `name token`. Each sees only the days and jobs of its name."
)
@click.option("--insecure", is_flag=True, help="Ask for no token.")
@click.option("--public-url", metavar="URL", help="Its address behind a proxy. Its host and origin are allowed.")
@click.option(
    "--keep",
    type=float,
    metavar="DAYS",
    help="Delete jobs this long after they end, and days after their last change.  [default: never]",
)
@click.option("--allow-origin", metavar="URL", multiple=True, help="Let this site's pages call. Repeatable.")
@click.option("--allow-callback", metavar="ORIGIN", multiple=True, help="Send callbacks to this origin. Repeatable.")
@click.option("--max-body-mib", type=click.IntRange(min=1), default=64, help="Refuse larger requests.")
@click.version_option(package_name="corc")
def command(listen: str, state_dir: Path, connect: str | None, roads: tuple[Path, ...], **values: Any) -> None:
    """Serve the dispatcher's app, the HTTP API and a drop-in for vroom-express."""
    if connect and values["client_tokens_file"]:
        raise InputError("the server at --connect has its own tokens, so leave out --client-tokens-file")
    if values["insecure"] and values["client_tokens_file"]:
        raise InputError("--insecure shows everything to everyone, so leave out --client-tokens-file")
    if len({path.name for path in roads}) < len(roads):
        raise InputError("maps are offered by their file names, so those must differ")
    keep_seconds = convert_keep_days(values["keep"])
    public_url = None if values["public_url"] is None else PublicUrl.parse(values["public_url"])
    listener, given = _bound(listen), find_token(values["token_file"])
    maps = {path.name: Roads.from_map(path, progress=MapProgress(quiet=False)) for path in roads}
    token = token_for(connect, given) if connect else given or own_token(state_dir / "token")
    uses_shared_server = bool(connect)
    with contextlib.ExitStack() as stack:
        if not connect:
            service = OwnService(state_dir, str(token), values["workers"], values["client_tokens_file"], values["keep"])
            connect, values["tls_ca"] = stack.enter_context(service).address, None
        site = Site(
            server=connect,
            tls_ca=values["tls_ca"],
            token=token,
            maps=maps,
            is_open=values["insecure"],
            on_loopback=is_loopback(listen),
            origins=frozenset(origin.rstrip("/").lower() for origin in values["allow_origin"]),
            public_url=public_url,
            keep_seconds=keep_seconds,
            max_body_bytes=values["max_body_mib"] << 20,
            allows_straight_lines=values["straight_lines"],
        )
        migrate_days(site, state_dir)
        callbacks = Callbacks(site, values["allow_callback"], state_dir)
        address = f"http://{listen.rpartition(':')[0]}:{listener.getsockname()[1]}"
        sign_in_code = SignInCode(token) if token and not (given or site.is_open) else None
        link = f"{public_url or address}/" + (f"#code={sign_in_code.code}" if sign_in_code else "")
        click.echo(f"listening on {address}\nOpen {link}")
        if sign_in_code:
            source = "the output of corc token" if uses_shared_server else f"the token in {state_dir / 'token'}"
            minutes = CODE_LIFETIME_SECONDS // 60
            click.echo(f"The link works once, within {minutes} minutes. After that, sign in with {source}.", err=True)
        # uvicorn raises SIGTERM again after its shutdown, and the default handler would skip closing the stores.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        # The access log would show any ?api_key=.
        settings = uvicorn.Config(
            create_app(site, callbacks, sign_in_code),
            log_level="warning",
            access_log=False,
            timeout_graceful_shutdown=2,
        )
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(settings).run([listener])


def _bound(listen: str) -> socket.socket:
    host, port = split_address(listen)
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError:
        raise ServiceError(f"cannot listen on {listen}: it is in use, or not this machine's") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
