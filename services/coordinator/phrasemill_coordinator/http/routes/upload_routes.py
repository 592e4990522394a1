"""The route that takes an uploaded file of any format."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool

from phrasemill.api.ingest import input_files
from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.api.ingest.input_specs import MAX_NAME_LENGTH, Mode, check_corpus_name
from phrasemill.api.replies import Uploaded
from phrasemill.api.reporter import Reporter
from phrasemill.formats.file_types import InputFormat, parse_columns
from phrasemill_coordinator.http.routes.write_routes import Key
from phrasemill_coordinator.http.uploaded_files import FILE_SCHEMA, FileReceiver, senders_fault
from phrasemill_coordinator.service import Service

# Each upload has a thread while it is read, and look-ups need some too.
MAX_CONCURRENT_READS = 2

_BINARY = {"schema": FILE_SCHEMA}
_FORM = {"schema": {"type": "object", "properties": {"file": FILE_SCHEMA}}}
_BODY = {"content": {"application/octet-stream": _BINARY, "multipart/form-data": _FORM}}


def routes(service: Service) -> APIRouter:
    router = APIRouter(prefix="/v1")
    receiver = FileReceiver(MAX_CONCURRENT_READS)

    @router.post("/corpora/{name}/files", openapi_extra={"requestBody": _BODY})
    async def add_file(
        name: str,
        request: Request,
        filename: Annotated[str, Query(max_length=MAX_NAME_LENGTH)] = "upload",
        input_format: InputFormat | None = None,
        encoding: str | None = None,
        columns: str | None = None,
        unconfirmed: Annotated[bool, Query(description="Take unfinished segments too.")] = False,
        documents: Annotated[bool, Query(description="Align even plain text by sentence.")] = False,
        mode: Mode = Mode.APPEND,
        preview: Annotated[bool, Query(description="Read it, and store nothing.")] = False,
        idempotency_key: Key = None,
    ) -> Uploaded:
        """Add the pairs of a file of any format: all of them or, after an error, none."""

        options = InputFiles(
            encoding=encoding or None,
            columns=parse_columns(columns or None),
            format=input_format,
            unconfirmed=unconfirmed,
            documents=documents,
            corpus=check_corpus_name(name),
            mode=mode,
        )
        async with receiver.receive(request, filename) as files:
            uploaded = replace(options, uploaded=[file for _, file in files])
            return await run_in_threadpool(ingest, uploaded, idempotency_key, preview)

    def ingest(files: InputFiles, key: str | None, is_preview: bool) -> Uploaded:
        notes: list[str] = []
        with senders_fault():
            inputs = files.validate(service.live.settings, notes.append)
        if input_files.has_documents(inputs):
            with service.miners.pinned(Reporter()) as align_groups:
                inputs = input_files.with_documents_aligned(inputs, align_groups, notes.append)
        reporter = Reporter(notes.append)
        reply = input_files.preview(inputs) if is_preview else service.ingest(inputs, reporter, key)
        return reply.model_copy(update={"notes": notes})

    return router
