"""What all of the reducers' jobs have in common, and the jobs that maintain the store."""

from typing import ClassVar

from phrasemill.runtime.message import UNSENT, Attempt, Message
from phrasemill.runtime.worker_kinds import REDUCER
from phrasemill.storage.index.parts import IndexFile, IndexParts
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.storage.store.locations import StoreAddress

BYTES_PER_OCCURRENCE = 20  # In a compressed file.


class Reduced(Message):
    """The base of a reducer's replies, and the reply to a request that has no result."""

    attempt: Attempt = UNSENT


class ReduceRequest(Message):
    """The base of a reducer's requests. The fields here are filled in when one is submitted.

    A subclass names the class of its reply as `reply`.
    """

    recipient = REDUCER

    attempt: Attempt = UNSENT
    store: StoreAddress | None = None
    writer: str = ""  # The name under which it writes files.

    @property
    def input_bytes(self) -> int:
        """Return about how much it has to read, which says whether it is worth a worker."""
        raise NotImplementedError


class SummedCounts(Reduced):
    file: FileRef
    counts: int
    capped: FileRef | None  # Only if the sum has more counts than the cap.


class SumCounts(ReduceRequest):
    """A request for the sum of some files of counts, each given with its sign."""

    reply: ClassVar[type[SummedCounts]] = SummedCounts

    terms: list[tuple[FileRef, int]]
    kind: FileKind = FileKind.MODEL
    cap: int | None = None

    @property
    def input_bytes(self) -> int:
        return sum(file.size for file, _ in self.terms)


class _IndexRequest(ReduceRequest):
    """A request about the spelling hashes from `low` up to `stop`, in some parts of the index."""

    parts: IndexParts
    low: int
    stop: int

    @property
    def input_bytes(self) -> int:
        return BYTES_PER_OCCURRENCE * self.parts.occurrences


class BuiltIndex(Reduced):
    files: list[IndexFile]
    occurrences: int


class BuildIndex(_IndexRequest):
    """A request for the files that one side of a new segment has in the range."""

    reply: ClassVar[type[BuiltIndex]] = BuiltIndex

    side: str


class CountedEntries(Reduced):
    entries: int


class CountEntries(_IndexRequest):
    """A request for the number of entries whose source is in the range."""

    reply: ClassVar[type[CountedEntries]] = CountedEntries


class DeleteFiles(ReduceRequest):
    reply: ClassVar[type[Reduced]] = Reduced

    files: list[FileRef]

    @property
    def input_bytes(self) -> int:
        return sum(file.size for file in self.files) // 20  # Freeing bytes is that much quicker.
