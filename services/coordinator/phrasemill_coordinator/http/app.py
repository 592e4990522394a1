"""The FastAPI applications, which put the routes together and turn errors into replies."""

from typing import TYPE_CHECKING

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exception_handlers import http_exception_handler
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPBearer
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from phrasemill.api.access import Access
from phrasemill.errors import ConflictError, PhrasemillError, describe_errors
from phrasemill.system.logs import log_event
from phrasemill.system.surrogates import without_surrogates
from phrasemill.version import __version__
from phrasemill_coordinator.http.access_control import LIBRETRANSLATE, AccessControl, error_reply
from phrasemill_coordinator.http.request_bodies import BodyReader
from phrasemill_coordinator.http.routes import read_routes, translate_routes
from phrasemill_coordinator.queries import Queries

if TYPE_CHECKING:
    from phrasemill_coordinator.service import Service


class Error(BaseModel):
    detail: str = Field(description="What is wrong, and what to do about it.")


def read_only_app(queries: Queries) -> FastAPI:
    """Build the app for the private socket of a workspace's owner that takes no input."""
    app = _base_app(queries, None)

    @app.api_route("/{path:path}", methods=["GET", "POST", "PUT", "DELETE"])
    def busy() -> None:
        raise ConflictError("Another phrasemill is writing to the workspace. Wait for it to end.")

    return app


def service_app(service: "Service", access: Access | None) -> FastAPI:
    """Build a live service's app.

    `access` is None for the private socket, which only its owner can reach.
    """
    from phrasemill_coordinator.http import page_routes
    from phrasemill_coordinator.http.routes import (
        browse_routes,
        document_routes,
        health_routes,
        libretranslate_routes,
        tmserver_routes,
        upload_routes,
        write_routes,
    )

    app = _base_app(service, access)
    app.include_router(write_routes.routes(service))
    app.include_router(write_routes.internal_routes(service))
    app.include_router(upload_routes.routes(service))
    app.include_router(document_routes.routes(service))
    app.include_router(health_routes.routes(service))
    app.include_router(browse_routes.search_routes(service))
    app.include_router(browse_routes.overview_routes(service))
    app.include_router(translate_routes.tuning_routes(service))
    translating, pair = app.state.translating, service.live.settings.pair
    app.include_router(libretranslate_routes.routes(translating, pair, access))
    app.include_router(tmserver_routes.routes(translating, pair))
    app.include_router(page_routes.routes())
    return app


def _base_app(queries: Queries, access: Access | None) -> FastAPI:
    """Build an app with the read-only routes, any access control, and the error handlers."""
    # Only so that the OpenAPI document mentions the token. `AccessControl` checks it.
    bearer = [Depends(HTTPBearer(auto_error=False))] if access and access.token else []
    # FastAPI's pages of documentation would load scripts from other hosts.
    app = FastAPI(
        title="phrasemill",
        version=__version__,
        docs_url=None,
        redoc_url=None,
        dependencies=bearer,
        responses={"4XX": {"model": Error}, "5XX": {"model": Error}},
    )
    app.state.bodies = BodyReader()
    app.state.translating = translate_routes.Translating(queries)
    app.include_router(read_routes.routes(queries))
    app.include_router(translate_routes.routes(app.state.translating))
    if access:
        app.add_middleware(AccessControl, access=access)

    @app.exception_handler(PhrasemillError)
    async def report_error(request: Request, error: PhrasemillError) -> JSONResponse:
        return _reply(request, str(error), error.http_status)

    @app.exception_handler(RequestValidationError)
    async def report_invalid(request: Request, error: RequestValidationError) -> JSONResponse:
        is_json = "json" in request.headers.get("content-type", "")
        needs_hint = request.method == "POST" and not is_json
        hint = " Send JSON, with Content-Type: application/json." if needs_hint else ""
        return _reply(request, f"{describe_errors(error.errors())}.{hint}", 422)

    @app.exception_handler(HTTPException)
    async def report_refusal(request: Request, error: HTTPException) -> Response:
        if request.url.path.startswith(LIBRETRANSLATE):
            return _reply(request, error.detail, error.status_code)
        return await http_exception_handler(request, error)

    @app.exception_handler(ClientDisconnect)
    async def ignore_disconnect(request: Request, error: ClientDisconnect) -> JSONResponse:
        return _reply(request, "The request was cut short.", 400)

    @app.exception_handler(Exception)
    async def report_failure(request: Request, error: Exception) -> JSONResponse:
        log_event("request failed", "error", path=request.url.path, error=repr(error))
        return _reply(
            request, f"The service failed with {type(error).__name__}. Its log has more.", 500
        )

    return app


def _reply(request: Request, detail: str, status: int) -> JSONResponse:
    return error_reply(request.url.path, without_surrogates(detail), status)
