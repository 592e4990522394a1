"""The reducers' jobs that turn input into stored batches.

A large file is sent in chunks of whole lines. `ParseLines` makes a chunk's pairs, and reports their
sizes. From those the coordinator chooses where batches end, exactly as if one process had read the
file, and `WriteBatches` writes them.
"""

from typing import ClassVar, NamedTuple

from phrasemill.formats.line_chunks import LineParser
from phrasemill.formats.pairs import Pair, Reject
from phrasemill.messages.reduce import Reduced, ReduceRequest
from phrasemill.numeric.arrays import Array
from phrasemill.settings import Settings
from phrasemill.storage.segments.stored_batch import StoredBatch
from phrasemill.storage.segments.writing import NewBatch
from phrasemill.storage.store.files import FileKind, FileRef

# Reading a byte of text costs about as much as this many bytes of other jobs' input.
_TEXT_COST = 4


class ParsedLines(Reduced):
    pairs: FileRef
    digest_lines: FileRef  # What the pairs add to their input's digest.
    characters: Array  # Of each pair, as they count towards a batch.
    cells: Array
    first_pairs: list[Pair]
    rejects: list[Reject]


class ParseLines(ReduceRequest):
    reply: ClassVar[type[ParsedLines]] = ParsedLines

    parser: LineParser
    settings: Settings
    first_line: int
    chunks: list[FileRef]  # One for each of the input's files.

    @property
    def input_bytes(self) -> int:
        return _TEXT_COST * sum(chunk.size for chunk in self.chunks)


class WrittenBatches(Reduced):
    batches: list[NewBatch]
    rejects: list[Reject]


class WriteBatches(ReduceRequest):
    """A request for batches of these sizes, from the pairs in some files but for the first few."""

    reply: ClassVar[type[WrittenBatches]] = WrittenBatches

    settings: Settings
    files: list[FileRef]
    skip: int
    sizes: list[int]

    @property
    def input_bytes(self) -> int:
        return _TEXT_COST * sum(file.size for file in self.files)


class Digest(Reduced):
    digest: str


class DigestFiles(ReduceRequest):
    """A request for the SHA-256 of some files, one after another."""

    reply: ClassVar[type[Digest]] = Digest

    files: list[FileRef]

    @property
    def input_bytes(self) -> int:
        return sum(file.size for file in self.files)


class WriteUploadPart(ReduceRequest):
    """A request to check the pairs of an upload's part, and write them as batches."""

    reply: ClassVar[type[WrittenBatches]] = WrittenBatches

    settings: Settings
    body: bytes  # An `UploadPart`, as JSON.

    @property
    def input_bytes(self) -> int:
        return _TEXT_COST * len(self.body)


class Overlap(NamedTuple):
    corpus: str
    pairs: int


class InputMistakes(Reduced):
    tokenized: list[int]  # The inputs that look so.
    overlaps: list[tuple[int, Overlap]]  # Each input that repeats much of an earlier corpus.


class FindInputMistakes(ReduceRequest):
    """A request to look at the inputs from `first_input` on, beside the others in these batches."""

    reply: ClassVar[type[InputMistakes]] = InputMistakes

    batches: list[StoredBatch]
    first_input: int
    is_raw: bool

    @property
    def input_bytes(self) -> int:
        return _TEXT_COST * sum(batch.files[FileKind.PAIRS].size for batch in self.batches)
