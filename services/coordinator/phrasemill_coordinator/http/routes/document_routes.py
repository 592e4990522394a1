"""The route that aligns uploaded documents, and stores nothing."""

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool

from phrasemill.api.documents.alignments import Alignments
from phrasemill.api.documents.pairing import align_collection
from phrasemill.api.reporter import Reporter
from phrasemill.errors import UsageError
from phrasemill.formats.documents.collection import DocumentReader
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.languages import SIDES
from phrasemill_coordinator.http.uploaded_files import FILE_SCHEMA, FileReceiver, senders_fault
from phrasemill_coordinator.service import Service

_FILES = {"type": "array", "items": FILE_SCHEMA}
_FORM = {"type": "object", "properties": dict.fromkeys(("source", "target", "file"), _FILES)}
_BODY = {"content": {"multipart/form-data": {"schema": _FORM}}}
_AT_ONCE = 8  # Each holds a thread while it waits for a miner.


def routes(service: Service) -> APIRouter:
    router, receiver = APIRouter(prefix="/v1"), FileReceiver(_AT_ONCE)

    @router.post("/document-alignments", openapi_extra={"requestBody": _BODY})
    async def align_documents(
        request: Request, encoding: str | None = None, sentences: bool = False
    ) -> Alignments:
        """Align the sentences of documents, with the workspace's word model and dictionaries.

        The form has `source` and `target` files, or `file`s whose languages are to be found. With
        `sentences`, each line is one sentence.
        """
        reader = DocumentReader(service.live.settings.pair, encoding or None, is_split=sentences)
        async with receiver.receive(request, keeps_folders=True) as files:
            return await run_in_threadpool(align, reader, files)

    def align(reader: DocumentReader, files: list[tuple[str, StoredFile]]) -> Alignments:
        sources, targets = ([file for field, file in files if field == side] for side in SIDES)
        if (sources or targets) and not (
            sources and targets and len(sources + targets) == len(files)
        ):
            raise UsageError("Send both `source` and `target` files, or only files named `file`.")
        with senders_fault():
            mixed = [file for _, file in files]
            group = reader.read_sides(sources, targets) if sources else reader.read_mixed(mixed)
        with service.miners.pinned(Reporter()) as align_groups:
            found = align_collection(group, service.live.settings.pair, align_groups)
        return found.model_copy(update={"notes": reader.notes + found.notes})

    return router
