"""The route that takes an uploaded file of any format."""

import asyncio
import shutil
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from phrasemill.api.ingest import input_files
from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.api.ingest.input_specs import MAX_NAME_LENGTH, Mode, check_corpus_name
from phrasemill.api.replies import Uploaded
from phrasemill.api.reporter import Reporter
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.file_types import InputFormat, parse_columns
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.system.scratch_files import temporary_folder
from phrasemill_coordinator.http.request_bodies import no_room_for_body
from phrasemill_coordinator.http.write_routes import Key
from phrasemill_coordinator.service import Service

# Each upload has a thread while it is read, and look-ups need some too.
MAX_CONCURRENT_READS = 2

_BINARY = {"schema": {"type": "string", "format": "binary"}}
_FORM = {"schema": {"type": "object", "properties": {"file": _BINARY["schema"]}}}
_BODY = {"content": {"application/octet-stream": _BINARY, "multipart/form-data": _FORM}}


def routes(service: Service) -> APIRouter:
    router = APIRouter(prefix="/v1")
    reading = asyncio.Semaphore(MAX_CONCURRENT_READS)

    @router.post("/corpora/{name}/files", openapi_extra={"requestBody": _BODY})
    async def add_file(
        name: str,
        request: Request,
        filename: Annotated[str, Query(max_length=MAX_NAME_LENGTH)] = "upload",
        input_format: InputFormat | None = None,
        encoding: str | None = None,
        columns: str | None = None,
        unconfirmed: Annotated[bool, Query(description="Take unfinished segments too.")] = False,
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
            corpus=check_corpus_name(name),
            mode=mode,
        )
        with ExitStack() as stack:
            try:
                folder = stack.enter_context(temporary_folder())
                files = await _save_files(request, folder, filename)
            except OSError as error:
                raise no_room_for_body(error) from error
            async with reading:
                uploaded = replace(options, uploaded=files)
                return await run_in_threadpool(ingest, uploaded, idempotency_key, preview)

    def ingest(files: InputFiles, key: str | None, is_preview: bool) -> Uploaded:
        notes: list[str] = []
        try:
            inputs = files.validate(service.live.settings, notes.append)
        except PhrasemillError as error:  # The sender must mend it, so a retry is of no use.
            raise UsageError(str(error)) from error
        reporter = Reporter(notes.append)
        reply = input_files.preview(inputs) if is_preview else service.ingest(inputs, reporter, key)
        return reply.model_copy(update={"notes": notes})

    return router


async def _save_files(request: Request, folder: Path, filename: str) -> list[StoredFile]:
    """Save the body, or each file of a form. A sender's file name is never used as a path."""
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        with (path := folder / "body").open("wb") as stream:
            async for chunk in request.stream():
                stream.write(chunk)
        return [StoredFile.at(path, _display_name(filename))]
    files = []
    async with request.form() as form:
        for index, (field, part) in enumerate(form.multi_items()):
            if not isinstance(part, UploadFile):
                raise UsageError(f"{field[:40]}: a form holds only files. Put options in the URL.")
            with (path := folder / str(index)).open("wb") as stream:
                await run_in_threadpool(shutil.copyfileobj, part.file, stream)
            files.append(StoredFile.at(path, _display_name(part.filename or filename)))
    if not files:
        raise UsageError("The form has no file. Send one, as in `curl -F file=@memory.tmx`.")
    return files


def _display_name(filename: str) -> str:
    """Return a file's name without its folders, on one line and of limited length."""
    return " ".join(PureWindowsPath(filename).name.split())[:MAX_NAME_LENGTH] or "upload"
