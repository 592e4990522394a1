"""Takes in the files of a request. A sender's file name is never used as a path."""

import asyncio
import shutil
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, asynccontextmanager, contextmanager
from pathlib import Path, PureWindowsPath

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from phrasemill.api.ingest.input_specs import MAX_NAME_LENGTH
from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.system.scratch_files import temporary_folder
from phrasemill_coordinator.http.request_bodies import no_room_for_body

FILE_SCHEMA = {"type": "string", "format": "binary"}

Files = list[tuple[str, StoredFile]]  # Each with the name of its field in a form.


class FileReceiver:
    """Saves requests' files, and lets so many requests work on theirs at once."""

    def __init__(self, at_once: int) -> None:
        self._turn = asyncio.Semaphore(at_once)

    @asynccontextmanager
    async def receive(
        self, request: Request, filename: str = "upload", *, keeps_folders: bool = False
    ) -> AsyncIterator[Files]:
        """Yield each file of a form, or else the body as a file of this name."""
        with ExitStack() as stack:
            try:
                saved = await _save(request, stack.enter_context(temporary_folder()), filename)
            except OSError as error:
                raise no_room_for_body(error) from error
            async with self._turn:
                yield [
                    (field, StoredFile.at(path, _display_name(name, keeps_folders=keeps_folders)))
                    for field, path, name in saved
                ]


@contextmanager
def senders_fault() -> Iterator[None]:
    """Report an error in reading the files as one that the sender must mend, and not retry."""
    try:
        yield
    except PhrasemillError as error:
        raise UsageError(str(error)) from error


async def _save(request: Request, folder: Path, filename: str) -> list[tuple[str, Path, str]]:
    """Return each file's field, the path of its copy, and its name."""
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        with (path := folder / "body").open("wb") as stream:
            async for chunk in request.stream():
                stream.write(chunk)
        return [("file", path, filename)]
    files = []
    async with request.form() as form:
        for index, (field, part) in enumerate(form.multi_items()):
            if not isinstance(part, UploadFile):
                raise UsageError(f"{field[:40]}: a form holds only files. Put options in the URL.")
            with (path := folder / str(index)).open("wb") as stream:
                await run_in_threadpool(shutil.copyfileobj, part.file, stream)
            files.append((field, path, part.filename or filename))
    if not files:
        raise UsageError("The form has no file. Send one, as in `curl -F file=@memory.tmx`.")
    return files


def _display_name(filename: str, *, keeps_folders: bool) -> str:
    """Return a file's name on one line and of limited length."""
    name = filename[-MAX_NAME_LENGTH:] if keeps_folders else PureWindowsPath(filename).name
    return " ".join(name.split())[:MAX_NAME_LENGTH] or "upload"
