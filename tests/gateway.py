"""What stands before a hosted OSRM, on loopback."""

import contextlib
import threading
import time
from http.client import HTTPConnection, HTTPMessage
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import urlsplit


class Request(NamedTuple):
    path: str
    headers: HTTPMessage
    at: float

    @property
    def places(self):
        return self.path.partition("?")[0].count(";") + 1


@contextlib.contextmanager
def gateway(answer):
    """`answer` takes a request, and gives a status, a body and perhaps headers. Yields the address and the requests."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(request := Request(self.path, self.headers, time.monotonic()))
            status, body, *more = answer(request)
            with contextlib.suppress(OSError):
                self.send_response(status)
                for name, value in {"Content-Length": len(body), **dict(*more)}.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()


def answering(*answers):
    """A gateway that gives these answers in turn."""
    waiting = iter(answers)
    return gateway(lambda _: next(waiting))


def forward(url, path):
    """The answer of the server behind."""
    with contextlib.closing(HTTPConnection(urlsplit(url).netloc)) as connection:
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read()
