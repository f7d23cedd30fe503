"""corc view."""

import contextlib
import secrets
import threading
import webbrowser
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import click

from corc_client.cli import options
from corc_core.errors import InputError


@click.command()
@click.argument("page", metavar="PLAN.html", type=options.FILE)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def view(page: Path, no_browser: bool) -> None:
    """Open a plan's page so that its street map loads. Ctrl-C ends it.

    OpenStreetMap asks for a Referer, which no browser sends for a page opened from disk.
    """
    server, address = serving(page)
    with server, contextlib.suppress(KeyboardInterrupt):
        click.echo(f"{page} is at {address} until you press Ctrl-C.")
        if not no_browser:
            # A browser that runs in the terminal would keep the server from starting.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.serve_forever()


def serving(page: Path) -> tuple[ThreadingHTTPServer, str]:
    """A server of this one file on loopback, and its address, which other users of the machine cannot guess."""
    if page.suffix.lower() != ".html" or not page.is_file():
        raise InputError(f"{page} is not an .html file; make one with --out plan.html")
    path = f"/{secrets.token_urlsafe(12)}"

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            try:
                content = page.read_bytes() if self.path == path else None
            except OSError:
                content = None
            if content is None:
                return self.send_error(HTTPStatus.NOT_FOUND)
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            with contextlib.suppress(ConnectionError):
                self.wfile.write(content)

        def log_message(self, format: str, *args: object) -> None:
            """A line for each request would bury the address."""

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    return server, f"http://127.0.0.1:{server.server_port}{path}"
