"""The miner's job."""

from typing import Any, ClassVar

from phrasemill.formats.documents.paragraphs import TextDocument
from phrasemill.runtime.message import UNSENT, Attempt, Message
from phrasemill.runtime.worker_kinds import MINER
from phrasemill.settings import Settings
from phrasemill.storage.store.files import FileRef
from phrasemill.storage.store.locations import StoreAddress


class DocumentsAligned(Message):
    attempt: Attempt = UNSENT
    alignments: dict[str, Any]  # The fields of `Alignments`.


class AlignDocuments(Message):
    """A request to align two documents, or to pair several by their content and align those."""

    recipient = MINER
    reply: ClassVar[type[DocumentsAligned]] = DocumentsAligned

    attempt: Attempt = UNSENT
    store: StoreAddress | None = None
    settings: Settings
    model_parts: list[tuple[FileRef, int]]  # Each with its sign. They name one version.
    dictionary: bytes
    sources: list[TextDocument]
    targets: list[TextDocument]

    @property
    def input_bytes(self) -> int:
        text = sum(document.character_count for document in self.sources + self.targets)
        return text + sum(file.size for file, _ in self.model_parts)
