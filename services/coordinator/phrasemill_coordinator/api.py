"""The HTTP routes."""

from typing import Annotated

from fastapi import Depends, FastAPI, Query, Request
from fastapi.responses import JSONResponse, StreamingResponse

from phrasemill.answers import Entry, Status
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.selection import ExportFormat, Selection
from phrasemill.version import __version__
from phrasemill_coordinator.answering import Answers


def _selection(
    all: bool = False,
    min_score: Annotated[float | None, Query(ge=0, le=1)] = None,
    min_count: Annotated[int, Query(ge=1)] = 1,
    top: Annotated[int | None, Query(ge=1)] = None,
) -> Selection:
    return Selection(all, min_score, min_count, top)


Selected = Annotated[Selection, Depends(_selection)]


def application(answers: Answers) -> FastAPI:
    app = FastAPI(title="phrasemill", version=__version__, docs_url=None, redoc_url=None)

    @app.exception_handler(PhrasemillError)
    def explain(_: Request, error: PhrasemillError) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, 422 if isinstance(error, UsageError) else 503)

    @app.get("/v1/status")
    def status() -> Status:
        return answers.status()

    @app.get("/v1/phrases")
    def phrases(q: str, selection: Selected, reverse: bool = False) -> list[Entry]:
        return answers.lookup(q, selection, reverse=reverse)

    @app.get("/v1/export")
    def export(format: ExportFormat, selection: Selected) -> StreamingResponse:
        return StreamingResponse(answers.export(format, selection), media_type="text/plain")

    return app
