"""Who may call, from where, and with how much. It runs before any route, so none can forget it."""

from urllib.parse import urlsplit

from fastapi import Request
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from corc_core.errors import CorcError
from corc_core.protocol.transport import is_loopback
from corc_web import sign_in
from corc_web.errors import error_response
from corc_web.site import Site

# These hold nobody's data.
_PUBLIC = ("/", "/health", "/docs", "/openapi.json")
_PUBLIC_FOLDERS = ("/static/", "/static-offline-docs/")
_POLICY = (
    "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; "
    "connect-src 'self' https://tile.openstreetmap.org; base-uri 'none'; form-action 'none'"
)


class Guard:
    def __init__(self, app: ASGIApp, site: Site) -> None:
        self._app, self._site = app, site

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request, received = Request(scope), 0

        async def receive_within_limit() -> Message:
            nonlocal received
            received += len((message := await receive()).get("body", b""))
            self._check_size(received)
            return message

        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                policy = "frame-ancestors 'none'" if scope["path"] == "/docs" else _POLICY
                headers = {"content-security-policy": policy, "x-content-type-options": "nosniff"}
                headers |= {"cache-control": "no-store", "referrer-policy": "origin"}
                message["headers"] = [*message["headers"], *((k.encode(), v.encode()) for k, v in headers.items())]
            await send(message)

        try:
            await self._admit(request)
        except (HTTPException, CorcError) as error:
            return await error_response(request, error)(scope, receive, send_with_policy)
        # The proxy strips the public URL's path, and ASGI expects it in `path`.
        prefix = self._site.public_url.path if self._site.public_url else ""
        await self._app(
            {**scope, "root_path": prefix, "path": prefix + scope["path"]}, receive_within_limit, send_with_policy
        )

    async def _admit(self, request: Request) -> None:
        site, path, host = self._site, request.scope["path"], request.headers.get("host", "").lower()
        hostname, public_url = _parse_hostname(host), site.public_url
        if site.on_loopback and not (is_loopback(f"{hostname}:0") or (public_url and hostname == public_url.hostname)):
            raise HTTPException(403, "this server answers only to a loopback Host; behind a proxy, set --public-url")
        is_public = request.method in ("GET", "HEAD") and (path in _PUBLIC or path.startswith(_PUBLIC_FOLDERS))
        if (origin := request.headers.get("origin", "").lower()) and origin not in site.origins:
            if origin.partition("://")[2] != host and not (public_url and origin == public_url.origin):
                raise HTTPException(
                    403, "requests from other sites' pages need --allow-origin; behind a proxy, set --public-url"
                )
        elif not (origin or is_public) and request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            raise HTTPException(403, "requests from other sites' pages need --allow-origin")
        if not is_public and path != sign_in.PATH:
            token = None if site.is_open else _token_in(request)
            request.state.caller = await run_in_threadpool(site.caller, token)
        self._check_size(int(request.headers.get("content-length", 0)))

    def _check_size(self, size: int) -> None:
        if size > self._site.max_body_bytes:
            raise HTTPException(413, f"the request is over the limit of {self._site.max_body_bytes >> 20} MiB")


def _parse_hostname(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or "?"
    except ValueError:
        return "?"


def _token_in(request: Request) -> str:
    header = request.headers.get("authorization", "").strip()
    token = (header[7:] if header.lower().startswith("bearer ") else header) or request.query_params.get("api_key", "")
    if not (token := token.strip()) or not (token.isascii() and token.isprintable()) or len(token) > 1000:
        raise HTTPException(401, "give a token, as Authorization: Bearer TOKEN")
    return token
