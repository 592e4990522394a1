"""Puts the routes together, and turns failures into replies."""

from typing import TYPE_CHECKING

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer

from phrasemill.api.access import Access
from phrasemill.errors import ConflictError, PhrasemillError, explain
from phrasemill.system.logs import log_event
from phrasemill.system.surrogates import without_surrogates
from phrasemill.version import __version__
from phrasemill_coordinator.http import read_routes
from phrasemill_coordinator.http.access_control import Guard
from phrasemill_coordinator.queries import Queries

if TYPE_CHECKING:
    from phrasemill_coordinator.service import Service


def reading_app(queries: Queries) -> FastAPI:
    """For the private socket of a command that owns the workspace but takes no input."""
    app = _app(queries, None)

    @app.api_route("/{path:path}", methods=["GET", "POST", "PUT", "DELETE"])
    def busy() -> None:
        raise ConflictError("Another phrasemill is writing to the workspace. Wait for it to end.")

    return app


def service_app(service: "Service", access: Access | None) -> FastAPI:
    """With no `access`, for the private socket, which only its owner can reach."""
    from phrasemill_coordinator.http import (
        browse_routes,
        health_routes,
        page_routes,
        upload_routes,
        write_routes,
    )

    app = _app(service, access)
    for routes in (
        *(
            write_routes.routes,
            write_routes.internal_routes,
            upload_routes.routes,
            health_routes.routes,
        ),
        *(browse_routes.searching_routes, browse_routes.overview_routes),
    ):
        app.include_router(routes(service))
    app.include_router(page_routes.routes())
    return app


def _app(queries: Queries, access: Access | None) -> FastAPI:
    # Only so that the OpenAPI document tells of the token. The guard checks it.
    declared = [Depends(HTTPBearer(auto_error=False))] if access and access.token else []
    # FastAPI's pages of documentation would load scripts from other hosts.
    app = FastAPI(
        title="phrasemill",
        version=__version__,
        docs_url=None,
        redoc_url=None,
        dependencies=declared,
    )
    app.include_router(read_routes.routes(queries))
    if access:
        app.add_middleware(Guard, access=access)

    @app.exception_handler(PhrasemillError)
    async def refuse(_: Request, error: PhrasemillError) -> JSONResponse:
        return _reply(str(error), error.http_status)

    @app.exception_handler(RequestValidationError)
    async def name_the_field(request: Request, error: RequestValidationError) -> JSONResponse:
        is_other = request.method == "POST" and "json" not in request.headers.get(
            "content-type", ""
        )
        hint = " Send JSON, with Content-Type: application/json." if is_other else ""
        return _reply(f"{explain(error.errors())}.{hint}", 422)

    @app.exception_handler(Exception)
    async def apologize(request: Request, error: Exception) -> JSONResponse:
        log_event("request failed", "error", path=request.url.path, error=repr(error))
        return _reply(f"The service failed with {type(error).__name__}. Its log has more.", 500)

    return app


def _reply(detail: str, status: int) -> JSONResponse:
    return JSONResponse({"detail": without_surrogates(detail)}, status)
