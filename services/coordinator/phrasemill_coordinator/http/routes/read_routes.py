"""The routes that only read the workspace."""

import asyncio
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Depends, Query
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import Response, StreamingResponse

from phrasemill.api.decoder_options import (
    MAX_ORDER,
    MIN_ORDER,
    DecoderOptions,
    TableKind,
    check_test_set,
)
from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.replies import CheckReport, Entry, Status
from phrasemill.api.selection import Selection
from phrasemill.api.sentences import PART_CHARACTERS, Sentences, TermLists
from phrasemill.errors import UsageError
from phrasemill.formats.file_types import FileType
from phrasemill.settings import MAX_QUERY_LENGTH, FilterKind
from phrasemill.verdicts import Judgement
from phrasemill_coordinator.http.downloads import Downloads
from phrasemill_coordinator.http.request_bodies import BoundedRoute
from phrasemill_coordinator.queries import Queries

_Names = Annotated[bool, Query(description="A glossary of people, places and organizations.")]
_BINARY = "application/octet-stream"


def _selection(
    all: Annotated[bool, Query(description="Turn the filter off.")] = False,
    min_score: Annotated[float | None, Query(ge=0, le=1)] = None,
    min_count: Annotated[int | None, Query(ge=1, lt=1 << 62)] = None,
    top: Annotated[int | None, Query(ge=1, lt=1 << 62)] = None,
    corpus: Annotated[list[str] | None, Query(description="Count only these corpora.")] = None,
    label: Annotated[list[str] | None, Query(description="Only entries so labelled.")] = None,
    head: Annotated[list[str] | None, Query(description="Only entries with such a head.")] = None,
) -> Selection:
    """Build a selection from a request's query parameters."""
    return Selection.of(all, min_score, min_count, top, corpus, label, head)


Selected = Annotated[Selection, Depends(_selection)]


def _export_selection(
    selection: Selected,
    table: Annotated[TableKind | None, Query(description="Which one a decoder gets.")] = None,
    keep: Annotated[float | None, Query(gt=0, le=1, description="Prune it to this share.")] = None,
    order: Annotated[
        int | None, Query(ge=MIN_ORDER, le=MAX_ORDER, description="Of the language model.")
    ] = None,
) -> Selection:
    """Add the query parameters of the exports for a decoder."""
    return replace(selection, decoder=DecoderOptions(table, keep, order=order))


Exported = Annotated[Selection, Depends(_export_selection)]
Phrase = Annotated[str, Query(max_length=MAX_QUERY_LENGTH)]


def routes(queries: Queries) -> APIRouter:
    router = APIRouter(route_class=BoundedRoute)
    exports, backups = Downloads("exports"), Downloads("backups")
    checking = asyncio.Lock()  # A check takes as much memory as an export.
    detokenizing = asyncio.Lock()  # So does this.

    @router.get("/v1/status")
    def status() -> Status:
        """What the workspace holds, and what is being done with it."""
        return queries.status()

    @router.get("/v1/phrases")
    def phrases(q: Phrase, selection: Selected, reverse: bool = False) -> list[Entry]:
        """A whole phrase's translations, best first, whatever its case and segmentation."""
        return queries.lookup(q, selection, reverse=reverse)

    @router.get("/v1/export", response_class=StreamingResponse)
    def export(
        selection: Exported,
        format: ExportFormat = ExportFormat.MOSES,
        file_type: FileType | None = None,
        origins: Annotated[bool, Query(description="Give links their file and line.")] = False,
        names: _Names = False,
    ) -> StreamingResponse:
        """The table, or the work behind it, as it was when the request came."""
        selection = replace(selection, file_type=file_type, origins=origins, names=names)
        return exports.start(queries.export(format, selection), format.media_type(selection))

    @router.post("/v1/export", response_class=StreamingResponse)
    def export_terms(
        body: TermLists,
        selection: Exported,
        format: ExportFormat,
        file_type: FileType | None = None,
        names: _Names = False,
    ) -> StreamingResponse:
        """A glossary with or without the terms that you list, or the table for a test set."""
        terms = None if body.terms is None else tuple(body.terms)
        lists = replace(selection, terms=terms, exclude=tuple(body.exclude))
        if body.test_set is not None:
            decoder = replace(selection.decoder, test_set=check_test_set(body.test_set))
            lists = replace(lists, decoder=decoder)
        return export(lists, format, file_type, names=names)

    @router.post("/v1/detokenize")
    async def detokenize(
        body: Sentences,
        language: Annotated[
            str | None, Query(max_length=40, description="By default, the target's.")
        ] = None,
    ) -> Sentences:
        """Lines of tokens as text, with the case and spacing that the workspace's own text has."""
        if sum(map(len, body.sentences)) > PART_CHARACTERS:
            raise UsageError(f"sentences: send at most {PART_CHARACTERS:,} characters at once.")
        async with detokenizing:
            lines = await run_in_threadpool(queries.detokenize, body.sentences, language)
        return Sentences.model_construct(sentences=lines)

    @router.get("/v1/verdicts")
    def verdicts() -> list[Judgement]:
        """All that are in force."""
        return queries.verdicts()

    @router.get("/internal/explanation", include_in_schema=False)
    def explanation(q: str, selection: Selected, reverse: bool = False) -> Response:
        data = queries.explanation_input(q, selection, reverse=reverse).to_bytes()
        return Response(data, media_type=_BINARY)

    @router.get("/internal/table-warning", include_in_schema=False)
    def table_warning(selection: Exported, format: ExportFormat) -> str:
        return queries.table_warning(format, selection)

    @router.get("/internal/filter", include_in_schema=False)
    def filter_model(kind: FilterKind | None = None) -> Response:
        return Response(queries.filter(kind).model_dump_json(), media_type="application/json")

    @router.get("/internal/backlog", include_in_schema=False)
    def backlog() -> tuple[int, int]:
        return queries.backlog()

    @router.get("/internal/check", include_in_schema=False)
    async def check() -> CheckReport:
        async with checking:
            return await run_in_threadpool(queries.check)

    @router.get("/internal/dump", include_in_schema=False)
    def dump() -> StreamingResponse:
        return backups.start(queries.dump(), _BINARY)

    return router
