"""The messages with which `phrasemill ingest` sends files to a service.

An upload begins with an `UploadRequest`, goes on with numbered `UploadPart`s, and ends with an
`UploadResult`. `ingest --follow` asks for a `FollowState`, and then sends `NewLines` as they come.
"""

from collections.abc import Iterable, Iterator
from typing import Self

from pydantic import BaseModel

from phrasemill.api.ingest.body_fields import read_fields, validate
from phrasemill.api.ingest.body_scanners import JsonScanner
from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.errors import UsageError
from phrasemill.formats.files.text_file import Position
from phrasemill.formats.pairs import Pair, ReadOptions, Reject, check_pair
from phrasemill.settings import BATCH_CHARACTERS, BATCH_PAIRS


class UploadRequest(BaseModel):
    """A request to begin an upload of these inputs."""

    inputs: list[InputSpec]


class UploadStarted(BaseModel):
    """The service's reply: the upload's token, and which of the inputs it wants."""

    upload: str
    wanted: list[bool]  # For each input spec.
    messages: list[str]


class UploadPart(BaseModel):
    """Some consecutive pairs and rejects of one file."""

    file: str
    pairs: list[Pair] = []
    rejects: list[Reject] = []

    @classmethod
    def checked(cls, body: bytes, options: ReadOptions) -> Self:
        """Read a part from JSON, and check its pairs."""
        try:
            part: Self = validate(cls.model_validate, read_fields(JsonScanner(body), cls))
        except ValueError as error:
            raise UsageError(f"body: {error}.") from None
        return part.check_pairs(options)

    @property
    def items(self) -> list[Pair | Reject]:
        return [*self.pairs, *self.rejects]

    def check_pairs(self, options: ReadOptions) -> Self:
        """Return the part with any pair that the sender should have rejected among the rejects."""
        items = [check_pair(self.file, pair, options) for pair in self.pairs] + self.rejects
        pairs = [item for item in items if isinstance(item, Pair)]
        rejects = [item for item in items if isinstance(item, Reject)]
        return self.model_copy(update={"pairs": pairs, "rejects": rejects})


class UploadResult(BaseModel):
    """The numbers of pairs that a finished upload added and rejected."""

    accepted: int
    rejected: int
    batches: tuple[int, int] | None = None  # As in a receipt.


class FollowState(BaseModel):
    """The position up to which a service has stored a growing file."""

    position: Position | None
    files: list[str]  # All that the corpus has.


class NewLines(BaseModel):
    """The lines of a growing file between two positions."""

    corpus: str
    path: str
    before: Position | None
    after: Position
    part: UploadPart


def split_into_parts(file: str, items: Iterable[Pair | Reject]) -> Iterator[UploadPart]:
    """Yield parts that each fill about one batch, and fit in a request."""
    part, characters = UploadPart(file=file), 0
    for item in items:
        if isinstance(item, Pair):
            part.pairs.append(item)
            characters += item.character_count
        else:
            part.rejects.append(item)
            characters += len(item.text) + len(item.reason) + len(item.unit or "")
        if len(part.pairs) >= BATCH_PAIRS or characters >= BATCH_CHARACTERS:
            yield part
            part, characters = UploadPart(file=file), 0
    if characters:
        yield part
