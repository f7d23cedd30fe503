"""Puts the doors together."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from importlib import resources
from importlib.metadata import version
from pathlib import Path
from typing import Any

from anyio.to_thread import current_default_thread_limiter
from fastapi import FastAPI
from fastapi.responses import FileResponse, Response
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline
from starlette.middleware.cors import CORSMiddleware

from corc_client.connection.errors import RefusedError
from corc_core.errors import ServiceError
from corc_web import bodies, errors, jobs, sign_in, situations, vroom
from corc_web.callbacks import service as callback_service
from corc_web.callbacks.service import Callbacks
from corc_web.days import routes
from corc_web.days.expiry import expire_days
from corc_web.dispatches import events as dispatch_events
from corc_web.dispatches import routes as dispatch_routes
from corc_web.guard import Guard
from corc_web.site import Site

STATIC = Path(__file__).parent / "static"
# For reading, writing and short calls to the server. Waiting for a job holds none.
THREADS = 100


def create_app(site: Site, callbacks: Callbacks, sign_in_code: sign_in.SignInCode | None = None) -> FastAPI:
    app = FastAPIOffline(
        title="CoRC",
        version=version("corc"),
        summary="Delivery routes for up to a million stops.",
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        lifespan=lambda _: _run_lifespan(site, callbacks),
        servers=[{"url": str(site.public_url)}] if site.public_url else None,
        root_path_in_servers=False,
        redirect_slashes=False,
    )
    for router in (vroom.router, jobs.router, situations.router, routes.router, sign_in.create_router(sign_in_code)):
        app.include_router(router, responses=errors.RESPONSES)
    for router in (dispatch_routes.router, dispatch_events.router, callback_service.router):
        app.include_router(router, responses=errors.RESPONSES)
    app.state.callbacks = callbacks
    for kind in errors.KINDS:
        app.add_exception_handler(kind, errors.error_response)

    @app.get("/", include_in_schema=False)
    def page() -> Response:
        return FileResponse(STATIC / "index.html")

    @app.get("/health", responses={503: errors.RESPONSES[503]}, openapi_extra={"security": []})
    def health() -> dict[str, str]:
        """200 once a job can be solved."""
        # A server that does not know this site's own token is at least there.
        with contextlib.suppress(RefusedError):
            if not site.caller(None).client.workers():
                raise ServiceError("there is no worker yet")
        return {"status": "ok"}

    app.mount("/static/page", StaticFiles(directory=str(resources.files("corc_client.outputs") / "page")))
    app.mount("/static", StaticFiles(directory=STATIC))
    app.add_middleware(Guard, site=site)
    if site.origins:
        app.add_middleware(CORSMiddleware, allow_origins=list(site.origins), allow_methods=["*"], allow_headers=["*"])
    _complete(app.openapi())
    return app


@contextlib.asynccontextmanager
async def _run_lifespan(site: Site, callbacks: Callbacks) -> AsyncIterator[None]:
    current_default_thread_limiter().total_tokens = THREADS
    maintenance = asyncio.create_task(expire_days(site))
    async with callbacks.run():
        yield
    maintenance.cancel()
    await site.close_watchers()


def _complete(contract: dict[str, Any]) -> None:
    """With what FastAPI cannot see: the bodies, which are parsed in threads, and the guard's tokens."""
    contract["components"]["schemas"] |= bodies.SCHEMAS
    contract["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    contract["security"] = [{"token": []}]
    for operations in contract["paths"].values():
        for operation in operations.values():
            operation["responses"].pop("422", None)
